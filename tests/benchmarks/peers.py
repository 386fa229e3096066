"""The same problem in other tools. Each function goes from the loaded case to its total cost."""

import logging

import numpy as np

from dispatchdesk import Status, solve


def _columns(case):
    keys = ("p_min", "p_max", "a", "b", "c", "ramp_up", "ramp_down")
    return (np.array([getattr(unit, key) for unit in case.units]) for key in keys)


def dispatchdesk(case):
    result = solve(case)
    assert result.status is Status.OPTIMAL, result.messages
    return result.total_cost


def _cost_lines(case):
    """The slopes and the values at 0 of the lines between the cost points, each as lines × units."""
    outputs, costs = np.array([unit.cost_points for unit in case.units]).T
    slopes = np.diff(costs, axis=0) / np.diff(outputs, axis=0)
    return slopes, costs[1:] - slopes * outputs[1:]


def _reserve_caps(case):
    return np.array([unit.reserve_max for unit in case.units], dtype=float)


def _store_columns(case):
    """The peers let a store charge and discharge at once. At positive prices it never does."""
    keys = ("charge_max", "discharge_max", "energy_max", "energy_initial", "charge_efficiency", "discharge_efficiency")
    return (np.array([getattr(store, key) for store in case.storage], dtype=float) for key in keys)


def cvxpy_clarabel(case):
    """Losses as one second-order cone per period, all in a single vectorised constraint."""
    import cvxpy as cp

    low, high, a, b, c, up, down = _columns(case)
    load = np.array(case.load)
    power = cp.Variable((len(load), len(a)))
    change, spare = power[1:] - power[:-1], cp.sum(power, axis=1) - load
    rules = [power >= low[None], power <= high[None], change <= up[None], -change <= down[None]]
    if case.cyclic:
        rules += [power[0] - power[-1] <= up, power[-1] - power[0] <= down]
    if case.reserve:
        held = cp.Variable(power.shape)
        rules += [held <= _reserve_caps(case)[None], held + power <= high[None]]
        rules.append(cp.sum(held, axis=1) >= np.array(case.reserve))
    if case.storage:
        most_in, most_out, capacity, first, gained, given = _store_columns(case)
        charge, discharge, level = (cp.Variable((len(load), len(first)), nonneg=True) for _ in range(3))
        rules += [charge <= most_in[None], discharge <= most_out[None], level <= capacity[None], level[-1] >= first]
        stored = charge @ np.diag(gained) - discharge @ np.diag(1 / given)
        rules.append(level == cp.vstack([first[None], level[:-1]]) + stored)
        spare += cp.sum(discharge - charge, axis=1)
    if case.losses:
        # x² ≤ y as a cone is best conditioned where its constant is near y.
        size = 0.025 * load.mean()
        root = np.linalg.cholesky(np.array(case.losses.B) * size)
        rules.append(cp.SOC(spare + size, cp.hstack([2 * power @ root, (spare - size)[:, None]]), axis=1))
    else:
        rules.append(spare == 0)
    if case.units[0].cost_points:
        costs = cp.Variable(power.shape)
        for slopes, at_zero in zip(*_cost_lines(case), strict=True):
            rules.append(costs >= cp.multiply(power, slopes[None]) + at_zero[None])
    else:
        costs = cp.square(power) @ a + power @ b
    return cp.Problem(cp.Minimize(cp.sum(costs)), rules).solve(solver=cp.CLARABEL) + len(load) * c.sum()


class _Nonlinear:
    """A program for Ipopt. Tables are rows × periods, and limits are given for each row."""

    def __init__(self, periods):
        self._periods, self._variables, self._rules, self._starts = periods, [], [], []

    @staticmethod
    def _limited(table, low, high):
        return table, *(np.broadcast_to(limit, table.shape[::-1]).ravel() for limit in (low, high))

    def variables(self, start, low=-np.inf, high=np.inf):
        import casadi as ca

        self._variables.append(self._limited(ca.MX.sym("x", len(start), self._periods), low, high))
        self._starts.append(np.tile(start, self._periods))
        return self._variables[-1][0]

    def require(self, table, low=-np.inf, high=np.inf):
        self._rules.append(self._limited(table, low, high))

    def least(self, cost):
        import casadi as ca

        (x, *x_limits), (g, *g_limits) = (zip(*own, strict=True) for own in (self._variables, self._rules))
        quiet = {"print_time": False, "ipopt.print_level": 0, "ipopt.sb": "yes"}
        solver = ca.nlpsol("dispatch", "ipopt", {"x": ca.veccat(*x), "f": cost, "g": ca.veccat(*g)}, quiet)
        given = map(np.concatenate, (self._starts, *x_limits, *g_limits))
        found = solver(**dict(zip(("x0", "lbx", "ubx", "lbg", "ubg"), given, strict=True)))
        assert solver.stats()["success"], solver.stats()["return_status"]
        return float(found["f"])


