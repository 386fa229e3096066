"""Reading columns of values onto an even grid of periods, for a load and a forecast alike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from dispatchdesk.case.clock import zone_named
from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.wording import amount, counted
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.case_clock import placed_by_offset, placed_by_the_clock, zone_of_stamps
from dispatchdesk.importers.series.megawatts import Timing, measure_hints, refuse_uncovered
from dispatchdesk.importers.series.roles import TIME_ROLES, are_forecast_and_actual, hour_columns
from dispatchdesk.importers.series.rows import coarser_rows, data_rows, ends_in_its_total
from dispatchdesk.importers.series.time_zones import seconds_ahead, stated_zone
from dispatchdesk.importers.series.timeline import HOUR, Timeline, build_timeline, moment
from dispatchdesk.importers.series.times import TimeReader, Times
from dispatchdesk.importers.series.zones import numbered_zones, turns_of
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables.stamps import DAY
from dispatchdesk.importers.tables.table import NumberReader, View
from dispatchdesk.importers.tables.vocabulary import mentions

_MOST_GAPS_NAMED = 200
ZoneChoice = Callable[[Array, list[str]], list[int]]
"""From periods × zones and their names, the zones to keep."""


@dataclass(frozen=True, eq=False)
class TimedValues:
    values: Array
    """Periods × zones × columns, as the table gives them."""
    peaks: Array
    """Zones × columns, over all the table's days."""
    zones: list[str]
    readers: list[NumberReader]
    """One for each of those columns."""
    line: Timeline
    timing: Timing
    durations: Array | None
    hints: list[str]
    """Where a unit of measure may be named."""


