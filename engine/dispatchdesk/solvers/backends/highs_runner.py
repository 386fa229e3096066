"""Calling HiGHS, on a program from which fixed variables and idle rows have been taken out."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask

# The simplex method has no cheap way to ask whether to stop, so it runs in slices. Each new one costs it its bearings.
_SLICE_SECONDS = 8.0
_MET = 1e-9
# On our programs, HiGHS's restarts and costlier heuristics take more time than they save.
LEAN_SEARCH = {"mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}


class NoSolution(Exception):
    """The program is proven to have none."""


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost·x, with low ≤ x ≤ high and row_low ≤ matrix·x ≤ row_high."""

    cost: Array
    low: Array
    high: Array
    whole: Mask
    matrix: Any
    row_low: Array
    row_high: Array


class Highs:
    """Variables and rows keep the numbers that they have in the program. `kept_rows` may have their limits changed."""

    def __init__(self, program: LinearProgram, *, relaxed: bool = False, kept_rows: Indices | None = None) -> None:
        import highspy

        is_free = program.low != program.high
        self._fixed = np.where(is_free, 0.0, program.low)
        self._shift, matrix = program.matrix @ self._fixed, program.matrix[:, is_free]
        low, high = program.low[is_free], program.high[is_free]
        row_low, row_high = program.row_low - self._shift, program.row_high - self._shift
        is_needed = _can_bind(matrix, low, high, row_low, row_high)
        if kept_rows is not None:
            is_needed[kept_rows] = True
        self._columns, self._rows = np.flatnonzero(is_free), np.flatnonzero(is_needed)
        self._column_of, self._row_of = np.where(is_free, np.cumsum(is_free) - 1, -1), np.cumsum(is_needed) - 1
        self._low, self._high = low, high
        self._is_mixed = not relaxed and bool(program.whole[is_free].any())

        # HiGHS calls a program without variables empty, and does not look at its rows. So there is always one.
        matrix = matrix[is_needed].tocsc()
        columns = (np.append(values, 0.0) for values in (program.cost[is_free], low, high))
        self._highs = highspy.Highs()
        # Not "threads": HiGHS refuses to run if that differs from an earlier call on the same thread.
        self.set_options(output_flag=False, parallel="off")
        self._highs.passModel(
            matrix.shape[1] + 1,
            matrix.shape[0],
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            float(program.cost @ self._fixed),
            *columns,
            row_low[is_needed],
            row_high[is_needed],
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            np.append(program.whole[is_free] & self._is_mixed, False).astype(np.int32),
        )

    def set_options(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def limit_variables(self, variables: Indices, low: Array, high: Array) -> None:
        """Those that were not fixed in the program."""
        self._highs.changeColsBounds(len(variables), self._column_of[variables].astype(np.int32), low, high)

    def limit_row(self, row: int, low: float, high: float) -> None:
        self._highs.changeRowBounds(int(self._row_of[row]), low - self._shift[row], high - self._shift[row])

    def set_costs(self, variables: Indices, costs: Array) -> None:
        self._highs.changeColsCost(len(variables), self._column_of[variables].astype(np.int32), costs)

    def add_variables(self, costs: Array, columns: Any) -> None:
        """From 0 up. `columns` is sparse, with a row for each. All the program's rows must have been kept."""
        starts, rows = columns.indptr.astype(np.int32), columns.indices.astype(np.int32)
        low, high = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._highs.addCols(len(costs), costs, low, high, columns.nnz, starts, rows, columns.data)

    def add_rows(self, variables: Indices, weights: Array, low: Array, high: Array, penalty: Array | None) -> Indices:
        """One for each row of the two tables, and gives their numbers. With a penalty for each, they may be missed."""
        columns, count, first = self._column_of[variables], len(low), self._highs.getNumRow()
        is_entry, shift = (columns >= 0) & (weights != 0), (weights * self._fixed[variables]).sum(axis=1)
        starts = np.append(0, is_entry.sum(axis=1).cumsum()[:-1]).astype(np.int32)
        entries = columns[is_entry].astype(np.int32), weights[is_entry]
        self._highs.addRows(count, low - shift, high - shift, int(is_entry.sum()), starts, *entries)
        own, nothing = np.arange(count, dtype=np.int32), np.zeros(count)
        for sign in () if penalty is None else (1, -1):
            self._highs.addCols(count, penalty, nothing, nothing + np.inf, count, own, first + own, nothing + sign)
        numbers = len(self._shift) + np.arange(count)
        self._shift, self._rows = np.append(self._shift, shift), np.append(self._rows, numbers)
        self._row_of = np.append(self._row_of, first + own)
        return numbers

    def added_values(self) -> Array:
        return np.array(self._highs.getSolution().col_value[len(self._columns) + 1 :])

    @property
    def cost(self) -> float:
        return float(self._highs.getObjectiveValue())

    def values(self) -> Array:
        return self._with_fixed(self._highs.getSolution().col_value)

    def row_prices(self) -> Array:
        prices = np.zeros(len(self._shift))
        prices[self._rows] = self._highs.getSolution().row_dual
        return prices

    def _with_fixed(self, free_values: Any) -> Array:
        values = self._fixed.copy()
        values[self._columns] = free_values[: len(self._columns)]
        return values

    def solve_linear(self, checkpoint: Callable[[], None]) -> bool:
        """Whether it found the optimum. It starts from the last one. `checkpoint` raises to stop it."""
        while True:
            checkpoint()
            self.set_options(time_limit=self._highs.getRunTime() + _SLICE_SECONDS)
            self._highs.run()
            if (status := self._highs.getModelStatus().name) != "kTimeLimit":
                return bool(status == "kOptimal")
            # What it did on the presolved program is lost at the end of a slice.
            self.set_options(presolve="off")

    @contextmanager
    def giving_up_above(self, cost: float) -> Iterator[None]:
        """The dual simplex method then finds no optimum, as soon as it has passed that cost."""
        self.set_options(objective_bound=cost)
        try:
            yield
        finally:
            self.set_options(objective_bound=np.inf)

    def search(
        self,
        seconds: float,
        gap: float,
        must_stop: Callable[[], bool],
        on_bound: Callable[[float], None] = lambda bound: None,
        on_solution: Callable[[Array, float], None] | None = None,
        start: tuple[Indices, Array] | None = None,
    ) -> Array | None:
        """The best values that branching finds, or None if it finds none in time. Raises NoSolution.

        `gap` is absolute. `start` gives some of the variables of a good solution.
        """
        highs, deadline = self._highs, time.perf_counter() + seconds
        self.set_options(time_limit=seconds, mip_rel_gap=0.0, mip_abs_gap=gap, mip_feasibility_tolerance=1e-7)
        if start:
            self._start_from(*start)

        def watch(event: Any) -> None:
            on_bound(event.data_out.mip_dual_bound)
            event.interrupt(must_stop() or time.perf_counter() > deadline)

        def pass_on(event: Any) -> None:
            if on_solution:
                on_solution(self._with_fixed(event.data_out.mip_solution), event.data_out.objective_function_value)

        highs.cbMipInterrupt.subscribe(watch)
        highs.cbMipImprovingSolution.subscribe(pass_on)
        self.set_options(time_limit=max(deadline - time.perf_counter(), 0.01))
        highs.run()
        status, info = highs.getModelStatus().name, highs.getInfo()
        if status == "kInfeasible":
            raise NoSolution
        if self._is_mixed and status in ("kOptimal", "kTimeLimit", "kInterrupt"):
            on_bound(info.mip_dual_bound)
        elif status == "kOptimal":
            on_bound(info.objective_function_value)
        return self.values() if info.primal_solution_status == 2 else None

    def _start_from(self, variables: Indices, values: Array) -> None:
        """HiGHS could complete a start itself, but would report the bound of that narrower search as the program's."""
        is_free = self._column_of[variables] >= 0
        variables, values = variables[is_free], values[is_free]
        self.limit_variables(variables, values, values)
        self._highs.run()
        found = self._highs.getSolution() if self._highs.getInfo().primal_solution_status == 2 else None
        self.limit_variables(variables, self._low[self._column_of[variables]], self._high[self._column_of[variables]])
        self._highs.clearSolver()
        if found:
            self._highs.setSolution(found)


def _can_bind(matrix: Any, low: Array, high: Array, row_low: Array, row_high: Array) -> Mask:
    plus, minus = matrix.maximum(0), matrix.minimum(0)
    least, most = plus @ low + minus @ high, plus @ high + minus @ low
    return np.asarray((least < row_low - _MET) | (most > row_high + _MET))
