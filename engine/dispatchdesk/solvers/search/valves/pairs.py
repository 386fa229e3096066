"""The local search: two units at a time are re-planned over many periods by dynamic programming.

With the others fixed, one unit's output decides its partner's through the exact balance. So each period has a single
choice, and the cheapest path through those choices that keeps to both units' ramps is found in one pass. The choices
are where optima lie: either unit on a wall or a limit, or one full ramp away from one.

Noise on the costs lets a path be taken that is a little dearer. It is lowered to nothing in each cycle, as in simulated
annealing. The noise is seeded, so the same case always takes the same course. After each cycle, the best hours of
all cycles so far are spliced together.

The stores stay as they are, for the polish to move. A path pays for what it uses of the budgets, and must keep them.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.model.problem import NEGLIGIBLE
from dispatchdesk.solvers.search.valves.landscape import Landscape
from dispatchdesk.solvers.search.valves.pair_reserve import reserve_allows

_WINDOW = 24
_MOST_LANDMARKS = 24
_SLACK = 1e-9
# The noise at the start and the end of a cycle, in valve-point amplitudes. Many short, hot cycles did best.
_HOT, _COLD = 0.6, 0.04
_MOST_SWEEPS = 12
_MOST_KEPT = 40
_LARGEST_SPLICED = 5_000


class PairSearch:
    def __init__(self, landscape: Landscape, power: Array, budget_prices: Array | None = None) -> None:
        self._landscape = landscape
        self._problem = landscape.problem.priced(None, budget_prices).with_stores_held(power)
        self._random, self._power = np.random.default_rng(0), power.copy()
        problem = self._problem
        self._movable = np.flatnonzero((problem.high > problem.low).any(axis=0))
        self._landmarks = [self._landmarks_of(unit) for unit in range(power.shape[1])]
        # Dearer than any valid path, so that a start inside a zone is led out of it.
        self._trespass = 10 * float(np.abs(landscape.costs(problem.high)).sum(axis=1).max()) + 1
        self._costs = self._priced(power)
        self.best, self.best_cost = self._power.copy(), float(self._costs.sum())

    def _landmarks_of(self, unit: int) -> Array:
        problem = self._problem
        low, high = problem.low[:, unit], problem.high[:, unit]
        walls = np.union1d(self._landscape.shapes[unit].walls, [np.median(low), np.median(high)])
        rise, fall = problem.rise[:, unit].min(), problem.fall[:, unit].min()
        marks = np.unique(walls[:, None] + [0, rise, -rise, fall, -fall])
        return np.asarray(marks[(marks > low.min()) & (marks < high.max())])

    def moves(self) -> Iterator[None]:
        """Yields after every move, for ever; `best` is kept up to date. The first cycle is a plain descent."""
        if len(self._movable) < 2:
            return
        periods = len(self._power)
        windows = -(-periods // _WINDOW)
        sweep = windows * len(self._movable) * (len(self._movable) - 1) // 2
        bumps = [shape.amplitude for shape in self._landscape.shapes if shape.amplitude]
        bump = float(np.mean(bumps)) if bumps else 0.01 * float(np.abs(self._landscape.costs(self._power)).mean())
        outcomes: list[Array] = []
        for cycle in count():
            heat = _HOT * (1, 0.5, 0.25)[(cycle - 1) % 3]
            annealing = bump * np.geomspace(heat, _COLD, min(10 * cycle, _MOST_SWEEPS))
            for noise in (*annealing, 0, 0, 0):
                for move in range(sweep):
                    first, second = self._random.choice(self._movable, 2, replace=False).tolist()
                    self._replan(first, second, self._window(move % windows), noise)
                    if move % windows == windows - 1 and (cost := float(self._costs.sum())) < self.best_cost - _SLACK:
                        self.best, self.best_cost = self._power.copy(), cost
                    yield
            outcomes = [self.best, self._power, *outcomes[1:_MOST_KEPT]]
            self._power = self._spliced(outcomes)
            self._costs = self._priced(self._power)

    def _priced(self, power: Array) -> Array:
        return np.asarray(self._landscape.costs(power) + self._trespass * self._landscape.forbidden(power))

    def _spliced(self, schedules: list[Array]) -> Array:
        """A cycle often improves some hours and spoils others. This takes each period from whichever schedule has it
        cheapest, as far as the ramps between them allow."""
        problem, stack = self._problem, np.stack(schedules, axis=1)
        if problem.low.size > _LARGEST_SPLICED:
            return schedules[0].copy()
        nodes = np.column_stack([self._priced(schedule).sum(axis=1) for schedule in schedules])
        if problem.is_cyclic:
            nodes[[0, -1], 1:] = np.inf
        change = stack[1:, :, None] - stack[:-1, None, :]
        steps = (change <= problem.rise[1:, None, None] + _SLACK) & (-change <= problem.fall[1:, None, None] + _SLACK)
        spliced = stack[np.arange(len(stack)), _cheapest_path(nodes, np.asarray(steps.all(axis=3))) or 0]
        # Reserve that must lie within the ramps can be lost at a seam, and a budget passed.
        is_lost = (problem.reserve_within_ramps or problem.budgets) and problem.missed(spliced).max() > NEGLIGIBLE
        return np.asarray(schedules[0].copy() if is_lost else spliced)

    def _window(self, number: int) -> Indices:
        """A cyclic horizon keeps one period out, to anchor both ends of the path."""
        periods = len(self._power)
        if self._problem.is_cyclic:
            return np.asarray((self._random.integers(periods) + np.arange(min(periods - 1, _WINDOW))) % periods)
        start = min(max(number * _WINDOW + int(self._random.integers(-12, 12)), 0), max(periods - _WINDOW, 0))
        return np.arange(start, min(start + _WINDOW, periods))

    def _choices(self, unit: int, window: Indices) -> Array:
        """Periods × choices. The first is the output as it stands."""
        problem, power, following = self._problem, self._power[:, unit], (window + 1) % len(self._power)
        low, high, marks = problem.low[window, unit], problem.high[window, unit], self._landmarks[unit]
        if len(marks) > _MOST_LANDMARKS:
            marks = self._random.choice(marks, _MOST_LANDMARKS, replace=False)
        choices = np.empty((len(window), 8 + len(marks)))
        choices[:, :8] = np.transpose(
            [
                power[window],
                low,
                high,
                power[window - 1] + problem.rise[window, unit],
                power[window - 1] - problem.fall[window, unit],
                power[following] - problem.rise[following, unit],
                power[following] + problem.fall[following, unit],
                power[window] + (high - low) * self._random.normal(0, 0.05),
            ]
        )
        choices[:, 8:] = marks
        return np.asarray(np.minimum(np.maximum(choices, low[:, None]), high[:, None]))

    def _answer(self, unit: int, partner: int, window: Indices, outputs: Array) -> Array:
        """The partner's output that keeps the balance; NaN where none does."""
        now, losses = self._power[window], self._problem.losses
        delivered, change = losses.delivered(now), outputs - now[:, unit, None]
        gain, slope = delivered[:, unit, None] * change, delivered[:, partner, None]
        if losses.B is None:
            return np.asarray(now[:, partner, None] - gain / slope)
        gain -= losses.B[unit, unit] * change**2
        slope = slope - 2 * losses.B[unit, partner] * change
        return np.asarray(
            now[:, partner, None] - 2 * gain / (slope + np.sqrt(slope**2 + 4 * losses.B[partner, partner] * gain))
        )

    def _replan(self, first: int, second: int, window: Indices, noise: float) -> None:
        own, other = self._choices(first, window), self._choices(second, window)[:, 1:]
        with np.errstate(invalid="ignore", divide="ignore"):
            outputs = {
                first: np.hstack([own, self._answer(second, first, window, other)]),
                second: np.hstack([self._answer(first, second, window, own), other]),
            }
            costs = {unit: self._costs_of(unit, window, choices) for unit, choices in outputs.items()}
            allowed = self._within_limits(first, window, outputs[first]) & self._within_limits(
                second, window, outputs[second]
            )
            holds_reserve, steps_hold_reserve = reserve_allows(self._problem, self._power, window, outputs)
            allowed &= self._lines_allow(window, outputs)
            nodes = costs[first] + costs[second] + self._paid_for_budgets(window, outputs)
            if noise:
                nodes -= noise * self._random.gumbel(size=nodes.shape)
            steps = self._ramps_allow(first, window, outputs[first]) & self._ramps_allow(
                second, window, outputs[second]
            )
        path = _cheapest_path(np.where(allowed & holds_reserve, nodes, np.inf), steps & steps_hold_reserve)
        if path is None:
            return
        chosen, before = (np.arange(len(window)), path), self._power.copy() if self._problem.budgets else self._power
        for unit, choices in outputs.items():
            self._power[window, unit] = choices[chosen]
        if any(own.overshoot(self._power) > own.overshoot(before) + _SLACK for own in self._problem.budgets):
            self._power = before
            return
        for unit in outputs:
            self._costs[window, unit] = costs[unit][chosen]

    def _lines_allow(self, window: Indices, outputs: dict[int, Array]) -> Mask | bool:
        """No line may be overloaded, or by more than it is."""
        if self._problem.lines is None:
            return True
        lines, now = self._problem.lines.part(window), self._power[window]
        flows, moves = lines.flows(now), {unit: choices - now[:, unit, None] for unit, choices in outputs.items()}
        slopes = {unit: lines.of_column(unit) for unit in outputs}
        ranges = self._problem.high[window] - self._problem.low[window]
        reach = sum(np.abs(slopes[unit]) * ranges[:, unit, None] for unit in outputs)
        at_risk = np.flatnonzero((np.minimum(lines.high - flows, flows - lines.low) < reach).any(axis=0))
        change = sum(moves[unit][:, :, None] * slopes[unit][:, None, at_risk] for unit in outputs)
        up, down = (np.maximum(room[:, None, at_risk], 0) + _SLACK for room in (lines.high - flows, flows - lines.low))
        return np.asarray(((change <= up) & (-change <= down)).all(axis=2))

    def _paid_for_budgets(self, window: Indices, outputs: dict[int, Array]) -> Array | float:
        """At their slopes, which is near enough to steer by."""
        if not any(budget.price for budget in self._problem.budgets):
            return 0.0
        prices = self._problem.budget_charges(self._power)[0]
        return np.asarray(sum(prices[window, unit, None] * choices for unit, choices in outputs.items()))

    def _costs_of(self, unit: int, window: Indices, outputs: Array) -> Array:
        shape = self._landscape.shapes[unit]
        costs = shape.cost(outputs) + (self._trespass * shape.forbids(outputs) if len(shape.zones) else 0)
        costs += self._landscape.swing[window, unit, None] * outputs
        return np.asarray(costs * self._landscape.online[window, unit, None])

    def _within_limits(self, unit: int, window: Indices, outputs: Array) -> Mask:
        """And within reach of the periods on either side of the window."""
        problem, power, first, after = (
            self._problem,
            self._power[:, unit],
            window[0],
            (window[-1] + 1) % len(self._power),
        )
        low, high = problem.low[window, unit], problem.high[window, unit]
        low[0] = max(low[0], power[first - 1] - problem.fall[first, unit])
        high[0] = min(high[0], power[first - 1] + problem.rise[first, unit])
        low[-1] = max(low[-1], power[after] - problem.rise[after, unit])
        high[-1] = min(high[-1], power[after] + problem.fall[after, unit])
        return np.asarray((outputs >= low[:, None] - _SLACK) & (outputs <= high[:, None] + _SLACK))

    def _ramps_allow(self, unit: int, window: Indices, outputs: Array) -> Mask:
        """Steps × choice now × choice before."""
        lowest = outputs[1:] - self._problem.rise[window[1:], unit, None] - _SLACK
        highest = outputs[1:] + self._problem.fall[window[1:], unit, None] + _SLACK
        before = outputs[:-1, None, :]
        return np.asarray((before >= lowest[:, :, None]) & (before <= highest[:, :, None]))


def _cheapest_path(nodes: Array, steps: Mask) -> list[int] | None:
    best = nodes.copy()
    for period, allowed in enumerate(steps):
        best[period + 1] += np.where(allowed, best[period], np.inf).min(axis=1)
    path = [int(best[-1].argmin())]
    if not np.isfinite(best[-1, path[0]]):
        return None
    for period in reversed(range(len(steps))):
        path.append(int(np.where(steps[period, path[-1]], best[period], np.inf).argmin()))
    return path[::-1]
