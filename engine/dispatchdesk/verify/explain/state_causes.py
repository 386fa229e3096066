"""In a period that cannot be met: why the units that are off do not start, or those that run do not stop."""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.findings import Place
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.verify.explain.combinations import gap_around_the_load
from dispatchdesk.verify.explain.locks import Lock, Locks, limit_place
from dispatchdesk.verify.explain.spans import span
from dispatchdesk.verify.rules import Rules

_MOST_IN_FULL = 3


class StateCauses:
    """For the closest dispatch, and the units that run in it."""

    def __init__(self, rules: Rules, closest: Array) -> None:
        self._rules, self._case, self._locks = rules, rules.case, Locks(rules, closest)
        self._timing = self._locks.timing

    def at(self, period: int, *, short: bool) -> Iterator[Lock]:
        """Here the words of each are whole sentences. The largest units come first."""
        rules, timing = self._rules, self._timing
        size = timing.high[period] if short else timing.low[period]
        could_help = rules.may_stop & rules.online[period] & (rules.running[period] != short) & (size > 0)
        by_kind: dict[str, list[tuple[str, Lock]]] = {}
        unlocked = []
        for unit in sorted(np.flatnonzero(could_help).tolist(), key=lambda unit: -size[unit]):
            ahead = self._off_for_later if short else self._on_for_later
            if lock := self._locks.at(period, unit) or ahead(period, unit):
                by_kind.setdefault(lock.kind, []).append((self._case.units[unit].name, lock))
            else:
                unlocked.append(unit)
        for kind, locked in by_kind.items():
            yield from (Lock(kind, f"{name} {lock.words}.", lock.places) for name, lock in locked[:_MOST_IN_FULL])
            if others := [name for name, _ in locked[_MOST_IN_FULL:]]:
                yield Lock(kind, f"The same rule holds for {listed(others)}.", ())
        if unlocked:
            names, verb = [self._case.units[unit].name for unit in unlocked], "is" if len(unlocked) == 1 else "are"
            sentence = f"{listed(names)} {verb} {'off' if short else 'on'} in the closest plan found."
            yield Lock("", sentence, tuple(Place("commitment", unit) for unit in unlocked[:_MOST_IN_FULL]))
        yield from self._combinations(period)

    def _off_for_later(self, period: int, unit: int) -> Lock | None:
        """What running here would run into."""
        rules, timing, rest = self._rules, self._timing, self._locks.stretch(period, unit)
        if obstacle := self._obstacle(period, unit):
            return Lock("minimum output", f"is off in {span(self._case, period)}, {obstacle}", (Place("p_min", unit),))
        least = 0 if rules.was_running[period, unit] else timing.min_up[unit]
        for later in range(period + 1, min(period + least, len(rules.load))):
            if not rules.online[later, unit]:
                break
            if obstacle := self._obstacle(later, unit):
                rule = f"its least time up of {amount(self._locks.commitment(unit).min_up or 0)} h"
                words = f"is off: once started, {rule} would keep it on in {span(self._case, later)}, {obstacle}"
                return Lock("least time up", words, (Place("commitment.min_up", unit),))
        return self._must_be_off_ahead(period, unit, rest.end)

    def _must_be_off_ahead(self, period: int, unit: int, next_start: int) -> Lock | None:
        """It cannot run here, stop for what is in its way, and still be back for its next run."""
        timing = self._timing
        if next_start == len(self._rules.load) or not 0 < next_start - period - 1 < timing.min_down[unit]:
            return None
        for later in range(period + 1, next_start):
            if obstacle := self._obstacle(later, unit):
                rule = f"its least time down of {amount(self._locks.commitment(unit).min_down or 0)} h"
                words = (
                    f"is off: it cannot run in {span(self._case, later)}, {obstacle}, and must have had {rule} "
                    f"when it starts in {span(self._case, next_start)}"
                )
                return Lock("least time down", words, (Place("commitment.min_down", unit),))
        return None

    def _obstacle(self, period: int, unit: int) -> str | None:
        rules, timing = self._rules, self._timing
        if not timing.may_run[period, unit]:
            return (
                "where it is set to be off (must_stop)" if rules.online[period, unit] else "where it is out of service"
            )
        low = rules.low[period].copy()
        low[unit] = timing.low[period, unit]
        room = rules.load[period] - np.minimum(rules.beside.storage_output[period], 0).sum()
        if not rules.running[period, unit] and low.sum() - rules.losses(low) > room + rules.tolerance:
            return f"where the load leaves no room for its minimum of {amount(low[unit])} MW"
        return None

    def _on_for_later(self, period: int, unit: int) -> Lock | None:
        """What being off here would run into."""
        rules, timing, run = self._rules, self._timing, self._locks.stretch(period, unit)
        if rules.was_running[period, unit]:
            for later in range(period + 1, min(period + timing.min_down[unit], run.end)):
                if need := self._need(later, unit):
                    rule = f"its least time down of {amount(self._locks.commitment(unit).min_down or 0)} h"
                    words = f"stays on: once stopped, {rule} would keep it off in {span(self._case, later)}, {need}"
                    return Lock("least time down", words, (Place("commitment.min_down", unit),))
        if (following := period + 1) < run.end:
            limit, others = (
                timing.start_limit[following, unit],
                rules.high[following].sum() - rules.high[following, unit],
            )
            if limit < timing.high[following, unit] and others + limit < self._demand(following) - rules.tolerance:
                words = f"is on: its start limit of {amount(limit)} MW would leave {span(self._case, following)} short"
                return Lock("start limit", words, (limit_place(self._case, "start", unit),))
        return None

    def _demand(self, period: int) -> float:
        rules = self._rules
        return float(rules.left_for_units[period] + max(rules.reserve[period] - rules.store_reserve[period].sum(), 0))

    def _need(self, period: int, unit: int) -> str | None:
        rules = self._rules
        if self._timing.must_run[period, unit]:
            return "where it is set to run (must_run)"
        others = rules.high[period].copy()
        others[unit] = 0
        if others.sum() < self._demand(period) - rules.tolerance:
            what = "the load" if others.sum() < rules.left_for_units[period] else "the load and the reserve"
            return f"where the other running units cannot give {what}"
        return None

    def _combinations(self, period: int) -> Iterator[Lock]:
        timing = self._timing
        optional = timing.may_run[period] & ~timing.must_run[period]
        low, high = (limit[period] * timing.may_run[period] for limit in (timing.low, timing.high))
        if gap := gap_around_the_load(self._rules, period, low, high, optional):
            units = np.flatnonzero(optional & (low > 0))[:_MOST_IN_FULL].tolist()
            yield Lock("combinations", gap, tuple(Place("p_min", unit) for unit in units))
