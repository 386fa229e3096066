"""The general path: a QP over the whole horizon, solved again and again on Clarabel.

Each round linearises the balance at the last point and adds the losses' curvature, 2λB, to the Hessian. That is
Newton's method on the optimality conditions. Where λ is negative or B indefinite, the negative curvature is left out:
the rounds converge more slowly, and to the same conditions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.model import constraints
from dispatchdesk.solvers.model.pieces import solve_in_pieces
from dispatchdesk.solvers.model.problem import Problem, Solution, convex_part
from dispatchdesk.solvers.model.program import Program

MOST_ROUNDS = 60
_MOST_DAMPING = 1.0


def solve_by_rounds(
    problem: Problem,
    monitor: Monitor,
    start: Array | None = None,
    imbalance_penalty: Array | None = None,
    on_round: Callable[[Solution, int], None] | None = None,
) -> Solution | None:
    """None if a round has no solution. With a penalty for each period, balance and reserve may be missed."""

    def solve(piece: Problem, rows: slice) -> Solution | None:
        own_start, penalty = (None if values is None else values[rows] for values in (start, imbalance_penalty))
        found = _rounds(piece, monitor, own_start, penalty, on_round if piece is problem else None)
        return None if found and piece.runs_away(found.power) else found

    return solve_in_pieces(problem, monitor, solve)


def _rounds(
    problem: Problem,
    monitor: Monitor,
    start: Array | None,
    imbalance_penalty: Array | None,
    on_round: Callable[[Solution, int], None] | None,
) -> Solution | None:
    power = problem.even_loading() if start is None else start
    price = np.ones(len(power)) if imbalance_penalty is None else np.zeros(len(power))
    B = None if problem.losses.B is None else convex_part(problem.losses.B)
    solution, damping, last_step = None, 0.0, np.inf
    for number in range(1, MOST_ROUNDS + 1):
        solution = _one_round(problem, monitor, power, B, np.maximum(price, 0), damping, imbalance_penalty)
        monitor.checkpoint()
        if solution is None:
            return None
        if on_round:
            on_round(solution, number)
        if problem.losses.B is None or B is None:
            break
        # The solution is exact for this round's model, so it misses the true conditions by what that model left out.
        move = solution.power - power
        bend = move @ problem.losses.B
        left_out = 2 * (solution.price[:, None] * bend - np.maximum(price, 0)[:, None] * (move @ B)) - damping * move
        step, is_balanced = float(np.abs(bend).max()), np.abs((bend * move).sum(axis=1)).max() < 1e-10
        if step < 1e-9 or (is_balanced and np.abs(left_out).max() < 1e-7):
            break
        if step > 0.7 * last_step:
            damping = min(max(10 * damping, 1e-6), _MOST_DAMPING)
        power, price, last_step = solution.power, solution.price, step
    return solution


def _one_round(
    problem: Problem,
    monitor: Monitor,
    around: Array,
    B: Array | None,
    price: Array,
    damping: float,
    imbalance_penalty: Array | None,
) -> Solution | None:
    curvature: Any = damping * sparse.identity(around.size)
    if B is not None and (price > 1e-9).any():
        of_losses = sparse.kron(sparse.diags(2 * np.where(price > 1e-9, price, 0)), sparse.csr_matrix(B))
        # Stopped units would only swell the dense blocks, whose work grows with the cube of their size.
        moves = sparse.diags(((problem.low != around) | (problem.high != around)).ravel().astype(float))
        curvature = curvature + moves @ of_losses @ moves
    linear = problem.b - (curvature @ around.ravel()).reshape(around.shape)

    program = Program()
    power = program.variables(around.shape, problem.low, problem.high, linear)
    rules = constraints.dispatch_rules(program, problem, power, around, imbalance_penalty)
    constraints.convex_costs(program, problem, power, problem.curves)

    solved = program.solve_quadratic(curvature + sparse.diags(2 * problem.a.ravel()), monitor.must_stop)
    if solved is None:
        return None
    values, prices = solved
    return rules.solution(np.clip(values[power], problem.low, problem.high), prices)
