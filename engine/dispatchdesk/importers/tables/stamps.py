"""Dates and times of day as files write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from dispatchdesk.importers.sources.cells import Cell
from dispatchdesk.importers.tables.vocabulary import folded

DAY = 86_400
_MONTHS = (
    "jan|ene feb|fev mar|mrz|mae apr|avr|abr may|mai jun|juin jul|juil aug|aou|ago sep|set oct|okt|out nov dec|dez|dic"
)
_YEAR_FIRST = re.compile(
    r"(?<![\d:])(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)日?|(?<![\d.])((?:19|20)\d\d)([01]\d)([0-3]\d)(?![.,]\d)(?=t?"
    r"(?:\d\d){0,3}\b)"
)
_YEAR_LAST = re.compile(r"(?<![\d:])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_NAMED = re.compile(
    r"(?:(?<![\d:])(\d\d?)(?:st|nd|rd|th|er|\.)?(?: de |[- /])?([a-z]{3,10})\.?|([a-z]{3,10})\.? (\d\d?)(?:st|nd|rd"
    r"|th)?),?(?: de |[- /])?(\d{4}|\d\d)(?!\d)"
)
_CLOCK = re.compile(
    r"(?<!\d)(\d\d?)(?:(?::|h(?=\d))(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.? ?m\b\.?)?|\s*([ap])\.? ?m\b\.?)"
)
_BARE_HOUR = re.compile(
    r"(?:he|h|hr|hour|hora|heure|stunde)?[ _]?(\d\d?)(?: ?(?:h|uhr)|\.00|(\d\d)(\d\d)?)?( ?[-–] ?\d\d?h?)?"
)
_OFFSET = re.compile(r"(z|utc|gmt)$|(?:utc|gmt)? ?([+-])(\d\d):?(\d\d)?$")
_INTERVAL = re.compile(r"\s*(?:\([a-z]+\)\s*)?(?:[-–~/]|to|bis|a)\s*(?:\S+ )?\d\d?[:h]\d\d.*")
# The hour that comes twice when clocks go back is often marked: 2A:00 and 2B:00, or 02 and 02*.
_REPEAT_MARK = re.compile(r"(?<=\d)[ab](?=:\d\d)|(?<=\d)[*x]$")
_ODS_DURATION = re.compile(r"pt(\d{1,4})h(\d\d)m(\d\d)s")
_WORDS_ONLY = re.compile(r"[a-z\s.,()*/]*")


@dataclass(frozen=True)
class Stamp:
    """A date, a time of day, or both."""

    day_first: int | None = None
    """The date's ordinal. The two readings differ only for dates like 01/02/2024; an impossible one is None."""
    month_first: int | None = None
    seconds: int | None = None
    offset: int | None = None
    """Seconds ahead of UTC, where the text says so."""
    begins_interval: bool = False

    @property
    def has_date(self) -> bool:
        return self.day_first is not None or self.month_first is not None


def read_stamp(cell: Cell) -> Stamp | None:
    if isinstance(cell, str):
        return _from_text(cell) if len(cell) < 70 else None
    if isinstance(cell, datetime):
        seconds = _seconds(cell.time())
        # Spreadsheets hold the time 24:00 as the first day of their calendar.
        if cell.year <= 1900:
            return Stamp(seconds=seconds or DAY)
        # Adding 1/24 row after row ends a hair before midnight, which is not the 24:00 of an hour-ending file.
        day = cell.toordinal() + seconds // DAY
        return Stamp(day, day, seconds % DAY)
    if isinstance(cell, date):
        return Stamp(cell.toordinal(), cell.toordinal()) if cell.year > 1900 else Stamp(seconds=DAY)
    if isinstance(cell, time):
        return Stamp(seconds=_seconds(cell))
    return Stamp(seconds=round(cell.total_seconds())) if isinstance(cell, timedelta) else None


def stamp_of_number(value: float) -> Stamp | None:
    """For a column headed as a date: a spreadsheet's serial day, Unix time, or digits such as 20240131."""
    if 20_000 < value < 80_000:
        day, seconds = divmod(date(1899, 12, 30).toordinal() * DAY + round(value * DAY), DAY)
        return Stamp(day, day, seconds or None)
    if compact := _from_text(f"{value:.0f}"):
        return compact
    if 3e8 < value < 1.9e9 or 3e11 < value < 1.9e12:
        days, seconds = divmod(round(value if value < 1e10 else value / 1000), DAY)
        return Stamp(date(1970, 1, 1).toordinal() + days, date(1970, 1, 1).toordinal() + days, seconds, 0)
    return Stamp(seconds=round(value * DAY)) if 0 <= value <= 1 else None


