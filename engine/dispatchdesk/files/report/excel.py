"""The Excel report: the result first, then the exact inputs that it answers."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

import numpy as np
from openpyxl.styles import Alignment, Font

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, counted, period_noun, period_time
from dispatchdesk.files.atomic import FilePath
from dispatchdesk.files.report.charts import add_charts
from dispatchdesk.files.report.inputs import name_width, write_inputs
from dispatchdesk.files.report.sheets import TIME_FORMAT, Book, Sheet, number_format, number_width, writing_book
from dispatchdesk.files.workbook_format import baseline_caption
from dispatchdesk.results import Result
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.explained_result import Reading, status_in_words
from dispatchdesk.studies.summary import Column, decimals_for, output_columns, period_columns, totals, unit_columns
from dispatchdesk.version import __version__

_NOT_SUMMED = ("Average cost", "Capacity factor")
_INDENTED = Alignment(horizontal="left", indent=1)


def write_report(
    result: Result, path: FilePath, baseline: Result | None, on_progress: Callable[[float], None] | None
) -> None:
    reading, case = Reading(result), result.case
    series = sum(bool(s) for unit in case.units for s in (unit.online, unit.p_min_by_period, unit.p_max_by_period))
    columns = len(case.units) * (2 if baseline else 1) + series + 14
    with writing_book(path, len(case.load) * columns + len(case.units) ** 2 + 500, on_progress) as book:
        summary = _summary(book, reading, baseline)
        outputs = output_columns(case, reading.schedule.dispatch)
        by_period = period_columns(reading)
        _period_sheet(book, "Schedule", case, [*outputs, by_period[2]], decimals_for(reading.schedule.dispatch))
        _period_sheet(book, "Cost and price", case, by_period)
        _unit_sheet(book, "Unit totals", case, [unit.name for unit in case.units], unit_columns(reading))
        _checks(book, reading)
        if baseline:
            _baseline(book, reading, baseline)
        write_inputs(book, case)
        add_charts(book, summary, reading)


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
    result, case, money = reading.result, reading.case, currency_of(reading.case)
    sheet = book.sheet("Summary", [30, 24, 44], None)
    sheet.title(case.name or "Dispatch schedule", 16)
    sheet.paragraph(status_in_words(result))
    sheet.append()
    for label, value, measure in totals(reading):
        _figure(sheet, label, value, measure)
    if baseline:
        _figure(sheet, "Cost of the baseline", baseline.total_cost, currency_of(baseline.case))
        _figure(
            sheet, "Change from the baseline", difference(baseline, result).total, money, "+#,##0.00;-#,##0.00;0.00"
        )
    sheet.append()
    size = f"{counted(len(case.units), 'unit')}, {counted(len(case.load), 'period')} of {amount(case.period_hours)} h"
    _figure(sheet, "Case", size + (f", from {case.start}" if case.start else ""))
    _figure(sheet, "Method", f"{result.method} ({result.algorithm})")
    _figure(sheet, "Written by", f"DispatchDesk {__version__}, {datetime.now():%Y-%m-%d %H:%M}")
    if result.messages:
        sheet.append()
        sheet.title("Notes")
        for message in result.messages:
            sheet.paragraph(message)
    return sheet


def _widths(columns: Sequence[Column], decimals: int | None = None) -> list[float]:
    return [
        max(number_width(float(np.nansum(np.abs(c.values))), decimals or c.decimals), min(len(c.label) + 3, 30), 12)
        for c in columns
    ]


def _period_sheet(book: Book, title: str, case: Case, columns: Sequence[Column], decimals: int | None = None) -> None:
    timed = period_time(case, 0) is not None
    sheet = book.sheet(title, [9, *[17] * timed, *_widths(columns, decimals)], "C2" if timed else "B2")
    sheet.header([period_noun(case), *["Start"] * timed, *(column.heading for column in columns)])

    def rows() -> Iterator[list[object]]:
        for period, values in enumerate(np.column_stack([column.values for column in columns])):
            yield [period + 1, *[period_time(case, period)] * timed, *values.tolist()]

    sheet.table(rows(), ["0", *[TIME_FORMAT] * timed, *(number_format(decimals or c.decimals) for c in columns)])


def _unit_sheet(book: Book, title: str, case: Case, names: Sequence[str], columns: Sequence[Column]) -> Sheet:
    sheet = book.sheet(title, [name_width(case), *_widths(columns)])
    sheet.header(["Unit", *(column.heading for column in columns)])
    forms = ["General", *(number_format(column.decimals) for column in columns)]
    sheet.table(zip(names, *(column.values.tolist() for column in columns), strict=True), forms)
    sheet.total(["Total", *(None if c.label in _NOT_SUMMED else float(c.values.sum()) for c in columns)], forms)
    return sheet


def _checks(book: Book, reading: Reading) -> None:
    result, money = reading.result, currency_of(reading.case)
    sheet = book.sheet("Checks", [38, 18, 12, 9, 22], None)
    sheet.header(["Rule, recomputed from the inputs", "Largest miss (MW)", "Allowed (MW)", "Result", "Where"])
    rows = [
        (c.rule, c.violation, c.tolerance, "Passed" if c.passed else "Failed", c.where) for c in reading.schedule.checks
    ]
    for rule, miss, allowed, *words in rows:
        numbers = [sheet.cell(value, "0.0E+00;-0.0E+00;0") for value in (miss, allowed)]
        sheet.append([sheet.cell(rule), *numbers, *(sheet.cell(w, alignment=_INDENTED) for w in words)])
    sheet.append()
    sheet.title("The bound")
    _figure(sheet, "Total cost", result.total_cost, money)
    _figure(sheet, "Lower bound", "none proven" if result.lower_bound is None else result.lower_bound, money)
    if result.gap is not None:
        _figure(sheet, "Gap", result.gap, form="0.00000%")
        basis = (
            "It rests on the search of the HiGHS solver."
            if result.bound_from_search
            else ("The checker computed it from the prices, without a solver.")
        )
        sheet.paragraph(f"No valid schedule costs less than the lower bound. {basis}")
    sheet.paragraph(status_in_words(result))


def _baseline(book: Book, reading: Reading, baseline: Result) -> None:
    result = reading.result
    change, money = difference(baseline, result), currency_of(result.case)
    sheet = _unit_sheet(book, "Baseline", result.case, change.names, change.unit_columns(money))
    sheet.append()
    sheet.paragraph(baseline_caption(baseline.case.name, baseline.method))
    if change.dispatch is None or change.period_cost is None:
        sheet.paragraph("Its periods differ from this case's, so the schedules are not compared period by period.")
        return
    changes = [Column(name, "MW", change.dispatch[:, index]) for index, name in enumerate(change.names)]
    changes.append(Column("Cost", money, change.period_cost))
    _period_sheet(book, "Change from baseline", result.case, changes, decimals_for(reading.schedule.dispatch))
