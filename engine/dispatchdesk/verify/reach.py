"""Units that cannot keep to their own limits, ramps and zones, whatever the load."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.verify.rules import Rules

Stretch = tuple[float, float]
_MOST_LAPS = 20


def ramp_deficits(rules: Rules) -> Array | None:
    """MW by which a ramp falls short of the unit's minimum (+) or maximum (−), periods × units; None if none does."""
    case, periods = rules.case, len(rules.load)
    limits_vary = any(unit.p_min_by_period or unit.p_max_by_period for unit in case.units)
    steps = periods * (2 if case.cyclic else 1) if limits_vary else 1
    bottom, top = (rules.low[-1], rules.high[-1]) if case.cyclic else (np.nan_to_num(rules.initial),) * 2
    deficits = np.zeros_like(rules.low)
    for step in range(steps):
        period = step % periods
        low, high, eased = rules.low[period], rules.high[period], np.abs(deficits[period])
        bottom, top = bottom - rules.fall[period] - eased, top + rules.rise[period] + eased
        deficits[period] += np.maximum(low - top, 0) - np.maximum(bottom - high, 0)
        bottom, top = np.minimum(np.maximum(bottom, low), high), np.maximum(np.minimum(top, high), low)
    return deficits if np.abs(deficits).max() > rules.tolerance else None


@dataclass(frozen=True)
class Trap:
    """A period in which a unit's zones leave it no output."""

    unit: int
    period: int
    reach: Stretch
    """The least and greatest output that its ramps could take it to."""


def zone_traps(rules: Rules) -> Iterator[Trap]:
    """The first of each unit."""
    for index, unit in enumerate(rules.case.units):
        if unit.zones and (trap := _first_trap(rules, index, sorted(unit.zones))):
            yield trap


def _first_trap(rules: Rules, unit: int, zones: list[Stretch]) -> Trap | None:
    """Follows all the outputs that the unit can have. A cyclic day goes round until they settle."""
    periods, is_cyclic, slack = len(rules.load), rules.case.cyclic, rules.tolerance
    tables = (rules.low, rules.high, rules.rise, rules.fall, rules.online)
    steps = enumerate(zip(*(table[:, unit].tolist() for table in tables), strict=True))
    initial = float(np.nan_to_num(rules.initial[unit]))
    possible = lap_before = [(rules.low[-1, unit], rules.high[-1, unit]) if is_cyclic else (initial, initial)]
    for period, (low, high, rise, fall, is_online) in islice(cycle(steps), periods * (_MOST_LAPS if is_cyclic else 1)):
        reached = joined([(bottom - fall, top + rise) for bottom, top in possible])
        possible = outside_zones(reached, low, high, zones if is_online else [], slack)
        if not possible:
            return Trap(unit, period, (reached[0][0], reached[-1][1]))
        if period == periods - 1:
            if possible == lap_before:
                break
            lap_before = possible
    return None


def outside_zones(outputs: list[Stretch], low: float, high: float, zones: list[Stretch], slack: float) -> list[Stretch]:
    """What the limits and the zones leave of these outputs."""
    within = [(max(bottom, low), min(top, high)) for bottom, top in outputs]
    possible = [stretch for stretch in within if stretch[0] <= stretch[1] + slack]
    for start, end in zones:
        sides = [side for bottom, top in possible for side in ((bottom, min(top, start)), (max(bottom, end), top))]
        possible = [stretch for stretch in sides if stretch[0] <= stretch[1] + slack]
    return possible


def joined(stretches: list[Stretch]) -> list[Stretch]:
    whole: list[Stretch] = []
    for bottom, top in sorted(stretches):
        if whole and bottom <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(top, whole[-1][1])
        else:
            whole.append((bottom, top))
    return whole
