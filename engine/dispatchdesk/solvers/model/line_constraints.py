"""The rows of the lines that are watched, and solving again until no other is overloaded."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.model.lines import Lines
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import Program
from dispatchdesk.solvers.model.solution import Solution


@dataclass(frozen=True, eq=False)
class LineModel:
    lines: Lines
    known: Mask
    """Periods × lines: those that have a row."""
    rows: Indices

    def multipliers(self, row_prices: Array) -> Array:
        table = np.zeros(self.known.shape)
        table[self.known] = -row_prices[self.rows]
        return table

    def rows_in(self, period: int) -> Indices:
        return np.asarray(self.rows[self.known.nonzero()[0] == period])

    def overlooked(self, power: Array) -> Array:
        return self.lines.overlooked(power, self.known)


def line_limits(program: Program, lines: Lines, power: Indices) -> LineModel:
    """low ≤ Σ factor·P ≤ high."""
    known = lines.watched.copy()
    periods, numbers = known.nonzero()
    rows = program.rows((power[periods], lines.rows(periods, numbers)), low=lines.low[known], high=lines.high[known])
    return LineModel(lines, known, rows)


def allow_overload(program: Program, model: LineModel, penalty: Array) -> Indices:
    """Let each line be overloaded, at the penalty of its period. Gives the total for each period."""
    total, periods = program.variables(len(penalty), low=0, cost=penalty), model.known.nonzero()[0]
    sums = program.rows((total, -1), low=0, high=0)
    for sign in (1, -1):
        overload = program.variables(len(model.rows), low=0)
        program.add_to_rows(model.rows, overload, sign)
        program.add_to_rows(sums[periods], overload, 1)
    return total


def within_the_lines(problem: Problem, solve: Callable[[], Solution | None]) -> Solution | None:
    """`solve` heeds at least the lines that are watched when it is called."""
    if (lines := problem.lines) is None:
        return solve()
    while True:
        known, found = lines.watched.copy(), solve()
        if found is None or not lines.overlooked(found.power, known).any():
            return found
