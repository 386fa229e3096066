"""The cost of one more MWh of load, or of one more MW of reserve, where the multiplier alone does not give it.

While some unit can move both ways, λ is unique and is the price. When every unit sits on a limit, a corner of
its cost or a ramp, any λ between the saving from one MWh less and the cost of one more is a multiplier, and an
interior-point method returns one from the middle. The same holds for ρ, the multiplier of the reserve. The price is
then found from the cheapest direction that serves the extra MW: a small linear program over the active constraints, in
which every cost is a reduced cost.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask, shifted
from dispatchdesk.results import LinePrices
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution

_TOUCHING = 1e-6
LOAD, RESERVE = 0, 1


@dataclass(frozen=True, eq=False)
class Prices:
    """Each has a row for LOAD and one for RESERVE, and a column for each period."""

    values: Array
    is_full: Mask
    """No more can be served, so the price is the saving from one MW less."""
    stored: Array | None = None
    """Periods × stores: what one more MWh in the store would save."""
    budgets: Array | None = None
    lines: LinePrices | None = None
    is_one_of_many: Mask | None = None
    """The periods in which those are not unique, and were left as the solver gave them."""


def marginal_prices(problem: Problem, solution: Solution, monitor: Monitor) -> Prices:
    active = _ActiveSet(problem, solution.power)
    values = np.array([solution.price, np.maximum(solution.reserve_price, 0) * active.reserve_binds])
    prices = Prices(values, np.zeros(values.shape, dtype=bool))
    if not active.unsettled.any():
        return prices
    moves = _Moves(problem, solution, active, values)
    for of_load, of_reserve, variables in moves.independent_groups():
        highs = moves.program(of_load, of_reserve, variables)
        asked = [(LOAD, period) for period in of_load.tolist()] + [(RESERVE, period) for period in of_reserve.tolist()]
        for row, (kind, period) in enumerate(asked):
            if (more := _cost_of_moving(highs, row, 1.0, monitor)) is not None:
                values[kind, period] += more
                continue
            prices.is_full[kind, period] = True
            if (less := _cost_of_moving(highs, row, -1.0, monitor)) is not None:
                values[kind, period] -= less
            elif kind == LOAD:
                values[kind, period] = moves.dearest_running(period)
    np.maximum(values[RESERVE], 0, out=values[RESERVE])
    return prices


def _cost_of_moving(highs: Highs, row: int, direction: float, monitor: Monitor) -> float | None:
    highs.limit_row(row, direction, direction)
    cost = highs.cost if highs.solve_linear(monitor.checkpoint) else None
    highs.limit_row(row, 0.0, 0.0)
    return cost


class _ActiveSet:
    def __init__(self, problem: Problem, power: Array) -> None:
        change = power - shifted(power, 1)
        self.at_low, self.at_high = power < problem.low + _TOUCHING, power > problem.high - _TOUCHING
        self.rising, self.falling = change > problem.rise - _TOUCHING, -change > problem.fall - _TOUCHING
        self.ramping = self.rising | self.falling
        held = self.at_low | self.at_high
        self.slope_up = self.slope_down = 2 * problem.a * power + problem.b
        if problem.curves:
            self.slope_down = self.slope_up.copy()
            for index, curve in problem.curves.items():
                self.slope_up[:, index] += curve.slope_at(power[:, index] + _TOUCHING)
                self.slope_down[:, index] += curve.slope_at(power[:, index] - _TOUCHING)
            held |= self.slope_up != self.slope_down

        self.reserve_binds = np.zeros(len(power), dtype=bool)
        self.spends_reserve = self.frees_reserve = np.zeros_like(held)
        if problem.reserve is not None:
            self.reserve_binds = problem.reserve_held(power) < problem.reserve + _TOUCHING
            excess = problem.ceiling - power - problem.reserve_cap
            self.spends_reserve = self.reserve_binds[:, None] & (excess < _TOUCHING)
            self.frees_reserve = self.reserve_binds[:, None] & (excess < -_TOUCHING)
            held |= self.spends_reserve != self.frees_reserve
        self.unsettled = self._unsettled(held)

    def _unsettled(self, held: Mask) -> Mask:
        """The multipliers that may not be unique, as LOAD and RESERVE × periods.

        A chain is one unit's run of periods joined by active ramps. If nothing else holds it, it can move as a whole,
        which gives one equation in its periods' λ, and in their ρ where it takes from the reserve. That settles the
        last of them that is not yet settled.
        """
        if self.ramping[0].any():
            held[[0, -1]] |= self.ramping[0]
        starts = ~self.ramping
        starts[0] = True
        chain = np.cumsum(starts.T).reshape(starts.T.shape).T
        is_free = np.bincount(chain.ravel(), held.ravel()) == 0
        in_equation = np.array([is_free[chain], is_free[chain] & self.frees_reserve])
        unsettled = np.array([np.ones(len(held), dtype=bool), self.reserve_binds])
        while unsettled.any():
            chains, counts = chain[unsettled.nonzero()[1]], in_equation[unsettled]
            unknowns = np.bincount(chains[counts], minlength=len(is_free))
            solved = (counts & (unknowns[chains] == 1)).any(axis=1)
            if not solved.any():
                break
            unsettled[unsettled] = ~solved
        return unsettled


class _Moves:
    """Directions from the solution. Variables are numbered period × units + unit.

    A settled multiplier is part of the reduced costs, so its constraint needs no row.
    """

    def __init__(self, problem: Problem, solution: Solution, active: _ActiveSet, multipliers: Array) -> None:
        self._solution, self._active = solution, active
        self._units, self._reserve_price = solution.power.shape[1], multipliers[RESERVE].copy()
        self._delivered = problem.losses.delivered(solution.power)
        self._ramp = np.where(np.where(solution.ramp > 0, active.rising, active.falling), solution.ramp, 0)
        pull = self._ramp - shifted(self._ramp, -1) - multipliers[LOAD, :, None] * self._delivered
        reserve_price = self._reserve_price[:, None]
        self._cost_up = np.maximum(active.slope_up + pull + reserve_price * active.spends_reserve, 0)
        self._cost_down = np.maximum(-active.slope_down - pull - reserve_price * active.frees_reserve, 0)

    def dearest_running(self, period: int) -> float:
        """For a period that can move neither way, the incremental cost of the dearest unit that runs."""
        costs = self._active.slope_down[period] / np.maximum(self._delivered[period], 1e-9)
        return float(costs[self._solution.power[period] > 0].max(initial=0))

    def independent_groups(self) -> Iterator[tuple[Indices, Indices, Indices]]:
        """Periods that active ramps tie together: those with an unsettled λ, those with such a ρ, and the variables."""
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components

        active = self._active
        number = np.arange(active.at_low.size).reshape(active.at_low.shape)
        unsettled = np.flatnonzero(active.unsettled.any(axis=0))
        starts = np.concatenate([number[active.ramping], number[unsettled].ravel()])
        ends = np.concatenate([shifted(number, 1)[active.ramping], number[unsettled, 0].repeat(self._units)])
        graph = sparse.coo_matrix((np.ones(len(starts)), (starts, ends)), shape=(number.size, number.size))
        labels = connected_components(graph, directed=False)[1]
        order = np.argsort(labels, kind="stable")
        of_period = labels[unsettled * self._units]
        wanted = np.unique(of_period)
        for label, (first, end) in zip(wanted, np.searchsorted(labels[order], [wanted, wanted + 1]).T, strict=True):
            periods = unsettled[of_period == label]
            yield (
                periods[active.unsettled[LOAD, periods]],
                periods[active.unsettled[RESERVE, periods]],
                order[first:end],
            )

    def program(self, of_load: Indices, of_reserve: Indices, variables: Indices) -> Highs:
        """Its first rows are the balances of `of_load`, and the next are the reserves of `of_reserve`."""
        from dispatchdesk.solvers.model.program import Program

        active, program = self._active, Program()

        def of(table: Array | Mask) -> Array:
            return table.ravel()[variables].astype(float)

        def members(of_periods: Indices) -> Indices:
            return np.asarray(np.searchsorted(variables, of_periods[:, None] * self._units + np.arange(self._units)))

        up = program.variables(len(variables), 0, np.where(of(active.at_high), 0, np.inf), of(self._cost_up))
        down = program.variables(len(variables), 0, np.where(of(active.at_low), 0, np.inf), of(self._cost_down))
        inside, delivered = members(of_load), self._delivered[of_load]
        program.rows((up[inside], delivered), (down[inside], -delivered), low=0, high=0)

        spare = program.variables(len(of_reserve), low=0, cost=self._reserve_price[of_reserve])
        inside, spent, freed = members(of_reserve), active.spends_reserve[of_reserve], active.frees_reserve[of_reserve]
        program.rows((up[inside], -1.0 * spent), (down[inside], freed), (spare, -1), low=0, high=0)

        now = np.flatnonzero(of(active.ramping))
        before = np.searchsorted(variables, (variables[now] - self._units) % active.ramping.size)
        low, high = np.where(of(active.falling)[now], 0, -np.inf), np.where(of(active.rising)[now], 0, np.inf)
        change = program.variables(len(now), low, high, -of(self._ramp)[now])
        program.rows((up[now], 1), (down[now], -1), (up[before], -1), (down[before], 1), (change, -1), low=0, high=0)
        return Highs(program.linear(), kept_rows=np.arange(len(of_load) + len(of_reserve)))
