"""DC flows and prices by bus, from the angles at the buses. The solvers work with shift factors instead."""

from functools import cached_property
from typing import Any

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case, Network
from dispatchdesk.case.network import SINGULAR, line_ends, line_limits, load_shares, source_buses, topologies


class Flows:
    """Tables have a row for each period. The buses draw their shares of all that the units and stores put in."""

    def __init__(self, case: Case, network: Network) -> None:
        self._network, self._periods = network, len(case.load)
        self.limits, self.shares = line_limits(network), load_shares(network, self._periods)
        self.source_buses, self._ends = source_buses(case, network), line_ends(network)
        self._shifts = network.base_mva * np.radians([line.shift or 0.0 for line in network.lines])

    @cached_property
    def _circuits(self) -> list[tuple["_Circuit", Indices]]:
        layouts = topologies(self._network, self._periods)
        return [(_Circuit(self._network, self._ends, online), periods) for online, periods in layouts]

    def of(self, dispatch: Array, storage_output: Array) -> Array:
        outputs = np.hstack([dispatch, storage_output])
        injected = -self.shares * outputs.sum(axis=1, keepdims=True)
        np.add.at(injected.T, self.source_buses, outputs.T)
        flows = np.empty((self._periods, len(self.limits)))
        for circuit, periods in self._circuits:
            flows[periods] = circuit.flows(injected[periods], self._shifts)
        return flows

    def driven(self) -> Array:
        """By the phase shifts alone."""
        return self.of(np.zeros((self._periods, len(self.source_buses))), np.zeros((self._periods, 0)))

    def overload(self, flows: Array) -> Array:
        return np.asarray(np.abs(flows) - self.limits)

    def congestion(self, multipliers: Array) -> Array:
        """What the lines add to each bus's price. Its mean by load share is 0."""
        charges = np.zeros_like(self.shares)
        for circuit, periods in self._circuits:
            if multipliers[periods].any():
                charges[periods] = circuit.charges(multipliers[periods])
        return np.asarray((self.shares * charges).sum(axis=1, keepdims=True) - charges)


class _Circuit:
    """The lines that are in service together. The first bus has the angle 0."""

    def __init__(self, network: Network, ends: Indices, online: Mask) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        count, shape = len(ends), (len(ends), len(network.buses))
        signs = sparse.csr_matrix((np.tile([1.0, -1.0], count), (np.arange(count).repeat(2), ends.ravel())), shape)
        self._susceptance = online / np.array([line.reactance for line in network.lines], dtype=float)
        self._incidence = signs[:, 1:]
        stiffness = self._incidence.T @ sparse.diags(self._susceptance, shape=(count, count)) @ self._incidence
        try:
            self._factors: Any = splu(stiffness.tocsc()) if count else None
        except RuntimeError as error:
            raise CaseError(SINGULAR) from error

    def _angles(self, injected: Array) -> Array:
        return np.asarray(self._factors.solve(np.ascontiguousarray(injected.T)).T) if self._factors else injected

    def flows(self, injected: Array, shifts: Array) -> Array:
        pushed = self._incidence.T @ (self._susceptance * shifts)
        differences = (self._incidence @ self._angles(injected[:, 1:] + pushed).T).T
        return np.asarray(self._susceptance * (differences - shifts))

    def charges(self, multipliers: Array) -> Array:
        """What a MW from each bus to the first pays the lines on its way."""
        pull = (self._incidence.T @ (self._susceptance * multipliers).T).T
        return np.pad(self._angles(pull), [(0, 0), (1, 0)])
