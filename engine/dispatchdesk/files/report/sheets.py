"""Streaming styled rows into a workbook. Text stays text, and numbers keep every digit."""

import errno
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.writer.excel import ExcelWriter

from dispatchdesk.case.model import Unreadable
from dispatchdesk.files.atomic import FilePath, cause_of, replacing
from dispatchdesk.files.cell_text import escaped
from dispatchdesk.files.numbers import exact_text
from dispatchdesk.files.report.limits import refuse_large_sheet, refuse_long_text
from dispatchdesk.files.workbook_format import bad_cell_as_text

NAVY = "1F3A5F"
TIME_FORMAT = "yyyy-mm-dd hh:mm"
ROW_HEIGHT = 15
_WIDEST_PAGE = 175


def number_format(decimals: int) -> str:
    return "#,##0." + "0" * decimals if decimals else "#,##0"


def text_width(texts: Iterable[str]) -> int:
    return min(max([12, *(len(text) + 3 for text in texts)]), 45)


def number_width(largest: float, decimals: int) -> float:
    return len(f"{-abs(largest):,.{decimals}f}") + 2


@contextmanager
def _in_temporary_folder() -> Iterator[None]:
    """Each sheet streams to a temporary file first, whose disk may be full while the workbook's own has room."""
    try:
        yield
    except OSError as error:
        cause = cause_of(error) if error.errno == errno.ENOSPC else error.strerror or error
        folder = f" {tempfile.tempdir}" if tempfile.tempdir else ""
        raise OSError(f"its sheets could not be prepared in the temporary folder{folder} ({cause})") from error


