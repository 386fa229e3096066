"""Ordered by period, H has a dense M × M block for each, and a link joins entries that lie exactly M apart.

Softening each equation by a tiny δ folds its row into H, as the rank-one term CᵀC/(g + δ). One banded Cholesky
factorisation, of cost T·M³, then does all the work. The next step makes up what δ left unmet. Only a row over all the
columns of two periods, as reserve within ramps is, doubles the band.
"""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view
from scipy.linalg import blas, lapack

from dispatchdesk.case.curves import Array, Indices, shifted
from dispatchdesk.solvers.convex.newton.corner import Corner
from dispatchdesk.solvers.convex.newton.matrix import LineRows, Matrix, Place, Rows

# δ as a share of the row's own flexibility. Smaller loses digits in the factorisation; larger slows the equation.
_SOFTNESS = 1e-8
_MOST_FLEXIBLE = 1e3
# The rows of neighbouring lines are nearly alike, and what tells them apart would drown in the usual δ.
_SOFTNESS_OF_LINES = 1e-11
# Any stiffer, and rounding in the band swamps the damping of outputs that no cost pins down.
_LEAST_GIVE = 1e-11
# A piece of this size stays in the processor's cache, and SciPy holds the GIL for only a moment to factor it.
_PIECE_ENTRIES = 100_000


