"""Refusing a text whose load has too many periods from an excerpt, because splitting all of it takes a long time.

Many rows alone prove nothing: there may be one for each zone, or several tables. Wherever the excerpt leaves a doubt,
the text is read in full, and the limit is applied then.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

from dispatchdesk.case.findings import CaseError
from dispatchdesk.importers.options import GiveUp, ImportOptions, Log
from dispatchdesk.importers.series.roles import TIME_ROLES, guess_load_roles
from dispatchdesk.importers.series.timeline import HOUR, extent
from dispatchdesk.importers.series.times import TimeReader
from dispatchdesk.importers.sources.cells import MOST_PERIODS, Cell, Sheet, refuse_above
from dispatchdesk.importers.sources.text import MOST_LINES, split_cells
from dispatchdesk.importers.table_finder import find_tables
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.table import View, rough_number

_WINDOWS, _WINDOW_LETTERS = 20, 8_000
_BLANK_LINE = re.compile(r"\n(?=[ \t\r]*\n)")


def refuse_long_load(text: str) -> None:
    text = text if "\n" in text else text.replace("\r", "\n")
    if not MOST_PERIODS <= text.count("\n") <= MOST_LINES:
        return
    periods = 0
    with suppress(CaseError, GiveUp):
        periods = _periods_beyond_doubt(_Excerpt.of(text))
    refuse_above(periods, MOST_PERIODS, "or more periods")


@dataclass(frozen=True)
class _Excerpt:
    """Whole lines from both ends of a text, and from evenly spread places between them."""

    head: str
    middle: str
    tail: str
    between: str
    """All that lies between the head and the tail."""

    @classmethod
    def of(cls, text: str) -> "_Excerpt":
        def line_start(position: int) -> int:
            return text.rfind("\n", 0, position) + 1

        head_end, tail_start = line_start(_WINDOW_LETTERS), line_start(len(text) - _WINDOW_LETTERS)
        starts = [len(text) * window // _WINDOWS for window in range(1, _WINDOWS)]
        middle = "".join(text[line_start(start) : line_start(start + _WINDOW_LETTERS)] for start in starts)
        return cls(text[:head_end], middle, text[tail_start:], text[head_end:tail_start])


def _periods_beyond_doubt(excerpt: _Excerpt) -> int:
    rows, separator = split_cells(excerpt.head + excerpt.middle + excerpt.tail)
    loads = [
        (table, mapping) for table, mapping in find_tables(Sheet("", "", rows, separator)) if mapping.kind == "load"
    ]
    if len(loads) != 1:
        return 0
    table, mapping = loads[0]
    head_rows, tail_row = excerpt.head.count("\n"), (excerpt.head + excerpt.middle).count("\n")
    if mapping.transposed or table.rows[0] >= head_rows or table.rows[-1] < tail_row:
        return 0
    view = View(table, mapping)
    roles = guess_load_roles(view)
    if times := [column for column, role in enumerate(roles) if role in TIME_ROLES]:
        periods = _periods_by_time(view, roles, times)
    else:
        periods = _periods_by_rows(view, roles, excerpt)
    return periods if periods > MOST_PERIODS and _is_one_table(excerpt.between, separator) else 0


def _is_figure(cell: Cell) -> bool:
    return rough_number(cell) is not None or read_stamp(cell) is not None


def _periods_by_time(view: View, roles: list[str], times: list[int]) -> int:
    stamps = [[cells[column] for column in times] for cells in view.body]
    rows = [row for row, cells in enumerate(stamps) if None not in cells and any(map(_is_figure, cells))]
    if not rows:
        return 0
    # An excerpt can hide that times repeat, so they are read as if there were zones: a step back begins no new day.
    read = TimeReader(view, [*roles, "zone"], rows, ImportOptions(), Log()).read()
    count, step = extent(read.seconds, read.offsets, read.usual_step)
    may_skip_an_hour = read.is_dated and read.offsets is None
    return count - (HOUR // step if may_skip_an_hour else 0)


def _periods_by_rows(view: View, roles: list[str], excerpt: _Excerpt) -> int:
    if "zone" in roles or "hour_of_day" in roles:
        return 0
    seen = sum(any(rough_number(cell) is not None for cell in cells) for cells in view.body)
    unseen = _filled_lines(excerpt.between) - _filled_lines(excerpt.middle)
    # The last row may be a total.
    return seen + unseen - 1


def _filled_lines(text: str) -> int:
    return text.count("\n") - len(_BLANK_LINE.findall("\n" + text))


def _is_one_table(lines: str, separator: str) -> bool:
    """Whether each line is blank or has a cell that begins with a figure, so that none is another table's header."""
    cells_before = rf"(?:[^\n]*?{re.escape(separator)})??" if separator else ""
    without_figure = rf"\n(?!{cells_before}[ \"]*[-+]?\d)[ \t\r]*\S"
    return re.search(without_figure, "\n" + lines) is None
