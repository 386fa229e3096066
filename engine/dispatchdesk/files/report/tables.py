"""Sheets of figures, with a row for each period or for each name."""

from collections.abc import Iterator, Sequence

import numpy as np

from dispatchdesk.case.curves import Mask
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import period_noun, period_time
from dispatchdesk.files.report.period_cells import PeriodCells, time_width
from dispatchdesk.files.report.runs import mark_idle_units
from dispatchdesk.files.report.sheets import TIME_FORMAT, Book, Sheet, number_format, number_width, text_width
from dispatchdesk.files.report.unserved import mark_unserved_load
from dispatchdesk.studies.summary import Column

NOT_SUMMED = (
    "Average cost",
    "Average import cost",
    "Average export revenue",
    "Capacity factor",
    "Time running",
    "Full cycles",
)
_LONGEST_UNWRAPPED = 16


def _widths(columns: Sequence[Column], *, are_named: bool = False) -> list[float]:
    """The names of units and stores are not wrapped as a long label of ours is."""

    def width(column: Column) -> float:
        for_numbers = number_width(float(np.nansum(np.abs(column.values))), column.decimals)
        if are_named:
            return max(for_numbers, min(len(column.label) + 2, 30), 9)
        is_wrapped = len(column.label) > _LONGEST_UNWRAPPED
        return max(for_numbers, 14 if is_wrapped else len(column.label) + 3, 12 if column.decimals else 8)

    return list(map(width, columns))


def period_sheet(
    book: Book,
    title: str,
    case: Case,
    columns: Sequence[Column],
    *,
    are_named: bool = False,
    running: Mask | None = None,
    unserved_at: int | None = None,
    is_copied: bool = True,
) -> Sheet:
    """With `running`, the first columns are the units' outputs. `unserved_at` is the column of unserved load."""
    timed = period_time(case, 0) is not None
    widths = [9, *[time_width(case)] * timed, *_widths(columns, are_named=are_named)]
    sheet = book.sheet(title, widths, "C2" if timed else "B2", is_copied=is_copied)
    sheet.header([period_noun(case), *["Start"] * timed, *(column.heading for column in columns)])
    figures: Iterator[list[object]] = (row.tolist() for row in np.column_stack([column.values for column in columns]))
    if running is not None:
        figures = mark_idle_units(sheet, case, running, figures)
    if unserved_at is not None:
        figures = mark_unserved_load(sheet, unserved_at, columns[unserved_at], figures)
    when = PeriodCells(sheet, case)
    rows = ([*when.of(period), *row] for period, row in enumerate(figures))
    sheet.table(rows, ["0", *[TIME_FORMAT] * timed, *(number_format(column.decimals) for column in columns)])
    return sheet


def names_sheet(
    book: Book,
    title: str,
    noun: str,
    names: Sequence[str],
    columns: Sequence[Column],
    *,
    has_total: bool = True,
    is_copied: bool = True,
) -> Sheet:
    widths = [max(text_width(names), min(max(map(len, names)) + 3, 90)), *_widths(columns)]
    sheet = book.sheet(title, widths, is_copied=is_copied)
    sheet.header([noun, *(column.heading for column in columns)])
    forms = ["General", *(number_format(column.decimals) for column in columns)]
    sheet.table(zip(names, *(column.values.tolist() for column in columns), strict=True), forms)
    if has_total:
        sheet.total(["Total", *(None if c.label in NOT_SUMMED else float(np.nansum(c.values)) for c in columns)], forms)
    return sheet
