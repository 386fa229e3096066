"""Pages of boxes as a sheet. It has a column between any two edges, and a box merges those that it covers."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.pagebreak import Break

from dispatchdesk.files.pages.boxes import PAGE_WIDTH, Page, Row
from dispatchdesk.files.pages.text import Style
from dispatchdesk.files.report.rows import Cell
from dispatchdesk.files.report.sheets import POINTS_PER_CHARACTER, Book, Sheet

_NOTHING = Cell("")
_THINNEST = 1.5


def _snapped(edge: float) -> float:
    return _THINNEST * round(edge / _THINNEST)


class PagedSheet:
    def __init__(self, book: Book, title: str, pages: Sequence[Page], *, on_screen_only: Sequence[Row] = ()) -> None:
        """`on_screen_only` goes above the first page."""
        boxes = [box for page in (on_screen_only, *pages) for row in page for box in row.boxes]
        edges = sorted({0, PAGE_WIDTH, *(_snapped(edge) for box in boxes for edge in (box.left, box.right))})
        widths = [(right - left) / POINTS_PER_CHARACTER for left, right in pairwise(edges)]
        self.sheet: Sheet = book.sheet(title, widths, None, is_copied=False)
        self.chart_row = 0
        """Counted from 1, if there is a chart."""
        self._column_at = {edge: column for column, edge in enumerate(edges)}
        self._look = cache(self._new_look)
        for row in on_screen_only:
            self._write(row)
        for number, page in enumerate(pages):
            if number:
                self.sheet.raw.row_breaks.append(Break(id=self.sheet.rows))
            for row in page:
                self._write(row)
        self.sheet.end_print_area(len(on_screen_only) + 1)
        if len(pages) == 1:
            self.sheet.raw.page_setup.fitToHeight = 1

    def _write(self, row: Row) -> None:
        cells: list[Cell] = []
        for box in row.boxes:
            first, end = (self._column_at[_snapped(edge)] for edge in (box.left, box.right))
            text, look = box.text, self._look(box.text.style, box.text.form, box.lines > 1)
            cells += [_NOTHING] * (first - len(cells))
            cells.append(self.sheet.cell_with(look, text.shown if text.value is None else text.value))
            self.sheet.merge_in_next_row(first + 1, end)
        self.sheet.append(cells, row.height)
        if row.chart:
            self.chart_row = self.sheet.rows

    def _new_look(self, style: Style, form: str, wraps: bool) -> int:
        font = Font(name="Calibri", size=style.size, bold=style.is_bold, color=style.colour)
        fill = PatternFill("solid", fgColor=style.fill) if style.fill else PatternFill()
        vertical = "top" if style.is_at_top else "center"
        # Widths are estimates. A line that turns out longer is better a little smaller than cut, or shown as ###.
        alignment = Alignment(style.side, vertical, wrap_text=wraps, shrink_to_fit=not wraps)
        return self.sheet.look(form, font=font, fill=fill, alignment=alignment)
