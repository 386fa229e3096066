"""Changes to a case that must keep its parts in step. Each returns a new case and shares what it did not touch."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

import numpy as np

from dispatchdesk.case.curves import fuel_cost, in_period, widest_limits
from dispatchdesk.case.fields import UNIT_FIELD
from dispatchdesk.case.model import MISSING, Budget, Case, Heat, Losses, Network, Pairs, Series, Unit

Item = TypeVar("Item")
Sources = Sequence[int | None]
"""For each new position, the old one that it copies, or None for a blank."""

_SERIES_KEYS = ("online", "p_min_by_period", "p_max_by_period")


def _picked(values: Sequence[Item], sources: Sources, blank: Item, absent: Item) -> tuple[Item, ...]:
    """`absent` stands for what a series that is too short should have held."""
    return tuple(blank if source is None else values[source] if source < len(values) else absent for source in sources)


def unused_name(wanted: str, taken: Collection[str]) -> str:
    return next(name for number in count(1) if (name := wanted + (f" ({number})" if number > 1 else "")) not in taken)


def arrange_units(case: Case, sources: Sources) -> Case:
    """Add, remove, copy or reorder units, with their rows and columns of B. A copy stands on the same bus."""
    kept = {case.units[source].name for source in sources if source is not None}
    taken = set(kept)
    units: list[Unit] = []
    seen: set[int] = set()
    for position, source in enumerate(sources, 1):
        if source is None:
            unit = Unit(next(f"G{n}" for n in count(position) if f"G{n}" not in taken), MISSING, MISSING)
        else:
            unit = case.units[source]
            unit = replace(unit, name=unused_name(unit.name, taken)) if source in seen else unit
            seen.add(source)
        taken.add(unit.name)
        units.append(unit)
    # Losses that were read before their units are waiting for them, and stay as they are.
    losses = arrange_losses(case.losses, sources) if case.units else case.losses
    removed = {unit.name for unit in case.units} - kept
    return _following_names(replace(case, units=tuple(units), losses=losses), dict.fromkeys(removed))


def _following_names(case: Case, names: Mapping[str, str | None]) -> Case:
    """Whatever names a unit follows it. None stands for one that was removed, whose outages go with it."""
    if not names:
        return case
    renamed = ((outage, names.get(outage.unit, outage.unit)) for outage in case.outages)
    outages = tuple(replace(outage, unit=name) for outage, name in renamed if name is not None)
    held = case.held and replace(
        case.held, units=tuple(replace(own, name=names.get(own.name) or own.name) for own in case.held.units)
    )
    return replace(case, budgets=_renamed(case.budgets, names), outages=outages, held=held)


def _renamed(budgets: tuple[Budget, ...], names: Mapping[str, str | None]) -> tuple[Budget, ...]:
    """None takes a name out. A budget that loses its last unit is then an error, and not one for all units."""

    def renamed(budget: Budget) -> Budget:
        members = (names.get(name, name) for name in budget.units or ())
        return replace(budget, units=tuple(dict.fromkeys(name for name in members if name is not None)))

    touched = [not names.keys().isdisjoint(budget.units or ()) for budget in budgets]
    if not any(touched):
        return budgets
    return tuple(renamed(budget) if is_touched else budget for budget, is_touched in zip(budgets, touched, strict=True))


def arrange_losses(losses: Losses | None, sources: Sources) -> Losses | None:
    if losses is None:
        return None
    B, B0 = losses.B, losses.B0
    if B is not None:
        zeros = (0.0,) * len(sources)
        rows = _picked(B, sources, (), ())
        B = tuple(
            zeros if at is None else _picked(row, sources, 0.0, MISSING) for at, row in zip(sources, rows, strict=True)
        )
    return Losses(B or None, (B0 and _picked(B0, sources, 0.0, MISSING)) or None, losses.B00)


def usual_value(unit: Unit, key: str) -> Any:
    """What a series by period holds where it changes nothing."""
    return True if key == "online" else getattr(unit, key.removesuffix("_by_period"))


def arrange_periods(case: Case, sources: Sources) -> Case:
    """Add, remove or copy periods in every series at once."""

    def known(values: Series | None) -> Series | None:
        """No usual value could stand for a new period's."""
        return (values and _picked(values, sources, MISSING, MISSING)) or None

    def arranged(unit: Unit) -> Unit:
        series: dict[str, Any] = {
            key: _picked(values, sources, usual_value(unit, key), usual_value(unit, key)) or None
            for key in _SERIES_KEYS
            if (values := getattr(unit, key)) is not None
        }
        if unit.b_by_period is not None:
            series["b_by_period"] = known(unit.b_by_period)
        if rules := unit.commitment:
            switches: dict[str, Any] = {
                key: _picked(flags, sources, False, False) or None
                for key in ("must_run", "must_stop")
                if isinstance(flags := getattr(rules, key), tuple)
            }
            series |= {"commitment": replace(rules, **switches)} if switches else {}
        return replace(unit, **series) if series else unit

    return replace(
        case,
        units=tuple(map(arranged, case.units)),
        load=_picked(case.load, sources, MISSING, MISSING),
        reserve=known(case.reserve),
        storage=tuple(replace(store, inflow=known(store.inflow)) if store.inflow else store for store in case.storage),
        budgets=tuple(_following_its_periods(budget, sources, len(case.load)) for budget in case.budgets),
        held=case.held if case.held and _keeps_the_first(sources, case.held.periods) else None,
        network=case.network and _network_in_periods(case.network, sources),
    )


