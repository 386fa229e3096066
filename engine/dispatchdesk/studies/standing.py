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
    def _source_parts(self) -> Array:
        if self.congestion is None:
            return np.broadcast_to(0.0, (len(self.case.load), len(self.case.units) + len(self.case.storage)))
        return self.congestion.bus_parts[:, self.congestion.source_buses]

    @property
    def unit_parts(self) -> Array:
        """Periods × units: the congestion part of the price at each unit's bus."""
        return self._source_parts[:, : len(self.case.units)]

    def prices_differ(self, period: int) -> bool:
        return bool(self.congestion and self.congestion.prices_differ[period])

    def unit_prices(self, period: int) -> Array:
        """What the cost of each unit's next MWh at the load is held against: the price, as it is at the unit's bus."""
        return np.asarray(self.schedule.price[period] + self.unit_parts[period] / self._delivered(period))

    def _delivered(self, period: int) -> Array:
        return np.maximum(self.rules.losses.delivered(self.schedule.dispatch[period]), 1e-9)

    @cached_property
    def stores(self) -> StoreStates:
        prices = self.schedule.price[:, None] + self._source_parts[:, len(self.case.units) :]
        return StoreStates(self.rules, self.schedule, prices)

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
        return self._costs_at_the_load(period, self.rules.tolerance)

    def last_mwh(self, period: int) -> tuple[Array, Array]:
        return self._costs_at_the_load(period, -self.rules.near)

    def _costs_at_the_load(self, period: int, nudge: float) -> tuple[Array, Array]:
        nudged = list(enumerate(self.schedule.dispatch[period, :, None] + nudge))
        own = np.concatenate([self.own_cost(period, unit, output) for unit, output in nudged])
        added = np.zeros_like(own)
        if self.charges.prices.any():
            added = np.concatenate([self.charges.per_mwh(period, unit, output) for unit, output in nudged])
        delivered = self._delivered(period)
        return own / delivered, added / delivered

    def matches(self, costs: Array | float, prices: Array | float) -> Mask:
        return np.asarray(np.isclose(costs, prices, rtol=1e-4, atol=10 * self.price_rounding))

    def can_rise(self, period: int) -> Mask:
        """The running units that are below their maximum."""
        return np.asarray(self.schedule.dispatch[period] < self.rules.high[period] - self.rules.near)

    def names(self, units: Mask) -> str:
        return listed([self.case.units[index].name for index in np.flatnonzero(units)])

    def store_names(self, stores: Mask) -> str:
        return listed([self.case.storage[index].name for index in np.flatnonzero(stores)], most=3)


def agreeing(subjects: Mask, one: str, several: str) -> str:
    return one if subjects.sum() == 1 else several
