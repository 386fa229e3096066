"""The rows of the lines that are watched, and solving again until no other is overloaded."""

from collections.abc import Callable

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.model.lines import Lines
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import NO_ROW, Program
from dispatchdesk.solvers.model.solution import Solution


class LineModel:
    """low ≤ Σ factor·P ≤ high. With a penalty for each period, a line may be overloaded."""

    def __init__(self, program: Program, lines: Lines, power: Indices, penalty: Array | None) -> None:
        self._lines, self._power, self._penalty, known = lines, power, penalty, lines.watched.copy()
        periods, numbers = known.nonzero()
        flow = power[periods], lines.rows(periods, numbers)
        rows = program.rows(flow, low=lines.low[known], high=lines.high[known])
        if penalty is not None:
            for sign in (1, -1):
                program.add_to_rows(rows, program.variables(len(rows), low=0, cost=penalty[periods]), sign)
        self.rows = np.full(known.shape, NO_ROW)
        """Periods × lines."""
        self.rows[known] = rows

    @property
    def known(self) -> Mask:
        return np.asarray(self.rows != NO_ROW)

    def multipliers(self, row_prices: Array) -> Array:
        return np.where(self.known, -row_prices[self.rows], 0.0)

    def overlooked(self, power: Array) -> Array:
        return self._lines.overlooked(power, self.known)

    def extend(self, highs: Highs) -> bool:
        """Gives it rows for lines that its solution overloads. False if there are none."""
        lines = self._lines
        if not (wanted := lines.wanted(lines.room(highs.values()[self._power]), self.known)).any():
            return False
        lines.watch(wanted)
        periods, numbers = wanted.nonzero()
        penalty = None if self._penalty is None else self._penalty[periods]
        limits = lines.low[wanted], lines.high[wanted]
        self.rows[wanted] = highs.add_rows(self._power[periods], lines.rows(periods, numbers), *limits, penalty)
        return True


def within_the_lines(problem: Problem, solve: Callable[[], Solution | None]) -> Solution | None:
    """For a method that cannot take rows in. `solve` heeds at least the lines that are watched when it is called."""
    if (lines := problem.lines) is None:
        return solve()
    while True:
        known, found = lines.watched.copy(), solve()
        if found is None or not lines.overlooked(found.power, known).any():
            return found
