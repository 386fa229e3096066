"""Streaming styled rows into a workbook. Text stays text, and numbers keep every digit."""

import errno
import io
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any, BinaryIO
from zipfile import ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.writer.excel import ExcelWriter

from dispatchdesk.case.model import Unreadable
from dispatchdesk.files.atomic import FilePath, cause_of, replacing
from dispatchdesk.files.report.limits import refuse_large_sheet, refuse_long_text
from dispatchdesk.files.report.packing import pack
from dispatchdesk.files.report.rows import Cell, cell_xml, row_xml
from dispatchdesk.files.workbook_format import bad_cell_as_text

NAVY = "1F3A5F"
TIME_FORMAT = "yyyy-mm-dd hh:mm"
ROW_HEIGHT = 15
_WIDEST_PAGE = 175
_SHARE_OF_ROWS = 0.7
"""Of the time that a long report takes. Compressing them takes the rest."""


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
    """It holds whatever is written to Excel's limits once more, because nothing else would notice an excess."""

    def __init__(self, book: "Book", title: str, widths: Sequence[float], freeze: str | None, is_input: bool) -> None:
        refuse_large_sheet(title, 0, len(widths))
        self._book, self._title, self.widths = book, title, widths
        self.raw = sheet = book.raw.create_sheet(title)
        self.rows, self.height = 0, 0.0
        self._file = book.file_for_rows(title)
        self._letters: list[str] = []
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

    def look(self, form: str = "General", **style: Any) -> int:
        """Slow to find, so many cells should share one."""
        sample: Any = WriteOnlyCell(self.raw)
        sample.number_format = form
        for name, setting in style.items():
            setattr(sample, name, setting)
        return int(sample.style_id)

    def cell(self, value: object, form: str = "General", **style: Any) -> Cell:
        return self.cell_with(self.look(form, **style), value)

    def cell_with(self, look: int, value: object) -> Cell:
        return Cell(self._xml(value, look))

    def _xml(self, value: object, look: int) -> str:
        if isinstance(value, Unreadable):
            value = bad_cell_as_text(value)
        if isinstance(value, str):
            refuse_long_text(f"A text in row {self.rows + 1} of the sheet '{self._title}'", value)
        return cell_xml(value, look)

    def append(self, cells: Sequence[Cell] = (), height: float | None = None) -> None:
        self._write([cell.xml for cell in cells], height)

    def _write(self, cells: Sequence[str], height: float | None = None) -> None:
        self.rows += 1
        self.height += height or ROW_HEIGHT
        refuse_large_sheet(self._title, self.rows, len(cells))
        self._letters += map(get_column_letter, range(len(self._letters) + 1, len(cells) + 1))
        with _in_temporary_folder():
            self._file.write(row_xml(self.rows, self._letters, cells, height))
        self._book.advance(len(cells))

    def header(self, labels: Sequence[str], helps: Sequence[str] = ()) -> None:
        """Only a sheet's first row can have `helps`."""
        font, fill = Font(name="Calibri", bold=True, color="FFFFFF"), PatternFill("solid", fgColor=NAVY)
        centred = Alignment(horizontal="center", vertical="center", wrap_text=True)
        look = self.look(font=font, fill=fill, alignment=centred)
        cells = [self.cell_with(look, label) for label in labels]
        if helps:
            self._add_comments(helps[: len(labels)])
        lines = max(math.ceil(1.1 * len(label) / width) for label, width in zip(labels, self.widths, strict=False))
        self.append(cells, height=15 * min(max(lines, 1), 4) + 6)

    def _add_comments(self, texts: Sequence[str]) -> None:
        """openpyxl takes comments only from a row of its own, which the real rows later replace."""
        holders = [WriteOnlyCell(self.raw) for _ in texts]
        for holder, text in zip(holders, texts, strict=True):
            holder.comment = Comment(text, "DispatchDesk", height=110, width=300) if text else None
        with _in_temporary_folder():
            self.raw.append(holders)

    def table(
        self, rows: Iterable[Sequence[object]], forms: Sequence[str], aligned: Mapping[int, str] | None = None
    ) -> None:
        """A value that is a cell already keeps its own look."""
        looks = [self.look(form) for form in forms]
        for column, side in (aligned or {}).items():
            looks[column] = self.look(forms[column], alignment=Alignment(horizontal=side))
        for row in rows:
            self._write([self._placed(value, look) for look, value in zip(looks, row, strict=False)])

    def _placed(self, value: object, look: int) -> str:
        if isinstance(value, Cell):
            return value.xml
        return "" if value is None else self._xml(value, look)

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
        self._rows: dict[str, IO[bytes]] = {}

    def sheet(self, title: str, widths: Sequence[float], freeze: str | None = "B2", *, is_input: bool = False) -> Sheet:
        return Sheet(self, title, widths, freeze, is_input)

    def file_for_rows(self, title: str) -> IO[bytes]:
        with _in_temporary_folder():
            self._rows[title] = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the book)
        return self._rows[title]

    def advance(self, cells: int) -> None:
        self._written += cells
        self._report(_SHARE_OF_ROWS * min(self._written / self._expected, 1))

    def _report(self, share: float) -> None:
        if self._on_progress:
            # The file is not in its place yet.
            self._on_progress(min(share, 0.99))

    def save(self, stream: BinaryIO) -> None:
        frame = io.BytesIO()
        # After a failure, Workbook.save leaves its archive open, to fail again when it is collected.
        with _in_temporary_folder(), ZipFile(frame, "w") as archive:
            for file in self._rows.values():
                file.flush()
            ExcelWriter(self.raw, archive).write_data()
        rows = {self.raw[title].path.removeprefix("/"): file for title, file in self._rows.items()}
        pack(frame, rows, stream, lambda share: self._report(_SHARE_OF_ROWS + (1 - _SHARE_OF_ROWS) * share))

    def close(self) -> None:
        for file in self._rows.values():
            # On a full disk, closing tries the failed write again.
            with suppress(OSError):
                file.close()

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
        finally:
            book.close()
