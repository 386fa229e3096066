"""The rule, if any, that leaves a unit no choice but to run or to be off, given what it did before."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Case, Commitment
from dispatchdesk.case.wording import amount
from dispatchdesk.verify.explain.spans import span
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.timing import Timing


@dataclass(frozen=True)
class Lock:
    kind: str
    """One of a Cause's kinds."""
    words: str
    """What follows the unit's name in a sentence."""
    places: tuple[Place, ...]


@dataclass(frozen=True)
class Stretch:
    """Periods in which a unit stays running, or stays off."""

    first: int
    end: int
    """The period after the last."""
    is_inherited: bool
    """It began before the horizon."""


class Locks:
    """For the units that are running in `rules`, at the outputs of `dispatch`."""

    def __init__(self, rules: Rules, dispatch: Array) -> None:
        self.rules, self.timing, self._before = rules, Timing(rules), rules.before(dispatch)

    def stretch(self, period: int, unit: int) -> Stretch:
        running = self.rules.running[:, unit]
        others = np.flatnonzero(running != running[period])
        position = int(np.searchsorted(others, period))
        first = int(others[position - 1]) + 1 if position else 0
        end = int(others[position]) if position < len(others) else len(running)
        return Stretch(first, end, bool(first == 0 and running[0] == self.rules.was_running[0, unit]))

    def at(self, period: int, unit: int) -> Lock | None:
        """For a unit that is in service and may stop."""
        timing, case = self.timing, self.rules.case
        if timing.must_run[period, unit]:
            return Lock("must run", "is set to run (must_run)", (switch_place(case, "must_run", period, unit),))
        if not timing.may_run[period, unit]:
            return Lock("must stop", "is set to be off (must_stop)", (switch_place(case, "must_stop", period, unit),))
        limit = self._stop_limit if self.rules.running[period, unit] else self._start_limit
        return self._least_time(period, unit) or limit(period, unit)

    def commitment(self, unit: int) -> Commitment:
        return self.rules.case.units[unit].commitment or Commitment()

    def _least_time(self, period: int, unit: int) -> Lock | None:
        rules, timing, stretch = self.rules, self.timing, self.stretch(period, unit)
        is_on = rules.running[period, unit]
        way, least = ("up", timing.min_up[unit]) if is_on else ("down", timing.min_down[unit])
        free_from = int(timing.first_change[unit] if stretch.is_inherited else stretch.first + least)
        # In the period of the change itself, the unit still had the choice.
        if period >= free_from or (period == stretch.first and not stretch.is_inherited):
            return None
        places = [Place(f"commitment.min_{way}", unit)]
        if stretch.is_inherited:
            state, hours = "running" if is_on else "off", amount(timing.hours_before[unit])
            past = f"had been {state} for {hours} h before {span(rules.case, 0)}"
            places.append(Place("commitment.initial_hours", unit))
        elif rules.online[stretch.first, unit]:
            past = f"{'started' if is_on else 'stopped'} in {span(rules.case, stretch.first)}"
        else:
            past = f"went out of service in {span(rules.case, stretch.first)}"
            places.append(Place("online", unit, stretch.first))
        rule = f"its least time {way} of {amount(getattr(self.commitment(unit), f'min_{way}'))} h"
        until = span(rules.case, min(free_from, len(rules.load)) - 1)
        words = f"{past}, and {rule} keeps it {'on' if is_on else 'off'} through {until}"
        return Lock(f"least time {way}", words, tuple(places))

    def _stop_limit(self, period: int, unit: int) -> Lock | None:
        before, limit = self._before[period, unit], self.timing.stop_limit[max(period - 1, 0), unit]
        if not self.rules.was_running[period, unit] or before <= limit + self.rules.tolerance:
            return None
        places = [limit_place(self.rules.case, "stop", unit), *([Place("p_initial", unit)] if period == 0 else [])]
        output = (
            f"its initial output of {amount(before)} MW" if period == 0 else f"the {amount(before)} MW that it gave"
        )
        origin = "" if has_own_limit(self.rules.case, "stop", unit) else ", which follows its ramp,"
        words = f"cannot stop from {output}, as its stop limit{origin} is {amount(limit)} MW"
        return Lock("stop limit", words, tuple(places))

    def _start_limit(self, period: int, unit: int) -> Lock | None:
        low, limit = self.timing.low[period, unit], self.timing.start_limit[period, unit]
        if self.rules.was_running[period, unit] or low <= limit + self.rules.tolerance:
            return None
        words = f"cannot start, as its minimum of {amount(low)} MW is above its start limit of {amount(limit)} MW"
        return Lock(
            "start limit", words, (limit_place(self.rules.case, "start", unit), Place("p_min_by_period", unit, period))
        )


def switch_place(case: Case, key: str, period: int, unit: int) -> Place:
    is_by_period = isinstance(getattr(case.units[unit].commitment, key), tuple)
    return Place(f"commitment.{key}", unit, period if is_by_period else None)


def has_own_limit(case: Case, change: str, unit: int) -> bool:
    return getattr(case.units[unit].commitment, f"{change}_max", None) is not None


def limit_place(case: Case, change: str, unit: int) -> Place:
    """The cell that sets the limit of a "start" or a "stop": its own, or else the ramp."""
    if has_own_limit(case, change, unit):
        return Place(f"commitment.{change}_max", unit)
    return Place("ramp_up" if change == "start" else "ramp_down", unit)