class ByPeriod:
    """`band[t, j, k]` is the entry k places below the diagonal in column j: LAPACK's lower band storage."""

    def __init__(self, shape: tuple[int, int], checkpoint: Callable[[], None], *, spans_two: bool, wraps: bool) -> None:
        (periods, width), self._checkpoint = shape, checkpoint
        self._width, self._depth = width, max(2 * width if spans_two else 0, width + 1)
        self._band = np.empty((periods, width, self._depth))
        self._columns = self._band.reshape(-1, self._depth).T
        self._piece = max(_PIECE_ENTRIES // self._band[0].size, 32)
        self._windows: list[tuple[Array, Array]] = []
        self._B: Array | None = None
        self._curvature: Array | None = None
        self._lower = rows, columns = np.tri(width, dtype=bool).nonzero()
        self._in_band = columns * self._depth + rows - columns
        self._corner = Corner(self._band) if wraps else None

    def factor(self, matrix: Matrix) -> bool:
        self._rows = matrix.banded_rows
        self._stiffness = [1 / softened_give(rows, matrix.diagonal) for rows in self._rows]
        products = self._outer_products(matrix)
        entries, links = list(self._single_entries(matrix)), shifted(matrix.links, -1)
        if matrix.B is not self._B:
            self._B, self._curvature = matrix.B, None if matrix.B is None else self._as_band(2 * matrix.B)
        for start in range(0, len(self._band), self._piece):
            now = slice(start, start + self._piece)
            piece = self._band[now]
            flat = piece.reshape(len(piece), -1)
            if products:
                np.einsum("tj,tjk->tjk", products[0][0][now], products[0][1][now], out=piece)
            else:
                piece[:] = 0
            for weighted, windows in products[1:]:
                piece += np.einsum("tj,tjk->tjk", weighted[now], windows[now])
            for rows, stiffness in zip(matrix.line_rows, self._stiffness[len(matrix.period_rows) :], strict=False):
                self._add_lines(piece, rows.table[now], stiffness[now])
            if self._curvature is not None:
                # piece += λ·2B, by BLAS and in place.
                blas.dger(1.0, self._curvature, matrix.price[now], a=flat.T, overwrite_a=1)
            piece[:, :, 0] += matrix.diagonal[now]
            piece[:, :, self._width] -= links[now]
            for positions, values in entries:
                flat[:, positions] += values[now]
            if start:
                self._reopen(start - 1)
                self._checkpoint()
            columns = self._columns[:, max(start - 1, 0) * self._width : now.stop * self._width]
            if lapack.dpbtrf(columns, lower=1, overwrite_ab=1)[1]:
                return False
        return self._corner is None or self._corner.factor(self._block(-1))

    def _outer_products(self, matrix: Matrix) -> list[tuple[Array, Array]]:
        """For the rows of periods: a weight for each column, and the coefficients from that column on."""
        factors = []
        for rows, stiffness in zip(matrix.period_rows, self._stiffness, strict=False):
            factors.append((rows.now * stiffness, rows.now))
            if rows.before is not None:
                factors.append((shifted(rows.before * stiffness, -1), shifted(np.hstack([rows.before, rows.now]), -1)))
        while len(self._windows) < len(factors):
            padded = np.zeros((len(self._band), self._width + self._depth - 1))
            self._windows.append((padded, sliding_window_view(padded, self._depth, axis=1)))
        for (_, coefficients), (padded, _) in zip(factors, self._windows, strict=True):
            padded[:, : coefficients.shape[1]] = coefficients
        return [(weighted, windows) for (weighted, _), (_, windows) in zip(factors, self._windows, strict=True)]

    def _add_lines(self, piece: Array, table: Array, stiffness: Array) -> None:
        """CᵀC, in one product for each period. Read askew, its rows are the band's, from the diagonal on."""
        padded = np.zeros((self._width, self._width + self._depth))
        askew = as_strided(padded, (self._width, self._depth), (sum(padded.strides), padded.strides[1]))
        for period, (rows, weights) in enumerate(zip(table, stiffness, strict=True)):
            np.matmul(rows.T * weights, rows, out=padded[:, : self._width])
            piece[period] += askew

    def _single_entries(self, matrix: Matrix) -> Iterator[tuple[Indices, Array]]:
        """The stores' entries: their positions in a period's part of the band, and their values."""
        entries = list(matrix.pairs)
        for rows, stiffness in zip(matrix.store_rows[::-1], self._stiffness[::-1], strict=False):
            for (first, weights), (second, others) in combinations_with_replacement(rows.terms.items(), 2):
                entries.append((first, second, stiffness * weights * others))
        for *places, values in entries:
            upper, lower = sorted(places, key=lambda place: self._order(place)[0])
            yield upper.indices() * self._depth + self._order(lower) - self._order(upper), upper.aligned(values)

    def _order(self, place: Place) -> Indices:
        return place.indices() - self._width * place.is_lagged

    def _as_band(self, block: Array) -> Array:
        band = np.zeros(self._band[0].size)
        band[self._in_band] = block[self._lower]
        return band

    def _block(self, period: int) -> Array:
        block = np.zeros((self._width, self._width))
        block[self._lower] = self._band[period].ravel()[self._in_band]
        return block

    def _reopen(self, period: int) -> None:
        """The last block of a piece, multiplied out again, carries all earlier periods into the next piece."""
        factor = self._block(period)
        self._band[period].ravel()[self._in_band] = (factor @ factor.T)[self._lower]

    def solve(self, pull: Array, lacks: list[Array]) -> tuple[Array, list[Array]]:
        folded = list(zip(self._rows, self._stiffness, lacks, strict=True))
        for rows, stiffness, lack in folded:
            rows.spread(stiffness * lack, pull)
        if self._corner:
            step = self._corner.solve(pull.ravel()).reshape(pull.shape)
        else:
            step = lapack.dpbtrs(self._columns, pull.reshape(-1, 1), lower=1, overwrite_b=1)[0].reshape(pull.shape)
        return step, [stiffness * (lack - rows.of(step)) for rows, stiffness, lack in folded]


def softened_give(rows: Rows, diagonal: Array) -> Array:
    if rows.is_exact:
        return rows.give
    softness = _SOFTNESS_OF_LINES if isinstance(rows, LineRows) else _SOFTNESS
    return softness * np.minimum(rows.flexibility(diagonal), _MOST_FLEXIBLE) + rows.give + _LEAST_GIVE
