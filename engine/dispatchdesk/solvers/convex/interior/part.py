"""What a feature does in a Newton step.

The columns x are the outputs, then the stores' levels, then the reserve that must cover any trip. A part may have
inequalities G x + s = h, with slacks s ≥ 0 and multipliers z ≥ 0, and variables of its own, which it eliminates.
"""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.newton.matrix import Matrix, PeriodRows, Place, StoreRows, TotalRow

TOLERANCE = 1e-9
LEAST_SLACK = 0.05
"""At the start."""


@dataclass(eq=False)
class Inequalities:
    """Those of all parts, end to end, or one part's view of them."""

    slack: Array
    dual: Array
    excess: Array
    """G x + s − h."""
    weight: Array
    """z/s."""
    aim: Array
    """What z would become if no variable moved."""
    change: Array
    """G times the step."""

    @property
    def state(self) -> tuple[Array, Array, Array]:
        """What lasts from one step to the next."""
        return self.slack, self.dual, self.excess

    def begin(self, room: Array, centre: float, least: Array | float = LEAST_SLACK) -> None:
        """`room` is h − G x, and `centre` what each s·z starts at."""
        np.maximum(room, least, out=self.slack)
        np.subtract(self.slack, room, out=self.excess)
        np.divide(centre, self.slack, out=self.dual)


class Part:
    """The methods are in the order of a step."""

    shape: tuple[int, ...] = (0,)
    own: Inequalities

    def start(self, x: Array, centre: float) -> None:
        """Begins its inequalities."""

    def measure(self, x: Array, gradient: Array) -> None:
        """Adds what the costs and the equations' multipliers make of x, and what it supplies to an equation."""

    def weigh(self, matrix: Matrix) -> None:
        """Adds Gᵀ(z/s)G."""

    def push(self, pull: Array) -> None:
        """Takes off Gᵀ·aim."""

    def follow(self, step: Array) -> None:
        """Sets the change."""

    def advance(self, primal: float, dual: float) -> None:
        """Takes these shares of the last step."""


class Equation(Part):
    """Supply = demand, with a multiplier for each row. It comes before the parts that supply it.

    Its vectors are periods × 1, periods × lines, periods × stores, or 1 × 1.
    """

    def __init__(self, price: Array) -> None:
        self.price = price
        self.step, self.shortfall, self.give, self.lack = np.zeros((4, *price.shape))
        """The lack is the shortfall, less what the parts' own variables will make up by themselves."""

    def gathered(self, cells: Array) -> Array:
        for axis in (1, 0):
            if self.price.shape[axis] < cells.shape[axis]:
                cells = cells.sum(axis=axis, keepdims=True)
        return cells

    def depend(self, place: Place, slopes: Array) -> None:
        """Adds to its rows' coefficients. One that only leeways supply needs none."""
        raise NotImplementedError

    def is_met(self) -> bool:
        return bool(np.abs(self.shortfall).max() < TOLERANCE)

    def push(self, pull: Array) -> None:
        self.lack = self.shortfall

    def advance(self, primal: float, dual: float) -> None:
        self.price = self.price + dual * self.step


class PeriodEquation(Equation):
    rows: PeriodRows

    def depend(self, place: Place, slopes: Array) -> None:
        table = self.rows.tables()[place.is_lagged]
        table[:, place.columns] += self.gathered(slopes) if place.is_shared else slopes


class StoreEquation(Equation):
    rows: StoreRows

    def depend(self, place: Place, slopes: Array) -> None:
        self.rows.terms[place] = self.rows.terms[place] + slopes


class TotalEquation(Equation):
    rows: TotalRow

    def depend(self, place: Place, slopes: Array) -> None:
        place.add(self.rows.table, slopes)
