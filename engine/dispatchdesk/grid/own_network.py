"""The power flow on the network that a case holds itself, and the B-coefficients that follow from it."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatchdesk.case.checks.network import network_findings
from dispatchdesk.case.curves import Array, LossFormula, Mask
from dispatchdesk.case.findings import CaseError, errors_in
from dispatchdesk.case.model import Case, Losses, Network, Unit
from dispatchdesk.case.network import line_ends, lines_in_service, load_shares, load_weights, source_buses
from dispatchdesk.grid import tables as column
from dispatchdesk.grid.kron import Refit, kron_losses
from dispatchdesk.grid.power_flow import PowerFlow, solve_power_flow
from dispatchdesk.grid.tables import GridTables
from dispatchdesk.results import Result

_BUS_COLUMNS, _GEN_COLUMNS, _BRANCH_COLUMNS = 9, 10, 11


def network_for_losses(case: Case) -> Network:
    """Raises CaseError unless the case has all that a power flow needs."""
    if case.network is None:
        raise CaseError("The case has no network to fit the losses to.")
    if errors := errors_in(network_findings(case)):
        raise CaseError(errors)
    if not any(line.resistance for line in case.network.lines):
        raise CaseError("No line has a resistance, so there are no losses to derive.")
    return case.network


def derive_losses(case: Case) -> tuple[Losses, PowerFlow, int]:
    """Before there is a schedule: in the period whose load is nearest to the mean, which comes last."""
    network, load = network_for_losses(case), np.array(case.load)
    if not (case.units and case.load and np.isfinite([*load, *(unit.p_max for unit in case.units)]).all()):
        raise CaseError("To derive losses, the case needs a load, and a maximum for each unit.")
    period = int(np.abs(load - load.mean()).argmin())
    running = np.array([not unit.online or all(unit.online[period : period + 1]) for unit in case.units])
    dispatch = _first_dispatch(case, network, period, running)
    flow = _flow(case, network, period, load[period], dispatch, running, np.zeros(len(case.storage)))
    return kron_losses(flow), flow, period


def refit_to_own_network(result: Result, period: int) -> Refit:
    """Stores take no part in B, so what they give or take counts as load at their buses."""
    case, schedule = result.case, result.schedule
    network = network_for_losses(case)
    if schedule is None:
        raise CaseError("There is no schedule to fit the losses at.")
    dispatch, served = schedule.dispatch[period], case.load[period] - schedule.unserved[period]
    flow = _flow(case, network, period, served, dispatch, schedule.running[period], schedule.storage_output[period])
    return Refit(float(LossFormula.of(case)(dispatch)), flow.losses, kron_losses(flow))


def _first_dispatch(case: Case, network: Network, period: int, running: Mask) -> Array:
    """The outputs that came with the network hold as they are for the load that came with it."""
    load, is_stated = case.load[period], np.array([unit.p_flow is not None for unit in case.units])
    outputs = np.nan_to_num([unit.p_flow or 0.0 for unit in case.units]) * running
    sizes = np.array([max(_maximum(unit, period), 0.0) for unit in case.units]) * running
    is_own_load = math.isclose(load, load_weights(network, len(case.load))[period].sum())
    if is_own_load and is_stated.all() and running.all():
        return np.asarray(outputs)
    if (free := sizes * ~is_stated).any():
        outputs += max(load - outputs.sum(), 0.0) * free / free.sum()
    weights = outputs if outputs.sum() > 0 else sizes
    if not weights.sum() > 0:
        raise CaseError("No unit in service can give any power, so there is no power flow.")
    return np.asarray(weights * load / weights.sum())


def _maximum(unit: Unit, period: int) -> float:
    own = (unit.p_max_by_period or ())[period : period + 1]
    return own[0] if own and math.isfinite(own[0]) else unit.p_max


def _flow(
    case: Case, network: Network, period: int, load: float, dispatch: Array, running: Mask, from_stores: Array
) -> PowerFlow:
    at, units = source_buses(case, network), len(case.units)
    bus = _bus_table(network, len(case.load), period, load)
    np.subtract.at(bus[:, column.DEMAND], at[units:], from_stores)
    gen = np.zeros((units, _GEN_COLUMNS))
    gen[:, column.GEN_BUS], gen[:, column.OUTPUT], gen[:, column.GEN_STATUS] = at[:units], dispatch, 1
    gen[:, column.REACTIVE_OUTPUT] = np.array(list(map(_reactive_output, case.units, dispatch.tolist()))) * running
    gen[:, [column.P_MIN, column.P_MAX]] = [(unit.p_min, unit.p_max) for unit in case.units]
    _hold_voltages(network, bus, gen, running)
    branch = _branch_table(network)[lines_in_service(network, len(case.load))[period]]
    tables = GridTables(case.name, network.base_mva, bus, gen, branch, np.zeros((0, 4)), has_dc_lines=False)
    return solve_power_flow(_from_dc_angles(tables))


def _bus_table(network: Network, periods: int, period: int, load: float) -> Array:
    bus = np.zeros((len(network.buses), _BUS_COLUMNS))
    bus[:, column.BUS_NUMBER], bus[:, column.BUS_TYPE] = np.arange(len(bus)), column.LOAD_BUS
    stated = [(own.reactive_share or 0, own.shunt_mw or 0, own.shunt_mvar or 0) for own in network.buses]
    bus[:, [column.REACTIVE_DEMAND, column.CONDUCTANCE, column.SUSCEPTANCE]] = stated
    bus[:, column.DEMAND] = load * load_shares(network, periods)[period] - bus[:, column.CONDUCTANCE]
    # Beside shares by period, the reactive ones belong to the peak.
    bus[:, column.REACTIVE_DEMAND] *= load / load_weights(network, periods).sum(axis=1).max()
    return bus


def _reactive_output(unit: Unit, output: float) -> float:
    """A load that bids keeps its power factor."""
    is_load = unit.p_max <= 0 and unit.p_min < 0
    return (unit.q_flow or 0.0) * (output / unit.p_flow if is_load and unit.p_flow else 1.0)


def _hold_voltages(network: Network, bus: Array, gen: Array, running: Mask) -> None:
    """Only a unit that runs holds its bus. Where the reference has none, the bus with the most capacity stands in."""
    if not running.any():
        raise CaseError("No unit runs in that period, so nothing holds the voltage for a power flow.")
    at = gen[:, column.GEN_BUS].astype(np.intp)
    wanted = np.array([own.voltage or 0.0 for own in network.buses])
    has_units = np.bincount(at[running], minlength=len(bus)) > 0
    is_held = has_units & (wanted > 0) if wanted[has_units].any() else has_units
    capacity = np.bincount(at, gen[:, column.P_MAX] * running, len(bus))
    reference = max(np.flatnonzero(is_held).tolist(), key=lambda own: (network.buses[own].reference, capacity[own]))
    bus[is_held, column.BUS_TYPE] = column.HELD_BUS
    bus[reference, column.BUS_TYPE] = column.REFERENCE_BUS
    gen[:, column.SET_POINT] = np.where(wanted > 0, wanted, 1.0)[at]


def _branch_table(network: Network) -> Array:
    branch = np.ones((len(network.lines), _BRANCH_COLUMNS))
    branch[:, [column.FROM_BUS, column.TO_BUS]] = line_ends(network)
    branch[:, [column.RESISTANCE, column.REACTANCE, column.CHARGING, column.TAP, column.SHIFT]] = [
        (line.resistance or 0, line.reactance / (line.tap or 1), line.charging or 0, line.tap or 1, line.shift or 0)
        for line in network.lines
    ]
    return branch


def _from_dc_angles(tables: GridTables) -> GridTables:
    """A large network seldom converges from a flat start, and the case keeps no angles."""
    bus, gen, branch = tables.bus.copy(), tables.gen, tables.branch
    ends, lines = branch[:, [column.FROM_BUS, column.TO_BUS]].astype(np.intp), np.arange(len(branch))
    incidence = sparse.csr_matrix((np.tile([1.0, -1.0], len(branch)), (lines.repeat(2), ends.ravel())))
    susceptance = 1 / (branch[:, column.REACTANCE] * branch[:, column.TAP])
    drawn = bus[:, column.DEMAND] + bus[:, column.CONDUCTANCE]
    given = np.bincount(gen[:, column.GEN_BUS].astype(np.intp), gen[:, column.OUTPUT], len(bus))
    # A surplus is mostly losses, which arise all over the network and not at the reference.
    surplus = max(given.sum() - drawn.sum(), 0.0) / len(bus)
    shifted = incidence.T @ (susceptance * np.radians(branch[:, column.SHIFT]))
    free = np.flatnonzero(bus[:, column.BUS_TYPE] != column.REFERENCE_BUS)
    matrix = (incidence.T @ sparse.diags(susceptance) @ incidence)[free][:, free]
    try:
        angles = splu(matrix.tocsc()).solve(((given - drawn - surplus) / tables.base_mva + shifted)[free])
    except RuntimeError:
        return tables
    bus[free, column.ANGLE] = np.degrees(angles)
    return replace(tables, bus=bus)
