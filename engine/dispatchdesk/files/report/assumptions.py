"""What an import assumed, for whoever reads the workbook. It is read back with the case."""

import textwrap

from openpyxl.styles import Alignment

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import counted
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.report.sheets import Book

_TEXT_WIDTH = 85


def pointer_to_assumptions(case: Case) -> str:
    count = counted(len(case.assumptions), "assumption")
    return f"The inputs rest on {count}. See the sheet '{layout.ASSUMPTIONS_SHEET}'."


def write_assumptions(book: Book, case: Case) -> None:
    if not case.assumptions:
        return
    sheet = book.sheet(layout.ASSUMPTIONS_SHEET, [_TEXT_WIDTH, 12], "A2", is_copied=False)
    if book.is_report:
        # The dispatch sheet lists them.
        sheet.hide()
    sheet.header(layout.ASSUMPTION_HEADINGS)
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
    for assumption in case.assumptions:
        lines = sum(len(textwrap.wrap(line, _TEXT_WIDTH)) or 1 for line in assumption.text.split("\n"))
        cells = [sheet.cell(text, alignment=wrapped) for text in (assumption.text, assumption.about)]
        sheet.append(cells, height=min(15 * lines + 6, 400))
