"""The `optimal` method: all periods at once, with exact losses."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array, nonconvex_features
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case
from dispatchdesk.results import BesideUnits
from dispatchdesk.solvers import memory
from dispatchdesk.solvers.contract import Candidate, Monitor, PriceBound, Proposal, SolverFailure
from dispatchdesk.solvers.convex import fast_path
from dispatchdesk.solvers.convex.directions import held_to_one_way
from dispatchdesk.solvers.convex.imbalance import cheapest_with_same_gaps, least_imbalance
from dispatchdesk.solvers.convex.proposals import candidate, closest_of, impossibility, is_least
from dispatchdesk.solvers.convex.repeated_qp import solve_by_rounds
from dispatchdesk.solvers.convex.trading import sized_problem
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.scaling import build_problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.model.stand_ins import StandIns, has_stand_ins, with_stand_ins

FAST_PATH = "interior point"
GENERAL_PATH = "repeated QP on Clarabel"
# In typical prices: high enough to force the balance, low enough to keep the arithmetic sound.
_FORCING_PENALTIES = (1e3, 1e6)
# Units × periods up to which a search improves on an imbalance that is already proven.
_QUICK_SEARCH = 2_000


def optimal(case: Case, monitor: Monitor) -> Iterator[Proposal]:
    if not has_stand_ins(case):
        return _proposals(case, monitor)
    whole = with_stand_ins(case)
    monitor.expect_stand_ins(len(case.units), len(case.storage))
    return StandIns(whole, build_problem(replace(whole, network=None))).told_apart(_proposals(whole, monitor))


def _proposals(case: Case, monitor: Monitor) -> Iterator[Proposal]:
    if has_commitment(case):
        from dispatchdesk.solvers.search.commitment.horizon import plan_commitment

        yield from plan_commitment(case, monitor)
        return
    problem = sized_problem(case, monitor)
    if reason := memory.shortage(case, fast_path.memory_needed(case, problem)):
        raise CaseError(reason)
    if nonconvex_features(case):
        from dispatchdesk.solvers.search.anytime import search

        yield from search(case, problem, monitor)
        return
    if fast_path.applies_to(problem):
        yield from _by_the_fast_path(case, problem, monitor)
        if reason := memory.shortage(case, memory.for_general_path(case, problem)):
            raise SolverFailure(f"The fast solver found no schedule, and the general one does not fit. {reason}")
    elif reason := memory.shortage(case, memory.for_general_path(case, problem)):
        raise CaseError(reason)
    yield from _by_the_general_path(case, problem, monitor)


def _by_the_fast_path(case: Case, problem: Problem, monitor: Monitor) -> Iterator[Proposal]:
    def solve(directed: Problem) -> Solution | None:
        return fast_path.solve_fast(directed, monitor, show_steps=True)

    if relaxed := solve(problem):
        if solution := held_to_one_way(problem, relaxed, solve, monitor):
            yield _with_proof_to_follow(case, problem, solution, FAST_PATH, monitor)
    elif is_least(problem, closest := closest_of(problem, monitor)):
        yield from impossibility(problem, closest, monitor)


def _by_the_general_path(case: Case, problem: Problem, monitor: Monitor) -> Iterator[Proposal]:
    def on_round(solution: Solution, number: int) -> None:
        monitor.step(solution.power * problem.scale.power, solution.price * problem.scale.price, 1 - 0.5**number)

    def attempt(start: Array | None = None, penalties: Array | None = None) -> Iterator[Proposal]:
        def solve(directed: Problem) -> Solution | None:
            return solve_by_rounds(directed, monitor, start, penalties, on_round)

        if relaxed := solve(problem):
            if solution := held_to_one_way(problem, relaxed, solve, monitor, start):
                yield _with_proof_to_follow(case, problem, solution, GENERAL_PATH, monitor)
            else:
                yield PriceBound(relaxed.evidence(problem.scale))

    yield from attempt()

    # A round with no solution proves nothing: the losses may only have been linearised at a poor point.
    closest = closest_of(problem, monitor)
    is_open = not is_least(problem, closest)
    if is_open and problem.low.size <= _QUICK_SEARCH:
        yield from _branching_on_the_whole(case, problem, monitor, None)
    yield from impossibility(problem, closest, monitor)
    if is_open and problem.low.size > _QUICK_SEARCH:
        yield from _branching_on_the_whole(case, problem, monitor, None)
    for penalty in _FORCING_PENALTIES:
        yield from attempt(closest.power, np.full(len(problem.load), penalty))


def _branching_on_the_whole(case: Case, problem: Problem, monitor: Monitor, start: Array | None) -> Iterator[Proposal]:
    from dispatchdesk.solvers.search.commitment.search import search_without_starts

    return search_without_starts(case, problem, monitor, start)


def _with_proof_to_follow(
    case: Case, problem: Problem, solution: Solution, algorithm: str, monitor: Monitor
) -> Candidate:
    found = candidate(case, problem, solution, algorithm, monitor)

    if problem.shares_energy:
        return replace(found, if_unproven=lambda _: _branching_on_the_whole(case, problem, monitor, solution.power))

    def branch(gaps: Array) -> Iterator[Proposal]:
        from dispatchdesk.solvers.search.loss_branching import Branching

        return Branching(case, problem, monitor).run(solution, found, gaps)

    return found if problem.losses.B is None else replace(found, if_unproven=branch)


def closest_dispatch(case: Case, ramp_allowance: Array | None, monitor: Monitor) -> tuple[Array, BesideUnits]:
    """For a case in which some unit cannot keep to its own limits, ramps and zones."""
    whole = with_stand_ins(replace(case, network=None))
    if ramp_allowance is not None:
        ramp_allowance = np.pad(ramp_allowance, [(0, 0), (0, len(whole.units) - len(case.units))])
    problem = build_problem(whole, ramp_allowance).smoothed()
    power = cheapest_with_same_gaps(problem, least_imbalance(problem, monitor).power, monitor)
    return StandIns(whole, problem).split(power * problem.scale.power)
