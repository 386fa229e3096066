"""The report's view of who runs: marks in the schedule, a chart of cells, and the list of starts and stops."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from dispatchdesk.case.curves import Mask
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import period_name, period_noun, period_time
from dispatchdesk.files.pages.text import GREY, OUT_FILL, STOPPED_FILL
from dispatchdesk.files.report.inputs import name_width
from dispatchdesk.files.report.period_cells import PeriodCells, time_width
from dispatchdesk.files.report.sheets import TIME_FORMAT, Book, Sheet, number_format, number_width
from dispatchdesk.files.workbook_format import EVENT_HEADINGS, EVENTS_SHEET, RUNNING_MARK, WHO_RUNS_SHEET
from dispatchdesk.studies.runs import Change, Event, State, events, starts_and_stops, states
from dispatchdesk.studies.summary import decimals_for

MOST_CHARTED_PERIODS = 744
"""A month of hours. Beyond it nobody reads across, and the schedule still says who runs."""
_PERIODS_ON_A_PAGE, _MOST_UNSORTED = 56, 20
_FILLS = {State.STOPPED: STOPPED_FILL, State.RUNNING: "A9D3EE", State.OUT: OUT_FILL}
_MARKS = {State.STOPPED: "", State.RUNNING: RUNNING_MARK, State.OUT: "✕"}
_START_MARK, _START_FILL = "▲", "56B4E9"


def _fill(state: State) -> PatternFill:
    return PatternFill("solid", fgColor=_FILLS[state])


def mark_idle_units(sheet: Sheet, case: Case, running: Mask, rows: Iterable[list[object]]) -> Iterator[list[object]]:
    """The rows begin with each unit's output. An idle unit's cell reads "off" or "out", but is still 0 in a sum."""
    grey = Font(name="Calibri", size=11, color=GREY)
    idle = {
        state: sheet.cell(0, f'"{state.in_place_of_output}"', font=grey, fill=_fill(state))
        for state in (State.STOPPED, State.OUT)
    }
    for row, now in zip(rows, states(case, running), strict=True):
        row[: len(now)] = map(idle.get, now.tolist(), row)
        yield row


def write_who_runs(book: Book, case: Case, running: Mask) -> None:
    """A row for each unit that may stop or has an outage, and a column for each period."""
    periods, table = len(case.load), states(case, running)
    if periods > MOST_CHARTED_PERIODS:
        return
    shown = [index for index, unit in enumerate(case.units) if unit.commitment or not running[:, index].all()]
    is_sorted = len(shown) > _MOST_UNSORTED
    if is_sorted:
        shown.sort(key=lambda unit: -running[:, unit].sum())
    width = 2 + len(str(max(periods, len(shown), 10)))
    sheet = book.sheet(WHO_RUNS_SHEET, [max(name_width(case), 19), *[width] * periods])
    sheet.raw.page_setup.fitToWidth = math.ceil(periods / _PERIODS_ON_A_PAGE)
    sheet.header([f"Unit, by {period_noun(case).lower()}", *(str(period + 1) for period in range(periods))])

    edge, centred = Side("thin", color="FFFFFF"), Alignment(horizontal="center")
    small, border = Font(name="Calibri", size=8), Border(edge, edge, edge, edge)
    look: dict[str, Any] = {"alignment": centred, "border": border, "font": small}
    cells = {state: sheet.cell(mark, fill=_fill(state), **look) for state, mark in _MARKS.items()}
    start = sheet.cell(_START_MARK, fill=PatternFill("solid", fgColor=_START_FILL), **look)
    starts, _ = starts_and_stops(case, running)
    for unit in shown:
        marks = [start if starts[period, unit] else cells[table[period, unit]] for period in range(periods)]
        sheet.append([sheet.cell(case.units[unit].name), *marks])
    sheet.total(
        ["Of these, running", *running[:, shown].sum(axis=1).tolist()], ["General"] * (1 + periods), alignment=centred
    )

    sheet.append()
    key = f"{_START_MARK} starts, {_MARKS[State.RUNNING]} runs, {_MARKS[State.OUT]} is out of service"
    sheet.paragraph(f"{key}. An empty cell is stopped.")
    if is_sorted:
        sheet.paragraph("The units that run longest come first.")
    if len(shown) < len(case.units):
        sheet.paragraph("Units that are not listed cannot stop, and run throughout.")
    if period_time(case, 0):
        sheet.paragraph(f"The first column is {period_name(case, 0).lower()}.")


def write_events(book: Book, case: Case, running: Mask) -> None:
    found, timed = events(case, running), period_time(case, 0) is not None
    costs = np.array([event.cost for event in found])
    total, decimals = float(costs.sum()), decimals_for(costs)
    widths = [9, *[time_width(case)] * timed, name_width(case), 10, 20, 20, max(number_width(total, decimals), 12)]
    sheet = book.sheet(EVENTS_SHEET, widths, "A2")
    before = ["Off before (h)", "Running before (h)"]
    sheet.header([period_noun(case), *["Time"] * timed, *EVENT_HEADINGS, *before, f"Cost ({currency_of(case)})"])
    unknown = sheet.cell("since before the plan", alignment=Alignment(horizontal="right"))
    when = PeriodCells(sheet, case, alignment=Alignment(horizontal="center"))

    def row(event: Event) -> list[object]:
        hours = round(event.hours_before, 6) if math.isfinite(event.hours_before) else unknown
        off_and_running = [hours, None] if event.change is Change.START else [None, hours]
        return [*when.of(event.period), case.units[event.unit].name, event.change.value, *off_and_running, event.cost]

    forms = ["0", *[TIME_FORMAT] * timed, "@", "General", "General", "General", number_format(decimals)]
    sheet.table(map(row, found), forms, dict.fromkeys(range(1 + timed), "center"))
    sheet.total(["Total", *[None] * (len(forms) - 2), total], forms)
