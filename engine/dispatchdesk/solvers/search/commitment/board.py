"""What the threads of a search share: the best schedule so far, and the proposals that wait for the checker."""

import queue
import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.model import Case
from dispatchdesk.solvers.contract import Monitor, PriceBound, Proposal, SearchBound
from dispatchdesk.solvers.convex.directions import one_way
from dispatchdesk.solvers.convex.linear import is_linear, solve_linear
from dispatchdesk.solvers.convex.proposals import candidate, reach_of_bound
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.anytime import LOCAL_PRICES
from dispatchdesk.solvers.search.commitment.broken_lines import BrokenLines
from dispatchdesk.solvers.search.commitment.fleet import build_fleet
from dispatchdesk.solvers.search.commitment.tight_model import TightModel
from dispatchdesk.solvers.search.commitment.zone_dive import ZoneDive
from dispatchdesk.solvers.search.valves.landscape import Landscape
from dispatchdesk.solvers.search.valves.regions import out_of_zones, polish, solve_smooth

BALANCED = 1e-6
COMMITMENT = "prices and a tight model on HiGHS"
WHOLE_MODEL = "branching on HiGHS"
FIXED_STARTS = "The prices are marginal with the starts and stops held fixed."


@dataclass(frozen=True, eq=False)
class Draft:
    """A commitment with its outputs and its cost, in the scale of `Problem`."""

    running: Mask
    power: Array
    cost: float


class Board:
    def __init__(self, case: Case, problem: Problem, gap: float, seconds: float) -> None:
        self.case, self.gap, self._deadline = case, gap, time.perf_counter() + seconds
        self.landscape, self.fleet = Landscape(case, problem), build_fleet(case, problem)
        self.curves = BrokenLines(self.landscape).curves
        self.is_rough = np.array([not shape.is_convex for shape in self.landscape.shapes])
        for budget in problem.budgets:
            self.is_rough[budget.units] |= budget.is_rough
        self.has_starts = has_commitment(case)
        self.finished = threading.Event()
        # The threads must not call the caller's callbacks, so they have a monitor of their own.
        self.monitor = Monitor(should_stop=self.finished.is_set)
        self.proposals: queue.SimpleQueue[Proposal] = queue.SimpleQueue()
        self.best: Draft | None = None
        self.bound = self._price_bound = self.searched_bound = -np.inf
        self.best_prices: PriceBound | None = None
        self._waiting: Draft | None = None
        self._dispatched: dict[bytes, Draft | None] = {}
        self._lock, self._dispatch_seconds, self._is_busy = threading.Lock(), 0.0, False

    def seconds_left(self) -> float:
        """For searching. The last schedule that it finds must still be dispatched."""
        return self._deadline - time.perf_counter() - 1.5 * self._dispatch_seconds

    def allowed(self) -> float:
        """The gap that is good enough, as a cost."""
        return self.gap * max(abs(self.best.cost if self.best else np.nan_to_num(self.bound, neginf=0)), 1e-6)

    def is_good_enough(self) -> bool:
        """By the search's own reckoning."""
        return self.best is not None and self.best.cost - self.bound <= self.allowed()

    def post_prices(self, prices: Solution, value: float) -> None:
        """`value` is about the bound that they give. Those that are clearly worse than the best are not passed on."""
        proposal = PriceBound(prices.evidence(self.fleet.problem.scale))
        if value > self._price_bound - 1e-3 * abs(value):
            self.proposals.put(proposal)
        if value > self._price_bound:
            self._price_bound, self.bound, self.best_prices = value, max(value, self.bound), proposal

    def post_bound(self, bound: float) -> None:
        if np.isfinite(bound):
            self.bound = max(bound, self.bound)
            self.searched_bound = max(bound, self.searched_bound)

    def take_bound(self) -> SearchBound:
        return SearchBound(self.landscape.in_money(self.searched_bound))

    def offer(self, rough: Draft) -> None:
        """Leaves it for `dispatch_offers`, unless a better one waits."""
        with self._lock:
            if self._waiting is None or rough.cost < self._waiting.cost:
                self._waiting = rough

    def dispatch_offers(self) -> None:
        while not self.finished.wait(0.02):
            with self._lock:
                rough, self._waiting, self._is_busy = self._waiting, None, self._waiting is not None
            if rough:
                self.dispatch(rough)
                self._is_busy = False

    def is_idle(self) -> bool:
        with self._lock:
            return self._waiting is None and not self._is_busy

    def dispatch(self, rough: Draft) -> Draft | None:
        """Finds the exact outputs for its starts and stops, and proposes them if they are the best so far."""
        charging = rough.power[:, self.fleet.problem.is_store] < -1e-7
        key, started = np.packbits(np.hstack([rough.running, charging])).tobytes(), time.perf_counter()
        if key in self._dispatched and not self.is_rough.any():
            return self._dispatched[key]
        landscape = self.landscape.with_running(self.fleet.committed(rough.running), rough.running)
        solved, exact = self._exact_outputs(landscape, rough.power), None
        if solved:
            cost = landscape.total(solved[1].power) + float(self.fleet.switching_costs(rough.running).sum())
            exact = Draft(rough.running, solved[1].power, cost)
            if self._takes_the_lead(exact):
                found = candidate(self.case, *solved, COMMITMENT if self.has_starts else WHOLE_MODEL, self.monitor)
                notes = (LOCAL_PRICES,) if self.is_rough.any() else found.notes
                notes = (*((FIXED_STARTS,) if self.has_starts else ()), *notes, *reach_of_bound(landscape.problem))
                running = rough.running if self.has_starts else None
                self.proposals.put(replace(found, evidence=None, notes=notes, is_final=False, running=running))
                self._dispatch_seconds = time.perf_counter() - started
        self._dispatched[key] = exact
        return exact

    def with_all_lines(self, model: TightModel, values: Array, cost: float) -> tuple[Draft, Array]:
        """A model's solution, and its imbalance in each period.

        A line that the model overlooked counts only if no other outputs for the same starts and stops relieve it.
        """
        draft, imbalance = Draft(values[model.states.running] > 0.5, values[model.power], cost), model.imbalance(values)
        overlooked = model.rules.overlooked(draft.power)
        if overlooked.any() and (imbalance - overlooked).sum() <= BALANCED and (exact := self.dispatch(draft)):
            return exact, imbalance - overlooked
        return draft, imbalance

    def _takes_the_lead(self, exact: Draft) -> bool:
        with self._lock:
            is_better = self.best is None or exact.cost < self.best.cost - 1e-10 * abs(exact.cost)
            self.best = exact if is_better else self.best
        return is_better

    def _exact_outputs(self, landscape: Landscape, rough: Array) -> tuple[Problem, Solution] | None:
        problem, monitor = landscape.problem, self.monitor
        if landscape.forbidden(rough).any():
            led_out = ZoneDive(self.fleet, landscape, self.curves, rough, monitor).run()
            if led_out is not None and (polished := polish(landscape, led_out, monitor)):
                return polished
        if self.is_rough.any():
            return polish(landscape, out_of_zones(landscape, problem.smoothed(), rough, monitor), monitor)
        if is_linear(problem):
            solution = one_way(problem, lambda directed: solve_linear(directed, monitor), monitor, rough)
        else:
            solution = solve_smooth(problem, monitor, rough)
        return (problem, solution) if solution else None
