"""Leaving out the parts of a network that can carry nothing."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from dispatchdesk.case.model import Network
from dispatchdesk.case.network import line_ends
from dispatchdesk.importers.options import Log


def without_dead_parts(network: Network, isolated: Set[str], with_sources: Set[str] | None, log: Log) -> Network:
    """An island that has load or units stays, for the case's checks to name.

    While it is not known where the units and the load are, `with_sources` is None and every island stays.
    """
    idle = [line.name for line in network.lines if line.online is False]
    log.note_some("branches left out because they are out of service: {}.", idle)
    network = replace(network, lines=tuple(line for line in network.lines if line.online is not False))
    network = _without(network, isolated, "they are marked as isolated", log)
    dead = set[str]() if with_sources is None else _dead_islands(network, with_sources)
    return _without(network, dead, "no line joins them to any load or unit", log)


def _without(network: Network, buses: Set[str], reason: str, log: Log) -> Network:
    gone = [bus for bus in network.buses if bus.name in buses]
    log.note_some(f"buses left out because {reason}: {{}}.", [bus.name for bus in gone])
    log.assume_some("the load at bus {} was left out too.", [bus.name for bus in gone if np.any(bus.load_share)])
    cut = {line.name: None for line in network.lines if line.from_bus in buses or line.to_bus in buses}
    log.note_some("branches left out with those buses: {}.", list(cut))
    return replace(
        network,
        buses=tuple(bus for bus in network.buses if bus.name not in buses),
        lines=tuple(line for line in network.lines if line.name not in cut),
    )


def _dead_islands(network: Network, with_sources: Set[str]) -> set[str]:
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    in_use = [bus.name in with_sources or bool(np.any(bus.load_share)) for bus in network.buses]
    if not any(in_use):
        return set()
    links = coo_matrix((np.ones(len(network.lines)), line_ends(network).T), shape=(len(in_use),) * 2)
    islands = connected_components(links, directed=False)[1]
    is_live = np.isin(islands, islands[in_use])
    return {bus.name for bus, live in zip(network.buses, is_live, strict=True) if not live}
