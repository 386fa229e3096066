"""A unit's limits, cost and emission, and the network's losses, evaluated straight from the case."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dispatchdesk.case.model import Case, Unit

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Item = TypeVar("Item", bound=np.generic)


def per_unit(case: Case, key: str, absent: float = np.nan) -> Array:
    return np.array([absent if (value := getattr(unit, key)) is None else value for unit in case.units], dtype=float)


def per_store(case: Case, key: str, absent: float = np.nan) -> Array:
    return np.array([absent if (value := getattr(own, key)) is None else value for own in case.storage], dtype=float)


def in_service(case: Case) -> Mask:
    """Periods × units."""
    return _by_period(case, "online", np.ones(len(case.units), dtype=bool))


def output_limits(case: Case) -> tuple[Array, Array]:
    """The least and greatest output, periods × units; both are 0 out of service."""
    online = in_service(case)
    low = _by_period(case, "p_min_by_period", per_unit(case, "p_min"))
    high = _by_period(case, "p_max_by_period", per_unit(case, "p_max"))
    return np.where(online, low, 0.0), np.where(online, high, 0.0)


def _by_period(case: Case, key: str, usual: NDArray[Any]) -> NDArray[Any]:
    table = usual[None].repeat(len(case.load), axis=0)
    for index, unit in enumerate(case.units):
        series = getattr(unit, key)
        # A series of the wrong length is a finding of its own; previews must still draw.
        if series is not None and len(series) == len(case.load):
            table[:, index] = series
    return table


def widest_limits(unit: Unit) -> tuple[float, float]:
    """The range of output over all the periods in which the unit is in service."""

    def while_online(series: tuple[float, ...] | None, usual: float) -> list[float]:
        if series is None:
            return [usual]
        return [value for value, on in zip(series, unit.online or [True] * len(series), strict=False) if on] or [usual]

    return min(while_online(unit.p_min_by_period, unit.p_min)), max(while_online(unit.p_max_by_period, unit.p_max))


def in_period(unit: Unit, period: int | None = None) -> Unit:
    """With that period's price as its b, or with the mean price. A unit without prices by period is as it was."""
    prices = unit.b_by_period
    if not prices:
        return unit
    return replace(unit, b=sum(prices) / len(prices) if period is None else prices[period], b_by_period=None)


def fuel_cost_by_period(unit: Unit, power: Array) -> Array:
    """As `fuel_cost`, for an output in each period."""
    if not unit.b_by_period:
        return fuel_cost(unit, power)
    bought: Array = np.array(unit.b_by_period) * power
    return fuel_cost(replace(unit, b=0.0, b_by_period=None), power) + bought


def fuel_cost(unit: Unit, power: Array) -> Array:
    """Money per hour, without the emission charge. Prices by period count at their mean: see `in_period`."""
    unit = in_period(unit)
    if unit.cost_points:
        outputs, costs = np.transpose(unit.cost_points)
        cost: Array = np.interp(power, outputs, costs)
    else:
        cost = (unit.a * power + unit.b) * power + unit.c
    if unit.valve:
        cost = cost + np.abs(unit.valve.amplitude * np.sin(unit.valve.frequency * (unit.p_min - power)))
    return cost


def emission_rate(unit: Unit, power: Array) -> Array:
    rate = unit.emission
    return (rate.a * power + rate.b) * power + rate.c if rate else np.zeros_like(power)


def incremental_cost(unit: Unit, power: Array, emission_price: float | None = None) -> Array:
    """The slope of the cost, with the emission charge. At a corner it is the slope just above."""
    slope = 2 * unit.a * power + in_period(unit).b
    if unit.cost_points and len(unit.cost_points) > 1:
        outputs, costs = np.transpose(unit.cost_points)
        slope = (np.diff(costs) / np.diff(outputs))[np.searchsorted(outputs[1:-1], power, side="right")]
    if unit.valve:
        angle = abs(unit.valve.frequency) * (power - unit.p_min)
        slope = slope + abs(unit.valve.amplitude * unit.valve.frequency) * np.cos(angle % np.pi)
    if unit.emission and emission_price:
        slope = slope + emission_price * (2 * unit.emission.a * power + unit.emission.b)
    return slope


