"""A budget's units as the text of one cell, and back."""

import re
from collections.abc import Collection, Iterator

Names = tuple[str, ...] | None
"""None means all units."""

# An empty cell means all units, so a list with none needs a text that survives a copy.
NO_UNITS = "(none)"
_ALL_UNITS = ("all", "all units")
_SEPARATORS = ";,\t\r\n"
_ENTRY = re.compile(rf'\s*"((?:[^"]|"")*)"\s*(?=[{_SEPARATORS}]|$)|[^{_SEPARATORS}]+')
_MOST_PARTS_OF_A_NAME = 6


def names_text(names: Names, fleet: Collection[str] | None = None) -> str | None:
    """With the fleet, a name that no unit has goes in quotes, so that it does not read back as a similar one."""
    if names is None:
        return None
    unknown = set() if fleet is None else set(names).difference(fleet)
    spelled = (_quoted(name) if name in unknown or _needs_quotes(name) else name for name in names)
    return "; ".join(spelled) or NO_UNITS


def _needs_quotes(name: str) -> bool:
    is_special = name.lower() in ("", NO_UNITS, *_ALL_UNITS) or name != name.strip()
    return is_special or any(letter in name for letter in f'"{_SEPARATORS}')


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def read_names(text: str | None, fleet: Collection[str]) -> Names:
    """Outside quotes, capitals and spaces do not matter while one unit fits. A name that no unit has is kept."""
    if not text:
        return None
    spelling = _Spelling(fleet)
    if text.lower() == NO_UNITS:
        return ()
    if text.lower() in _ALL_UNITS and not spelling.of(text):
        return None
    return tuple(dict.fromkeys(_names_in(text, spelling)))


class _Spelling:
    def __init__(self, fleet: Collection[str]) -> None:
        self._exact, self._loose = set(fleet), dict[str, str | None]()
        for name in self._exact:
            key = self._key(name)
            self._loose[key] = None if key in self._loose else name

    @staticmethod
    def _key(name: str) -> str:
        return "".join(name.casefold().split())

    def of(self, typed: str) -> str | None:
        return typed if typed in self._exact else self._loose.get(self._key(typed))


def _names_in(text: str, spelling: _Spelling) -> Iterator[str]:
    entries = [entry for entry in _ENTRY.finditer(text) if entry[0].strip()]
    typed = [entry[0].strip() if entry[1] is None else entry[1].replace('""', '"') for entry in entries]
    are_all_known, first = all(spelling.of(entry[0].strip()) for entry in entries if entry[1] is None), 0
    while first < len(entries):
        is_quoted = entries[first][1] is not None
        name, last = typed[first] if is_quoted else spelling.of(typed[first]) or typed[first], first
        # A name with a comma in it may have been typed without its quotes.
        for end in (
            () if are_all_known or is_quoted else range(first + 1, min(first + _MOST_PARTS_OF_A_NAME, len(entries)))
        ):
            if whole := spelling.of(text[entries[first].start() : entries[end].end()]):
                name, last = whole, end
        yield name
        first = last + 1
