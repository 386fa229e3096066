"""The diagram's colours, and how much it says for the room that a bus has."""

import math
from enum import IntEnum

from PySide6.QtGui import QColor, QFont, QFontMetricsF
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui import theme
from dispatchdesk_gui.diagram.picture import State

# Each is a light colour and a dark one.
_LINES = {
    State.OUT: ("#868e99", "#7d8590"),
    State.USUAL: ("#71829a", "#8494aa"),
    State.NEARLY_FULL: ("#cf8500", "#f0b23e"),
    State.FULL: ("#c5221f", "#ff7b70"),
    State.AT_FAULT: ("#c5221f", "#ff7b70"),
}
_CHEAP, _AVERAGE, _DEAR = ("#79b8ee", "#1c5f9e"), ("#e9edf2", "#3a4049"), ("#f8ad5c", "#9c5410")
_UNIT = ("#1d7a4a", "#62cf95")


class Detail(IntEnum):
    DOTS = 0
    NAMES = 1
    FIGURES = 2
    """A bus has its price and its totals, and a line its flow."""
    ALL = 3
    """Each unit has a row, and each figure its measure."""


_SIZES = {Detail.ALL: (16.0, 0.72, 1.25), Detail.FIGURES: (6.6, 0.64, 1.15), Detail.NAMES: (2.7, 0.55, 0.85)}
"""The room that each needs at the usual size of text, in lines of it, and the least and the greatest size."""
_LEEWAY = 0.75
"""Presentation mode has larger text, which can shrink further before it is given up."""


def _usual_line() -> float:
    return QFontMetricsF(QApplication.font()).height()


class Look:
    def __init__(self, room: float) -> None:
        """`room` is the usual distance from a bus to the nearest other one, in pixels."""
        lines, self.room = room / _usual_line(), room
        self.detail, size = Detail.DOTS, 0.75
        for detail, (needed, least, most) in _SIZES.items():
            if lines >= needed * least * (_LEEWAY if theme.is_presenting() and detail < Detail.ALL else 1):
                self.detail, size = detail, min(lines / needed, most)
                break
        self.font, self.bold = _font(size), _font(size, bold=True)
        self.metrics, self.bold_metrics = QFontMetricsF(self.font), QFontMetricsF(self.bold)
        self.line = self.metrics.height() * (1.04 if self.detail is Detail.ALL else 0.94)
        """The height of a row of text, which everything else is measured in."""
        self.dot = min(max(0.3 * room, 2.2), 0.4 * self.line)

    @property
    def zoom_for_figures(self) -> float:
        """What gives the figures their usual size, if they have less."""
        return max(_SIZES[Detail.FIGURES][0] * _usual_line() / self.room, 1)

    def width_of(self, text: str, *, bold: bool = False) -> float:
        return (self.bold_metrics if bold else self.metrics).horizontalAdvance(text)


def _font(size: float, *, bold: bool = False) -> QFont:
    font = QFont(QApplication.font())
    font.setPointSizeF(font.pointSizeF() * size)
    font.setBold(bold)
    return font


def paper() -> QColor:
    return QApplication.palette().base().color()


def line_colour(state: State) -> QColor:
    return QColor(_LINES[state][theme.is_dark()])


def unit_colour() -> QColor:
    return QColor(_UNIT[theme.is_dark()])


def price_colour(dearness: float) -> QColor:
    """From −1 at the cheapest bus, through 0 at the buses' mean, to 1 at the dearest."""
    dark = theme.is_dark()
    middle, end = QColor(_AVERAGE[dark]), QColor((_DEAR if dearness > 0 else _CHEAP)[dark])
    # One bus far from the rest must not leave all the others pale.
    share = math.sqrt(abs(dearness))
    mixed = (own + share * (far - own) for own, far in zip(_parts(middle), _parts(end), strict=True))
    return QColor(*map(round, mixed))


def _parts(colour: QColor) -> tuple[int, int, int]:
    return colour.red(), colour.green(), colour.blue()
