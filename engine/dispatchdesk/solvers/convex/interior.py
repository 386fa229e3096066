"""The fast path: a primal-dual interior-point method on the exact problem, losses and all.

Limits and ramps are four families of inequalities G P + s = h, with slacks s ≥ 0 and multipliers z ≥ 0:

    −P ≤ −low        P ≤ high        P[t] − P[t−1] ≤ rise        P[t−1] − P[t] ≤ fall

Each iteration takes a Newton step on the optimality conditions

    2aP + b − λΔ + Gᵀz = 0        Σ P = load + L(P)        G P + s = h        s·z = μ

while μ goes to 0. Eliminating ds and dz leaves the system in `newton`, with the weights z/s. Each factorisation is used
twice, as Mehrotra proposed: a step towards μ = 0 shows how far μ can fall, and what the linearisation leaves out.

Letting the balance be missed at a penalty M is the same as adding λ ≤ M and −λ ≤ M. The multipliers of these two are
the MW short and in surplus, so they simply join the ends of s and z.
"""

import math
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, shifted
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex.newton import loose_units, newton_system
from dispatchdesk.solvers.model.pieces import solve_in_pieces
from dispatchdesk.solvers.model.problem import Problem, convex_part
from dispatchdesk.solvers.model.solution import Solution

MOST_ITERATIONS = 60
_COMPLEMENTARITY, _BALANCE, _STATIONARITY = 1e-11, 1e-9, 1e-6
# A price this many times the dearest cost is the mark of a case with no solution.
_RUNAWAY = 1e4
# Added to the curvature. It keeps outputs that no cost pins down from drifting, and leaves the solution as it is.
_DAMPING = 1e-7
_FROZEN = 1e30


def applies_to(problem: Problem) -> bool:
    is_plain = not (problem.curves or problem.is_cyclic or problem.shares_energy) and problem.reserve is None
    return is_plain and problem.low.size > 1


def solve_fast(
    problem: Problem, monitor: Monitor, imbalance_penalty: Array | None = None, *, show_steps: bool = False
) -> Solution | None:
    """None if it does not converge. That proves nothing; the general path takes over."""

    def solve(piece: Problem, rows: slice) -> Solution | None:
        penalty = None if imbalance_penalty is None else imbalance_penalty[rows]
        found = InteriorPoint(piece, monitor, penalty).solve(show_steps=show_steps and piece is problem)
        return None if found and piece.runs_away(found.power) else found

    return solve_in_pieces(problem, monitor, solve)


@dataclass(frozen=True, eq=False)
class _Step:
    power: Array
    price: Array
    slack: Array
    dual: Array


