"""The key along the foot of the diagram. It names only what the picture has."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QLinearGradient, QPainter
from PySide6.QtWidgets import QApplication

from dispatchdesk.case.fields import currency_of
from dispatchdesk_gui import theme
from dispatchdesk_gui.diagram.cards import Figures
from dispatchdesk_gui.diagram.look import Detail, line_colour, paper, price_colour
from dispatchdesk_gui.diagram.picture import NEARLY_FULL, Picture, State
from dispatchdesk_gui.diagram.signs import Sign, draw_arrowhead, draw_gauge, draw_sign
from dispatchdesk_gui.diagram.strokes import draw_segments

Entry = tuple[float, Callable[[QPainter, QRectF], None] | None, str]
"""The width of its sample in lines of text, what draws that, and the words after it."""
_STATES = {
    State.AT_FAULT: "too weak",
    State.FULL: "full",
    State.NEARLY_FULL: f"over {NEARLY_FULL:.0%}",
    State.OUT: "out",
}


def _font() -> QFont:
    font = QFont(QApplication.font())
    font.setPointSizeF(0.85 * font.pointSizeF())
    return font


def legend_height() -> float:
    return 1.5 * QFontMetricsF(_font()).height()


def draw_legend(painter: QPainter, picture: Picture, detail: Detail, area: QRectF) -> None:
    """What does not fit is left out."""
    painter.fillRect(area, paper())
    painter.setFont(_font())
    metrics = QFontMetricsF(_font())
    line, left = metrics.height(), area.left() + 8
    for lines, draw, words in _entries(picture, detail):
        sample = QRectF(left, area.center().y() - 0.4 * line, lines * line, 0.8 * line)
        text = QRectF(sample.right() + 0.3 * line, area.top(), metrics.horizontalAdvance(words) + 1, area.height())
        if text.right() > area.right():
            return
        if draw:
            draw(painter, sample)
        painter.setPen(theme.ink(faint=True))
        painter.drawText(text, Qt.AlignmentFlag.AlignVCenter, words)
        left = text.right() + line * (0.9 if draw else 0.3)


def _entries(picture: Picture, detail: Detail) -> Iterator[Entry]:
    if picture.has_prices:
        figures, measure = Figures(picture, Detail.FIGURES), f"{currency_of(picture.case)}/MWh"
        if np.ptp(picture.prices) > 0:
            yield 0, None, f"Price {figures.price(picture.prices.min())}"
            yield 4, _draw_scale, f"{figures.price(picture.prices.max())} {measure}"
        else:
            yield 1, lambda painter, box: painter.fillRect(box, price_colour(0)), f"price in {measure}"
    has_figures = detail >= Detail.FIGURES
    if has_figures or picture.has_flows:
        words = ("flow" if picture.has_flows else "limit") + " in MW" * has_figures
        yield 1.6, partial(_draw_line, State.USUAL, picture.has_flows), words
    if has_figures and np.isfinite(picture.loading).any():
        yield (
            1.2,
            lambda painter, box: draw_gauge(painter, _middle_third(box), line_colour(State.USUAL), 0.6),
            "loading",
        )
    for state in (state for state in _STATES if state in picture.states):
        yield 1.4, partial(_draw_line, state, False), _STATES[state]
    if detail > Detail.DOTS:
        yield 0.8, partial(_draw_sign, Sign.UNIT), "units"
    if has_figures and picture.case.storage:
        yield 0.8, partial(_draw_sign, Sign.STORE), "stores"
    yield (0.8, partial(_draw_sign, Sign.LOAD), "load") if has_figures else (0, None, "Zoom in for figures.")


def _middle_third(box: QRectF) -> QRectF:
    return box.adjusted(0, box.height() / 3, 0, -box.height() / 3)


def _draw_scale(painter: QPainter, box: QRectF) -> None:
    gradient = QLinearGradient(box.topLeft(), box.topRight())
    for share in np.linspace(0, 1, 9).tolist():
        gradient.setColorAt(share, price_colour(2 * share - 1))
    painter.fillRect(box, gradient)


def _draw_line(state: State, has_arrow: bool, painter: QPainter, box: QRectF) -> None:
    middle, size = box.center().y(), box.height()
    width = size * (0.42 if state.is_loud else 0.18)
    draw_segments(painter, [QLineF(box.left(), middle, box.right() - has_arrow * size / 2, middle)], state, width)
    if has_arrow:
        draw_arrowhead(painter, line_colour(state), complex(box.right(), middle), 1, 0.8 * size)


def _draw_sign(sign: Sign, painter: QPainter, box: QRectF) -> None:
    draw_sign(painter, sign, complex(box.center().x(), box.center().y()), box.height())
