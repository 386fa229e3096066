"""The smooth costs, and the balance Σ P = load + L(P)."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.interior.part import PeriodEquation
from dispatchdesk.solvers.convex.newton.matrix import Matrix, PeriodRows
from dispatchdesk.solvers.model.problem import Problem


class Balance(PeriodEquation):
    def __init__(self, problem: Problem, width: int, price: Array) -> None:
        super().__init__(price[:, None])
        self._problem, self._units = problem, problem.low.shape[1]
        self._curvature, self._demand = 2 * problem.a, problem.load + problem.losses.B00
        self.rows = PeriodRows(np.zeros((len(price), width)), None, self.give)

    def measure(self, x: Array, gradient: Array) -> None:
        losses, power = self._problem.losses, x[:, : self._units]
        self.rows.now[:, : self._units] = delivered = losses.delivered(power)
        # L(P) = P·(1 − Δ + B0)/2 + B00, which saves multiplying by B again.
        self.shortfall = (self._demand - np.vecdot(power, delivered + (1 - losses.B0)) / 2)[:, None]
        gradient[:, : self._units] += self._curvature * power + self._problem.b - self.price * delivered

    def weigh(self, matrix: Matrix) -> None:
        self.give[:] = 0
        matrix.diagonal[:, : self._units] += self._curvature
        matrix.price = self.price[:, 0]
