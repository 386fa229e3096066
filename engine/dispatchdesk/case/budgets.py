"""What a budget counts, in the terms that the case states it in."""

import numpy as np

from dispatchdesk.case.curves import Mask
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Budget, Case


def members_of(case: Case, budget: Budget) -> Mask:
    named = None if budget.units is None else set(budget.units)
    return np.array([named is None or unit.name in named for unit in case.units], dtype=bool)


def periods_of(case: Case, budget: Budget) -> range:
    """Counted from 0. For a budget that has passed its checks."""
    return range(int(budget.first or 1) - 1, int(budget.last or len(case.load)))


def counted_by(case: Case, budget: Budget) -> Mask:
    """Periods × units."""
    counts = np.zeros((len(case.load), len(case.units)), dtype=bool)
    counts[periods_of(case, budget)] = members_of(case, budget)
    return counts


def measure_of(case: Case, budget: Budget) -> str:
    """The unit of measure of its limits. It is empty for an emission whose unit the case does not give."""
    return {"energy": "MWh", "cost": currency_of(case), "emission": case.emission_unit}.get(budget.of, "")
