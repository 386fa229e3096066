"""Pasting buses or lines whose headers the importer reads."""

from dispatchdesk.case.model import Case
from dispatchdesk.importers.options import ImportOptions
from dispatchdesk.importers.pasted_network import find_network_table, with_pasted_buses, with_pasted_lines
from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk.importers.tables.table import View
from dispatchdesk_gui.editors.network_sheets import BusesSheet, LinesSheet
from dispatchdesk_gui.editors.pasting.labelled import first_row_of_words
from dispatchdesk_gui.editors.pasting.landing import Landing
from dispatchdesk_gui.editors.pasting.outcome import Pasted


def foreign_table(sheet: BusesSheet | LinesSheet, case: Case, block: Rows) -> View | None:
    """Under the sheet's own headings nothing has to be guessed, and bad and empty cells can be kept."""
    own = {text.lower() for field in sheet.all_fields for text in (field.key, field.label, field.heading(case))}
    header = first_row_of_words(sheet, block)
    if header and own.issuperset(text.lower() for text in header):
        return None
    return find_network_table(block, "lines" if isinstance(sheet, LinesSheet) else "buses")


def with_table(
    sheet: BusesSheet | LinesSheet, case: Case, table: View, landing: Landing, options: ImportOptions
) -> tuple[Pasted, list[str]]:
    """Empty rows make way, unless the table is sorted or filtered and every row must keep its number."""
    if isinstance(sheet, LinesSheet) and landing.projection.is_plain:
        case = sheet.with_owners(case, [line for line in sheet.owners(case) if not sheet.is_untouched(line)])
    join = with_pasted_lines if isinstance(sheet, LinesSheet) else with_pasted_buses
    (case, rows), notes = join(table, case, options)
    return Pasted(case, [], sorted(rows), [field.key for field in sheet.all_fields]), notes
