"""Streaming styled rows into a workbook. Text stays text, and numbers keep every digit."""

import errno
import io
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto
from itertools import repeat
from typing import IO, Any, BinaryIO
from zipfile import ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.writer.excel import ExcelWriter

from dispatchdesk.case.model import Unreadable
from dispatchdesk.files.atomic import FilePath, cause_of, replacing
from dispatchdesk.files.pages.boxes import PAGE_WIDTH
from dispatchdesk.files.pages.text import NAVY, PALE
from dispatchdesk.files.report.limits import refuse_large_sheet, refuse_long_text
from dispatchdesk.files.report.packing import pack
from dispatchdesk.files.report.rows import Cell, cell_xml, merges_xml, row_xml
from dispatchdesk.files.workbook_format import bad_cell_as_text

INPUT_TAB = "9AA0A6"
TIME_FORMAT = "yyyy-mm-dd hh:mm"
ROW_HEIGHT = 15
POINTS_PER_CHARACTER = 5.4
"""Column widths count digits of 11-point Calibri, which are 5.25 points on a screen and 5.57 on paper."""
PAGE_CHARACTERS = PAGE_WIDTH / POINTS_PER_CHARACTER
_WIDEST_UPRIGHT, _WIDEST_ON_ITS_SIDE = 150, 225
_USUAL_SCALE = 72
_MOST_CELLS_COPIED = 6000
_DIGITS_SHOWN = 7
_SHARE_OF_ROWS = 0.7
"""Of the time that a long report takes. Compressing them takes the rest."""


def number_format(decimals: int) -> str:
    return "#,##0." + "0" * decimals if decimals else "#,##0"


def text_width(texts: Iterable[str]) -> int:
    return min(max([12, *(len(text) + 3 for text in texts)]), 45)


def number_width(largest: float, decimals: int) -> float:
    return len(f"{-abs(largest):,.{decimals}f}") + 2


def short_format(value: float) -> str | None:
    """For an input with more digits than anyone reads, such as 29.999999992. The cell keeps them all."""
    short = f"{value:.{_DIGITS_SHOWN}g}"
    if not math.isfinite(value) or float(short) == value or value.is_integer():
        return None
    digits, _, exponent = short.partition("e")
    decimals = len(digits.partition(".")[2])
    if exponent:
        return f"0.{'0' * max(decimals, 1)}E+00" if abs(value) < 1 else "0"
    return number_format(decimals).removeprefix("#,##")


class Part(Enum):
    HEADER = auto()
    ROW = auto()
    PARAGRAPH = auto()


