"""A loose column, with no ramp, no part in B and no store, is only a diagonal d of H.

It is eliminated first, and adds C Cᵀ/d to the give of its period's rows. That ties those rows to each other, and an
LDLᵀ factorisation in each period unties them.
"""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.convex.newton.matrix import Matrix, NewtonSystem, Place, StoreRows


class CoupledPart:
    def __init__(self, coupled: Indices) -> None:
        self._coupled = coupled
        self._B: Array | None = None
        self._coupled_B: Array | None = None

    def of(self, matrix: Matrix) -> Matrix:
        """Its rows of periods and of lines are still the whole's."""
        coupled = self._coupled
        if matrix.B is not self._B:
            self._B, self._coupled_B = matrix.B, None if matrix.B is None else matrix.B[np.ix_(coupled, coupled)]
        return replace(
            matrix,
            diagonal=matrix.diagonal[:, coupled],
            links=matrix.links[:, coupled],
            pairs=[(self._moved(first), self._moved(second), values) for first, second, values in matrix.pairs],
            store_rows=[
                StoreRows({self._moved(place): weights for place, weights in own.terms.items()}, own.give)
                for own in matrix.store_rows
            ],
            B=self._coupled_B,
        )

    def _moved(self, place: Place) -> Place:
        return Place.of(np.searchsorted(self._coupled, place.indices()), is_lagged=place.is_lagged)


class LooseFirst:
    """`rest` is the system of the coupled columns, if there are any."""

    def __init__(self, loose: Indices, coupled: Indices, rest: NewtonSystem | None) -> None:
        self._loose, self._coupled, self._rest = Place.of(loose).columns, coupled, rest
        self._part = CoupledPart(coupled)

    def factor(self, matrix: Matrix) -> bool:
        loose, coupled = self._loose, self._coupled
        self._diagonal, rows = matrix.diagonal, [own.within(coupled, own.give) for own in matrix.period_rows]
        tables = [own.now[:, loose] for own in matrix.period_rows]
        self._responses = [table / matrix.diagonal[:, loose] for table in tables]
        self._shares: dict[tuple[int, int], Array] = {}
        for row, (own, response) in enumerate(zip(rows, self._responses, strict=True)):
            ties = [np.vecdot(response, table)[:, None] for table in tables[: row + 1]]
            own.give = own.give + ties[row] + (0 if own.is_exact else 1e-14 * (1 + row * ties[row]))
            for earlier in range(row):
                tie = ties[earlier] - sum(
                    self._shares[row, k] * self._shares[earlier, k] * rows[k].give for k in range(earlier)
                )
                self._shares[row, earlier] = share = tie / rows[earlier].give
                own.now, own.before = own.less(rows[earlier], share)
                own.give = own.give - share * tie
            if not (-own.give if own.is_exact else own.give).min() > 0:
                return False
        self._gives = [own.give for own in rows]
        if self._rest is None:
            return True
        return self._rest.factor(replace(self._part.of(matrix), period_rows=rows))

    def solve(self, pull: Array, lacks: list[Array]) -> tuple[Array, list[Array]]:
        step, left = pull / self._diagonal, list(lacks)
        for row, response in enumerate(self._responses):
            left[row] = left[row] - np.vecdot(response, pull[:, self._loose])[:, None]
        for (row, earlier), share in self._shares.items():
            left[row] -= share * left[earlier]
        if self._rest is None:
            steps = [own / give for own, give in zip(left, self._gives, strict=True)]
        else:
            step[:, self._coupled], steps = self._rest.solve(np.ascontiguousarray(pull[:, self._coupled]), left)
        for (row, earlier), share in reversed(self._shares.items()):
            steps[earlier] -= share * steps[row]
        for response, own in zip(self._responses, steps, strict=False):
            step[:, self._loose] += response * own
        return step, steps
