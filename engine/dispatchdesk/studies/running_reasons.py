"""Why a unit is on or off in a period. Each reason is checked from the schedule's numbers before it is given."""

import numpy as np

from dispatchdesk.case.wording import amount, money, period_noun
from dispatchdesk.studies.congestion_words import line_names
from dispatchdesk.studies.earnings import Earnings
from dispatchdesk.studies.running_needs import Needs
from dispatchdesk.studies.running_verdicts import Reason, Verdict
from dispatchdesk.studies.standing import Standing, agreeing
from dispatchdesk.verify.explain.locks import Lock, Locks, Stretch
from dispatchdesk.verify.explain.spans import span

_LOCKED = {
    "must run": Reason.FORCED_ON,
    "must stop": Reason.FORCED_OFF,
    "least time up": Reason.TIME_UP,
    "least time down": Reason.TIME_DOWN,
    "stop limit": Reason.RAMPING,
    "start limit": Reason.CANNOT_START,
}


class RunningReasons:
    def __init__(self, standing: Standing) -> None:
        rules, schedule, self._charges = standing.rules, standing.schedule, standing.charges
        self._rules, self._case, self._power = rules, rules.case, schedule.dispatch
        self._locks, self._start_costs = Locks(rules, schedule.dispatch), schedule.unit_start_cost
        self._timing, self._earnings = self._locks.timing, Earnings(standing, self._locks.timing)
        self._congestion, self._parts = standing.congestion, standing.unit_parts
        self._needs = Needs(standing, self._timing)
        self._noun = period_noun(rules.case).lower()
        # Prices are exact only to so many digits, so a unit that sets the price may seem to lose a trifle.
        self._trifle = 1e-6 * (np.abs(schedule.unit_cost) + np.abs(self._earnings.for_budgets)) + 1e-9

    def sentences(self, period: int, unit: int) -> str:
        text = f"{self._case.units[unit].name} {self.verdict(period, unit).words}."
        return f"{text} {self._run_account(period, unit)}" if self._rules.running[period, unit] else text

    def verdict(self, period: int, unit: int) -> Verdict:
        if not self._rules.online[period, unit]:
            return Verdict(Reason.OUT, "is out of service")
        if not self._rules.may_stop[unit]:
            return Verdict(Reason.ALWAYS, "is on because it may not stop: it runs whenever it is in service")
        lock = self._locks.at(period, unit)
        if self._rules.running[period, unit]:
            return self._why_on(period, unit, lock)
        return self._why_off(period, unit, lock)

    def _money(self, value: float) -> str:
        return money(self._case, float(value))

    def _these_prices(self, first: int, end: int, unit: int) -> str:
        budgets = self._charges.over(slice(first, end), unit) & (self._charges.prices != 0)
        is_local = self._parts[first:end, unit].any()
        prices = f"the prices of bus {self._case.units[unit].bus}" if is_local else "these prices"
        return f"{prices}, with {self._charges.names(budgets)} counted," if budgets.any() else prices

    def _kept_down(self, period: int, unit: int) -> str:
        """A further sentence, where full lines lower the price at the unit's bus."""
        if self._congestion is None or self._parts[period, unit] >= 0:
            return ""
        lines = self._congestion.lines_behind(period, int(self._congestion.source_buses[unit]))
        return f". Congestion on {line_names(self._congestion, lines)} lowers the price there" if lines else ""

    def _run_profit(self, run: Stretch, unit: int) -> float:
        profit = self._earnings.of_run(run, unit)
        return profit if abs(profit) > self._trifle[run.first : run.end, unit].sum() else 0.0

    def _run_account(self, period: int, unit: int) -> str:
        run = self._locks.stretch(period, unit)
        profit, over = self._run_profit(run, unit), f"over its run ({span(self._case, run.first, run.end - 1)})"
        prices = self._these_prices(run.first, run.end, unit)
        if profit < 0:
            return f"At {prices} it runs at a loss of {self._money(-profit)} {over}."
        if profit > 0:
            return f"At {prices} it earns {self._money(profit)} more than it costs {over}."
        return f"At {prices} it just covers its costs {over}."

    def _why_on(self, period: int, unit: int, lock: Lock | None) -> Verdict:
        run, made = self._locks.stretch(period, unit), self._earnings.made[period, unit]
        pays_now = made >= -self._trifle[period, unit]
        if lock and lock.kind == "must run":
            return _from_lock(lock, "on")
        if pays_now and self._run_profit(run, unit) >= 0:
            return self._credited(period, unit, run) or Verdict(Reason.EARNS, "is on because it earns its keep")
        if needed := self._needs.of_the_system(period, unit):
            return needed
        # A unit that waits for better prices may be above its stop limit too, but that is not why it runs.
        waiting = None if pays_now else self._waiting(period, unit, run)
        if lock and not (waiting and lock.kind == "stop limit"):
            return _from_lock(lock, "on")
        if waiting:
            return waiting
        if helping := self._needs.of_a_budget(period, unit) or self._needs.of_the_stores(period, unit):
            return helping
        if pays_now:
            return Verdict(
                Reason.COVERS, f"is on because, once started, it covers its running cost in this {self._noun}"
            )
        words = "is on though no one rule needs it here; the prices do not show what it would cost to replace it"
        return Verdict(Reason.AT_A_LOSS, words)

    def _credited(self, period: int, unit: int, run: Stretch) -> Verdict | None:
        """For a unit that earns its keep: whether that is only so because a least amount must be used."""
        budgets = self._charges.over(period, unit) & (self._charges.prices < 0)
        credit = -self._earnings.for_budgets[:, unit]
        loses_now = self._earnings.made[period, unit] - credit[period] < -self._trifle[period, unit]
        if not budgets.any() or not (loses_now or self._run_profit(run, unit) < credit[run.first : run.end].sum()):
            return None
        words = f"is on to use the least amount of {self._charges.names(budgets)}; the price alone would not pay for it"
        return Verdict(Reason.LEAST_AMOUNT, words)

    def _waiting(self, period: int, unit: int, run: Stretch) -> Verdict | None:
        """For a unit that loses money here: why it does not sit out the lean periods around this one."""
        rules, timing, made = self._rules, self._timing, self._earnings.made[:, unit]

        def is_lean(other: int) -> bool:
            is_free = not timing.must_run[other, unit] and made[other] < -self._trifle[other, unit]
            return bool(is_free and not self._needs.of_the_system(other, unit))

        first = next((t + 1 for t in range(period - 1, run.first - 1, -1) if not is_lean(t)), run.first)
        end = next((t for t in range(period + 1, run.end) if not is_lean(t)), run.end)
        lost, stop_cost = -made[first:end].sum(), timing.stop_cost[unit]
        losing = f"the {self._money(lost)} that it loses in {span(self._case, first, end - 1)}"
        if end == run.end:
            if stop_cost >= lost and not rules.stops[end : end + 1, unit].any():
                words = f"is on because a stop would cost {self._money(stop_cost)}, no less than {losing}"
                return Verdict(Reason.STOP_COST, words)
            return None
        if first > run.first or run.is_inherited:
            if end - first < timing.min_down[unit]:
                rule = f"its least time down of {amount(self._locks.commitment(unit).min_down or 0)} h"
                words = f"is on because, once stopped, {rule} would keep it from running in {span(self._case, end)}"
                return Verdict(Reason.BRIDGING, words)
            hours_off = np.array([(end - first) * self._case.period_hours])
            if (cycle := stop_cost + timing.start_cost(hours_off, slice(unit, unit + 1))[0]) >= lost:
                words = f"is on because stopping and starting again would cost {self._money(cycle)}, against {losing}"
                return Verdict(Reason.BRIDGING, words)
        climb = timing.start_limit[period + 1, unit] + np.r_[0, np.full(end - period - 1, timing.up[unit])].sum()
        if self._power[end, unit] > climb + rules.near:
            goal = f"{amount(self._power[end, unit])} MW by {span(self._case, end)}"
            return Verdict(Reason.RAMPING, f"is on because, after a later start, it could not ramp up to {goal}")
        return None

    def _why_off(self, period: int, unit: int, lock: Lock | None) -> Verdict:
        rest, best = self._locks.stretch(period, unit), self._earnings.at_best[period, unit]
        if lock and (lock.kind != "least time down" or rest.is_inherited or best > 0):
            return _from_lock(lock, "off")
        if saving := self._saving_a_budget(period, unit):
            return saving
        if best <= 0:
            outcome = f"lose {self._money(-best)}" if best < -1e-9 else "earn nothing"
            prices = self._these_prices(period, period + 1, unit).rstrip(",")
            words = f"it would not earn its running cost at {prices}: at best it would {outcome} in this {self._noun}"
            return Verdict(Reason.RUNNING_COST, f"is off because {words}{self._kept_down(period, unit)}")
        if verdict := self._unpaid_start(period, unit, rest) or self._needs.no_room(period, unit):
            return verdict
        prices = "the prices of its bus" if self._parts[period, unit] else "these prices"
        words = (
            f"is off though it could earn up to {self._money(best)} in this {self._noun} at {prices}. "
            "They hold only with the starts and stops as they are, so they do not show that running it would save"
        )
        return Verdict(Reason.NOT_NEEDED, words)

    def _saving_a_budget(self, period: int, unit: int) -> Verdict | None:
        """For a unit that would earn its running cost, but for what its budgets are worth elsewhere."""
        budgets = self._charges.over(period, unit) & (self._charges.prices > 0)
        if not budgets.any():
            return None
        plain = self._earnings.at_best_without_budgets[period, unit]
        if plain <= 0 or self._earnings.at_best[period, unit] > 1e-6 * plain:
            return None
        spent = f"{self._charges.names(budgets)} {agreeing(budgets, 'is', 'are')} spent in full"
        return Verdict(Reason.BUDGET, f"is off because {spent}, and would save no more here than elsewhere")

    def _unpaid_start(self, period: int, unit: int, rest: Stretch) -> Verdict | None:
        """None if some run through the period might pay: a new one, or a longer one of those next to it."""
        rules, timing, best = self._rules, self._timing, self._earnings.at_best[:, unit]
        barred = rest.first + np.flatnonzero(~timing.may_run[rest.first : rest.end, unit])
        first = int(barred[barred < period].max(initial=rest.first - 1)) + 1
        end = int(barred[barred > period].min(initial=rest.end))
        follows_a_run = first == rest.first and rules.stops[first, unit]
        precedes_a_run = end == rest.end < len(best)
        if follows_a_run:
            staying = np.cumsum(best[first:end])
            saved = timing.stop_cost[unit] + self._start_saved(end, unit) * precedes_a_run
            if max(staying[period - first :].max(), staying[-1] + saved) > 0:
                return None
        earliest = timing.first_change[unit] if rest.is_inherited else rest.first + timing.min_down[unit]
        starts = range(max(first, int(earliest)), period + 1)
        if not starts:
            return None
        earned, cost = self._earnings.best_new_run(period, unit, starts, end)
        if earned > cost or (precedes_a_run and self._earlier_start_might_pay(unit, starts, end)):
            return None
        facts = f"its best run would earn at most {self._money(earned)}, and the start costs {self._money(cost)}"
        if earned <= 0:
            facts = f"no run through this {self._noun} that keeps its start limit and least time up would earn anything"
        prices = self._these_prices(starts[0], end, unit)
        words = f"is off because it would not earn its start: at {prices} {facts}"
        return Verdict(Reason.START_COST, words + self._kept_down(period, unit))

    def _start_saved(self, period: int, unit: int) -> float:
        return float(self._start_costs[period : period + 1, unit].sum())

    def _earlier_start_might_pay(self, unit: int, starts: range, end: int) -> bool:
        """The run that starts at `end` pays for a start anyway, and an earlier one may be warmer."""
        earnings = self._earnings
        until_end = np.cumsum(earnings.at_best[starts[0] : end, unit][::-1])[::-1][: len(starts)]
        warmest = self._timing.start_cost(np.zeros(1), slice(unit, unit + 1))[0]
        return bool(until_end.max() + self._start_saved(end, unit) - warmest > 0)


def _from_lock(lock: Lock, state: str) -> Verdict:
    return Verdict(_LOCKED[lock.kind], f"is {state} because it {lock.words}")
