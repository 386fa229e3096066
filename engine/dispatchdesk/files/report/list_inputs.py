"""The input sheets that have a row for each store, budget, fuel, outage or period."""

from collections.abc import Sequence
from itertools import zip_longest

from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from dispatchdesk.case.fields import HELD_CHECKSUM, Field, Kind
from dispatchdesk.case.model import MISSING, Budget, Case, Held, HeldStore, HeldUnit
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.name_lists import names_text
from dispatchdesk.files.report.sheets import Book, Sheet, text_width

_SPARE_ROWS = 50
_MORE_HELP = {
    "units": 'Part their names with semicolons. A name with a semicolon of its own goes in quotes: G1; "G2; old".',
    "discharge_max": f"Any inflow goes on the sheet '{layout.AVAILABILITY_SHEET}'.",
    "load_share": f"For one in each period, use the sheet '{layout.NETWORK_SERIES_SHEET}' instead.",
    "online": f"Give yes or no. For some periods only, use the sheet '{layout.NETWORK_SERIES_SHEET}' instead.",
}


def write_lists(book: Book, case: Case, as_template: bool) -> None:
    _stores(book, case, as_template)
    _budgets(book, case, as_template)
    for listing in (layout.FUELS, layout.OUTAGES):
        _plain_list(book, case, listing, as_template)
    if case.held:
        _held(book, case, case.held)


def write_series(
    book: Book, case: Case, title: str, columns: Sequence[tuple[layout.HasSeries, Field]], usage: str
) -> None:
    """With a `usage`, the headers have help."""
    sheet = book.sheet(title, [9] + [22] * len(columns), is_input=True)
    are_flags = [field.kind in (Kind.FLAGS, Kind.SWITCH) for _, field in columns]
    helps = [field.help + " Give 1 or 0." * is_flag for (_, field), is_flag in zip(columns, are_flags, strict=True)]
    labels = [layout.series_heading(owner.name, field.heading(case)) for owner, field in columns]
    sheet.header(["Period", *labels], [usage, *helps] if usage else ())
    given = (layout.several(field, owner) for owner, field in columns)
    series = [map(int, values) if is_flag else values for values, is_flag in zip(given, are_flags, strict=True)]
    rows = ((period, *row) for period, row in enumerate(zip_longest(*series), 1))
    sheet.table(rows, ["General"] * (len(columns) + 1))


def _plain_list(book: Book, case: Case, listing: layout.ListSheet, as_template: bool) -> None:
    fields, owners = listing.columns, getattr(case, listing.key)
    if not owners and not as_template:
        return
    rows = [[field.get(owner) for field in fields] for owner in owners]
    widths = [
        max(text_width(row[at] for row in rows), 19 * field.is_time) if field.kind is Kind.TEXT else 16
        for at, field in enumerate(fields)
    ]
    sheet = list_sheet(book, case, listing.title, fields, widths, as_template)
    # One with nothing in it yet must not pass for an empty row.
    sheet.table((row if any(row) else [MISSING, *row[1:]] for row in rows), _forms(fields))


def _held(book: Book, case: Case, held: Held) -> None:
    columns = [(field.heading(case), getattr(held, field.key)) for field in layout.HELD.columns]
    owners: list[HeldUnit | HeldStore] = [*held.units, *held.storage]
    for owner in owners:
        for field in (field for key, field in layout.HELD_OF_OWNERS.items() if hasattr(owner, key)):
            values = getattr(owner, field.key)
            cells = {Kind.NUMBER: [values], Kind.SERIES: values}.get(field.kind) or list(map(int, values))
            columns.append((layout.series_heading(owner.name, field.heading(case)), cells))
    columns += [(layout.series_heading(own.name, layout.HELD_OF_LINES.heading(case)), own.price) for own in held.lines]
    if held.network_checksum is not None:
        columns.append((HELD_CHECKSUM.heading(case), [held.network_checksum]))
    sheet = book.sheet(layout.HELD.title, [9] + [16] * len(columns), is_input=True)
    sheet.header(["Period", *(heading for heading, _ in columns)])
    rows = zip_longest(*(cells for _, cells in columns))
    sheet.table(((period, *row) for period, row in enumerate(rows, 1)), ["General"] * (len(columns) + 1))


def _stores(book: Book, case: Case, as_template: bool) -> None:
    if not case.storage and not as_template:
        return
    fields = layout.shown_columns(layout.STORES.columns, case.storage, case, as_template=as_template)
    widths = [text_width(store.name for store in case.storage), *(16 if field.is_share else 13 for field in fields[1:])]
    sheet = list_sheet(book, case, layout.STORES.title, fields, widths, as_template)
    sheet.table(([field.get(store) for field in fields] for store in case.storage), _forms(fields))


def _budgets(book: Book, case: Case, as_template: bool) -> None:
    if not case.budgets and not as_template:
        return
    fields, fleet = layout.BUDGETS.columns, {unit.name for unit in case.units}
    members = [names_text(budget.units, fleet) or "" for budget in case.budgets]
    widths = {"name": text_width(budget.name for budget in case.budgets), "units": max(text_width(members), 30)}
    sheet = list_sheet(book, case, layout.BUDGETS.title, fields, [widths.get(f.key, 14) for f in fields], as_template)
    wrapped = Alignment(vertical="top", wrap_text=True)

    def row(budget: Budget, units: str) -> list[object]:
        # A budget with nothing in it yet must not pass for an empty row.
        special = {"of": budget.of or MISSING, "units": sheet.cell(units, "@", alignment=wrapped)}
        return [special.get(field.key, field.get(budget)) for field in fields]

    sheet.table(map(row, case.budgets, members), _forms(fields))
    if as_template:
        _offer_choices(sheet, fields)


def list_sheet(
    book: Book, case: Case, title: str, fields: Sequence[Field], widths: Sequence[float], as_template: bool
) -> Sheet:
    sheet = book.sheet(title, widths, is_input=True)
    helps = [f"{field.help} {_MORE_HELP.get(field.key, '')}".rstrip() for field in fields if as_template]
    sheet.header([field.heading(case) for field in fields], helps)
    return sheet


def _forms(fields: Sequence[Field]) -> list[str]:
    return ["General" if field.kind is Kind.NUMBER else "@" for field in fields]


def _offer_choices(sheet: Sheet, fields: Sequence[Field]) -> None:
    last_row = min(sheet.rows + _SPARE_ROWS, layout.MOST_ROWS)
    for column, field in enumerate(fields, 1):
        if field.choices:
            letter, choices = get_column_letter(column), f'"{",".join(field.choices)}"'
            cells = f"{letter}2:{letter}{last_row}"
            sheet.raw.data_validations.append(DataValidation("list", choices, allow_blank=True, sqref=cells))
