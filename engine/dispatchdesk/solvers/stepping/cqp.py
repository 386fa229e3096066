"""The paper's compact QP, as its listing has it. Equation numbers are the paper's."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.solvers.contract import Monitor, Proposal, SolverFailure
from dispatchdesk.solvers.stepping.hourly import BALANCED, Hour, Origin, Recorder, Rule, step_through

MOST_ITERATIONS = 300
_EXTRA_LOAD = 1e-5


def cqp(case: Case, monitor: Monitor) -> Iterator[Proposal]:
    return step_through(case, monitor, _solve_hour, "compact QP, hour by hour")


def _solve_hour(hour: Hour, record: Recorder) -> tuple[Array, float]:
    power = _settle(hour, hour.low, record)
    if hour.losses.B is None and not hour.losses.B0.any():
        return power, hour.price_at(power)
    # The QP counts losses twice, so its multiplier is not the cost of one more MWh. Measure that instead.
    more = replace(hour, load=hour.load + _EXTRA_LOAD)
    raised = _settle(more, power, lambda *_: None)
    if abs(more.shortfall(raised)) > 10 * BALANCED:
        return power, hour.price_at(power)
    extra_cost = float((hour.a * (raised + power) + hour.b) @ (raised - power))
    return power, extra_cost / (hour.shortfall(power) - hour.shortfall(raised))


def _settle(hour: Hour, power: Array, record: Recorder) -> Array:
    losses = hour.losses
    for _ in range(MOST_ITERATIONS):
        delivered = losses.delivered(power)
        weights = 1 + losses.B0 + (0 if losses.B is None else losses.B @ power)  # (32), with B00 counted once
        if delivered.min() <= 0 or weights.min() <= 0:
            raise SolverFailure("a penalty factor is not positive, so CQP cannot go on. The losses are too large.")
        target = hour.load + 2 * float(losses(power)) - losses.B00  # (30)
        following, price = _separable_qp(hour.a / delivered, hour.b / delivered, weights, target, hour)  # (28), (29)
        record(following, price, Origin(Rule.QP))
        if losses.B is None or np.abs(following - power).max() < BALANCED:
            return following
        power = following
    raise SolverFailure(f"CQP did not settle in {MOST_ITERATIONS} iterations. The optimal method does not need to.")


def _separable_qp(a: Array, b: Array, weights: Array, target: float, hour: Hour) -> tuple[Array, float]:
    """Minimise Σ a·x² + b·x subject to weights·x = target and the limits, exactly.

    Each x rises along a line as the multiplier goes from its lower to its upper breakpoint, so the solution lies on a
    line between two neighbouring breakpoints. A unit with a = 0 jumps, so each breakpoint is visited from both sides.
    """
    start, end = (2 * a * hour.low + b) / weights, (2 * a * hour.high + b) / weights
    prices = np.repeat(np.unique([start, end]), 2)
    jumps = end <= start
    width = np.where(jumps, 1.0, end - start)

    def outputs(position: int) -> Array:
        price = prices[position]
        share = np.where(jumps, price >= start if position % 2 else price > start, (price - start) / width)
        return np.asarray(hour.low + (hour.high - hour.low) * share.clip(0, 1))

    below, above = 0, len(prices) - 1
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if weights @ outputs(middle) < target else (below, middle)
    less, more = outputs(below), outputs(above)
    span = float(weights @ (more - less))
    share = min(max((target - float(weights @ less)) / span, 0.0), 1.0) if span > 0 else 0.0
    return less + share * (more - less), float(prices[below] + share * (prices[above] - prices[below]))
