"""Reading buses and lines from the clipboard with the importer's readers.

Unlike an import, a paste takes nothing away: its rows change those of the network that they name, or join them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dispatchdesk.case.edits import unused_name
from dispatchdesk.case.model import Bus, Case, Line, Network
from dispatchdesk.importers.network.buses import read_bus_table
from dispatchdesk.importers.network.joining import BusList, with_sources_placed
from dispatchdesk.importers.network.lines import read_line_table
from dispatchdesk.importers.network.measures import stated_base
from dispatchdesk.importers.network.naming import BusDirectory
from dispatchdesk.importers.network.recognition import line_header_roles
from dispatchdesk.importers.network.role_names import LIMITS
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.pasted import chosen_table, logged, refuse_several, tables_in
from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk.importers.tables.table import TableKind, View

_KEYS_OF_ROLE = {
    **dict.fromkeys(LIMITS, "limit"),
    **dict.fromkeys(("in_service", "out_of_service"), "online"),
    **dict.fromkeys(("charging", "half_charging"), "charging"),
    **{key: key for key in ("shift", "resistance")},
}
Pasted = tuple[tuple[Case, list[int]], list[str]]
"""The case with the rows that were given, and the notes."""


def find_network_table(block: Rows, kind: TableKind) -> View | None:
    """None unless the block is a table of buses, or one of lines with their reactances, as `kind` says."""
    found = tables_in(block)
    for view in (View(table, guess) for table, guess in found if guess.kind == kind):
        if kind == "buses" or {"x", "short_circuit", "b"} & set(line_header_roles(view)):
            refuse_several(found)
            return view
    return None


def with_pasted_buses(view: View, case: Case, options: ImportOptions) -> Pasted:
    def read(log: Log) -> tuple[Case, list[int]]:
        log.table, old = 0, case.network or Network()
        table = read_bus_table(chosen_table(view, options, log), options, log)
        known, directory = {bus.name: bus for bus in old.buses}, BusDirectory(bus.name for bus in old.buses)
        records = [replace(own, bus=directory.find(own.other_name) or own.bus) for own in table.records]
        is_by_other_name = not any(directory.find(own.bus) for own in table.records)
        listing = BusList([replace(table, records=records) if is_by_other_name else table], list(known))
        given = {name: listing.described(known.get(name, Bus(name))) for name in listing.records}
        log.note_some("marked as isolated or out of service, and kept all the same: {}.", sorted(listing.isolated))
        buses = (*(given.get(bus.name, bus) for bus in old.buses), *(given[n] for n in given if n not in known))
        changed = with_sources_placed(replace(case, network=replace(old, buses=buses)), listing.directory)
        return changed, [row for row, bus in enumerate(buses) if bus.name in given]

    return logged(read)


def with_pasted_lines(view: View, case: Case, options: ImportOptions) -> Pasted:
    def read(log: Log) -> tuple[Case, list[int]]:
        log.table, old = 0, case.network or Network()
        old = old if old.lines else replace(old, base_mva=stated_base(view) or old.base_mva)
        table = chosen_table(view, options, log)
        pasted = read_line_table(table, old.base_mva, lambda _: None, options, log)
        directory = BusDirectory(bus.name for bus in old.buses)
        new = [
            replace(line, from_bus=directory.find_or_add(line.from_bus), to_bus=directory.find_or_add(line.to_bus))
            for line in pasted.lines
        ]
        lines, rows = _joined(old.lines, new, table.roles)
        if pasted.has_no_scale and len(rows) < len(lines):
            log.fail("its reactances are in ohms, and the other lines' in per unit. Copy a column of kV with them.")
        joining = [f"'{line.name}'" for line in lines[len(old.lines) :] if old.lines]
        log.note_some("added, as the case had no such line: {}.", joining)
        known = {bus.name for bus in old.buses}
        added = [name for name in directory.names if name not in known]
        log.note_some("added to the buses: {}.", added)
        return replace(case, network=replace(old, buses=(*old.buses, *map(Bus, added)), lines=tuple(lines))), rows

    return logged(read)


def _joined(old: Sequence[Line], new: Sequence[Line], roles: Sequence[str]) -> tuple[list[Line], list[int]]:
    """A row is for the line of its name between its buses, or without names for the next one between them."""
    between: dict[frozenset[str], list[int]] = {}
    for row, line in enumerate(old):
        between.setdefault(frozenset((line.from_bus, line.to_bus)), []).append(row)
    lines, rows, taken = list(old), list[int](), {line.name for line in old}
    for line in new:
        free = between.get(frozenset((line.from_bus, line.to_bus)), [])
        named = [row for row in free if old[row].name == line.name]
        # Names of the form 1-2 were made up for want of any, and so rule nothing out.
        unnamed = [row for row in free if not {"name", "circuit"} & {*roles} or _is_named_by_its_ends(old[row], line)]
        if meant := (named or unnamed)[:1]:
            free.remove(meant[0])
            lines[meant[0]] = _updated(old[meant[0]], line, roles)
        else:
            lines.append(replace(line, name=unused_name(line.name, taken)))
            taken.add(lines[-1].name)
        rows += meant or [len(lines) - 1]
    return lines, rows


def _is_named_by_its_ends(old: Line, new: Line) -> bool:
    return old.name.startswith(f"{old.from_bus}-{old.to_bus}") and not new.name.endswith(")")


def _updated(old: Line, new: Line, roles: Sequence[str]) -> Line:
    """What the block has no column for stays. The reactance includes the tap ratio, and a shift has a direction."""
    stated = {_KEYS_OF_ROLE[role] for role in roles if role in _KEYS_OF_ROLE}
    kept: dict[str, Any] = {
        key: getattr(old, key) for key in _KEYS_OF_ROLE.values() if key not in stated and getattr(new, key) is None
    }
    is_turned = old.from_bus != new.from_bus
    if kept.get("shift") and is_turned:
        kept["shift"] = -kept["shift"]
    if old.tap and "tap" not in roles and not is_turned:
        kept |= {"tap": old.tap, "reactance": new.reactance * old.tap}
    return replace(new, name=old.name, **kept)
