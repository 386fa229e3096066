"""Our own template and report. Their layout is known, so nothing is guessed and anything unknown is refused."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dispatchdesk.case.edits import usual_value
from dispatchdesk.case.fields import BY_PERIOD, CASE_FIELD, CASE_FIELDS, UNIT_FIELD, UNIT_FIELDS, Field, Kind
from dispatchdesk.case.model import MISSING, Case, Losses, Series, Unit
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import Cell, Fault, Rows, Sheet, refuse_oversized_case, text_of
from dispatchdesk.importers.sources.text import text_cell, tidied
from dispatchdesk.importers.sources.workbooks import Workbook
from dispatchdesk.importers.tables.table import Mapping, NumberReader, Table, View

_FLAGS = dict.fromkeys(("1", "yes", "true"), True) | dict.fromkeys(("0", "no", "false", "out"), False)
_FREE_TEXTS = ("name", "source", "currency")
_INPUTS = (layout.CASE_SHEET, layout.UNITS_SHEET, layout.LOAD_SHEET, layout.LOSSES_SHEET, layout.AVAILABILITY_SHEET)


def own_sheets(book: Workbook) -> dict[str, Rows] | None:
    """The input sheets, if the workbook carries our marker."""
    settings = tidied(book[layout.CASE_SHEET]()) if layout.CASE_SHEET in book else []
    if not any(row[:1] == [layout.MARKER] for row in settings):
        return None
    names = (*_INPUTS, *(title for title, *_ in layout.PAIR_SHEETS.values()))
    return {name: book[name]() for name in names if name in book}


def _is_heading_of(field: Field, text: str) -> bool:
    measure = re.escape(field.measure).replace("¤", ".*")
    return re.fullmatch(rf"{re.escape(field.label)}(?: ?\({measure}\))?", text, re.IGNORECASE | re.DOTALL) is not None


def _trimmed(text: str) -> str:
    return text_of(text_cell(text))


class _Sheet:
    def __init__(self, file: str, name: str, rows: Rows, options: ImportOptions, log: Log) -> None:
        self._stored, rows = rows, tidied(rows)
        used = [number for number, row in enumerate(rows) if any(cell is not None for cell in row)]
        self._sheet = Sheet(file, name, rows or [[None]])
        self.view = View(
            Table(self._sheet, used or [0], range(max(map(len, self._sheet.rows)))), Mapping("ignore", False, 1)
        )
        self.headers = [text_of(cell) for cell in self.view.table.cells[0]]
        self._options, self._log, self._readers = options, log, dict[int, NumberReader]()
        self.rows = range(len(self.view.body))
        log.place = self._sheet.title

    def refuse(self, row: int, column: int, complaint: str) -> None:
        self._log.problem(f"{self.view.where(row, column)} {complaint}.")

    def stored_text(self, row: int, column: int) -> str | None:
        """Letter for letter, because spaces, or what looks like an error or a formula, can be part of a name.

        Row −1 is the header. None if the cell holds anything but text.
        """
        if not self._stored or column >= self.view.width:
            return None
        down, across = self.view.position(row, column)
        cell = self._stored[down][across]
        return cell if isinstance(cell, str) else None

    def text(self, row: int, column: int) -> str | None:
        return self.stored_text(row, column) or self.value(row, column, Kind.TEXT)

    def heading(self, column: int) -> str:
        return self.stored_text(-1, column) or self.headers[column]

    def entry(self, row: int, column: int, field: Field) -> Any:
        return self.text(row, column) if field.key in _FREE_TEXTS else self.value(row, column, field.kind)

    def value(self, row: int, column: int, kind: Kind = Kind.NUMBER) -> Any:
        cell: Cell = self.view.body[row][column] if column < self.view.width else None
        if cell is None:
            return None
        if kind in (Kind.NUMBER, Kind.SERIES) or isinstance(cell, Fault):
            if column not in self._readers:
                self._readers[column] = self.view.number_reader(column, self._options, self._log)
            number = self._readers[column](row)
            return None if isinstance(cell, Fault) else number
        if kind is Kind.TEXT:
            return cell.isoformat() if isinstance(cell, date) else text_of(cell)
        if text_of(cell).lower() not in _FLAGS:
            self.refuse(row, column, "should say yes or no, or 1 or 0")
        return _FLAGS.get(text_of(cell).lower())

    def fields(self, known: Sequence[Field], start: int = 0) -> Iterator[tuple[int, Field]]:
        seen = set()
        for column in range(start, self.view.width):
            field = next((field for field in known if _is_heading_of(field, self.headers[column])), None)
            if field and field not in seen:
                seen.add(field)
                yield column, field
            else:
                self.refuse_column(column)

    def refuse_column(self, column: int) -> None:
        if any(cell is not None for cell in self.view.column(column)):
            self._log.problem(
                f"'{self.view.name(column)}' is not a column that this sheet can have, or is there twice."
            )


class _Reader:
    def __init__(self, file: str, sheets: dict[str, Rows], options: ImportOptions, log: Log) -> None:
        self._file, self._sheets, self._options, self._log = file, sheets, options, log
        self._units: list[Unit] = []
        self._positions: dict[str, int] = {}

    def _open(self, name: str) -> _Sheet:
        return _Sheet(self._file, name, self._sheets.get(name, []), self._options, self._log)

    def read(self) -> Case:
        case = self._load(self._settings())
        self._fleet(len(case.load))
        self._availability(len(case.load))
        for key, (title, *_) in layout.PAIR_SHEETS.items():
            self._pairs(key, self._open(title))
        return replace(case, units=tuple(self._units), losses=self._losses())

    def _settings(self) -> Case:
        sheet, case = self._open(layout.CASE_SHEET), Case()
        for row in sheet.rows:
            label = text_of(sheet.view.body[row][0])
            field = next((f for f in CASE_FIELDS if f.kind not in BY_PERIOD and _is_heading_of(f, label)), None)
            if field:
                case = field.set(case, sheet.entry(row, 1, field))
            elif label != layout.MARKER:
                sheet.refuse(row, 0, f"names the unknown setting '{label}'")
            elif (found := sheet.value(row, 1, Kind.TEXT)) != str(layout.FORMAT):
                self._log.fail(f"the workbook has format {found}, but this version reads format {layout.FORMAT}.")
        return case

    def _load(self, case: Case) -> Case:
        sheet = self._open(layout.LOAD_SHEET)
        for column, field in sheet.fields([CASE_FIELD["load"], CASE_FIELD["reserve"]], start=1):
            values = [sheet.value(row, column) for row in sheet.rows]
            # An empty column is left for another file to fill.
            if all(value is None for value in values):
                continue
            if field.key == "load" and None in values:
                sheet.refuse(values.index(None), column, "has no value")
            case = field.set(case, tuple(value or 0.0 for value in values))
        return case

    def _fleet(self, periods: int) -> None:
        sheet = self._open(layout.UNITS_SHEET)
        # Before the availability is read, where a single cell stands for a whole series.
        refuse_oversized_case(len(sheet.rows), periods)
        columns = list(sheet.fields([field for field in UNIT_FIELDS if field.kind in (Kind.TEXT, Kind.NUMBER)]))
        for row in sheet.rows:
            unit = Unit("", MISSING, MISSING)
            for column, field in columns:
                if (value := sheet.entry(row, column, field)) is not None:
                    unit = field.set(unit, value)
            self._units.append(unit)
        # An exact name wins over one that was typed with stray spaces, and the first unit over a later namesake.
        last_to_first = list(enumerate(self._units))[::-1]
        self._positions = {_trimmed(unit.name): index for index, unit in last_to_first}
        self._positions |= {unit.name: index for index, unit in last_to_first}

    def _index_of(self, name: str) -> int | None:
        return self._positions.get(name, self._positions.get(_trimmed(name)))

    def _availability(self, periods: int) -> None:
        sheet = self._open(layout.AVAILABILITY_SHEET)
        listed = [sheet.value(row, 0) for row in sheet.rows]
        for row, period in enumerate(listed):
            if period not in range(1, periods + 1) if period != row + 1 or row >= periods else False:
                sheet.refuse(row, 0, f"should be the number of a period, from 1 to {periods}")
        self._log.stop_on_problems()
        for column in range(1, sheet.view.width):
            name, _, heading = sheet.heading(column).rpartition(": ")
            field = next((f for f in UNIT_FIELDS if f.kind in BY_PERIOD and _is_heading_of(f, _trimmed(heading))), None)
            if field is None or (index := self._index_of(name)) is None:
                sheet.refuse_column(column)
                continue
            given = {
                int(listed[row]) - 1: v for row in sheet.rows if (v := sheet.value(row, column, field.kind)) is not None
            }
            if given:
                usual = usual_value(self._units[index], field.key)
                self._units[index] = field.set(self._units[index], tuple(given.get(t, usual) for t in range(periods)))

    def _pairs(self, key: str, sheet: _Sheet) -> None:
        self._log.place = sheet.view.table.sheet.title
        for row in sheet.rows:
            index, pair = (
                self._index_of(sheet.text(row, 0) or ""),
                (sheet.value(row, 1), sheet.value(row, 2)),
            )
            if index is None or None in pair:
                sheet.refuse(row, 0, "should name a unit, and have two numbers beside it")
            else:
                self._units[index] = UNIT_FIELD[key].set(
                    self._units[index], (*(getattr(self._units[index], key) or ()), pair)
                )

    def _losses(self) -> Losses | None:
        sheet = self._open(layout.LOSSES_SHEET)
        columns = [
            column
            for column in range(1, sheet.view.width)
            if sheet.headers[column] or any(cell is not None for cell in sheet.view.column(column))
        ]
        rows = [(sheet.text(row, 0) or "", [sheet.value(row, column) for column in columns]) for row in sheet.rows]
        linear = _take_last(rows, layout.B0_LABEL)
        constant = next(iter(_take_last(rows, layout.B00_LABEL)), None)
        has_matrix = any(value is not None for _, values in rows for value in values)
        has_linear = any(value is not None for value in linear)
        if not has_matrix and not has_linear:
            return None if constant is None else Losses(B00=constant)
        column_order = self._order_of_fleet([sheet.heading(column) for column in columns])
        B = None
        if has_matrix:
            row_order = self._order_of_fleet([name for name, _ in rows])
            B = _mirrored([[rows[row][1][column] for column in column_order] for row in row_order])
        B0 = tuple(linear[column] or 0.0 for column in column_order) if has_linear else None
        return Losses(B, B0, constant)

    def _order_of_fleet(self, names: list[str]) -> list[int]:
        """Where each unit stands among the names."""
        places = {self._index_of(name): place for place, name in enumerate(names)}
        if None in places or not len(places) == len(names) == len(self._units):
            self._log.fail("its rows and its columns must each name every unit once, as the Units sheet does.")
        return [places[index] for index in range(len(self._units))]


def _take_last(rows: list[tuple[str, list[float | None]]], label: str) -> list[float | None]:
    """Removes the last row with this label. One above it belongs to a unit of that name."""
    labelled = [index for index, (name, _) in enumerate(rows) if _trimmed(name) == label]
    return rows.pop(labelled[-1])[1] if labelled else []


def _mirrored(matrix: list[list[float | None]]) -> tuple[Series, ...]:
    """One triangle is enough."""
    return tuple(
        tuple((matrix[j][i] if value is None else value) or 0.0 for j, value in enumerate(row))
        for i, row in enumerate(matrix)
    )


def read_own_workbook(file: str, sheets: dict[str, Rows], options: ImportOptions, log: Log) -> Case:
    case = _Reader(file, sheets, options, log).read()
    log.stop_on_problems()
    return case
