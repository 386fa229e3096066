"""The general path: a QP over the whole horizon, solved again and again on Clarabel.

Each round linearises the balance at the last point and adds the losses' curvature, 2λB, to the Hessian. That is
Newton's method on the optimality conditions. Where λ is negative or B indefinite, the negative curvature is left out:
the rounds converge more slowly, and to the same conditions. A curved budget is treated like the balance.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.model import constraints
from dispatchdesk.solvers.model.line_constraints import within_the_lines
from dispatchdesk.solvers.model.pieces import solve_in_pieces
from dispatchdesk.solvers.model.problem import Problem, convex_part
from dispatchdesk.solvers.model.program import Program
from dispatchdesk.solvers.model.solution import Solution

MOST_ROUNDS = 60
_MOST_DAMPING = 1.0
_SLIGHT_PRICE, _LEAST_BEND = 1e-7, 1e-2


def solve_by_rounds(
    problem: Problem,
    monitor: Monitor,
    start: Array | None = None,
    imbalance_penalty: Array | None = None,
    on_round: Callable[[Solution, int], None] | None = None,
) -> Solution | None:
    """None if a round has no solution. With a penalty for each period, the load and what can give way may be missed."""

    def solve(piece: Problem, rows: slice) -> Solution | None:
        own_start, penalty = (None if values is None else values[rows] for values in (start, imbalance_penalty))
        shown = on_round if piece is problem else None
        found = within_the_lines(piece, lambda: _rounds(piece, monitor, own_start, penalty, shown))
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
    solution, damping, last_step, budgets = None, 0.0, np.inf, _CurvedBudgets(problem)
    for number in range(1, MOST_ROUNDS + 1):
        diagonal = damping + budgets.curvature(budgets.prices)
        solution = _one_round(problem, monitor, power, B, np.maximum(price, 0), diagonal, imbalance_penalty)
        monitor.checkpoint()
        if solution is None:
            return None
        if on_round:
            on_round(solution, number)
        if B is None and not budgets.any:
            break
        # The solution is exact for this round's model, so it misses the true conditions by what that model left out.
        move = solution.power - power
        left_out, step, residual = -diagonal * move, 0.0, 0.0
        if problem.losses.B is not None and B is not None:
            bend = move @ problem.losses.B
            left_out += 2 * (solution.price[:, None] * bend - np.maximum(price, 0)[:, None] * (move @ B))
            step, residual = float(np.abs(bend).max()), float(np.abs((bend * move).sum(axis=1)).max())
        if budgets.any and solution.budgets is not None:
            left_out += budgets.curvature(solution.budgets) * move
            step = max(step, float(np.abs(budgets.curvature(np.ones(len(problem.budgets))) * move).max()))
            residual = max(residual, budgets.take(solution.power, solution.budgets, move))
        if step < 1e-9 or (residual < 1e-10 and np.abs(left_out).max() < 1e-7):
            break
        if step > 0.7 * last_step:
            damping = min(max(10 * damping, 1e-6), _MOST_DAMPING)
        power, price, last_step = solution.power, solution.price, step
    return solution


class _CurvedBudgets:
    """The prices at which a round counts the curvature of the budgets."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.prices = problem, np.zeros(len(problem.budgets))
        self.any = any(budget.a.any() for budget in problem.budgets)

    def curvature(self, prices: Array) -> Array:
        table = np.zeros(self._problem.low.shape)
        for budget, price in zip(self._problem.budgets, prices, strict=True):
            table[budget.cells] += 2 * max(price, 0) * np.maximum(budget.a, 0) * budget.counts
        return table

    def take(self, power: Array, prices: Array, move: Array) -> float:
        """Learns from a round. Gives the most by which a tangent missed the use of a budget that is passed."""
        budgets = self._problem.budgets
        is_passed = np.array([budget.overshoot(power) > 0 for budget in budgets])
        # Without any curvature, the rounds could jump for ever between points that a tangent allows.
        self.prices = np.where(prices > _SLIGHT_PRICE, prices, np.maximum(self.prices / 10, _LEAST_BEND * is_passed))
        errors = [float((np.abs(budget.a) * move[budget.cells] ** 2)[budget.counts].sum()) for budget in budgets]
        return float(np.max(errors * is_passed))


def _one_round(
    problem: Problem,
    monitor: Monitor,
    around: Array,
    B: Array | None,
    price: Array,
    diagonal: Array,
    imbalance_penalty: Array | None,
) -> Solution | None:
    curvature: Any = sparse.diags(diagonal.ravel())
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
    return rules.solution(np.clip(values[power], problem.low, problem.high), prices, values)
