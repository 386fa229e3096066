"""A budget that binds acts on its units like a charge on what it counts, or like a credit where its least binds."""

import numpy as np

from dispatchdesk.case.budgets import counted_by
from dispatchdesk.case.curves import Array, in_period, incremental_cost
from dispatchdesk.case.model import Case, Emission, Unit
from dispatchdesk.results import Schedule
from dispatchdesk.verify.budgets import usage

_ROUNDING = 1e-7


class BudgetCharges:
    """Tables are periods × units."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        self._case, self._schedule = case, schedule
        per_mwh = float(np.abs(schedule.price).max())
        emitted, produced = np.abs(schedule.unit_emission).sum(), np.abs(schedule.dispatch).sum() * case.period_hours
        usual = {"energy": per_mwh, "cost": 1.0, "emission": per_mwh * produced / emitted if emitted else 0.0}
        floor = _ROUNDING * np.array([usual[budget.of] for budget in case.budgets]) + 1e-12
        self.prices: Array = np.where(np.abs(schedule.budget_prices) > floor, schedule.budget_prices, 0.0)
        """The schedule's, with 0 for what is only rounding."""
        self._counts = {index: counted_by(case, case.budgets[index]) for index in np.flatnonzero(self.prices).tolist()}

    def on(self, quantity: str) -> Array:
        """Money for each unit of energy, emission or cost."""
        charge = np.zeros_like(self._schedule.dispatch)
        for index, counts in self._counts.items():
            if self._case.budgets[index].of == quantity:
                charge += self.prices[index] * counts
        return charge

    def paid(self) -> Array:
        """Money for what the schedule takes from the budgets."""
        case, schedule = self._case, self._schedule
        paid = np.zeros_like(schedule.dispatch)
        for index in self._counts:
            paid += self.prices[index] * usage(case, case.budgets[index], schedule.dispatch, schedule.running)
        return paid

    def binding_on(self, period: int, unit: int) -> list[int]:
        """The budgets that charge or credit the unit there."""
        has_emission = self._case.units[unit].emission not in (None, Emission())
        return [
            index
            for index, counts in self._counts.items()
            if counts[period, unit] and (has_emission or self._case.budgets[index].of != "emission")
        ]

    def per_mwh(self, period: int, unit: int, power: Array) -> Array:
        """What the budgets add to the unit's incremental cost at these outputs."""
        own, added = in_period(self._case.units[unit], period), np.zeros_like(power)
        for index in self.binding_on(period, unit):
            added += self.prices[index] * _taken_per_mwh(self._case.budgets[index].of, own, power)
        return added


def _taken_per_mwh(quantity: str, unit: Unit, power: Array) -> Array:
    if quantity == "energy":
        return np.ones_like(power)
    if quantity == "cost":
        return incremental_cost(unit, power)
    emission = unit.emission or Emission()
    return 2 * emission.a * power + emission.b
