"""Newton steps on the optimality conditions, while μ goes to 0:

    gradient of the costs − Cᵀy + Gᵀz = 0        supply = demand        G x + s = h        s·z = μ

Eliminating ds, dz and the parts' own variables leaves the system in `newton`. Each factorisation is used twice, as
Mehrotra proposed: a step towards μ = 0 shows how far μ can fall, and what the linearisation leaves out.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.solvers.convex.interior.flows import Flows
from dispatchdesk.solvers.convex.interior.formulation import Formulation
from dispatchdesk.solvers.convex.interior.part import TOLERANCE, Equation
from dispatchdesk.solvers.convex.interior.slacks import Slacks
from dispatchdesk.solvers.convex.newton.ordering import newton_system
from dispatchdesk.solvers.model.lines import LineWatch
from dispatchdesk.solvers.model.problem import Problem, convex_part
from dispatchdesk.solvers.model.solution import Solution

MOST_ITERATIONS = 80
_COMPLEMENTARITY, _STATIONARITY = 1e-11, 1e-6
# A price this many times the dearest cost is the mark of a case with no solution.
_RUNAWAY = 1e4
# Added to the curvature. It keeps outputs that no cost pins down from drifting, and leaves the solution as it is.
_DAMPING = 1e-7
_FROZEN = 1e30
# Lines that are nearly alike answer more steeply than any other rows, and still have one set of multipliers.
_STEEP, _STEEP_LINES = 100.0, 1e4
# Below this μ, beginning again is quicker than making room for another line.
_TOO_LATE = 1e-7

OnStep = Callable[[Array, Array, float], None]
"""Gets the outputs, the prices, and the share of the work that is done."""


class InteriorPoint:
    def __init__(
        self, problem: Problem, checkpoint: Callable[[], None], penalty: Array | None, *, may_overrun: bool
    ) -> None:
        self._checkpoint, self._is_elastic = checkpoint, penalty is not None
        self._looks_for_open = problem.has_linked_prices and not self._is_elastic
        self._model = model = Formulation(problem, penalty)
        self._watch = problem.lines and LineWatch(problem.lines)
        if self._watch:
            model.take_lines(self._watch.known)
        self._x, self._is_free = model.start, model.limits.is_free
        self._floor = np.where(self._is_free, _DAMPING, _FROZEN)

        self._slacks, self._gradient = Slacks(len(problem.load), may_overrun=may_overrun), np.zeros_like(self._x)
        self._lay_out()
        for equation in model.equations:
            equation.measure(self._x, self._gradient)
        for part in model.parts:
            part.start(self._x, 0.03 if self._is_elastic else 0.003)
        self._weigh()
        model.limits.lean(self._stationarity())

    def _lay_out(self) -> None:
        model, first = self._model, 0
        self._system, self._matrix = newton_system(model.pattern, self._checkpoint), model.blank_matrix()
        self._all = self._slacks.resized(sum(math.prod(part.shape) for part in model.parts))
        for part in model.parts:
            last = first + math.prod(part.shape)
            part.own, first = self._slacks.view(first, last, part.shape), last

    def _take_in_lines(self, known: Mask, gap: float) -> None:
        """It goes on from where it stands, since most lines fill while μ is still large."""
        model, earlier = self._model, self._model.flows
        model.take_lines(known)
        self._lay_out()
        if flows := model.flows:
            flows.measure(self._x, self._gradient)
            for part in flows.parts():
                part.start(self._x, gap)
            if earlier:
                flows.go_on_from(earlier)

    def solve(self, on_step: OnStep | None = None) -> Solution | None:
        model = self._model
        with np.errstate(all="ignore"):
            for _ in range(MOST_ITERATIONS):
                gap = self._measure()
                if not 0 < gap < math.inf or self._runs_away():
                    return None
                if self._watch and self._watch.has_changed_at(model.power(self._x)):
                    if gap < _TOO_LATE:
                        self._watch.widen(model.power(self._x))
                        return None
                    self._take_in_lines(self._watch.known, gap)
                    gap = self._measure()
                self._weigh()
                if gap < _COMPLEMENTARITY and self._is_settled():
                    return self._solution()
                if not self._factor():
                    return None
                self._advance(gap)
                if on_step:
                    done = min(max(math.log(gap, _COMPLEMENTARITY), 0), 1)
                    on_step(model.power(self._x), model.balance.price[:, 0], done)
                self._checkpoint()
        return None

    @property
    def may_have_failed_by_overruns(self) -> bool:
        return self._slacks.is_loose and not self._runs_away()

    @property
    def may_have_failed_by_new_lines(self) -> bool:
        """Begun again, it would know them from the start."""
        return bool(self._watch and self._watch.has_grown and not self._runs_away())

    def _solution(self) -> Solution:
        solution = self._model.solution(self._x)
        if not self._looks_for_open or not self._factor():
            return solution
        return self._model.with_open_multipliers(solution, self._open_multipliers())

    def _open_multipliers(self) -> dict[Equation, Mask]:
        """One that is not unique answers a change in the demands by about 1/μ, and any other by a curvature."""
        equations, random = self._model.equations, np.random.default_rng(0)
        is_open = {equation: np.zeros(equation.price.shape, dtype=bool) for equation in equations}
        # Twice, since random changes may all but cancel.
        for _ in range(2):
            lacks = [random.normal(size=equation.price.shape) for equation in equations]
            for equation, answer in zip(equations, self._system.solve(np.zeros_like(self._x), lacks)[1], strict=True):
                is_open[equation] |= ~(np.abs(answer) < (_STEEP_LINES if isinstance(equation, Flows) else _STEEP))
        return is_open

    def _measure(self) -> float:
        """Takes the residuals at the current point, and gives μ."""
        self._gradient[:] = 0
        for part in self._model.parts:
            part.measure(self._x, self._gradient)
        return self._slacks.gap()

    def _dearest_price(self) -> float:
        return max(float(np.abs(equation.price).max()) for equation in self._model.equations)

    def _runs_away(self) -> bool:
        return not self._is_elastic and self._dearest_price() > _RUNAWAY * self._model.dearest

    def _weigh(self) -> None:
        np.divide(self._all.dual, self._all.slack, out=self._all.weight)
        matrix = self._matrix
        matrix.diagonal[:], matrix.links[:], matrix.pairs = self._floor, 0, []
        for table in matrix.shared.tables() if matrix.shared else ():
            table[:] = 0
        for part in self._model.parts:
            part.weigh(matrix)

    def _pull(self) -> Array:
        pull = -self._gradient
        for part in self._model.parts:
            part.push(pull)
        return pull

    def _stationarity(self) -> Array:
        self._all.aim[:] = self._all.dual
        return self._pull() * self._is_free

    def _is_settled(self) -> bool:
        return bool(
            all(equation.is_met() for equation in self._model.equations)
            and self._all.excess.max() < TOLERANCE
            and np.abs(self._stationarity()).max() < _STATIONARITY * max(1, self._dearest_price())
        )

    def _factor(self) -> bool:
        matrix = self._matrix
        if self._system.factor(matrix):
            return True
        # A negative price or an indefinite B bends the wrong way. The step leaves that out, and still goes downhill.
        convex = replace(
            matrix, price=np.maximum(matrix.price, 0), B=None if matrix.B is None else convex_part(matrix.B)
        )
        return any(
            self._system.factor(replace(convex, diagonal=matrix.diagonal * (1 + more))) for more in (1e-14, 1e-12, 1e-9)
        )

    def _step(self) -> Array:
        """From the aim. Gives dx, which the slacks have yet to follow."""
        equations = self._model.equations
        step, prices = self._system.solve(self._pull(), [equation.lack for equation in equations])
        step *= self._is_free
        for equation, price in zip(equations, prices, strict=True):
            equation.step = price
        for part in self._model.parts:
            part.follow(step)
        return step

    def _advance(self, gap: float) -> None:
        slacks = self._slacks
        slacks.aim_at_zero()
        self._step()
        reachable = gap + slacks.change_in_gap(*slacks.follow(1.0))
        slacks.aim_at(max(gap * (reachable / gap) ** 3, _COMPLEMENTARITY / 20))
        step = self._step()

        primal, dual = slacks.follow(1 - min(0.005, gap**0.5))
        self._x = self._x + primal * step
        slacks.advance(primal, dual)
        for part in self._model.parts:
            part.advance(primal, dual)
