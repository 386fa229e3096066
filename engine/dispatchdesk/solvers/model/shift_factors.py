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
    limits = line_limits(network)

    factors, topology = [], np.empty(periods, dtype=np.intp)
    drawn, low, high = np.empty((3, periods, count))
    for number, (online, own) in enumerate(topologies(network, periods)):
        grid, topology[own] = _Grid(ends, online / reactances, len(numbers)), number
        factors.append(grid.flows(at_columns))
        is_steady = (shares[own] == shares[own[0]]).all()
        drawn[own] = grid.flows(shares[own[:1] if is_steady else own].T).T
        driven, most = grid.driven_by(shifts), np.where(online, limits, np.inf)
        low[own], high[own] = (-most - driven) / power_unit, (most - driven) / power_unit
    watched = np.zeros((periods, count), dtype=bool)
    lines = Lines(np.array(factors), topology, drawn, buses, low, high, watched, np.arange(count), np.ones(count))
    _join_twins(lines)
    return lines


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


def _join_twins(lines: Lines) -> None:
    """Lines side by side, or end to end, may always be equally full. Two random dispatches tell which."""
    random, half_span = np.random.default_rng(0), lines.half_span
    is_limited = np.isfinite(half_span) & (half_span > 0)
    size, high = np.where(is_limited, half_span, np.inf), np.where(is_limited, lines.high, 0.0)
    middle, marks = high - np.where(is_limited, half_span, 0.0), []
    for _ in range(2):
        loading = (lines.flows(random.normal(size=(len(size), len(lines.buses)))) - middle) / size
        marks.append(random.normal(size=len(size)) @ loading)
    groups: dict[tuple[str, str], list[int]] = {}
    for number in np.flatnonzero(np.abs(marks).min(axis=0) > 1e-9).tolist():
        first, second = (own[number] * np.sign(marks[0][number]) for own in marks)
        groups.setdefault((f"{first:.8e}", f"{second:.8e}"), []).append(number)
    limits = size.min(axis=0)
    for leader, *others in (members for members in groups.values() if len(members) > 1):
        members = [leader, *others]
        lines.low[:, others], lines.high[:, others], lines.twin_of[others] = -np.inf, np.inf, leader
        # Each then shows an equal share of what one more MW on all of them would save.
        directions = np.sign(marks[0][members] * marks[0][leader])
        lines.twin_share[members] = directions * limits[leader] / limits[members].sum()
