"""Small units with whole-numbered limits, and every plan that one can have alone, in plain loops."""

import math
from itertools import product

import numpy as np

from dispatchdesk import Emission, Unit
from dispatchdesk.case.model import Commitment
from tests.support.audit import hourly_cost

OUTPUTS = np.arange(13.0)


def small_unit(rng, periods, hours=1.0, *, name="G", ramps=True, may_stop=True, zones=False):
    """Its best outputs are whole MW, since no cost curves upwards between them."""

    def sometimes(value, chance=0.5):
        return value if rng.random() < chance else None

    def whole(low, high):
        return float(rng.integers(low, high + 1))

    low, high = whole(0, 4), whole(7, 12)
    fields = {"a": float(rng.choice([0, -0.3])), "b": rng.uniform(5, 15), "c": rng.uniform(0, 30)}
    if rng.random() < 0.4:
        fields = {"cost_points": np.column_stack([[0, 3, 6, 12], np.cumsum(rng.uniform(5, 50, 4))])}
    if ramps:
        fields |= {key: sometimes(whole(1, 3) / hours, 0.8) for key in ("ramp_up", "ramp_down")}
    initial = sometimes(whole(low, high) * (rng.random() < 0.6), 0.7)
    past = whole(1, 3) * (rng.choice([-1, 1]) if initial is None else 1 if initial else -1)
    commitment = Commitment(
        min_up=sometimes(rng.uniform(0, periods) * hours),
        min_down=sometimes(whole(0, 4) * hours),
        start_cost=sometimes([(1, 5), (2 * hours + 1, 12), (whole(4, 9) * hours + 1, 40)]) or rng.uniform(0, 20),
        stop_cost=sometimes(rng.uniform(0, 10)),
        initial_hours=sometimes(past),
        start_max=sometimes(whole(low + 1, high)),
        stop_max=sometimes(whole(low + 1, high)),
        must_run=sometimes(draw := rng.random(periods) < 0.2, 0.3),
        must_stop=sometimes((rng.random(periods) < 0.2) & ~draw, 0.3),
    )
    return Unit(
        name,
        low,
        high,
        p_initial=initial,
        online=sometimes(rng.random(periods) < 0.8, 0.3),
        p_min_by_period=sometimes(rng.integers(low, 7, periods) * 1.0, 0.25),
        p_max_by_period=sometimes(rng.integers(6, high + 1, periods) * 1.0, 0.25),
        reserve_max=sometimes(whole(0, 5)),
        emission=sometimes(Emission(0, 1.5, 2)),
        zones=sometimes([(start := whole(2, 6), start + whole(2, 4))]) if zones else None,
        commitment=commitment if may_stop else None,
        **fields,
    )


def best_plan(case, unit, price, reserve_price):
    """The least of the cost less the earnings, over all plans that keep the unit's own rules. Infinite if none does."""
    periods, hours = len(case.load), case.period_hours
    online = unit.online or (True,) * periods
    cost = np.array([hourly_cost(case, unit, output) for output in OUTPUTS])
    hourly = cost - price[:, None] * OUTPUTS
    patterns = product(*([False, True] if on else [False] for on in online)) if unit.commitment else [online]
    return min(
        switching + hours * _best_outputs(case, unit, running, online, hourly, reserve_price)
        if (switching := _switching_cost(unit, running, online, hours)) < math.inf
        else math.inf
        for running in patterns
    )


def _history(unit, running):
    if unit.commitment is None:
        return True, math.inf
    if unit.commitment.initial_hours is not None:
        return unit.commitment.initial_hours > 0, abs(unit.commitment.initial_hours)
    return running[0] if unit.p_initial is None else unit.p_initial > 0, math.inf


def _switching_cost(unit, running, online, hours):
    rules, total = unit.commitment, 0.0
    if rules is None:
        return total
    steps = rules.start_cost if isinstance(rules.start_cost, tuple) else [(0, rules.start_cost or 0)]
    was_on, age = _history(unit, running)
    for t, is_on in enumerate(running):
        against = rules.must_stop if is_on else online[t] and rules.must_run
        if against and (against is True or against[t]):
            return math.inf
        if is_on != was_on:
            if online[t]:
                if age < ((rules.min_down if is_on else rules.min_up) or 0) - 1e-9:
                    return math.inf
                start_cost = max((money for lag, money in steps if lag <= age + 1e-9), default=steps[0][1])
                total += start_cost if is_on else rules.stop_cost or 0
            was_on, age = is_on, 0
        age += hours
    return total


def _best_outputs(case, unit, running, online, hourly, reserve_price):
    """Per hour. `best` is by the output in the period before, which is NaN where that is not known."""
    rules, periods = unit.commitment or Commitment(), len(running)
    up, down = (math.inf if rate is None else rate * case.period_hours for rate in (unit.ramp_up, unit.ramp_down))
    lows, highs = unit.p_min_by_period or [unit.p_min] * periods, unit.p_max_by_period or [unit.p_max] * periods
    stop_limits = [max(down, low) if rules.stop_max is None else rules.stop_max for low in lows]
    was_on = _history(unit, running)[0]
    before, best = np.array([[math.nan if unit.p_initial is None else unit.p_initial]]), np.zeros((1, 1))
    if was_on and online[0] and not running[0] and before[0, 0] > stop_limits[0]:
        return math.inf
    for t, is_on in enumerate(running):
        if is_on:
            start_limit = max(up, lows[t]) if rules.start_max is None else rules.start_max
            top = np.fmin(highs[t], before + up if was_on else start_limit)
            if t + 1 < periods and online[t + 1] and not running[t + 1]:
                top = np.minimum(top, stop_limits[t])
            allowed = (np.fmax(lows[t], before - down if was_on else 0) <= OUTPUTS) & (top >= OUTPUTS)
            for start, end in unit.zones or ():
                allowed = allowed & ((start >= OUTPUTS) | (end <= OUTPUTS))
            cap = math.inf if unit.reserve_max is None else unit.reserve_max
            held = np.minimum((top if case.reserve_within_ramps else highs[t]) - OUTPUTS, cap)
            best = np.where(allowed, best + hourly[t] - reserve_price[t] * held, math.inf).min(axis=0)[:, None]
            before = OUTPUTS[:, None]
        was_on = is_on
        best = best if is_on else best.min(keepdims=True)
    return float(best.min())
