"""The sheets of our own workbook that have a row for each period, and a column for each series of an owner."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dispatchdesk.case.edits import usual_value
from dispatchdesk.case.fields import Field, Kind
from dispatchdesk.case.model import Unit
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.importers.formats.own_sheet import Names, OwnSheet, is_heading_of, trimmed
from dispatchdesk.importers.options import Log

Owners = Mapping[Field, Sequence[layout.HasSeries]]
"""Those who may have each series."""
Found = dict[tuple[int, Field], tuple[Any, ...]]
"""By the position of the owner, and the field."""


def read_series(sheet: OwnSheet, owners: Owners, periods: int, log: Log, naming: str) -> Found:
    """`naming` is the advice for a heading that is not understood."""
    row_of = _rows_of_periods(sheet, periods, log)
    names = {field: Names(own) for field, own in owners.items()}

    def subjects(heading: str) -> Iterator[tuple[int, Field]]:
        # A name may have a colon of its own, and so may the currency.
        for colon in reversed(list(re.finditer(": ", heading))):
            name, title = heading[: colon.start()], trimmed(heading[colon.end() :])
            for field in (field for field in owners if is_heading_of(field, title)):
                if (index := names[field].index_of(name)) is not None:
                    yield index, field

    found: Found = {}
    for column in range(1, sheet.view.width):
        if (subject := next(subjects(sheet.heading(column)), None)) is None:
            sheet.refuse_column(column, naming)
            continue
        index, field = subject
        given = {t: value for t, row in row_of if (value := sheet.entry(row, column, field)) is not None}
        is_whole = field in layout.WHOLE_SERIES
        if not given:
            continue
        if subject in found and (is_whole or field.kind is Kind.SWITCH):
            sheet.refuse_column(column)
        elif is_whole and len(given) < periods:
            _refuse_gap(sheet, column, field, min(set(range(periods)).difference(given)), dict(row_of), log)
        else:
            usual = None if is_whole else _usual(field, owners[field][index])
            found[subject] = tuple(given.get(t, usual) for t in range(periods))
    return found


def _usual(field: Field, owner: layout.HasSeries) -> Any:
    """What an empty cell means: a line is in service, and a unit is as ever, and not forced."""
    if not isinstance(owner, Unit):
        return True
    return False if field.kind is Kind.SWITCH else usual_value(owner, field.key)


def _rows_of_periods(sheet: OwnSheet, periods: int, log: Log) -> list[tuple[int, int]]:
    """Each row's period, counted from 0, and the row."""
    sheet.leave_out_summaries_of_periods()
    numbers = {row: sheet.value(row, 0) for row in sheet.rows}
    for row, period in numbers.items():
        if period not in range(1, periods + 1) if period != row + 1 or row >= periods else False:
            sheet.refuse(row, 0, f"should be the number of a period, from 1 to {periods}")
    log.stop_on_problems()
    return [(int(period) - 1, row) for row, period in numbers.items()]


def _refuse_gap(sheet: OwnSheet, column: int, field: Field, period: int, row_of: dict[int, int], log: Log) -> None:
    what = "A load share" if field is layout.LOAD_SHARE else "A price or an inflow"
    rule = f"{what} needs a number in every period, even a 0"
    if period in row_of:
        sheet.refuse(row_of[period], column, f"has no value. {rule}")
    else:
        log.problem(f"'{sheet.view.name(column)}' has no row for period {period + 1}. {rule}.")
