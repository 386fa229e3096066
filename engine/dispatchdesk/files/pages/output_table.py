"""The dispatch sheet's table. Periods run down the page, or across it where the fleet is too large to."""

import math
from dataclasses import replace

import numpy as np

from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import clock_text, period_noun, period_time
from dispatchdesk.files.pages.boxes import PAGE_WIDTH, Block
from dispatchdesk.files.pages.tables import Table, stretched
from dispatchdesk.files.pages.text import (
    ALARM_FILL,
    GREY,
    HEADING,
    OUT_FILL,
    PALE,
    WHITE,
    Style,
    Text,
    number,
    width_of,
    words,
)
from dispatchdesk.studies.dispatch_sheet.content import DispatchSheet
from dispatchdesk.studies.dispatch_sheet.outputs import Line, Role
from dispatchdesk.studies.runs import State
from dispatchdesk.studies.summary import decimals_for

_PAST = "past"
_LONGEST_NAME = 80
_TIGHT, _ROOMY = 0.5, 1.5
_MOST_DOWN, _MOST_WITH_ALL_DECIMALS = 24, 12
_MOST_ACROSS, _LEAST_FOR_NAMES, _MOST_FOR_NAMES = 25, 84, 216
_FIGURE, _CENTRED = Style(side="right"), Style(side="center")
_SYSTEM = replace(_FIGURE, fill=PALE)
_ALARM = replace(_FIGURE, is_bold=True, colour=WHITE, fill=ALARM_FILL)
_IDLE = {
    State.STOPPED.in_place_of_output: replace(_FIGURE, colour=GREY),
    State.OUT.in_place_of_output: replace(_FIGURE, fill=OUT_FILL),
}


def output_blocks(sheet: DispatchSheet, *, is_roomy: bool) -> list[Block]:
    spare = _ROOMY if is_roomy else _TIGHT
    if len(sheet.lines) <= _MOST_DOWN:
        usual = _periods_down(sheet)
        for table in (usual.in_size(12), usual) if is_roomy else (usual,):
            if sum(widths := table.widths()) <= PAGE_WIDTH:
                return [table.block(stretched(widths, most=144), spare=spare)]
    return _periods_across(sheet, spare)


def _entries(sheet: DispatchSheet, line: Line, decimals: int, *, is_grouped: bool = True) -> list[Text]:
    past, entries = past_periods(sheet.case), []
    if line.role is Role.UNSERVED:
        # However little it is beside the load, it must not be rounded away.
        decimals = max(decimals, _three_digits(line))
    for period, value, word in zip(sheet.periods, line.values.tolist(), line.words, strict=True):
        style = _IDLE.get(word, _FIGURE if line.role is Role.OUTPUT else _SYSTEM)
        if line.role is Role.UNSERVED and value > 0:
            style = _ALARM
        elif period < past:
            style = replace(style, colour=GREY)
        entries.append(Text(word, style) if word else number(value, decimals, style, is_grouped=is_grouped))
    return entries


def _three_digits(line: Line) -> int:
    largest = float(f"{np.abs(line.values).max():.3g}")
    return int(np.clip(2 - math.floor(math.log10(largest)), 0, 9)) if largest else 0


def _is_a_new_day(sheet: DispatchSheet, period: int) -> bool:
    time, before = period_time(sheet.case, period), period_time(sheet.case, period - 1)
    return period == sheet.periods.start or bool(time and before and time.date() != before.date())


def _has_several_days(sheet: DispatchSheet) -> bool:
    first, last = period_time(sheet.case, 0), period_time(sheet.case, sheet.periods[-1])
    return bool(first and last and first.date() != last.date())


def _periods_down(sheet: DispatchSheet) -> Table:
    case, past = sheet.case, past_periods(sheet.case)
    labels = {period_noun(case): [str(period + 1) for period in sheet.periods]}
    if all(times := [period_time(case, period) for period in sheet.periods]):
        form = "%a %d %b %H:%M" if _has_several_days(sheet) else "%H:%M"
        labels["From"] = [clock_text(case, time, form) for time in times if time]
    if past > sheet.periods.start:
        labels[""] = [_PAST * (period < past) for period in sheet.periods]
    styles = [replace(_CENTRED, colour=GREY) if period < past else _CENTRED for period in sheet.periods]
    columns = [list(map(Text, own, styles)) for own in labels.values()]
    in_mw = decimals_for(np.array([line.values for line in sheet.lines if line.role is Role.OUTPUT]))
    columns += [_entries(sheet, line, in_mw) for line in sheet.lines]
    headings = [Text(label, HEADING) for label in labels]
    headings += [words(line.label, replace(HEADING, side="right"), _LONGEST_NAME) for line in sheet.lines]
    return Table(headings, [list(row) for row in zip(*columns, strict=True)])


def _heading_of_period(sheet: DispatchSheet, period: int, *, is_first: bool) -> Text:
    case, lines = sheet.case, [str(period + 1)]
    if time := period_time(case, period):
        lines += clock_text(case, time, "%H:%M").split()
        if _has_several_days(sheet) and (is_first or _is_a_new_day(sheet, period)):
            lines.append(f"{time:%d %b}")
    is_past = period < past_periods(case)
    style = replace(HEADING, size=9, side="right", fill=GREY if is_past else HEADING.fill, is_at_top=True)
    return Text("\n".join(lines + [_PAST] * is_past), style)


def _row_across(sheet: DispatchSheet, line: Line) -> list[Text]:
    """A day fits across the page only with three digits to a figure."""
    decimals = decimals_for(sheet.lines[0].values)
    if len(sheet.periods) > _MOST_WITH_ALL_DECIMALS:
        decimals = min(decimals, _three_digits(line))
    name = words(line.label, Style(fill=None if line.role is Role.OUTPUT else PALE), _LONGEST_NAME)
    return [name, *_entries(sheet, line, decimals, is_grouped=False)]


def _periods_across(sheet: DispatchSheet, spare: float) -> list[Block]:
    """In as few equal parts as fit, so that a part is mostly a day."""
    rows = [_row_across(sheet, line) for line in sheet.lines]
    widest = max(width_of(text.shown, text.style) for row in rows for text in row[1:])
    # A load of five digits is set a little smaller, rather than double the pages.
    needed = max(24, 0.85 * widest + 2)
    most = int(np.clip((PAGE_WIDTH - _LEAST_FOR_NAMES) // needed, 1, _MOST_ACROSS))
    length = math.ceil(len(sheet.periods) / math.ceil(len(sheet.periods) / most))
    for_names = np.clip(max(width_of(row[0].shown, row[0].style) for row in rows) + 9, 0, _MOST_FOR_NAMES)
    width = min(max((PAGE_WIDTH - for_names) / length, needed), 72)
    widths = [min(PAGE_WIDTH - length * width, _MOST_FOR_NAMES), *[width] * length]
    corner = Text(period_noun(sheet.case), replace(HEADING, side="left", is_at_top=True))
    blocks = []
    for first in range(0, len(sheet.periods), length):
        periods = sheet.periods[first : first + length]
        headings = [_heading_of_period(sheet, period, is_first=period == periods[0]) for period in periods]
        table = Table([corner, *headings], [[row[0], *row[1 + first : 1 + first + length]] for row in rows])
        blocks.append(table.block(widths, spare=spare))
    return blocks
