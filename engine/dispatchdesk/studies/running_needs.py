"""What could not be done without a running unit, and what leaves no room for a stopped one."""

import numpy as np

from dispatchdesk.case.curves import emission_rate, fuel_cost, in_period
from dispatchdesk.case.wording import amount, period_noun
from dispatchdesk.studies.budget_charges import quantity_of
from dispatchdesk.studies.line_needs import LineNeeds
from dispatchdesk.studies.running_verdicts import Reason, Verdict
from dispatchdesk.studies.standing import Standing
from dispatchdesk.verify.timing import Timing


class Needs:
    """The losses are taken as they are, and each store with the level at which it begins the period."""

    def __init__(self, standing: Standing, timing: Timing) -> None:
        rules, schedule = standing.rules, standing.schedule
        self._rules, self._case, self._schedule, self._timing = rules, rules.case, schedule, timing
        self._charges, self._power = standing.charges, schedule.dispatch
        self._ceiling, self._reach = rules.reserve_ceiling(schedule.dispatch), rules.reach(schedule.dispatch)
        self._supplied = schedule.dispatch.sum(axis=1) + schedule.storage_output.sum(axis=1)
        self._and_stores = " and the stores, at their present levels," if rules.case.storage else ""
        self._lines = LineNeeds(standing.congestion, rules.near) if standing.congestion else None

        stores, hours = rules.stores, rules.case.period_hours
        carried, round_trip = (
            stores.carried(schedule.storage_energy),
            stores.charge_efficiency * stores.discharge_efficiency,
        )
        in_hand = np.maximum(stores.energy_behind_reserve(carried + stores.inflow * hours), 0)
        self._stores_give = np.minimum(stores.discharge_max, in_hand / hours)
        self._stores_take = np.minimum(
            stores.charge_max, (stores.energy_max - carried) / stores.charge_efficiency / hours
        )
        # Reserve must last an hour, so in a period of another length a MW of output does not cost a MW of reserve.
        gained = np.maximum((1 - hours) * self._stores_give, (hours * round_trip - 1) * self._stores_take)
        self._stores_ceiling = np.minimum(stores.discharge_max, in_hand + np.maximum(gained, 0))
        behind = in_hand + self._stores_take * hours * round_trip
        self._stores_cap = np.minimum(np.minimum(stores.reserve_cap, stores.discharge_max + self._stores_take), behind)

    def of_the_system(self, period: int, unit: int) -> Verdict | None:
        """What the other running units and the stores could not do alone."""
        rules, supplied = self._rules, float(self._supplied[period])
        others, the_others = np.arange(len(self._case.units)) != unit, f"the other running units{self._and_stores}"
        for limits, how in ((rules.high, "give"), (self._reach, "ramp to")):
            if (most := limits[period, others].sum() + self._stores_give[period].sum()) < supplied - rules.tolerance:
                needed = supplied + self._schedule.unserved[period]
                facts = f"{the_others} can {how} only {amount(most)} of the {amount(needed)} MW needed"
                return Verdict(Reason.LOAD, f"is on because the load cannot be met without it: {facts}")
        ceiling = self._ceiling[period, others]
        caps = np.minimum(rules.reserve_cap[others], ceiling - rules.low[period, others])
        ceiling, caps = np.r_[ceiling, self._stores_ceiling[period]], np.r_[caps, self._stores_cap[period]]
        spare, required = min(ceiling.sum() - supplied, caps.sum()), rules.reserve[period]
        if spare < required - rules.tolerance:
            facts = f"{the_others} could hold only {amount(spare)} of the {amount(required)} MW required"
            return Verdict(Reason.RESERVE, f"is on for reserve: without it, {facts}")
        if self._case.reserve_covers_largest:
            # Each gives at most what the rest hold, and the rest can hold at most their caps.
            after_a_trip = ceiling.sum() - ceiling.max(initial=0)
            covered = np.minimum(ceiling, caps.sum() - caps).sum()
            if min(after_a_trip, covered) < supplied - rules.tolerance:
                facts = f"{the_others} could not cover a trip among them"
                return Verdict(Reason.RESERVE, f"is on for reserve: without it, {facts}")
        if facts := self._overload(period, unit, 0.0, 0.0):
            return Verdict(Reason.LINE, f"is on for a line: without it, however {the_others} shared the load, {facts}")
        return None

    def _overload(self, period: int, unit: int, least: float, most: float) -> str:
        """With the unit between these outputs."""
        if self._lines is None:
            return ""
        low = np.r_[self._rules.low[period], -self._stores_take[period]]
        high = np.r_[self._rules.high[period], self._stores_give[period]]
        low[unit], high[unit] = least, most
        return self._lines.overload(period, low, high)

    def of_the_stores(self, period: int, unit: int) -> Verdict | None:
        """For a unit whose place the stores could take in this period, though not with their plan as it is."""
        generation = float(self._power[period].sum())
        most = float(np.delete(self._reach[period], unit).sum())
        if not self._case.storage or most >= generation - self._rules.tolerance:
            return None
        facts = f"without it they would have to make up {amount(generation - most)} MW"
        return Verdict(Reason.STORES, f"is on to charge or spare the stores: {facts}")

    def of_a_budget(self, period: int, unit: int) -> Verdict | None:
        charges, energy = self._charges, self._power[period, unit] * self._case.period_hours
        short = np.where(charges.over(period, unit), energy - charges.above_least, -np.inf)
        if not (short > charges.slack).any():
            return None
        budget = self._case.budgets[int(short.argmax())]
        facts = f"without it here, {amount(short.max())} MWh would have to be made up"
        return Verdict(Reason.LEAST_AMOUNT, f"is on to use the least amount of the budget {budget.name}: {facts}")

    def no_room(self, period: int, unit: int) -> Verdict | None:
        rules, low = self._rules, self._timing.low[period, unit]
        demand = self._supplied[period] + self._schedule.unserved[period] + self._stores_take[period].sum()
        if low > (room := demand - rules.low[period].sum()) + rules.tolerance:
            others = f"the running units{self._and_stores}"
            facts = f"{others} can come down only {amount(room)} MW, and its minimum is {amount(low)} MW"
            return Verdict(Reason.NO_ROOM, f"is off because the load leaves no room for it: {facts}")
        is_all_served = self._schedule.unserved[period] <= rules.tolerance
        if is_all_served and (facts := self._overload(period, unit, low, self._timing.high[period, unit])):
            beside = f"beside the running units{self._and_stores.rstrip(',')}"
            return Verdict(Reason.NO_ROOM_ON_A_LINE, f"is off because a line has no room for it {beside}: {facts}")
        return self._budget_too_low(period, unit)

    def _budget_too_low(self, period: int, unit: int) -> Verdict | None:
        """Only where no other unit of the budget runs, as this one might take less than that one does."""
        case, charges, low = self._case, self._charges, self._timing.low[period, unit, None]
        own = in_period(case.units[unit], period)
        hourly = {"energy": low, "emission": emission_rate(own, low), "cost": fuel_cost(own, low)}
        is_shared = (charges.counting(period) & self._rules.running[period]).any(axis=1)
        for index in np.flatnonzero(charges.over(period, unit) & ~is_shared):
            budget, left = case.budgets[index], charges.left[index]
            if charges.is_spent[index]:
                return Verdict(Reason.BUDGET, f"is off because the budget {budget.name} is spent in full")
            if (taken := float(hourly[budget.of][0]) * case.period_hours) > left + charges.slack[index]:
                least = f"one {period_noun(case).lower()} at its minimum takes {quantity_of(case, budget, taken)}"
                words = f"is off because the budget {budget.name} has only {quantity_of(case, budget, left)} left"
                return Verdict(Reason.BUDGET, f"{words}, and {least}")
        return None
