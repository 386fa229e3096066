"""Which columns of a load table give the time, the zone and the load."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from dispatchdesk.importers.series.time_zones import holds_changing_zones
from dispatchdesk.importers.sources.cells import Cell, Fault, text_of
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.stamps import hour_number, month_number, read_stamp, stamp_of_number
from dispatchdesk.importers.tables.table import View, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions

LOAD_ROLES = {
    "load": "Load (summed)",
    "time": "Date or time",
    "hour": "Hour or period number",
    "year": "Year",
    "month": "Month",
    "day": "Day",
    "part_of_hour": "Interval within the hour",
    "minute": "Minute",
    "duration": "Duration in hours",
    "zone": "Zone",
    "hour_of_day": "Load in this hour of the day",
    "reserve": "Reserve",
    "time_zone": "Time zone",
    "unit_name": "Name of a unit",
    "available": "Availability of the named unit",
    "lost": "Outage of the named unit",
    "price": "Price of the named unit",
    "inflow": "Inflow of the named store",
}
TIME_ROLES = ("time", "year", "month", "day", "hour", "part_of_hour", "minute")
_LEAST_GRID_COLUMNS = 6
# With the longer day on which clocks go back.
_PERIODS_PER_DAY = (24, 25, 48, 50, 96, 100, 288)
_MOST = 0.6


def hour_columns(view: View) -> dict[int, int]:
    """The columns of a day-by-hour grid, with the time of day that each begins or ends at, in seconds."""
    numbers = {c: n for c, header in enumerate(view.headers) if (n := hour_number(header)) is not None}
    numbers = numbers if len(numbers) >= _LEAST_GRID_COLUMNS else _hours_in_any_language(view)
    clocks = {
        c: s.seconds
        for c, h in enumerate(view.headers)
        if (s := read_stamp(h)) and not s.has_date and s.seconds is not None
    }
    if len(clocks) >= _LEAST_GRID_COLUMNS:
        last = max(clocks)
        return clocks | {last: clocks[last] or 86_400}
    if len(numbers) > 2 and numbers[last := max(numbers)] == 0 and numbers[min(numbers)] == 1:
        numbers[last] = max(numbers.values()) + 1
    counts = list(numbers.values())
    if len(counts) < _LEAST_GRID_COLUMNS or counts[0] > 1 or any(b - a not in (0, 1) for a, b in pairwise(counts)):
        return {}
    if (
        any(
            vocabulary.time_role(header) == "hour"
            for column, header in enumerate(view.headers)
            if column not in numbers
        )
        and len(view.body) > 12
    ):
        return {}
    return {column: number * seconds_per_count(len(set(counts))) for column, number in numbers.items()}


def _hours_in_any_language(view: View) -> dict[int, int]:
    """Beside a column of days, a day's worth of columns that differ only in their number."""
    parts = {
        c: found
        for c, header in enumerate(view.headers)
        if (found := re.fullmatch(r"(\D{0,10})(\d\d?)(\D{0,6})", header))
    }
    affixes = {found[1] + found[3] for found in parts.values()}
    if len(parts) not in _PERIODS_PER_DAY or len(affixes) != 1:
        return {}
    stamps = [stamp for row in view.body[:30] for cell in row[:3] if (stamp := read_stamp(cell))]
    are_days = bool(stamps) and all(stamp.has_date and not stamp.seconds for stamp in stamps)
    are_things = mentions(vocabulary.PLACE, affix := affixes.pop()) or vocabulary.unit_role(affix)
    return {column: int(found[2]) for column, found in parts.items()} if are_days and not are_things else {}


def seconds_per_count(per_day: int) -> int:
    return (
        3600 if per_day <= 25 else 1800 if per_day <= 50 else 900 if per_day <= 100 else 600 if per_day <= 150 else 300
    )


def guess_load_roles(view: View) -> list[str]:
    """Columns that could be the load are marked "candidate"; `choose_load` decides among them."""
    grid = hour_columns(view)
    roles = ["hour_of_day" if column in grid else _role(view, column) for column in range(view.width)]
    _keep_one_clock(view, roles)
    if {"time", "day", "hour_of_day"} & set(roles):
        roles = ["ignore" if role == "duration" else role for role in roles]
    if "zone" not in roles and (zone := _zone_column(view, roles)) is not None:
        roles[zone] = "zone"
    if (place := _place_column(view, roles)) is not None:
        roles[place] = "zone"
    return ["ignore" if grid and role == "candidate" else role for role in roles]


