"""What each unit would do alone at given prices: a dynamic program over its starts and stops, for all units at once.

It keeps the least times, the start costs, the ramps from the initial output, and those at either end of a run. Other
ramps count only at their multipliers. It guides the search and proves nothing: the checker has a program of its own.

A budget counts at its price and its tangent, a line at its price, and the stores are planned by `store_planning`.
"""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask, shifted
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.commitment.fleet import Fleet
from dispatchdesk.solvers.search.commitment.store_planning import StorePlanner

_BARRED = 1e8
_HISTORY = -1
"""Stands for the start or the stop that lies before the first period."""


@dataclass(frozen=True, eq=False)
class Plan:
    running: Mask
    power: Array
    reserve: Array
    cost: Array
    """Of each unit, with its starts and stops and what it pays the lines, less a share of what they are worth."""
    bound: float
    """About the lower bound that the prices give."""
    stored: Array | None
    """The multipliers of the stores' levels that go best with the prices."""


@dataclass(frozen=True, eq=False)
class _Limits:
    low: Array
    high: Array
    ceiling: Array


def _wanted(outputs: Array, slopes: Array, price: Array) -> Array:
    wanted = np.broadcast_to(outputs[0], price.shape)
    for slope, end in zip(slopes, outputs[1:], strict=True):
        wanted = np.where(price > slope, end, wanted)
    return wanted


def tangent_points(problem: Problem, prices: Solution) -> Array:
    """Where the budgets are linearised. A unit that is off there could only run within its limits."""
    return np.asarray(prices.power.clip(problem.low, problem.high))


class _Market:
    """What a running unit earns in each period."""

    def __init__(
        self, fleet: Fleet, lines: tuple[Array, Array, Array], prices: Solution, factors: Array | float
    ) -> None:
        problem, (self._outputs, self._slopes, self._intercepts) = fleet.problem, lines
        cover = np.zeros((len(prices.price), 1)) if prices.cover is None else prices.cover
        self.energy = factors * prices.price[:, None] * problem.losses.delivered(prices.power) - cover - fleet.swing
        self.tolls, self.worth_of_lines = np.zeros(1), 0.0
        if problem.lines and prices.lines is not None:
            self.tolls, self.worth_of_lines = problem.lines.charges(prices.lines), problem.lines.worth(prices.lines)
            self.energy -= self.tolls
        self.reserve = prices.reserve_price[:, None] + cover.sum(axis=1, keepdims=True) - cover
        self.budgets, self._for_running = problem.priced(None, prices.budgets).budgets, np.zeros(1)
        if self.budgets:
            for_output, self._for_running = replace(problem, budgets=self.budgets).budget_charges(
                tangent_points(problem, prices)
            )
            self.energy -= for_output
        self._cap = problem.reserve_cap
        self._reach = np.zeros_like(prices.ramp) if prices.reach is None else prices.reach
        self._ramp = prices.ramp + self._reach
        self._has_ramps = bool(self._ramp.any() or self._reach.any())
        rise, fall = (np.where(np.isfinite(limit), limit, 0) for limit in (problem.rise, problem.fall))
        self._allowance = (np.maximum(prices.ramp, 0) + self._reach) * rise + np.maximum(-prices.ramp, 0) * fall
        self._usual = (
            _wanted(self._outputs, self._slopes, self.energy),
            _wanted(self._outputs, self._slopes, self.energy - self.reserve),
        )

    def best(self, limits: _Limits, is_first: Mask | bool, is_last: Mask | bool) -> tuple[Array, Array, Array, Array]:
        """The output, the reserve, their cost, and that cost less what they earn."""
        energy, reserve_price, (alone, with_reserve) = self.energy, self.reserve, self._usual
        allowance = -self._for_running
        if self._has_ramps:
            follows, goes_on = np.logical_not(is_first), np.logical_not(is_last)
            energy = energy - self._ramp * follows + shifted(self._ramp, -1) * goes_on
            reserve_price = np.maximum(reserve_price - self._reach * follows, 0)
            alone, with_reserve = (
                _wanted(self._outputs, self._slopes, energy),
                _wanted(self._outputs, self._slopes, energy - reserve_price),
            )
            allowance = allowance + self._allowance * follows
        knee = limits.ceiling - self._cap
        power = np.maximum(np.minimum(np.minimum(np.maximum(knee, with_reserve), alone), limits.high), limits.low)
        reserve = np.maximum(np.minimum(limits.ceiling - power, self._cap), 0)
        cost = self._slopes[0] * power + self._intercepts[0]
        for slope, intercept in zip(self._slopes[1:], self._intercepts[1:], strict=True):
            np.maximum(cost, slope * power + intercept, out=cost)
        return power, reserve, cost, cost - energy * power - reserve_price * reserve - allowance

    def loss(self, limits: _Limits, is_first: bool = False, is_last: bool = False) -> Array:
        return np.asarray(self.best(limits, is_first, is_last)[3] + _BARRED * (limits.high < limits.low - 1e-9))


