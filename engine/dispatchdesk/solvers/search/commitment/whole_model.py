"""The whole problem as one mixed-integer program that lies below it, refined at each solution until the two meet.

It gives the bound that prices cannot, and the proof that there is no schedule. Units with zones or non-convex costs are
cut into the pieces of the valve-point search. The losses are held above their tangents; if a solution then burns power
that no network could, they are hemmed in from above too.
"""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.backends.long_search import LongSearch
from dispatchdesk.solvers.model.problem import convex_part
from dispatchdesk.solvers.search.commitment.board import BALANCED, Board, Draft
from dispatchdesk.solvers.search.commitment.broken_lines import BrokenLines
from dispatchdesk.solvers.search.commitment.freedom import Freedom
from dispatchdesk.solvers.search.commitment.pools import Pools
from dispatchdesk.solvers.search.commitment.size_classes import add_size_classes, covered_by_size
from dispatchdesk.solvers.search.commitment.tight_model import TightModel
from dispatchdesk.solvers.search.valves.budget_lines import add_bumps
from dispatchdesk.solvers.search.valves.relaxation import Relaxation

# Units × periods that may be cut into pieces.
_MOST_IN_PIECES = 1_500
# How much of a surplus the losses can absorb takes long to settle, and tells the user little.
_POLISHING_SECONDS = 2.5
_MOST_CARE = 900


