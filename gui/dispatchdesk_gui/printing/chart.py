"""The stack of outputs, drawn as vectors. It needs no widget, so it can be drawn off the GUI thread."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from dispatchdesk.case.wording import amount
from dispatchdesk.files.pages.text import GREY, SECTION, WHITE, Style, words
from dispatchdesk.studies.chart_series import Series, Stack, as_key
from dispatchdesk_gui.printing.lettering import colour, draw_text, text_width

_LABEL = Style(10)
_LINE, _SWATCH, _GAP = 14.0, 16.0, 6.0
_MOST_TICKS, _MOST_PARTED_BARS = 8, 60
_GRID = "DADCE0"
_VEIL = 150
"""How far the past is faded, of 255."""


def _ticks(low: float, high: float) -> list[float]:
    """Round numbers that take in both."""
    span = (high - low) or 1.0
    power = 10.0 ** math.floor(math.log10(span / _MOST_TICKS))
    step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= _MOST_TICKS + 1e-9)
    first = math.floor(low / step + 1e-6)
    return [step * count for count in range(first, max(math.ceil(high / step - 1e-6), first + 1) + 1)]


class StackChart:
    def __init__(self, stack: Stack, place: QRectF) -> None:
        self._stack, self._place = stack, place
        table = np.array([layer.values for layer in stack.layers])
        low = min(np.minimum(table, 0).sum(axis=0).min(), stack.load.values.min())
        high = max(np.maximum(table, 0).sum(axis=0).max(), stack.load.values.max())
        self._ticks = _ticks(float(low), float(high))
        taken = [layer for layer in stack.layers if (layer.values < 0).any()]
        given = [layer for layer in stack.layers if layer not in taken]
        self._keys = {each: words(as_key(each.label), _LABEL).shown for each in (stack.load, *given[::-1], *taken)}
        left = max(text_width(amount(tick), _LABEL) for tick in self._ticks) + 2 * _GAP
        right = max(text_width(key, _LABEL) for key in self._keys.values()) + _SWATCH + 4 * _GAP
        self._plot = place.adjusted(left, SECTION.line_height + 2 * _GAP, -right, -2 * _LINE - _GAP / 2)
        self._bar = self._plot.width() / len(stack.load.values)

    def draw(self, painter: QPainter) -> None:
        place = self._place
        title = QRectF(place.left() + 3, place.top(), place.width(), SECTION.line_height + 2)
        draw_text(painter, title, f"{self._stack.title} (MW)", SECTION)
        for part in (
            self._draw_scale,
            self._draw_bars,
            self._draw_past,
            self._draw_load,
            self._draw_times,
            self._draw_keys,
        ):
            painter.save()
            part(painter)
            painter.restore()

    def _y(self, power: float) -> float:
        low, high = self._ticks[0], self._ticks[-1]
        return self._plot.bottom() - self._plot.height() * (power - low) / (high - low)

    def _middle(self, point: int) -> float:
        return self._plot.left() + (point + 0.5) * self._bar

    def _draw_scale(self, painter: QPainter) -> None:
        plot, left = self._plot, self._place.left()
        for tick in self._ticks:
            painter.setPen(QPen(colour(_GRID if tick else GREY), 0.7))
            painter.drawLine(QLineF(plot.left(), self._y(tick), plot.right(), self._y(tick)))
            label = QRectF(left, self._y(tick) - _LINE / 2, plot.left() - left - _GAP, _LINE)
            draw_text(painter, label, amount(tick), replace(_LABEL, side="right"))

    def _draw_bars(self, painter: QPainter) -> None:
        count = len(self._stack.load.values)
        above, below = np.zeros(count), np.zeros(count)
        painter.setPen(Qt.PenStyle.NoPen)
        for layer in self._stack.layers:
            base = below if (layer.values < 0).any() else above
            inner, outer = (list(map(self._y, levels.tolist())) for levels in (base, base + layer.values))
            painter.setBrush(colour(layer.colour))
            if count <= _MOST_PARTED_BARS:
                for point in np.flatnonzero(layer.values).tolist():
                    left, right = (self._middle(point) + side * 0.4 * self._bar for side in (-1, 1))
                    painter.drawRect(QRectF(QPointF(left, outer[point]), QPointF(right, inner[point])).normalized())
            elif layer.values.any():
                # One outline for the whole layer, since viewers show hairlines between rectangles that touch.
                painter.drawPolygon(QPolygonF([*self._steps(outer), *reversed(self._steps(inner))]))
            base += layer.values

    def _steps(self, heights: list[float]) -> list[QPointF]:
        sides = (-self._bar / 2, self._bar / 2)
        return [QPointF(self._middle(point) + side, y) for point, y in enumerate(heights) for side in sides]

    def _draw_past(self, painter: QPainter) -> None:
        if not self._stack.past:
            return
        past, veil = QRectF(self._plot), colour(WHITE)
        past.setWidth(self._stack.past * self._bar)
        veil.setAlpha(_VEIL)
        painter.fillRect(past, veil)
        painter.setPen(QPen(colour(GREY), 1, Qt.PenStyle.DashLine))
        painter.drawLine(past.topRight(), past.bottomRight())
        label = QRectF(past.right() - 10 * _GAP, past.top() - _LINE + 1, 10 * _GAP, _LINE)
        draw_text(painter, label, "past", Style(10, colour=GREY, side="right"))

    def _draw_load(self, painter: QPainter) -> None:
        load = self._stack.load
        points = [QPointF(self._middle(point), self._y(power)) for point, power in enumerate(load.values.tolist())]
        if len(points) == 1:
            points = [points[0] + QPointF(side * 0.45 * self._bar, 0) for side in (-1, 1)]
        painter.setPen(QPen(colour(load.colour), 1.8 if len(points) <= _MOST_PARTED_BARS else 1.0))
        painter.drawPolyline(QPolygonF(points))

    def _draw_times(self, painter: QPainter) -> None:
        plot, centred = self._plot, replace(_LABEL, side="center")
        labels = list(map(str, self._stack.timeline.categories))
        room = max(text_width(label, _LABEL) for label in labels) + _GAP
        least = math.ceil(room / self._bar)
        # Steps that divide a day put the labels at round times.
        every = next((step for step in (1, 2, 3, 4, 6, 8, 12, 24) if step >= least), least)
        for point in range(0, len(labels), every):
            label = QRectF(self._middle(point) - room / 2, plot.bottom() + 2, room, _LINE)
            draw_text(painter, label, labels[point], centred)
        draw_text(
            painter, QRectF(plot.left(), plot.bottom() + _LINE + 2, plot.width(), _LINE), self._stack.axis, centred
        )

    def _draw_keys(self, painter: QPainter) -> None:
        left = self._plot.right() + 2 * _GAP
        height = min(_LINE + 2, (self._place.bottom() - self._plot.top()) / len(self._keys))
        for row, (series, key) in enumerate(self._keys.items()):
            top = self._plot.top() + row * height
            self._draw_swatch(painter, series, QPointF(left, top + height / 2))
            label = QRectF(QPointF(left + _SWATCH + _GAP, top), QPointF(self._place.right(), top + height))
            draw_text(painter, label, key, _LABEL)

    def _draw_swatch(self, painter: QPainter, series: Series, left_middle: QPointF) -> None:
        thickness = 1.8 if series is self._stack.load else 8
        swatch = QRectF(left_middle.x(), left_middle.y() - thickness / 2, _SWATCH, thickness)
        painter.fillRect(swatch, colour(series.colour))
