"""The budgets, in the scale of `Problem`. Each is scaled so that a typical member uses one unit for each of output."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.budgets import members_of, periods_of
from dispatchdesk.case.curves import Array, Indices, Mask, has_valve_points, in_service
from dispatchdesk.case.model import Budget, Case, Emission
from dispatchdesk.solvers.model.curve import Curve


@dataclass(frozen=True, eq=False)
class Allowance:
    """least ≤ Σ (a·P² + b·P + c + cost points + valve points) ≤ most. Tables are its periods × its units."""

    periods: range
    units: Indices
    counts: Mask
    """Where the unit runs."""
    a: Array
    b: Array
    c: Array
    curves: dict[int, Curve]
    """By position among its units."""
    valves: Array
    """Rows of amplitude, frequency and origin."""
    least: float
    most: float
    touches: tuple[Array, ...] = ()
    """Outputs at which a mixed-integer model takes further tangents of P²."""
    price: float = 0.0
    is_priced: bool = False
    """Only some of its periods are in the problem, so their use is paid for at `price`, and not limited."""

    @property
    def cells(self) -> tuple[slice, Indices]:
        return slice(self.periods.start, self.periods.stop), self.units

    @property
    def limits_anything(self) -> bool:
        return bool(self.counts.size) and (self.least > -np.inf or self.most < np.inf)

    @property
    def is_rough(self) -> Mask:
        """For each of its units, whether the use is not convex."""
        falls = np.zeros(len(self.units), dtype=bool)
        for position, curve in self.curves.items():
            falls[position] = (np.diff(curve.slopes) < -1e-9).any()
        return np.asarray(falls | (self.a < 0).any(axis=0) | (self.valves[0] > 0))

    def rates(self, outputs: Array) -> Array:
        """The use in each of its cells, running or not. `outputs` is a table of those cells."""
        amplitude, frequency, origin = self.valves
        rates: Array = (self.a * outputs + self.b) * outputs + self.c
        rates += amplitude * np.abs(np.sin(frequency * (outputs - origin)))
        for position, curve in self.curves.items():
            rates[:, position] += np.interp(outputs[:, position], curve.outputs, curve.costs)
        return rates

    def rates_in(self, cell: tuple[int, int], outputs: Array) -> Array:
        """Of one unit in one period, at each of these outputs."""
        period, unit = cell
        return self.part(range(period, period + 1)).columns(np.array([unit])).rates(outputs[:, None])[:, 0]

    def slopes(self, outputs: Array, inside: Array) -> Array:
        """At `outputs`, of the piece that holds `inside`, which settles the side at a corner."""
        amplitude, frequency, origin = self.valves
        side = np.sign(np.sin(frequency * (inside - origin)))
        slopes: Array = 2 * self.a * outputs + self.b
        slopes += side * amplitude * frequency * np.cos(frequency * (outputs - origin))
        for position, curve in self.curves.items():
            slopes[:, position] += curve.slope_at(inside[:, position])
        return slopes

    def used(self, power: Array) -> float:
        return float(self.rates(power[self.cells])[self.counts].sum())

    def overshoot(self, power: Array) -> float:
        used = self.used(power)
        return 0.0 if self.is_priced else max(used - self.most, self.least - used, 0.0)

    def eased_for(self, power: Array) -> "Allowance":
        used = self.used(power)
        return replace(self, least=min(self.least, used), most=max(self.most, used))

    def within_reach(self, low: Array, high: Array) -> "Allowance":
        """Without a limit that no outputs could come near, since it may stand for "no limit"."""
        size = np.maximum(high, -low)[self.cells]
        reach = ((np.abs(self.a) * size + np.abs(self.b)) * size + np.abs(self.c) + self.valves[0]).sum()
        reach += len(self.periods) * sum(np.abs(curve.costs).max() for curve in self.curves.values())
        return replace(
            self,
            least=self.least if self.least > -reach - 1 else -np.inf,
            most=self.most if self.most < reach + 1 else np.inf,
        )

    def smoothed(self, low: Array, high: Array) -> "Allowance":
        """With a convex use that lies below this one."""
        low, high, concave = low[self.cells], high[self.cells], np.minimum(self.a, 0)
        hulls = {position: curve.lower_hull() for position, curve in self.curves.items()}
        a, b, c = self.a - concave, self.b + concave * (low + high), self.c - concave * low * high
        return replace(self, a=a, b=b, c=c, curves=hulls, valves=0 * self.valves)

    def in_regions(self, power: Array, inside: Array) -> "Allowance":
        """With all but the convex parabola replaced by its tangent. Between two walls, that lies above the truth."""
        return self._touching(np.maximum(self.a, 0), power[self.cells], inside[self.cells])

    def linearised(self, power: Array) -> "Allowance":
        return self._touching(0 * self.a, power[self.cells], power[self.cells])

    def _touching(self, a: Array, outputs: Array, inside: Array) -> "Allowance":
        b = self.slopes(outputs, inside) - 2 * a * outputs
        c = self.rates(outputs) - (a * outputs + b) * outputs
        return replace(self, a=a, b=b, c=c, curves={}, valves=0 * self.valves)

    def priced(self, price: float) -> "Allowance":
        has_limit = np.isfinite(self.most if price > 0 else self.least)
        return replace(self, price=price if has_limit else 0.0)

    def part(self, periods: range) -> "Allowance":
        """For these periods alone. Of the parts that share it, the first is credited with its limit."""
        own = self.periods
        start = min(max(own.start, periods.start), periods.stop)
        stop = max(min(own.stop, periods.stop), start)
        rows = slice(start - own.start, stop - own.start) if stop > start else slice(0)
        least, most = (self.least, self.most) if own.start in periods else (0.0, 0.0)
        return replace(
            self,
            periods=range(start - periods.start, stop - periods.start),
            counts=self.counts[rows],
            a=self.a[rows],
            b=self.b[rows],
            c=self.c[rows],
            least=least,
            most=most,
            touches=tuple(table[rows] for table in self.touches),
            is_priced=stop - start < len(own),
        )

    def columns(self, units: Indices) -> "Allowance":
        """In a problem that has only these units, which are in order."""
        stays = np.isin(self.units, units)
        curves = {int(stays[:position].sum()): curve for position, curve in self.curves.items() if stays[position]}
        counts, (a, b, c, valves) = (
            self.counts[:, stays],
            (own[:, stays] for own in (self.a, self.b, self.c, self.valves)),
        )
        touches, members = tuple(table[:, stays] for table in self.touches), np.searchsorted(units, self.units[stays])
        return replace(self, units=members, counts=counts, a=a, b=b, c=c, curves=curves, valves=valves, touches=touches)

    def facts_of(self, unit: int) -> Array:
        """What must be the same for two units to be interchangeable, besides their costs."""
        is_it = self.units == unit
        return np.concatenate([table[:, is_it].ravel() for table in (self.counts, self.a, self.b, self.c)])


def build_allowance(
    case: Case, budget: Budget, curves: dict[int, Curve], size: Array, power_unit: float
) -> tuple[Allowance, float]:
    """Also gives its rate: what a typical member uses for a MWh. `curves` and `size`, by unit, are in money and MW."""
    periods, members = periods_of(case, budget), np.flatnonzero(members_of(case, budget))
    rows, terms = slice(periods.start, periods.stop), np.zeros((3, len(periods), len(members)))
    (a, b, c), valves, own_curves = terms, np.zeros((3, len(members))), {}
    for position, index in enumerate(members.tolist()):
        unit = case.units[index]
        curve = (
            unit if budget.of == "cost" else Emission(b=1.0) if budget.of == "energy" else unit.emission or Emission()
        )
        a[:, position], b[:, position], c[:, position] = curve.a, curve.b, curve.c
        if budget.of != "cost":
            continue
        if unit.b_by_period:
            b[:, position] = unit.b_by_period[rows]
        if index in curves:
            own_curves[position] = curves[index]
        elif unit.cost_points:
            c[:, position] = unit.cost_points[0][1]
        if unit.valve and has_valve_points(unit):
            valves[:, position] = abs(unit.valve.amplitude), abs(unit.valve.frequency), unit.p_min

    rates = (np.abs(a) * size[members] + np.abs(b) + np.abs(c) / np.maximum(size[members], 1e-9)).mean(axis=0)
    for position, points in own_curves.items():
        rates[position] += np.abs(points.slopes).mean()
    is_used = (rates > 0) & (size[members] > 0)
    rate = float(np.quantile(rates[is_used], 0.5, method="lower")) if is_used.any() else 1.0
    per_hour = power_unit * rate
    allowance = Allowance(
        periods=periods,
        units=members,
        counts=in_service(case)[rows, members],
        a=a * power_unit / rate,
        b=b / rate,
        c=c / per_hour,
        curves={at: Curve(own.outputs / power_unit, own.costs / per_hour) for at, own in own_curves.items()},
        valves=valves * np.array([[1 / per_hour], [power_unit], [1 / power_unit]]),
        least=-np.inf if budget.min is None else budget.min / (per_hour * case.period_hours),
        most=np.inf if budget.max is None else budget.max / (per_hour * case.period_hours),
    )
    return allowance, rate
