"""Workbooks: xlsx, xlsm and ods by python-calamine, and xls by xlrd, which tells errors from blanks."""

import io
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time
from functools import partial
from typing import Any

from dispatchdesk.case.findings import CaseError
from dispatchdesk.files.numbers import is_number
from dispatchdesk.importers.sources.cells import MOST_CELLS, MOST_UNPACKED_BYTES, Cell, Fault, Rows, Sheet, refuse_above
from dispatchdesk.importers.sources.day_zero import (
    DAY_ZERO_OF_1904,
    END_OF_DAY,
    USUAL_DAY_ZERO,
    date_serial_numbers,
    with_usual_times,
)
from dispatchdesk.importers.sources.hidden import hidden_cells_note, hidden_sheets_note, named_sheets
from dispatchdesk.importers.sources.ods_scan import scan_ods
from dispatchdesk.importers.sources.percent_formats import percent_format
from dispatchdesk.importers.sources.text import tidied
from dispatchdesk.importers.sources.workbook_scan import Scan
from dispatchdesk.importers.sources.xlsx_scan import count_xlsx_cells, scan_xlsx, scan_xlsx_book

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_NOTED_SHEETS = 5


@dataclass(frozen=True)
class Workbook:
    names: Sequence[str]
    hidden: Collection[str]
    day_zero: datetime
    read: Callable[[str], tuple[Rows, Scan]]
    """Each sheet is read only when asked for: of a report, only the inputs are. Texts are exactly as stored."""

    def rows(self, name: str) -> Rows:
        return self.read(name)[0]


def open_workbook(data: bytes) -> Workbook | None:
    """None if the data is not a workbook."""
    with _as_bad_input():
        return _zipped(data) if data.startswith(_ZIP) else _binary(data) if data.startswith(_OLE) else None


def shown_sheets(file: str, book: Workbook) -> tuple[list[Sheet], list[str]]:
    """The sheets to look for tables in, and notes on what the workbook hides."""
    sheets, notes, hiding = [], [], {}
    for name in (name for name in book.names if name not in book.hidden):
        rows, scan = book.read(name)
        sheets.append(sheet := Sheet(file, name, tidied(rows)))
        notes += [f"{sheet.title}: {note}" for note in date_serial_numbers(sheet.rows, book.day_zero)]
        if (note := hidden_cells_note(sheet.rows, scan.hidden_rows, scan.hidden_columns)) and _has_numbers(sheet):
            hiding[name] = f"{sheet.title}: {note}"
    notes += list(hiding.values())[:_MOST_NOTED_SHEETS]
    if others := list(hiding)[_MOST_NOTED_SHEETS:]:
        notes.append(f"{file}: hidden rows or columns were also read on the {named_sheets(others)}.")
    if hidden := [name for name in book.names if name in book.hidden]:
        if not any(map(_has_numbers, sheets)):
            raise CaseError(f"No sheet that it shows holds any numbers, and {hidden_sheets_note(hidden)}")
        notes.insert(0, f"{file}: {hidden_sheets_note(hidden)}")
    return sheets, notes


def _has_numbers(sheet: Sheet) -> bool:
    cells = (cell for row in sheet.rows for cell in row)
    return any(isinstance(cell, float) or (isinstance(cell, str) and is_number(cell)) for cell in cells)


