"""Unserved load, wherever a report shows it. It is never quiet."""

from collections.abc import Iterable, Iterator

from openpyxl.styles import Font, PatternFill

from dispatchdesk.files.pages.text import ALARM_FILL
from dispatchdesk.files.report.sheets import Sheet, number_format
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.summary import Column
from dispatchdesk.verify.explain.unserved import unserved_in_words

_ALARM_FILL = PatternFill("solid", fgColor=ALARM_FILL)


def _alarm_font(size: int) -> Font:
    return Font(name="Calibri", bold=True, size=size, color="FFFFFF")


def warn_of_unserved_load(sheet: Sheet, reading: Reading) -> None:
    if warning := unserved_in_words(reading.case, reading.schedule):
        sheet.paragraph(f"{warning} {reading.unserved_for_lines}".rstrip(), _alarm_font(12), fill=_ALARM_FILL)


def mark_unserved_load(sheet: Sheet, at: int, column: Column, rows: Iterable[list[object]]) -> Iterator[list[object]]:
    """`at` is where the column of unserved load stands in each row."""
    alarm = sheet.look(number_format(column.decimals), font=_alarm_font(11), fill=_ALARM_FILL)
    for row, unserved in zip(rows, column.values.tolist(), strict=True):
        if unserved > 0:
            row[at] = sheet.cell_with(alarm, unserved)
        yield row
