"""The case's rules as arrays. Written apart from the solvers' model, so that one mistake cannot hide in both."""

from copy import copy
from functools import cached_property

import numpy as np

from dispatchdesk.case.commitment import hours_before
from dispatchdesk.case.curves import Array, LossFormula, Mask, in_service, output_limits, per_unit, shifted
from dispatchdesk.case.model import Case
from dispatchdesk.case.scale import needed_power
from dispatchdesk.results import BesideUnits
from dispatchdesk.verify.flows import Flows
from dispatchdesk.verify.stores import StoreRules


class Rules:
    """Arrays are periods × units. The limits are those of the units that are `running`: all in service, by default.

    The balance and the reserve count what is `beside` the units: nothing, by default.
    """

    def __init__(self, case: Case, running: Mask | None = None, beside: BesideUnits | None = None) -> None:
        self.case, self.stores = case, StoreRules(case)
        self.beside = beside or BesideUnits.nothing(case)
        self.store_reserve = self.stores.reserve(self.beside.storage_output, self.beside.storage_energy) * bool(beside)
        self.load = np.array(case.load, dtype=float)
        self.online = in_service(case)
        self.running = self.online if running is None else running
        self.low, self.high = output_limits(case)
        self.losses = LossFormula.of(case)
        self.reserve = np.array(case.reserve, dtype=float) if case.reserve else np.zeros_like(self.load)
        self.reserve_cap = per_unit(case, "reserve_max", np.inf)
        self.initial = per_unit(case, "p_initial")
        self.may_stop = np.array([unit.commitment is not None for unit in case.units])

        self.was_running = shifted(self.running, 1)
        if not case.cyclic:
            self.was_running[0] = True
            for index in np.flatnonzero(self.may_stop):
                past = hours_before(case.units[index])
                self.was_running[0, index] = self.running[0, index] if past is None else past > 0
            self.initial[~self.was_running[0]] = 0
        self.starts = self.running & ~self.was_running
        self.stops = self.was_running & ~self.running & self.online
        """Those that were chosen. An outage is none."""
        self.returning = self.starts & ~self.may_stop

        up, down = (per_unit(case, key, np.inf) * case.period_hours for key in ("ramp_up", "ramp_down"))
        self.rise: Array = np.where(self.running, up, np.inf)
        self.fall: Array = np.where(self.running & self.was_running, down, np.inf)
        if self.starts.any():
            self.rise = np.where(self.starts, self._stated("start_max", np.maximum(up, self.low)), self.rise)
        if self.stops.any():
            low_before = np.concatenate([self.low[:1], self.low[:-1]])
            self.fall = np.where(self.stops, self._stated("stop_max", np.maximum(down, low_before)), self.fall)
        if not case.cyclic:
            self.rise[0, np.isnan(self.initial)] = self.fall[0, np.isnan(self.initial)] = np.inf
        if running is not None:
            self.low, self.high = self.low * running, self.high * running

        needed = needed_power(case, self.low, self.high)
        sizes = np.minimum(np.maximum(self.high, -self.low), needed).sum(axis=1)
        others = np.minimum(self.stores.discharge_max, needed).sum() + needed * (case.unserved_cost is not None)
        self.capacity = float(sizes.max() + others)
        """The MW that the fleet could put to use. A unit with no real limit adds only what the case needs."""

    @cached_property
    def flows(self) -> Flows | None:
        return Flows(self.case, self.case.network) if self.case.network else None

    def _stated(self, key: str, otherwise: Array) -> Array:
        stated = np.array([getattr(unit.commitment, key, None) for unit in self.case.units], dtype=float)
        return np.where(np.isnan(stated), otherwise, stated)

    def sized_for(self, dispatch: Array) -> "Rules":
        """Units that trade with each other can use more than the load shows."""
        rules = copy(self)
        rules.capacity = max(self.capacity, float(np.fmax.reduce(np.abs(dispatch).sum(axis=1))))
        return rules

    @property
    def tolerance(self) -> float:
        """MW by which a rule may be missed: 5e-5 at most, and less for a small system."""
        return min(max(1e-7 * self.capacity, 1e-12), 5e-5)

    @property
    def energy_tolerance(self) -> float:
        """For a level or a total, which sums the rounding of many outputs."""
        return 10 * self.tolerance

    @property
    def near(self) -> float:
        """MW within which an output counts as touching a limit, in explanations."""
        return max(1e-5 * self.capacity / len(self.case.units), 2 * self.tolerance)

    def before(self, dispatch: Array) -> Array:
        """The output from which each period ramps."""
        before = shifted(dispatch, 1)
        if not self.case.cyclic:
            before[0] = np.nan_to_num(self.initial)
        return before

    @property
    def left_for_units(self) -> Array:
        """The load, less what the stores give and what goes unserved."""
        return np.asarray(self.load - self.beside.total)

    def shortfall(self, dispatch: Array) -> Array:
        return np.asarray(self.left_for_units + self.losses(dispatch) - dispatch.sum(axis=1))

    def limit_before_a_stop(self) -> Array:
        """The stop limit in the last period of each run that ends by choice, and infinite elsewhere."""
        limit = shifted(np.where(self.stops, self.fall, np.inf), -1)
        limit[-1] = np.inf
        return limit

    def reach(self, dispatch: Array) -> Array:
        """The most that each unit could have given, after its output before and ahead of a stop."""
        return np.minimum(self.high, np.minimum(self.before(dispatch) + self.rise, self.limit_before_a_stop()))

    def reserve_ceiling(self, dispatch: Array) -> Array:
        return self.reach(dispatch) if self.case.reserve_within_ramps else self.high

    def unit_reserve(self, dispatch: Array) -> Array:
        return np.asarray(np.minimum(self.reserve_ceiling(dispatch) - dispatch, self.reserve_cap))

    def reserve_held(self, dispatch: Array) -> Array:
        return np.asarray(self.unit_reserve(dispatch).sum(axis=1) + self.store_reserve.sum(axis=1))

    def uncovered(self, dispatch: Array) -> Array:
        """MW of each unit's output that the reserve of the others could not replace."""
        return np.asarray(dispatch + self.unit_reserve(dispatch) - self.reserve_held(dispatch)[:, None])

    def stores_uncovered(self, dispatch: Array) -> Array:
        """The same, as periods × stores."""
        return np.asarray(self.beside.storage_output + self.store_reserve - self.reserve_held(dispatch)[:, None])

    def worst_trip(self, dispatch: Array) -> Array:
        """In each period, the most MW that a trip of a unit or a store would leave unreplaced."""
        return np.asarray(np.hstack([self.uncovered(dispatch), self.stores_uncovered(dispatch)]).max(axis=1))