@contextmanager
def _as_bad_input() -> Iterator[None]:
    """A damaged workbook can make these libraries raise anything, even a Rust panic, which is no Exception."""
    try:
        yield
    except (CaseError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise CaseError(f"The workbook is damaged, or protected by a password ({error}).") from error


def _zipped(data: bytes) -> Workbook:
    archive = zipfile.ZipFile(io.BytesIO(data))
    refuse_above(sum(member.file_size for member in archive.infolist()), MOST_UNPACKED_BYTES, "bytes once unpacked")
    if "content.xml" in archive.namelist():
        ods = scan_ods(archive)
        read = _calamine_reader(data, ods.scans.__getitem__, ods.day_zero)
        return Workbook(list(ods.scans), ods.hidden, ods.day_zero, read)
    if "xl/workbook.xml" not in archive.namelist():
        raise CaseError("It is an archive, but not an xlsx, xlsm or ods workbook. Unpack it, or save it as xlsx.")
    xlsx = scan_xlsx_book(archive)
    count_xlsx_cells(archive, list(xlsx.members.values()))
    unusual_zero = DAY_ZERO_OF_1904 if xlsx.counts_from_1904 else None
    read = _calamine_reader(data, partial(scan_xlsx, archive, xlsx), unusual_zero)
    return Workbook(list(xlsx.members), xlsx.hidden, unusual_zero or USUAL_DAY_ZERO, read)


def _calamine_reader(
    data: bytes, scan_sheet: Callable[[str], Scan], day_zero: datetime | None
) -> Callable[[str], tuple[Rows, Scan]]:
    """Without a day zero, times are left as they come."""
    from python_calamine import CalamineWorkbook

    book, scans = CalamineWorkbook.from_filelike(io.BytesIO(data)), dict[str, Scan]()

    def read(name: str) -> tuple[Rows, Scan]:
        with _as_bad_input():
            if name not in scans:
                scans[name] = scan_sheet(name)
                refuse_above(sum(scan.rows * scan.columns for scan in scans.values()), MOST_CELLS, "cells")
            values = []
            if scans[name].rows:
                values = book.get_sheet_by_name(name, load_merged_cells=False).to_python(skip_empty_area=False)
            rows = [list(map(_cell, row)) for row in values]
            return _completed(with_usual_times(rows, day_zero) if day_zero else rows, scans[name]), scans[name]

    return read


def _cell(value: Any) -> Cell:
    kind = type(value)
    return (value or None) if kind is str else float(value) if kind is int else value


def _completed(rows: Rows, scan: Scan) -> Rows:
    """With its faults and shares in place, and a merged cell's value in all the cells that it covers."""
    rows += [[] for _ in range(scan.rows - len(rows))]
    for row in rows:
        row.extend([None] * (scan.columns - len(row)))
    for (row_number, column), cell in (scan.texts | scan.faults).items():
        rows[row_number][column] = cell
    for row_number, column, percent in scan.percentages:
        if row_number < scan.rows and column < scan.columns and isinstance(number := rows[row_number][column], float):
            rows[row_number][column] = percent.cell(number)
    for row_number, column in scan.nearly_one:
        if rows[row_number][column] == time():
            rows[row_number][column] = END_OF_DAY
    for top, left, bottom, right in scan.merged:
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return rows


def _binary(data: bytes) -> Workbook:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    refuse_above(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()), MOST_CELLS, "cells")

    def cell(kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return Fault(f"the error {xlrd.error_text_from_code.get(value, '')}")
        if kind == xlrd.XL_CELL_DATE and 0 <= value < 1e6:
            moment: Cell = xlrd.xldate_as_datetime(value, book.datemode)
            return moment if value > 2 else f"{round(value * 1440) // 60}:{round(value * 1440) % 60:02}"
        return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else _cell(value)

    def read(name: str) -> tuple[Rows, Scan]:
        with _as_bad_input():
            sheet = book.sheet_by_name(name)
            rows = [list(map(cell, sheet.row_types(row), sheet.row_values(row))) for row in range(sheet.nrows)]
            scan = _scan_xls(book, sheet)
            return _completed(with_usual_times(rows, day_zero) if book.datemode else rows, scan), scan

    day_zero = DAY_ZERO_OF_1904 if book.datemode else USUAL_DAY_ZERO
    return Workbook(book.sheet_names(), {sheet.name for sheet in book.sheets() if sheet.visibility}, day_zero, read)


def _scan_xls(book: Any, sheet: Any) -> Scan:
    scan = Scan(rows=sheet.nrows, columns=sheet.ncols)
    scan.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
    scan.hidden_rows = [range(row, row + 1) for row, shape in sheet.rowinfo_map.items() if shape.hidden]
    scan.hidden_columns = [range(at, at + 1) for at, shape in sheet.colinfo_map.items() if shape.hidden]
    formats = {key: percent_format(found.format_str or "") for key, found in book.format_map.items()}
    styles = {style.xf_index: percent for style in book.xf_list if (percent := formats.get(style.format_key))}
    for row in range(sheet.nrows if styles else 0):
        used = (styles.get(sheet.cell_xf_index(row, column)) for column in range(sheet.row_len(row)))
        scan.percentages += [(row, column, percent) for column, percent in enumerate(used) if percent]
    return scan
