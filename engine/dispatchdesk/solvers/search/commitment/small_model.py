"""The first schedule: fix what the prices make clear, solve the tight linear program on the rest, and dive."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.model.problem import Curve, Solution
from dispatchdesk.solvers.search.commitment.board import Board, Draft
from dispatchdesk.solvers.search.commitment.pricing import Pricing
from dispatchdesk.solvers.search.commitment.self_planning import SelfPlanner
from dispatchdesk.solvers.search.commitment.tight_model import Freedom, TightModel

BALANCED = 1e-6
_WHOLE = 1e-6
# A unit whose plan changes when the prices move by this much is left free.
_PRICE_MOVES = (0.98, 1.02)
_PRICING_SHARE, _MOST_PRICING_SECONDS = 0.2, 10.0


def near_switches(running: Mask, before: Mask) -> Mask:
    """The periods on either side of each start and stop."""
    near = running != before
    near[:-1] |= near[1:]
    return np.asarray(near)


class SmallModel:
    def __init__(self, board: Board, curves: list[Curve]) -> None:
        self._board, self._fleet, self.curves = board, board.fleet, dict(enumerate(curves))
        self.planner = SelfPlanner(board.fleet, curves)
        dearest = max(float(np.abs(curve.slopes).max()) for curve in curves)
        self.penalty = np.full(len(board.fleet.online), max(300.0, 3 * dearest))

        seconds = min(_PRICING_SHARE * board.seconds_left(), _MOST_PRICING_SECONDS)
        priced = Pricing(board.fleet, curves, self.planner).run(seconds, board.monitor.checkpoint)
        self.prices, running = priced.prices, priced.plan.running
        board.post_prices(self.prices, priced.plan.bound)
        is_free = (np.abs(priced.share_running - running) > _WHOLE) | near_switches(
            running, self._fleet.before(running)
        )
        for factor in _PRICE_MOVES:
            is_free |= self.planner.plan(replace(self.prices, price=self.prices.price * factor)).running != running
        self.freedom = Freedom.around(self._fleet, running, is_free)
        self.is_solved, self.least_slack = False, np.inf

    @property
    def meets_the_load(self) -> bool:
        """Whether the last linear program did."""
        return self.is_solved and self.least_slack <= BALANCED

    def relax(self) -> bool:
        """Solves the linear program, and frees what its prices ask for. False if they ask for nothing."""
        board, fleet = self._board, self._fleet
        self._model = TightModel(fleet, self.freedom, self.curves, self.prices.power, self.penalty)
        self._highs = Highs(self._model.program.linear(), relaxed=True)
        self.is_solved = self._highs.solve_linear(board.monitor.checkpoint)
        if self.is_solved:
            values, around = self._highs.values(), self.prices.power
            self.prices = self._model.rules.solution(values[self._model.power], self._highs.row_prices())
            self.least_slack = float(values[self._model.rules.slack].sum())
            # The prices belong to the point at which the losses were linearised.
            plan = self.planner.plan(replace(self.prices, power=around))
            board.post_prices(replace(self.prices, power=around), plan.bound)
            wanted = (plan.running & ~self.freedom.may_run) | (~plan.running & self.freedom.must_run)
        else:
            # The units' own plans leave out some ramps, and can break them.
            wanted = ~self.freedom.is_free
        return self.widen(wanted)

    def widen(self, is_free: Mask) -> bool:
        before, self.freedom = self.freedom, self.freedom.widened(self._fleet, is_free)
        return bool((self.freedom.is_free != before.is_free).any())

    def dive(self) -> tuple[Draft, Array] | None:
        """Rounds the largest fractions up, a few at a time. Gives the outcome, and its imbalance in each period."""
        model, highs, is_free = self._model, self._highs, self._model.freedom.is_free
        variables, values, batch_share = model.states.running[is_free], highs.values(), 0.2
        while (fractional := np.flatnonzero(np.abs(values[variables] - 0.5) < 0.5 - _WHOLE)).size:
            shares, slack = values[variables[fractional]], values[model.rules.slack].sum()
            count = max(int(batch_share * len(shares)), int((shares > 0.95).sum()) if batch_share > 0.1 else 0, 1)
            chosen = variables[fractional[np.argsort(-shares)[:count]]]
            slack_up = self._slack_with(chosen, 1.0, 1.0)
            if slack_up > slack + BALANCED and count > 1:
                self._slack_with(chosen, 0.0, 1.0)
                batch_share /= 3
            elif slack_up > slack + BALANCED and self._slack_with(chosen, 0.0, 0.0) >= slack_up:
                if np.isinf(self._slack_with(chosen, 1.0, 1.0)):
                    return None
            else:
                batch_share = min(2 * batch_share, 0.2)
            values = highs.values()
        imbalance = values[model.rules.slack].reshape(-1, len(is_free)).sum(axis=0)
        return Draft(values[model.states.running] > 0.5, values[model.power], highs.cost), imbalance

    def _slack_with(self, variables: Indices, low: float, high: float) -> float:
        self._highs.limit_variables(variables, np.full(len(variables), low), np.full(len(variables), high))
        is_solved = self._highs.solve_linear(self._board.monitor.checkpoint)
        return float(self._highs.values()[self._model.rules.slack].sum()) if is_solved else np.inf

    def prices_of_imbalance(self) -> Solution:
        """Where the linear program misses the load, its prices are at the penalty, and all but ignore the costs."""
        prices, scale = self.prices, self.penalty[0]
        return replace(prices, **{k: v / scale for k, v in vars(prices).items() if k != "power" and v is not None})
