"""A MATPOWER case whose four matrices were pasted into a spreadsheet, on sheets of their own or below each other."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.grid.tables import GridTables
from dispatchdesk.importers.network.measures import base_in
from dispatchdesk.importers.sources.cells import Cell, Sheet, text_of
from dispatchdesk.importers.sources.matpower import LEAST_COLUMNS
from dispatchdesk.importers.tables.table import Mapping, Table, View, is_timed, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions

_HEADERS = {
    "bus": r"busi (bus)?type pd qd gs bs (bus)?area vm va\b",
    "gen": r"(gen)?bus pg qg qmax qmin vg mbase (gen)?status pmax pmin\b",
    "branch": r"fbus tbus (br)?r (br)?x (br)?b ratea rateb ratec (ratio|tap) (angle|shift) (br)?status\b",
    "gencost": r"(model|type|[12]) startup shutdown n(cost)?\b",
}
_MOST_COLUMNS = {"bus": 17, "gen": 25, "branch": 21}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-?inf", re.IGNORECASE)
_CHANGE = r"^(?:mpc\.)?(?:bus|gen|branch|gencost) ?\(.*=|^mpc ?="
_FOREIGN_UNITS = r"ohm|ω|\b[kg](?:w|var?)\b(?<!\d kva)(?! base)|\bamp(?:ere)?s\b"
_USUAL_BASE = 100.0
_MOST_HEADINGS = 12


@dataclass
class _Matrix:
    sheet: Sheet
    rows: dict[int, list[float]] = field(default_factory=dict)
    """By their place on the sheet."""


@dataclass(frozen=True)
class PastedCase:
    file: str
    grid: GridTables
    tables: frozenset[int]
    """Those that were found where the matrices are."""
    objection: str | None = None
    """Why its figures may not be in MATPOWER's units."""


def pasted_matpower(tables: Sequence[Table]) -> PastedCase | None:
    """None unless all four are there once, in MATPOWER's order of columns and with nothing but numbers."""
    sheets = dict.fromkeys(table.sheet for table in tables if _may_hold_a_matrix(table))
    found = [(name, matrix) for sheet in sheets for name, matrix in _matrices(sheet) if matrix.rows]
    if sorted(name for name, _ in found) != sorted(_HEADERS) or not all(_is_regular(*pair) for pair in found):
        return None
    matrices, taken = dict(found), set[int]()
    for index, table in enumerate(tables):
        own = {row for matrix in matrices.values() if matrix.sheet is table.sheet for row in matrix.rows}
        others = [table.sheet.rows[row] for row in table.rows[table.header_rows :] if row not in own]
        if own.intersection(table.rows):
            if not all(map(_is_text, others)):
                return None
            taken.add(index)
    bus, gen, branch, costs = (_as_array(matrices[name]) for name in ("bus", "gen", "branch", "gencost"))
    grid = GridTables("", _base_mva([matrices[name] for name in _HEADERS]), bus, gen, branch, costs, has_dc_lines=False)
    objection = next(_objections(list(matrices.values())), None)
    return PastedCase(matrices["gen"].sheet.file, grid, frozenset(taken), objection)


def _may_hold_a_matrix(table: Table) -> bool:
    """A long load is not worth searching."""
    return len(table.columns) >= LEAST_COLUMNS["gencost"] and not is_timed(View(table, Mapping("load", False, 1)))


def _matrices(sheet: Sheet) -> Iterator[tuple[str, _Matrix]]:
    """Each begins at its header, at a line such as mpc.bus = [, or at the top of a sheet that has its name."""
    name: str | None = re.sub(r"^mpc\W?|\.\w+$", "", (sheet.name or sheet.file).lower())
    name, matrix = name if name in _HEADERS else None, _Matrix(sheet)
    for place, cells in enumerate(sheet.rows):
        if (numbers := _numbers(cells)) and name:
            matrix.rows[place] = numbers
        elif numbers is None and not _is_remark(cells):
            if name:
                yield name, matrix
            name, matrix = _announced(cells), _Matrix(sheet)
    if name:
        yield name, matrix


