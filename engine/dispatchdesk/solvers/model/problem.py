"""The case as scaled arrays: what every solver works on.

Glossary, with t a period and i a unit:

    P[t, i]       output                     low, high   its limits, 0 when out of service
    rise, fall    limits on P[t] − P[t−1]    ceiling     the maximum from which reserve is measured
    a, b          cost a·P² + b·P            curves      cost points, in addition
    L(P)          losses                     Δ           1 − ∂L/∂P
    λ[t]          the price of the balance Σ P[t] = load[t] + L(P[t])

Stores and unserved load are columns of P too: see `stand_ins`.

Costs are per hour: the period length multiplies them all alike. `scaling` builds a Problem from a case.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dispatchdesk.case.curves import Array, Indices, LossFormula, Mask, shifted
from dispatchdesk.solvers.model.allowances import Allowance
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.lines import Lines
from dispatchdesk.solvers.model.stores import Stores

NEGLIGIBLE = 2e-8
# A level sums the rounding of all the outputs before it, and a flow that of all in its period.
_WEIGHT_OF_SUMS = 0.1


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
    budget_rates: Array
    """What each budget's use was divided by, for each MWh."""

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
    stores: Stores | None
    budgets: tuple[Allowance, ...]
    unserved: int | None
    """The column of unserved load."""
    lines: Lines | None = None
    gives_way: bool = False
    """Where the load may be missed, the stores, the budgets and the lines give way before it does."""

    @property
    def shares_energy(self) -> bool:
        """Whether a store or a budget ties distant periods together."""
        return bool(self.stores or self.budgets)

    @property
    def can_give_way(self) -> bool:
        return self.shares_energy or self.lines is not None

    @property
    def is_store(self) -> Mask:
        return np.isin(np.arange(self.low.shape[1]), self.stores.columns if self.stores else ())

    @property
    def can_trip(self) -> Mask:
        return np.asarray(np.arange(self.low.shape[1]) != self.unserved)

    @property
    def has_linked_reserve(self) -> bool:
        """Whether more than a unit's own output and limits decide what its reserve is worth."""
        return self.reserve is not None and (self.reserve_within_ramps or self.uncovered is not None)

    @property
    def has_linked_prices(self) -> bool:
        """Whether more than the ramps tie the multipliers to each other."""
        return self.has_linked_reserve or self.shares_energy or self.lines is not None

    @property
    def is_cyclic(self) -> bool:
        return bool(np.isfinite(self.rise[0]).any() or np.isfinite(self.fall[0]).any())

    def coupled_units(self) -> Mask:
        """Those that a ramp or B ties to other outputs."""
        has_ramp = np.isfinite(self.rise).any(axis=0) | np.isfinite(self.fall).any(axis=0)
        return np.asarray(has_ramp if self.losses.B is None else has_ramp | self.losses.B.any(axis=0))

    def ties_of(self, unit: int) -> list[Array]:
        """What its stores, budgets and lines make of a column. Two can swap their outputs only if these are equal."""
        is_a_unit = self.can_trip[unit] and not self.is_store[unit]
        bus = self.lines.buses[unit] if self.lines else 0
        return [np.array([-1.0 if is_a_unit else unit, bus]), *(budget.facts_of(unit) for budget in self.budgets)]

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
        reserve: Array = np.minimum(ceiling - power, self.reserve_cap)
        if stores := self.stores:
            reserve[:, stores.columns] = np.minimum(reserve[:, stores.columns], stores.backing(stores.follow(power)[0]))
        return reserve

    def reserve_held(self, power: Array) -> Array:
        return np.asarray(self.unit_reserve(power).sum(axis=1))

    def missing_cover(self, power: Array) -> Array:
        reserve = self.unit_reserve(power)
        return np.asarray(np.maximum((power * self.can_trip + reserve).max(axis=1) - reserve.sum(axis=1), 0))

    def shortfall(self, power: Array) -> Array:
        return np.asarray(self.load + self.losses(power) - power.sum(axis=1))

    def missed(self, power: Array) -> Array:
        """All that the outputs miss or pass, in each period."""
        return self.imbalance(power) + self.strain(power) if self.stores else self.imbalance(power)

    def strain(self, power: Array) -> Array:
        """By how much the stores would pass the limits on their levels."""
        return _WEIGHT_OF_SUMS * self.stores.follow(power)[1].sum(axis=1) if self.stores else np.zeros(len(power))

    def imbalance(self, power: Array) -> Array:
        """Load and reserve that are not met, or surplus, and what the budgets and the lines are passed by."""
        gap = np.abs(self.shortfall(power))
        for budget in self.budgets:
            gap[budget.cells[0]] += budget.overshoot(power) / max(len(budget.periods), 1)
        return np.asarray(gap + self.missing_reserve(power) + _WEIGHT_OF_SUMS * self.overload(power))

    def overload(self, power: Array) -> Array:
        return self.lines.overload(power) if self.lines else np.zeros(len(power))

    def missing_reserve(self, power: Array) -> Array:
        gap = np.zeros(len(power))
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
        if self.stores:
            total += np.maximum(power[:, self.stores.columns], 0) @ self.stores.wear
        return total

    def without_costs(self) -> "Problem":
        nothing, stores = np.zeros_like(self.low), self.stores and replace(self.stores, wear=0 * self.stores.wear)
        return replace(self, a=nothing, b=nothing, curves={}, stores=stores)

    def runs_away(self, power: Array) -> bool:
        """Far out, the loss formula takes more than a unit adds, and meets the load a second time. No network does."""
        is_far = power > self.scale.need
        return bool(is_far.any() and (self.losses.delivered(power)[is_far] < -1e-3).any())

    def giving_way(self) -> "Problem":
        """Without costs, but for enough wear to keep the stores from cycling for nothing."""
        stores = self.stores and replace(self.stores, wear=np.full_like(self.stores.wear, 1e-4))
        return replace(self.without_costs(), stores=stores, gives_way=True)

    def smoothed(self) -> "Problem":
        """With convex costs that lie below these, but for a constant."""
        concave = np.minimum(self.a, 0)
        hulls = {index: curve.lower_hull() for index, curve in self.curves.items()}
        budgets = tuple(budget.smoothed(self.low, self.high) for budget in self.budgets)
        a, b = self.a - concave, self.b + concave * (self.low + self.high)
        return replace(self, a=a, b=b, curves=hulls, budgets=budgets)

    def directed(self, directions: Array | None) -> "Problem":
        """With each store kept from charging where its direction is +1, and from discharging where it is −1."""
        if self.stores is None or directions is None:
            return self
        low, high, columns = self.low.copy(), self.high.copy(), self.stores.columns
        low[:, columns] *= directions <= 0
        high[:, columns] *= directions >= 0
        return replace(self, low=low, high=high)

    def with_stores_held(self, power: Array) -> "Problem":
        """As units that are fixed at these outputs, with the reserve that they then hold."""
        if self.stores is None:
            return self
        low, high = (np.where(self.is_store, power, limit) for limit in (self.low, self.high))
        ceiling = np.where(self.is_store, power + self.unit_reserve(power), self.ceiling)
        return replace(self, low=low, high=high, ceiling=ceiling, stores=None)

    def priced(self, stored: Array | None, budget_prices: Array | None) -> "Problem":
        """With the multipliers at which a `part` pays for what it takes from the stores and the budgets."""
        stores = self.stores.priced(stored) if self.stores and stored is not None else self.stores
        prices = np.zeros(len(self.budgets)) if budget_prices is None else budget_prices
        return replace(self, stores=stores, budgets=tuple(map(Allowance.priced, self.budgets, prices.tolist())))

    def budget_charges(self, around: Array) -> tuple[Array, Array]:
        """What the budgets add to each b and to each cost of running, at their prices and their tangents."""
        slopes, constants = np.zeros((2, *self.low.shape))
        for budget in self.budgets:
            if budget.price:
                tangent = budget.smoothed(self.low, self.high).linearised(around)
                slopes[budget.cells] += budget.price * tangent.b
                constants[budget.cells] += budget.price * tangent.c
        return slopes, constants

    def serving_only(self, power: Array) -> "Problem":
        """With the load, the reserve, the budgets and the limits of lines that these outputs meet."""
        reserve = None if self.reserve is None else np.minimum(self.reserve, self.reserve_held(power))
        uncovered = None if self.uncovered is None else self.missing_cover(power)
        load, budgets = self.load - self.shortfall(power), tuple(budget.eased_for(power) for budget in self.budgets)
        lines = self.lines and self.lines.eased_for(power)
        return replace(self, load=load, reserve=reserve, uncovered=uncovered, budgets=budgets, lines=lines)

    def columns(self, units: Indices) -> "Problem":
        """These alone, in order, with every store among them, and without cost points."""
        keys, losses = ("low", "high", "rise", "fall", "a", "b", "ceiling", "reserve_cap"), self.losses
        tables: dict[str, Any] = {key: getattr(self, key)[..., units] for key in keys}
        B = None if losses.B is None else losses.B[np.ix_(units, units)]
        return replace(
            self,
            **tables,
            curves={},
            losses=LossFormula(B, losses.B0[units], losses.B00),
            stores=self.stores and replace(self.stores, columns=np.searchsorted(units, self.stores.columns)),
            budgets=tuple(budget.columns(units) for budget in self.budgets),
            unserved=len(units) - 1 if self.unserved == units[-1] else None,
            lines=self.lines and self.lines.columns(units),
        )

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
            stores=self.stores and self.stores.part(rows),
            budgets=tuple(budget.part(periods) for budget in self.budgets),
            lines=self.lines and self.lines.part(rows),
        )


def convex_part(B: Array) -> Array:
    """B without its negative eigenvalues."""
    values, vectors = np.linalg.eigh(B)
    return B if values[0] >= 0 else np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)
