"""Better schedules: a part of the best one is freed, and HiGHS branches on that part alone."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from time import perf_counter

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.backends.highs_runner import LEAN_SEARCH, Highs, NoSolution
from dispatchdesk.solvers.search.commitment.board import Board, Draft
from dispatchdesk.solvers.search.commitment.small_model import BALANCED, SmallModel, near_switches
from dispatchdesk.solvers.search.commitment.tight_model import Freedom, TightModel

_SECONDS_EACH = 2.0
_FIRST_SIZE, _LEAST_SIZE = 150.0, 30.0


class Neighbourhoods:
    """Seeded. Each kind's number of free periods and units grows while HiGHS finishes it in time."""

    def __init__(self, board: Board, small: SmallModel, seed: int) -> None:
        self._board, self._fleet, self._small = board, board.fleet, small
        self._random = np.random.default_rng(seed)
        self._is_open = board.fleet.may_run & ~board.fleet.must_run

    def repaired(self, rough: Draft, imbalance: Array) -> tuple[Draft, Array]:
        """Frees ever more periods around those that are out of balance."""
        for margin in (1, 3, 8):
            if imbalance.sum() <= BALANCED:
                break
            near = np.convolve(imbalance > BALANCED / len(imbalance), np.ones(2 * margin + 1))[margin:-margin] > 0
            is_free = near[:, None] | (self._small.freedom.is_free if margin > 1 else False)
            rough, imbalance = self._searched(rough, is_free, margin * _SECONDS_EACH) or (rough, imbalance)
        return rough, imbalance

    def run(self) -> None:
        board, kinds = self._board, (self._some_periods, self._some_units, self._doubtful)
        sizes = [_FIRST_SIZE] * len(kinds)
        for kind in (number % len(kinds) for number in count(int(self._random.integers(len(kinds))))):
            if (best := board.best) is None or board.seconds_left() <= 0:
                return
            started, is_free = perf_counter(), kinds[kind](best, int(sizes[kind]))
            found = self._searched(best, is_free, _SECONDS_EACH)
            is_quick = perf_counter() - started < _SECONDS_EACH / 2
            sizes[kind] = min(max(sizes[kind] * (1.3 if is_quick else 0.8), _LEAST_SIZE), best.running.size)
            if found and found[1].sum() <= BALANCED and found[0].cost < best.cost:
                board.dispatch(found[0])

    def _doubt(self, best: Draft) -> Array:
        """How likely each period of each unit is to be worth changing."""
        prices, planner = self._small.prices, self._small.planner
        noise = 1 + 0.05 * self._random.normal() + 0.03 * self._random.normal(size=len(prices.price))
        differs = planner.plan(replace(prices, price=prices.price * noise)).running != best.running
        switches = near_switches(best.running, self._fleet.before(best.running))
        return np.asarray((2.0 * differs + switches + self._small.freedom.is_free + 0.02) * self._is_open)

    def _chosen(self, doubt: Array, wanted: int) -> Mask:
        """At random, by weight."""
        order = np.argsort(-doubt / self._random.exponential(size=doubt.shape), axis=None)
        chosen = np.zeros(doubt.size, dtype=bool)
        chosen[order[:wanted]] = True
        return chosen.reshape(doubt.shape)

    def _some_units(self, best: Draft, size: int) -> Mask:
        periods = min(len(best.running), 48)
        return self._block(best, periods, max(2 * size // periods, 3))

    def _some_periods(self, best: Draft, size: int) -> Mask:
        periods = min(len(best.running), int(self._random.integers(6, 17)))
        return self._block(best, periods, max(size // periods, 3))

    def _block(self, best: Draft, periods: int, units: int) -> Mask:
        doubt, is_free = self._doubt(best), np.zeros(best.running.shape, dtype=bool)
        middle = int(self._chosen(doubt.sum(axis=1), 1).argmax())
        first = min(max(middle - periods // 2, 0), len(doubt) - periods)
        block = slice(first, first + periods)
        is_free[block] = self._chosen((doubt[block] ** 2).sum(axis=0), units)
        return is_free

    def _doubtful(self, best: Draft, size: int) -> Mask:
        """Whatever is in doubt, of as many units as fit."""
        is_doubted = self._doubt(best) >= 1
        order = self._random.permutation(is_doubted.shape[1])
        is_doubted[:, order[is_doubted.sum(axis=0)[order].cumsum() > size]] = False
        return is_doubted

    def _searched(self, start: Draft, is_free: Mask, seconds: float) -> tuple[Draft, Array] | None:
        board, small, freedom = self._board, self._small, Freedom.around(self._fleet, start.running, is_free)
        board.monitor.checkpoint()
        # Outputs well away from the free periods stay too, which keeps the program small.
        problem = self._fleet.within(freedom.may_run)
        stays = np.convolve(freedom.is_free.any(axis=1), np.ones(7))[3:-3, None] == 0
        problem = replace(
            problem, low=np.where(stays, start.power, problem.low), high=np.where(stays, start.power, problem.high)
        )
        model = TightModel(self._fleet, freedom, small.curves, start.power, small.penalty, problem)
        highs, values = Highs(model.program.linear()), None
        highs.set_options(**LEAN_SEARCH)
        with suppress(NoSolution):
            known = model.states.running.ravel(), start.running.ravel().astype(float)
            seconds = max(min(seconds, board.seconds_left()), 0.1)
            values = highs.search(seconds, board.allowed() / 20, board.finished.is_set, start=known)
        if values is None:
            return None
        imbalance = values[model.rules.slack].reshape(-1, len(is_free)).sum(axis=0)
        return Draft(values[model.states.running] > 0.5, values[model.power], highs.cost), imbalance
