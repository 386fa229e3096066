"""What buses and lines are called."""

import re
from collections.abc import Collection, Iterable

from dispatchdesk.case.edits import unused_name
from dispatchdesk.files.numbers import from_plain_text
from dispatchdesk.importers.sources.cells import Cell, text_of
from dispatchdesk.importers.tables.vocabulary import folded


def bus_name(cell: Cell) -> str:
    """101, 101.0 and "101" are one bus."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", from_plain_text(text_of(cell)).strip())


def ends_in(cell: Cell) -> tuple[str, str] | None:
    """Of a cell such as 1-2, or North to South."""
    for between in (r"\s+(?:[-–—→]|to)\s+", r"\s*(?:->|[-–—→])\s*"):
        parts = re.split(between, cell.strip("() ")) if isinstance(cell, str) else []
        if len(parts) == 2 and all(parts):
            return bus_name(parts[0]), bus_name(parts[1])
    return None


def line_names(ends: Iterable[tuple[str, str]]) -> list[str]:
    return told_apart(f"{start}-{end}" for start, end in ends)


def told_apart(names: Iterable[str]) -> list[str]:
    """The second 1-2 is 1-2 (2)."""
    unique: dict[str, None] = {}
    for name in names:
        unique[unused_name(name, unique)] = None
    return list(unique)


def _as_it_sounds(name: str) -> str:
    plain = " ".join(folded(name).replace("_", " ").split())
    return re.sub(r"^(?:bus|node)? ?0*(?=\d+$)|^(?:bus|node) ", "", plain)


def repeated_names(names: Iterable[str]) -> list[str]:
    """Those that come more than once, in any spelling."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(_as_it_sounds(name), []).append(name)
    return [own[0] for own in alike.values() if len(own) > 1]


def lookalikes(names: Iterable[str]) -> list[str]:
    """Names that only spaces and marks tell apart, as St. John and St John. In numbers those count."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", folded(name)), []).append(name)
    return [repr(name) for own in alike.values() if len(own) > 1 for name in own]


def _the_only(names: Collection[str]) -> str | None:
    return next(iter(names)) if len(names) == 1 else None


class BusDirectory:
    """Finds a bus by its name, by another that it goes by, or by a near spelling: Bus 07 is 7, and NORTH is North."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names: dict[str, None] = {}
        self._meanings: dict[str, set[str]] = {}
        self._other_names: dict[str, set[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        self.names[name] = None
        self._meanings.setdefault(_as_it_sounds(name), set()).add(name)

    def add_other_name(self, other: str, name: str) -> None:
        self._other_names.setdefault(_as_it_sounds(other), set()).add(name)

    def find(self, text: str) -> str | None:
        """None too where it could be one of several."""
        return self.spelled_alike(text) or _the_only(self._other_names.get(_as_it_sounds(text), ()))

    def spelled_alike(self, text: str) -> str | None:
        return text if text in self.names else _the_only(self._meanings.get(_as_it_sounds(text), ()))

    def find_or_add(self, text: str) -> str:
        if (found := self.find(text)) is None:
            self.add(text)
        return found or text
