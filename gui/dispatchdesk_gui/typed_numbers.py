"""Numbers as they are typed: with either decimal mark, and with a remark where 6,800 could be two numbers."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale

from dispatchdesk.files.numbers import decimal_mark_of, exact_text, is_ambiguous, parse_number, scaled
from dispatchdesk_gui.arithmetic import NoResult, is_formula, operands_in, worked_out
from dispatchdesk_gui.storage import settings

_HABIT = "typed_decimal_mark"


def local_decimal_mark() -> str:
    """The mark that this computer's spreadsheets use on the clipboard."""
    return "," if QLocale().decimalPoint() == "," else "."


def learn_habit(texts: Sequence[str]) -> None:
    """From a finished entry only: on the way to 6,800 the user has typed 6,8."""
    mark = decimal_mark_of(part for text in texts for part in (operands_in(text) if is_formula(text) else [text]))
    if mark and mark != settings().value(_HABIT):
        settings().setValue(_HABIT, mark)


def read_typed(texts: Sequence[str]) -> tuple[list[float | None], str]:
    """The numbers of one entry, and a remark on the first that could have meant another."""
    if len(texts) == 1 and is_formula(texts[0]):
        number, remark = read_formula(texts[0], *read_typed(operands_in(texts[0])))
        return [number], remark
    numbers, remarks = list[float | None](), list[str]()
    evident = decimal_mark_of(texts)
    for text in texts:
        mark = decimal_mark_of([text]) or "."
        if is_ambiguous(text):
            mark, reason = (evident, "like the numbers beside it") if evident else _likely_mark(text)
            remarks += [_remark(text, mark, reason)] if reason else []
        numbers.append(parse_number(text, mark))
    return numbers, next(iter(remarks), "")


def read_formula(text: str, operands: Sequence[float | None], remark: str = "") -> tuple[float | None, str]:
    """Its value with the remark on its operands, or None with the reason why."""
    try:
        return worked_out(text, operands), remark
    except NoResult as reason:
        return None, f"'{text}' {reason}."


def share_in(text: str) -> float | None:
    """0.1 for 10%, and None for text that is no percentage."""
    percent = read_typed([text[:-1].strip()])[0][0] if text.endswith(("%", "％")) else None
    return None if percent is None else scaled(percent, 0.01)


def _likely_mark(text: str) -> tuple[str, str]:
    """With the reason for it, unless there is no doubt."""
    is_habit, is_local = settings().value(_HABIT) == ",", local_decimal_mark() == ","
    if "," not in text:
        return ".", "because a typed point is a decimal point" if is_habit or is_local else ""
    if is_habit:
        return ",", "because you last typed a decimal comma"
    return local_decimal_mark(), "by this computer's region"


def _remark(text: str, mark: str, reason: str) -> str:
    taken, other = (exact_text(parse_number(text, each) or 0) for each in (mark, "," if mark == "." else "."))
    return f"'{text}' was read as {taken}, {reason}. If you meant {other}, type that."
