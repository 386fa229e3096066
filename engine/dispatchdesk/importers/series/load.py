"""Reading a load table into an even series of MW."""

import re
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.wording import amount, counted
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.choice import refuse_total_with_parts
from dispatchdesk.importers.series.megawatts import LoadSeries, from_blocks, measure_hints, megawatt_factor
from dispatchdesk.importers.series.roles import TIME_ROLES, hour_columns
from dispatchdesk.importers.series.timeline import HOUR, Timeline, build_timeline, moment
from dispatchdesk.importers.series.times import TimeReader
from dispatchdesk.importers.series.totals import subtotals_among, total_among
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.stamps import DAY, read_stamp
from dispatchdesk.importers.tables.table import View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions

ALL_ZONES = "all"
_MOST_GAPS_NAMED = 20


def read_load(view: View, roles: list[str], options: ImportOptions, log: Log) -> LoadSeries:
    return _Reader(view, roles, options, log).read()


class _Reader:
    """An entry is one row's values, or in a day-by-hour grid one cell's."""

    def __init__(self, view: View, roles: list[str], options: ImportOptions, log: Log) -> None:
        self._view, self._roles, self._options, self._log = view, roles, options, log
        self._is_grid = "hour_of_day" in roles
        self._loads = [c for c, role in enumerate(roles) if role == ("hour_of_day" if self._is_grid else "load")]
        self._times = [column for column, role in enumerate(roles) if role in TIME_ROLES]
        self._value_columns = self._loads + (
            [roles.index("reserve")] if "reserve" in roles and not self._is_grid else []
        )
        self._entry_rows = self._entry_columns = np.zeros(0, dtype=np.intp)
        self._remarks: list[str] = []

    def read(self) -> LoadSeries:
        view, options, log = self._view, self._options, self._log
        if not self._loads:
            log.fail("no column is marked as the load.")
        if len(self._loads) > 1 and not self._is_grid:
            refuse_total_with_parts(view, self._loads, log)
        rows = self._data_rows()
        readers = [view.number_reader(column, options, log) for column in self._value_columns]
        values = np.array([[read(row) for row in rows] for read in readers], dtype=float).T
        log.stop_on_problems()
        if (np.abs(values) > 1e15).any():
            row, column = np.argwhere(np.abs(values) > 1e15)[0].tolist()
            log.fail(f"{view.where(rows[row], self._value_columns[column])} is too large to be a load.")
        rows, values = self._without_unlabelled_total(rows, values)
        times = TimeReader(view, self._roles, rows, options, log).read()
        zone_names, zones = self._zones(rows)
        seconds, offsets, self._entry_rows = times.seconds, times.offsets, np.array(rows)
        if self._is_grid:
            seconds, zones, values = self._unpivot(seconds, zones, values)
            offsets, times.ends_period = None, bool((seconds - times.seconds.min()).min() > 0)
        elif not self._times:
            seconds = self._with_blank_rows(seconds, times.usual_step or HOUR)

        usual_step = round(options.period_minutes * 60) if options.period_minutes else times.usual_step
        line = build_timeline(seconds, offsets, zones, values, usual_step, self._line_of, log)
        if options.period_minutes and usual_step != line.step:
            log.fail(f"its times lie {amount(line.step / 60)} minutes apart, not {amount(options.period_minutes)}.")
        if times.ends_period is None:
            times.ends_period = bool(line.clock[0] % DAY == line.step and line.clock[-1] % DAY == 0)
        line = replace(line, clock=line.clock - line.step * times.ends_period)
        line = self._chosen_zones(line, zone_names, values)
        if (options.first_day or options.last_day) and not times.is_dated:
            log.fail("it has no dates, so a range of days cannot be picked.")
        line, table = self._filled(
            line, np.where(line.entries[..., None] < 0, np.nan, values[line.entries]), zone_names
        )

        durations = self._durations(line) if "duration" in self._roles else None
        hints, step = measure_hints(view, self._roles, self._remarks), line.step if durations is None else durations
        by_column = table.sum(axis=1)
        for index, reader in enumerate(readers[:1] if self._is_grid else readers):
            by_column[:, index] *= megawatt_factor(reader.measure, hints, step, options, log)
        parts = 1 if self._is_grid else len(self._loads)
        load, reserve = by_column[:, :parts].sum(axis=1), by_column[:, parts] if by_column.shape[1] > parts else None
        self._note_placeholders(load, line)
        if durations is not None:
            return from_blocks(load, reserve, durations, log)
        is_timed = bool(self._times or self._is_grid or options.period_minutes)
        start = moment(line.clock[0]) if times.is_dated else None
        return LoadSeries(load, reserve, line.step if is_timed else None, start)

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

    def _note_placeholders(self, load: Array, line: Timeline) -> None:
        """Exports often write 0 or -999 for a missing value. It may also be true, so it is only pointed out."""
        entries = line.entries.max(axis=1)[load <= 0]
        self._log.note_some(
            "the load is zero or negative in {}. If that stands for a missing value, empty the cell.",
            [self._line_of(entry) for entry in entries[entries >= 0].tolist()],
        )

    def _line_of(self, entry: int) -> str:
        row = int(self._entry_rows[entry])
        return (
            f"cell {self._view.address(row, int(self._entry_columns[entry]))}"
            if self._is_grid
            else self._view.line(row)
        )

    def _data_rows(self) -> list[int]:
        """Without totals, and without lines of text below the table or between timed rows."""
        view, rows, skipped = self._view, [], []
        labels = self._times or [c for c in range(view.width) if self._roles[c] != "zone"]
        last_number = next(
            (
                r
                for r in reversed(range(len(view.body)))
                if any(rough_number(view.body[r][c]) is not None for c in self._loads)
            ),
            -1,
        )
        for row, cells in enumerate(view.body):
            texts = [
                cell
                for cell in (cells[0], *(cells[c] for c in labels[:3]))
                if isinstance(cell, str) and not cell[0].isdigit()
            ]
            texts = [text for text in texts if not (self._roles[0] == "zone" and text is cells[0])]
            if texts and not any(read_stamp(cells[c]) or rough_number(cells[c]) is not None for c in self._times):
                has_load = any(not is_blank(cells[c]) and cells[c] != texts[0] for c in self._loads)
                is_text = not has_load and rough_number(texts[0]) is None and not is_blank(texts[0])
                is_summary = any(mentions(vocabulary.SUMMARY, text) for text in texts) and len(view.body) > 1
                if is_summary or (is_text and (self._times or (row > last_number and len(texts[0]) > 8))):
                    skipped.append(row)
                    # A summary such as "Total (GWh)" has a unit of its own.
                    self._remarks += [] if is_summary else [text for text in texts if not re.search(r"\d", text)]
                    continue
            rows.append(row)
        self._log.note_some("{} held a total or a remark, and no load.", [view.line(row) for row in skipped])
        if not rows:
            self._log.fail("the table has no rows of load.")
        return rows

    def _without_unlabelled_total(self, rows: list[int], values: Array) -> tuple[list[int], Array]:
        untimed = all(self._view.body[rows[-1]][column] is None for column in self._times)
        if (
            untimed
            and len(rows) > (2 if self._times else 3)
            and np.allclose(values[-1], np.nansum(values[:-1], axis=0), rtol=1e-4)
            and values[-1].all()
        ):
            self._log.note(f"{self._view.line(rows[-1])} is the total of the rows above it, and was left out.")
            return rows[:-1], values[:-1]
        return rows, values

    def _zones(self, rows: list[int]) -> tuple[list[str], Indices]:
        if "zone" not in self._roles:
            return [""], np.zeros(len(rows), dtype=np.intp)
        column = self._roles.index("zone")
        labels = [text_of(self._view.body[row][column]) for row in rows]
        # A zone that is spelled in two ways would be two, each with gaps that could be filled and then summed.
        spellings: dict[str, str] = {}
        name_of = {label: spellings.setdefault(vocabulary.folded(label), label) for label in dict.fromkeys(labels)}
        numbers = {name: number for number, name in enumerate(spellings.values())}
        return list(numbers), np.array([numbers[name_of[label]] for label in labels], dtype=np.intp)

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
            span = f"{moment(line.clock[0]):%Y-%m-%d} to {moment(line.clock[-1]):%Y-%m-%d}"
            self._log.fail(f"its load runs from {span}, outside the chosen days.")
        return inside

    def _chosen_zones(self, line: Timeline, names: list[str], values: Array) -> Timeline:
        """Narrows `names` too."""
        wanted, log = self._options.zone, self._log
        if len(names) == 1:
            return line
        series = np.where(line.entries < 0, np.nan, values[line.entries, 0])
        total = total_among(series, names)
        header = self._view.name(self._roles.index("zone"))
        are_series = any(
            mentions(f"{vocabulary.FORECAST}|{vocabulary.ACTUAL}|{vocabulary.NOT_LOAD}", name) for name in names
        )
        if wanted in names:
            chosen = names.index(wanted)
        elif wanted not in (None, ALL_ZONES) or (
            not wanted and (are_series or (total is None and not mentions(vocabulary.ZONE, header)))
        ):
            log.ask(
                f"each time has a row for each '{header}'. Which is the load, or is it all of them summed?",
                "zone",
                *names,
                ALL_ZONES,
            )
        elif total is None:
            subtotals = subtotals_among(series)
            log.note_some("left out as totals of other zones: {}.", [names[zone] for zone in subtotals])
            parts = [zone for zone in range(len(names)) if zone not in subtotals]
            names[:] = [names[zone] for zone in parts]
            log.note_some("the load is the sum of the zones {}.", names)
            return replace(line, entries=line.entries[:, parts])
        else:
            chosen = total
            log.note(f"the load is that of '{names[total]}', the total of the other zones.")
        names[:] = [names[chosen]]
        return replace(line, entries=line.entries[:, [chosen]])

    def _filled(self, line: Timeline, table: Array, zone_names: list[str]) -> tuple[Timeline, Array]:
        """`table` is periods × zones × columns."""
        log, loads = self._log, slice(0, 1 if self._is_grid else len(self._loads))
        filled = np.flatnonzero(~np.isnan(table[:, :, loads]).all(axis=(1, 2)))
        if not len(filled):
            log.fail("the load column is empty.")
        for count, end, period in ((filled[0], "start", 0), (len(table) - 1 - filled[-1], "end", filled[-1] + 1)):
            if count:
                since = f", from {self._line_of(entry)}," if (entry := int(line.entries[period].max())) >= 0 else ""
                log.note(f"{counted(count, 'period')} at the {end}{since} had no load yet, and were dropped.")
        kept = slice(filled[0], filled[-1] + 1)
        line, table = replace(line, clock=line.clock[kept], entries=line.entries[kept]), table[kept]
        missing = np.isnan(table)
        inside = self._in_chosen_days(line)
        gaps = missing.any(axis=(1, 2)) & inside
        starts = np.flatnonzero(gaps & ~np.append(False, gaps[:-1])).tolist()
        places = [self._gap(line, missing, period, zone_names) for period in starts[:_MOST_GAPS_NAMED]]
        if starts and (not self._options.fill_gaps or missing.all(axis=0).any()):
            for text, cell in places:
                log.problem(f"{text}. Mend the gap, or have it interpolated with --fill-gaps.", cell)
            log.stop_on_problems()
        log.note_some(
            f"{counted(int(gaps.sum()), 'period')} had to be interpolated: {{}}.", [text for text, _ in places]
        )
        for zone, column in np.argwhere(missing.any(axis=0)).tolist():
            known = np.flatnonzero(~missing[:, zone, column])
            table[:, zone, column] = np.interp(np.arange(len(table)), known, table[known, zone, column])
        return replace(line, clock=line.clock[inside], entries=line.entries[inside]), table[inside]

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
        return f"a period{of_zone} is missing next after {self._line_of(before)}", (
            int(self._entry_rows[before]),
            (self._times or [0])[0],
        )
