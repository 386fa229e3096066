"""The first schedule: fix what the prices make clear, solve the tight linear program on the rest, and dive."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.backends.highs_runner import Highs
from dispatchdesk.solvers.convex.directions import way_of_the_level
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.commitment.board import BALANCED, Board, Draft
from dispatchdesk.solvers.search.commitment.dive import WHOLE, dive
from dispatchdesk.solvers.search.commitment.freedom import Freedom, near_switches, widened
from dispatchdesk.solvers.search.commitment.pricing import Pricing
from dispatchdesk.solvers.search.commitment.rough_plan import rough_plan, rough_problem
from dispatchdesk.solvers.search.commitment.self_planning import SelfPlanner
from dispatchdesk.solvers.search.commitment.tight_model import TightModel

_CARELESS = 1e-2
# A unit whose plan changes when the prices move by these factors is left free. A small fleet needs more choice.
_SMALL_MOVES, _WIDE_MOVES = (0.98, 1.02), (0.9, 0.97, 1.03, 1.1, 1.3)
_MANY_UNITS, _NEAR_LINES = 200, (12, 40)
# The share of a linear program's imbalance that its prices must account for, before we believe in it.
_BELIEVED = 0.9
_COSTS_VANISH = 1e3
_PRICING_SHARE, _MOST_PRICING_SECONDS = 0.2, 10.0


class SmallModel:
    def __init__(self, board: Board) -> None:
        curves = board.curves
        self._board, self._fleet, self.curves = board, board.fleet, dict(enumerate(curves))
        self.planner = SelfPlanner(board.fleet, curves)
        dearest = max(float(np.abs(curve.slopes).max()) for curve in curves) + np.abs(board.fleet.swing).max()
        self.penalty = np.full(len(board.fleet.online), max(300.0, 3 * dearest))

        seconds = min(_PRICING_SHARE * board.seconds_left(), _MOST_PRICING_SECONDS)
        problem, pricing = board.fleet.problem, Pricing(board.fleet, curves, self.planner, self.penalty[0])
        congested = None
        if problem.lines:
            problem.lines.watch_all_if_few()
            congested = rough_plan(rough_problem(board.case, problem), board.monitor)
            if congested:
                problem.lines.forget_idle(congested.power)
        priced = pricing.run(seconds, board.monitor.checkpoint, congested)
        self.prices, running = priced.prices, priced.plan.running
        board.post_prices(replace(self.prices, stored=priced.plan.stored), priced.plan.bound)
        is_free = (np.abs(priced.share_running - running) > WHOLE) | near_switches(running, self._fleet.before(running))
        for factor in _SMALL_MOVES if len(curves) > _MANY_UNITS else _WIDE_MOVES:
            is_free |= self.planner.runs(self.prices, factor) != running
        self.freedom = Freedom.around(self._fleet, running, is_free)
        self.least_slack, self.share_running = np.inf, priced.share_running
        self._out_of_balance: tuple[TightModel, Highs] | None = None

    @property
    def meets_the_load(self) -> bool:
        """Whether the last linear program did."""
        return self.least_slack <= BALANCED

    def relax(self) -> bool:
        """Solves the linear program, and frees what its prices ask for. False if another round would be in vain."""
        board, freedom, around = self._board, self.freedom, self.prices.power
        model = TightModel(self._fleet, freedom, self.curves, around, self.penalty)
        highs = Highs(model.program.linear(), relaxed=True)
        if not model.rules.solve_linear(highs, board.monitor.checkpoint):
            # The units' own plans leave out some ramps, and can break them.
            return self._widen(~freedom.is_free)
        values = highs.values()
        self.prices = model.rules.solution(values[model.power], highs.row_prices())
        self.least_slack, self.share_running = float(model.imbalance(values).sum()), values[model.states.running]
        # The prices belong to the point at which the losses were linearised.
        prices = replace(self.prices, power=around)
        plan = self.planner.plan(prices)
        board.post_prices(replace(prices, stored=plan.stored), plan.bound)
        self._out_of_balance = None if self.meets_the_load else (model, highs)
        in_doubt = (1 - _BELIEVED) * self.penalty[0] * self.least_slack
        is_hopeless = highs.cost - plan.bound < in_doubt and self._fleet.problem.losses.B is None
        has_widened = self._widen((plan.running & ~freedom.may_run) | (~plan.running & freedom.must_run))
        return has_widened and (self.meets_the_load or not is_hopeless)

    def _widen(self, is_free: Mask) -> bool:
        before, self.freedom = self.freedom, self.freedom.widened(self._fleet, is_free)
        return bool((self.freedom.is_free != before.is_free).any())

    def round_quickly(self) -> tuple[Draft, Array] | None:
        """A dive in which what is already whole stays so, except around the periods that this leaves out of balance."""
        running, is_free = self.share_running > 0.5, np.abs(self.share_running - 0.5) < 0.5 - WHOLE
        dives = []
        for margin in (2, 6, 0) if self.meets_the_load and not self._fleet.problem.lines else (2, 0):
            if (dived := self.dive(_CARELESS, Freedom.around(self._fleet, running, is_free))) is None:
                break
            dives.append(dived)
            if dived[1].sum() <= self.least_slack + BALANCED:
                break
            is_free |= self.freedom.is_free & widened(dived[1] > BALANCED / len(is_free), margin)[:, None]
        return min(dives, key=lambda dived: dived[1].sum(), default=None)

    def dive(self, dear_step: float, freedom: Freedom | None = None) -> tuple[Draft, Array] | None:
        """A schedule, and its imbalance in each period.

        Behind a weak line, rounding one unit can call for others that the prices had no use for. They are freed then.
        """
        freedom = freedom or self.freedom
        dived = self._dive(dear_step, freedom)
        for units in _NEAR_LINES if self._fleet.problem.lines and self.meets_the_load else ():
            if dived is None or dived[1].sum() <= BALANCED:
                break
            if self._widen(is_near := self._near_full_lines(*dived, units)):
                freedom = freedom.widened(self._fleet, is_near)
                again = self._dive(dear_step, freedom)
                dived = again if again and again[1].sum() <= dived[1].sum() + BALANCED else dived
        return dived

    def _near_full_lines(self, rough: Draft, imbalance: Array, units: int) -> Mask:
        """So many units as bear most on the overloaded lines, or else on the full ones, where it is out of balance."""
        lines, slight = self._fleet.problem.lines, BALANCED / len(imbalance)
        assert lines is not None
        room = np.where(imbalance[:, None] > slight, lines.room(rough.power), np.inf)
        at_fault = room < -slight if (room < -slight).any() else room < slight
        bearing = np.abs(lines.rows(*at_fault.nonzero())).max(axis=0, initial=0)
        is_chosen = np.isin(np.arange(len(bearing)), np.argsort(-bearing)[:units]) & (bearing > 0)
        return np.broadcast_to(is_chosen, rough.running.shape)

    def _dive(self, dear_step: float, freedom: Freedom) -> tuple[Draft, Array] | None:
        model = TightModel(self._fleet, freedom, self.curves, self.prices.power, self.penalty)
        highs = Highs(model.program.linear(), relaxed=True)
        values = dive(model, highs, dear_step, self._board.monitor)
        while values is not None and self._holds_stores_to_one_way(model, highs, values):
            values = dive(model, highs, dear_step, self._board.monitor)
        if values is None:
            return None
        return self._board.with_all_lines(model, values, highs.cost)

    def _holds_stores_to_one_way(self, model: TightModel, highs: Highs, values: Array) -> bool:
        """False if none burns energy."""
        problem, variables, power = self._fleet.problem, model.rules.stores, values[model.power]
        if problem.stores is None or variables is None or problem.strain(power).max() < BALANCED:
            return False
        overlap = variables.overlap(values)
        burns = (overlap > WHOLE) & (variables.charging != model.program.zero)
        charging = 1.0 * (way_of_the_level(problem.stores, power, overlap) < 0)[burns]
        highs.limit_variables(variables.charging[burns], charging, charging)
        return bool(burns.any())

    def prices_of_imbalance(self) -> Solution | None:
        """Those of the last linear program, if it missed the load, at a penalty beside which the costs vanish."""
        if self._out_of_balance is None:
            return None
        model, highs = self._out_of_balance
        slack, scale = model.rules.slack.ravel(), _COSTS_VANISH * self.penalty[0]
        highs.set_costs(slack, _COSTS_VANISH * model.program.linear().cost[slack])
        if not highs.solve_linear(self._board.monitor.checkpoint):
            return None
        return model.rules.solution(self.prices.power, highs.row_prices() / scale)
