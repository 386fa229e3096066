"""Knowing a name although it is typed or pasted in other capitals or spacing."""

from collections.abc import Iterable


def _loosely(name: str) -> str:
    return "".join(name.casefold().split())


class Spellings:
    def __init__(self, names: Iterable[str]) -> None:
        self._exact = {name.strip(): name for name in names}
        self._alike: dict[str, list[str]] = {}
        for name in self._exact.values():
            self._alike.setdefault(_loosely(name), []).append(name)

    def find(self, text: str) -> str:
        """The name as the case spells it. Empty where the text fits none, or several."""
        alike = self._alike.get(_loosely(text), ())
        return self._exact.get(text.strip()) or (alike[0] if len(alike) == 1 else "")
