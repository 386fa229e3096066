"""A table on a sheet, what the user or a guess says it holds, and its cells read by column."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from dispatchdesk.files.numbers import decimal_mark_of, from_plain_text, is_ambiguous, parse_number, scaled
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import Cell, Fault, Rows, Share, Sheet, column_letters, text_of
from dispatchdesk.importers.tables.commitment_words import may_be_about_commitment
from dispatchdesk.importers.tables.prefixes import without_shared_prefix
from dispatchdesk.importers.tables.properties import pivoted
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.vocabulary import BLANKS, is_measure, power_measure, time_role, unit_role

TableKind = Literal["units", "load", "losses", "storage", "buses", "lines", "ignore"]
KIND_LABELS: dict[TableKind, str] = {
    "units": "Units",
    "storage": "Stores",
    "load": "Load or forecasts",
    "losses": "Loss coefficients",
    "buses": "Buses or their loads",
    "lines": "Lines",
    "ignore": "Nothing to import",
}
"""The kinds that the user can choose."""
_WITH_MEASURE = re.compile(r"(.*\d)\s*([kMG]Wh?(?:/h|/min)?)")


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    rows: Sequence[int]
    """The sheet's rows that belong to it, without the blank ones."""
    columns: Sequence[int]
    header_rows: int = 0
    titles: tuple[str, ...] = ()
    has_given_range: bool = False

    @cached_property
    def cells(self) -> Rows:
        rows, columns = self.sheet.rows, self.columns
        if columns[-1] == len(columns) - 1 and all(len(rows[row]) == len(columns) for row in self.rows):
            return [rows[row] for row in self.rows]
        return [[row[c] if c < len(row) else None for c in columns] for row in map(rows.__getitem__, self.rows)]

    @property
    def corners(self) -> str:
        first, last = column_letters(self.columns[0]), column_letters(self.columns[-1])
        return f"{first}{self.rows[0] + 1}:{last}{self.rows[-1] + 1}"

    @property
    def name(self) -> str:
        return f"{self.sheet.title}, {self.corners}"


@dataclass(frozen=True)
class Mapping:
    """How to read a table. Empty `roles` are guessed from the headers, the values and the options."""

    kind: TableKind
    transposed: bool = False
    header_rows: int = 0
    roles: tuple[str, ...] = ()


