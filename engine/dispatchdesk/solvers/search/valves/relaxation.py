"""A mixed-integer linear program that lies below the true problem, and closes in on it wherever it is refined.

Each output's range is cut at breakpoints into pieces that fill in order; a prohibited zone is a piece that fills wholly
or not at all. The concave rest of the cost is replaced by its chords, and the convex parabola by its tangents. Both lie
below the truth.

The quadratic losses q = PᵀBP are hemmed in from both sides. With w the chords of P², which lie above it, and with
diagonal ε and κ such that B + ε and κ − B are convex,

    tangents of Pᵀ(B + ε)P − Σ εw   ≤   q   ≤   Σ κw − tangents of Pᵀ(κ − B)P

So every valid schedule is a solution of the program, at a cost no higher than its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.backends.highs_runner import LEAN_SEARCH, Highs
from dispatchdesk.solvers.model import constraints
from dispatchdesk.solvers.model.allowances import Allowance
from dispatchdesk.solvers.model.program import Program
from dispatchdesk.solvers.model.solution import Solution
from dispatchdesk.solvers.search.valves.budget_lines import Cell, Fills, add_bumps, with_tangents
from dispatchdesk.solvers.search.valves.landscape import Landscape, Shape

_APART = 1e-6
_FIRST_TANGENTS = 5
_FIRM_SHARE = 4.0


@dataclass(frozen=True, eq=False)
class Model:
    program: Program
    power: Indices
    losses: Indices | None
    """q for each period."""
    rules: constraints.Rules

    def search(
        self,
        seconds: float,
        gap: float,
        must_stop: Callable[[], bool],
        on_bound: Callable[[float], None] = lambda bound: None,
        on_solution: Callable[[Array], None] = lambda power: None,
    ) -> tuple[Array, Array | None] | None:
        """The best outputs with the losses that the model gave them, or None if HiGHS found none in time."""
        highs = Highs(self.program.linear())
        highs.set_options(**LEAN_SEARCH)
        values = highs.search(seconds, gap, must_stop, on_bound, lambda found, _: on_solution(found[self.power]))
        return None if values is None else (values[self.power], None if self.losses is None else values[self.losses])


def _with_point(points: Array, point: float, apart: float = _APART) -> Array:
    return points if np.abs(points - point).min(initial=np.inf) < apart else np.sort(np.append(points, point))


def _diagonal_above(B: Array, is_firm: Mask | None) -> Array:
    """A diagonal D that makes D − B convex. A chord is exact on a limit, so firm units can take the larger share."""
    lossy, top = B.any(axis=0), max(float(np.linalg.eigvalsh(B)[-1]), 0.0)
    share = np.zeros(len(B)) if is_firm is None else _FIRM_SHARE * top * is_firm
    return np.asarray((share + max(float(np.linalg.eigvalsh(B - np.diag(share))[-1]), 0.0)) * lossy)


class Relaxation:
    """`is_firm` marks units that are expected to stay on a limit. `extra_prices` are added to those of the outputs.

    Where units may stop, `order_twins` must be off: swapping two units' outputs would also swap their starts.
    """

    def __init__(
        self,
        landscape: Landscape,
        is_firm: Mask | None = None,
        extra_prices: Array | float = 0.0,
        *,
        order_twins: bool = True,
    ) -> None:
        self._landscape, self._problem, self._extra_prices = landscape, landscape.problem, extra_prices
        units = len(landscape.shapes)
        if landscape.problem.lines:
            landscape.problem.lines.watch_all_if_few()
        self._twins = (
            _twins(landscape) if order_twins and not np.any(extra_prices) else [[unit] for unit in range(units)]
        )
        # Twins share their points, so that the program stays as symmetric as the problem.
        self._leader = {unit: group[0] for group in self._twins for unit in group}
        self._breaks: dict[tuple[int, int], Array] = {}
        self._tangents: dict[tuple[int, int], Array] = {}
        self._loss_points: dict[int, list[Array]] = {}
        B = self._problem.losses.B
        self._epsilon, self._kappa = np.zeros((2, units))
        if B is not None:
            self._epsilon, self._kappa = _diagonal_above(-B, is_firm), _diagonal_above(B, is_firm)

    @property
    def budgets(self) -> tuple[Allowance, ...]:
        """With the tangents that they have gained."""
        return self._problem.budgets

    def price_energy(self, solution: Solution) -> None:
        """A window then trades with the others at its multipliers, for what they share of the stores and budgets."""
        self._problem = self._problem.priced(solution.stored, solution.budgets)

    def refine_budgets(self, power: Array, running: Mask, tolerance: float) -> float:
        """For outputs in all periods. Gives the most by which they pass a budget that is curved."""
        self._problem, worst = with_tangents(self._problem, power, running, tolerance)
        return worst

    def _points(self, period: int, unit: int) -> tuple[int, int]:
        """The key of this output's breakpoints and tangents, which are set up on first use."""
        key = period, self._leader[unit]
        if key not in self._breaks:
            shape, low, high = self._landscape.shapes[unit], self._problem.low[key], self._problem.high[key]
            breaks = np.union1d(shape.walls[(shape.walls > low) & (shape.walls < high)], [low, high])
            if shape.is_curved:
                inner = (breaks[:-1, None] + np.diff(breaks)[:, None] * [0.25, 0.75]).ravel()
                breaks = np.union1d(breaks, inner[~shape.forbids(inner)])
            self._breaks[key], self._tangents[key] = breaks, np.union1d(breaks, np.linspace(low, high, _FIRST_TANGENTS))
        return key

    def refine(
        self, periods: range, power: Array, tolerance: float, losses: Array | None = None, among: Mask | None = None
    ) -> float:
        """Make the program exact at `power`, wherever it is off by more than `tolerance`. Gives the total error.

        `among` marks the outputs that are cut into pieces: by default, all in service.
        """
        among = self._landscape.online[periods] if among is None else among
        B, total = self._problem.losses.B, 0.0
        for row, period in enumerate(periods):
            loss_error = 0.0 if B is None or losses is None else float(power[row] @ B @ power[row] - losses[row])
            # Where tangents alone cannot hem the losses in, the chords of P² must close in too.
            squares = self._kappa * (loss_error < -tolerance) + self._epsilon * (
                loss_error > tolerance or losses is None
            )
            total += abs(loss_error)
            if B is not None and (losses is None or abs(loss_error) > tolerance):
                self._loss_points.setdefault(period, []).append(power[row])
            for unit in np.flatnonzero(among[row]).tolist():
                total += self._refine_output(self._points(period, unit), power[row, unit], tolerance, squares[unit])
        return total

    def _refine_output(self, key: tuple[int, int], output: float, tolerance: float, squares: float) -> float:
        shape, breaks, at = self._landscape.shapes[key[1]], self._breaks[key], np.array([output])
        chord_error = float((shape.rest(at) - np.interp(at, breaks, shape.rest(breaks)))[0])
        tangent_error = shape.convex_a * float(np.abs(self._tangents[key] - output).min()) ** 2
        square_error = squares * float(np.interp(output, breaks, breaks**2) - output**2)
        if max(chord_error, square_error) > tolerance and not shape.forbids(at)[0] and breaks[0] < output < breaks[-1]:
            self._breaks[key] = _with_point(breaks, output)
            # Solutions can creep along a long chord of P², a small step each time, unless it is halved too.
            middle = breaks[np.searchsorted(breaks, output) - 1 :][:2].mean(keepdims=True)
            if square_error > tolerance and not shape.forbids(middle)[0]:
                self._breaks[key] = _with_point(self._breaks[key], float(middle[0]))
        if tangent_error > tolerance:
            self._tangents[key] = _with_point(self._tangents[key], output)
        return max(chord_error, 0) + tangent_error

    def build(self, periods: range, *, least_imbalance: bool = False) -> Model:
        """For these periods alone: ramps to the others are dropped, which only lowers the bound."""
        problem, program, weight = self._problem.part(periods), Program(), float(not least_imbalance)
        problem = problem.without_costs() if least_imbalance else problem
        prices = self._extra_prices + weight * self._landscape.swing[periods]
        power = program.variables(problem.low.shape, problem.low, problem.high, prices)
        program.variables(1, 1, 1, weight * self._landscape.fixed_cost[periods].sum())
        squares = None if problem.losses.B is None else self.squares(program, periods)
        running = np.full(power.shape, program.one)
        fills = self.add_pieces(program, periods, self._landscape.online[periods], power, running, squares, weight)
        for row, group in product(range(len(periods)), self._twins):
            for fuller, emptier in pairwise(fills[row, unit] for unit in group if (row, unit) in fills):
                program.rows((fuller, 1), (emptier, -1), low=0)
        # The tangent at 0 holds B0 and B00, and leaves q.
        penalty = np.ones(len(periods)) if least_imbalance else None
        rows = constraints.dispatch_rules(program, problem, power, np.zeros(power.shape), penalty, is_mixed=True)
        add_bumps(program, problem, rows.budgets, fills, running, lambda cell: self.breaks_of(cell, periods.start))
        losses = None if squares is None else self.hem_in_losses(program, periods, power, squares)
        if losses is not None:
            program.add_to_rows(rows.balance, losses, -1)
        return Model(program, power, losses, rows)

    def breaks_of(self, cell: Cell, first_period: int = 0) -> Array:
        return self._breaks[self._points(first_period + cell[0], cell[1])]

    def squares(self, program: Program, periods: range) -> Indices:
        """Variables for w."""
        low, high = self._problem.low[periods], self._problem.high[periods]
        return program.variables(low.shape, 0, np.maximum(low**2, high**2))

    def add_pieces(
        self,
        program: Program,
        periods: range,
        among: Mask,
        power: Indices,
        running: Indices,
        squares: Indices | None,
        weight: float,
    ) -> Fills:
        """Cuts the marked outputs into pieces, and adds their costs times `weight`. Gives each one's filled shares."""
        return {
            (row, unit): self._output(
                program,
                self._points(periods[row], unit),
                power[row, unit, None],
                running[row, unit, None],
                None if squares is None else squares[row, unit, None],
                weight,
            )
            for row, unit in np.argwhere(among).tolist()
        }

    def _output(
        self,
        program: Program,
        key: tuple[int, int],
        output: Indices,
        on: Indices,
        square: Indices | None,
        weight: float,
    ) -> Indices:
        shape, breaks = self._landscape.shapes[key[1]], self._breaks[key]
        heights, widths = shape.rest(breaks), np.diff(breaks)
        in_zone = shape.forbids(breaks[:-1] + widths / 2)
        program.add_costs(on, weight * heights[0])
        # A limit inside a zone is no output that the unit may take.
        low_is_barred, high_is_barred = shape.forbids(breaks[[0, -1]])
        most = 1 - (np.arange(len(widths)) == len(widths) - 1) * high_is_barred
        fill = program.variables(len(widths), 0, most, weight * np.diff(heights), whole=in_zone)
        program.rows((output, 1), (fill[None], -widths), (on, -breaks[0]), low=0, high=0)
        program.rows((fill[None, :1], 1), (on, -1), low=0 if low_is_barred else -np.inf, high=0)
        if square is not None:
            program.rows((square, 1), (fill[None], -np.diff(breaks**2)), (on, -(breaks[0] ** 2)), low=0, high=0)

        # Where the slope rises, the cheaper piece fills first by itself, and no binary is needed to keep the order.
        needs_order = (np.diff(np.diff(heights) / widths) < 0) | (square is not None)
        passed = program.variables(max(len(widths) - 1, 0), 0, 1, whole=needs_order & ~in_zone[1:] & ~in_zone[:-1])
        program.rows((fill[:-1], 1), (passed, -1), low=0)
        program.rows((passed, 1), (fill[1:], -1), low=0)
        if shape.convex_a and weight:
            touches, parabola = self._tangents[key], program.variables(1, cost=1)
            terms = (parabola.repeat(len(touches)), 1), (output.repeat(len(touches)), -2 * shape.convex_a * touches)
            program.rows(*terms, (on.repeat(len(touches)), shape.convex_a * touches**2), low=0)
        return fill

    def hem_in_losses(self, program: Program, periods: range, power: Indices, squares: Indices | None) -> Indices:
        """Gives q. Without `squares` it is held from below only, which needs a convex B."""
        problem, losses = self._problem, program.variables(len(periods))
        B = np.asarray(problem.losses.B)
        for row, period in enumerate(periods):
            low, high = problem.low[period], problem.high[period]
            points = np.array([low, (low + high) / 2, high, *self._loss_points.get(period, ())])
            q, P = (np.repeat(variables[row][None], len(points), axis=0) for variables in (losses, power))
            for sign, shift in ((1, 0.0),) if squares is None else ((1, self._epsilon), (-1, self._kappa)):
                slopes = sign * points @ B + shift * points
                rows = program.rows((q, sign), (P, -2 * slopes), low=-(slopes * points).sum(axis=1))
                if squares is not None:
                    program.add_to_rows(rows[:, None], squares[row], shift)
        return losses


