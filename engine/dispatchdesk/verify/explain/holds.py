"""What keeps each unit where it is."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from dispatchdesk.case.curves import corners, shifted
from dispatchdesk.results import Schedule
from dispatchdesk.verify.rules import Rules


class Hold(IntEnum):
    """Where several apply, the later one is shown."""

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
}


def find_holds(rules: Rules, schedule: Schedule) -> NDArray[np.int8]:
    """A Hold for each period and unit."""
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
    reserve_costs = schedule.reserve_price > 1e-6 * np.abs(schedule.price).max()
    conditions = {
        Hold.RESERVE: reserve_costs[:, None] & (rules.high - power < rules.reserve_cap + near),
        Hold.CORNER: on_corner,
        Hold.ZONE: on_zone,
        Hold.RAMP_AHEAD: ahead,
        Hold.RAMP_DOWN: falling,
        Hold.RAMP_UP: rising,
        Hold.MINIMUM: power < rules.low + near,
        Hold.MAXIMUM: power > rules.high - near,
        Hold.FIXED: rules.high <= rules.low,
        Hold.OUT: ~rules.online,
    }
    holds = np.zeros(power.shape, dtype=np.int8)
    for hold, applies in conditions.items():
        holds[applies] = hold
    return holds
