"""Native Excel charts. They draw on a sheet of their own, thinned so that a year or a large fleet stays usable."""

import math
from typing import Any

import numpy as np
from openpyxl.chart import AreaChart, BarChart, LineChart, Reference
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RichTextProperties
from openpyxl.worksheet.pagebreak import Break

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import period_noun, period_time
from dispatchdesk.files.printable import printable
from dispatchdesk.files.report.sheets import Book, Sheet, number_format
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.stacking import PALETTE, stack_case, stacks_by_group, stacks_by_price
from dispatchdesk.studies.summary import decimals_for, period_columns, supply_columns

MOST_POINTS = 400
_MOST_BARS = 60
_SLANTED = -45 * 60_000
_ROWS_PER_CHART = 19
_LONGEST_TITLE = 255


def _title_of_stack(case: Case) -> str:
    if stacks_by_price(case):
        return "Output, by the units' cost at full output"
    return f"Output of each {'group' if stacks_by_group(case) else 'unit'}"


def add_charts(book: Book, summary: Sheet, reading: Reading) -> None:
    dispatch = reading.schedule.dispatch
    labels, colours, layers = stack_case(reading.case, dispatch, reading.energy)
    columns = period_columns(reading)
    load, losses = columns[:2]
    cost, price = columns[2 + len(supply_columns(reading)) :][:2]
    lines = [price, cost, losses] if reading.case.losses else [price, cost]

    # From each group of periods take a real one, the peak of the load, so that no peak is averaged away.
    group, day = math.ceil(len(dispatch) / MOST_POINTS), max(round(24 / reading.case.period_hours), 1)
    if group > 1 and len(dispatch) >= 28 * day:
        group = day * math.ceil(group / day)
    shown = np.array(
        [start + int(load.values[start : start + group].argmax()) for start in range(0, len(dispatch), group)]
    )
    times = [period_time(reading.case, period) for period in shown.tolist()]
    form = "%H:%M" if len(dispatch) * reading.case.period_hours <= 24 else "%d %b %H:%M" if group == 1 else "%d %b"
    categories = [
        time.strftime(form) if time else period + 1 for time, period in zip(times, shown.tolist(), strict=True)
    ]
    noun, ticks = ("Start", 6) if times[0] else (period_noun(reading.case), 24)
    every = math.ceil(len(shown) / ticks)
    axis = noun if group == 1 else f"{noun} (of every {group} periods, the one with the highest load)"
    table = np.column_stack([layers, load.values, *(line.values for line in lines)])[shown]

    data = book.sheet("Chart data", [14] * (1 + table.shape[1]), is_input=True)
    data.header([noun, *labels, "Load", *(line.heading for line in lines)])
    forms = ["0", *(number_format(decimals_for(column)) for column in table.T)]
    data.table(([name, *row] for name, row in zip(categories, table.tolist(), strict=True)), forms)

    stack = BarChart(gapWidth=25, overlap=100) if len(shown) <= _MOST_BARS else AreaChart()
    stack.grouping = "stacked"
    for series, colour in zip(_draw(stack, data, 2, len(labels)), colours, strict=True):
        series.graphicalProperties = GraphicalProperties(solidFill=colour, ln=LineProperties(noFill=True))
    _dress(stack, _title_of_stack(reading.case), axis, "MW", every)
    stack += _line(data, len(labels) + 2, "202124")
    charts: list[Any] = [stack]
    for offset, (line, colour) in enumerate(zip(lines, PALETTE, strict=False)):
        charts.append(_line(data, len(labels) + 3 + offset, colour))
        _dress(charts[-1], line.label, axis, line.measure, every)
        charts[-1].legend = None
    for position, chart in enumerate(charts):
        row = summary.rows + 2 + position * _ROWS_PER_CHART
        summary.raw.add_chart(chart, f"A{row}")
        if position == (2 if summary.rows < 15 else 1):
            summary.raw.row_breaks.append(Break(id=row - 2))


def _draw(chart: Any, data: Sheet, first: int, count: int) -> Any:
    chart.add_data(Reference(data.raw, first, 1, first + count - 1, data.rows), titles_from_data=True)
    for series in chart.series:
        series.cat = AxDataSource(strRef=StrRef(str(Reference(data.raw, 1, 2, 1, data.rows))))
    return chart.series


def _line(data: Sheet, column: int, colour: str) -> LineChart:
    chart = LineChart()
    (series,) = _draw(chart, data, column, 1)
    series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=colour, w=22_000))
    series.smooth = False
    series.marker.symbol = "circle" if data.rows <= 3 else "none"
    series.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
    return chart


def _as_title(text: str) -> str:
    """A chart has no escapes for what XML cannot hold, and Excel limits its titles. The cells keep the exact text."""
    shown = printable(text)
    return shown if len(shown) <= _LONGEST_TITLE else shown[: _LONGEST_TITLE - 1] + "…"


def _dress(chart: Any, title: str, x_title: str, y_title: str, label_every: int) -> None:
    chart.title, chart.x_axis.title, chart.y_axis.title = map(_as_title, (title, x_title, y_title))
    for heading, size in ((chart.title, 1200), (chart.x_axis.title, 900), (chart.y_axis.title, 900)):
        heading.overlay = False
        for paragraph in heading.tx.rich.p:
            paragraph.r[0].rPr = CharacterProperties(sz=size, b=size > 1000)
    # openpyxl marks axes as deleted unless told otherwise, and Excel then hides them.
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.tickLblPos, chart.x_axis.tickLblSkip = "low", label_every
    small = Paragraph(pPr=ParagraphProperties(defRPr=CharacterProperties(sz=900)))
    chart.x_axis.txPr = RichText(bodyPr=RichTextProperties(rot=_SLANTED if label_every > 1 else None), p=[small])
    chart.y_axis.number_format = "General"
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E0E0"))
    chart.width, chart.height, chart.roundedCorners = 18.0, 8.6, False
