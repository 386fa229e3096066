"""Why one period cannot be met, in plain words: how many MW, the cause, and the units involved."""

import numpy as np

from dispatchdesk.case.curves import Array, Mask, output_limits
from dispatchdesk.case.findings import Place
from dispatchdesk.case.wording import amount, listed, period_name
from dispatchdesk.results import Cause
from dispatchdesk.verify.explain.energy_causes import STORE
from dispatchdesk.verify.explain.locks import has_own_limit, limit_place
from dispatchdesk.verify.explain.spans import span
from dispatchdesk.verify.explain.state_causes import StateCauses
from dispatchdesk.verify.rules import Rules

_MOST_PLACES = 4


class Closest:
    """The closest dispatch, with what the causes of all its periods need. Tables are periods × units."""

    def __init__(self, rules: Rules, dispatch: Array) -> None:
        self.rules, self.dispatch, self.available = rules, dispatch, output_limits(rules.case)[1]
        change = dispatch - rules.before(dispatch)
        self.rising, self.falling = change > rules.rise - rules.near, -change > rules.fall - rules.near
        self.ceiling, self.reserve = rules.reserve_ceiling(dispatch), rules.unit_reserve(dispatch)
        self.stop_limit = rules.limit_before_a_stop()
        self.states = StateCauses(rules, dispatch) if rules.may_stop.any() else None


