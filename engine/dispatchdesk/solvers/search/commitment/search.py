"""The anytime search for a commitment, on two threads. The caller's thread only passes on what they find."""

import queue
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.results import Evidence, Iteration, Progress
from dispatchdesk.solvers.backends.highs_runner import NoSolution
from dispatchdesk.solvers.contract import Candidate, Impossible, Monitor, Proposal, SolverFailure, Stopped
from dispatchdesk.solvers.convex.imbalance import cheapest_with_same_gaps, least_imbalance
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.search.commitment.board import Board, Draft
from dispatchdesk.solvers.search.commitment.broken_lines import BrokenLines
from dispatchdesk.solvers.search.commitment.neighbourhoods import Neighbourhoods
from dispatchdesk.solvers.search.commitment.small_model import BALANCED, SmallModel
from dispatchdesk.solvers.search.commitment.whole_model import WholeModel

# In units × periods. HiGHS needs no help with a tiny model, and gets nowhere with a large one.
_TINY, _LARGE = 120, 13_000
_MOST_RELAXATIONS = 8
_REPORT_SECONDS = 0.2
# HiGHS cannot be interrupted everywhere. A thread that takes longer than this to end is left to end by itself.
_PATIENCE = 0.4


class CommitmentSearch:
    def __init__(self, case: Case, problem: Problem, monitor: Monitor, seconds: float) -> None:
        self._monitor, self.board = monitor, Board(case, problem, monitor.gap, seconds)
        self._pool = ThreadPoolExecutor(3, "dispatchdesk-commitment")
        self._tasks: list[Future[None]] = []

    def run(self) -> Generator[Proposal, None, None]:
        board, monitor = self.board, self._monitor
        monitor.report(Progress(0, "Pricing the units"))
        dispatcher = self._pool.submit(board.dispatch_offers)
        self._start(self._from_prices)
        try:
            while True:
                is_done = all(task.done() for task in self._tasks[:]) and board.is_idle()
                yield from self._found()
                yield board.take_bound()
                monitor.checkpoint()
                for task in (*self._tasks, dispatcher):
                    if task.done():
                        task.result()
                if is_done and board.proposals.empty():
                    if board.seconds_left() <= 0:
                        monitor.time_limit = monitor.seconds
                        raise Stopped
                    return
        finally:
            board.finished.set()
            wait([*self._tasks, dispatcher], _PATIENCE)
            self._pool.shutdown(wait=not any(task.running() for task in (*self._tasks, dispatcher)))

    def _found(self) -> Iterator[Proposal]:
        """What comes in until the next report is due, or the bound is close enough."""
        board, monitor = self.board, self._monitor
        due = monitor.seconds + _REPORT_SECONDS
        while monitor.seconds < due:
            try:
                proposal = board.proposals.get(timeout=0.01)
            except queue.Empty:
                if monitor.must_stop() or all(task.done() for task in self._tasks[:]) or board.is_good_enough():
                    return
                continue
            if isinstance(proposal, Candidate):
                monitor.record(Iteration(monitor.iteration_count + 1, None, proposal.dispatch, proposal.price))
            yield proposal

    def _start(self, work: Callable[[], None]) -> None:
        self._tasks.append(self._pool.submit(work))

    def _from_prices(self) -> None:
        board = self.board
        small = SmallModel(board, BrokenLines(board.landscape).curves)
        is_large, relaxations = board.fleet.online.size > _LARGE, 1
        wants_more = small.relax()
        # A large fleet gets its first schedule before its best prices.
        while wants_more and relaxations < _MOST_RELAXATIONS and not (is_large and small.meets_the_load):
            wants_more, relaxations = small.relax(), relaxations + 1
        neighbourhoods, whole = Neighbourhoods(board, small, seed=0), WholeModel(board)
        dived = small.dive() if small.is_solved else None
        if dived and small.meets_the_load and board.fleet.online.size > _TINY:
            dived = neighbourhoods.repaired(*dived)
        if dived and dived[1].sum() <= BALANCED:
            board.dispatch(dived[0])
        elif dived and whole.size > _LARGE and not small.meets_the_load:
            evidence = small.prices_of_imbalance().evidence(replace(board.fleet.problem.scale, price=1.0))
            self._propose_closest(dived[0], evidence, is_least=dived[1].sum() <= small.least_slack + BALANCED)

        if whole.is_valid and whole.size <= _LARGE:
            self._start(lambda: self._prove(whole, dived))
        elif board.best:
            self._start(lambda: self._sharpen_prices(small, wants_more))
        elif whole.is_valid:
            self._explain(dived)
        while whole.size > _TINY and board.best is None and not all(task.done() for task in self._tasks[1:]):
            board.finished.wait(0.05)
            board.monitor.checkpoint()
        if whole.size > _TINY:
            neighbourhoods.run()

    def _sharpen_prices(self, small: SmallModel, wants_more: bool) -> None:
        for _ in range(_MOST_RELAXATIONS if wants_more else 0):
            if not small.relax():
                break
        if wants_more and small.is_solved and (dived := small.dive()) and dived[1].sum() <= BALANCED:
            self.board.dispatch(dived[0])
        Neighbourhoods(self.board, small, seed=1).run()

    def _prove(self, whole: WholeModel, dived: tuple[Draft, Array] | None) -> None:
        try:
            whole.close_the_gap()
        except NoSolution:
            if self.board.best is None:
                self._explain(dived, is_proven=True)

    def _explain(self, dived: tuple[Draft, Array] | None, *, is_proven: bool = False) -> None:
        """Without a schedule so far, the least imbalance either is one, or shows that there is none."""
        board, whole = self.board, WholeModel(self.board, least_imbalance=True)
        try:
            found = whole.closest(0.7 * board.seconds_left())
        except NoSolution:
            raise SolverFailure("Some unit cannot keep to its own rules for starts, stops, limits and zones.") from None
        if found and (is_proven or whole.proves_imbalance):
            closest, is_least = found
            # The search by prices minded the costs, so its periods without a gap look like a plan.
            is_as_close = dived is not None and dived[1].sum() <= closest.cost + BALANCED and board.is_smooth
            self._propose_closest(dived[0] if dived and is_as_close else closest, None, is_least=is_least)
        elif found:
            board.dispatch(found[0])

    def _propose_closest(self, draft: Draft, evidence: Evidence | None, *, is_least: bool) -> None:
        board, power = self.board, draft.power
        problem = board.fleet.committed(draft.running).smoothed()
        if not board.is_rough.any():
            least = least_imbalance(problem, board.monitor).power
            is_closer = problem.missed(least).sum() <= problem.missed(power).sum() + BALANCED
            power = cheapest_with_same_gaps(problem, least if is_closer else power, board.monitor)
        closest = np.clip(power, problem.low, problem.high) * problem.scale.power
        board.proposals.put(Impossible(closest, evidence, draft.running, is_least))
