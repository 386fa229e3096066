"""The last column, the reserve that must cover any trip, is tied to every unit of its period.

With its diagonal h and those entries u, eliminating it takes uuᵀ/h from H: one more row, with a give of −h.
"""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.newton.matrix import Matrix, NewtonSystem, PeriodRows

_OTHERS = slice(0, -1)


class SharedFirst:
    """Only one family of rows may count the shared column."""

    def __init__(self, rest: NewtonSystem) -> None:
        self._rest = rest

    def factor(self, matrix: Matrix) -> bool:
        assert matrix.shared is not None
        self._pivot = pivot = matrix.diagonal[:, -1:]
        self._ties = replace(matrix.shared.within(_OTHERS, -pivot), is_exact=True)
        self._weights, rows = [own.now[:, -1:] for own in matrix.period_rows], []
        for own, weight in zip(matrix.period_rows, self._weights, strict=True):
            others = own.within(_OTHERS, own.give + weight**2 / pivot)
            rows.append(PeriodRows(*others.less(self._ties, weight / pivot), others.give) if weight.any() else others)
        diagonal, links = matrix.diagonal[:, _OTHERS], matrix.links[:, _OTHERS]
        # It comes first, so that `loose` mixes no softened row into it.
        return self._rest.factor(replace(matrix, diagonal=diagonal, links=links, period_rows=[self._ties, *rows]))

    def solve(self, pull: Array, lacks: list[Array]) -> tuple[Array, list[Array]]:
        count, own_pull = len(self._weights), pull[:, -1:]
        left = [lack - weight * own_pull / self._pivot for lack, weight in zip(lacks, self._weights, strict=False)]
        step, steps = self._rest.solve(pull[:, _OTHERS].copy(), [own_pull, *left, *lacks[count:]])
        # The added row's multiplier is minus the column's step, had the other multipliers stayed.
        own = -steps.pop(0)
        own += sum(weight * price for weight, price in zip(self._weights, steps, strict=False)) / self._pivot
        return np.hstack([step, own]), steps
