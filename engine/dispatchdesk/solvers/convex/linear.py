"""The dispatch as a linear program on HiGHS: exact for linear costs without B, and otherwise near a solution."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.model import constraints
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import Program
from dispatchdesk.solvers.model.solution import Solution

# In typical prices: it decides between schedules that cost the same, and between no others.
_PREFERENCE = 1e-5
# In units × periods. Beyond the first, only stores that may cycle for nothing are tidied. Beyond the second, outputs
# that rest on a limit or a corner stay there.
_SMALL, _QUICK = 2_000, 20_000
_RESTING = 1e-7


def is_linear(problem: Problem) -> bool:
    return not _is_curved(problem).any()


def _is_curved(problem: Problem) -> Mask:
    """For each unit."""
    is_curved = np.asarray(problem.a.any(axis=0) | (problem.losses.B is not None and problem.losses.B.any(axis=0)))
    for budget in problem.budgets:
        is_curved[budget.units] |= budget.a.any(axis=0)
    return is_curved


class Linearised:
    def __init__(self, problem: Problem, around: Array, imbalance_penalty: Array | None = None) -> None:
        self._problem, self.program = problem, Program()
        costs = 2 * problem.a * around + problem.b
        self._power = self.program.variables(around.shape, problem.low, problem.high, costs)
        self.rules = constraints.dispatch_rules(self.program, problem, self._power, around, imbalance_penalty)
        constraints.convex_costs(self.program, problem, self._power, problem.curves)

    def solver(self, kept_rows: Indices | None = None) -> Highs:
        highs = Highs(self.program.linear(), kept_rows=self.rules.balance if kept_rows is None else kept_rows)
        highs.set_options(primal_feasibility_tolerance=1e-9)
        return highs

    def solved(self, highs: Highs, monitor: Monitor) -> Solution | None:
        if not self.rules.solve_linear(highs, monitor.checkpoint):
            return None
        values = highs.values()
        power = values[self._power].clip(self._problem.low, self._problem.high)
        return self.rules.solution(power, highs.row_prices(), values)


def solve_linear(problem: Problem, monitor: Monitor, imbalance_penalty: Array | None = None) -> Solution | None:
    model = Linearised(problem, np.zeros(problem.low.shape), imbalance_penalty)
    return model.solved(model.solver(), monitor)


def with_least_cycling(problem: Problem, solution: Solution, monitor: Monitor) -> Solution:
    """Of the schedules that cost the same, one in which the stores discharge least and stay fullest.

    Where energy is free, as while solar is curtailed, a solver is as content with a store that cycles for nothing.
    """
    stores, power = problem.stores, solution.power
    if stores is None or not (power.size <= _SMALL or _may_cycle_for_nothing(problem, solution)):
        return solution
    stays = _is_curved(problem) | (_rests(problem, power) & ~problem.is_store & (power.size > _QUICK))
    low, high = (np.where(stays, power, limit) for limit in (problem.low, problem.high))
    # The reserve to be kept is that of the solver's own levels, which its net outputs alone may not give.
    as_solved = problem if solution.overlap is None else replace(problem, stores=stores.burning(solution.overlap))
    model = Linearised(replace(as_solved.serving_only(power), low=low, high=high, stores=stores), power)
    assert model.rules.stores is not None
    # Energy kept for the whole horizon earns less than it costs to discharge it, so no cycle pays.
    model.program.add_costs(model.rules.stores.discharge, _PREFERENCE)
    model.program.add_costs(model.rules.stores.level, -_PREFERENCE * stores.discharge_efficiency / (2 * len(power)))
    highs = model.solver()
    highs.set_options(dual_feasibility_tolerance=1e-9)
    tidied, cost = model.solved(highs, monitor), float(problem.costs(power).sum())
    if tidied is None or problem.costs(tidied.power).sum() > cost + 1e-8 * (1 + abs(cost)):
        return solution
    return replace(solution, power=tidied.power, overlap=tidied.overlap)


def _may_cycle_for_nothing(problem: Problem, solution: Solution) -> bool:
    stores = problem.stores
    assert stores is not None
    is_worthless = True if solution.stored is None else solution.stored < _PREFERENCE
    return bool(((problem.low[:, stores.columns] < 0) & (is_worthless | ~stores.is_lossy) & (stores.wear == 0)).any())


def _rests(problem: Problem, power: Array) -> Mask:
    rests = (power < problem.low + _RESTING) | (power > problem.high - _RESTING)
    for index, curve in problem.curves.items():
        rests[:, index] |= np.abs(power[:, index, None] - curve.outputs).min(axis=1) < _RESTING
    return np.asarray(rests)
