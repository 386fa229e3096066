"""What a schedule takes from each budget."""

import numpy as np

from dispatchdesk.case.budgets import counted_by
from dispatchdesk.case.curves import Array, Mask, emission_rate, fuel_cost_by_period
from dispatchdesk.case.model import Budget, Case


def usage(case: Case, budget: Budget, dispatch: Array, running: Mask) -> Array:
    """Periods × units, in the budget's own measure."""
    counts, hourly = counted_by(case, budget) & running, dispatch.copy()
    if budget.of != "energy":
        rate = emission_rate if budget.of == "emission" else fuel_cost_by_period
        for index in np.flatnonzero(counts.any(axis=0)):
            hourly[:, index] = rate(case.units[index], dispatch[:, index])
    return np.where(counts, hourly * case.period_hours, 0.0)


def totals_used(case: Case, dispatch: Array, running: Mask) -> Array:
    return np.array([usage(case, budget, dispatch, running).sum() for budget in case.budgets])


def overshoot(budget: Budget, used: float) -> float:
    """By how much the total is above the most (+), or below the least (−)."""
    above = 0.0 if budget.max is None else max(used - budget.max, 0.0)
    return above - (0.0 if budget.min is None else max(budget.min - used, 0.0))


def tolerance_of(used: float, power_tolerance: float) -> float:
    return 5e-8 * abs(used) + 10 * power_tolerance
