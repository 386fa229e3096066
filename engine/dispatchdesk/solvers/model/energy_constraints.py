"""The constraints that link the periods through energy: the stores' levels, and the budgets."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices, shifted
from dispatchdesk.solvers.model.allowances import Allowance
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import NO_ROW, Program, Term
from dispatchdesk.solvers.model.stores import Stores

_FIRST_TANGENTS = 5


@dataclass(frozen=True, eq=False)
class StoreModel:
    """Periods × stores: variables, and the rows that carry each level on from the one before."""

    charge: Indices
    discharge: Indices
    level: Indices
    charging: Indices
    """In a mixed-integer model, 1 where a store may charge and 0 where it may discharge."""
    carried: Indices

    def overlap(self, values: Array) -> Array:
        return np.minimum(values[self.charge], values[self.discharge])


def store_levels(program: Program, problem: Problem, stores: Stores, power: Indices, *, is_mixed: bool) -> StoreModel:
    """P = discharge − charge, and the level follows both.

    A mixed-integer model gives each period one direction. Any other keeps only the convex hull of that choice.
    """
    low, high = problem.low[:, stores.columns], problem.high[:, stores.columns]
    charge = program.variables_where(low < 0, 0, -low)
    discharge = program.variables_where(high > 0, 0, high, stores.wear)
    program.rows_where(high > low, (power[:, stores.columns], 1), (discharge, -1), (charge, 1), low=0, high=0)
    goes_both_ways = (low < 0) & (high > 0)
    charging = program.variables_where(goes_both_ways & stores.is_lossy & is_mixed, 0, 1, whole=True)
    must_choose = charging != program.zero
    program.rows_where(must_choose, (charge, 1), (charging, low), high=0)
    program.rows_where(must_choose, (discharge, 1), (charging, high), high=high)
    span = np.where(goes_both_ways, high - low, 1.0)
    hull = (charge, high / span), (discharge, -low / span)
    program.rows_where(goes_both_ways & ~must_choose, *hull, high=-low * high / span)

    level = program.variables(low.shape, stores.floor, stores.top)
    program.add_costs(level[-1], np.negative(stores.end_price))
    start = program.variables_where(~stores.is_round, stores.start_low, stores.start_high, stores.start_price)
    before = shifted(level, 1)
    before[0] = np.where(stores.is_round, level[-1], start)
    change: list[Term] = [(level, 1), (before, -stores.kept)]
    flows: list[Term] = [(charge, -stores.charge_efficiency), (discharge, 1 / stores.discharge_efficiency)]
    everywhere = np.ones(low.shape, dtype=bool)
    carried = program.rows_where(everywhere, *change, *flows, low=stores.drift, high=stores.drift + stores.inflow)
    return StoreModel(charge, discharge, level, charging, carried)


def energy_behind_reserve(program: Program, problem: Problem, stores: Stores, level: Indices, share: Indices) -> None:
    """A store's reserve must be there to give for an hour, after the period's end."""
    columns, rate = stores.columns, stores.discharge_efficiency * stores.hours
    most = np.minimum(problem.ceiling - problem.low, problem.reserve_cap)[:, columns]
    can_bind = (share[:, columns] != program.zero) & (stores.backing(stores.floor) < most)
    program.rows_where(can_bind, (share[:, columns], 1), (level, -rate), high=-rate * stores.empty)


def budget_limit(
    program: Program,
    problem: Problem,
    budget: Allowance,
    power: Indices,
    running: Indices,
    around: Array,
    *,
    is_mixed: bool,
) -> int:
    """Gives its row. The use is convex and lies below the truth, and is exact at `around` if the truth is convex."""
    if not budget.limits_anything:
        return NO_ROW
    budget = budget.smoothed(problem.low, problem.high)
    output, on, at = power[budget.cells], running[budget.cells], around[budget.cells]
    terms = [(output, budget.b), (on, budget.c), *_cost_points(program, budget, output, on)]
    if is_mixed:
        terms.append((_squares(program, problem, budget, output, on, at), budget.a))
    else:
        terms += [(output, 2 * budget.a * at), (on, -budget.a * at**2)]
    counted = [(variables.ravel()[None], (weights * budget.counts).ravel()) for variables, weights in terms]
    if not budget.is_priced:
        return int(program.rows(*counted, low=budget.least, high=budget.most)[0])
    if budget.price:
        for variables, weights in counted:
            program.add_costs(variables, budget.price * weights)
        program.add_costs(np.array([program.one]), -budget.price * (budget.most if budget.price > 0 else budget.least))
    return NO_ROW


def _cost_points(program: Program, budget: Allowance, output: Indices, on: Indices) -> list[tuple[Indices, Array]]:
    """A variable that lies above each line between the points."""
    if not budget.curves:
        return []
    has_points = np.isin(np.arange(len(budget.units)), list(budget.curves)) & budget.counts
    above = program.variables_where(has_points, -np.inf, np.inf)
    positions, curves = list(budget.curves), list(budget.curves.values())
    outputs, slopes = Curve.padded(curves)
    heights = np.array([np.interp(row, own.outputs, own.costs) for row, own in zip(outputs, curves, strict=True)])
    at_zero = heights[:, :-1] - slopes * outputs[:, :-1]
    lines = has_points[:, positions, None] & (np.diff(outputs) > 0)
    terms = ((table[:, positions, None], weight) for table, weight in ((above, 1.0), (output, -slopes), (on, -at_zero)))
    program.rows_where(lines, *terms, low=0)
    return [(above, np.ones(above.shape))]


def _squares(program: Program, problem: Problem, budget: Allowance, output: Indices, on: Indices, at: Array) -> Indices:
    """Variables that lie above the tangents of P²."""
    is_curved = (budget.a > 0) & budget.counts
    squares = program.variables_where(is_curved, 0, np.inf)
    if is_curved.any():
        low, high = (limit[budget.cells] for limit in problem.usable_limits())
        for touch in (*np.linspace(low, high, _FIRST_TANGENTS), at, *budget.touches):
            program.rows_where(is_curved & (touch != 0), (squares, 1), (output, -2 * touch), (on, touch**2), low=0)
    return squares
