"""What python-calamine does not tell: errors and uncalculated formulas, which it reads as blanks; merged cells; and how
far a sheet reaches, which must be known first because it allocates the whole rectangle."""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from dispatchdesk.case.findings import CaseError
from dispatchdesk.files.cell_text import ESCAPED_SURROGATE, unescaped
from dispatchdesk.files.workbook_format import MOST_COLUMNS, MOST_ROWS
from dispatchdesk.importers.sources.cells import MOST_CELLS, UNCALCULATED, Fault, refuse_above

Attributes = dict[str, str]
_ROWS = "or more rows on one sheet"
_ROW_END = b"</row>"


@dataclass
class Scan:
    faults: dict[tuple[int, int], Fault] = field(default_factory=dict)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """Those with half a surrogate pair, which python-calamine would replace."""
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """First row and column, then last row and column."""
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        if row >= self.rows or column >= self.columns:
            # Of an ods sheet, python-calamine would silently drop the rest.
            refuse_above(row + 1, MOST_ROWS, _ROWS)
            refuse_above(column + 1, MOST_COLUMNS, "or more columns on one sheet")
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            refuse_above(self.rows * self.columns, MOST_CELLS, "cells between A1 and the last one in use")


def _parse(
    archive: zipfile.ZipFile,
    member: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_doctype(*_: object) -> None:
        raise CaseError("It declares a document type, which no workbook does.")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.buffer_text = True
    with archive.open(member) as stream:
        parser.ParseFile(stream)


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def xlsx_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's name, with the member of the archive that holds it."""
    targets: dict[str, str] = {}
    members: dict[str, str] = {}

    def on_relation(_: str, attributes: Attributes) -> None:
        if attributes.get("Type", "").endswith("/worksheet"):
            targets[attributes["Id"]] = posixpath.normpath(posixpath.join("/xl", attributes["Target"])).lstrip("/")

    def on_sheet(name: str, attributes: Attributes) -> None:
        relation = next((value for key, value in attributes.items() if key.endswith(":id")), "")
        if _local(name) == "sheet" and relation in targets:
            members[attributes["name"]] = targets[relation]

    _parse(archive, "xl/_rels/workbook.xml.rels", on_relation)
    _parse(archive, "xl/workbook.xml", on_sheet)
    return members


def count_xlsx_cells(archive: zipfile.ZipFile, members: list[str]) -> None:
    """A quick count, so that an oversized sheet is refused before the slow scan."""
    count = 0
    for member in members:
        rows, rest = 0, b""
        with archive.open(member) as stream:
            while chunk := stream.read(1 << 22):
                count += chunk.count(b"c>")
                refuse_above(count, MOST_CELLS, "or more cells")
                rows += (rest + chunk).count(_ROW_END)
                rest = chunk[1 - len(_ROW_END) :]
                refuse_above(rows, MOST_ROWS, _ROWS)


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


class _XlsxSheet:
    def __init__(self) -> None:
        self.scan = Scan()
        self._row = self._column = -1
        self._type = self._value = self._inside = ""
        self._has_formula = self._has_value = False

    def start(self, name: str, attributes: Attributes) -> None:
        self._inside = name = _local(name)
        if name == "c":
            self._row, self._column = _position(attributes["r"]) if "r" in attributes else (self._row, self._column + 1)
            self._type, self._value, self._has_formula, self._has_value = attributes.get("t", "n"), "", False, False
        elif name in ("v", "is", "f"):
            self._has_formula |= name == "f"
            self._has_value |= name != "f"
            self.scan.reach(self._row, self._column)
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif name == "mergeCell" and re.fullmatch(r"[A-Z]+\d+:[A-Z]+\d+", attributes.get("ref", "")):
            first, last = attributes["ref"].split(":")
            self.scan.merged.append((*_position(first), *_position(last)))

    def text(self, text: str) -> None:
        if self._inside in ("v", "t"):
            self._value += text

    def end(self, name: str) -> None:
        self._inside = ""
        if self._type == "inlineStr" and _local(name) == "is" and ESCAPED_SURROGATE.search(self._value):
            self.scan.texts[self._row, self._column] = unescaped(self._value)
        if (self._has_formula or self._type == "e") and _local(name) == "c":
            if self._type == "e":
                self.scan.faults[self._row, self._column] = Fault(f"the error {self._value}")
            elif not self._value and not (self._has_value and self._type in ("str", "inlineStr")):
                self.scan.faults[self._row, self._column] = UNCALCULATED


def scan_xlsx(archive: zipfile.ZipFile, member: str) -> Scan:
    sheet = _XlsxSheet()
    _parse(archive, member, sheet.start, sheet.end, sheet.text)
    return sheet.scan


class _OdsBook:
    def __init__(self) -> None:
        self.scans: dict[str, Scan] = {}
        self._scan = Scan()
        self._row = self._column = 0
        self._rows = self._columns = 1
        self._cell: Attributes | None = None
        self._text: str | None = None

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "table:table":
            self._scan, self._row = self.scans.setdefault(attributes.get("table:name", ""), Scan()), 0
        elif name == "table:table-row":
            self._rows, self._column = int(attributes.get("table:number-rows-repeated", 1)), 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._cell, self._text = attributes, None
            self._columns = int(attributes.get("table:number-columns-repeated", 1))
        elif name == "text:p":
            self._text = self._text or ""

    def text(self, text: str) -> None:
        if self._text is not None and len(self._text) < 20:
            self._text += text

    def end(self, name: str) -> None:
        if name == "table:table-row":
            self._row += self._rows
        elif name.endswith("table-cell") and self._cell is not None:
            self._note(self._cell)
            self._column += self._columns

    def _note(self, cell: Attributes) -> None:
        row, column, has_formula = self._row, self._column, "table:formula" in cell
        if not has_formula and "office:value-type" not in cell:
            return
        self._scan.reach(row + self._rows - 1, column + self._columns - 1)
        refuse_above(sum(scan.rows * scan.columns for scan in self.scans.values()), MOST_CELLS, "cells")
        down, across = (int(cell.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            self._scan.merged.append((row, column, row + down - 1, column + across - 1))
        is_error = cell.get("calcext:value-type") == "error" or (
            has_formula and (self._text or "").startswith(("#", "Err:"))
        )
        if is_error or (has_formula and self._text is None and "office:value-type" not in cell):
            fault = Fault(f"the error {self._text}") if is_error else UNCALCULATED
            self._scan.faults |= {(row + r, column + c): fault for r in range(self._rows) for c in range(self._columns)}


def scan_ods(archive: zipfile.ZipFile) -> dict[str, Scan]:
    book = _OdsBook()
    _parse(archive, "content.xml", book.start, book.end, book.text)
    return book.scans
