"""A checked result with the figures and explanations that follow from it."""

import math
from functools import cached_property

import numpy as np

from dispatchdesk.case.commitment import forced
from dispatchdesk.case.curves import Array, Mask, nonconvex_features, output_limits
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, listed, money, period_name
from dispatchdesk.results import Result, Status
from dispatchdesk.studies.congestion_words import (
    bus_price_in_words,
    full_lines_in_words,
    line_names,
    price_range_in_words,
)
from dispatchdesk.studies.line_holds import Lines, line_holds, shed_for_lines
from dispatchdesk.studies.margins import Step, rate
from dispatchdesk.studies.period_remarks import budget_effects, exports, why_unserved
from dispatchdesk.studies.price_reasons import PriceReasons
from dispatchdesk.studies.running_reasons import RunningReasons
from dispatchdesk.studies.running_verdicts import Reason
from dispatchdesk.studies.standing import Standing
from dispatchdesk.studies.store_reasons import store_sentences
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk.verify.explain.spans import span

GOOD_ENOUGH = 0.001
"""The gap at which the window ends a search for starts and stops, unless told otherwise."""
_MOST_LINES = 3


def gap_in_percent(gap: float, digits: int = 2) -> str:
    """Rounded up, so that it never claims more than was proven."""
    if not 0 < gap < math.inf:
        return f"{amount(max(100 * gap, 0))}%"
    step = 10.0 ** min(math.floor(math.log10(100 * gap)) - digits, -digits)
    return f"{amount(math.ceil(100 * gap / step - 1e-6) * step, digits)}%"


