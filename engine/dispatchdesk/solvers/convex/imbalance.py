"""The dispatch that misses the load by the fewest MW, whatever it costs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.contract import Monitor, SolverFailure
from dispatchdesk.solvers.convex import fast_path
from dispatchdesk.solvers.convex.directions import one_way
from dispatchdesk.solvers.convex.linear import is_linear, solve_linear
from dispatchdesk.solvers.convex.repeated_qp import solve_by_rounds
from dispatchdesk.solvers.model.problem import NEGLIGIBLE, Problem
from dispatchdesk.solvers.model.solution import Solution

_RESTARTS = 6
# In typical prices.
_KEEPING_PENALTY = 30.0
# Units × periods up to which extra solves on the general path are quick.
_SMALL = 5_000


def _is_small(problem: Problem) -> bool:
    return problem.low.size + (problem.lines.entries / 4 if problem.lines else 0) <= _SMALL


def solve_quietly(
    problem: Problem, monitor: Monitor, start: Array | None = None, penalty: Array | None = None
) -> Solution | None:
    """Without showing the steps."""
    return one_way(problem, lambda directed: _by_either_path(directed, monitor, start, penalty), monitor, start)


def _by_either_path(problem: Problem, monitor: Monitor, start: Array | None, penalty: Array | None) -> Solution | None:
    fast = fast_path.applies_to(problem) and fast_path.solve_fast(problem, monitor, penalty)
    return fast or solve_by_rounds(problem, monitor, start, penalty)


def solve_in_general(
    problem: Problem, monitor: Monitor, start: Array | None = None, penalty: Array | None = None
) -> Solution | None:
    return one_way(problem, lambda directed: solve_by_rounds(directed, monitor, start, penalty), monitor, start)


def least_imbalance(problem: Problem, monitor: Monitor) -> Solution:
    costless, weights = problem.without_costs(), np.ones(len(problem.load))
    best = solve_quietly(costless, monitor, penalty=weights)
    if best is None:
        raise SolverFailure("The solver ran into numerical trouble. Look for a value that is far out of scale.")

    def total(solution: Solution) -> float:
        return float(problem.missed(solution.power).sum())

    # Losses can absorb a surplus, and making the most of that is not convex: other starts may do better.
    random = np.random.default_rng(0)
    for _ in range(_RESTARTS if problem.losses.B is not None and _is_small(problem) else 0):
        if total(best) <= NEGLIGIBLE or best.price.min() > -1e-6:
            break
        start = np.where(random.random(problem.low.shape[1]) < 0.5, *problem.usable_limits())
        other = solve_in_general(costless, monitor, start, weights)
        if other and total(other) < total(best) - NEGLIGIBLE:
            best = other

    # A ramp's gap can be put before the step or after it. After is where people expect it.
    affected, shortfall = problem.missed(best.power) > NEGLIGIBLE, problem.shortfall(best.power)
    if shortfall.max() > NEGLIGIBLE and shortfall.min() < -NEGLIGIBLE:
        weights += 1e-3 * (1 - np.cumsum(affected) / affected.sum())
        later = solve_quietly(costless, monitor, best.power, weights)
        if later and total(later) <= total(best) * (1 + 1e-6) + NEGLIGIBLE:
            return later
    return best


def eased_dispatch(problem: Problem, monitor: Monitor) -> Array | None:
    """What it takes from stores, budgets and lines, beyond their limits, shows which of them are at fault."""
    if not problem.can_give_way:
        return None
    eased, weights = problem.giving_way(), np.ones(len(problem.load))
    is_quick = is_linear(eased) and _is_small(eased)
    found = solve_linear(eased, monitor, weights) if is_quick else _by_either_path(eased, monitor, None, weights)
    return None if found is None else found.power


def cheapest_with_same_gaps(problem: Problem, power: Array, monitor: Monitor) -> Array:
    """The least imbalance ignores cost, so the periods without a gap would look nothing like a plan."""
    served = problem.serving_only(power)

    def with_penalty(own: Problem) -> Solution | None:
        # What is served lies on the very edge of the possible, and a penalty gives the method room inside.
        solve = partial(fast_path.solve_fast, monitor=monitor, imbalance_penalty=np.full(len(power), _KEEPING_PENALTY))
        return one_way(own, solve, monitor, power) if fast_path.applies_to(own) else None

    def attempts() -> Iterator[Solution | None]:
        yield (first := with_penalty(served))
        if _is_small(problem):
            yield solve_in_general(served, monitor, power)
        # With losses, the last MW before a gap can cost more than any penalty. Such periods then stay as they are.
        stays = (problem.missed(power) > NEGLIGIBLE)[:, None]
        if first:
            stays |= (served.missed(first.power) > NEGLIGIBLE)[:, None]
        low, high = (np.where(stays, power, limit) for limit in (served.low, served.high))
        yield with_penalty(replace(served, low=low, high=high))

    return next((own.power for own in attempts() if own and served.missed(own.power).max() < NEGLIGIBLE), power)
