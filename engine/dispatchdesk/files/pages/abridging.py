"""Leaving out of a large table what would fill pages and say nothing. A note tells the reader of each omission."""

from dataclasses import replace

from dispatchdesk.case.wording import counted, listed
from dispatchdesk.files.pages.boxes import PAGE_WIDTH
from dispatchdesk.files.pages.tables import Table
from dispatchdesk.files.pages.text import HEADING, Style, Text

_MOST_OF_A_SMALL_TABLE = 30
_CHANGE = "Change in "


def abridged(table: Table) -> tuple[Table, list[str]]:
    """With the notes to put below it."""
    notes = []
    if len(table.rows) > _MOST_OF_A_SMALL_TABLE and (unchanged := _unchanged_rows(table)):
        notes.append(f"Left out, as they do not change: {counted(len(unchanged), 'row')}. The total includes them.")
        table = Table(table.headings, [row for at, row in enumerate(table.rows) if at not in unchanged])
    columns = range(len(table.headings))
    zeros = [at for at in columns[1:] if all(row[at].value == 0 for row in table.rows)]
    if table.rows and zeros and sum(table.widths()) > PAGE_WIDTH:
        notes.append(f"Left out, as they are 0 throughout: {listed([table.headings[at].shown for at in zeros])}.")
        table = table.part([at for at in columns if at not in zeros])
    return (_turned(table) if _is_better_turned(table) else table), notes


def _unchanged_rows(table: Table) -> set[int]:
    """Of a comparison, whose last row is its total."""
    changes = [at for at, heading in enumerate(table.headings) if heading.shown.startswith(_CHANGE)]
    if not changes or table.rows[-1][0].shown != "Total":
        return set()
    return {index for index, row in enumerate(table.rows[:-1]) if all(row[at].value == 0 for at in changes)}


def _is_better_turned(table: Table) -> bool:
    """A day's series of many units: each heading is far wider than its figures."""
    are_numbers = all(isinstance(text.value, int | float) for row in table.rows for text in row)
    return are_numbers and len(table.headings) > max(_MOST_OF_A_SMALL_TABLE, 2 * len(table.rows))


def _turned(table: Table) -> Table:
    first, *others = zip(table.headings, *table.rows, strict=True)
    rows = [[replace(name, style=Style()), *figures] for name, *figures in others]
    return Table([Text(text.shown, HEADING) for text in first], rows)
