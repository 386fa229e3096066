"""Kron's loss formula, fitted at one power flow.

Three assumptions make the bus currents linear in the outputs P. Each load keeps its share of the total load current.
Each generator's current is (P − jQ)/V*, with Q and V as they are at the base point; holding Q, and not Q/P, copes with
units that give no real power. And the reference voltage stays as it is. Then V = V₀ + M·P, and the losses
Re(VᴴYV) are a quadratic in P, exact at the base point. What the shunts draw at 1 p.u. is load, and is taken off.

Kron inverts Y. Here Y is bordered by the load shares and the reference voltage, which is the same where Y has an
inverse, and still works where nothing ties the network to ground and it has none.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatchdesk.case.curves import LossFormula
from dispatchdesk.case.edits import arrange_losses
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Losses
from dispatchdesk.case.wording import listed
from dispatchdesk.grid.power_flow import PowerFlow, solve_power_flow
from dispatchdesk.grid.tables import GridTables, generator_name
from dispatchdesk.results import Result


def kron_losses(flow: PowerFlow) -> Losses:
    Y, voltage, buses, units = flow.admittance, flow.voltage, len(flow.voltage), len(flow.outputs)
    load_currents = sparse.csc_matrix(np.conj(flow.demand / voltage)[:, None])
    reference = sparse.csc_matrix(([1.0], ([0], [flow.reference])), shape=(1, buses))
    currents = np.zeros((buses + 1, units), dtype=complex)
    currents[flow.unit_buses, np.arange(units)] = 1 / np.conj(voltage[flow.unit_buses])
    try:
        M = splu(sparse.bmat([[Y, load_currents], [reference, None]], format="csc")).solve(currents)[:buses]
    except RuntimeError as error:
        raise CaseError("The network's equations are singular, so no loss formula follows from them.") from error
    V0, dissipating = voltage - M @ flow.outputs, (Y + Y.conj().T) / 2
    B = (M.conj().T @ (dissipating @ M)).real
    B0, B00 = 2 * (M.conj().T @ (dissipating @ V0)).real, float((V0.conj() @ (dissipating @ V0)).real)
    B00 -= flow.shunt_load
    return Losses(tuple(map(tuple, ((B + B.T) / 2 / flow.base_mva).tolist())), tuple(B0.tolist()), B00 * flow.base_mva)


@dataclass(frozen=True)
class Refit:
    """A schedule's losses by its own formula and by a new power flow, in MW, and the formula fitted there."""

    by_formula: float
    by_power_flow: float
    losses: Losses


def refit(network: GridTables, result: Result, period: int) -> Refit:
    """Units are matched by the names that the import gave them. Every bus's load is scaled to that period's."""
    case, names = result.case, [generator_name(row) for row in np.flatnonzero(network.in_service).tolist()]
    if result.schedule is None:
        raise CaseError("There is no schedule to fit the losses at.")
    if strangers := [unit.name for unit in case.units if unit.name not in names]:
        raise CaseError(f"{listed(strangers)} cannot be found in the network, whose generators are {listed(names)}.")
    rows, dispatch = [names.index(unit.name) for unit in case.units], np.zeros(len(names))
    dispatch[rows] = result.schedule.dispatch[period]
    flow = solve_power_flow(network, dispatch, case.load[period])
    return Refit(
        float(LossFormula.of(case)(dispatch[rows])), flow.losses, arrange_losses(kron_losses(flow), rows) or Losses()
    )
