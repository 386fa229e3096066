"""Writing results and templates. openpyxl is loaded only when a workbook is asked for."""

import csv
import io
from collections.abc import Callable, Sequence
from datetime import timedelta

import numpy as np

from dispatchdesk.case.budgets import measure_of
from dispatchdesk.case.clock import start_of
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Mask
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.wording import clock_text, period_noun, period_time
from dispatchdesk.files.atomic import FilePath, replacing
from dispatchdesk.files.numbers import as_plain_text, exact_text
from dispatchdesk.files.report.limits import refuse_oversized_template, refuse_what_excel_cannot_hold
from dispatchdesk.results import Result
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.runs import State, states
from dispatchdesk.studies.summary import (
    Column,
    output_columns,
    period_columns,
    store_level_columns,
    store_output_columns,
)
from dispatchdesk.verify.budgets import usage

_CALENDAR_YEARS, _CALENDAR_SECONDS = 400, 146_097 * 86_400
_TEMPLATE = Case(
    units=(Unit("G1", 50, 200, a=0.01, b=10, c=100), Unit("G2", 20, 150, a=0.02, b=12, c=80)),
    load=(180, 220, 260),
    name="My case",
)


def write_report(
    result: Result,
    path: FilePath,
    *,
    baseline: Result | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> None:
    """Write the result, with the inputs that it answers, as an Excel workbook that also opens as a case.

    Raises ValueError for a result without a checked schedule, or one that Excel cannot hold, which write_schedule_csv
    can; and OSError if the file cannot be written. Any old file then stays whole, as it does when `on_progress`, which
    gets the share done, raises to cancel.
    """
    refuse_what_excel_cannot_hold(result, baseline)
    from dispatchdesk.files.report import excel

    excel.write_report(result, path, baseline, on_progress)


def write_template(path: FilePath, case: Case = _TEMPLATE) -> None:
    """Write a workbook to fill in, with every sheet and column, and help in the headers. Raises as write_report."""
    refuse_oversized_template(case)
    from dispatchdesk.files.report import excel

    excel.write_template(case, path)


def write_schedule_csv(result: Result, path: FilePath) -> None:
    """Write a row for each period, in UTF-8 with the byte-order mark that Excel needs. Raises as write_report does."""
    reading, case = Reading(result), result.case
    columns, timed = period_columns(reading), period_time(case, 0) is not None
    outputs = [*output_columns(case, reading.schedule.dispatch), *store_output_columns(reading)]
    over_time = [*store_level_columns(reading), *_budget_use_columns(reading)]
    labels = {period_noun(case): [str(period + 1) for period in range(len(case.load))]}
    if timed:
        labels["Start"] = [_start_as_text(case, period) for period in range(len(case.load))]
    in_words = _states_in_words(case, reading.schedule.running)
    if past := past_periods(case):
        in_words["Past"] = ["yes" if period < past else "no" for period in range(len(case.load))]
    _write_csv(path, labels, [*outputs, *columns, *over_time], in_words)


def _budget_use_columns(reading: Reading) -> list[Column]:
    """What each period takes from each budget."""
    case, schedule = reading.case, reading.schedule
    used = (usage(case, budget, schedule.dispatch, schedule.running).sum(axis=1) for budget in case.budgets)
    return [
        Column(f"{budget.name}: used", measure_of(case, budget), values)
        for budget, values in zip(case.budgets, used, strict=True)
    ]


def _states_in_words(case: Case, running: Mask) -> dict[str, list[str]]:
    """For each unit that may stop or has outages, since its 0 MW could mean any of the three."""
    if not has_commitment(case):
        return {}
    words = [state.meaning for state in State]
    return {
        f"{unit.name} (state)": [words[state] for state in column.tolist()]
        for unit, column in zip(case.units, states(case, running).T, strict=True)
        if unit.commitment or unit.online
    }


def _start_as_text(case: Case, period: int) -> str:
    if time := period_time(case, period):
        return clock_text(case, time, "%Y-%m-%d %H:%M:%S") if case.time_zone else str(time)
    # Python's dates end with the year 9999, but the calendar repeats itself.
    start = start_of(case)
    cycles, seconds = divmod(round(period * case.period_hours * 3600), _CALENDAR_SECONDS)
    stand_in = start.replace(year=2000 + start.year % _CALENDAR_YEARS)
    time = stand_in + timedelta(seconds=seconds)
    year = start.year + cycles * _CALENDAR_YEARS + time.year - stand_in.year
    return f"{year}-{str(time).partition('-')[2]}"


def write_columns_csv(columns: Sequence[Column], path: FilePath, labels: dict[str, list[str]] | None = None) -> None:
    """`labels` are columns of text that go first."""
    _write_csv(path, labels or {}, columns, {})


def _write_csv(
    path: FilePath, before: dict[str, list[str]], columns: Sequence[Column], after: dict[str, list[str]]
) -> None:
    headings = [*(column.heading for column in columns), *after]
    with replacing(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8-sig", errors="backslashreplace", newline="")
        writer = csv.writer(text)
        writer.writerow([*before, *map(as_plain_text, headings)])
        for row, values in enumerate(np.column_stack([column.values for column in columns])):
            first, last = ([texts[row] for texts in side.values()] for side in (before, after))
            writer.writerow([*first, *map(exact_text, values.tolist()), *last])
        text.detach()
