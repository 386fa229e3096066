"""The sheets that hold a case: the inputs of a report, and the whole of a template."""

from itertools import zip_longest

from openpyxl.styles import Alignment

from dispatchdesk.case.fields import BY_PERIOD, CASE_FIELD, CASE_FIELDS, UNIT_FIELD, UNIT_FIELDS, Kind, currency_of
from dispatchdesk.case.model import Case, Losses
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.report.sheets import Book


def write_inputs(book: Book, case: Case, *, as_template: bool = False) -> None:
    """A template shows every sheet and column, with help in the headers; a report only those in use."""
    _settings(book, case)
    _units(book, case, as_template)
    _load(book, case, as_template)
    if case.losses or as_template:
        _losses(book, case, case.losses or Losses(), as_template)
    _availability(book, case, as_template)
    for key in layout.PAIR_SHEETS:
        _pairs(book, case, key, as_template)


def name_width(case: Case) -> int:
    return min(max([12, *(len(unit.name) + 3 for unit in case.units)]), 45)


def _settings(book: Book, case: Case) -> None:
    sheet = book.sheet(layout.CASE_SHEET, [30, 50, 60], "A2", is_input=True)
    sheet.header(["Setting", "Value", "Meaning"])
    rows = [(field.heading(case), field.get(case), field.help) for field in CASE_FIELDS if field.kind not in BY_PERIOD]
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
    for row in [*rows, (layout.MARKER, layout.FORMAT, "Leave this as it is. It lets the workbook open as a case.")]:
        lines = max(len(str(row[1])) // 48, len(row[2]) // 60) + 1
        shown = [("no", "yes")[value] if isinstance(value, bool) else value for value in row]
        sheet.append([sheet.cell(value, alignment=wrapped) for value in shown], height=min(15 * lines + 3, 400))


def _units(book: Book, case: Case, as_template: bool) -> None:
    fields = [
        field
        for field in UNIT_FIELDS
        if field.kind in (Kind.TEXT, Kind.NUMBER)
        and (as_template or not field.feature or any(field.get(unit) is not None for unit in case.units))
    ]
    sheet = book.sheet(layout.UNITS_SHEET, [name_width(case)] + [13] * (len(fields) - 1), is_input=True)
    sheet.header([field.heading(case) for field in fields], [field.help for field in fields if as_template])
    sheet.table(([field.get(unit) for field in fields] for unit in case.units), ["@"] + ["General"] * len(fields))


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
    fields = [field for field in UNIT_FIELDS if field.kind in BY_PERIOD]
    columns = [(unit, field) for unit in case.units for field in fields if field.get(unit)]
    if not columns and as_template and case.units:
        columns = [(case.units[0], field) for field in fields]
    if not columns:
        return
    sheet = book.sheet(layout.AVAILABILITY_SHEET, [9] + [22] * len(columns), is_input=True)
    usage = "Head a column with any unit's name, a colon and one of these titles. An empty column changes nothing."
    helps = [usage, *(field.help + (" Give 1 or 0." if field.kind is Kind.FLAGS else "") for _, field in columns)]
    labels = [layout.series_heading(unit.name, field.heading(case)) for unit, field in columns]
    sheet.header(["Period", *labels], helps if as_template else ())
    series = [
        map(int, field.get(unit) or ()) if field.kind is Kind.FLAGS else field.get(unit) or ()
        for unit, field in columns
    ]
    rows = ((period, *row) for period, row in enumerate(zip_longest(*series), 1))
    sheet.table(rows, ["General"] * (len(columns) + 1))


def _pairs(book: Book, case: Case, key: str, as_template: bool) -> None:
    rows = [(unit.name, *pair) for unit in case.units for pair in getattr(unit, key) or ()]
    if rows or as_template:
        title, *labels = (text.replace("¤", currency_of(case)) for text in layout.PAIR_SHEETS[key])
        sheet = book.sheet(title, [name_width(case), 15, 15], is_input=True)
        helps = ["The unit's name, on each of its rows.", UNIT_FIELD[key].help]
        sheet.header(["Unit", *labels], helps if as_template else ())
        sheet.table(rows, ["@", "General", "General"])
