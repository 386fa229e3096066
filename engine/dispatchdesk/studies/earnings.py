"""What each unit earns above its costs at a schedule's prices, and the most that it could earn where it is off."""

from dataclasses import astuple, replace
from functools import cached_property

import numpy as np

from dispatchdesk.case.curves import Array, quadratic_terms
from dispatchdesk.case.model import Emission
from dispatchdesk.studies.standing import Standing
from dispatchdesk.verify.bound.separable import CostLines, PaidReserve, Separable
from dispatchdesk.verify.explain.locks import Stretch
from dispatchdesk.verify.timing import Timing


class Earnings:
    """Money, as periods × units. Output is paid the price for what reaches the load, and reserve its own price.

    All its output gets the congestion part of its bus's price too. What a unit takes from a budget counts at that
    budget's price.
    """

    def __init__(self, standing: Standing, timing: Timing) -> None:
        rules, schedule = standing.rules, standing.schedule
        self._rules, self._timing, self._schedule, self._charges = rules, timing, schedule, standing.charges
        self._price = schedule.price[:, None] * rules.losses.delivered(schedule.dispatch) + standing.unit_parts
        self._reserve_price = np.broadcast_to(np.maximum(schedule.reserve_price, 0)[:, None], self._price.shape)
        hourly = self._price * schedule.dispatch + self._reserve_price * rules.unit_reserve(schedule.dispatch)
        running_cost = schedule.unit_cost - schedule.unit_start_cost - schedule.unit_stop_cost
        self.for_budgets = standing.charges.paid()
        """Negative where a least amount must be used."""
        self.made: Array = hourly * rules.case.period_hours - running_cost - self.for_budgets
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
    def at_best_without_budgets(self) -> Array:
        return self._most(self._timing.high, with_budgets=False) if self._charges.prices.any() else self.at_best

    @cached_property
    def at_best_on_starting(self) -> Array:
        return self._most(np.clip(self._timing.start_limit, self._timing.low, self._timing.high))

    def _most(self, high: Array, *, with_budgets: bool = True) -> Array:
        rules, timing, case = self._rules, self._timing, self._rules.case
        (a, b, c), weight = quadratic_terms(case), np.ones_like(high)
        if with_budgets and self._charges.prices.any():
            a, b, c, weight = self._terms_with_budgets()
        # Cost points cannot be weighted by period, so all else is divided by the weight instead.
        ceiling = high if case.reserve_within_ramps else timing.high
        most_held = np.minimum(rules.reserve_cap, ceiling - timing.low)
        reserve = PaidReserve(self._reserve_price / weight, most_held, ceiling)
        lines = CostLines.of(case, with_costs=True)
        separable = Separable(lines, np.zeros_like(high), timing.low, high, reserve, rules.online)
        least = weight * separable.least((b - self._price) / weight, a / weight)
        return np.asarray(-(least + c) * case.period_hours)

    def _terms_with_budgets(self) -> tuple[Array, Array, Array, Array]:
        """The a, b and c of each period and unit, and the weight that budgets of cost put on its fuel."""
        case, charges = self._rules.case, self._charges
        weight, on_emission = 1 + charges.on("cost"), charges.on("emission") + (case.emission_price or 0.0)
        fuel = quadratic_terms(replace(case, emission_price=None))
        emission = np.array([astuple(unit.emission or Emission()) for unit in case.units], dtype=float).T
        a, b, c = (weight * own + on_emission * emitted for own, emitted in zip(fuel, emission, strict=True))
        return a, b + charges.on("energy"), c, weight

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
