"""Native Excel charts. They draw on a sheet of their own."""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.chart import AreaChart, BarChart, LineChart, Reference
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RichTextProperties
from openpyxl.worksheet.pagebreak import Break

from dispatchdesk.case.model import Case
from dispatchdesk.files.printable import printable
from dispatchdesk.files.report.chart_data import Series, Timeline, allocation_series, level_series
from dispatchdesk.files.report.sheets import ROW_HEIGHT, Book, Sheet, number_format
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.stacking import PALETTE, UNSERVED, stacks_by_group, stacks_by_price
from dispatchdesk.studies.summary import decimals_for, period_columns, supply_columns

_MOST_BARS = 60
_SLANTED = -45 * 60_000
_ROWS_PER_CHART = 19
_PAGE_HEIGHT, _CHART_HEIGHT, _MARGIN_INCHES = 734, 260, 0.75
"""Points: what an A4 page holds between such margins, and a chart with the row above it."""
_CHART_CM, _ROW_CM = 8.6, ROW_HEIGHT * 2.54 / 72
_MOST_KEYS_BESIDE, _LONGEST_KEY_BESIDE = 10, 14
_KEYS_IN_A_ROW, _LONGEST_KEY = 3, 26
_LONGEST_TITLE = 255


def _title_of_stack(case: Case) -> str:
    if stacks_by_price(case):
        return "Output, by the units' cost at full output"
    return f"Output of each {'group' if stacks_by_group(case) else 'unit'}"


def add_charts(book: Book, summary: Sheet, reading: Reading) -> None:
    timeline, columns = Timeline(reading), period_columns(reading)
    load, losses = columns[:2]
    cost, price = columns[2 + len(supply_columns(reading)) :][:2]
    figures = [price, cost, losses] if reading.case.losses else [price, cost]

    layers, levels = allocation_series(reading, timeline), level_series(reading, timeline)
    demand = Series("Load", "202124", load.values[timeline.shown])
    lines = [Series(c.heading, colour, c.values[timeline.shown]) for c, colour in zip(figures, PALETTE, strict=False)]
    data = _Data(book, timeline, [*layers, demand, *lines, *(line for _, own in levels for line in own)])

    stack = data.stack(layers)
    below = "; below zero, the one that takes most" if _goes_below_zero(layers) else ""
    _dress(stack, _title_of_stack(reading.case), timeline.axis_for(timeline.choice + below), "MW", timeline.label_every)
    stack += data.lines([demand])
    _fit_legend(stack, [series.label for series in (*layers, demand)])
    charts: list[Any] = [stack]

    def add(chart: Any, title: str, measure: str, axis: str = timeline.axis) -> None:
        _dress(chart, title, axis, measure, timeline.label_every)
        chart.legend = None
        charts.append(chart)

    # Beside the whole load, a little that is unserved would be too thin to see.
    if unserved := [layer for layer in layers if layer.colour == UNSERVED]:
        add(data.stack(unserved, as_bars=True), unserved[0].label, "MW")
    range_axis = timeline.axis_for("the highest and the lowest level")
    for name, level_lines in levels:
        add(data.lines(level_lines), f"Stored energy: {name}", "MWh at the period's end", range_axis)
        charts[-1].y_axis.scaling.min = 0
    for figure, line in zip(figures, lines, strict=True):
        add(data.lines([line]), figure.label, figure.measure)
    _place(summary, charts)


def _goes_below_zero(layers: Sequence[Series]) -> bool:
    return any((layer.values < 0).any() for layer in layers)


def _fit_legend(chart: Any, keys: Sequence[str]) -> None:
    """Beside the plot, many or long keys would squeeze it to nothing. Below it, they get rows of their own."""
    if len(keys) > _MOST_KEYS_BESIDE or max(map(len, keys)) > _LONGEST_KEY_BESIDE:
        chart.legend.position, chart.legend.txPr = "b", RichText(p=[_small_print()])
        chart.height += _ROW_CM * math.ceil(len(keys) / _KEYS_IN_A_ROW)