def _role(view: View, column: int) -> str:
    header, sample = view.headers[column], view.sample(column)
    if not sample:
        return "ignore"
    if holds_changing_zones(header, view.column(column) if len(set(sample)) < 3 else []):
        return "time_zone"
    named, numbers = vocabulary.time_role(header), view.numbers(column)
    names_load = mentions(vocabulary.LOAD, header)
    if len(numbers) <= _MOST * len(sample):
        if role := _role_of_text(sample, named):
            return role
        is_damaged_load = any(isinstance(cell, Fault) for cell in sample) or (numbers and names_load)
        if not is_damaged_load or named:
            return "time" if named == "time" and not mentions("zone|type", header) else "ignore"
    if named and not names_load:
        is_fraction = 0 < max(numbers) <= 1 and len(set(numbers)) > 2
        is_date = all(value > 20_000 and stamp_of_number(value) for value in numbers)
        return "time" if is_date or is_fraction else "hour" if named == "time" else named
    counts_rows = len(numbers) > 1 and numbers[0] in (0, 1) and set(np.diff(numbers[:20])) == {1}
    if column == 0 and view.width > 1 and counts_rows:
        is_of_things = vocabulary.unit_role(header) or mentions(vocabulary.PLACE, header)
        return "hour" if not header or (view.width == 2 and not is_of_things) else "ignore"
    if mentions(vocabulary.RESERVE, header):
        return "reserve" if vocabulary.unit_role(header) == "reserve_max" else "ignore"
    if mentions(vocabulary.DURATION, header):
        return "duration"
    ends_in_power = mentions(r"(?<!per)[ (\[](?:[kmg]wh?|\w+watt\w*)\W*$", header)
    is_power = ends_in_power and not mentions("[$/]|eur|usd|price|cost", header)
    is_something_else = mentions(vocabulary.NOT_LOAD, header) and not names_load and not is_power
    return "ignore" if is_something_else or mentions(vocabulary.ABOUT_LOAD, header) else "candidate"


def _role_of_text(sample: list[Cell], named: str | None) -> str | None:
    most = _MOST * len(sample)
    if sum(read_stamp(cell) is not None for cell in sample) > most:
        return "time"
    reader = {"hour": hour_number, "month": month_number}.get(named or "")
    is_readable = reader and sum(reader(text_of(cell)) is not None for cell in sample) > most
    return named if named == "day" or is_readable else None


def _distinct_numbers(view: View, column: int) -> set[float | None]:
    return set(map(rough_number, set(view.column(column)))) - {None}


def _keep_one_clock(view: View, roles: list[str]) -> None:
    """Of a start and an end, or of local time and UTC, only one is read: the local start."""
    has_date, has_clock = _keep_best_stamps(view, roles)
    has_stamps = "time" in roles
    if not has_date and "hour" in roles and "day" not in roles and "year" not in roles:
        has_clock = has_clock and len(set(view.column(roles.index("hour")))) < len(view.body)
    if not has_clock:
        _find_counters(view, roles, has_days=has_date or "day" in roles)
    for column, role in enumerate(roles):
        repeats_date = has_date and role in ("year", "month", "day")
        repeats_clock = has_clock and role in ("hour", "part_of_hour", "minute")
        is_second_of_its_kind = role in TIME_ROLES[1:] and role in roles[:column]
        only_counts_rows = role == "hour" and has_stamps and not has_date
        if repeats_date or repeats_clock or is_second_of_its_kind or only_counts_rows:
            roles[column] = "ignore"


def _keep_best_stamps(view: View, roles: list[str]) -> tuple[bool, bool]:
    """Whether those that were kept give a date, and a time of day."""

    def reluctance(column: int) -> tuple[bool, bool]:
        return mentions("utc|gmt", view.headers[column]), mentions(vocabulary.ENDING, view.headers[column])

    date_column, has_clock = None, False
    for column in sorted((column for column, role in enumerate(roles) if role == "time"), key=reluctance):
        stamps = [
            s for cell in view.sample(column) if (s := read_stamp(cell) or stamp_of_number(rough_number(cell) or 0))
        ]
        days = {(stamp.day_first, stamp.month_first) for stamp in stamps if stamp.has_date}
        gives_clock = any(stamp.seconds for stamp in stamps)
        adds_date = bool(days) and date_column is None and not (gives_clock and has_clock)
        adds_clock = gives_clock and not has_clock
        if adds_date:
            date_column = column
        elif adds_clock and len(days) > 1 and date_column is not None:
            # Its midnight may belong to another day than the date beside it, so its own dates are read.
            roles[date_column], date_column = "ignore", column
        elif not adds_clock and stamps and (date_column is not None or has_clock):
            roles[column] = "ignore"
        has_clock |= adds_clock
    return date_column is not None, has_clock


