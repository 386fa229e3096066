"""The linear system of one interior-point step, in the two orderings that make it cheap.

Both solve, for the step in outputs dP and in prices dλ,

    H dP − Δᵀ dλ = r        H = diag(d) + 2λB in each period + ramps between neighbouring periods
    Δ dP + g dλ  = c        one balance row per period; g is 0 unless the balance may be missed

A ramp of weight w between t − 1 and t adds w to both diagonals, and −w between them.

By period, H has a dense N × N block per period, and a ramp links entries that lie exactly N apart: its bandwidth is N.
Softening the balance by a tiny δ folds each row into its block as the rank-one term ΔᵀΔ/(g + δ). One
banded Cholesky factorisation, of cost T·N³, then does all the work. The next step makes up what δ left unbalanced.

By unit, which needs B = 0, H is one tridiagonal matrix per unit. Eliminating dP leaves the T × T system Δ H⁻¹ Δᵀ + g
for dλ, at a cost of N·T² + T³.

A loose unit, which has no ramp and no part in B, is only a diagonal of H. It is eliminated first, and adds Δ²/d to g.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import blas, lapack

from dispatchdesk.case.curves import Array, Indices, Mask

# δ as a share of the period's own flexibility. Smaller loses digits in the factorisation; larger slows the balance.
_SOFTNESS = 1e-8
# A piece of this size stays in the processor's cache, and SciPy holds the GIL for only a moment to factor it.
_PIECE_ENTRIES = 100_000
_FEWEST_LOOSE = 12


class NewtonSystem(Protocol):
    def factor(
        self, diagonal: Array, links: Array, delivered: Array, give: Array, price: Array, B: Array | None
    ) -> bool:
        """`links[t]` is the ramp weight between t − 1 and t, already in `diagonal`. False if H is not convex enough."""

    def solve(self, pull: Array, shortfall: Array) -> tuple[Array, Array]:
        """dP and dλ, from r and c."""


def orders_by_unit(periods: int, units: int, has_B: bool) -> bool:
    return not has_B and periods * (2 * units + periods / 10) < units**2 * (units / 3 + 8)


def loose_units(is_coupled: Mask) -> Indices:
    """None of them, if they are too few to be worth setting apart."""
    loose = np.flatnonzero(~is_coupled)
    return loose if len(loose) >= _FEWEST_LOOSE else loose[:0]


def newton_system(
    periods: int, units: int, loose: Indices, has_B: bool, checkpoint: Callable[[], None]
) -> NewtonSystem:
    if loose.size:
        coupled = np.delete(np.arange(units), loose)
        rest = newton_system(periods, len(coupled), loose[:0], has_B, checkpoint) if coupled.size else None
        return LooseFirst(loose, coupled, rest)
    return ByUnit() if orders_by_unit(periods, units, has_B) else ByPeriod(periods, units, checkpoint)


class LooseFirst:
    """`rest` is the system of the coupled units, if there are any."""

    def __init__(self, loose: Indices, coupled: Indices, rest: NewtonSystem | None) -> None:
        self._loose, self._coupled, self._rest = loose, coupled, rest

    def factor(
        self, diagonal: Array, links: Array, delivered: Array, give: Array, price: Array, B: Array | None
    ) -> bool:
        loose, coupled = self._loose, self._coupled
        self._diagonal, self._response = diagonal, delivered[:, loose] / diagonal[:, loose]
        self._give = give + (self._response * delivered[:, loose]).sum(axis=1)
        if self._rest is None:
            return True
        B = None if B is None else B[np.ix_(coupled, coupled)]
        return self._rest.factor(diagonal[:, coupled], links[:, coupled], delivered[:, coupled], self._give, price, B)

    def solve(self, pull: Array, shortfall: Array) -> tuple[Array, Array]:
        step = pull / self._diagonal
        left = shortfall - np.einsum("ti,ti->t", self._response, pull[:, self._loose])
        if self._rest is None:
            price_step = left / (self._give + 1e-14)
        else:
            step[:, self._coupled], price_step = self._rest.solve(pull[:, self._coupled], left)
        step[:, self._loose] += self._response * price_step[:, None]
        return step, price_step


class ByPeriod:
    """`band[t, j, k]` is the entry k places below the diagonal in unit j's column: LAPACK's lower band storage."""

    def __init__(self, periods: int, units: int, checkpoint: Callable[[], None]) -> None:
        self._units, self._checkpoint = units, checkpoint
        self._band = np.empty((periods, units, units + 1))
        self._padded = np.zeros((periods, 2 * units))
        self._shifted = sliding_window_view(self._padded, units + 1, axis=1)
        self._piece = max(_PIECE_ENTRIES // self._band[0].size, 32)
        self._B: Array | None = None
        self._curvature: Array | None = None
        self._rows, self._columns = np.tri(units, dtype=bool).nonzero()
        self._in_band = self._columns * (units + 1) + self._rows - self._columns
        self._delivered = self._stiffness = np.empty(0)

    def _as_band(self, block: Array) -> Array:
        band = np.zeros(self._band[0].size)
        band[self._in_band] = block[self._rows, self._columns]
        return band.reshape(self._band[0].shape)

    def factor(
        self, diagonal: Array, links: Array, delivered: Array, give: Array, price: Array, B: Array | None
    ) -> bool:
        units, periods = self._units, len(diagonal)
        self._delivered = self._padded[:, :units] = delivered
        self._stiffness = 1 / (_SOFTNESS * (delivered**2 / diagonal).sum(axis=1) + give + 1e-14)
        weighted = delivered * self._stiffness[:, None]
        if B is not self._B:
            self._B, self._curvature = B, None if B is None else self._as_band(2 * B)
        for start in range(0, periods, self._piece):
            now = slice(start, start + self._piece)
            piece = self._band[now]
            np.einsum("tj,tjk->tjk", weighted[now], self._shifted[now], out=piece)
            if self._curvature is not None:
                # piece += λ·2B, by BLAS and in place.
                blas.dger(1.0, self._curvature.ravel(), price[now], a=piece.reshape(len(piece), -1).T, overwrite_a=1)
            piece[:, :, 0] += diagonal[now]
            piece[:-1, :, units] = -links[start + 1 : start + len(piece)]
            if start:
                self._reopen(start - 1, links[start])
                self._checkpoint()
            columns = self._band[max(start - 1, 0) : now.stop].reshape(-1, units + 1).T
            if lapack.dpbtrf(columns, lower=1, overwrite_ab=1)[1]:
                return False
        return True

    def _reopen(self, period: int, links: Array) -> None:
        """The last block of a piece, multiplied out again, carries all earlier periods into the next piece."""
        factor = np.zeros((self._units, self._units))
        factor[self._rows, self._columns] = self._band[period].ravel()[self._in_band]
        self._band[period] = self._as_band(factor @ factor.T)
        self._band[period, :, self._units] = -links

    def solve(self, pull: Array, shortfall: Array) -> tuple[Array, Array]:
        folded = pull + self._delivered * (self._stiffness * shortfall)[:, None]
        columns = self._band.reshape(-1, self._units + 1).T
        step = lapack.dpbtrs(columns, folded.reshape(-1, 1), lower=1, overwrite_b=1)[0].reshape(pull.shape)
        return step, self._stiffness * (shortfall - np.einsum("ti,ti->t", self._delivered, step))


class ByUnit:
    def factor(
        self, diagonal: Array, links: Array, delivered: Array, give: Array, price: Array, B: Array | None
    ) -> bool:
        periods, units = diagonal.shape
        # All units in one tridiagonal matrix, end to end. A unit's first period has no link, which keeps them apart.
        *self._factors, failed = lapack.dpttrf(diagonal.T.ravel(), -links.T.ravel()[1:])
        if failed:
            return False
        pivots = self._factors[0].reshape(units, periods).T
        carries = np.ascontiguousarray(-np.append(self._factors[1], 0).reshape(units, periods).T)

        # With H = LDLᵀ, row t of H⁻¹ is row t + 1 times −L[t + 1, t], so one sweep backwards gives all of it.
        self._delivered = delivered
        rows, schur, weights = np.zeros((periods + 1, units)), np.zeros((periods, periods)), delivered[0] ** 2
        for t in reversed(range(periods)):
            rows[t + 1 :] *= carries[t]
            rows[t] = 1 / pivots[t] + carries[t] * rows[t + 1]
            schur[t, t:] = rows[t:periods] @ weights
            if t % 16 == 0:
                # Long products fade into subnormal numbers, on which some processors are a hundred times slower.
                rows[rows < 1e-100] = 0
        schur[np.diag_indices(periods)] *= 1 + 1e-13
        schur[np.diag_indices(periods)] += give + 1e-14
        self._schur, failed = lapack.dpotrf(schur, overwrite_a=1)
        return not failed

    def _through_units(self, pull: Array) -> Array:
        return np.asarray(lapack.dpttrs(*self._factors, pull.T.reshape(-1, 1))[0].reshape(pull.T.shape).T)

    def solve(self, pull: Array, shortfall: Array) -> tuple[Array, Array]:
        unbalanced = shortfall - np.einsum("ti,ti->t", self._delivered, self._through_units(pull))
        price_step = lapack.dpotrs(self._schur, unbalanced)[0]
        return np.ascontiguousarray(self._through_units(pull + self._delivered * price_step[:, None])), price_step
