"""Native Excel charts: the stack on the dispatch sheet, and all of them on the summary."""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.chart import AreaChart, BarChart, LineChart
from openpyxl.chart.marker import Marker
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RichTextProperties
from openpyxl.worksheet.pagebreak import Break

from dispatchdesk.files.pages.boxes import PAGE_HEIGHT, PAGE_WIDTH
from dispatchdesk.files.printable import printable
from dispatchdesk.files.report.chart_data import ChartData
from dispatchdesk.files.report.paged_sheet import PagedSheet
from dispatchdesk.files.report.sheets import POINTS_PER_CHARACTER, Book, Sheet
from dispatchdesk.studies.chart_series import Series, Stack, Timeline, level_series
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.stacking import PALETTE, UNSERVED
from dispatchdesk.studies.summary import period_columns, supply_columns

_MOST_BARS = 60
_SLANTED = -45 * 60_000
_EMU_PER_POINT = 12_700
_STACK_HEIGHT, _LEAST_HEIGHT, _MOST_HEIGHT, _GAP = 255, 190, 260, 9
_MOST_KEYS_BESIDE = 14
_LEAST_SHRUNK = 0.85
_LONGEST_TITLE = 255


def add_charts(book: Book, first: PagedSheet, summary: Sheet, reading: Reading, stack: Stack) -> None:
    timeline, columns = stack.timeline, period_columns(reading)
    cost, price = columns[2 + len(supply_columns(reading)) :][:2]
    figures = [price, cost, columns[1]] if reading.case.losses else [price, cost]
    levels = level_series(reading, timeline)
    lines = [Series(c.heading, colour, c.values[timeline.shown]) for c, colour in zip(figures, PALETTE, strict=False)]
    data = ChartData(book, timeline, [*stack.layers, stack.load, *lines, *(line for _, own in levels for line in own)])
    small: list[Any] = []

    def add(chart: Any, title: str, measure: str, axis: str = timeline.axis) -> None:
        _dress(chart, title, axis, measure, timeline)
        chart.legend = None
        small.append(chart)

    # Beside the whole load, a little that is unserved would be too thin to see.
    if unserved := [layer for layer in stack.layers if layer.colour == UNSERVED]:
        add(_stacked(data, unserved, as_bars=True), unserved[0].label, "MW")
    range_axis = timeline.axis_for("the highest and the lowest level")
    for name, level_lines in levels:
        add(_lines(data, level_lines), f"Stored energy: {name}", "MWh at the period's end", range_axis)
        small[-1].y_axis.scaling.min = 0
    for figure, line in zip(figures, lines, strict=True):
        add(_lines(data, [line]), figure.label, figure.measure)
    _place(first.sheet, first.chart_row, [_allocation(data, stack)])
    _fill_summary(summary, _allocation(data, stack), small)


def _allocation(data: ChartData, stack: Stack) -> Any:
    # Only bars stack what is negative downwards from zero. Areas would take it off the top.
    chart = _stacked(data, stack.layers, as_bars=stack.goes_below_zero)
    _dress(chart, f"{stack.title} (MW)", stack.axis, "", stack.timeline)
    chart += _lines(data, [stack.load])
    chart.legend.txPr = RichText(p=[_small_print()])
    if len(stack.layers) >= _MOST_KEYS_BESIDE:
        chart.legend.position = "b"
    return chart


