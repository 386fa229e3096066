"""Which periods of which units a model may choose for."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Mask
from dispatchdesk.solvers.search.commitment.fleet import Fleet


@dataclass(frozen=True, eq=False)
class Freedom:
    """Where they differ, the model chooses."""

    must_run: Mask
    may_run: Mask

    @property
    def is_free(self) -> Mask:
        return self.may_run & ~self.must_run

    @staticmethod
    def around(fleet: Fleet, running: Mask, is_free: Mask) -> "Freedom":
        return Freedom((running & ~is_free) | fleet.must_run, (running | is_free | fleet.must_run) & fleet.may_run)

    def widened(self, fleet: Fleet, is_free: Mask) -> "Freedom":
        return Freedom.around(fleet, self.must_run, self.is_free | is_free)


def near_switches(running: Mask, before: Mask) -> Mask:
    """The periods on either side of each start and stop."""
    near = running != before
    near[:-1] |= near[1:]
    return np.asarray(near)


def widened(marks: Mask, periods: int) -> Mask:
    wider = marks.copy()
    for step in range(1, periods + 1):
        wider[step:] |= marks[:-step]
        wider[:-step] |= marks[step:]
    return wider
