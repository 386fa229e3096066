"""The anytime search for a commitment, on two threads. The caller's thread only passes on what they find."""

import queue
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.results import Evidence, Iteration, Progress
from dispatchdesk.solvers.backends.highs_runner import NoSolution
from dispatchdesk.solvers.contract import Candidate, Impossible, Monitor, NearMiss, Proposal, SolverFailure, Stopped
from dispatchdesk.solvers.convex.imbalance import cheapest_with_same_gaps, eased_dispatch, least_imbalance
from dispatchdesk.solvers.model.constraints import LINE_PENALTY
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.search.anytime import DEFAULT_SECONDS
from dispatchdesk.solvers.search.commitment.board import BALANCED, Board, Draft
from dispatchdesk.solvers.search.commitment.neighbourhoods import Neighbourhoods
from dispatchdesk.solvers.search.commitment.small_model import SmallModel
from dispatchdesk.solvers.search.commitment.whole_model import WholeModel

# In units × periods. HiGHS needs no help with a tiny model, soon bounds a quick one, and gets nowhere with a large one.
_TINY, _QUICK, _LARGE = 120, 1_200, 13_000
_MOST_RELAXATIONS, _SEARCHES_IN_VAIN = 8, 4
# Each thread dives in its own way, since which does better varies.
_DEAR_STEPS = (1e-3, 3e-4)
_REPORT_SECONDS, _EXPLAINING_SECONDS = 0.2, 8.0
# HiGHS cannot be interrupted everywhere. A thread that takes longer than this to end is left to end by itself.
_PATIENCE = 0.4
# Without starts and stops there is mostly a schedule already, so its proof gets little time and size unless asked.
_PROVING_SECONDS, _LARGEST_UNASKED = 10.0, 100_000
_EASING_SECONDS = 3.0


def search_without_starts(case: Case, problem: Problem, monitor: Monitor, start: Array | None) -> Iterator[Proposal]:
    """The whole model alone, where the stores' directions or the losses keep a convex solve from its proof."""
    if monitor.time_limit is None and start is not None and start.size > _LARGEST_UNASKED:
        return iter(())
    monitor.time_limit = monitor.time_limit or monitor.seconds + (
        DEFAULT_SECONDS if start is None else _PROVING_SECONDS
    )
    search = CommitmentSearch(case, problem, monitor, monitor.time_limit - monitor.seconds)
    if start is not None:
        search.board.best = Draft(search.board.fleet.online, start, search.board.landscape.total(start))
    return search.run()


