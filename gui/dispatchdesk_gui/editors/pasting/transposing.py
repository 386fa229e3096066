"""Pasting a row into a column, or a column into a row, where that is plainly what is meant."""

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.importers.pasted import is_figure
from dispatchdesk.importers.sources.cells import Cell, Rows
from dispatchdesk_gui.editors.case_sheets import AvailabilitySheet, PeriodsSheet, UnitsSheet
from dispatchdesk_gui.editors.pasting.labelled import first_row_of_words
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.values import as_text
from dispatchdesk_gui.editors.sheet import Sheet

_LEAST_SERIES = 8
"""A shorter row may be as long as the horizon by chance."""


def transposed(block: Rows) -> Rows:
    return [list(line) for line in zip(*block, strict=True)]


def as_meant(sheet: Sheet, block: Rows, landing: Landing) -> tuple[Rows, list[str]]:
    """The block, and a note if it has been turned."""
    height, width = len(block), len(block[0])
    if height == 1 < width and _is_for_a_column(sheet, block[0], landing):
        return transposed(block), [f"The row of {width:,} cells was pasted down the column."]
    if width == 1 < height and not first_row_of_words(sheet, block) and _is_for_a_row(sheet, height, landing):
        return transposed(block), [f"The column of {height:,} cells was pasted along the row."]
    return block, []


def _selected_shape(landing: Landing) -> tuple[int, int] | None:
    """Without the + row, unless that is all. None for separate areas."""
    (rows, columns), *others = landing.on_screen.areas
    return None if others else (max(min(rows.stop, len(landing.shown_rows)) - rows.start, 1), len(columns))


def _is_for_a_column(sheet: Sheet, cells: list[Cell], landing: Landing) -> bool:
    count, selected, width = len(cells), _selected_shape(landing), len(landing.shown_columns)
    if selected == (count, 1):
        return True
    fits_across = landing.left + count <= width
    if selected is None or (selected[1] == count and fits_across):
        return False
    fills_the_column = landing.top == 0 and count == len(landing.shown_rows)
    if isinstance(sheet, PeriodsSheet | AvailabilitySheet):
        is_a_whole_series = fills_the_column and count >= _LEAST_SERIES and count != width
        # A row for all the units must not become one unit's series because a filter hides some of them.
        is_for_all_columns = count == len(landing.projection.columns.order)
        return not is_for_all_columns and (is_a_whole_series or count > max(width, 2))
    is_initial = isinstance(sheet, UnitsSheet) and landing.column == sheet.position("p_initial")
    return fills_the_column and (is_initial or not fits_across) and all(map(_is_figure_or_blank, cells))


def _is_for_a_row(sheet: Sheet, count: int, landing: Landing) -> bool:
    width, selected = len(landing.shown_columns), _selected_shape(landing)
    if sheet.row_noun:
        # A whole row is selected to say where new rows begin.
        return selected == (1, count) and count != width
    fits_down = landing.top + count <= len(landing.shown_rows)
    return selected == (1, count) or (not fits_down and landing.left == 0 and count == width)


def _is_figure_or_blank(cell: Cell) -> bool:
    return cell is None or is_figure(cell)


def under_names_of_units(sheet: UnitsSheet, case: Case, block: Rows, column: int) -> tuple[Rows, list[str]] | None:
    """A row of figures under units' names, as a schedule has it, as a table of those units for this column."""
    field = sheet.fields[column]
    if len(block) != 2 or field.key == "name":
        return None
    names = [unit.name.strip() for unit in case.units]
    name_under = {f"{name} ({field.measure_in(case)})": name for name in names} | {name: name for name in names if name}
    header = list(map(as_text, block[0]))
    known = [(text, cell) for text, cell in zip(header, block[1], strict=True) if text in name_under]
    is_header_of_fields = all(sheet.column_named(case, text) is not None for text in header)
    if len(known) < 2 or is_header_of_fields or not any(is_figure(cell) for _, cell in known):
        return None
    # A label before the figures says itself what they are, and the importer reads that.
    if header[0] not in name_under and sheet.column_named(case, header[0]) == 0:
        return None
    unused = [f"'{text}'" for text in header if text and text not in name_under]
    notes = [f"The row went into {field.label}, by the units' names.", *[f"Not used: {listed(unused)}."] * bool(unused)]
    return [[sheet.fields[0].label, field.heading(case)], *([name_under[text], cell] for text, cell in known)], notes
