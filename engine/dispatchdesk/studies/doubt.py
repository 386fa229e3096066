"""How sure the difference in cost between two searched plans is."""

from dataclasses import dataclass

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import money
from dispatchdesk.results import Result, Status

_NEGLIGIBLE = 0.01
"""The share of a difference below which the doubt about it is not worth a mention."""


@dataclass(frozen=True)
class Doubt:
    """The range of the difference between two least costs, each of which lies between its bound and its plan."""

    least: float
    most: float

    def in_words(self, case: Case) -> str:
        return f"the true difference lies between {money(case, self.least)} and {money(case, self.most)}"

    def as_sentence(self, case: Case) -> str:
        return f"With the two plans' gaps, {self.in_words(case)}."


def doubt_about(before: Result, after: Result) -> Doubt | None:
    """None where there is none to speak of, or no bound to measure it by.

    Nor is there any between two methods, or two solves of one case: what each found is the very thing compared.
    """
    are_searched = before.method == after.method == "optimal" and before.case != after.case
    if not are_searched or before.lower_bound is None or after.lower_bound is None:
        return None
    old, new = before.total_cost or 0.0, after.total_cost or 0.0
    least, most = after.lower_bound - old, new - before.lower_bound
    are_proven = before.status is after.status is Status.OPTIMAL
    return None if are_proven or most - least <= _NEGLIGIBLE * abs(new - old) else Doubt(least, most)
