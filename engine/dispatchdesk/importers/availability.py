"""Units and stores with the series that were read for them: forecasts, prices and inflows."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.edits import covering
from dispatchdesk.case.model import MISSING, Case, Unit
from dispatchdesk.case.wording import listed
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.tables.vocabulary import BURNT, mentions


def with_forecasts(case: Case, available: dict[int, Array], log: Log) -> Case:
    units, lowered = list(case.units), []
    for index, megawatts in available.items():
        units[index] = _with_forecast(case.units[index], megawatts)
        lowered += [units[index].name] * bool(((megawatts > 0) & (megawatts < units[index].p_min)).any())
    log.assume_some("The minimum of {} was lowered to the forecast wherever that is less.", lowered)
    return replace(case, units=tuple(units))


def with_prices(case: Case, prices: dict[str, Array], log: Log) -> Case:
    priced = [unit for unit in case.units if unit.name.strip() in prices]
    if by_points := [unit.name for unit in priced if unit.cost_points]:
        log.fail(f"The cost of {listed(by_points)} is given by points, so it has no one price for a series to replace.")
    log.assume_some(
        "The prices of {} replace the linear term only, and the other terms of the cost stay.",
        [unit.name for unit in priced if unit.a or unit.c],
    )
    log.assume_some(
        "The prices of {} were taken as per MWh of output, and not of fuel.",
        [unit.name for unit in priced if mentions(BURNT, f"{unit.name} {unit.group}")],
    )

    def with_own(unit: Unit) -> Unit:
        if (own := prices.get(unit.name.strip())) is None:
            return unit
        # The prices replace b, so a unit that has them lacks no cost.
        return replace(unit, b=float(own.mean().round(6)) if unit.b == MISSING else unit.b, b_by_period=own.tolist())

    return replace(case, units=tuple(map(with_own, case.units)))


def with_inflows(case: Case, inflows: dict[str, Array]) -> Case:
    stores = (
        store if (own := inflows.get(store.name.strip())) is None else replace(store, inflow=own.tolist())
        for store in case.storage
    )
    return replace(case, storage=tuple(stores))


def _with_forecast(unit: Unit, available: Array) -> Unit:
    """With nothing available, a unit that has a minimum or burns fuel when idle is out of service."""
    periods = len(available)

    def by_period(values: tuple[float, ...] | tuple[bool, ...] | None, otherwise: float) -> Array:
        return np.array(values if values and len(values) == periods else [otherwise] * periods, dtype=float)

    before, least = by_period(unit.p_max_by_period, unit.p_max), by_period(unit.p_min_by_period, unit.p_min)
    cannot_idle = unit.p_min > 0 or bool(unit.cost_points[0][1] if unit.cost_points else unit.c)
    # What an earlier forecast forced on the unit goes with that forecast.
    least = np.where((least == before) & (before < unit.p_min), unit.p_min, least)
    is_online = by_period(unit.online, True).astype(bool) | ((before == 0) & cannot_idle)
    is_online &= (available > 0) | (not cannot_idle)
    least = np.minimum(least, available)
    return replace(
        unit,
        p_max_by_period=tuple(available.tolist()),
        p_min_by_period=None if (least == unit.p_min).all() else tuple(least.tolist()),
        online=None if is_online.all() else tuple(is_online.tolist()),
        cost_points=unit.cost_points
        and covering(unit.cost_points, float(least[is_online].min(initial=unit.p_min)), unit.p_max),
    )
