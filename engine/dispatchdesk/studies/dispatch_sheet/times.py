"""Periods as the control room names them: by the clock where the case has one, and else by number."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, clock_text, counted, listed, period_noun, period_time
from dispatchdesk.verify.explain.spans import span, spans

_MOST_STRETCHES = 3


def on_the_clock(case: Case, time: datetime) -> str:
    """With as much of the date as the sheet's heading leaves open."""
    first, last = period_time(case, 0), period_time(case, len(case.load) - 1)
    if first and last and first.date() == last.date():
        days_later = (time.date() - first.date()).days
        if days_later == 0:
            return clock_text(case, time, "%H:%M")
        if (days_later, time.hour, time.minute) == (1, 0, 0):
            return "24:00"
    return with_its_date(case, time)


def with_its_date(case: Case, time: datetime) -> str:
    first, last = period_time(case, 0), period_time(case, len(case.load) - 1)
    is_same_year = first and last and first.year == last.year == time.year
    return clock_text(case, time, "%d %b %H:%M" if is_same_year else "%d %b %Y %H:%M")


def moment(case: Case, period: int) -> str:
    """Such as "19:00" or "Hour 20"."""
    time = period_time(case, period)
    return on_the_clock(case, time) if time else f"{period_noun(case)} {period + 1}"


def at(case: Case, period: int) -> str:
    return f"at {moment(case, period)}" if period_time(case, period) else f"in {span(case, period)}"


def during(case: Case, periods: range) -> str:
    if len(periods) == len(case.load):
        return "throughout"
    start, end = period_time(case, periods.start), period_time(case, periods.stop)
    if start and end:
        return f"from {on_the_clock(case, start)} until {on_the_clock(case, end)}"
    return f"in {span(case, periods[0], periods[-1])}"


def in_periods(case: Case, periods: Sequence[int]) -> str:
    """For rising periods. A few stretches are told by the clock, and many by their numbers."""
    gaps = [at for at in range(1, len(periods)) if periods[at] != periods[at - 1] + 1]
    if len(gaps) >= _MOST_STRETCHES or not period_time(case, 0):
        return f"in {spans(case, periods)}"
    edges = pairwise([0, *gaps, len(periods)])
    return listed([during(case, range(periods[first], periods[end - 1] + 1)) for first, end in edges])


def horizon(case: Case) -> str:
    """What the plan covers, with its dates in full."""
    count, hours = len(case.load), case.period_hours
    length = f"{amount(hours)} h" if hours >= 1 else f"{amount(60 * hours)} min"
    size = counted(count, "hour") if hours == 1 else f"{counted(count, 'period')} of {length}"
    start, end = period_time(case, 0), period_time(case, count)
    if not (start and end):
        return size
    first, last = (clock_text(case, time, "%a %d %b %Y %H:%M") for time in (start, end))
    return f"{first} to {last}{f' ({case.time_zone})' if case.time_zone else ''}, {size}"
