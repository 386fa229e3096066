"""What buses and lines are called."""

import re
from collections import Counter
from collections.abc import Iterable

from dispatchdesk.importers.sources.cells import Cell, text_of


def bus_name(cell: Cell) -> str:
    """101, 101.0 and "101" are one bus."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return re.sub(r"^(\d+)\.0{1,2}$", r"\1", text_of(cell).strip())


def line_names(ends: Iterable[tuple[str, str]]) -> list[str]:
    return told_apart(f"{start}-{end}" for start, end in ends)


def told_apart(names: Iterable[str]) -> list[str]:
    """The second 1-2 is 1-2 (2)."""
    seen, unique = Counter[str](), []
    for name in names:
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return unique
