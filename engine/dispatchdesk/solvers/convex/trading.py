"""Units with a negative minimum buy from the others, so a case may use far more power than its load shows."""

import numpy as np

from dispatchdesk.case.model import Case
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.scaling import build_problem

# Trade up to this many times the need leaves the scale good, and the cut limits well out of reach.
_MODEST = 10.0


def sized_problem(case: Case, monitor: Monitor) -> Problem:
    """The problem, at a scale that holds whatever trade pays."""
    problem = build_problem(case)
    while _most_trade(problem) > _MODEST * problem.scale.need:
        from dispatchdesk.solvers.convex.imbalance import least_imbalance, solve_quietly

        smooth = problem.smoothed()
        solution = solve_quietly(smooth, monitor) or solve_quietly(
            smooth.serving_only(least_imbalance(smooth, monitor).power), monitor
        )
        largest = float(np.abs(solution.power).max()) if solution else 0.0
        if largest <= _MODEST * problem.scale.need:
            break
        problem = build_problem(case, traded=largest * problem.scale.power)
    return problem


def _most_trade(problem: Problem) -> float:
    bought, sold = np.maximum(-problem.low, 0).sum(axis=1), np.maximum(problem.high, 0).sum(axis=1)
    return float(np.minimum(bought, sold).max())
