"""Why a period cannot be met, in plain words: how many MW, the cause, and the units involved."""

from collections.abc import Sequence

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.findings import Place
from dispatchdesk.case.wording import amount, listed, period_name, period_noun
from dispatchdesk.results import Cause, Diagnosis
from dispatchdesk.verify.explain.unit_causes import stuck_unit, trapped_unit
from dispatchdesk.verify.reach import Trap
from dispatchdesk.verify.rules import Rules

MOST_CAUSES = 30
_MOST_PLACES = 4


def diagnose(rules: Rules, closest: Array, traps: Sequence[Trap] = ()) -> Diagnosis:
    """`closest` has the least imbalance, or ends in the dead end of an hour-by-hour method."""
    rules, solved = rules.sized_for(closest), ~np.isnan(closest[:, 0])
    shortfall = np.where(solved, rules.shortfall(closest), 0)
    reserve_gap = np.where(solved, np.maximum(rules.reserve - rules.reserve_held(closest), 0), 0)
    imbalance = np.where(shortfall < -rules.tolerance, shortfall, shortfall + reserve_gap)
    imbalance[np.abs(imbalance) <= rules.tolerance] = 0

    before = rules.before(closest)
    change = closest - before
    broken = np.argwhere((change > rules.rise + rules.tolerance) | (-change > rules.fall + rules.tolerance))
    causes = [stuck_unit(rules, closest, before, period, unit) for period, unit in broken[:MOST_CAUSES].tolist()]
    causes += [trapped_unit(rules, trap) for trap in traps[:MOST_CAUSES]]
    rising, falling = change > rules.rise - rules.near, -change > rules.fall - rules.near
    for period in np.flatnonzero(imbalance)[:MOST_CAUSES].tolist():
        causes.append(_Period(rules, closest, rising, falling, period).explain(float(imbalance[period])))
    return Diagnosis(imbalance, closest, tuple(sorted(causes, key=lambda cause: cause.period)), rules.running)


