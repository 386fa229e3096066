"""A variable y in each cell that lies above some lines in x, and perhaps below others.

Cost points are one, and so are a unit's reserve and a store's discharge. With no slopes, it is a plain variable between
limits, such as the load that is missed.

With the lines' weights w, y moves as their weighted mean does, and by (Σ aim − its price)/Σw besides. Eliminating it
leaves the weighted covariance of the slopes in H, and 1/Σw as give in the equation that it supplies.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.interior.part import LEAST_SLACK, Equation, Part
from dispatchdesk.solvers.convex.newton.matrix import Matrix, Place

_OVER_LINES = "ktn,ktn->tn"


@dataclass(frozen=True, eq=False)
class StraightLines:
    """Arrays are lines × periods × cells, or broadcast to that."""

    at_zero: Array
    slopes: dict[Place, Array]
    has_top: bool = False
    """y lies below the last line, and not above it."""


@dataclass(frozen=True, eq=False)
class Supply:
    """What each unit of y adds to an equation."""

    equation: Equation
    rate: Array | float


class Envelope(Part):
    def __init__(self, lines: StraightLines, cost: Array | float = 0.0, supply: Supply | None = None) -> None:
        self.shape, self._lines, self._cost, self._supply = lines.at_zero.shape, lines, cost, supply
        self._slopes = {place: np.broadcast_to(slopes, self.shape) for place, slopes in lines.slopes.items()}
        self._centred = {place: np.empty(self.shape) for place in lines.slopes}

    def _price(self) -> Array | float:
        return self._cost - self._supply.rate * self._supply.equation.price if self._supply else self._cost

    def _signed(self, values: Array) -> Array:
        """In place."""
        if self._lines.has_top:
            np.negative(values[-1], out=values[-1])
        return values

    def start(self, x: Array, centre: float) -> None:
        heights = self._lines.at_zero + sum(slopes * place.read(x) for place, slopes in self._slopes.items())
        floors, price = len(heights) - self._lines.has_top, np.broadcast_to(self._price(), self.shape[1:])
        bottom = heights[:floors].max(axis=0)
        top = heights[-1] if self._lines.has_top else np.inf
        margin = floors * centre / np.maximum(price, floors * centre / LEAST_SLACK)
        self.value = np.clip(self._wanted(x, bottom), bottom + margin, np.maximum(top - margin, bottom + margin))
        self.value = np.where(top - bottom < 2 * margin, (bottom + top) / 2, self.value)
        self.own.begin(self._signed(self.value - heights), centre, margin)
        lower = self.own.dual[:floors]
        lower *= np.maximum((price + self.own.dual[floors:].sum(axis=0)) / lower.sum(axis=0), 1)
        if self._supply:
            self.measure(x, x)

    def _wanted(self, x: Array, bottom: Array) -> Array:
        return bottom

    def measure(self, x: Array, gradient: Array) -> None:
        if self._supply:
            equation = self._supply.equation
            equation.shortfall -= equation.gathered(self._supply.rate * self.value)

    def weigh(self, matrix: Matrix) -> None:
        weight = self.own.weight
        self._give = 1 / weight.sum(axis=0)
        self._means = {at: np.einsum(_OVER_LINES, weight, slopes) * self._give for at, slopes in self._slopes.items()}
        for place, slopes in self._slopes.items():
            np.subtract(slopes, self._means[place], out=self._centred[place])
        for (first, own), (second, other) in combinations_with_replacement(self._centred.items(), 2):
            matrix.add_entries(first, second, np.einsum("ktn,ktn,ktn->tn", weight, own, other))
        if self._supply:
            equation, rate = self._supply.equation, self._supply.rate
            equation.give += equation.gathered(rate * rate * self._give)
            for place, mean in self._means.items():
                equation.depend(place, rate * mean)

    def push(self, pull: Array) -> None:
        aim, price = self._signed(self.own.aim), self._price()
        for place, centred in self._centred.items():
            place.add(pull, -np.einsum(_OVER_LINES, aim, centred) - price * self._means[place])
        self._drift = (aim.sum(axis=0) - price) * self._give
        self._signed(aim)
        if self._supply:
            equation = self._supply.equation
            equation.lack = equation.lack - equation.gathered(self._supply.rate * self._drift)

    def follow(self, step: Array) -> None:
        if self._supply:
            self._drift += self._supply.rate * self._supply.equation.step * self._give
        self._moves = {place: place.read(step) for place in self._slopes}
        change, moves = self.own.change, iter(self._moves.items())
        if first := next(moves, None):
            np.multiply(self._centred[first[0]], first[1], out=change)
            change -= self._drift
        else:
            change[:] = -self._drift
        for place, move in moves:
            change += self._centred[place] * move
        self._signed(change)

    def advance(self, primal: float, dual: float) -> None:
        if self._supply:
            self.value += primal * sum((self._means[place] * move for place, move in self._moves.items()), self._drift)


class Leeway(Envelope):
    """A variable from 0 up, or up to `most`, that starts where it meets its equation best."""

    def __init__(self, supply: Supply, cost: Array | float = 0.0, most: Array | None = None) -> None:
        nothing = np.zeros(supply.equation.price.shape)
        if most is not None:
            is_open = most > 1e-12
            supply, most = Supply(supply.equation, np.where(is_open, supply.rate, 0.0)), np.where(is_open, most, 1.0)
        super().__init__(
            StraightLines(np.array([nothing] if most is None else [nothing, most]), {}, most is not None), cost, supply
        )

    def _wanted(self, x: Array, bottom: Array) -> Array:
        assert self._supply is not None
        return np.asarray(self._supply.equation.shortfall * self._supply.rate)
