"""Laying a case from a file over the one that is there."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from dispatchdesk.case.edits import unused_name
from dispatchdesk.case.in_effect import has_reserve_rule
from dispatchdesk.case.model import Budget, Case, Fuel, Store
from dispatchdesk.case.wording import listed
from dispatchdesk.importers import merging
from dispatchdesk.importers.fleet.fuel_list import fuels_of, with_fuels
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series import new_load

Named = TypeVar("Named", Store, Budget, Fuel)


def laid_over(case: Case, whole: Case, log: Log) -> Case:
    """A case that is complete stands alone; one that is not fills in what it has."""
    if (whole.units and whole.load) or case == Case():
        log.assume_some("it is a whole case, so these went with the one before it: {}.", _gone(case, whole))
        return whole
    before = case
    if case.network and whole.network:
        log.note("its network took the place of the case's own.")
        case = replace(case, network=None)
    if whole.units:
        case = merging.with_units(case, whole.units, add=False, keep_losses=not whole.losses, log=log)
    if whole.load:
        case = new_load.on_other_periods(case, len(whole.load), whole.period_hours, log)
    if whole.start:
        case = new_load.at_start(case, whole.start, log)
    rules = {"time zone": "time_zone", "reserve share": "reserve_share", "least reserve": "reserve_fixed"}
    stated = {name: (getattr(case, key), getattr(whole, key)) for name, key in rules.items()}
    log.note_some(
        "its {} took the place of the case's own.",
        [n for n, (own, new) in stated.items() if own and new and own != new],
    )
    given = {key: value for key, value in vars(whole).items() if value != getattr(Case(), key) and key != "units"}
    case = replace(
        replace(case, **given),
        fuels=_by_name(case.fuels, whole.fuels, log),
        outages=tuple(dict.fromkeys((*case.outages, *whole.outages))),
        storage=_by_name(case.storage, whole.storage, log),
        budgets=_by_name(case.budgets, whole.budgets, log),
        assumptions=(*case.assumptions, *whole.assumptions),
    )
    return with_fuels(before, case, {}, log)


def _by_name(own: Sequence[Named], new: Sequence[Named], log: Log) -> tuple[Named, ...]:
    names: set[str] = {item.name for item in new}
    log.note_some("its {} took the place of the case's own.", [f"'{item.name}'" for item in own if item.name in names])
    kept = [item for item in own if item.name not in names]
    return tuple(kept + list(new))


def _gone(case: Case, whole: Case) -> list[str]:
    stores, budgets = {store.name: store for store in whole.storage}, {budget.name for budget in whole.budgets}
    fuels = {fuel.name for fuel in whole.fuels}
    priced = {unit.name for unit in whole.units if unit.b_by_period}
    return [
        *(f"the store {store.name}" for store in case.storage if store.name not in stores),
        *(f"the inflow of {s.name}" for s in case.storage if s.inflow and not stores.get(s.name, s).inflow),
        *(f"the budget {budget.name}" for budget in case.budgets if budget.name not in budgets),
        *(f"the prices of {unit.name}" for unit in case.units if unit.b_by_period and unit.name not in priced),
        *["the cost of unserved load"] * (case.unserved_cost is not None and whole.unserved_cost is None),
        *["the unit of emission"] * bool(case.emission_unit and not whole.emission_unit),
        *(f"the fuel {fuel.name}" for fuel in case.fuels if fuel.name not in fuels),
        *dict.fromkeys(f"the outages of {outage.unit}" for outage in case.outages if outage not in whole.outages),
        *["the reserve rule"] * (has_reserve_rule(case) and not has_reserve_rule(whole)),
        *["the network"] * bool(case.network and not whole.network),
        *["the time zone"] * bool(case.time_zone and not whole.time_zone),
        *["the periods held as past"] * bool(case.held and not whole.held),
    ]


def added_to(case: Case, whole: Case, log: Log) -> Case:
    """Its units and stores join the case's own, and its budgets go on counting the same units."""
    parts = ["units", *["stores"] * bool(whole.storage), *["budgets"] * bool(whole.budgets)]
    parts += [*["fuels"] * bool(fuels_of(whole)), *["outages"] * bool(whole.outages)]
    log.note(f"only its {listed(parts)} were added.")
    whole = _for_the_network_of(case, whole, log)
    if whole.unserved_cost not in (None, case.unserved_cost):
        log.assume("its cost of unserved load was not taken over.")
    if has_reserve_rule(whole) and (whole.reserve_share, whole.reserve_fixed) != (
        case.reserve_share,
        case.reserve_fixed,
    ):
        log.assume("its reserve rule was not taken over.")
    if whole.outages and whole.time_zone not in ("", case.time_zone):
        log.assume(f"the times of its outages are those of {whole.time_zone}, and were not converted.")
    if case.emission_unit and whole.emission_unit not in ("", case.emission_unit):
        log.assume(f"its emissions are in {whole.emission_unit} and the case's in {case.emission_unit}. Convert them.")
    joined = merging.with_units(case, whole.units, add=True, keep_losses=True, log=log)
    joined = with_fuels(case, joined, {len(case.units) + at: fuel for at, fuel in fuels_of(whole).items()}, log)
    added = joined.units[len(case.units) :]
    new_names = {old.name: new.name for old, new in zip(whole.units, added, strict=True)}
    stores = _renamed(whole.storage, {*(unit.name for unit in joined.units), *(store.name for store in case.storage)})
    budgets = [
        replace(budget, units=tuple(new_names.get(n, n) for n in (new_names if budget.units is None else budget.units)))
        for budget in _renamed(whole.budgets, {budget.name for budget in case.budgets})
    ]
    return replace(
        joined,
        storage=(*case.storage, *stores),
        budgets=(*case.budgets, *budgets),
        outages=(*case.outages, *(replace(out, unit=new_names.get(out.unit, out.unit)) for out in whole.outages)),
        emission_unit=case.emission_unit or whole.emission_unit,
    )


def _for_the_network_of(case: Case, whole: Case, log: Log) -> Case:
    """Most networks have a bus 1, so what stood in another cannot keep its bus."""
    own, other = ({bus.name for bus in each.network.buses} if each.network else None for each in (case, whole))
    if other is None or own == other:
        return whole
    log.assume("its network was not taken over, so what was added stands on no bus.")
    return replace(
        whole,
        units=tuple(replace(unit, bus="", p_flow=None, q_flow=None) for unit in whole.units),
        storage=tuple(replace(store, bus="") for store in whole.storage),
    )


def _renamed(items: Sequence[Named], taken: set[str]) -> list[Named]:
    renamed = []
    for item in items:
        renamed.append(replace(item, name=unused_name(item.name, taken)))
        taken.add(renamed[-1].name)
    return renamed
