"""Finding the names in a block of fuels, stores or the like, so that no figure lands beside another name."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from dispatchdesk.case.fields import Kind
from dispatchdesk.case.model import Case
from dispatchdesk.importers.pasted import is_figure
from dispatchdesk.importers.sources.cells import Cell, Rows
from dispatchdesk_gui.editors.energy_sheets import ListSheet
from dispatchdesk_gui.editors.pasting.labelled import first_row_of_words
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.transposing import transposed
from dispatchdesk_gui.editors.pasting.values import as_text
from dispatchdesk_gui.editors.spelling import Spellings


def header_of(sheet: ListSheet[Any], case: Case, block: Rows, landing: Landing) -> list[str]:
    """Empty for a block without one. "Cap" may as well be the first of a column of names."""
    words = first_row_of_words(sheet, block)
    known = [column for text in words if (column := sheet.column_named(case, text)) is not None]
    if len(known) > 1 or (len(words) == 1 and known == [landing.column]):
        return words
    above_figures = [text for at, text in enumerate(words) if text and any(is_figure(line[at]) for line in block)]
    if any(sheet.column_named(case, text) is not None for text in above_figures):
        return words
    names = _names_in(sheet, case)
    is_above_names = len(words) > 1 and not names.find(words[0]) and any(names.find(as_text(row[0])) for row in block)
    return words if above_figures and (known or is_above_names) else []


def with_names_recognised(sheet: ListSheet[Any], case: Case, block: Rows, landing: Landing) -> tuple[Rows, list[str]]:
    """Where the block names rows of the case: with Name above that column, and the names as the case spells them."""
    names = _names_in(sheet, case)
    if len(block[0]) == 1:
        return block, []
    if _has_names_across(block, names):
        block = transposed(block)
    if not (header := header_of(sheet, case, block, landing)):
        return _headed_if_named(sheet, case, block, landing)
    columns, notes = [sheet.column_named(case, text) for text in header], []
    position = _position_of_names(block, columns, names)
    if position is None:
        return block, []
    if columns[position] is None and header[position]:
        notes.append(f"'{header[position]}' was taken as the names.")
    label = sheet.fields[0].label
    return [_with_cell(block[0], position, label), *_respelled(block[1:], position, names)], notes


def _names_in(sheet: ListSheet[Any], case: Case) -> Spellings:
    return Spellings(owner.name for owner in sheet.owners(case))


def _has_names_across(block: Rows, names: Spellings) -> bool:
    are_names = all(not is_figure(cell) and names.find(as_text(cell)) for cell in block[0][1:])
    return len(block) > 1 and are_names and all(map(is_figure, block[1][1:])) and not names.find(as_text(block[1][0]))


def _position_of_names(block: Rows, columns: Sequence[int | None], names: Spellings) -> int | None:
    def known_in(position: int) -> int:
        """Buses may be named by numbers, but a later column of numbers is no list of them."""
        cells = (line[position] for line in block[1:])
        return len({names.find(as_text(cell)) for cell in cells if position == 0 or not is_figure(cell)} - {""})

    if headed := [position for position, column in enumerate(columns) if column == 0]:
        return max(headed, key=known_in)
    counts = Counter({position: known_in(position) for position, column in enumerate(columns) if column is None})
    return next((at for at, count in counts.most_common() if count == len(block) - 1 or (count and at == 0)), None)


def _headed_if_named(sheet: ListSheet[Any], case: Case, block: Rows, landing: Landing) -> tuple[Rows, list[str]]:
    """Without a header, the columns after the names go in order."""
    names, owners, texts = _names_in(sheet, case), sheet.owners(case), [as_text(line[0]) for line in block]
    if landing.row >= len(owners):
        return block, []
    if landing.column == 0:
        overwritten = [owners[row].name for row in landing.shown_rows[landing.top : landing.top + len(block)]]
        # The same rows in another order may take that order.
        is_by_name = all(map(names.find, texts)) and sorted(texts) != sorted(overwritten)
    else:
        has_words = not any(is_figure(line[0]) for line in block)
        is_by_name = has_words and sheet.kind(case, 0, landing.column) is Kind.NUMBER and any(map(names.find, texts))
    columns = landing.columns(len(block[0]) - 1, max(landing.left, 1))
    if not is_by_name or max(columns) >= len(sheet.fields):
        return block, []
    header: list[Cell] = [sheet.fields[column].label for column in (0, *columns)]
    return [header, *_respelled(block, 0, names)], [f"The rows went to the {sheet.rows_noun} that they name."]


def _respelled(body: Rows, position: int, names: Spellings) -> Rows:
    return [_with_cell(line, position, names.find(as_text(line[position])) or line[position]) for line in body]


def _with_cell(line: Sequence[Cell], position: int, cell: Cell) -> list[Cell]:
    return [*line[:position], cell, *line[position + 1 :]]
