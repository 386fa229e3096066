"""Where the units, stores and budgets of a checked schedule stand against their limits and the price."""

from functools import cached_property

import numpy as np

from dispatchdesk.case.curves import Array, Mask, in_period, incremental_cost
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.results import Schedule
from dispatchdesk.studies.budget_charges import BudgetCharges
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.store_states import StoreStates
from dispatchdesk.verify.explain.holds import Hold, find_holds, price_scale, reserve_holds
from dispatchdesk.verify.rules import Rules


class Standing:
    """The facts that explanations share."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        self.case, self.schedule = case, schedule
        self.rules = Rules(case, schedule.running, schedule.beside_units).sized_for(schedule.dispatch)
        self.holds, self.charges = find_holds(self.rules, schedule), BudgetCharges(self.rules, schedule)
        self.price_scale = price_scale(case, schedule)
        self.price_rounding = 1e-7 * self.price_scale + 1e-9
        """Money per MWh that counts as nothing."""

    @cached_property
    def congestion(self) -> Congestion | None:
        network = self.case.network
        return Congestion(self.rules, network, self.schedule, self.price_rounding) if network else None

    @cached_property
    def stores(self) -> StoreStates:
        return StoreStates(self.rules, self.schedule)

    @cached_property
    def kept_low_for_reserve(self) -> Mask:
        """Periods × units."""
        holds = reserve_holds(self.rules, self.schedule)
        return holds[Hold.RESERVE] | holds[Hold.COVER]

    def own_cost(self, period: int, unit: int, power: Array) -> Array:
        """The incremental cost at these outputs, at the period's price and with the emission charge."""
        return incremental_cost(in_period(self.case.units[unit], period), power, self.case.emission_price)

    def next_mwh(self, period: int) -> tuple[Array, Array]:
        """What each unit's next MWh costs at the load, and what its budgets add to that."""
        power = self.schedule.dispatch[period]
        nudged = list(enumerate(power[:, None] + self.rules.tolerance))
        own = np.concatenate([self.own_cost(period, unit, output) for unit, output in nudged])
        added = np.concatenate([self.charges.per_mwh(period, unit, output) for unit, output in nudged])
        delivered = np.maximum(self.rules.losses.delivered(power), 1e-9)
        return own / delivered, added / delivered

    def is_price(self, period: int, costs: Array | float) -> Mask:
        return np.asarray(np.isclose(costs, self.schedule.price[period], rtol=1e-4, atol=10 * self.price_rounding))

    def can_rise(self, period: int) -> Mask:
        """The running units that are below their maximum."""
        return np.asarray(self.schedule.dispatch[period] < self.rules.high[period] - self.rules.near)

    def names(self, units: Mask) -> str:
        return listed([self.case.units[index].name for index in np.flatnonzero(units)])

    def store_names(self, stores: Mask) -> str:
        return listed([self.case.storage[index].name for index in np.flatnonzero(stores)], most=3)


def agreeing(subjects: Mask, one: str, several: str) -> str:
    return one if subjects.sum() == 1 else several