def ipopt_casadi(case):
    import casadi as ca

    low, high, a, b, c, up, down = _columns(case)
    program, load = _Nonlinear(len(case.load)), np.array(case.load)[:, None]
    power = program.variables((low + high) / 2, low, high)
    served = ca.sum1(power)
    program.require(power[:, 1:] - power[:, :-1], -down, up)
    if case.cyclic:
        program.require(power[:, 0] - power[:, -1], -down, up)
    if case.reserve:
        held = program.variables(0 * low, high=_reserve_caps(case))
        program.require(held + power, high=high)
        program.require(ca.sum1(held), np.array(case.reserve)[:, None])
    if case.storage:
        most_in, most_out, capacity, first, gained, given = _store_columns(case)
        charge, discharge, level = (program.variables(most / 2, 0, most) for most in (most_in, most_out, capacity))
        stored = ca.diag(gained) @ charge - ca.diag(1 / given) @ discharge
        program.require(level - ca.horzcat(first, level[:, :-1]) - stored, 0, 0)
        program.require(level[:, -1], first)
        served += ca.sum1(discharge - charge)
    if case.losses:
        served -= ca.sum1(power * (ca.DM(np.array(case.losses.B)) @ power))
    program.require(served, load, load)
    if case.units[0].cost_points:
        costs = program.variables([unit.cost_points[-1][1] for unit in case.units])
        for slopes, at_zero in zip(*_cost_lines(case), strict=True):
            program.require(costs - ca.diag(slopes) @ power, at_zero)
    else:
        costs = ca.DM(a).T @ power**2 + ca.DM(b).T @ power
    return program.least(ca.sum1(ca.sum2(costs))) + len(load) * c.sum()


def _one_bus(case):
    import pypsa

    logging.disable(logging.WARNING)
    network = pypsa.Network()
    network.set_snapshots(range(len(case.load)))
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=list(case.load))
    return network


def _with_lines(case):
    """For shares and lines that are the same in every period. At 1 kV, an ohm is what it takes as per unit."""
    import pandas
    import pypsa

    logging.disable(logging.WARNING)
    network, buses, lines = pypsa.Network(), [bus.name for bus in case.network.buses], case.network.lines
    weights = np.array([bus.load_share for bus in case.network.buses])
    network.set_snapshots(range(len(case.load)))
    network.add("Bus", buses)
    loads = pandas.DataFrame(np.outer(case.load, weights / weights.sum()), network.snapshots, buses)
    network.add("Load", buses, bus=buses, p_set=loads)
    columns = {"bus0": "from_bus", "bus1": "to_bus", "x": "reactance", "s_nom": "limit"}
    figures = {theirs: [getattr(line, ours) for line in lines] for theirs, ours in columns.items()}
    network.add("Line", [line.name for line in lines], **figures)
    return network


def pypsa_highs(case, **options):
    low, high, a, b, c, up, down = _columns(case)
    network = _with_lines(case) if case.network else _one_bus(case)
    network.add(
        "Generator",
        [unit.name for unit in case.units],
        bus=[unit.bus or "bus" for unit in case.units],
        p_nom=high,
        p_min_pu=low / high,
        marginal_cost=b,
        marginal_cost_quadratic=a,
        ramp_limit_up=up / high,
        ramp_limit_down=down / high,
    )
    _, condition = network.optimize(solver_name="highs", log_to_console=False, **options)
    return network.objective + len(case.load) * c.sum() if condition == "optimal" else None


SOLVERS = {
    "DispatchDesk": dispatchdesk,
    "CVXPY + Clarabel": cvxpy_clarabel,
    "Ipopt": ipopt_casadi,
    "PyPSA + HiGHS": pypsa_highs,
}


def pypsa_commitment(case, gap, seconds):
    """The cost of its best schedule and its bound. For linear costs, one start cost, and reserve as spare capacity."""
    import xarray

    low, high, _, b, c, up, down = _columns(case)
    rules, names = [unit.commitment for unit in case.units], [unit.name for unit in case.units]
    past = np.array([own.initial_hours for own in rules])
    network = _one_bus(case)
    network.add(
        "Generator",
        names,
        bus="bus",
        committable=True,
        p_nom=high,
        p_min_pu=low / high,
        marginal_cost=b,
        stand_by_cost=c,
        ramp_limit_up=up / high,
        ramp_limit_down=down / high,
        ramp_limit_start_up=np.maximum(up, low) / high,
        ramp_limit_shut_down=np.maximum(down, low) / high,
        min_up_time=[own.min_up for own in rules],
        min_down_time=[own.min_down for own in rules],
        start_up_cost=[own.start_cost for own in rules],
        up_time_before=np.maximum(past, 0),
        down_time_before=np.maximum(-past, 0),
    )
    model = network.optimize.create_model()
    running = model["Generator-status"]
    capacity = (running * xarray.DataArray(high, {"name": names})).sum("name")
    model.add_constraints(
        capacity >= xarray.DataArray(np.add(case.load, case.reserve), {"snapshot": network.snapshots})
    )
    model.solve("highs", io_api="direct", log_to_console=False, mip_rel_gap=gap, time_limit=float(seconds))
    info = model.solver_model.getInfo()
    return info.objective_function_value, info.mip_dual_bound