class SelfPlanner:
    def __init__(self, fleet: Fleet, curves: list[Curve]) -> None:
        self._fleet, problem = fleet, fleet.problem
        outputs, slopes = Curve.padded(curves)
        heights = np.array(
            [np.interp(row, curve.outputs, curve.costs) for row, curve in zip(outputs, curves, strict=True)]
        )
        intercepts = heights[:, :-1] - slopes * outputs[:, :-1]
        self._lines = (
            np.ascontiguousarray(outputs.T),
            np.ascontiguousarray(slopes.T),
            np.ascontiguousarray(intercepts.T),
        )
        self._stores = problem.stores and StorePlanner(problem, problem.stores)
        self._after_start = fleet.start_max, shifted(fleet.start_max, 1) + fleet.up
        self._before_stop = shifted(fleet.stop_max, -1), shifted(fleet.stop_max, -2) + fleet.down
        period = np.arange(len(problem.load))[:, None]
        up, down = (np.where(period > 0, ramp, 0) * period for ramp in (fleet.up, fleet.down))
        self._from_initial = np.maximum(problem.low, problem.low[0] - down), problem.high[0] + up

    def _limits(
        self, rising: Array | float = np.inf, falling: Array | float = np.inf, last: Array | float = np.inf
    ) -> _Limits:
        problem = self._fleet.problem
        reach = np.minimum(rising, last)
        ceiling = np.minimum(problem.ceiling, reach) if problem.reserve_within_ramps else problem.ceiling
        return _Limits(problem.low, np.minimum(problem.high, np.minimum(reach, falling)), ceiling)

    def runs(self, prices: Solution, factors: Array | float) -> Mask:
        """Each unit sees the price of energy times its factor."""
        return self._cheapest_runs(_Market(self._fleet, self._lines, prices, factors))

    def plan(self, prices: Solution) -> Plan:
        """`prices.power` is where the losses are linearised. Only one thread at a time may call it."""
        fleet, market = self._fleet, _Market(self._fleet, self._lines, prices, 1.0)
        running = self._cheapest_runs(market)
        before = fleet.before(running)
        is_first, is_last = running & ~before, shifted(before & ~running, -1)
        is_last[-1] = False
        is_initial = np.logical_and.accumulate(running & before)
        rising = np.select(
            [is_first, shifted(is_first, 1) & before, is_initial], [*self._after_start, self._from_initial[1]], np.inf
        )
        falling = np.where(shifted(is_last, -1), self._before_stop[1], np.inf)
        falling[-1] = np.inf
        limits = self._limits(rising, falling, np.where(is_last, self._before_stop[0], np.inf))
        limits = _Limits(np.where(is_initial, self._from_initial[0], limits.low), limits.high, limits.ceiling)
        power, reserve, cost, loss = (table * running for table in market.best(limits, is_first, is_last))
        problem, switching, around = fleet.problem, fleet.switching_costs(running), prices.power
        demand = problem.shortfall(around) + (problem.losses.delivered(around) * around).sum(axis=1)
        paid = prices.price @ demand + (0 if problem.reserve is None else prices.reserve_price @ problem.reserve)
        paid -= sum(own.price * (own.most if own.price > 0 else own.least) for own in market.budgets if own.price)
        cost, stored = cost + fleet.swing * power, None
        if self._stores:
            own, reserve_price = problem.is_store, np.broadcast_to(market.reserve, power.shape)
            power[:, own], reserve[:, own], cost[:, own], stored = vars(
                self._stores.plan(market.energy, reserve_price)
            ).values()
            loss[:, own] = (cost - market.energy * power - reserve_price * reserve)[:, own]
        bound = float(paid + loss.sum() + switching.sum() - market.worth_of_lines)
        cost += market.tolls * power - market.worth_of_lines / cost.size
        return Plan(running, power, reserve, cost.sum(axis=0) + switching, bound, stored)

    def _cheapest_runs(self, market: _Market) -> Mask:
        fleet, (first, second), (last, last_but_one) = self._fleet, self._after_start, self._before_stop
        usual, barred = market.loss(self._limits()), _BARRED * ~fleet.may_run
        from_initial = self._limits(self._from_initial[1])
        initial = market.loss(_Limits(self._from_initial[0], from_initial.high, from_initial.ceiling))
        # A start or a stop is charged what its ramp costs the periods beside it, as if the run were long.
        is_long = fleet.min_up > 1
        at_start = market.loss(self._limits(first), is_first=True) - usual
        at_start[:-1] += (market.loss(self._limits(second)) - usual)[1:]
        at_stop = market.loss(self._limits(last=last), is_last=True) - usual
        at_stop[1:] += (market.loss(self._limits(falling=last_but_one)) - usual)[:-1] * is_long
        alone = market.loss(self._limits(first, last=last), is_first=True, is_last=True) + barred + _BARRED * is_long
        return _shortest_path(fleet, usual + barred, initial + barred, at_start, at_stop, alone)


