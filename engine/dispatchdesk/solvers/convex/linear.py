"""The dispatch as a linear program on HiGHS: exact for linear costs without B, and otherwise near a solution."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.polish import ramp_window
from dispatchdesk.solvers.convex.prices import LOAD, RESERVE, Prices
from dispatchdesk.solvers.model import constraints
from dispatchdesk.solvers.model.problem import Problem, Solution
from dispatchdesk.solvers.model.program import Program

# The step is well above HiGHS's tolerance, and the outputs have room to move a thousand times as far.
_STEP, _ROOM = 2e-6, 2e-3
# A long horizon is probed in stretches, each with this many periods on either side that may move too.
_STRETCH, _MARGIN = 96, 48


def is_linear(problem: Problem) -> bool:
    return problem.losses.B is None and not problem.a.any()


class _Linearised:
    def __init__(self, problem: Problem, around: Array) -> None:
        program = Program()
        self._power = program.variables(around.shape, problem.low, problem.high, 2 * problem.a * around + problem.b)
        self.rules = constraints.dispatch_rules(program, problem, self._power, around)
        constraints.convex_costs(program, problem, self._power, problem.curves)
        self.program, self._problem = program.linear(), problem
        self.asked = np.array([self.rules.balance] + ([] if self.rules.reserve is None else [self.rules.reserve]))
        self.highs = Highs(self.program, kept_rows=self.asked.ravel())
        self.highs.set_options(primal_feasibility_tolerance=1e-9)

    def solution(self) -> Solution:
        power = self.highs.values()[self._power].clip(self._problem.low, self._problem.high)
        return self.rules.solution(power, self.highs.row_prices())

    def price_after(self, row: int, step: float, monitor: Monitor) -> float | None:
        low, high = self.program.row_low[row], self.program.row_high[row]
        self.highs.limit_row(row, low + step, high + step)
        price = float(self.highs.row_prices()[row]) if self.highs.solve_linear(monitor.checkpoint) else None
        self.highs.limit_row(row, low, high)
        return price


def solve_linear(problem: Problem, monitor: Monitor) -> Solution | None:
    model = _Linearised(problem, np.zeros(problem.low.shape))
    return model.solution() if model.highs.solve_linear(monitor.checkpoint) else None


def probed_prices(problem: Problem, solution: Solution, monitor: Monitor) -> Prices:
    """The multipliers after a tiny step in each load and reserve, which are those of the side that it goes to."""
    power, periods = solution.power, len(problem.load)
    values = np.array([solution.price, np.maximum(solution.reserve_price, 0)])
    prices = Prices(values, np.zeros(values.shape, dtype=bool))
    is_open = _may_have_two_sides(problem, power)
    near = replace(problem, low=np.maximum(problem.low, power - _ROOM), high=np.minimum(problem.high, power + _ROOM))
    # The solution's own rounding must not be taken for a step.
    near = near.serving_only(power)
    stretch = periods if problem.is_cyclic or periods <= _STRETCH + 2 * _MARGIN else _STRETCH
    for first in range(0, periods, stretch):
        asked = np.argwhere(is_open[:, first : first + stretch]).tolist()
        if not asked:
            continue
        part = range(max(first - _MARGIN, 0), min(first + stretch + _MARGIN, periods))
        model = _Linearised(near.part(part), power[part])
        model.highs.solve_linear(monitor.checkpoint)
        for kind, offset in asked:
            row, period = int(model.asked[kind, first + offset - part.start]), first + offset
            if (price := model.price_after(row, _STEP, monitor)) is None:
                prices.is_full[kind, period], price = True, model.price_after(row, -_STEP, monitor)
            values[kind, period] = values[kind, period] if price is None else price
    return prices


def _may_have_two_sides(problem: Problem, power: Array) -> Mask:
    """As LOAD and RESERVE × periods. Where no reserve binds, one unit that is free to move settles the price."""
    touching = 10 * _STEP
    binds = problem.reserve_held(power) < (0 if problem.reserve is None else problem.reserve) + touching
    is_open = np.zeros((2, len(power)), dtype=bool)
    is_open[RESERVE] = binds
    is_open[LOAD] = binds | np.roll(binds, -1) | (problem.uncovered is not None) | ~_has_free_unit(problem, power)
    return is_open


def _has_free_unit(problem: Problem, power: Array) -> Mask:
    low, high = ramp_window(problem, power)
    is_free = (power > low + 10 * _STEP) & (power < high - 10 * _STEP)
    for index, curve in problem.curves.items():
        is_free[:, index] &= np.abs(power[:, index, None] - curve.outputs).min(axis=1) > 10 * _STEP
    return np.asarray(is_free.any(axis=1))
