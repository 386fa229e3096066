"""Dates and times as the computer's region writes them. A case stores them as ISO text."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from PySide6.QtCore import QDate, QLocale, QTime

from dispatchdesk.case.clock import is_date_alone, read_time
from dispatchdesk.case.model import Case

_SHORT = QLocale.FormatType.ShortFormat
_FORMS = (_SHORT, QLocale.FormatType.LongFormat)
_LONGEST = 80
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "dmy", "mdy", "ymd"
_CLOCK = re.compile(
    r"(?:^|(?<=[\s,t]))(?P<hour>\d\d?)"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:\.0+)?)?|(?= ?(?:[ap]\.? ?m|h|uhr)))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|uhr)? ?(?P<offset>z|[+-]\d\d:\d\d)?$"
)
_WORD = re.compile(r"[^\s\d.,/'-]+")
_FILLERS = ("t", "at", "of", "de", "st", "nd", "rd", "th", "er", "um", "г", "年", "月", "日", "년", "월", "일")


@dataclass(frozen=True)
class _Reading:
    day: date
    order: str = ""
    """Empty where the text leaves no doubt about which part is which."""


def day_of(case: Case) -> date:
    """The day that a time without a date, or a date without a year, is taken to be near."""
    start = read_time(case.start)
    return start.date() if start else date.today()


def shown_time(stored: str) -> str:
    """In the region's format. Text that is no time stays as it is."""
    time, locale = read_time(stored), QLocale()
    if time is None or locale.language() == QLocale.Language.C:
        return stored
    day = locale.toString(QDate(time.year, time.month, time.day), _date_format())
    return day if is_date_alone(stored) else f"{day} {shown_clock(time)}"


def shown_clock(time: datetime) -> str:
    """The time of day. Other words than AM and PM could not be read back, so such regions get 24 hours."""
    locale, seconds = QLocale(), ":ss" if time.second else ""
    has_halves = "ap" in locale.timeFormat(_SHORT).lower() and _tidied(locale.pmText()).replace(".", "") == "pm"
    form = f"h:mm{seconds} AP" if has_halves else f"HH:mm{seconds}"
    offset = f"{time:%z}"
    return locale.toString(QTime(time.hour, time.minute, time.second), form) + (offset and f"{offset[:3]}:{offset[3:]}")


def stored_time(time: date) -> str:
    if isinstance(time, datetime):
        return time.isoformat(" ", "seconds" if time.second else "minutes")
    return time.isoformat()


def read_typed_time(text: str, near: date, evident_order: str = "") -> tuple[str, str]:
    """The text to store, and any remark on how it was read. Text that is no time comes back as it is.

    `evident_order` is that of the dates that came with it.
    """
    text = text.strip()
    day_text, clock = _split(text)
    readings = _readings(day_text, near) if day_text or not clock else [_Reading(near)]
    if not readings:
        return text, ""
    preferred = (evident_order, _regional_order(), _DAY_FIRST)
    chosen = next((each for order in preferred for each in readings if each.order == order), readings[0])
    time = _at(chosen.day, clock) if clock else chosen.day
    if time is None:
        return text, ""
    doubt = _doubt(day_text, chosen, readings, evident_order)
    return stored_time(time), doubt and f"'{text}' was read as {_in_words(chosen.day)}{doubt}"


def read_pasted_times(texts: Sequence[str], near: date) -> list[tuple[str, str]]:
    """Where some can be read in one order of day and month only, others that are written like them follow."""
    orders = defaultdict[str, set[str]](set)
    for text in texts:
        readings = _readings(_split(text)[0], near)
        if len(readings) == 1 and readings[0].order:
            orders[_separator(text)].add(readings[0].order)
    evident = {separator: shown.pop() for separator, shown in orders.items() if len(shown) == 1}
    return [read_typed_time(text, near, evident.get(_separator(text), "")) for text in texts]


def _separator(text: str) -> str:
    return next((letter for letter in text if letter in "./-"), "")


def _date_format() -> str:
    """With the whole year."""
    return re.sub("y+", "yyyy", QLocale().dateFormat(_SHORT))


def _regional_order() -> str:
    if QLocale().language() == QLocale.Language.C:
        return _YEAR_FIRST
    letters = re.findall("[dMy]", re.sub("'.*?'", "", _date_format()))
    return "".join(dict.fromkeys(letters)).lower()


def _tidied(text: str) -> str:
    """With plain digits and spaces, and without the marks that set the direction of writing."""
    letters = (letter for letter in unicodedata.normalize("NFKC", text) if unicodedata.category(letter) != "Cf")
    return " ".join("".join(str(unicodedata.decimal(letter, letter)) for letter in letters).lower().split())


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """Into the date and the time of day."""
    text = _tidied(text) if len(text) <= _LONGEST else ""
    clock = _CLOCK.search(text)
    # On its own, 12.05 could be a date, a time or a number.
    if clock is None or re.fullmatch(r"[\d.]+", text):
        return text, None
    return text[: clock.start()].strip(), clock


