"""The lines' part of the Lagrangian: Σ μ·flow − |μ|·limit, which is linear in the outputs."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.verify.rules import Rules


class PricedLines:
    """What each MW of a unit and of a store pays the lines, as periods × those; and the rest, per hour."""

    def __init__(self, rules: Rules, multipliers: Array | None) -> None:
        self.of_units: Array | float = 0.0
        self.of_stores: Array | float = 0.0
        self.constant = 0.0
        if (flows := rules.flows) is None or multipliers is None:
            return
        is_limited = np.isfinite(flows.limits)
        multipliers = multipliers * is_limited
        charges = -flows.congestion(multipliers)[:, flows.source_buses]
        self.of_units, self.of_stores = np.hsplit(charges, [len(rules.case.units)])
        allowed = np.abs(multipliers[:, is_limited]) @ flows.limits[is_limited]
        self.constant = float((multipliers * flows.driven()).sum() - allowed.sum())
