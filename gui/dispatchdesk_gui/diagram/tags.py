"""The labels on lines and beside buses."""

import math
import re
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
    """It is then filled with its colour, and never left out."""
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
            is_name = number == 0 and len(self.rows) > 1
            painter.setPen(paper() if self.is_loud else theme.ink(faint=is_name))
            painter.drawText(QRectF(box.left(), top + number * line, box.width(), line), _CENTRED, row)
        if gauge:
            bar = QRectF(box.left() + 0.2 * line, top + line * len(self.rows), box.width() - 0.4 * line, 0.75 * gauge)
            draw_gauge(painter, bar, self.colour, self.loading)


def line_tags(picture: Picture, number: int, look: Look, figures: Figures) -> list[Tag]:
    """The forms that it can take, from the longest to the shortest."""
    state = picture.states[number]
    texts = _texts(picture, number, figures)[Detail.ALL - max(look.detail, Detail.NAMES) :]
    forms = [[text] for text in texts if text]
    if look.detail is Detail.ALL:
        name = " ".join(picture.network.lines[number].name.split())
        name = look.metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, 7 * look.line)
        named = [[name, *rows] for rows in ([texts[0]], _in_two_rows(texts[0]), [texts[1]])]
        forms = [*(list(filter(None, rows)) for rows in named), *forms]
    is_loud = state.is_loud or state is State.OUT
    loading = math.nan if is_loud else picture.loading[number]
    return [Tag(Part(True, number), rows, line_colour(state), is_loud, loading) for rows in forms if rows]


def _in_two_rows(text: str) -> list[str]:
    """For the gap between two cards that stand side by side."""
    return re.split(r" (?=of )|[,:] ", text, maxsplit=1)


def _texts(picture: Picture, number: int, figures: Figures) -> tuple[str, str, str]:
    """For each detail from the most down to names."""
    state, flow, limit = picture.states[number], abs(picture.flows[number]), picture.limits[number]
    short, carried, most = figures.power(flow, with_measure=False), figures.power(flow), figures.power(limit)
    if state is State.OUT:
        return "out", "out", "out"
    if state is State.AT_FAULT:
        figure = f": {short} of {most}" if picture.loading[number] > 1.001 else f": {most}" if most else ""
        return f"⚠ too weak{figure}", f"⚠ too weak{figure}", "⚠ too weak"
    if state is State.FULL:
        return f"{carried}, full", f"{short} full", "full"
    if not carried:
        return ("no limit", "", "") if math.isinf(limit) else (most and f"≤ {most}", most and f"≤ {most}", "")
    return f"{short} of {most}" if most else carried, short, ""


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
