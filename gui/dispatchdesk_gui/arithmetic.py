"""Arithmetic in a cell, such as =0.014/2. As in Excel, -2^2 is 4, and 2^3^2 is 64."""

import math
import operator
import re
from collections import deque
from collections.abc import Callable, Mapping, Sequence

_LONGEST = 120
"""In letters. It also keeps brackets from nesting deeper than Python can follow."""
_NUMBER = r"[\d.,]+(?:[eE][+-]?\d+)?"
_TOKEN = re.compile(rf"{_NUMBER}|\S")
_PLAIN_SIGNS = str.maketrans("−–×·÷％", "--**/%")
_LOOSEST_FIRST: tuple[Mapping[str, Callable[[float, float], float]], ...] = (
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv},
    {"^": math.pow},
)


class NoResult(ValueError):
    """Its text says why, and reads on from the quoted formula."""


def is_formula(text: str) -> bool:
    return text.startswith("=")


def _tokens(formula: str) -> list[str]:
    return _TOKEN.findall(formula[1:].translate(_PLAIN_SIGNS))


def operands_in(formula: str) -> list[str]:
    return [token for token in _tokens(formula) if re.fullmatch(_NUMBER, token)]


def worked_out(formula: str, operands: Sequence[float | None]) -> float:
    """`operands` are the values of `operands_in`, since only the caller knows the decimal mark. Raises NoResult."""
    if len(formula) > _LONGEST:
        raise NoResult("is too long")
    try:
        value = _Parser(_tokens(formula), operands).whole()
    except ZeroDivisionError:
        raise NoResult("divides by zero") from None
    except OverflowError:
        raise NoResult("is too large") from None
    except NoResult:
        raise
    except ValueError:
        raise NoResult("has a power with no value") from None
    # So that =0.1+0.2 is the number that one would have typed.
    return float(f"{value:z.15g}")


class _Parser:
    def __init__(self, tokens: Sequence[str], operands: Sequence[float | None]) -> None:
        self._tokens, self._operands = deque(tokens), iter(operands)

    def whole(self) -> float:
        value = self._chain()
        if self._tokens:
            raise self._fault()
        return value

    def _take(self, *wanted: str) -> str:
        return self._tokens.popleft() if self._tokens and self._tokens[0] in wanted else ""

    def _chain(self, level: int = 0) -> float:
        """Operators of one strength, from left to right."""
        operators = _LOOSEST_FIRST[level]
        is_tightest = level + 1 == len(_LOOSEST_FIRST)
        value = self._signed() if is_tightest else self._chain(level + 1)
        while sign := self._take(*operators):
            value = operators[sign](value, self._signed() if is_tightest else self._chain(level + 1))
            if not math.isfinite(value):
                raise OverflowError
        return value

    def _signed(self) -> float:
        factor = 1
        while sign := self._take("+", "-"):
            factor *= -1 if sign == "-" else 1
        value = factor * (self._bracketed() if self._take("(") else self._number())
        while self._take("%"):
            value /= 100
        return value

    def _bracketed(self) -> float:
        value = self._chain()
        if not self._take(")"):
            raise self._fault()
        return value

    def _number(self) -> float:
        is_operand = bool(self._tokens) and re.fullmatch(_NUMBER, self._tokens[0])
        value = next(self._operands) if is_operand else None
        if value is None:
            raise self._fault()
        self._tokens.popleft()
        return value

    def _fault(self) -> NoResult:
        if not self._tokens:
            return NoResult("is not complete")
        return NoResult(f"cannot be read from '{self._tokens[0]}' on. Use numbers, + - * / ^ % and brackets")
