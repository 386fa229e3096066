"""The sheet Checks: each rule as the checker recomputed it, and the bound."""

from collections.abc import Sequence
from textwrap import shorten

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import money
from dispatchdesk.files.report.sheets import Book, Sheet, text_width
from dispatchdesk.files.report.summary import INDENTED, add_figure
from dispatchdesk.results import Check, Result
from dispatchdesk.studies.explained_result import Reading, status_in_words

_LONGEST_AMOUNT, _LONGEST_LIST = 100, 1500


def write_checks(book: Book, reading: Reading) -> None:
    result, currency = reading.result, currency_of(reading.case)
    checks = reading.schedule.checks
    widths = [max(38, *(len(check.rule) for check in checks)), 18, 12, 9, max(22, text_width(c.where for c in checks))]
    sheet = book.sheet("Checks", widths, None)
    with sheet.left_out_of_copy():
        _rules(sheet, checks)
        sheet.title("The bound")
        add_figure(sheet, "Total cost", result.total_cost, currency)
        add_figure(sheet, "Lower bound", "none proven" if result.lower_bound is None else result.lower_bound, currency)
        if result.gap is not None:
            add_figure(sheet, "Gap", result.gap, form="0.00000%")
    passed = " ".join(f"{check.rule}." for check in checks if check.passed)
    sheet.paragraph(f"Recomputed from the inputs, and passed: {shorten(passed, _LONGEST_LIST, placeholder=' …')}")
    if result.lower_bound is not None:
        bound = money(reading.case, result.lower_bound)[:_LONGEST_AMOUNT]
        sheet.paragraph(f"No valid schedule costs less than the lower bound, {bound}. {_basis_of_bound(result)}")
    sheet.paragraph(status_in_words(result))


def _rules(sheet: Sheet, checks: Sequence[Check]) -> None:
    for measure in dict.fromkeys(check.measure for check in checks):
        sizes = [f"{size} ({measure})" if measure else size for size in ("Largest miss", "Allowed")]
        sheet.header(["Rule, recomputed from the inputs", *sizes, "Result", "Where"])
        for check in (check for check in checks if check.measure == measure):
            numbers = [sheet.cell(value, "0.0E+00;-0.0E+00;0") for value in (check.violation, check.tolerance)]
            words = [sheet.cell(w, alignment=INDENTED) for w in ("Passed" if check.passed else "Failed", check.where)]
            sheet.append([sheet.cell(check.rule), *numbers, *words])
        sheet.append()


def _basis_of_bound(result: Result) -> str:
    if result.bound_from_search:
        return "It rests on the search."
    if has_commitment(result.case):
        return (
            "The checker computed it without a solver, by letting each unit choose its own starts and stops at prices "
            "that the search found. Those need not be the prices of this schedule."
        )
    return "The checker computed it from the prices, without a solver."
