"""Which line would be overloaded if a unit stopped or started, however the others then ran."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.wording import amount
from dispatchdesk.studies.carried import Carried
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.congestion_words import line_names


class LineNeeds:
    """Outputs are those of the units and then of the stores. Together they give what they do now."""

    def __init__(self, congestion: Congestion, near: float) -> None:
        self._congestion, self._near = congestion, near
        self._limited = np.flatnonzero(np.isfinite(congestion.limits))
        self._carried = Carried(congestion.case, congestion.network, self._limited)

    def overload(self, period: int, low: Array, high: Array) -> str:
        """Empty unless one line is over its limit for all outputs in these ranges."""
        congestion, schedule = self._congestion, self._congestion.schedule
        now, room = np.r_[schedule.dispatch[period], schedule.storage_output[period]], high - low
        to_give = now.sum() - low.sum()
        if not len(self._limited) or not 0 <= to_give <= room.sum() or not room.any():
            return ""
        room = np.minimum(room, to_give)
        carried = self._carried.with_lines(congestion.online[period])[:, congestion.source_buses]
        limits, at_low = congestion.limits[self._limited], schedule.flows[period, self._limited] + carried @ (low - now)
        # Only a line that an even sharing overloads can be overloaded by every sharing.
        shared = at_low + carried @ (room * to_give / max(room.sum(), self._near))
        excess = np.abs(shared) - limits
        for at in np.argsort(-excess)[: np.count_nonzero(excess > self._near)]:
            way = np.sign(shared[at])
            order = np.argsort(way * carried[at])
            given = np.diff(np.minimum(np.cumsum(room[order]), to_give), prepend=0)
            if (least := way * (at_low[at] + carried[at, order] @ given)) > limits[at] + self._near:
                name = line_names(congestion, [int(self._limited[at])])
                return f"{name} would carry at least {amount(least)} MW, against its limit of {amount(limits[at])} MW"
        return ""
