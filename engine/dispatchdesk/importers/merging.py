"""Joining the units and the losses that the tables gave into one case."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dispatchdesk.case.edits import arrange_losses, covering, unused_name
from dispatchdesk.case.fields import UNIT_FIELD
from dispatchdesk.case.model import MISSING, Case, Fuel, Unit
from dispatchdesk.case.wording import listed
from dispatchdesk.importers.fleet.fuel_list import heat_replaced_by, without_heat_rate
from dispatchdesk.importers.fleet.stopping import letting_stop
from dispatchdesk.importers.fleet.units import UnitRecord
from dispatchdesk.importers.losses.coefficients import LossTable
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series.new_load import without_held


def joined_units(
    tables: Sequence[list[UnitRecord]], known: Sequence[Unit], log: Log, *, commitment: bool
) -> tuple[tuple[Unit, ...], dict[int, Fuel]]:
    """Tables with limits list units. Those without say more about these, or about the units already known.

    The fuels that came with them go by the index of the unit.
    """
    records = [record for table in tables if "p_max" in table[0].values for record in table]
    units = [] if records else list(known)
    taken = {record.name for record in records}
    fuels, in_money = {index: record.fuel for index, record in enumerate(records) if record.fuel}, list[str]()
    never_stopping = {index for index, record in enumerate(records) if record.values.get("commitment") is False}
    for number, record in enumerate(records, 1):
        units.append(_updated(Unit(record.name or unused_name(f"G{number}", taken), 0.0, MISSING, b=MISSING), record))
    for table in (table for table in tables if "p_max" not in table[0].values):
        # A table's names come without the spaces around them, which a case's own may have.
        position = {unit.name.strip(): index for index, unit in enumerate(units)}
        position |= {unit.name: index for index, unit in enumerate(units)}
        if unknown := [repr(record.name) for record in table if record.name not in position]:
            log.fail(f"A table gives no maximum output, and the units that it names are not known: {listed(unknown)}.")
        for record in table:
            index = position[record.name]
            old, units[index] = units[index], _updated(units[index], record)
            fuels |= {index: record.fuel} if record.fuel else {}
            in_money += [old.name] * (not record.fuel and units[index].heat != old.heat)
        never_stopping |= {position[record.name] for record in table if record.values.get("commitment") is False}
    log.assume_some(
        "The costs that were read for {} include the fuel, so they replace the heat that gave it.", in_money
    )
    log.note_some(
        "No cost was found for {}. It must be filled in before solving.", [u.name for u in units if u.b == MISSING]
    )
    units = [replace(unit, commitment=None) if index in never_stopping else unit for index, unit in enumerate(units)]
    fuels = {index: fuel for index, fuel in fuels.items() if units[index].heat}
    return letting_stop(units, log, never_stopping) if commitment and records else tuple(units), fuels


def _updated(unit: Unit, record: UnitRecord) -> Unit:
    if "cost_points" in record.values:
        unit = replace(unit, a=0.0, b=0.0, c=0.0)
    elif "b" in record.values:
        unit = replace(unit, cost_points=None)
    had_heat = unit.heat is not None
    for key, value in (heat_replaced_by(record.values) | record.values).items():
        unit = UNIT_FIELD[key].set(unit, value)
    if had_heat and unit.heat is None:
        unit = replace(unit, fuel="")
    if unit.heat and unit.heat.points and "heat.points" in record.values and "p_max" not in record.values:
        unit = UNIT_FIELD["heat.points"].set(unit, covering(unit.heat.points, unit.p_min, unit.p_max))
    if unit.cost_points and "cost_points" in record.values and "p_max" not in record.values:
        unit = replace(unit, cost_points=covering(unit.cost_points, unit.p_min, unit.p_max))
    return unit


def with_units(case: Case, units: tuple[Unit, ...], *, add: bool, keep_losses: bool, log: Log) -> Case:
    if add:
        taken, renamed = {*(unit.name for unit in case.units), *(store.name for store in case.storage)}, []
        for unit in units:
            renamed.append(replace(unit, name=unused_name(unit.name, taken)))
            taken.add(renamed[-1].name)
        _say_which_lack_a_bus(renamed if case.network else (), log)
        if case.losses and keep_losses:
            log.assume("The added units have zeros in B, so they cause no losses until you fill those in.")
        log.assume_some(
            "The added units count towards {} too.", [f"'{b.name}'" for b in case.budgets if b.units is None and units]
        )
        losses = (
            arrange_losses(case.losses, [*range(len(case.units)), *[None] * len(units)]) if case.units else case.losses
        )
        return replace(case, units=(*case.units, *renamed), losses=losses)
    position = {unit.name: index for index, unit in enumerate(case.units)}
    # Many fleets are named G1, G2 and so on, so the names alone do not show that it is the same one.
    is_same_fleet = position.keys() == {unit.name for unit in units} and (
        sum(case.units[position[unit.name]].p_max == unit.p_max for unit in units) >= len(units) / 2
    )
    if case.units and not is_same_fleet:
        case = without_held(replace(case, name="", source=""), log)
    units = _with_their_prices(units, case, log, is_same_fleet=is_same_fleet)
    units = _on_their_buses(units, case, log, is_same_fleet=is_same_fleet)
    _say_what_budgets_count(case, units, log, is_same_fleet=is_same_fleet)
    _say_whose_outages(case, units, log, is_same_fleet=is_same_fleet)
    if not case.losses or not case.units or not keep_losses:
        return replace(case, units=units)
    if is_same_fleet:
        log.note("These are the same units as before, so their loss coefficients were kept.")
        return replace(case, units=units, losses=arrange_losses(case.losses, [position[unit.name] for unit in units]))
    log.note("The loss coefficients belonged to the units that were replaced, and were removed with them.")
    return replace(case, units=units, losses=None)


def _with_their_prices(units: tuple[Unit, ...], case: Case, log: Log, *, is_same_fleet: bool) -> tuple[Unit, ...]:
    """A table of units has no place for prices by period, so they stay with a unit that is still the same."""
    priced, kept, gone = {unit.name: unit for unit in case.units if unit.b_by_period}, list(units), list[str]()
    position = {unit.name: index for index, unit in enumerate(units)}
    for name, old in priced.items():
        new = units[position[name]] if name in position else None
        if (
            new is None
            or new.cost_points
            or (new.heat and new.heat.points)
            or not (is_same_fleet or new.p_max == old.p_max or new.b_by_period)
        ):
            gone.append(name)
        elif not new.b_by_period:
            new = new if old.heat and old.heat.b else without_heat_rate(new)
            kept[position[name]] = replace(new, b=old.b if new.b == MISSING else new.b, b_by_period=old.b_by_period)
    log.assume_some("The prices by period of {} went with the units that were replaced.", gone)
    log.assume_some(
        "The prices by period of {} were kept, and replace the cost per MWh that was imported.",
        [new.name for new, before in zip(kept, units, strict=True) if new is not before],
    )
    return tuple(kept)


def _on_their_buses(units: tuple[Unit, ...], case: Case, log: Log, *, is_same_fleet: bool) -> tuple[Unit, ...]:
    """Another fleet's G1 may stand anywhere, so only the same units keep their places."""
    if case.network is None:
        return units
    before = {unit.name: unit for unit in case.units} if is_same_fleet else {}
    kept = [unit.name for unit in units if not unit.bus and unit.name in before and before[unit.name].bus]
    log.note_some("No bus is given for {}, so each stays on the one that it had.", kept)
    placed = tuple(_where_it_was(unit, before[unit.name]) if unit.name in before else unit for unit in units)
    _say_which_lack_a_bus(placed, log)
    return placed


