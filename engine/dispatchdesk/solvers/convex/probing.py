"""One-sided prices by trial: the multipliers after a tiny step are those of the side that it goes to."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.results import LinePrices
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.linear import Linearised
from dispatchdesk.solvers.convex.polish import ramp_window
from dispatchdesk.solvers.convex.prices import LOAD, RESERVE, Prices
from dispatchdesk.solvers.model.lines import Lines
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import NO_ROW
from dispatchdesk.solvers.model.solution import Solution

# The step is well above HiGHS's tolerance, and the outputs have room to move a thousand times as far.
_STEP, _ROOM = 2e-6, 2e-3
# A long horizon is probed in stretches, each with this many periods on either side that may move too.
_STRETCH, _MARGIN = 96, 48
# Entries of lines' rows in a stretch, beyond which probing would take many times as long as solving.
_MOST_ENTRIES = 600_000


def most_periods_probed(problem: Problem) -> int:
    """In one linear program."""
    return len(problem.load) if problem.is_cyclic else min(len(problem.load), _STRETCH + 2 * _MARGIN)


def full_lines(lines: Lines, power: Array) -> Mask:
    return lines.room(power) < 10 * _STEP


def probed_prices(problem: Problem, solution: Solution, monitor: Monitor) -> Prices:
    """A budget that no stretch holds whole keeps its multiplier."""
    power, periods = solution.power, len(problem.load)
    values = np.array([solution.price, np.maximum(solution.reserve_price, 0)])
    stored, budgets = (None if own is None else own.copy() for own in (solution.stored, solution.budgets))
    of_lines, is_full = None, np.zeros((periods, 0), dtype=bool)
    if problem.lines and solution.lines is not None:
        problem.lines.watch(is_full := full_lines(problem.lines, power))
        of_lines = LinePrices(solution.lines * is_full, np.abs(solution.lines) * is_full)
    is_congested = np.asarray(is_full.any(axis=1))
    is_open, open_stored = _may_have_two_sides(problem, solution, is_full), _open_stores(problem, solution)
    is_left = is_open[LOAD] & is_congested & _is_too_dense(problem, power)
    if solution.open_prices is not None:
        is_left &= ~solution.open_prices[:, LOAD]
    is_open[LOAD] &= ~is_left
    prices = Prices(values, np.zeros(values.shape, dtype=bool), stored, budgets, of_lines, is_left)
    near = replace(problem, low=np.maximum(problem.low, power - _ROOM), high=np.minimum(problem.high, power + _ROOM))
    # The solution's own rounding must not be taken for a step.
    near = near.serving_only(power).priced(stored, budgets)
    has_open_budget = budgets is not None and (solution.open_budgets is None or solution.open_budgets.any())
    stretch = periods if most_periods_probed(problem) == periods else _STRETCH
    for first in range(0, periods, stretch):
        now = slice(first, first + stretch)
        asked, values_stores = np.argwhere(is_open[:, now]).tolist(), open_stored[now].any()
        if not (asked or values_stores or has_open_budget):
            continue
        part = range(max(first - _MARGIN, 0), min(first + stretch + _MARGIN, periods))
        if asked or has_open_budget or solution.open_prices is None or problem.uncovered is not None or problem.lines:
            probe = _Probe(Linearised(near.part(part), power[part]), monitor)
        else:
            probe = _Probe(_stores_alone(near.part(part), power[part], values[:, part]), monitor)
        if not probe.is_solved:
            continue
        for kind, offset in asked:
            period = first + offset
            rows = probe.demands[kind, period - part.start, None]
            if (price := probe.prices_after(rows, _STEP)) is None:
                prices.is_full[kind, period], price = True, probe.prices_after(rows, -_STEP)
            values[kind, period] = values[kind, period] if price is None else price[0]
            if problem.lines and of_lines and kind == LOAD and price is not None and is_congested[period]:
                step = -_STEP if prices.is_full[kind, period] else _STEP
                of_lines.multipliers[period] = probe.price_lines(period - part.start, step, price[0])
                savings = probe.value_lines(period - part.start, problem.lines.alike(period, is_full[period]))
                of_lines.savings[period] = np.abs(of_lines.multipliers[period]) if savings is None else savings
        if stored is not None and values_stores:
            probe.value_stores(stored[now], first - part.start)
        if budgets is not None and has_open_budget:
            probe.value_budgets(budgets)
    return prices


def _is_too_dense(problem: Problem, power: Array) -> bool:
    if problem.lines is None:
        return False
    rows = full_lines(problem.lines, power).sum(axis=1).mean() * most_periods_probed(problem)
    return bool(rows * power.shape[1] > _MOST_ENTRIES)


def _stores_alone(problem: Problem, power: Array, prices: Array) -> Linearised:
    """Where the prices are settled, they stand for all the units."""
    columns = np.flatnonzero(problem.is_store)
    model = Linearised(replace(problem, budgets=()).columns(columns), power[:, columns])
    for rows, price in zip((model.rules.balance, model.rules.reserve), prices, strict=True):
        if rows is not None:
            model.program.add_to_rows(rows, model.program.variables(len(rows), cost=price), 1)
    return model


class _Probe:
    def __init__(self, model: Linearised, monitor: Monitor) -> None:
        self._rules, self._program, self._monitor = model.rules, model.program.linear(), monitor
        self.demands = np.array([model.rules.balance] + ([] if model.rules.reserve is None else [model.rules.reserve]))
        carried = model.rules.stores.carried.ravel() if model.rules.stores else self.demands[0]
        budgets = model.rules.budgets[model.rules.budgets != NO_ROW]
        lines = model.rules.lines.rows[model.rules.lines.known] if model.rules.lines else budgets[:0]
        self._highs = model.solver(np.concatenate([self.demands.ravel(), carried, budgets, lines]))
        self.is_solved = self._highs.solve_linear(monitor.checkpoint)

    def prices_after(self, rows: Indices, step: float) -> Array | None:
        self._shift(rows, step)
        if is_solved := self._highs.solve_linear(self._monitor.checkpoint):
            self._last_prices = self._highs.row_prices()
        self._shift(rows, 0.0)
        return self._last_prices[rows] if is_solved else None

    def _shift(self, rows: Indices, step: float, wider: float = 0.0) -> None:
        low, high = self._program.row_low, self._program.row_high
        for row in rows.tolist():
            self._highs.limit_row(row, low[row] + step - wider, high[row] + step + wider)

    def price_lines(self, period: int, step: float, price: float) -> Array:
        """Straight after the load's step that gave this price. Of the multipliers that go with it, the least.

        A line that is full only because the unit behind it is, then leaves the prices alone.
        """
        lines, balance = self._rules.lines, self._rules.balance[period, None]
        assert lines is not None
        with_the_price, rows = lines.multipliers(self._last_prices)[period], lines.rows[period, lines.known[period]]
        self._shift(rows, 0.0, _STEP / 20)
        eased = self.prices_after(balance, step)
        self._shift(rows, 0.0)
        is_same_price = eased is not None and abs(eased[0] - price) < 1e-7 * (1 + abs(price))
        return np.asarray(lines.multipliers(self._last_prices)[period] if is_same_price else with_the_price)

    def value_lines(self, period: int, groups: list[Indices]) -> Array | None:
        """One more MW on a line that is only just full saves nothing, whatever the next MWh of load would cost.

        `groups` has the full lines. Those whose multipliers differ when all are eased and all narrowed are tried alone.
        """
        full = np.concatenate(groups)
        # Uneven steps, so that two lines cannot trade their multipliers unseen.
        steps = _STEP * np.random.default_rng(0).uniform(0.5, 1, len(full))
        savings, narrowed = (self._savings(period, full, sign * steps) for sign in (1, -1))
        if savings is None or len(groups) == 1:
            return savings
        is_in_doubt = (savings > 0) & (narrowed is None or ~np.isclose(savings, narrowed, rtol=1e-6))
        for group in (group for group in groups if is_in_doubt[group].any()):
            alone = self._savings(period, group, np.full(len(group), _STEP))
            savings[group] = savings[group] if alone is None else alone[group]
        return savings

    def _savings(self, period: int, eased: Indices, steps: Array) -> Array | None:
        lines = self._rules.lines
        assert lines is not None
        rows = lines.rows[period, eased]
        for row, step in zip(rows[:, None], steps.tolist(), strict=True):
            self._shift(row, 0.0, step)
        is_solved = self.prices_after(rows[:0], 0.0) is not None
        self._shift(rows, 0.0)
        return np.abs(lines.multipliers(self._last_prices)[period]) if is_solved else None

    def value_stores(self, values: Array, first: int) -> None:
        """All of a store's periods take the step at once, since more energy in one never adds worth in another."""
        assert self._rules.stores is not None
        for store, rows in enumerate(self._rules.stores.carried.T):
            if (prices := self.prices_after(rows, _STEP / 4)) is not None:
                values[:, store] = -prices[first : first + len(values)]

    def value_budgets(self, values: Array) -> None:
        for number, row in enumerate(self._rules.budgets[:, None]):
            for step in (_STEP, -_STEP) if row != NO_ROW else ():
                if (prices := self.prices_after(row, step)) is not None:
                    values[number] = -prices[0]
                    break


