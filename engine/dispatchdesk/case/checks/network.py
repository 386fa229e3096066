"""Checks on the buses, the lines, and what stands on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dispatchdesk.case.checks.values import MOST_FINDINGS_PER_SERIES, nearest_name, value_findings
from dispatchdesk.case.fields import BUS_FIELDS, LINE_FIELDS, NETWORK_FIELDS
from dispatchdesk.case.findings import Finding, FindingKind, Place, errors_in
from dispatchdesk.case.model import Bus, Case, Line, Network
from dispatchdesk.case.network import cut_off_buses, line_ends, load_weights, topologies
from dispatchdesk.case.wording import listed, numbered, period_name

# Looking for the nearest name takes a while among thousands.
_MOST_HINTS = 20


def network_findings(case: Case) -> list[Finding]:
    if (network := case.network) is None:
        return list(_buses_without_a_network(case))
    if not network.buses:
        return [_found("Network: there are no buses. Add at least one, or remove the network", Place("name", bus=0))]
    names, periods = _BusNames(network), len(case.load)
    findings = [*_base(network), *_buses(network, periods), *_lines(network, names, periods)]
    if periods and not errors_in(findings):
        findings += [*_load(case, network), *_islands(case, network)]
    return [*findings, *_sources(case, names)]


def _found(text: str, place: Place, *, is_error: bool = True) -> Finding:
    return Finding(f"{text}.", place, is_error, kind=FindingKind.NETWORK)


class _BusNames:
    def __init__(self, network: Network) -> None:
        self._names, self._hints = dict.fromkeys(bus.name for bus in network.buses), 0

    def fault_of(self, name: str) -> str | None:
        if not name.strip():
            return "is missing"
        if name in self._names:
            return None
        self._hints += 1
        hint = nearest_name(name, list(self._names)) if self._hints <= _MOST_HINTS else ""
        return f"is '{name}', which is not among the buses{hint}"


def _each_source(case: Case) -> Iterator[tuple[str, str, Place]]:
    for index, unit in enumerate(case.units):
        yield numbered("Unit", index, unit.name), unit.bus, Place("bus", index)
    for index, store in enumerate(case.storage):
        yield numbered("Store", index, store.name), store.bus, Place("bus", store=index)


def _buses_without_a_network(case: Case) -> Iterator[Finding]:
    # Asked first, since naming every unit of a large fleet slows each solve.
    if any(unit.bus for unit in case.units) or any(store.bus for store in case.storage):
        who, bus, place = next((who, bus, place) for who, bus, place in _each_source(case) if bus)
        problem = f"it stands on bus '{bus}', but the case has no network, so no line limits it"
        yield _found(f"{who}: {problem}", place, is_error=False)


def _sources(case: Case, names: _BusNames) -> Iterator[Finding]:
    for who, bus, place in _each_source(case):
        if fault := names.fault_of(bus):
            yield _found(f"{who}: its bus {fault}", place)


def _base(network: Network) -> Iterator[Finding]:
    yield from value_findings(network, NETWORK_FIELDS, "Network", Place(), 0)
    if network.base_mva <= 0:
        yield _found("Network: the base power (base_mva) must be above 0", Place("base_mva"))


def _name_faults(noun: str, owners: Sequence[Bus | Line]) -> Iterator[str | None]:
    first_with_name: dict[str, int] = {}
    for index, owner in enumerate(owners):
        first = first_with_name.setdefault(owner.name.strip(), index)
        if not owner.name.strip():
            yield "the name is missing"
        else:
            yield None if first == index else f"duplicate name; row {first + 1} of the {noun} has it too"


def _who(noun: str, index: int, name: str) -> str:
    """Buses and lines are often named by numbers, which a row's number would be taken for."""
    return f"{noun} '{name}'" if name.strip() else f"The {noun.lower()} in row {index + 1}"


def _buses(network: Network, periods: int) -> Iterator[Finding]:
    for index, (bus, fault) in enumerate(zip(network.buses, _name_faults("buses", network.buses), strict=True)):
        who, place = _who("Bus", index, bus.name), Place(bus=index)
        yield from value_findings(bus, BUS_FIELDS, who, place, periods)
        if fault:
            yield _found(f"{who}: {fault}", replace(place, key="name"))


def _lines(network: Network, names: _BusNames, periods: int) -> Iterator[Finding]:
    for index, (line, fault) in enumerate(zip(network.lines, _name_faults("lines", network.lines), strict=True)):
        who, place = _who("Line", index, line.name), Place(line=index)
        yield from value_findings(line, LINE_FIELDS, who, place, periods)
        for key, problem, is_error in [*([("name", fault, True)] if fault else []), *_relations(line, names)]:
            yield _found(f"{who}: {problem}", replace(place, key=key), is_error=is_error)


def _relations(line: Line, names: _BusNames) -> Iterator[tuple[str, str, bool]]:
    """A key, what is wrong with it, and whether that is an error."""
    for key, end in (("from_bus", "comes from"), ("to_bus", "goes to")):
        if fault := names.fault_of(getattr(line, key)):
            yield key, f"the bus that it {end} {fault}", True
    if line.from_bus == line.to_bus != "":
        yield "to_bus", f"both its ends are at bus '{line.to_bus}'", True
    if line.reactance == 0:
        yield "reactance", "the reactance is 0. Give it a small one, or make one bus of its two ends", True
    if line.limit == 0:
        yield "limit", "the limit is 0 MW, so it may carry nothing. For no limit, leave that empty", False
    if line.shift is not None and 180 < abs(line.shift) < np.inf:
        yield "shift", "the phase shift (shift) must lie within ±180°", True


def _load(case: Case, network: Network) -> Iterator[Finding]:
    """A bus may feed in more than it draws, but all together must draw."""
    weights = load_weights(network, len(case.load))
    lacking = np.flatnonzero(weights.sum(axis=1) <= 1e-9 * np.abs(weights).sum(axis=1)).tolist()
    if len(lacking) == len(case.load):
        problem = "the load shares (load_share) must add up to more than 0. Give one to each bus that has load"
        yield _found(f"Network: {problem}", Place("load_share", bus=0))
        return
    for period in lacking[:MOST_FINDINGS_PER_SERIES]:
        problem = f"the load shares (load_share) in period {period + 1} must add up to more than 0"
        yield _found(f"Network: {problem}", Place("load_share", period=period, bus=0))


def _islands(case: Case, network: Network) -> Iterator[Finding]:
    for online, periods in topologies(network, len(case.load)):
        if not (cut_off := cut_off_buses(network, online)):
            continue
        names = listed([f"'{network.buses[bus].name}'" for bus in cut_off], 12)
        buses = f"bus {names} is" if len(cut_off) == 1 else f"buses {names} are"
        when = "" if len(periods) == len(case.load) else f" in {period_name(case, int(periods[0])).lower()}"
        bridges = np.flatnonzero(np.isin(line_ends(network), cut_off).sum(axis=1) == 1).tolist()
        if bridges:
            idle = listed([f"'{network.lines[line].name}'" for line in bridges])
            why = f", with {'line' if len(bridges) == 1 else 'lines'} {idle} out of service"
            remedy, place = "Put a line back in service", Place("online", line=bridges[0])
        else:
            why, remedy, place = "", "Add a line", Place("name", bus=cut_off[0])
        problem = f"{buses} cut off from the rest{when}{why}. {remedy}, or plan each island as a case of its own"
        yield _found(f"Network: {problem}", place)
        return
