"""Copying a block of cells, so that a spreadsheet keeps every digit and takes no text for a formula."""

import csv
import html
import io
from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from dispatchdesk.files.numbers import as_plain_text


def put_block(rows: Iterable[Sequence[tuple[str, bool]]]) -> None:
    """Each cell is its text, and whether that must stay text."""
    cells = list(rows)
    plain = io.StringIO()
    lines = ([as_plain_text(text) if is_text else text for text, is_text in row] for row in cells)
    csv.writer(plain, delimiter="\t", lineterminator="\n").writerows(lines)
    data = QMimeData()
    data.setText(plain.getvalue())
    if any(is_text for row in cells for _, is_text in row) and len(cells) <= 2000:
        # Spreadsheets prefer this form, in which a name such as 1-2 or 007 can be marked as text.
        data.setHtml("<table>" + "".join(f"<tr>{''.join(map(_html_cell, row))}</tr>" for row in cells) + "</table>")
    QApplication.clipboard().setMimeData(data)


def _html_cell(cell: tuple[str, Any]) -> str:
    text, is_text = cell
    marks = " style='mso-number-format:\"\\@\"' sdnum='1033;0;@'" if is_text else ""
    return f"<td{marks}>{html.escape(text).encode('ascii', 'xmlcharrefreplace').decode()}</td>"
