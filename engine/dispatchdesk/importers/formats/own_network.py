"""The sheets of our own workbook that hold the buses and the lines."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dispatchdesk.case.fields import Field
from dispatchdesk.case.model import MISSING, Bus, Line, Network
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.importers.formats.own_lists import read_list
from dispatchdesk.importers.formats.own_series import Found, read_series
from dispatchdesk.importers.formats.own_sheet import OwnSheet, is_heading_of
from dispatchdesk.importers.options import Log

Part = TypeVar("Part", Bus, Line)
_NAMING = " A heading is the exact name of a bus or a line, then a colon and a title."


def read_network(settings: Network, open_sheet: Callable[[str], OwnSheet], periods: int, log: Log) -> Network:
    bus_sheet = open_sheet(layout.BUSES.title)
    buses = read_list(bus_sheet, layout.BUSES, Bus(""))
    line_sheet = open_sheet(layout.LINES.title)
    lines = read_list(line_sheet, layout.LINES, Line("", "", "", MISSING))
    series_sheet = open_sheet(layout.NETWORK_SERIES_SHEET)
    series = read_series(series_sheet, {layout.LOAD_SHARE: buses, layout.LINE_IN_SERVICE: lines}, periods, log, _NAMING)
    buses = _with_series(bus_sheet, buses, layout.LOAD_SHARE, series)
    lines = _with_series(line_sheet, lines, layout.LINE_IN_SERVICE, series)
    if (bus_sheet.has_percentages or series_sheet.has_percentages) and _has_large_weights(buses):
        bus_sheet.name_in_problems()
        log.problem("some load shares are percentages, and others weights above 1. Give them all in one way.")
    return replace(settings, buses=tuple(buses), lines=tuple(lines))


def _with_series(sheet: OwnSheet, owners: list[Part], field: Field, series: Found) -> list[Part]:
    sheet.name_in_problems()
    column = next((at for at, heading in enumerate(sheet.headers) if is_heading_of(field, heading)), None)
    if column is not None:
        for index, row in enumerate(sheet.rows):
            sheet.refuse_disagreement(row, column, field, owners[index].name, (index, field) in series)
    return [field.set(own, series[at, field]) if (at, field) in series else own for at, own in enumerate(owners)]


def _has_large_weights(buses: list[Bus]) -> bool:
    return any(np.max(bus.load_share) > 1 for bus in buses)
