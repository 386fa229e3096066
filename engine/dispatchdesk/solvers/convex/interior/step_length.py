"""How much of a Newton step is taken, so that the slacks and the multipliers stay above 0.

The worst of a year's millions of them would hold back every period. So a few may be overrun: they stop short, and the
next step makes up the residual that this leaves.
"""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.interior.part import Inequalities

# One in this many may be overrun, by a step this much longer. Without the second limit some solves never settle.
ONE_IN, _FURTHEST = 50_000, 1.5
# The share of itself that one which is overrun gives up.
_STOP = 0.9


def step_shares(own: Inequalities, caution: float, scratch: Array) -> tuple[float, float]:
    """For the slacks and for the multipliers. `own.change` is −ds, and `own.aim` is dz."""
    primal = _share(np.divide(own.change, own.slack, out=scratch), caution)
    np.divide(own.aim, own.dual, out=scratch)
    return primal, _share(np.negative(scratch, out=scratch), caution)


def _share(falls: Array, caution: float) -> float:
    worst, spared = float(falls.max()), falls.size // ONE_IN
    if spared and worst > caution:
        least = worst / _FURTHEST
        blocking = np.sort(falls[falls > least])
        worst = float(blocking[-spared - 1]) if blocking.size > spared else least
    return caution / max(worst, caution)


def take_step(own: Inequalities, primal: float, dual: float) -> None:
    slack_falls, dual_rises = np.multiply(own.change, primal, out=own.change), np.multiply(own.aim, dual, out=own.aim)
    np.multiply(own.excess, 1 - primal, out=own.excess)
    if own.slack.size >= ONE_IN:
        overrun = np.flatnonzero(slack_falls >= own.slack)
        own.excess[overrun] += slack_falls[overrun] - _STOP * own.slack[overrun]
        slack_falls[overrun] = _STOP * own.slack[overrun]
        overrun = np.flatnonzero(own.dual + dual_rises <= 0)
        dual_rises[overrun] = -_STOP * own.dual[overrun]
    np.subtract(own.slack, slack_falls, out=own.slack)
    np.add(own.dual, dual_rises, out=own.dual)
