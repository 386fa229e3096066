"""Checks on a budget's figures, and on the units and periods that it names."""

from collections.abc import Iterator
from dataclasses import replace

from dispatchdesk.case.budgets import members_of
from dispatchdesk.case.checks.stores import Relation
from dispatchdesk.case.checks.values import nearest_name, value_findings
from dispatchdesk.case.fields import BUDGET_FIELD, BUDGET_FIELDS
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.model import Budget, Case
from dispatchdesk.case.wording import amount, counted, numbered


def budget_findings(case: Case) -> Iterator[Finding]:
    first_with_name: dict[str, int] = {}
    for index, budget in enumerate(case.budgets):
        who, place = numbered("Budget", index, budget.name), Place(budget=index)
        unreadable = list(value_findings(budget, BUDGET_FIELDS, who, place, len(case.load)))
        yield from unreadable
        relations = list(_units(case, budget))
        if not budget.name.strip():
            relations.append(("name", "the name is missing", True))
        elif (first := first_with_name.setdefault(budget.name.strip(), index)) != index:
            relations.append(("name", f"duplicate name; budget {first + 1} has it too", True))
        relations += _quantity(case, budget)
        if not unreadable:
            relations += [*_limits(budget), *_periods(budget, len(case.load))]
        for key, problem, is_error in relations:
            yield Finding(f"{who}: {problem}.", replace(place, key=key), is_error, kind=FindingKind.BUDGET)


def _units(case: Case, budget: Budget) -> Iterator[Relation]:
    if budget.units == ():
        yield "units", "it names no unit (units). Name some, or leave that out to count them all", True
    names, stores = [unit.name for unit in case.units], {store.name for store in case.storage}
    for name in sorted(set(budget.units or ()).difference(names)):
        if name in stores:
            yield "units", f"'{name}' is a store, and a budget counts only units", True
        else:
            yield "units", f"there is no unit '{name}' (units){nearest_name(name, names)}", True


def _quantity(case: Case, budget: Budget) -> Iterator[Relation]:
    if budget.of not in BUDGET_FIELD["of"].choices:
        found = f"is '{budget.of}'" if budget.of else "is missing"
        yield "of", f"what it limits (of) {found}. Give energy, emission or cost", True
    elif budget.of == "emission":
        members = [unit for unit, counts in zip(case.units, members_of(case, budget), strict=True) if counts]
        if members and not any(unit.emission for unit in members):
            yield "of", "it limits emission, but none of its units has any, so it limits nothing", False


def _limits(budget: Budget) -> Iterator[Relation]:
    if budget.min is not None and budget.of in ("emission", "cost"):
        yield "min", f"only energy can have a least amount (min), and this budget limits {budget.of}", True
    elif budget.max is None and budget.min is None:
        yield "max", "it has no limit. Give the most (max) or, for energy, the least (min)", True
    elif budget.max is not None and budget.min is not None and budget.min > budget.max:
        yield "min", f"the least (min), {amount(budget.min)}, is above the most (max), {amount(budget.max)}", True


def _periods(budget: Budget, periods: int) -> Iterator[Relation]:
    for key in ("first", "last"):
        period = getattr(budget, key)
        if period is None:
            continue
        if period < 1 or period != int(period):
            yield key, f"the {key} period ({key}) is {amount(period)}, but must be a whole number from 1 up", True
        elif period > periods > 0:
            yield key, f"the {key} period ({key}) is {period:,}, but the load has {counted(periods, 'period')}", True
    if budget.first is not None and budget.last is not None and budget.first > budget.last:
        yield (
            "last",
            f"the last period (last), {amount(budget.last)}, is before the first, {amount(budget.first)}",
            True,
        )