def hour_number(text: str) -> int | None:
    """As in 7, h7, HE07 or 06-07."""
    found = _BARE_HOUR.fullmatch(folded(text).rstrip("*abx ") or "x")
    return int(found[1]) if found and not found[2] else None


def month_number(name: str) -> int | None:
    plain = folded(name)
    return next((n for n, starts in enumerate(_MONTHS.split(), 1) if plain.startswith(tuple(starts.split("|")))), None)


def _seconds(clock: time) -> int:
    return round(clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6)


@lru_cache(maxsize=4096)
def _ordinal(year: int, month: int, day: int) -> int | None:
    try:
        return (
            date(year if year > 99 else year + (2000 if year < 70 else 1900), month, day).toordinal()
            if year < 9000
            else None
        )
    except ValueError:
        return None


def _date_in(text: str) -> tuple[int | None, int | None, re.Match[str]] | None:
    if found := _YEAR_FIRST.search(text):
        day = _ordinal(*(int(part) for part in found.groups() if part))
        return day, day, found
    if found := _YEAR_LAST.search(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        day_first, month_first = _ordinal(year, second, first), _ordinal(year, first, second)
        # No country that writes dates with points puts the month first.
        return day_first, (day_first or month_first) if found[2] == "." else month_first, found
    if found := _NAMED.search(text):
        day = _ordinal(int(found[5]), month_number(found[2] or found[3]) or 0, int(found[1] or found[4]))
        return day, day, found
    return None


def days_named_in(text: str) -> set[int]:
    """The ordinals that the first date in a title or a file's name could mean."""
    found = _date_in(folded(text).replace("_", " "))
    return {day for day in found[:2] if day} if found else set()


def _from_text(text: str) -> Stamp | None:
    text = text.lower() if text.isascii() else folded(text)
    if span := _ODS_DURATION.fullmatch(text):
        return Stamp(seconds=int(span[1]) * 3600 + int(span[2]) * 60 + int(span[3]))
    day_first = month_first = None
    if dated := _date_in(text):
        day_first, month_first, found = dated
        if day_first is None and month_first is None:
            return None
        text = f"{text[: found.start()]} {text[found.end() :].lstrip('t:_,')}".strip()
    clock = _clock_in(text, bool(dated))
    return None if clock is None or (not dated and clock[0] is None) else Stamp(day_first, month_first, *clock)


@lru_cache(maxsize=4096)
def _clock_in(text: str, follows_date: bool) -> tuple[int | None, int | None, bool] | None:
    text = _REPEAT_MARK.sub("", text)
    found = _CLOCK.search(text)
    if not found:
        if follows_date and (bare := _BARE_HOUR.fullmatch(text.rstrip("z"))) and int(bare[1]) <= 25:
            return int(bare[1]) * 3600 + int(bare[2] or 0) * 60, 0 if text.endswith("z") else None, bool(bare[4])
        return (None, None, False) if len(text) < 16 and _WORDS_ONLY.fullmatch(text) else None
    hour, minute, half = int(found[1]), int(found[2] or 0), found[4] or found[5]
    if (
        hour > (12 if half else 48)
        or minute > 59
        or found.start() > 16
        or not _WORDS_ONLY.fullmatch(text[: found.start()])
    ):
        return None
    hour = hour % 12 + 12 * (half == "p") if half else hour
    seconds, rest = hour * 3600 + minute * 60 + round(float((found[3] or "0").replace(",", "."))), text[found.end() :]
    # 06:00-07:00 is an interval, but after a date and seconds, -07:00 is a time zone.
    if (offset := _OFFSET.match(rest.strip())) and (
        offset[2] != "-" or (follows_date and (found[3] or not _is_next(rest, seconds)))
    ):
        return (
            seconds,
            0 if offset[1] else int(offset[2] + "1") * (int(offset[3]) * 3600 + int(offset[4] or 0) * 60),
            False,
        )
    if _INTERVAL.fullmatch(rest):
        return seconds, None, True
    return (seconds, None, False) if len(rest) < 16 and _WORDS_ONLY.fullmatch(rest) else None


def _is_next(rest: str, seconds: int) -> bool:
    found = _CLOCK.search(rest)
    return bool(found and 0 < (int(found[1]) * 3600 + int(found[2] or 0) * 60 - seconds) % DAY <= 3600)
