"""The fast path: the interior-point method, on any convex problem that is whole."""

from dispatchdesk.case.curves import Array
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.interior.iteration import InteriorPoint
from dispatchdesk.solvers.model.pieces import solve_in_pieces
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution

# Budgets × periods × units. Each borders the whole system, so hundreds of them over months do better in Clarabel.
_LARGEST_BORDER = 20_000_000


def applies_to(problem: Problem) -> bool:
    return problem.low.size > 1 and len(problem.budgets) * problem.low.size <= _LARGEST_BORDER


def solve_fast(
    problem: Problem, monitor: Monitor, imbalance_penalty: Array | None = None, *, show_steps: bool = False
) -> Solution | None:
    """None if it does not converge. That proves nothing; the general path takes over."""

    def show(power: Array, price: Array, done: float) -> None:
        monitor.step(power * problem.scale.power, price * problem.scale.price, done)

    def solve(piece: Problem, rows: slice) -> Solution | None:
        penalty = None if imbalance_penalty is None else imbalance_penalty[rows]
        found = InteriorPoint(piece, monitor.checkpoint, penalty).solve(
            show if show_steps and piece is problem else None
        )
        return None if found and piece.runs_away(found.power) else found

    return solve_in_pieces(problem, monitor, solve)
