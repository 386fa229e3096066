"""The starts and stops of a schedule: whether they keep the least times, and what they cost."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.commitment import HOURS_SLACK, hours_before, start_cost_steps
from dispatchdesk.case.curves import Array
from dispatchdesk.verify.rules import Rules


@dataclass(frozen=True, eq=False)
class Switching:
    """Periods × units, and 0 for a unit without commitment."""

    hours_in_state: Array
    """How long the unit had been running, or stopped, when the period began."""
    up_too_short: Array
    """Hours by which a stop comes too soon."""
    down_too_short: Array
    start_cost: Array
    stop_cost: Array


def audit_switching(rules: Rules) -> Switching:
    case, periods = rules.case, np.arange(len(rules.load))
    found = Switching(*np.zeros((5, *rules.running.shape)))
    for index, unit in enumerate(case.units):
        if unit.commitment is None:
            continue
        changes, past = rules.running[:, index] != rules.was_running[:, index], hours_before(unit)
        began = np.maximum.accumulate(np.r_[-1, np.where(changes, periods, -1)[:-1]])
        earlier = np.inf if past is None else abs(past)
        hours = np.where(began < 0, earlier + periods * case.period_hours, (periods - began) * case.period_hours)
        starts, stops = rules.starts[:, index], rules.stops[:, index]
        found.hours_in_state[:, index] = hours
        found.up_too_short[stops, index] = np.maximum((unit.commitment.min_up or 0) - hours[stops], 0)
        found.down_too_short[starts, index] = np.maximum((unit.commitment.min_down or 0) - hours[starts], 0)
        lags, money = np.transpose(start_cost_steps(unit.commitment))
        found.start_cost[starts, index] = money[np.searchsorted(lags[1:], hours[starts] + HOURS_SLACK, side="right")]
        found.stop_cost[stops, index] = unit.commitment.stop_cost or 0
    return found
