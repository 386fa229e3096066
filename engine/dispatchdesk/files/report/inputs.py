"""The sheets that hold a case: the inputs of a report, and the whole of a template."""

from contextlib import nullcontext
from itertools import zip_longest

from openpyxl.styles import Alignment

from dispatchdesk.case.fields import (
    BY_PERIOD,
    CASE_FIELD,
    CASE_FIELDS,
    NETWORK_FIELDS,
    UNIT_FIELD,
    Field,
    Kind,
    currency_of,
)
from dispatchdesk.case.model import Case, Losses, Store, Unit
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.report.assumptions import pointer_to_assumptions, write_assumptions
from dispatchdesk.files.report.list_inputs import write_lists, write_series
from dispatchdesk.files.report.network_inputs import write_network
from dispatchdesk.files.report.sheets import Book, short_format, text_width

_ALWAYS_LISTED = ("name", "source", "currency", "period_hours", "start", "cyclic", "emission_price")
_SIDES = {Kind.TEXT: "center", Kind.FLAG: "center", Kind.SWITCH: "center", Kind.STEPS: "right"}
_STEPS_HELP = "A start costs the money of the last step that its hours off reach, or else that of the first."


def write_inputs(book: Book, case: Case, *, as_template: bool = False) -> None:
    """A template shows every sheet and column, with help in the headers; a report only those in use."""
    _settings(book, case, as_template)
    if as_template:
        # A report has them with its results.
        write_assumptions(book, case)
    _units(book, case, as_template)
    _load(book, case, as_template)
    if case.losses or as_template:
        _losses(book, case, case.losses or Losses(), as_template)
    _availability(book, case, as_template)
    for key in layout.PAIR_SHEETS:
        _pairs(book, case, key, as_template)
    write_lists(book, case, as_template)
    if case.network:
        write_network(book, case, case.network, as_template)


def name_width(case: Case) -> int:
    return text_width(unit.name for unit in case.units)


