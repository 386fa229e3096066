"""A cycle ties the last period to the first, by a corner block K that lies outside the band.

With the band's factor L, whose last block is N, the whole matrix is L (I + Z Eᵀ + E Zᵀ) Lᵀ. E picks the last period,
and the spike is Z = L⁻¹ K N⁻ᵀ. What is left to factor is one more block: the Schur complement of the last period.
"""

import numpy as np
from scipy.linalg import blas, lapack

from dispatchdesk.case.curves import Array

# The spike fades as the ramps let go of the first period, so most of it need not be computed.
_FADED, _FEWEST_PERIODS = 1e-10, 8


class Corner:
    """LAPACK leaves alone the entries of the band that lie past the last period. They are K."""

    def __init__(self, band: Array) -> None:
        self._band, (_, self._width, depth) = band, band.shape
        self._columns, self._reach = band.reshape(-1, depth).T, _FEWEST_PERIODS

    def factor(self, last_block: Array) -> bool:
        width, depth = self._width, self._band.shape[2]
        column, below = np.nonzero(np.add.outer(np.arange(width), np.arange(depth)) // width == 1)
        corner = np.zeros((width, width))
        corner[column, column + below - width] = self._band[-1, column, below]
        self._first = first = int(corner.any(axis=1).argmax())
        spike = self._spike(blas.dtrsm(1.0, last_block, corner, lower=1)[first:].T)
        self._head = spike[: self._columns.shape[1] - width]
        schur = np.eye(width)
        schur[first:, first:] -= self._head.T @ self._head
        if len(spike) > len(self._head):
            schur[:, first:] += spike[-width:]
            schur[first:] += spike[-width:].T
        self._schur, failed = lapack.dpotrf(schur)
        return not failed

    def _spike(self, start: Array) -> Array:
        while True:
            size = min(self._reach * self._width, self._columns.shape[1])
            spike = np.zeros((size, start.shape[1]), order="F")
            spike[: self._width] = start
            spike = lapack.dtbtrs(self._columns[:, :size], spike, uplo="L", overwrite_b=1)[0]
            if size == self._columns.shape[1] or not np.abs(spike[-self._width :]).max() > _FADED:
                return np.asarray(spike)
            self._reach += self._reach // 2

    def solve(self, pull: Array) -> Array:
        below = len(self._columns) - 1
        inner = blas.dtbsv(below, self._columns, pull, lower=1, overwrite_x=1)
        head, last = inner[: len(self._head)], inner[-self._width :]
        last[self._first :] -= head @ self._head
        last[:] = lapack.dpotrs(self._schur, last)[0]
        head -= self._head @ last[self._first :]
        return np.asarray(blas.dtbsv(below, self._columns, inner, lower=1, trans=1, overwrite_x=1))
