"""Loose columns where lines give each period dozens of rows. As in `loose`, but a whole block of rows at a time.

With A the loose columns' part of the rows, A D⁻¹ Aᵀ + g = LLᵀ. The coupled ones see the rows L⁻¹C, with a give of 1.
"""

from dataclasses import replace
from itertools import accumulate

import numpy as np
from scipy.linalg import lapack

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.convex.newton.by_period import softened_give
from dispatchdesk.solvers.convex.newton.loose import CoupledPart
from dispatchdesk.solvers.convex.newton.matrix import LineRows, Matrix, NewtonSystem

_ROUNDING = 1e-13


class LooseWithLines:
    """No row may reach into the period before. `rest` is the system of the coupled columns, if there are any."""

    def __init__(self, loose: Indices, coupled: Indices, rest: NewtonSystem | None) -> None:
        self._loose, self._coupled, self._rest, self._part = loose, coupled, rest, CoupledPart(coupled)

    def factor(self, matrix: Matrix) -> bool:
        families = [*(LineRows(own.now[:, None], own.give) for own in matrix.period_rows), *matrix.line_rows]
        rows = LineRows(np.hstack([own.table for own in families]), np.hstack([own.give for own in families]))
        self._ends = list(accumulate(own.give.shape[1] for own in families))
        self._diagonal = matrix.diagonal[:, self._loose]
        self._of_loose = LineRows(rows.table.take(self._loose, axis=2), rows.give)
        scaled = self._of_loose.table / np.sqrt(self._diagonal)[:, None]
        self._inverse = scaled @ scaled.swapaxes(1, 2)
        of_coupled, own = rows.table.take(self._coupled, axis=2), np.einsum("tkk->tk", self._inverse)
        # Only what is folded into the band must be soft.
        give = softened_give(LineRows(of_coupled, rows.give), matrix.diagonal[:, self._coupled])
        own += _ROUNDING * own + (give if self._rest else rows.give + _ROUNDING)
        for block in self._inverse:
            # LAPACK sees each block transposed, so its upper triangle is L.
            if lapack.dpotrf(block.T, overwrite_a=1)[1] or lapack.dtrtri(block.T, overwrite_c=1)[1]:
                return False
        if self._rest is None:
            return True
        untied = LineRows(self._inverse @ of_coupled, np.ones_like(rows.give), is_exact=True)
        return self._rest.factor(replace(self._part.of(matrix), period_rows=[], line_rows=[untied]))

    def solve(self, pull: Array, lacks: list[Array]) -> tuple[Array, list[Array]]:
        count, own_pull, step = len(self._ends), pull[:, self._loose], np.empty_like(pull)
        left = np.hstack(lacks[:count]) - self._of_loose.of(own_pull / self._diagonal)
        steps = [(self._inverse @ left[:, :, None])[:, :, 0], *lacks[count:]]
        if self._rest:
            step[:, self._coupled], steps = self._rest.solve(pull.take(self._coupled, axis=1), steps)
        prices = (steps[0][:, None] @ self._inverse)[:, 0]
        self._of_loose.spread(prices, own_pull)
        step[:, self._loose] = own_pull / self._diagonal
        return step, [*np.hsplit(prices, self._ends[:-1]), *steps[1:]]
