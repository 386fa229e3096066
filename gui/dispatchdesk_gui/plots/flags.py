"""Marks on periods that must be seen, however few of them there are among a year's."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QApplication

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk_gui.plots.canvas import faded
from dispatchdesk_gui.plots.view_item import ViewItem

_LEAST_PIXELS = 3


class Flags(ViewItem):
    """A ▼ that points down at the height of each stretch of flagged periods, in a stripe of the opacity `shade`.

    Both are sized in pixels. Stretches that would touch on the screen count as one.
    """

    def __init__(self, flagged: Mask, heights: Array, tone: QColor, *, shade: float) -> None:
        super().__init__()
        self._flagged, self._heights, self._tone, self._shade = flagged, heights, tone, shade
        self.setZValue(10)

    def periods_near(self, period: int) -> list[int]:
        """The flagged ones under a pointer at this period, where a pixel holds several."""
        reach = int(_LEAST_PIXELS * self.getViewBox().viewPixelSize()[0])
        first = max(period - reach, 0)
        return [first + int(offset) for offset in np.flatnonzero(self._flagged[first : period + reach + 1])]

    def paint(self, painter: QPainter, *_: object) -> None:
        first, last = self.periods_in_view(len(self._flagged))
        periods, to_pixels = first + np.flatnonzero(self._flagged[first:last]), painter.transform()
        if not periods.size:
            return
        view, size = to_pixels.mapRect(self.boundingRect()), QApplication.font().pointSizeF()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self._tone)
        apart = np.diff(periods) > max(_LEAST_PIXELS / to_pixels.m11(), 1)
        for stretch in np.split(periods, np.flatnonzero(apart) + 1):
            middle, height = (stretch[0] + stretch[-1]) / 2 + 1, self._heights[stretch].max()
            tip = to_pixels.map(QPointF(middle, height))
            width = max((stretch[-1] - stretch[0] + 1) * to_pixels.m11(), _LEAST_PIXELS)
            # A thin stripe needs more colour than a wide one to be seen.
            opacity = self._shade if width > 4 * _LEAST_PIXELS else 3 * self._shade
            painter.fillRect(QRectF(tip.x() - width / 2, view.top(), width, view.height()), faded(self._tone, opacity))
            tip.setY(max(tip.y() - 2, view.top() + size))
            painter.drawPolygon([tip, tip + QPointF(-0.65 * size, -size), tip + QPointF(0.65 * size, -size)])