class CommitmentSearch:
    def __init__(self, case: Case, problem: Problem, monitor: Monitor, seconds: float) -> None:
        self._monitor, self.board = monitor, Board(case, problem, monitor.gap, seconds)
        self._pool = ThreadPoolExecutor(3, "dispatchdesk-commitment")
        self._tasks: list[Future[None]] = []
        self._has_dived = threading.Event()
        self._dived: tuple[Draft, Array] | None = None

    def run(self) -> Generator[Proposal, None, None]:
        board, monitor = self.board, self._monitor
        monitor.report(Progress(0, "Pricing the units" if board.has_starts else "Looking for a cheaper schedule"))
        dispatcher = self._pool.submit(board.dispatch_offers)
        self._start(self._from_prices if board.has_starts else self._from_the_whole)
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

    def _from_the_whole(self) -> None:
        if (whole := WholeModel(self.board)).is_valid:
            self._prove(whole)

    def _from_prices(self) -> None:
        """The first thread: prices, a schedule, and better ones. It starts the second once there are prices."""
        board = self.board
        small, whole = SmallModel(board), WholeModel(board)
        is_large, relaxations, wants_more = board.fleet.online.size > _LARGE, 1, small.relax()
        # A large fleet gets its first schedule before its best prices.
        while wants_more and relaxations < _MOST_RELAXATIONS and not (is_large and small.meets_the_load):
            wants_more, relaxations = small.relax(), relaxations + 1
        self._start(lambda: self._second_thread(small, whole, wants_more))
        neighbourhoods = Neighbourhoods(board, small, seed=0)
        try:
            if (quick := small.round_quickly()) and quick[1].sum() <= BALANCED:
                board.dispatch(quick[0])
            elif quick:
                board.proposals.put(NearMiss(quick[0].power * board.fleet.problem.scale.power))
            self._dived = quick
            is_worth_care = small.meets_the_load if whole.size > _QUICK else board.best is None
            if is_worth_care and (board.best is None or whole.size <= _LARGE):
                self._dived = self._dive(small, neighbourhoods, _DEAR_STEPS[0])
        finally:
            self._has_dived.set()
        if whole.size > _TINY:
            while board.best is None and not self._tasks[-1].done() and not board.finished.wait(0.05):
                pass
            neighbourhoods.run()

    def _second_thread(self, small: SmallModel, whole: WholeModel, wants_more: bool) -> None:
        """It helps with the schedule where the whole model is slow, then raises the bound if that is in reach."""
        board, neighbourhoods = self.board, Neighbourhoods(self.board, small, seed=1)
        is_in_reach = whole.is_valid and whole.size <= _LARGE
        if small.meets_the_load and (whole.size > _QUICK or not is_in_reach):
            self._sharpen_prices(small, wants_more)
            # Where lines leave a dive out of balance there may well be no schedule, which only the whole model shows.
            self._dive(small, None if is_in_reach and board.fleet.problem.lines else neighbourhoods, _DEAR_STEPS[1])
        self._has_dived.wait()
        if whole.size > _QUICK or not is_in_reach:
            neighbourhoods.run(_SEARCHES_IN_VAIN if is_in_reach else np.inf)
        if board.best is None and self._dived and whole.size > _QUICK and (prices := small.prices_of_imbalance()):
            evidence = prices.evidence(replace(board.fleet.problem.scale, price=1.0))
            is_least = bool(self._dived[1].sum() <= small.least_slack + BALANCED)
            self._propose_closest([self._dived[0]], evidence, is_least)
            # If the checker can follow that proof, nothing more is needed.
            board.finished.wait(_PATIENCE)
            board.monitor.checkpoint()
        if is_in_reach:
            self._prove(whole)
        elif board.best is None and whole.is_valid:
            self._explain()

    def _dive(self, small: SmallModel, repairs: Neighbourhoods | None, dear_step: float) -> tuple[Draft, Array] | None:
        dived = small.dive(dear_step)
        if dived and repairs and small.meets_the_load and self.board.fleet.online.size > _TINY:
            dived = repairs.repaired(*dived)
        if dived and dived[1].sum() <= BALANCED:
            self.board.dispatch(dived[0])
        return dived

    def _sharpen_prices(self, small: SmallModel, wants_more: bool) -> None:
        for _ in range(_MOST_RELAXATIONS if wants_more else 0):
            bound = self.board.bound
            if not small.relax() or self.board.bound - bound < 1e-5 * abs(bound):
                return

    def _prove(self, whole: WholeModel) -> None:
        try:
            whole.close_the_gap()
        except NoSolution:
            if self.board.best is None:
                self._explain(is_proven=True)

    def _explain(self, *, is_proven: bool = False) -> None:
        """Without a schedule so far, the least imbalance either is one, or shows that there is none."""
        board, dived, whole = self.board, self._dived, WholeModel(self.board, least_imbalance=True)
        try:
            found = whole.closest(min(0.7 * board.seconds_left(), _EXPLAINING_SECONDS if is_proven else np.inf))
        except NoSolution:
            raise SolverFailure("Some unit cannot keep to its own rules for starts, stops, limits and zones.") from None
        if found and (is_proven or whole.proves_imbalance):
            closest, is_least = found
            # The search by prices minded the costs, so its periods without a gap look like a plan.
            drafts = [dived[0], closest] if dived and not board.is_rough.any() else [closest]
            self._propose_closest(drafts, None, is_least)
        elif found:
            board.dispatch(found[0])

    def _propose_closest(self, drafts: list[Draft], evidence: Evidence | None, is_least: bool) -> None:
        """The first of the drafts that comes closest."""
        board, nearest = self.board, [self._nearest(draft) for draft in drafts]
        least = min(draft.cost for _, draft in nearest)
        problem, draft = next(pair for pair in nearest if pair[1].cost <= least + BALANCED)
        power = draft.power if board.is_rough.any() else cheapest_with_same_gaps(problem, draft.power, board.monitor)
        closest = np.clip(power, problem.low, problem.high) * problem.scale.power
        board.proposals.put(Impossible(closest, evidence, draft.running, is_least, eased=self._eased(draft)))

    def _eased(self, closest: Draft) -> Impossible | None:
        """With starts and stops chosen anew if that is quick, and else with those of the closest schedule."""
        board, problem = self.board, self.board.fleet.problem
        if not problem.can_give_way:
            return None
        whole = WholeModel(board, least_imbalance=True, gives_way=True)
        if whole.is_valid and (found := whole.closest(min(_EASING_SECONDS, board.seconds_left() / 2))):
            running, rough = found[0].running, found[0].power
        else:
            running, rough = closest.running, None
        power = eased_dispatch(board.fleet.committed(running).smoothed(), board.monitor)
        power = rough if power is None else power
        return None if power is None else Impossible(power * problem.scale.power, None, running)

    def _nearest(self, draft: Draft) -> tuple[Problem, Draft]:
        """With the outputs that miss the load by least under exact losses, and that imbalance as its cost."""
        problem, outputs = self.board.fleet.committed(draft.running).smoothed(), [draft.power]
        if not self.board.is_rough.any():
            outputs.append(least_imbalance(problem, self.board.monitor).power)
        # As in the search, no load is served at the cost of a line.
        missed = [float((problem.missed(own) + LINE_PENALTY * problem.overload(own)).sum()) for own in outputs]
        chosen = -1 if missed[-1] <= missed[0] + BALANCED else 0
        return problem, Draft(draft.running, outputs[chosen], missed[chosen])
