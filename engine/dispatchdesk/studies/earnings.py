"""What each unit earns above its costs at a schedule's prices, and the most that it could earn where it is off."""

from functools import cached_property

import numpy as np

from dispatchdesk.case.curves import Array, quadratic_terms
from dispatchdesk.results import Schedule
from dispatchdesk.verify.bound.separable import CostLines, PaidReserve, Separable
from dispatchdesk.verify.explain.locks import Stretch
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.timing import Timing


class Earnings:
    """Money, as periods × units. Output is paid the price for what reaches the load, and reserve its own price."""

    def __init__(self, rules: Rules, timing: Timing, schedule: Schedule) -> None:
        self._rules, self._timing, self._schedule = rules, timing, schedule
        self._price = schedule.price[:, None] * rules.losses.delivered(schedule.dispatch)
        self._reserve_price = np.broadcast_to(np.maximum(schedule.reserve_price, 0)[:, None], self._price.shape)
        hourly = self._price * schedule.dispatch + self._reserve_price * rules.unit_reserve(schedule.dispatch)
        running_cost = schedule.unit_cost - schedule.unit_start_cost - schedule.unit_stop_cost
        self.made: Array = hourly * rules.case.period_hours - running_cost
        """Before the costs of starts and stops."""

    def of_run(self, run: Stretch, unit: int) -> float:
        """After the costs of its start and its stop."""
        start, stop = self._schedule.unit_start_cost[run.first, unit], self._schedule.unit_stop_cost[:, unit]
        return float(self.made[run.first : run.end, unit].sum() - start - stop[run.end : run.end + 1].sum())

    @cached_property
    def at_best(self) -> Array:
        """With only its limits to keep, so a unit could not earn more."""
        return self._most(self._timing.high)

    @cached_property
    def at_best_on_starting(self) -> Array:
        return self._most(np.clip(self._timing.start_limit, self._timing.low, self._timing.high))

    def _most(self, high: Array) -> Array:
        rules, timing, case = self._rules, self._timing, self._rules.case
        ceiling = high if case.reserve_within_ramps else timing.high
        reserve = PaidReserve(self._reserve_price, np.minimum(rules.reserve_cap, ceiling - timing.low), ceiling)
        (a, b, c), lines = quadratic_terms(case), CostLines.of(case, with_costs=True)
        separable = Separable(lines, np.zeros_like(high), timing.low, high, reserve, rules.online)
        return np.asarray(-(separable.least(b - self._price, a) + c) * case.period_hours)

    def best_new_run(self, period: int, unit: int, starts: range, end: int) -> tuple[float, float]:
        """The most that a run through the period would earn, and what its start would cost.

        It begins in one of `starts`, and lasts its least time up or until `end`.
        """
        rules, timing, first = self._rules, self._timing, np.array(starts)
        total = np.r_[0, np.cumsum(self.at_best[starts[0] : end, unit])]
        best_from = np.maximum.accumulate(total[::-1])[::-1]
        earliest_end = np.clip(first + timing.min_up[unit], period + 1, end)
        earned = self.at_best_on_starting[first, unit] - total[first + 1 - starts[0]]
        earned += best_from[earliest_end - starts[0]]

        ran = np.flatnonzero(rules.running[: starts[0], unit])
        off_since = ran[-1] + 1 if len(ran) else 0
        earlier = 0.0 if len(ran) or rules.was_running[0, unit] else timing.hours_before[unit]
        hours_off = earlier + (first - off_since) * rules.case.period_hours
        cost = timing.start_cost(hours_off[:, None], slice(unit, unit + 1))[:, 0]
        # Without a history, running in the first period is no start.
        cost[(first == 0) & timing.is_free[unit]] = 0
        best = int(np.argmax(earned - cost))
        return float(earned[best]), float(cost[best])
