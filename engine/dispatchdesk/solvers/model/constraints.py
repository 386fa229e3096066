"""The named constraints of the dispatch, each written once for the QP and the mixed-integer models alike.

`power` is periods × units. The models differ only in how they state the costs, and the losses beyond their tangent.
"""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask, shifted
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import Program

# Dearer than load by far, so that reserve gives way only where shedding load cannot free it.
_RESERVE_PENALTY = 100.0


@dataclass(frozen=True, eq=False)
class Rows:
    """Those whose multipliers are prices, or that a model adds to."""

    balance: Indices
    has_ramp: Mask
    ramps: Indices
    """One for each true entry of `has_ramp`."""
    reserve: Indices | None


def dispatch_rules(
    program: Program, problem: Problem, power: Indices, around: Array, imbalance_penalty: Array | None = None
) -> Rows:
    """All of them. With a penalty for each period, the balance and the reserve may be missed."""
    balance = linearised_balance(program, problem, power, around)
    has_ramp, ramp_rows = ramps(program, problem, power)
    reserve = spinning_reserve(program, problem, power)
    if imbalance_penalty is not None:
        allow_imbalance(program, balance, reserve, imbalance_penalty)
    return Rows(balance, has_ramp, ramp_rows, reserve)


def linearised_balance(program: Program, problem: Problem, power: Indices, around: Array) -> Indices:
    """Σ P − L(P) = load, with L replaced by its tangent. An equality, because ≥ would dump power at negative prices."""
    delivered = problem.losses.delivered(around)
    target = problem.shortfall(around) + (delivered * around).sum(axis=1)
    return program.rows((power, delivered), low=target, high=target)


def ramps(program: Program, problem: Problem, power: Indices) -> tuple[Mask, Indices]:
    """−fall ≤ P[t] − P[t−1] ≤ rise. Gives where a ramp can bind, and the rows of those places."""
    low_before, high_before = shifted(problem.low, 1), shifted(problem.high, 1)
    rise = np.where(problem.high - low_before > problem.rise, problem.rise, np.inf)
    fall = np.where(high_before - problem.low > problem.fall, problem.fall, np.inf)
    limited = np.isfinite(rise) | np.isfinite(fall)
    before = shifted(power, 1)
    return limited, program.rows((power[limited], 1), (before[limited], -1), low=-fall[limited], high=rise[limited])


def spinning_reserve(program: Program, problem: Problem, power: Indices) -> Indices | None:
    """Σ min(ceiling − P, cap) ≥ reserve. Only a unit whose cap can bind needs a variable for its share."""
    if problem.reserve is None:
        return None
    capped = (problem.ceiling - problem.low > problem.reserve_cap).any(axis=0)
    share = program.variables(power[:, capped].shape, high=problem.reserve_cap[capped])
    program.rows((share.ravel(), 1), (power[:, capped].ravel(), 1), high=problem.ceiling[:, capped].ravel())
    needed = problem.reserve - problem.ceiling[:, ~capped].sum(axis=1)
    return program.rows((share, 1), (power[:, ~capped], -1), low=needed)


def convex_cost_points(program: Program, problem: Problem, power: Indices) -> None:
    """A convex broken line is the highest of its lines."""
    for index, curve in problem.curves.items():
        cost = program.variables(len(power), cost=1)
        for output, height, slope in zip(curve.outputs, curve.costs, curve.slopes, strict=False):
            program.rows((cost, 1), (power[:, index], -slope), low=height - slope * output)


def allow_imbalance(program: Program, balance: Indices, reserve: Indices | None, penalty: Array) -> None:
    """Let the load be missed either way, and the reserve fall short, at a penalty for each period."""
    for rows, sign, weight in ((balance, 1, 1.0), (balance, -1, 1.0), (reserve, 1, _RESERVE_PENALTY)):
        if rows is not None:
            program.add_to_rows(rows, program.variables(len(rows), low=0, cost=weight * penalty), sign)
