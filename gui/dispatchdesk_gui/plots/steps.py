"""Values that hold for a period each, thinned to the view without losing a peak or a trough."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF

from dispatchdesk.case.curves import Array
from dispatchdesk_gui.plots.view_item import ViewItem

MOST_GROUPS = 300


def thinned(guide: Array, first: int, last: int) -> tuple[Array, NDArray[np.intp]]:
    """The edges of the steps to draw, and the period that each shows: of every group, its lowest and its highest."""
    size = math.ceil((last - first) / MOST_GROUPS)
    if size <= 2:
        return np.arange(first + 0.5, last + 1, dtype=np.float64), np.arange(first, last)
    starts = np.arange(first, last, size)
    groups = np.minimum(starts[:, None] + np.arange(size), last - 1)
    values = guide[groups]
    lowest = np.where(np.isnan(values), np.inf, values).argmin(axis=1)
    highest = np.where(np.isnan(values), -np.inf, values).argmax(axis=1)
    periods = np.sort(np.take_along_axis(groups, np.column_stack([lowest, highest]), axis=1), axis=1).ravel()
    middles = (starts + np.minimum(starts + size, last)) / 2
    return np.append(np.column_stack([starts, middles]).ravel(), last) + 0.5, periods


def _polygon(x: Array, y: Array) -> QPolygonF:
    polygon: QPolygonF = pg.functions.create_qpolygonf(len(x))
    pg.functions.ndarray_from_qpolygonf(polygon)[:] = np.column_stack([x, y])
    return polygon


class Steps(ViewItem):
    """`levels` has a row per period. Brushes fill between neighbouring columns; a pen draws along the last."""

    def __init__(self, levels: Array, brushes: Sequence[QBrush] = (), pen: QPen | None = None) -> None:
        super().__init__()
        self._levels, self._brushes, self._pen = levels, brushes, pen
        self._guide = levels[:, -1] if levels.shape[1] != 2 else levels[:, 1] - levels[:, 0]
        finite = levels[np.isfinite(levels)]
        self.low, self.high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)

    def paint(self, painter: QPainter, *_: object) -> None:
        left, right = self.getViewBox().viewRange()[0]
        first, last = max(math.floor(left - 0.5), 0), min(math.ceil(right - 0.5), len(self._levels))
        if last <= first:
            return
        edges, periods = thinned(self._guide, first, last)
        x, levels = np.repeat(edges, 2)[1:-1], np.repeat(self._levels[periods], 2, axis=0)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        filled = np.nan_to_num(levels, posinf=0, neginf=0)
        for layer, brush in enumerate(self._brushes):
            painter.setBrush(brush)
            painter.drawPolygon(_polygon(np.append(x, x[::-1]), np.append(filled[:, layer + 1], filled[::-1, layer])))
        if self._pen:
            pen = QPen(self._pen)
            if len(periods) > 200:
                # A wide pen along thousands of sharp turns is slow to stroke, and blots the picture.
                pen.setWidthF(1)
            painter.setPen(pen)
            known = np.isfinite(levels[:, -1])
            for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(known)) + 1):
                if known[run[0]]:
                    painter.drawPolyline(_polygon(x[run], levels[run, -1]))