def good_enough_in_words(result: Result, wanted_gap: float = GOOD_ENOUGH) -> str | None:
    """None unless the result falls short of optimal, but not of the wanted gap."""
    if result.status is not Status.FEASIBLE or result.gap is None or result.gap > wanted_gap:
        return None
    return f"Good enough: checked, and proven within {gap_in_percent(result.gap)} of the least possible cost."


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
        self.standing = Standing(self.case, self.schedule)
        self.rules, self.holds = self.standing.rules, self.standing.holds
        self.congestion = self.standing.congestion
        """None without a network."""
        self._held_by_lines: dict[int, dict[Lines, Mask]] = {}
        self.load, self.low, self.high = self.rules.load, self.rules.low, self.rules.high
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
        return RunningReasons(self.standing)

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

        A stop that the solver chose curtails such a unit wholly. One that the case asks for is no curtailment, and nor
        is what a spent budget holds back, or what is not bought in the hours when a market price is 0 or less.
        """
        free = [self._costs_nothing(unit, high) for unit, high in enumerate(self._available.max(axis=0))]
        charges = self.standing.charges
        wanted = ~forced(self.case, "must_stop") & ~charges.under(charges.is_spent & charges.is_of("energy"))
        unused = (self._available - self.schedule.dispatch) * free * wanted
        return np.where(unused > self.rules.near, unused, 0.0)

    def _costs_nothing(self, index: int, highest: float) -> bool:
        unit = self.case.units[index]
        if not unit.p_max_by_period or (unit.b_by_period and unit.p_min < 0):
            return False
        dearest = int(np.argmax(unit.b_by_period or [0]))
        return bool(self.standing.own_cost(dearest, index, np.array([highest]))[0] <= 0)

    def ramp_envelope(self, unit: int) -> tuple[Array, Array]:
        """The range that the unit could reach in each period, from its output in the one before and ahead of a stop."""
        rules = self.rules
        before = rules.before(self.schedule.dispatch)[:, unit]
        low, high = self.low[:, unit], np.minimum(self.high[:, unit], rules.limit_before_a_stop()[:, unit])
        return np.clip(before - rules.fall[:, unit], low, high), np.clip(before + rules.rise[:, unit], low, high)

    def delivered_costs(self, period: int) -> Array:
        """Each unit's cost for its next MWh at the load: its incremental cost times its penalty factor.

        It is at that period's price, and includes what the unit's budgets add or take off.
        """
        own, added = self.standing.next_mwh(period)
        return own + added

    def why(self, period: int, unit: int) -> str:
        """A sentence or two on why the unit is on or off there, and on what its run earns at these prices."""
        if period < past_periods(self.case):
            return self._what_it_did(period, unit)
        return self._reasons.sentences(period, unit)

    def explain(self, period: int) -> list[str]:
        """What is unserved, who sets the price, what stores and budgets do, which units are held, and why units run."""
        if period < past_periods(self.case):
            return self._what_happened(period)
        schedule, case, standing, holds = self.schedule, self.case, self.standing, self.holds[period]
        prices = PriceReasons(standing, period)
        sentences = [self._cost_and_price(period), why_unserved(standing, period), *self._full_lines(period)]
        sentences.append(prices.setter())
        if schedule.price[period] < -standing.price_rounding:
            sentences.append(prices.why_negative())
        sentences += [*store_sentences(standing, period), exports(standing, period), budget_effects(standing, period)]
        shown = [hold for hold in Hold if hold not in (Hold.FREE, Hold.STOPPED) and hold in holds]
        held = [f"{hold.meaning.capitalize()}: {self.standing.names(holds == hold)}." for hold in shown]
        sentences += [" ".join(reversed(held))] if held else []
        in_stores = standing.stores.holds_reserve[period]
        if (Hold.RESERVE in holds or in_stores.any()) and schedule.reserve_price[period] > 0:
            sentences.append(f"One more MW of reserve would cost {money(case, schedule.reserve_price[period])}/h.")
        if (curtailed := self.curtailed[period]).any():
            sentences.append(f"{amount(curtailed.sum())} MW from {self.standing.names(curtailed > 0)} is curtailed.")
        if self.rules.may_stop.any():
            sentences += [self._starts_and_stops(period), self._who_runs(period)]
        return list(filter(None, sentences))

    def _full_lines(self, period: int) -> list[str]:
        if self.congestion is None or not self.congestion.is_full[period].any():
            return []
        lines, holds = full_lines_in_words(self.congestion, period, _MOST_LINES), line_holds(self.standing, period)
        return [" ".join([*lines, price_range_in_words(self.congestion, period)]), holds.sentences() if holds else ""]

    def holding_back(self, period: int, unit: int) -> str:
        """Such as "held back by the full line 1-3". It is empty for a unit that no line holds back."""
        if self.congestion is None or period < past_periods(self.case):
            return ""
        if period not in self._held_by_lines:
            holds = line_holds(self.standing, period)
            self._held_by_lines[period] = holds.units() if holds else {}
        lines = next((lines for lines, units in self._held_by_lines[period].items() if units[unit]), ())
        return f"held back by the full {line_names(self.congestion, lines)}" if lines else ""

    def at_its_bus(self, period: int, unit: int) -> str:
        """The price that the unit faces, and any line that holds it back. It is empty where all buses have one."""
        if self.congestion is None or not self.congestion.prices_differ[period]:
            return ""
        own, held = self.case.units[unit], self.holding_back(period, unit)
        price = bus_price_in_words(self.congestion, period, int(self.congestion.source_buses[unit]))
        return f"{own.name} stands at bus {own.bus}{f', and is {held}' if held else ''}. {price}"

    @cached_property
    def unserved_for_lines(self) -> str:
        """To follow the warning on unserved load. It is empty where no line has a part in that."""
        return shed_for_lines(self.standing, [at for at in self.unserved_periods if at >= past_periods(self.case)])

    def _what_it_did(self, period: int, unit: int) -> str:
        state = "was stopped" if self.rules.online[period, unit] else "was out of service"
        if self.schedule.running[period, unit]:
            state = f"ran at {amount(self.schedule.dispatch[period, unit])} MW"
        return f"{self.case.units[unit].name} {state} in {span(self.case, period)}, which is past."

    def _what_happened(self, period: int) -> list[str]:
        """A past period has figures, but no reasons: nothing was chosen in it."""
        case, schedule = self.case, self.schedule
        figures = f"{self._load_and_losses(period)} cost {money(case, schedule.cost[period])}."
        if period in self.unserved_periods:
            figures += f" {amount(schedule.unserved[period])} MW went unserved."
        return [f"{period_name(case, period)} is past, and held as planned.", figures]

    def _load_and_losses(self, period: int) -> str:
        losses = self.schedule.losses[period]
        return f"{amount(self.load[period])} MW of load" + (f" and {amount(losses)} MW of losses" if losses else "")

    def _cost_and_price(self, period: int) -> str:
        schedule, case, step = self.schedule, self.case, Step(self.case)
        fixed = ", with the starts and stops fixed" if self.rules.may_stop.any() else ""
        trifle = self.standing.price_scale * self.rules.tolerance * case.period_hours
        cost = money(case, schedule.cost[period] if abs(schedule.cost[period]) > trifle else 0.0)
        if schedule.unserved[period] > self.rules.tolerance:
            cost += f", of which {money(case, schedule.unserved_cost[period])} is for unserved load"
        price = schedule.price[period] if abs(schedule.price[period]) > self.standing.price_rounding else 0.0
        as_a_rate = f" ({rate(case, price)})" if step.is_small and price else ""
        spread = ", spread over the buses as the load is," if self.standing.prices_differ(period) else ""
        return (
            f"{period_name(case, period)}: {self._load_and_losses(period)} cost {cost}. "
            f"One more {step}{spread} would cost {step.money(price)}{as_a_rate}{fixed}."
        )

    def _starts_and_stops(self, period: int) -> str:
        rules, schedule = self.rules, self.schedule
        changes = (
            ("Starting", rules.starts[period] & rules.may_stop, schedule.unit_start_cost[period].sum()),
            ("Stopping", rules.stops[period], schedule.unit_stop_cost[period].sum()),
        )
        return " ".join(
            f"{change}{f', for {money(self.case, cost)}' if cost else ''}: {self.standing.names(units)}."
            for change, units, cost in changes
            if units.any()
        )

    def _who_runs(self, period: int) -> str:
        names: dict[Reason, list[str]] = {reason: [] for reason in Reason}
        for unit in np.flatnonzero(self.rules.may_stop & self.rules.online[period]).tolist():
            names[self._reasons.verdict(period, unit).reason].append(self.case.units[unit].name)
        return " ".join(f"{reason.value}: {listed(units, most=3)}." for reason, units in names.items() if units)
