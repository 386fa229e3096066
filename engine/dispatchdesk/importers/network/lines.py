"""Reading a table of lines."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from dispatchdesk.case.model import Line
from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.network.columns import NetworkColumns
from dispatchdesk.importers.network.impedances import ImpedanceReader, Rated
from dispatchdesk.importers.network.line_roles import settle_line_roles
from dispatchdesk.importers.network.measures import base_in, stated_base
from dispatchdesk.importers.network.naming import bus_name, ends_in, told_apart
from dispatchdesk.importers.network.quantities import is_apparent, kind_in, size_in
from dispatchdesk.importers.network.role_names import LIMITS, LINE_ROLES
from dispatchdesk.importers.network.states import is_out_of_service, say_what_was_passed_over
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.table import is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import PERCENT, TOTAL, folded, mentions

MOST_LINES = 200_000
_LEAST_TAP, _MOST_TAP = 0.5, 1.5
# The nominal voltages of a line's two ends may differ a little, as 220 and 225 kV do.
_SAME_LEVEL = 0.1
_STAND_IN_KV = 100.0
# Shares of a rating. A short overload can pass 1, and a derating below a half may be what is taken off.
_MOST_USABLE, _LEAST_DERATED = 2.0, 0.5
# A rating up to this is more likely in kA than in A.
_MOST_KILOAMPERES = 10.0
_OF_ALL_CIRCUITS = r"\btotal\b|combined|equivalent|(?:all|both) (?:circuits|lines)"
VoltageOf = Callable[[str], float | None]


@dataclass(frozen=True)
class LineTable:
    lines: list[Line]
    """Their buses are spelled as the table spells them."""
    has_no_scale: bool
    """Their reactances were ohms at no known voltage, and so hold only against each other."""
    lacks_base: bool
    """It has figures in per unit, and does not say of what."""


def read_line_table(
    table: ChosenTable, base_mva: float, voltage_of: VoltageOf, options: ImportOptions, log: Log
) -> LineTable:
    view = table.view
    if not 0 < len(view.body) <= MOST_LINES:
        log.fail(f"it has {len(view.body):,} lines, where 1 to {MOST_LINES:,} can be read.")
    roles = settle_line_roles(table, log)
    log.stop_on_problems()
    return _Reader(NetworkColumns(view, roles, options, log), base_mva, voltage_of).read()


class _Reader:
    def __init__(self, columns: NetworkColumns, base_mva: float, voltage_of: VoltageOf) -> None:
        self._columns, self._log, self._voltage_of = columns, columns.log, voltage_of
        self._base_mva, self._own_base = base_mva, stated_base(columns.view) or base_mva
        self._impedances, self._limit = ImpedanceReader(columns), columns.first_of(LIMITS)

    def read(self) -> LineTable:
        columns, log = self._columns, self._log
        ends = {row: self._ends(row) for row in self._rows()}
        log.stop_on_problems()
        knows_voltages = columns.has("kv") or any(self._voltage_of(bus) for pair in ends.values() for bus in pair)
        has_no_scale = self._impedances.is_in_ohms and not knows_voltages
        lines = [self._line(row, pair, has_no_scale=has_no_scale) for row, pair in ends.items()]
        log.stop_on_problems()
        if has_no_scale:
            self._take_as_one_level(lines)
        self._report(lines, list(ends))
        is_on_a_base = self._impedances.role in ("reactance", "reactance_percent") or self._limit == "limit_pu"
        has_base = columns.has("own_base") or stated_base(columns.view)
        return LineTable(lines, has_no_scale, lacks_base=is_on_a_base and not has_base)

    def _rows(self) -> list[int]:
        view, rows, skipped = self._columns.view, list[int](), list[str]()
        has_one_column_of_ends = self._columns.has("ends")
        for row, cells in enumerate(view.body):
            filled = {cell for cell in cells if not is_blank(cell)}
            names_a_line = has_one_column_of_ends and any(map(ends_in, filled))
            is_remark = len(filled) < 2 and not names_a_line and all(rough_number(cell) is None for cell in filled)
            has_both_ends = ends_in(self._columns.cell(row, "ends")) or self._columns.cell(row, "to_bus") is not None
            is_called_so = re.fullmatch(rf"(?:grand )?(?:{TOTAL})\W*", folded(text_of(cells[0])))
            is_total = bool(is_called_so) or (not has_both_ends and mentions(TOTAL, text_of(cells[0])))
            if is_remark or is_total:
                skipped.append(view.line(row))
            else:
                rows.append(row)
        self._log.note_some("left out as a remark or a total: {}.", skipped)
        return rows or self._log.fail("the table holds no lines.")

    def _ends(self, row: int) -> tuple[str, str]:
        columns = self._columns
        if columns.has("ends"):
            if (ends := ends_in(columns.cell(row, "ends"))) is None:
                columns.refuse(row, "ends", "should name two buses, as in 1-2. A spreadsheet may have made that a date")
            return ends or ("", "")
        start, end = columns.bus(row, "from_bus"), columns.bus(row, "to_bus")
        for role, bus in (("from_bus", start), ("to_bus", end)):
            if not bus:
                columns.refuse(row, role, "names no bus")
        return start, end

    def _line(self, row: int, ends: tuple[str, str], *, has_no_scale: bool) -> Line:
        columns = self._columns
        role_in_ohms = self._impedances.role if self._impedances.is_in_ohms else None
        kv = _STAND_IN_KV if has_no_scale else self._voltage(row, ends, needed_for=role_in_ohms)
        rating, tap, count = self._rating(row, ends), self._tap(row), columns.positive(row, "count") or 1.0
        limit = rating and scaled(rating, self._circuits(count, self._limit))
        rated = Rated(self._own_base, kv, limit and scaled(limit, 1 / self._circuits(count, self._impedances.role)))
        reactance, resistance, charging = self._impedances.read(row, rated)
        if has_no_scale or (resistance and math.isnan(resistance)):
            resistance = charging = None
        factor = self._base_mva / self._own_base / self._circuits(count, self._impedances.role)
        is_out = is_out_of_service(columns, row) or columns.number(row, "count") == 0
        if (shift := columns.number(row, "shift")) and kind_in(columns.header("shift")) == "radians":
            shift = math.degrees(shift)
        return Line(
            self._name(row, ends),
            *ends,
            scaled(reactance, factor * (tap or 1)),
            limit and scaled(limit, self._usable_share(row)),
            shift=shift or None,
            online=False if is_out else None,
            resistance=resistance and scaled(resistance, factor),
            charging=charging and scaled(charging, 1 / factor),
            tap=tap,
        )

    def _circuits(self, count: float, role: str | None) -> float:
        """How many times that column's figure counts."""
        return 1.0 if mentions(_OF_ALL_CIRCUITS, self._columns.header(role or "")) else count

    def _usable_share(self, row: int) -> float:
        columns, role = self._columns, "limit_share"
        if (share := columns.number(row, role)) is None:
            return 1.0
        if mentions(PERCENT, columns.header(role)) and not columns.shows_percentages(role):
            share /= 100
        if not 0 < share <= _MOST_USABLE:
            columns.refuse(row, role, "should hold the share of the rating that may be used, such as 0.9 or 90%")
        elif share < _LEAST_DERATED and mentions("derat", columns.header(role)):
            problem = "may be the share of the rating that is left or the share that is lost"
            columns.refuse(row, role, f"{problem}. Put the derated limits in the table, and leave this column out")
        return share

    def _name(self, row: int, ends: tuple[str, str]) -> str:
        name, circuit = (bus_name(self._columns.cell(row, role)).strip("' ") for role in ("name", "circuit"))
        return name or "-".join(ends) + f" ({circuit})" * (circuit.lstrip("0") not in ("", "1"))

    def _voltage(self, row: int, ends: tuple[str, str], needed_for: str | None) -> float | None:
        columns = self._columns
        if not needed_for and columns.has("kv") and rough_number(columns.cell(row, "kv")) is None:
            return None
        if own := columns.kilovolts(row):
            return own
        start, end = map(self._voltage_of, ends)
        if start and end and abs(start / end - 1) > _SAME_LEVEL:
            problem = f"joins {start:g} kV to {end:g} kV, so it is not known at which its figure holds"
        elif not (start or end):
            problem = "needs the voltage of the line or of its buses, in kV"
        else:
            return start or end
        if needed_for:
            columns.refuse(row, needed_for, f"{problem}. Give the table a column of kV")
        return None

    def _rating(self, row: int, ends: tuple[str, str]) -> float | None:
        columns, role = self._columns, self._limit
        if not role or mentions(r"^(?:inf\w*|∞|unlimited|no limit)$", text_of(columns.cell(row, role))):
            return None
        if (value := columns.positive(row, role)) is None:
            return None
        header = columns.header(role)
        if role == "limit_amperes":
            if not (size := size_in(header, "current")) and value <= _MOST_KILOAMPERES:
                columns.refuse(row, role, "is small for amperes. Put (A) or (kA) in the header")
            return scaled(math.sqrt(3) * value * (size or 1e-3), self._voltage(row, ends, role) or math.nan)
        if role == "limit_pu":
            is_percent = kind_in(header) == "percent" and not columns.shows_percentages(role)
            base = base_in(header) or self._impedances.own_base(row) or self._own_base
            return scaled(value, base * (0.01 if is_percent else 1.0))
        return scaled(value, columns.power_size(row, role))

    def _tap(self, row: int) -> float | None:
        columns = self._columns
        tap = columns.number(row, "tap")
        if tap and kind_in(columns.header("tap")) == "percent" and not columns.shows_percentages("tap"):
            tap = scaled(tap, 0.01)
        if tap and (tap < _LEAST_TAP or tap > _MOST_TAP):
            columns.refuse(
                row, "tap", "should hold a ratio near 1, or 100%, and not a position, a step or two voltages"
            )
        return None if tap in (0, 1) else tap

    def _take_as_one_level(self, lines: list[Line]) -> None:
        if any(line.tap or line.shift for line in lines):
            self._log.fail("it has ohms and transformers, but no voltages. Give the lines or the buses a column of kV.")
        self._log.assume(
            "its reactances are in ohms and no voltage is given, so all lines were taken to have the same. If they do "
            "not, the flows are wrong: give the lines or the buses a column of kV."
        )

    def _report(self, lines: list[Line], rows: list[int]) -> None:
        columns, log = self._columns, self._log
        if not self._limit:
            log.assume("it gives no ratings, so its lines have no limits.")
        else:
            named = zip(told_apart(line.name for line in lines), lines, rows, strict=True)
            is_zero = {name: self._is_rated_zero(row) for name, line, row in named if line.limit is None}
            log.assume_some("a rating of 0 was taken as no limit: {}.", [name for name in is_zero if is_zero[name]])
            log.assume_some("without a rating, and so with no limit: {}.", [n for n in is_zero if not is_zero[n]])
            if (
                self._limit == "limit_amperes"
                or is_apparent(columns.header(self._limit))
                or mentions("^s nom", columns.header(self._limit))
            ):
                log.note(f"'{columns.header(self._limit)}' was taken as MW at a power factor of 1.")
        if columns.has("limit_share") and any(self._usable_share(row) != 1 for row in rows):
            log.note(f"each rating was multiplied by its '{columns.header('limit_share')}'.")
        if stated_base(columns.view):
            say = log.note if stated_base(columns.view, must_be_called_so=True) else log.assume
            say(f"the base of its figures in per unit was read as {self._own_base:g} MVA.")
        self._report_impedances(rows)
        if columns.has("count") and any((columns.number(row, "count") or 1) != 1 for row in rows):
            has_totals = any(mentions(_OF_ALL_CIRCUITS, header) for header in columns.view.headers)
            but = ", unless their header says otherwise" * has_totals
            log.assume(f"each row's figures were taken as those of one of its '{columns.header('count')}'{but}.")
        log.assume_some("in more than one row, and taken as parallel lines: {}.", self._repeated(lines))
        say_what_was_passed_over(columns, rows, LINE_ROLES)
        columns.say_what_is_unused(LINE_ROLES)

    def _report_impedances(self, rows: list[int]) -> None:
        columns, impedances = self._columns, self._impedances
        if "_own" in impedances.role:
            return
        if columns.has("own_base") and not impedances.is_in_ohms:
            baseless = [columns.view.line(row) for row in rows if not impedances.own_base(row)]
            self._log.assume_some(f"without a base, and taken as on {self._own_base:g} MVA: {{}}.", baseless)
        if impedances.lacks_resistance:
            self._log.assume(f"with no resistance, '{columns.header(impedances.role)}' was taken as all reactance.")

    def _repeated(self, lines: list[Line]) -> list[str]:
        """Such rows may be one line in two seasons, or in its two directions."""
        live = [line for line in lines if line.online is not False]
        ends = {(line.from_bus, line.to_bus) for line in live}
        are_all_both_ways = all((end, start) in ends for start, end in ends)
        is_labelled = self._columns.has("circuit") or self._columns.has("name")
        by_name = is_labelled and not are_all_both_ways
        keys = [line.name if by_name else "-".join(sorted((line.from_bus, line.to_bus))) for line in live]
        return [key for key, uses in Counter(keys).items() if uses > 1]

    def _is_rated_zero(self, row: int) -> bool:
        return rough_number(self._columns.cell(row, self._limit or "")) == 0
