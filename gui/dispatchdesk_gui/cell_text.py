"""Between a cell's value and its text."""

import re
from typing import Any

from dispatchdesk.case.fields import Kind
from dispatchdesk.case.model import Unreadable
from dispatchdesk.files.numbers import exact_text
from dispatchdesk_gui.arithmetic import is_formula
from dispatchdesk_gui.flag_text import periods_text, read_flag, read_switch
from dispatchdesk_gui.typed_numbers import read_typed

_WITHIN_PAIR = re.compile(r"\s*(?::|\bto\b|–|(?<=\d)\s*-)\s*")


def shown(value: Any) -> str:
    if isinstance(value, float | int) and not isinstance(value, Unreadable | bool):
        return exact_text(value) if 1e8 <= abs(value) < 1e15 and value == round(value) else f"{value:.8g}"
    if isinstance(value, tuple) and not _is_flags(value) and not _is_unreadable_pairs(value):
        return "; ".join(f"{shown(first)}: {shown(second)}" for first, second in value)
    return exact(value)


def exact(value: Any, decimal_mark: str = ".") -> str:
    """Every digit, for editing and copying."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Unreadable):
        return value.text
    if isinstance(value, tuple):
        if _is_flags(value):
            return periods_text(value)
        if _is_unreadable_pairs(value):
            return exact(value[0][0])
        return "; ".join(f"{exact(first, decimal_mark)}: {exact(second, decimal_mark)}" for first, second in value)
    return value if isinstance(value, str) else exact_text(value, decimal_mark)


def _is_flags(values: tuple[Any, ...]) -> bool:
    return bool(values) and not isinstance(values[0], tuple)


def plain_kind(text: str, kind: Kind | None) -> Kind | None:
    """Steps are pairs only with a colon: 300-900 is more likely a range of costs than a step."""
    if kind is Kind.STEPS:
        return Kind.PAIRS if ":" in text else Kind.NUMBER
    return kind


def _is_unreadable_pairs(pairs: tuple[Any, ...]) -> bool:
    return len(pairs) == 1 and isinstance(pairs[0][0], Unreadable) and pairs[0][1] == 0


def numbers_in(text: str, kind: Kind) -> list[str]:
    """The parts of the text that should each be a number. There are none where pairs do not pair up."""
    if (plain := plain_kind(text, kind)) is not Kind.PAIRS:
        return [text.strip()] if plain is Kind.NUMBER else []
    pairs = [_WITHIN_PAIR.split(part.strip(), maxsplit=1) for part in text.split(";") if part.strip()]
    return [number for pair in pairs for number in pair] if all(len(pair) == 2 for pair in pairs) else []


def read(text: str, kind: Kind) -> tuple[Any, str]:
    """The value of typed text, and any remark on how it was read.

    None stands for a blank. Text that is not a number is kept, as Unreadable. A bad flag raises CaseError.
    """
    text = text.strip()
    if not text or kind is Kind.TEXT:
        return text or None, ""
    if kind is Kind.FLAG:
        return read_flag(text), ""
    if kind is Kind.SWITCH:
        return read_switch(text)
    numbers, remark = read_typed(numbers_in(text, kind))
    if not numbers or None in numbers:
        kept = ((Unreadable(text), 0.0),) if kind is Kind.PAIRS else Unreadable(text)
        return kept, remark if is_formula(text) else ""
    is_pairs = plain_kind(text, kind) is Kind.PAIRS
    return tuple(zip(numbers[::2], numbers[1::2], strict=True)) if is_pairs else numbers[0], remark
