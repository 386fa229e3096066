"""A sparse mathematical program, built from whole arrays of variables and rows, for Clarabel or HiGHS."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.backends.clarabel_runner import ConeProgram, solve_with_clarabel

Term = tuple[Indices, ArrayLike]
"""Variables with their coefficients. The first axis runs over the rows; any further axis is summed."""


class Program:
    """Minimise cost·x, subject to limits on x and on linear rows."""

    def __init__(self) -> None:
        self.size = self.row_count = 0
        self._columns: list[Array] = []
        self._row_limits: list[Array] = [np.empty((2, 0))]
        self._entries: list[tuple[Indices, Indices, Array]] = []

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
        self._entries.append((row.ravel(), column.ravel(), value.ravel()))

    def _matrix(self) -> Any:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csr_matrix((values, (rows, columns)), shape=(self.row_count, self.size))
        matrix.eliminate_zeros()
        return matrix

    def solve_quadratic(self, hessian: Any, must_stop: Callable[[], bool]) -> tuple[Array, Array] | None:
        """Add ½xᵀHx, with H the leading block, and solve with Clarabel.

        Gives x and each row's shadow price, or None if Clarabel found no solution or was stopped.
        """
        low, high, cost, _ = np.hstack(self._columns)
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

    def to_highs(self) -> Any:
        """A silent HiGHS instance that holds the program."""
        import highspy

        model, matrix = highspy.HighsLp(), self._matrix().tocsc()
        model.num_col_, model.num_row_ = self.size, self.row_count
        model.col_lower_, model.col_upper_, model.col_cost_, whole = np.hstack(self._columns)
        model.row_lower_, model.row_upper_ = np.hstack(self._row_limits)
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        if whole.any():
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            model.integrality_ = [kinds[int(flag)] for flag in whole]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(model)
        return highs
