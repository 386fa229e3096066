"""The base of items that paint only what is in view."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QRectF


class ViewItem(pg.GraphicsObject):  # type: ignore[misc]
    def boundingRect(self) -> QRectF:
        view = self.getViewBox()
        return QRectF(view.viewRect()) if view else QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def periods_in_view(self, periods: int) -> tuple[int, int]:
        """The first, and the one after the last."""
        left, right = self.getViewBox().viewRange()[0]
        return max(math.floor(left - 0.5), 0), min(math.ceil(right - 0.5), periods)
