"""Placing a dated series on the clock of the case's time zone."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series.time_zones import seconds_ahead
from dispatchdesk.importers.series.timeline import HOUR, Timeline, moment
from dispatchdesk.importers.tables.stamps import DAY

# Such a name above a column stands for the local clock of a region, summer time and all.
_REGIONS = {
    "CET MEZ": "Europe/Berlin",
    "EET": "Europe/Athens",
    "WET": "Europe/Lisbon",
    "EST EPT": "America/New_York",
    "CST CPT": "America/Chicago",
    "MST MPT": "America/Denver",
    "PST PPT": "America/Los_Angeles",
}
_FIRST_SECOND, _LAST_SECOND = 3 * DAY, (datetime.max.toordinal() - 2) * DAY
# No zone changes its clocks at any other time than on the half hour of UTC.
_HALF_HOUR = HOUR // 2


def _within_the_calendar(seconds: float) -> datetime:
    return moment(min(max(seconds, _FIRST_SECOND), _LAST_SECOND))


def offsets_at(zone: ZoneInfo, universal: Array) -> Array:
    """How many seconds the zone is ahead of UTC at each of these times."""
    half_hours, places = np.unique(universal // _HALF_HOUR * _HALF_HOUR, return_inverse=True)
    times = (_within_the_calendar(seconds).replace(tzinfo=UTC).astimezone(zone) for seconds in half_hours.tolist())
    return np.array([(time.utcoffset() or timedelta()).total_seconds() for time in times])[places]


def _offset_by_the_clock(zone: ZoneInfo, clock: float) -> float:
    return (zone.utcoffset(_within_the_calendar(clock)) or timedelta()).total_seconds()


def zone_of_stamps(name: str, offset: float | None, zone: ZoneInfo, clock: float) -> ZoneInfo | None:
    """The zone whose clock a table's stamps show, from what it says of them. None if they lie a set time from UTC."""
    time = _within_the_calendar(clock)
    in_winter = _offset_by_the_clock(zone, clock) - (zone.dst(time) or timedelta()).total_seconds()
    first_name = name.partition("/")[0]
    is_own_name = first_name.isalpha() and first_name not in ("UTC", "GMT") and seconds_ahead(first_name) == in_winter
    if is_own_name:
        return zone
    if offset is not None:
        return None
    region = next((key for names, key in _REGIONS.items() if first_name in names.split()), None)
    if region:
        return ZoneInfo(region)
    return zone if seconds_ahead(first_name) is None else None


def placed_by_offset(line: Timeline, offset: float, zone: ZoneInfo) -> Timeline:
    """`offset` is how far the first stamp is ahead of UTC."""
    universal = line.clock[0] - offset + line.step * np.arange(len(line.clock), dtype=float)
    offsets = offsets_at(zone, universal)
    return replace(line, clock=universal + offsets, offsets=offsets)


def placed_by_the_clock(
    line: Timeline, name: str, shown: ZoneInfo, zone: ZoneInfo, log: Log, *, counts_hours: bool
) -> Timeline:
    """For stamps that seem to show the local time of the zone `shown`. `name` is what the table calls it."""
    offset = _offset_by_the_clock(shown, line.clock[0])
    local = placed_by_offset(line, offset, shown)
    if _follows_the_changes(line, local, counts_hours=counts_hours):
        if shown is zone:
            return local
        log.assume(f"its times are headed {name}, and were taken as the local time of {shown.key}.")
        return placed_by_offset(line, offset, zone)
    if (all_year := seconds_ahead(name)) is not None:
        log.note(f"its times do not follow the clock changes, so they are in {name} all year.")
        return placed_by_offset(line, all_year, zone)
    if shown is not zone:
        log.fail(f"its times seem to be those of {shown.key}, but do not follow its clock changes. Give them in UTC.")
    if line.step <= HOUR:
        log.assume(
            f"its times do not follow the clock changes of {zone.key}. It was read from the time that it shows at the "
            "start. If it keeps winter time all year, say so in the header of its times, as in Time (UTC-5)."
        )
    return line


def _follows_the_changes(line: Timeline, local: Timeline, *, counts_hours: bool) -> bool:
    """A table that numbers its hours makes up for a change only at the end of that day."""
    is_apart = line.clock != local.clock
    edges = np.flatnonzero(np.diff(is_apart, prepend=False, append=False))
    longest_apart = int((edges[1::2] - edges[::2]).max(initial=0)) * line.step
    ends_a_day = (local.clock[-1] + line.step) % DAY == 0
    return bool(longest_apart <= DAY and (not is_apart[-1] or (counts_hours and ends_a_day)))
