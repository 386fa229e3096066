"""A sheet's rows as XML (ECMA-376, sheetData). openpyxl writes the rest of the workbook.

It would build several objects for each cell, which makes a long report several times slower. It would also
round numbers to 16 digits, as XlsxWriter does, and some need 17 to read back the same.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from openpyxl.utils.datetime import to_excel

from dispatchdesk.files.cell_text import escaped
from dispatchdesk.files.numbers import exact_text

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


@dataclass(frozen=True, slots=True)
class Cell:
    """A value with its look. It may stand in many places."""

    xml: str
    """All that follows the cell's address."""
    value: object = None
    look: int = 0


def cell_xml(value: object, look: int) -> str:
    """`look` is a place in the workbook's list of styles. Nothing here can write a formula."""
    if isinstance(value, float):
        return f' s="{look}"><v>{exact_text(value)}</v></c>' if math.isfinite(value) else f' s="{look}"/>'
    if value is None or value == "":
        return f' s="{look}"/>'
    if isinstance(value, str):
        space = ' xml:space="preserve"' if value != value.strip() else ""
        return f' s="{look}" t="inlineStr"><is><t{space}>{escaped(value).translate(_ENTITIES)}</t></is></c>'
    if isinstance(value, bool):
        return f' s="{look}" t="b"><v>{value:d}</v></c>'
    if isinstance(value, datetime):
        value = to_excel(value.replace(tzinfo=None))  # type: ignore[no-untyped-call]
    return f' s="{look}"><v>{value:.16g}</v></c>'


def row_xml(number: int, letters: Iterable[str], cells: Iterable[str], height: float | None) -> bytes:
    """`cells` come from cell_xml, or are empty where the row has none."""
    row = str(number)
    size = f' ht="{height:.16g}" customHeight="1"' if height else ""
    content = "".join([f'<c r="{letter}{row}"{cell}' for letter, cell in zip(letters, cells, strict=False) if cell])
    return f'<row r="{row}"{size}>{content}</row>'.encode()


def merges_xml(ranges: Sequence[str]) -> bytes:
    listed = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    return f'<mergeCells count="{len(ranges)}">{listed}</mergeCells>'.encode() if ranges else b""
