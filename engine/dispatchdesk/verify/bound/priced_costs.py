"""The units' costs in the Lagrangian: their own, and what they use of each budget at its price."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.budgets import counted_by
from dispatchdesk.case.curves import Array, quadratic_terms
from dispatchdesk.case.model import Case, Emission
from dispatchdesk.verify.bound.separable import CostLines


@dataclass(frozen=True, eq=False)
class PricedCosts:
    """a·P² + b·P + c + the lines, per hour of running. Each is a vector of units, or periods × units."""

    a: Array
    b: Array
    c: Array
    lines: CostLines
    constant: float
    """Per hour: what the budgets' limits are worth."""

    @classmethod
    def of(cls, case: Case, budget_prices: Array | None, *, with_costs: bool) -> "PricedCosts":
        terms = [table * with_costs for table in quadratic_terms(case)]
        if budget_prices is None or not budget_prices.any():
            return cls(terms[0], terms[1], terms[2], CostLines.of(case, with_costs=with_costs), 0.0)
        constant, weight = 0.0, np.full((len(case.load), len(case.units)), float(with_costs))
        for budget, price in zip(case.budgets, budget_prices.tolist(), strict=True):
            limit = budget.max if price > 0 else budget.min
            if limit is None:
                continue
            priced = price * counted_by(case, budget)
            terms = [own + priced * used for own, used in zip(terms, _terms_of_use(case, budget.of), strict=True)]
            weight += priced * (budget.of == "cost")
            constant -= price * limit / case.period_hours
        return cls(terms[0], terms[1], terms[2], replace(CostLines.of(case, with_costs=True), weight=weight), constant)


def _terms_of_use(case: Case, quantity: str) -> tuple[Array, ...]:
    if quantity == "cost":
        return quadratic_terms(replace(case, emission_price=None))
    rates = [(unit.emission or Emission()) if quantity == "emission" else Emission(b=1.0) for unit in case.units]
    return tuple(np.array([(rate.a, rate.b, rate.c) for rate in rates], dtype=float).T)