class WholeModel:
    """With `least_imbalance` it has no costs, and the load may be missed. `gives_way` is as in `Problem`."""

    def __init__(self, board: Board, *, least_imbalance: bool = False, gives_way: bool = False) -> None:
        self._gives_way, self._care = gives_way, 1.0
        self._board, self._least_imbalance, problem = board, least_imbalance, board.fleet.problem
        self._periods, self._B = range(len(problem.load)), problem.losses.B
        self._lines, self._relaxation = BrokenLines(board.landscape), Relaxation(board.landscape, order_twins=False)
        self._is_lossy = np.zeros(len(board.is_rough), dtype=bool) if self._B is None else self._B.any(axis=0)
        self._in_pieces = board.is_rough & (board.is_rough.sum() * len(problem.load) <= _MOST_IN_PIECES)
        self._has_squares, self._bound = False, -np.inf
        self._has_size_classes = problem.uncovered is not None and not least_imbalance
        may_pool = np.full(len(board.is_rough), not self._in_pieces.any() and self._B is None)
        if problem.uncovered is not None:
            may_pool &= covered_by_size(board.fleet) & self._has_size_classes
        self._pools = Pools(board.fleet, self._lines.curves, may_pool)
        is_convex = self._B is None or np.allclose(
            convex_part(self._B), self._B, rtol=0, atol=1e-12 * np.abs(self._B).max()
        )
        self.is_valid = is_convex or self._take_squares()
        self.size = self._pools.fleet.online.size

    def _take_squares(self) -> bool:
        """False if they were taken before, or are too many."""
        in_pieces = self._in_pieces | self._is_lossy
        if self._has_squares or in_pieces.sum() * len(self._periods) > _MOST_IN_PIECES:
            return False
        self._in_pieces, self._has_squares = in_pieces, True
        return True

    def close_the_gap(self) -> None:
        """Raises NoSolution if there is no schedule."""
        board = self._board
        while board.seconds_left() > 0:
            board.monitor.checkpoint()
            if start := board.best:
                self._refine(start, None)
            solved = self._solve(start, board.seconds_left(), board.allowed() / 2)
            if solved is None:
                return
            rough, losses = solved
            exact = board.dispatch(rough)
            error = self._refine(rough, losses)
            if exact:
                self._refine(exact, None)
            is_settled = error < self._allowed() / 10 and (exact or error < 1e-9)
            if is_settled and not (self._stop_pooling() or self._take_more_care()):
                return

    def _allowed(self) -> float:
        return self._board.allowed() / self._care

    def _take_more_care(self) -> bool:
        """An error in the losses or a budget counts at its price, which unserved load can make vast."""
        has_errors = self._B is not None or self._board.fleet.problem.budgets
        if not has_errors or self._care >= _MOST_CARE or self._board.is_good_enough():
            return False
        self._care *= 30
        return True

    def closest(self, seconds: float) -> tuple[Draft, bool] | None:
        """The least imbalance as the draft's cost, and whether the search has shown that it is the least."""
        board, found, least = self._board, None, np.inf
        started = board.seconds_left()
        until = started - seconds
        while (left := board.seconds_left() - until) > 0 and (solved := self._solve(None, left, BALANCED / 10)):
            draft, burnt = solved[0], self._refine(*solved)
            if burnt < max(BALANCED / 10, draft.cost / 1000) and draft.cost <= least + BALANCED:
                return draft, self._bound > draft.cost - BALANCED
            if draft.cost + burnt <= least:
                found, least = draft, draft.cost + burnt
            if self.proves_imbalance:
                until = max(until, started - _POLISHING_SECONDS)
        return (found, False) if found else None

    @property
    def proves_imbalance(self) -> bool:
        return self._bound > BALANCED

    def _stop_pooling(self) -> bool:
        """Counts can hide a rule that holds for each unit. False if there were none."""
        if self._pools.fleet.count.max() == 1 or self._board.is_good_enough():
            return False
        self._pools = Pools(self._board.fleet, self._lines.curves, np.zeros(len(self._in_pieces), dtype=bool))
        return True

    def _refine(self, draft: Draft, losses: Array | None) -> float:
        """Gives by how much the model was off there, or infinity if it has changed its form."""
        tolerance = (BALANCED if self._least_imbalance else self._allowed()) / (4 * draft.running.sum() + 4)
        if losses is not None and self._B is not None:
            burnt = losses - ((draft.power @ self._B) * draft.power).sum(axis=1)
            if burnt.max() > max(tolerance, BALANCED) and self._take_squares():
                return np.inf
        error = self._relaxation.refine(self._periods, draft.power, tolerance, losses, draft.running & self._in_pieces)
        passed = self._relaxation.refine_budgets(draft.power, draft.running, tolerance)
        if self._least_imbalance:
            return passed + (0.0 if losses is None else float(np.abs(burnt).sum()))
        # A pool's leader stands for all its units, so it gets the tangents of them all.
        return (
            error
            + passed
            + self._lines.refine(draft.power, draft.running & ~self._in_pieces, tolerance, self._pools.leader_of)
        )

    def _build(self) -> tuple[TightModel, Indices | None]:
        fleet, periods, weight = self._pools.fleet, self._periods, float(not self._least_imbalance)
        leaders = enumerate(self._pools.leaders)
        curves = {pool: self._lines.curves[unit] for pool, unit in leaders if not self._in_pieces[unit]}
        penalty = np.ones(len(periods)) if self._least_imbalance else None
        budgets = tuple(budget.columns(self._pools.leaders) for budget in self._relaxation.budgets)
        problem = replace(fleet.problem, budgets=budgets)
        fleet = replace(fleet, problem=problem)
        if self._least_imbalance:
            fleet, curves = fleet.without_costs(), {pool: curve.without_costs() for pool, curve in curves.items()}
        if self._gives_way:
            fleet = replace(fleet, problem=problem.giving_way())
        model = TightModel(fleet, Freedom(fleet.must_run, fleet.may_run), curves, np.zeros(fleet.online.shape), penalty)
        program, running = model.program, model.states.running
        if self._has_size_classes:
            add_size_classes(model, fleet)
        squares = self._relaxation.squares(program, periods) if self._has_squares else None
        if squares is not None:
            program.rows_where(~fleet.may_run, (squares, 1), high=0)
        if self._in_pieces.any():
            among = fleet.may_run & self._in_pieces
            fills = self._relaxation.add_pieces(program, periods, among, model.power, running, squares, weight)
            add_bumps(program, fleet.problem, model.rules.budgets, fills, running, self._relaxation.breaks_of)
            program.add_costs(running, weight * self._board.landscape.no_load_cost * among)
        if self._B is None:
            return model, None
        losses = self._relaxation.hem_in_losses(program, periods, model.power, squares)
        program.add_to_rows(model.rules.balance, losses, -1)
        return model, losses

    def _solve(self, start: Draft | None, seconds: float, gap: float) -> tuple[Draft, Array | None] | None:
        board, pools, (model, losses) = self._board, self._pools, self._build()

        def draft(values: Array, cost: float) -> Draft:
            states = model.states
            return Draft(*pools.told_apart(values[states.running], values[states.starts], values[model.power]), cost)

        def on_bound(bound: float) -> None:
            self._bound = max(self._bound, bound)
            if not self._least_imbalance:
                board.post_bound(bound)

        def on_solution(values: Array, cost: float) -> None:
            if not self._least_imbalance and (board.best is None or cost < board.best.cost):
                board.offer(draft(values, cost))

        until = board.seconds_left() - seconds
        known = (model.states.running.ravel(), pools.counted(start.running).ravel()) if start else None
        found = LongSearch(model.program.linear(), seconds, gap, known).run(
            board.finished.is_set, on_bound, on_solution
        )
        if found and model.rules.overlooked(found[0][model.power]).any():
            # Its starts and stops may still do, but it is no solution of the whole.
            on_solution(*found)
            board.monitor.checkpoint()
            left = board.seconds_left() - until
            return self._solve(start, left, gap) if left > 0 else None
        return found and (draft(*found), None if losses is None else found[0][losses])
