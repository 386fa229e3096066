"""A lower bound on the cost of every valid schedule, from multipliers and without a solver.

Adding each of balance, ramps and reserve to the cost, times its multiplier, gives the Lagrangian ℒ. No valid schedule
costs less than ℒ there, so none costs less than the least of ℒ over the units' limits. ℒ separates by period, and
within one only the losses couple units. Around the given dispatch P*, with d = P − P*, its quadratic part is
dᵀ(diag a + λB)d, which is at least Σ sᵢdᵢ² for any diag s that lies below that matrix. What is left separates by unit
and is minimised exactly. Where ℒ is not convex, s is negative: the bound is weaker, and still valid.

A bound that falls short is taken again with more care. Rounding in a multiplier counts times the unit's range, which
ruins the bound where that is 1e9: so the limits are narrowed to what the balance implies, and λ is moved a little. And
s is chosen for only those d that keep the balance.

Budgets and lines are priced like costs (`priced_costs`, `priced_lines`), and the stores and unserved load have parts
of their own (`beside_units`). Where units may start and stop, ℒ separates by unit but not by period: see `committed`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask, shifted
from dispatchdesk.results import Evidence, Multipliers
from dispatchdesk.verify.bound.beside_units import PricedBeside
from dispatchdesk.verify.bound.committed import committed_bounds
from dispatchdesk.verify.bound.curvature import along_the_balance, by_eigenvalues
from dispatchdesk.verify.bound.implied_limits import implied_limits, reachable_limits, reserve_ceiling
from dispatchdesk.verify.bound.priced_costs import PricedCosts
from dispatchdesk.verify.bound.priced_lines import PricedLines
from dispatchdesk.verify.bound.reserve_prices import ReservePrices
from dispatchdesk.verify.bound.separable import PaidReserve, Separable
from dispatchdesk.verify.rules import Rules

_NUDGES = (1e-11, -1e-11, 1e-9, -1e-9, 1e-7, -1e-7, 1e-5, -1e-5)
# How far down a unit's own part can be bent is found by bisection, from this share of |λ|·‖B‖ up.
_LEAST_BEND, _BEND_FACTORS = 2.0**-8, 2.0 ** (8 * 0.5 ** np.arange(8))


def lower_bound(rules: Rules, evidence: Evidence, enough: float = np.inf) -> float:
    """It tries no harder once it has reached `enough`.

    Valve-point terms are never negative and zones only forbid, so leaving both out keeps the bound valid.
    """
    best = -np.inf
    for value in _bounds(rules, evidence, with_costs=True):
        best = max(best, value)
        if best >= enough:
            break
    return best


def gaps_by_period(rules: Rules, evidence: Evidence) -> Array:
    """The money by which each period keeps the bound below the cost of the evidence's own dispatch."""
    lagrangian = _Lagrangian(rules, evidence, *implied_limits(rules), with_costs=True)
    return (lagrangian.at_dispatch() - lagrangian.least_with_care()) * rules.case.period_hours


def proves_impossible(rules: Rules, evidence: Evidence) -> bool:
    """With all costs at zero a valid schedule would cost nothing, so a bound above zero shows that there is none."""
    clearly = rules.tolerance / 2 * rules.case.period_hours
    return any(value > clearly for value in _bounds(rules, evidence, with_costs=False))


def _bounds(rules: Rules, evidence: Evidence, *, with_costs: bool) -> Iterator[float]:
    if rules.may_stop.any():
        return committed_bounds(rules, evidence, with_costs=with_costs)
    saving = evidence.searched.saving if evidence.searched and with_costs else 0
    return (value * rules.case.period_hours - saving for value in _attempts(rules, evidence, with_costs=with_costs))


def _attempts(rules: Rules, evidence: Evidence, *, with_costs: bool) -> Iterator[float]:
    """Valid bounds per hour, the quickest first."""
    multipliers = evidence.multipliers
    plain = _Lagrangian(rules, evidence, *reachable_limits(rules), with_costs=with_costs)
    yield plain.constant + float(plain.least(multipliers.balance).sum())

    low, high = implied_limits(rules)
    narrowed = _Lagrangian(rules, evidence, low, high, with_costs=with_costs)
    yield narrowed.constant + float(narrowed.least_with_care().sum())

    # A cost of nothing leaves no room for rounding, and is proven by no multipliers at all.
    if not evidence.searched:
        none = Multipliers(0 * multipliers.balance, 0 * multipliers.ramp, 0 * multipliers.reserve)
        unpriced = _Lagrangian(rules, replace(evidence, multipliers=none), low, high, with_costs=with_costs)
        yield unpriced.constant + float(unpriced.least(none.balance).sum())


