"""The part of the Lagrangian that each unit minimises alone."""

from itertools import pairwise

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.verify.rules import Rules


class Separable:
    """For each unit and period: slope·d + s·d² + the cost points' line − the reserve price × the reserve held."""

    def __init__(
        self, rules: Rules, dispatch: Array, low: Array, high: Array, reserve_price: Array, with_costs: bool
    ) -> None:
        self._rules, self._dispatch, self._reserve_price = rules, dispatch, reserve_price
        self._low, self._high = low, high
        units = enumerate(rules.case.units)
        self._points = {index: np.array(unit.cost_points) for index, unit in units if unit.cost_points and with_costs}

    def least(self, slope: Array, curvature: Array) -> Array:
        """Periods × units."""
        curvature = np.broadcast_to(curvature, slope.shape)
        least = self._least_between(slice(None), self._low, self._high, slope, curvature)
        for index, points in self._points.items():
            unit = slice(index, index + 1)
            low, high, power = self._low[:, unit], self._high[:, unit], self._dispatch[:, unit]
            best = np.full_like(low, np.inf)
            pieces = list(pairwise(points)) or [(points[0], points[0] + (1, 0))]
            for number, ((left, left_cost), (right, right_cost)) in enumerate(pieces, 1):
                line = (right_cost - left_cost) / (right - left)
                start = np.maximum(low, left) if number > 1 else low
                end = np.minimum(high, right) if number < len(pieces) else high
                value = self._least_between(unit, start, end, slope[:, unit] + line, curvature[:, unit])
                best = np.minimum(best, np.where(start <= end, value + left_cost + line * (power - left), np.inf))
            least[:, unit] = np.where(self._rules.online[:, unit], best, 0.0)
        return least

    def _least_between(self, units: slice, low: Array, high: Array, slope: Array, curvature: Array) -> Array:
        rules, power = self._rules, self._dispatch[:, units]
        if not self._reserve_price.any():
            return _least_parabola(slope, curvature, low - power, high - power)
        # The reserve held is the cap below the knee, and the headroom above it. No unit need hold more than is asked.
        ceiling, price = rules.high[:, units], self._reserve_price
        cap = np.minimum(np.minimum(rules.reserve_cap[units], ceiling - rules.low[:, units]), rules.reserve[:, None])
        knee = ceiling - cap
        split = np.clip(knee, low, high) - power
        below = _least_parabola(slope, curvature, low - power, split) - price * cap
        above = _least_parabola(slope + price, curvature, split, high - power) - price * (ceiling - power)
        return np.where(knee <= low, above, np.where(knee >= high, below, np.minimum(below, above)))


def _least_parabola(slope: Array, curvature: Array, start: Array, end: Array) -> Array:
    cheaper_end = np.where(slope + curvature * (start + end) > 0, start, end)
    with np.errstate(over="ignore"):
        vertex = np.divide(-slope, 2 * curvature, out=cheaper_end, where=curvature > 0)
    step = np.clip(vertex, start, end)
    return np.asarray((slope + curvature * step) * step)
