"""Placing a block's cells on a sheet, each in the row and the column that it was given."""

from collections.abc import Sequence
from typing import Any

from dispatchdesk.case.model import Case
from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.outcome import Pasted, PasteRefused
from dispatchdesk_gui.editors.pasting.values import ValueReader, as_text
from dispatchdesk_gui.editors.sheet import Sheet
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.typed_times import day_of

_TRY_TURNING = " Paste transposed (Ctrl+Shift+V) turns a row into a column, or a column into a row."


def grown(sheet: Sheet, case: Case, last_row: int) -> Case:
    row_count = sheet.shape(case)[0]
    added = last_row + 1 - row_count
    return sheet.with_rows(case, [*range(row_count), *[None] * added]) if added > 0 else case


def placed(
    sheet: Sheet,
    case: Case,
    block: Rows,
    rows: Sequence[int],
    columns: Sequence[int | None],
    factors: Sequence[float] = (),
) -> Pasted:
    """A column of the block that is given None is left out. `factors` convert the numbers of each column."""
    used, (row_count, column_count) = [column for column in columns if column is not None], sheet.shape(case)
    if len(set(used)) < len(used) or len(set(rows)) < len(rows):
        raise PasteRefused("Two of the copied rows or columns mean the same thing. Copy only one of them.")
    is_a_line = (len(rows) == 1) != (len(used) == 1)
    if max(used) >= column_count or (max(rows) >= row_count and not sheet.row_noun):
        raise PasteRefused(f"The block of {len(rows)} × {len(used)} cells does not fit here.{_TRY_TURNING * is_a_line}")
    case, reader = grown(sheet, case, max(rows)), ValueReader(block)
    values: dict[Cell, Any] = {}
    times: dict[Cell, Any] = {}
    for column, cells, factor in zip(columns, zip(*block, strict=True), factors or [1] * len(columns), strict=True):
        if column is None:
            continue
        kinds = [sheet.kind(case, row, column) for row in rows]
        for row, kind, value in zip(rows, kinds, reader.column(cells, kinds), strict=True):
            if kind:
                values[row, column] = scaled(value, factor) if isinstance(value, float) else value
            elif value is not None:
                raise PasteRefused(f"There is no cell for '{as_text(value)}' in row {row + 1}.")
        times |= {(row, column): cell for row, cell in zip(rows, cells, strict=True) if sheet.is_time(row, column)}
    values |= zip(times, reader.times(list(times.values()), day_of(case)), strict=True)
    return Pasted(sheet.with_values(case, values), reader.notes, rows, used)


def over_selection(sheet: Sheet, case: Case, block: Rows, landing: Landing) -> Pasted:
    """As in Excel, the block is repeated over an area that it fits a whole number of times."""
    height, width, row_count, selection = len(block), len(block[0]), len(landing.shown_rows), landing.on_screen
    notes, all_rows, all_columns = list[str](), list[int](), list[int | str]()
    for rows, columns in selection.areas:
        filled_rows = len(range(rows.start, min(rows.stop, row_count)))
        down = filled_rows // height if filled_rows and filled_rows % height == 0 else 1
        across = len(columns) // width if len(columns) % width == 0 else 1
        if len(selection.areas) > 1 and (down * height, across * width) != (max(filled_rows, 1), len(columns)):
            raise PasteRefused(f"The block of {height} × {width} cells does not match the separate areas selected.")
        # Whole rows or columns are selected to say where a block goes, and are not filled with copies of it.
        if height * width > 1:
            down = 1 if rows.stop > row_count else down
            across = 1 if len(columns) == len(landing.shown_columns) else across
        part = placed(
            sheet,
            case,
            [line * across for line in block] * down,
            landing.rows(down * height, rows.start),
            landing.columns(across * width, columns.start),
        )
        case, notes = part.case, notes or list(part.notes)
        all_rows += part.rows
        all_columns += part.columns
    areas = landing.projection.from_screen(selection) if len(selection.areas) > 1 else None
    return Pasted(case, notes, all_rows, all_columns, areas)