def _find_counters(view: View, roles: list[str], *, has_days: bool) -> None:
    """By their values: the periods of a day under a header in any language, and the parts of an hour."""
    if has_days and not {"hour", "hour_of_day"} & set(roles) and roles.count("candidate") > 1:
        for column in (column for column, role in enumerate(roles) if role == "candidate"):
            header = view.headers[column]
            is_other = mentions(f"{vocabulary.ZONE}|{vocabulary.LOAD}", header) or vocabulary.power_measure(header)
            if not is_other and _counted_to(_distinct_numbers(view, column)) in _PERIODS_PER_DAY:
                roles[column] = "hour"
                break
    counters = [column for column, role in enumerate(roles) if role == "hour"]
    if len(counters) == 2 and len(_distinct_numbers(view, counters[0])) <= 25:
        hours, parts = map(view.column, counters)
        divides_hours = len(set(zip(hours, parts, strict=True))) > 1.5 * len(set(hours))
        if divides_hours and _counted_to(_distinct_numbers(view, counters[1])) in (2, 4, 6, 12):
            roles[counters[1]] = "part_of_hour"


def _counted_to(numbers: set[float | None]) -> int | None:
    """How many there are, if they count up from 0 or 1."""
    return len(numbers) if any(numbers == set(range(first, first + len(numbers))) for first in (0, 1)) else None


def are_forecast_and_actual(labels: Collection[str]) -> bool:
    return all(any(mentions(kind, label) for label in labels) for kind in (vocabulary.FORECAST, vocabulary.ACTUAL))


def _zone_column(view: View, roles: list[str]) -> int | None:
    """Where times repeat, the column that tells their rows apart."""
    times = [column for column, role in enumerate(roles) if role in TIME_ROLES]
    others = [c for c, role in enumerate(roles) if role == "ignore" or (role == "candidate" and roles.count(role) > 1)]
    if not others or not (times or "hour_of_day" in roles):
        return None
    for column in others:
        kinds = {text_of(cell) for cell in view.sample(column)} if roles[column] == "ignore" else set()
        # A forecast and its outcome may be taken at different times, so that few of those repeat.
        if (
            1 < len(kinds) < 5
            and are_forecast_and_actual(kinds)
            and len({tuple(row[c] for c in times) for row in view.body}) < len(view.body) - 1
        ):
            return column
    keys = [tuple(row[column] for column in times) for row in view.body]
    distinct = len(set(keys))
    if distinct > 0.75 * len(keys) or (not times and not mentions(vocabulary.ZONE, view.headers[others[0]])):
        return None
    fitting = []
    for column in others:
        labels = view.column(column)
        if len(set(labels)) <= 1.5 * len(keys) / distinct + 1 and len(set(zip(keys, labels, strict=True))) > 0.9 * len(
            keys
        ):
            fitting.append(column)
    return min(fitting, key=lambda column: rough_number(view.body[0][column]) is not None, default=None)


def _place_column(view: View, roles: list[str]) -> int | None:
    """In a table without times, rows that are listed by bus or zone are parts of one period."""
    if {*TIME_ROLES, "hour_of_day", "duration", "zone"} & set(roles):
        return None
    values = {column for column, role in enumerate(roles) if role == "candidate"}
    return next((c for c in range(view.width) if values - {c} and _lists_places(view, c)), None)


def _lists_places(view: View, column: int) -> bool:
    header, numbers, labels = view.headers[column], view.numbers(column), set(view.sample(column))
    if len(labels) < 2:
        return False
    if not numbers:
        are_named_so = sum(mentions(vocabulary.PLACE, text_of(label)) for label in labels) > len(labels) / 2
        return are_named_so or mentions(vocabulary.PLACE, header)
    # A column headed "Zone A" or "Bus load" may hold the load itself.
    rest = re.sub(r"\b(?:i|id|no|nr|num|number)$", "", vocabulary.words(header)).split()
    names_a_place = bool(rest) and mentions(vocabulary.PLACE, rest[-1]) and not re.search(r"\d", rest[-1])
    return names_a_place and not vocabulary.power_measure(header) and all(map(float.is_integer, numbers))