class _Period:
    """Collects the sentences about one period. Limits that hold in it alone come first, then links to other periods."""

    def __init__(self, rules: Rules, closest: Array, rising: Mask, falling: Mask, period: int) -> None:
        self.rules, self.case, self.period = rules, rules.case, period
        self.rising, self.falling = rising, falling
        self.low, self.high, self.power = rules.low[period], rules.high[period], closest[period]
        self.load = float(rules.load[period])
        self.before = closest[period - 1] if period or self.case.cyclic else rules.initial
        self.kinds: list[str] = []
        self.sentences: list[str] = []
        self.places = [Place("load", None, period)]

    def explain(self, imbalance: float) -> Cause:
        short = imbalance > 0
        explained = self._capacity() if short else self._minimum_output()
        if short:
            explained = max(explained, self._reserve())
        self._peak_of_the_losses(short)
        if abs(imbalance) > explained + self.rules.near or not self.kinds:
            self._ramps(short)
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

    def _names(self, units: Mask) -> str:
        return listed([self.case.units[index].name for index in np.flatnonzero(units)], most=10)

    def _capacity(self) -> float:
        capacity, lost = float(self.high.sum()), float(self.rules.losses(self.high))
        gap = self.load + lost - capacity
        # Far out, the formula loses more than a unit gives. No schedule goes there, so that is no cause.
        is_past_the_peak = (self.rules.losses.delivered(self.high) < 0).any() and self.load <= capacity
        if gap <= self.rules.tolerance or is_past_the_peak:
            return 0.0
        facts = f"The load is {amount(self.load)} MW, but the capacity in service is {amount(capacity)} MW"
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
        sentence = f"The load is {amount(self.load)} MW, but the minimum output of {self._names(running)} is"
        must_run = running & np.array([bool(unit.p_min_by_period) for unit in self.case.units])
        self._say("minimum output", f"{sentence} {amount(least)} MW{after}.", "p_min_by_period", must_run)
        self.places += [Place("p_min", unit) for unit in np.flatnonzero(running & ~must_run)[:_MOST_PLACES].tolist()]
        return gap

    def _reserve(self) -> float:
        rules, needed = self.rules, float(self.rules.reserve[self.period])
        held = float(np.minimum(self.high - self.power, rules.reserve_cap).sum())
        if needed <= 0 or held > needed + rules.near:
            return 0.0
        self.places.append(Place("reserve", None, self.period))
        most = float(np.minimum(self.high - self.low, rules.reserve_cap).sum())
        lost = float(rules.losses(self.power))
        spare = float(self.high.sum()) - self.load - lost
        asked = f"A reserve of {amount(needed)} MW is required"
        if needed > most + rules.tolerance:
            capped = rules.reserve_cap < self.high - self.low
            self._say("reserve", f"{asked}, but the units can hold only {amount(most)} MW.", "reserve_max", capped)
        elif needed > spare + rules.tolerance:
            demand = "the load and losses leave" if lost else "the load leaves"
            self._say("reserve", f"{asked}, but {demand} only {amount(max(spare, 0))} MW of capacity spare.")
        else:
            self._say("reserve", f"{asked}, which keeps units below their maximum.")
        return max(needed - min(most, spare), 0.0)

    def _ramps(self, short: bool) -> None:
        rules, period, noun = self.rules, self.period, period_noun(self.case).lower()
        way, back = ("up", "down") if short else ("down", "up")
        into, out_of = (self.rising, self.falling) if short else (self.falling, self.rising)
        off_limit = (self.high - self.power if short else self.power - self.low) > rules.near
        limited = into[period] & ~rules.returning[period] & (into[period] & off_limit).any()
        if limited.any():
            reach = float((rules.rise if short else rules.fall)[period, limited].sum())
            together = " together" if limited.sum() > 1 else ""
            can = f"{self._names(limited)}{together} can ramp {way} only {amount(reach)} MW"
            if period == 0 and not self.case.cyclic:
                start = amount(float(rules.initial[limited].sum()))
                self._say("initial output", f"From an initial output of {start} MW, {can}.", "p_initial", limited)
                self.kinds.append(f"ramp {way}")
            else:
                self._say(f"ramp {way}", f"{self._step_in_demand(short)}{can}.")
            self.places += [Place(f"ramp_{way}", unit) for unit in np.flatnonzero(limited)[:_MOST_PLACES].tolist()]

        returning = into[period] & off_limit & rules.returning[period]
        if short and returning.any():
            most = amount(float(self.power[returning].sum()))
            sentence = f"Just back from an outage, {self._names(returning)} can ramp up only to {most} MW."
            self._say("outage", sentence, "online", returning)

        following = (period + 1) % len(rules.load)
        ahead = out_of[following] & off_limit & ~into[period] & (following > 0 or self.case.cyclic)
        if ahead.any():
            stay = f"{self._names(ahead)} must stay {'low' if short else 'high'}"
            self._say(
                f"ramp {back}", f"{stay} to ramp {back} in time for {noun} {following + 1}.", f"ramp_{back}", ahead
            )

        at_limit = ~off_limit & ~limited & rules.online[period]
        if limited.any() and at_limit.any():
            moved = float(np.nansum((self.power - self.before)[at_limit])) * (1 if short else -1)
            limit, names = "maximum" if short else "minimum", self._names(at_limit)
            more = f"{names} can move only {amount(moved)} MW before reaching the {limit}."
            self.sentences.append(more if moved > rules.near else f"Already at the {limit}: {names}.")
        leaving = ~rules.online[period] & rules.online[period - 1] & (period > 0 or self.case.cyclic)
        if short and limited.any() and leaving.any():
            lost = amount(float(self.before[leaving].sum()))
            self.sentences.append(f"The {lost} MW from {self._names(leaving)} must be replaced too.")

    def _step_in_demand(self, short: bool) -> str:
        sign, before = 1 if short else -1, self.period - 1
        step = sign * (self.load - float(self.rules.load[before]))
        lost = sign * float(self.rules.losses(self.power) - self.rules.losses(self.before))
        too = f" and the losses by {amount(lost)} MW" if lost > self.rules.near else ""
        return f"The load {'rises' if short else 'falls'} by {amount(step)} MW{too}, but " if step > 0 else ""

    def _peak_of_the_losses(self, short: bool) -> None:
        spent = (self.rules.losses.delivered(self.power) < 1e-3) & (self.high > self.low)
        if short and spent.any() and "losses" not in self.kinds:
            self._say("losses", f"More output from {self._names(spent)} would be taken by the losses that it causes.")
            self.places.append(Place("B", 0, None, 0))

    def _zones(self) -> None:
        zoned = np.array([bool(unit.zones) for unit in self.case.units]) & self.rules.online[self.period]
        if zoned.any():
            sentence = f"The prohibited zones of {self._names(zoned)} leave no way to meet {amount(self.load)} MW."
            self._say("zones", sentence, "zones", zoned)

    def _outages(self) -> None:
        online, usual = self.rules.online[self.period], np.array([unit.p_max for unit in self.case.units])
        if not online.all():
            sentence = f"The outage of {self._names(~online)} takes {amount(usual[~online].sum())} MW out of service."
            self._say("outage", sentence, "online", ~online)
        derated = online & (self.high < usual - self.rules.near)
        if derated.any():
            missing = amount(float((usual - self.high)[derated].sum()))
            self.sentences.append(f"Lower limits take {missing} MW from {self._names(derated)}.")
            self.places += [
                Place("p_max_by_period", int(u), self.period) for u in np.flatnonzero(derated)[:_MOST_PLACES]
            ]
