"""The Excel report: the result first, then the exact inputs that it answers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
from openpyxl.styles import Alignment, Font

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, counted, money
from dispatchdesk.files.atomic import FilePath
from dispatchdesk.files.report.assumptions import pointer_to_assumptions, write_assumptions
from dispatchdesk.files.report.baseline import write_baseline
from dispatchdesk.files.report.charts import add_charts
from dispatchdesk.files.report.energy import summarise_worth, write_energy_totals, write_stored_energy
from dispatchdesk.files.report.inputs import write_inputs
from dispatchdesk.files.report.runs import MOST_CHARTED_PERIODS, write_events, write_who_runs
from dispatchdesk.files.report.sheets import Book, Sheet, number_format, text_width, writing_book
from dispatchdesk.files.report.tables import NOT_SUMMED, names_sheet, period_sheet
from dispatchdesk.files.report.unserved import warn_of_unserved_load
from dispatchdesk.files.workbook_format import series_of
from dispatchdesk.results import Result
from dispatchdesk.studies.baseline import Difference, difference
from dispatchdesk.studies.doubt import doubt_about
from dispatchdesk.studies.explained_result import Reading, status_in_words
from dispatchdesk.studies.runs import count_events
from dispatchdesk.studies.stacking import members_of_groups
from dispatchdesk.studies.summary import (
    UNSERVED,
    Column,
    decimals_for,
    output_columns,
    period_columns,
    store_output_columns,
    supply_columns,
    totals,
    unit_columns,
)
from dispatchdesk.verify.explain.unserved import unserved_in_words
from dispatchdesk.version import __version__

_INDENTED = Alignment(horizontal="left", indent=1)


def write_report(
    result: Result, path: FilePath, baseline: Result | None, on_progress: Callable[[float], None] | None
) -> None:
    reading, case = Reading(result), result.case
    with writing_book(path, _expected_cells(reading, baseline), on_progress) as book:
        summary = _summary(book, reading, baseline)
        write_assumptions(book, case)
        _schedule(book, reading)
        write_stored_energy(book, reading)
        if has_commitment(case):
            write_who_runs(book, case, reading.schedule.running)
            write_events(book, case, reading.schedule.running)
        _cost_and_price(book, reading)
        _unit_totals(book, reading)
        write_energy_totals(book, reading)
        _checks(book, reading)
        if baseline:
            write_baseline(book, reading, baseline)
        write_inputs(book, result.stated_case)
        add_charts(book, summary, reading)


def _expected_cells(reading: Reading, baseline: Result | None) -> int:
    """Roughly. It only paces the progress."""
    case, units, periods = reading.case, len(reading.case.units), len(reading.case.load)
    is_charted = has_commitment(case) and periods <= MOST_CHARTED_PERIODS
    of_units = units * (1 + bool(baseline) + is_charted)
    columns = of_units + len(case.storage) * (3 + bool(baseline)) + len(series_of(case))
    columns += len(period_columns(reading)) + 6
    of_events = 6 * count_events(case, reading.schedule.running) if has_commitment(case) else 0
    return periods * columns + of_events + units**2 + 500


def write_template(case: Case, path: FilePath) -> None:
    with writing_book(path) as book:
        write_inputs(book, case, as_template=True)


def _figure(sheet: Sheet, label: str, value: object, measure: str = "", form: str | None = None) -> None:
    form = form or (number_format(decimals_for(value)) if isinstance(value, float) else "General")
    is_text = isinstance(value, str)
    shown = sheet.cell(value, form, alignment=Alignment(horizontal="left" if is_text else "right"))
    heading = sheet.cell(label, font=Font(name="Calibri", bold=True))
    sheet.append([heading, shown] if is_text else [heading, shown, sheet.cell(measure, alignment=_INDENTED)])


def _summary(book: Book, reading: Reading, baseline: Result | None) -> Sheet:
    result, case = reading.result, reading.case
    sheet = book.sheet("Summary", [30, 24, 44], None)
    sheet.title(case.name or "Dispatch schedule", 16)
    sheet.paragraph(status_in_words(result))
    warn_of_unserved_load(sheet, reading)
    if case.assumptions:
        sheet.title(pointer_to_assumptions(case), 11)
    sheet.append()
    for label, value, measure in totals(reading):
        _figure(sheet, label, value, measure)
    if baseline:
        _figure(sheet, "Cost of the baseline", baseline.total_cost, currency_of(baseline.case))
        _changes(sheet, difference(baseline, result), currency_of(case))
        if doubt := doubt_about(baseline, result):
            sheet.paragraph(doubt.as_sentence(case))
    summarise_worth(sheet, reading)
    sheet.append()
    size = f"{counted(len(case.units), 'unit')}, {counted(len(case.load), 'period')} of {amount(case.period_hours)} h"
    _figure(sheet, "Case", size + (f", from {case.start}" if case.start else ""))
    _figure(sheet, "Method", f"{result.method} ({result.algorithm})")
    _figure(sheet, "Written by", f"DispatchDesk {__version__}, {datetime.now():%Y-%m-%d %H:%M}")
    warning = unserved_in_words(case, reading.schedule)
    if notes := [message for message in result.messages if message != warning]:
        sheet.append()
        sheet.title("Notes")
        for message in notes:
            sheet.paragraph(message)
    return sheet


def _changes(sheet: Sheet, change: Difference, currency: str) -> None:
    _figure(sheet, "Change from the baseline", change.total, currency, _signed(2))
    if (unserved := change.unserved) is not None:
        _figure(sheet, "Change in unserved load", unserved, "MWh", _signed(decimals_for(unserved)))
    old, new = change.baseline_starts, change.starts
    if old and new:
        _figure(sheet, "Change in starts", int(new.count.sum() - old.count.sum()), form=_signed(0))
        _figure(sheet, "Change in start cost", float(new.cost.sum() - old.cost.sum()), currency, _signed(2))


def _signed(decimals: int) -> str:
    form = number_format(decimals)
    return f"+{form};-{form};{form.removeprefix('#,##')}"


def _schedule(book: Book, reading: Reading) -> None:
    """With stores or unserved load the generation is not all, so the row goes on to the load that it must meet."""
    case, schedule, decimals = reading.case, reading.schedule, decimals_for(reading.schedule.dispatch)
    generation, *others = supply_columns(reading)
    outputs = [*output_columns(case, schedule.dispatch, decimals), replace(generation, fixed_decimals=decimals)]
    outputs += store_output_columns(reading)
    unserved = [column for column in others if column.label == UNSERVED]
    demand = [Column("Load", "MW", reading.load, decimals)] if others else []
    if others and case.losses:
        demand.append(Column("Losses", "MW", schedule.losses, decimals))
    period_sheet(
        book,
        "Schedule",
        case,
        [*outputs, *unserved, *demand],
        are_named=True,
        running=schedule.running if has_commitment(case) else None,
        unserved_at=len(outputs) if unserved else None,
    )


def _cost_and_price(book: Book, reading: Reading) -> None:
    columns = period_columns(reading)
    unserved_at = next((at for at, column in enumerate(columns) if column.label == UNSERVED), None)
    period_sheet(book, "Cost and price", reading.case, columns, unserved_at=unserved_at)


def _unit_totals(book: Book, reading: Reading) -> None:
    case, schedule, by_unit = reading.case, reading.schedule, unit_columns(reading)
    sheet = names_sheet(book, "Unit totals", "Unit", [unit.name for unit in case.units], by_unit)
    others = (("stores", schedule.storage_cost.sum()), ("unserved load", schedule.unserved_cost.sum()))
    if parts := [f"{money(case, cost)} for {what}" for what, cost in others if cost]:
        sheet.append()
        sheet.paragraph(f"The total cost also includes {' and '.join(parts)}.")
    if any(members_of_groups(case)):
        _group_totals(book, case, by_unit)


def _group_totals(book: Book, case: Case, by_unit: Sequence[Column]) -> None:
    groups = members_of_groups(case)
    counts = Column("Units", "", np.ones(len(case.units)), 0)
    columns = [
        replace(column, values=np.array([np.nansum(column.values[members]) for members in groups.values()]))
        for column in (counts, *by_unit)
        if column.label not in NOT_SUMMED
    ]
    names_sheet(book, "Group totals", "Group", [name or "(no group)" for name in groups], columns)


def _checks(book: Book, reading: Reading) -> None:
    result, currency = reading.result, currency_of(reading.case)
    checks = reading.schedule.checks
    widths = [max(38, *(len(check.rule) for check in checks)), 18, 12, 9, max(22, text_width(c.where for c in checks))]
    sheet = book.sheet("Checks", widths, None)
    for measure in dict.fromkeys(check.measure for check in checks):
        sizes = [f"{size} ({measure})" if measure else size for size in ("Largest miss", "Allowed")]
        sheet.header(["Rule, recomputed from the inputs", *sizes, "Result", "Where"])
        for check in (check for check in checks if check.measure == measure):
            numbers = [sheet.cell(value, "0.0E+00;-0.0E+00;0") for value in (check.violation, check.tolerance)]
            words = [sheet.cell(w, alignment=_INDENTED) for w in ("Passed" if check.passed else "Failed", check.where)]
            sheet.append([sheet.cell(check.rule), *numbers, *words])
        sheet.append()
    sheet.title("The bound")
    _figure(sheet, "Total cost", result.total_cost, currency)
    _figure(sheet, "Lower bound", "none proven" if result.lower_bound is None else result.lower_bound, currency)
    if result.gap is not None:
        _figure(sheet, "Gap", result.gap, form="0.00000%")
        sheet.paragraph(f"No valid schedule costs less than the lower bound. {_basis_of_bound(result)}")
    sheet.paragraph(status_in_words(result))


def _basis_of_bound(result: Result) -> str:
    if result.bound_from_search:
        return "It rests on the search of the HiGHS solver."
    if has_commitment(result.case):
        return (
            "The checker computed it without a solver, by letting each unit choose its own starts and stops at prices "
            "that the search found. Those need not be the prices of this schedule."
        )
    return "The checker computed it from the prices, without a solver."
