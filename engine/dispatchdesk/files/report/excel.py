"""The Excel report: the dispatch sheet, the result, and the exact inputs that it answers."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import money
from dispatchdesk.files.atomic import FilePath
from dispatchdesk.files.pages.dispatch_pages import TITLE, dispatch_pages
from dispatchdesk.files.report.assumptions import write_assumptions
from dispatchdesk.files.report.baseline import write_baseline
from dispatchdesk.files.report.charts import add_charts
from dispatchdesk.files.report.checks import write_checks
from dispatchdesk.files.report.copies import gather_small_sheets
from dispatchdesk.files.report.energy import write_energy_totals, write_stored_energy
from dispatchdesk.files.report.inputs import write_inputs
from dispatchdesk.files.report.network import write_network_results
from dispatchdesk.files.report.paged_sheet import PagedSheet
from dispatchdesk.files.report.runs import MOST_CHARTED_PERIODS, write_events, write_who_runs
from dispatchdesk.files.report.sheets import Book, writing_book
from dispatchdesk.files.report.summary import write_summary
from dispatchdesk.files.report.tables import NOT_SUMMED, names_sheet, period_sheet
from dispatchdesk.files.workbook_format import SCHEDULE_SHEET, network_series_of, series_of
from dispatchdesk.results import Result
from dispatchdesk.studies.dispatch_sheet.content import dispatch_sheet
from dispatchdesk.studies.explained_result import Reading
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
    unit_columns,
)


def write_report(
    result: Result, path: FilePath, baseline: Result | None, on_progress: Callable[[float], None] | None
) -> None:
    reading, case = Reading(result), result.case
    with writing_book(path, _expected_cells(reading, baseline), on_progress, is_report=True) as book:
        content = dispatch_sheet(reading)
        first = PagedSheet(book, TITLE, dispatch_pages(content))
        # Actual outputs that were typed here would be passed over by the next day, which reads the Schedule.
        first.sheet.raw.protection.sheet = True
        summary = write_summary(book, reading, baseline)
        write_assumptions(book, case)
        _schedule(book, reading)
        write_stored_energy(book, reading)
        if has_commitment(case):
            write_who_runs(book, case, reading.schedule.running)
            write_events(book, case, reading.schedule.running)
        if reading.congestion:
            write_network_results(book, reading.congestion)
        _cost_and_price(book, reading)
        _unit_totals(book, reading)
        write_energy_totals(book, reading)
        write_checks(book, reading)
        if baseline:
            write_baseline(book, reading, baseline)
        write_inputs(book, result.stated_case)
        gather_small_sheets(book)
        add_charts(book, first, summary, reading, content.chart)


def _expected_cells(reading: Reading, baseline: Result | None) -> int:
    """Roughly. It only paces the progress."""
    case, units, periods = reading.case, len(reading.case.units), len(reading.case.load)
    is_charted = has_commitment(case) and periods <= MOST_CHARTED_PERIODS
    of_units = units * (1 + bool(baseline) + is_charted)
    columns = of_units + len(case.storage) * (3 + bool(baseline)) + len(series_of(case))
    columns += len(period_columns(reading)) + 6
    if network := case.network:
        columns += len(network.lines) + 2 * len(network.buses) + len(network_series_of(network))
    of_events = 6 * count_events(case, reading.schedule.running) if has_commitment(case) else 0
    return periods * columns + of_events + units**2 + 500


def write_template(case: Case, path: FilePath) -> None:
    with writing_book(path) as book:
        write_inputs(book, case, as_template=True)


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
        SCHEDULE_SHEET,
        case,
        [*outputs, *unserved, *demand],
        are_named=True,
        running=None if schedule.running.all() else schedule.running,
        unserved_at=len(outputs) if unserved else None,
        is_copied=False,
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
