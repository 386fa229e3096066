"""The picture of a single period: a labelled bar for each row, against its limits, in as many columns as fit."""

import math
from collections.abc import Iterable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QApplication

from dispatchdesk.studies.stacking import OTHERS, STORE_COLOURS, UNSERVED
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas, colour, faded
from dispatchdesk_gui.plots.period_rows import IDLE, Row, State
from dispatchdesk_gui.plots.view_item import ViewItem

_COLOURS: dict[State, int | str] = {
    State.BETWEEN: 0,
    State.MAXIMUM: 1,
    State.MINIMUM: 2,
    State.HELD: 3,
    State.FIXED: OTHERS,
    State.STORE: STORE_COLOURS[0],
    State.UNMET: UNSERVED,
}
_GAP = 8
_TALLEST_ROW, _SHORTEST_BAR, _ROOMY_BAR = 7, 7, 14
"""In heights of a line of text."""
_MIDDLE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip


def _range_tone() -> QColor:
    return faded(theme.ink(), 0.16)


def add_keys(canvas: Canvas, rows: list[Row]) -> None:
    for state, code in _COLOURS.items():
        canvas.key(state.value if any(row.state is state and row.output for row in rows) else "", colour(code))
    canvas.key("Minimum to maximum", _range_tone())


class PeriodBars(ViewItem):
    """Laid out in pixels from the view's corner. Rows run down one column and on into the next, all on one scale."""

    def __init__(self, rows: list[Row], scale: tuple[float, float], stamp_lines: int) -> None:
        super().__init__()
        self.rows, self._scale, self._metrics = rows, scale, QFontMetrics(QApplication.font())
        self._top = 1.6 * stamp_lines * self._metrics.height()
        self._longest_name = self._widest(row.name for row in rows)
        self._figure_width = self._widest(row.figure for row in rows)
        self._longest_limits = self._widest(f"({row.limits_in_words})" for row in rows)
        self.first = 0
        """The row at the top, where not all are in view."""
        self.fit(600, 300)

    def _widest(self, texts: Iterable[str]) -> int:
        return max(map(self._metrics.horizontalAdvance, texts), default=0) + _GAP

    def fit(self, width: float, height: float) -> None:
        line, height = self._metrics.height(), max(height - self._top, 1)
        self._name_width = min(self._longest_name, 0.4 * width)
        texts = self._name_width + self._figure_width + 4 * _GAP
        most_rows = max(int(height / (0.95 * line)), 1)
        most_columns = max(int(width / (texts + _SHORTEST_BAR * line)), 1)
        self._columns = min(math.ceil(len(self.rows) / most_rows), most_columns)
        self._per_column = min(math.ceil(len(self.rows) / self._columns), most_rows)
        self._row_height = min(height / self._per_column, _TALLEST_ROW * line)
        self._column_width = width / self._columns
        self._shows_limits = self._column_width - texts - self._longest_limits >= _ROOMY_BAR * line
        self.bar_length = max(self._column_width - texts - self._shows_limits * self._longest_limits, 1)
        self.update()

    @property
    def capacity(self) -> int:
        return self._columns * self._per_column

    def places_of(self, power: float) -> list[float]:
        """How far from the left this many MW lie, in each column."""
        return [column * self._column_width + self._along(power) for column in range(self._columns)]

    def _along(self, power: float) -> float:
        low, high = self._scale
        share = (min(max(power, low), high) - low) / (high - low)
        return self._name_width + self._figure_width + _GAP + share * self.bar_length

    def row_at(self, x: float, y: float) -> Row | None:
        column, down = int(x // self._column_width), int((y - self._top) // self._row_height)
        index = self.first + column * self._per_column + down
        is_on_a_row = 0 <= down < self._per_column and 0 <= column < self._columns and index < len(self.rows)
        return self.rows[index] if is_on_a_row else None

    def paint(self, painter: QPainter, *_: object) -> None:
        view = self.getViewBox()
        # From the view's own pixels, which an export or a dense screen may scale.
        painter.setTransform(view.itemTransform(self)[0], combine=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setFont(QApplication.font())
        for place, row in enumerate(self.rows[self.first : self.first + self.capacity]):
            column, down = divmod(place, self._per_column)
            painter.save()
            painter.translate(column * self._column_width, self._top + down * self._row_height)
            self._paint_limits(painter, row)
            self._paint_output(painter, row)
            self._paint_words(painter, row)
            painter.restore()

    def _box(self, start: float, end: float, thickness: float) -> QRectF:
        left, right = sorted((self._along(start), self._along(end)))
        height = thickness * self._row_height
        return QRectF(left, (self._row_height - height) / 2, max(right - left, 1), height)

    def _paint_limits(self, painter: QPainter, row: Row) -> None:
        if row.state is State.OUT:
            hatching = QBrush(faded(theme.ink(), 0.35), Qt.BrushStyle.BDiagPattern)
            painter.fillRect(self._box(*self._scale, 0.5), hatching)
        if not row.limits:
            return
        box, is_idle = self._box(*row.limits, 0.8), row.state in IDLE
        painter.fillRect(box, faded(theme.ink(), 0.07) if is_idle else _range_tone())
        painter.setPen(QPen(faded(theme.ink(), 0.3 if is_idle else 0.8), 0.5 * theme.line_width()))
        for limit, x in zip(row.limits, (box.left(), box.right()), strict=True):
            # A limit that is off the scale ends in an arrowhead.
            point = 0 if self._scale[0] <= limit <= self._scale[1] else math.copysign(_GAP - 2, limit)
            painter.drawPolyline(
                [QPointF(x, box.top()), QPointF(x + point, box.center().y()), QPointF(x, box.bottom())]
            )

    def _paint_output(self, painter: QPainter, row: Row) -> None:
        if row.state not in IDLE and row.output:
            painter.fillRect(self._box(0, row.output, 0.48), colour(_COLOURS[row.state]))

    def _paint_words(self, painter: QPainter, row: Row) -> None:
        painter.setPen(theme.tint("alarm") if row.state is State.UNMET else theme.ink(faint=row.state in IDLE))
        name = self._metrics.elidedText(row.name, Qt.TextElideMode.ElideMiddle, int(self._name_width - _GAP + 2))
        labels = QRectF(_GAP / 2, 0, self._name_width + self._figure_width - _GAP / 2, self._row_height)
        painter.drawText(labels, _MIDDLE, name)
        painter.drawText(labels, _MIDDLE | Qt.AlignmentFlag.AlignRight, row.figure)
        if self._shows_limits and row.limits:
            painter.setPen(theme.ink(faint=True))
            after_the_bar = QRectF(self._along(self._scale[1]) + 2 * _GAP, 0, self._longest_limits, self._row_height)
            painter.drawText(after_the_bar, _MIDDLE, f"({row.limits_in_words})")
