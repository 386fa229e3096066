"""Limits and ramps. One that is absent, or whose column cannot move, is put out of reach: the arrays stay whole."""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array, Mask, shifted
from dispatchdesk.solvers.convex.interior.part import Part
from dispatchdesk.solvers.convex.newton.matrix import Matrix, Place
from dispatchdesk.solvers.model.problem import Problem


class Limits(Part):
    """low ≤ x ≤ high."""

    def __init__(self, low: Array, high: Array) -> None:
        self.is_free = high > low + 1e-12
        self.shape, self._low, self._high = (2, *low.shape), low, high

    def start(self, x: Array, centre: float) -> None:
        self.own.begin(np.array([x - self._low, self._high - x]) + ~self.is_free, centre)

    def lean(self, pull: Array) -> None:
        """At the start. A unit that is dearer than the price will rest on its minimum, and a cheaper on its maximum."""
        self.own.dual[:] += np.maximum([-pull, pull], 0) * self.is_free

    def weigh(self, matrix: Matrix) -> None:
        matrix.diagonal += self.own.weight[0]
        matrix.diagonal += self.own.weight[1]

    def push(self, pull: Array) -> None:
        pull += self.own.aim[0]
        pull -= self.own.aim[1]

    def follow(self, step: Array) -> None:
        np.negative(step, out=self.own.change[0])
        self.own.change[1] = step


class Ramps(Part):
    """−fall ≤ P[now] − P[before] ≤ rise, for some periods."""

    def __init__(self, place: Place, now: slice, before: slice, limits: Array, can_bind: Mask) -> None:
        self._now, self._before = (now, place.columns), (before, place.columns)
        self._limits, self._can_bind = limits[:, *self._now], can_bind[:, *self._now]
        self.shape = self._limits.shape

    def start(self, x: Array, centre: float) -> None:
        self.follow(x)
        self.own.begin(self._limits - self.own.change, centre)

    def weigh(self, matrix: Matrix) -> None:
        links = self.own.weight[0] + self.own.weight[1]
        matrix.links[self._now] += links
        matrix.diagonal[self._now] += links
        matrix.diagonal[self._before] += links

    def push(self, pull: Array) -> None:
        net = self.own.aim[0] - self.own.aim[1]
        pull[self._now] -= net
        pull[self._before] += net

    def follow(self, step: Array) -> None:
        rises = np.subtract(step[self._now], step[self._before], out=self.own.change[0])
        np.negative(rises, out=self.own.change[1])

    def add_multipliers(self, table: Array) -> None:
        up, down = self.own.dual * self._can_bind
        table[self._now] += up - down


def ramps_of(problem: Problem, is_free: Mask) -> Iterator[Ramps]:
    """Those within the horizon, and those that close a cycle."""
    reach = problem.high.max(axis=0) - problem.low.min(axis=0) + 1
    limits = np.minimum([problem.rise, problem.fall], reach)
    can_bind = (limits < reach) & (is_free | shifted(is_free, 1))
    limits = np.where(can_bind, limits, reach)
    for now, before in ((slice(1, None), slice(None, -1)), (slice(0, 1), slice(-1, None))):
        if (columns := np.flatnonzero(can_bind[:, now].any(axis=(0, 1)))).size:
            yield Ramps(Place.of(columns), now, before, limits, can_bind)
