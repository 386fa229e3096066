"""What some lines carry of a MW that is fed in at each bus, by the checker's flows."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.model import Bus, Case, Network
from dispatchdesk.verify.flows import Flows

_MOST_KEPT = 4


class Carried:
    def __init__(self, case: Case, network: Network, lines: Indices) -> None:
        self._case, self._network, self._lines = case, network, lines
        self._by_topology: dict[bytes, Array] = {}

    def with_lines(self, online: Mask) -> Array:
        """Lines × buses. All buses draw that MW alike, so only the differences between buses have a meaning."""
        if (topology := online.tobytes()) not in self._by_topology:
            if len(self._by_topology) == _MOST_KEPT:
                self._by_topology = {}
            self._by_topology[topology] = self._worked_out(online)
        return self._by_topology[topology]

    def _worked_out(self, online: Mask) -> Array:
        """Each line is priced at 1 in a period of its own. What that takes off a bus's price is the line's share."""
        count, network = len(self._lines), self._network
        lines = [
            replace(line, online=bool(is_on)) if isinstance(line.online, tuple) else line
            for line, is_on in zip(network.lines, online, strict=True)
        ]
        snapshot = replace(network, buses=tuple(Bus(bus.name, 1.0) for bus in network.buses), lines=tuple(lines))
        prices = np.zeros((count, len(lines)))
        prices[np.arange(count), self._lines] = 1
        return -Flows(replace(self._case, load=(0.0,) * count), snapshot).congestion(prices)