def _network_in_periods(network: Network, sources: Sources) -> Network:
    buses = tuple(
        replace(bus, load_share=_picked(shares, sources, MISSING, MISSING) or 0.0)
        if isinstance(shares := bus.load_share, tuple)
        else bus
        for bus in network.buses
    )
    lines = tuple(
        replace(line, online=_picked(flags, sources, True, True) or None)
        if isinstance(flags := line.online, tuple)
        else line
        for line in network.lines
    )
    return network if (buses, lines) == (network.buses, network.lines) else replace(network, buses=buses, lines=lines)


def _keeps_the_first(sources: Sources, periods: int) -> bool:
    return len(sources) > periods and list(sources[:periods]) == list(range(periods))


def _following_its_periods(budget: Budget, sources: Sources, periods: int) -> Budget:
    """One whose periods are all gone is left with a missing number. One that was not valid stays as it is."""
    first, last = (end if own is None else own for own, end in ((budget.first, 1), (budget.last, periods)))
    if (budget.first is None and budget.last is None) or not 1 <= first <= last <= periods:
        return budget
    inside = [number for number, source in enumerate(sources, 1) if source is not None and first <= source + 1 <= last]
    first, last = (inside[0], inside[-1]) if inside else (MISSING, MISSING)
    return replace(budget, first=budget.first and first, last=budget.last and last)


def with_units(case: Case, units: Sequence[Unit]) -> Case:
    """Each takes the place of the unit in its position. Budgets, outages and the past follow those that are renamed.

    They do not follow to a name that is empty or that two units have, since there would be no way back.
    """
    if not (any(budget.units for budget in case.budgets) or case.outages or case.held):
        return replace(case, units=tuple(units))
    before, after = (Counter(unit.name for unit in fleet) for fleet in (case.units, units))
    names = {
        old.name: new.name
        for old, new in zip(case.units, units, strict=False)
        if old.name != new.name and new.name.strip() and before[old.name] == after[new.name] == 1
    }
    return _following_names(replace(case, units=tuple(units)), names)


def with_unit(case: Case, index: int, unit: Unit) -> Case:
    return with_units(case, (*case.units[:index], unit, *case.units[index + 1 :]))


