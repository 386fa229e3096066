"""A MATPOWER case's buses and branches as the network of a dispatch case, by MATPOWER's own DC convention."""

import math
from dataclasses import replace

import numpy as np

from dispatchdesk.case.model import MISSING, Bus, Line, Network, Unit
from dispatchdesk.grid import tables as column
from dispatchdesk.grid.tables import GridTables
from dispatchdesk.importers.network.naming import bus_name, line_names
from dispatchdesk.importers.network.pruning import without_dead_parts
from dispatchdesk.importers.options import Log

_FULL_CIRCLE = 360


def on_its_bus(unit: Unit, source: GridTables, index: int) -> Unit:
    row = source.gen[index].tolist()
    return replace(
        unit,
        bus=bus_name(row[column.GEN_BUS]),
        p_flow=_stated(row[column.OUTPUT]),
        q_flow=_stated(row[column.REACTIVE_OUTPUT]) or None,
    )


def read_network(source: GridTables, units: tuple[Unit, ...], log: Log) -> Network:
    _refuse_unknown_buses(source, log)
    ends = [(bus_name(start), bus_name(end)) for start, end in source.branch[:, :2].tolist()]
    lines = [_line(*parts) for parts in zip(line_names(ends), ends, source.branch.tolist(), strict=True)]
    set_points = _set_points(source)
    buses = [_bus(row, set_points) for row in source.bus.tolist()]
    isolated = set(map(bus_name, source.bus[source.bus[:, column.BUS_TYPE] == column.ISOLATED_BUS, 0].tolist()))
    angles = np.abs(source.branch[source.branch[:, column.BRANCH_STATUS] > 0, column.ANGLE_LIMITS])
    if ((angles > 0) & (angles < _FULL_CIRCLE)).any():
        log.assume("its limits on the angles across branches are not enforced.", about="network")
    network = Network(tuple(buses), tuple(lines), base_mva=source.base_mva)
    return without_dead_parts(network, isolated, {unit.bus for unit in units}, log)


def _refuse_unknown_buses(source: GridTables, log: Log) -> None:
    numbers, counts = np.unique(source.bus[:, column.BUS_NUMBER], return_counts=True)
    if not np.isfinite(numbers).all():
        log.fail("a bus has no number.")
    if (counts > 1).any():
        log.fail(f"two buses have the number {bus_name(float(numbers[counts.argmax()]))}.")
    if (strays := np.setdiff1d(source.branch[:, :2], numbers)).size:
        log.fail(f"a branch ends at bus {bus_name(float(strays[0]))}, which the case does not have.")


def _stated(number: float) -> float:
    return number if math.isfinite(number) else MISSING


def _set_points(source: GridTables) -> dict[float, float]:
    """On a bus that has both, a generator's counts and not that of a load that bids."""
    rows = np.vstack([source.gen[source.consuming], source.gen[source.generating]])
    return dict(rows[:, [column.GEN_BUS, column.SET_POINT]].tolist())


def _bus(row: list[float], set_points: dict[float, float]) -> Bus:
    number, kind = row[column.BUS_NUMBER], row[column.BUS_TYPE]
    voltage = None if kind == column.LOAD_BUS else set_points.get(number)
    return Bus(
        bus_name(number),
        _stated(round(row[column.DEMAND] + row[column.CONDUCTANCE], 12)),
        reactive_share=_stated(row[column.REACTIVE_DEMAND]) or None,
        shunt_mw=_stated(row[column.CONDUCTANCE]) or None,
        shunt_mvar=_stated(row[column.SUSCEPTANCE]) or None,
        voltage=voltage if voltage and 0 < voltage < math.inf else None,
        reference=kind == column.REFERENCE_BUS,
    )


def _line(name: str, ends: tuple[str, str], row: list[float]) -> Line:
    tap, rating = row[column.TAP] or 1.0, row[column.RATING]
    return Line(
        name,
        *ends,
        _stated(row[column.REACTANCE] * tap),
        None if rating in (0, math.inf) else _stated(rating),
        shift=_stated(row[column.SHIFT]) or None,
        online=None if row[column.BRANCH_STATUS] > 0 else False,
        resistance=_stated(row[column.RESISTANCE]),
        charging=_stated(row[column.CHARGING]) or None,
        tap=None if tap == 1 else _stated(tap),
    )
