"""The parts that a problem needs, its starting point, and its solution read back from them."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.convex.interior.balance import Balance
from dispatchdesk.solvers.convex.interior.budgets import Budget
from dispatchdesk.solvers.convex.interior.cost_points import lines_of
from dispatchdesk.solvers.convex.interior.envelope import Envelope, Leeway, Supply
from dispatchdesk.solvers.convex.interior.flows import Flows
from dispatchdesk.solvers.convex.interior.levels import Levels
from dispatchdesk.solvers.convex.interior.limits import Limits, ramps_of
from dispatchdesk.solvers.convex.interior.part import Equation, Part
from dispatchdesk.solvers.convex.interior.reserve import Reserve, required_reserve
from dispatchdesk.solvers.convex.newton.matrix import Matrix, PeriodRows
from dispatchdesk.solvers.convex.newton.ordering import Pattern
from dispatchdesk.solvers.model.constraints import budget_penalty, line_penalty
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution


def pattern_of(problem: Problem, lines: int = 0) -> Pattern:
    """With so many rows of lines in each period."""
    stores, is_coupled = problem.stores, problem.coupled_units() & (problem.high > problem.low).any(axis=0)
    levels, has_reserve, covers = 0, problem.reserve is not None, problem.uncovered is not None
    if stores:
        levels = len(stores.columns)
        is_coupled = np.append(is_coupled | problem.is_store, np.ones(levels, dtype=bool))
    backed = int(((problem.reserve_cap > 0) | covers)[stores.columns].sum()) if stores and has_reserve else 0
    return Pattern(
        periods=len(problem.load),
        is_coupled=is_coupled,
        has_B=problem.losses.B is not None,
        period_rows=1 + has_reserve,
        line_rows=lines,
        store_rows=levels + backed,
        totals=sum(budget.limits_anything for budget in problem.budgets),
        has_shared=covers,
        spans_two=has_reserve and problem.reserve_within_ramps and bool(np.isfinite(problem.rise).any()),
        wraps=problem.is_cyclic or bool(stores and stores.is_round.any()),
    )


class Formulation:
    """With a penalty for each period, the balance, the reserve, the budgets and the lines may be missed."""

    def __init__(self, problem: Problem, penalty: Array | None) -> None:
        self._problem, self._units = problem, problem.low.shape[1]
        low, high, self.start = _columns(problem)
        slopes, width = _slopes(problem, self.start[:, : self._units]), low.shape[1]
        self.dearest = 1 + float(np.abs(slopes).max())
        delivered = np.maximum(problem.losses.delivered(self.power(self.start)), 0.5)
        price = (slopes / delivered).mean(axis=1).clip(0, 2)

        self.limits, self.balance = Limits(low, high), Balance(problem, width, price)
        self._ramps = list(ramps_of(problem, self.limits.is_free[:, : self._units]))
        self._reserve = None if problem.reserve is None else Reserve(problem, width, penalty)
        self._levels = Levels(problem, float(price.mean())) if problem.stores else None
        self._budgets = {
            number: Budget(
                budget.smoothed(problem.low, problem.high),
                (len(low), width),
                None if penalty is None else budget_penalty(problem) * float(penalty[budget.cells[0]].min()),
            )
            for number, budget in enumerate(problem.budgets)
            if budget.limits_anything
        }
        self.flows: Flows | None = None
        self._overload_cost = None if penalty is None else line_penalty(problem, penalty)
        features = [own for own in (self._reserve, self._levels, *self._budgets.values()) if own]
        self._lasting_parts: list[Part] = [self.limits, *self._ramps, self.balance]
        if penalty is not None:
            self._lasting_parts += [Leeway(Supply(self.balance, sign), penalty[:, None]) for sign in (1.0, -1.0)]
        if columns := sorted(problem.curves):
            lines = lines_of([problem.curves[column] for column in columns], np.array(columns), len(low))
            self._lasting_parts.append(Envelope(lines, cost=1.0))
        self._lasting_parts += [part for feature in features for part in feature.parts()]

    def take_lines(self, known: Mask) -> None:
        """In the place of any earlier ones."""
        problem = self._problem
        width = self.start.shape[1] - (problem.uncovered is not None)
        self.flows = Flows(problem.lines, known, width, self._overload_cost) if problem.lines and known.any() else None

    @property
    def parts(self) -> list[Part]:
        return [*self._lasting_parts, *self.flows.parts()] if self.flows else self._lasting_parts

    @property
    def equations(self) -> list[Equation]:
        """In the order of the matrix's rows."""
        return [own for own in (self.balance, self._reserve, self.flows, self._levels, *self._budgets.values()) if own]

    @property
    def pattern(self) -> Pattern:
        return pattern_of(self._problem, self.flows.price.shape[1] if self.flows else 0)

    def blank_matrix(self) -> Matrix:
        problem, reserve, shared, B = self._problem, self._reserve, None, self._problem.losses.B
        if reserve and problem.uncovered is not None:
            now, *before = map(np.zeros_like, reserve.rows.tables())
            shared = PeriodRows(now, before[0] if before else None, reserve.give)
        if B is not None and problem.stores:
            B = np.pad(B, (0, len(problem.stores.columns)))
        return Matrix(
            diagonal=np.zeros_like(self.start),
            links=np.zeros_like(self.start),
            pairs=[],
            shared=shared,
            period_rows=[own.rows for own in (self.balance, reserve) if own],
            line_rows=[self.flows.rows] if self.flows else [],
            store_rows=[self._levels.rows] if self._levels else [],
            totals=[budget.rows for budget in self._budgets.values()],
            price=self.balance.price[:, 0],
            B=B,
        )

    def power(self, x: Array) -> Array:
        return x[:, : self._units]

    def solution(self, x: Array) -> Solution:
        problem, reserve, levels = self._problem, self._reserve, self._levels
        ramp, reserve_price, reach, cover = np.zeros(problem.low.shape), np.zeros(len(x)), None, None
        for ramps in self._ramps:
            ramps.add_multipliers(ramp)
        if reserve:
            reach, cover = reserve.multipliers("reach"), reserve.multipliers("cover")
            reserve_price = np.maximum(reserve.price[:, 0] - (0 if cover is None else cover.sum(axis=1)), 0)
        budgets = np.zeros(len(problem.budgets))
        for number, budget in self._budgets.items():
            budgets[number] = budget.price.item()
        lines = np.zeros(problem.lines.low.shape) if problem.lines else None
        return Solution(
            power=self.power(x).clip(problem.low, problem.high),
            price=self.balance.price[:, 0],
            ramp=ramp,
            reserve_price=reserve_price,
            reach=reach,
            cover=cover,
            stored=levels.price if levels else None,
            budgets=budgets if problem.budgets else None,
            overlap=levels.overlap(x) if levels else None,
            lines=self.flows.by_line(self.flows.price, 0.0) if self.flows else lines,
        )

    def with_open_multipliers(self, solution: Solution, is_open: dict[Equation, Mask]) -> Solution:
        of_load = is_open[self.balance]
        budgets = np.zeros(len(self._problem.budgets), dtype=bool)
        budgets[list(self._budgets)] = [is_open[budget].item() for budget in self._budgets.values()]
        # Of a line that has no row, nothing is known.
        open_lines = np.ones(self._problem.lines.low.shape, dtype=bool) if self._problem.lines else None
        if self.flows:
            open_lines = self.flows.by_line(is_open[self.flows], True)
        return replace(
            solution,
            open_prices=np.hstack([of_load, is_open[self._reserve] if self._reserve else np.zeros_like(of_load)]),
            open_stored=is_open[self._levels] if self._levels else None,
            open_budgets=budgets if budgets.size else None,
            open_lines=open_lines,
        )


