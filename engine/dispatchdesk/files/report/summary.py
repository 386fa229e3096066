"""The sheet Summary: the totals, the comparison with a baseline, and the notes."""

import re
from collections.abc import Sequence
from datetime import datetime

from openpyxl.styles import Alignment, Font

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import counted
from dispatchdesk.files.pages.dispatch_pages import TITLE
from dispatchdesk.files.report.energy import summarise_worth
from dispatchdesk.files.report.network import summarise_network
from dispatchdesk.files.report.sheets import PAGE_CHARACTERS, Book, Sheet, number_format
from dispatchdesk.files.report.unserved import warn_of_unserved_load
from dispatchdesk.results import Result
from dispatchdesk.studies.baseline import Difference, difference
from dispatchdesk.studies.dispatch_sheet.times import horizon
from dispatchdesk.studies.doubt import doubt_about
from dispatchdesk.studies.explained_result import Reading, status_in_words
from dispatchdesk.studies.input_changes import NO_CHANGE, input_changes
from dispatchdesk.studies.plan_changes import plan_changes
from dispatchdesk.studies.summary import decimals_for, totals
from dispatchdesk.verify.explain.unserved import unserved_in_words
from dispatchdesk.version import __version__

INDENTED = Alignment(horizontal="left", indent=1)
_SOLVER = re.compile(r" (?:of|by|on) (?:the )?(?:HiGHS|Clarabel)(?: solver)?")
_MOST_CHANGES, _LONGEST_CHANGE = 30, 600


def add_figure(sheet: Sheet, label: str, value: object, measure: str = "", form: str | None = None) -> None:
    form = form or (number_format(decimals_for(value)) if isinstance(value, float) else "General")
    is_text = isinstance(value, str)
    shown = sheet.cell(value, form, alignment=Alignment(horizontal="left" if is_text else "right"))
    heading = sheet.cell(label, font=Font(name="Calibri", size=11, bold=True))
    sheet.append([heading, shown] if is_text else [heading, shown, sheet.cell(measure, alignment=INDENTED)])


def write_summary(book: Book, reading: Reading, baseline: Result | None) -> Sheet:
    result, case = reading.result, reading.case
    sheet = book.sheet("Summary", [30, 22, PAGE_CHARACTERS - 52], None, is_copied=False)
    sheet.title(case.name or "Dispatch schedule", 20)
    sheet.paragraph(status_in_words(result))
    warn_of_unserved_load(sheet, reading)
    if case.assumptions:
        sheet.title(f"The inputs rest on {counted(len(case.assumptions), 'assumption')}. See the {TITLE.lower()}.", 11)
    sheet.append()
    for label, value, measure in totals(reading):
        add_figure(sheet, label, value, measure)
    if baseline:
        _comparison(sheet, baseline, result)
    summarise_worth(sheet, reading)
    if reading.congestion:
        summarise_network(sheet, reading.congestion)
    sheet.append()
    add_figure(sheet, "Case", f"{counted(len(case.units), 'unit')}, {horizon(case)}")
    add_figure(sheet, "Method", result.method)
    add_figure(sheet, "Written by", f"DispatchDesk {__version__}, {datetime.now():%Y-%m-%d %H:%M}")
    warning = unserved_in_words(case, reading.schedule)
    _section(sheet, "Notes", [_SOLVER.sub("", message) for message in result.messages if message != warning])
    return sheet


def _section(sheet: Sheet, title: str, paragraphs: Sequence[str]) -> None:
    if paragraphs:
        sheet.append()
        sheet.title(title)
        for paragraph in paragraphs:
            sheet.paragraph(paragraph)


def _comparison(sheet: Sheet, baseline: Result, result: Result) -> None:
    change = difference(baseline, result)
    add_figure(sheet, "Cost of the baseline", baseline.total_cost, currency_of(baseline.case))
    _changes_in_totals(sheet, change, currency_of(result.case))
    if doubt := doubt_about(baseline, result):
        sheet.paragraph(doubt.as_sentence(result.case))
    _section(sheet, "Inputs changed since the baseline", _brief(input_changes(baseline, result)) or [NO_CHANGE])
    _section(sheet, "What the plan does differently", _brief(plan_changes(baseline, result, change)))


def _brief(changes: Sequence[str]) -> list[str]:
    told = [text if len(text) <= _LONGEST_CHANGE else f"{text[:_LONGEST_CHANGE]}…" for text in changes[:_MOST_CHANGES]]
    return told + [f"And {len(changes) - len(told):,} more."] * (len(changes) > len(told))


def _changes_in_totals(sheet: Sheet, change: Difference, currency: str) -> None:
    add_figure(sheet, "Change from the baseline", change.total, currency, _signed(2))
    if (unserved := change.unserved) is not None:
        add_figure(sheet, "Change in unserved load", unserved, "MWh", _signed(decimals_for(unserved)))
    old, new = change.baseline_starts, change.starts
    if old and new:
        add_figure(sheet, "Change in starts", int(new.count.sum() - old.count.sum()), form=_signed(0))
        add_figure(sheet, "Change in start cost", float(new.cost.sum() - old.cost.sum()), currency, _signed(2))


def _signed(decimals: int) -> str:
    form = number_format(decimals)
    return f"+{form};-{form};{form.removeprefix('#,##')}"
