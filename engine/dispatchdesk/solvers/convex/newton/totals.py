"""A budget's row runs through all periods. A few such rows border the system, and a Schur complement takes them in."""

import numpy as np
from scipy.linalg import lapack

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.newton.matrix import Matrix, NewtonSystem


class TotalsLast:
    def __init__(self, rest: NewtonSystem) -> None:
        self._rest = rest

    def factor(self, matrix: Matrix) -> bool:
        if not self._rest.factor(matrix):
            return False
        self._tables = np.array([total.table.ravel() for total in matrix.totals])
        nothing = [np.zeros_like(rows.give) for rows in matrix.banded_rows]
        steps, prices = zip(*(self._rest.solve(total.table.copy(), nothing) for total in matrix.totals), strict=True)
        self._steps = np.reshape(steps, self._tables.shape)
        self._prices = [np.stack(own, axis=-1) for own in zip(*prices, strict=True)]
        schur = self._tables @ self._steps.T
        own = np.diag(schur)
        gives = np.ravel([total.give for total in matrix.totals])
        np.fill_diagonal(schur, np.abs(own) * (1 + 1e-13) + gives + 1e-14)
        *self._schur, failed = lapack.dgetrf(schur)
        return not failed

    def solve(self, pull: Array, lacks: list[Array]) -> tuple[Array, list[Array]]:
        count = len(self._prices)
        step, steps = self._rest.solve(pull, lacks[:count])
        totals = lapack.dgetrs(*self._schur, np.ravel(lacks[count:]) - self._tables @ step.ravel())[0]
        step += (totals @ self._steps).reshape(step.shape)
        steps = [own + response @ totals for own, response in zip(steps, self._prices, strict=True)]
        return step, [*steps, *totals.reshape(-1, 1, 1)]
