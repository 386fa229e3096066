"""The lines that are known: each flow is its lower limit plus a leeway that the upper one caps.

Each period has as many rows as the busiest. Those that it does not need are empty, and lie well within their limits.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.convex.interior.envelope import Leeway, Supply
from dispatchdesk.solvers.convex.interior.part import Equation, Part
from dispatchdesk.solvers.convex.newton.matrix import LineRows, Matrix
from dispatchdesk.solvers.model.lines import Lines


class Flows(Equation):
    """`width` leaves out the shared column."""

    def __init__(self, lines: Lines, known: Mask, width: int, overload_cost: Array | None) -> None:
        self._known, counts = known, known.sum(axis=1)
        self._is_used = np.arange(counts.max()) < counts[:, None]
        super().__init__(np.zeros(self._is_used.shape))
        self._low, span = np.full(self._is_used.shape, -1.0), np.full(self._is_used.shape, 2.0)
        self._low[self._is_used], span[self._is_used] = lines.low[known], lines.high[known] - lines.low[known]
        self.rows = LineRows(np.zeros((*self._is_used.shape, width)), self.give)
        self.rows.table[self._is_used, : len(lines.buses)] = -lines.rows(*known.nonzero())
        self._leeways = [Leeway(Supply(self, 1.0), most=span)]
        if overload_cost is not None:
            self._leeways += [Leeway(Supply(self, sign), overload_cost[:, None]) for sign in (1.0, -1.0)]

    def parts(self) -> Iterator[Part]:
        yield from (self, *self._leeways)

    def go_on_from(self, earlier: "Flows") -> None:
        """The rows that it had too stay where they were."""
        now, before = self._places(earlier._known), earlier._places(self._known)
        self.price[now] = earlier.price[before]
        for own, old in zip(self._leeways, earlier._leeways, strict=True):
            own.value[now] = old.value[before]
            for vector, values in zip(own.own.state, old.own.state, strict=True):
                vector[:, *now] = values[:, *before]

    def _places(self, among: Mask) -> tuple[Indices, Indices]:
        periods, rows = self._is_used.nonzero()
        return periods[among[self._known]], rows[among[self._known]]

    def measure(self, x: Array, gradient: Array) -> None:
        width = self.rows.table.shape[2]
        self.shortfall = -self.rows.of(x[:, :width]) - self._low
        self.rows.spread(-self.price, gradient[:, :width])

    def weigh(self, matrix: Matrix) -> None:
        self.give[:] = 0

    def by_line(self, of_rows: NDArray[Any], otherwise: float | bool) -> NDArray[Any]:
        """As periods × lines."""
        table = np.full(self._known.shape, otherwise)
        table[self._known] = of_rows[self._is_used]
        return table