def _twins(landscape: Landscape) -> list[list[int]]:
    """Groups of units that can swap outputs without changing anything.

    Sorting a group's outputs in every period keeps a schedule valid, ramps included, so they may be held in order.
    """
    problem, groups = landscape.problem, dict[bytes, list[list[int]]]()
    for unit, shape in enumerate(landscape.shapes):
        tables = (problem.low, problem.high, problem.rise, problem.fall, problem.ceiling, landscape.online)
        facts = [
            *(table[:, unit] for table in tables),
            problem.reserve_cap[unit],
            problem.losses.B0[unit],
            *_facts_of(shape),
            landscape.swing[:, unit],
            *problem.ties_of(unit),
        ]
        alike = groups.setdefault(b"|".join(np.asarray(fact, dtype=float).tobytes() for fact in facts), [])
        if group := next((group for group in alike if _swap_keeps_losses(problem.losses.B, group[0], unit)), None):
            group.append(unit)
        else:
            alike.append([unit])
    return [group for alike in groups.values() for group in alike]


def _facts_of(shape: Shape) -> list[Array | float]:
    curve = [shape.curve.outputs, shape.curve.costs] if shape.curve else []
    return [shape.a, shape.b, shape.amplitude, shape.frequency, shape.origin, shape.zones, *curve]


def _swap_keeps_losses(B: Array | None, first: int, second: int) -> bool:
    if B is None:
        return True
    order = np.arange(len(B))
    order[[first, second]] = second, first
    return np.array_equal(B[first], B[second, order])
