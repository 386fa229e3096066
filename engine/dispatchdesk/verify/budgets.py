"""What a schedule takes from each budget."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class Use:
    total: float
    overshoot: float
    """By how much the total is above the most (+), or below the least (−)."""
    tolerance: float


def use_of(case: Case, budget: Budget, dispatch: Array, running: Mask, energy_tolerance: float) -> Use:
    used = usage(case, budget, dispatch, running)
    total, energy = float(used.sum()), float(np.abs(dispatch[used != 0]).sum()) * case.period_hours
    above = 0.0 if budget.max is None else max(total - budget.max, 0.0)
    below = 0.0 if budget.min is None else max(budget.min - total, 0.0)
    # An emission counted in kilotonnes must not be checked as loosely as if it were MWh.
    rate = min(float(np.abs(used).sum()) / energy, 1.0) if energy else 1.0
    return Use(total, above - below, 5e-8 * abs(total) + rate * energy_tolerance)
