"""A lower bound on the cost of every valid schedule, from multipliers and without a solver.

Adding each of balance, ramps and reserve to the cost, times its multiplier, gives the Lagrangian ℒ. No valid schedule
costs less than ℒ there, so none costs less than the least of ℒ over the units' limits. ℒ separates by period, and
within one only the losses couple units. Around the given dispatch P*, with d = P − P*, its quadratic part is
dᵀ(diag a + λB)d, which is at least Σ sᵢdᵢ² for any diag s that lies below that matrix. What is left separates by unit
and is minimised exactly. Where ℒ is not convex, s is negative: the bound is weaker, and still valid.

Rounding in a multiplier counts times the unit's range, which ruins the bound where that is 1e9. So a bound that falls
short is taken again over the limits that the balance implies, and with the multipliers moved a little.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dispatchdesk.case.curves import Array, Mask, quadratic_terms, shifted
from dispatchdesk.results import Evidence, Multipliers
from dispatchdesk.verify.implied import implied_limits, reachable_limits
from dispatchdesk.verify.rules import Rules

_EIGENVALUE_SAMPLES = 9
_NUDGES = (1e-11, -1e-11, 1e-9, -1e-9, 1e-7, -1e-7, 1e-5, -1e-5)


def lower_bound(rules: Rules, evidence: Evidence, enough: float = np.inf) -> float:
    """It tries no harder once it has reached `enough`.

    Valve-point terms are never negative and zones only forbid, so leaving both out keeps the bound valid.
    """
    best = -np.inf
    for value in _attempts(rules, evidence, with_costs=True):
        best = max(best, value * rules.case.period_hours - (evidence.searched.saving if evidence.searched else 0))
        if best >= enough:
            break
    return best


def proves_impossible(rules: Rules, evidence: Evidence) -> bool:
    """With all costs at zero a valid schedule would cost nothing, so a bound above zero shows that there is none."""
    return any(value > rules.tolerance / 2 for value in _attempts(rules, evidence, with_costs=False))


def _attempts(rules: Rules, evidence: Evidence, *, with_costs: bool) -> Iterator[float]:
    """Valid bounds per hour, the quickest first."""
    multipliers = evidence.multipliers
    low, high = reachable_limits(rules)
    yield _Lagrangian(rules, evidence, low, high, with_costs).least([multipliers.balance])

    low, high = implied_limits(rules, low, high)
    lagrangian, prices = _Lagrangian(rules, evidence, low, high, with_costs), [multipliers.balance]
    if (is_vast := high - low > 10 * rules.capacity).any():
        prices += [multipliers.balance + nudge * np.maximum(np.abs(multipliers.balance), 1) for nudge in _NUDGES]
        prices.append(lagrangian.nearest_break_even(multipliers.balance, is_vast))
    yield lagrangian.least(prices)

    # A cost of nothing leaves no room for rounding, and is proven by no multipliers at all.
    if not evidence.searched:
        none = Multipliers(0 * multipliers.balance, 0 * multipliers.ramp, 0 * multipliers.reserve)
        yield _Lagrangian(rules, replace(evidence, multipliers=none), low, high, with_costs).least([none.balance])


class _Lagrangian:
    def __init__(self, rules: Rules, evidence: Evidence, low: Array, high: Array, with_costs: bool) -> None:
        self._rules, self._dispatch = rules, evidence.dispatch
        dispatch, multipliers = evidence.dispatch, evidence.multipliers
        if evidence.searched:
            # What these periods can save is known from the search, so here they stay as they are.
            stays = evidence.searched.periods[:, None]
            low, high = np.where(stays, dispatch, low), np.where(stays, dispatch, high)
        reserve_price = np.maximum(multipliers.reserve, 0)
        self._separable = _Separable(rules, dispatch, low, high, reserve_price[:, None], with_costs)
        self._movable = np.asarray(((high > low) | (dispatch != low)).any(axis=0))

        ramp_limit = np.where(multipliers.ramp > 0, rules.rise, rules.fall)
        limited = np.isfinite(ramp_limit)
        ramp = np.where(limited, multipliers.ramp, 0.0)
        next_ramp = shifted(ramp, -1)
        if not rules.case.cyclic:
            next_ramp[-1] = 0

        self._a, b, c = (terms * with_costs for terms in quadratic_terms(rules.case))
        self._slope = 2 * self._a * dispatch + b + ramp - next_ramp
        self._without_balance = float(
            (((self._a * dispatch + b) * dispatch + c) * rules.online).sum()
            + (ramp * (dispatch - rules.before(dispatch))).sum()
            - (np.abs(ramp) * np.where(limited, ramp_limit, 0.0)).sum()
            + reserve_price @ rules.reserve
        )

    def nearest_break_even(self, price: Array, among: Mask) -> Array:
        """The λ at which one of these units gains nothing by moving. One that is vast both ways allows no other."""
        break_even = self._slope / np.maximum(self._rules.losses.delivered(self._dispatch), 1e-9)
        nearest = np.where(among, np.abs(break_even - price[:, None]), np.inf).argmin(axis=1)
        return np.where(among.any(axis=1), break_even[np.arange(len(price)), nearest], price)

    def least(self, prices: list[Array]) -> float:
        """Each period takes whichever of the choices of λ, and of s, serves it best."""
        rules, dispatch = self._rules, self._dispatch
        shortfall, delivered = rules.shortfall(dispatch), rules.losses.delivered(dispatch)
        by_period = [
            price * shortfall + self._separable.least(self._slope - price[:, None] * delivered, curvature)
            for price in prices
            for curvature in _curvatures(rules.losses.B, self._movable, self._a, price)
        ]
        return self._without_balance + float(np.max(by_period, axis=0).sum())


def _curvatures(B: Array | None, movable: Mask, a: Array, price: Array) -> list[Array]:
    """Choices of s, each valid in every period. A unit that is fixed, or causes no losses, keeps its own a."""
    if B is None or not (lossy := movable & B[movable].any(axis=0)).any():
        return [a]
    B = B[np.ix_(lossy, lossy)]
    eigenvalues = np.linalg.eigvalsh(B)
    # The zero of a singular B comes out a rounding error to either side.
    eigenvalues[np.abs(eigenvalues) < 1e-14 * np.abs(eigenvalues).max()] = 0
    shift = np.minimum(price * eigenvalues[0], price * eigenvalues[-1])[:, None]
    choices = [a + shift * lossy]
    if choices[0].min() < 0:
        # The least eigenvalue is concave in λ, so interpolating between samples stays below it.
        few = len(price) <= 200
        samples = np.unique(price if few else np.quantile(price, np.linspace(0, 1, _EIGENVALUE_SAMPLES)))
        least = [np.linalg.eigvalsh(np.diag(a[lossy]) + sample * B)[0] for sample in samples]
        choices.append(np.where(lossy, np.interp(price, samples, least)[:, None], a))
    return choices


class _Separable:
    """For each unit and period: slope·d + s·d² + the cost points' line − the reserve price × the reserve held."""

    def __init__(
        self, rules: Rules, dispatch: Array, low: Array, high: Array, reserve_price: Array, with_costs: bool
    ) -> None:
        self._rules, self._dispatch, self._reserve_price = rules, dispatch, reserve_price
        self._low, self._high = low, high
        units = enumerate(rules.case.units)
        self._points = {index: np.array(unit.cost_points) for index, unit in units if unit.cost_points and with_costs}

    def least(self, slope: Array, curvature: Array) -> Array:
        """The least sum over the units, for each period."""
        curvature = np.broadcast_to(curvature, slope.shape)
        least = self._least_between(slice(None), self._low, self._high, slope, curvature)
        for index, points in self._points.items():
            unit = slice(index, index + 1)
            low, high, power = self._low[:, unit], self._high[:, unit], self._dispatch[:, unit]
            best = np.full_like(low, np.inf)
            pieces = list(pairwise(points)) or [(points[0], points[0] + (1, 0))]
            for number, ((left, left_cost), (right, right_cost)) in enumerate(pieces, 1):
                line = (right_cost - left_cost) / (right - left)
                start = np.maximum(low, left) if number > 1 else low
                end = np.minimum(high, right) if number < len(pieces) else high
                value = self._least_between(unit, start, end, slope[:, unit] + line, curvature[:, unit])
                best = np.minimum(best, np.where(start <= end, value + left_cost + line * (power - left), np.inf))
            least[:, unit] = np.where(self._rules.online[:, unit], best, 0.0)
        return np.asarray(least.sum(axis=1))

    def _least_between(self, units: slice, low: Array, high: Array, slope: Array, curvature: Array) -> Array:
        rules, power = self._rules, self._dispatch[:, units]
        if not self._reserve_price.any():
            return _least_parabola(slope, curvature, low - power, high - power)
        # The reserve held is the cap below the knee, and the headroom above it. No unit need hold more than is asked.
        ceiling, price = rules.high[:, units], self._reserve_price
        cap = np.minimum(np.minimum(rules.reserve_cap[units], ceiling - rules.low[:, units]), rules.reserve[:, None])
        knee = ceiling - cap
        split = np.clip(knee, low, high) - power
        below = _least_parabola(slope, curvature, low - power, split) - price * cap
        above = _least_parabola(slope + price, curvature, split, high - power) - price * (ceiling - power)
        return np.where(knee <= low, above, np.where(knee >= high, below, np.minimum(below, above)))


def _least_parabola(slope: Array, curvature: Array, start: Array, end: Array) -> Array:
    cheaper_end = np.where(slope + curvature * (start + end) > 0, start, end)
    with np.errstate(over="ignore"):
        vertex = np.divide(-slope, 2 * curvature, out=cheaper_end, where=curvature > 0)
    step = np.clip(vertex, start, end)
    return np.asarray((slope + curvature * step) * step)
