"""All the checks on a case at once."""

from collections.abc import Iterator
from dataclasses import replace

from dispatchdesk.case.checks.budgets import budget_findings
from dispatchdesk.case.checks.fuels import fuel_findings
from dispatchdesk.case.checks.held import held_findings
from dispatchdesk.case.checks.losses import loss_errors, loss_warnings
from dispatchdesk.case.checks.network import network_findings
from dispatchdesk.case.checks.outages import outage_findings
from dispatchdesk.case.checks.stores import store_findings
from dispatchdesk.case.checks.units import (
    points_that_look_like_prices,
    unit_findings,
    weather_without_a_forecast,
    who_is,
)
from dispatchdesk.case.checks.values import fault_of_time, value_findings
from dispatchdesk.case.clock import zone_of
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.fields import CASE_FIELDS
from dispatchdesk.case.findings import Finding, FindingKind, Place, errors_in
from dispatchdesk.case.in_effect import in_effect
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.wording import amount


class CaseChecks:
    """Checks a case, then its edits: units that an edit did not touch are not checked again."""

    def __init__(self) -> None:
        self._last: list[tuple[Unit, list[Finding]]] = []
        self._periods = 0

    def __call__(self, case: Case) -> list[Finding]:
        last = self._last if self._periods == len(case.load) else []
        self._periods = len(case.load)
        self._last = [
            last[index]
            if index < len(last) and last[index][0] is unit
            else (unit, unit_findings(unit, index, self._periods))
            for index, unit in enumerate(case.units)
        ]
        findings = [*_settings(case), *_fleet(case), *(finding for _, found in self._last for finding in found)]
        findings += [*store_findings(case), *budget_findings(case), *fuel_findings(case), *outage_findings(case)]
        findings += network_findings(case)
        if not errors_in(findings):
            priced = in_effect(replace(case, outages=(), held=None)) if case.fuels else case
            findings += [*points_that_look_like_prices(priced), *weather_without_a_forecast(case)]
        if case.losses:
            findings += loss_errors(case.losses, len(case.units))
            if not errors_in(findings):
                findings += loss_warnings(case, case.losses)
        if case.held and not errors_in(findings):
            findings += held_findings(case, case.held)
        return findings


def check_case(case: Case) -> list[Finding]:
    """Every error and warning about the case. An empty list means that it is ready to solve."""
    return CaseChecks()(case)


def _settings(case: Case) -> Iterator[Finding]:
    yield from value_findings(case, CASE_FIELDS, "Case", Place(), len(case.load))
    if not case.load:
        yield Finding(
            "Case: there is no load. Give the MW of at least one period.", Place("load"), kind=FindingKind.NO_LOAD
        )
    elif min(case.load) < 0:
        period = case.load.index(min(case.load))
        yield Finding(
            f"Case: the load in period {period + 1} is negative.",
            Place("load", None, period),
            False,
            kind=FindingKind.VALUE,
        )
    if case.period_hours <= 0:
        yield Finding(
            "Case: the period length (period_hours) must be above 0.", Place("period_hours"), kind=FindingKind.SETTING
        )
    if case.emission_price and not any(unit.emission for unit in case.units):
        yield Finding(
            "Case: there is an emission price, but no unit has emissions.",
            Place("emission_price"),
            False,
            kind=FindingKind.SETTING,
        )
    if case.unserved_cost == 0:
        problem = "unserved load costs nothing (unserved_cost), so serving it never pays. Leave that empty to serve all"
        yield Finding(f"Case: {problem}.", Place("unserved_cost"), False, kind=FindingKind.SETTING)
    if case.cyclic and has_commitment(case):
        problem = "a cyclic day (cyclic) cannot have units that start and stop (commitment). Give initial hours instead"
        yield Finding(f"Case: {problem}.", Place("cyclic"), kind=FindingKind.SETTING)
    if case.reserve_share is not None and case.reserve_share > 1:
        share = f"the reserve share (reserve_share) is {amount(case.reserve_share)} times the load"
        advice = f"For {amount(case.reserve_share)}%, give {case.reserve_share / 100:.6g}"
        yield Finding(f"Case: {share}. {advice}.", Place("reserve_share"), False, kind=FindingKind.SETTING)
    if case.time_zone and zone_of(case) is None:
        problem = f"the time zone (time_zone) is '{case.time_zone}', not a name such as Europe/Berlin or UTC"
        yield Finding(f"Case: {problem}.", Place("time_zone"), kind=FindingKind.SETTING)
    if fault := fault_of_time(case, case.start):
        yield Finding(f"Case: start {fault}.", Place("start"), kind=FindingKind.SETTING)


def _fleet(case: Case) -> Iterator[Finding]:
    if not case.units:
        yield Finding("Case: there are no units. Add at least one.", Place("name", 0), kind=FindingKind.NO_UNITS)
    first_with_name: dict[str, int] = {}
    for index, unit in enumerate(case.units):
        first = first_with_name.setdefault(unit.name.strip(), index)
        if not unit.name.strip():
            yield Finding(f"Unit {index + 1}: the name is missing.", Place("name", index), kind=FindingKind.UNIT)
        elif first != index:
            yield Finding(
                f"{who_is(unit, index)}: duplicate name; unit {first + 1} has it too.",
                Place("name", index),
                kind=FindingKind.UNIT,
            )
        if case.cyclic and unit.p_initial is not None:
            problem = "a cyclic case starts from its own last period, so it excludes an initial output (p_initial)"
            yield Finding(f"{who_is(unit, index)}: {problem}.", Place("p_initial", index), kind=FindingKind.UNIT)
