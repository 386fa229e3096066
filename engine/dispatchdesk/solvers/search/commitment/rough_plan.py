"""The dispatch as one linear program without starts, minimums, ramps or reserve: a quick guide for what they leave."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import LossFormula
from dispatchdesk.case.model import Case
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.linear import solve_linear
from dispatchdesk.solvers.model.allowances import Allowance
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.valves.landscape import Landscape


def rough_plan(rough: Problem, monitor: Monitor) -> Solution | None:
    """It misses the load where it must."""
    return solve_linear(rough, monitor, np.full(len(rough.load), 10 * max(float(np.abs(rough.b).max()), 1.0)))


def rough_problem(case: Case, problem: Problem) -> Problem:
    """Each unit gives any output at its average cost, and uses the budgets at its average rate."""
    landscape, (least, most) = Landscape(case, problem), problem.usable_limits()
    may_stop = np.array([unit.commitment is not None for unit in case.units])
    bottom, top = least * ~may_stop, np.maximum(most, least + 1e-6)
    rise = landscape.costs(top) + may_stop * landscape.no_load_cost - landscape.costs(bottom) * ~may_stop
    typical, no_limit = problem.even_loading(), np.full(problem.low.shape, np.inf)

    def straight(budget: Allowance) -> Allowance:
        low, high, stops = bottom[budget.cells], top[budget.cells], may_stop[budget.units]
        slope = (budget.rates(high) - budget.rates(low) * ~stops) / (high - low)
        at_zero = (budget.rates(low) - slope * low) * ~stops
        return replace(budget, a=0 * slope, b=slope, c=at_zero, curves={}, valves=0 * budget.valves)

    losses = LossFormula(None, problem.losses.B0, problem.losses.B00)
    return replace(
        problem,
        load=problem.load + problem.losses(typical) - losses(typical),
        low=problem.low * ~may_stop,
        rise=no_limit,
        fall=no_limit,
        a=np.zeros(top.shape),
        b=rise / (top - bottom) * ~problem.is_store,
        curves={},
        losses=losses,
        reserve=None,
        uncovered=None,
        budgets=tuple(map(straight, problem.budgets)),
    )