def _columns(problem: Problem) -> tuple[Array, Array, Array]:
    """Their limits, and their starting values."""
    power = problem.even_loading(margin=0.1)
    columns = [(problem.low, problem.high, power)]
    if stores := problem.stores:
        low, high = problem.low[:, stores.columns], problem.high[:, stores.columns]
        power[:, stores.columns] = _inside(low, high)
        columns.append((stores.floor, stores.top, _inside(stores.floor, stores.top)))
    if problem.uncovered is not None:
        least = required_reserve(problem)[:, None]
        most = np.maximum(least, problem.ceiling.max(axis=1, keepdims=True)) + 1
        columns.append((least, most, np.maximum(least, power.max(axis=1, keepdims=True)) + 0.5))
    if len(columns) == 1:
        return columns[0]
    low, high, start = (np.hstack(tables) for tables in zip(*columns, strict=True))
    return low, high, start


def _inside(low: Array, high: Array) -> Array:
    """Near 0, where a store is idle, but clear of the limits."""
    margin = np.minimum((high - low) / 4, 1.0)
    return np.asarray(np.clip(0, low + margin, high - margin))


def _slopes(problem: Problem, power: Array) -> Array:
    slopes = 2 * problem.a * power + problem.b
    for column, curve in problem.curves.items():
        slopes[:, column] += curve.slope_at(power[:, column])
    return slopes
