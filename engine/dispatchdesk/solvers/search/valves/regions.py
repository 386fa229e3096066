"""Polishing: the best point, with the exact balance, in the operating regions that a rough schedule has chosen.

Between two walls a cost is a convex parabola plus a concave rest. The tangent of the rest lies above it, so solving
with tangents, again and again, can only lower the true cost.
"""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.imbalance import solve_quietly
from dispatchdesk.solvers.model.problem import NEGLIGIBLE, Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.valves.landscape import Landscape

_MOST_ROUNDS = 12
_TOUCHING = 1e-7


def solve_smooth(problem: Problem, monitor: Monitor, start: Array | None = None) -> Solution | None:
    solution = solve_quietly(problem, monitor, start)
    return solution if solution and problem.missed(solution.power).max() < NEGLIGIBLE else None


def polish(landscape: Landscape, power: Array, monitor: Monitor) -> tuple[Problem, Solution] | None:
    """The regions as a smooth problem, and its solution. None if they cannot meet the load."""
    best = None
    for side in (1, -1):
        low, high = _regions(landscape, power, side)
        if (low > high).any():
            continue
        for _ in range(_MOST_ROUNDS if landscape.problem.low.size < 5_000 else 1):
            power, inside = np.clip(power, low, high), (low + high) / 2
            slopes = [shape.rest_slope(power[:, i], inside[:, i]) for i, shape in enumerate(landscape.shapes)]
            a, b = np.maximum(landscape.problem.a, 0), np.column_stack(slopes) + landscape.swing
            budgets = tuple(budget.in_regions(power, inside) for budget in landscape.problem.budgets)
            local = replace(landscape.problem, low=low, high=high, a=a, b=b, curves={}, budgets=budgets)
            solution = solve_smooth(local, monitor, power)
            if solution is None:
                break
            best, moved, power = (local, solution), np.abs(solution.power - power).max(), solution.power
            if moved < 1e-6:
                break
        if best:
            break
    return best


def out_of_zones(landscape: Landscape, smooth: Problem, power: Array, monitor: Monitor) -> Array:
    """The smooth schedule with each unit kept to one side of its zones; or as it was, if that cannot meet the load."""
    if not landscape.forbidden(power).any():
        return power
    low, high = _regions(landscape, power, 1, only_zones=True)
    solution = solve_smooth(replace(smooth, low=low, high=high), monitor) if (low <= high).all() else None
    return solution.power if solution else power


def _regions(landscape: Landscape, power: Array, side: int, *, only_zones: bool = False) -> tuple[Array, Array]:
    """An output on a wall takes the region on the given side. One inside a zone goes to the nearer edge."""
    problem = landscape.problem
    low, high = problem.low.copy(), problem.high.copy()
    for index, shape in enumerate(landscape.shapes):
        running = landscape.online[:, index]
        least, most, output = low[running, index], high[running, index], power[running, index]
        probe = np.clip(output + side * _TOUCHING, least + _TOUCHING / 2, most - _TOUCHING / 2)
        for start, end in shape.zones:
            goes_down = ((output - start < end - output) & (start >= least)) | (end > most)
            probe = np.where(
                (probe > start) & (probe < end), np.where(goes_down, start, np.nextafter(end, np.inf)), probe
            )
        walls = np.concatenate([[-np.inf], shape.zones.ravel() if only_zones else shape.walls, [np.inf]])
        above = np.searchsorted(walls, probe)
        bottom, top = np.maximum(least, walls[above - 1]), np.minimum(most, walls[above])
        # Where two zones touch, the point between them is allowed, and the stretch on either side is not.
        in_zone = shape.forbids((bottom + top) / 2)
        edge = np.where(np.abs(output - bottom) < np.abs(output - top), bottom, top)
        bottom, top = np.where(in_zone, edge, bottom), np.where(in_zone, edge, top)
        is_point = (np.abs(bottom - top) < _TOUCHING) & (most - least < _TOUCHING)
        low[running, index], high[running, index] = np.where(is_point, least, bottom), np.where(is_point, most, top)
    return low, high
