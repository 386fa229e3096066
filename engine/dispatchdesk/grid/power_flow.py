"""The AC power flow, on PYPOWER's admittance matrix and Newton-Raphson. Reactive limits are not enforced."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pypower.makeYbus import makeYbus
from pypower.newtonpf import newtonpf
from pypower.ppoption import ppoption
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.wording import listed
from dispatchdesk.grid import tables as column
from dispatchdesk.grid.tables import GridTables

Phasors = NDArray[np.complex128]
_MOST_ITERATIONS = 30


@dataclass(frozen=True, eq=False)
class PowerFlow:
    """Per unit, over the energised buses. Units are the network's generators in service, in order."""

    base_mva: float
    admittance: Any
    voltage: Phasors
    demand: Phasors
    reference: int
    unit_buses: Indices
    outputs: Array
    shunt_load: float = 0.0

    @property
    def dispatch(self) -> Array:
        return self.outputs * self.base_mva

    @property
    def losses(self) -> float:
        """MW, in the branches, and in the shunts beyond what they draw at 1 p.u."""
        return float(self.outputs.sum() - self.demand.real.sum() - self.shunt_load) * self.base_mva


def solve_power_flow(network: GridTables, dispatch: Array | None = None, load: float | None = None) -> PowerFlow:
    """At the file's own outputs and load, or at these in MW. The load includes the shunts', which is not scaled.

    The first generating unit on the reference bus takes up the rest.
    """
    bus, gen, branch = _energised(network)
    base, at = network.base_mva, gen[:, column.GEN_BUS].astype(np.intp)
    demand: Phasors = bus[:, [column.DEMAND, column.REACTIVE_DEMAND]] @ np.array([1, 1j]) / base
    if demand.real.sum() <= 0:
        raise CaseError("The network has no load, so it has no losses to derive.")
    demand *= 1 if load is None else (load - network.shunt_load) / base / demand.real.sum()
    outputs = (gen[:, column.OUTPUT] if dispatch is None else dispatch) / base
    injected = -demand
    is_load = network.consuming[network.in_service]
    reactive = gen[:, column.REACTIVE_OUTPUT] / base
    if dispatch is not None:
        bids = is_load & (gen[:, column.P_MIN] < gen[:, column.P_MAX])
        reactive[bids] = outputs[bids] * _reactive_share(gen[bids])
    np.add.at(injected, at, outputs + 1j * reactive)

    holds_voltage = bus[at, column.BUS_TYPE] != column.LOAD_BUS
    controlled = np.unique(at[holds_voltage])
    if not len(controlled):
        raise CaseError("No generator in service stands on a reference or PV bus, so nothing holds the voltage.")
    reference = controlled[(bus[controlled, column.BUS_TYPE] == column.REFERENCE_BUS).argmax()]
    magnitude = np.where(bus[:, column.MAGNITUDE] > 0, bus[:, column.MAGNITUDE], 1.0)
    # On a bus that has both, the generator's set point counts and not the load's.
    for setting in (holds_voltage & is_load, holds_voltage & ~is_load):
        magnitude[at[setting]] = gen[setting, column.SET_POINT]
    start = magnitude * np.exp(1j * np.radians(bus[:, column.ANGLE]))

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # A flow that diverges meets singular matrices on its way; that it did not converge says it all.
        warnings.simplefilter("ignore")
        admittance = makeYbus(base, bus, branch)[0].tocsr()
        buses = np.array([reference]), controlled[controlled != reference], np.setdiff1d(range(len(bus)), controlled)
        # A branch of almost no impedance, as feeders have, leaves more than the usual mismatch by rounding alone.
        tolerance = float(np.clip(1e-14 * abs(admittance).max(), 1e-10, 1e-7))
        options = ppoption(VERBOSE=0, PF_TOL=tolerance, PF_MAX_IT=_MOST_ITERATIONS)
        voltage, converged, _ = (
            newtonpf(admittance, injected, start, *buses, options) if len(bus) > 1 else (start, 1, 0)
        )
    if not converged:
        raise CaseError(
            f"The AC power flow does not converge in {_MOST_ITERATIONS} iterations. "
            "The network may be unable to carry this load, or its data may be wrong."
        )
    taken_up = (voltage * np.conj(admittance @ voltage) - injected)[reference].real
    outputs[np.where(at == reference, 2 - is_load, 0).argmax()] += taken_up
    return PowerFlow(base, admittance, voltage, demand, int(reference), at, outputs, network.shunt_load / base)


def _reactive_share(loads: Array) -> Array:
    """A load that bids keeps its power factor, which MATPOWER gives by the one reactive limit that is not 0."""
    low, high = loads[:, column.Q_MIN], loads[:, column.Q_MAX]
    limit = np.where(low == 0, high, np.where(high == 0, low, 0.0))
    return np.asarray(np.where(np.isfinite(limit), limit, 0.0) / loads[:, column.P_MIN])


def _energised(network: GridTables) -> tuple[Array, Array, Array]:
    """The tables without idle equipment, and with the buses numbered from 0."""
    if network.has_dc_lines:
        raise CaseError("The network has DC lines, which the power flow does not model.")
    bus, gen, branch = network.live_buses, network.gen[network.in_service], network.branch
    ends, numbers = [column.FROM_BUS, column.TO_BUS], bus[:, column.BUS_NUMBER]
    if strays := sorted(set(branch[:, ends].ravel()) - set(network.bus[:, column.BUS_NUMBER])):
        raise CaseError(f"A branch ends at bus {strays[0]:g}, which the network does not have.")
    if len(set(numbers)) < len(numbers):
        raise CaseError("Two buses have the same number.")
    branch = branch[(branch[:, column.BRANCH_STATUS] > 0) & np.isin(branch[:, ends], numbers).all(axis=1)]
    branch[:, column.BRANCH_STATUS] = 1
    if (shorted := branch[(branch[:, column.RESISTANCE] == 0) & (branch[:, column.REACTANCE] == 0)]).size:
        raise CaseError(f"The branch from bus {shorted[0, 0]:g} to bus {shorted[0, 1]:g} has no impedance.")

    def positions(among: Array, wanted: Array) -> Indices:
        order = among.argsort()
        return np.asarray(order[np.searchsorted(among, wanted, sorter=order)])

    links = sparse.coo_matrix((np.ones(len(branch)), positions(numbers, branch[:, ends]).T), shape=(len(bus),) * 2)
    island = connected_components(links, directed=False)[1]
    has_load = bus[:, [column.DEMAND, column.REACTIVE_DEMAND, column.CONDUCTANCE]].any(axis=1)
    in_use = np.isin(numbers, gen[:, column.GEN_BUS]) | has_load
    main = np.bincount(island[in_use], minlength=1).argmax()
    if (cut_off := numbers[in_use & (island != main)]).size:
        names = listed([f"{number:g}" for number in cut_off])
        raise CaseError(
            f"The network falls into islands: bus {names} cannot be reached from the rest. One loss formula needs one "
            "connected network."
        )
    bus = bus[island == main]
    numbers = bus[:, column.BUS_NUMBER].copy()
    branch = branch[np.isin(branch[:, column.FROM_BUS], numbers)]
    bus[:, column.BUS_NUMBER] = np.arange(len(bus))
    branch[:, ends], gen[:, column.GEN_BUS] = (
        positions(numbers, branch[:, ends]),
        positions(numbers, gen[:, column.GEN_BUS]),
    )
    return bus, gen, branch
