"""The true cost of each unit, in the scale of `Problem`."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask, corners, fuel_cost, has_valve_points, in_service, quadratic_terms
from dispatchdesk.case.model import Case
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.problem import Problem

ON_EDGE = 1e-9


@dataclass(frozen=True, eq=False)
class Shape:
    """One unit's cost: a convex parabola, plus a rest that is concave between any two neighbouring walls."""

    a: float
    b: float
    curve: Curve | None
    amplitude: float
    frequency: float
    origin: float
    zones: Array
    """A row for each, in order and apart."""
    walls: Array
    """Corners of the cost and edges of zones, in order."""

    @property
    def convex_a(self) -> float:
        return max(self.a, 0.0)

    @property
    def is_curved(self) -> bool:
        """Whether the rest is more than straight lines."""
        return self.a < 0 or self.amplitude > 0

    @property
    def is_convex(self) -> bool:
        is_hull = self.curve is None or bool((np.diff(self.curve.slopes) >= -1e-9).all())
        return is_hull and not self.is_curved and not len(self.zones)

    def rest(self, power: Array) -> Array:
        cost = (min(self.a, 0) * power + self.b) * power
        if self.curve:
            cost += np.interp(power, self.curve.outputs, self.curve.costs)
        if self.amplitude:
            cost += self.amplitude * np.abs(np.sin(self.frequency * (power - self.origin)))
        return cost

    def cost(self, power: Array) -> Array:
        return self.convex_a * power * power + self.rest(power)

    def rest_slope(self, power: Array, inside: Array) -> Array:
        """At `power`, of the piece that holds `inside`, which settles the side at a corner."""
        slope = 2 * min(self.a, 0) * power + self.b + (self.curve.slope_at(inside) if self.curve else 0)
        side = np.sign(np.sin(self.frequency * (inside - self.origin)))
        return np.asarray(
            slope + side * self.amplitude * self.frequency * np.cos(self.frequency * (power - self.origin))
        )

    def forbids(self, power: Array) -> Mask:
        inside = np.zeros(power.shape, dtype=bool)
        for start, end in self.zones:
            inside |= (power > start + ON_EDGE) & (power < end - ON_EDGE)
        return inside


class Landscape:
    def __init__(self, case: Case, problem: Problem) -> None:
        self.problem, self.online = problem, in_service(case)
        self.shapes = [_shape(case, problem, index) for index in range(len(case.units))]
        self.swing: Array = problem.b - problem.b[0]
        """What each period adds to the price in a unit's shape."""
        self.has_zones = any(len(shape.zones) for shape in self.shapes)
        self._money = problem.scale.power * problem.scale.price * case.period_hours
        fixed = quadratic_terms(case)[2]
        for index, unit in enumerate(case.units):
            if len(unit.cost_points or ()) == 1:
                fixed[index] += fuel_cost(replace(unit, valve=None), np.zeros(1))[0]
        self.no_load_cost: Array = fixed / (problem.scale.power * problem.scale.price)
        self.fixed_cost: Array = self.online @ self.no_load_cost
        """For each period."""

    def with_running(self, problem: Problem, running: Mask) -> "Landscape":
        """For the dispatch that is left once the starts and stops are fixed."""
        fixed = copy(self)
        fixed.problem, fixed.online, fixed.fixed_cost = problem, running, running @ self.no_load_cost
        return fixed

    def costs(self, power: Array, periods: range | slice = slice(None)) -> Array:
        """`power` has a row for each of the periods."""
        costs = np.column_stack([shape.cost(power[:, i]) for i, shape in enumerate(self.shapes)])
        costs += self.swing[periods] * power
        if stores := self.problem.stores:
            costs[:, stores.columns] += stores.wear * np.maximum(power[:, stores.columns], 0)
        return np.asarray(costs * self.online[periods])

    def total(self, power: Array, periods: range | slice = slice(None)) -> float:
        return float(self.costs(power, periods).sum() + self.fixed_cost[periods].sum())

    def in_money(self, cost: float) -> float:
        return cost * self._money

    def forbidden(self, power: Array) -> Mask:
        return np.column_stack([shape.forbids(power[:, i]) for i, shape in enumerate(self.shapes)]) & self.online


def _shape(case: Case, problem: Problem, index: int) -> Shape:
    unit, size = case.units[index], problem.scale.power
    zones: list[list[float]] = []
    for start, end in sorted(unit.zones or ()):
        if zones and start < zones[-1][1]:
            zones[-1][1] = max(end, zones[-1][1])
        else:
            zones.append([start, end])
    valve = unit.valve if has_valve_points(unit) else None
    shape = Shape(
        a=float(problem.a[0, index]),
        b=float(problem.b[0, index]),
        curve=problem.curves.get(index),
        amplitude=abs(valve.amplitude) / (size * problem.scale.price) if valve else 0.0,
        frequency=abs(valve.frequency) * size if valve else 0.0,
        origin=unit.p_min / size,
        zones=np.array(zones, dtype=float).reshape(-1, 2) / size,
        walls=corners(unit) / size,
    )
    return replace(shape, walls=np.union1d(shape.walls[~shape.forbids(shape.walls)], shape.zones))
