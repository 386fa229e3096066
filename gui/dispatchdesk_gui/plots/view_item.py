"""The base of items that paint only what is in view."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF


class ViewItem(pg.GraphicsObject):  # type: ignore[misc]
    def boundingRect(self) -> QRectF:
        view = self.getViewBox()
        return QRectF(view.viewRect()) if view else QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()
