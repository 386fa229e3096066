"""Each bus's place: from the case, or else from a layout that is worked out off the GUI thread."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

from dispatchdesk.case.checks.values import LARGEST_NUMBER
from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.case.model import Network
from dispatchdesk_gui.diagram.layout import MOST_IN_FIXED_PLACES, laid_out
from dispatchdesk_gui.diagram.picture import drawn_ends
from dispatchdesk_gui.diagram.tidying import Points
from dispatchdesk_gui.jobs import Runner

_MOST_AT_ONCE = 8
"""So few buses take no time, and the diagram need not blink while they are typed in."""
_MOST_CHANGED_LINES = 4
"""In one edit. With more, it is another network."""
_NOWHERE = np.full(2, np.nan)


def _joined_pairs(network: Network, ends: Indices) -> set[frozenset[str]]:
    return {frozenset(network.buses[bus].name for bus in pair) for pair in ends.tolist()}


@dataclass(frozen=True)
class _Familiar:
    """The last layout in which every bus had a line. A small edit must not rearrange what the user has learnt."""

    places: dict[str, Array]
    pairs: set[frozenset[str]]

    def places_in(self, network: Network, ends: Indices) -> Array | None:
        """NaN for a new bus, and None if too much has changed."""
        new_buses = sum(bus.name not in self.places for bus in network.buses)
        if new_buses > _MOST_AT_ONCE or len(self.pairs ^ _joined_pairs(network, ends)) > _MOST_CHANGED_LINES:
            return None
        places = self.places.copy()
        return np.array([places.pop(bus.name, _NOWHERE) for bus in network.buses])


class Placer(QObject):
    finished = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._runner, self._asked = Runner(self), b""
        self._known: dict[bytes, Array] = {}
        self._familiar: _Familiar | None = None

    def forget(self) -> None:
        self._known, self._familiar = {}, None

    def places_for(self, network: Network) -> Points | None:
        """None until `finished`. Lines that are out count too, so that switching one moves nothing."""
        given = np.array([(bus.x, bus.y) for bus in network.buses], float)
        given[~(np.abs(given) < LARGEST_NUMBER).all(axis=1)] = np.nan
        ends = drawn_ends(network)
        ends = ends[ends[:, 0] >= 0]
        places = self._completed(network, given, ends) if np.isnan(given).any() else given
        if places is None:
            return None
        if np.isnan(given).all() and MOST_IN_FIXED_PLACES < len(given) == len(np.unique(ends)):
            by_name = {bus.name: place for bus, place in zip(network.buses, places, strict=True)}
            self._familiar = _Familiar(by_name, _joined_pairs(network, ends))
        return np.asarray(places[:, 0] + 1j * places[:, 1])

    def _completed(self, network: Network, given: Array, ends: Indices) -> Array | None:
        question = given.tobytes() + b"|" + ends.tobytes()
        if question in self._known:
            return self._known[question]
        familiar = self._familiar.places_in(network, ends) if self._familiar and np.isnan(given).all() else None
        start = given if familiar is None else familiar
        if np.isnan(start[:, 0]).sum() <= _MOST_AT_ONCE:
            self._known = {question: laid_out(start, ends)}
        elif question != self._asked or not self._runner.is_busy:
            self._asked = question
            self._runner.start(lambda job: laid_out(start, ends, job.should_stop), self._take, lambda _: None)
        return self._known.get(question)

    def _take(self, places: Array) -> None:
        self._known = {self._asked: places}
        self.finished.emit()
