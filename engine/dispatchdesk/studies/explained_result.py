"""A checked result with the figures and explanations that follow from it."""

import math
from functools import cached_property

import numpy as np

from dispatchdesk.case.commitment import forced
from dispatchdesk.case.curves import Array, Mask, incremental_cost, nonconvex_features, output_limits
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import amount, listed, money, period_name, period_noun
from dispatchdesk.results import Result, Status
from dispatchdesk.studies.budget_charges import BudgetCharges
from dispatchdesk.studies.running_reasons import Reason, RunningReasons
from dispatchdesk.verify.explain.holds import Hold, find_holds
from dispatchdesk.verify.rules import Rules


def gap_in_percent(gap: float, digits: int = 2) -> str:
    """Rounded up, so that it never claims more than was proven."""
    if not 0 < gap < math.inf:
        return f"{amount(max(100 * gap, 0))}%"
    step = 10.0 ** min(math.floor(math.log10(100 * gap)) - digits, -digits)
    return f"{amount(math.ceil(100 * gap / step - 1e-6) * step, digits)}%"


def status_in_words(result: Result) -> str:
    if result.status is Status.OPTIMAL:
        return "Optimal: checked, and proven within 0.001% of the least possible cost."
    if result.status is Status.FEASIBLE:
        # The gap is a share of this cost, not of the cheapest.
        proof = "" if result.gap is None else f" The cheapest costs at most {gap_in_percent(result.gap)} less."
        return f"Feasible: checked, but not proven the cheapest.{proof}"
    return {
        Status.INFEASIBLE: "Infeasible: no schedule meets all the rules.",
        Status.STOPPED: "Stopped: there is no checked schedule.",
        Status.FAILED: "Failed: this method found no valid schedule.",
    }[result.status]


