"""A bus as a card: its name and price on the price's colour, above its units, its stores and its load."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk_gui import theme
from dispatchdesk_gui.diagram.look import Detail, Look, paper
from dispatchdesk_gui.diagram.picture import Picture, Source
from dispatchdesk_gui.diagram.signs import Sign, box_around, draw_sign, point, stroke

_MOST_SOURCES = 4
_WIDEST_SOURCE = 6.5
"""Its name, in lines of text."""
_Align = Qt.AlignmentFlag


def _decimals(values: Array, digits: int, most: int) -> int:
    """So that a usual one of the values has this many digits."""
    sizes = np.abs(values[np.abs(values) > 1e-6])
    return min(max(digits - 1 - math.floor(math.log10(np.median(sizes))), 0), most) if len(sizes) else 0


class Figures:
    """Numbers as short as the detail asks for, and written alike all over the picture."""

    def __init__(self, picture: Picture, detail: Detail) -> None:
        is_all = detail is Detail.ALL
        powers = np.append(picture.flows, picture.loads)
        self._of_power = _decimals(powers, 4 if is_all else 2, 3)
        self._of_price = _decimals(picture.prices, 4 if is_all else 3, 4)
        if is_all and self._of_price > 2 and np.nanmax(np.abs(picture.prices)) >= 1:
            self._of_price = 2
        if is_all and self._of_power > 1 and np.nanmax(np.abs(powers)) >= 10:
            self._of_power = 1
        self._megawatts, self._rate = (" MW", f" {currency_of(picture.case)}/MWh") if is_all else ("", "")

    def power(self, value: float, *, with_measure: bool = True) -> str:
        if not math.isfinite(value):
            return ""
        text = f"{value:z,.{self._of_power}f}".replace("-", "−")
        return (text.rstrip("0").rstrip(".") if "." in text else text) + self._megawatts * with_measure

    def price(self, value: float, *, with_measure: bool = True) -> str:
        if not math.isfinite(value):
            return ""
        return f"{value:z,.{self._of_price}f}".replace("-", "−") + self._rate * with_measure


@dataclass(frozen=True)
class _Row:
    sign: Sign
    name: str
    figure: str


def _row_of(sources: list[Source], name: str, figures: Figures) -> _Row:
    sign = Sign.STORE if all(source.is_store for source in sources) else Sign.UNIT
    return _Row(sign, name, figures.power(sum(source.output for source in sources)))


def _rows(picture: Picture, bus: int, detail: Detail, figures: Figures) -> list[_Row]:
    sources, is_all = picture.sources[bus], detail is Detail.ALL
    if is_all and len(sources) <= _MOST_SOURCES:
        rows = [_row_of([source], source.name, figures) for source in sources]
    else:
        kinds = {noun: [own for own in sources if own.is_store == (noun == "store")] for noun in ("unit", "store")}
        names = {noun: own[0].name if len(own) == 1 else f"{len(own):,} {noun}s" for noun, own in kinds.items() if own}
        rows = [_row_of(kinds[noun], name * is_all, figures) for noun, name in names.items()]
    load = _Row(Sign.LOAD, ("Served" if picture.is_short else "Load") * is_all, figures.power(picture.loads[bus]))
    return [*rows, load] if picture.loads[bus] else rows


def _widest_name(look: Look) -> float:
    return 9 * look.line if look.detail is Detail.ALL else 0.72 * look.room


def margins_for(picture: Picture, look: Look) -> tuple[float, float]:
    """What the outermost cards need beside and above their middles. No figure counts, so that all hours agree."""
    line, name = look.line, max((bus.name for bus in picture.network.buses), key=len)
    width = min(look.width_of(name, bold=True), _widest_name(look)) if look.detail > Detail.DOTS else 0
    if look.detail < Detail.ALL:
        least = 2.5 * line if look.detail is Detail.FIGURES else 1.4 * line
        return max(least, width / 2 + 0.8 * line), least
    source = max((own.name for sources in picture.sources for own in sources), key=len, default="")
    width = max(width, min(look.width_of(source), _WIDEST_SOURCE * line) + 6 * line, 8 * line)
    rows = min(max(map(len, picture.sources)), _MOST_SOURCES) + 1
    return width / 2 + 0.8 * line, (1.9 + rows / 2) * line


class Card:
    def __init__(self, picture: Picture, bus: int, middle: complex, look: Look, figures: Figures) -> None:
        self._middle, self._look, line, detail = middle, look, look.line, look.detail
        self._has_source = bool(picture.sources[bus])
        if detail is Detail.DOTS:
            self.box = box_around(middle, 2 * look.dot, 2 * look.dot)
            return
        name = " ".join(picture.network.buses[bus].name.split())
        name = f"Bus {name}" if detail is Detail.ALL and (len(name) < 3 or name.isdigit()) else name
        self._name = self._fitted(name, _widest_name(look), bold=True)
        self._price = figures.price(picture.prices[bus]) if detail >= Detail.FIGURES else ""
        rows = _rows(picture, bus, detail, figures) if detail >= Detail.FIGURES else []
        self._rows = [_Row(row.sign, self._fitted(row.name, _WIDEST_SOURCE * line), row.figure) for row in rows]
        self._padding = line * (0.4 if detail is Detail.ALL else 0.2)
        widths = [look.width_of(self._name, bold=True), look.width_of(self._price), 0.9 * line]
        widths += [line * (1.5 if row.name else 0.95) + look.width_of(row.name + row.figure) for row in self._rows]
        self._head = line * (1 + bool(self._price)) + self._padding * 0.7
        body = line * len(rows) + self._padding * 0.7 if rows else 0
        self.box = box_around(middle, max(widths) + 2 * self._padding, self._head + body)

    def _fitted(self, text: str, width: float, *, bold: bool = False) -> str:
        """Names differ at their ends."""
        metrics = self._look.bold_metrics if bold else self._look.metrics
        return metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, width)

    def draw(self, painter: QPainter, colour: QColor) -> None:
        look, box = self._look, self.box
        outline = stroke(theme.ink(faint=True), max(look.line / 14, 1))
        if look.detail is Detail.DOTS:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour.lighter(150) if theme.is_dark() else colour.darker(115))
            painter.drawEllipse(point(self._middle), look.dot, look.dot)
            return
        shape, head = QPainterPath(), QPainterPath()
        shape.addRoundedRect(box, 0.35 * look.line, 0.35 * look.line)
        head.addRect(QRectF(box.left(), box.top(), box.width(), self._head))
        painter.fillPath(shape, paper())
        painter.fillPath(shape.intersected(head) if self._rows else shape, colour)
        painter.strokePath(shape, outline)
        text = QRectF(box.left(), box.top() + 0.35 * self._padding, box.width(), look.line)
        painter.setPen(theme.ink())
        for font, words in ((look.bold, self._name), (look.font, self._price)):
            painter.setFont(font)
            painter.drawText(text, _Align.AlignCenter | Qt.TextFlag.TextDontClip, words)
            text.translate(0, look.line)
        self._draw_rows(painter)
        if look.detail is Detail.NAMES and self._has_source:
            draw_sign(painter, Sign.UNIT, complex(box.left(), box.top()), 0.75 * look.line)

    def _draw_rows(self, painter: QPainter) -> None:
        line, inner = self._look.line, self.box.adjusted(self._padding, 0, -self._padding, 0)
        text = QRectF(inner.left() + line, inner.top() + self._head + 0.35 * self._padding, inner.width() - line, line)
        for row in self._rows:
            draw_sign(painter, row.sign, complex(inner.left() + 0.38 * line, text.center().y()), 0.72 * line)
            painter.setPen(theme.ink())
            for side, words in ((_Align.AlignLeft, row.name), (_Align.AlignRight, row.figure)):
                painter.drawText(text, side | _Align.AlignVCenter | Qt.TextFlag.TextDontClip, words)
            text.translate(0, line)
