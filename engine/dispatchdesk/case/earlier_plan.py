"""A plan that another case goes on from: where the two meet, and what is carried over."""

import math
from dataclasses import dataclass, replace

from dispatchdesk.case.carried_outages import with_outages_of
from dispatchdesk.case.clock import hours_until, read_time, time_after, time_as_text, zone_of
from dispatchdesk.case.commitment import FREE_FIRST_STATE, has_a_free_first_state
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.handover import Handover, handover_after, starting_from
from dispatchdesk.case.held import Past
from dispatchdesk.case.model import Assumption, Case
from dispatchdesk.case.wording import amount, counted, listed, period_noun

HANDOVER = "handover"
"""What the assumptions that are made here are about."""


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    title: str
    """What messages call it."""
    case: Case
    """In effect."""
    plan: Past
    stated_case: Case
    doubts: tuple[str, ...] = ()
    """About how its figures were read."""

    def handover(self, periods: int) -> Handover:
        if not 1 <= periods <= len(self.case.load):
            known = counted(len(self.case.load), period_noun(self.case).lower())
            raise CaseError(f"{self.title} has {known}, so nothing can follow its period {periods}.")
        return handover_after(self.case, Past(*(table[:periods] for table in vars(self.plan).values())))

    def periods_before(self, case: Case) -> int:
        """How many of its periods lie before the case's start. Where either has no start, they all do."""
        periods, start, zone = len(self.case.load), read_time(case.start), zone_of(case)
        if start is None or read_time(self.case.start) is None:
            return periods
        is_elsewhere = zone and zone_of(self.case) and not start.tzinfo
        elapsed = hours_until(self.case, start.replace(tzinfo=zone) if is_elsewhere else start) / self.case.period_hours
        if math.isclose(elapsed, round(elapsed), abs_tol=1e-4) and 1 <= round(elapsed) <= periods:
            return round(elapsed)
        first, last = (time_after(self.case, own * self.case.period_hours) for own in (0, periods))
        covered = " to ".join(time_as_text(self.case, time) for time in (first, last) if time)
        raise CaseError(
            f"The case starts at {case.start.replace('T', ' ')}, where no period of {self.title} ends: that runs from "
            f"{covered}. Check the report and the start. --after-period {periods} goes on from its end all the same."
        )

    def leading_into(self, case: Case, periods: int, before_moving: Case | None = None) -> tuple[Case, list[str]]:
        """The case, starting from the end of that many periods, and notes. Those on a doubt become assumptions too."""
        handover = self.handover(periods)
        units = [unit.name.strip() for unit in case.units if unit.name.strip() in handover.units]
        stores = [store.name.strip() for store in case.storage if store.name.strip() in handover.levels]
        if not units:
            theirs = listed(list(handover.units), 3)
            raise CaseError(
                f"{self.title} has none of the case's units. They are matched by name, and it has {theirs}."
            )
        carried = starting_from(replace(case, start=case.start or handover.time), handover)
        facts = [f"the outputs of {counted(len(units), 'unit')}"]
        facts += ["their hours running or stopped"] * any(unit.commitment for unit in case.units)
        facts += [f"the energy in {counted(len(stores), 'store')}"] * bool(stores)
        when = ", ".join(filter(None, [handover.time, f"the end of {period_noun(self.case).lower()} {periods}"]))
        notes = [f"Carried over from {self.title} at {when}: {listed(facts)}."]
        notes += ["The day is no longer cyclic, since it now has a beginning."] * case.cyclic
        carried, of_outages = with_outages_of(self.stated_case, periods, self.title, carried, before_moving or case)
        doubts = [*of_outages, *self.doubts, *self._doubts(carried, handover, {*units, *stores})]
        kept = [assumption for assumption in case.assumptions if assumption.about != HANDOVER]
        if not has_a_free_first_state(carried.units):
            kept = [assumption for assumption in kept if assumption.text != FREE_FIRST_STATE]
        assumptions = (*(Assumption(doubt, HANDOVER) for doubt in doubts), *kept)
        return replace(carried, assumptions=assumptions), [*notes, *doubts]

    def _doubts(self, case: Case, handover: Handover, matched: set[str]) -> list[str]:
        names = [*(unit.name for unit in case.units), *(store.name for store in case.storage)]
        unknown = [name for name in names if name.strip() not in matched]
        gone = [name for name in (*handover.units, *handover.levels) if name not in matched]
        doubts = [f"Not in {self.title}, so nothing was carried over for {listed(unknown)}."] * bool(unknown)
        doubts += [f"In {self.title}, but not in the case: {listed(gone)}."] * bool(gone)
        returning = [
            f"{unit.name} ({amount(unit.p_initial)} MW)"
            for unit in case.units
            if unit.name.strip() in matched and unit.p_initial and not handover.units[unit.name.strip()].is_running
        ]
        if returning:
            doubts.append(
                f"Not running at the handover: {listed(returning)}. That initial output is no real one: it only lets "
                "the unit come back at its minimum."
            )
        return doubts
