"""Every sheet begins a new page, so the small ones are hidden, and gathered on two sheets for reading and printing.

They stay in the workbook as they are, for programs and to open it as a case.
"""

import math
import re
from dataclasses import replace
from datetime import datetime
from functools import cache

from dispatchdesk.case.wording import listed
from dispatchdesk.files.pages.abridging import abridged
from dispatchdesk.files.pages.boxes import across
from dispatchdesk.files.pages.gathered_pages import Section, gathered_pages
from dispatchdesk.files.pages.tables import Table
from dispatchdesk.files.pages.text import GREY, HEADING, INK, Side, Style, Text, words
from dispatchdesk.files.report.paged_sheet import PagedSheet
from dispatchdesk.files.report.rows import Cell
from dispatchdesk.files.report.sheets import INPUT_TAB, Book, Part, Sheet
from dispatchdesk.files.workbook_format import HELD, NETWORK_SETTING, NETWORK_SHEETS

_HOW_TO_EDIT = (
    "This is a copy for reading. The report opens as a case from hidden sheets with the titles below, which keep "
    "every digit. To change them, right-click a sheet's tab and choose Unhide."
)
_LONGEST_HEADING, _LONGEST_CELL = 120, 1000
_LONGEST_OF_A_NETWORK = 60


def gather_small_sheets(book: Book) -> None:
    of_network = [sheet for sheet in book.sheets if sheet.title_of_tab in NETWORK_SHEETS]
    too_long = [sheet for sheet in of_network if sheet.copy is None or _size(sheet) > _LONGEST_OF_A_NETWORK]
    small = [sheet for sheet in book.sheets if sheet.copy is not None and sheet not in too_long]
    # The dispatch sheet shows the past.
    held = [sheet for sheet in book.sheets if sheet.title_of_tab == HELD.title]
    details = [_section(book, sheet) for sheet in small if not sheet.is_input]
    inputs = [_section(book, sheet) for sheet in small if sheet.is_input and sheet not in held]
    if too_long:
        titles = listed([f"'{sheet.title_of_tab}'" for sheet in too_long])
        inputs.append(Section(NETWORK_SETTING, notes=[Text(f"Too long to copy here, and hidden: {titles}.")]))
    PagedSheet(book, "Details", gathered_pages(details))
    advice = across(Text(_HOW_TO_EDIT, Style(colour=GREY)), spare=9)
    copy = PagedSheet(book, "Inputs", gathered_pages(inputs), on_screen_only=[advice]).sheet.raw
    # A change to the copy would be passed over without a word when the report is opened as a case.
    copy.protection.sheet, copy.sheet_properties.tabColor = True, INPUT_TAB
    for sheet in (*small, *held, *too_long):
        sheet.hide()


def _size(sheet: Sheet) -> int:
    return max(sheet.rows, len(sheet.widths)) - 1


def _section(book: Book, sheet: Sheet) -> Section:
    @cache
    def style_of(look: int, is_text: bool) -> Style:
        font, fill, alignment = (book.looks[look].style.get(key) for key in ("font", "fill", "alignment"))
        side: Side = (alignment and alignment.horizontal) or ("left" if is_text else "right")
        colour = font.color.rgb[2:] if font and font.color else INK
        return Style(11, bool(font and font.b), colour, fill and fill.fgColor.rgb[2:], side)

    def text_of(cell: Cell) -> Text:
        value, form = cell.value, book.looks[cell.look].form
        if value is None or isinstance(value, str) or (isinstance(value, float) and not math.isfinite(value)):
            return words(value if isinstance(value, str) else "", style_of(cell.look, True), _LONGEST_CELL)
        return Text(_as_shown(value, form), style_of(cell.look, False), value, form)

    section = Section(sheet.title_of_tab)
    for part, cells in sheet.copy or ():
        if part is Part.HEADER:
            section.tables.append(Table([words(str(cell.value), HEADING, _LONGEST_HEADING) for cell in cells], []))
        elif part is Part.PARAGRAPH:
            section.notes.append(words(str(cells[0].value), Style()))
        elif cells:
            table = section.tables[-1]
            table.rows.append([*map(text_of, cells), *[Text("")] * len(table.headings)][: len(table.headings)])
    for at, table in enumerate(section.tables):
        shorter, notes = abridged(_without_empty_columns(table))
        section.tables[at] = _aligned(shorter)
        section.notes.extend(map(Text, notes))
    return section


def _without_empty_columns(table: Table) -> Table:
    filled = [at for at in range(1, len(table.headings)) if any(row[at].shown for row in table.rows)]
    return table.part([0, *filled]) if table.rows else table


def _aligned(table: Table) -> Table:
    """With each heading over its column's entries."""
    columns = []
    for index, (heading, *texts) in enumerate(zip(table.headings, *table.rows, strict=True)):
        first = next((text for text in texts if text.shown), None)
        # Among other columns, words on the left would touch the figures beside them.
        if first is None or (first.style.side == "left" and index and len(table.headings) > 2):
            columns.append([_on_side(text, "center") for text in (heading, *texts)])
        else:
            columns.append([_on_side(heading, first.style.side), *texts])
    headings, *rows = map(list, zip(*columns, strict=True))
    return Table(headings, rows)


def _on_side(text: Text, side: Side) -> Text:
    return replace(text, style=replace(text.style, side=side))


def _as_shown(value: object, form: str) -> str:
    """Near enough to tell its width."""
    literal = "".join(re.findall('"(.*?)"', form))
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}{literal}"
    if form.startswith('"'):
        return literal
    if form in ("General", "@"):
        return f"{value:.10f}".rstrip("0").rstrip(".")[:12]
    decimals = len(found[1]) if (found := re.search(r"\.(0+)", form)) else 0
    return f"{value:,.{decimals}{'E' if 'E+' in form else '%' if '%' in form else 'f'}}{literal}"
