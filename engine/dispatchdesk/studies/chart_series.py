"""What the charts of the report and the dispatch sheet show, thinned so that a year or a large fleet stays usable."""

import math
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import clock_text, period_noun, period_time
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.stacking import layers_of_stores, stack_allocation, stacks_by_group, stacks_by_price

MOST_POINTS = 400
_MOST_LABELS, _LONGEST_KEY = 8, 26
_LONGEST_DAY_HOURS = 25


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    colour: str
    values: Array
    """One for each point that is drawn."""


def as_key(label: str) -> str:
    """Short enough for a legend. The end is kept, since it tells a store's charging from its output."""
    half = _LONGEST_KEY // 2
    return label if len(label) <= _LONGEST_KEY else f"{label[:half]}…{label[1 - half :]}"


class Timeline:
    """From each group of periods it takes a real one, so that no peak is averaged away.

    That is the one with the most unserved load, or else with the highest load.
    """

    def __init__(self, reading: Reading) -> None:
        case, load, unserved = reading.case, reading.load, reading.schedule.unserved
        group, day = math.ceil(len(load) / MOST_POINTS), max(round(24 / case.period_hours), 1)
        if group > 1 and len(load) >= 28 * day:
            group = day * math.ceil(group / day)
        self.group, self.starts = group, np.arange(0, len(load), group)
        worst = self.peaks_of(unserved)
        self.shown = np.where(unserved[worst] > 0, worst, self.peaks_of(load))
        self.categories = self._categories(case)
        self.noun = "Start" if period_time(case, 0) else period_noun(case)
        self.label_every = math.ceil(len(self.shown) / _MOST_LABELS)
        self.choice = "the one with the " + ("most unserved or highest load" if unserved.any() else "highest load")
        self.axis = self.axis_for(self.choice)

    def peaks_of(self, values: Array) -> Indices:
        """A period for each group."""
        return np.array([start + values[start : start + self.group].argmax() for start in self.starts.tolist()])

    def _categories(self, case: Case) -> list[str | int]:
        is_a_day = len(case.load) * case.period_hours <= _LONGEST_DAY_HOURS
        form = "%H:%M" if is_a_day else "%d %b %H:%M" if self.group == 1 else "%d %b"
        return [clock_text(case, time, form) if (time := period_time(case, t)) else t + 1 for t in self.shown.tolist()]

    def axis_for(self, what_is_shown: str) -> str:
        return self.noun if self.group == 1 else f"{self.noun} (of every {self.group} periods, {what_is_shown})"


@dataclass(frozen=True, eq=False)
class Stack:
    """The chart of who meets the load, in MW."""

    title: str
    timeline: Timeline
    layers: list[Series]
    load: Series
    past: int
    """How many of its points are held as past."""

    @property
    def goes_below_zero(self) -> bool:
        return any((layer.values < 0).any() for layer in self.layers)

    @property
    def axis(self) -> str:
        below = "; below zero, the one that takes most" if self.goes_below_zero else ""
        return self.timeline.axis_for(self.timeline.choice + below)


def stack_of(reading: Reading) -> Stack:
    timeline = Timeline(reading)
    load = Series("Load", "202124", reading.load[timeline.shown])
    past = int((timeline.shown < past_periods(reading.case)).sum())
    return Stack(_title_of_stack(reading.case), timeline, _allocation_series(reading, timeline), load, past)


def _title_of_stack(case: Case) -> str:
    if stacks_by_price(case):
        return "Output, by the units' cost at full output"
    return f"Output of each {'group' if stacks_by_group(case) else 'unit'}"


def _allocation_series(reading: Reading, timeline: Timeline) -> list[Series]:
    """What is given, and then in paler colours what is taken.

    Little is taken at a peak of the load, so a thinned chart has that from the period in which most is.
    """
    schedule, shown = reading.schedule, timeline.shown
    shares = stack_allocation(reading.case, schedule.dispatch, reading.energy, schedule.beside_units)
    given = [Series(share.label, share.colour, share.above[shown]) for share in shares]
    deepest = timeline.peaks_of(-np.sum([share.below for share in shares], axis=0))
    taken = [Series(share.label_below, _paler(share.colour), share.below[deepest]) for share in shares]
    return given + [series for series in taken if series.values.any()]


def level_series(reading: Reading, timeline: Timeline) -> list[tuple[str, list[Series]]]:
    """A name and its lines for each chart, since a battery would lie flat beside a lake.

    A battery also swings within a group of periods, so a thinned chart shows the range.
    """
    charts = []
    for label, colour, members in layers_of_stores(reading.case):
        level = reading.schedule.storage_energy[:, members].sum(axis=1)
        if timeline.group == 1:
            charts.append((label, [Series(f"{label}: level", colour, level)]))
        else:
            highest = Series(f"{label}: highest", colour, np.maximum.reduceat(level, timeline.starts))
            lowest = Series(f"{label}: lowest", _paler(colour), np.minimum.reduceat(level, timeline.starts))
            charts.append((label, [highest, lowest]))
    return charts


def _paler(colour: str) -> str:
    return bytes((channel + 255) // 2 for channel in bytes.fromhex(colour)).hex().upper()
