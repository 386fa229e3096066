"""Pictures of the input, which draw whatever is sound while a case is still being typed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dispatchdesk import Case, Unit
from dispatchdesk.case.commitment import forced
from dispatchdesk.case.curves import fuel_cost, output_limits, per_store, widest_limits
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Series
from dispatchdesk.case.wording import amount
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas, colour, faded, pen
from dispatchdesk_gui.plots.scale import HEADROOM, largest_in_proportion, peak_load

_MOST_CURVES = 60


def draw_load(canvas: Canvas, case: Case) -> None:
    canvas.begin_periods(case, "MW")
    load = np.array(case.load, dtype=float)
    with np.errstate(all="ignore"):
        if case.units and case.load:
            low, high = output_limits(case)
            may_stop = np.array([unit.commitment is not None for unit in case.units])
            low = np.where(may_stop & ~forced(case, "must_run"), 0.0, low)
            high = np.where(forced(case, "must_stop"), 0.0, high)
            largest = largest_in_proportion(case)
            # A tie line's minimum can stand for "no limit" too.
            low, is_unlimited = np.maximum(low, -HEADROOM * largest), high > largest
            if is_unlimited.any():
                real_capacity = np.nansum(np.where(is_unlimited, np.maximum(low, 0), high), axis=1).max()
                canvas.cut_off(HEADROOM * max(peak_load(case), real_capacity), "Fleet")
            canvas.band(low.sum(axis=1), high.sum(axis=1), "Fleet", faded(colour(4), 0.3))
            if discharge := min(np.nansum(per_store(case, "discharge_max")), HEADROOM * largest):
                canvas.band(high.sum(axis=1), high.sum(axis=1) + discharge, "+ stores", faded(colour(2), 0.3))
        if case.reserve and len(case.reserve) == len(load):
            canvas.steps(load + case.reserve, "+ reserve", pen(colour(5), dashed=True, weight=0.7))
    canvas.steps(load, "Load", pen(theme.ink()))
    canvas.end(from_zero=True)


def draw_series(canvas: Canvas, case: Case, series: Sequence[tuple[str, Series]], measure: str) -> None:
    canvas.begin_periods(case, measure)
    for index, (name, values) in enumerate(series[:_MOST_CURVES]):
        if len(values) == len(case.load):
            canvas.steps(np.array(values, dtype=float), name if len(series) <= len(PALETTE) else "", pen(colour(index)))
    if not series:
        canvas.stamp("None given yet", theme.ink(faint=True))
    canvas.end(from_zero=True)


def _at_its_extreme_prices(unit: Unit) -> list[Unit]:
    """A unit with prices by period has a curve for each, and all lie between these."""
    prices = [price for price in unit.b_by_period or () if np.isfinite(price)]
    extremes = {min(prices): "Lowest", max(prices): "Highest"} if prices else {}
    return [
        replace(unit, name=f"{which} price {amount(price)}", b=price, b_by_period=None)
        for price, which in reversed(extremes.items())
    ]


def draw_cost_curves(canvas: Canvas, case: Case, units: Sequence[Unit]) -> None:
    canvas.begin("Output (MW)", f"Cost ({currency_of(case)}/h)")
    ends, largest, is_cut_short = list[float](), largest_in_proportion(case), False
    is_alone = len(units) == 1
    if is_alone and units[0].b_by_period:
        units = _at_its_extreme_prices(units[0]) or units
    for index, unit in enumerate(units[:_MOST_CURVES]):
        low, high = widest_limits(unit)
        if not -1e15 < low <= high < 1e15:
            continue
        limits = [limit for limit in (low, high) if -HEADROOM * largest <= limit <= largest]
        is_cut_short |= high > largest
        low, high = max(low, min(-HEADROOM * largest, 2 * high)), min(high, HEADROOM * largest)
        ends += [low, high]
        marked = np.array([x for x, _ in unit.cost_points or () if low <= x <= high] or limits, dtype=float)
        power = np.union1d(np.linspace(low, high, 600 if unit.valve else 40), marked)
        with np.errstate(all="ignore"):
            name = unit.name if len(units) <= len(PALETTE) else ""
            canvas.line(power, fuel_cost(unit, power), name, pen(colour(index), weight=1 if name else 0.5))
            if is_alone and np.isfinite(costs := fuel_cost(unit, marked)).all():
                canvas.dots(marked, costs, "", colour(index))
        if is_alone and not index and unit.zones and np.isfinite(unit.zones).all():
            for start, end in unit.zones:
                canvas.shade_between(start, end, faded(colour(5), 0.25))
            canvas.key("Prohibited", faded(colour(5), 0.25))
    if is_cut_short:
        canvas.stamp("Maximum off the scale →", theme.ink(faint=True))
    elif is_alone and units[0].b_by_period:
        canvas.stamp("Its prices are still to be filled in", theme.ink(faint=True))
    canvas.end(x_range=(min(ends), max(ends)) if ends else (0, 1))
