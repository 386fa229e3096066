"""The hidden sheet that the charts draw on, and the references to it.

Each carries its values too, since Excel's Protected View and previews of mail show a chart without reading any cell.
"""

import math
from collections.abc import Sequence

from openpyxl.chart import Reference
from openpyxl.chart.data_source import AxDataSource, NumData, NumDataSource, NumRef, NumVal, StrData, StrRef, StrVal
from openpyxl.chart.series import Series as Drawn
from openpyxl.chart.series import SeriesLabel

from dispatchdesk.files.printable import printable
from dispatchdesk.files.report.sheets import Book, number_format
from dispatchdesk.studies.chart_series import Series, Timeline, as_key
from dispatchdesk.studies.summary import decimals_for


class ChartData:
    """A column for each series."""

    def __init__(self, book: Book, timeline: Timeline, series: Sequence[Series]) -> None:
        self._columns = {each: column for column, each in enumerate(series, 2)}
        self._sheet = sheet = book.sheet("Chart data", [14] * (1 + len(series)), is_copied=False)
        sheet.hide()
        sheet.header([timeline.noun, *map(_key, series)])
        forms = ["0", *(number_format(decimals_for(each.values)) for each in series)]
        sheet.table(zip(timeline.categories, *(each.values.tolist() for each in series), strict=True), forms)
        self._categories = _texts(self._cells(1, 2, sheet.rows), list(map(str, timeline.categories)))

    def drawn(self, series: Series) -> Drawn:
        column, last = self._columns[series], self._sheet.rows
        values = series.values.tolist()
        points = [NumVal(at, v=f"{value:.9g}") for at, value in enumerate(values) if math.isfinite(value)]
        numbers = NumRef(self._cells(column, 2, last), NumData("General", len(values), points))
        return Drawn(
            tx=SeriesLabel(strRef=_texts(self._cells(column, 1, 1), [_key(series)])),
            cat=AxDataSource(strRef=self._categories),
            val=NumDataSource(numRef=numbers),
        )

    def _cells(self, column: int, first: int, last: int) -> str:
        return str(Reference(self._sheet.raw, column, first, column, last))


def _key(series: Series) -> str:
    """A chart has no escapes for what XML cannot hold."""
    return as_key(printable(series.label))


def _texts(cells: str, texts: Sequence[str]) -> StrRef:
    return StrRef(cells, StrData(len(texts), [StrVal(at, text) for at, text in enumerate(texts)]))
