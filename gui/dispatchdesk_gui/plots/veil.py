"""The periods that a re-plan holds as past: a veil over them, and a line where they end."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.view_item import ViewItem

_NOW = "Now"


class Veil(ViewItem):
    def __init__(self, periods: int) -> None:
        super().__init__()
        self._end = periods + 0.5
        self.setZValue(20)

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = painter.transform()
        view, now = to_pixels.mapRect(self.boundingRect()), to_pixels.map(QPointF(self._end, 0)).x()
        if now < view.left():
            return
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        veil = theme.tint("muted")
        veil.setAlphaF(0.55)
        painter.fillRect(QRectF(view.topLeft(), QPointF(min(now, view.right()), view.bottom())), veil)
        if now <= view.right():
            painter.setPen(QPen(theme.ink(), 0.75 * theme.line_width()))
            painter.drawLine(QPointF(now, view.top()), QPointF(now, view.bottom()))
            _paint_tag(painter, now, view)


def _paint_tag(painter: QPainter, now: float, view: QRectF) -> None:
    """At the foot, clear of any stamp, and over the past if there is room, so that it hides nothing of the plan."""
    font = QApplication.font()
    font.setPointSizeF(0.85 * font.pointSizeF())
    painter.setFont(font)
    width, height = painter.fontMetrics().horizontalAdvance(_NOW) + 8, painter.fontMetrics().height()
    tag = QRectF(now - width if now - width >= view.left() else now, view.bottom() - height, width, height)
    painter.fillRect(tag, theme.ink())
    painter.setPen(QApplication.palette().base().color())
    painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, _NOW)
