"""What keeps each unit where it is."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from dispatchdesk.case.curves import Mask, corners, shifted
from dispatchdesk.case.model import Case
from dispatchdesk.results import Schedule
from dispatchdesk.verify.rules import Rules


class Hold(IntEnum):
    """The numbers are public, so new ones go at the end. Where several apply, `find_holds` chooses."""

    FREE = 0
    RESERVE = 1
    CORNER = 2
    ZONE = 3
    RAMP_AHEAD = 4
    RAMP_DOWN = 5
    RAMP_UP = 6
    MINIMUM = 7
    MAXIMUM = 8
    FIXED = 9
    OUT = 10
    STOPPED = 11
    START_LIMIT = 12
    STOP_LIMIT = 13
    COVER = 14
    RESERVE_AHEAD = 15

    @property
    def mark(self) -> str:
        return _WORDS[self][0]

    @property
    def meaning(self) -> str:
        return _WORDS[self][1]


_WORDS = {
    Hold.FREE: ("", "free to move"),
    Hold.RESERVE: ("R", "holding reserve"),
    Hold.CORNER: ("◆", "at a corner of the cost curve"),
    Hold.ZONE: ("‖", "at the edge of a prohibited zone"),
    Hold.RAMP_AHEAD: ("→", "held by the ramp into the next period"),
    Hold.RAMP_DOWN: ("↘", "ramping down at full rate"),
    Hold.RAMP_UP: ("↗", "ramping up at full rate"),
    Hold.MINIMUM: ("▼", "at minimum"),
    Hold.MAXIMUM: ("▲", "at maximum"),
    Hold.FIXED: ("■", "fixed by equal limits"),
    Hold.OUT: ("✕", "out of service"),
    Hold.STOPPED: ("○", "stopped"),
    Hold.START_LIMIT: ("⇡", "at the start limit"),
    Hold.STOP_LIMIT: ("⇣", "at the stop limit"),
    Hold.COVER: ("C", "giving all that the others' reserve can cover"),
    Hold.RESERVE_AHEAD: ("R→", "kept high for reserve within the next period's ramp"),
}


def find_holds(rules: Rules, schedule: Schedule) -> NDArray[np.int8]:
    """A Hold for each period and unit: the last of the conditions that applies."""
    power, near = schedule.dispatch, rules.near
    change = power - rules.before(power)
    rising, falling = change > rules.rise - near, -change > rules.fall - near
    ahead = shifted(rising | falling, -1)
    ahead[-1] &= rules.case.cyclic
    on_corner, on_zone = np.zeros_like(ahead), np.zeros_like(ahead)
    for index, unit in enumerate(rules.case.units):
        if unit.cost_points or unit.valve or unit.zones:
            on_corner[:, index] = (np.abs(power[:, index, None] - corners(unit)) < near).any(axis=1)
            on_zone[:, index] = (np.abs(power[:, index, None] - np.ravel(unit.zones or ())) < near).any(axis=1)
    conditions = {
        **reserve_holds(rules, schedule),
        Hold.CORNER: on_corner,
        Hold.ZONE: on_zone,
        Hold.RAMP_AHEAD: ahead,
        Hold.RAMP_DOWN: falling,
        Hold.RAMP_UP: rising,
        Hold.MINIMUM: power < rules.low + near,
        Hold.START_LIMIT: rising & rules.starts & rules.may_stop,
        Hold.STOP_LIMIT: power > rules.limit_before_a_stop() - near,
        Hold.MAXIMUM: power > rules.high - near,
        Hold.FIXED: rules.high <= rules.low,
        Hold.STOPPED: ~rules.running,
        Hold.OUT: ~rules.online,
    }
    holds = np.zeros(power.shape, dtype=np.int8)
    for hold, applies in conditions.items():
        holds[applies] = hold
    return holds


def price_scale(case: Case, schedule: Schedule) -> float:
    """Money per MWh to judge rounding by. A cost of unserved load is no measure, since it may stand for "never"."""
    highest, turnover = float(np.abs(schedule.price).max()), float(np.abs(schedule.unit_cost).sum())
    produced = float(np.abs(schedule.dispatch).sum()) * case.period_hours
    if case.unserved_cost is None or not turnover or not produced:
        return highest
    return min(highest, 100 * turnover / produced)


def reserve_is_wanted(rules: Rules, schedule: Schedule) -> tuple[Mask, Mask]:
    """For the units and for the stores: reserve has a price, or only just covers the trip of another."""
    case, power, near = rules.case, schedule.dispatch, rules.near
    outputs = np.hstack([power, schedule.storage_output])
    is_wanted = np.broadcast_to(schedule.reserve_price[:, None] > 1e-6 * price_scale(case, schedule), outputs.shape)
    if case.reserve_covers_largest:
        just_covered = (np.hstack([rules.uncovered(power), rules.stores_uncovered(power)]) > -near) & (outputs > near)
        is_wanted = is_wanted | (just_covered.sum(axis=1, keepdims=True) > just_covered)
    return is_wanted[:, : len(case.units)], is_wanted[:, len(case.units) :]


def reserve_holds(rules: Rules, schedule: Schedule) -> dict[Hold, Mask]:
    """Wherever they apply, even where `find_holds` chooses another."""
    case, power, near = rules.case, schedule.dispatch, rules.near
    is_wanted = reserve_is_wanted(rules, schedule)[0]
    just_covered = np.zeros_like(is_wanted)
    if case.reserve_covers_largest:
        just_covered = (rules.uncovered(power) > -near) & (power > near)
    ceiling = rules.reserve_ceiling(power)
    holding = is_wanted & (ceiling - power < rules.reserve_cap + near) & (rules.reserve_cap > 0)
    ahead = np.zeros_like(holding)
    if case.reserve_within_ramps:
        ahead = shifted(holding & rules.running & (rules.before(power) + rules.rise < ceiling + near), -1)
        ahead[-1] &= case.cyclic
    return {Hold.RESERVE_AHEAD: ahead, Hold.RESERVE: holding, Hold.COVER: just_covered}
