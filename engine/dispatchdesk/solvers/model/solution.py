"""A point of a Problem, with its multipliers."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.results import Evidence, Multipliers
from dispatchdesk.solvers.model.problem import Scale


@dataclass(frozen=True, eq=False)
class Solution:
    """In the problem's scale."""

    power: Array
    price: Array
    ramp: Array
    reserve_price: Array
    reach: Array | None = None
    cover: Array | None = None
    stored: Array | None = None
    """Periods × stores: the multipliers of the levels."""
    budgets: Array | None = None
    overlap: Array | None = None
    """Periods × stores: the lesser of the charge and the discharge, of which `power` shows only the difference."""
    directions: Array | None = None
    """Periods × stores: +1 or −1 where a store had to be held to one direction."""
    relaxed: "Solution | None" = None
    """The solution before that. Its multipliers give the better bound."""
    open_prices: Mask | None = None
    """Periods × (load, reserve): the multipliers that may be one of many. None if the solver cannot tell."""
    open_stored: Mask | None = None
    open_budgets: Mask | None = None
    lines: Array | None = None
    """Periods × lines: positive where the flow in a line's direction is limited."""
    open_lines: Mask | None = None

    @staticmethod
    def joined(parts: "list[Solution]") -> "Solution":
        """Of periods that follow each other, and share no store or budget."""

        def whole(key: str) -> Any:
            tables = [getattr(part, key) for part in parts]
            if all(table is None for table in tables) or (key.startswith("open") and any(t is None for t in tables)):
                return None
            return np.concatenate([0 * p.power if t is None else t for p, t in zip(parts, tables, strict=True)])

        return Solution(*(whole(field.name) for field in fields(Solution)))

    def evidence(self, scale: Scale) -> Evidence:
        if self.relaxed:
            return self.relaxed.evidence(scale)
        balance, ramp, reserve = (values * scale.price for values in (self.price, self.ramp, self.reserve_price))
        reach, cover, stored, lines = (
            None if own is None else own * scale.price for own in (self.reach, self.cover, self.stored, self.lines)
        )
        budgets = None if self.budgets is None else self.budgets * scale.price / scale.budget_rates
        multipliers = Multipliers(balance, ramp, reserve, reach, cover, stored=stored, budgets=budgets, lines=lines)
        return Evidence(self.power * scale.power, multipliers)
