"""Rows that sum up the others. A plant may be called Total Dunkirk, so the figures have to agree with the name."""

import math
from collections.abc import Mapping, Sequence

from dispatchdesk.importers.tables.table import View, rough_number
from dispatchdesk.importers.tables.vocabulary import TOTAL, mentions

_OF_ALL = r"\b(?:all|alle|tou(?:te)?s|tod[ao]s|overall|fleet|portfolio|combined|aggregated?|ensemble|zwischensumme)\b"
# A total may have been rounded.
_TOLERANCE = 2e-3


class _Sum:
    def __init__(self, width: int) -> None:
        self.sizes, self.parts = [0.0] * width, 0

    def add(self, sizes: Sequence[float], times: float) -> None:
        self.sizes = [total + size * times for total, size in zip(self.sizes, sizes, strict=True)]
        self.parts += 1

    def matches(self, sizes: Sequence[float]) -> bool:
        pairs = [(size, total) for size, total in zip(sizes, self.sizes, strict=True) if size]
        return bool(pairs) and all(math.isclose(*pair, rel_tol=_TOLERANCE) for pair in pairs)


def total_rows(view: View, names: Mapping[int, str], columns: Sequence[int], count: int | None = None) -> set[int]:
    """Among the rows that `names` has: totals and subtotals of the `columns`, below their parts or above them.

    The column `count` says how many alike a row stands for.
    """
    is_named = sum(not name for name in names.values()) < len(names) / 2
    suspects = {row for row, name in names.items() if (mentions(f"{TOTAL}|{_OF_ALL}", name) if name else is_named)}
    totals = set[int]()
    for rows in (list(names), list(names)[::-1]) if suspects else ():
        # `plain` passes over every suspect, in case one is a subtotal of rows that are scattered.
        whole, plain, section = (_Sum(len(columns)) for _ in range(3))
        for row in rows:
            cells = view.body[row]
            sizes = [rough_number(cells[column]) or 0.0 for column in columns]
            # Two stores of one size are common, so the sum of a single row needs a clearer name.
            least_parts = 1 if mentions(r"^(?:sub.?total|zwischensumme)", names[row]) else 2
            sums = (whole, plain, section) if row in suspects else ()
            if row in totals or any(running.parts >= least_parts and running.matches(sizes) for running in sums):
                totals.add(row)
                section = _Sum(len(columns))
                continue
            for running in (whole, section) if row in suspects else (whole, plain, section):
                running.add(sizes, 1.0 if count is None else rough_number(cells[count]) or 1.0)
    return totals
