"""What the stores would do alone at given prices: a small linear program, solved again from its last solution."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.model.energy_constraints import energy_behind_reserve, store_levels
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import Program
from dispatchdesk.solvers.model.stores import Stores


@dataclass(frozen=True, eq=False)
class StorePlan:
    """Periods × stores."""

    output: Array
    reserve: Array
    cost: Array
    values: Array
    """The multipliers of the levels."""


class StorePlanner:
    def __init__(self, problem: Problem, stores: Stores) -> None:
        program, self._stores, columns = Program(), stores, stores.columns
        is_store = np.broadcast_to(problem.is_store, problem.low.shape)
        power = program.variables_where(is_store, problem.low, problem.high)
        self._model = store_levels(program, problem, stores, power, is_mixed=False)
        most = np.minimum(problem.ceiling - problem.low, problem.reserve_cap) * (problem.reserve is not None)
        share = program.variables_where(is_store & (most > 0), 0, most)
        program.rows_where(is_store, (share, 1), (power, 1), high=problem.ceiling)
        energy_behind_reserve(program, problem, stores, self._model.level, share)
        self._output, self._reserve = power[:, columns], share[:, columns]
        self._moves, self._holds = (problem.high > problem.low)[:, columns], most[:, columns] > 0
        self._highs = Highs(program.linear())

    def plan(self, energy_price: Array, reserve_price: Array) -> StorePlan:
        """The prices have a column for each unit."""
        columns, highs = self._stores.columns, self._highs
        highs.set_costs(self._output[self._moves], -energy_price[:, columns][self._moves])
        highs.set_costs(self._reserve[self._holds], -reserve_price[:, columns][self._holds])
        highs.solve_linear(lambda: None)
        values = highs.values()
        cost = values[self._model.discharge] * self._stores.wear
        return StorePlan(values[self._output], values[self._reserve], cost, -highs.row_prices()[self._model.carried])