class Sheet:
    """It holds whatever is written to Excel's limits once more, because openpyxl would cut or exceed them silently."""

    def __init__(self, book: "Book", title: str, widths: Sequence[float], freeze: str | None, is_input: bool) -> None:
        refuse_large_sheet(title, 0, len(widths))
        self._book, self._title, self.widths = book, title, widths
        self.raw = sheet = book.raw.create_sheet(title)
        self.rows, self.height = 0, 0.0
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = min(width, 90)
        sheet.freeze_panes = freeze
        sheet.sheet_view.showGridLines = freeze is not None
        sheet.sheet_properties.tabColor = "9AA0A6" if is_input else NAVY
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation = "landscape" if sum(widths) > 100 else "portrait"
        sheet.page_setup.paperSize = 9
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = math.ceil(sum(widths) / _WIDEST_PAGE), 0
        sheet.page_margins.left = sheet.page_margins.right = 0.5
        sheet.oddHeader.left.text, sheet.oddFooter.right.text = "&A", "Page &P of &N"
        if freeze:
            sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:A"

    def cell(self, value: object, form: str = "General", **style: Any) -> Any:
        cell = WriteOnlyCell(self.raw)
        if form != "General":
            cell.number_format = form
        for name, setting in style.items():
            setattr(cell, name, setting)
        self._fill(cell, value)
        return cell

    def _fill(self, cell: Any, value: object) -> None:
        if isinstance(value, Unreadable):
            value = bad_cell_as_text(value)
        if isinstance(value, float) and math.isfinite(value):
            # openpyxl would round to 16 digits, and some numbers need 17 to read back the same.
            cell.value = exact_text(value)
            cell.data_type = "n"
        elif isinstance(value, str | float):
            text = value if isinstance(value, str) else ""
            refuse_long_text(f"A text in row {self.rows + 1} of the sheet '{self._title}'", text)
            cell.value = escaped(text) or None
            if cell.value:
                cell.data_type = "s"
        else:
            cell.value = value.replace(tzinfo=None) if isinstance(value, datetime) else value

    def append(self, cells: Sequence[Any] = (), height: float | None = None) -> None:
        self.rows += 1
        self.height += height or ROW_HEIGHT
        refuse_large_sheet(self._title, self.rows, len(cells))
        if height:
            self.raw.row_dimensions[self.rows].height = height
        with _in_temporary_folder():
            self.raw.append(cells)
        self._book.advance(len(cells))

    def header(self, labels: Sequence[str], helps: Sequence[str] = ()) -> None:
        font, fill = Font(name="Calibri", bold=True, color="FFFFFF"), PatternFill("solid", fgColor=NAVY)
        centred = Alignment(horizontal="center", vertical="center", wrap_text=True)
        cells = [self.cell(label, font=font, fill=fill, alignment=centred) for label in labels]
        for cell, text in zip(cells, helps, strict=False):
            cell.comment = Comment(text, "DispatchDesk", height=110, width=300) if text else None
        lines = max(math.ceil(1.1 * len(label) / width) for label, width in zip(labels, self.widths, strict=False))
        self.append(cells, height=15 * min(max(lines, 1), 4) + 6)

    def table(
        self, rows: Iterable[Sequence[object]], forms: Sequence[str], aligned: Mapping[int, str] | None = None
    ) -> None:
        """A row is written out before the next is filled, so one styled cell for each column serves them all.

        A value that is a cell already keeps its own look, and may stand in many places.
        """
        cells = [self.cell(None, form) for form in forms]
        for column, side in (aligned or {}).items():
            cells[column].alignment = Alignment(horizontal=side)
        for row in rows:
            self.append([self._placed(value, cell) for cell, value in zip(cells, row, strict=False)])

    def _placed(self, value: object, cell: Any) -> Any:
        if isinstance(value, Cell):
            return value
        self._fill(cell, value)
        return None if value is None else cell

    def total(self, row: Sequence[object], forms: Sequence[str], **style: Any) -> None:
        style |= {"font": Font(name="Calibri", bold=True), "border": Border(top=Side("thin"))}
        self.append([self.cell(value, form, **style) for value, form in zip(row, forms, strict=True)])

    def title(self, text: str, size: int = 12) -> None:
        self.paragraph(text, Font(name="Calibri", bold=True, size=size, color=NAVY))

    def paragraph(self, text: str, font: Font | None = None, **style: Any) -> None:
        """Wrapped across the sheet's columns. Spreadsheets do not fit the height of merged cells themselves."""
        font = font or Font(name="Calibri", size=11)
        scale = (font.sz or 11) / 11
        lines = sum(max(1, math.ceil(len(line) * scale / sum(self.widths))) for line in text.split("\n"))
        self.raw.merged_cells.add(f"A{self.rows + 1}:{get_column_letter(len(self.widths))}{self.rows + 1}")
        wrapped = Alignment(wrap_text=True, vertical="top")
        self.append([self.cell(text, font=font, alignment=wrapped, **style)], height=min(15 * scale * lines + 3, 400))


class Book:
    def __init__(self, expected_cells: int, on_progress: Callable[[float], None] | None) -> None:
        self.raw: Any = Workbook(write_only=True)
        self.raw.properties.creator = "DispatchDesk"
        self._written, self._expected, self._on_progress = 0, expected_cells, on_progress

    def sheet(self, title: str, widths: Sequence[float], freeze: str | None = "B2", *, is_input: bool = False) -> Sheet:
        return Sheet(self, title, widths, freeze, is_input)

    def advance(self, cells: int) -> None:
        self._written += cells
        if self._on_progress:
            self._on_progress(min(self._written / self._expected, 0.99))

    def save(self, stream: BinaryIO) -> None:
        with _in_temporary_folder():
            for sheet in self.raw.worksheets:
                sheet.close()
        # After a failure, Workbook.save leaves its archive open, to fail again when it is collected.
        with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
            ExcelWriter(self.raw, archive).write_data()

    def discard(self) -> None:
        """openpyxl would keep the temporary files, and what writes to them, until the program ends."""
        for sheet in self.raw.worksheets:
            with suppress(Exception):
                sheet.close()
            with suppress(Exception):
                sheet._writer.close()
            with suppress(Exception):
                sheet._writer.cleanup()


@contextmanager
def writing_book(
    path: FilePath, expected_cells: int = 1, on_progress: Callable[[float], None] | None = None
) -> Iterator[Book]:
    with replacing(path) as stream:
        book = Book(expected_cells, on_progress)
        try:
            yield book
            book.save(stream)
        except BaseException:
            book.discard()
            raise