@dataclass(frozen=True)
class Look:
    form: str
    style: Mapping[str, Any]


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

    def __init__(
        self, book: "Book", title: str, widths: Sequence[float], freeze: str | None, is_input: bool, is_copied: bool
    ) -> None:
        refuse_large_sheet(title, 0, len(widths))
        self._book, self.title_of_tab, self.widths, self.is_input = book, title, widths, is_input
        self.raw = sheet = book.raw.create_sheet(title)
        self.rows, self.height = 0, 0.0
        self.copy: list[tuple[Part, Sequence[Cell]]] | None = [] if is_copied else None
        """What it holds, for as long as that is little enough to share a page with other sheets."""
        self._file = book.file_for_rows(title)
        self.merges: list[str] = []
        self._letters: list[str] = []
        self._short_looks: dict[str, int] = {}
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = min(width, PAGE_CHARACTERS)
        sheet.freeze_panes = freeze
        sheet.sheet_view.showGridLines = freeze is not None
        sheet.sheet_properties.tabColor = INPUT_TAB if is_input else NAVY
        self._set_up_pages(freeze)

    def _set_up_pages(self, freeze: str | None) -> None:
        sheet, width = self.raw, sum(self.widths)
        # Fitted to the page, a narrow sheet would be printed larger than the others.
        is_narrow = width < 0.9 * PAGE_CHARACTERS
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=not is_narrow)
        sheet.page_setup.scale = _USUAL_SCALE if is_narrow else None
        sheet.page_setup.orientation = "landscape" if width > _WIDEST_UPRIGHT else "portrait"
        sheet.page_setup.paperSize = 9
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = math.ceil(width / _WIDEST_ON_ITS_SIDE), 0
        margins = sheet.page_margins
        margins.left = margins.right = margins.top = 0.45
        margins.bottom, margins.footer = 0.6, 0.3
        sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&A", "Page &P of &N"
        if freeze:
            sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:B" if freeze == "C2" else "A:A"
            margins.top, margins.header = 0.7, 0.45
            title = sheet.oddHeader.left
            title.text, title.font, title.size, title.color = "&A", "Calibri,Bold", 13, NAVY

    def hide(self) -> None:
        self.raw.sheet_state = "hidden"

    def end_print_area(self, first_row: int = 1) -> None:
        self.raw.print_area = f"A{first_row}:{get_column_letter(len(self.widths))}{self.rows}"

    def look(self, form: str = "General", **style: Any) -> int:
        """Slow to find, so many cells should share one."""
        sample: Any = WriteOnlyCell(self.raw)
        sample.number_format = form
        for name, setting in style.items():
            setattr(sample, name, setting)
        self._book.looks[sample.style_id] = Look(form, style)
        return int(sample.style_id)

    def cell(self, value: object, form: str = "General", **style: Any) -> Cell:
        return self.cell_with(self.look(form, **style), value)

    def cell_with(self, look: int, value: object) -> Cell:
        return Cell(self._xml(value, look), value, look)

    def _xml(self, value: object, look: int) -> str:
        if isinstance(value, Unreadable):
            value = bad_cell_as_text(value)
        if isinstance(value, str):
            refuse_long_text(f"A text in row {self.rows + 1} of the sheet '{self.title_of_tab}'", value)
        return cell_xml(value, look)

    def append(self, cells: Sequence[Cell] = (), height: float | None = None, part: Part = Part.ROW) -> None:
        self._write([cell.xml for cell in cells], height)
        if self.copy is not None:
            self.copy.append((part, cells))
            if self.rows * len(self.widths) > _MOST_CELLS_COPIED:
                self.copy = None

    @contextmanager
    def left_out_of_copy(self) -> Iterator[None]:
        copy, self.copy = self.copy, None
        yield
        self.copy = copy

    def merge_in_next_row(self, first: int, last: int) -> None:
        """Columns count from 1."""
        if last > first:
            row = self.rows + 1
            self.merges.append(f"{get_column_letter(first)}{row}:{get_column_letter(last)}{row}")

    def _write(self, cells: Sequence[str], height: float | None = None) -> None:
        self.rows += 1
        self.height += height or ROW_HEIGHT
        refuse_large_sheet(self.title_of_tab, self.rows, len(cells))
        self._letters += map(get_column_letter, range(len(self._letters) + 1, len(cells) + 1))
        with _in_temporary_folder():
            self._file.write(row_xml(self.rows, self._letters, cells, height))
        self._book.advance(len(cells))

    def header(self, labels: Sequence[str], helps: Sequence[str] = ()) -> None:
        """Only a sheet's first row can have `helps`."""
        font, fill = Font(name="Calibri", size=11, bold=True, color="FFFFFF"), PatternFill("solid", fgColor=NAVY)
        centred = Alignment(horizontal="center", vertical="center", wrap_text=True)
        look = self.look(font=font, fill=fill, alignment=centred)
        cells = [self.cell_with(look, label) for label in labels]
        if helps:
            self._add_comments(helps[: len(labels)])
        lines = max(math.ceil(1.1 * len(label) / width) for label, width in zip(labels, self.widths, strict=False))
        self.append(cells, height=15 * min(max(lines, 1), 4) + 6, part=Part.HEADER)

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
        for row in map(self._shortened, rows, repeat(forms)) if self.is_input and self._book.is_report else rows:
            placed = zip(looks, row, strict=False)
            if self.copy is None:
                self._write([self._placed(value, look) for look, value in placed])
            else:
                self.append(
                    [value if isinstance(value, Cell) else self.cell_with(look, value) for look, value in placed]
                )

    def _shortened(self, row: Sequence[object], forms: Sequence[str]) -> list[object]:
        shown = list(row)
        for column, (value, usual) in enumerate(zip(row, forms, strict=False)):
            if isinstance(value, float) and usual == "General" and (form := short_format(value)):
                if form not in self._short_looks:
                    self._short_looks[form] = self.look(form)
                shown[column] = self.cell_with(self._short_looks[form], value)
        return shown

    def _placed(self, value: object, look: int) -> str:
        if isinstance(value, Cell):
            return value.xml
        return "" if value is None else self._xml(value, look)

    def total(self, row: Sequence[object], forms: Sequence[str], **style: Any) -> None:
        style |= {"font": Font(name="Calibri", size=11, bold=True), "fill": PatternFill("solid", fgColor=PALE)}
        self.append([self.cell(value, form, **style) for value, form in zip(row, forms, strict=True)])

    def title(self, text: str, size: int = 13) -> None:
        self.paragraph(text, Font(name="Calibri", bold=True, size=size, color=NAVY))

    def paragraph(self, text: str, font: Font | None = None, **style: Any) -> None:
        """Wrapped across the sheet's columns. Spreadsheets do not fit the height of merged cells themselves."""
        font = font or Font(name="Calibri", size=11)
        scale = (font.sz or 11) / 11
        lines = sum(max(1, math.ceil(len(line) * scale / sum(self.widths))) for line in text.split("\n"))
        self.merge_in_next_row(1, len(self.widths))
        cell = self.cell(text, font=font, alignment=Alignment(wrap_text=True, vertical="top"), **style)
        self.append([cell], min(14 * scale * lines + 2, 400), Part.PARAGRAPH)


class Book:
    def __init__(self, expected_cells: int, on_progress: Callable[[float], None] | None, is_report: bool) -> None:
        self.is_report = is_report
        self.sheets: list[Sheet] = []
        self.looks = {0: Look("General", {})}
        self.raw: Any = Workbook(write_only=True)
        self.raw.properties.creator = "DispatchDesk"
        self._written, self._expected, self._on_progress = 0, expected_cells, on_progress
        self._rows: dict[str, IO[bytes]] = {}

    def sheet(
        self,
        title: str,
        widths: Sequence[float],
        freeze: str | None = "B2",
        *,
        is_input: bool = False,
        is_copied: bool = True,
    ) -> Sheet:
        """A report shows a small sheet that `is_copied` among others, and hides the sheet itself."""
        self.sheets.append(Sheet(self, title, widths, freeze, is_input, is_copied and self.is_report))
        return self.sheets[-1]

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
        merges = {sheet.raw.path.removeprefix("/"): merges_xml(sheet.merges) for sheet in self.sheets}
        pack(frame, rows, merges, stream, lambda share: self._report(_SHARE_OF_ROWS + (1 - _SHARE_OF_ROWS) * share))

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
    path: FilePath,
    expected_cells: int = 1,
    on_progress: Callable[[float], None] | None = None,
    *,
    is_report: bool = False,
) -> Iterator[Book]:
    with replacing(path) as stream:
        book = Book(expected_cells, on_progress, is_report)
        try:
            yield book
            book.save(stream)
        except BaseException:
            book.discard()
            raise
        finally:
            book.close()
