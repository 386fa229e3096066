"""The lower bound: the relaxation, solved by HiGHS and refined at each solution.

A long horizon is too much for one search. Its periods are bounded one by one first, then in windows of growing width;
the windows' bounds add up to one for the whole. This runs on a thread of its own, beside the local search.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.results import PROVEN_GAP
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.valves.landscape import Landscape
from dispatchdesk.solvers.search.valves.relaxation import Relaxation

# Units × periods of the largest window. HiGHS looks for a stop too seldom in larger ones.
LARGEST_WINDOW = 1_000
_FINE, _COARSE = PROVEN_GAP / 2, 2e-4
_MOST_IMBALANCE_ROUNDS = 30


class Bounding:
    """`improve` takes a rough schedule, and gives back a polished one if it can."""

    def __init__(
        self, landscape: Landscape, improve: Callable[[Array], Array | None], must_stop: Callable[[], bool]
    ) -> None:
        self._landscape, self._improve, self._must_stop = landscape, improve, must_stop
        self._relaxation = Relaxation(landscape)
        self._periods, self._units = landscape.problem.low.shape
        self._rough = np.full(landscape.problem.low.shape, np.nan)
        self._bounds: dict[range, float] = {}
        self._cheapest_passed_on = np.inf
        self.bound, self._is_covered = -np.inf, False

    def run(self, seconds: float, hint: Callable[[], Array | None], smooth: Solution) -> None:
        """`hint` gives the best schedule so far. The windows share the stores and budgets at the prices of `smooth`."""
        self._relaxation.price_energy(smooth)
        problem, periods, deadline = self._landscape.problem, self._periods, time.perf_counter() + seconds
        are_linked = np.isfinite(problem.rise).any() or np.isfinite(problem.fall).any() or problem.shares_energy
        widest = max(min(periods, LARGEST_WINDOW // self._units), 1) if are_linked else 1
        # Zones alone often leave the whole horizon easy, so it gets a short try early on.
        doubling = [2**power for power in range(1, widest.bit_length()) if 2**power < widest]
        stages = [(1, 0.4), (widest, 0.1), *((width, 0.5) for width in doubling)] if widest > 3 else []
        for width, share in [*stages, (widest, 1.0)]:
            windows = [range(start, min(start + width, periods)) for start in range(0, periods, width)]
            stage_end = time.perf_counter() + share * (deadline - time.perf_counter())
            for number, window in enumerate(windows):
                if self._must_stop():
                    return
                # Most windows end early, so each may take more than its even share.
                allowed = (stage_end - time.perf_counter()) * min(3 / (len(windows) - number), 1)
                self._close_in(
                    window, _FINE if width == widest else _COARSE, time.perf_counter() + max(allowed, 0.05), hint()
                )
            if len(windows) > 1 and np.isfinite(self._rough).all():
                self._improve(self._rough.copy())

    def _close_in(self, window: range, gap: float, deadline: float, hint: Array | None) -> None:
        landscape, problem = self._landscape, self._landscape.problem
        typical = problem.even_loading() if hint is None else hint
        size, is_whole = abs(landscape.total(typical[window], window)), len(window) == self._periods
        allowed = gap * max(size, 1e-6)
        tolerance = allowed / (4 * len(window) * (self._units + 1))
        if hint is not None:
            self._cheapest_passed_on = min(self._cheapest_passed_on, landscape.total(hint))
            self._relaxation.refine(window, hint[window], tolerance)
        while not self._must_stop() and (seconds := deadline - time.perf_counter()) > 0:
            model, on_bound = self._relaxation.build(window), partial(self._raise, window)
            solved = model.search(
                seconds, allowed / 2, self._must_stop, on_bound, self._pass_on if is_whole else lambda _: None
            )
            if solved is None:
                return
            self._rough[window], losses = solved
            error = self._relaxation.refine(window, self._rough[window], tolerance, losses)
            error += np.inf if model.rules.overlooked(self._rough[window]).any() else 0
            if is_whole:
                error += self._relaxation.refine_budgets(self._rough.copy(), landscape.online, tolerance)
            if is_whole and (polished := self._improve(self._rough.copy())) is not None:
                self._relaxation.refine(window, polished, tolerance)
                self._relaxation.refine_budgets(polished, landscape.online, tolerance)
            if error < allowed / 2:
                return

    def _raise(self, window: range, bound: float) -> None:
        """The bound for the whole is the best sum over windows that follow each other from its start to its end."""
        if not bound > self._bounds.get(window, -np.inf):
            return
        self._bounds[window] = bound
        self._is_covered |= window.stop == self._periods
        if self._is_covered:
            best = {0: 0.0}
            for known in sorted(self._bounds, key=lambda known: known.stop):
                best[known.stop] = max(
                    best.get(known.stop, -np.inf), best.get(known.start, -np.inf) + self._bounds[known]
                )
            self.bound = best[self._periods]

    def _pass_on(self, rough: Array) -> None:
        if (cost := self._landscape.total(rough)) < self._cheapest_passed_on:
            self._cheapest_passed_on = cost
            self._improve(rough)

    def closest(self, seconds: float) -> Array | None:
        """The dispatch with the least imbalance that keeps out of the zones."""
        whole, power, deadline = range(self._periods), None, time.perf_counter() + seconds
        for _ in range(_MOST_IMBALANCE_ROUNDS):
            model = self._relaxation.build(whole, least_imbalance=True)
            solved = model.search(max(deadline - time.perf_counter(), 0.01), 1e-7, self._must_stop)
            if solved is None:
                break
            if model.rules.overlooked(solved[0]).any():
                continue
            power, losses = solved
            B = self._landscape.problem.losses.B
            if losses is None or B is None or np.abs(((power @ B) * power).sum(axis=1) - losses).max() < 1e-6:
                break
            self._relaxation.refine(whole, power, 1e-7, losses)
        return power
