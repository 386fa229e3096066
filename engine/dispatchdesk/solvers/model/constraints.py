"""The named constraints of the dispatch, each written once for the QP and the mixed-integer models alike.

Tables are periods × units. The models differ in how they state the costs and the losses beyond their tangent, and in
whether they have `states`: without, every unit in service runs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask, shifted
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.energy_constraints import StoreModel, budget_limit, energy_behind_reserve, store_levels
from dispatchdesk.solvers.model.line_constraints import LineModel
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import NO_ROW, Program, Term
from dispatchdesk.solvers.model.solution import Solution

# Dearer than load by far, so that reserve gives way only where shedding load cannot free it.
RESERVE_PENALTY = 100.0
# Dearer still, so that a budget is passed only where no load at all would keep it.
_BUDGET_PENALTY = 300.0
# A line's flow may follow the load by only a small share, so it is dearer again.
LINE_PENALTY = 1000.0
_BUDGET_GIVING_WAY, STORE_GIVING_WAY, _LINE_GIVING_WAY = 0.01, 0.03, 0.005


@dataclass(frozen=True, eq=False)
class States:
    """Variables that count the units that run, start and stop. A stop falls in the first period off."""

    running: Indices
    starts: Indices
    stops: Indices
    start_max: Array
    stop_max: Array
    """The most output in the period before."""
    count: Array
    """How many identical units each column stands for."""
    lasts_two: Mask
    """Whether each unit's runs are at least two periods long, so that no period is both a first and a last."""


@dataclass(frozen=True, eq=False)
class Rules:
    """The rows whose multipliers are prices, with NO_ROW where one is left out, and each unit's reserve."""

    balance: Indices
    rise: Indices
    fall: Indices
    reserve: Indices | None
    cover: Indices | None
    share: Indices | None
    """The reserve's variables. A unit whose reserve is simply its headroom has the program's zero."""
    reaches: Mask
    """Where the limit on the rise holds the reserve too."""
    slack: Indices
    """The variables by which the balance, the reserve and the budgets are missed: sets of one for each period."""
    stores: StoreModel | None
    budgets: Indices
    lines: LineModel | None

    def solve_linear(self, highs: Highs, checkpoint: Callable[[], None]) -> bool:
        """Whether it found the optimum within all the lines. `highs` has the program of these rules."""
        while highs.solve_linear(checkpoint):
            if not (self.lines and self.lines.extend(highs)):
                return True
        return False

    def overlooked(self, power: Array) -> Array:
        """In each period, the overload of lines that have no row here. Later models will have them."""
        return self.lines.overlooked(power) if self.lines else np.zeros(len(power))

    def solution(self, power: Array, row_prices: Array, values: Array | None = None) -> Solution:
        prices = np.append(row_prices, 0.0)
        up, down = np.maximum(-prices[self.rise], 0), np.maximum(prices[self.fall], 0)
        return Solution(
            power=power,
            price=prices[self.balance],
            ramp=up * ~self.reaches - down,
            reserve_price=np.zeros(len(power)) if self.reserve is None else prices[self.reserve],
            reach=up * self.reaches if self.reaches.any() else None,
            cover=None if self.cover is None else np.maximum(-prices[self.cover], 0),
            stored=-prices[self.stores.carried] if self.stores else None,
            budgets=-prices[self.budgets] if len(self.budgets) else None,
            overlap=self.stores.overlap(values) if self.stores and values is not None else None,
            lines=self.lines.multipliers(prices) if self.lines else None,
        )


