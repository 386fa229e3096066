"""Calling Clarabel. It holds the GIL and cannot be stopped while it sets a problem up, which for a large one takes many
seconds; so those go to a process of their own, which can be ended at any moment."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.backends.worker_process import WorkerFailure, call_in_worker
from dispatchdesk.solvers.contract import SolverFailure

LARGEST_IN_PROCESS = 120_000
_ITERATIONS_PAST_GOOD = 3


@dataclass(frozen=True, eq=False)
class ConeProgram:
    """Minimise ½xᵀHx + cost·x. The first `equalities` rows of matrix·x equal their limits; the others stay below."""

    hessian: Any
    cost: Array
    matrix: Any
    limits: Array
    equalities: int


def solve_with_clarabel(program: ConeProgram, must_stop: Callable[[], bool]) -> tuple[Array, Array] | None:
    """x and the rows' multipliers; None if there is no solution, or if it was stopped."""
    if program.hessian.nnz + program.matrix.nnz <= LARGEST_IN_PROCESS:
        return _solve(program, must_stop)
    try:
        return call_in_worker(partial(_solve, program), must_stop)
    except WorkerFailure as failure:
        raise SolverFailure(f"The solver's process {failure}") from failure


def _solve(program: ConeProgram, must_stop: Callable[[], bool] = lambda: False) -> tuple[Array, Array] | None:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = 1e-12
    settings.tol_feas = 1e-11
    cones = [
        clarabel.ZeroConeT(program.equalities),
        clarabel.NonnegativeConeT(len(program.limits) - program.equalities),
    ]
    solver = clarabel.DefaultSolver(program.hessian, program.cost, program.matrix, program.limits, cones, settings)
    good_iterations = 0

    def has_finished(info: Any) -> bool:
        """On a large problem rounding keeps the tolerances out of reach, and it would go on to its iteration limit."""
        nonlocal good_iterations
        good_iterations += max(min(info.gap_abs, info.gap_rel), info.res_primal, info.res_dual) < 1e-9
        return good_iterations > _ITERATIONS_PAST_GOOD or must_stop()

    solver.set_termination_callback(has_finished)
    solution = solver.solve()
    # These tolerances are near the limit of the arithmetic. A solve that stalls close to them is still good, and the
    # checker has the last word.
    is_close = max(solution.r_prim, solution.r_dual) < 1e-6 and "Infeasible" not in str(solution.status)
    return (np.array(solution.x), np.array(solution.z)) if is_close and not must_stop() else None
