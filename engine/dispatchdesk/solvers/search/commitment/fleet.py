"""The rules for starts and stops as arrays, in periods and in the scale of `Problem`."""

from dataclasses import dataclass, fields, replace

import numpy as np

from dispatchdesk.case.commitment import HOURS_SLACK, forced, hours_before, start_cost_steps
from dispatchdesk.case.curves import Array, Indices, Mask, in_service, output_limits, per_unit, shifted
from dispatchdesk.case.model import Case, Commitment
from dispatchdesk.solvers.model.problem import Problem

_TOUCHING = 1e-9


@dataclass(frozen=True, eq=False)
class Fleet:
    """Tables are periods × units, and vectors have an entry for each unit. A unit without commitment must run."""

    problem: Problem
    """With every unit in service running."""
    online: Mask
    must_run: Mask
    may_run: Mask
    was_running: Mask
    is_free: Mask
    """It has no history, so its first period is neither a start nor a stop."""
    min_up: Indices
    min_down: Indices
    up: Array
    down: Array
    start_max: Array
    stop_max: Array
    """The most output in the period before a stop. It is no limit before an outage."""
    start_cost: Array
    """A row for each number of periods off, from 0."""
    first_start_cost: Array
    """For a unit that has been off since before the first period."""
    stop_cost: Array
    swing: Array
    """What each period adds to the price in a unit's cost curve."""
    count: Array
    """How many identical units each column stands for."""

    def before(self, running: Mask) -> Mask:
        return np.vstack([np.where(self.is_free, running[0], self.was_running), running[:-1]])

    def committed(self, running: Mask) -> Problem:
        """The dispatch that is left once these starts and stops are fixed."""
        problem, before = self.within(running), self.before(running)
        is_last = shifted(before & ~running, -1)
        is_last[-1] = False
        high = np.where(running & ~before, np.minimum(problem.high, self.start_max), problem.high)
        high = np.where(is_last, np.minimum(high, shifted(self.stop_max, -1)), high)
        high = np.maximum(high, problem.low)
        return replace(problem, high=high, ceiling=high if problem.reserve_within_ramps else problem.ceiling)

    def within(self, may_run: Mask) -> Problem:
        """With the other outputs taken out."""
        problem, linked = self.problem, may_run & shifted(may_run, 1)
        return replace(
            problem,
            low=problem.low * may_run,
            high=problem.high * may_run,
            ceiling=problem.ceiling * may_run,
            rise=np.where(linked, problem.rise, np.inf),
            fall=np.where(linked, problem.fall, np.inf),
            budgets=tuple(replace(own, counts=own.counts & may_run[own.cells]) for own in problem.budgets),
        )

    def switching_costs(self, running: Mask) -> Array:
        """Of each unit."""
        before, periods = self.before(running), np.arange(len(running))[:, None]
        last_stop = np.maximum.accumulate(np.where(before & ~running, periods, -1))
        after_a_stop = np.take_along_axis(self.start_cost, periods - last_stop, axis=0)
        starts = np.where(last_stop < 0, self.first_start_cost, after_a_stop) * (running & ~before)
        return np.asarray(starts.sum(axis=0) + (before & ~running & self.online).sum(axis=0) * self.stop_cost)

    def without_costs(self) -> "Fleet":
        nothing = {key: 0 * getattr(self, key) for key in ("start_cost", "first_start_cost", "stop_cost", "swing")}
        return replace(self, problem=self.problem.without_costs(), **nothing)

    def columns(self, units: Indices, count: Array) -> "Fleet":
        """These units alone, in order and with all stand-ins. The tight model has its own cost points."""
        own = {field.name: getattr(self, field.name)[..., units] for field in fields(self) if field.name != "problem"}
        return replace(Fleet(self.problem.columns(units), **own), count=count)


def build_fleet(case: Case, problem: Problem) -> Fleet:
    hours, size, periods = case.period_hours, problem.scale.power, len(case.load)
    money = size * problem.scale.price * hours
    may_stop = np.array([unit.commitment is not None for unit in case.units])
    rules = [unit.commitment or Commitment() for unit in case.units]
    past = np.array([hours_before(unit) if unit.commitment else None for unit in case.units], dtype=float)

    def stated(key: str, absent: Array | float) -> Array:
        values = np.array([getattr(own, key) for own in rules], dtype=float)
        return np.where(np.isnan(values), absent, values)

    def in_periods(duration: Array) -> Indices:
        return np.ceil(np.clip((duration - HOURS_SLACK) / hours, 0, periods)).astype(np.intp)

    online, least = in_service(case), _minimums(case)
    up, down = (per_unit(case, key, np.inf) * hours for key in ("ramp_up", "ramp_down"))
    start_max = np.where(may_stop, stated("start_max", np.maximum(up, least)), np.inf)
    stop_max = stated("stop_max", np.maximum(down, np.vstack([least[:1], least[:-1]])))
    stop_max = np.where(may_stop & online, stop_max, np.inf)

    # History holds a unit on until an outage, or off.
    period, initial = np.arange(periods)[:, None], per_unit(case, "p_initial")
    was_running, elapsed = past > 0, np.nan_to_num(np.abs(past), nan=np.inf, posinf=np.inf)
    owes_time = period < in_periods(stated("min_up", 0.0) - elapsed)
    fallen_to = initial - np.where(period > 0, down, 0) * period
    is_too_high = np.logical_and.accumulate(fallen_to > stop_max + _TOUCHING * size)
    held_on = was_running & (owes_time | is_too_high) & np.logical_and.accumulate(online)
    held_off = ~was_running & (period < in_periods(stated("min_down", 0.0) - elapsed))
    low, high = (limit[0] for limit in output_limits(case))
    held_off[0] |= was_running & ((initial + up < low - _TOUCHING * size) | (initial - down > high + _TOUCHING * size))

    hours_off = np.arange(periods + 1)[:, None] * hours
    stop_limit = np.minimum(stop_max / size, shifted(problem.high, 1))
    stop_limit[0] = problem.high[-1]
    return Fleet(
        problem=problem,
        online=online,
        must_run=online & (forced(case, "must_run") | ~may_stop | held_on),
        may_run=online & ~forced(case, "must_stop") & ~held_off,
        was_running=was_running,
        is_free=np.isnan(past),
        min_up=np.maximum(in_periods(stated("min_up", 0.0)), 1),
        min_down=np.maximum(in_periods(stated("min_down", 0.0)), 1),
        up=up / size,
        down=down / size,
        start_max=np.minimum(start_max / size, problem.high),
        stop_max=stop_limit,
        start_cost=_start_costs(rules, hours_off + np.zeros(len(rules))) / money,
        first_start_cost=_start_costs(rules, hours_off[:-1] + np.where(was_running, np.inf, elapsed)) / money,
        stop_cost=stated("stop_cost", 0.0) / money,
        swing=problem.b - problem.b[0],
        count=np.ones(len(rules)),
    )


def _minimums(case: Case) -> Array:
    """Also where the unit is out of service."""
    always_in_service = tuple(replace(unit, online=None) if unit.online else unit for unit in case.units)
    return output_limits(replace(case, units=always_in_service))[0]


def _start_costs(rules: list[Commitment], hours_off: Array) -> Array:
    costs = np.empty(hours_off.shape)
    for index, own in enumerate(rules):
        lags, money = np.transpose(start_cost_steps(own))
        costs[:, index] = money[np.searchsorted(lags[1:], hours_off[:, index] + HOURS_SLACK, side="right")]
    return costs
