"""Reading the clipboard. Its plain text has numbers only as they were shown, so a richer format goes first."""

import csv
import io

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk_gui.clipboard.calc import read_calc
from dispatchdesk_gui.clipboard.cells import Damaged
from dispatchdesk_gui.clipboard.excel import read_excel

EXCEL_FORMAT = 'application/x-qt-windows-mime;value="XML Spreadsheet"'
_AS_SHOWN = "The spreadsheet's exact numbers could not be read, so they are as it showed them. Check for lost digits."
_ONLY_VISIBLE = "Hidden rows and columns were left out."


def take_block() -> tuple[Rows, list[str]]:
    """A rectangle of cells, empty if there are none, and notes for the user."""
    data = QApplication.clipboard().mimeData()
    if data is None:
        return [], []
    shown = _split(data.text())
    try:
        return _exact_block(data, shown) or (_trimmed(shown), [])
    except Damaged:
        return _trimmed(shown), [_AS_SHOWN]


def _exact_block(data: QMimeData, shown: list[list[str]]) -> tuple[Rows, list[str]] | None:
    if data.hasFormat(EXCEL_FORMAT):
        block = read_excel(bytes(data.data(EXCEL_FORMAT).data()))
        if shown and not (_covers(block, shown) and len(block) <= len(shown)):
            raise Damaged
        return block, []
    if " sdval=" in (html := data.html()):
        block = read_calc(html)
        return block, [] if _covers(block, shown) else [_ONLY_VISIBLE]
    return None


def _covers(block: Rows, shown: list[list[str]]) -> bool:
    """Whether the block has something wherever the plain text has."""
    filled = ((row, column) for row, line in enumerate(shown) for column, text in enumerate(line) if text.strip())
    return all(row < len(block) and column < len(block[0]) and block[row][column] is not None for row, column in filled)


def _split(text: str) -> list[list[str]]:
    text = text.replace("\0", "")
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        return [line.split("\t") for line in text.splitlines()]


def _trimmed(lines: list[list[str]]) -> Rows:
    """Copying whole rows or columns brings empty cells beyond the data."""
    height = max((row + 1 for row, line in enumerate(lines) if any(line)), default=1)
    width = max((column + 1 for line in lines for column, text in enumerate(line) if text), default=1)
    return [[text.strip() or None for text in (line + [""] * width)[:width]] for line in lines[:height]]
