"""A budget that binds acts on its units like a charge on what it counts, or like a credit where its least binds."""

import numpy as np

from dispatchdesk.case.budgets import measure_of, members_of, periods_of
from dispatchdesk.case.curves import Array, Mask, in_period, incremental_cost
from dispatchdesk.case.model import Budget, Case, Emission, Unit
from dispatchdesk.case.wording import amount, listed, money
from dispatchdesk.results import Schedule
from dispatchdesk.verify.budgets import usage, use_of
from dispatchdesk.verify.explain.holds import price_scale
from dispatchdesk.verify.rules import Rules


class BudgetCharges:
    """Tables are periods × units, and vectors have an entry for each budget."""

    def __init__(self, rules: Rules, schedule: Schedule) -> None:
        self._case, self._schedule = rules.case, schedule
        case, budgets, used = rules.case, rules.case.budgets, schedule.budget_used
        self.slack: Array = 20 * np.array(
            [
                use_of(rules.case, own, schedule.dispatch, schedule.running, rules.energy_tolerance).tolerance
                for own in rules.case.budgets
            ]
        )
        """The amount that counts as nothing."""
        self.left: Array = np.array([np.inf if own.max is None else own.max for own in budgets]) - used
        self.above_least: Array = used - np.array([-np.inf if own.min is None else own.min for own in budgets])

        per_mwh, emitted = price_scale(case, schedule), np.abs(schedule.unit_emission).sum()
        produced = np.abs(schedule.dispatch).sum() * case.period_hours
        usual = {"energy": per_mwh, "cost": 1.0, "emission": per_mwh * produced / emitted if emitted else 0.0}
        rounding = 1e-7 * np.array([usual[own.of] for own in budgets]) + 1e-12
        self.prices: Array = np.where(np.abs(schedule.budget_prices) > rounding, schedule.budget_prices, 0.0)
        self.is_spent: Mask = (self.left < self.slack) | (self.prices > 0)
        self.is_at_least: Mask = (self.above_least < self.slack) | (self.prices < 0)
        self.is_tight: Mask = self.is_spent | self.is_at_least
        """At a limit. Its price may still be 0, as that is for one more unit and not for one less."""

        emits = np.array([unit.emission not in (None, Emission()) for unit in case.units])
        members = [members_of(case, own) & (emits | (own.of != "emission")) for own in budgets]
        self._members = np.array(members, dtype=bool).reshape(len(budgets), len(case.units))
        self._applies = np.zeros((len(case.load), len(budgets)), dtype=bool)
        for index, own in enumerate(budgets):
            self._applies[periods_of(case, own), index] = True

    def is_of(self, quantity: str) -> Mask:
        return np.array([own.of == quantity for own in self._case.budgets], dtype=bool)

    def counting(self, period: int) -> Mask:
        """Budgets × units."""
        return np.asarray(self._members & self._applies[period, :, None])

    def over(self, periods: int | slice, unit: int) -> Mask:
        """The budgets that count the unit in that period, or in any of those."""
        return np.asarray(self._members[:, unit] & np.atleast_2d(self._applies[periods]).any(axis=0))

    def under(self, budgets: Mask) -> Mask:
        """Where any of these budgets counts a unit."""
        return np.asarray(self._applies[:, budgets] @ self._members[budgets])

    def on(self, quantity: str) -> Array:
        """Money for each unit of energy, emission or cost."""
        return np.asarray((self._applies * self.prices * self.is_of(quantity)) @ self._members)

    def paid(self) -> Array:
        """Money for what the schedule takes from the budgets."""
        case, schedule = self._case, self._schedule
        paid = np.zeros_like(schedule.dispatch)
        for index in np.flatnonzero(self.prices):
            paid += self.prices[index] * usage(case, case.budgets[index], schedule.dispatch, schedule.running)
        return paid

    def per_mwh(self, period: int, unit: int, power: Array) -> Array:
        """What the budgets add to the unit's incremental cost at these outputs."""
        priced = np.flatnonzero(self.over(period, unit) & (self.prices != 0)).tolist()
        return sum((self.of_one(budget, period, unit, power) for budget in priced), np.zeros_like(power))

    def of_one(self, budget: int, period: int, unit: int, power: Array) -> Array:
        taken = _taken_per_mwh(self._case.budgets[budget].of, in_period(self._case.units[unit], period), power)
        return np.asarray(self.prices[budget] * taken)

    def names(self, budgets: Mask) -> str:
        """Such as "the budget Water"."""
        names = [self._case.budgets[index].name for index in np.flatnonzero(budgets)]
        return f"the budget{'s' * (len(names) > 1)} {listed(names, most=3)}"


def quantity_of(case: Case, budget: Budget, value: float) -> str:
    return money(case, value) if budget.of == "cost" else f"{amount(value)} {measure_of(case, budget)}".rstrip()


def _taken_per_mwh(quantity: str, unit: Unit, power: Array) -> Array:
    if quantity == "energy":
        return np.ones_like(power)
    if quantity == "cost":
        return incremental_cost(unit, power)
    emission = unit.emission or Emission()
    return 2 * emission.a * power + emission.b