class View:
    """A table turned so that each record is a row, with its headers set apart."""

    def __init__(self, table: Table, mapping: Mapping) -> None:
        self.table, self.mapping = table, mapping
        self._transposed, self._skipped = mapping.transposed, mapping.header_rows
        cells = [list(row) for row in zip(*table.cells, strict=True)] if mapping.transposed else table.cells
        self.width, self.body = len(cells[0]), cells[mapping.header_rows :]
        self.headers = [_joined([row[column] for row in cells[: mapping.header_rows]]) for column in range(self.width)]
        self._origins: list[tuple[int, int]] = []
        self._pivot = pivoted(self.headers, self.body) if mapping.kind == "storage" and not mapping.transposed else None
        if self._pivot:
            self.headers, self.body, self.width = self._pivot.headers, self._pivot.body, len(self._pivot.headers)
        elif block := _repeated_block(self.headers, self.body):
            self._unfold(block)
        self.written_headers = self.headers
        self.unmatched: set[int] = set()
        """The rows that a joined table has nothing for."""
        if mapping.kind == "units":
            self.headers = without_shared_prefix(self.headers)

    @property
    def is_pivoted(self) -> bool:
        """Its columns are properties, each of which has rows of its own in the table."""
        return self._pivot is not None

    def source(self, column: int) -> tuple["View", int]:
        """Where a column comes from. That is another table only in a view that joins several."""
        return self, column

    def _unfold(self, block: int) -> None:
        """To save paper, a long table is printed in blocks side by side. They go below each other again."""
        self._origins = [
            (row, start)
            for start in range(0, self.width, block)
            for row, cells in enumerate(self.body)
            if not all(map(is_blank, cells[start : start + block]))
        ]
        self.body = [self.body[row][start : start + block] for row, start in self._origins]
        self.width, self.headers = block, self.headers[:block]

    def column(self, column: int) -> list[Cell]:
        return [row[column] for row in self.body]

    def sample(self, column: int) -> list[Cell]:
        """Filled cells from all over the column."""
        spread = self.body[:60] + self.body[60 :: max(len(self.body) // 140, 1)]
        return [row[column] for row in spread if not is_blank(row[column])]

    def position(self, row: int, column: int) -> tuple[int, int]:
        """On the sheet."""
        if self._pivot and row >= 0:
            row, column = self._pivot.origins.get((row, column), self._pivot.origins[row, 0])
        elif 0 <= row < len(self._origins):
            row, column = self._origins[row][0], self._origins[row][1] + column
        first, second = (column, row + self._skipped) if self._transposed else (row + self._skipped, column)
        return self.table.rows[first], self.table.columns[second]

    def line(self, row: int) -> str:
        down, across = self.position(row, 0)
        return f"column {column_letters(across)}" if self._transposed else f"row {down + 1}"

    def address(self, row: int, column: int) -> str:
        down, across = self.position(row, column)
        return f"{column_letters(across)}{down + 1}"

    def where(self, row: int, column: int) -> str:
        header = f", '{self.written_headers[column]}'" if self.headers[column] else ""
        line = f"row {self.position(row, column)[0] + 1}" if self._pivot else self.line(row)
        return f"cell {self.address(row, column)} ({line}{header})"

    def name(self, column: int) -> str:
        """The header, or else the place."""
        return self.written_headers[column] or self.place(column)

    def unique_name(self, column: int) -> str:
        """A header that comes twice cannot tell its columns apart."""
        return self.place(column) if self.written_headers.count(self.name(column)) > 1 else self.name(column)

    def is_borrowed(self, column: int) -> bool:
        return self.source(column)[0].table is not self.table

    def place(self, column: int) -> str:
        if self._pivot and column:
            first = next(row for row in range(len(self.body)) if (row, column) in self._pivot.origins)
            return f"row {self.position(first, column)[0] + 1}"
        return (
            f"row {self.table.rows[column] + 1}"
            if self._transposed
            else f"column {column_letters(self.table.columns[column])}"
        )

    def number_reader(self, column: int, options: ImportOptions, log: Log) -> "NumberReader":
        texts = [] if options.decimal else [without_measure(c) for c in self.column(column) if isinstance(c, str)]
        texts = [text.removesuffix("%") for text in texts]
        return NumberReader(self, column, self.decimal_mark(column, texts, options, log), log)

    def numbers(self, column: int) -> list[float]:
        """Of the sample, for guessing."""
        return [number for number in map(rough_number, self.sample(column)) if number is not None]

    @cached_property
    def _table_mark(self) -> str | None:
        return decimal_mark_of(cell for row in self.body[:2000] for cell in row if isinstance(cell, str))

    def decimal_mark(self, column: int, texts: list[str], options: ImportOptions, log: Log) -> str:
        """`texts` are the column's numbers, as they were typed."""
        if options.decimal:
            return "." if options.decimal == "point" else ","
        if mark := decimal_mark_of(texts):
            return mark
        doubtful = next((text for text in texts if ("." in text or "," in text) and is_ambiguous(text)), None)
        if doubtful is None:
            return "."
        # Commas between cells all but rule out decimal commas, and a lone point means what it mostly means.
        separator = self.table.sheet.separator
        mark = (
            self._table_mark
            or _mark_by_size(texts)
            or ("." if separator == "," or ("." in doubtful and separator != ";") else None)
        )
        if mark is None:
            log.ask(
                f"in '{self.name(column)}', is the mark in {doubtful} a decimal mark, or for thousands? Name the "
                "decimal mark.",
                "decimal",
                "point",
                "comma",
            )
        note = f"was read as {parse_number(doubtful, mark):g}. If that is wrong, name the decimal mark with --decimal."
        if (
            not self._table_mark
            and (separator != "," or "," in doubtful)
            and not any("--decimal" in old for old in log.notes)
        ):
            log.assume(f"{doubtful} in '{self.name(column)}' {note}")
        return mark


def is_timed(view: View) -> bool:
    """At a glance: whether it begins with a column of times."""
    has_stamps = bool(view.body) and any(read_stamp(cell) for cell in view.body[0][:2])
    first = [header for header in view.headers[:3] if not may_be_about_commitment(header)]
    return has_stamps or any(time_role(header) in ("time", "hour") for header in first)


def _repeated_block(headers: list[str], body: Rows) -> int | None:
    """The width of a group of columns that recurs, each time for other hours or other units."""
    if not headers[0] or headers[0] not in headers[2:]:
        return None
    block = headers.index(headers[0], 2)
    is_keyed = time_role(headers[0]) in ("hour", "time") or unit_role(headers[0]) in ("id", "name")
    if not is_keyed or headers != headers[:block] * (len(headers) // block):
        return None
    keys = [cell for row in body for cell in row[::block] if not is_blank(cell)]
    return block if keys and len(set(keys)) == len(keys) else None


def _mark_by_size(texts: list[str]) -> str | None:
    """Beside 955 and 990, 1,023 is a thousand and more; beside 1 and 2 it is not."""
    plain = [int(text) for text in texts[:5000] if text.isascii() and text.isdigit() and len(text) < 10 and int(text)]
    marked = [text for text in texts[:5000] if is_ambiguous(text)]
    if not plain or not marked:
        return None
    sign = "," if "," in marked[0] else "."
    smallest = min(abs(parse_number(text, sign) or 0) for text in marked)
    is_thousands = max(plain) < 1000 and min(plain) > 20 * smallest
    return ("." if sign == "," else ",") if is_thousands else None


def _joined(parts: list[Cell]) -> str:
    texts = list(dict.fromkeys(" ".join(from_plain_text(text_of(part)).split()) for part in parts if part is not None))
    return " ".join(
        f"({text})" if index and is_measure(text) and text[0] not in "([" else text for index, text in enumerate(texts)
    )


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and len(cell) < 5 and cell.lower() in BLANKS)


def without_measure(text: str) -> str:
    found = _WITH_MEASURE.fullmatch(text) if text[-1] in "Whn" else None
    return found[1] if found else text.removeprefix("'")


def rough_number(cell: Cell) -> float | None:
    """For guessing only: under whichever decimal mark works."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) else None
    text = without_measure(cell)
    value = _number_or_share(text, ".")
    return _number_or_share(text, ",") if value is None else value


def _number_or_share(text: str, mark: str) -> float | None:
    if not text.endswith("%"):
        return parse_number(text, mark)
    percent = parse_number(text[:-1], mark)
    return None if percent is None else Share(scaled(percent, 0.01))


class NumberReader:
    """The numbers of one column. A cell that holds anything else is logged as a problem."""

    def __init__(self, view: View, column: int, mark: str, log: Log) -> None:
        self._view, self._column, self.mark, self._log = view, column, mark, log
        self.holds_shares = any(isinstance(number, Share) for number in view.numbers(column))
        """Its cells show percentages, and are read as fractions of 1."""
        self.measure = view.headers[column] + " (%)" * (self.holds_shares and "%" not in view.headers[column])
        """The header, and any unit that was typed into the cells."""

    def __call__(self, row: int) -> float | None:
        value = self._read(row)
        if value and isinstance(value, Share) != self.holds_shares and not math.isnan(value):
            unlike = "is no percentage, unlike others in" if self.holds_shares else "is a percentage, unlike"
            self._log.problem(f"{self._view.where(row, self._column)} {unlike} its column.", (row, self._column))
        return None if value is None else float(value)

    def _read(self, row: int) -> float | None:
        cell = self._view.body[row][self._column]
        if isinstance(cell, float):
            return cell
        if is_blank(cell):
            return None
        if isinstance(cell, str):
            value = _number_or_share(cell, self.mark)
            if value is None and (value := parse_number(without_measure(cell), self.mark)) is not None:
                self._take_measure(row, cell)
            if value is not None:
                return value
        what = cell.text if isinstance(cell, Fault) else f"'{text_of(cell)[:40]}', which is not a number"
        self._log.problem(f"{self._view.where(row, self._column)} holds {what}.", (row, self._column))
        return float("nan")

    def _take_measure(self, row: int, cell: str) -> None:
        if found := _WITH_MEASURE.fullmatch(cell):
            if power_measure(self.measure) is None:
                self.measure += f" ({found[2]})"
            elif power_measure(self.measure) != power_measure(found[2]):
                self._log.problem(
                    f"{self._view.where(row, self._column)} is in {found[2]}, unlike its column.", (row, self._column)
                )
