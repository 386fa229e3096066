"""The system for the step in the columns, dx, and in the equations' multipliers, dy:

    H dx − Cᵀ dy = pull        H = a diagonal + links between neighbouring periods + 2λB in each period
    C dx + g dy  = lack        g, the give, is how far an equation's own variables move with its multiplier

Tables are periods × columns. The period before the first is the last: without a cycle, what reaches there is zero.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from dispatchdesk.case.curves import Array, Indices, shifted


@dataclass(frozen=True, eq=False)
class Place:
    """Some columns, in each period or in the one before."""

    columns: slice | Indices
    is_lagged: bool = False
    is_shared: bool = False
    """It is the last column, and all the cells of a period refer to it."""

    @classmethod
    def of(cls, columns: Indices, *, is_lagged: bool = False) -> "Place":
        """`columns` are in order. A slice is several times quicker."""
        first, last = int(columns[0]), int(columns[-1])
        return cls(slice(first, last + 1) if last - first < len(columns) else columns, is_lagged)

    def indices(self) -> Indices:
        return np.arange(self.columns.start, self.columns.stop) if isinstance(self.columns, slice) else self.columns

    def read(self, table: Array) -> Array:
        return shifted(table[:, self.columns], 1) if self.is_lagged else table[:, self.columns]

    def aligned(self, values: Array) -> Array:
        """Values of the cells, moved to the periods of the columns that they refer to."""
        return shifted(values, -1) if self.is_lagged else values

    def add(self, table: Array, values: Array) -> None:
        table[:, self.columns] += values.sum(axis=1, keepdims=True) if self.is_shared else self.aligned(values)


@dataclass(eq=False)
class PeriodRows:
    """A row for each period, over all its columns and perhaps those before. Its vectors are periods × 1."""

    now: Array
    before: Array | None
    give: Array
    is_exact: bool = False
    """It is no equation but a part of H, so it may not be softened. Its give is negative."""

    def tables(self) -> list[Array]:
        return [self.now] if self.before is None else [self.now, self.before]

    def of(self, step: Array) -> Array:
        total = np.vecdot(self.now, step)
        return np.asarray(total if self.before is None else total + np.vecdot(self.before, shifted(step, 1)))[:, None]

    def spread(self, values: Array, pull: Array) -> None:
        pull += self.now * values
        if self.before is not None:
            pull += shifted(self.before * values, -1)

    def flexibility(self, diagonal: Array) -> Array:
        return np.asarray(np.vecdot(self.now, self.now / diagonal))[:, None]

    def less(self, other: "PeriodRows", share: Array) -> tuple[Array, Array | None]:
        """The coefficients of these rows, less a share of the other's."""
        now = self.now - share * other.now
        if other.before is None:
            return now, self.before
        return now, (0 if self.before is None else self.before) - share * other.before

    def within(self, columns: slice | Indices, give: Array) -> "PeriodRows":
        before = None if self.before is None else self.before[:, columns]
        return PeriodRows(self.now[:, columns], before, give, self.is_exact)


@dataclass(eq=False)
class LineRows:
    """Several rows for each period, over all its columns. The table is periods × rows × columns."""

    table: Array
    give: Array
    is_exact: bool = False

    def of(self, step: Array) -> Array:
        return np.asarray(self.table @ step[:, :, None])[:, :, 0]

    def spread(self, values: Array, pull: Array) -> None:
        pull += (values[:, None] @ self.table)[:, 0]

    def flexibility(self, diagonal: Array) -> Array:
        return np.asarray(np.einsum("tkj,tkj,tj->tk", self.table, self.table, 1 / diagonal))


@dataclass(eq=False)
class StoreRows:
    """A row for each store in each period, over a few columns that no ramp links. Its vectors are periods × stores."""

    terms: dict[Place, Array]
    give: Array
    is_exact: bool = False

    def of(self, step: Array) -> Array:
        return np.asarray(sum(weights * place.read(step) for place, weights in self.terms.items()))

    def spread(self, values: Array, pull: Array) -> None:
        for place, weights in self.terms.items():
            place.add(pull, weights * values)

    def flexibility(self, diagonal: Array) -> Array:
        return np.asarray(sum(weights**2 / place.read(diagonal) for place, weights in self.terms.items()))


@dataclass(eq=False)
class TotalRow:
    """One row over all periods. Its vectors are 1 × 1."""

    table: Array
    give: Array


Rows = PeriodRows | LineRows | StoreRows


@dataclass(eq=False)
class Matrix:
    """The lists of lacks and of multipliers' steps follow its rows: of periods, of lines, of stores, and the totals."""

    diagonal: Array
    links: Array
    """Minus the entry between a column and itself in the period before."""
    pairs: list[tuple[Place, Place, Array]]
    """Entries between a store's output and its level."""
    shared: PeriodRows | None
    """Entries between the shared column, if there is one, and the others."""
    period_rows: list[PeriodRows]
    line_rows: list[LineRows]
    store_rows: list[StoreRows]
    totals: list[TotalRow]
    price: Array
    B: Array | None

    @property
    def banded_rows(self) -> list[Rows]:
        return [*self.period_rows, *self.line_rows, *self.store_rows]

    def add_entries(self, first: Place, second: Place, values: Array) -> None:
        """Of two places that differ, a lagged or shared one comes second."""
        if first is second:
            first.add(self.diagonal, values)
        elif second.is_shared:
            assert self.shared is not None
            self.shared.tables()[first.is_lagged][:, first.columns] += values
        elif second.is_lagged:
            self.links[:, first.columns] -= values
        else:
            self.pairs.append((first, second, values))


class NewtonSystem(Protocol):
    def factor(self, matrix: Matrix) -> bool:
        """False if H is not convex enough."""

    def solve(self, pull: Array, lacks: list[Array]) -> tuple[Array, list[Array]]:
        """dx and dy. It may overwrite `pull`."""
