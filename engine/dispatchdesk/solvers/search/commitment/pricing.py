"""Prices at which the units' own plans, mixed, meet the load, the reserve and the budgets: column generation on HiGHS.

Units are pooled into groups by cost, and each round adds each group's plan as a column. The prices may move only
within a box around the best so far, which shrinks when a round brings no gain. Those of the lines are given, and stay.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.backends.highs_runner import Highs, LinearProgram
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.commitment.fleet import Fleet
from dispatchdesk.solvers.search.commitment.self_planning import Plan, SelfPlanner, tangent_points

_MOST_GROUPS, _MOST_ROUNDS = 40, 150
_FIRST_BOX, _SHRINK, _GROW = 0.15, 0.75, 1.5
_CLOSE_ENOUGH = 3e-4


@dataclass(frozen=True, eq=False)
class Priced:
    prices: Solution
    plan: Plan
    """At those prices."""
    share_running: Array
    """In the mix of plans."""


class Pricing:
    """No price passes `ceiling`, either way. Where the load cannot be met, they would grow without end."""

    def __init__(self, fleet: Fleet, curves: list[Curve], planner: SelfPlanner, ceiling: float) -> None:
        self._ceiling = ceiling
        self._fleet, self._planner, problem = fleet, planner, fleet.problem
        size = np.minimum(problem.high.max(axis=0), problem.scale.need) + 1e-9
        self._average = (
            np.array([np.interp(top, c.outputs, c.costs) for top, c in zip(size, curves, strict=True)]) / size
        )
        self._average += fleet.swing.mean(axis=0)
        self._order = np.argsort(self._average)
        self._group = np.argsort(self._order) * min(_MOST_GROUPS, len(size)) // len(size)
        self._members = sparse.csr_matrix((np.ones(len(size)), (self._group, np.arange(len(size)))))
        self._reserve = np.zeros(len(problem.load)) if problem.reserve is None else problem.reserve
        if problem.uncovered is not None:
            # A guess that only steers the prices. The tight model has the rule itself.
            self._reserve = np.maximum(
                self._reserve, np.minimum((problem.high * problem.can_trip).max(axis=1), problem.load)
            )

    def _merit_order(self) -> Solution:
        """Prices, and outputs at which to linearise the losses, from average costs at full output."""
        problem, order = self._fleet.problem, self._order
        high = np.maximum(problem.usable_limits()[1] * self._fleet.may_run * ~problem.is_store, 0)[:, order]
        below = high.cumsum(axis=1) - high
        power = np.empty_like(high)
        power[:, order] = np.clip(problem.load[:, None] - below, 0, high)
        last = np.maximum((below < problem.load[:, None]).sum(axis=1) - 1, 0)
        return Solution(power, self._average[order][last], np.zeros_like(power), np.zeros(len(power)))

    def run(self, seconds: float, checkpoint: Callable[[], None], congested: Solution | None = None) -> Priced:
        """`congested` is a rough plan within the lines."""
        problem, deadline, prices = self._fleet.problem, time.perf_counter() + seconds, self._merit_order()
        if congested:
            price = congested.price.clip(-self._ceiling, self._ceiling)
            prices = replace(prices, power=congested.power, price=price, lines=congested.lines)
        delivered = problem.losses.delivered(prices.power)
        demand, limits = (
            problem.shortfall(prices.power) + (delivered * prices.power).sum(axis=1),
            _Limits(problem, prices),
        )
        asked, periods = np.concatenate([demand, self._reserve, limits.asked]), len(demand)
        row_prices = centre = np.concatenate([prices.price, prices.reserve_price, 0 * limits.asked])
        master, plans = _Master(asked, self._members.shape[0], self._ceiling), list[Mask]()
        best, best_value, best_plan, box = prices, -np.inf, None, _FIRST_BOX
        for _ in range(_MOST_ROUNDS):
            plan = self._planner.plan(prices)
            given = np.vstack([plan.power * delivered, plan.reserve, limits.given(plan)])
            value = plan.cost.sum() + row_prices @ (asked - given.sum(axis=1))
            if best_plan is None or value > best_value:
                box = min(box * _GROW, 1.0) if best_plan and master.is_boxed_in else box
                best, best_value, best_plan, centre = prices, value, plan, row_prices
            else:
                box *= _SHRINK
            plans.append(plan.running)
            master.add(self._members @ plan.cost, self._members @ given.T)
            if (moved := master.solve(centre, periods, box, checkpoint)) is None:
                break
            row_prices = np.append(moved[:periods], np.maximum(moved[periods:], 0))
            price, reserve_price, of_limits = np.split(row_prices, [periods, 2 * periods])
            prices = replace(prices, price=price, reserve_price=reserve_price, budgets=limits.by_budget(of_limits))
            if (
                master.cost - best_value < _CLOSE_ENOUGH * abs(best_value) * min(box / 0.01, 1)
                or time.perf_counter() > deadline
            ):
                break
        assert best_plan is not None
        shares = master.shares()[:, self._group]
        mixed = sum(
            (running * share for running, share in zip(plans, shares, strict=True) if share.any()),
            start=np.zeros(delivered.shape),
        )
        return Priced(best, best_plan, mixed)


class _Limits:
    """Each limit of a budget, as a row that asks for at least so much: a most is one on the negative of the use."""

    def __init__(self, problem: Problem, prices: Solution) -> None:
        around = tangent_points(problem, prices)
        self._budgets = [own.smoothed(problem.low, problem.high).linearised(around) for own in problem.budgets]
        limits = np.array([(-own.most, own.least) for own in self._budgets]).reshape(-1, 2)
        self._owner, is_least = np.isfinite(limits).nonzero()
        self._sign, self.asked = 2.0 * is_least - 1, limits[np.isfinite(limits)]

    def given(self, plan: Plan) -> Array:
        """Rows × units."""
        used = np.zeros((len(self._budgets), plan.power.shape[1]))
        for row, own in zip(used, self._budgets, strict=True):
            row[own.units] = (own.rates(plan.power[own.cells]) * plan.running[own.cells]).sum(axis=0)
        return np.asarray(self._sign[:, None] * used[self._owner])

    def by_budget(self, row_prices: Array) -> Array | None:
        return (
            np.bincount(self._owner, -self._sign * row_prices, len(self._budgets)).astype(float)
            if self._budgets
            else None
        )


class _Master:
    """The cheapest mix of each group's plans. What it misses, either way, is traded at the edges of the box."""

    def __init__(self, asked: Array, groups: int, ceiling: float) -> None:
        self._rows, self._groups, self._ceiling, self.is_boxed_in = len(asked), groups, ceiling, False
        trades = sparse.hstack(
            [sparse.eye(self._rows + groups, self._rows), -sparse.eye(self._rows + groups, self._rows)]
        )
        nothing, limits = np.zeros(2 * self._rows), np.append(asked, np.ones(groups))
        program = LinearProgram(nothing, nothing, nothing + np.inf, nothing > 0, trades.tocsr(), limits, limits)
        self._highs = Highs(program, kept_rows=np.arange(len(limits)))
        self._highs.set_options(simplex_strategy=4)

    @property
    def cost(self) -> float:
        return self._highs.cost

    def add(self, costs: Array, given: Array) -> None:
        self._highs.add_variables(costs, sparse.csr_matrix(np.hstack([given, np.eye(self._groups)])))

    def solve(self, middle: Array, periods: int, box: float, checkpoint: Callable[[], None]) -> Array | None:
        """The rows are those of the load, of the reserve, and of the budgets."""
        size = np.abs(middle[:periods]) + 0.2 * np.abs(middle[:periods]).mean() + 1e-3
        width = box * np.concatenate([size, size / 2, middle[2 * periods :] + size.mean()])
        lowest, highest = np.clip([middle - width, middle + width], -self._ceiling, self._ceiling)
        lowest[len(size) :] = np.maximum(lowest[len(size) :], 0)
        self._highs.set_costs(np.arange(2 * self._rows), np.append(highest, -lowest))
        if not self._highs.solve_linear(checkpoint):
            return None
        prices = self._highs.row_prices()[: self._rows]
        self.is_boxed_in = bool((np.abs(prices - middle) > 0.99 * width).any())
        return prices

    def shares(self) -> Array:
        """Rounds × groups."""
        return self._highs.added_values().reshape(-1, self._groups)
