"""A store never charges and discharges at once.

The convex problem allows it, and that burns energy. Mostly it gains nothing, and the net outputs are valid as they are.
Otherwise the stores are held to one direction where it happened, and the problem is solved again. That gives a valid
schedule, but not always the cheapest: `search.commitment` branches on the directions.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.linear import with_least_cycling
from dispatchdesk.solvers.model.problem import NEGLIGIBLE, Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.model.stores import Stores

_MOST_ROUNDS = 8
_OVERLAPS = 1e-9


def one_way(
    problem: Problem, solve: Callable[[Problem], Solution | None], monitor: Monitor, hint: Array | None = None
) -> Solution | None:
    """None if it finds no solution. If the outputs in `hint` are valid for the stores, it takes their directions."""
    relaxed = solve(problem)
    return relaxed and held_to_one_way(problem, relaxed, solve, monitor, hint)


def held_to_one_way(
    problem: Problem,
    relaxed: Solution,
    solve: Callable[[Problem], Solution | None],
    monitor: Monitor,
    hint: Array | None = None,
) -> Solution | None:
    stores = problem.stores
    if stores is None or _needs_no_overlap(problem, relaxed):
        return relaxed
    tidied = with_least_cycling(problem, relaxed, monitor)
    if _needs_no_overlap(problem, tidied):
        return tidied
    hinted = np.sign(hint[:, stores.columns].round(7)) if hint is not None and _is_valid(problem, hint) else 0.0
    found: Solution | None = tidied
    directions = np.zeros(stores.floor.shape)
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        if found is None or found.overlap is None:
            return None
        is_held = (directions == 0) & stores.is_lossy & ((found.overlap > _OVERLAPS) | (rounds_left == 0))
        chosen = np.where(hinted == 0, way_of_the_level(stores, found.power, found.overlap), hinted)
        directions = np.where(is_held, chosen, directions)
        found = solve(problem.directed(directions))
        if found and _needs_no_overlap(problem, found):
            return replace(found, directions=directions, relaxed=relaxed)
    return None


def way_of_the_level(stores: Stores, power: Array, overlap: Array) -> Array:
    """+1 where the level falls, and else −1. In that direction alone, a store can keep to the same levels."""
    return np.where(stores.burning(overlap).gains(power[:, stores.columns]) - stores.drift < -_OVERLAPS, 1.0, -1.0)


def _needs_no_overlap(problem: Problem, solution: Solution) -> bool:
    """A store that ends where it starts may keep its limits without the burning, but lower down, with less reserve."""
    stores, power = problem.stores, solution.power
    assert stores is not None
    could_sink = stores.is_round & stores.is_lossy
    sinks = solution.overlap is not None and (solution.overlap[:, could_sink] > NEGLIGIBLE / 2).any()
    return _is_valid(problem, power) and not (sinks and problem.missing_reserve(power).max() > NEGLIGIBLE / 2)


def _is_valid(problem: Problem, power: Array) -> bool:
    return bool(problem.strain(power).max() < NEGLIGIBLE / 2)
