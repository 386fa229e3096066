"""Finding the tables on a sheet, among titles, footers and blank rows and columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise, takewhile

from dispatchdesk.importers.adjoining import adjoining_tables
from dispatchdesk.importers.sources.cells import Cell, Fault, Sheet, text_of
from dispatchdesk.importers.stores.recognition import describe_a_store
from dispatchdesk.importers.table_kinds import LOSS_LABEL, guess_mapping, plain_mapping
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.table import Mapping, Table, is_blank, rough_number

_MOST_HEADER_ROWS = 3
_MOST_STRIPS = 12
_WIDEST_DATA_SHEET = 6
# In the title of a group of columns, these change what the names below it mean.
_QUALIFIERS = r"cost|coef|emiss?i|co2|nox|ramp|heat|fuel|valve|start|reserv|time|reactive|[kmg]w|btu|[$%(]"
_ELECTRICAL_MEASURE = r"^\W*(?:[km]var?|k?v|k?a|amps|deg|km|m?(?:ohms?|ω)(?:/\w+)?)\W*$"
_CURVE = re.compile(r"\d ?\*? ?[Pp]\w{0,2} ?(?:\^2|\*\*2|²)")
Found = list[tuple[Table, Mapping]]


def find_tables(sheet: Sheet) -> Found:
    columns = _used_columns(sheet, range(len(sheet.rows)), range(max(map(len, sheet.rows), default=0)))
    return _tables_in(sheet, range(len(sheet.rows)), columns) if columns else []


def table_within(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> Table | None:
    """All the filled cells of that rectangle as one table."""
    if not (used := _used_columns(sheet, rows, columns)):
        return None
    grid = _Rows(sheet, used)
    filled = [row for row in rows if grid.filled(row)]
    found = _stacked(sheet, filled, used)
    if len(found) == 1:
        return found[0]
    header = list(takewhile(lambda row: not any(map(_is_figure, grid.cells(row))), filled[:_MOST_HEADER_ROWS]))
    return Table(sheet, filled, used, min(len(header), len(filled) - 1))


def _used_columns(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> list[int]:
    cells = sheet.rows
    return [c for c in columns if any(c < len(cells[row]) and cells[row][c] is not None for row in rows)]


def _tables_in(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> Found:
    if beside := _side_by_side(sheet, rows, columns):
        return beside
    found: Found = []
    tables = _stacked(sheet, rows, columns)
    for table in tables:
        beside = _side_by_side(sheet, table.rows, table.columns) if 1 < len(tables) < 50 else []
        found += beside or _with_mappings(table)
    return found


def _with_mappings(table: Table) -> Found:
    parts = adjoining_tables(table)
    if len(parts) > 1 and (whole := guess_mapping(table)).kind == "lines":
        return [(table, whole)]
    return [(part, guess_mapping(part)) for part in parts]


def _side_by_side(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> Found:
    """A blank column parts two tables only if they hold different things; otherwise it is a spacer within one."""
    strips = [[c for _, c in run] for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0])]
    if not 1 < len(strips) <= _MOST_STRIPS:
        return []
    found = [(table, guess_mapping(table)) for strip in strips for table in _stacked(sheet, rows, strip)]
    # Bare numbers beside a table could be anything, so they do not count as a table of their own.
    headed = [(table, m) for table, m in found if m.header_rows or table.titles or m.kind == "losses"]
    # Without lines, columns of buses and voltages are more likely a part of the fleet beside them.
    has_lines = any(mapping.kind == "lines" for _, mapping in headed)
    kinds = {(plain_mapping(t) if m.kind == "buses" and not has_lines else m).kind for t, m in headed} - {"ignore"}
    # A list of fuels beside a fleet has its own labels, and its own length.
    lists = [
        t for t, m in headed if m.kind == "units" and not m.transposed and not any(map(_is_figure, t.cells[-1][:1]))
    ]
    return found if len(kinds) > 1 or len({len(table.rows) for table in lists}) > 1 else []


@dataclass
class _Section:
    lead: list[int] = field(default_factory=list)
    """Titles and headers."""
    body: list[int] = field(default_factory=list)


class _Rows:
    def __init__(self, sheet: Sheet, columns: Sequence[int]) -> None:
        self._rows, self._span = sheet.rows, slice(columns[0], columns[-1] + 1)

    def cells(self, row: int) -> list[Cell]:
        return self._rows[row][self._span] if row < len(self._rows) else []

    def filled(self, row: int) -> list[Cell]:
        return [cell for cell in self.cells(row) if cell is not None]

    def width(self, row: int) -> int:
        """A title in merged cells fills many, but says one thing."""
        filled = self.filled(row)
        first = filled[0]
        says_one_thing = isinstance(first, str) and len(set(filled)) == 1 and not _is_figure(first)
        return 1 if says_one_thing and not vocabulary.is_measure(text_of(first)) else len(filled)

    def text(self, row: int) -> str:
        return " ".join(dict.fromkeys(map(text_of, self.filled(row))))


def _is_figure(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell is not None
    may_be_a_stamp = len(cell) < 70 and cell[0].isdigit()
    return (
        rough_number(cell) is not None
        or (may_be_a_stamp and read_stamp(cell) is not None)
        or bool(_CURVE.search(cell[:200]))
    )


def _counts_up(cells: list[Cell]) -> bool:
    """A header made of hours, dates, or unit numbers."""
    figures = [cell for cell in cells if _is_figure(cell)]
    if len(figures) < 2 or any(isinstance(cell, Fault) for cell in figures):
        return False
    if len(figures) > 3 and all(read_stamp(cell) for cell in figures):
        return len(set(figures)) > 3 and len(figures) > 0.6 * len(cells)
    numbers = list(map(rough_number, figures))
    if len(numbers) == 24 and numbers[-1] == 0:
        numbers[-1] = 24
    counts = any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))
    return counts and (len(figures) > 5 or not _is_figure(cells[0]))


def _heads_numbered_series(grid: _Rows, row: int) -> bool:
    """Such as Hour, 101, 102: the numbers of buses, above their loads."""
    cells, below = grid.cells(row), grid.filled(row + 1) or grid.filled(row + 2)
    labels = list(takewhile(lambda cell: isinstance(cell, str) and vocabulary.time_role(cell), cells))
    numbers = [rough_number(cell) for cell in cells[len(labels) :] if cell is not None]
    are_names = len(set(numbers)) == len(numbers) > 1 and all(number and number.is_integer() for number in numbers)
    return bool(labels and are_names and below and _is_figure(below[0]))


def _is_tagged_header(grid: _Rows, row: int) -> bool:
    """Some exports begin every line, the header too, with the same tags and a version number."""
    cells, below = grid.cells(row), grid.cells(row + 1)
    figures = [column for column, cell in enumerate(cells) if _is_figure(cell)]
    if len(figures) != 1 or len(below) != len(cells) or below[figures[0]] != cells[figures[0]]:
        return False
    heads_figures = [cell for cell, under in zip(cells, below, strict=True) if _is_figure(under) and cell != under]
    return len(heads_figures) > 1 and not any(map(is_blank, heads_figures))


def _stacked(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> list[Table]:
    grid, sections, waiting = _Rows(sheet, columns), [_Section()], list[int]()
    last = -2
    for row in rows:
        cells = grid.cells(row)
        if cells.count(None) == len(cells):
            continue
        section, after_gap, last = sections[-1], row > last + 1, row
        may_be_header = after_gap or bool(waiting) or len(section.body) < 3
        has_header = bool(waiting) and grid.width(waiting[-1]) >= grid.width(row) - 1
        is_header = (may_be_header and not has_header) and (
            _counts_up(cells) or _is_tagged_header(grid, row) or _heads_numbered_series(grid, row)
        )
        if is_header or not any(map(_is_figure, cells)):
            waiting.append(row)
            continue
        if not section.body:
            section.lead = waiting
        elif _starts_table(grid, section, waiting, row):
            sections.append(section := _Section(waiting))
        elif waiting:
            section.body += [
                text for text in waiting if not section.lead or grid.cells(text) != grid.cells(section.lead[-1])
            ]
        section.body.append(row)
        waiting = []
    sections[-1].body += waiting if sections[-1].body or len(waiting) > 1 else []
    return [_table(sheet, grid, section, columns) for section in _without_preambles(grid, sections) if section.body]


def _starts_table(grid: _Rows, section: _Section, waiting: list[int], row: int) -> bool:
    first = (waiting or [row])[0]
    after_gap = first > section.body[-1] + 1
    if not waiting and not after_gap:
        return _is_load_under_fleet(grid, section, row)
    widest = max(map(grid.width, section.body[:20]))
    if LOSS_LABEL.match(vocabulary.folded(grid.text(first))):
        return False
    if waiting and not after_gap and widest <= _WIDEST_DATA_SHEET and _continues_a_store(grid, section, row):
        return False
    if waiting:
        if section.lead and grid.cells(waiting[-1]) == grid.cells(section.lead[-1]) and len(waiting) == 1:
            return False
        is_header = grid.width(waiting[-1]) > 1 and not any(map(is_blank, grid.filled(waiting[-1])))
        is_named = vocabulary.mentions(rf"{vocabulary.LOAD}|loss|matri|^b\b", grid.text(waiting[-1]))
        return is_header or is_named or (after_gap and grid.width(row) != widest)
    is_lone_count = grid.width(row) == 1 and widest > 2 and re.fullmatch(r"[2-9]|[1-9]\d+", grid.text(row))
    if is_lone_count or (grid.width(row) > 1.5 * widest + 2 and len(section.body) > 1):
        return True
    # With only a blank row between them, a label and a figure under a wide table are something else.
    starts_with_text = not _is_figure(grid.filled(row)[0])
    return starts_with_text and grid.width(row) <= widest / 2 and vocabulary.mentions(vocabulary.LOAD, grid.text(row))


def _labels(grid: _Rows, rows: list[int]) -> list[str]:
    return [label for row in rows[:60] if isinstance(label := grid.filled(row)[0], str)]


def _continues_a_store(grid: _Rows, section: _Section, row: int) -> bool:
    """Among the figures of one store, a row of text such as "Chemistry, LFP" is no header."""
    is_labelled = not _is_figure(grid.filled(row)[0]) and len(_labels(grid, section.body)) == len(section.body)
    following = takewhile(grid.filled, range(row, row + 20))
    return is_labelled and describe_a_store(_labels(grid, [*section.body, *following]))


def _is_load_under_fleet(grid: _Rows, section: _Section, row: int) -> bool:
    label, *rest = grid.filled(row)
    if len(rest) != 1 or not isinstance(label, str) or not section.lead or grid.width(section.lead[-1]) < 4:
        return False
    return vocabulary.mentions(vocabulary.LOAD, label) and any(
        vocabulary.unit_role(text_of(header)) == "p_max" for header in grid.filled(section.lead[-1])
    )


def _without_preambles(grid: _Rows, sections: list[_Section]) -> list[_Section]:
    """Lines such as "Created, 2024-01-31" above a table are titles of it, although they hold a figure."""
    for section, following in pairwise(sections):
        rows = section.lead + section.body
        is_small = len(section.body) <= 6 and all(grid.width(row) <= 2 for row in rows)
        labelled = all(grid.width(row) == 1 or not _is_figure(grid.filled(row)[0]) for row in section.body)
        heads_prices = any(vocabulary.mentions(vocabulary.MONEY_WORDS, grid.text(row)) for row in section.lead[-1:])
        is_data = (heads_prices or any(vocabulary.mentions(vocabulary.LOAD, grid.text(row)) for row in rows)) and any(
            rough_number(grid.filled(row)[-1]) is not None for row in section.body
        )
        is_file_stamp = len(rows) == 1 and following.lead and _is_tagged_header(grid, following.lead[-1])
        if is_file_stamp or (
            is_small and labelled and not is_data and not describe_a_store(_labels(grid, section.body))
        ):
            following.lead, section.body = rows + following.lead, []
    return sections


def _table(sheet: Sheet, grid: _Rows, section: _Section, columns: Sequence[int]) -> Table:
    lead, body = list(section.lead), list(section.body)
    width = max(map(grid.width, body[:20]))
    while len(body) > 1 and width > 2 and grid.width(body[0]) == 1 and _is_size_line(grid, body):
        lead.append(body.pop(0))
    header: list[int] = []
    while lead and len(header) < _MOST_HEADER_ROWS and _belongs_to_header(grid, lead[-1], header, width):
        header.insert(0, lead.pop())
    rows = header + body
    titles = tuple(dict.fromkeys(grid.text(row) for row in lead))
    return Table(sheet, rows, _used_columns(sheet, rows, columns), len(header), titles)


def _is_size_line(grid: _Rows, body: list[int]) -> bool:
    size = rough_number(grid.filled(body[0])[0])
    return size is None or (size.is_integer() and size > 1 and grid.width(body[1]) > 2)


def _is_whole_fleet_header(grid: _Rows, row: int, width: int) -> bool:
    """Titles of groups above such a row would only hide its names."""
    names = set(map(text_of, grid.filled(row)))
    return len(names) >= width and any(vocabulary.unit_role(name) == "p_max" for name in names)


def _is_measure(cell: Cell) -> bool:
    return vocabulary.is_measure(text_of(cell)) or vocabulary.mentions(_ELECTRICAL_MEASURE, text_of(cell))


def _belongs_to_header(grid: _Rows, row: int, below: list[int], width: int) -> bool:
    filled = grid.filled(row)
    if not below:
        return grid.width(row) > 1 or (
            width <= 2
            and not re.match(r"#|//", text_of(filled[0]))
            and len(filled) == 1
            and (width == 1 or grid.cells(row)[0] is None)
        )
    if row + 1 < below[0] or any(map(_is_figure, filled)) or text_of(filled[0]).startswith("# "):
        return False
    if all(map(_is_measure, grid.filled(below[0]))) and len(filled) >= len(grid.filled(below[0])):
        return True
    if _is_whole_fleet_header(grid, below[0], width) and not vocabulary.mentions(_QUALIFIERS, grid.text(row)):
        return False
    is_group_row = grid.cells(row)[0] is None or len(filled) > len(set(filled)) > 1
    return width > 2 and (is_group_row or len(set(filled)) > max(2, width / 2))
