"""The input sheets of the buses and the lines."""

from collections.abc import Sequence

from dispatchdesk.case.fields import Field, Kind
from dispatchdesk.case.model import Bus, Case, Line, Network
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.report.list_inputs import list_sheet, write_series
from dispatchdesk.files.report.sheets import Book, text_width

_ALWAYS_SHOWN = ("name", "load_share", "from_bus", "to_bus", "reactance", "limit")
_USAGE = "Head a column with a bus's or a line's name, a colon and a title. An empty column changes nothing."


def write_network(book: Book, case: Case, network: Network, as_template: bool) -> None:
    _list(book, case, layout.BUSES, network.buses, as_template)
    _list(book, case, layout.LINES, network.lines, as_template)
    columns = layout.network_series_of(network)
    if as_template and not columns:
        columns = [(bus, layout.LOAD_SHARE) for bus in network.buses[:1]]
        columns += [(line, layout.LINE_IN_SERVICE) for line in network.lines[:1]]
    if columns:
        write_series(book, case, layout.NETWORK_SERIES_SHEET, columns, _USAGE if as_template else "")


def _list(book: Book, case: Case, listing: layout.ListSheet, owners: Sequence[Bus | Line], as_template: bool) -> None:
    fields = [
        field
        for field in listing.columns
        if as_template or field.key in _ALWAYS_SHOWN or any(field.get(owner) != field.default for owner in owners)
    ]
    widths = [text_width(map(field.get, owners)) if field.kind is Kind.TEXT else 13 for field in fields]
    sheet = list_sheet(book, case, listing.title, fields, widths, as_template)
    forms = ["@" if field.kind is Kind.TEXT else "General" for field in fields]
    sides = {Kind.PROFILE: "right", Kind.SWITCH: "center", Kind.FLAG: "center"}
    aligned = {column: sides[field.kind] for column, field in enumerate(fields) if field.kind in sides}
    sheet.table(([_cell(field, owner) for field in fields] for owner in owners), forms, aligned)


def _cell(field: Field, owner: Bus | Line) -> object:
    value = field.get(owner)
    if isinstance(value, tuple):
        return layout.POINTERS[field.kind] if value else None
    if isinstance(value, bool):
        return None if value == field.default else "yes" if value else "no"
    return value
