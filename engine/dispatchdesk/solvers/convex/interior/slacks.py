"""The arithmetic of a step on all the slacks s and their multipliers z, which must stay above 0.

The worst of a year's millions of them would hold back every period. So a few may be overrun: they stop short, and the
next step makes up the residual that this leaves.
"""

from collections.abc import Callable

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.interior.part import Inequalities

# One may be overrun for each so many periods, by a step this much longer. With no such limit some solves never settle.
PERIODS_FOR_ONE, _FURTHEST = 170, 1.5
# The share of itself that one which is overrun gives up.
_STOP = 0.9
# A block of this many stays in the processor's cache from one operation to the next.
_BLOCK = 12_000


class Slacks:
    def __init__(self, size: int, periods: int) -> None:
        # Reused in every iteration: for a year, fresh memory of this size costs as much as the arithmetic on it.
        self._vectors, self._spared = np.empty((6, size)), periods // PERIODS_FOR_ONE
        self.all = Inequalities(*self._vectors)
        self._blocks = [Inequalities(*self._vectors[:, first : first + _BLOCK]) for first in range(0, size, _BLOCK)]

    def view(self, first: int, last: int, shape: tuple[int, ...]) -> Inequalities:
        return Inequalities(*self._vectors[:, first:last].reshape(6, *shape))

    def gap(self) -> float:
        """μ, the mean of s·z."""
        return float(self.all.slack @ self.all.dual) / self.all.slack.size

    def aim_at_zero(self) -> None:
        np.multiply(self.all.weight, self.all.excess, out=self.all.aim)

    def aim_at(self, gap: float) -> None:
        """With what the last step's linearisation left out."""
        for own in self._blocks:
            np.add((own.aim * own.change + gap) / own.slack, own.weight * own.excess, out=own.aim)

    def follow(self) -> None:
        """From the parts' changes. Leaves dz in the aim, and −ds in the change."""
        for own in self._blocks:
            np.add(own.aim, own.weight * own.change - own.dual, out=own.aim)
            np.add(own.change, own.excess, out=own.change)

    def shares(self, caution: float) -> tuple[float, float]:
        """How much of the step the slacks can take, and how much the multipliers can."""
        primal = self._share(lambda own: own.change / own.slack, caution)
        return primal, self._share(lambda own: -own.aim / own.dual, caution)

    def _share(self, falls_of: Callable[[Inequalities], Array], caution: float) -> float:
        tops = [falls_of(own).max() for own in self._blocks]
        worst = float(np.max(tops))
        if self._spared and caution < worst < np.inf:
            least = worst / _FURTHEST
            if len(tops) > self._spared:
                least = max(least, float(sorted(tops)[-self._spared - 1]))
            falls = [falls_of(own) for own, top in zip(self._blocks, tops, strict=True) if top >= least]
            blocking = np.sort(np.concatenate([own[own > least] for own in falls]))
            worst = float(blocking[-self._spared - 1]) if blocking.size > self._spared else least
        return caution / max(worst, caution)

    def gap_after(self, primal: float, dual: float) -> float:
        products = ((own.slack - primal * own.change) @ (own.dual + dual * own.aim) for own in self._blocks)
        return float(sum(products)) / self.all.slack.size

    def advance(self, primal: float, dual: float) -> None:
        for own in self._blocks:
            slack, multiplier = own.slack - primal * own.change, own.dual + dual * own.aim
            np.multiply(own.excess, 1 - primal, out=own.excess)
            if self._spared and (is_overrun := slack <= 0).any():
                left = (1 - _STOP) * own.slack[is_overrun]
                own.excess[is_overrun] += left - slack[is_overrun]
                slack[is_overrun] = left
            if self._spared and (is_overrun := multiplier <= 0).any():
                multiplier[is_overrun] = (1 - _STOP) * own.dual[is_overrun]
            own.slack[:], own.dual[:] = slack, multiplier
