"""Each unit's rules for starting and stopping, counted in periods, for any choice of who runs."""

import numpy as np

from dispatchdesk.case.commitment import HOURS_SLACK, forced, hours_before, start_cost_steps
from dispatchdesk.case.curves import Array, Indices, output_limits, per_unit
from dispatchdesk.case.model import Commitment
from dispatchdesk.verify.rules import Rules


class Timing:
    """Tables are periods × units. A unit without commitment is one that must run, and has been running for long.

    Counts of periods are cut to one more than the horizon.
    """

    def __init__(self, rules: Rules) -> None:
        case = self._case = rules.case
        commitments = [unit.commitment or Commitment() for unit in case.units]

        def stated(key: str, absent: float) -> Array:
            return np.array([absent if (value := getattr(own, key)) is None else value for own in commitments], float)

        self.online = rules.online
        self.must_run = (forced(case, "must_run") | ~rules.may_stop) & rules.online
        self.may_run = rules.online & ~forced(case, "must_stop")
        self.low, self.high = output_limits(case)
        self.up, self.down = (per_unit(case, key, np.inf) * case.period_hours for key in ("ramp_up", "ramp_down"))
        start_max, stop_max = stated("start_max", np.nan), stated("stop_max", np.nan)
        self.start_limit: Array = np.where(np.isnan(start_max), np.maximum(self.up, self.low), start_max)
        self.stop_limit: Array = np.where(np.isnan(stop_max), np.maximum(self.down, self.low), stop_max)
        """The most output in a period after which the unit stops."""

        past = np.array([hours_before(unit) if unit.commitment else np.inf for unit in case.units], dtype=float)
        self.is_free = np.isnan(past)
        """Without a history, the unit has long been in whichever state it has in the first period."""
        self.was_on = past > 0
        self.hours_before: Array = np.where(self.is_free, np.inf, np.abs(past))
        self.initial = per_unit(case, "p_initial")

        up_hours, down_hours = stated("min_up", 0), stated("min_down", 0)
        self.min_up, self.min_down = np.maximum(self._periods(up_hours), 1), np.maximum(self._periods(down_hours), 1)
        self.first_change = self._periods(np.where(self.was_on, up_hours, down_hours) - self.hours_before)
        """The first period in which the least times let the unit leave the state that it had before the horizon."""

        self.stop_cost = stated("stop_cost", 0)
        steps = [start_cost_steps(own) for own in commitments]
        most = max(map(len, steps))
        self._lags, self._money = np.array([own + own[-1:] * (most - len(own)) for own in steps], dtype=float).T
        lags = self._periods(self._lags[1:])
        self.cold_after: Indices = np.where(lags <= len(case.load), lags, 0).max(axis=0, initial=0)
        """Periods off after which, within the horizon, a start gets no dearer."""

    def _periods(self, hours: Array) -> Indices:
        periods = np.ceil((hours - HOURS_SLACK) / self._case.period_hours)
        return np.asarray(np.clip(periods, 0, len(self._case.load) + 1), dtype=np.intp)

    def start_cost(self, hours_off: Array, units: Indices | slice) -> Array:
        """The last axis of `hours_off` goes with `units`."""
        cost: Array = np.zeros_like(hours_off) + self._money[0, units]
        for lag, money in zip(self._lags[1:, units], self._money[1:, units], strict=True):
            cost = np.where(lag <= hours_off + HOURS_SLACK, money, cost)
        return cost