def _shortest_path(fleet: Fleet, usual: Array, initial: Array, at_start: Array, at_stop: Array, alone: Array) -> Mask:
    """A stop in the period after the last ends every run, free of charge. `alone` is the cost of a one-period run."""
    periods, count = usual.shape
    units, zeros = np.arange(count), np.zeros((1, count))
    on, on_initially, off = (
        np.vstack([zeros, table.cumsum(axis=0)]) for table in (usual, initial, _BARRED * fleet.must_run)
    )
    on_initially += _BARRED * ~(fleet.was_running | fleet.is_free)
    never_on = _BARRED * fleet.was_running
    waiting = fleet.start_cost + _BARRED * (np.arange(periods + 1)[:, None] < fleet.min_down)
    is_cut = np.vstack([~fleet.online, np.ones((1, count), dtype=bool)])
    stopping = np.where(is_cut, 0, fleet.stop_cost + np.vstack([zeros, at_stop]))

    # `stopped[t]` is the least cost before a stop at t, less `off[t]`. `best_start` is a running minimum.
    stopped, started = np.empty((periods + 1, count)), np.empty((periods, count))
    best_start, best_start_at = np.full((periods + 1, count), np.inf), np.zeros((periods + 1, count), dtype=np.intp)
    began, rested = np.empty((periods + 1, count), dtype=np.intp), np.empty((periods, count), dtype=np.intp)
    for t in range(periods + 1):
        latest = np.where(is_cut[t], t, np.maximum(t + 1 - fleet.min_up, 0))
        cost, start = best_start[latest, units] + on[t] + stopping[t], best_start_at[latest, units]
        others = [(on_initially[t] + stopping[t] + _BARRED * (fleet.is_free & (t == 0)), _HISTORY)]
        if t:
            others.append((started[t - 1] + alone[t - 1] + fleet.stop_cost * ~is_cut[t], t - 1))
        for other, other_start in others:
            cost, start = np.minimum(cost, other), np.where(other < cost, other_start, start)
        stopped[t], began[t] = cost - off[t], start
        if t == periods:
            break
        ways = np.vstack(
            [never_on + fleet.first_start_cost[t] + _BARRED * (fleet.is_free & (t == 0)), stopped[:t] + waiting[t:0:-1]]
        )
        rested[t] = ways.argmin(axis=0) - 1
        started[t] = ways[rested[t] + 1, units] + off[t]
        value = started[t] + at_start[t] - on[t]
        best_start_at[t + 1] = np.where(value < best_start[t], t, best_start_at[t])
        best_start[t + 1] = np.minimum(value, best_start[t])
    return _traced(np.vstack([never_on, stopped]).argmin(axis=0) - 1, began, rested)


def _traced(stop: Indices, began: Indices, rested: Indices) -> Mask:
    """Backwards from each unit's last stop."""
    changes = np.zeros(began.shape, dtype=np.intp)
    units = np.flatnonzero(stop != _HISTORY)
    stop = stop[units]
    while units.size:
        start = began[stop, units]
        changes[stop, units] -= 1
        changes[np.maximum(start, 0), units] += 1
        units, start = units[start != _HISTORY], start[start != _HISTORY]
        stop = rested[start, units]
        units, stop = units[stop != _HISTORY], stop[stop != _HISTORY]
    return np.asarray(changes.cumsum(axis=0)[:-1] > 0)
