"""One sheet of our own workbook: its headings, and its cells as the field table wants them."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from typing import Any

from dispatchdesk.case.fields import Field, Kind
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.numbers import parse_number, scaled
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import Cell, Fault, Rows, Share, Sheet, text_of
from dispatchdesk.importers.sources.text import text_cell, tidied
from dispatchdesk.importers.tables.summaries import total_rows
from dispatchdesk.importers.tables.table import Mapping, NumberReader, Table, View, without_measure
from dispatchdesk.importers.tables.vocabulary import SUMMARY, TOTAL, mentions

_FLAGS = dict.fromkeys(("1", "yes", "true"), True) | dict.fromkeys(("0", "no", "false", "out"), False)
_SIZES = ("p_max", "charge_max", "discharge_max", "energy_max")
_FREE_TEXTS = ("name", "source", "currency", "group", "emission_unit", "fuel", "measure", "unit", "note")
_BUS_NAMES = ("bus", "from_bus", "to_bus")


def is_heading_of(field: Field, text: str) -> bool:
    measure = re.escape(field.measure).replace("¤", ".*")
    return re.fullmatch(rf"{re.escape(field.label)}(?: ?\({measure}\))?", text, re.IGNORECASE | re.DOTALL) is not None


def trimmed(text: str) -> str:
    return text_of(text_cell(text))


def _is_percentage(cell: Cell) -> bool:
    """Where a field is no share, 80% must pass neither for 0.8 MW nor for 80 MW. 0% is 0 either way."""
    return bool(cell) if isinstance(cell, Share) else isinstance(cell, str) and ("%" in cell or "％" in cell)


def _day_alone(cell: Cell) -> str | None:
    """A spreadsheet stores a day and the midnight that begins it alike."""
    if not isinstance(cell, date) or (isinstance(cell, datetime) and cell.time() != time()):
        return None
    return cell.isoformat()[:10]


def _multiple_in(cell: Cell) -> str | None:
    """Such as the kWh of 500 kWh. All our figures are in MW and MWh, also where their heading does not say so."""
    measure = cell.removeprefix(without_measure(cell)).strip() if isinstance(cell, str) else ""
    return measure if measure.startswith(("kW", "GW")) else None


class Names:
    """An exact name wins over one that was typed with stray spaces, and the first owner over a later namesake."""

    def __init__(self, owners: Sequence[layout.HasSeries]) -> None:
        last_to_first = list(enumerate(owners))[::-1]
        self._positions = {trimmed(owner.name): index for index, owner in last_to_first}
        self._positions |= {owner.name: index for index, owner in last_to_first}

    def index_of(self, name: str) -> int | None:
        return self._positions.get(name, self._positions.get(trimmed(name)))


class OwnSheet:
    def __init__(self, file: str, name: str, rows: Rows, options: ImportOptions, log: Log) -> None:
        self._stored, rows = rows, tidied(rows)
        used = [number for number, row in enumerate(rows) if any(cell is not None for cell in row)]
        self._sheet = Sheet(file, name, rows or [[None]])
        self.view = View(
            Table(self._sheet, used or [0], range(max(map(len, self._sheet.rows)))), Mapping("ignore", False, 1)
        )
        self.headers = [text_of(cell) for cell in self.view.table.cells[0]]
        self._options, self._log, self._readers = options, log, dict[int, NumberReader]()
        self.rows: Sequence[int] = range(len(self.view.body))
        self.has_percentages = False
        """Among the shares that were read."""
        self.name_in_problems()

    def name_in_problems(self) -> None:
        self._log.place = self._sheet.title

    def leave_out_totals(self, columns: Sequence[tuple[int, Field]]) -> None:
        """Of units or stores. Any name may be real, so the row must also add up, and lack what all others have."""
        name, body = next((column for column, field in columns if field.key == "name"), None), self.view.body
        names = {} if name is None else {row: text_of(body[row][name]) for row in self.rows}
        if not (named := [row for row, text in names.items() if mentions(TOTAL, text)]):
            return
        sums = total_rows(self.view, names, [column for column, field in columns if field.key in _SIZES])
        others = names.keys() - named
        filled = [column for column, _ in columns if others and all(body[row][column] is not None for row in others)]
        bare = {row for row in named if any(body[row][column] is None for column in filled)}
        self._leave_out(bare & sums)
        doubtful = [f"'{names[row]}'" for row in named if (row in bare) != (row in sums)]
        self._log.note_some("read like any other row: {}. If it is a total, delete it.", doubtful)

    def leave_out_summaries_of_periods(self) -> None:
        labels = enumerate(self.view.column(0))
        self._leave_out({row for row, label in labels if isinstance(label, str) and mentions(SUMMARY, label)})

    def _leave_out(self, rows: set[int]) -> None:
        self._log.note_some("left out, as it sums up other rows: {}.", [self.view.line(row) for row in sorted(rows)])
        self.rows = [row for row in self.rows if row not in rows]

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
        if (field.is_share or field is layout.LOAD_SHARE) and (share := self._share(row, column)) is not None:
            return share
        if field.key == "end" and (day := _day_alone(self.view.body[row][column])):
            unclear = f"{self.view.where(row, column)} holds a date alone or its first midnight, which are stored alike"
            self._log.assume(f"{unclear}. All of {day} is included; to end as it begins, type 23:59 of the day before.")
            return day
        is_free = field.key in (*_FREE_TEXTS, *_BUS_NAMES)
        return self.text(row, column) if is_free else self.value(row, column, field.kind)

    def _share(self, row: int, column: int) -> float | None:
        """0.9 and 90% may stand in one column. None where the cell holds neither."""
        cell = self.view.body[row][column]
        self.has_percentages |= _is_percentage(cell)
        if not isinstance(cell, str):
            return float(cell) if isinstance(cell, float) else None
        number = parse_number(cell.removesuffix("%").removesuffix("％"), self._reader(column).mark)
        return scaled(number, 0.01) if number is not None and _is_percentage(cell) else number

    def _reader(self, column: int) -> NumberReader:
        if column not in self._readers:
            self._readers[column] = self.view.number_reader(column, self._options, self._log)
            # Percentages are dealt with here, cell by cell.
            self._readers[column].holds_shares = False
        return self._readers[column]

    def points_elsewhere(self, row: int, column: int, field: Field) -> bool:
        return (self.stored_text(row, column) or "").strip().lower() == layout.POINTERS.get(field.kind)

    def refuse_disagreement(self, row: int, column: int, field: Field, name: str, is_given_there: bool) -> None:
        """Of a cell whose owner may have several values on another sheet. Neither of the two wins."""
        other, points = f"the sheet '{layout.sheet_for_several(field)}'", self.points_elsewhere(row, column, field)
        if is_given_there and not points and self.view.body[row][column] is not None:
            self.refuse(row, column, f"has a value, but {other} has some for {name} too. Empty one of the two")
        elif points and not is_given_there:
            self.refuse(row, column, f"says '{layout.POINTERS[field.kind]}', but {other} has none for {name}")

    def value(self, row: int, column: int, kind: Kind = Kind.NUMBER) -> Any:
        cell: Cell = self.view.body[row][column] if column < self.view.width else None
        if cell is None:
            return None
        is_figure = kind in (Kind.NUMBER, Kind.SERIES, Kind.STEPS, Kind.PROFILE)
        if is_figure and isinstance(cell, str):
            if (kept := layout.bad_cell_from_text(self.stored_text(row, column) or cell)) is not None:
                return kept
            if multiple := _multiple_in(cell):
                self.refuse(row, column, f"is in {multiple}. Give a plain number, in M{multiple[1:]}")
                return math.nan
        if is_figure and _is_percentage(cell):
            plainly = "Type a plain number, in a cell that is not formatted as a percentage"
            self.refuse(row, column, f"shows {text_of(cell)[:40]}, but this is no share of anything. {plainly}")
            return math.nan
        if is_figure or isinstance(cell, Fault):
            number = self._reader(column)(row)
            return number if is_figure else None
        if kind is Kind.TEXT:
            return cell.isoformat() if isinstance(cell, date) else text_of(cell)
        if text_of(cell).lower() not in _FLAGS:
            self.refuse(row, column, "should say yes or no, or 1 or 0")
        return _FLAGS.get(text_of(cell).lower())

    def fields(self, known: Sequence[Field], start: int = 0) -> Iterator[tuple[int, Field]]:
        seen = set()
        for column in range(start, self.view.width):
            field = next((field for field in known if is_heading_of(field, self.headers[column])), None)
            if field and field not in seen:
                seen.add(field)
                yield column, field
            else:
                self.refuse_column(column)

    def refuse_column(self, column: int, advice: str = "") -> None:
        if any(cell is not None for cell in self.view.column(column)):
            self._log.problem(
                f"'{self.view.name(column)}' is not a column that this sheet can have, or is there twice.{advice}"
            )
