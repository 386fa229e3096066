"""The chart of who runs: a row for each unit, and a bar for each run."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QTransform

from dispatchdesk.case.commitment import forced
from dispatchdesk.case.curves import Array, Indices, Mask, in_service
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import counted
from dispatchdesk.studies.runs import starts_and_stops
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas, faded
from dispatchdesk_gui.plots.view_item import ViewItem

_LEAST_ROW_FOR_DETAIL = 7
_LEAST_PERIOD_FOR_MARKS = 3
"""Both in pixels."""


@dataclass(frozen=True, eq=False)
class Runs:
    """Masks are periods × units."""

    case: Case
    dispatch: Array
    running: Mask
    out: Mask
    starts: Mask
    stops: Mask
    forced_on: Mask
    forced_off: Mask
    may_stop: Mask

    @classmethod
    def of(cls, case: Case, dispatch: Array, running: Mask, orders: Case) -> "Runs":
        """`orders` gives the forced stretches, which may be newer than the plan. Unsolved periods stay blank."""
        known, out = np.isfinite(dispatch), ~in_service(case)
        starts, stops = starts_and_stops(case, running)
        on, off = forced(orders, "must_run") & ~out, forced(orders, "must_stop") & ~out
        may_stop = np.array([unit.commitment is not None for unit in case.units])
        return cls(case, dispatch, running & known, out, starts & known, stops & known, on, off, may_stop)

    @property
    def eventful(self) -> Mask:
        """The units that start or stop, or that are forced to in some periods."""
        changes = (self.starts | self.stops).any(axis=0)
        for table in (self.out, self.forced_on, self.forced_off):
            changes |= table.any(axis=0) & ~table.all(axis=0)
        return np.asarray(changes)

    def stretch_at(self, period: int, unit: int) -> range:
        """The periods around this one, on its side of now, with the unit in the same state and forced alike."""
        is_past = np.arange(len(self.running)) < past_periods(self.case)
        tables = self.running, self.out, self.forced_on, self.forced_off
        states = np.column_stack([is_past, *(table[:, unit] for table in tables)])
        others = np.flatnonzero((states != states[period]).any(axis=1))
        return range(others[others < period].max(initial=-1) + 1, others[others > period].min(initial=len(states)))


def _looks(*, outlines: bool = True) -> dict[str, QColor | QBrush | QPen]:
    """Thin rows have no room for outlines, and are filled instead."""
    blue = QColor("#2f78bd" if theme.is_dark() else "#6cb8e8")
    orange = QColor("#ffb02e" if theme.is_dark() else "#c85200")
    return {
        "Running": blue,
        "May not stop": faded(blue, 0.4),
        "Outage": QBrush(theme.ink(faint=True), Qt.BrushStyle.BDiagPattern),
        "Forced on": QPen(orange, 2) if outlines else orange,
        "Forced off": QPen(orange, 2, Qt.PenStyle.DotLine) if outlines else faded(orange, 0.35),
    }


def draw_runs(canvas: Canvas, runs: Runs, rows: Indices, stamp: str) -> "Bars":
    """Row r, which shows the unit `rows[r]`, lies from r to r + 1. `show_rows` brings some into view."""
    canvas.begin_periods(runs.case, "")
    bars = Bars(runs, rows)
    canvas.plotItem.addItem(bars, ignoreBounds=True)
    for name, look in _looks().items():
        canvas.key(name if bars.layers[name].any() else "", look)
    canvas.key("Start" if bars.starts.any() else "", "▶")
    canvas.key("Stop" if bars.stops.any() else "", "■")
    canvas.getAxis("left").setGrid(False)
    canvas.view.invertY(True)
    if stamp:
        canvas.stamp(stamp, theme.ink())
    canvas.end(y_range=(0, max(len(rows), 1)))
    return bars


def show_rows(canvas: Canvas, case: Case, rows: Indices, shown: range, *, named: bool, headroom: float) -> None:
    axis, metrics = canvas.getAxis("left"), canvas.fontMetrics()
    room = int(canvas.left_margin) - 8
    names = (metrics.elidedText(case.units[rows[row]].name, Qt.TextElideMode.ElideMiddle, room) for row in shown)
    axis.setTicks([[(row + 0.5, name) for row, name in zip(shown, names, strict=True)] if named else []])
    canvas.name_axis("left", "" if named else f"{counted(len(rows), 'unit')}, by time on")
    canvas.view.setYRange(shown.start - headroom, max(shown.stop, 1), padding=0)


def _spans(mask: Mask) -> Iterator[tuple[int, int, int]]:
    """The row, the first period and the end of each run of True in a table of periods × rows."""
    edges = np.diff(mask.T.astype(np.int8), axis=1, prepend=0, append=0)
    (rows, firsts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    return zip(rows.tolist(), firsts.tolist(), ends.tolist(), strict=True)


class Bars(ViewItem):
    """Paints only what is in view, and in pixels, so that marks and patterns keep their shape at any zoom."""

    def __init__(self, runs: Runs, rows: Indices) -> None:
        super().__init__()
        running, may_stop = runs.running[:, rows], runs.may_stop[rows]
        self.layers = {
            "Running": running & may_stop,
            "May not stop": running & ~may_stop,
            "Outage": runs.out[:, rows],
            "Forced on": runs.forced_on[:, rows],
            "Forced off": runs.forced_off[:, rows],
        }
        self.starts, self.stops = runs.starts[:, rows], runs.stops[:, rows]
        self.shown = range(len(rows))
        self._selected: tuple[int, range] | None = None

    def select(self, selected: tuple[int, range] | None) -> None:
        """A row and its periods."""
        self._selected = selected
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        left, right = self.getViewBox().viewRange()[0]
        # One period more at each side, so that a bar which runs on shows no end.
        first, last = max(math.floor(left - 1.5), 0), math.ceil(right + 0.5)
        window = np.s_[first:last, self.shown.start : self.shown.stop]
        to_pixels = painter.transform()
        corner = to_pixels.map(QPointF(first + 0.5, self.shown.start))
        width, height = to_pixels.m11(), to_pixels.m22()
        is_detailed = height >= _LEAST_ROW_FOR_DETAIL
        inset = max(0.12 * height, 1.5) if is_detailed else 0.0

        def box(row: int, start: int, end: int) -> QRectF:
            x, y = corner.x() + start * width, corner.y() + row * height
            return QRectF(x, y + inset, max((end - start) * width, 1), max(height - 2 * inset, 1))

        painter.setTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for row in range(len(self.shown)) if is_detailed else ():
            painter.fillRect(box(row, 0, last - first), faded(theme.ink(), 0.05))
        for name, look in _looks(outlines=is_detailed).items():
            painter.setPen(look if isinstance(look, QPen) else QPen(Qt.PenStyle.NoPen))
            painter.setBrush(QBrush() if isinstance(look, QPen) else QBrush(look))
            painter.drawRects([box(*span) for span in _spans(self.layers[name][window])])
        if self._selected and self._selected[0] in self.shown:
            row, periods = self._selected
            start, end = max(periods.start, first) - first, min(periods.stop, last) - first
            painter.setPen(QPen(theme.ink(), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if end > start:
                painter.drawRect(box(row - self.shown.start, start, end).adjusted(-1, -inset, 1, inset))
        if is_detailed and width >= _LEAST_PERIOD_FOR_MARKS:
            _paint_marks(painter, box, self.starts[window], self.stops[window], min(0.45 * height, width, 10))


def _paint_marks(
    painter: QPainter, box: Callable[[int, int, int], QRectF], starts: Mask, stops: Mask, size: float
) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.ink())
    for period, row in np.argwhere(starts | stops).tolist():
        cell = box(row, period, period + 1)
        x, y = cell.left() + min(3, (cell.width() - size) / 2), cell.center().y()
        if starts[period, row]:
            painter.drawPolygon([QPointF(x, y - 0.6 * size), QPointF(x + size, y), QPointF(x, y + 0.6 * size)])
        else:
            painter.drawRect(QRectF(x, y - 0.4 * size, 0.8 * size, 0.8 * size))
