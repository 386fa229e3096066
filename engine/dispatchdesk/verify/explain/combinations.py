"""Loads that no choice of running units can give, since minimums leave gaps between what the choices give."""

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.wording import amount
from dispatchdesk.verify.reach import joined
from dispatchdesk.verify.rules import Rules

_MOST_RANGES = 2000


def gap_around_the_load(rules: Rules, period: int, low: Array, high: Array, optional: Mask) -> str | None:
    """In words, or None where none can be shown, as with B or stores.

    Units that are not `optional` run between their limits.
    """
    weight, load = 1 - rules.losses.B0, rules.load[period] + rules.losses.B00
    low, high = low * weight, high * weight
    has_others = bool(rules.case.storage) or rules.case.unserved_cost is not None
    if rules.losses.B is not None or weight.min() <= 0 or has_others:
        return None
    totals = [(float(low[~optional].sum()), float(high[~optional].sum()))]
    # Units with small minimums come first, as they close the gaps soonest.
    for least, most in sorted(zip(low[optional].tolist(), high[optional].tolist(), strict=True)):
        totals = joined([*totals, *((bottom + least, top + most) for bottom, top in totals)])
        if len(totals) > _MOST_RANGES:
            return None
    below = [top for _, top in totals if top < load - rules.tolerance]
    above = [bottom for bottom, _ in totals[len(below) :]]
    if not (below and above) or above[0] <= load + rules.tolerance:
        return None
    nearest = " and ".join(amount(total - rules.losses.B00) for total in (below[-1], above[0]))
    return f"No combination of units gives {amount(rules.load[period])} MW: the nearest give {nearest} MW."
