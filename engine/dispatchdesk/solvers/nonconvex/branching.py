"""A proof for smooth costs where the losses make the problem non-convex: a negative price, or an indefinite B.

The checker's bound is exact in every period whose Lagrangian is convex, so only the others are given to HiGHS. Each is
searched with its exact balance, and pays for its ramps to the periods outside at their multipliers. Where that leaves
a gap, the window around it grows. A window's cheaper solution is the start of a new solve.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask, shifted
from dispatchdesk.case.model import Case
from dispatchdesk.results import PROVEN_GAP, Progress, Searched
from dispatchdesk.solvers.contract import Candidate, Monitor
from dispatchdesk.solvers.imbalance import NEGLIGIBLE, missed
from dispatchdesk.solvers.nonconvex.bounding import LARGEST_WINDOW
from dispatchdesk.solvers.nonconvex.highs_runner import NoSchedule, solve_with_highs
from dispatchdesk.solvers.nonconvex.landscape import Landscape
from dispatchdesk.solvers.nonconvex.relaxation import Relaxation
from dispatchdesk.solvers.presenting import candidate, reach_of_bound
from dispatchdesk.solvers.problem import Problem, Solution
from dispatchdesk.solvers.repeated_qp import solve_by_rounds

DEFAULT_SECONDS = 10.0
"""The schedule is already there, and nearly always the cheapest, so its proof gets little time unless asked."""
_RUNS_AWAY = (
    "The loss formula allows outputs so high that nearly all of them is lost, and that stands in the way of a proof. "
    "Give each unit that has B-coefficients its real maximum."
)


def doubtful_periods(problem: Problem, price: Array) -> Mask:
    """Where diag a + λB is not convex over the units that can move."""
    B, doubtful = problem.losses.B, np.zeros(len(price), dtype=bool)
    if B is None:
        return doubtful
    eigenvalues = np.linalg.eigvalsh(B)
    suspect = np.minimum(price * eigenvalues[0], price * eigenvalues[-1]) < -1e-12
    for period in np.flatnonzero(suspect):
        free = problem.high[period] > problem.low[period]
        curvature = (np.diag(problem.a[period]) + price[period] * B)[np.ix_(free, free)]
        doubtful[period] = np.linalg.eigvalsh(curvature).min(initial=0) < -1e-12
    return doubtful


class Branching:
    def __init__(self, case: Case, problem: Problem, monitor: Monitor) -> None:
        self._case, self._problem, self._monitor = case, problem, monitor
        self._landscape = Landscape(case, problem)
        self._relaxation = Relaxation(self._landscape)
        seconds = DEFAULT_SECONDS if monitor.time_limit is None else monitor.time_limit - monitor.seconds
        self._deadline = time.perf_counter() + seconds

    def run(self, solution: Solution, found: Candidate) -> Iterator[Candidate]:
        """Yields the schedule again with better evidence, and any that is cheaper."""
        margin, most_periods = 0, max(LARGEST_WINDOW // len(self._case.units), 1)
        if self._is_paid_to_run_away():
            yield replace(found, notes=(*found.notes, _RUNS_AWAY))
            return
        while self._seconds_left() > 0:
            windows = _windows(doubtful_periods(self._problem, solution.price), margin, most_periods)
            searched, rough = self._search(windows, solution)
            evidence = replace(solution.evidence(self._problem.scale), searched=searched)
            if self._problem.runs_away(rough):
                yield replace(found, evidence=evidence, notes=(*found.notes, _RUNS_AWAY))
                return
            yield replace(found, evidence=evidence, notes=found.notes + reach_of_bound(self._problem), is_final=False)
            if cheaper := self._cheaper_than(solution, rough):
                solution, found = cheaper, candidate(self._case, self._problem, cheaper, found.algorithm, self._monitor)
                yield replace(found, is_final=False)
            elif not windows or margin >= min(len(rough), most_periods):
                return
            else:
                margin = 3 * margin + 1

    def _is_paid_to_run_away(self) -> bool:
        """Then the cheapest solution of the formula may lie beyond the cut limits, where the search cannot see it."""
        problem, B = self._problem, self._problem.losses.B
        is_cut = problem.high * problem.scale.power >= (problem.scale.cut_at or np.inf)
        is_paid = self._landscape.costs(problem.high) < self._landscape.costs(problem.high / 2)
        return B is not None and bool((is_cut & is_paid & B.any(axis=0)).any())

    def _seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def _search(self, windows: list[range], solution: Solution) -> tuple[Searched, Array]:
        """What the windows can save at most, and the schedule with their own solutions put in."""
        rough, is_searched, saving = solution.power.copy(), np.zeros(len(solution.power), dtype=bool), 0.0
        allowed = PROVEN_GAP / 2 * max(abs(self._landscape.total(rough)), 1e-6) / max(len(windows), 1)
        for number, window in enumerate(windows):
            self._monitor.report(Progress(number / len(windows), "Proving that no schedule is cheaper"))
            # Most windows end early, so each may take more than its even share.
            seconds = self._seconds_left() * min(3 / (len(windows) - number + 3), 1)
            most_saved, rough[window] = self._close_in(window, solution, allowed, time.perf_counter() + seconds)
            if np.isfinite(most_saved):
                is_searched[window] = True
                saving += most_saved
        return Searched(is_searched, self._landscape.in_money(saving)), rough

    def _close_in(self, window: range, solution: Solution, allowed: float, deadline: float) -> tuple[float, Array]:
        landscape, rough, losses = self._landscape, solution.power[window], None
        edge_prices = _edge_prices(solution.ramp, window)
        cost = landscape.total(rough, window) + float((edge_prices * rough).sum())
        # The losses' error is in MW, and counts at the price.
        dearest = max(float(np.abs(solution.price[window]).max()), 1.0)
        tolerance = allowed / (4 * dearest * (rough.size + len(window)))
        bounds = [-np.inf]
        with suppress(NoSchedule):
            while cost - max(bounds) > allowed and (seconds := deadline - time.perf_counter()) > 0:
                error = self._relaxation.refine(window, rough, tolerance, losses)
                if losses is not None and error * dearest < allowed / 2:
                    break
                model = self._relaxation.build(window, extra_prices=edge_prices)
                solved = solve_with_highs(model, seconds, allowed / 4, self._monitor.must_stop, bounds.append)
                self._monitor.checkpoint()
                if solved is None:
                    break
                rough, losses = solved
        return max(cost - max(bounds), 0.0), rough

    def _cheaper_than(self, solution: Solution, start: Array) -> Solution | None:
        if self._seconds_left() <= 0 or np.array_equal(start, solution.power):
            return None
        other, cost = solve_by_rounds(self._problem, self._monitor, start), self._landscape.total(solution.power)
        if other is None or missed(self._problem, other.power).max() > NEGLIGIBLE:
            return None
        return other if self._landscape.total(other.power) < cost - 1e-7 * abs(cost) else None


def _windows(doubtful: Mask, margin: int, most_periods: int) -> list[range]:
    """Without a margin, each doubtful period alone."""
    windows: list[range] = []
    for period in np.flatnonzero(doubtful).tolist():
        start, stop = max(period - margin, 0), min(period + margin + 1, len(doubtful))
        if windows and start < windows[-1].stop:
            start = windows.pop().start
        windows.append(range(start, stop))
    width = min(4 * margin + 1, most_periods)
    return [window[first : first + width] for window in windows for first in range(0, len(window), width)]


def _edge_prices(ramp: Array, window: range) -> Array:
    """What the ramps into and out of the window add to the price of each of its outputs."""
    prices = np.zeros((len(window), ramp.shape[1]))
    if len(window) < len(ramp):
        prices[0] += ramp[window[0]]
        prices[-1] -= shifted(ramp, -1)[window[-1]]
    return prices
