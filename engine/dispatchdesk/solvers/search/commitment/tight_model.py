"""The mixed-integer model, over the periods and units that are left free.

u counts the units that run, v those that start and w those that stop. The forms are the tight ones: least times as sums
of starts and stops (Rajan and Takriti), limits that shrink along the start and stop ramps (Gentile, Morales-España and
Ramos; Pan and Guan), and start costs by matching each start with a stop (Knueven, Ostrowski and Watson).
"""

from collections.abc import Callable, Iterator

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask, shifted
from dispatchdesk.solvers.model import constraints
from dispatchdesk.solvers.model.constraints import States
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import NO_ROW, Program
from dispatchdesk.solvers.search.commitment.fleet import Fleet
from dispatchdesk.solvers.search.commitment.freedom import Freedom


class TightModel:
    """`curves` has the costs of the units that it names; the caller adds those of any others.

    The losses are linearised at `around`. `problem` may have narrower limits than the fleet's own.
    """

    def __init__(
        self,
        fleet: Fleet,
        freedom: Freedom,
        curves: dict[int, Curve],
        around: Array,
        imbalance_penalty: Array | None = None,
        problem: Problem | None = None,
    ) -> None:
        self._fleet, self.freedom = fleet, freedom
        self._problem = problem = problem or fleet.within(freedom.may_run)
        self._spell = np.cumsum(~fleet.online, axis=0)
        self.program = program = Program()
        least = np.where(freedom.must_run, problem.low, 0) * fleet.count
        self.power = program.variables_where(freedom.may_run, least, problem.high * fleet.count, fleet.swing)
        self.states = self._states()
        self.rules = constraints.dispatch_rules(
            program, problem, self.power, around, imbalance_penalty, self.states, is_mixed=True
        )
        constraints.convex_costs(program, problem, self.power, curves, self.states)
        self._least_times()
        self._start_costs()
        has_blocks = np.isin(np.arange(len(fleet.count)), list(curves))
        self._limits_along_ramps(has_blocks)

    def imbalance(self, values: Array) -> Array:
        """Of load, reserve, budgets and lines together, in each period."""
        missed = values[self.rules.slack].reshape(-1, len(self.power)).sum(axis=0)
        return np.asarray(missed + self._problem.overload(values[self.power]))

    def _states(self) -> States:
        """u[t] − u[t−1] = v[t] − w[t]."""
        fleet, program, must, may = self._fleet, self.program, self.freedom.must_run, self.freedom.may_run
        running = program.variables_where(may | must, must * fleet.count, may * fleet.count, whole=True)
        can_start = may & ~np.vstack([fleet.was_running | fleet.is_free, must[:-1]])
        can_stop = ~must & np.vstack([fleet.was_running, may[:-1]])
        starts = program.variables_where(can_start, 0, fleet.count, fleet.start_cost[-1], whole=True)
        stops = program.variables_where(can_stop, 0, fleet.count, fleet.stop_cost * fleet.online, whole=True)
        before, known = shifted(running, 1), np.zeros(may.shape)
        before[0], known[0] = program.zero, fleet.was_running * fleet.count
        terms = (running, 1), (before, -1), (starts, -1), (stops, 1)
        program.rows_where(can_start | can_stop, *terms, low=known, high=known)
        return States(running, starts, stops, fleet.start_max, fleet.stop_max, fleet.count, fleet.min_up > 1)

    def _add_lagged(
        self, rows: Indices, variables: Indices, lag: int, coefficients: Array | Mask, unbroken: bool
    ) -> None:
        """Adds each variable to the row `lag` periods later. With `unbroken`, not across an outage."""
        periods = len(rows)
        now, then = slice(max(lag, 0), periods + min(lag, 0)), slice(max(-lag, 0), periods - max(lag, 0))
        weights = np.broadcast_to(coefficients.astype(float), rows.shape)[now]
        applies = (rows[now] != NO_ROW) & (variables[then] != self.program.zero) & (weights > 0)
        if unbroken:
            applies &= self._spell[now] == self._spell[then]
        self.program.add_to_rows(rows[now][applies], variables[then][applies], weights[applies])

    def _least_times(self) -> None:
        """Σ v over the least time up ≤ u, and Σ w over the least time down ≤ count − u. An outage ends a run."""
        fleet, states, can_switch = self._fleet, self.states, ~self.freedom.must_run.all(axis=0)
        can_switch = (can_switch | ~fleet.was_running) & self.freedom.may_run.any(axis=0)
        up = self.program.rows_where(fleet.online & can_switch, (states.running, -1), high=0)
        down = self.program.rows_where(self.freedom.may_run & can_switch, (states.running, 1), high=fleet.count)
        for lag in range(int(fleet.min_up[can_switch].max(initial=0))):
            self._add_lagged(up, states.starts, lag, lag < fleet.min_up, unbroken=True)
        for lag in range(int(fleet.min_down[can_switch].max(initial=0))):
            self._add_lagged(down, states.stops, lag, lag < fleet.min_down, unbroken=False)

    def _start_costs(self) -> None:
        """Each start pays the most, and gets some back if it is matched with an earlier stop, or with the history."""
        fleet, program, states = self._fleet, self.program, self.states
        can_start, can_stop = states.starts != program.zero, states.stops != program.zero
        dearest = np.maximum(fleet.start_cost[-1], fleet.first_start_cost.max(axis=0))
        program.add_costs(states.starts, dearest - fleet.start_cost[-1])
        is_stepped = np.minimum(fleet.start_cost[0], fleet.first_start_cost[0]) < dearest
        of_start = program.rows_where(can_start & is_stepped, (states.starts, -1), high=0)
        of_stop = program.rows_where(can_stop & is_stepped, (states.stops, -1), high=0)
        for lag in range(1, len(can_start)):
            saving = (dearest - fleet.start_cost[lag]) * (lag >= fleet.min_down)
            stops, units = np.nonzero(can_stop[:-lag] & can_start[lag:] & (saving > 0))
            if units.size:
                matches = program.variables(len(units), 0, fleet.count[units], -saving[units])
                program.add_to_rows(of_stop[stops, units], matches, 1)
                program.add_to_rows(of_start[stops + lag, units], matches, 1)
        saving = dearest - fleet.first_start_cost
        is_warm = can_start & (saving > 0)
        first = program.variables_where(is_warm, 0, fleet.count, -saving)
        program.add_to_rows(of_start[is_warm], first[is_warm], 1)
        program.rows((first.T, 1), high=fleet.count)

    def _limits_along_ramps(self, has_blocks: Mask) -> None:
        """P ≤ high·u, less what each recent start, or each coming stop, keeps out of reach.

        The blocks of the cost already say this for the period of a start, and for the one before a stop.
        """
        fleet, program, states, problem = self._fleet, self.program, self.states, self._problem
        high = problem.ceiling if problem.reserve_within_ramps else problem.high
        may, is_brief = self.freedom.may_run, fleet.min_up == 1
        share = np.where(self.rules.reaches, self.rules.share if self.rules.share is not None else 0, program.zero)
        last = shifted(fleet.stop_max, -1)

        starts_slowly = (fleet.start_max + fleet.up < high).any(axis=0) & (fleet.min_up > 2)
        needs_rising = may & (self.rules.reaches | starts_slowly | ~has_blocks)
        rising = program.rows_where(needs_rising, (self.power, 1), (share, 1), (states.running, -high), high=0)
        self._add_lagged(rising, states.stops, -1, (high - last) * ~is_brief, unbroken=True)
        for lag, short in _shortfalls(
            high, fleet.up, np.maximum(fleet.min_up - 1, 1), lambda k: shifted(fleet.start_max, k)
        ):
            self._add_lagged(rising, states.starts, lag, short, unbroken=True)

        needs_falling = may & (last + np.where(is_brief, 0, fleet.down) < high).any(axis=0)
        terms = (self.power, 1), (share, 1.0 * is_brief), (states.running, -high)
        falling = program.rows_where(needs_falling, *terms, high=0)
        for lead, short in _shortfalls(high, fleet.down, fleet.min_up, lambda k: shifted(last, -k)):
            self._add_lagged(falling, states.stops, -lead - 1, short, unbroken=True)


def _shortfalls(high: Array, ramp: Array, steps: Indices, limit: Callable[[int], Array]) -> Iterator[tuple[int, Array]]:
    """For each number of periods from a start or a stop: how far below `high` its limit and the ramp keep a unit."""
    for step in range(int(steps.max())):
        short = np.maximum(high - limit(step) - (ramp * step if step else 0), 0) * (step < steps)
        if not short.any():
            return
        yield step, short