def _at(day: date, clock: re.Match[str]) -> datetime | None:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    is_end_of_day = (hour, minute, second) == (24, 0, 0) and day < date.max
    if is_end_of_day:
        day, hour = day + timedelta(days=1), 0
    return read_time(f"{day} {hour:02}:{minute:02}:{second:02}{(clock['offset'] or '').upper()}")


def _readings(text: str, near: date) -> list[_Reading]:
    """Every date that the text could mean."""
    numbers, words = re.findall(r"\d+", text), _WORD.findall(text)
    months = [word for word in words if _month_named(word)] if len(numbers) < 3 else []
    if not all(word in months or _is_filler(word) for word in words):
        return []
    if months:
        # A weekday comes first, and in some languages is cut short to the same letters as a month.
        month = str(_month_named(months[-1]))
        orders = ["myd" if len(numbers) == 2 and len(numbers[0]) == 4 else _MONTH_FIRST]
        return [_Reading(each.day) for each in _in_orders([month, *numbers], orders, near)]
    if len(numbers) == 3 and len(numbers[0]) == 4:
        order = _regional_order() if _regional_order() == "ydm" and "-" not in text else _YEAR_FIRST
        return [_Reading(each.day) for each in _in_orders(numbers, [order], near)]
    if len(numbers) == 2 and not re.search(r"\d[/-]\d|\d\.$", text):
        return []
    may_begin_with_year = len(numbers) == 3 and (_regional_order() == _YEAR_FIRST or "-" in text)
    return _in_orders(numbers, [_DAY_FIRST, _MONTH_FIRST, *[_YEAR_FIRST] * may_begin_with_year], near)


def _in_orders(numbers: Sequence[str], orders: Sequence[str], near: date) -> list[_Reading]:
    if len(numbers) not in (2, 3):
        return []
    days = {order: _day(dict(zip(order, numbers, strict=False)), near) for order in orders}
    return [_Reading(day, order) for order, day in days.items() if day]


def _day(parts: dict[str, str], near: date) -> date | None:
    """Without a year, the nearest such day."""
    year = parts.get("y", "")
    if len(year) not in (0, 2, 4) or len(parts["m"]) > 2 or len(parts["d"]) > 2:
        return None
    years = [int(year) + (2000 if len(year) == 2 else 0)] if year else range(near.year - 1, near.year + 2)
    times = (read_time(f"{each:04}-{parts['m']:0>2}-{parts['d']:0>2}") for each in years)
    return min((time.date() for time in times if time), key=lambda day: abs(day - near), default=None)


def _month_named(word: str) -> int | None:
    for locale in (QLocale(), QLocale.c()):
        for month in range(1, 13):
            names = (name(month, form) for name in (locale.monthName, locale.standaloneMonthName) for form in _FORMS)
            if any(word == _tidied(name).rstrip(".") for name in names):
                return month
    return 9 if word == "sept" else None


def _is_filler(word: str) -> bool:
    weekdays = (each.dayName(day, form) for each in (QLocale(), QLocale.c()) for day in range(1, 8) for form in _FORMS)
    is_of_the_format = word in _WORD.findall(_tidied(re.sub("[dMy]", " ", _date_format())))
    return word in _FILLERS or is_of_the_format or any(word == _tidied(name).rstrip(".") for name in weekdays)


def _doubt(text: str, chosen: _Reading, readings: Sequence[_Reading], evident_order: str) -> str:
    """The end of the remark, or nothing where the text could have meant nothing else."""
    others = [each.day for each in readings if each.day != chosen.day]
    is_regional = chosen.order == _regional_order()
    # No region that writes dates with points puts the month first.
    is_plainly_day_first = is_regional and chosen.order == _DAY_FIRST and "." in text
    if others and not is_plainly_day_first:
        reason = ", by this computer's region" if is_regional else ""
        reason = ", like the dates beside it" if chosen.order == evident_order else reason
        return f"{reason}. If you meant {_in_words(others[0])}, type {others[0]}."
    is_against_region = chosen.order and not is_regional and len(readings) == 1
    if is_against_region:
        return ", since it is no date in the order of this computer's region."
    parts = len(re.findall(r"\d+", text)) + any(map(_month_named, _WORD.findall(text)))
    return "." if parts < 3 else ""


def _in_words(day: date) -> str:
    return QLocale.c().toString(QDate(day.year, day.month, day.day), "d MMMM yyyy")