def _where_it_was(unit: Unit, old: Unit) -> Unit:
    if unit.bus not in ("", old.bus) or unit.p_flow is not None:
        return unit
    return replace(unit, bus=old.bus, p_flow=old.p_flow, q_flow=old.q_flow)


def _say_which_lack_a_bus(units: Sequence[Unit], log: Log) -> None:
    log.note_some("No bus is given for {}. It must be filled in before solving.", [u.name for u in units if not u.bus])


def _say_what_budgets_count(case: Case, units: tuple[Unit, ...], log: Log, *, is_same_fleet: bool) -> None:
    """They are left as they are, so that the case's checks mark those that name a unit that has gone."""
    names = {unit.name for unit in units}
    broken = [budget for budget in case.budgets if not names.issuperset(budget.units or ())]
    log.note_some("Units that have gone are named in {}. Mend that before solving.", [f"'{b.name}'" for b in broken])
    if case.units and not is_same_fleet:
        others = [f"'{budget.name}'" for budget in case.budgets if budget not in broken]
        log.assume_some("The new units count towards {}. Check that the limits still fit.", others)


def _say_whose_outages(case: Case, units: tuple[Unit, ...], log: Log, *, is_same_fleet: bool) -> None:
    """They are left as they are, as budgets are."""
    names, named = {unit.name.strip() for unit in units}, dict.fromkeys(out.unit.strip() for out in case.outages)
    gone = [name for name in named if name not in names]
    log.note_some("The list of outages names {}, which went. Mend that before solving.", gone)
    if case.units and not is_same_fleet:
        staying = [name for name in named if name in names]
        log.assume_some("The listed outages of {} now apply to the new units of that name.", staying)


def with_losses(case: Case, table: LossTable, log: Log) -> Case:
    def plain(name: str) -> str:
        return re.sub(r"[\W_]", "", name.lower())

    losses, names, labels = table.losses, [plain(unit.name) for unit in case.units], list(map(plain, table.labels))
    size = len(losses.B or losses.B0 or names)
    if names and labels and set(names) <= set(labels) and len(set(labels)) == size and len(set(names)) == len(names):
        log.assume_some(
            "B names {}, which are not among the units, and were left out.",
            [o for o in table.labels if plain(o) not in names],
        )
        return replace(case, losses=arrange_losses(losses, [labels.index(name) for name in names]))
    if names and size != len(names):
        log.fail(f"The loss coefficients are for {size} units, but the case has {len(names)}.")
    if names and labels:
        numbers = [re.sub(r"^[a-z]{0,10}0*", "", label) for label in labels]
        misplaced = any(label in names and names.index(label) != index for index, label in enumerate(labels))
        if numbers != [str(number + 1) for number in range(size)] or misplaced:
            unknown = [repr(label) for label in table.labels if plain(label) not in names]
            log.fail(f"The labels of B do not match the units' names: {listed(unknown) or 'one is there twice'}.")
        log.assume("The labels of B only count its rows, so they were matched to the units in order.")
    return replace(case, losses=losses)
