"""The fast path: the interior-point method, on any convex problem that is whole."""

from dataclasses import replace

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.interior.formulation import pattern_of
from dispatchdesk.solvers.convex.interior.iteration import InteriorPoint
from dispatchdesk.solvers.convex.probing import most_periods_probed
from dispatchdesk.solvers.memory import for_any_method
from dispatchdesk.solvers.model.pieces import pieces_of, solve_in_pieces
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution

# Budgets × periods × units. Each borders the whole system, so hundreds of them over months do better in Clarabel.
_LARGEST_BORDER = 20_000_000
_USUAL_LINES, _MOST_ATTEMPTS = 30, 8
# Bytes, from measured peaks, rounded up.
_BAND_ENTRY, _CELL, _LINE, _PROBE = 8, 400, 110, 3_000


def applies_to(problem: Problem) -> bool:
    return problem.low.size > 1 and len(problem.budgets) * problem.low.size <= _LARGEST_BORDER


def memory_needed(case: Case, problem: Problem) -> int:
    periods, units = max(map(len, pieces_of(problem))), len(case.units)
    factors = _BAND_ENTRY * replace(pattern_of(problem, _USUAL_LINES * bool(problem.lines)), periods=periods).entries
    reserve_limits = (problem.reserve is not None) * (2 + case.reserve_within_ramps + case.reserve_covers_largest)
    lines = units * reserve_limits + sum(len(curve.outputs) - 1 for curve in problem.curves.values())
    solving = factors + periods * (_CELL * units + _LINE * lines)
    pricing = _PROBE * units * most_periods_probed(problem) * problem.has_linked_prices
    return for_any_method(case) + solving + pricing


def solve_fast(
    problem: Problem, monitor: Monitor, imbalance_penalty: Array | None = None, *, show_steps: bool = False
) -> Solution | None:
    """None if it does not converge. That proves nothing; the general path takes over."""

    def show(power: Array, price: Array, done: float) -> None:
        monitor.step(power * problem.scale.power, price * problem.scale.price, done)

    def solve(piece: Problem, rows: slice) -> Solution | None:
        penalty = None if imbalance_penalty is None else imbalance_penalty[rows]
        on_step = show if show_steps and piece is problem else None
        # In a diagnosis the few worst limits are the very subject. Overrun at every step, they would never settle.
        may_overrun = penalty is None
        for _ in range(_MOST_ATTEMPTS):
            method = InteriorPoint(piece, monitor.checkpoint, penalty, may_overrun=may_overrun)
            found = method.solve(on_step)
            if found or not (method.may_have_failed_by_overruns or method.may_have_failed_by_new_lines):
                break
            may_overrun &= method.may_have_failed_by_new_lines
            # Two at once would double the memory.
            del method
        return None if found and piece.runs_away(found.power) else found

    return solve_in_pieces(problem, monitor, solve)
