"""The small signs: a unit, a store, a load, an arrowhead. They are drawn, as a font may lack them."""

import math
from enum import Enum, auto

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from dispatchdesk_gui import theme
from dispatchdesk_gui.diagram.look import paper, unit_colour


class Sign(Enum):
    UNIT = auto()
    STORE = auto()
    LOAD = auto()


def point(at: complex) -> QPointF:
    return QPointF(at.real, at.imag)


def box_around(middle: complex, width: float, height: float) -> QRectF:
    return QRectF(middle.real - width / 2, middle.imag - height / 2, width, height)


def stroke(colour: QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def _fill(painter: QPainter, colour: QColor, corners: list[complex]) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF(list(map(point, corners))))


def draw_arrowhead(painter: QPainter, colour: QColor, tip: complex, direction: complex, size: float) -> None:
    _fill(painter, colour, [tip + direction * size * corner for corner in (0, -1 + 0.48j, -0.8, -1 - 0.48j)])


def draw_gauge(painter: QPainter, bar: QRectF, colour: QColor, share: float) -> None:
    track = QColor(colour)
    track.setAlphaF(0.28)
    painter.fillRect(bar, track)
    painter.fillRect(QRectF(bar.left(), bar.top(), bar.width() * min(share, 1), bar.height()), colour)


def draw_sign(painter: QPainter, sign: Sign, middle: complex, size: float) -> None:
    if sign is Sign.LOAD:
        shape = (0.5j, 0.42 - 0.05j, 0.13 - 0.05j, 0.13 - 0.48j, -0.13 - 0.48j, -0.13 - 0.05j, -0.42 - 0.05j)
        _fill(painter, theme.ink(), [middle + size * corner for corner in shape])
        return
    painter.setPen(stroke(unit_colour(), max(size / 9, 1)))
    painter.setBrush(paper())
    if sign is Sign.UNIT:
        painter.drawEllipse(point(middle), size / 2, size / 2)
        wave = (complex(0.3 * step / 6, 0.17 * math.sin(math.pi * step / 6)) for step in range(-6, 7))
        painter.drawPolyline([point(middle + size * own) for own in wave])
    else:
        painter.drawRect(box_around(middle + 0.06j * size, 0.62 * size, 0.84 * size))
        painter.fillRect(box_around(middle - 0.45j * size, 0.3 * size, 0.16 * size), unit_colour())
        painter.fillRect(box_around(middle + 0.26j * size, 0.62 * size, 0.44 * size), unit_colour())
