"""Rounding a linear program's fractions of units, the largest first and a few at a time, until none is left."""

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.search.commitment.tight_model import TightModel

WHOLE = 1e-6
_LARGEST_BATCH = 0.4


def dive(model: TightModel, highs: Highs, dear_step: float, monitor: Monitor) -> Array | None:
    """The values at the end; None at a dead end.

    A step that adds more than the share `dear_step` to the cost is taken back, and tried with more care.
    """
    variables = model.states.running[model.freedom.is_free]

    def cost_with(chosen: Indices, value: float, most: float = np.inf) -> float:
        highs.limit_variables(chosen, np.full(len(chosen), value), np.full(len(chosen), value))
        with highs.giving_up_above(most):
            return highs.cost if model.rules.solve_linear(highs, monitor.checkpoint) else np.inf

    cost, batch = cost_with(variables[:0], 1.0), _LARGEST_BATCH
    while np.isfinite(cost):
        values = highs.values()
        fractional = variables[np.abs(values[variables] - 0.5) < 0.5 - WHOLE]
        if not fractional.size:
            return values
        largest_first, dear = fractional[np.argsort(-values[fractional])], cost + dear_step * abs(cost)
        count = max(int(batch * len(fractional)), 1)
        while (cost := cost_with(largest_first[:count], 1.0, dear if count > 1 else np.inf)) > dear and count > 1:
            highs.limit_variables(largest_first[:count], np.zeros(count), np.ones(count))
            count = max(count // 3, 1)
        batch = min(2 * count / len(fractional), _LARGEST_BATCH)
        if cost > dear:
            stopped = cost_with(largest_first[:1], 0.0, cost)
            cost = stopped if stopped < cost else cost_with(largest_first[:1], 1.0)
    return None