def _filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell is not None and cell not in ("%", ";")]


def _numbers(cells: list[Cell]) -> list[float] | None:
    """None for a row with anything else, or with a gap that would move its columns."""
    filled = [place for place, cell in enumerate(cells) if cell is not None and cell != ";"]
    inner = cells[filled[0] : filled[-1] + 1] if filled else []
    texts = [text_of(cell).removesuffix(";") for cell in inner]
    if not all(map(_NUMBER.fullmatch, texts)):
        return None
    return [cell if isinstance(cell, float) else float(text) for cell, text in zip(inner, texts, strict=True)]


def _announced(cells: list[Cell]) -> str | None:
    texts = [text_of(cell).lower() for cell in _filled(cells)]
    if assigned := re.fullmatch(r"mpc\.(\w+) ?= ?\[", " ".join(texts)):
        return assigned[1] if assigned[1] in _HEADERS else None
    header = " ".join(re.sub(r"[\W_]", "", text) for text in texts)
    return next((name for name, pattern in _HEADERS.items() if re.match(pattern, header)), None)


def _is_remark(cells: list[Cell]) -> bool:
    return text_of(next((cell for cell in cells if cell is not None), "")).startswith("%") and not _announced(cells)


def _is_text(cells: list[Cell]) -> bool:
    return _is_remark(cells) or bool(_announced(cells)) or all(rough_number(cell) is None for cell in cells)


def _is_regular(name: str, matrix: _Matrix) -> bool:
    """Each row of costs says how long it is."""
    widths = {len(row) for row in matrix.rows.values()}
    is_even = name == "gencost" or (len(widths) == 1 and max(widths) <= _MOST_COLUMNS[name])
    return is_even and min(widths) >= LEAST_COLUMNS[name]


def _as_array(matrix: _Matrix) -> Array:
    width = max(map(len, matrix.rows.values()))
    return np.array([[*row, *[np.nan] * (width - len(row))] for row in matrix.rows.values()])


def _text(cells: list[Cell]) -> str:
    return " ".join(map(text_of, _filled(cells)))


def _headings(matrix: _Matrix) -> dict[int, str]:
    """The rows above it, up to the figures of another table."""
    rows = matrix.sheet.rows
    above = takewhile(lambda place: not _numbers(rows[place]), range(min(matrix.rows) - 1, -1, -1))
    return {place: _text(rows[place]) for place in islice(above, _MOST_HEADINGS)}


def _objections(matrices: list[_Matrix]) -> Iterator[str]:
    for matrix in matrices:
        for place, text in _headings(matrix).items():
            if mentions(_FOREIGN_UNITS, text):
                yield f"{_row(matrix.sheet, place, text)} names other units than MATPOWER's MW and per unit"
    for sheet in dict.fromkeys(matrix.sheet for matrix in matrices):
        for place, cells in enumerate(sheet.rows):
            if cells and isinstance(cells[0], str) and mentions(_CHANGE, _text(cells)):
                yield f"{_row(sheet, place, _text(cells))} changes a matrix, and code in cells is not followed"


def _row(sheet: Sheet, place: int, text: str) -> str:
    return f"row {place + 1}" + f" of sheet '{sheet.name}'" * bool(sheet.name) + f" ('{text[:60]}')"


def _base_mva(matrices: list[_Matrix]) -> float:
    lines = (_text(cells) for sheet in dict.fromkeys(own.sheet for own in matrices) for cells in sheet.rows[:200])
    assigned = [line for line in lines if mentions(r"^(?:mpc\.)?basemva", line)]
    headings = [text for matrix in matrices for text in _headings(matrix).values() if mentions(r"\bs?base\b", text)]
    return base_in(*assigned) or base_in(*headings) or _USUAL_BASE