class PeriodCause:
    """Collects the sentences about one period. Limits that hold in it alone come first, then links to other periods."""

    def __init__(self, facts: Closest, period: int) -> None:
        rules, closest = facts.rules, facts.dispatch
        self.facts, self.rules, self.case, self.period = facts, rules, rules.case, period
        self.available, self.running = facts.available[period], rules.running[period]
        self.low, self.high, self.power = rules.low[period], rules.high[period], closest[period]
        self.load, self.store_reserve = float(rules.left_for_units[period]), float(rules.store_reserve[period].sum())
        self.before = closest[period - 1] if period or self.case.cyclic else rules.initial
        self.kinds: list[str] = []
        self.sentences: list[str] = []
        self.places = [Place("load", None, period)]

    def explain(self, imbalance: float) -> Cause:
        short = imbalance > 0
        explained = self._capacity() if short else self._minimum_output()
        if short:
            explained = max(explained, self._reserve(), self._cover())
            explained += self._reserve_out_of_reach() if "reserve" in self.kinds else 0
        self._peak_of_the_losses(short)
        if abs(imbalance) > explained + self.rules.near or not self.kinds:
            self._ramps(short)
        self._states(short)
        self._stores(short)
        if not self.kinds:
            self._zones()
        if short:
            self._outages()
        gap = f"is {amount(imbalance)} MW short" if short else f"has a surplus of {amount(-imbalance)} MW"
        message = " ".join([f"{period_name(self.case, self.period)} {gap}.", *self.sentences])
        return Cause(self.period, tuple(dict.fromkeys(self.kinds)), message, tuple(dict.fromkeys(self.places)))

    def _say(self, kind: str, sentence: str, key: str = "", units: Mask | None = None) -> None:
        self.kinds.append(kind)
        self.sentences.append(sentence)
        if units is not None:
            period = self.period if key == "online" or key.endswith("by_period") else None
            self.places += [Place(key, unit, period) for unit in np.flatnonzero(units)[:_MOST_PLACES].tolist()]

    def _states(self, short: bool) -> None:
        for lock in self.facts.states.at(self.period, short=short) if self.facts.states else ():
            self.kinds += [lock.kind] if lock.kind else []
            self.sentences.append(lock.words)
            self.places += lock.places

    def _stores(self, short: bool) -> None:
        """Those that their power limits hold. One that lacks energy, or room for it, is a cause of its own."""
        rules, key = self.rules, "discharge_max" if short else "charge_max"
        limit, output = getattr(rules.stores, key), rules.beside.storage_output[self.period] * (1 if short else -1)
        if at_limit := np.flatnonzero((limit > 0) & (output > limit - rules.near)).tolist():
            names, verb = listed([self.case.storage[index].name for index in at_limit]), "give" if short else "take"
            self._say(STORE, f"{names} can {verb} only {amount(limit[at_limit].sum())} MW.")
            self.places += [Place(key, store=index) for index in at_limit[:_MOST_PLACES]]

    def _load_in_words(self) -> str:
        beside, near = self.rules.beside, self.rules.near
        stored, unserved = abs(beside.storage_output[self.period].sum()), beside.unserved[self.period]
        others = [words for words, size in (("the stores", stored), ("what goes unserved", unserved)) if size > near]
        after = f", or {amount(self.load)} MW after {listed(others)}" if others else ""
        return f"The load is {amount(self.rules.load[self.period])} MW{after}"

    def _say_limit(self, change: str, sentence: str, units: Mask) -> None:
        indices = np.flatnonzero(units).tolist()
        if not all(has_own_limit(self.case, change, unit) for unit in indices):
            sentence += f" Where no {change} limit is given, it follows the ramp."
        self._say(f"{change} limit", sentence)
        self.places += [limit_place(self.case, change, unit) for unit in indices[:_MOST_PLACES]]

    def _names(self, units: Mask) -> str:
        return listed([self.case.units[index].name for index in np.flatnonzero(units)], most=10)

    def _capacity(self) -> float:
        capacity, lost = float(self.high.sum()), float(self.rules.losses(self.high))
        gap = self.load + lost - capacity
        # Far out, the formula loses more than a unit gives. No schedule goes there, so that is no cause.
        is_past_the_peak = (self.rules.losses.delivered(self.high) < 0).any() and self.load <= capacity
        if gap <= self.rules.tolerance or is_past_the_peak:
            return 0.0
        which = "of the running units" if (self.available > self.high).any() else "in service"
        facts = f"{self._load_in_words()}, but the capacity {which} is {amount(capacity)} MW"
        if self.load > capacity + self.rules.tolerance:
            taken = float(self.rules.losses(self.power))
            self._say("capacity", facts + (f", and losses take {amount(taken)} MW of that." if taken else "."))
        else:
            self._say("losses", f"{facts}, of which only {amount(capacity - lost)} MW arrive after losses.")
            self.places.append(Place("B", 0, None, 0))
        return gap

    def _minimum_output(self) -> float:
        least, lost = float(self.low.sum()), float(self.rules.losses(self.low))
        gap = least - lost - self.load
        if gap <= self.rules.tolerance:
            return 0.0
        running = self.low > 0
        after = f", or {amount(least - lost)} MW after losses" if lost else ""
        sentence = f"{self._load_in_words()}, but the minimum output of {self._names(running)} is"
        must_run = running & np.array([bool(unit.p_min_by_period) for unit in self.case.units])
        self._say("minimum output", f"{sentence} {amount(least)} MW{after}.", "p_min_by_period", must_run)
        self.places += [Place("p_min", unit) for unit in np.flatnonzero(running & ~must_run)[:_MOST_PLACES].tolist()]
        return gap

    def _reserve(self) -> float:
        rules, needed = self.rules, float(self.rules.reserve[self.period]) - self.store_reserve
        held, ceiling = float(self.facts.reserve[self.period].sum()), self.facts.ceiling[self.period]
        if needed <= 0 or held > needed + rules.near:
            return 0.0
        self.places.append(Place("reserve", None, self.period))
        most = float(np.minimum(self.high - self.low, rules.reserve_cap).sum())
        lost = float(rules.losses(self.power))
        spare = float(self.high.sum()) - self.load - lost
        asked = f"A reserve of {amount(needed)} MW is required"
        if self.store_reserve > rules.near:
            asked += f" beyond the {amount(self.store_reserve)} MW that the stores hold"
        if needed > most + rules.tolerance:
            capped = rules.reserve_cap < self.high - self.low
            self._say("reserve", f"{asked}, but the units can hold only {amount(most)} MW.", "reserve_max", capped)
        elif needed > spare + rules.tolerance:
            demand = "the load and losses leave" if lost else "the load leaves"
            left = f"only {amount(spare)} MW of" if spare > rules.near else "no"
            self._say("reserve", f"{asked}, but {demand} {left} capacity spare.")
        elif (ceiling < self.high - rules.near).any() and held < needed - rules.tolerance:
            self._say("reserve", f"{asked}, but the units hold only {amount(held)} MW.")
        else:
            self._say("reserve", f"{asked}, which keeps units below their maximum.")
        return max(needed - min(most, spare), 0.0)

    def _reserve_out_of_reach(self) -> float:
        """What the ramps, and the limits of starts and stops, take from the reserve."""
        rules, period, ceiling = self.rules, self.period, self.facts.ceiling[self.period]
        taken = np.minimum(self.high - self.power, rules.reserve_cap) - self.facts.reserve[period]
        limited = taken > rules.near
        stopping = limited & (self.facts.stop_limit[period] <= ceiling)
        starting = limited & ~stopping & rules.starts[period] & rules.may_stop
        ramping = limited & ~stopping & ~starting

        def reach(units: Mask) -> str:
            return f"{self._names(units)} can reach only {amount(ceiling[units].sum())} MW of output and reserve"

        if ramping.any():
            self._say("ramp up", f"Reserve must lie within the ramps, and {reach(ramping)}.", "ramp_up", ramping)
        if starting.any():
            self._say_limit("start", f"Just started, {reach(starting)}.", starting)
        if stopping.any():
            self._say_limit("stop", f"About to stop, {reach(stopping)}.", stopping)
        if limited.any():
            self.places.append(Place("reserve_within_ramps"))
        return float(taken.sum())

    def _cover(self) -> float:
        rules, reserve = self.rules, self.facts.reserve[self.period]
        if self.case.reserve_covers_largest and not self.running.any():
            self._say("reserve", "The reserve must cover the trip of any unit, so none can run alone.")
        total = reserve.sum() + self.store_reserve
        uncovered = np.where(self.high > 0, self.power + reserve - total, -np.inf)
        if not self.case.reserve_covers_largest or uncovered.max() < -rules.near:
            return 0.0
        worst = int(np.where(uncovered > uncovered.max() - rules.near, self.power, -np.inf).argmax())
        name, held = self.case.units[worst].name, amount(total - reserve[worst])
        if uncovered[worst] > rules.tolerance:
            facts = f"{name} gives {amount(self.power[worst])} MW, and the others hold only {held} MW"
        else:
            facts = f"{name} can give no more than the {held} MW that the others hold"
        capped = self.running & (rules.reserve_cap < self.high - self.power)
        self._say("reserve", f"The reserve must cover the trip of any unit, but {facts}.", "reserve_max", capped)
        self.places.append(Place("reserve_covers_largest"))
        return max(float(uncovered[worst]), 0.0)

    def _ramps(self, short: bool) -> None:
        rules, period = self.rules, self.period
        way, back = ("up", "down") if short else ("down", "up")
        rising, falling = self.facts.rising, self.facts.falling
        into, out_of = (rising, falling) if short else (falling, rising)
        off_limit = (self.high - self.power if short else self.power - self.low) > rules.near
        goes_on = self.running & rules.was_running[period]
        limited = into[period] & goes_on & (into[period] & off_limit).any()
        if limited.any():
            reach = float((rules.rise if short else rules.fall)[period, limited].sum())
            together = " together" if limited.sum() > 1 else ""
            can = f"{self._names(limited)}{together} can ramp {way} only {amount(reach)} MW"
            if period == 0 and not self.case.cyclic:
                start = amount(float(rules.initial[limited].sum()))
                self._say("initial output", f"From an initial output of {start} MW, {can}.", "p_initial", limited)
                self.kinds.append(f"ramp {way}")
            else:
                self._say(f"ramp {way}", f"{self._step_in_demand(short, reach)}{can}.")
            self.places += [Place(f"ramp_{way}", unit) for unit in np.flatnonzero(limited)[:_MOST_PLACES].tolist()]

        returning = into[period] & off_limit & rules.returning[period]
        if short and returning.any():
            most = amount(float(self.power[returning].sum()))
            sentence = f"Just back from an outage, {self._names(returning)} can ramp up only to {most} MW."
            self._say("outage", sentence, "online", returning)

        if short:
            self._start_and_stop_limits(off_limit)
        else:
            self._reserve_ahead(off_limit & ~into[period])

        following = (period + 1) % len(rules.load)
        ahead = out_of[following] & off_limit & ~into[period] & (following > 0 or self.case.cyclic)
        ahead &= rules.running[following]
        if ahead.any():
            stay = f"{self._names(ahead)} must stay {'low' if short else 'high'}"
            reason = f"{stay} to ramp {back} in time for {span(rules.case, following)}."
            self._say(f"ramp {back}", reason, f"ramp_{back}", ahead)

        at_limit = ~off_limit & ~limited & self.running
        if limited.any() and at_limit.any():
            moved = float(np.nansum((self.power - self.before)[at_limit])) * (1 if short else -1)
            limit, names = "maximum" if short else "minimum", self._names(at_limit)
            more = f"{names} can move only {amount(moved)} MW before reaching the {limit}."
            self.sentences.append(more if moved > rules.near else f"Already at the {limit}: {names}.")
        leaving = ~self.running & (self.before > rules.near) & (period > 0 or self.case.cyclic)
        if short and limited.any() and leaving.any():
            lost = amount(float(self.before[leaving].sum()))
            self.sentences.append(f"The {lost} MW from {self._names(leaving)} must be replaced too.")

    def _start_and_stop_limits(self, below_maximum: Mask) -> None:
        rules, period = self.rules, self.period
        starting = below_maximum & self.facts.rising[period] & rules.starts[period] & rules.may_stop
        stopping = below_maximum & (self.power > self.facts.stop_limit[period] - rules.near)
        for change, when, units in (("start", "Just started", starting), ("stop", "About to stop", stopping)):
            if units.any() and f"{change} limit" not in self.kinds:
                most = f"{self._names(units)} can give only {amount(self.power[units].sum())} MW"
                self._say_limit(change, f"{when}, {most}, by the {change} limit.", units)

    def _reserve_ahead(self, could_come_down: Mask) -> None:
        rules, facts, following = self.rules, self.facts, (self.period + 1) % len(self.rules.load)
        if not self.case.reserve_within_ramps or not (following or self.case.cyclic):
            return
        reserve = facts.reserve[following]
        trip = (facts.dispatch[following] + reserve).max() if self.case.reserve_covers_largest else 0.0
        needed = max(rules.reserve[following], trip) - rules.store_reserve[following].sum()
        by_its_ramp = self.power + rules.rise[following] < facts.dispatch[following] + reserve + rules.near
        if needed > 0 and reserve.sum() < needed + rules.near and (units := could_come_down & by_its_ramp).any():
            sentence = f"{self._names(units)} must stay high to reach the reserve of {span(self.case, following)}."
            self._say("reserve", sentence, "ramp_up", units)
            self.places.append(Place("reserve_within_ramps"))

    def _step_in_demand(self, short: bool, reach: float) -> str:
        sign, before = 1 if short else -1, self.period - 1
        step = sign * (self.load - float(self.rules.left_for_units[before]))
        lost = sign * float(self.rules.losses(self.power) - self.rules.losses(self.before))
        too = f" and the losses by {amount(lost)} MW" if lost > self.rules.near else ""
        is_the_cause = step > 0 and step + max(lost, 0) > reach
        load = "The load on the units" if self.rules.beside.total[[before, self.period]].any() else "The load"
        return f"{load} {'rises' if short else 'falls'} by {amount(step)} MW{too}, but " if is_the_cause else ""

    def _peak_of_the_losses(self, short: bool) -> None:
        spent = (self.rules.losses.delivered(self.power) < 1e-3) & (self.high > self.low)
        if short and spent.any() and "losses" not in self.kinds:
            self._say("losses", f"More output from {self._names(spent)} would be taken by the losses that it causes.")
            self.places.append(Place("B", 0, None, 0))

    def _zones(self) -> None:
        zoned = np.array([bool(unit.zones) for unit in self.case.units]) & self.running
        if zoned.any():
            sentence = f"The prohibited zones of {self._names(zoned)} leave no way to meet {amount(self.load)} MW."
            self._say("zones", sentence, "zones", zoned)

    def _outages(self) -> None:
        online, usual = self.rules.online[self.period], np.array([unit.p_max for unit in self.case.units])
        if not online.all():
            sentence = f"The outage of {self._names(~online)} takes {amount(usual[~online].sum())} MW out of service."
            self._say("outage", sentence, "online", ~online)
        derated = online & (self.available < usual - self.rules.near)
        if derated.any():
            missing = amount(float((usual - self.available)[derated].sum()))
            self.sentences.append(f"Lower limits take {missing} MW from {self._names(derated)}.")
            self.places += [
                Place("p_max_by_period", int(u), self.period) for u in np.flatnonzero(derated)[:_MOST_PLACES]
            ]