def _settings(book: Book, case: Case, as_template: bool) -> None:
    sheet = book.sheet(layout.CASE_SHEET, [30, 50, 60] if as_template else [30, 90], "A2", is_input=True)
    sheet.header(["Setting", "Value", "Meaning"][: len(sheet.widths)])
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)

    def add(label: str, value: object, meaning: str, *, is_for_readers: bool) -> None:
        row = [label, ("no", "yes")[value] if isinstance(value, bool) else value, meaning][: len(sheet.widths)]
        lines = 1 + max(len(str(text)) // (width - 2) for text, width in zip(row, sheet.widths, strict=True))
        form = short_format(value) if isinstance(value, float) and not as_template else None
        cells = [sheet.cell(text, form or "General", alignment=wrapped) for text in row]
        with nullcontext() if is_for_readers else sheet.left_out_of_copy():
            sheet.append(cells, min(15 * lines + 3, 400))

    for field in CASE_FIELDS:
        is_set = field.get(case) != field.default
        if field.kind not in BY_PERIOD and (as_template or field.key in _ALWAYS_LISTED or is_set):
            add(field.heading(case), field.get(case), field.help, is_for_readers=is_set or field.key == "period_hours")
    for listing in layout.LIST_SHEETS:
        if (is_used := bool(getattr(case, listing.key))) or (as_template and listing.is_typed):
            meaning = f"The sheet '{listing.title}' has a row for each {listing.noun}. Leave this row as it is."
            add(listing.title, "on its own sheet" if is_used else None, meaning, is_for_readers=False)
    if case.network:
        meaning = "The sheets 'Buses' and 'Lines' have a row for each. Without this row, the case has no network."
        add(layout.NETWORK_SETTING, "on its own sheets", meaning, is_for_readers=False)
        for field in NETWORK_FIELDS:
            value = field.get(case.network)
            add(field.heading(case), value, field.help, is_for_readers=value != field.default)
    if as_template and case.assumptions:
        add(layout.ASSUMPTIONS_SHEET, len(case.assumptions), pointer_to_assumptions(case), is_for_readers=False)
    add(layout.MARKER, layout.FORMAT, "Leave this as it is. It lets the workbook open as a case.", is_for_readers=False)


def _units(book: Book, case: Case, as_template: bool) -> None:
    fields = layout.shown_columns(layout.UNIT_COLUMNS, case.units, case, as_template=as_template)
    widths = {"name": name_width(case), "group": text_width(unit.group for unit in case.units)}
    sheet = book.sheet(layout.UNITS_SHEET, [widths.get(field.key, 13) for field in fields], is_input=True)
    sheet.header([field.heading(case) for field in fields], [_unit_help(field) for field in fields if as_template])
    forms = ["@" if field.kind is Kind.TEXT else "General" for field in fields]
    aligned = {column: _SIDES[field.kind] for column, field in enumerate(fields) if column and field.kind in _SIDES}
    sheet.table(([_unit_cell(field, unit) for field in fields] for unit in case.units), forms, aligned)


def _unit_cell(field: Field, unit: Unit) -> object:
    value = field.get(unit)
    if isinstance(value, tuple):
        return layout.POINTERS[field.kind] if value else None
    if field.kind is Kind.FLAG or (field.kind is Kind.SWITCH and value is not None):
        return "yes" if value else "no"
    return value


def _unit_help(field: Field) -> str:
    elsewhere = f"leave this empty and use the sheet '{layout.sheet_for_several(field)}'."
    match field.kind:
        case Kind.STEPS:
            return f"Money for each start. For a cost that rises with the hours off, {elsewhere}"
        case Kind.SWITCH:
            return f"{field.help} Give yes or no. For some periods only, {elsewhere}"
        case Kind.FLAG:
            return f"{field.help} Give yes or no. The columns to the right need a yes."
    return field.help


def _load(book: Book, case: Case, as_template: bool) -> None:
    fields = [CASE_FIELD["load"], *([CASE_FIELD["reserve"]] if case.reserve or as_template else [])]
    sheet = book.sheet(layout.LOAD_SHEET, [9] + [15] * len(fields), is_input=True)
    helps = ["A row for each period, in order.", *(field.help for field in fields)]
    sheet.header(["Period", *(field.heading(case) for field in fields)], helps if as_template else ())
    rows = zip_longest(*(field.get(case) or () for field in fields))
    sheet.table(((period, *row) for period, row in enumerate(rows, 1)), ["General"] * 3)


def _losses(book: Book, case: Case, losses: Losses, as_template: bool) -> None:
    size = max(len(case.units), len(losses.B or ()), len(losses.B0 or ()))
    names = [unit.name for unit in case.units] + [""] * (size - len(case.units))
    sheet = book.sheet(layout.LOSSES_SHEET, [max(name_width(case), 14)] + [13] * max(size, 1), is_input=True)
    formula = "Losses in MW are PᵀBP + B0·P + B00. Name a unit on each row and column. Leave all empty for no losses."
    sheet.header([layout.B_CORNER, *names], [formula] if as_template else ())
    forms = ["General"] + ["0.0000E+00"] * size
    if losses.B or as_template:
        sheet.table(([name, *row] for name, row in zip_longest(names, losses.B or (), fillvalue=())), forms)
    sheet.append()
    sheet.table([[layout.B0_LABEL, *(losses.B0 or ())]], forms)
    sheet.table([[layout.B00_LABEL, losses.B00]], ["General"] * 2)


def _availability(book: Book, case: Case, as_template: bool) -> None:
    columns = layout.series_of(case) or (_example_series(case) if as_template else [])
    usage = "Head a column with a unit's or a store's name, a colon and a title. An empty column changes nothing."
    if columns:
        write_series(book, case, layout.AVAILABILITY_SHEET, columns, usage if as_template else "")


def _example_series(case: Case) -> list[tuple[layout.HasSeries, Field]]:
    # The columns that every unit can have come first.
    fields = sorted(layout.AVAILABILITY_COLUMNS, key=lambda field: field.kind is Kind.SWITCH)
    store = case.storage[0] if case.storage else Store("My store", 0, 0, 0)
    return [*((case.units[0], field) for field in fields), (store, layout.INFLOW)] if case.units else []


def _pairs(book: Book, case: Case, key: str, as_template: bool) -> None:
    field = UNIT_FIELD[key]
    rows = [(unit.name, *pair) for unit in case.units for pair in layout.several(field, unit)]
    if rows or as_template:
        title, *labels = (text.replace("¤", currency_of(case)) for text in layout.PAIR_SHEETS[key])
        sheet = book.sheet(title, [name_width(case), 15, 15], is_input=True)
        helps = ["The unit's name, on each of its rows.", _STEPS_HELP if field.kind is Kind.STEPS else field.help]
        sheet.header(["Unit", *labels], helps if as_template else ())
        sheet.table(rows, ["@", "General", "General"])
