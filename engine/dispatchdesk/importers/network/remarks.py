"""What a table's titles, footnotes and columns of units say of a column whose header names no unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from dispatchdesk.importers.network.quantities import OHMS, PER_UNIT, Kind, kind_in, quantity_in
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.sources.cells import Cell, text_of
from dispatchdesk.importers.tables.table import View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import LOAD, folded, mentions, words


@dataclass(frozen=True)
class Subject:
    names: str
    """What a remark calls such a column."""
    kinds: tuple[Kind, ...]
    """What it is taken to be in, even where a remark names no column."""
    kinds_if_named: tuple[Kind, ...] = ()

    def only_in(self, *kinds: Kind) -> "Subject":
        """For a column whose role has settled what it measures."""
        return Subject(self.names, tuple(kind for kind in self.kinds if kind in kinds), kinds)


IMPEDANCE = Subject(r"imped|rea[ck]t[aā]n|\b[xz]\b", ("ohms", "per unit", "percent"))
RATING = Subject(r"\brat(?:e|ing)|limit|capac|ampac", ("power", "current"), ("per unit", "percent"))
DEMAND = Subject(rf"{LOAD}|\bpl?\b|power", ("power", "per unit"), ("percent", "energy", "current"))
REACTIVE = Subject(rf"{LOAD}|\bq[dl]?\b|reactive|power", ("reactive", "per unit"))
VOLTAGE = Subject("voltage|tension|spannung", (), ("voltage",))
ANGLE = Subject("angle|shift", ("radians",))
_SUBJECTS = (IMPEDANCE, RATING, DEMAND, REACTIVE, VOLTAGE, ANGLE)
_OTHER_SUBJECTS = r"resist|charging|suscept|\b[rb]\b|\btaps?\b|generat|loss|loading|cost|price"
_NAMES_A_BASE = r"base(?: power| impedance| current| voltage)?(?: in)?\W*$"
# A unit that names no column counts only as in "all in kW", "data (kW)" or "Unit: kW".
_LEADS_TO_A_UNIT = r"(?:\bin |[(\[]|units?: ?|^\W*)$"
_ANY_SUBJECT = "|".join([*(own.names for own in _SUBJECTS), _OTHER_SUBJECTS])
# MATLAB's comments begin with % too.
_UNIT = re.compile(
    rf"per ?cent|{PER_UNIT}|(?:\b(?:kilo|milli|micro|[kmuμ]))?(?:{OHMS})|\b[kmg](?:wh?|var?)\b(?! base)|\bk[av]\b"
    r"|\brad(?:ians)?\b|\b(?:kilo|mega)?(?:watts|amp(?:ere)?s|volts)\b"
    r"|(?:\bin |[(\[])(?:%|(?:[avw]|va)(?= ?[)\],.]|$| and))"
)
_MOST_REMARKS = 50


def is_remark(cells: list[Cell]) -> bool:
    filled = {cell for cell in cells if not is_blank(cell)}
    return len(filled) == 1 and isinstance(only := filled.pop(), str) and rough_number(only) is None


def remarks_on(view: View) -> tuple[str, ...]:
    """Its titles, and the rows that hold only a sentence."""
    rows = [cells for cells in view.body if is_remark(cells)][-_MOST_REMARKS:]
    return (*view.table.titles, *(next(text_of(cell) for cell in cells if not is_blank(cell)) for cells in rows))


def _statements_in(clause: str) -> Iterator[tuple[str, str]]:
    # In "above 50 MW" it is part of a figure, and in "$/kW" part of another unit.
    units = [unit for unit in _UNIT.finditer(clause) if not re.search(r"[\d/] ?$", clause[: unit.start()])]
    starts, ends = [0, *(unit.end() for unit in units)], [*(unit.start() for unit in units[1:]), None]
    about = ""
    for unit, start, end in zip(units, starts, ends, strict=False):
        before, after = clause[start : unit.start()], re.split(r", | and ", clause[unit.start() : end])[0]
        # Where no words name a column, it is that of the unit before: "from ohms to per unit".
        candidates = (before, re.split(r"\bon\b|\d", after)[0])
        about = next((text for text in candidates if mentions(_ANY_SUBJECT, text)), about)
        is_introduced = re.search(_LEADS_TO_A_UNIT, before) or re.match(rf"in |\(%|{PER_UNIT}", unit[0])
        if (about or is_introduced) and not re.search(_NAMES_A_BASE, before):
            yield about, after.strip(" ()[].")


def _statements(view: View) -> Iterator[tuple[str, str]]:
    """The words that say what a unit is for, and the unit."""
    for remark in remarks_on(view):
        for clause in re.split(r";|(?<!\bp)(?<!\bu)\. ", folded(remark)):
            yield from _statements_in(clause)
    for column, header in enumerate(view.headers):
        if mentions(r"(?<!per )\b(?:units?|uom|measure|einheit|unite|unidade?)$", words(header)):
            cells = dict.fromkeys(text_of(row[column]) for row in view.body)
            yield from ((header, cell) for cell in cells if re.fullmatch(r"[^\d\s]{1,9}", cell))


def _unit_below(view: View, column: int) -> str:
    """In a row of units, A is amperes. Beside a B it is the first of several ratings."""
    rows = view.mapping.header_rows
    below = view.table.cells[rows - 1] if rows > 1 and not view.mapping.transposed else []
    return "A" if below[column : column + 1] == ["A"] and "B" not in below else ""


def header_with_unit(view: View, column: int, subject: Subject, log: Log) -> str:
    header = view.headers[column]
    if quantity_in(header):
        return header
    said = [(lead, f"({unit})") for lead, unit in _statements(view)]
    kinds = (*subject.kinds, *subject.kinds_if_named)
    named = [unit for lead, unit in said if mentions(subject.names, lead) and kind_in(unit) in kinds]
    general = [unit for lead, unit in said if not mentions(_ANY_SUBJECT, lead) and kind_in(unit) in subject.kinds]
    below = ["(A)"] * bool("current" in subject.kinds and _unit_below(view, column))
    units = {quantity_in(unit): unit for unit in reversed(below or named or general)}
    if len(units) > 1:
        several = " and ".join(unit.strip("()").split(" (")[0].removesuffix(" to") for unit in reversed(units.values()))
        log.fail(f"it gives '{view.name(column)}' in {several}. Use one unit, and name it in the header.")
    return " ".join([header, *units.values()])
