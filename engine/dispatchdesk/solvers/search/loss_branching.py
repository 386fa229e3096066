"""A proof for smooth costs where the losses make the problem non-convex: a negative price, or an indefinite B.

Only the periods that the checker's own bound leaves open are given to HiGHS. Each is searched with its exact balance,
and pays for its ramps to the periods outside at their multipliers. Where that leaves a gap, the window around it
grows. A window's cheaper solution is the start of a new solve.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.model import Case
from dispatchdesk.results import PROVEN_GAP, Progress, Searched
from dispatchdesk.solvers.backends.highs_runner import NoSolution
from dispatchdesk.solvers.contract import Candidate, Monitor
from dispatchdesk.solvers.convex.proposals import candidate, reach_of_bound
from dispatchdesk.solvers.convex.repeated_qp import solve_by_rounds
from dispatchdesk.solvers.model.problem import NEGLIGIBLE, Problem
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.valves.bounding import LARGEST_WINDOW
from dispatchdesk.solvers.search.valves.landscape import Landscape
from dispatchdesk.solvers.search.valves.relaxation import Relaxation

DEFAULT_SECONDS = 10.0
"""The schedule is already there, and nearly always the cheapest, so its proof gets little time unless asked."""
# More open periods than this could not be closed in that time.
_MOST_UNASKED = 300
_RUNS_AWAY = (
    "The loss formula allows outputs so high that nearly all of them is lost, and that stands in the way of a proof. "
    "Give each unit that has B-coefficients its real maximum."
)


class Branching:
    def __init__(self, case: Case, problem: Problem, monitor: Monitor) -> None:
        self._case, self._problem, self._monitor = case, problem, monitor
        self._landscape = Landscape(case, problem)
        seconds = DEFAULT_SECONDS if monitor.time_limit is None else monitor.time_limit - monitor.seconds
        self._deadline = time.perf_counter() + seconds

    def run(self, solution: Solution, found: Candidate, gaps: Array) -> Iterator[Candidate]:
        """Yields the schedule again with better evidence, until it is proven or a cheaper one takes its place."""
        problem, periods, gaps = self._problem, len(gaps), gaps / self._landscape.in_money(1.0)
        allowed = PROVEN_GAP / 2 * max(abs(self._landscape.total(solution.power)), 1e-6)
        is_open = gaps > allowed / (2 * periods)
        if self._is_paid_to_run_away():
            yield replace(found, notes=(*found.notes, _RUNS_AWAY))
            return
        if not is_open.any() or (is_open.sum() > _MOST_UNASKED and self._monitor.time_limit is None):
            return
        alone = np.full(periods, np.inf)
        margin, most_periods = 0, max(LARGEST_WINDOW // len(self._case.units), 1)
        if solution.reach is not None:
            # A window's edge would have to price the reserve too, so only the whole horizon is searched.
            margin = periods if periods <= most_periods else 3 * periods + 1
        while is_open.any() and margin <= 3 * min(periods, most_periods) and self._seconds_left() > 0:
            savings, rough = self._search(_windows(is_open, margin, most_periods), solution, alone, gaps, allowed)
            if margin == 0:
                alone, is_open = savings, is_open & (savings > allowed / is_open.sum())
            is_searched = np.isfinite(savings)
            searched = Searched(is_searched, self._landscape.in_money(float(savings[is_searched].sum())))
            runs_away = problem.runs_away(rough)
            notes = found.notes + ((_RUNS_AWAY,) if runs_away else reach_of_bound(problem))
            yield replace(
                found,
                evidence=replace(solution.evidence(problem.scale), searched=searched),
                notes=notes,
                is_final=runs_away,
            )
            if cheaper := self._cheaper_than(solution, rough):
                better = candidate(self._case, problem, cheaper, found.algorithm, self._monitor)
                yield replace(better, if_unproven=partial(self.run, cheaper, better))
            margin = 3 * margin + 1

    def _is_paid_to_run_away(self) -> bool:
        """Then the cheapest solution of the formula may lie beyond the cut limits, where the search cannot see it."""
        problem, B = self._problem, self._problem.losses.B
        is_cut = problem.high * problem.scale.power >= (problem.scale.cut_at or np.inf)
        is_paid = self._landscape.costs(problem.high) < self._landscape.costs(problem.high / 2)
        return B is not None and bool((is_cut & is_paid & B.any(axis=0)).any())

    def _seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def _search(
        self, windows: list[range], solution: Solution, known: Array, gaps: Array, allowed: float
    ) -> tuple[Array, Array]:
        """The most that each period can save, and the schedule with the windows' own solutions put in.

        A window's saving is spread over its periods. It is infinite where the checker's own gap is the better figure.
        """
        rough, savings = solution.power.copy(), known.copy()
        for number, window in enumerate(windows):
            self._monitor.report(Progress(number / len(windows), "Proving that no schedule is cheaper"))
            # Most windows end early, so each may take more than its even share.
            deadline = time.perf_counter() + self._seconds_left() * 2 / (len(windows) - number + 2)
            most_saved, outputs = self._close_in(window, solution, allowed / len(windows) / 2, deadline)
            if most_saved < np.minimum(savings, gaps)[window].sum():
                savings[window] = most_saved / len(window)
            if most_saved > allowed / len(windows):
                rough[window] = outputs
        return savings, rough

    def _close_in(self, window: range, solution: Solution, allowed: float, deadline: float) -> tuple[float, Array]:
        landscape, rough, losses = self._landscape, solution.power[window], None
        edge_prices = _edge_prices(solution.ramp, window)
        cost = landscape.total(rough, window) + float((edge_prices * rough).sum())
        # The losses' error is in MW, and counts at the price.
        dearest = max(float(np.abs(solution.price[window]).max()), 1.0)
        tolerance = allowed / (4 * dearest * (rough.size + len(window)))
        relaxation = Relaxation(landscape, self._firm_units(window, solution), edge_prices)
        bounds = [-np.inf]
        with suppress(NoSolution):
            while cost - max(bounds) > allowed and (seconds := deadline - time.perf_counter()) > 0:
                error = relaxation.refine(window, rough, tolerance, losses)
                # Once a saving is known to be real, its last digits are of no use.
                if losses is not None and error * dearest < (cost - max(bounds)) / 10:
                    break
                model = relaxation.build(window)
                solved = model.search(seconds, allowed / 4, self._monitor.must_stop, bounds.append)
                self._monitor.checkpoint()
                if solved is None:
                    break
                if not model.rules.overlooked(solved[0]).any():
                    rough, losses = solved
        return max(cost - max(bounds), 0.0), rough

    def _firm_units(self, window: range, solution: Solution) -> Mask:
        """Those that would lose much more by leaving their limit than the losses could give back."""
        problem, power, price = self._problem.part(window), solution.power[window], solution.price[window, None]
        ramps = solution.ramp[window] - solution.ramp[(np.array(window) + 1) % len(solution.ramp)]
        slope = 2 * problem.a * power + problem.b + ramps - price * problem.losses.delivered(power)
        if problem.lines and solution.lines is not None:
            slope += problem.lines.charges(solution.lines[window])
        for index, curve in problem.curves.items():
            slope[:, index] += curve.slope_at(power[:, index])
        bend = np.abs(price) * (0.0 if problem.losses.B is None else np.linalg.norm(problem.losses.B, 2))
        return np.asarray((np.abs(slope) >= 5 * bend * (problem.high - problem.low)).all(axis=0))

    def _cheaper_than(self, solution: Solution, start: Array) -> Solution | None:
        if self._seconds_left() <= 0 or np.array_equal(start, solution.power):
            return None
        other, cost = solve_by_rounds(self._problem, self._monitor, start), self._landscape.total(solution.power)
        if other is None or self._problem.missed(other.power).max() > NEGLIGIBLE:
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
        prices[-1] -= ramp[window.stop % len(ramp)]
    return prices