def quadratic_terms(case: Case) -> tuple[Array, Array, Array]:
    """Each unit's a, b and c with the emission charge folded in. With prices by period, b has a row for each."""
    price = case.emission_price or 0.0
    terms = np.array([(unit.a, 0 if unit.b_by_period else unit.b, unit.c) for unit in case.units], dtype=float)
    for index, unit in enumerate(case.units):
        if unit.emission and price:
            terms[index] += price * np.array([unit.emission.a, unit.emission.b, unit.emission.c])
    a, b, c = np.ascontiguousarray(terms.T)
    if any(unit.b_by_period for unit in case.units):
        b = b + _by_period(case, "b_by_period", np.zeros(len(b)))
    return a, b, c


def has_valve_points(unit: Unit) -> bool:
    return bool(unit.valve and unit.valve.amplitude and unit.valve.frequency)


def corners(unit: Unit) -> Array:
    """The outputs at which the slope of the cost jumps: cost points and valve points."""
    found = [output for output, _ in unit.cost_points or ()]
    if unit.valve and has_valve_points(unit):
        spacing, (low, high) = np.pi / abs(unit.valve.frequency), widest_limits(unit)
        steps = np.arange(np.ceil((low - unit.p_min) / spacing), np.floor((high - unit.p_min) / spacing) + 1)
        found.extend(unit.p_min + spacing * steps)
    return np.unique(np.array(found, dtype=float))


def nonconvex_features(case: Case) -> dict[str, list[str]]:
    """What makes the case non-convex, in words, with the names of the units concerned."""
    features: dict[str, list[str]] = {}
    for unit, a in zip(case.units, quadratic_terms(case)[0], strict=True):
        # Most units have none of the features below, and a large fleet would spend its time on them.
        if a >= 0 and not (unit.valve or unit.zones or unit.cost_points or case.budgets):
            continue
        budgeted = {budget.of for budget in case.budgets if budget.units is None or unit.name in budget.units}
        bends = [unit.a * ("cost" in budgeted), unit.emission.a * ("emission" in budgeted) if unit.emission else 0]
        for name, present in (
            ("valve points (valve)", has_valve_points(unit)),
            ("prohibited zones (zones)", bool(unit.zones)),
            ("a concave cost (a below 0)", a < 0),
            ("a budget on a concave curve (budgets)", min(bends) < 0),
            ("cost points whose slope falls (cost_points)", _slope_falls(unit)),
        ):
            if present:
                features.setdefault(name, []).append(unit.name)
    return features


def _slope_falls(unit: Unit) -> bool:
    if not unit.cost_points or len(unit.cost_points) < 3:
        return False
    widths, rises = np.diff(unit.cost_points, axis=0).T
    slopes = rises / widths
    return bool((np.diff(slopes) < -1e-11 * np.abs(slopes).max()).any())


class LossFormula:
    """PᵀBP + B0·P + B00, for one dispatch or a row of them per period. `B` is symmetric, or None if it is zero."""

    def __init__(self, B: Array | None, B0: Array, B00: float) -> None:
        self.B, self.B0, self.B00 = B, B0, B00

    @classmethod
    def of(cls, case: Case) -> "LossFormula":
        terms = case.losses
        matrix = np.array(terms.B if terms and terms.B else 0.0, dtype=float)
        linear = np.array(terms.B0, dtype=float) if terms and terms.B0 else np.zeros(len(case.units))
        return cls((matrix + matrix.T) / 2 if matrix.any() else None, linear, (terms and terms.B00) or 0.0)

    def __call__(self, power: Array) -> Array:
        slope = self.B0 if self.B is None else power @ self.B + self.B0
        return np.asarray((slope * power).sum(axis=-1) + self.B00)

    def delivered(self, power: Array) -> Array:
        """Δ = 1 − ∂L/∂P: the share of a unit's next MW that reaches the load. Its inverse is the penalty factor."""
        return np.ones_like(power) - self.B0 if self.B is None else 1 - self.B0 - 2 * (power @ self.B)


def shifted(table: NDArray[Item], periods: int) -> NDArray[Item]:
    """Each row moved on by one period, or back, round the end. It is `np.roll`, several times quicker on a day."""
    return np.concatenate((table[-periods:], table[:-periods]))
