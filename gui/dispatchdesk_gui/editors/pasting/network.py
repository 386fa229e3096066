"""Blocks that know their lines only by their ends, or their buses only by numbers."""

from dispatchdesk.case.edits import unused_name
from dispatchdesk.case.model import Case
from dispatchdesk.importers.pasted import is_figure
from dispatchdesk.importers.sources.cells import Cell, Rows
from dispatchdesk.importers.tables.vocabulary import time_role
from dispatchdesk_gui.editors.case_sheets import bus_names
from dispatchdesk_gui.editors.network_sheets import ENDS, LinesSheet, LoadSharesSheet
from dispatchdesk_gui.editors.pasting.labelled import first_row_of_words
from dispatchdesk_gui.editors.pasting.values import as_text
from dispatchdesk_gui.editors.spelling import Spellings


def with_lines_named(sheet: LinesSheet, case: Case, block: Rows) -> tuple[Rows, list[str]]:
    """Under From and To without Name, a row is for the next line between those buses, or else for a new one."""
    columns = [sheet.column_named(case, text) for text in first_row_of_words(sheet, block)]
    ends = [sheet.position(key) for key in ENDS]
    if 0 in columns or not set(ends) <= set(columns):
        return block, []
    buses, lines = Spellings(bus_names(case)), sheet.owners(case)
    between: dict[frozenset[str], list[str]] = {}
    for line in lines:
        between.setdefault(frozenset((line.from_bus, line.to_bus)), []).append(line.name)
    named: Rows = [[sheet.fields[0].label, *block[0]]]
    taken = {line.name for line in lines}
    for cells in (cells for cells in block[1:] if any(cell is not None for cell in cells)):
        texts = (as_text(cells[columns.index(end)]) for end in ends)
        start, end = (buses.find(text) or text for text in texts)
        known = between.get(frozenset((start, end)))
        name = known.pop(0) if known else unused_name(f"{start}-{end}", taken)
        taken.add(name)
        named.append([name, *cells])
    return named, ["The rows went to the lines between their buses."] if lines else []


def with_buses_headed(sheet: LoadSharesSheet, case: Case, block: Rows) -> tuple[Rows, list[str]]:
    """A first row of bus numbers looks like shares. A time before it, or one row too many, shows it to be a header."""
    (first, *others), body = block[0], block[1:]
    has_corner = bool(others) and (first is None or (not is_figure(first) and bool(time_role(as_text(first)))))
    cells = others if has_corner else block[0]
    columns = {sheet.column_named(case, as_text(cell)) for cell in cells}
    are_buses = None not in columns and len(columns) == len(cells)
    is_header = (has_corner and first is not None) or (are_buses and len(body) == len(case.load))
    if not body or not is_header or not any(map(is_figure, cells)):
        return block, []
    header: list[Cell] = [f"Bus {as_text(cell)}" if is_figure(cell) else cell for cell in block[0]]
    return [header, *body], ["The first row was taken as the names of buses."]
