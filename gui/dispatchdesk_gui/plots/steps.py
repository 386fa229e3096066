"""Values over the periods, thinned to the view without losing a peak or a trough."""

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


def _fit_for(pen: QPen, turns: int) -> QPen:
    """A wide pen along thousands of sharp turns is slow to stroke, and blots the picture."""
    fitted = QPen(pen)
    if turns > 200:
        fitted.setWidthF(1)
    return fitted


class Steps(ViewItem):
    """`levels` has a row per period. Brushes fill between neighbouring columns; a pen draws along the last."""

    def __init__(self, levels: Array, brushes: Sequence[QBrush] = (), pen: QPen | None = None) -> None:
        super().__init__()
        self._levels, self._brushes, self._pen = levels, brushes, pen
        self.opacity_when_thinned = 1.0
        """Of the pen, which then fills all that lies between the troughs and the peaks."""
        self._guide = levels[:, -1] if levels.shape[1] != 2 else levels[:, 1] - levels[:, 0]
        finite = levels[np.isfinite(levels)]
        self.low, self.high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)

    def paint(self, painter: QPainter, *_: object) -> None:
        first, last = self.periods_in_view(len(self._levels))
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
            painter.setPen(_fit_for(self._pen, len(periods)))
            if len(periods) < last - first:
                painter.setOpacity(self.opacity_when_thinned)
            known = np.isfinite(levels[:, -1])
            for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(known)) + 1):
                if known[run[0]]:
                    painter.drawPolyline(_polygon(x[run], levels[run, -1]))


class Slopes(ViewItem):
    """A level that moves evenly through each period. It has a value for the start, and one for each period's end."""

    def __init__(self, levels: Array, pen: QPen, brush: QBrush | None = None, floor: float = 0.0) -> None:
        super().__init__()
        self._levels, self._pen, self._brush, self._floor = levels, pen, brush, floor

    def paint(self, painter: QPainter, *_: object) -> None:
        first, last = self.periods_in_view(len(self._levels) - 1)
        if last <= first:
            return
        shown = np.union1d(thinned(self._levels, first, last + 1)[1], (first, last))
        x, y = shown + 0.5, self._levels[shown]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(shown) <= MOST_GROUPS)
        if self._brush:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self._brush)
            painter.drawPolygon(_polygon(np.append(x, x[[-1, 0]]), np.append(y, [self._floor] * 2)))
        turns = np.count_nonzero(np.diff(np.sign(np.diff(y))))
        painter.setPen(_fit_for(self._pen, int(turns)))
        painter.drawPolyline(_polygon(x, y))
