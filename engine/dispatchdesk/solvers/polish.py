"""The last digits: interior-point methods stop a hair inside the limits and off the balance."""

import numpy as np

from dispatchdesk.case.curves import Array, shifted
from dispatchdesk.solvers.problem import Problem


def polished(problem: Problem, power: Array) -> Array:
    """Outputs that all but touch a limit are put on it, and the other units take up the difference."""
    snap = min(2e-8, 5e-6 / problem.scale.power)
    power = np.where(
        power < problem.low + snap, problem.low, np.where(power > problem.high - snap, problem.high, power)
    )
    # Every second period at a time, so that the neighbours which limit a move stand still.
    for periods in (slice(0, None, 2), slice(1, None, 2)):
        shortfall = problem.shortfall(power)[periods, None]
        if not shortfall.size or np.abs(shortfall).max() < 1e-12:
            continue
        low, high = ramp_window(problem, power)
        up, down = np.maximum(high - power, 0)[periods], np.maximum(power - low, 0)[periods]
        delivered = problem.losses.delivered(power[periods])
        inside = np.minimum(up, down)
        enough = (inside * delivered).sum(axis=1, keepdims=True) > np.abs(shortfall)
        room = np.where(enough, inside, np.where(shortfall > 0, up, down))
        total = np.maximum((room * delivered).sum(axis=1, keepdims=True), 1e-30)
        power[periods] += room * np.clip(shortfall / total, -1, 1)
    return power


def ramp_window(problem: Problem, power: Array) -> tuple[Array, Array]:
    """The range open to each output while the periods before and after it stay as they are."""
    before = shifted(power, 1)
    low = np.maximum(before - problem.fall, shifted(power - problem.rise, -1))
    high = np.minimum(before + problem.rise, shifted(power + problem.fall, -1))
    return np.maximum(low, problem.low), np.minimum(high, problem.high)
