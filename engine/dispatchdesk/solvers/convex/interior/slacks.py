"""The arithmetic of a step on all the slacks s and their multipliers z, which must stay above 0.

The worst of a year's millions of them would hold back every period. So a few may be overrun: they stop short, and the
next step makes up the residual that this leaves.
"""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.interior.part import Inequalities

# Beyond a week, one may be overrun for each so many periods. A step is then as long for a year as for a month.
LONG_HORIZON, PERIODS_FOR_ONE = 170, 60
# With overruns some solves never settle, so they end after this many steps.
_MOST_LOOSE_STEPS = 30
# The correction is damped where the step that it comes from would take more than this many times a value.
_FAR = 2.0
# The share of itself that one which is overrun gives up.
_STOP = 0.9
# A block of this many stays in the processor's cache from one operation to the next.
_BLOCK = 32_000


class Slacks:
    def __init__(self, periods: int, *, may_overrun: bool) -> None:
        # Reused in every iteration: for a year, fresh memory of this size costs as much as the arithmetic on it.
        self._vectors, self._steps = np.empty((6, 0)), 0
        self._spared = periods // PERIODS_FOR_ONE if may_overrun and periods >= LONG_HORIZON else 0
        self.is_loose = self._spared > 0

    def resized(self, size: int) -> Inequalities:
        """The first ones keep their values."""
        kept, self._vectors = self._vectors[:, :size], np.empty((6, size))
        self._vectors[:, : kept.shape[1]] = kept
        self.all = Inequalities(*self._vectors)
        self._blocks = [Inequalities(*self._vectors[:, first : first + _BLOCK]) for first in range(0, size, _BLOCK)]
        self._scratch = np.empty(min(size, _BLOCK))
        return self.all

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
            own.aim *= self._damped_change(own) if self._spared else own.change
            own.aim += gap
            own.aim /= own.slack
            own.aim += np.multiply(own.weight, own.excess, out=self._scratch[: own.aim.size])

    def _damped_change(self, own: Inequalities) -> Array:
        """No step goes that far, and the product of its two huge changes would throw the next one off."""
        reach = np.divide(own.aim, own.dual, out=self._scratch[: own.aim.size])
        np.maximum(np.negative(reach, out=reach), own.change / own.slack, out=reach)
        np.square(np.maximum(reach, _FAR, out=reach), out=reach)
        return np.multiply(np.divide(own.change, reach, out=reach), _FAR**2, out=reach)

    def follow(self, caution: float) -> tuple[float, float]:
        """From the parts' changes. Leaves dz in the aim, and −ds in the change.

        Gives how much of the step the slacks can take, and how much the multipliers can.
        """
        primal, dual = WorstFall(caution, self._spared, sign=1), WorstFall(caution, self._spared, sign=-1)
        for own in self._blocks:
            scratch = self._scratch[: own.aim.size]
            own.aim += np.multiply(own.weight, own.change, out=scratch)
            own.aim -= own.dual
            own.change += own.excess
            primal.take(np.divide(own.change, own.slack, out=scratch))
            dual.take(np.divide(own.aim, own.dual, out=scratch))
        return caution / primal.value, caution / dual.value

    def change_in_gap(self, primal: float, dual: float) -> float:
        rise = sum(
            dual * (own.slack @ own.aim - primal * (own.change @ own.aim)) - primal * (own.change @ own.dual)
            for own in self._blocks
        )
        return float(rise) / self.all.slack.size

    def advance(self, primal: float, dual: float) -> None:
        for own in self._blocks:
            fall, rise = np.multiply(own.change, primal, out=own.change), np.multiply(own.aim, dual, out=own.aim)
            own.excess *= 1 - primal
            if self._spared and (is_overrun := fall >= own.slack).any():
                own.excess[is_overrun] += fall[is_overrun] - _STOP * own.slack[is_overrun]
                fall[is_overrun] = _STOP * own.slack[is_overrun]
            own.slack -= fall
            own.dual += rise
            if self._spared and (is_overrun := own.dual <= 0).any():
                own.dual[is_overrun] = (1 - _STOP) * (own.dual[is_overrun] - rise[is_overrun])
        self._steps += 1
        self._spared *= self._steps < _MOST_LOOSE_STEPS


class WorstFall:
    """The largest share of itself that any value would lose, but for the `spared` worst, and no less than `least`."""

    def __init__(self, least: float, spared: int, *, sign: int) -> None:
        self.value, self._spared, self._sign, self._overrun = least, spared, sign, np.empty(0)

    def take(self, ratios: Array) -> None:
        """Each is a fall times the sign."""
        # On a small case, finding the place of the extreme is several times quicker than `max`.
        top = self._sign * ratios.item(ratios.argmax() if self._sign > 0 else ratios.argmin())
        if not self._spared:
            self.value = max(self.value, top)
        elif top > self.value:
            beyond = ratios[ratios > self.value] if self._sign > 0 else -ratios[ratios < -self.value]
            self._overrun = np.append(self._overrun, beyond)
            if (counted := self._overrun.size - self._spared) > 0:
                ordered = np.partition(self._overrun, counted - 1)
                self.value, self._overrun = ordered.item(counted - 1), ordered[counted:]
