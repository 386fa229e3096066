"""A MATPOWER case as a dispatch case: its generators, their costs, the total load and, if wanted, the network."""

import math
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.edits import covering
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import MISSING, Case, Commitment, Losses, Unit
from dispatchdesk.case.wording import amount
from dispatchdesk.grid.tables import BUS_NUMBER, DEMAND, GEN_BUS, P_MAX, P_MIN, RAMP_30, GridTables, generator_name
from dispatchdesk.importers.formats.matpower_network import on_its_bus, read_network
from dispatchdesk.importers.options import ImportOptions, Log

NO_LINE_LIMITS = "line limits are not enforced."
_POINTS, _POLYNOMIAL = 1, 2
_STARTUP_AND_SHUTDOWN = slice(1, 3)


def has_switching_costs(source: GridTables) -> bool:
    costs = source.gencost[: len(source.gen), _STARTUP_AND_SHUTDOWN]
    return bool(costs[source.generating[: len(costs)]].any())


def read_matpower(source: GridTables, options: ImportOptions, log: Log) -> Case:
    if strays := sorted(set(source.gen[:, GEN_BUS]) - set(source.bus[:, BUS_NUMBER])):
        log.fail(f"a generator stands on bus {strays[0]:g}, which the case does not have.")
    _describe(source, log)
    kept = np.flatnonzero(source.in_service).tolist()
    units = tuple(_unit(source, row, log) for row in kept)
    if options.commitment:
        units = tuple(_with_switching_costs(unit, source, row, log) for unit, row in zip(units, kept, strict=True))
    elif has_switching_costs(source):
        log.assume("every unit must run, as its start and stop costs were not read. --commitment changes that.")
    demand = np.append(source.live_buses[:, DEMAND], source.shunt_load)
    load = round(math.fsum(demand), 9) if np.isfinite(demand).all() else MISSING
    losses = _derived_losses(source, log) if options.derive_losses else None
    case = Case(units, (load,), name=source.name, losses=losses)
    if options.lines:
        units = tuple(on_its_bus(unit, source, row) for unit, row in zip(units, kept, strict=True))
        return replace(case, units=units, network=read_network(source, units, log))
    unused = "" if losses else "its network is not used: there are no losses, and "
    log.assume(unused + NO_LINE_LIMITS + " --lines changes that." * bool(len(source.branch)))
    return case


def _describe(source: GridTables, log: Log) -> None:
    def names(rows: Mask) -> list[str]:
        return [generator_name(row) for row in np.flatnonzero(rows).tolist()]

    changes = [f"'{name}' on line {line}" for line, name in source.changes]
    log.note_some("these changes to its tables were applied: {}.", changes)
    log.note_some("left out because they are out of service: {}.", names(~source.in_service))
    is_fixed = source.gen[:, P_MIN] == source.gen[:, P_MAX]
    log.note_some("fixed at a negative output, which the others must supply: {}.", names(source.consuming & is_fixed))
    log.note_some(
        "loads that bid, read as units with a negative output, whose worth is taken off the cost: {}.",
        names(source.consuming & ~is_fixed),
    )
    if source.shunt_load and math.isfinite(source.shunt_load):
        log.note(f"the load includes {amount(source.shunt_load, 3)} MW that the shunts (GS) draw at 1 p.u.")
    if source.has_dc_lines:
        log.assume("its DC lines were left out, with their losses and limits.")
    log.assume_some("these fields were not read: {}.", [f"'{name}'" for name in source.unread])
    generators, costs = len(source.gen), len(source.gencost)
    if costs < generators:
        log.note("it does not give a cost for every generator, so you must fill those in.")
    elif costs > generators:
        log.assume(f"only the first {generators} of its {costs} rows of costs were read, one for each generator.")


def _derived_losses(source: GridTables, log: Log) -> Losses:
    from dispatchdesk.grid.kron import kron_losses
    from dispatchdesk.grid.power_flow import solve_power_flow

    try:
        flow = solve_power_flow(source)
        losses = kron_losses(flow)
    except CaseError as error:
        log.fail(str(error))
    log.note(
        f"B-coefficients were derived by Kron's method. They give the AC losses, {amount(flow.losses, 3)} MW, at the "
        "file's own dispatch, and are approximate away from it."
    )
    return losses


def _unit(source: GridTables, index: int, log: Log) -> Unit:
    row = source.gen[index].tolist()
    ramp = 2 * row[RAMP_30] if len(row) > RAMP_30 and 0 < row[RAMP_30] < math.inf else None
    unit = Unit(generator_name(index), row[P_MIN], row[P_MAX], ramp_up=ramp, ramp_down=ramp)
    unit = replace(unit, group=source.fuels[index]) if source.fuels else unit
    return _with_cost(unit, source.gencost[index], log) if index < len(source.gencost) else replace(unit, b=MISSING)


def _with_switching_costs(unit: Unit, source: GridTables, index: int, log: Log) -> Unit:
    if index >= len(source.gencost) or unit.p_min < 0 or unit.p_max == 0:
        return unit
    start, stop = source.gencost[index, _STARTUP_AND_SHUTDOWN].tolist()
    if not (0 <= start < math.inf and 0 <= stop < math.inf):
        log.fail(f"the STARTUP and SHUTDOWN costs of {unit.name} must be 0 or more, not {start:g} and {stop:g}.")
    return replace(unit, commitment=Commitment(start_cost=start, stop_cost=stop)) if start or stop else unit


def _with_cost(unit: Unit, row: Array, log: Log) -> Unit:
    model, count = row[0], row[3] * (2 if row[0] == _POINTS else 1)
    if (
        model not in (_POINTS, _POLYNOMIAL)
        or count not in range(1, len(row) - 3)
        or not np.isfinite(row[4 : 4 + int(count)]).all()
    ):
        log.fail(f"the cost of {unit.name} is neither a polynomial nor points with as many numbers as it announces.")
    numbers: list[float] = row[4 : 4 + int(count)].tolist()
    if model == _POINTS and len(numbers) % 2 == 0:
        return replace(
            unit, cost_points=covering(tuple(zip(numbers[::2], numbers[1::2], strict=True)), unit.p_min, unit.p_max)
        )
    *higher, a, b, c = [0.0, 0.0, *numbers]
    if any(higher) or model == _POINTS:
        log.fail(f"the cost of {unit.name} is of a higher degree than quadratic, which cannot be modelled.")
    return replace(unit, a=a, b=b, c=c)