class _Lagrangian:
    """ℒ is `constant` plus a part for each period. The methods give those parts."""

    def __init__(self, rules: Rules, evidence: Evidence, low: Array, high: Array, *, with_costs: bool) -> None:
        dispatch, multipliers = evidence.dispatch.clip(rules.low, rules.high), evidence.multipliers
        reserve = ReservePrices(rules, multipliers, high)
        if evidence.searched:
            # What these periods can save is known from the search, so here they stay as they are.
            stays = evidence.searched.periods[:, None]
            low, high = np.where(stays, dispatch, low), np.where(stays, dispatch, high)
        self._rules, self._price, self._reach = rules, multipliers.balance, np.maximum(high - dispatch, dispatch - low)
        self._shortfall, self._delivered = rules.shortfall(dispatch), rules.losses.delivered(dispatch)

        # Where the output before is known, the reach is a ceiling and needs no price.
        is_linked = np.isfinite(rules.rise) & ~rules.returning
        is_linked[0] &= rules.case.cyclic
        reach = reserve.reach * (is_linked & (rules.rise < rules.high - shifted(rules.low, 1)))
        paid = PaidReserve(np.maximum(reserve.earned - reach, 0), reserve.cap, reserve_ceiling(rules))
        costs = PricedCosts.of(rules.case, multipliers.budgets, with_costs=with_costs)
        lines = PricedLines(rules, multipliers.lines)
        self._beside = PricedBeside(rules, multipliers, reserve, lines.of_stores, with_costs=with_costs)
        self._moving = Separable(costs.lines, dispatch, low, high, paid, rules.online)
        self._staying = Separable(costs.lines, dispatch, dispatch, dispatch, paid, rules.online)

        ramp_limit = np.where(multipliers.ramp > 0, rules.rise, rules.fall)
        limited = np.isfinite(ramp_limit)
        ramp = np.where(limited, multipliers.ramp, 0.0)
        link = ramp + reach
        next_link = shifted(link, -1)
        if not rules.case.cyclic:
            next_link[-1] = 0

        self._a, b, c = costs.a, costs.b + lines.of_units, costs.c
        self._own_slope = 2 * self._a * dispatch + b + link - next_link + reserve.cover
        self.constant = float(
            (((self._a * dispatch + b) * dispatch + c) * rules.online).sum()
            + (link * (dispatch - rules.before(dispatch))).sum()
            - (np.abs(ramp) * np.where(limited, ramp_limit, 0.0)).sum()
            - (reach * np.where(is_linked, rules.rise, 0.0)).sum()
            + (reserve.cover * dispatch).sum()
            + reserve.constant
            + costs.constant
            + lines.constant
        )

    def _slope(self, price: Array) -> Array:
        return np.asarray(self._own_slope - price[:, None] * self._delivered)

    def _apart_from_units(self, price: Array) -> Array:
        return np.asarray(price * self._shortfall + self._beside.least(price))

    def at_dispatch(self) -> Array:
        staying = self._staying.least(self._own_slope, self._a).sum(axis=1)
        return np.asarray(self._apart_from_units(self._price) + staying)

    def least(self, price: Array) -> Array:
        curvatures = by_eigenvalues(self._rules.losses.B, np.asarray(self._reach.any(axis=0)), self._a, price)
        by_choice = [self._moving.least(self._slope(price), curvature).sum(axis=1) for curvature in curvatures]
        return np.asarray(self._apart_from_units(price) + np.max(by_choice, axis=0))

    def least_with_care(self) -> Array:
        """Each period takes whichever choice of λ and s serves it best."""
        price, prices = self._price, [self._price]
        if (is_vast := self._reach > 10 * self._rules.capacity).any():
            prices += [price + nudge * np.maximum(np.abs(price), 1) for nudge in _NUDGES]
            prices.append(self._nearest_break_even(is_vast))
        least: Array = np.max([self.least(choice) for choice in prices], axis=0)
        B, is_open = self._rules.losses.B, self.at_dispatch() - least > 1e-9 * np.abs(price) * self._rules.capacity
        # With anything beside the units, they need not keep the balance among themselves.
        if B is None or not is_open.any() or self._rules.case.storage or self._rules.case.unserved_cost is not None:
            return least
        return np.maximum(least, self._least_in_balance(B, is_open))

    def _nearest_break_even(self, among: Mask) -> Array:
        """The λ at which one of these units gains nothing by moving. One that is vast both ways allows no other."""
        break_even = self._own_slope / np.maximum(self._delivered, 1e-9)
        nearest = np.where(among, np.abs(break_even - self._price[:, None]), np.inf).argmin(axis=1)
        return np.where(among.any(axis=1), break_even[np.arange(len(nearest)), nearest], self._price)

    def _least_in_balance(self, B: Array, periods: Mask) -> Array:
        """A unit that is pressed against a limit can take on some of the downward bend, and still not move."""
        price, slope = self._price, self._slope(self._price)
        floor = self._staying.least(slope, self._a) - 1e-8 * np.abs(price)[:, None] * self._reach
        curvature, slightest = np.zeros_like(slope), -_LEAST_BEND * np.abs(price)[:, None] * np.linalg.norm(B, 2)
        for factor in _BEND_FACTORS:
            trial = factor * np.minimum(curvature, slightest)
            curvature = np.where(self._moving.least(slope, trial) >= floor, trial, curvature)
        tables = (
            np.broadcast_to(self._a, slope.shape),
            price,
            self._delivered,
            self._reach,
            self._shortfall,
            curvature,
        )
        constant = np.full(len(price), -np.inf)
        curvature[periods], constant[periods] = along_the_balance(B, *(table[periods] for table in tables))
        return np.asarray(price * self._shortfall + self._moving.least(slope, curvature).sum(axis=1) + constant)
