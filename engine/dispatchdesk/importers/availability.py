"""Units and stores with the series that were read for them: forecasts, prices and inflows."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.edits import covering
from dispatchdesk.case.model import MISSING, Case, Unit
from dispatchdesk.case.wording import listed
from dispatchdesk.importers.fleet.fuel_list import without_heat_rate
from dispatchdesk.importers.fleet.stopping import has_idle_cost
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.tables.vocabulary import BURNT, mentions


def with_forecasts(case: Case, available: dict[int, Array], log: Log, must_take: Collection[int] = ()) -> Case:
    """The minimum of the units in `must_take` follows their forecast."""
    units, lowered = list(case.units), []
    for index, megawatts in available.items():
        units[index] = _with_forecast(case.units[index], megawatts, is_must_take=index in must_take)
        lowered += [units[index].name] * bool(((megawatts > 0) & (megawatts < units[index].p_min)).any())
    log.assume_some("The minimum of {} was lowered to the forecast wherever that is less.", lowered)
    return replace(case, units=tuple(units))


def with_prices(case: Case, prices: dict[str, Array], log: Log) -> Case:
    priced = [unit for unit in case.units if unit.name.strip() in prices]
    if by_points := [unit.name for unit in priced if unit.cost_points or (unit.heat and unit.heat.points)]:
        log.fail(f"The cost of {listed(by_points)} is given by points, so it has no one price for a series to replace.")
    log.assume_some(
        "The prices of {} replace the linear term only, and the other terms of the cost stay.",
        [unit.name for unit in priced if unit.a or unit.c or (unit.heat and (unit.heat.a or unit.heat.c))],
    )
    # A unit that had both prices and a heat rate was given them as its cost besides the fuel.
    by_heat = [unit.name for unit in priced if unit.heat and unit.heat.b and not unit.b_by_period]
    log.assume_some("The prices of {} are the whole cost per MWh, and take the place of the heat rate too.", by_heat)
    log.assume_some(
        "The prices of {} were taken as per MWh of output, and not of fuel.",
        [unit.name for unit in priced if mentions(BURNT, f"{unit.name} {unit.group}")],
    )

    def with_own(unit: Unit) -> Unit:
        if (own := prices.get(unit.name.strip())) is None:
            return unit
        unit = without_heat_rate(unit) if unit.name in by_heat else unit
        # The prices replace b, so a unit that has them lacks no cost.
        return replace(unit, b=float(own.mean().round(6)) if unit.b == MISSING else unit.b, b_by_period=own.tolist())

    return replace(case, units=tuple(map(with_own, case.units)))


def with_inflows(case: Case, inflows: dict[str, Array]) -> Case:
    stores = (
        store if (own := inflows.get(store.name.strip())) is None else replace(store, inflow=own.tolist())
        for store in case.storage
    )
    return replace(case, storage=tuple(stores))


def is_must_take(unit: Unit) -> bool:
    """Whether its minimum is its forecast, wherever it has one."""
    lows, highs = unit.p_min_by_period, unit.p_max_by_period
    if not lows or not highs or len(lows) != len(highs):
        return False
    forecast = [(low, high) for low, high in zip(lows, highs, strict=True) if (low, high) != (unit.p_min, unit.p_max)]
    # A minimum that was only lowered to a poor forecast equals it too.
    is_raised = unit.p_min == 0 or any(low > unit.p_min for low, _ in forecast)
    return bool(forecast) and is_raised and all(low == high for low, high in forecast)


def keys_renewed_by_a_forecast(unit: Unit, renewed: Unit, *, is_must_take: bool) -> list[str]:
    """A minimum or an outage that no forecast had caused stays as it was."""
    least, is_online = _apart_from_its_forecast(unit, len(renewed.p_max_by_period or ()))
    is_new = {"p_min_by_period": is_must_take or (least == unit.p_min).all(), "online": is_online.all()}
    return [
        "p_max_by_period",
        *(key for key in is_new if is_new[key] and (getattr(unit, key) or getattr(renewed, key))),
    ]


def _cannot_idle(unit: Unit) -> bool:
    return unit.p_min > 0 or has_idle_cost(unit)


def _apart_from_its_forecast(unit: Unit, periods: int) -> tuple[Array, Mask]:
    """Its minimum, and whether it is in service. What an earlier forecast forced on it goes with that forecast."""

    def by_period(values: tuple[float, ...] | tuple[bool, ...] | None, otherwise: float) -> Array:
        return np.array(values if values and len(values) == periods else [otherwise] * periods, dtype=float)

    before, least = by_period(unit.p_max_by_period, unit.p_max), by_period(unit.p_min_by_period, unit.p_min)
    least = np.where((least == before) & (before < unit.p_min), unit.p_min, least)
    return least, by_period(unit.online, True).astype(bool) | ((before == 0) & _cannot_idle(unit))


def _with_forecast(unit: Unit, available: Array, *, is_must_take: bool) -> Unit:
    """With nothing available, a unit that has a minimum or burns fuel when idle is out of service."""
    least, is_online = _apart_from_its_forecast(unit, len(available))
    is_online &= (available > 0) | (not _cannot_idle(unit))
    least = available if is_must_take else np.minimum(least, available)
    lowest, heat = float(least[is_online].min(initial=unit.p_min)), unit.heat
    return replace(
        unit,
        p_max_by_period=tuple(available.tolist()),
        p_min_by_period=None if (least == unit.p_min).all() and not is_must_take else tuple(least.tolist()),
        online=None if is_online.all() else tuple(is_online.tolist()),
        cost_points=unit.cost_points and covering(unit.cost_points, lowest, unit.p_max),
        heat=replace(heat, points=covering(heat.points, lowest, unit.p_max)) if heat and heat.points else heat,
    )
