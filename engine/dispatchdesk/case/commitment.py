"""What a unit's commitment keys mean, in the terms that the case states them in."""

import math
from collections.abc import Iterable

import numpy as np

from dispatchdesk.case.curves import Mask
from dispatchdesk.case.model import Case, Commitment, Pairs, Switch, Unit

HOURS_SLACK = 1e-9
"""Sums of period lengths such as 1/6 h are not exact."""
FREE_FIRST_STATE = "A unit with no initial status may begin the first period running or stopped, at no cost."
_WEEK_HOURS, _MOST_WHOLE_PERIODS, _ALWAYS_WHOLE_PERIODS = 168, 700, 48


def has_commitment(case: Case) -> bool:
    return any(unit.commitment for unit in case.units)


def has_a_free_first_state(units: Iterable[Unit]) -> bool:
    return any(unit.commitment and hours_before(unit) is None for unit in units)


def hours_before(unit: Unit) -> float | None:
    """Hours running (+) or stopped (− or 0) before the first period. None where that period is free."""
    if unit.commitment and unit.commitment.initial_hours is not None:
        return unit.commitment.initial_hours
    return None if unit.p_initial is None else math.inf if unit.p_initial > 0 else -math.inf


def start_cost_steps(commitment: Commitment) -> Pairs:
    """(hours off, money), with at least one pair."""
    cost = commitment.start_cost
    return (cost or ((0.0, 0.0),)) if isinstance(cost, tuple) else ((0.0, cost or 0.0),)


def in_each_period(switch: Switch | None, periods: int) -> Mask:
    # A series of the wrong length is a finding of its own; previews must still draw.
    if isinstance(switch, tuple):
        return np.array(switch, dtype=bool) if len(switch) == periods else np.zeros(periods, dtype=bool)
    return np.full(periods, bool(switch))


def forced(case: Case, key: str) -> Mask:
    """Periods × units: where `must_run` or `must_stop` is set."""
    switches = [getattr(unit.commitment, key, None) for unit in case.units]
    return np.column_stack([in_each_period(switch, len(case.load)) for switch in switches])


def goes_by_windows(case: Case) -> bool:
    """Whether the horizon is too long for one search: more than a week, or a week of very short periods."""
    periods = len(case.load)
    is_long = periods * case.period_hours > _WEEK_HOURS + HOURS_SLACK or periods > _MOST_WHOLE_PERIODS
    return is_long and periods > _ALWAYS_WHOLE_PERIODS and has_commitment(case)
