"""Which of a unit's own rules clash, in plain words."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Commitment
from dispatchdesk.case.wording import amount, listed, period_name, period_noun
from dispatchdesk.results import Cause, Diagnosis
from dispatchdesk.verify.explain.diagnosis import MOST_CAUSES
from dispatchdesk.verify.explain.locks import limit_place, switch_place
from dispatchdesk.verify.explain.spans import span, spans
from dispatchdesk.verify.explain.unit_causes import range_in_words
from dispatchdesk.verify.own_rules import Clash, clashes
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.timing import Timing

Fact = tuple[str, str, Place]
"""A kind, a sentence and its cell."""


def diagnose_own_rules(rules: Rules) -> Diagnosis | None:
    """None if each unit has a plan of its own. Otherwise no dispatch comes close, whatever its imbalance."""
    timing = Timing(rules)
    causes = [_Facts(rules, timing, clash).cause() for clash in islice(clashes(rules, timing), MOST_CAUSES)]
    if not causes:
        return None
    in_order = tuple(sorted(causes, key=lambda cause: cause.period))
    return Diagnosis(np.zeros_like(rules.load), np.full_like(rules.low, np.nan), in_order)


class _Facts:
    def __init__(self, rules: Rules, timing: Timing, clash: Clash) -> None:
        self._case, self._timing, self._index = rules.case, timing, clash.unit
        self._period, self._rules, self._unit = clash.period, clash.rules, rules.case.units[clash.unit]
        self._commitment = self._unit.commitment or Commitment()

    def cause(self) -> Cause:
        parts = (self._switches(), self._least_times(), self._outputs(), self._moves(), self._outage())
        kinds, sentences, places = zip(*(fact for part in parts for fact in part), strict=True)
        lead = (
            f"{period_name(self._case, self._period)}: {self._unit.name} cannot keep its own rules, whatever the load."
        )
        return Cause(
            self._period, tuple(dict.fromkeys(kinds)), " ".join([lead, *sentences]), tuple(dict.fromkeys(places))
        )

    def _switches(self) -> Iterator[Fact]:
        timing, index = self._timing, self._index
        switches = {"must_run": ("run", timing.must_run), "must_stop": ("be off", timing.online & ~timing.may_run)}
        for key, (verb, table) in switches.items():
            if (first := self._rules.get(key)) is not None:
                periods = first + np.flatnonzero(table[first : self._period + 1, index])
                sentence = f"It is set to {verb} in {spans(self._case, periods.tolist())} ({key})."
                yield key.replace("_", " "), sentence, switch_place(self._case, key, first, index)

    def _least_times(self) -> Iterator[Fact]:
        timing, index = self._timing, self._index
        for way, state, is_in_it in (("up", "running", timing.was_on), ("down", "off", ~timing.was_on)):
            if (key := f"min_{way}") not in self._rules:
                continue
            kind, hours = f"least time {way}", amount(getattr(self._commitment, key))
            yield kind, f"Its {kind} is {hours} h.", Place(f"commitment.{key}", index)
            if is_in_it[index] and timing.first_change[index] > 0:
                past = f"It had been {state} for {amount(timing.hours_before[index])} h before {span(self._case, 0)}."
                yield kind, past, Place("commitment.initial_hours", index)

    def _outputs(self) -> Iterator[Fact]:
        unit, index = self._unit, self._index
        if "p_initial" in self._rules:
            yield (
                "initial output",
                f"Its initial output is {amount(unit.p_initial or 0)} MW.",
                Place("p_initial", index),
            )
        limits = (("p_min", "minimum", self._timing.low), ("p_max", "maximum", self._timing.high))
        for (key, name, table), kind in zip(limits, ("minimum output", "capacity"), strict=True):
            if (first := self._rules.get(by_period := f"{key}_by_period")) is not None:
                when = f" in {span(self._case, first)}" if getattr(unit, by_period) else ""
                place = Place(by_period, index, first) if when else Place(key, index)
                yield kind, f"Its {name}{when} is {amount(table[first, index])} MW.", place
        if "zones" in self._rules:
            zones = listed([range_in_words(*zone) for zone in sorted(unit.zones or ())])
            yield "zones", f"Its prohibited zones bar {zones}.", Place("zones", index)

    def _moves(self) -> Iterator[Fact]:
        timing, index, noun = self._timing, self._index, period_noun(self._case).lower()
        for way, ramps in (("up", timing.up), ("down", timing.down)):
            if f"ramp_{way}" in self._rules:
                sentence = f"It can ramp {way} only {amount(ramps[index])} MW in each {noun}."
                yield f"ramp {way}", sentence, Place(f"ramp_{way}", index)
        for change, verb, table in (
            ("start", "start at", timing.start_limit),
            ("stop", "stop from", timing.stop_limit),
        ):
            if f"{change}_limit" in self._rules:
                limits = table[: self._period + 1, index][timing.online[: self._period + 1, index]]
                sentence = f"It can {verb} no more than {range_in_words(limits.min(), limits.max())}."
                yield f"{change} limit", sentence, limit_place(self._case, change, index)

    def _outage(self) -> Iterator[Fact]:
        """An outage matters through the start that must follow it."""
        out = np.flatnonzero(~self._timing.online[: self._period, self._index])
        if len(out) and {"min_down", "start_limit"} & self._rules.keys():
            sentence = f"It is out of service in {spans(self._case, out.tolist())}."
            yield "outage", sentence, Place("online", self._index, int(out[-1]))
