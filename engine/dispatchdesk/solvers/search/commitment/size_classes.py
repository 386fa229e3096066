"""Cover for any trip, stated by the size of the largest unit that runs.

The rule for each unit is weak in a linear program, where many half-running units seem to cover each other. For a unit
whose reserve is all its headroom, the rule says just that the whole reserve is at least its size, once it runs.
"""

import numpy as np

from dispatchdesk.case.curves import Mask, shifted
from dispatchdesk.solvers.search.commitment.fleet import Fleet
from dispatchdesk.solvers.search.commitment.tight_model import TightModel

_MOST_CLASSES = 12


def covered_by_size(fleet: Fleet) -> Mask:
    """The units for which the classes state the whole rule."""
    problem, size = fleet.problem, fleet.problem.ceiling.max(axis=0)
    is_plain = (problem.ceiling == size) & (problem.ceiling - problem.low <= problem.reserve_cap)
    if problem.reserve_within_ramps:
        is_plain &= (fleet.start_max >= size) & (shifted(fleet.stop_max, -1) >= size) & ~np.isfinite(problem.rise)
    is_plain = (is_plain | ~fleet.online).all(axis=0) & (size > 0) & problem.can_trip & ~problem.is_store
    return np.asarray(is_plain & np.isin(size, np.unique(size[is_plain])[-_MOST_CLASSES:]))


def add_size_classes(model: TightModel, fleet: Fleet) -> None:
    """z[t, k] is 1 where a unit of the k-th size, or a larger one, runs."""
    program, units = model.program, np.flatnonzero(covered_by_size(fleet))
    if model.rules.share is None or not units.size:
        return
    sizes, class_of = np.unique(fleet.problem.ceiling.max(axis=0)[units], return_inverse=True)
    reached = program.variables((len(fleet.online), len(sizes)), 0, 1, whole=True)
    program.rows((reached[:, :-1].ravel(), 1), (reached[:, 1:].ravel(), -1), low=0)
    terms = (model.states.running[:, units], 1), (reached[:, class_of], -fleet.count[units])
    program.rows_where(fleet.may_run[:, units], *terms, high=0)
    program.rows((model.rules.share, 1), (reached, -np.diff(sizes, prepend=0)), low=0)
