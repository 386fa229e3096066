"""Checks on the dated outages and derates."""

from collections.abc import Iterator
from dataclasses import replace

from dispatchdesk.case.checks.stores import Relation
from dispatchdesk.case.checks.values import fault_of_time, nearest_name, value_findings
from dispatchdesk.case.clock import has_a_foreign_offset, read_time
from dispatchdesk.case.fields import OUTAGE_FIELDS
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.model import Case, Outage
from dispatchdesk.case.outages import hours_of, need_a_start
from dispatchdesk.case.wording import amount, numbered


def outage_findings(case: Case) -> Iterator[Finding]:
    if not case.start and need_a_start(case.outages):
        problem = "it has dated outages, so it needs a start (start) that places its periods on the calendar"
        yield Finding(f"Case: {problem}.", Place("start"), kind=FindingKind.OUTAGE)
    for index, outage in enumerate(case.outages):
        who, place = numbered("Outage", index, outage.unit), Place(outage=index)
        unreadable = list(value_findings(outage, OUTAGE_FIELDS, who, place, len(case.load)))
        yield from unreadable
        for key, problem, is_error in (*_unit(case, outage, has_limit=not unreadable), *_times(case, outage)):
            yield Finding(f"{who}: {problem}.", replace(place, key=key), is_error, kind=FindingKind.OUTAGE)


def _unit(case: Case, outage: Outage, *, has_limit: bool) -> Iterator[Relation]:
    name, names = outage.unit.strip(), [unit.name.strip() for unit in case.units]
    if not name:
        yield "unit", "it names no unit (unit)", True
    elif name in (store.name.strip() for store in case.storage):
        yield "unit", f"'{name}' is a store, and only units have outages", True
    elif name not in names:
        yield "unit", f"there is no unit '{name}'{nearest_name(name, names)}", True
    elif has_limit and outage.p_max is not None:
        unit, derated = case.units[names.index(name)], f"it is derated to {amount(outage.p_max)} MW (p_max)"
        if outage.p_max < unit.p_min:
            advice = "Leave that empty to take the unit out of service"
            yield "p_max", f"{derated}, below the unit's minimum of {amount(unit.p_min)} MW. {advice}", True
        elif outage.p_max >= max((unit.p_max, *(unit.p_max_by_period or ()))):
            yield "p_max", f"{derated}, but its maximum is {amount(unit.p_max)} MW, so that changes nothing", False


def _fault_of(case: Case, text: str) -> str | None:
    if (time := read_time(text)) and has_a_foreign_offset(case, time):
        return f"is '{text}', whose offset from UTC is not the case's. Give one time, on the case's own clock"
    return fault_of_time(case, text)


def _times(case: Case, outage: Outage) -> Iterator[Relation]:
    faults = {key: fault for key in ("start", "end") if (fault := _fault_of(case, getattr(outage, key)))}
    for key, fault in faults.items():
        yield key, f"its {key} {fault}", True
    if not faults and read_time(case.start):
        start, end = hours_of(case, outage)
        if end <= start:
            yield "end", f"its end, {outage.end}, is not after its start, {outage.start}", True
