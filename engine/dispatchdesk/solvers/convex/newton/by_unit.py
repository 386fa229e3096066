"""Ordered by unit, which needs B = 0, the chains are eliminated first.

That leaves the dense system C H⁻¹ Cᵀ + g for the multipliers. With k rows in each period, it costs M·(kT)² + (kT)³.
"""

from dataclasses import dataclass
from itertools import accumulate, product

import numpy as np
from scipy.linalg import lapack

from dispatchdesk.case.curves import Array, Indices, shifted
from dispatchdesk.solvers.convex.newton.chains import Chains
from dispatchdesk.solvers.convex.newton.matrix import Matrix, Place, Rows, StoreRows


@dataclass(frozen=True, eq=False)
class _Term:
    """Coefficients, by the period of their columns. With a lag, their rows are those of the period after."""

    rows: Indices
    lag: int
    table: Array
    columns: Indices | None = None
    """None means all."""


class ByUnit:
    def __init__(self) -> None:
        self._chains = Chains()

    def factor(self, matrix: Matrix) -> bool:
        diagonal = matrix.diagonal.copy() if matrix.pairs else matrix.diagonal
        store_rows = [*matrix.store_rows, *(_as_rows(*pair, diagonal) for pair in matrix.pairs)]
        self._rows: list[Rows] = [*matrix.period_rows, *matrix.line_rows, *store_rows]
        if not self._chains.factor(diagonal, matrix.links):
            return False
        self._ends = list(accumulate(rows.give.shape[1] for rows in self._rows))
        schur = self._eliminated(matrix, store_rows, diagonal)
        give = np.concatenate([rows.give for rows in self._rows], axis=1).ravel()
        own = schur.ravel()[:: len(schur) + 1]
        own += np.where(give < 0, 0, 1e-13 * own + 1e-14) + give
        if give.min() >= 0:
            self._pivots = None
            self._schur, failed = lapack.dpotrf(schur.T, lower=1, overwrite_a=1, clean=0)
        else:
            self._scale = 1 / np.sqrt(np.abs(own) + np.abs(give))
            self._schur, self._pivots, failed = lapack.dgetrf(_mirrored(schur) * self._scale * self._scale[:, None])
        return not failed

    def _eliminated(self, matrix: Matrix, store_rows: list[StoreRows], diagonal: Array) -> Array:
        """The upper triangle of C H⁻¹ Cᵀ, ordered by period."""
        periods, count = len(diagonal), self._ends[-1]
        tables = [rows.now for rows in matrix.period_rows]
        tables += [table for rows in matrix.line_rows for table in rows.table.swapaxes(0, 1)]
        wide, unlagged = [_Term(np.array([row]), 0, table) for row, table in enumerate(tables)], len(tables)
        wide += [
            _Term(np.array([row]), 1, shifted(rows.before, -1))
            for row, rows in enumerate(matrix.period_rows)
            if rows.before is not None
        ]
        between = self._chains.between(np.stack([term.table for term in wide], axis=1))
        if len(wide) == unlagged == count:
            return between
        between = _mirrored(between).reshape(periods, len(wide), periods, len(wide))
        schur = np.zeros((periods, count, periods, count))
        # The terms with no lag come first, in the order of their rows, so they are taken at once.
        groups = [(slice(unlagged), slice(unlagged), 0)]
        groups += [(slice(at, at + 1), slice(t.rows[0], t.rows[0] + 1), 1) for at, t in enumerate(wide) if t.lag]
        for (a, a_rows, a_lag), (b, b_rows, b_lag) in product(groups, repeat=2):
            schur[:, a_rows, :, b_rows] += np.roll(between[:, a, :, b], (a_lag, b_lag), (0, 2))
        narrow = [
            _Term(np.arange(end - weights.shape[1], end), place.is_lagged, place.aligned(weights), place.indices())
            for rows, end in zip(store_rows, self._ends[len(self._ends) - len(store_rows) :], strict=True)
            for place, weights in rows.terms.items()
        ]
        for first, second in product(narrow, [*wide, *narrow]):
            _add_through_stores(schur, first, second, diagonal)
        return schur.reshape(periods * count, -1)

    def solve(self, pull: Array, lacks: list[Array]) -> tuple[Array, list[Array]]:
        free = self._chains.solve(pull)
        unmet = [-rows.of(free) for rows in self._rows]
        unmet[: len(lacks)] = map(np.add, unmet, lacks)
        left = np.concatenate(unmet, axis=1).ravel()
        if self._pivots is None:
            solved = lapack.dpotrs(self._schur, left, lower=1)[0]
        else:
            solved = lapack.dgetrs(self._schur, self._pivots, left * self._scale)[0] * self._scale
        table = solved.reshape(len(pull), -1)
        steps = [table[:, end - own.shape[1] : end] for own, end in zip(unmet, self._ends, strict=True)]
        for rows, step in zip(self._rows, steps, strict=True):
            rows.spread(step, pull)
        return np.ascontiguousarray(self._chains.solve(pull)), steps[: len(lacks)]


def _mirrored(upper: Array) -> Array:
    return np.triu(upper) + np.triu(upper, 1).T


def _as_rows(first: Place, second: Place, entries: Array, diagonal: Array) -> StoreRows:
    """An entry between two chains becomes a square, whose share is taken out of the diagonal."""
    roots = np.sqrt(first.read(diagonal)), np.sqrt(second.read(diagonal))
    share = np.clip(np.abs(entries) / (roots[0] * roots[1]), 1e-30, 1 - 1e-15)
    diagonal[:, first.columns] *= 1 - share
    diagonal[:, second.columns] *= 1 - share
    return StoreRows({first: roots[0], second: np.sign(entries) * roots[1]}, 1 / share)


def _add_through_stores(schur: Array, first: _Term, second: _Term, diagonal: Array) -> None:
    """A store's columns have no links, so its terms meet others only in the same period."""
    assert first.columns is not None
    if second.columns is None:
        own, rows, other = np.arange(len(first.columns)), second.rows, second.table[:, first.columns]
    else:
        _, own, common = np.intersect1d(first.columns, second.columns, assume_unique=True, return_indices=True)
        rows, other = second.rows[common], second.table[:, common]
    values = first.table[:, own] * other / diagonal[:, first.columns[own]]
    periods = np.arange(len(diagonal))[:, None]
    here, there = ((periods + first.lag) % len(periods), first.rows[own]), ((periods + second.lag) % len(periods), rows)
    schur[*here, *there] += values
    if second.columns is None:
        schur[*there, *here] += values
