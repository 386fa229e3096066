"""The case's clock. Periods are all equally long, so with a time zone a day can have 23 or 25 hours of them."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from dispatchdesk.case.model import Case

# Python would read 10.30 as 10:00 and 0.3 seconds.
_WITH_A_POINT = re.compile(r"(?<=[ T]\d\d)\.(?=\d\d(?!\d))")
_FRACTION_BEFORE_THE_SECONDS = re.compile(r"\d[^\d:+-]\d\d(?::?\d\d)?[.,]")
_END_OF_A_DAY = re.compile(r"[ T]24:00(?::00)?$")


@lru_cache(maxsize=32)
def zone_named(name: str) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        return None


def zone_of(case: Case) -> ZoneInfo | None:
    return zone_named(case.time_zone)


@lru_cache(maxsize=1024)
def read_time(text: str) -> datetime | None:
    """An ISO time, or one with 14.45 or 24:00."""
    text, ends_a_day = _END_OF_A_DAY.subn(" 00:00", _WITH_A_POINT.sub(":", text))
    if _FRACTION_BEFORE_THE_SECONDS.search(text):
        return None
    try:
        return datetime.fromisoformat(text) + timedelta(days=ends_a_day)
    except (ValueError, OverflowError):
        return None


def start_of(case: Case) -> datetime:
    """Raises ValueError if it has none that can be read."""
    if (start := read_time(case.start)) is None:
        raise ValueError(f"'{case.start}' is no time")
    return start


def is_date_alone(text: str) -> bool:
    try:
        date.fromisoformat(text)
    except ValueError:
        return False
    return True


def _offsets(time: datetime, zone: ZoneInfo) -> tuple[timedelta, timedelta]:
    """Before and after any clock change at this time."""
    before, after = (time.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return before, after


def is_repeated(time: datetime, zone: ZoneInfo) -> bool:
    before, after = _offsets(time, zone)
    return before > after


def is_skipped(time: datetime, zone: ZoneInfo) -> bool:
    before, after = _offsets(time, zone)
    return time.tzinfo is None and before < after


def has_a_foreign_offset(case: Case, time: datetime) -> bool:
    """One that the case's clock cannot place, or that may as well be the end of a span such as 08:00-10:00."""
    if (offset := time.utcoffset()) is None:
        return False
    start = read_time(case.start)
    own = zone_of(case) or (start and start.tzinfo)
    if not own:
        return True
    return offset < timedelta() and offset not in (time.replace(tzinfo=own, fold=fold).utcoffset() for fold in (0, 1))


def _in_utc(time: datetime, zone: ZoneInfo) -> datetime:
    return (time if time.tzinfo else time.replace(tzinfo=zone)).astimezone(UTC)


def time_after(case: Case, hours: float) -> datetime | None:
    """What the clock shows so long after the start. Its `fold` is 1 the second time that it shows it."""
    zone = zone_of(case)
    try:
        start, elapsed = start_of(case), timedelta(seconds=round(hours * 3600))
        return (_in_utc(start, zone) + elapsed).astimezone(zone).replace(tzinfo=None) if zone else start + elapsed
    except (ValueError, OverflowError):
        return None


def hours_until(case: Case, time: datetime) -> float:
    """From the start, which the case must have, to a time on its clock."""
    start, zone = start_of(case), zone_of(case)
    start, time = (own if own.tzinfo else own.replace(tzinfo=zone or start.tzinfo or UTC) for own in (start, time))
    # Within one zone Python subtracts what the clocks show, and converting to UTC overflows in the years 1 and 9999.
    shown = time.replace(tzinfo=None) - start.replace(tzinfo=None)
    shift = (time.utcoffset() or timedelta()) - (start.utcoffset() or timedelta())
    return (shown - shift) / timedelta(hours=1)


def time_as_text(case: Case, time: datetime) -> str:
    """As a case stores it. The second of two equal times needs its offset."""
    zone = zone_of(case)
    exact = time.replace(tzinfo=zone) if zone and time.fold and not time.tzinfo else time
    return exact.isoformat(sep=" ", timespec="seconds" if time.second else "minutes")
