"""The multipliers of the rules on reserve, as each unit sees them.

The rules are Σr ≥ R (priced at ρ), Pᵢ + rᵢ ≤ Σr (κᵢ), and Pᵢ + rᵢ − the output before ≤ the ramp (νᵢ). So a unit's
reserve earns ρ + Σκ − κᵢ − νᵢ. Where that is negative, it holds none.
"""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.results import Multipliers
from dispatchdesk.verify.rules import Rules


class ReservePrices:
    """Tables are periods × units. A multiplier of a rule that the case does not have counts as 0."""

    def __init__(self, rules: Rules, multipliers: Multipliers, most_output: Array) -> None:
        case, none = rules.case, np.broadcast_to(0.0, rules.low.shape)
        required = np.maximum(multipliers.reserve, 0)
        self.constant = float(required @ rules.reserve)
        self.cover = self.reach = none
        if case.reserve_covers_largest and multipliers.cover is not None:
            self.cover = np.maximum(multipliers.cover, 0)
        if case.reserve_within_ramps and multipliers.reach is not None:
            self.reach = np.maximum(multipliers.reach, 0)
        self.store_cover = np.zeros_like(rules.stores.inflow)
        if case.reserve_covers_largest and multipliers.store_cover is not None:
            self.store_cover = np.maximum(multipliers.store_cover, 0)
        paid = (required + self.cover.sum(axis=1) + self.store_cover.sum(axis=1))[:, None]
        self.earned: Array = paid - self.cover
        """Before ν is taken off."""
        self.store_earned: Array = paid - self.store_cover

        # A unit that holds this much meets the requirement alone, and covers any other's trip.
        largest = np.maximum(most_output.max(axis=1), rules.stores.discharge_max.max(initial=0))
        self.enough: Array = np.maximum(rules.reserve, largest) if case.reserve_covers_largest else rules.reserve
        self.cap: Array = np.minimum(np.minimum(rules.reserve_cap, rules.high - rules.low), self.enough[:, None])
