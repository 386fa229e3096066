"""Each unit's cheapest choice of runs: a dynamic program over their starts and ends, for many units at once.

A run ends at the first period in which the unit is off: by a chosen stop, which keeps the least time up and the stop
limit, or by an outage or the horizon's end, which keep neither.
"""

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.verify.bound.period_values import FAR, INITIAL, PeriodValues, later
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.timing import Timing

_SHORT = 2 * FAR - 1
"""The longest run with a period that is near both its start and its stop."""


class BestRuns:
    """For a slice of the fleet. Tables are periods × units, and infinite where the rules forbid."""

    def __init__(self, rules: Rules, timing: Timing, values: PeriodValues, units: slice, *, with_costs: bool) -> None:
        self._rules, self._timing, self._values, self._units = rules, timing, values, units
        self._online, self._must_run = timing.online[:, units], timing.must_run[:, units]
        self._period = np.arange(len(rules.load))[:, None]
        self._money = float(with_costs)
        self._stop_cost = np.where(self._online, self._money * timing.stop_cost[units], np.inf)

    def least(self) -> Array:
        """The value of each unit's best plan."""
        timing, units, (periods, count) = self._timing, self._units, self._online.shape
        columns, inner = np.arange(count), [self._values.at(since, FAR) for since in range(FAR + 1)]
        initial_ends, never_stopped = self._ends_of_the_initial_run()
        first_starts, never_started = self._first_starts()
        short_runs, closing = self._short_runs(), self._closing(FAR) + self._stop_cost
        # A run that has lasted this long may begin the last periods before a stop.
        ripe_after = np.maximum(timing.min_up[units] - FAR, FAR)
        opening = self._opening(ripe_after)
        cold_after = np.maximum(timing.cold_after[units], timing.min_down[units])
        warm_starts, cold_start = self._restart_costs(cold_after)

        # The least value of all the periods before a start, an end, or a ripe run. Empty rows come before period 0.
        pad = max(_SHORT, ripe_after.max(), cold_after.max())
        started, ended, ripe = np.full((3, pad + periods + 1, count), np.inf)
        by_age, cold, resting = np.full((FAR + 1, count), np.inf), np.full(count, np.inf), np.full(count, np.inf)
        # An end counts only while the unit may have stayed off since.
        last_forced = np.maximum.accumulate(np.where(self._must_run, self._period + pad, -1), axis=0)
        is_forced, is_out = np.asarray(self._must_run.any(axis=1)), np.asarray(~self._online.all(axis=1))
        for period, now in enumerate(range(pad, pad + periods)):
            end = np.minimum(initial_ends[period], ripe[now - FAR] + closing[period])
            np.minimum(end, (started[now - _SHORT : now] + short_runs[period]).min(axis=0), out=end)
            if is_out[period]:
                end = np.where(self._online[period], end, np.minimum(end, by_age.min(axis=0)))
            ended[now], resting = end, np.minimum(resting, end)

            cooled = now - cold_after
            cold = np.minimum(cold, np.where(cooled > last_forced[max(period - 1, 0)], ended[cooled, columns], np.inf))
            warm = (ended[now - len(warm_starts) : now] + warm_starts).min(axis=0, initial=np.inf)
            started[now] = np.minimum(np.minimum(cold + cold_start, warm), first_starts[period])
            if is_forced[period]:
                forced = self._must_run[period]
                ended[now - len(warm_starts) : now + 1, forced] = cold[forced] = resting[forced] = np.inf

            by_age[FAR] = np.minimum(by_age[FAR], by_age[FAR - 1]) + inner[FAR][period]
            for age in reversed(range(FAR)):
                by_age[age] = (by_age[age - 1] if age else started[now]) + inner[age][period]
            ripening = started[now + 1 - ripe_after, columns] + opening[period]
            ripe[now + 1] = np.minimum(ripe[now] + inner[FAR][period], ripening)
        return np.asarray(np.min([by_age.min(axis=0), resting, never_stopped, never_started], axis=0))

    def _closing(self, since_start: int) -> Array:
        """The last FAR periods before a stop in each period, or as many as the horizon has."""
        tables = (later(self._values.at(since_start, left), left + 1, 0.0) for left in range(FAR))
        return np.asarray(sum(tables))

    def _short_runs(self) -> Array:
        """Periods × lengths × units: a whole run and its stop in that period, the longest first."""
        runs = []
        for length in range(_SHORT, 0, -1):
            run = np.where(self._timing.min_up[self._units] <= length, self._stop_cost, np.inf)
            for age in range(length):
                run += later(self._values.at(min(age, FAR), min(length - 1 - age, FAR)), length - age)
            runs.append(run)
        return np.stack(runs, axis=1)

    def _opening(self, length: Indices) -> Array:
        """A run's first `length` periods, by the last of them."""
        inner, first = self._values.at(FAR, FAR), np.maximum(self._period + 1 - length, 0)
        near_start = np.asarray(sum(later(self._values.at(age, FAR), -age) for age in range(FAR)))

        def sum_of_the_rest(table: Array) -> Array:
            total = np.cumsum(table, axis=0)
            return np.asarray(total - np.take_along_axis(total, np.minimum(first + FAR - 1, self._period), axis=0))

        is_barred = np.isinf(inner)
        whole = np.take_along_axis(near_start, first, axis=0) + sum_of_the_rest(np.where(is_barred, 0, inner))
        return np.where(sum_of_the_rest(is_barred * 1.0) > 0, np.inf, whole)

    def _ends_of_the_initial_run(self) -> tuple[Array, Array]:
        """Its value if it ends in each period, and if it never does."""
        timing, units = self._timing, self._units
        was_on, is_free = timing.was_on[units], timing.is_free[units]
        so_far = np.cumsum(self._values.at(INITIAL, FAR), axis=0)
        chosen = later(so_far, FAR + 1, 0.0) + self._closing(INITIAL) + self._stop_cost
        chosen[self._period < timing.first_change[units]] = np.inf
        chosen[0, timing.initial[units] > timing.stop_limit[0, units] + self._rules.tolerance] = np.inf
        ends = np.where(self._online, chosen, later(so_far, 1, 0.0))
        ends[0, is_free] = np.inf
        return np.where(was_on | is_free, ends, np.inf), np.where(was_on | is_free, so_far[-1], np.inf)

    def _first_starts(self) -> tuple[Array, Array]:
        """For a unit that was off before the horizon: the cost of its first start in each period, and of none."""
        timing, units = self._timing, self._units
        was_off, had_to_run = ~timing.was_on[units], np.cumsum(self._must_run, axis=0) - self._must_run > 0
        hours_off = timing.hours_before[units] + self._period * self._rules.case.period_hours
        may_start = was_off & ~had_to_run & (self._period >= timing.first_change[units])
        may_start[0, timing.is_free[units]] = False
        starts = np.where(may_start, self._money * timing.start_cost(hours_off, units), np.inf)
        return starts, np.where(was_off & ~self._must_run.any(axis=0), 0.0, np.inf)

    def _restart_costs(self, cold_after: Indices) -> tuple[Array, Array]:
        """After each number of periods off that is short of cold, the longest first; and once cold."""
        timing, units, hours = self._timing, self._units, self._rules.case.period_hours
        off = np.arange(timing.cold_after[units].max() - 1, 0, -1)[:, None] + np.zeros_like(cold_after)
        warm, cold = (timing.start_cost(np.asarray(periods * hours), units) for periods in (off, cold_after))
        return np.where(off >= timing.min_down[units], self._money * warm, np.inf), self._money * cold
