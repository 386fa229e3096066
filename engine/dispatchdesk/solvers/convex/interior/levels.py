"""The stores' levels. With the discharge d, and so a charge of d − P,

kept·E[t−1] + drift + what is taken of the inflow − η_c·P − (1/η_d − η_c)·d = E[t]

d lies in the triangle over P that `energy_constraints` states: above 0 and P, and below the chord between the limits.
"""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.convex.interior.envelope import Envelope, Leeway, StraightLines, Supply
from dispatchdesk.solvers.convex.interior.part import Part, StoreEquation
from dispatchdesk.solvers.convex.newton.matrix import Matrix, Place, StoreRows
from dispatchdesk.solvers.model.constraints import STORE_GIVING_WAY
from dispatchdesk.solvers.model.problem import Problem


class Levels(StoreEquation):
    def __init__(self, problem: Problem, value: float) -> None:
        stores = problem.stores
        assert stores is not None
        super().__init__(np.full(stores.floor.shape, value))
        self._stores, self._gives_way, self._power = stores, problem.gives_way, Place.of(stores.columns)
        low, high = problem.low[:, stores.columns], problem.high[:, stores.columns]
        # In one direction alone, the triangle has no inside, and d is P or 0.
        self._goes_both_ways, only_gives = (low < 0) & (high > 0), low >= 0
        loss, self._wear = stores.overlap_loss, stores.wear * only_gives
        kept = np.tile(stores.kept, (len(low), 1))
        self._drift = np.tile(stores.drift, (len(low), 1))
        self._drift[0] += stores.kept * stores.start_low * ~stores.is_round
        kept[0] *= stores.is_round
        levels = problem.low.shape[1] + np.arange(len(stores.columns))
        self._terms = {
            self._power: -stores.charge_efficiency - loss * only_gives,
            Place.of(levels): np.full(low.shape, -1.0),
            Place.of(levels, is_lagged=True): kept,
        }
        self.rows = StoreRows(dict(self._terms), self.give)
        both = self._goes_both_ways
        self._discharge = Envelope(self._triangle(low, high), stores.wear * both, Supply(self, -loss * both))

    def _triangle(self, low: Array, high: Array) -> StraightLines:
        both, nothing = self._goes_both_ways, np.zeros_like(low)
        chord = high * both / np.where(both, high - low, 1.0)
        at_zero = np.array([nothing, nothing, np.where(both, -low * chord, 1.0)])
        return StraightLines(at_zero, {self._power: np.array([nothing, both, chord])}, has_top=True)

    def parts(self) -> Iterator[Part]:
        yield from (self, self._discharge)
        if self._stores.inflow.any():
            yield Leeway(Supply(self, 1.0), most=self._stores.inflow)
        for sign in (1.0, -1.0) if self._gives_way else ():
            yield Leeway(Supply(self, sign), STORE_GIVING_WAY)

    def measure(self, x: Array, gradient: Array) -> None:
        rows = StoreRows(self._terms, self.give)
        self.shortfall = -self._drift - rows.of(x)
        rows.spread(-self.price, gradient)
        self._power.add(gradient, self._wear)

    def weigh(self, matrix: Matrix) -> None:
        self.give[:], self.rows.terms = 0, dict(self._terms)

    def overlap(self, x: Array) -> Array:
        discharge = self._discharge.value
        return np.asarray(np.minimum(discharge, discharge - self._power.read(x)).clip(0) * self._goes_both_ways)
