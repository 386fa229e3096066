"""Finding a clear spot for each tag. Those that matter most choose first, and in a crowd some are left out."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QRectF

from dispatchdesk.case.curves import Array
from dispatchdesk_gui.diagram.cards import Card, Figures
from dispatchdesk_gui.diagram.look import Detail, Look
from dispatchdesk_gui.diagram.picture import Picture, State
from dispatchdesk_gui.diagram.signs import box_around
from dispatchdesk_gui.diagram.strokes import Strokes
from dispatchdesk_gui.diagram.tags import Tag, bus_tags, line_tags
from dispatchdesk_gui.diagram.tidying import Points

_ALONG = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8])
_AROUND = np.array([-1j, 1j, 1, -1, 0.6 - 1j, -0.6 - 1j, 0.6 + 1j, -0.6 + 1j])
_MOST_LINES = {Detail.NAMES: 30, Detail.DOTS: 12}
_BY_WEIGHT = (State.AT_FAULT, State.OUT, State.FULL, State.NEARLY_FULL, State.USUAL)
_UNSEEN = 0.01
"""The share of a tag that may cover something."""


def placed_tags(
    picture: Picture, cards: Mapping[int, Card], strokes: Strokes, look: Look, figures: Figures, page: QRectF
) -> list[Tag]:
    taken = [card.box for card in cards.values()] if look.detail > Detail.DOTS else []
    for line in strokes.shown.tolist() if look.detail >= Detail.FIGURES else ():
        size = strokes.arrowheads[line]
        taken.append(box_around(strokes.stops[line] - strokes.directions[line] * size / 2, 0.7 * size, 0.7 * size))
    clearing, flows = _Clearing(taken, strokes, look, page), np.nan_to_num(np.abs(picture.flows))
    for tag in bus_tags(picture, cards, look, figures):
        box, (width, height) = cards[tag.part.number].box, tag.size(look)
        reach = _AROUND.real * (box.width() + width) + 1j * _AROUND.imag * (box.height() + height)
        clearing.place(tag, complex(box.center().x(), box.center().y()) + reach / 2, must=True)
    lines = sorted(strokes.shown.tolist(), key=lambda line: (_BY_WEIGHT.index(picture.states[line]), -flows[line]))
    for line in lines[: _MOST_LINES.get(look.detail, 400)]:
        forms = line_tags(picture, line, look, figures)
        for own in forms:
            must = own is forms[-1] and (own.is_loud or look.detail is Detail.ALL)
            if clearing.place(own, _spots_on(strokes, own, look), must=must):
                break
    return clearing.tags


def _spots_on(strokes: Strokes, tag: Tag, look: Look) -> Points:
    """On its line, or else beside it. A short line must not vanish under a large or a loud tag."""
    line, (width, height) = tag.part.number, tag.size(look)
    direction = strokes.directions[line]
    start, stop = strokes.starts[line], strokes.stops[line] - direction * strokes.arrowheads[line]
    on_it = start + _ALONG * (stop - start)
    # An arrowhead is about as wide as it is long.
    breadth = max(strokes.widths[line], strokes.arrowheads[line] * (look.detail is Detail.ALL))
    aside = 1j * direction * (abs(direction.imag) * width + abs(direction.real) * height + breadth) / 2
    beside = (on_it[:5, None] + [aside, -aside]).ravel()
    hidden = min(width / max(abs(direction.real), 1e-6), height / max(abs(direction.imag), 1e-6))
    is_short = abs(stop - start) < hidden + look.line
    if is_short and (tag.is_loud or look.detail is Detail.ALL):
        return np.append(beside, on_it[0])
    return np.append(on_it, beside)


class _Clearing:
    def __init__(self, taken: list[QRectF], strokes: Strokes, look: Look, page: QRectF) -> None:
        self._strokes, self._look, self._page = strokes, look, page
        self._taken = np.array([box.getCoords() for box in taken]).reshape(-1, 4)
        self.tags: list[Tag] = []

    def place(self, tag: Tag, spots: Points, *, must: bool) -> bool:
        """At the first spot that is clear. Without one, a tag that must be shown goes where it covers least."""
        width, height = tag.size(self._look)
        boxes = [box_around(spot, width, height) for spot in spots]
        # In a crowd borders may overlap, but no digit may be hidden.
        edge = 0.12 * self._look.line * (self._look.detail < Detail.ALL)
        corners = np.array([box.adjusted(edge, edge, -edge, -edge).getCoords() for box in boxes])
        covered = self._covered_by(corners) / (width * height)
        covered += [0 if self._page.contains(box) else 0.5 for box in boxes]
        is_another = self._strokes.shown != (tag.part.number if tag.part.is_line else -1)
        is_on_another = (self._strokes.distances_from(spots)[:, is_another] < (width + height) / 4.5).any(axis=1)
        best = int((np.maximum(covered, _UNSEEN) + 1e-6 * is_on_another).argmin())
        if covered[best] > _UNSEEN and not must:
            return False
        tag.box, self._taken = boxes[best], np.vstack([self._taken, np.array(boxes[best].getCoords())])
        self.tags.append(tag)
        return True

    def _covered_by(self, corners: Array) -> Array:
        lows = np.maximum(corners[:, None, :2], self._taken[:, :2])
        highs = np.minimum(corners[:, None, 2:], self._taken[:, 2:])
        return np.asarray(np.maximum(highs - lows, 0).prod(axis=2).sum(axis=1))
