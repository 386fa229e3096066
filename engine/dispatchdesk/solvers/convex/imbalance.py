"""The dispatch that misses the load by the fewest MW, whatever it costs."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.contract import Monitor, SolverFailure
from dispatchdesk.solvers.convex import interior
from dispatchdesk.solvers.convex.directions import one_way
from dispatchdesk.solvers.convex.linear import is_linear, solve_linear
from dispatchdesk.solvers.convex.repeated_qp import solve_by_rounds
from dispatchdesk.solvers.model.problem import NEGLIGIBLE, Problem
from dispatchdesk.solvers.model.solution import Solution

_RESTARTS = 6
# Units × periods up to which extra solves on the general path are quick.
_SMALL = 5_000


def solve_quietly(
    problem: Problem, monitor: Monitor, start: Array | None = None, penalty: Array | None = None
) -> Solution | None:
    """By the fast path if that works, else by the general one, without showing the steps."""
    fast = interior.applies_to(problem) and interior.solve_fast(problem, monitor, penalty)
    return fast or solve_in_general(problem, monitor, start, penalty)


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
    for _ in range(_RESTARTS if problem.losses.B is not None and problem.low.size <= _SMALL else 0):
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
    """What it takes from the stores and the budgets, beyond their limits, shows which of them are at fault."""
    if not problem.shares_energy:
        return None
    eased, weights = problem.giving_way(), np.ones(len(problem.load))
    found = (
        solve_linear(eased, monitor, weights) if is_linear(eased) else solve_by_rounds(eased, monitor, None, weights)
    )
    return None if found is None else found.power


def cheapest_with_same_gaps(problem: Problem, power: Array, monitor: Monitor) -> Array:
    """The least imbalance ignores cost, so the periods without a gap would look nothing like a plan."""
    served, cheapest = problem.serving_only(power), None
    if power.size <= _SMALL:
        cheapest = solve_in_general(served, monitor, power)
    elif interior.applies_to(served):
        cheapest = interior.solve_fast(served, monitor, np.full(len(power), 30.0))
    return cheapest.power if cheapest and served.missed(cheapest.power).max() < NEGLIGIBLE else power
