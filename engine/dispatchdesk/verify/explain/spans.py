"""Periods, named inside a sentence."""

from collections.abc import Iterable

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import counted, listed, period_noun, period_number

_MOST_SPANS = 6


def span(case: Case, first: int, last: int | None = None) -> str:
    """Such as "hour 3" or "hours 3 to 9"."""
    noun = period_noun(case).lower()
    last = first if last is None else last
    return f"{noun}{'s' * (last != first)} {_numbers(case, first, last)}"


def spans(case: Case, periods: Iterable[int]) -> str:
    """Such as "hours 1 to 4, 9 and 12 to 14", for rising periods."""
    groups: list[list[int]] = []
    for period in periods:
        if groups and groups[-1][1] == period - 1:
            groups[-1][1] = period
        else:
            groups.append([period, period])
    if len(groups) == 1:
        return span(case, *groups[0])
    parts = [_numbers(case, *group) for group in groups[:_MOST_SPANS]]
    if others := sum(last + 1 - first for first, last in groups[_MOST_SPANS:]):
        parts.append(counted(others, "other"))
    return f"{period_noun(case).lower()}s {listed(parts, most=_MOST_SPANS + 1)}"


def _numbers(case: Case, first: int, last: int) -> str:
    return " to ".join(str(period_number(case, period)) for period in dict.fromkeys((first, last)))
