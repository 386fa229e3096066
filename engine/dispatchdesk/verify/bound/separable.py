"""The part of the Lagrangian that each unit minimises alone, in each period."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.model import Case

Columns = Indices | slice


@dataclass(frozen=True, eq=False)
class CostLines:
    """The straight pieces between cost points, as pieces × units. A unit without points has one piece, at nothing."""

    count: Indices
    left: Array
    right: Array
    slope: Array
    at_zero: Array
    weight: Array | None = None
    """Periods × units: how many times the cost counts, where a budget prices it too."""

    @classmethod
    def of(cls, case: Case, *, with_costs: bool) -> "CostLines":
        points = [(with_costs and unit.cost_points) or ((0.0, 0.0),) for unit in case.units]
        most = max(2, *map(len, points))
        outputs, costs = np.array([own + own[-1:] * (most - len(own)) for own in points], dtype=float).T
        width = np.diff(outputs, axis=0)
        slope = np.divide(np.diff(costs, axis=0), width, out=np.zeros_like(width), where=width > 0)
        count = np.array([max(len(own) - 1, 1) for own in points])
        # The outer pieces go on, as the points may miss a limit by a rounding error.
        number = np.arange(1, most)[:, None]
        left, right = np.where(number > 1, outputs[:-1], -np.inf), np.where(number < count, outputs[1:], np.inf)
        return cls(count, left, right, slope, costs[:-1] - slope * outputs[:-1])

    def of_units(self, units: Columns) -> "CostLines":
        tables = (self.left, self.right, self.slope, self.at_zero)
        weight = None if self.weight is None else self.weight[:, units]
        left, right, slope, at_zero = (table[:, units] for table in tables)
        return CostLines(self.count[units], left, right, slope, at_zero, weight)

    def pieces(self) -> Iterator[tuple[int, Columns]]:
        """The number of each piece, with the units that have it."""
        for number in range(self.count.max(initial=0)):
            has_it = self.count > number
            yield number, slice(None) if has_it.all() else np.flatnonzero(has_it)


@dataclass(frozen=True, eq=False)
class PaidReserve:
    """A unit earns `price` for each MW that it holds: up to `cap`, and up to `ceiling` with its output."""

    price: Array
    cap: Array
    ceiling: Array


class Separable:
    """For each unit and period: slope·d + s·d² + the cost points' line − what its reserve earns, at `centre` + d."""

    def __init__(
        self, lines: CostLines, centre: Array, low: Array, high: Array, reserve: PaidReserve, running: Mask
    ) -> None:
        self._running = running
        self._lines, self._centre, self._low, self._high, self._reserve = lines, centre, low, high, reserve
        self._is_reserve_paid, self._has_points = reserve.price.any(), lines.slope.any() or lines.at_zero.any()

    def least(self, slope: Array, curvature: Array) -> Array:
        """Periods × units."""
        lines, curvature = self._lines, np.broadcast_to(curvature, slope.shape)
        if not self._has_points:
            return self._least_between(slice(None), self._low, self._high, slope, curvature)
        least = np.full_like(slope, np.inf)
        for number, units in lines.pieces():
            start = np.maximum(self._low[:, units], lines.left[number, units])
            end = np.minimum(self._high[:, units], lines.right[number, units])
            weight = 1.0 if lines.weight is None else lines.weight[:, units]
            line = weight * lines.slope[number, units]
            value = self._least_between(units, start, end, slope[:, units] + line, curvature[:, units])
            value += weight * lines.at_zero[number, units] + line * self._centre[:, units]
            least[:, units] = np.minimum(least[:, units], np.where(start <= end, value, np.inf))
        return np.where(self._running, least, 0.0)

    def _least_between(self, units: Columns, low: Array, high: Array, slope: Array, curvature: Array) -> Array:
        centre, reserve = self._centre[:, units], self._reserve
        start, end = low - centre, high - centre
        if not self._is_reserve_paid:
            return _least_parabola(slope, curvature, start, end)
        # The reserve held is the cap below the knee, and the headroom above it.
        price, cap, headroom = reserve.price[:, units], reserve.cap[:, units], reserve.ceiling[:, units] - centre
        knee = headroom - cap
        split = np.minimum(np.maximum(knee, start), end)
        below = _least_parabola(slope, curvature, start, split) - price * cap
        above = _least_parabola(slope + price, curvature, split, end) - price * headroom
        return np.where(knee <= start, above, np.where(knee >= end, below, np.minimum(below, above)))


def _least_parabola(slope: Array, curvature: Array, start: Array, end: Array) -> Array:
    if not curvature.any():
        return np.minimum(slope * start, slope * end)
    cheaper_end = np.where(slope + curvature * (start + end) > 0, start, end)
    with np.errstate(over="ignore"):
        vertex = np.divide(-slope, 2 * curvature, out=cheaper_end, where=curvature > 0)
    step = np.minimum(np.maximum(vertex, start), end)
    return np.asarray((slope + curvature * step) * step)
