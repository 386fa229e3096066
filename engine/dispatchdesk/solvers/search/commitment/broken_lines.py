"""Each unit's cost as a convex broken line that lies below it, and closes in on it wherever it is refined."""

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.search.valves.landscape import Landscape

# The first tangents miss a parabola by at most this share of its unit's cost, if that takes no more than so many.
_FIRST_ERROR, _MOST_FIRST_TANGENTS = 1e-4, 9


class BrokenLines:
    """A parabola is replaced by its tangents, and whatever is concave by its hull. They include the no-load cost."""

    def __init__(self, landscape: Landscape) -> None:
        problem, self._landscape = landscape.problem, landscape
        ever = landscape.online | ~landscape.online.any(axis=0)
        self._low = np.where(ever, problem.low, np.inf).min(axis=0)
        self._high = np.maximum(np.where(ever, problem.high, -np.inf).max(axis=0), self._low + 1e-6)
        self._touches = [self._first_touches(unit) for unit in range(len(self._low))]
        self.curves = [self._line(unit) for unit in range(len(self._low))]

    def _first_touches(self, unit: int) -> Array:
        shape, need = self._landscape.shapes[unit], self._landscape.problem.scale.need
        low, high = max(self._low[unit], -need), min(self._high[unit], need)
        if not shape.convex_a:
            return np.zeros(1)
        cost = abs(float(shape.cost(np.array([high]))[0]) + self._landscape.no_load_cost[unit]) + 1e-9
        gaps = np.ceil((high - low) * np.sqrt(shape.convex_a / (4 * _FIRST_ERROR * cost)))
        return np.unique(np.linspace(low, high, int(np.clip(gaps + 1, 2, _MOST_FIRST_TANGENTS))))

    def _line(self, unit: int) -> Curve:
        shape, touches, low, high = self._landscape.shapes[unit], self._touches[unit], self._low[unit], self._high[unit]
        hull = shape.curve.lower_hull() if shape.curve else None
        corners = np.concatenate([[low, high], (touches[1:] + touches[:-1]) / 2, hull.outputs if hull else []])
        outputs = np.unique(corners.clip(low, high))
        outputs = outputs[np.append(np.diff(outputs) > 1e-9, True)]
        costs = self._landscape.no_load_cost[unit] + shape.b * outputs
        costs += shape.convex_a * (touches * (2 * outputs[:, None] - touches)).max(axis=1)
        costs += min(shape.a, 0) * ((low + high) * outputs - low * high)
        return Curve(outputs, costs + (np.interp(outputs, hull.outputs, hull.costs) if hull else 0))

    def refine(self, power: Array, running: Mask, tolerance: float, owner: Indices) -> float:
        """Add a tangent wherever the line is off by more than `tolerance`. Gives the total error before that.

        `owner` names the unit whose line is used for each.
        """
        total = 0.0
        for unit, shape in enumerate(self._landscape.shapes):
            if not shape.convex_a:
                continue
            outputs, touches = power[:, owner == unit][running[:, owner == unit]], self._touches[unit]
            errors = shape.convex_a * np.abs(outputs[:, None] - touches).min(axis=1) ** 2
            total += float(errors.sum())
            for output in outputs[errors > tolerance]:
                if shape.convex_a * np.abs(touches - output).min() ** 2 > tolerance:
                    touches = np.sort(np.append(touches, output))
            if len(touches) > len(self._touches[unit]):
                self._touches[unit] = touches
                self.curves[unit] = self._line(unit)
        return total
