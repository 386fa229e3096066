"""The labels on lines and beside buses."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from dispatchdesk_gui import theme
from dispatchdesk_gui.diagram.cards import Figures
from dispatchdesk_gui.diagram.look import Detail, Look, line_colour, paper
from dispatchdesk_gui.diagram.picture import Part, Picture, State
from dispatchdesk_gui.diagram.signs import draw_gauge, stroke

_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
_GAUGE = 0.26
"""Its height, in lines."""
_MOST_MOVES = {Detail.FIGURES: 8, Detail.NAMES: 5, Detail.DOTS: 5}


@dataclass
class Tag:
    part: Part
    rows: list[str]
    colour: QColor
    is_loud: bool = False
    """It is then filled with its colour, and shown even where it covers something."""
    loading: float = math.nan
    box: QRectF = field(default_factory=QRectF)

    def size(self, look: Look) -> tuple[float, float]:
        padding = look.line * (0.6 if look.detail is Detail.ALL else 0.36)
        width = max(look.width_of(row, bold=self.is_loud) for row in self.rows) + padding
        gauge = _GAUGE * math.isfinite(self.loading)
        return max(width, 1.35 * look.line), look.line * (len(self.rows) + gauge) + padding / 4

    def draw(self, painter: QPainter, look: Look) -> None:
        box, line = self.box, look.line
        painter.setPen(stroke(self.colour, 1) if look.detail is Detail.ALL else stroke(paper(), 1))
        painter.setBrush(self.colour if self.is_loud else paper())
        painter.drawRoundedRect(box, 0.25 * line, 0.25 * line)
        gauge = _GAUGE * line * math.isfinite(self.loading)
        top = box.top() + (box.height() - gauge - line * len(self.rows)) / 2
        painter.setFont(look.bold if self.is_loud else look.font)
        for number, row in enumerate(self.rows):
            is_name = number < len(self.rows) - 1
            painter.setPen(paper() if self.is_loud else theme.ink(faint=is_name))
            painter.drawText(QRectF(box.left(), top + number * line, box.width(), line), _CENTRED, row)
        if gauge:
            bar = QRectF(box.left() + 0.2 * line, top + line * len(self.rows), box.width() - 0.4 * line, 0.75 * gauge)
            draw_gauge(painter, bar, self.colour, self.loading)


def line_tag(picture: Picture, number: int, look: Look, figures: Figures) -> Tag | None:
    state, flow, limit = picture.states[number], abs(picture.flows[number]), picture.limits[number]
    is_all, is_loud = look.detail is Detail.ALL, state.is_loud
    carried, loading = figures.power(flow), math.nan
    if state is State.OUT:
        text = "out of service" if is_all else "out"
    elif state is State.AT_FAULT:
        is_over = picture.loading[number] > 1.001
        amount = f"{figures.power(flow, with_measure=False)} of {figures.power(limit)}" if is_over else carried
        text = f"⚠ too weak: {amount}" if carried and look.detail >= Detail.FIGURES else "⚠ too weak"
    elif state is State.FULL:
        text = f"{carried}{',' * is_all} full" if look.detail >= Detail.FIGURES else "full"
    elif look.detail < Detail.FIGURES:
        return None
    elif math.isnan(flow):
        text = f"≤ {figures.power(limit)}" if math.isfinite(limit) else "no limit" * (is_all and limit > 0)
    else:
        has_limit = is_all and math.isfinite(limit)
        text = f"{figures.power(flow, with_measure=False)} of {figures.power(limit)}" if has_limit else carried
        loading = picture.loading[number]
    name = " ".join(picture.network.lines[number].name.split()) if is_all else ""
    rows = [row for row in (look.metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, 7 * look.line), text) if row]
    return Tag(Part(True, number), rows, line_colour(state), is_loud or state is State.OUT, loading) if rows else None


def bus_tags(picture: Picture, buses: Collection[int], look: Look, figures: Figures) -> Iterator[Tag]:
    """How prices have moved. Where the cards have no room for prices, the two extremes."""
    moves, prices = np.nan_to_num(picture.price_moves), picture.prices
    moved = sorted((bus for bus in buses if moves[bus]), key=lambda bus: -abs(moves[bus]))
    for bus in moved[: _MOST_MOVES.get(look.detail)]:
        if (size := figures.price(abs(moves[bus]), with_measure=False)).strip("0."):
            yield Tag(Part(False, bus), [f"{'▲' if moves[bus] > 0 else '▼'} {size}"], theme.ink(), is_loud=True)
    if look.detail < Detail.FIGURES and not moved and np.ptp(prices) > 0:
        for word, bus in (("dearest", int(prices.argmax())), ("cheapest", int(prices.argmin()))):
            if bus in buses:
                yield Tag(Part(False, bus), [f"{word} {figures.price(prices[bus])}"], theme.ink(), is_loud=True)
