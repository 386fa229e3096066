"""Better schedules: a part of the best one is freed, and HiGHS branches on that part alone."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from time import perf_counter

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.backends.highs_runner import LEAN_SEARCH, Highs, NoSolution
from dispatchdesk.solvers.search.commitment.board import BALANCED, Board, Draft
from dispatchdesk.solvers.search.commitment.freedom import Freedom, near_switches, widened
from dispatchdesk.solvers.search.commitment.small_model import SmallModel
from dispatchdesk.solvers.search.commitment.tight_model import TightModel

_FIRST_SECONDS, _MOST_SECONDS = 2.5, 10.0
# In free periods × units.
_FIRST_SIZE, _LEAST_SIZE = 300.0, 40.0
_LONGEST_BLOCK = 48
_ALL_OUTPUTS_MOVE = 5_000
_WORTHWHILE = 1e-4


class Neighbourhoods:
    """Seeded. Each kind grows while HiGHS finishes it in time, and all get more time while none brings a gain."""

    def __init__(self, board: Board, small: SmallModel, seed: int) -> None:
        self._board, self._fleet, self._small = board, board.fleet, small
        self._random, self._first_kind = np.random.default_rng(seed), seed
        self._has_searched = False
        self._is_open = board.fleet.may_run & ~board.fleet.must_run

    def repaired(self, rough: Draft, imbalance: Array) -> tuple[Draft, Array]:
        """Frees ever more periods around those that are out of balance."""
        for margin in (1, 3, 8):
            if imbalance.sum() <= BALANCED:
                break
            is_free = widened(imbalance > BALANCED / len(imbalance), margin)[:, None] | self._small.freedom.is_free * (
                margin > 1
            )
            freedom = Freedom.around(self._fleet, rough.running, is_free)
            rough, imbalance = self._searched(rough, freedom, margin * _FIRST_SECONDS) or (rough, imbalance)
        return rough, imbalance

    def run(self, patience: float = np.inf) -> None:
        """Until the time is up, or as many searches as `patience` in a row have left the best schedule as it was."""
        board, kinds = self._board, (self._against_the_relaxation, self._some_units, self._some_periods)
        sizes, in_vain = [_FIRST_SIZE] * len(kinds), 0
        for kind in (number % len(kinds) for number in count(self._first_kind)):
            if (best := board.best) is None or board.seconds_left() <= 0 or in_vain >= patience:
                return
            started, seconds = perf_counter(), min(_FIRST_SECONDS * 1.1 ** min(in_vain, 20), _MOST_SECONDS)
            freedom = Freedom.around(self._fleet, best.running, kinds[kind](best, int(sizes[kind])))
            found = self._searched(best, freedom, seconds)
            is_quick = perf_counter() - started < seconds / 2
            sizes[kind] = min(max(sizes[kind] * (1.4 if is_quick else 0.8), _LEAST_SIZE), 2 * best.running.size)
            if found and found[1].sum() <= BALANCED and found[0].cost < best.cost:
                board.dispatch(found[0])
            has_gained = board.best is not None and board.best.cost < best.cost - _WORTHWHILE * abs(best.cost)
            in_vain = 0 if has_gained else in_vain + 1

    def _against_the_relaxation(self, best: Draft, size: int) -> Mask:
        """Where the linear program disagrees with the schedule, and around its starts and stops, as far as fits."""
        differs = np.abs(self._small.share_running - best.running) > 1e-6
        if self._random.random() < 0.5 and self._has_searched:
            differs |= self._other_plan(best)
        self._has_searched = True
        is_free = widened(differs, 1) | near_switches(best.running, self._fleet.before(best.running))
        is_free &= self._is_open
        distance = np.abs(np.arange(len(is_free)) - self._drawn(is_free.sum(axis=1) + 0.1, 1).argmax())
        nearest = np.argsort(distance, kind="stable")
        is_free[nearest[1:][is_free.sum(axis=1)[nearest[1:]].cumsum() > size]] = False
        return np.asarray(is_free)

    def _some_units(self, best: Draft, size: int) -> Mask:
        return self._block(best, _LONGEST_BLOCK, size)

    def _some_periods(self, best: Draft, size: int) -> Mask:
        return self._block(best, int(self._random.integers(8, 25)), size)

    def _block(self, best: Draft, periods: int, size: int) -> Mask:
        doubt = self._other_plan(best) + np.abs(self._small.share_running - best.running)
        doubt = (doubt + near_switches(best.running, self._fleet.before(best.running)) + 0.01) * self._is_open
        periods, middle = min(periods, len(doubt)), int(self._drawn(doubt.sum(axis=1), 1).argmax())
        first = min(max(middle - periods // 2, 0), len(doubt) - periods)
        is_free, block = np.zeros(doubt.shape, dtype=bool), slice(first, first + periods)
        is_free[block] = self._drawn(doubt[block].sum(axis=0), max(size // periods, 3))
        return is_free

    def _other_plan(self, best: Draft) -> Mask:
        """Where the units would do otherwise if each saw slightly other prices."""
        factors = 1 + 0.04 * self._random.normal() + 0.04 * self._random.normal(size=best.running.shape[1])
        return np.asarray(self._small.planner.runs(self._small.prices, factors) != best.running)

    def _drawn(self, weights: Array, wanted: int) -> Mask:
        order = np.argsort(-weights / self._random.exponential(size=len(weights)))
        return np.isin(np.arange(len(weights)), order[:wanted])

    def _searched(self, start: Draft, freedom: Freedom, seconds: float) -> tuple[Draft, Array] | None:
        board, small = self._board, self._small
        board.monitor.checkpoint()
        # Outputs well away from the free periods stay too, which keeps the program small.
        stays = ~widened(np.asarray(freedom.is_free.any(axis=1)), 4)
        problem = self._fleet.within(freedom.may_run)
        # Unless energy can be moved there, and the program is small anyway.
        stays = stays[:, None] & ~problem.is_store & (not problem.shares_energy or start.power.size > _ALL_OUTPUTS_MOVE)
        low, high = (np.where(stays, start.power, limit) for limit in (problem.low, problem.high))
        problem = replace(problem, low=low, high=high)
        model = TightModel(self._fleet, freedom, small.curves, start.power, small.penalty, problem)
        highs, values = Highs(model.program.linear()), None
        highs.set_options(**LEAN_SEARCH)
        with suppress(NoSolution):
            known = model.states.running.ravel(), start.running.ravel().astype(float)
            seconds = max(min(seconds, board.seconds_left()), 0.1)
            values = highs.search(seconds, board.allowed() / 20, board.finished.is_set, start=known)
        return None if values is None else board.with_all_lines(model, values, highs.cost)
