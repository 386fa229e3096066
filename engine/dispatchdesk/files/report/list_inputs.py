"""The input sheets that have a row for each store, budget, fuel or outage."""

from collections.abc import Sequence

from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from dispatchdesk.case.fields import Field, Kind
from dispatchdesk.case.model import MISSING, Budget, Case
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.name_lists import names_text
from dispatchdesk.files.report.sheets import Book, Sheet, text_width

_SPARE_ROWS = 50
_MORE_HELP = {
    "units": 'Part their names with semicolons. A name with a semicolon of its own goes in quotes: G1; "G2; old".',
    "discharge_max": f"Any inflow goes on the sheet '{layout.AVAILABILITY_SHEET}'.",
}


def write_lists(book: Book, case: Case, as_template: bool) -> None:
    _stores(book, case, as_template)
    _budgets(book, case, as_template)


def _stores(book: Book, case: Case, as_template: bool) -> None:
    if not case.storage and not as_template:
        return
    fields = [
        field
        for field in layout.STORES.columns
        if as_template or not field.feature or any(field.get(store) is not None for store in case.storage)
    ]
    widths = [text_width(store.name for store in case.storage), *(16 if field.is_share else 13 for field in fields[1:])]
    sheet = _sheet(book, case, layout.STORES.title, fields, widths, as_template)
    sheet.table(([field.get(store) for field in fields] for store in case.storage), _forms(fields))


def _budgets(book: Book, case: Case, as_template: bool) -> None:
    if not case.budgets and not as_template:
        return
    fields, fleet = layout.BUDGETS.columns, {unit.name for unit in case.units}
    members = [names_text(budget.units, fleet) or "" for budget in case.budgets]
    widths = {"name": text_width(budget.name for budget in case.budgets), "units": max(text_width(members), 30)}
    sheet = _sheet(book, case, layout.BUDGETS.title, fields, [widths.get(f.key, 14) for f in fields], as_template)
    wrapped = Alignment(vertical="top", wrap_text=True)

    def row(budget: Budget, units: str) -> list[object]:
        # A budget with nothing in it yet must not pass for an empty row.
        special = {"of": budget.of or MISSING, "units": sheet.cell(units, "@", alignment=wrapped)}
        return [special.get(field.key, field.get(budget)) for field in fields]

    sheet.table(map(row, case.budgets, members), _forms(fields))
    if as_template:
        _offer_choices(sheet, fields)


def _sheet(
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
