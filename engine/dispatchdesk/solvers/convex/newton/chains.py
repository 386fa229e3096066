"""Without B, H is a chain for each column: a tridiagonal matrix, which a cycle closes into a ring."""

import numpy as np
from scipy.linalg import lapack

from dispatchdesk.case.curves import Array

# So many periods meet all the later ones in a single product of matrices.
_STRETCH = 16


class Chains:
    """A ring is the chain with its closing link w added to both ends, less w·ffᵀ, where f picks the two ends."""

    def factor(self, diagonal: Array, links: Array) -> bool:
        closing, self._ring = links[0], None
        if is_ring := closing.any():
            diagonal, links = diagonal.copy(), links.copy()
            diagonal[[0, -1]] += closing
            links[0] = 0
        # All in one matrix, end to end. A first period has no link, which keeps them apart.
        *self._factors, failed = lapack.dpttrf(diagonal.T.ravel(), -links.T.ravel()[1:])
        if failed or not is_ring:
            return not failed
        ends = np.zeros_like(diagonal)
        ends[[0, -1]] = np.sqrt(closing)
        through = self.solve(ends)
        left = 1 - (ends * through).sum(axis=0)
        self._ring = through / np.sqrt(left)
        return bool(left.min() > 0)

    def solve(self, pull: Array) -> Array:
        step: Array = lapack.dpttrs(*self._factors, pull.T.reshape(-1, 1))[0].reshape(pull.T.shape).T
        return step if self._ring is None else step + self._ring * (self._ring * pull).sum(axis=0)

    def between(self, tables: Array) -> Array:
        """C H⁻¹ Cᵀ, of which only the upper triangle is sure. `tables` is periods × rows × columns."""
        periods, count, width = tables.shape
        pivots = self._factors[0].reshape(width, periods).T
        carries = np.ascontiguousarray(-np.append(self._factors[1], 0).reshape(width, periods).T)
        # With H = LDLᵀ, row t of H⁻¹ is row t + 1 times −L[t + 1, t], so one sweep backwards gives all of it.
        inverse, squares = 1 / np.ascontiguousarray(pivots), carries**2
        for t in reversed(range(periods - 1)):
            inverse[t] += squares[t] * inverse[t + 1]
        weighted = (tables * inverse[:, None]).reshape(-1, width)
        product = np.zeros((periods * count, periods * count))
        for start in reversed(range(0, periods, _STRETCH)):
            stop = min(start + _STRETCH, periods)
            end = stop * count
            for t in reversed(range(start, stop)):
                first = t * count
                weighted[first + count : end] *= carries[t]
                product[first : first + count, first:end] = tables[t] @ weighted[first:end].T
            if stop < periods:
                to_stop = _faded(np.cumprod(carries[start:stop][::-1], axis=0)[::-1])
                carried = (tables[start:stop] * to_stop[:, None]).reshape(-1, width)
                later = _faded(weighted[end:])
                product[start * count : end, end:] = carried @ later.T
                later *= to_stop[0]
        if self._ring is not None:
            closed = (tables * self._ring[:, None]).reshape(-1, width)
            product += closed @ closed.T
        return product


def _faded(values: Array) -> Array:
    """In place. Long products fade into subnormal numbers, on which some processors are a hundred times slower."""
    values[np.abs(values) < 1e-100] = 0
    return values
