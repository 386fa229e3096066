"""Who runs when, as plain data: the state of each unit, its stretches, and its starts and stops."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dispatchdesk.case.curves import Mask, in_service
from dispatchdesk.case.model import Case
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.switching import audit_switching


class State(IntEnum):
    STOPPED = 0
    RUNNING = 1
    OUT = 2
    """Out of service."""

    @property
    def meaning(self) -> str:
        return ("stopped", "running", "out of service")[self]

    @property
    def in_place_of_output(self) -> str:
        """A unit that runs at 0 MW is not the same as one that does not run."""
        return ("off", "", "out")[self]


class Change(StrEnum):
    START = "Start"
    STOP = "Stop"
    OUTAGE = "Outage"
    """It ends a run, but is no stop: nobody chose it, and it costs nothing."""


@dataclass(frozen=True)
class Stretch:
    """Periods in a row, counted from 0, that one unit spends in one state."""

    unit: int
    periods: range
    state: State


@dataclass(frozen=True)
class Event:
    """A change of a unit that may stop, as `period` begins."""

    unit: int
    period: int
    change: Change
    hours_before: float
    """Off before a start, and running otherwise. Infinite if it began before the plan, at a time not given."""
    cost: float


def states(case: Case, running: Mask) -> NDArray[np.int8]:
    """A State for each period and unit."""
    return np.where(in_service(case), running, State.OUT).astype(np.int8)


def stretches(case: Case, running: Mask) -> list[Stretch]:
    """By unit, then in order of time. Together they cover every period of every unit."""
    found = []
    for unit, column in enumerate(states(case, running).T):
        edges = [0, *(np.flatnonzero(np.diff(column)) + 1).tolist(), len(column)]
        found += [Stretch(unit, range(first, end), State(column[first])) for first, end in pairwise(edges)]
    return found


def starts_and_stops(case: Case, running: Mask) -> tuple[Mask, Mask]:
    """Periods × units. A unit that cannot stop has neither, even around an outage."""
    changes = _changes(Rules(case, running))
    return changes[Change.START], changes[Change.STOP]


def events(case: Case, running: Mask) -> list[Event]:
    """In order of time, then of the units."""
    rules = Rules(case, running)
    switching = audit_switching(rules)
    hours, cost = switching.hours_in_state, switching.start_cost + switching.stop_cost
    found = [
        Event(unit, period, change, float(hours[period, unit]), float(cost[period, unit]))
        for change, happens in _changes(rules).items()
        for period, unit in np.argwhere(happens).tolist()
    ]
    return sorted(found, key=lambda event: (event.period, event.unit))


def count_events(case: Case, running: Mask) -> int:
    return sum(int(happens.sum()) for happens in _changes(Rules(case, running)).values())


def _changes(rules: Rules) -> dict[Change, Mask]:
    return {
        Change.START: rules.starts & rules.may_stop,
        Change.STOP: rules.stops & rules.may_stop,
        Change.OUTAGE: rules.was_running & ~rules.online & rules.may_stop,
    }