def _place(summary: Sheet, charts: Sequence[Any]) -> None:
    """Below the text, with page breaks so that none is cut in two."""
    summary.raw.page_margins.top = summary.raw.page_margins.bottom = _MARGIN_INCHES
    room = _PAGE_HEIGHT - summary.height % _PAGE_HEIGHT
    row = summary.rows + 2
    for chart in charts:
        more_rows = round((chart.height - _CHART_CM) / _ROW_CM)
        summary.raw.add_chart(chart, f"A{row}")
        if room < _CHART_HEIGHT + more_rows * ROW_HEIGHT:
            summary.raw.row_breaks.append(Break(id=row - 2))
            room = _PAGE_HEIGHT
        row += _ROWS_PER_CHART + more_rows
        room -= (_ROWS_PER_CHART + more_rows) * ROW_HEIGHT


class _Data:
    """The sheet that the charts draw on, with a column for each series."""

    def __init__(self, book: Book, timeline: Timeline, series: Sequence[Series]) -> None:
        self._columns = {each: column for column, each in enumerate(series, 2)}
        self._sheet = sheet = book.sheet("Chart data", [14] * (1 + len(series)), is_input=True)
        sheet.header([timeline.noun, *(each.label for each in series)])
        forms = ["0", *(number_format(decimals_for(each.values)) for each in series)]
        sheet.table(zip(timeline.categories, *(each.values.tolist() for each in series), strict=True), forms)

    def _draw(self, chart: Any, series: Series) -> Any:
        sheet, column = self._sheet, self._columns[series]
        chart.add_data(Reference(sheet.raw, column, 1, column, sheet.rows), titles_from_data=True)
        chart.series[-1].cat = AxDataSource(strRef=StrRef(str(Reference(sheet.raw, 1, 2, 1, sheet.rows))))
        if len(label := printable(series.label)) > _LONGEST_KEY:
            # The end tells a store's charging from its output.
            chart.series[-1].tx = SeriesLabel(v=f"{label[: _LONGEST_KEY // 2]}…{label[1 - _LONGEST_KEY // 2 :]}")
        return chart.series[-1]

    def stack(self, layers: Sequence[Series], *, as_bars: bool = False) -> Any:
        # Only bars stack what is negative downwards from zero. Areas would take it off the top.
        as_bars = as_bars or _goes_below_zero(layers)
        are_few = len(layers[0].values) <= _MOST_BARS
        chart = BarChart(gapWidth=25 if are_few else 0, overlap=100) if are_few or as_bars else AreaChart()
        chart.grouping = "stacked"
        for layer in layers:
            drawn = self._draw(chart, layer)
            drawn.graphicalProperties = GraphicalProperties(solidFill=layer.colour, ln=LineProperties(noFill=True))
            # Excel would otherwise leave a bar below zero white.
            drawn.invertIfNegative = False
        return chart

    def lines(self, lines: Sequence[Series]) -> LineChart:
        chart = LineChart()
        for line in lines:
            drawn = self._draw(chart, line)
            drawn.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=line.colour, w=22_000))
            drawn.smooth = False
            drawn.marker.symbol = "circle" if len(line.values) <= 2 else "none"
            drawn.marker.graphicalProperties = GraphicalProperties(solidFill=line.colour)
        return chart


def _as_title(text: str) -> str:
    """A chart has no escapes for what XML cannot hold, and Excel limits its titles. The cells keep the exact text."""
    shown = printable(text)
    return shown if len(shown) <= _LONGEST_TITLE else shown[: _LONGEST_TITLE - 1] + "…"


def _small_print() -> Paragraph:
    return Paragraph(pPr=ParagraphProperties(defRPr=CharacterProperties(sz=900)))


def _dress(chart: Any, title: str, x_title: str, y_title: str, label_every: int) -> None:
    chart.title, chart.x_axis.title, chart.y_axis.title = map(_as_title, (title, x_title, y_title))
    for heading, size in ((chart.title, 1200), (chart.x_axis.title, 900), (chart.y_axis.title, 900)):
        heading.overlay = False
        for paragraph in heading.tx.rich.p:
            paragraph.r[0].rPr = CharacterProperties(sz=size, b=size > 1000)
    # openpyxl marks axes as deleted unless told otherwise, and Excel then hides them.
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.tickLblPos, chart.x_axis.tickLblSkip = "low", label_every
    chart.x_axis.txPr = RichText(
        bodyPr=RichTextProperties(rot=_SLANTED if label_every > 1 else None), p=[_small_print()]
    )
    chart.y_axis.number_format = "General"
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E0E0"))
    chart.width, chart.height, chart.roundedCorners = 18.0, _CHART_CM, False
