"""Joining what the tables say of buses and lines to the network that a case has."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

from dispatchdesk.case.model import Bus, Case, Line, Network
from dispatchdesk.case.wording import counted, listed
from dispatchdesk.importers.network.buses import BusRecord, BusTable
from dispatchdesk.importers.network.naming import BusDirectory, lookalikes, told_apart
from dispatchdesk.importers.options import Log, Question
from dispatchdesk.importers.tables.role_questions import reference

_ADDED_UP = {"reactive_load": "reactive_share", "shunt_mw": "shunt_mw", "shunt_mvar": "shunt_mvar"}


class BusList:
    """The buses that the tables name, and what they say of each."""

    def __init__(self, tables: Sequence[BusTable], known: Sequence[str] = (), *, may_grow: bool = True) -> None:
        """Where it may grow beyond the `known` buses, it does so by the tables that list all, if there are any."""
        self.tables = sorted(tables, key=lambda table: not table.lists_all)
        self.directory, self.records = BusDirectory(known), dict[str, list[BusRecord]]()
        self.strangers: list[str] = []
        """Buses that have a load, and are not among these."""
        self._stated_roles = {role for table in tables for role in table.source.roles}
        loaded = (table for table in self.tables if any(table.load_role in own.values for own in table.records))
        self.load_role = next((table.load_role for table in loaded), None)
        for table in self.tables:
            for record in table.records:
                self._add(record, may_be_new=may_grow and table.lists_all == self.tables[0].lists_all)

    def _add(self, record: BusRecord, *, may_be_new: bool) -> None:
        directory = self.directory
        if may_be_new:
            bus = directory.spelled_alike(record.bus) or record.bus
            directory.add(bus)
        # A network may know its buses by the names, where the table has their numbers too.
        elif not (bus := directory.find(record.bus) or directory.find(record.other_name) or ""):
            self.strangers += [record.bus] * (self.load_role in record.values)
            return
        self.records.setdefault(bus, []).append(record)
        for other in filter(None, (record.bus, record.other_name)):
            directory.add_other_name(other, bus)

    def voltage_of(self, name: str) -> float | None:
        records = self.records.get(self.directory.find(name) or "", ())
        return next((record.values["kv"] for record in records if "kv" in record.values), None)

    @cached_property
    def isolated(self) -> set[str]:
        return {bus for bus, records in self.records.items() if any(record.is_isolated for record in records)}

    @property
    def areas(self) -> dict[str, str]:
        return {bus: own.area for bus, records in self.records.items() for own in records[::-1] if own.area}

    def ask_about_rival_loads(self, log: Log) -> None:
        """A table of buses may sum up the very loads that another lists."""
        loaded = {
            table: {self.directory.find(own.bus) for own in table.records if table.load_role in own.values}
            for table in self.tables
        }
        for pair in combinations(filter(loaded.get, self.tables), 2):
            if loaded[pair[0]] & loaded[pair[1]] or pair[0].load_role != pair[1].load_role:
                views = [(own.source.view, own.source.roles.index(own.load_role or "")) for own in pair]
                answers = {f"{reference(view, column, log)}=ignore": view.table.name for view, column in views}
                prompt = "Two tables give the load at the buses. That of which is to be left out?"
                log.put(Question(prompt, "roles", tuple(answers), labels=tuple(answers.values())))
                return

    def described(self, bus: Bus) -> Bus:
        """What no table has a column for stays as it is."""
        records, changes = self.records.get(bus.name, []), dict[str, Any]()
        stated = self._stated_roles
        total = {role: math.fsum(own.values.get(role, 0.0) for own in records) for role in stated}
        if role := self.load_role:
            shunt = total["shunt_mw"] if "shunt_mw" in stated else bus.shunt_mw or 0.0
            changes["load_share"] = round(total[role] + (shunt if role == "bus_load" else 0.0), 12)
        changes |= {key: total[role] or None for role, key in _ADDED_UP.items() if role in stated}
        if "bus_type" in stated and records:
            changes["voltage"] = next((own.values["voltage"] for own in records if "voltage" in own.values), None)
            changes["reference"] = any(own.is_reference for own in records)
        return replace(bus, **changes)


def _named_as_the_lines_do(tables: Sequence[BusTable], ends: set[str]) -> list[BusTable]:
    """Buses with a number and a name go by the one that the lines use."""

    def renamed(table: BusTable) -> BusTable:
        numbers, names = {own.bus for own in table.records}, Counter(own.other_name for own in table.records)
        if not table.lists_all or ends & numbers or not ends & names.keys() or "" in names or max(names.values()) > 1:
            return table
        return replace(table, records=[replace(own, bus=own.other_name, other_name=own.bus) for own in table.records])

    return list(map(renamed, tables))


def bus_list(old: Network, tables: Sequence[BusTable], lines: Sequence[Line] | None, *, add: bool) -> BusList:
    """A table that lists all buses says which there are. Otherwise the old network and the ends of the lines do."""
    ends = dict.fromkeys(bus for line in lines or () for bus in (line.from_bus, line.to_bus))
    own = [bus.name for bus in old.buses]
    if any(table.lists_all for table in tables) and (lines or not old.lines):
        return BusList(_named_as_the_lines_do(tables, set(ends)), own if add else [])
    are_numbers = all(name.isascii() and name.isdigit() and len(name) < 20 for name in ends)
    directory = BusDirectory(own)
    for name in sorted(ends, key=int) if are_numbers else ends:
        directory.find_or_add(name)
    return BusList(tables, list(directory.names), may_grow=not (old.lines or lines))


def joined_network(old: Network, buses: BusList, lines: Sequence[Line] | None, log: Log, *, add: bool) -> Network:
    """Lines take the place of the old ones, unless they are to be added. Without any, the old ones stay."""
    directory = buses.directory
    if strangers := [repr(name) for name in dict.fromkeys(buses.strangers)]:
        log.fail(f"A load is given for bus {listed(strangers, 12)}, which the network does not have.")
    ends = dict.fromkeys(bus for line in lines or () for bus in (line.from_bus, line.to_bus))
    if unknown := [repr(name) for name in ends if directory.find(name) is None]:
        log.fail(f"A line ends at bus {listed(unknown, 12)}, which the table of buses does not have.")
    if lines and not any(table.lists_all for table in buses.tables):
        log.assume_some(
            "Though spelled nearly alike, these were taken as different buses: {}.", lookalikes(directory.names)
        )
    if lines and old.lines and not add:
        log.note(f"The case's {counted(len(old.lines), 'line')} gave way to the {len(lines):,} that were read.")
    joined = [*(old.lines if add or lines is None else ()), *(_between(line, directory) for line in lines or ())]
    names, known = told_apart(line.name for line in joined), {bus.name: bus for bus in old.buses}
    return replace(
        old,
        buses=tuple(buses.described(known.get(name, Bus(name))) for name in directory.names),
        lines=tuple(replace(line, name=name) for line, name in zip(joined, names, strict=True)),
    )


def _between(line: Line, directory: BusDirectory) -> Line:
    return replace(line, from_bus=directory.find_or_add(line.from_bus), to_bus=directory.find_or_add(line.to_bus))


def with_sources_placed(case: Case, directory: BusDirectory) -> Case:
    """Each unit and store gets the network's own spelling of its bus. The case's checks name those that have none."""
    units = tuple(replace(unit, bus=directory.find(unit.bus) or unit.bus) if unit.bus else unit for unit in case.units)
    stores = tuple(replace(own, bus=directory.find(own.bus) or own.bus) if own.bus else own for own in case.storage)
    return case if (units, stores) == (case.units, case.storage) else replace(case, units=units, storage=stores)