def with_unit_value(unit: Unit, key: str, value: Any) -> Unit:
    """A changed limit carries along the periods that were not derated; they would otherwise override it unseen."""
    changed = UNIT_FIELD[key].set(unit, value)
    series = getattr(unit, f"{key}_by_period") if key in ("p_min", "p_max") else None
    if series is None:
        return changed
    old, new = getattr(unit, key), getattr(changed, key)
    return UNIT_FIELD[f"{key}_by_period"].set(changed, tuple(new if entry == old else entry for entry in series))


def with_period_values(unit: Unit, key: str, values: Mapping[int, Any], periods: int) -> Unit:
    """Set entries of a series by period. None restores the usual value, and a series that changes nothing goes."""
    usual = usual_value(unit, key)
    series = list(getattr(unit, key) or ())[:periods]
    series += [usual] * (periods - len(series))
    for period, value in values.items():
        series[period] = usual if value is None else value
    return UNIT_FIELD[key].set(unit, None if series.count(usual) == periods else tuple(series))


def cost_points_from_heat_rates(points: Pairs, fuel_price: float, *, incremental: bool, extra_cost: float = 0) -> Pairs:
    """From (MW, fuel per MWh), a price per unit of that fuel, and any further cost per MWh.

    With `incremental`, the first rate is the average at the first output, and each later one holds for the block that
    ends at its output.
    """
    converted, fuel, last = [], 0.0, 0.0
    for output, rate in points:
        fuel, last = fuel + rate * (output - last) if incremental else rate * output, output
        converted.append((output, fuel * fuel_price + extra_cost * output))
    return tuple(converted)


def loss_factors(scale: float = 1.0, base_mva: float | None = None) -> tuple[float, float, float]:
    """What to multiply B, B0 and B00 by, when B is given times a scale, or all three per unit on a base."""
    base = base_mva or 1.0
    return scale / base, 1.0, base


def covering(points: Pairs, low: float, high: float) -> Pairs:
    """Cost points whose first and last lines run on to the limits. A lone point holds its average cost."""
    if len(points) == 1:
        output, cost = points[0]
        points = ((0.0, 0.0), points[0]) if output > 0 else (points[0], (output + 1, cost))
    extended = list(points)
    for end, inner, limit, is_short in ((0, 1, low, points[0][0] > low), (-1, -2, high, points[-1][0] < high)):
        (output, cost), (inner_output, inner_cost) = points[end], points[inner]
        if is_short and output != inner_output:
            extended[end] = limit, cost + (limit - output) * (cost - inner_cost) / (output - inner_output)
    return tuple(extended)


def with_smooth_costs(case: Case) -> Case:
    """Without valve points and zones, and with a convex parabola fitted to any cost that is not one."""

    def smoothed(unit: Unit) -> Unit:
        unit = replace(unit, valve=None, zones=None)
        if unit.heat:
            return replace(unit, heat=smoothed_heat(unit, unit.heat))
        if not unit.cost_points and unit.a >= 0:
            return unit
        low, high = widest_limits(unit)
        power = np.linspace(low, high, 50)
        cost = fuel_cost(unit, power)
        terms = np.polyfit(power, cost, 2) if high > low else np.array([0, 0, cost[0]])
        a, b, c = (terms if terms[0] >= 0 else np.append(0, np.polyfit(power, cost, 1))).tolist()
        prices = unit.b_by_period and tuple(price + b - in_period(unit).b for price in unit.b_by_period)
        return replace(unit, a=a, b=b, c=c, cost_points=None, b_by_period=prices)

    def smoothed_heat(unit: Unit, heat: Heat) -> Heat:
        curve = smoothed(
            replace(unit, a=heat.a, b=heat.b, c=heat.c, cost_points=heat.points, b_by_period=None, heat=None)
        )
        return Heat(curve.a, curve.b, curve.c, start=heat.start)

    return replace(case, units=tuple(map(smoothed, case.units)))
