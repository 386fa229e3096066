"""Rows of boxes, and how they fill pages. Lengths are points of a page that is printed at about three quarters."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from dispatchdesk.files.pages.text import SECTION, Text, count_lines, words
from dispatchdesk.studies.chart_series import Stack

PAGE_WIDTH, PAGE_HEIGHT = 720, 1008
"""The shape of A4 within its margins."""
_TALLEST_ROW = 405
"""Excel has none taller."""
_LEAST_KEPT_TOGETHER = 3


@dataclass(frozen=True)
class Box:
    left: float
    right: float
    text: Text
    lines: int


@dataclass(frozen=True)
class Row:
    height: float
    boxes: Sequence[Box] = ()
    chart: Stack | None = None
    """It takes the whole row."""


Page = list[Row]
GAP = Row(9)


@dataclass(frozen=True)
class Block:
    """Where it runs on to another page, its head is repeated."""

    body: list[Row]
    head: list[Row] = field(default_factory=list)
    is_kept_whole: bool = False
    notes: list[Row] = field(default_factory=list)
    """They follow the body, and get no head above them."""

    @property
    def height(self) -> float:
        return height_of([*self.head, *self.body, *self.notes])


def height_of(rows: Iterable[Row]) -> float:
    return sum(row.height for row in rows)


def row_of(texts: Sequence[Text], edges: Sequence[float], spare: float = 1) -> Row:
    """Each text lies between two neighbouring edges. `spare` is the height beyond that of their lines."""
    boxes = [
        Box(left, right, text, count_lines(text, right - left))
        for text, left, right in zip(texts, edges, edges[1:], strict=False)
    ]
    tallest = max(box.lines * box.text.style.line_height for box in boxes)
    # A spreadsheet's rows are whole pixels high.
    return Row(min(0.75 * math.ceil((tallest + spare) / 0.75), _TALLEST_ROW), boxes)


def across(text: Text, spare: float = 2) -> Row:
    return row_of([text], [0, PAGE_WIDTH], spare)


def section_title(title: str) -> Row:
    return across(words(title, SECTION))


def side_by_side(rows: Sequence[Row]) -> Row:
    return Row(max(row.height for row in rows), [box for row in rows for box in row.boxes])


def paginate(blocks: Iterable[Block], running_head: Sequence[Row] = ()) -> list[Page]:
    """A gap parts the blocks. Every page but the first begins with `running_head`."""
    pages: list[Page] = [[]]
    room: float = PAGE_HEIGHT

    def turn_page() -> float:
        pages.append(list(running_head))
        return PAGE_HEIGHT - height_of(running_head)

    for block in blocks:
        opening = [*block.body, *block.notes] if block.is_kept_whole else block.body[:_LEAST_KEPT_TOGETHER]
        lead = [GAP, *block.head] if pages[-1] else block.head
        if pages[-1] and height_of([*lead, *opening]) > room:
            room, lead = turn_page(), block.head
        pages[-1] += lead
        room -= height_of(lead)
        for number, row in enumerate([*block.body, *block.notes]):
            if row.height > room:
                head = block.head if number < len(block.body) else []
                room = turn_page() - height_of(head)
                pages[-1] += head
            pages[-1].append(row)
            room -= row.height
    return pages
