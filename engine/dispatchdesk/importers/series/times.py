"""The time of each row of a load table."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import NoReturn

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.roles import seconds_per_count
from dispatchdesk.importers.series.time_zones import seconds_ahead
from dispatchdesk.importers.series.timeline import clocks_change_on
from dispatchdesk.importers.sources.cells import Cell, Fault, text_of
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.stamps import DAY, Stamp, hour_number, month_number, read_stamp, stamp_of_number
from dispatchdesk.importers.tables.table import View, rough_number


@dataclass
class Times:
    seconds: Array
    """For each row, since the start of the calendar or of the first day, by the clock on the wall."""
    offsets: Array | None = None
    """Ahead of UTC. Where they are known, there is no guessing at clock changes."""
    is_dated: bool = False
    ends_period: bool | None = None
    """None where the file does not say."""
    usual_step: int | None = None


class TimeReader:
    def __init__(
        self, view: View, roles: list[str], rows: list[int], options: ImportOptions, log: Log, year: int | None = None
    ) -> None:
        """With a `year`, columns of months and days are enough for a date."""
        self._year = year
        self._view, self._roles, self._rows, self._options, self._log = view, roles, rows, options, log
        self._times = Times(np.zeros(len(rows)))
        self._has_days = self._has_clock = False

    def read(self) -> Times:
        """Without any time column, the rows simply follow each other."""
        times, roles = self._times, self._roles
        for column in (column for column, role in enumerate(roles) if role == "time"):
            self._add_stamps(column)
        if "day" in roles or "month" in roles:
            self._add_calendar()
        if "hour" in roles:
            self._add_counts(roles.index("hour"))
        if "part_of_hour" in roles:
            self._add_parts_of_hour(roles.index("part_of_hour"))
        if "minute" in roles:
            times.seconds += 60 * self._whole_numbers(roles.index("minute"))
        if "time_zone" in roles and times.offsets is None:
            self._add_offsets(roles.index("time_zone"))
        if self._has_days and self._has_clock:
            self._end_days_at_midnight()
        if "hour_of_day" in roles:
            if not self._has_days and "zone" not in roles:
                times.seconds += DAY * np.arange(len(self._rows))
        elif not self._has_days and not self._has_clock:
            times.usual_step = self._step_option() or 3600
            times.seconds, times.ends_period = np.arange(len(self._rows), dtype=np.float64) * times.usual_step, False
        elif not self._has_days and "zone" not in roles:
            self._run_past_midnight()
        return times

    def _add_offsets(self, column: int) -> None:
        cells = self._cells(column, carry_down=True)
        known = {cell: seconds_ahead(cell) for cell in set(cells)}
        for index, cell in enumerate(cells):
            if known[cell] is None:
                self._refuse(index, column, "a time zone such as CEST or +02:00")
        # Hours that are numbered 1 to 25 have counted the change already.
        is_counted = "hour" in self._roles and max(self._whole_numbers(self._roles.index("hour"))) in (25, 50, 100)
        if not is_counted:
            self._times.offsets = np.array([known[cell] for cell in cells], dtype=float)

    def _end_days_at_midnight(self) -> None:
        """A day that runs 1, 2 … 23, 0 under one date ends at its 0."""
        times = self._times
        firsts = np.flatnonzero(np.diff(times.seconds, prepend=-1))
        stamps = times.seconds[firsts]
        is_midnight, drop = stamps % DAY == 0, -np.diff(stamps, prepend=stamps[0])
        ends_its_day = is_midnight & (drop >= DAY - 3600) & (DAY - drop == -np.roll(drop, 1))
        if ends_its_day.any() and (ends_its_day == is_midnight).all():
            times.seconds += DAY * np.repeat(ends_its_day, np.diff(firsts, append=len(times.seconds)))
            times.ends_period = True
            self._log.note("the hour 0 comes last in each day, so it was taken as the end of that day.")

    def _step_option(self) -> int | None:
        return max(round(self._options.period_minutes * 60), 1) if self._options.period_minutes else None

    def _cells(self, column: int, *, carry_down: bool) -> list[Cell]:
        """A date is often written only on the first row of its day."""
        cells = [self._view.body[row][column] for row in self._rows]
        for index in range(1, len(cells) if carry_down else 0):
            cells[index] = cells[index - 1] if cells[index] is None else cells[index]
        return cells

    def _refuse(self, index: int, column: int, expected: str) -> NoReturn:
        row = self._rows[index]
        cell = self._view.body[row][column]
        found = cell.text if isinstance(cell, Fault) else f"'{text_of(cell)[:40]}'" if cell is not None else "nothing"
        self._log.fail(f"{self._view.where(row, column)} holds {found}, where {expected} belongs.", (row, column))

    def _add_stamps(self, column: int) -> None:
        alone = self._roles.count("time") == 1 and not {"hour", "hour_of_day"} & set(self._roles)
        cells, times, header = self._cells(column, carry_down=not alone), self._times, self._view.headers[column]
        known = {cell: read_stamp(cell) or _numeric_stamp(cell) for cell in set(cells)}
        stamps = [known[cell] or self._refuse(index, column, "a date or time") for index, cell in enumerate(cells)]
        if any(stamp.seconds for stamp in stamps):
            self._has_clock = True
            times.seconds += [stamp.seconds or 0 for stamp in stamps]
            if any(stamp.begins_interval for stamp in stamps[:3]):
                times.ends_period = False
            elif vocabulary.mentions(vocabulary.ENDING, header) or any(stamp.seconds == DAY for stamp in stamps):
                times.ends_period = True
            if all(stamp.offset is not None for stamp in stamps) or vocabulary.mentions(
                r"^[^+-]*(utc|gmt)[^+-]*$", header
            ):
                times.offsets = np.array([stamp.offset or 0 for stamp in stamps], dtype=float)
        if any(stamp.has_date for stamp in stamps) and not self._has_days:
            self._has_days = times.is_dated = True
            times.seconds += DAY * self._days(stamps, column)

    def _days(self, stamps: list[Stamp], column: int) -> Array:
        readings = {
            "day-first": np.array([stamp.day_first for stamp in stamps], dtype=float),
            "month-first": np.array([stamp.month_first for stamp in stamps], dtype=float),
        }
        order: str | None = self._options.dates
        impossible = {name: int(np.isnan(days).sum()) for name, days in readings.items()}
        if order is None and len(set(impossible.values())) > 1:
            order = min(impossible, key=impossible.__getitem__)
        if order is None and not np.array_equal(readings["day-first"], readings["month-first"], equal_nan=True):
            order = self._order_without_gaps(readings, column)
        days = readings[order or "day-first"]
        if np.isnan(days).any():
            self._refuse(int(np.isnan(days).argmax()), column, f"a {order} date" if order else "a date")
        return days

    def _order_without_gaps(self, readings: dict[str, Array], column: int) -> str:
        spans = {name: float(np.ptp(days)) for name, days in readings.items()}
        example = text_of(self._view.body[self._rows[0]][column])
        order = min(spans, key=spans.__getitem__)
        if max(spans.values()) == 0 and not (self._options.first_day or self._options.last_day):
            self._times.is_dated = False
            # The date is not kept, but a day of 23 or 25 hours can be read only as one on which the clocks change.
            order = max(readings, key=lambda name: clocks_change_on(readings[name][0]))
            self._log.note(
                f"'{example}' could be day-first or month-first, so no start is set. Give --dates to set it."
            )
        elif max(spans.values()) > 5 * spans[order] > 0 and spans[order] < 2 * len(np.unique(readings[order])):
            self._log.assume(
                f"dates such as '{example}' were read {order}, since only then do the days follow each other."
            )
        else:
            self._log.ask(f"is '{example}' day-first or month-first?", "dates", *readings)
        return order

    def _whole_numbers(self, column: int, *, carry_down: bool = False) -> Array:
        cells = self._cells(column, carry_down=carry_down)
        of_text = month_number if self._roles[column] == "month" else hour_number
        known = {cell: of_text(text_of(cell)) if (n := rough_number(cell)) is None else n for cell in set(cells)}
        numbers = np.array([known[cell] for cell in cells], dtype=float)
        if (bad := ~(np.abs(numbers) < 1e7)).any():
            self._refuse(int(bad.argmax()), column, "a number")
        return numbers

    def _add_calendar(self) -> None:
        roles, self._has_days = self._roles, True
        if "month" not in roles or "day" not in roles:
            column = roles.index("day" if "day" in roles else "month")
            labels = self._cells(column, carry_down=True)
            if all(rough_number(label) is not None for label in labels) and "day" in roles:
                self._times.seconds += DAY * self._whole_numbers(column, carry_down=True)
            elif "day" in roles:
                self._times.seconds += DAY * np.cumsum([a != b for a, b in zip(labels, [None, *labels], strict=False)])
            else:
                self._has_days = False
            return
        month, day = (self._whole_numbers(roles.index(role), carry_down=True) for role in ("month", "day"))
        self._times.is_dated = "year" in roles or self._year is not None
        some_year = self._year or (2000 if ((month == 2) & (day == 29)).any() else 2001)
        year = (
            self._whole_numbers(roles.index("year"), carry_down=True)
            if "year" in roles
            else np.full_like(day, some_year)
        )
        for index, parts in enumerate(np.column_stack([year, month, day]).astype(int).tolist()):
            try:
                self._times.seconds[index] += DAY * date(*parts).toordinal()
            except ValueError:
                self._refuse(index, roles.index("day"), "a day of that month")

    def _add_counts(self, column: int) -> None:
        counts, times, header = self._whole_numbers(column), self._times, self._view.headers[column]
        distinct = np.unique(counts)
        if distinct[-1] > 1000 and len(distinct) <= 300 and (distinct % 100 < 60).all() and (distinct % 5 == 0).all():
            counts = counts // 100 + counts % 100 / 60
        is_hours = vocabulary.mentions(r"\bh\b|hour|\bhr|\bhe\b|heure|hora|stunde", header) and not vocabulary.mentions(
            "half|quarter", header
        )
        if vocabulary.mentions(r"\bmin", header):
            length = 60
        elif is_hours or (counts % 1).any():
            length = 3600
        elif self._has_days:
            per_day = Counter(np.unique(np.column_stack([times.seconds // DAY, counts]), axis=0)[:, 0].tolist())
            length = self._step_option() or seconds_per_count(max(per_day.values()))
        else:
            length = self._step_option() or 3600
            if not self._options.period_minutes and "duration" not in self._roles:
                self._log.assume(
                    "the periods are numbered but not timed, and were taken as hours. --period-minutes changes that."
                )
        self._has_clock, times.usual_step = True, length if length != 60 else None
        times.ends_period = bool(counts.min() >= 1 and (counts.max() * length >= DAY or counts.min() == 1))
        times.seconds += np.round(counts * length)

    def _add_parts_of_hour(self, column: int) -> None:
        parts, times = self._whole_numbers(column), self._times
        times.usual_step = max(3600 // int(np.ptp(parts) + 1), 1)
        times.seconds += (parts - (parts.max() if times.ends_period else parts.min())) * times.usual_step

    def _run_past_midnight(self) -> None:
        """Times of day without dates: each return to the start of the day begins a new one."""
        seconds = self._times.seconds
        steps = np.diff(seconds)
        if (steps % DAY < DAY / 2).sum() > 0.75 * len(steps):
            wraps = np.append(0, np.cumsum(steps < -DAY / 2))
            seconds += wraps * DAY


def _numeric_stamp(cell: Cell) -> Stamp | None:
    number = rough_number(cell)
    return None if number is None else stamp_of_number(number)
