"""Keeping a case's list of fuels in step with units that an import brings, changes or replaces."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dispatchdesk.case.edits import unused_name
from dispatchdesk.case.fuels import with_fuel_bought
from dispatchdesk.case.model import Case, Fuel, Heat, Unit
from dispatchdesk.case.wording import amount
from dispatchdesk.importers.options import Log

_CURVE = ("heat.a", "heat.b", "heat.c", "heat.points")


def costs_in_effect(case: Case) -> tuple[Unit, ...]:
    """The units with their fuel bought, even while the case has errors."""
    fuels = fuels_of(case)
    return tuple(
        with_fuel_bought(unit, unit.heat, fuels[index].price) if unit.heat and index in fuels else unit
        for index, unit in enumerate(case.units)
    )


def fuels_of(case: Case) -> dict[int, Fuel]:
    """By the index of the unit."""
    named = {fuel.name.strip(): fuel for fuel in case.fuels if fuel.name.strip()}
    return {index: named[unit.fuel.strip()] for index, unit in enumerate(case.units) if unit.fuel.strip() in named}


def heat_replaced_by(values: Mapping[str, Any]) -> dict[str, None]:
    """A cost from a table is the whole cost. These are the fields of the heat that it would count a second time."""
    is_whole_curve = "b" in values or bool(values.get("cost_points"))
    keys = list(_CURVE) if is_whole_curve else [f"heat.{term}" for term in "ac" if values.get(term)]
    return dict.fromkeys([*keys, *["heat.start"] * (values.get("commitment.start_cost") is not None)])


def without_heat_rate(unit: Unit) -> Unit:
    """For a unit that gets prices by period, which stand for its whole cost per MWh."""
    heat = unit.heat and replace(unit.heat, b=0.0)
    return replace(unit, heat=None, fuel="") if heat == Heat() else replace(unit, heat=heat)


def with_fuels(before: Case, case: Case, brought: Mapping[int, Fuel], log: Log) -> Case:
    """`brought` has the fuels that came with the units at those places. One that has lost all its units goes.

    A fuel that the case's other units burn keeps its price, and one of that name at another price gets a number.
    """
    units = list(case.units)
    burnt = {unit.fuel.strip() for index, unit in enumerate(units) if index not in brought}
    arriving = {fuel.name.strip() for fuel in brought.values()}
    outdated = ({unit.fuel.strip() for unit in before.units} | arriving) - burnt
    fuels = [fuel for fuel in case.fuels if fuel.name.strip() not in outdated]
    names, taken, renamed = dict[Fuel, str](), {fuel.name.strip() for fuel in fuels}, list[str]()
    for fuel in dict.fromkeys(brought.values()):
        if same := next((own for own in fuels if _is_the_same(own, fuel)), None):
            names[fuel] = same.name
            continue
        wanted = fuel.name.strip()
        names[fuel] = unused_name(wanted, taken | (arriving - {wanted}))
        taken.add(names[fuel])
        fuels.append(replace(fuel, name=names[fuel]))
        renamed += [f"{names[fuel]} at {amount(fuel.price, 4)}"] * (names[fuel] != wanted)
    for index, fuel in brought.items():
        units[index] = replace(units[index], fuel=names[fuel] if units[index].heat or units[index].fuel else "")
    log.note_some("A fuel's name comes with more than one price, so these are fuels of their own: {}.", renamed)
    gone = [fuel.name for fuel in case.fuels if fuel.name.strip() not in taken]
    log.note_some("No unit burns {} any more, so that has left the case's fuels.", gone)
    return replace(case, units=tuple(units), fuels=tuple(fuels))


def _is_the_same(own: Fuel, fuel: Fuel) -> bool:
    """It may have been given its number by an earlier import."""
    name = fuel.name.strip()
    is_namesake = own.name.strip() == name or own.name.startswith(f"{name} (")
    return is_namesake and (own.price, own.measure) == (fuel.price, fuel.measure)