def _open_stores(problem: Problem, solution: Solution) -> Mask:
    """For each period."""
    if solution.open_stored is None:
        return np.full(len(problem.load), problem.stores is not None)
    return np.asarray(solution.open_stored.any(axis=1))


def _may_have_two_sides(problem: Problem, solution: Solution, is_full: Mask) -> Mask:
    """As LOAD and RESERVE × periods. Where no reserve or line binds, one unit that can move settles the price."""
    power = solution.power
    required = np.full(len(problem.load), -np.inf) if problem.reserve is None else problem.reserve
    binds, covers = problem.reserve_held(power) < required + 10 * _STEP, problem.uncovered is not None
    is_open = np.array([binds | np.roll(binds, -1) | covers | ~_has_free_unit(problem, power), binds])
    if solution.open_prices is not None:
        is_open[LOAD] &= solution.open_prices[:, LOAD]
        # The solver knows only the sum with the multipliers of the trips, and nothing of a requirement of 0.
        is_open[RESERVE] &= solution.open_prices[:, RESERVE] | covers | (required <= 0)
        if is_full.size and solution.open_lines is not None:
            is_full = is_full & (solution.open_prices[:, LOAD, None] | solution.open_lines)
    is_open[LOAD] |= is_full.any(axis=1)
    return is_open


def _has_free_unit(problem: Problem, power: Array) -> Mask:
    """One whose cost hangs on no other multiplier."""
    low, high = ramp_window(problem, power)
    is_free = (power > low + 10 * _STEP) & (power < high - 10 * _STEP) & ~problem.is_store
    for index, curve in problem.curves.items():
        is_free[:, index] &= np.abs(power[:, index, None] - curve.outputs).min(axis=1) > 10 * _STEP
    for budget in problem.budgets:
        is_free[budget.cells] &= budget.least + 10 * _STEP < budget.used(power) < budget.most - 10 * _STEP
    return np.asarray(is_free.any(axis=1))