def dispatch_rules(
    program: Program,
    problem: Problem,
    power: Indices,
    around: Array,
    imbalance_penalty: Array | None = None,
    states: States | None = None,
    *,
    is_mixed: bool = False,
) -> Rules:
    """All of them. With a penalty for each period, the balance, the reserve, budgets and lines may be missed."""
    balance = linearised_balance(program, problem, power, around)
    share = reserve = cover = None
    reaches = np.zeros(power.shape, dtype=bool)
    if problem.reserve is not None:
        share, held = unit_reserve(program, problem, power, states)
        reserve = program.rows(*held, low=problem.reserve)
        reaches = (share != program.zero) & problem.reserve_within_ramps
        cover = None if problem.uncovered is None else cover_for_any_trip(program, problem, power, share, states)
    rise, fall = ramps(program, problem, power, share if problem.reserve_within_ramps else None, states)
    stores = store_levels(program, problem, problem.stores, power, is_mixed=is_mixed) if problem.stores else None
    if problem.stores and stores and share is not None:
        energy_behind_reserve(program, problem, problem.stores, stores.level, share)
    budgets = slack = balance[:0]
    if problem.budgets:
        running = states.running if states else np.full(power.shape, program.one)
        budgets = np.array(
            [budget_limit(program, problem, own, power, running, around, is_mixed=is_mixed) for own in problem.budgets]
        )
    overload_cost = None if imbalance_penalty is None else line_penalty(problem, imbalance_penalty)
    lines = LineModel(program, problem.lines, power, overload_cost) if problem.lines else None
    if imbalance_penalty is not None:
        slack = allow_imbalance(program, balance, reserve, cover, imbalance_penalty)
        overshoot = allow_overshoot(program, problem, budgets, budget_penalty(problem) * imbalance_penalty)
        slack = np.append(slack, overshoot)
        for sign in (1, -1) if problem.gives_way else ():
            if stores:
                energy = program.variables(stores.carried.shape, low=0, cost=STORE_GIVING_WAY)
                program.add_to_rows(stores.carried, energy, sign)
    return Rules(balance, rise, fall, reserve, cover, share, reaches, slack, stores, budgets, lines)


def linearised_balance(program: Program, problem: Problem, power: Indices, around: Array) -> Indices:
    """Σ P − L(P) = load, with L replaced by its tangent. An equality, because ≥ would dump power at negative prices."""
    delivered = problem.losses.delivered(around)
    target = problem.shortfall(around) + (delivered * around).sum(axis=1)
    return program.rows((power, delivered), low=target, high=target)


def ramps(
    program: Program, problem: Problem, power: Indices, share: Indices | None, states: States | None
) -> tuple[Indices, Indices]:
    """−fall ≤ P[t] − P[t−1] ≤ rise, where that can bind. With `share`, the reserve must lie within the rise too.

    Across a start or a stop, its own limit takes the ramp's place (after Damcı-Kurt and others).
    """
    top = problem.high if share is None else np.where(share == program.zero, problem.high, problem.ceiling)
    low_before = shifted(problem.low, 1)
    limits_rise, limits_fall = top - low_before > problem.rise, shifted(problem.high, 1) - problem.low > problem.fall
    rise, fall = np.where(limits_rise, problem.rise, np.inf), np.where(limits_fall, problem.fall, np.inf)
    change: list[Term] = [(power, 1), (shifted(power, 1), -1)]
    if share is None and states is None:
        both = program.rows_where(limits_rise | limits_fall, *change, low=-fall, high=rise)
        return both, both
    upwards = change if share is None else [*change, (share, 1)]
    if states is None:
        return program.rows_where(limits_rise, *upwards, high=rise), program.rows_where(limits_fall, *change, low=-fall)
    running, starts, stops = states.running, states.starts, states.stops
    up: list[Term] = [(running, -rise), (starts, rise - states.start_max), (stops, low_before)]
    down: list[Term] = [(running, fall), (starts, -fall - problem.low), (stops, states.stop_max)]
    return program.rows_where(limits_rise, *upwards, *up, high=0), program.rows_where(
        limits_fall, *change, *down, low=0
    )


def unit_reserve(
    program: Program, problem: Problem, power: Indices, states: States | None
) -> tuple[Indices, list[Term]]:
    """0 ≤ r ≤ min(ceiling − P, cap). Gives r, which only a unit with more than that to limit it needs, and all Σ r."""
    ceiling, cap = problem.ceiling, problem.reserve_cap
    is_limited = (ceiling - problem.low > cap) | (problem.uncovered is not None) | problem.is_store
    if problem.reserve_within_ramps:
        is_limited |= ceiling - shifted(problem.low, 1) > problem.rise
        if states:
            is_limited |= (states.start_max < ceiling) | (shifted(states.stop_max, -1) < ceiling)
    holds = (ceiling > problem.low) & (cap > 0)
    most = (
        np.minimum(cap, ceiling - problem.low) * states.count
        if states
        else np.where(cap < ceiling - problem.low, cap, np.inf)
    )
    # Clarabel does better without the idle limit of 0.
    may_be_negative = not (states or problem.reserve_within_ramps)
    share = program.variables_where(is_limited & holds, -np.inf if may_be_negative else 0, most)
    has_share, is_plain = is_limited & holds, ~is_limited & holds
    if states is None:
        program.rows_where(has_share, (share, 1), (power, 1), high=ceiling)
        return share, [(share, 1), (power, -1.0 * is_plain), (np.full(power.shape, program.one), ceiling * is_plain)]
    if not problem.reserve_within_ramps:
        # Otherwise the limits along the start and stop ramps say more.
        program.rows_where(has_share, (share, 1), (power, 1), (states.running, -ceiling), high=0)
    program.rows_where(has_share & (cap < ceiling - problem.low), (share, 1), (states.running, -cap), high=0)
    return share, [(share, 1), (power, -1.0 * is_plain), (states.running, ceiling * is_plain)]


