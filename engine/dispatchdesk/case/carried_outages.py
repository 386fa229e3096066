"""What a case must know of the outages in the plan that it goes on from. That plan may have had a trip since."""

import math
from dataclasses import replace

from dispatchdesk.case.clock import time_after, time_as_text
from dispatchdesk.case.commitment import HOURS_SLACK
from dispatchdesk.case.model import Case, Outage
from dispatchdesk.case.network_edits import service_of
from dispatchdesk.case.outages import can_place, hours_of, periods_of_outage, units_of
from dispatchdesk.case.wording import listed


def with_outages_of(earlier: Case, periods: int, title: str, case: Case, known: Case) -> tuple[Case, list[str]]:
    """The case begins after that many periods of the `earlier` one, and gets its outages that are under way then.

    With the doubts to tell. `known` is the case as the user left it: an outage that it has ended stays ended.
    """
    if not can_place(case, (*earlier.outages, *case.outages)):
        # The case's checks say what is wrong.
        return case, []
    names, doubts = {unit.name.strip() for unit in case.units}, list[str]()
    own = [outage for outage in earlier.outages if outage.unit.strip() in names]
    on_its_clock = (_on_the_clock_of(case, earlier, outage, periods * earlier.period_hours) for outage in own)
    lacking = [each for each in on_its_clock if periods_of_outage(case, each) and not _is_listed(case, each, known)]
    under_way = [outage for outage in lacking if hours_of(case, outage)[0] <= HOURS_SLACK]
    if under_way:
        doubts.append(f"Still out or derated in {title}, so added to the list of outages: {units_of(under_way)}.")
    if later := [outage for outage in lacking if outage not in under_way]:
        units = units_of(later)
        doubts.append(f"{title} lists an outage or a derate in this plan's time that the case lacks: {units}.")
    carried = replace(case, outages=(*case.outages, *under_way))
    if back := _back_unasked(earlier, periods, carried, known):
        doubts.append(f"Out of service to the end of {title}, but in service in this plan: {listed(back)}.")
    if lines := _lines_back_unasked(earlier, periods, known):
        doubts.append(f"Lines out of service at the handover in {title}, but in service in this plan: {listed(lines)}.")
    return carried, doubts


def _on_the_clock_of(case: Case, earlier: Case, outage: Outage, handover_hours: float) -> Outage:
    def as_text(hours: float) -> str:
        time = time_after(case, hours - handover_hours) if math.isfinite(hours) else None
        return time_as_text(case, time) if time else ""

    start, end = map(as_text, hours_of(earlier, outage))
    return replace(outage, start=start, end=end)


def _is_listed(case: Case, outage: Outage, known: Case) -> bool:
    """Whether the user's own list has something of its kind for that unit, at some of that time."""
    start, end = hours_of(case, outage)
    kind = outage.unit.strip(), outage.p_max is None
    alike = (own for own in (*case.outages, *known.outages) if (own.unit.strip(), own.p_max is None) == kind)
    return any(since < end and until >= start for since, until in (hours_of(case, own) for own in alike))


def _back_unasked(earlier: Case, periods: int, case: Case, known: Case) -> list[str]:
    """An outage by period does not say when it ends."""
    out = {unit.name.strip() for unit in earlier.units if unit.online and not any(unit.online[periods - 1 :])}
    out -= {unit.name.strip() for unit in known.units if not all(unit.online or ())}
    out -= {outage.unit.strip() for outage in case.outages if periods_of_outage(case, outage)}
    return [unit.name for unit in case.units if unit.name.strip() in out]


def _lines_back_unasked(earlier: Case, periods: int, known: Case) -> list[str]:
    """Those whose outage was still under way, and that are never out in the user's own case."""
    if earlier.network is None or known.network is None:
        return []
    length = len(earlier.load)
    around = slice(periods - 1, periods + 1)
    out = {line.name.strip() for line in earlier.network.lines if not any(service_of(line, length)[around])}
    always_in = (line for line in known.network.lines if all(service_of(line, len(known.load))))
    return [line.name for line in always_in if line.name.strip() in out]
