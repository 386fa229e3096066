"""From the clipboard's cells to a sheet's values."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from dispatchdesk.case.fields import Kind
from dispatchdesk.case.model import Unreadable
from dispatchdesk.files.numbers import decimal_mark_of, exact_text, from_plain_text, is_ambiguous, parse_number
from dispatchdesk.importers.sources.cells import Cell, Fault, Rows, text_of
from dispatchdesk_gui import cell_text
from dispatchdesk_gui.arithmetic import is_formula, operands_in
from dispatchdesk_gui.clipboard.cells import ShownDate, WholeDay
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from dispatchdesk_gui.flag_text import read_flag
from dispatchdesk_gui.typed_numbers import local_decimal_mark, read_formula
from dispatchdesk_gui.typed_times import read_pasted_times, stored_time

_USUAL_DAY_ZERO = datetime(1899, 12, 30)


def as_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return stored_time(cell.date() if isinstance(cell, WholeDay) else cell)
    return from_plain_text(text_of(cell))


def _time_as_text(cell: Cell) -> str:
    """The number behind a date tells day from month, and is trusted where it agrees with the day and year shown."""
    if not isinstance(cell, ShownDate) or not 1 < cell.days < 1e6:
        return as_text(cell)
    time = _USUAL_DAY_ZERO + timedelta(seconds=round(cell.days * 86_400))
    numbers = {int(digits) for digits in re.findall(r"\d+", cell)}
    if time.day not in numbers or numbers.isdisjoint((time.year, time.year % 100)):
        return as_text(cell)
    return stored_time(time if ":" in cell or cell.days % 1 else time.date())


def _texts(cells: Iterable[Cell]) -> list[str]:
    return [cell for cell in cells if isinstance(cell, str)]


class ValueReader:
    """The decimal mark is the one that a column shows, or else the block, or else the computer's region."""

    def __init__(self, block: Rows) -> None:
        self._block = block
        self.evident_mark = decimal_mark_of(text for line in block for text in _texts(line))
        self._remark = ""
        self._time_remarks: list[str] = []

    @property
    def notes(self) -> list[str]:
        return [remark for remark in (self._remark, *self._time_remarks) if remark]

    def doubtful_text(self) -> str | None:
        """A number that only the region can settle, and that the region may settle wrongly."""
        texts = () if self.evident_mark else (text for line in self._block for text in _texts(line))
        return next(filter(_is_doubtful, texts), None)

    def column(self, cells: Sequence[Cell], kinds: Sequence[Kind | None]) -> list[Any]:
        mark = decimal_mark_of(_texts(cells)) or self.evident_mark
        return [self._value(cell, kind, mark) for cell, kind in zip(cells, kinds, strict=True)]

    def times(self, cells: Sequence[Cell], near: date) -> list[str | None]:
        """Day and month are in the order that some of them show, or else in the region's."""
        read = read_pasted_times(list(map(_time_as_text, cells)), near)
        remarks = [remark for _, remark in read if remark]
        # One that could have meant another day matters most.
        self._time_remarks = sorted(remarks, key=lambda remark: "If you meant" not in remark)[:1]
        return [stored or None for stored, _ in read]

    def _value(self, cell: Cell, kind: Kind | None, mark: str | None) -> Any:
        if kind in (Kind.NUMBER, Kind.STEPS) and type(cell) is float:
            return cell
        text = as_text(cell)
        is_number = cell_text.plain_kind(text, kind) is Kind.NUMBER
        if kind is Kind.STEPS and not is_number and not isinstance(cell, str):
            # A time of day has a colon too.
            return Unreadable(text)
        if isinstance(cell, Fault) and not is_number:
            raise PasteRefused(f"A copied cell holds {text}.")
        if kind is Kind.FLAG:
            return read_flag(text)
        if is_number and text:
            number = self._formula(text, mark) if is_formula(text) else self._number(text, mark)
            return Unreadable(text) if number is None else number
        value, remark = cell_text.read(text, kind or Kind.TEXT)
        self._remark = self._remark or remark
        return value

    def _number(self, text: str, mark: str | None) -> float | None:
        if not mark and not self._remark and _is_doubtful(text):
            self._remark = regional_remark(text)
        return parse_number(text, mark or local_decimal_mark())

    def _formula(self, text: str, mark: str | None) -> float | None:
        operands = operands_in(text)
        mark = decimal_mark_of(operands) or mark
        number, fault = read_formula(text, [self._number(operand, mark) for operand in operands])
        self._remark = self._remark or fault
        return number


def _is_doubtful(text: str) -> bool:
    return ("," in text or ("." in text and local_decimal_mark() == ",")) and is_ambiguous(text)


def regional_remark(text: str) -> str:
    number = parse_number(text, local_decimal_mark()) or 0
    return f"'{text}' was read as {exact_text(number)}, by this computer's region."
