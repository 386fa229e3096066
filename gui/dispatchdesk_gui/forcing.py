"""Forcing a unit on or off in some periods, and what that costs against the plan before."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Protocol

from dispatchdesk.case.commitment import forced, in_each_period
from dispatchdesk.case.edits import with_unit
from dispatchdesk.case.fields import UNIT_FIELD
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import money
from dispatchdesk.results import Result, Status
from dispatchdesk.studies.doubt import doubt_about
from dispatchdesk.verify.explain.spans import span


class Force(Enum):
    ON = "Force {} on"
    OFF = "Force {} off"
    RELEASE = "Release {}"


_KEYS = {Force.ON: "commitment.must_run", Force.OFF: "commitment.must_stop"}


class AnyOrder(Protocol):
    """A change whose cost the user wants to know: to a unit, or to a line."""

    def in_words(self, case: Case) -> str: ...
    def applied_to(self, case: Case) -> Case: ...


@dataclass(frozen=True)
class Order:
    force: Force
    unit: int
    periods: range

    def in_words(self, case: Case) -> str:
        when = span(case, self.periods[0], self.periods[-1])
        return f"{self.force.value.format(case.units[self.unit].name)} in {when}"

    def applied_to(self, case: Case) -> Case:
        """The very same case if the order changes nothing, or if the unit may not stop."""
        unit = case.units[self.unit]
        for force, key in _KEYS.items() if unit.commitment else ():
            flags = in_each_period(UNIT_FIELD[key].get(unit), len(case.load))
            chosen, wanted = flags[self.periods.start : self.periods.stop], force is self.force
            if (chosen != wanted).any():
                chosen[:] = wanted
                unit = UNIT_FIELD[key].set(unit, tuple(flags.tolist()) if flags.any() else None)
        return case if unit is case.units[self.unit] else with_unit(case, self.unit, unit)


@dataclass(frozen=True, eq=False)
class Forcing:
    """The orders that have been given since the last plan."""

    orders: tuple[str, ...]
    case: Case
    """With the orders in it."""
    before: Result | None
    """None where the case had no plan that was up to date."""

    def followed_by(self, order: str, case: Case) -> "Forcing":
        return replace(self, orders=(*self.orders, order), case=case)

    def outcome(self, result: Result) -> str:
        subject = f"“{self.orders[0]}”" if len(self.orders) == 1 else f"The set of {len(self.orders)} changes"
        if self.before is None:
            return ""
        if result.status is Status.INFEASIBLE:
            return f"{subject} leaves no schedule."
        if result.schedule is None:
            return f"{subject} has no known cost, as no schedule was found."
        return f"{subject} {_cost_against(self.before, result)}"


def _cost_against(before: Result, after: Result) -> str:
    case, old, new = after.case, before.total_cost or 0.0, after.total_cost or 0.0
    change = 0.0 if abs(new - old) <= 1e-8 * abs(old) else new - old
    size = f"{money(case, abs(change))} {'more' if change > 0 else 'less'} than" if change else "the same as"
    found = f"costs {size} the plan before"
    if before.lower_bound is None or after.lower_bound is None:
        return f"{found}. Without a bound on both plans, that may be the luck of the search."
    if not (doubt := doubt_about(before, after)):
        return f"{found}."
    is_swamped = doubt.most - doubt.least >= abs(change)
    # More orders can never lower the least cost, nor fewer raise it, whatever the two searches found.
    if _has_all_orders_of(case, before.case):
        doubt = replace(doubt, least=max(doubt.least, 0.0))
    if _has_all_orders_of(before.case, case):
        doubt = replace(doubt, most=min(doubt.most, 0.0))
    if is_swamped:
        return f"{found}, but the two plans' gaps are as large as that: {doubt.in_words(case)}."
    return f"{found}. {doubt.as_sentence(case)}"


def _has_all_orders_of(case: Case, other: Case) -> bool:
    """A line that is taken out can raise the cost or lower it."""
    if case.network and other.network and case.network.lines != other.network.lines:
        return False
    return all((forced(case, key) >= forced(other, key)).all() for key in ("must_run", "must_stop"))
