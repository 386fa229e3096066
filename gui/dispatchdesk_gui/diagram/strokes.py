"""The lines in pixels: where each runs, how wide it is, and its arrowhead."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk_gui.diagram.look import Detail, Look, line_colour, paper
from dispatchdesk_gui.diagram.picture import Picture, State
from dispatchdesk_gui.diagram.signs import draw_arrowhead, point, stroke
from dispatchdesk_gui.diagram.tidying import Points, distance_to_segment, overlaps


def on_the_page(starts: Points, stops: Points, page: QRectF, margin: float = 0) -> Mask:
    return overlaps(starts, stops, complex(page.left(), page.top()), complex(page.right(), page.bottom()), margin)


class Strokes:
    """Each runs the way of its flow, from the edge of one card to that of the other. Parallel ones lie apart."""

    def __init__(self, picture: Picture, points: Points, halves: Points, look: Look, page: QRectF) -> None:
        """`halves` reach from the middle of each bus to the corner of its card."""
        self._picture, self._look = picture, look
        leaves, reaches = np.where((picture.flows < 0)[:, None], picture.ends[:, ::-1], picture.ends).T
        starts, stops = points[leaves], points[reaches]
        self.directions: Points = np.exp(1j * np.angle(stops - starts))
        aside = 1j * self.directions * self._distances_aside() * np.where(leaves < reaches, 1, -1)
        leaving = _way_out(aside, self.directions, halves[leaves])
        reaching = _way_out(aside, -self.directions, halves[reaches])
        # Cards may overlap.
        inwards = self.directions * np.minimum(np.abs(stops - starts) / (leaving + reaching + 1), 1)
        self.starts: Points = starts + aside + inwards * leaving
        self.stops: Points = stops + aside - inwards * reaching
        self.shown = np.flatnonzero((leaves >= 0) & on_the_page(self.starts, self.stops, page))
        is_loud = np.array([state.is_loud for state in picture.states], bool)
        self.widths = self._widths(is_loud)
        has_arrow = (np.abs(picture.flows) > 1e-6) & (is_loud | (look.detail > Detail.DOTS))
        sizes = np.minimum(0.36 * look.line + 1.7 * self.widths, 0.7 * np.abs(self.stops - self.starts))
        self.arrowheads: Array = np.where(has_arrow, sizes, 0)

    def _distances_aside(self) -> Array:
        look, between = self._look, dict[tuple[int, ...], list[int]]()
        for number, pair in enumerate(np.sort(self._picture.ends, axis=1).tolist()):
            between.setdefault(tuple(pair), []).append(number)
        gap = {Detail.ALL: 1.5 * look.line, Detail.FIGURES: look.line}.get(look.detail, 1.6 * look.dot)
        aside = np.zeros(len(self._picture.ends))
        for lines in (lines for lines in between.values() if len(lines) > 1):
            aside[lines] = np.linspace(-0.5, 0.5, len(lines)) * gap * min(len(lines) - 1, 1.6)
        return aside

    def _widths(self, is_loud: Mask) -> Array:
        """By the flow, in half pixels."""
        look, flows = self._look, np.nan_to_num(np.abs(self._picture.flows))
        unit = {Detail.DOTS: 0.3, Detail.NAMES: 0.8}.get(look.detail, 1) * look.line / 9
        shares = np.sqrt(flows / flows.max()) if flows.max(initial=0) > 1e-6 else np.full(len(flows), 0.25)
        widths = np.maximum(np.round(2 * unit * (0.6 + 2.0 * shares)) / 2, 1)
        return np.where(is_loud, max(3.4 * unit, 4.5), widths)

    def distances_from(self, spots: Points) -> Array:
        """Spots × the lines shown."""
        return distance_to_segment(spots[:, None], self.starts[self.shown], self.stops[self.shown])

    def draw(self, painter: QPainter, *, loud: bool) -> None:
        by_pen: dict[tuple[int, float], list[int]] = {}
        for line in self.shown.tolist():
            if (state := self._picture.states[line]).is_loud == loud:
                by_pen.setdefault((state.value, float(self.widths[line])), []).append(line)
        necks = self.stops - 0.75 * self.arrowheads * self.directions
        for (value, width), lines in sorted(by_pen.items()):
            segments = [QLineF(point(self.starts[line]), point(necks[line])) for line in lines]
            draw_segments(painter, segments, State(value), width)
            colour = line_colour(State(value))
            for line in (line for line in lines if self.arrowheads[line]):
                draw_arrowhead(painter, colour, self.stops[line], self.directions[line], self.arrowheads[line])


def _way_out(offsets: Points, directions: Points, halves: Points) -> Array:
    """How far it is from a point in a box, given from its middle, to its edge."""
    across = (halves.real - offsets.real * np.sign(directions.real)) / np.maximum(np.abs(directions.real), 1e-9)
    down = (halves.imag - offsets.imag * np.sign(directions.imag)) / np.maximum(np.abs(directions.imag), 1e-9)
    return np.asarray(np.maximum(np.minimum(across, down) - 1, 0))


def draw_segments(painter: QPainter, segments: list[QLineF], state: State, width: float) -> None:
    """A full line is doubled and one that is out is dashed, so that neither is known by its colour alone."""
    painter.setPen(
        stroke(line_colour(state), width, Qt.PenStyle.DashLine if state is State.OUT else Qt.PenStyle.SolidLine)
    )
    painter.drawLines(segments)
    if state.is_loud:
        painter.setPen(stroke(paper(), width / 4))
        painter.drawLines(segments)
