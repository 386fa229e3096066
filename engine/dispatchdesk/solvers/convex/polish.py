"""The last digits: interior-point methods stop a hair inside the limits and off the balance."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, shifted
from dispatchdesk.solvers.model.problem import Problem

# Where a limit only just holds, as at a tie in price, the gap to it closes with the square root of the tolerance.
_NEARLY = 2e-4
# Every second period at a time, so that the neighbours which limit a move stand still.
_ALTERNATE = (slice(0, None, 2), slice(1, None, 2))


def polished(problem: Problem, power: Array) -> Array:
    """Outputs that all but touch a limit, or 0, are put on it, and the other units take up the difference."""
    rounding = min(2e-8, 5e-6 / problem.scale.power)
    power = _snapped(np.where(np.abs(power) < rounding, 0.0, power), problem.low, problem.high, rounding)
    for periods in _ALTERNATE:
        _rebalance(problem, power, periods)
    return power


def sharpened(problem: Problem, power: Array) -> Array:
    """Outputs that are nearly on a limit are put on it, in each period where that breaks no rule and costs nothing."""
    on_limits = _snapped(power, problem.low, problem.high, _NEARLY)
    if np.array_equal(on_limits, power):
        return power
    if problem.stores:
        return sharpened(problem.with_stores_held(power), power)
    if problem.budgets:
        sharp = sharpened(replace(problem, budgets=()), power)
        return sharp if problem.missed(sharp).sum() <= problem.missed(power).sum() + 1e-11 else power
    power = power.copy()
    # In a cyclic day of odd length, the last period and the first are neighbours.
    for periods in (slice(0, -1, 2), slice(1, -1, 2), slice(-1, None)):
        if (on_limits[periods] == power[periods]).all():
            continue
        trial, (low, high) = power.copy(), ramp_window(problem, power)
        trial[periods] = np.where((low <= on_limits) & (on_limits <= high), on_limits, power)[periods]
        _rebalance(problem, trial, periods)
        cost = problem.costs(power)
        is_no_worse = problem.costs(trial) <= cost + 1e-11 * (1 + np.abs(cost))
        keeps_the_rules = problem.missed(trial) <= problem.missed(power) + 1e-11
        # An output also limits the reserve of the next period.
        is_no_worse &= keeps_the_rules & shifted(keeps_the_rules, -1)
        power[is_no_worse] = trial[is_no_worse]
    return power


def _snapped(power: Array, low: Array, high: Array, within: float) -> Array:
    return np.where(power < low + within, low, np.where(power > high - within, high, power))


def _rebalance(problem: Problem, power: Array, periods: slice) -> None:
    shortfall = problem.shortfall(power)[periods, None]
    if not shortfall.size or np.abs(shortfall).max() < 1e-12:
        return
    low, high = ramp_window(problem, power)
    up, down = np.maximum(high - power, 0)[periods], np.maximum(power - low, 0)[periods]
    delivered = problem.losses.delivered(power[periods])
    # A unit that rests on a limit, or on 0, may be very dear, so it moves only if the others cannot make up the gap.
    is_between = ((power > problem.low) & (power < problem.high) & (power != 0))[periods]
    room = np.where(shortfall > 0, up, down)
    for better in (room * is_between, np.minimum(up, down) * is_between):
        room = np.where(np.vecdot(better, delivered)[:, None] > np.abs(shortfall), better, room)
    total = np.maximum((room * delivered).sum(axis=1, keepdims=True), 1e-30)
    power[periods] += room * np.clip(shortfall / total, -1, 1) * (np.abs(shortfall) >= 1e-12)
    # An output that was taken back to 0 keeps the rounding of that subtraction.
    power[np.abs(power) < 1e-16] = 0


def ramp_window(problem: Problem, power: Array) -> tuple[Array, Array]:
    """The range open to each output while the periods before and after it stay as they are."""
    before = shifted(power, 1)
    low = np.maximum(before - problem.fall, shifted(power - problem.rise, -1))
    high = np.minimum(before + problem.rise, shifted(power + problem.fall, -1))
    return np.maximum(low, problem.low), np.minimum(high, problem.high)
