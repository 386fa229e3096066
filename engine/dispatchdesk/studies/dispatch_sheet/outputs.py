"""The sheet's table: the MW of each period."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case
from dispatchdesk.studies.dispatch_sheet.figures import UNLIMITED, is_unlimited
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.runs import State, states

_MOST_PERIODS, _MOST_FIGURES = 200, 30_000
"""A week of hours or two days of quarter hours, and some twenty pages."""
_MOST_IN_A_DAY = 96


class Role(Enum):
    SYSTEM = auto()
    UNSERVED = auto()
    OUTPUT = auto()
    LEVEL = auto()


@dataclass(frozen=True, eq=False)
class Line:
    """An entry for each period that is shown."""

    label: str
    role: Role
    values: Array
    words: list[str]
    """In place of the value, where they are not empty."""

    @property
    def is_off_throughout(self) -> bool:
        return set(self.words) == {State.STOPPED.in_place_of_output}


def periods_shown(case: Case) -> range:
    """All, or of a plan that nobody would read on paper, the next day."""
    count = len(case.load)
    day = min(math.ceil(24 / case.period_hours - 1e-9), _MOST_IN_A_DAY)
    if count <= day + 4 or (count <= _MOST_PERIODS and count * len(case.units) <= _MOST_FIGURES):
        return range(count)
    length = max(day, 24)
    first = max(min(past_periods(case), count - length), 0)
    return range(first, min(first + length, count))


def lines_of(reading: Reading, periods: range) -> list[Line]:
    case, schedule, shown = reading.case, reading.schedule, slice(periods.start, periods.stop)

    def line(label: str, role: Role, values: Array, words: list[str] | None = None) -> Line:
        tidy = np.where(np.abs(values[shown]) > reading.rules.tolerance, values[shown], 0.0)
        return Line(label, role, tidy, words or [""] * len(periods))

    lines = [line("Load", Role.SYSTEM, reading.load)]
    if reading.unserved_periods:
        lines.append(line("Unserved load", Role.UNSERVED, schedule.unserved))
    if case.losses:
        lines.append(line("Losses", Role.SYSTEM, schedule.losses))
    unlimited = is_unlimited(reading, schedule.reserve)
    if not unlimited[shown].all():
        words = [UNLIMITED * is_so for is_so in unlimited[shown].tolist()]
        lines.append(line("Reserve", Role.SYSTEM, np.where(unlimited, 0.0, schedule.reserve), words))
    in_place = [state.in_place_of_output for state in State]
    for index, own_states in enumerate(states(case, schedule.running)[shown].T.tolist()):
        words = [in_place[state] for state in own_states]
        lines.append(line(case.units[index].name, Role.OUTPUT, schedule.dispatch[:, index], words))
    for index, store in enumerate(case.storage):
        lines.append(line(store.name, Role.OUTPUT, schedule.storage_output[:, index]))
    for index, store in enumerate(case.storage):
        lines.append(line(f"{store.name}: level (MWh)", Role.LEVEL, schedule.storage_energy[:, index]))
    return lines
