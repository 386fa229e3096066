"""A table of texts as rows of boxes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate

from dispatchdesk.files.pages.boxes import PAGE_WIDTH, Block, row_of
from dispatchdesk.files.pages.text import BAND, PADDING, Style, Text, width_of

STEP = 6
"""Widths are multiples of it, so that tables above each other share edges: a spreadsheet needs a column for each."""
_WIDEST_HEADING, _WIDEST_OF_MANY, _WIDEST_OF_TWO = 96, 264, 540
_HEADING_LINES = 2.4


@dataclass(frozen=True)
class Table:
    headings: list[Text]
    rows: list[list[Text]]
    """Each is as long as the headings."""

    def widths(self) -> list[float]:
        """The least at which it reads well."""
        widest = _WIDEST_OF_TWO if len(self.headings) <= 2 else _WIDEST_OF_MANY
        widths: list[float] = []
        for heading, *texts in zip(self.headings, *self.rows, strict=True):
            longest_word = max(width_of(word, heading.style) for word in heading.shown.split() or [""])
            of_heading = max(longest_word, width_of(heading.shown, heading.style) / _HEADING_LINES)
            of_body = max((width_of(text.shown, text.style) for text in texts), default=0)
            needed = max(min(of_heading, _WIDEST_HEADING), min(of_body + PADDING / 2, widest)) + PADDING
            widths.append(STEP * math.ceil(needed / STEP))
        return widths

    def part(self, columns: Sequence[int]) -> "Table":
        return Table([self.headings[at] for at in columns], [[row[at] for at in columns] for row in self.rows])

    def in_size(self, size: int) -> "Table":
        rows = [[replace(text, style=replace(text.style, size=size)) for text in row] for row in self.rows]
        return Table(self.headings, rows)

    def block(self, widths: Sequence[float], left: float = 0, spare: float = 1) -> Block:
        edges = list(accumulate(widths, initial=left))
        body = [row_of(_banded(row) if index % 2 else row, edges, spare) for index, row in enumerate(self.rows)]
        return Block(body, [row_of(list(map(_in_lines, self.headings, widths)), edges, spare=4)])


def _in_lines(heading: Text, width: float) -> Text:
    """Left to wrap by itself, it would fill its column and run into its neighbours."""
    room, (first, *others) = width - PADDING, heading.shown.split(" ")
    lines = [first]
    for word in others:
        if width_of(joined := f"{lines[-1]} {word}", heading.style) <= room:
            lines[-1] = joined
        else:
            lines.append(word)
    fits = "\n" not in heading.shown and all(width_of(line, heading.style) <= room for line in lines)
    return replace(heading, shown="\n".join(lines)) if fits else heading


def _banded(row: Sequence[Text]) -> list[Text]:
    return [text if text.style.fill else Text(text.shown, _on_band(text.style), text.value, text.form) for text in row]


@cache
def _on_band(style: Style) -> Style:
    return replace(style, fill=BAND)


def stretched(widths: Sequence[float], total: float = PAGE_WIDTH, most: float = 96) -> list[float]:
    """Towards `total`, by widening the narrowest columns, though none beyond `most`."""
    widths = list(widths)
    while sum(widths) + STEP <= total and min(widths) < most:
        widths[widths.index(min(widths))] += STEP
    return widths