class SeriesReader:
    """Reads the columns marked as the load. An entry is one row's values, or in a day-by-hour grid one cell's."""

    def __init__(
        self,
        view: View,
        roles: list[str],
        options: ImportOptions,
        log: Log,
        load: Timing | None = None,
        what: str = "forecast",
    ) -> None:
        """With the `load` that it goes with, the series is a forecast, or `what` else."""
        self._view, self._roles, self._options, self._log = view, roles, options, log
        self._load, self._what = load, what if load else "load"
        self._time_zone = zone_named(options.time_zone or "")
        self._covers = (0.0, 0.0)
        self._is_grid = "hour_of_day" in roles
        self._loads = [c for c, role in enumerate(roles) if role == ("hour_of_day" if self._is_grid else "load")]
        self._times = [column for column, role in enumerate(roles) if role in TIME_ROLES]
        self._value_columns = self._loads + (
            [roles.index("reserve")] if "reserve" in roles and not self._is_grid else []
        )
        self._entry_rows = self._entry_columns = np.zeros(0, dtype=np.intp)

    def read(self, choose_zones: ZoneChoice) -> TimedValues:
        view, options, log = self._view, self._options, self._log
        rows, remarks = data_rows(view, self._roles, self._loads, log)
        rows = self._of_one_series(rows)
        readers = [view.number_reader(column, options, log) for column in self._value_columns]
        rows, values = self._values(rows, readers)
        start = self._load.start if self._load and self._load.is_fixed else None
        times = TimeReader(view, self._roles, rows, options, log, start.year if start else None).read()
        names, values, line = self._on_a_timeline(rows, values, times)
        if self._time_zone and times.is_dated:
            line = self._on_the_cases_clock(line, times, self._time_zone)
        if len(names) > 1:
            kept = choose_zones(np.where(line.entries < 0, np.nan, values[line.entries, 0]), names)
            names, line = [names[zone] for zone in kept], replace(line, entries=line.entries[:, kept])
        if (options.first_day or options.last_day) and not times.is_dated:
            if not self._load:
                log.fail("it has no dates, so a range of days cannot be picked.")
            self._options = replace(options, first_day=None, last_day=None)
        whole = np.where(line.entries[..., None] < 0, np.nan, values[line.entries])
        line, table = self._filled(line, whole, names)
        durations = self._durations(line) if "duration" in self._roles else None
        hints = measure_hints(view, self._roles, remarks)
        readers = readers[:1] if self._is_grid else readers
        return TimedValues(
            table, np.nan_to_num(whole).max(axis=0), names, readers, line, self._timing(times, line), durations, hints
        )

    def _of_one_series(self, rows: list[int]) -> list[int]:
        """Rows of a forecast and of its outcome are never summed, and may not even share their times."""
        names, zones = self._zones(rows)
        if not are_forecast_and_actual(names):
            return rows
        if self._options.zone not in names:
            header = self._view.name(self._roles.index("zone"))
            self._log.ask(f"its rows are of several series by '{header}'. Which is the {self._what}?", "zone", *names)
        return [row for row, zone in zip(rows, zones.tolist(), strict=True) if names[zone] == self._options.zone]

    def _values(self, rows: list[int], readers: list[NumberReader]) -> tuple[list[int], Array]:
        view, log = self._view, self._log
        values = np.array([[read(row) for row in rows] for read in readers], dtype=float).T
        log.stop_on_problems()
        if (np.abs(values) > 1e15).any():
            row, column = np.argwhere(np.abs(values) > 1e15)[0].tolist()
            log.fail(f"{view.where(rows[row], self._value_columns[column])} is too large to be a {self._what}.")
        labels = [column for column, role in enumerate(self._roles) if role in (*TIME_ROLES, "zone")]
        is_unlabelled = all(view.body[rows[-1]][column] is None for column in labels)
        if is_unlabelled and ends_in_its_total(values, is_timed=bool(labels)):
            log.assume(f"{view.line(rows[-1])} is the total of the rows above it, and was left out.")
            return rows[:-1], values[:-1]
        return rows, values

    def _on_a_timeline(self, rows: list[int], values: Array, times: Times) -> tuple[list[str], Array, Timeline]:
        """The names of the zones, the values by entry, and where each entry belongs."""
        options, log = self._options, self._log
        names, zones = self._zones(rows)
        seconds, self._entry_rows = times.seconds, np.array(rows)
        usual_step = round(options.period_minutes * 60) if options.period_minutes else times.usual_step
        is_thinned = False
        if self._is_grid:
            seconds, zones, values = self._unpivot(seconds, zones, values)
            times.offsets, times.ends_period = None, bool((seconds - times.seconds.min()).min() > 0)
        elif not self._times and len(names) > 1:
            names, zones, turns = turns_of(names, zones)
            seconds = turns * (times.usual_step or HOUR)
        elif not self._times:
            seconds = self._with_blank_rows(seconds, times.usual_step or HOUR)
        elif (coarser := coarser_rows(seconds, values)) and (usual_step == coarser[1] or not options.period_minutes):
            (kept, usual_step), is_thinned = coarser, True
            seconds, zones, values, self._entry_rows = seconds[kept], zones[kept], values[kept], self._entry_rows[kept]
            times.offsets = None if times.offsets is None else times.offsets[kept]
            log.assume(f"it has a value only every {amount(usual_step / 60)} minutes, so its periods are that long.")
        shown = self._zone_shown(times, 0) if times.is_dated else None
        line = build_timeline(seconds, times.offsets, zones, values, usual_step, self.line_of, log, shown)
        if options.period_minutes and usual_step != line.step:
            log.fail(f"its times lie {amount(line.step / 60)} minutes apart, not {amount(options.period_minutes)}.")
        if times.ends_period is None:
            times.ends_period = self._seem_to_end_periods(line)
        # A value on the first of two half hours holds from where that half hour begins.
        back = line.step if line.clock[0] % line.step == 0 or not is_thinned else line.clock[0] % line.step
        return names, values, replace(line, clock=line.clock - back * times.ends_period)

    def _zone_shown(self, times: Times, entry: int) -> ZoneInfo | None:
        """Where the case has a time zone: that whose local time the stamps show, unless they give their offsets."""
        if self._time_zone is None or times.offsets is not None:
            return None
        name, offset = stated_zone(self._view, self._roles, int(self._entry_rows[entry]))
        return zone_of_stamps(name, offset, self._time_zone, float(times.seconds[0]))

    def _on_the_cases_clock(self, line: Timeline, times: Times, zone: ZoneInfo) -> Timeline:
        entry, log = int(line.entries[0].max()), self._log
        name, offset = stated_zone(self._view, self._roles, int(self._entry_rows[entry]))
        if shown := self._zone_shown(times, entry):
            counts_hours = self._is_grid or "hour" in self._roles
            placed = placed_by_the_clock(line, name, shown, zone, log, counts_hours=counts_hours)
        else:
            offset = seconds_ahead(name.partition("/")[0]) if offset is None else offset
            placed = placed_by_offset(line, offset or 0 if times.offsets is None else times.offsets[entry], zone)
        if shown is not zone and (placed.clock != line.clock).any():
            log.note(f"its times were converted to those of {zone.key}.")
        return placed

    def _seem_to_end_periods(self, line: Timeline) -> bool:
        """Whole days show it. Otherwise a forecast's stamps mean what those of its load do."""
        first, last = line.clock[0] % DAY, line.clock[-1] % DAY
        is_like_the_load = bool(self._load and self._load.stamps_end_periods)
        if first == line.step and last == 0:
            if self._what != "load" and not is_like_the_load:
                self._log.assume(
                    "its times run from one period after midnight to midnight, and were taken as the ends of periods."
                )
            return True
        return is_like_the_load and not (first == 0 and last == DAY - line.step)

    def _timing(self, times: Times, line: Timeline) -> Timing:
        is_timed = bool(self._times or self._is_grid or self._options.period_minutes)
        tells_the_clock = times.is_dated or "time" in self._roles
        entry = max(int(line.entries[0].max()), 0)
        zone, offset = stated_zone(self._view, self._roles, int(self._entry_rows[entry]))
        offset = offset if times.offsets is None else float(times.offsets[entry])
        has_case_zone = times.is_dated and self._time_zone is not None
        if has_case_zone:
            zone, offset = "", None if line.offsets is None else float(line.offsets[0])
        return Timing(
            line.step if is_timed else None,
            times.is_dated,
            line.clock if tells_the_clock else None,
            offset,
            zone,
            bool(times.ends_period) and not {"hour", "hour_of_day"} & set(self._roles),
            has_case_zone,
            self._covers if times.is_dated else None,
        )

    def _zones(self, rows: list[int]) -> tuple[list[str], Indices]:
        if "zone" not in self._roles:
            return [""], np.zeros(len(rows), dtype=np.intp)
        column = self._roles.index("zone")
        return numbered_zones([text_of(self._view.body[row][column]) for row in rows])

    def _durations(self, line: Timeline) -> Array:
        """In seconds, for each period."""
        column, entries = self._roles.index("duration"), line.entries.max(axis=1)
        if (entries < 0).any():
            self._log.fail("a period is missing, and its duration cannot be interpolated.")
        read = self._view.number_reader(column, self._options, self._log)
        rows = self._entry_rows[entries].tolist()
        length = 60 if mentions(r"\bmin", self._view.headers[column]) else HOUR
        seconds = [(read(row) or 0) * length for row in rows]
        for row, duration in zip(rows, seconds, strict=True):
            if not 1 <= duration <= 366 * DAY:
                self._log.fail(f"{self._view.where(row, column)} should hold a duration.", (row, column))
        return np.array(seconds)

    def line_of(self, entry: int) -> str:
        row = int(self._entry_rows[entry])
        return (
            f"cell {self._view.address(row, int(self._entry_columns[entry]))}"
            if self._is_grid
            else self._view.line(row)
        )

    def _unpivot(self, days: Array, zones: Indices, values: Array) -> tuple[Array, Indices, Array]:
        headed, width = hour_columns(self._view), len(self._loads)
        if not headed.keys() >= set(self._loads):
            headed = {column: position * DAY // width for position, column in enumerate(self._loads)}
        clock = np.array([headed[column] for column in self._loads], dtype=float)
        # Columns for the extra hour of the night when clocks go back are empty on every other day.
        spare = (clock - clock[0] >= DAY) | np.append(False, np.diff(clock) == 0)
        used = ~(spare & np.isnan(values)).ravel()
        self._entry_columns = np.tile(self._loads, len(days))[used]
        self._entry_rows = np.repeat(self._entry_rows, width)[used]
        return (days[:, None] + clock).ravel()[used], np.repeat(zones, width)[used], values.reshape(-1, 1)[used]

    def _with_blank_rows(self, seconds: Array, step: int) -> Array:
        """Without times, a blank row could be a missing value or only spacing."""
        view = self._view
        lines = np.array([sum(view.position(int(row), 0)) for row in self._entry_rows])
        jumps = np.diff(lines) - np.diff(self._entry_rows)
        if not jumps.any() or (len(jumps) > 1 and jumps.all()) or self._options.blank_rows == "skip":
            return seconds
        if not self._options.blank_rows and not self._options.fill_gaps:
            where = view.line(int(self._entry_rows[jumps.astype(bool).argmax()]))
            self._log.ask(
                f"there is a blank line after {where}. Is it a gap in the load, or only spacing?",
                "blank_rows",
                "gaps",
                "skip",
            )
        return np.asarray(seconds + step * np.append(0, np.cumsum(jumps)))

    def _in_chosen_days(self, line: Timeline) -> Mask:
        first, last, days = self._options.first_day, self._options.last_day, line.clock // DAY
        inside = (days >= (first.toordinal() if first else -np.inf)) & (days <= (last.toordinal() if last else np.inf))
        if not inside.any():
            if self._load and self._load.is_fixed:
                refuse_uncovered(self._what, self._covers, self._load, self._log)
            span = f"{moment(line.clock[0]):%Y-%m-%d} to {moment(line.clock[-1]):%Y-%m-%d}"
            days_wanted = "the chosen days" if self._what == "load" else f"the load's days, {first} to {last}"
            self._log.fail(f"its {self._what} runs from {span}, outside {days_wanted}.")
        return inside

    def _filled(self, line: Timeline, table: Array, zone_names: list[str]) -> tuple[Timeline, Array]:
        """`table` is periods × zones × columns."""
        log, loads = self._log, slice(0, 1 if self._is_grid else len(self._loads))
        filled = np.flatnonzero(~np.isnan(table[:, :, loads]).all(axis=(1, 2)))
        if not len(filled):
            log.fail(f"the {self._what} column is empty.")
        for count, end, period in ((filled[0], "start", 0), (len(table) - 1 - filled[-1], "end", filled[-1] + 1)):
            if count:
                since = f", from {self.line_of(entry)}," if (entry := int(line.entries[period].max())) >= 0 else ""
                log.assume(f"{counted(count, 'period')} at the {end}{since} had no {self._what} yet, and were dropped.")
        kept = slice(filled[0], filled[-1] + 1)
        line, table = line.part(kept), table[kept]
        self._covers = float(line.clock[0]), float(line.clock[-1] + line.step)
        missing = np.isnan(table)
        inside = self._in_chosen_days(line)
        gaps = missing.any(axis=(1, 2)) & inside
        starts = np.flatnonzero(gaps & ~np.append(False, gaps[:-1])).tolist()
        places = [self._gap(line, missing, period, zone_names) for period in starts[:_MOST_GAPS_NAMED]]
        if starts and (not self._options.fill_gaps or missing.all(axis=0).any()):
            for text, cell in places:
                log.problem(f"{text}. Mend the gap, or have it interpolated with --fill-gaps.", cell)
            log.stop_on_problems()
        log.assume_some(
            f"{counted(int(gaps.sum()), 'period')} had to be interpolated: {{}}.", [text for text, _ in places]
        )
        for zone, column in np.argwhere(missing.any(axis=0)).tolist():
            known = np.flatnonzero(~missing[:, zone, column])
            table[:, zone, column] = np.interp(np.arange(len(table)), known, table[known, zone, column])
        return line.part(inside), table[inside]

    def _gap(
        self, line: Timeline, missing: Array, period: int, zone_names: list[str]
    ) -> tuple[str, tuple[int, int] | None]:
        zone, part = np.argwhere(missing[period])[0].tolist()
        if (entry := int(line.entries[period, zone])) >= 0:
            cell = (
                int(self._entry_rows[entry]),
                int(self._entry_columns[entry]) if self._is_grid else self._value_columns[part],
            )
            return f"{self._view.where(*cell)} has no value", cell
        before = int(
            line.entries[period].max()
            if len(zone_names) > 1 and line.entries[period].max() >= 0
            else line.entries[period - 1].max()
        )
        of_zone = f" of '{zone_names[zone]}'" if len(zone_names) > 1 else ""
        return f"a period{of_zone} is missing next after {self.line_of(before)}", (
            int(self._entry_rows[before]),
            (self._times or [0])[0],
        )
