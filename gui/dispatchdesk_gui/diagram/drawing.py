"""A picture set out in pixels: it draws itself, and says what lies at a point."""

import math

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QApplication

from dispatchdesk.case.curves import Array
from dispatchdesk_gui.diagram.cards import Card, Figures
from dispatchdesk_gui.diagram.look import Look, price_colour
from dispatchdesk_gui.diagram.picture import Part, Picture
from dispatchdesk_gui.diagram.signs import point, stroke
from dispatchdesk_gui.diagram.strokes import Strokes, on_the_page
from dispatchdesk_gui.diagram.tagging import placed_tags
from dispatchdesk_gui.diagram.tidying import Points


class Drawing:
    def __init__(self, picture: Picture, points: Points, look: Look, page: QRectF) -> None:
        """`points` has the middle of each bus. Only what is on the page is set out."""
        self._picture, self._points, self._look = picture, points, look
        figures, halves = Figures(picture, look.detail), np.zeros_like(points)
        near = np.flatnonzero(on_the_page(points, points, page, 6 * look.line)).tolist()
        self.cards = {bus: Card(picture, bus, points[bus], look, figures) for bus in near}
        halves[near] = [complex(card.box.width(), card.box.height()) / 2 for card in self.cards.values()]
        self.strokes = Strokes(picture, points, halves, look, page)
        self.tags = placed_tags(picture, self.cards, self.strokes, look, figures, page)

    def draw(self, painter: QPainter) -> None:
        """Among thousands of buses, the few full lines must lie on top."""
        self.strokes.draw(painter, loud=False)
        dearness = np.round(_dearness(self._picture.prices), 2).tolist()
        colours = {value: price_colour(value) for value in set(dearness)}
        for bus, card in self.cards.items():
            card.draw(painter, colours[dearness[bus]])
        self.strokes.draw(painter, loud=True)
        for tag in reversed(self.tags):
            tag.draw(painter, self._look)

    def draw_mark(self, painter: QPainter, part: Part) -> None:
        """On what is pointed at or has the focus."""
        colour = QColor(QApplication.palette().highlight().color())
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if part.is_line:
            colour.setAlphaF(0.35)
            painter.setPen(stroke(colour, self.strokes.widths[part.number] + 9))
            painter.drawLine(point(self.strokes.starts[part.number]), point(self.strokes.stops[part.number]))
            for tag in (tag for tag in self.tags if tag.part == part):
                tag.draw(painter, self._look)
        elif card := self.cards.get(part.number):
            painter.setPen(stroke(colour, 3))
            painter.drawRoundedRect(card.box.adjusted(-3, -3, 3, 3), 0.5 * self._look.line, 0.5 * self._look.line)

    def part_at(self, at: complex) -> Part | None:
        for tag in self.tags:
            if tag.box.contains(point(at)):
                return tag.part
        for bus, card in reversed(self.cards.items()):
            if card.box.adjusted(-1, -1, 1, 1).contains(point(at)):
                return Part(False, bus)
        distances = self.strokes.distances_from(np.array([at]))
        is_near = distances.min(initial=math.inf) < max(0.4 * self._look.line, 5)
        return Part(True, int(self.strokes.shown[distances.argmin()])) if is_near else None

    def middle_of(self, part: Part) -> complex:
        number = part.number
        return complex(
            (self.strokes.starts[number] + self.strokes.stops[number]) / 2 if part.is_line else self._points[number]
        )

    def next_part(self, part: Part, direction: complex) -> Part:
        """The nearest bus or line that lies more or less that way."""
        of_lines = np.where(self._picture.ends[:, 0] < 0, np.nan, self.strokes.starts + self.strokes.stops) / 2
        middles = np.append(self._points, of_lines)
        offsets = (middles - self.middle_of(part)) / direction
        effort = np.where(offsets.real > 0.5, offsets.real + 2 * np.abs(offsets.imag), np.inf)
        best, buses = int(effort.argmin()), len(self._points)
        return part if np.isinf(effort[best]) else Part(best >= buses, best - buses * (best >= buses))


def _dearness(prices: Array) -> Array:
    """For each bus, as `price_colour` takes it."""
    if not np.ptp(prices) > 0:
        return np.zeros(len(prices))
    parts = prices - prices.mean()
    return np.asarray(parts / np.where(parts > 0, parts.max(), -parts.min()))
