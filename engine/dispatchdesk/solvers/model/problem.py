"""The case as scaled arrays: what every solver works on.

Glossary, with t a period and i a unit:

    P[t, i]       output                     low, high   its limits, 0 when out of service
    rise, fall    limits on P[t] − P[t−1]    ceiling     the maximum from which reserve is measured
    a, b          cost a·P² + b·P            curves      cost points, in addition
    L(P)          losses                     Δ           1 − ∂L/∂P
    λ[t]          the price of the balance Σ P[t] = load[t] + L(P[t])

Costs are per hour: the period length multiplies them all alike. `scaling` builds a Problem from a case.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from dispatchdesk.case.curves import Array, LossFormula, Mask, shifted
from dispatchdesk.results import Evidence, Multipliers


@dataclass(frozen=True, eq=False)
class Curve:
    """Cost points, as the lines between them."""

    outputs: Array
    costs: Array

    @property
    def slopes(self) -> Array:
        return np.diff(self.costs) / np.diff(self.outputs)

    def slope_at(self, power: Array) -> Array:
        slopes: Array = self.slopes[np.searchsorted(self.outputs[1:-1], power)]
        return slopes

    @staticmethod
    def padded(curves: "list[Curve]") -> tuple[Array, Array]:
        """The outputs and the slopes, a row for each curve. Short ones begin with blocks of no width."""
        most = max(len(curve.outputs) for curve in curves)
        outputs, slopes = np.empty((len(curves), most)), np.empty((len(curves), most - 1))
        for row, curve in enumerate(curves):
            added, own = most - len(curve.outputs), curve.slopes
            outputs[row, :added], outputs[row, added:] = curve.outputs[0], curve.outputs
            slopes[row, :added], slopes[row, added:] = own[0], own
        return outputs, slopes

    def without_costs(self) -> "Curve":
        return Curve(self.outputs[[0, -1]], np.zeros(2))

    def lower_hull(self) -> "Curve":
        curve = self
        while (falls := np.flatnonzero(np.diff(curve.slopes) < 0)).size:
            curve = Curve(np.delete(curve.outputs, falls[0] + 1), np.delete(curve.costs, falls[0] + 1))
        return curve


@dataclass(frozen=True, eq=False)
class Scale:
    """What powers and prices are divided by, so that a kilowatt microgrid priced in rupiah looks like any other."""

    power: float
    price: float
    need: float
    """The most power that the case needs in a period, scaled."""
    price_noise: float
    """A scaled price nearer to 0 than this is rounding."""
    cut_at: float | None
    """The MW at which limits that stand for "no limit" were cut, if there are any."""

    def price_in_money(self, price: Array) -> Array:
        return np.where(np.abs(price) < self.price_noise, 0.0, price * self.price)


@dataclass(frozen=True, eq=False)
class Problem:
    load: Array
    low: Array
    high: Array
    rise: Array
    """Row 0 links the first period to the last, and is infinite unless the case is cyclic."""
    fall: Array
    a: Array
    b: Array
    curves: dict[int, Curve]
    losses: LossFormula
    reserve: Array | None
    ceiling: Array
    reserve_cap: Array
    reserve_within_ramps: bool
    uncovered: Array | None
    """What may be missing from the reserve for any unit's trip, in each period; None without that rule."""
    scale: Scale

    @property
    def has_linked_reserve(self) -> bool:
        """Whether more than a unit's own output and limits decide what its reserve is worth."""
        return self.reserve is not None and (self.reserve_within_ramps or self.uncovered is not None)

    @property
    def is_cyclic(self) -> bool:
        return bool(np.isfinite(self.rise[0]).any() or np.isfinite(self.fall[0]).any())

    def coupled_units(self) -> Mask:
        """Those that a ramp or B ties to other outputs."""
        has_ramp = np.isfinite(self.rise).any(axis=0) | np.isfinite(self.fall).any(axis=0)
        return np.asarray(has_ramp if self.losses.B is None else has_ramp | self.losses.B.any(axis=0))

    def usable_limits(self) -> tuple[Array, Array]:
        """The limits, as far as the load could take a unit. Solves start within them."""
        return np.maximum(self.low, -self.scale.need), np.minimum(self.high, self.scale.need)

    def even_loading(self, margin: float = 0.0) -> Array:
        """Every unit at the same share of its usable range, together meeting the load if the margin allows."""
        low, high = self.usable_limits()
        span = high - low
        share = (self.load - low.sum(axis=1)) / np.maximum(span.sum(axis=1), 1e-12)
        return np.asarray(low + span * np.clip(share, margin, 1 - margin)[:, None])

    def unit_reserve(self, power: Array) -> Array:
        ceiling = np.minimum(self.ceiling, shifted(power, 1) + self.rise) if self.reserve_within_ramps else self.ceiling
        return np.asarray(np.minimum(ceiling - power, self.reserve_cap))

    def reserve_held(self, power: Array) -> Array:
        return np.asarray(self.unit_reserve(power).sum(axis=1))

    def missing_cover(self, power: Array) -> Array:
        reserve = self.unit_reserve(power)
        return np.asarray(np.maximum((power + reserve).max(axis=1) - reserve.sum(axis=1), 0))

    def shortfall(self, power: Array) -> Array:
        return np.asarray(self.load + self.losses(power) - power.sum(axis=1))

    def missed(self, power: Array) -> Array:
        """Load and reserve that are not met, or surplus, in each period."""
        gap = np.abs(self.shortfall(power))
        if self.reserve is not None:
            gap += np.maximum(self.reserve - self.reserve_held(power), 0)
        if self.uncovered is not None:
            gap += np.maximum(self.missing_cover(power) - self.uncovered, 0)
        return gap

    def costs(self, power: Array) -> Array:
        """Of each period, without the constants."""
        total: Array = ((self.a * power + self.b) * power).sum(axis=1)
        for index, curve in self.curves.items():
            total += np.interp(power[:, index], curve.outputs, curve.costs)
        return total

    def runs_away(self, power: Array) -> bool:
        """Far out, the loss formula takes more than a unit adds, and meets the load a second time. No network does."""
        is_far = power > self.scale.need
        return bool(is_far.any() and (self.losses.delivered(power)[is_far] < -1e-3).any())

    def smoothed(self) -> "Problem":
        """With convex costs that lie below these, but for a constant."""
        concave = np.minimum(self.a, 0)
        hulls = {index: curve.lower_hull() for index, curve in self.curves.items()}
        return replace(self, a=self.a - concave, b=self.b + concave * (self.low + self.high), curves=hulls)

    def serving_only(self, power: Array) -> "Problem":
        """With the load and the reserve that these outputs meet."""
        reserve = None if self.reserve is None else np.minimum(self.reserve, self.reserve_held(power))
        uncovered = None if self.uncovered is None else self.missing_cover(power)
        return replace(self, load=self.load - self.shortfall(power), reserve=reserve, uncovered=uncovered)

    def part(self, periods: range) -> "Problem":
        """These periods alone, without the ramps that link them to the others."""
        if len(periods) == len(self.load):
            return self
        rows = slice(periods.start, periods.stop)
        rise, fall = self.rise[rows].copy(), self.fall[rows].copy()
        rise[0] = fall[0] = np.inf
        return replace(
            self,
            load=self.load[rows],
            low=self.low[rows],
            high=self.high[rows],
            rise=rise,
            fall=fall,
            a=self.a[rows],
            b=self.b[rows],
            reserve=None if self.reserve is None else self.reserve[rows],
            ceiling=self.ceiling[rows],
            uncovered=None if self.uncovered is None else self.uncovered[rows],
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """A point of a Problem with its multipliers, in the problem's scale."""

    power: Array
    price: Array
    ramp: Array
    reserve_price: Array
    reach: Array | None = None
    cover: Array | None = None

    @staticmethod
    def joined(parts: "list[Solution]") -> "Solution":
        """Of periods that follow each other."""

        def whole(key: str) -> Any:
            tables = [getattr(part, key) for part in parts]
            if all(table is None for table in tables):
                return None
            return np.concatenate([0 * p.power if t is None else t for p, t in zip(parts, tables, strict=True)])

        return Solution(*(whole(field.name) for field in fields(Solution)))

    def evidence(self, scale: Scale) -> Evidence:
        balance, ramp, reserve = (values * scale.price for values in (self.price, self.ramp, self.reserve_price))
        reach, cover = (None if values is None else values * scale.price for values in (self.reach, self.cover))
        return Evidence(self.power * scale.power, Multipliers(balance, ramp, reserve, reach, cover))


def convex_part(B: Array) -> Array:
    """B without its negative eigenvalues."""
    values, vectors = np.linalg.eigh(B)
    return B if values[0] >= 0 else np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)