class Reading:
    """Tables are periods × units. Raises ValueError for a result without a schedule."""

    def __init__(self, result: Result) -> None:
        if result.schedule is None:
            raise ValueError(f"There is no checked schedule. {status_in_words(result)}")
        self.result, self.case, self.schedule = result, result.case, result.schedule
        self.rules = Rules(self.case, self.schedule.running, self.schedule.beside_units).sized_for(
            self.schedule.dispatch
        )
        self.charges = BudgetCharges(self.case, self.schedule)
        self.price_rounding = 1e-7 * float(np.abs(self.schedule.price).max()) + 1e-9
        """Money per MWh that counts as nothing."""
        self.load, self.low, self.high = self.rules.load, self.rules.low, self.rules.high
        self.holds = find_holds(self.rules, result.schedule)
        self.prices_are_local = bool(nonconvex_features(result.case))

    @cached_property
    def energy(self) -> Array:
        """MWh of each unit."""
        return np.asarray(self.schedule.dispatch.sum(axis=0) * self.case.period_hours)

    @cached_property
    def unserved_periods(self) -> list[int]:
        """Those in which more load goes unserved than the checker's tolerance."""
        return [int(period) for period in np.flatnonzero(self.schedule.unserved > self.rules.tolerance)]

    @cached_property
    def unserved_energy(self) -> float:
        """MWh. It is exactly 0 where all load is served."""
        return float(self.schedule.unserved[self.unserved_periods].sum() * self.case.period_hours)

    @cached_property
    def _available(self) -> Array:
        """The maximum in service, whether or not the unit runs."""
        return output_limits(self.case)[1]

    @cached_property
    def _reasons(self) -> RunningReasons:
        return RunningReasons(self.rules, self.schedule)

    @cached_property
    def rated(self) -> Array:
        """Each unit's maximum, or its highest maximum by period where that is more."""
        return np.asarray(np.maximum([unit.p_max for unit in self.case.units], self._available.max(axis=0)))

    @cached_property
    def capacity_factor(self) -> Array:
        possible = self.rated * len(self.load) * self.case.period_hours
        return np.asarray(np.divide(self.energy, possible, out=np.zeros_like(possible), where=possible > 0))

    @cached_property
    def curtailed(self) -> Array:
        """Unused MW of wind and solar: the units with a maximum by period whose last MWh costs nothing.

        A stop that the solver chose curtails such a unit wholly. One that the case asks for is no curtailment.
        """
        free = [
            bool(unit.p_max_by_period) and incremental_cost(unit, np.array([high]), self.case.emission_price)[0] <= 0
            for unit, high in zip(self.case.units, self._available.max(axis=0), strict=True)
        ]
        unused = (self._available - self.schedule.dispatch) * free * ~forced(self.case, "must_stop")
        return np.where(unused > self.rules.near, unused, 0.0)

    def ramp_envelope(self, unit: int) -> tuple[Array, Array]:
        """The range that the unit could reach in each period, from its output in the one before and ahead of a stop."""
        rules = self.rules
        before = rules.before(self.schedule.dispatch)[:, unit]
        low, high = self.low[:, unit], np.minimum(self.high[:, unit], rules.limit_before_a_stop()[:, unit])
        return np.clip(before - rules.fall[:, unit], low, high), np.clip(before + rules.rise[:, unit], low, high)

    def delivered_costs(self, period: int) -> Array:
        """Each unit's cost for its next MWh at the load: its incremental cost times its penalty factor."""
        power = self.schedule.dispatch[period]
        nudged = power + self.rules.tolerance
        costs = [
            incremental_cost(u, nudged[i, None], self.case.emission_price)[0] for i, u in enumerate(self.case.units)
        ]
        return np.asarray(costs / np.maximum(self.rules.losses.delivered(power), 1e-9))

    def why(self, period: int, unit: int) -> str:
        """A sentence or two on why the unit is on or off there, and on what its run earns at these prices."""
        return self._reasons.sentences(period, unit)

    def explain(self, period: int) -> list[str]:
        """Which units set the price, which are held and by what, why a price is negative, and why units run."""
        schedule, case, holds = self.schedule, self.case, self.holds[period]
        fixed = ", with the starts and stops fixed" if self.rules.may_stop.any() else ""
        lost = f" and {amount(schedule.losses[period])} MW of losses" if schedule.losses[period] else ""
        sentences = [
            f"{period_name(self.case, period)}: {amount(self.load[period])} MW of load{lost} cost "
            f"{money(case, schedule.unit_cost[period].sum())}. "
            f"One more MWh would cost {money(case, schedule.price[period])}{fixed}.",
            self._price_setters(period),
        ]
        if schedule.price[period] < -1e-9 * np.abs(schedule.price).max(initial=1):
            sentences.append(self._negative_price(period))
        shown = [hold for hold in Hold if hold not in (Hold.FREE, Hold.STOPPED) and hold in holds]
        held = [f"{hold.meaning.capitalize()}: {self._names(holds == hold)}." for hold in shown]
        sentences += [" ".join(reversed(held))] if held else []
        if Hold.RESERVE in holds and schedule.reserve_price[period] > 0:
            sentences.append(f"One more MW of reserve would cost {money(case, schedule.reserve_price[period])}/h.")
        if (curtailed := self.curtailed[period]).any():
            sentences.append(f"{amount(curtailed.sum())} MW from {self._names(curtailed > 0)} is curtailed.")
        if self.rules.may_stop.any():
            sentences += filter(None, (self._starts_and_stops(period), self._who_runs(period)))
        return sentences

    def _names(self, units: Mask, most: int = 6) -> str:
        return listed([self.case.units[index].name for index in np.flatnonzero(units)], most)

    def _starts_and_stops(self, period: int) -> str:
        rules, schedule = self.rules, self.schedule
        changes = (
            ("Starting", rules.starts[period] & rules.may_stop, schedule.unit_start_cost[period].sum()),
            ("Stopping", rules.stops[period], schedule.unit_stop_cost[period].sum()),
        )
        return " ".join(
            f"{change}{f', for {money(self.case, cost)}' if cost else ''}: {self._names(units)}."
            for change, units, cost in changes
            if units.any()
        )

    def _who_runs(self, period: int) -> str:
        names: dict[Reason, list[str]] = {reason: [] for reason in Reason}
        for unit in np.flatnonzero(self.rules.may_stop & self.rules.online[period]).tolist():
            names[self._reasons.verdict(period, unit).reason].append(self.case.units[unit].name)
        return " ".join(f"{reason.value}: {listed(units, most=3)}." for reason, units in names.items() if units)

    def _price_setters(self, period: int) -> str:
        holds, costs, price = self.holds[period], self.delivered_costs(period), self.schedule.price[period]
        free, at_price = holds == Hold.FREE, np.isclose(costs, price, rtol=1e-4, atol=1e-6)
        after_losses = ", after losses," if self.case.losses else ""
        if free.any() and at_price[free].all():
            setters = "sets the price: it is" if free.sum() == 1 else "set the price: each is"
            return f"{self._names(free)} {setters} free to move, and its next MWh{after_losses} costs just that."
        if free.sum() > 1 and np.ptp(costs[free]) > 1e-4 * abs(price):
            spread = f"{amount(costs[free].min())} to {amount(costs[free].max())} {currency_of(self.case)}"
            return (
                f"{self._names(free)} are free to move, but their next MWh{after_losses} costs from {spread}. "
                "In the cheapest schedule these would be equal."
            )
        can_rise = self.schedule.dispatch[period] < self.high[period] - self.rules.near
        if (next_up := at_price & can_rise).any():
            return f"No unit is free to move both ways. {self._names(next_up)} would give the next MWh, at that price."
        if not can_rise.any() and Hold.STOPPED in holds:
            return (
                "Every running unit is at its maximum, so more load needs a start. The price is that of the last MWh."
            )
        if not can_rise.any():
            return "Every unit is at its maximum, so no more load can be served. The price is that of the last MWh."
        if Hold.RESERVE in holds:
            return f"The next MWh would come from {self._names(holds == Hold.RESERVE)}, and use up priced reserve."
        if Hold.COVER in holds:
            return f"The price includes the reserve that must cover a trip of {self._names(holds == Hold.COVER)}."
        noun = period_noun(self.case).lower()
        return f"No unit is free to move, so the price includes what one more MWh would change in neighbouring {noun}s."

    def _negative_price(self, period: int) -> str:
        holds, noun = self.holds[period], period_noun(self.case).lower()
        paid = (holds == Hold.FREE) & (self.delivered_costs(period) < 0)
        if paid.any():
            return f"The price is negative because the cost of {self._names(paid)} falls as the output rises."
        power, following = self.schedule.dispatch, (period + 1) % len(self.load)
        climbing = (power[following] - power[period] > self.rules.rise[following] - self.rules.near) & (
            following > 0 or self.case.cyclic
        )
        climbing &= self.rules.running[period]
        reasons = []
        if Hold.RESERVE_AHEAD in holds:
            reasons.append(f"let {self._names(holds == Hold.RESERVE_AHEAD)} reach more reserve in the next {noun}")
        if climbing.any():
            reasons.append(f"let {self._names(climbing)} start higher, and so ramp further up in the next {noun}")
        if Hold.RAMP_DOWN in holds:
            reasons.append(f"let {self._names(holds == Hold.RAMP_DOWN)} ramp down from higher in the {noun} before")
        how = ", and ".join(reasons) or "ease a ramp"
        return f"The price is negative because more load here would {how}. That saves more than the extra MWh costs."