def cover_for_any_trip(
    program: Program, problem: Problem, power: Indices, share: Indices, states: States | None
) -> Indices:
    """P ≤ Σ r − the unit's own r."""
    total = program.variables(len(power))
    program.rows((total, 1), (share, -1), low=0, high=0)
    allowed = 0.0 if problem.uncovered is None else problem.uncovered[:, None]
    return program.rows_where(
        (problem.ceiling > 0) & problem.can_trip,
        (power, 1),
        (share, 1),
        (total[:, None], -states.count if states else -1),
        high=allowed,
    )


def convex_costs(
    program: Program, problem: Problem, power: Indices, curves: dict[int, Curve], states: States | None = None
) -> None:
    """P is its minimum plus blocks, each at its own price. The cheaper ones fill first by themselves.

    A block is limited by the running units, less what a start or a stop keeps out of reach (after Knueven and others).
    """
    if not curves:
        return
    units = list(curves)
    outputs, slopes = Curve.padded(list(curves.values()))
    low, high = problem.low[:, units], problem.high[:, units]
    edges = outputs.clip(low[:, :, None], high[:, :, None])
    edges[:, :, 0], edges[:, :, -1] = low, high
    widths = np.diff(edges)
    running = states.running[:, units] if states else np.full(low.shape, program.one)
    blocks = program.variables_where(widths > 0, 0, widths * (states.count[units, None] if states else 1), slopes)
    program.rows_where(high > low, (power[:, units], 1), (running, -low), (blocks, -1), low=0, high=0)
    if states is None:
        return
    program.rows_where(high == low, (power[:, units], 1), (running, -low), low=0, high=0)
    at_minimum = [np.interp(low[:, column], curve.outputs, curve.costs) for column, curve in enumerate(curves.values())]
    program.add_costs(running, np.column_stack(at_minimum))
    unreached = widths - np.clip(states.start_max[:, units, None] - edges[:, :, :-1], 0, widths)
    left = widths - np.clip(shifted(states.stop_max, -1)[:, units, None] - edges[:, :, :-1], 0, widths)
    at_start = states.starts[:, units, None], unreached
    at_stop = shifted(states.stops, -1)[:, units, None], left * states.lasts_two[units, None]
    program.rows_where(widths > 0, (blocks, 1), (running[:, :, None], -widths), at_start, at_stop, high=0)


def allow_imbalance(
    program: Program, balance: Indices, reserve: Indices | None, cover: Indices | None, penalty: Array
) -> Indices:
    """Let the load be missed either way, and the reserve fall short, at a penalty for each period."""
    slack = []
    for rows, sign, weight in ((balance, 1, 1.0), (balance, -1, 1.0), (reserve, 1, RESERVE_PENALTY)):
        if rows is not None:
            slack.append(program.variables(len(rows), low=0, cost=weight * penalty))
            program.add_to_rows(rows, slack[-1], sign)
    if cover is not None:
        periods = (cover != NO_ROW).nonzero()[0]
        program.add_to_rows(cover[cover != NO_ROW], slack[-1][periods], -1)
    return np.concatenate(slack)


def budget_penalty(problem: Problem) -> float:
    """As a multiple of the penalty for load."""
    return _BUDGET_GIVING_WAY if problem.gives_way else _BUDGET_PENALTY


def line_penalty(problem: Problem, of_load: Array) -> Array:
    """Where the load's is high already, the full multiple would only slow the simplex method."""
    return _LINE_GIVING_WAY * of_load if problem.gives_way else np.maximum(LINE_PENALTY, 10 * of_load)


def allow_overshoot(program: Program, problem: Problem, rows: Indices, penalty: Array) -> Indices:
    """Let each budget be passed, at the penalty of any of its periods."""
    slack = [rows[:0]]
    for row, budget in zip(rows, problem.budgets, strict=True):
        is_its_own = np.isin(np.arange(len(penalty)), budget.periods)
        for limit, sign in ((budget.most, -1), (budget.least, 1)):
            if row != NO_ROW and np.isfinite(limit):
                slack.append(program.variables_where(is_its_own, 0, np.inf, penalty))
                program.add_to_rows(row, slack[-1], sign)
    return np.concatenate(slack)
