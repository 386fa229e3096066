"""A budget: its limit, less a leeway, is its use. A curved one bends H, as the losses do."""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.interior.cost_points import lines_of
from dispatchdesk.solvers.convex.interior.envelope import Envelope, Leeway, Supply
from dispatchdesk.solvers.convex.interior.part import TOLERANCE, Part, TotalEquation
from dispatchdesk.solvers.convex.newton.matrix import Matrix, TotalRow
from dispatchdesk.solvers.model.allowances import Allowance

_FIRST_PRICE = 0.01


class Budget(TotalEquation):
    """`allowance` is convex."""

    def __init__(self, allowance: Allowance, shape: tuple[int, int], overshoot_cost: float | None) -> None:
        self._side = 1.0 if allowance.most < np.inf else -1.0
        super().__init__(np.full((1, 1), self._side * _FIRST_PRICE))
        self._allowance, self._overshoot_cost, self._cells = allowance, overshoot_cost, allowance.cells
        self._a, self._b = allowance.a * allowance.counts, allowance.b * allowance.counts
        limit = allowance.most if self._side > 0 else allowance.least
        self._limit = limit - float(allowance.c[allowance.counts].sum())
        self.rows = TotalRow(np.zeros(shape), self.give)
        span = allowance.most - allowance.least
        self._left = Leeway(Supply(self, -self._side), most=np.full((1, 1), span) if span < np.inf else None)
        self._is_exact = span < TOLERANCE

    def parts(self) -> Iterator[Part]:
        allowance = self._allowance
        yield self
        if allowance.curves:
            yield self._cost_points()
        yield self._left
        for limit, sign in ((allowance.most, 1.0), (allowance.least, -1.0)):
            if self._overshoot_cost is not None and np.isfinite(limit):
                yield Leeway(Supply(self, sign), self._overshoot_cost)

    def _cost_points(self) -> Envelope:
        """In a cell that does not count, a cost keeps the envelope down."""
        allowance, positions = self._allowance, sorted(self._allowance.curves)
        counts = np.zeros((len(self.rows.table), len(positions)))
        counts[self._cells[0]] = allowance.counts[:, positions]
        lines = lines_of([allowance.curves[at] for at in positions], allowance.units[positions], len(counts))
        lines.slopes.update({place: slopes * counts for place, slopes in lines.slopes.items()})
        return Envelope(lines, 1 - counts, Supply(self, -counts))

    def measure(self, x: Array, gradient: Array) -> None:
        power = x[self._cells]
        self._slopes = 2 * self._a * power + self._b
        self.shortfall = np.full((1, 1), ((self._a * power + self._b) * power).sum() - self._limit)
        gradient[self._cells] += self.price * self._slopes

    def is_met(self) -> bool:
        """Outputs that no cost pins down keep drifting, so a curved use never settles. With room left, it need not."""
        room = 0.0 if self._is_exact else float(self._left.own.slack.min())
        return bool(abs(self.shortfall.item()) < TOLERANCE * (1 + len(self._allowance.periods) / 100) + room / 10)

    def weigh(self, matrix: Matrix) -> None:
        self.give[:], self.rows.table[self._cells] = 0, -self._slopes
        matrix.diagonal[self._cells] += 2 * np.maximum(self.price, 0) * self._a
