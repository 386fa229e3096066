"""Whether the network is still the one that the held periods were planned on."""

import zlib

import numpy as np

from dispatchdesk.case.model import Case, Held, Network
from dispatchdesk.case.network import bus_numbers, line_ends, line_limits, lines_in_service, load_weights


def network_checksum(case: Case, network: Network, held: Held) -> int:
    """Of all that the flows and loadings of the past follow from. Names and later periods are no part of it."""
    past, numbers = slice(held.periods), bus_numbers(network)
    online = lines_in_service(network, len(case.load))[past]
    reactances = [line.reactance for line in network.lines]
    shifts = [(line.shift or 0.0) * network.base_mva for line in network.lines]
    lines = np.column_stack([line_ends(network), reactances, shifts, line_limits(network), online.T])
    bus_of = {source.name: numbers[source.bus] for owners in (case.units, case.storage) for source in owners}
    names = [*(unit.name for unit in held.units if any(unit.output)), *(store.name for store in held.storage)]
    parts = [
        lines[online.any(axis=0)].ravel(),
        load_weights(network, len(case.load))[past].ravel(),
        np.array([bus_of[name] for name in names]),
    ]
    # A spreadsheet does not keep a number's last digits, nor the sign of a zero.
    return zlib.crc32((np.concatenate(parts) + 0.0).astype("<f4").tobytes())


def has_another_network(case: Case) -> bool:
    """For a case without errors."""
    held, network = case.held, case.network
    if held is None or network is None:
        return False
    if held.network_checksum is None:
        return not held.lines
    return held.network_checksum != network_checksum(case, network, held)
