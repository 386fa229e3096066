"""Changes to the buses and the lines that keep the rest of the case in step."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from dispatchdesk.case.model import Bus, Case, Line, Network, Store, Switch, Unit
from dispatchdesk.case.network import cut_off_buses, topologies

Source = TypeVar("Source", Unit, Store)


def with_network_parts(case: Case, buses: Iterable[Bus] | None = None, lines: Iterable[Line] | None = None) -> Case:
    """The network comes with its first bus or line, and goes with its last. Whatever names a bus goes on naming it."""
    old = case.network or Network()
    new = replace(old, buses=tuple(old.buses if buses is None else buses))
    new = replace(new, lines=tuple(old.lines if lines is None else lines))
    return replace(case, network=new if new.buses or new.lines else None)


def _new_names(before: Sequence[Bus | Line], after: Sequence[Bus | Line]) -> dict[str, str]:
    """By the old name. One that another row takes over is not renamed, and no empty or repeated name is followed."""
    old_names, new_names = (Counter(row.name for row in rows) for rows in (before, after))
    return {
        old.name: new.name
        for old, new in zip(before, after, strict=True)
        if old.name not in new_names and new.name not in old_names
        if old.name.strip() and new.name.strip() and old_names[old.name] == new_names[new.name] == 1
    }


def with_edited_buses(case: Case, network: Network, buses: Sequence[Bus]) -> Case:
    """Each takes the place of the bus in its position. Lines, units and stores follow those that are renamed."""
    # With another load too, it is another bus, and nothing must move there unseen.
    shares = {bus.name: bus.load_share for bus in (*network.buses, *buses)}
    names = {old: new for old, new in _new_names(network.buses, buses).items() if shares[old] == shares[new]}
    if not names:
        return with_network_parts(case, buses)

    def moved(source: Source) -> Source:
        return replace(source, bus=names[source.bus]) if source.bus in names else source

    lines = (
        replace(line, from_bus=names.get(line.from_bus, line.from_bus), to_bus=names.get(line.to_bus, line.to_bus))
        for line in network.lines
    )
    case = replace(case, units=tuple(map(moved, case.units)), storage=tuple(map(moved, case.storage)))
    return with_network_parts(case, buses, lines)


def with_edited_lines(case: Case, network: Network, lines: Sequence[Line]) -> Case:
    """Each takes the place of the line in its position. The past follows those that are renamed."""
    if case.held and case.held.lines and (names := _new_names(network.lines, lines)):
        held_lines = tuple(replace(own, name=names.get(own.name, own.name)) for own in case.held.lines)
        case = replace(case, held=replace(case.held, lines=held_lines))
    return with_network_parts(case, lines=lines)


def without_network(case: Case) -> Case:
    units = tuple(replace(unit, bus="", p_flow=None, q_flow=None) for unit in case.units)
    stores = tuple(replace(store, bus="") for store in case.storage)
    held = case.held and replace(case.held, lines=(), network_checksum=None)
    return replace(case, units=units, storage=stores, network=None, held=held)


def unlisted_buses(case: Case) -> list[str]:
    """The names that lines, units or stores give, and that no bus has."""
    network = case.network or Network()
    named = [end for line in network.lines for end in (line.from_bus, line.to_bus)]
    named += [source.bus for owners in (case.units, case.storage) for source in owners]
    known = {bus.name for bus in network.buses}
    return [name for name in dict.fromkeys(named) if name.strip() and name not in known]


def with_places(case: Case, network: Network, places: Sequence[tuple[float, float] | None]) -> Case:
    """Where the diagram shows each bus. None leaves that to the diagram."""
    spots = (place or (None, None) for place in places)
    buses = (
        bus if (bus.x, bus.y) == (x, y) else replace(bus, x=x, y=y)
        for bus, (x, y) in zip(network.buses, spots, strict=True)
    )
    return with_network_parts(case, buses)


def service_of(line: Line, periods: int) -> list[bool]:
    """For each period, even where the line's own flags are too few."""
    if isinstance(line.online, tuple):
        return [*line.online, *[True] * periods][:periods]
    return [line.online is not False] * periods


def as_switch(in_service: Sequence[bool]) -> Switch | None:
    return None if all(in_service) else tuple(in_service) if any(in_service) else False


def with_line_switched(case: Case, network: Network, number: int, periods: range, *, in_service: bool) -> Case:
    flags = service_of(network.lines[number], len(case.load))
    flags[periods.start : periods.stop] = [in_service] * len(periods)
    line = replace(network.lines[number], online=as_switch(flags))
    return with_network_parts(case, lines=(*network.lines[:number], line, *network.lines[number + 1 :]))


def first_cut_off(case: Case, network: Network) -> tuple[list[str], list[int]]:
    """The first buses that the lines in service do not reach, and the periods in which that is so."""
    for online, periods in topologies(network, len(case.load)):
        if cut_off := cut_off_buses(network, online):
            return [network.buses[bus].name for bus in cut_off], periods.tolist()
    return [], []
