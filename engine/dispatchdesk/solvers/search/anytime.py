"""The anytime search: a schedule at once, then better ones and a rising bound until they meet or time runs out."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.results import Iteration, Progress
from dispatchdesk.solvers.backends.highs_runner import NoSolution
from dispatchdesk.solvers.contract import Candidate, Impossible, Monitor, Proposal, SearchBound, SolverFailure, Stopped
from dispatchdesk.solvers.convex.proposals import candidate, closest_of, eased_proposal, impossibility, reach_of_bound
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.valves.bounding import LARGEST_WINDOW, Bounding
from dispatchdesk.solvers.search.valves.landscape import Landscape
from dispatchdesk.solvers.search.valves.pairs import PairSearch
from dispatchdesk.solvers.search.valves.regions import out_of_zones, polish, solve_smooth

SEARCH = "local search, bounded by HiGHS"
DEFAULT_SECONDS = 60.0
LOCAL_PRICES = "The costs are not convex, so the prices hold only for the chosen operating regions."
_REPORT_SECONDS = 0.2
_QUICK_MOVES = 300


def search(case: Case, problem: Problem, monitor: Monitor) -> Iterator[Proposal]:
    monitor.time_limit = monitor.time_limit or DEFAULT_SECONDS
    return _Search(case, problem, monitor).run()


class _Search:
    def __init__(self, case: Case, problem: Problem, monitor: Monitor) -> None:
        self._case, self._landscape, self._monitor = case, Landscape(case, problem), monitor
        self._finished = threading.Event()
        # The other thread must not call the caller's callbacks, so it has a monitor of its own.
        self._quiet = Monitor(should_stop=self._finished.is_set)
        self._found: queue.SimpleQueue[tuple[Problem, Solution]] = queue.SimpleQueue()
        self._bounding = Bounding(
            self._landscape, lambda rough: self._polish(rough, self._quiet), self._finished.is_set
        )
        self._best: Array | None = None
        self._best_cost = np.inf

    def run(self) -> Iterator[Proposal]:
        monitor, smooth = self._monitor, self._landscape.problem.smoothed()
        monitor.report(Progress(0, "Solving with smooth costs"))
        with ThreadPoolExecutor(1, "dispatchdesk-bound") as pool:
            try:
                start = solve_smooth(smooth, monitor)
                if start is None:
                    start = closest_of(smooth, monitor)
                    for proposal in impossibility(smooth, start, monitor):
                        yield replace(proposal, closest=self._closest(pool, proposal.closest))
                yield from self._anytime(pool, start, out_of_zones(self._landscape, smooth, start.power, monitor))
            except NoSolution:
                yield Impossible(self._closest(pool, None), None, eased=eased_proposal(smooth, monitor))
            finally:
                self._finished.set()

    def _anytime(self, pool: ThreadPoolExecutor, start: Solution, rough: Array) -> Iterator[Proposal]:
        monitor, problem = self._monitor, self._landscape.problem
        evidence = start.evidence(problem.scale)
        self._polish(rough, monitor)
        yield from (replace(found, evidence=evidence) for found in self._candidates())

        pairs = PairSearch(self._landscape, rough, start.budgets)
        moves, polished_cost = pairs.moves(), np.inf
        for _ in zip(range(_QUICK_MOVES), moves, strict=False):
            monitor.checkpoint()
        bounding: Future[None] | None = None
        while True:
            if pairs.best_cost < polished_cost:
                polished_cost = pairs.best_cost
                self._polish(pairs.best, monitor)
            is_done = bounding is not None and bounding.done()
            yield from (replace(found, evidence=evidence) for found in self._candidates())
            yield SearchBound(self._landscape.in_money(self._bounding.bound))
            monitor.checkpoint()
            bounding = bounding or pool.submit(self._bounding.run, self._seconds_left(), lambda: self._best, start)
            if is_done:
                bounding.result()
                if problem.low.size <= LARGEST_WINDOW and self._seconds_left() > 1:
                    return
            # In a single period HiGHS finds the schedules too, and is best left the processor.
            pause = time.perf_counter() + _REPORT_SECONDS
            while time.perf_counter() < pause and (is_done or not bounding.done()):
                if len(problem.load) == 1 or next(moves, True):
                    time.sleep(0.01)
                monitor.checkpoint()

    def _seconds_left(self) -> float:
        return (self._monitor.time_limit or DEFAULT_SECONDS) - self._monitor.seconds

    def _polish(self, rough: Array, monitor: Monitor) -> Array | None:
        polished = polish(self._landscape, rough, monitor)
        if polished is None:
            return None
        self._found.put(polished)
        return polished[1].power

    def _candidates(self) -> Iterator[Candidate]:
        """Those of the polished schedules that are better than any before."""
        while not self._found.empty():
            regions, solution = self._found.get()
            cost = self._landscape.total(solution.power)
            if cost < self._best_cost - 1e-10 * abs(cost):
                found = candidate(self._case, regions, solution, SEARCH, self._monitor)
                self._best, self._best_cost = solution.power, cost
                self._monitor.record(Iteration(self._monitor.iteration_count + 1, None, found.dispatch, found.price))
                yield replace(found, notes=(LOCAL_PRICES, *reach_of_bound(self._landscape.problem)), is_final=False)

    def _closest(self, pool: ThreadPoolExecutor, without_zones: Array | None) -> Array:
        """In MW. Zones can only add to the least imbalance, so it is found again with them where that is in reach."""
        power = None
        needs_branching = self._landscape.has_zones or (without_zones is None and self._landscape.problem.stores)
        if needs_branching and self._landscape.problem.low.size <= LARGEST_WINDOW:
            with suppress(NoSolution):
                power = self._wait_for(pool, lambda: self._bounding.closest(0.8 * self._seconds_left()))
        if power is not None:
            return power * self._landscape.problem.scale.power
        if without_zones is not None:
            return without_zones
        raise SolverFailure(
            "The prohibited zones leave no valid schedule, and no closest one was found. Check that each unit can "
            "ramp across its zones."
        )

    def _wait_for(self, pool: ThreadPoolExecutor, work: Callable[[], Array | None]) -> Array | None:
        future = pool.submit(work)
        while not wait([future], 0.05).done:
            if self._monitor.must_stop():
                raise Stopped
        return future.result()
