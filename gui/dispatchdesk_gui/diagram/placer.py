"""Each bus's place: from the case, or else from a layout that is worked out off the GUI thread."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from dispatchdesk.case.checks.values import LARGEST_NUMBER
from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Network
from dispatchdesk_gui.diagram.layout import laid_out
from dispatchdesk_gui.diagram.picture import drawn_ends
from dispatchdesk_gui.diagram.tidying import Points
from dispatchdesk_gui.jobs import Runner

_MOST_AT_ONCE = 8
"""So few buses take no time, and the diagram need not blink while they are typed in."""


class Placer(QObject):
    finished = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._runner, self._asked = Runner(self), b""
        self._known: dict[bytes, Array] = {}

    def places_for(self, network: Network) -> Points | None:
        """None until `finished`. Lines that are out count too, so that switching one moves nothing."""
        given = np.array([(bus.x, bus.y) for bus in network.buses], float)
        given[~(np.abs(given) < LARGEST_NUMBER).all(axis=1)] = np.nan
        ends = drawn_ends(network)
        ends, missing = ends[ends[:, 0] >= 0], int(np.isnan(given[:, 0]).sum())
        question = given.tobytes() + b"|" + ends.tobytes()
        places = self._known.get(question) if missing else given
        if places is None and missing <= _MOST_AT_ONCE:
            places = laid_out(given, ends)
            self._known = {question: places}
        if places is not None:
            return np.asarray(places[:, 0] + 1j * places[:, 1])
        if question != self._asked or not self._runner.is_busy:
            self._asked = question
            self._runner.start(lambda job: laid_out(given, ends, job.should_stop), self._take, lambda _: None)
        return None

    def _take(self, places: Array) -> None:
        self._known = {self._asked: places}
        self.finished.emit()
