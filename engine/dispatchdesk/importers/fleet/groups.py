"""Each unit's group, from a column of fuels or technologies."""

import re
import unicodedata

from dispatchdesk.files.numbers import from_plain_text
from dispatchdesk.importers.fleet.columns import UnitColumns
from dispatchdesk.importers.sources.cells import Cell
from dispatchdesk.importers.tables.table import View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import FUEL, compact, mentions

_GROUP = re.compile(
    r"(?:primary|main|energy|type|tipo|de)*(?:fuel|combustible|combustivel|brennstoff(?:art)?|energietrae?ger|filiere)"
    r"(?:name|category|principal)?|energysource|fuente|fonte|tech|(?:plant|gen|generator|resource|technology)type"
    r"|primemover|categori[ea]|kategorie|kraftwerkstyp"
)
# More layers than this cannot be told apart in a plot.
_MOST_GROUPS = 12


def with_group_role(view: View, roles: list[str]) -> list[str]:
    """A column with no other role gets this one if it is headed Group, or makes better groups than the types do."""
    free = [column for column, role in enumerate(roles) if role == "ignore" and _labels(view, column)]
    ours = [column for column in free if compact(view.headers[column]) == "group"]
    others = [column for column in free if _GROUP.fullmatch(compact(view.headers[column]))]
    types = [column for column, role in enumerate(roles) if role == "type"]
    best = (ours or _ranked(view, [*types, *others]))[:1]
    return ["group" if column in best and role == "ignore" else role for column, role in enumerate(roles)]


class GroupReader:
    def __init__(self, columns: UnitColumns) -> None:
        self._columns, self._spellings = columns, dict[str, str]()
        self._sources = [*columns.all("group"), *_ranked(columns.view, columns.all("type"))]

    def read(self, row: int) -> dict[str, str]:
        """Wind has no fuel, so where the first column is empty the next is taken."""
        cells, chosen = self._columns.view.body[row], self._columns.all("group")
        labels = (_label(cells[column], allow_numbers=column in chosen) for column in self._sources)
        label = next(filter(None, labels), "")
        return {"group": self._spellings.setdefault(_plain(label), label)} if label else {}

    def report(self) -> None:
        if self._spellings and compact(header := self._columns.view.name(self._sources[0])) != "group":
            self._columns.log.note_some(f"the units are grouped by '{header}': {{}}.", [*self._spellings.values()])


def fuel_labels(columns: UnitColumns) -> list[str]:
    """For each row, what the column that names fuels says; or nothing."""
    view, spellings = columns.view, dict[str, str]()
    texts = [column for role in ("group", "type", "ignore") for column in columns.all(role) if _labels(view, column)]
    named = [c for c in texts if mentions(FUEL, view.headers[c]) and not mentions("unit|measure", view.headers[c])]
    labels = [_label(cells[named[0]]) if named else "" for cells in view.body]
    return [spellings.setdefault(_plain(label), label) for label in labels]


def _label(cell: Cell, *, allow_numbers: bool = False) -> str:
    if isinstance(cell, float) and allow_numbers:
        return f"{cell:.15g}"
    is_text = isinstance(cell, str) and not is_blank(cell) and (allow_numbers or rough_number(cell) is None)
    return from_plain_text(" ".join(str(cell).split())) if is_text else ""


def _plain(label: str) -> str:
    """The same for each way of typing one word."""
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".")


def _labels(view: View, column: int) -> set[str]:
    return {_plain(label) for cell in view.column(column) if (label := _label(cell))}


def _ranked(view: View, columns: list[int]) -> list[int]:
    """A handful of groups comes first, then fuel before technology, then the fewer groups."""
    counts = {column: len(_labels(view, column)) for column in columns}

    def rank(column: int) -> tuple[bool, bool, int]:
        return not 1 < counts[column] <= _MOST_GROUPS, not mentions(FUEL, view.headers[column]), counts[column]

    return sorted((column for column in columns if counts[column]), key=rank)
