"""The sheets of stores, budgets, fuels, outages, buses and lines in our own workbook."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from dispatchdesk.case.fields import Field, Kind, Owner
from dispatchdesk.case.findings import CaseError
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.name_lists import read_names
from dispatchdesk.importers.formats.own_sheet import OwnSheet, is_heading_of, trimmed
from dispatchdesk.importers.sources.cells import Rows, text_of
from dispatchdesk.importers.sources.workbooks import Workbook


def list_sheets(book: Workbook, settings: Rows) -> dict[str, Rows]:
    """Those that the settings name, or that have our headings. Any other of the same name is the user's own."""
    named = {text_of(row[0]) for row in settings if row}
    titles = {name.strip().casefold(): name for name in book.names}
    sheets = {}
    for listing in layout.LIST_SHEETS:
        if (title := titles.get(listing.title.casefold())) is None:
            continue
        if listing.title in named:
            sheets[listing.title] = book.rows(title)
            continue
        # Nothing on a sheet of the user's own may keep the workbook from opening.
        with suppress(CaseError):
            if _has_headings(rows := book.rows(title), listing):
                sheets[listing.title] = rows
    for title in layout.NETWORK_SHEETS if layout.NETWORK_SETTING in named else ():
        if title.casefold() in titles:
            sheets[title] = book.rows(titles[title.casefold()])
    return sheets


def _has_headings(rows: Rows, listing: layout.ListSheet) -> bool:
    first = next((row for row in rows if any(cell is not None for cell in row)), [])
    headings = [trimmed(text_of(cell)) for cell in first]
    return all(any(is_heading_of(field, heading) for heading in headings) for field in listing.telling_columns)


def read_list(sheet: OwnSheet, listing: layout.ListSheet, blank: Owner, fleet: Collection[str] = ()) -> list[Owner]:
    """A store, a budget or the like for each row. `fleet` has the names of the units."""
    columns, owners = list(sheet.fields(listing.columns)), []
    sheet.leave_out_totals(columns)
    for row in sheet.rows:
        owner = blank
        for column, field in columns:
            if (value := _entry(sheet, row, column, field, fleet)) is not None:
                owner = field.set(owner, value)
        owners.append(owner)
    return owners


def _entry(sheet: OwnSheet, row: int, column: int, field: Field, fleet: Collection[str]) -> Any:
    if sheet.points_elsewhere(row, column, field):
        return None
    if field.kind is Kind.NAMES:
        return read_names((sheet.text(row, column) or "").strip(), fleet)
    if field.choices:
        text = sheet.text(row, column) or ""
        choice = trimmed(text).lower()
        return choice if choice in field.choices else None if text == layout.MISSING_CELL else text
    entry = sheet.entry(row, column, field)
    return None if entry == layout.MISSING_CELL and field.key != "name" else entry
