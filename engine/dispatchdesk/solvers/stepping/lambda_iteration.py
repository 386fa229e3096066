"""The textbook λ iteration with penalty factors.

For a trial λ the outputs solve the coordination equations 2a·P + b = λ·Δ(P) within their limits. Then λ moves by the
mismatch over Σ ∂P/∂λ. Trials that gave too little and too much bracket the answer, which keeps the steps safe.
"""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.case.model import Case
from dispatchdesk.solvers.contract import Monitor, Proposal, SolverFailure
from dispatchdesk.solvers.stepping.hourly import BALANCED, Hour, Origin, Recorder, Rule, step_through

MOST_ITERATIONS = 200
_MOST_SWEEPS = 200
_OUT_OF_REACH = 1e8
_ABOVE_A_JUMP = 2.0**-6


def lambda_iteration(case: Case, monitor: Monitor) -> Iterator[Proposal]:
    return step_through(case, monitor, solve_hour, "λ iteration, hour by hour")


Bracket = dict[bool, tuple[float, Array]]
"""The nearest λ that is known to give too little (True) and too much (False), each with its outputs."""


def solve_hour(hour: Hour, record: Recorder, start: float | None = None) -> tuple[Array, float]:
    """`start` is a first λ of the caller's own, which may be as poor as it likes."""
    power, stride = (hour.low + hour.high) / 2, 0.25
    price, origin = _first_trial(hour) if start is None else (start, Origin(Rule.GIVEN))
    bracket = {} if start is None else _widest_bracket(hour)
    for _ in range(MOST_ITERATIONS):
        power, response = _coordinate(hour, price, power)
        record(power, price, origin)
        shortfall = hour.shortfall(power)
        if abs(shortfall) < BALANCED:
            return power, hour.price_at(power)
        if origin.rule is not Rule.GIVEN:
            at_the_end = (power >= hour.high if shortfall > 0 else power <= hour.low).all()
            if (at_the_end and len(bracket) < 2) or abs(price) > _OUT_OF_REACH:
                return power, hour.price_at(power)
            bracket[shortfall > 0] = price, power
        elif not bracket:
            price, origin = _first_trial(hour)
            continue
        elif bracket[True][0] < price < bracket[False][0]:
            bracket[shortfall > 0] = price, power

        newton, origin = price + shortfall / response if response > 0 else np.inf, Origin(Rule.NEWTON)
        if len(bracket) < 2:
            stride *= 2
            is_near = abs(newton - price) < 4 * stride
            price, origin = (newton, origin) if is_near else (price + np.sign(shortfall) * stride, Origin(Rule.STRIDE))
            continue
        (cheap, less), (dear, more) = bracket[True], bracket[False]
        if dear - cheap < 1e-11 * max(1, abs(dear)):
            power = _balance_between(hour, less, more)
            record(power, price, Origin(Rule.SHARED))
            return power, hour.price_at(power)
        halved = (cheap + dear) / 2, Origin(Rule.HALVED, (cheap, dear))
        price, origin = (newton, origin) if cheap < newton < dear else halved
    raise SolverFailure(f"λ did not settle in {MOST_ITERATIONS} iterations.")


def _first_trial(hour: Hour) -> tuple[float, Origin]:
    """The λ that would meet the load without limits or losses."""
    middle, movable = (hour.low + hour.high) / 2, hour.high > hour.low
    a, b = hour.a[movable], hour.b[movable]
    if not movable.any() or a.min() < 1e-6:
        return float(np.mean(2 * hour.a * middle + hour.b)), Origin(Rule.MEAN)
    price = (hour.load - middle[~movable].sum() + (b / (2 * a)).sum()) / (1 / (2 * a)).sum()
    return float(price), Origin(Rule.ESTIMATE)


def _widest_bracket(hour: Hour) -> Bracket:
    """From a λ that keeps all units on their minimums to one that takes all to their maximums.

    It is empty where those two do not enclose the load.
    """
    bracket: Bracket = {}
    for is_short, limits in ((True, hour.low), (False, hour.high)):
        delivered = hour.losses.delivered(limits)
        if delivered.min() <= 0:
            return {}
        costs = (2 * hour.a * limits + hour.b) / delivered
        # A linear cost leaves its unit on the minimum at a λ that only equals it.
        price = float(costs.min() if is_short else np.where(hour.a > 0, costs, costs + _ABOVE_A_JUMP).max())
        power = _coordinate(hour, price, limits)[0]
        if (hour.shortfall(power) > 0) != is_short:
            return {}
        bracket[is_short] = price, power
    return bracket


def _coordinate(hour: Hour, price: float, power: Array) -> tuple[Array, float]:
    """The outputs for this λ, and how fast the power that they deliver grows with λ."""
    pull = price * (1 - hour.losses.B0) - hour.b
    if hour.losses.B is None:
        wanted = np.divide(pull, 2 * hour.a, out=np.where(pull > 0, np.inf, -np.inf), where=hour.a > 1e-100)
        power = np.clip(wanted, hour.low, hour.high)
        inside = (power > hour.low) & (power < hour.high)
        return power, float(((1 - hour.losses.B0[inside]) ** 2 / (2 * hour.a[inside])).sum())

    matrix, power, response = 2 * (np.diag(hour.a) + price * hour.losses.B), power.copy(), 0.0
    for _ in range(_MOST_SWEEPS):
        before = power.copy()
        _sweep(hour, matrix, pull, power)
        free = np.flatnonzero((power > hour.low) & (power < hour.high))
        response = _solve_free_units(hour, matrix, pull, power, free) if free.size else 0.0
        if np.abs(power - before).max() < BALANCED / 10:
            break
    return power, response


def _sweep(hour: Hour, matrix: Array, pull: Array, power: Array) -> None:
    """Each unit in turn solves its own equation. One at a limit takes part too, so that it can leave it."""
    for unit, (row, low, high) in enumerate(zip(matrix, hour.low, hour.high, strict=True)):
        own = row[unit]
        rest = pull[unit] - row @ power + own * power[unit]
        if own > 1e-100:
            power[unit] = min(max(rest / own, low), high)
        else:
            power[unit] = high if rest > own * (low + high) / 2 else low


def _solve_free_units(hour: Hour, matrix: Array, pull: Array, power: Array, free: Indices) -> float:
    """Sweeps alone crawl when losses couple the units strongly, so move the free ones together, up to a limit."""
    coupling = matrix[np.ix_(free, free)]
    coupling = coupling + 1e-12 * coupling.max() * np.eye(len(free))
    try:
        np.linalg.cholesky(coupling)
    except np.linalg.LinAlgError:
        return 0.0
    delivered = hour.losses.delivered(power)[free]
    step, growth = np.linalg.solve(coupling, np.column_stack([(pull - matrix @ power)[free], delivered])).T
    room = np.where(step > 0, hour.high[free] - power[free], power[free] - hour.low[free])
    power[free] += step / max(1.0, float((np.abs(step) / room).max()))
    np.clip(power, hour.low, hour.high, out=power)
    return float(delivered @ growth)


def _balance_between(hour: Hour, less: Array, more: Array) -> Array:
    """A unit with a linear cost jumps from one limit to the other at a single λ, and takes whatever is left."""
    for _ in range(60):
        middle = (less + more) / 2
        less, more = (middle, more) if hour.shortfall(middle) > 0 else (less, middle)
    return more
