"""A sparse mathematical program, built from whole arrays of variables and rows, for Clarabel or HiGHS."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.backends.clarabel_runner import ConeProgram, solve_with_clarabel
from dispatchdesk.solvers.backends.highs_runner import LinearProgram

Term = tuple[Indices, ArrayLike]
"""Variables with their coefficients. The first axis runs over the rows; any further axis is summed."""
NO_ROW = -1


class Program:
    """Minimise cost·x, subject to limits on x and on linear rows."""

    def __init__(self) -> None:
        self.size = self.row_count = 0
        self._columns: list[Array] = []
        self._row_limits: list[Array] = [np.empty((2, 0))]
        self._entries: list[tuple[Indices, Indices, Array]] = []
        self._added_costs: list[tuple[Indices, Array]] = []

    @cached_property
    def zero(self) -> int:
        """A constant, which stands in a table of variables where there is none."""
        return int(self.variables(1, 0, 0)[0])

    @cached_property
    def one(self) -> int:
        return int(self.variables(1, 1, 1)[0])

    def variables(
        self,
        shape: int | tuple[int, ...],
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        whole: ArrayLike = False,
    ) -> Indices:
        columns = np.array([np.broadcast_to(values, shape).ravel() for values in (low, high, cost, whole)], dtype=float)
        self._columns.append(columns)
        self.size += columns.shape[1]
        return np.arange(self.size - columns.shape[1], self.size).reshape(shape)

    def variables_where(
        self, where: Mask, low: ArrayLike, high: ArrayLike, cost: ArrayLike = 0.0, whole: ArrayLike = False
    ) -> Indices:
        table = np.full(where.shape, self.zero)
        facts = (np.broadcast_to(values, where.shape)[where] for values in (low, high, cost, whole))
        table[where] = self.variables(int(where.sum()), *facts)
        return table

    def add_costs(self, variables: Indices, costs: ArrayLike) -> None:
        self._added_costs.append((variables.ravel(), np.broadcast_to(costs, variables.shape).astype(float).ravel()))

    def rows_where(self, where: Mask, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Indices:
        """A table of rows like `where`, with NO_ROW elsewhere. A term with one more axis is summed over that."""

        def picked(values: ArrayLike, further: tuple[int, ...] = ()) -> Any:
            return np.broadcast_to(values, where.shape + further)[where]

        table = np.full(where.shape, NO_ROW)
        chosen = [tuple(picked(part, term[0].shape[where.ndim :]) for part in term) for term in terms]
        table[where] = self.rows(*chosen, low=picked(low), high=picked(high))
        return table

    def rows(self, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Indices:
        count = len(terms[0][0])
        rows = np.arange(self.row_count, self.row_count + count)
        self.row_count += count
        self._row_limits.append(np.array([np.broadcast_to(low, count), np.broadcast_to(high, count)], dtype=float))
        for variables, coefficients in terms:
            self.add_to_rows(rows.reshape((count,) + (1,) * (variables.ndim - 1)), variables, coefficients)
        return rows

    def add_to_rows(self, rows: Indices, variables: Indices, coefficients: ArrayLike) -> None:
        row, column, value = np.broadcast_arrays(rows, variables, np.asarray(coefficients, dtype=float))
        counts = (value != 0) & (column != self.zero)
        self._entries.append((row[counts], column[counts], value[counts]))

    def _all_columns(self) -> Array:
        columns = np.hstack(self._columns)
        if self._added_costs:
            variables, costs = (np.concatenate(part) for part in zip(*self._added_costs, strict=True))
            columns[2] += np.bincount(variables, costs, self.size)
        return columns

    def _matrix(self) -> Any:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csr_matrix((values, (rows, columns)), shape=(self.row_count, self.size))
        matrix.eliminate_zeros()
        return matrix

    def solve_quadratic(self, hessian: Any, must_stop: Callable[[], bool]) -> tuple[Array, Array] | None:
        """Add ½xᵀHx, with H the leading block, and solve with Clarabel.

        Gives x and each row's shadow price, or None if Clarabel found no solution or was stopped.
        """
        low, high, cost, _ = self._all_columns()
        low, high = np.hstack([*self._row_limits, [low, high]])
        matrix = sparse.vstack([self._matrix(), sparse.identity(self.size)], format="csr")
        is_equal = low == high
        equal, upper, lower = map(np.flatnonzero, (is_equal, ~is_equal & (high < np.inf), ~is_equal & (low > -np.inf)))
        stacked = sparse.vstack([matrix[equal], matrix[upper], -matrix[lower]], format="csc")
        limits = np.concatenate([high[equal], high[upper], -low[lower]])
        hessian = sparse.triu(hessian, format="csc")
        hessian.resize((self.size, self.size))

        solved = solve_with_clarabel(ConeProgram(hessian, cost, stacked, limits, len(equal)), must_stop)
        if solved is None:
            return None
        values, multipliers = solved
        signs = np.repeat([-1.0, 1.0], [len(equal) + len(upper), len(lower)])
        prices = np.bincount(np.concatenate([equal, upper, lower]), signs * multipliers, len(low))
        return values, prices[: self.row_count].astype(float)

    def linear(self) -> LinearProgram:
        low, high, cost, whole = self._all_columns()
        row_low, row_high = np.hstack(self._row_limits)
        return LinearProgram(cost, low, high, whole > 0, self._matrix(), row_low, row_high)
