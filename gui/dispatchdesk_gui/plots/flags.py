"""Marks on periods that must be seen, however few of them there are among a year's."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QApplication

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk_gui.plots.canvas import faded
from dispatchdesk_gui.plots.view_item import ViewItem

_LEAST_PIXELS = 3


class Flags(ViewItem):
    """A ▼ that points at the height of each flagged period, in a stripe of the opacity `shade`.

    Both are sized in pixels. Periods that would overlap on the screen share one.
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
        per_period = to_pixels.m11()
        for stretch in _split(periods, np.diff(periods) > max(_LEAST_PIXELS / per_period, 1)):
            middle = to_pixels.map(QPointF((stretch[0] + stretch[-1]) / 2 + 1, 0)).x()
            width = max((stretch[-1] - stretch[0] + 1) * per_period, _LEAST_PIXELS)
            # A thin stripe needs more colour than a wide one to be seen.
            opacity = self._shade if width > 4 * _LEAST_PIXELS else 3 * self._shade
            painter.fillRect(QRectF(middle - width / 2, view.top(), width, view.height()), faded(self._tone, opacity))
        for neighbours in _split(periods, np.diff(periods * per_period // (1.4 * size)) > 0):
            highest = neighbours[self._heights[neighbours].argmax()]
            tip = to_pixels.map(QPointF(highest + 1, self._heights[highest]))
            tip.setY(max(tip.y() - 2, view.top() + size))
            painter.drawPolygon([tip, tip + QPointF(-0.65 * size, -size), tip + QPointF(0.65 * size, -size)])


def _split(periods: Indices, ends_here: Mask) -> list[Indices]:
    return np.split(periods, np.flatnonzero(ends_here) + 1)
