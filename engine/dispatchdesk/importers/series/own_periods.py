"""Taking from a load just the time that a case spans."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.wording import counted
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series.alignment import means, refuse_other_start, seconds_into
from dispatchdesk.importers.series.megawatts import LoadSeries, Timing, refuse_uncovered
from dispatchdesk.importers.series.timeline import HOUR
from dispatchdesk.importers.tables.stamps import days_named_in
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View

SeriesKey = tuple[str, str]
"""The name of a unit or a store, or "" for the case; and the key of one of its series."""
LOAD: SeriesKey = ("", "load")
# A file that is longer still holds the days to come, and not one plan.
_MOST_TIMES_AS_LONG = 2


@dataclass(frozen=True)
class Renewal:
    """How series are read for a case's own periods."""

    is_repeat: bool = False
    """The files were read before, so they must be dated and cannot change how long the case lasts."""
    load_factor: float | None = None
    """What the load was multiplied by on the first day."""
    superseded: frozenset[SeriesKey] = frozenset()
    """The series that other files give by now."""


def sets_its_own_length(own: Timing, case: Timing) -> bool:
    """Whether a table of load begins with the case, and is about as long."""
    if own.covers is None or own.clock is None or case.clock is None:
        return False
    begins, ends = own.covers
    begins_with_it = begins == own.clock[0] and _lead_of(own, own.clock, case, case.clock) == 0
    return bool(begins_with_it and ends - begins <= _MOST_TIMES_AS_LONG * case.seconds + HOUR)


def _lead_of(own: Timing, clock: Array, case: Timing, needed: Array) -> float:
    """How far into the load the case begins."""
    if own.utc_offset is not None and case.utc_offset is not None:
        return float((needed[0] - case.utc_offset) - (clock[0] - own.utc_offset))
    return seconds_into(clock, own.period_seconds or HOUR, needed[0])


def within_the_case(series: LoadSeries, case: Timing, log: Log, *, may_set_length: bool) -> LoadSeries:
    """It keeps its own period length, unless its periods do not fit between the case's start and end."""
    own, step = series.timing, series.timing.period_seconds or HOUR
    if case.clock is None:
        return series
    if not own.is_dated or own.clock is None:
        refuse_other_start(own, case, "load", log)
        log.assume(f"it has no dates, so it was taken to begin with the case, at {case.start:%Y-%m-%d %H:%M}.")
        return series
    if may_set_length and own.utc_offset == 0 and not case.has_case_zone:
        log.assume("its times are in UTC and the case has no time zone, so they were taken as they stand.")
    if may_set_length and sets_its_own_length(own, case):
        if len(series.load) * step != case.seconds:
            log.note(f"its load makes the case last {counted(len(series.load), 'period')}.")
        return series
    lead = _lead_of(own, own.clock, case, case.clock)
    if lead < 0 or lead + case.seconds > len(series.load) * step:
        refuse_uncovered("load", own.covers or (own.clock[0], own.clock[-1] + step), case, log)
    fits = lead % step == 0 and case.seconds % step == 0
    new_step = step if fits else case.period_seconds or HOUR
    edges = lead + new_step * np.arange(case.seconds // new_step + 1, dtype=float)
    timing = _timing_at(own, own.clock, edges[:-1], new_step)
    if not case.has_case_zone and timing.clock is not None and (np.diff(timing.clock) != new_step).any():
        log.assume("its clocks change within the case's periods. Give the case a time zone, so that its times do too.")

    def cut(values: Array) -> Array:
        return means(values[:, None], step, edges)[:, 0]

    return series.converted(cut, timing)


def say_if_named_for_another_day(view: View, case: Timing, log: Log) -> None:
    """For a table without dates. The date in a name may also be the day on which it was made, so it is only said."""
    if case.start is None:
        return
    for text in surroundings(view):
        if (days := days_named_in(text)) and case.start.toordinal() not in days:
            log.assume(f"'{text[:60]}' names another day than the case's {case.start:%Y-%m-%d}. Is it the right file?")


def _timing_at(own: Timing, clock: Array, starts: Array, new_step: int) -> Timing:
    """For periods that begin so many seconds into the load."""
    periods, within = np.divmod(starts, own.period_seconds or HOUR)
    new_clock = clock[periods.astype(np.intp)] + within
    moved = float(new_clock[0] - clock[0] - starts[0])
    offset = None if own.utc_offset is None else own.utc_offset + moved
    return replace(own, period_seconds=new_step, clock=new_clock, utc_offset=offset)
