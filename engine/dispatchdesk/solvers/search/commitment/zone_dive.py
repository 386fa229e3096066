"""Outputs led out of their zones a few at a time, on a linear program with the starts and stops fixed.

Taking them all to the nearer edge at once breaks ramps, and can leave too little room to meet the load.
"""

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.search.commitment.fleet import Fleet
from dispatchdesk.solvers.search.commitment.freedom import Freedom
from dispatchdesk.solvers.search.commitment.tight_model import TightModel
from dispatchdesk.solvers.search.valves.landscape import Landscape

_LARGEST_BATCH = 0.5


class ZoneDive:
    """`landscape` has the units that run. The losses are linearised at `around`."""

    def __init__(
        self, fleet: Fleet, landscape: Landscape, curves: list[Curve], around: Array, monitor: Monitor
    ) -> None:
        model = TightModel(fleet, Freedom(landscape.online, landscape.online), dict(enumerate(curves)), around)
        program = model.program.linear()
        self._landscape, self._monitor, self._power = landscape, monitor, model.power
        self._rules = model.rules
        self._highs, self._low, self._high = Highs(program, relaxed=True), program.low.copy(), program.high.copy()

    def run(self) -> Array | None:
        """The outputs; None at a dead end."""
        if not self._rules.solve_linear(self._highs, self._monitor.checkpoint):
            return None
        batch = _LARGEST_BATCH
        while True:
            values = self._highs.values().clip(self._low, self._high)
            variables, nearer, further = self._trespassers(values)
            if not variables.size:
                return np.asarray(values[self._power])
            count = max(int(batch * len(variables)), 1)
            while not self._keeps_beyond(variables[:count], nearer[:count], values):
                if count == 1:
                    if self._keeps_beyond(variables[:1], further[:1], values):
                        break
                    return None
                count = max(count // 3, 1)
            batch = min(2 * count / len(variables), _LARGEST_BATCH)

    def _trespassers(self, values: Array) -> tuple[Indices, Array, Array]:
        """The outputs inside zones, the least deep first, with the nearer and the further edge of each."""
        power = values[self._power]
        periods, units = np.nonzero(self._landscape.forbidden(power))
        outputs, edges = power[periods, units], np.empty((len(units), 2))
        for row, (unit, output) in enumerate(zip(units, outputs, strict=True)):
            zones = self._landscape.shapes[unit].zones
            edges[row] = sorted(zones[np.searchsorted(zones[:, 0], output) - 1], key=lambda edge: abs(edge - output))
        order = np.argsort(np.abs(edges[:, 0] - outputs), kind="stable")
        return self._power[periods, units][order], edges[order, 0], edges[order, 1]

    def _keeps_beyond(self, variables: Indices, edges: Array, values: Array) -> bool:
        """Holds each output on the far side of its edge, if the load can then still be met."""
        goes_up = edges > values[variables]
        low = np.where(goes_up, edges, self._low[variables])
        high = np.where(goes_up, self._high[variables], edges)
        if (low > high).any():
            return False
        self._highs.limit_variables(variables, low, high)
        if is_met := self._rules.solve_linear(self._highs, self._monitor.checkpoint):
            self._low[variables], self._high[variables] = low, high
        else:
            self._highs.limit_variables(variables, self._low[variables], self._high[variables])
        return is_met
