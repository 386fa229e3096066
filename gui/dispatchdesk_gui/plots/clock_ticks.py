"""Where a time axis has its ticks: on round hours of the case's own clock, whatever the clocks do."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta

from dispatchdesk import Case
from dispatchdesk.case.clock import hours_until, is_repeated, is_skipped, zone_of
from dispatchdesk.case.wording import clock_text, period_time

_ROUND_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672, 1344, 2184, 4368, 8760)


def round_step(case: Case, least: float) -> int | None:
    """The fewest periods, of at least so many, that make a round length of time."""
    steps = (round(length / case.period_hours) for length in _ROUND_HOURS)
    return next((step for step in steps if step >= least), None)


def ticks_on_the_clock(case: Case, low: float, high: float, step: int) -> list[float]:
    """Numbers of periods, from 1. There are none unless periods begin on the round times."""
    hours = step * case.period_hours
    try:
        positions = [1 + hours_until(case, time) / case.period_hours for time in _round_times(case, low, high, hours)]
    except OverflowError:
        return []
    in_view = [position for position in positions if low <= position <= high]
    are_beginnings = all(abs(position - round(position)) < 1e-6 for position in in_view)
    return [float(round(position)) for position in in_view] if are_beginnings else []


def _round_times(case: Case, low: float, high: float, hours: float) -> Iterator[datetime]:
    start, first, last = (period_time(case, period) for period in (0, math.floor(low) - 1, math.ceil(high)))
    if not (start and first and last):
        return
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    zone, length, clock_change = zone_of(case), timedelta(hours=hours), timedelta(hours=1)
    for count in range((first - clock_change - midnight) // length, (last + clock_change - midnight) // length + 1):
        time = midnight + count * length
        if not (zone and is_skipped(time, zone)):
            yield time
        if zone and hours <= 1 and is_repeated(time, zone):
            yield time.replace(fold=1)


def tick_text(case: Case, position: float, step: float) -> str:
    time = period_time(case, round(position) - 1)
    if time is None:
        return f"{position:.0f}"
    is_a_day = step * case.period_hours >= 24 or (time.hour == time.minute == 0 and not time.fold)
    return f"{time:%d %b}" if is_a_day else clock_text(case, time, "%H:%M")
