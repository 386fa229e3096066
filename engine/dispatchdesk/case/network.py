"""The network as arrays. Its sources are the units and then the stores."""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.model import Case, Network

SINGULAR = "Network: the lines' reactances cancel each other, so no flows follow from them. Check the negative ones."


def has_line_limits(case: Case) -> bool:
    return bool(case.network and any(line.limit is not None for line in case.network.lines))


def bus_numbers(network: Network) -> dict[str, int]:
    return {bus.name: number for number, bus in enumerate(network.buses)}


def source_buses(case: Case, network: Network) -> Indices:
    numbers = bus_numbers(network)
    return np.array([numbers[source.bus] for owners in (case.units, case.storage) for source in owners], dtype=np.intp)


def line_ends(network: Network) -> Indices:
    """Lines × (from, to)."""
    numbers = bus_numbers(network)
    ends = [(numbers[line.from_bus], numbers[line.to_bus]) for line in network.lines]
    return np.array(ends, dtype=np.intp).reshape(-1, 2)


def line_limits(network: Network) -> Array:
    return np.array([np.inf if line.limit is None else line.limit for line in network.lines], dtype=float)


def load_weights(network: Network, periods: int) -> Array:
    """Periods × buses, as they are stated."""
    varies = any(isinstance(bus.load_share, tuple) for bus in network.buses)
    weights = np.empty((periods if varies else 1, len(network.buses)))
    for number, bus in enumerate(network.buses):
        weights[:, number] = bus.load_share
    return np.broadcast_to(weights, (periods, len(network.buses)))


def load_shares(network: Network, periods: int) -> Array:
    """Periods × buses. Each row adds up to 1."""
    weights = load_weights(network, periods)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def lines_in_service(network: Network, periods: int) -> Mask:
    """Periods × lines."""
    online = np.ones((periods, len(network.lines)), dtype=bool)
    for number, line in enumerate(network.lines):
        if line.online is not None:
            online[:, number] = line.online
    return online


def topologies(network: Network, periods: int) -> Iterator[tuple[Mask, Indices]]:
    """Each set of lines that is in service together, with the periods in which it is."""
    online, sharing = lines_in_service(network, periods), dict[bytes, list[int]]()
    for period, row in enumerate(online[:, ~online.all(axis=0)]):
        sharing.setdefault(row.tobytes(), []).append(period)
    for own in sharing.values():
        yield online[own[0]], np.array(own, dtype=np.intp)


def cut_off_buses(network: Network, online: Mask) -> list[int]:
    """Those that the lines in service do not join to the largest island."""
    neighbours: list[list[int]] = [[] for _ in network.buses]
    for start, end in line_ends(network)[online].tolist():
        neighbours[start].append(end)
        neighbours[end].append(start)
    island = [-1] * len(neighbours)
    for first in range(len(neighbours)):
        waiting = [first]
        while waiting:
            if island[bus := waiting.pop()] < 0:
                island[bus] = first
                waiting += neighbours[bus]
    return np.flatnonzero(np.array(island) != np.bincount(island).argmax()).tolist()
