"""Words beside points, each in the nearest place that is still clear."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import faded
from dispatchdesk_gui.plots.view_item import ViewItem

_FURTHEST = 8
"""In lines of text."""
_CHOICES = 6


@dataclass(frozen=True)
class PointLabel:
    x: float
    y: float
    text: str
    tone: QColor | None
    """None for a minor point, whose words are faint, and are left out unless they fit close by."""


class PointLabels(ViewItem):
    """The first have the first choice of place."""

    def __init__(self, labels: Sequence[PointLabel]) -> None:
        super().__init__()
        self._labels = labels
        self.placed: list[tuple[PointLabel, QRectF]] = []
        """In pixels, as last painted."""
        self.setZValue(20)

    def paint(self, painter: QPainter, *_: object) -> None:
        # Those of the view box, which unlike the painter's own are the same on screen and in an export.
        to_pixels = self.sceneTransform()
        painter.setTransform(to_pixels.inverted()[0], combine=True)
        points = [to_pixels.map(QPointF(label.x, label.y)) for label in self._labels]
        self._place(points, to_pixels.mapRect(self.boundingRect()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(QApplication.font())
        for label, box in self.placed:
            point = to_pixels.map(QPointF(label.x, label.y))
            nearest = QPointF(
                min(max(point.x(), box.left()), box.right()), min(max(point.y(), box.top()), box.bottom())
            )
            painter.setPen(QPen(label.tone or theme.ink(faint=True), 1))
            painter.drawLine(point, nearest)
        for label, box in self.placed:
            painter.setPen(QPen(label.tone, 1) if label.tone else Qt.PenStyle.NoPen)
            painter.setBrush(faded(QApplication.palette().base().color(), 0.88))
            painter.drawRoundedRect(box, 3, 3)
            painter.setPen(theme.ink(faint=label.tone is None))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine, label.text)

    def _place(self, points: Sequence[QPointF], view: QRectF) -> None:
        metrics, radius = QFontMetricsF(QApplication.font()), 4 + theme.line_width()
        in_view = [(label, point) for label, point in zip(self._labels, points, strict=True) if view.contains(point)]
        dots = [QRectF(point.x() - radius, point.y() - radius, 2 * radius, 2 * radius) for _, point in in_view]
        taken, self.placed = dots.copy(), []
        for (label, point), own in zip(in_view, dots, strict=True):
            size = QSizeF(metrics.horizontalAdvance(label.text) + 6, metrics.height())
            places = _places_around(point, size, radius + 2, _FURTHEST if label.tone else 1)
            clear = (box for box in places if view.contains(box) and not any(map(box.intersects, taken)))
            others = [dot for dot in dots if dot is not own]
            # Right beside another point, it would be read as that one's.
            if box := min(islice(clear, _CHOICES), key=partial(_is_beside, others), default=None):
                self.placed.append((label, box))
                taken.append(box.adjusted(-1, -1, 1, 1))


def _is_beside(dots: Sequence[QRectF], box: QRectF) -> bool:
    return any(map(box.adjusted(-4, -4, 4, 4).intersects, dots))


def _places_around(point: QPointF, size: QSizeF, gap: float, rings: int) -> Iterator[QRectF]:
    """Curves rise to the right, so the upper left and the lower right come first."""
    left, right, middle = -size.width() - gap / 2, gap / 2, -size.width() / 2
    for ring in range(rings):
        below = gap + ring * (size.height() + 2)
        above = -below - size.height()
        for x, y in ((left, above), (right, below), (middle, above), (middle, below), (right, above), (left, below)):
            yield QRectF(point + QPointF(x, y), size)
