"""Pictures of a result over time. Each draws on a canvas, and gives back its hover read-out."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from dispatchdesk import Case
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.summary import Column, period_columns
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.allocation import draw_allocation
from dispatchdesk_gui.plots.canvas import Canvas, ReadOut, colour, faded, pen
from dispatchdesk_gui.plots.prices import draw_price
from dispatchdesk_gui.plots.scale import HEADROOM, ceiling_over, largest_in_proportion, peak_load

Picture = Callable[[Canvas, Reading], ReadOut]
ONE_UNIT, STORED_ENERGY = "One unit", "Stored energy"
_WIDEST_IMAGE = 1500
_EXPORT = (244, 166, 200)


def draw_imbalance(canvas: Canvas, case: Case, gap: Array) -> ReadOut:
    canvas.begin_periods(case, "Gap (MW)")
    for name, part, tone in (("Short", gap.clip(0), theme.tint("alarm")), ("Surplus", gap.clip(None, 0), colour(1))):
        canvas.band(np.zeros_like(gap), part, name if np.nansum(part) else "", tone)
    canvas.end(from_zero=True)

    def read_out(period: int, _: float) -> str:
        way = "surplus of" if gap[period] < 0 else "short by"
        return f"{way} {amount(abs(gap[period]))} MW" if np.isfinite(gap[period]) else "not solved"

    return read_out


def draw_unit(canvas: Canvas, reading: Reading, unit: int) -> ReadOut:
    canvas.begin_periods(reading.case, "MW")
    power, (bottom, top) = reading.schedule.dispatch[:, unit], reading.ramp_envelope(unit)
    if reading.high[:, unit].max() > (largest := largest_in_proportion(reading.case)):
        canvas.cut_off(HEADROOM * (float(power.max()) if power.max() > 0.01 * largest else largest), "Maximum")
    # An export limit may stand for no limit too.
    floor = HEADROOM * min(float(power.min()), -largest)
    canvas.band(np.maximum(bottom, floor), top, "Ramp envelope", faded(colour(4), 0.35))
    for number, zone in enumerate(reading.case.units[unit].zones or ()):
        start, end = (np.full_like(power, edge) for edge in zone)
        canvas.band(start, end, "" if number else "Prohibited", faded(colour(5), 0.3))
    low = np.where(reading.low[:, unit] < floor, np.nan, reading.low[:, unit])
    for name, limit in (("Limits", reading.high[:, unit]), ("", low)):
        canvas.steps(limit, name, pen(theme.ink(faint=True), dashed=True, weight=0.7))
    canvas.steps(power, reading.case.units[unit].name, pen(colour(0), weight=1.3))
    canvas.end(from_zero=True)

    def read_out(period: int, _: float) -> str:
        state = f"{amount(power[period])} MW, {_what_holds(reading, period, unit)}"
        reach = f"; within reach {amount(bottom[period])} to {amount(top[period])} MW"
        return state if period < past_periods(reading.case) else state + reach

    return read_out


def _what_holds(reading: Reading, period: int, unit: int) -> str:
    if period < past_periods(reading.case):
        return "held as planned"
    hold = Hold(reading.holds[period, unit])
    return (hold is Hold.FREE and reading.holding_back(period, unit)) or hold.meaning


def draw_columns(canvas: Canvas, reading: Reading, columns: list[Column]) -> ReadOut:
    case, first = reading.case, columns[0]
    canvas.begin_periods(case, first.measure or first.label)
    if len(columns) > 1 and first.measure == "MW":
        canvas.cut_off(ceiling_over(first.values, max(peak_load(case), float(columns[1].values.max()))), first.label)
    canvas.band(np.zeros_like(first.values), first.values, "", faded(colour(0), 0.15))
    for index, column in enumerate(columns):
        canvas.steps(column.values, column.label, pen(colour((0, 5)[index % 2]), dashed=index > 0))
    canvas.end(from_zero=True)
    return lambda period, _: ", ".join(f"{c.label.lower()} {amount(c.values[period])} {c.measure}" for c in columns)


def draw_heat_map(canvas: Canvas, reading: Reading) -> ReadOut:
    case, dispatch = reading.case, reading.schedule.dispatch
    canvas.begin_periods(case, "")
    # An export counts against the most that the unit could export.
    limit = np.where(dispatch < -reading.rules.near, reading.low.min(axis=0), reading.rated)
    loading = np.where(reading.schedule.running, dispatch / np.where(limit != 0, limit, 1), np.nan)
    shades = pg.colormap.get("viridis")
    # On the same scale, a full export would look just like a full import.
    colours = np.vstack([_EXPORT, shades.getLookupTable(nPts=255)]).astype(np.uint8)
    canvas.plotItem.addItem(_HeatMap(np.where(limit < 0, -1, loading), colours), ignoreBounds=True)
    for share in (1, 0.75, 0.5, 0.25, 0):
        canvas.key(f"{share:.0%} of maximum" if share == 1 else f"{share:.0%}", shades.map(float(share), mode="qcolor"))
    canvas.key("Export" if (limit < 0).any() else "", QColor(*_EXPORT))
    if np.isnan(loading).any():
        canvas.key("Blank: off" if has_commitment(case) else "Blank: out", QColor(Qt.GlobalColor.transparent))
    axis, metrics = canvas.getAxis("left"), canvas.fontMetrics()
    every = math.ceil(len(case.units) * (metrics.height() + 2) / max(canvas.height() - 3 * metrics.height(), 40))
    names = (metrics.elidedText(u.name, Qt.TextElideMode.ElideRight, int(canvas.left_margin) - 12) for u in case.units)
    axis.setTicks([[(index + 0.5, name) for index, name in enumerate(names) if index % every == 0]])
    axis.setGrid(False)
    canvas.view.invertY(True)
    canvas.end(y_range=(0, len(case.units)))

    def read_out(period: int, height: float) -> str:
        unit = int(np.clip(height, 0, len(case.units) - 1))
        state = _what_holds(reading, period, unit)
        exports = limit[period, unit] < 0
        share = f"{np.nan_to_num(loading[period, unit]):z.0%}" + (" of its export limit" if exports else "")
        return f"{case.units[unit].name} {amount(dispatch[period, unit])} MW, {share}, {state}"

    return read_out


class _HeatMap(pg.ImageItem):  # type: ignore[misc]
    """Where periods outnumber pixels, each pixel shows the highest loading among its periods.

    The first colour is only for values below 0.
    """

    def __init__(self, loading: Array, colours: object) -> None:
        super().__init__(lut=colours)
        self._loading, self._shown = loading, (0, 0)

    def viewRangeChanged(self) -> None:
        view = self.getViewBox()
        left, right = view.viewRange()[0]
        first, last = max(math.floor(left - 0.5), 0), min(math.ceil(right - 0.5), len(self._loading))
        if last > first and (first, last) != self._shown:
            self._shown = first, last
            starts = np.arange(0, last - first, math.ceil((last - first) / min(max(view.width(), 100), _WIDEST_IMAGE)))
            self.setImage(np.fmax.reduceat(self._loading[first:last], starts), levels=(-0.005, 1))
            self.setRect(QRectF(first + 0.5, 0, last - first, self._loading.shape[1]))


def pictures_of(reading: Reading | None, *, has_stores: bool = False) -> dict[str, Picture | None]:
    """By name. Those that need the choice of a unit or a store have none here."""
    columns = {column.label: column for column in period_columns(reading)} if reading else {}
    series = {
        "Losses": ("Losses",),
        "Cost": ("Cost",),
        "Reserve": ("Reserve held", "Reserve required"),
        "Spare after a trip": ("Spare after the worst trip",),
        "Reserve price": ("Reserve price",),
        "Emission": ("Emission",),
        "Curtailment": ("Curtailed",),
    }
    pictures: dict[str, Picture | None] = {"Allocation": draw_allocation}
    if has_stores:
        pictures[STORED_ENERGY] = None
    pictures |= {ONE_UNIT: None, "Heat map": draw_heat_map, "Price": draw_price}
    for name, labels in series.items():
        chosen = [columns[label] for label in labels if label in columns]
        if chosen or (not reading and name in ("Losses", "Cost")):
            pictures[name] = partial(draw_columns, columns=chosen)
    return pictures
