"""A long horizon falls apart wherever nothing links a period to the one before, and each piece can be solved alone."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from dispatchdesk.results import Progress
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution

# Units × periods. Smaller pieces would spend their time on setting up.
PIECE_SIZE = 50_000


def pieces_of(problem: Problem) -> list[range]:
    periods, units = problem.low.shape
    if problem.low.size <= PIECE_SIZE or problem.is_cyclic or problem.shares_energy:
        return [range(periods)]
    is_linked = np.isfinite(problem.rise).any(axis=1) | np.isfinite(problem.fall).any(axis=1)
    starts = np.flatnonzero(~is_linked)
    _, first_in_each_stretch = np.unique(starts // max(PIECE_SIZE // units, 1), return_index=True)
    return [range(start, stop) for start, stop in pairwise([*starts[first_in_each_stretch].tolist(), periods])]


def solve_in_pieces(
    problem: Problem, monitor: Monitor, solve: Callable[[Problem, slice], Solution | None]
) -> Solution | None:
    """`solve` gets each piece, with its rows in the whole. None if any piece has no solution."""
    pieces, periods = pieces_of(problem), len(problem.load)
    if len(pieces) == 1:
        return solve(problem, slice(None))
    parts = []
    for piece in pieces:
        found = solve(problem.part(piece), slice(piece.start, piece.stop))
        if found is None:
            return None
        parts.append(found)
        monitor.report(Progress(piece.stop / periods, f"Period {piece.stop:,} of {periods:,}"))
    return Solution.joined(parts)
