"""What the stores and the budgets did, and what they are worth."""

from collections.abc import Sequence

import numpy as np

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.files.report.sheets import Book, Sheet
from dispatchdesk.files.report.tables import names_sheet, period_sheet
from dispatchdesk.files.workbook_format import LEVELS_SHEET
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.summary import (
    Column,
    budget_columns,
    budget_label,
    store_columns,
    store_level_columns,
)
from dispatchdesk.studies.worth import worth_in_words

_STORE_TOTALS, _BUDGET_TOTALS = "Store totals", "Budget totals"
_MOST_IN_SUMMARY = 6


def summarise_worth(sheet: Sheet, reading: Reading) -> None:
    case, sentences = reading.case, worth_in_words(reading)
    if not sentences:
        return
    kinds = [kind for kind, owners in (("budgets", case.budgets), ("stores", case.storage)) if owners]
    sheet.append()
    sheet.title(f"What the {' and '.join(kinds)} are worth")
    for sentence in sentences[:_MOST_IN_SUMMARY]:
        sheet.paragraph(sentence)
    if len(sentences) > _MOST_IN_SUMMARY:
        rest = ((_BUDGET_TOTALS, len(case.budgets) > _MOST_IN_SUMMARY), (_STORE_TOTALS, bool(case.storage)))
        titles = " and ".join(f"'{title}'" for title, has_more in rest if has_more)
        sheet.paragraph(f"For {len(sentences) - _MOST_IN_SUMMARY:,} more, see {titles}.")


def write_stored_energy(book: Book, reading: Reading) -> None:
    case, schedule = reading.case, reading.schedule
    if not case.storage:
        return
    price = f"{currency_of(case)}/MWh"
    # Nothing is chosen in the past, so energy has no value there.
    value = np.where(np.arange(len(case.load))[:, None] < past_periods(case), np.nan, schedule.storage_value)
    values = [Column(f"{s.name}: value", price, value[:, at]) for at, s in enumerate(case.storage)]
    period_sheet(book, LEVELS_SHEET, case, [*store_level_columns(reading), *values], are_named=True)


def write_energy_totals(book: Book, reading: Reading) -> None:
    case, sentences = reading.case, worth_in_words(reading)
    if case.storage:
        sheet = names_sheet(book, _STORE_TOTALS, "Store", [s.name for s in case.storage], store_columns(reading))
        key = "'Stored energy' has the level at the end of each period, and its value: what one more MWh would save."
        _add_paragraphs(sheet, [*sentences[len(case.budgets) :], key])
    if case.budgets:
        labels = [budget_label(case, budget) for budget in case.budgets]
        sheet = names_sheet(book, _BUDGET_TOTALS, "Budget", labels, budget_columns(reading), has_total=False)
        key = "The price is what one more unit of the budget would save. It is negative where the least amount binds."
        _add_paragraphs(sheet, [*sentences[: len(case.budgets)], key])


def _add_paragraphs(sheet: Sheet, paragraphs: Sequence[str]) -> None:
    sheet.append()
    for paragraph in paragraphs:
        sheet.paragraph(paragraph)
