"""Solving a case whose first periods are held as past.

The rest is a case of its own, which starts where the past left off. Its schedule is joined to the past, and the whole
passes through the checker again, so a slip in the handover cannot give a wrong schedule.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from dispatchdesk.case.budgets import periods_of
from dispatchdesk.case.curves import Array, in_service, output_limits
from dispatchdesk.case.edits import arrange_periods
from dispatchdesk.case.findings import Place
from dispatchdesk.case.handover import handover_after, starting_from
from dispatchdesk.case.held import past_of
from dispatchdesk.case.model import Budget, Case, Remainder
from dispatchdesk.results import (
    BesideUnits,
    Cause,
    Diagnosis,
    EnergyValues,
    Iteration,
    LinePrices,
    Progress,
    Result,
    Schedule,
    Status,
)
from dispatchdesk.verify.budgets import usage
from dispatchdesk.verify.checker import Rejected, checked_schedule, status_of
from dispatchdesk.verify.explain.spans import span
from dispatchdesk.verify.rules import Rules

_OF_THE_HANDOVER = ("p_initial", "commitment.initial_hours", "energy_initial")
_BUDGET_LEEWAY = 2.5e-8


class Replan:
    """`case` is in effect, and has held periods."""

    def __init__(self, case: Case) -> None:
        assert case.held is not None
        self._case, self._held, self._past, self._first = case, case.held, past_of(case), case.held.periods
        self._open_budgets = [at for at, own in enumerate(case.budgets) if periods_of(case, own).stop > self._first]
        budgets = tuple(self._left_of(case.budgets[at]) for at in self._open_budgets)
        later = arrange_periods(replace(case, budgets=budgets), range(self._first, len(case.load)))
        handover = handover_after(case, self._past)
        self.remainder = Remainder(
            **vars(replace(starting_from(later, handover), start=handover.time)), periods_before=self._first
        )

    def _left_of(self, budget: Budget) -> Budget:
        nothing = np.zeros((len(self._case.load) - self._first, len(self._case.units)))
        dispatch, running = np.vstack([self._past.dispatch, nothing]), np.vstack([self._past.running, nothing > 0])
        used = float(usage(self._case, budget, dispatch, running).sum())

        def left(limit: float | None) -> float | None:
            return limit if limit is None else 0.0 if math.isclose(limit, used, rel_tol=1e-8) else limit - used

        return replace(budget, max=left(budget.max), min=left(budget.min))

    def with_leeway(self) -> Remainder | None:
        """For a rest that can only just be done, and that the rounding of the past puts out of reach.

        Its final levels and budgets give way by half of what the checker allows.
        """
        rest, leeway = self.remainder, Rules(self._case).energy_tolerance / 2
        if not (rest.storage or rest.budgets):
            return None
        storage = [replace(own, energy_final=max((own.energy_final or 0.0) - leeway, 0.0)) for own in rest.storage]
        budgets = []
        for left, at in zip(rest.budgets, self._open_budgets, strict=True):
            whole = self._case.budgets[at]
            most = None if left.max is None else left.max + _BUDGET_LEEWAY * abs(whole.max or 0.0)
            least = None if left.min is None else left.min - _BUDGET_LEEWAY * abs(whole.min or 0.0)
            budgets.append(replace(left, max=most, min=least))
        return replace(rest, storage=tuple(storage), budgets=tuple(budgets))

    def reporting_to(self, on_progress: Callable[[Progress], None] | None) -> Callable[[Progress], None] | None:
        if on_progress is None:
            return None
        past, spent = self._past, self._cost_of_the_past()

        def report(progress: Progress) -> None:
            tables: dict[str, Any] = {"dispatch": past.dispatch, "running": past.running}
            tables |= {"storage_output": past.storage_output, "unserved": np.array(self._held.unserved)}
            whole: dict[str, Any] = {key: _after(then, getattr(progress, key)) for key, then in tables.items()}
            for key in ("best_cost", "lower_bound"):
                whole[key] = None if (cost := getattr(progress, key)) is None else cost + spent
            on_progress(replace(progress, **whole))

        return report

    def _cost_of_the_past(self) -> float:
        """Where all periods are held, the checker only adds up."""
        alone = replace(arrange_periods(self._case, range(self._first)), budgets=(), held=self._held)
        past, prices = self._past, np.array(self._held.price)
        beside = BesideUnits(past.storage_output, past.storage_energy, np.array(self._held.unserved))
        return checked_schedule(Rules(alone), past.dispatch, prices, prices, past.running, beside).total_cost

    def whole(self, later: Result) -> Result:
        held = f"Held as planned: {span(self._case, 0, self._first - 1)}."
        result = replace(later, case=self._case, iterations=tuple(map(self._iteration, later.iterations)))
        if later.schedule is None:
            lead = f"{held} Initial outputs, starting levels and budgets here are what the past has left."
            diagnosis = later.diagnosis and self._diagnosis(later.diagnosis)
            return replace(result, diagnosis=diagnosis, messages=(*later.messages, lead)) if diagnosis else result
        try:
            schedule = self._schedule(later.schedule)
        except Rejected as reason:
            failure = f"The new plan does not follow on from the held periods, so it is not shown: {reason}."
            return replace(result, status=Status.FAILED, schedule=None, lower_bound=None, messages=(failure,))
        bound = None
        if later.lower_bound is not None and self._loses_no_choice():
            bound = min(later.lower_bound + float(schedule.cost[: self._first].sum()), schedule.total_cost)
        status, messages = status_of(schedule, bound), (f"{held} Only the rest was planned anew.", *later.messages)
        return replace(result, schedule=schedule, lower_bound=bound, status=status, messages=messages)

    def _loses_no_choice(self) -> bool:
        """A case's initial output cannot say that a stop limit was higher, or that an export is free to resume."""
        low, was_running = output_limits(self._case)[0], self._past.running[-1]
        before, now = low[self._first - 1], low[self._first]
        for index, unit in enumerate(self._case.units):
            fall = math.inf if unit.ramp_down is None else unit.ramp_down * self._case.period_hours
            if unit.commitment and unit.commitment.stop_max is None:
                if max(fall, now[index]) < self._past.dispatch[-1, index] <= before[index] + 1e-9:
                    return False
            elif not was_running[index] and now[index] < -fall:
                return False
        return True

    def _beside(self, later: BesideUnits) -> BesideUnits:
        past = (self._past.storage_output, self._past.storage_energy, np.array(self._held.unserved))
        return BesideUnits(*(np.concatenate(pair) for pair in zip(past, vars(later).values(), strict=True)))

    def _schedule(self, later: Schedule) -> Schedule:
        budget_prices = np.zeros(len(self._case.budgets))
        budget_prices[self._open_budgets] = later.budget_prices
        # Nothing can be saved in the past any more.
        stored = np.vstack([np.zeros_like(self._past.storage_energy), later.storage_value])
        congestion = self._past_congestion()
        return checked_schedule(
            Rules(self._case),
            np.vstack([self._past.dispatch, later.dispatch]),
            np.concatenate([self._held.price, later.price]),
            np.concatenate([self._held.reserve_price, later.reserve_price]),
            np.vstack([self._past.running, later.running]),
            self._beside(later.beside_units),
            EnergyValues(stored, budget_prices),
            LinePrices(np.vstack([congestion, later.congestion]), np.vstack([np.abs(congestion), later.line_prices])),
        )

    def _past_congestion(self) -> Array:
        lines = self._case.network.lines if self._case.network else ()
        prices = {own.name: own.price for own in self._held.lines}
        congestion = np.zeros((self._first, len(lines)))
        for number, line in enumerate(lines):
            congestion[:, number] = prices.get(line.name, 0.0)
        return congestion

    def _diagnosis(self, later: Diagnosis) -> Diagnosis:
        running = in_service(self.remainder) if later.running is None else later.running
        return replace(
            later,
            imbalance=np.concatenate([np.zeros(self._first), later.imbalance]),
            closest=np.vstack([self._past.dispatch, later.closest]),
            causes=tuple(map(self._cause, later.causes)),
            running=np.vstack([self._past.running, running]),
            beside_units=later.beside_units and self._beside(later.beside_units),
        )

    def _cause(self, cause: Cause) -> Cause:
        def moved(place: Place) -> Place:
            period = None if place.period is None else place.period + self._first
            budget = None if place.budget is None else self._open_budgets[place.budget]
            return replace(place, period=period, budget=budget)

        places = tuple(moved(place) for place in cause.places if place.key not in _OF_THE_HANDOVER)
        return replace(cause, period=cause.period + self._first, places=places)

    def _iteration(self, step: Iteration) -> Iteration:
        if step.period is not None:
            return replace(step, period=step.period + self._first)
        price = np.concatenate([self._held.price, step.price])
        return replace(step, dispatch=np.vstack([self._past.dispatch, step.dispatch]), price=price)


def _after(past: Array, later: Array | None) -> Array | None:
    return None if later is None else np.concatenate([past, later])
