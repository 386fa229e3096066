"""Placing a block of text from the clipboard on a sheet. Whatever is left out or assumed is said."""

import re
from collections.abc import Sequence
from typing import Any

from dispatchdesk import Case
from dispatchdesk.editing import Kind, decimal_mark_of, from_plain_text, is_ambiguous, is_number
from dispatchdesk_gui.editors import cell_text
from dispatchdesk_gui.editors.sheet import Sheet
from dispatchdesk_gui.selection import Cell

Block = list[list[str]]


class PasteRefused(Exception):
    pass


def pasted(sheet: Sheet, case: Case, block: Block, top: int, left: int) -> tuple[Case, list[str]]:
    """The case after the paste, and notes for the user."""
    width = max(map(len, block))
    block = [row + [""] * (width - len(row)) for row in block]
    row_count, column_count = sheet.shape(case)
    notes: list[str] = []
    if sheet.row_noun == "period" and len(block) == 1 and width > 2:
        block, width = [[text] for text in block[0]], 1

    columns: list[int | None] = list(range(left, left + width))
    header: Sequence[str] = ()
    if _has_header(sheet, case, block, top, left):
        header, *block = block
        named = [sheet.column_named(case, text) for text in header]
        if any(column is not None for column in named):
            columns = named
        else:
            notes.append(f"The first row ({', '.join(header[:4])}) was taken as a header, and the columns in order.")

    rows: list[int] = list(range(top, top + len(block)))
    labelled = [row for line in block if (row := sheet.row_named(case, line[0])) is not None]
    if len(labelled) == len(block) and width > 1 and not any(is_number(line[0]) for line in block):
        rows, block, header = labelled, [line[1:] for line in block], header[1:]
        columns = columns[1:] if columns[0] is None else columns[:-1]
    if ignored := [text or "(no header)" for text, column in zip(header, columns, strict=False) if column is None]:
        notes.append(f"Left out, because this table shows no such column: {', '.join(ignored)}.")

    if foreign := [text for text in header if re.search(r"\b[kG]W|/ ?min", text)]:
        raise PasteRefused(
            f"'{foreign[0]}' is not in MW or MW/h, and pasting converts nothing. Use File → Import instead."
        )

    used = [column for column in columns if column is not None]
    if len(set(used)) < len(used):
        raise PasteRefused("Two of the pasted columns mean the same thing. Copy only one of them.")
    if max(used) >= column_count or (max(rows) >= row_count and not sheet.row_noun):
        raise PasteRefused(f"The block of {len(block)} × {len(columns)} cells does not fit here. Nothing was pasted.")
    if max(rows) >= row_count:
        case = sheet.with_rows(case, [*range(row_count), *[None] * (max(rows) + 1 - row_count)])
    return sheet.with_values(case, _values(sheet, case, block, rows, columns, notes)), notes


def _has_header(sheet: Sheet, case: Case, block: Block, top: int, left: int) -> bool:
    if len(block) < 2 or any(map(is_number, block[0])):
        return False
    if any(sheet.column_named(case, text) is not None for text in block[0]):
        # A column of names may well start with "A", which is a header only beside others or above numbers.
        return len(block[0]) > 1 or sheet.column_named(case, block[0][0]) == left or is_number(block[1][0])
    # A lone bad value looks the same, so unknown words count as a header only at the top of the table.
    columns = range(left, sheet.shape(case)[1])
    return top == 0 and any(
        sheet.kind(case, 0, column) is Kind.NUMBER and len(first) > 3 and first[0].isalpha() and is_number(second)
        for column, first, second in zip(columns, block[0], block[1], strict=False)
    )


def _values(
    sheet: Sheet, case: Case, block: Block, rows: Sequence[int], columns: Sequence[int | None], notes: list[str]
) -> dict[Cell, Any]:
    block_mark = decimal_mark_of(text for line in block for text in line)
    values: dict[Cell, Any] = {}
    doubtful = ""
    for column, texts in zip(columns, zip(*block, strict=True), strict=True):
        if column is None:
            continue
        evident = decimal_mark_of(texts) or block_mark
        mark = evident or cell_text.local_decimal_mark()
        for row, text in zip(rows, texts, strict=True):
            kind = sheet.kind(case, row, column)
            if kind is None:
                if text.strip():
                    raise PasteRefused(f"There is no cell for '{text}' in row {row + 1}. Nothing was pasted.")
                continue
            values[row, column] = cell_text.read(from_plain_text(text), kind, None if kind is Kind.PAIRS else mark)
            if (
                not evident
                and not doubtful
                and kind is Kind.NUMBER
                and is_ambiguous(text)
                and (mark == "," or "," in text)
            ):
                doubtful = f"'{text}' was read as {cell_text.exact(values[row, column])}, by this computer's region."
    notes += [doubtful] if doubtful else []
    return values
