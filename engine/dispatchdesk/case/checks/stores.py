"""Checks on a store's figures."""

from collections.abc import Iterator
from dataclasses import replace

from dispatchdesk.case.checks.values import value_findings
from dispatchdesk.case.fields import STORE_FIELD, STORE_FIELDS
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.model import Case, Store
from dispatchdesk.case.wording import amount, numbered

_POOREST_EFFICIENCY, _FASTEST_LEAK = 0.25, 0.2


def store_findings(case: Case) -> Iterator[Finding]:
    owners = {unit.name.strip(): f"unit {index + 1}" for index, unit in enumerate(case.units)}
    for index, store in enumerate(case.storage):
        who, place = numbered("Store", index, store.name), Place(store=index)
        unreadable = list(value_findings(store, STORE_FIELDS, who, place, len(case.load)))
        yield from unreadable
        bad_keys = {finding.place.key for finding in unreadable if finding.place}
        figures = (*_shares(store), *(() if "energy_max" in bad_keys else _levels(store)))
        relations = [*_name(store, owners), *(relation for relation in figures if relation[0] not in bad_keys)]
        owners.setdefault(store.name.strip(), f"store {index + 1}")
        for key, problem, is_error in relations:
            yield Finding(f"{who}: {problem}.", replace(place, key=key), is_error, kind=FindingKind.STORE)


Relation = tuple[str, str, bool]
"""A key, what is wrong with it, and whether that is an error."""


def _named(key: str) -> str:
    return f"the {STORE_FIELD[key].label.lower()} ({key})"


def _name(store: Store, owners: dict[str, str]) -> Iterator[Relation]:
    if not store.name.strip():
        yield "name", "the name is missing", True
    elif owner := owners.get(store.name.strip()):
        yield "name", f"duplicate name; {owner} has it too", True


def _shares(store: Store) -> Iterator[Relation]:
    for key in ("charge_efficiency", "discharge_efficiency"):
        share = getattr(store, key)
        if not 0 < share <= 1:
            yield key, f"{_named(key)} is {amount(share)}, but must be above 0 and at most 1{_as_a_share(share)}", True
        elif share < _POOREST_EFFICIENCY:
            lost = f"so {amount(100 * (1 - share))}% is lost. It is the share that is kept"
            yield key, f"{_named(key)} is {amount(share)}, {lost}", False
    leak, key = store.self_discharge, "self_discharge"
    if leak >= 1:
        yield key, f"{_named(key)} is {amount(leak)}, but must be below 1{_as_a_share(leak)}", True
    elif leak >= _FASTEST_LEAK:
        yield key, f"{_named(key)} loses {amount(100 * leak)}% in each hour{_as_a_share(leak)}", False


def _as_a_share(percent: float) -> str:
    return f". For {amount(percent)}%, give {percent / 100:.6g}" if 0 < percent <= 100 else ""


def _levels(store: Store) -> Iterator[Relation]:
    capacity = f"{_named('energy_max')}, {amount(store.energy_max)} MWh"
    for key in ("energy_min", "energy_initial", "energy_final"):
        if (level := getattr(store, key)) is not None and level > store.energy_max:
            yield key, f"{_named(key)}, {amount(level)} MWh, is above {capacity}", True
    if store.energy_initial is not None and store.energy_initial < store.energy_min <= store.energy_max:
        levels = f"{_named('energy_initial')} is below {_named('energy_min')}"
        yield "energy_initial", f"{levels}, so it must fill to {amount(store.energy_min)} MWh at once", False
    if not store.charge_max and not store.inflow and store.discharge_max and _must_end_as_it_began(store):
        remedy = "Give an inflow, or a starting level and a lower final level"
        yield "energy_final", f"it cannot fill, and must end as full as it began, so it gives nothing. {remedy}", False


def _must_end_as_it_began(store: Store) -> bool:
    return store.energy_initial is None or store.energy_final is None or store.energy_final >= store.energy_initial
