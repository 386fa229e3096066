"""The order and the filter of a table's named lines. They hold still while the lines are edited, added and removed."""

import math
import re
from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from dispatchdesk_gui import cell_text
from dispatchdesk_gui.projection import Lines

_TEXTS_TO_FIND = ("name", "group", "fuel", "unit", "note", "bus", "from_bus", "to_bus")


@dataclass(frozen=True)
class Named:
    """A row or a column."""

    key: Hashable
    """What it is known by when others come and go."""
    words: str | None
    """What it is found by. With None it is always shown, as a total is."""


def words_of(owner: object) -> str:
    """Of a unit, a store or the like."""
    return "\n".join(getattr(owner, key, "") for key in _TEXTS_TO_FIND)


@dataclass(eq=False)
class _Entry:
    key: Hashable
    line: int | None
    """None once it has been removed. Undo then finds its place still kept."""
    is_hidden: bool = False


class Arrangement:
    def __init__(self) -> None:
        self.wanted = ""
        """The filter's text: words that must all be there, with commas between alternatives."""
        self.is_sorted = False
        self._entries: list[_Entry] = []

    @property
    def is_filtered(self) -> bool:
        return bool(self._alternatives())

    @property
    def is_on(self) -> bool:
        return self.is_sorted or self.is_filtered

    def lines(self, count: int) -> Lines:
        """Those beyond the named ones, such as the + row, stay at the end."""
        present = [(entry.line, entry.is_hidden) for entry in self._entries if entry.line is not None]
        order = [*(line for line, _ in present), *range(len(present), count)] if self.is_sorted else range(count)
        return Lines(order, [line for line, is_hidden in present if is_hidden])

    def filter(self, named: Sequence[Named], wanted: str) -> None:
        self.follow(named)
        self.wanted = wanted
        matches = self._matches(named)
        for line, entry in self._present().items():
            entry.is_hidden = not matches[line]

    def sort(self, named: Sequence[Named], values: Sequence[Any] | None, *, descending: bool = False) -> None:
        """None brings back the case's order. Empty and bad cells come last, and equal ones keep the case's order."""
        self.follow(named)
        self.is_sorted, entries = values is not None, self._present()
        if values is not None:
            ranks = {line: rank for line, value in enumerate(values) if (rank := _rank(value))}
            order = sorted(ranks, key=ranks.__getitem__, reverse=descending)
            self._entries = [entries[line] for line in (*order, *sorted(entries.keys() - ranks.keys()))]

    def follow(self, named: Sequence[Named]) -> None:
        """After any change. A line may come into sight by it, but none goes out of sight or moves."""
        entries = self._present()
        if len(entries) != len(named):
            entries = self._recognised(named, entries)
        for line, is_match in enumerate(self._matches(named)):
            entries[line].key = named[line].key
            entries[line].is_hidden &= not is_match

    def put(self, lines: Sequence[int], beside: int, *, after: bool) -> None:
        """New lines go where the user asked for them, whatever they hold."""
        entries = self._present()
        moved = [entries[line] for line in lines]
        others = [entry for entry in self._entries if entry not in moved]
        at = others.index(entries[beside]) + after if beside in entries else len(others)
        self._entries = [*others[:at], *moved, *others[at:]]
        for entry in moved:
            entry.is_hidden = False

    def _present(self) -> dict[int, _Entry]:
        return {entry.line: entry for entry in self._entries if entry.line is not None}

    def _recognised(self, named: Sequence[Named], before: dict[int, _Entry]) -> dict[int, _Entry]:
        """By key, or else by position: a paste can change some lines as it adds others."""
        by_key = defaultdict[Hashable, deque[_Entry]](deque)
        for entry in sorted(self._entries, key=lambda entry: math.inf if entry.line is None else entry.line):
            by_key[entry.key].append(entry)
            entry.is_hidden &= entry.line is not None
            entry.line = None
        found = {line: by_key[each.key].popleft() for line, each in enumerate(named) if by_key[each.key]}
        taken = set(found.values())
        for line, each in enumerate(named):
            if line not in found and line in before and before[line] not in taken:
                found[line] = before[line]
            elif line not in found:
                found[line] = _Entry(each.key, line)
                self._entries.append(found[line])
            found[line].line = line
        return found

    def _alternatives(self) -> list[list[str]]:
        return [words for part in re.split("[,;]", self.wanted.casefold()) if (words := part.split())]

    def _matches(self, named: Sequence[Named]) -> list[bool]:
        alternatives = self._alternatives() or [[]]
        texts = (None if each.words is None else each.words.casefold() for each in named)
        return [text is None or any(all(word in text for word in words) for words in alternatives) for text in texts]


def _rank(value: Any) -> tuple[Any, ...] | None:
    """Numbers come before texts, and G2 before G10."""
    if isinstance(value, tuple) and value and isinstance(value[0], tuple):
        value = value[0][1]
    if isinstance(value, float | int):
        return None if math.isnan(value) else (0, value)
    parts = re.split(r"(\d{1,18})", cell_text.shown(value).strip().casefold())
    return (1, *(int(part) if at % 2 else part for at, part in enumerate(parts))) if any(parts) else None
