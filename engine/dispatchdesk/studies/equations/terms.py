"""Arithmetic that is written down and worked out from the same rounded numbers, so that a calculator agrees."""

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

_OPERATIONS = {"+": operator.add, "−": operator.sub, "×": operator.mul, "/": operator.truediv}
_ALL_DIGITS = 24


class Term:
    def written(self, decimals: int) -> str:
        raise NotImplementedError

    def worked_out(self, decimals: int) -> float:
        raise NotImplementedError

    @property
    def value(self) -> float:
        return self.worked_out(_ALL_DIGITS)

    def __add__(self, other: "Term") -> "Term":
        return self if other is NOTHING else other if self is NOTHING else _Operation(self, "+", other)

    def __sub__(self, other: "Term") -> "Term":
        return self if other is NOTHING else _Operation(self, "−", other)

    def __mul__(self, other: "Term") -> "Term":
        if self is NOTHING or other is NOTHING:
            return NOTHING
        return self if other is ONE else other if self is ONE else _Operation(self, "×", other)

    def __truediv__(self, other: "Term") -> "Term":
        return _Operation(self, "/", other)


@dataclass(frozen=True, eq=False)
class Number(Term):
    exact: float
    is_given: bool = False
    """A figure of the case is written in full, however few the decimals."""

    def written(self, decimals: int) -> str:
        if self.is_given:
            text = np.format_float_positional(self.exact, max(decimals, 10), fractional=False, trim="-")
        else:
            text = np.format_float_positional(self.exact, decimals, trim="-")
        return text.replace("-", "−") if float(text) else "0"

    def worked_out(self, decimals: int) -> float:
        return float(self.written(decimals).replace("−", "-"))


NOTHING, ONE, TWO = Number(0.0), Number(1.0), Number(2.0)
"""The first two drop out of sums and products, so that a case without losses shows no trace of them."""


def given(value: float) -> Term:
    return Number(float(value), is_given=True) if value else NOTHING


def total(terms: Iterable[Term]) -> Term:
    return reduce(operator.add, terms, NOTHING)


@dataclass(frozen=True, eq=False)
class _Operation(Term):
    left: Term
    sign: str
    right: Term

    def written(self, decimals: int) -> str:
        left, right = self.left.written(decimals), self.right.written(decimals)
        if self.sign in "×/" and _has_sign(self.left, "+−"):
            left = f"({left})"
        binds_weaker = {"+": "", "−": "+−", "×": "+−", "/": "+−×/"}[self.sign]
        if _has_sign(self.right, binds_weaker) or right.startswith("−"):
            right = f"({right})"
        return f"{left} {self.sign} {right}"

    def worked_out(self, decimals: int) -> float:
        left, right = self.left.worked_out(decimals), self.right.worked_out(decimals)
        return math.nan if self.sign == "/" and not right else float(_OPERATIONS[self.sign](left, right))


def _has_sign(term: Term, signs: str) -> bool:
    return isinstance(term, _Operation) and term.sign in signs


def rounded(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def working_of(term: Term, decimals: int) -> tuple[str, str]:
    """The arithmetic and its result. The numbers put in have as many more decimals as the result needs."""
    result = rounded(term.value, decimals)
    enough = (tried for tried in range(decimals, _ALL_DIGITS) if rounded(term.worked_out(tried), decimals) == result)
    return term.written(next(enough, _ALL_DIGITS)), result
