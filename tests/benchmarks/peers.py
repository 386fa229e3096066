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


def cvxpy_clarabel(case):
    """Losses as one second-order cone per period, all in a single vectorised constraint."""
    import cvxpy as cp

    low, high, a, b, c, up, down = _columns(case)
    load = np.array(case.load)
    power = cp.Variable((len(load), len(a)))
    change, spare = power[1:] - power[:-1], cp.sum(power, axis=1) - load
    rules = [power >= low[None], power <= high[None], change <= up[None], -change <= down[None]]
    if case.reserve:
        rules.append(high.sum() - cp.sum(power, axis=1) >= np.array(case.reserve))
    if case.losses:
        # x² ≤ y as a cone is best conditioned where its constant is near y.
        size = 0.025 * load.mean()
        root = np.linalg.cholesky(np.array(case.losses.B) * size)
        rules.append(cp.SOC(spare + size, cp.hstack([2 * power @ root, (spare - size)[:, None]]), axis=1))
    else:
        rules.append(spare == 0)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.square(power) @ a + power @ b)), rules)
    return problem.solve(solver=cp.CLARABEL) + len(load) * c.sum()


def ipopt_casadi(case):
    import casadi as ca

    low, high, a, b, c, up, down = _columns(case)
    periods = len(case.load)
    power = ca.MX.sym("power", len(a), periods)
    served = ca.sum1(power)
    if case.losses:
        served -= ca.sum1(power * (ca.DM(np.array(case.losses.B)) @ power))
    problem = {
        "x": ca.vec(power),
        "f": ca.sum2(ca.DM(a).T @ power**2 + ca.DM(b).T @ power),
        "g": ca.vertcat(served.T, ca.vec(power[:, 1:] - power[:, :-1])),
    }
    solver = ca.nlpsol("dispatch", "ipopt", problem, {"print_time": False, "ipopt.print_level": 0, "ipopt.sb": "yes"})
    found = solver(
        x0=np.tile((low + high) / 2, periods),
        lbx=np.tile(low, periods),
        ubx=np.tile(high, periods),
        lbg=np.append(case.load, np.tile(-down, periods - 1)),
        ubg=np.append(case.load, np.tile(up, periods - 1)),
    )
    assert solver.stats()["success"], solver.stats()["return_status"]
    return float(found["f"]) + periods * c.sum()


def _one_bus(case):
    import pypsa

    logging.disable(logging.WARNING)
    network = pypsa.Network()
    network.set_snapshots(range(len(case.load)))
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=list(case.load))
    return network


def pypsa_highs(case):
    low, high, a, b, c, up, down = _columns(case)
    network = _one_bus(case)
    network.add(
        "Generator",
        [unit.name for unit in case.units],
        bus="bus",
        p_nom=high,
        p_min_pu=low / high,
        marginal_cost=b,
        marginal_cost_quadratic=a,
        ramp_limit_up=up / high,
        ramp_limit_down=down / high,
    )
    network.optimize(solver_name="highs", log_to_console=False)
    return network.objective + len(case.load) * c.sum()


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
