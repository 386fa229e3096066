"""The lines that are watched: each flow is its lower limit plus a leeway that the upper one caps.

Each period has as many rows as the busiest. Those that it does not need are empty, and lie well within their limits.
"""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.convex.interior.envelope import Leeway, Supply
from dispatchdesk.solvers.convex.interior.part import Equation, Part
from dispatchdesk.solvers.convex.newton.matrix import LineRows, Matrix
from dispatchdesk.solvers.model.lines import Lines


class Flows(Equation):
    """`width` leaves out the shared column."""

    def __init__(self, lines: Lines, known: Mask, width: int, overload_cost: Array | None) -> None:
        self._known, self._overload_cost = known, overload_cost
        counts = self._known.sum(axis=1)
        self._is_used = np.arange(counts.max()) < counts[:, None]
        super().__init__(np.zeros(self._is_used.shape))
        self._low, self._span = np.full(self._is_used.shape, -1.0), np.full(self._is_used.shape, 2.0)
        self._low[self._is_used] = lines.low[self._known]
        self._span[self._is_used] = lines.high[self._known] - lines.low[self._known]
        self.rows = LineRows(np.zeros((*self._is_used.shape, width)), self.give)
        self.rows.table[self._is_used, : len(lines.buses)] = -lines.rows(*self._known.nonzero())

    def parts(self) -> Iterator[Part]:
        yield from (self, Leeway(Supply(self, 1.0), most=self._span))
        if self._overload_cost is not None:
            yield from (Leeway(Supply(self, sign), self._overload_cost[:, None]) for sign in (1.0, -1.0))

    def measure(self, x: Array, gradient: Array) -> None:
        width = self.rows.table.shape[2]
        self.shortfall = -self.rows.of(x[:, :width]) - self._low
        self.rows.spread(-self.price, gradient[:, :width])

    def weigh(self, matrix: Matrix) -> None:
        self.give[:] = 0

    def multipliers(self) -> Array:
        table = np.zeros(self._known.shape)
        table[self._known] = self.price[self._is_used]
        return table
