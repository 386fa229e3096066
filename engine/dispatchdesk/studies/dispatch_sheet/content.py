"""All that the dispatch sheet says."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from dispatchdesk.case.checks.whole_case import check_case
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import counted, period_noun, period_time
from dispatchdesk.results import Result, Status
from dispatchdesk.studies.chart_series import Stack, stack_of
from dispatchdesk.studies.dispatch_sheet.figures import Figure, headline_figures
from dispatchdesk.studies.dispatch_sheet.full_lines import full_lines
from dispatchdesk.studies.dispatch_sheet.outages import absences
from dispatchdesk.studies.dispatch_sheet.outputs import Line, lines_of, periods_shown
from dispatchdesk.studies.dispatch_sheet.times import during, horizon, moment
from dispatchdesk.studies.explained_result import Reading, good_enough_in_words, status_in_words
from dispatchdesk.studies.runs import State, starts_and_stops
from dispatchdesk.verify.explain.unserved import unserved_in_words

_MOST_CASE_WARNINGS, _MOST_OUTAGES, _MOST_ALWAYS_LISTED = 20, 200, 20


@dataclass(frozen=True, eq=False)
class DispatchSheet:
    case: Case
    title: str
    horizon: str
    issued: str
    figures: list[Figure]
    remarks: list[str]
    """That the plan is proven, and which of it is past."""
    alarm: str | None
    """Of unserved load."""
    warnings: list[str]
    outages: list[str]
    full_lines: list[str] | None
    """None without a network."""
    switching: list[str] | None
    """None where no unit may stop."""
    chart: Stack
    periods: range
    """Those that the table and the lists cover."""
    lines: list[Line]
    off_throughout: list[str]
    """The units of a large fleet that have no line, since it would say nothing else."""
    key: str
    """How to read the table."""


def dispatch_sheet(reading: Reading) -> DispatchSheet:
    case, periods = reading.case, periods_shown(reading.case)
    lines = lines_of(reading, periods)
    off = [line for line in lines if line.is_off_throughout and len(case.units) > _MOST_ALWAYS_LISTED]
    return DispatchSheet(
        case=case,
        title=case.name.strip() or "Dispatch schedule",
        horizon=horizon(case),
        issued=f"Issued {datetime.now():%Y-%m-%d %H:%M}",
        figures=headline_figures(reading),
        remarks=_remarks(reading, periods),
        alarm=_alarm(reading),
        warnings=_warnings(reading),
        outages=_outages(reading.result.stated_case, periods),
        full_lines=full_lines(reading.congestion, periods) if reading.congestion else None,
        switching=_switching(reading, periods) if has_commitment(case) else None,
        chart=stack_of(reading),
        periods=periods,
        lines=[line for line in lines if line not in off],
        off_throughout=[line.label for line in off],
        key=_key(case, lines),
    )


def _proof(result: Result) -> str | None:
    """A gap that every day's plan has is no warning, or warnings would go unread."""
    return status_in_words(result) if result.status is Status.OPTIMAL else good_enough_in_words(result)


def _remarks(reading: Reading, periods: range) -> list[str]:
    case, noun = reading.case, period_noun(reading.case).lower()
    remarks = [proof] if (proof := _proof(reading.result)) else []
    if past := past_periods(case):
        remarks.append(f"Re-planned. What is marked past, {during(case, range(past))}, is kept as it was planned.")
    if len(periods) < len(case.load):
        remarks.append(
            f"The figures and the chart are for all {counted(len(case.load), noun)}. The lists and the table are for "
            f"{len(periods)} of them, {during(case, periods)}; the report's Schedule and the CSV have all."
        )
    return remarks


def _alarm(reading: Reading) -> str | None:
    case, words = reading.case, unserved_in_words(reading.case, reading.schedule)
    if words and reading.unserved_for_lines:
        words += f" {reading.unserved_for_lines}"
    if not (words and period_time(case, 0)):
        return words
    # Those words number the periods, and hour 15 is easily taken for 15:00.
    first, last = np.flatnonzero(reading.schedule.unserved)[[0, -1]].tolist()
    how = "short" if reading.schedule.unserved[first:last].all() else "short at times"
    return f"{words} Supply is {how} {during(case, range(first, last + 1))}."


def _warnings(reading: Reading) -> list[str]:
    result = reading.result
    unproven = [] if _proof(result) else [status_in_words(result)]
    assumed = [assumption.text for assumption in result.stated_case.assumptions]
    of_case = [finding.message for finding in check_case(result.stated_case) if not finding.is_error]
    if (more := len(of_case) - _MOST_CASE_WARNINGS) > 0:
        of_case[_MOST_CASE_WARNINGS:] = [f"The report's Summary has {counted(more, 'more warning')} about the case."]
    return [*assumed, *of_case, *unproven]


def _outages(stated: Case, periods: range) -> list[str]:
    found, past = absences(stated), past_periods(stated)
    touching = [each for each in found if each.periods.start < periods.stop and each.periods.stop > periods.start]
    lines = [each.words + " (past)" * (each.periods.stop <= past) for each in touching[:_MOST_OUTAGES]]
    if more := len(found) - len(lines):
        lines.append(f"The rest of the plan has {more:,} more.")
    return lines


def _switching(reading: Reading, periods: range) -> list[str]:
    """A line for each period in which a unit starts or stops."""
    case, lines = reading.case, []
    starts, stops = starts_and_stops(case, reading.schedule.running)
    for period in periods:
        orders = [
            f"{verb} {', '.join(case.units[unit].name for unit in np.flatnonzero(units))}"
            for verb, units in (("start", starts[period]), ("stop", stops[period]))
            if units.any()
        ]
        if orders:
            lines.append(f"{moment(case, period)}{' (past)' * (period < past_periods(case))}: {'; '.join(orders)}")
    more_starts, more_stops = (int(each.sum() - each[periods].sum()) for each in (starts, stops))
    if more_starts or more_stops:
        lines.append(f"The rest of the plan has {counted(more_starts, 'start')} and {counted(more_stops, 'stop')}.")
    return lines


def _key(case: Case, lines: list[Line]) -> str:
    words = {word for line in lines for word in line.words}
    idle = (state for state in (State.STOPPED, State.OUT) if state.in_place_of_output in words)
    parts = [f"{state.in_place_of_output}: {state.meaning}." for state in idle]
    if case.storage:
        parts.append("A store charges below zero, and its level is that at the period's end.")
    if any(unit.p_min < 0 for unit in case.units):
        parts.append("A unit exports below zero.")
    return " ".join(parts)
