"""The dispatch sheet as pages: one, if it can be."""

import math
from collections.abc import Sequence
from dataclasses import replace

from dispatchdesk.files.pages.boxes import (
    GAP,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    Block,
    Page,
    Row,
    across,
    paginate,
    row_of,
    section_title,
    side_by_side,
)
from dispatchdesk.files.pages.output_table import output_blocks
from dispatchdesk.files.pages.text import (
    ALARM_FILL,
    GREY,
    NAVY,
    PADDING,
    PALE,
    SECTION,
    WARNING_FILL,
    WHITE,
    Style,
    Text,
    number,
    width_of,
    words,
)
from dispatchdesk.studies.congestion_words import RESERVE_IGNORES_LINES
from dispatchdesk.studies.dispatch_sheet.content import DispatchSheet
from dispatchdesk.studies.dispatch_sheet.figures import Figure
from dispatchdesk.studies.summary import decimals_for

TITLE = "Dispatch sheet"
_LEAST_CHART, _USUAL_CHART, _MOST_CHART = 180, 255, 360
_MOST_COLUMNS, _MOST_COLUMNS_OF_NAMES, _BETWEEN_FIGURES = 3, 8, 6
_LONGEST_TITLE = 160
_BODY, _FAINT, _FAINT_RIGHT = Style(12), Style(colour=GREY), Style(colour=GREY, side="right")


def dispatch_pages(sheet: DispatchSheet) -> list[Page]:
    above = [_heading(sheet), _figures(sheet.figures), *_sections(sheet)]

    def room_for_chart(table: Sequence[Block]) -> float:
        return PAGE_HEIGHT - sum(block.height + GAP.height for block in (*above, *table))

    table = _table(sheet, is_roomy=False)
    if room_for_chart(table) > _LEAST_CHART and room_for_chart(roomy := _table(sheet, is_roomy=True)) >= _USUAL_CHART:
        table = roomy
    room = math.floor(room_for_chart(table))
    chart = Row(min(room, _MOST_CHART) if room >= _LEAST_CHART else _USUAL_CHART, chart=sheet.chart)
    running_head = across(words(f"{sheet.title[:_LONGEST_TITLE]}. {sheet.horizon}. {sheet.issued}.", _FAINT), spare=6)
    return paginate([*above, Block([chart]), *table], [running_head])


def _heading(sheet: DispatchSheet) -> Block:
    title = across(words(sheet.title, Style(20, True, NAVY), _LONGEST_TITLE))
    when = row_of([words(sheet.horizon, _BODY), Text(sheet.issued, _FAINT_RIGHT)], [0, 0.8 * PAGE_WIDTH, PAGE_WIDTH])
    return Block([title, when, *(across(words(remark, _BODY)) for remark in sheet.remarks)])


def _figures(figures: Sequence[Figure]) -> Block:
    small, large = Style(fill=PALE, side="center"), Style(20, True, NAVY, PALE, "center")
    width = (PAGE_WIDTH + _BETWEEN_FIGURES) / len(figures)
    tiles = []
    for index, figure in enumerate(figures):
        value = figure.value
        shown = Text(value, large) if isinstance(value, str) else number(value, decimals_for(value), large)
        edges = [index * width, (index + 1) * width - _BETWEEN_FIGURES]
        texts = (words(figure.heading, small, 60), shown, words(figure.detail, replace(small, is_at_top=True), 120))
        tiles.append([row_of([text], edges, spare=3) for text in texts])
    return Block([side_by_side(rows) for rows in zip(*tiles, strict=True)])


def _sections(sheet: DispatchSheet) -> list[Block]:
    warnings = [across(words(warning, replace(_BODY, fill=WARNING_FILL)), spare=3) for warning in sheet.warnings]
    if sheet.alarm:
        warnings.insert(0, across(words(sheet.alarm, Style(12, True, WHITE, ALARM_FILL)), spare=6))
    sections = [("Warnings", warnings), ("Outages", _in_columns(sheet.outages))]
    if sheet.full_lines is not None:
        reserve = [across(Text(RESERVE_IGNORES_LINES, _FAINT))] if sheet.full_lines else []
        sections.append(("Full lines", [*_in_columns(sheet.full_lines), *reserve]))
    if sheet.switching is not None:
        sections.append(("Starts and stops", _in_columns(sheet.switching)))
    blocks = [Block(rows, [section_title(title)]) for title, rows in sections if rows]
    if lacking := [f"No {title.lower().replace(' and ', ' or ')}." for title, rows in sections if not rows]:
        blocks.append(Block([across(Text(" ".join(lacking), _BODY))]))
    return blocks


def _in_columns(lines: Sequence[str], most: int = _MOST_COLUMNS) -> list[Row]:
    """Short lines stand side by side, to be read downwards."""
    if not lines:
        return []
    texts = [words(line, _BODY) for line in lines]
    widest = max(width_of(text.shown, text.style) for text in texts) + 2 * PADDING
    columns = min(max(int(PAGE_WIDTH // widest), 1), most)
    length = math.ceil(len(texts) / columns)
    edges = [PAGE_WIDTH * column / columns for column in range(columns + 1)]
    return [row_of(texts[first::length], edges) for first in range(length)]


def _table(sheet: DispatchSheet, *, is_roomy: bool) -> list[Block]:
    title = row_of([Text("Output (MW)", SECTION), Text(sheet.key, _FAINT_RIGHT)], [0, 120, PAGE_WIDTH])
    blocks = output_blocks(sheet, is_roomy=is_roomy)
    # A part of a few rows is not worth cutting in two.
    are_small = len(blocks) > 1 and blocks[0].height < PAGE_HEIGHT / 3
    blocks = [Block(block.body, [title, *block.head], are_small) for block in blocks]
    if sheet.off_throughout:
        off = _in_columns(sheet.off_throughout, most=_MOST_COLUMNS_OF_NAMES)
        blocks.append(Block(off, [section_title("Off in all these periods")]))
    return blocks