def _fill_summary(summary: Sheet, stack: Any, small: Sequence[Any]) -> None:
    """Below the text, each in a row of its own height, so that no page break cuts one in two."""
    room = PAGE_HEIGHT - summary.height % PAGE_HEIGHT
    for_two_abreast = _STACK_HEIGHT + _GAP + math.ceil(len(small) / 2) * (_LEAST_HEIGHT + _GAP)
    abreast = 2 if room >= for_two_abreast else 3
    rows = [small[first : first + abreast] for first in range(0, len(small), abreast)]
    height = min(max((room - _STACK_HEIGHT - _GAP) // len(rows) - _GAP, _LEAST_HEIGHT), _MOST_HEIGHT)
    needed = summary.height + _GAP + _STACK_HEIGHT + len(rows) * (_GAP + height)
    if PAGE_HEIGHT < needed <= PAGE_HEIGHT / _LEAST_SHRUNK:
        # A little smaller, rather than a second page with one row of charts.
        summary.raw.page_setup.fitToHeight, room = 1, math.inf
    for charts, own_height in (([stack], _STACK_HEIGHT), *((row, height) for row in rows)):
        if room < _GAP + own_height:
            summary.raw.row_breaks.append(Break(id=summary.rows))
            room = PAGE_HEIGHT
        summary.append(height=_GAP)
        summary.append(height=own_height)
        _place(summary, summary.rows, charts)
        room -= _GAP + own_height
    summary.end_print_area()


def _place(sheet: Sheet, row: int, charts: Sequence[Any]) -> None:
    """They share the row, which is counted from 1."""

    def marker(left: float, row: int) -> AnchorMarker:
        column = 0
        while column < len(sheet.widths) - 1 and left >= (width := sheet.widths[column] * POINTS_PER_CHARACTER):
            column, left = column + 1, left - width
        return AnchorMarker(column, round(left * _EMU_PER_POINT), row)

    width = (PAGE_WIDTH + _GAP - 1) / len(charts)
    for index, chart in enumerate(charts):
        chart.anchor = TwoCellAnchor(_from=marker(index * width, row - 1), to=marker((index + 1) * width - _GAP, row))
        sheet.raw.add_chart(chart)


def _stacked(data: ChartData, layers: Sequence[Series], *, as_bars: bool) -> Any:
    are_few = len(layers[0].values) <= _MOST_BARS
    chart = BarChart(gapWidth=25 if are_few else 0, overlap=100) if are_few or as_bars else AreaChart()
    chart.grouping = "stacked"
    for layer in layers:
        drawn = data.drawn(layer)
        drawn.spPr = GraphicalProperties(solidFill=layer.colour, ln=LineProperties(noFill=True))
        # Excel would otherwise leave a bar below zero white.
        drawn.invertIfNegative = False
        chart.series.append(drawn)
    return chart


def _lines(data: ChartData, lines: Sequence[Series]) -> Any:
    chart: Any = LineChart()
    for line in lines:
        drawn = data.drawn(line)
        drawn.spPr = GraphicalProperties(ln=LineProperties(solidFill=line.colour, w=22_000))
        drawn.smooth = False
        drawn.marker = Marker(
            "circle" if len(line.values) <= 2 else "none", spPr=GraphicalProperties(solidFill=line.colour)
        )
        chart.series.append(drawn)
    return chart


def _as_title(text: str) -> str:
    """A chart has no escapes for what XML cannot hold, and Excel limits its titles. The cells keep the exact text."""
    shown = printable(text)
    return shown if len(shown) <= _LONGEST_TITLE else shown[: _LONGEST_TITLE - 1] + "…"


def _small_print() -> Paragraph:
    return Paragraph(pPr=ParagraphProperties(defRPr=CharacterProperties(sz=1000)))


def _dress(chart: Any, title: str, x_title: str, y_title: str, timeline: Timeline) -> None:
    are_times = isinstance(timeline.categories[0], str)
    # Times need no title to say what they are.
    x_title = "" if x_title == timeline.noun and are_times else x_title
    for owner, text, size in ((chart, title, 1200), (chart.x_axis, x_title, 1000), (chart.y_axis, y_title, 1000)):
        if not text:
            continue
        owner.title = _as_title(text)
        heading = owner.title
        heading.overlay = False
        for paragraph in heading.tx.rich.p:
            paragraph.r[0].rPr = CharacterProperties(sz=size, b=size > 1000)
    # openpyxl marks axes as deleted unless told otherwise, and Excel then hides them.
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.tickLblPos, chart.x_axis.tickLblSkip = "low", timeline.label_every
    chart.x_axis.txPr = RichText(bodyPr=RichTextProperties(rot=_SLANTED if are_times else None), p=[_small_print()])
    chart.y_axis.number_format = "General"
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E0E0"))
    chart.y_axis.txPr = RichText(p=[_small_print()])
    chart.graphical_properties = GraphicalProperties(ln=LineProperties(noFill=True))
    chart.roundedCorners = chart.visible_cells_only = False
