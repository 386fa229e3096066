"""Limits that every valid schedule keeps to, though the case does not state them. They give a better bound."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.verify.rules import Rules

_ROUNDING = 1e-15


def reachable_limits(rules: Rules) -> tuple[Array, Array]:
    """Narrowed by the ramps from the initial outputs, and from an outage."""
    low, high = rules.low.copy(), rules.high.copy()
    if not rules.case.cyclic:
        start = np.nan_to_num(rules.initial)
        low[0] = np.clip(start - rules.fall[0], rules.low[0], rules.high[0])
        high[0] = np.clip(start + rules.rise[0], rules.low[0], rules.high[0])
    np.copyto(high, np.clip(rules.rise, rules.low, rules.high), where=rules.returning)
    return low, high


def reserve_ceiling(rules: Rules) -> Array:
    """The most that output and reserve can come to, whatever the output in the period before."""
    return reachable_limits(rules)[1] if rules.case.reserve_within_ramps else rules.high


def implied_limits(rules: Rules) -> tuple[Array, Array]:
    """Narrowed by the balance too."""
    return within_the_balance(rules, *reachable_limits(rules))


def within_the_balance(rules: Rules, low: Array, high: Array) -> tuple[Array, Array]:
    """A unit gives the load and the losses, less what the others and the stores give, and what goes unserved."""
    losses, weight = rules.losses, 1 - rules.losses.B0
    if weight.min() <= 0:
        return low, high
    size = np.maximum(high, -low)
    most_lost = 0.0 if losses.B is None else ((size @ np.abs(losses.B)) * size).sum(axis=1, keepdims=True)
    demand, stores = rules.load[:, None] + losses.B00, rules.stores
    shed = np.maximum(rules.load[:, None], 0) * (rules.case.unserved_cost is not None)
    beside = {-1: stores.discharge_max.sum() + shed, 1: stores.charge_max.sum()}

    def what_is_left(limit: Array, side: int) -> Array:
        given = limit * weight
        others = given.sum(axis=1, keepdims=True) - given
        margin = most_lost + beside[side] + _ROUNDING * np.abs(given).sum(axis=1, keepdims=True)
        return np.asarray(np.clip((demand - others + side * margin) / weight, low, high))

    return what_is_left(high, -1), what_is_left(low, 1)
