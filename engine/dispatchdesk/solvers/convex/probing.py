"""One-sided prices by trial: the multipliers after a tiny step are those of the side that it goes to."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.linear import Linearised
from dispatchdesk.solvers.convex.polish import ramp_window
from dispatchdesk.solvers.convex.prices import LOAD, RESERVE, Prices
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import NO_ROW
from dispatchdesk.solvers.model.solution import Solution

# The step is well above HiGHS's tolerance, and the outputs have room to move a thousand times as far.
_STEP, _ROOM = 2e-6, 2e-3
# A long horizon is probed in stretches, each with this many periods on either side that may move too.
_STRETCH, _MARGIN = 96, 48


def probed_prices(problem: Problem, solution: Solution, monitor: Monitor) -> Prices:
    """A budget that no stretch holds whole keeps its multiplier."""
    power, periods = solution.power, len(problem.load)
    values = np.array([solution.price, np.maximum(solution.reserve_price, 0)])
    stored, budgets = (None if own is None else own.copy() for own in (solution.stored, solution.budgets))
    prices = Prices(values, np.zeros(values.shape, dtype=bool), stored, budgets)
    is_open = _may_have_two_sides(problem, power)
    near = replace(problem, low=np.maximum(problem.low, power - _ROOM), high=np.minimum(problem.high, power + _ROOM))
    # The solution's own rounding must not be taken for a step.
    near = near.serving_only(power).priced(stored, budgets)
    stretch = periods if problem.is_cyclic or periods <= _STRETCH + 2 * _MARGIN else _STRETCH
    for first in range(0, periods, stretch):
        asked = np.argwhere(is_open[:, first : first + stretch]).tolist()
        if not asked and not problem.shares_energy:
            continue
        part = range(max(first - _MARGIN, 0), min(first + stretch + _MARGIN, periods))
        probe = _Probe(near.part(part), power[part], monitor)
        if not probe.is_solved:
            continue
        for kind, offset in asked:
            period = first + offset
            rows = probe.demands[kind, period - part.start, None]
            if (price := probe.prices_after(rows, _STEP)) is None:
                prices.is_full[kind, period], price = True, probe.prices_after(rows, -_STEP)
            values[kind, period] = values[kind, period] if price is None else price[0]
        if stored is not None:
            probe.value_stores(stored[first : first + stretch], first - part.start)
        if budgets is not None:
            probe.value_budgets(budgets)
    return prices


class _Probe:
    def __init__(self, problem: Problem, power: Array, monitor: Monitor) -> None:
        model = Linearised(problem, power)
        self._rules, self._program, self._monitor = model.rules, model.program.linear(), monitor
        self.demands = np.array([model.rules.balance] + ([] if model.rules.reserve is None else [model.rules.reserve]))
        carried = model.rules.stores.carried.ravel() if model.rules.stores else self.demands[0]
        budgets = model.rules.budgets[model.rules.budgets != NO_ROW]
        self._highs = model.solver(np.concatenate([self.demands.ravel(), carried, budgets]))
        self.is_solved = self._highs.solve_linear(monitor.checkpoint)

    def prices_after(self, rows: Indices, step: float) -> Array | None:
        self._shift(rows, step)
        prices = self._highs.row_prices()[rows] if self._highs.solve_linear(self._monitor.checkpoint) else None
        self._shift(rows, 0.0)
        return prices

    def _shift(self, rows: Indices, step: float) -> None:
        for row in rows.tolist():
            self._highs.limit_row(row, self._program.row_low[row] + step, self._program.row_high[row] + step)

    def value_stores(self, values: Array, first: int) -> None:
        """All of a store's periods take the step at once, since more energy in one never adds worth in another."""
        assert self._rules.stores is not None
        for store, rows in enumerate(self._rules.stores.carried.T):
            if (prices := self.prices_after(rows, _STEP / 4)) is not None:
                values[:, store] = -prices[first : first + len(values)]

    def value_budgets(self, values: Array) -> None:
        for number, row in enumerate(self._rules.budgets[:, None]):
            for step in (_STEP, -_STEP) if row != NO_ROW else ():
                if (prices := self.prices_after(row, step)) is not None:
                    values[number] = -prices[0]
                    break


def _may_have_two_sides(problem: Problem, power: Array) -> Mask:
    """As LOAD and RESERVE × periods. Where no reserve binds, one unit that is free to move settles the price."""
    touching = 10 * _STEP
    binds = problem.reserve_held(power) < (0 if problem.reserve is None else problem.reserve) + touching
    binds &= problem.reserve is not None
    is_open = np.zeros((2, len(power)), dtype=bool)
    is_open[RESERVE] = binds
    is_open[LOAD] = binds | np.roll(binds, -1) | (problem.uncovered is not None) | ~_has_free_unit(problem, power)
    return is_open


def _has_free_unit(problem: Problem, power: Array) -> Mask:
    """One whose cost hangs on no other multiplier."""
    low, high = ramp_window(problem, power)
    is_free = (power > low + 10 * _STEP) & (power < high - 10 * _STEP) & ~problem.is_store
    for index, curve in problem.curves.items():
        is_free[:, index] &= np.abs(power[:, index, None] - curve.outputs).min(axis=1) > 10 * _STEP
    for budget in problem.budgets:
        is_free[budget.cells] &= budget.least + 10 * _STEP < budget.used(power) < budget.most - 10 * _STEP
    return np.asarray(is_free.any(axis=1))
