"""Many small tables on few pages: narrow ones side by side, wide ones in parts, and long ones in columns."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from dispatchdesk.files.pages.boxes import (
    PAGE_WIDTH,
    Block,
    Page,
    across,
    paginate,
    row_of,
    section_title,
    side_by_side,
)
from dispatchdesk.files.pages.tables import STEP, Table, stretched
from dispatchdesk.files.pages.text import PADDING, SECTION, Text, width_of

_BETWEEN = 3 * STEP
_MOST_KEPT_WHOLE, _MOST_UNFOLDED, _MOST_ON_A_PAGE = 14, 30, 60


@dataclass(frozen=True)
class Section:
    title: str
    tables: list[Table] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)


@dataclass(frozen=True)
class _Piece:
    title: str
    table: Table
    widths: list[float]


def gathered_pages(sections: Sequence[Section], *, are_sorted: bool = True) -> list[Page]:
    blocks: list[Block] = []
    shelf: list[_Piece] = []

    def close_shelf() -> None:
        blocks.extend([_shelved(shelf)] if shelf else [])
        shelf.clear()

    # Tables of like length share a shelf with least waste.
    for section in sorted(sections, key=lambda section: are_sorted and _length_class(section.tables) > 0):
        for pieces in _pieces(section):
            # Notes run across the page, and must not seem to belong to a neighbour.
            is_unlike = bool(shelf) and _length_class([shelf[0].table]) != _length_class([pieces[0].table])
            if section.notes or is_unlike or _width([*shelf, *pieces]) > PAGE_WIDTH:
                close_shelf()
            shelf.extend(pieces)
        if section.notes:
            close_shelf()
            blocks.extend([] if section.tables else [Block([], [section_title(section.title)], is_kept_whole=True)])
            (blocks[-1].notes if section.tables else blocks[-1].body).extend(map(across, section.notes))
    close_shelf()
    # A day's table is not cut in two either, unless that saves a page.
    whole = [replace(block, is_kept_whole=len(block.body) <= _MOST_UNFOLDED) for block in blocks]
    return min(paginate(whole), paginate(blocks), key=len)


def _length_class(tables: Sequence[Table]) -> int:
    """0 for short, 1 for long, and 2 for longer than a page."""
    rows = max((len(table.rows) for table in tables), default=0)
    return (rows > _MOST_KEPT_WHOLE) + (rows > _MOST_ON_A_PAGE)


def _width(pieces: Sequence[_Piece]) -> float:
    return sum(sum(piece.widths) + _BETWEEN for piece in pieces) - _BETWEEN


def _pieces(section: Section) -> Iterator[list[_Piece]]:
    """Those of one list stand side by side."""
    title = section.title
    for table in section.tables:
        all_widths = table.widths()
        for group, columns in enumerate(_column_groups(all_widths)):
            shown = table.part(columns)
            if group:
                shown = Table(shown.headings, [row for row in shown.rows if any(text.shown for text in row[1:])])
            for_title = width_of(title, SECTION) + PADDING + STEP
            widths = stretched([all_widths[column] for column in columns], for_title, for_title)
            room = int((PAGE_WIDTH + _BETWEEN) // (sum(widths) + _BETWEEN))
            folds = max(min(room, math.ceil(len(shown.rows) / _MOST_UNFOLDED)), 1)
            length = max(math.ceil(len(shown.rows) / folds), 1)
            parts = [Table(shown.headings, shown.rows[fold * length : (fold + 1) * length]) for fold in range(folds)]
            yield [_Piece("" if fold else title, part, widths) for fold, part in enumerate(parts)]
            title = f"{section.title}, continued"


def _column_groups(widths: Sequence[float]) -> list[list[int]]:
    """Each fits across a page, and begins with the column of names."""
    groups = [[0]]
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[at] for at in (*groups[-1], column)) > PAGE_WIDTH:
            groups.append([0])
        groups[-1].append(column)
    return groups


def _shelved(pieces: Sequence[_Piece]) -> Block:
    heads, bodies, left = [], [], 0.0
    spare = (PAGE_WIDTH - _width(pieces)) / len(pieces)
    for piece in pieces:
        widths = stretched(piece.widths, sum(piece.widths) + spare)
        block = piece.table.block(widths, left, spare=0.5)
        heads.append([row_of([Text(piece.title, SECTION)], [left, left + sum(widths)]), *block.head])
        bodies.append(block.body)
        left += sum(widths) + _BETWEEN
    head, body = ([side_by_side(list(filter(None, rows))) for rows in zip_longest(*each)] for each in (heads, bodies))
    return Block(body, head, is_kept_whole=len(body) <= _MOST_KEPT_WHOLE)
