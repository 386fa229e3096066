"""The case's rules as arrays. Written apart from the solvers' model, so that one mistake cannot hide in both."""

from copy import copy

import numpy as np

from dispatchdesk.case.curves import Array, LossFormula, in_service, output_limits, per_unit, shifted
from dispatchdesk.case.model import Case
from dispatchdesk.case.scale import needed_power


class Rules:
    """Arrays are periods × units."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.load = np.array(case.load, dtype=float)
        self.online = in_service(case)
        self.low, self.high = output_limits(case)
        self.losses = LossFormula.of(case)
        self.reserve = np.array(case.reserve, dtype=float) if case.reserve else np.zeros_like(self.load)
        self.reserve_cap = per_unit(case, "reserve_max", np.inf)
        self.initial = per_unit(case, "p_initial")

        self.returning = self.online & ~shifted(self.online, 1)
        limited = self.online.copy()
        if not case.cyclic:
            self.returning[0] = False
            limited[0] &= ~np.isnan(self.initial)
        rise = np.where(limited, per_unit(case, "ramp_up", np.inf) * case.period_hours, np.inf)
        self.rise: Array = np.where(self.returning, np.maximum(rise, self.low), rise)
        self.fall: Array = np.where(limited, per_unit(case, "ramp_down", np.inf) * case.period_hours, np.inf)

        sizes = np.minimum(np.maximum(self.high, -self.low), needed_power(case, self.low, self.high))
        self.capacity = float(sizes.sum(axis=1).max())
        """The MW that the fleet could put to use. A unit with no real limit adds only what the case needs."""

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
    def near(self) -> float:
        """MW within which an output counts as touching a limit, in explanations."""
        return max(1e-5 * self.capacity / len(self.case.units), 2 * self.tolerance)

    def before(self, dispatch: Array) -> Array:
        """The output from which each period ramps."""
        before = shifted(dispatch, 1)
        if not self.case.cyclic:
            before[0] = np.nan_to_num(self.initial)
        return before

    def shortfall(self, dispatch: Array) -> Array:
        return np.asarray(self.load + self.losses(dispatch) - dispatch.sum(axis=1))

    def reserve_held(self, dispatch: Array) -> Array:
        return np.asarray(np.minimum(self.high - dispatch, self.reserve_cap).sum(axis=1))
