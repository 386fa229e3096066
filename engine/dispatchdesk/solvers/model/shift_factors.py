"""From a case's network to the rows of its lines."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case, Network
from dispatchdesk.case.network import SINGULAR, bus_numbers, line_ends, line_limits, load_shares, topologies
from dispatchdesk.solvers.model.lines import Lines


def build_lines(case: Case, network: Network, power_unit: float) -> Lines:
    """From a case that has its stand-ins."""
    periods, count, numbers = len(case.load), len(network.lines), bus_numbers(network)
    buses = np.array([numbers.get(unit.bus, -1) for unit in case.units], dtype=np.intp)
    at_columns = np.equal.outer(np.arange(len(numbers)), buses).astype(float)
    ends, shares = line_ends(network), load_shares(network, periods)
    reactances = np.array([line.reactance for line in network.lines], dtype=float)
    shifts = network.base_mva * np.radians([line.shift or 0.0 for line in network.lines])
    twin_of, twin_share = _twins(network)
    limits = np.where(twin_of == np.arange(count), line_limits(network), np.inf)

    factors, topology = [], np.empty(periods, dtype=np.intp)
    drawn, low, high = np.empty((3, periods, count))
    for number, (online, own) in enumerate(topologies(network, periods)):
        grid, topology[own] = _Grid(ends, online / reactances, len(numbers)), number
        factors.append(grid.flows(at_columns))
        is_steady = (shares[own] == shares[own[0]]).all()
        drawn[own] = grid.flows(shares[own[:1] if is_steady else own].T).T
        driven, held = grid.driven_by(shifts), np.where(online, limits, np.inf)
        low[own], high[own] = (-held - driven) / power_unit, (held - driven) / power_unit
    watched = np.zeros((periods, count), dtype=bool)
    return Lines(np.array(factors), topology, drawn, buses, low, high, watched, twin_of, twin_share)


class _Grid:
    """The last bus is the reference. A line that is out of service has no susceptance."""

    def __init__(self, ends: Indices, susceptances: Array, buses: int) -> None:
        unit_rows = sparse.identity(buses, format="csr")
        self._susceptances, self._incidence = susceptances, unit_rows[ends[:, 0]] - unit_rows[ends[:, 1]]
        self._carries = (sparse.diags(susceptances) @ self._incidence)[:, :-1]
        try:
            self._factored: Any = splu((self._incidence[:, :-1].T @ self._carries).tocsc())
        except RuntimeError as error:
            raise CaseError(SINGULAR) from error

    def flows(self, injected: Array) -> Array:
        """Lines × cases, from buses × cases."""
        return np.asarray(self._carries @ self._factored.solve(injected[:-1]))

    def driven_by(self, shifts: Array) -> Array:
        """A shift holds a flow back in its own line, and that goes round by the others."""
        held_back = self._susceptances * shifts
        return np.asarray(self.flows(self._incidence.T @ held_back) - held_back)


def _twins(network: Network) -> tuple[Indices, Array]:
    """Lines between the same buses are full together if the same angle fills them."""
    groups: dict[object, list[int]] = {}
    signed = np.empty(len(network.lines))
    for number, line in enumerate(network.lines):
        direction = 1 if line.from_bus < line.to_bus else -1
        signed[number], ends = direction * line.reactance, frozenset((line.from_bus, line.to_bus))
        filling_angle = None if line.limit is None else f"{abs(line.limit * line.reactance):.11e}"
        online = True if line.online is None else line.online
        groups.setdefault((ends, filling_angle, direction * (line.shift or 0.0), online), []).append(number)
    twin_of, share = np.empty(len(signed), dtype=np.intp), np.empty(len(signed))
    for members in groups.values():
        # Each then shows what one more MW of their joint limit would save.
        twin_of[members] = members[0]
        share[members] = np.sign(signed[members]) / signed[members[0]] / np.abs(1 / signed[members]).sum()
    return twin_of, share
