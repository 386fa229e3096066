"""The `optimal` method: all periods at once, with exact losses."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array, nonconvex_features
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case
from dispatchdesk.solvers import memory
from dispatchdesk.solvers.contract import Candidate, Monitor, Proposal, SolverFailure
from dispatchdesk.solvers.convex import interior
from dispatchdesk.solvers.convex.imbalance import cheapest_with_same_gaps, least_imbalance
from dispatchdesk.solvers.convex.proposals import candidate, closest_of, impossibility
from dispatchdesk.solvers.convex.repeated_qp import solve_by_rounds
from dispatchdesk.solvers.convex.trading import sized_problem
from dispatchdesk.solvers.model.problem import Problem, Solution
from dispatchdesk.solvers.model.scaling import build_problem

FAST_PATH = "interior point"
GENERAL_PATH = "repeated QP on Clarabel"
# In typical prices: high enough to force the balance, low enough to keep the arithmetic sound.
_FORCING_PENALTIES = (1e3, 1e6)


def optimal(case: Case, monitor: Monitor) -> Iterator[Proposal]:
    if has_commitment(case):
        from dispatchdesk.solvers.search.commitment.horizon import plan_commitment

        yield from plan_commitment(case, monitor)
        return
    problem = sized_problem(case, monitor)
    if reason := memory.shortage(case, memory.for_fast_path(case, problem)):
        raise CaseError(reason)
    if nonconvex_features(case):
        from dispatchdesk.solvers.search.anytime import search

        yield from search(case, problem, monitor)
        return
    if interior.applies_to(problem):
        yield from fast_path(case, problem, monitor)
        if reason := memory.shortage(case, memory.for_general_path(case, problem)):
            raise SolverFailure(f"The fast solver found no schedule, and the general one does not fit. {reason}")
    elif reason := memory.shortage(case, memory.for_general_path(case, problem)):
        raise CaseError(reason)
    yield from general_path(case, problem, monitor)


def fast_path(case: Case, problem: Problem, monitor: Monitor) -> Iterator[Proposal]:
    if solution := interior.solve_fast(problem, monitor, show_steps=True):
        yield _with_proof_to_follow(case, problem, solution, FAST_PATH, monitor)
    else:
        yield from impossibility(problem, closest_of(problem, monitor), monitor)


def general_path(case: Case, problem: Problem, monitor: Monitor) -> Iterator[Proposal]:
    def on_round(solution: Solution, number: int) -> None:
        monitor.step(solution.power * problem.scale.power, solution.price * problem.scale.price, 1 - 0.5**number)

    if solution := solve_by_rounds(problem, monitor, on_round=on_round):
        yield _with_proof_to_follow(case, problem, solution, GENERAL_PATH, monitor)

    # A round with no solution proves nothing: the losses may only have been linearised at a poor point.
    closest = closest_of(problem, monitor)
    yield from impossibility(problem, closest, monitor)
    for penalty in _FORCING_PENALTIES:
        penalties = np.full(len(problem.load), penalty)
        if solution := solve_by_rounds(problem, monitor, closest.power, penalties, on_round):
            yield _with_proof_to_follow(case, problem, solution, GENERAL_PATH, monitor)


def _with_proof_to_follow(
    case: Case, problem: Problem, solution: Solution, algorithm: str, monitor: Monitor
) -> Candidate:
    found = candidate(case, problem, solution, algorithm, monitor)

    def branch(gaps: Array) -> Iterator[Proposal]:
        from dispatchdesk.solvers.search.loss_branching import Branching

        return Branching(case, problem, monitor).run(solution, found, gaps)

    return found if problem.losses.B is None else replace(found, if_unproven=branch)


def closest_dispatch(case: Case, ramp_allowance: Array | None, monitor: Monitor) -> Array:
    """For a case in which some unit cannot keep to its own limits, ramps and zones."""
    problem = build_problem(case, ramp_allowance).smoothed()
    return cheapest_with_same_gaps(problem, least_imbalance(problem, monitor).power, monitor) * problem.scale.power