class InteriorPoint:
    def __init__(self, problem: Problem, monitor: Monitor, imbalance_penalty: Array | None = None) -> None:
        self._problem, self._monitor, self._is_elastic = problem, monitor, imbalance_penalty is not None
        low, high, has_B = problem.low, problem.high, problem.losses.B is not None
        self._loose = loose_units(problem.coupled_units())
        self._system = newton_system(len(low), low.shape[1], self._loose, has_B, monitor.checkpoint)
        # A constraint that is absent, or whose output cannot move, is put out of reach. That keeps the arrays whole.
        self._free = high > low + 1e-12
        room, reach = 1.0 * ~self._free, high.max(axis=0) - low.min(axis=0) + 1
        linked = self._free | shifted(self._free, 1)
        ramps = [np.where(linked, np.minimum(limit, reach), reach) for limit in (problem.rise, problem.fall)]
        self._is_ramp = np.array(ramps) < reach
        penalties = [] if imbalance_penalty is None else [imbalance_penalty] * 2
        self._limits = np.concatenate([room - low, high + room, *ramps, *penalties], axis=None)
        self._curvature = 2 * problem.a
        self._floor = np.where(self._free, _DAMPING, _FROZEN) + self._curvature

        self._power = problem.even_loading(margin=0.1)
        slopes = self._curvature * self._power + problem.b
        self._dearest = 1 + float(np.abs(slopes).max())
        self._price = slopes.mean(axis=1).clip(0, 2)
        # Reused in every iteration: for a year, fresh memory of this size costs as much as the arithmetic on it.
        self._excess, self._weight, self._slack_step, self._dual_step, self._scratch = np.empty((5, len(self._limits)))
        self._slack = np.maximum(self._limits - self._apply(self._power, self._price, self._scratch), 0.05)
        self._dual = (0.03 if self._is_elastic else 0.003) / self._slack
        # A unit that is dearer than the price will rest on its minimum, and a cheaper one on its maximum.
        saving = self._price[:, None] - slopes
        self._families(self._dual)[:2] += np.maximum([-saving, saving], 0) * self._free
        if self._is_elastic:
            self._of_balance(self._dual)[:] += np.maximum(np.outer([1, -1], problem.shortfall(self._power)), 0)

    def solve(self, *, show_steps: bool) -> Solution | None:
        problem = self._problem
        with np.errstate(all="ignore"):
            for _ in range(MOST_ITERATIONS):
                gap = self._measure()
                if not 0 < gap < math.inf or (
                    not self._is_elastic and np.abs(self._price).max() > _RUNAWAY * self._dearest
                ):
                    return None
                if gap < _COMPLEMENTARITY and self._is_balanced():
                    up, down = self._families(self._dual)[2:] * self._is_ramp
                    return Solution(self._power, self._price, up - down, np.zeros_like(self._price))
                if not self._factor():
                    return None
                self._advance(gap)
                if show_steps:
                    done = min(max(math.log(gap, _COMPLEMENTARITY), 0), 1)
                    self._monitor.step(self._power * problem.scale.power, self._price * problem.scale.price, done)
                self._monitor.checkpoint()
        return None

    def _families(self, values: Array) -> Array:
        """The part of s or z that belongs to limits and ramps: 4 × periods × units."""
        return values[: 4 * self._power.size].reshape(4, *self._power.shape)

    def _of_balance(self, values: Array) -> Array:
        """The part that belongs to the penalty, as short and surplus × periods. It has no rows without one."""
        return values[4 * self._power.size :].reshape(-1, len(self._power))

    def _apply(self, power: Array, price: Array, values: Array) -> Array:
        """G P, written into `values`."""
        rows = self._families(values)
        rows[1], rows[2, 0] = power, 0
        np.subtract(power[1:], power[:-1], out=rows[2, 1:])
        if self._loose.size:
            rows[2][:, self._loose] = 0
        np.negative(rows[1:3], out=rows[::3])
        if self._is_elastic:
            self._of_balance(values)[:] = price, -price
        return values

    def _stationarity(self, dual: Array) -> Array:
        """2aP + b − λΔ + Gᵀz."""
        rows = self._families(dual)
        ramp, total = rows[2, 1:] - rows[3, 1:], rows[1] - rows[0]
        total[1:] += ramp
        total[:-1] -= ramp
        total += self._gradient
        total *= self._free
        return np.asarray(total)

    def _unbalanced(self, dual: Array) -> Array:
        if not self._is_elastic:
            return np.asarray(self._shortfall)
        short, surplus = self._of_balance(dual)
        return np.asarray(self._shortfall - short + surplus)

    def _measure(self) -> float:
        """Takes the residuals at the current point, and gives μ."""
        problem, power, losses = self._problem, self._power, self._problem.losses
        self._delivered = losses.delivered(power)
        # L(P) = P·(1 − Δ + B0)/2 + B00, which saves multiplying by B again.
        self._shortfall = (
            problem.load + losses.B00 - np.einsum("ti,ti->t", power, self._delivered + (1 - losses.B0)) / 2
        )
        self._gradient = self._curvature * power + problem.b - self._price[:, None] * self._delivered
        self._apply(power, self._price, self._excess)
        self._excess += self._slack
        self._excess -= self._limits
        return float(self._slack @ self._dual) / self._slack.size

    def _is_balanced(self) -> bool:
        worst = max(np.abs(self._unbalanced(self._dual)).max(), np.abs(self._excess).max())
        allowed = _STATIONARITY * max(1, np.abs(self._price).max())
        return bool(worst < _BALANCE and np.abs(self._stationarity(self._dual)).max() < allowed)

    def _factor(self) -> bool:
        np.divide(self._dual, self._slack, out=self._weight)
        weight, B, give = (
            self._families(self._weight),
            self._problem.losses.B,
            self._of_balance(self._weight).sum(axis=0),
        )
        links = weight[2] + weight[3]
        links[0] = links[:, self._loose] = 0
        diagonal = self._floor + weight[0] + weight[1] + links
        diagonal[:-1] += links[1:]
        if self._system.factor(diagonal, links, self._delivered, give, self._price, B):
            return True
        # A negative price or an indefinite B bends the wrong way. The step leaves that out, and still goes downhill.
        convex, price = None if B is None else convex_part(B), np.maximum(self._price, 0)
        return self._system.factor(diagonal * (1 + 1e-9), links, self._delivered, give, price, convex)

    def _step(self, dual: Array) -> _Step:
        """`dual` is what z would become if P and λ stayed. It is overwritten."""
        power, price = self._system.solve(-self._stationarity(dual), self._unbalanced(dual))
        power *= self._free
        slack = self._apply(-power, -price, self._slack_step)
        dual -= np.multiply(self._weight, slack, out=self._scratch)
        dual -= self._dual
        slack -= self._excess
        return _Step(power, price, slack, dual)

    def _shares(self, step: _Step, caution: float) -> tuple[float, float]:
        """How much of the step the slacks can take and stay above 0, and how much the multipliers can."""
        primal = -float(np.divide(step.slack, self._slack, out=self._scratch).min())
        dual = -float(np.divide(step.dual, self._dual, out=self._scratch).min())
        if self._is_elastic:
            # λ then has slacks of its own, and must move with them.
            primal = dual = max(primal, dual)
        return caution / max(primal, caution), caution / max(dual, caution)

    def _advance(self, gap: float) -> None:
        trial = self._step(np.multiply(self._weight, self._excess, out=self._dual_step))
        primal, dual = self._shares(trial, 1.0)
        falls = primal * (trial.slack @ self._dual) + dual * (
            self._slack @ trial.dual + primal * (trial.slack @ trial.dual)
        )
        target = max(gap * (1 + float(falls) / (gap * self._slack.size)) ** 3, _COMPLEMENTARITY / 20)
        corrected = np.multiply(trial.slack, trial.dual, out=trial.dual)
        np.subtract(target, corrected, out=corrected)
        corrected /= self._slack
        corrected += np.multiply(self._weight, self._excess, out=self._scratch)
        step = self._step(corrected)

        primal, dual = self._shares(step, 1 - min(0.005, gap**0.5))
        self._power = self._power + primal * step.power
        self._price = self._price + dual * step.price
        self._slack += np.multiply(step.slack, primal, out=step.slack)
        self._dual += np.multiply(step.dual, dual, out=step.dual)
