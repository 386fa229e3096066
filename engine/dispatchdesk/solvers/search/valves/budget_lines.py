"""Keeping a relaxation's budgets close to the truth: tangents of their parabolas, and chords of their bumps."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.model.problem import Problem
from dispatchdesk.solvers.model.program import NO_ROW, Program

Cell = tuple[int, int]
Fills = dict[Cell, Indices]
"""The filled shares of each output's pieces, by row and unit."""
_APART = 1e-6


def with_tangents(problem: Problem, power: Array, running: Mask, tolerance: float) -> tuple[Problem, float]:
    """At these outputs, for each curved budget that they use up. Also gives the most by which they pass one."""
    budgets, worst = [], 0.0
    for budget in problem.budgets:
        as_run, outputs = replace(budget, counts=budget.counts & running[budget.cells]), power[budget.cells]
        spare = budget.most - as_run.smoothed(problem.low, problem.high).used(power)
        is_new = all(np.abs(outputs - touch).max() > _APART for touch in budget.touches)
        gains_a_tangent = (budget.a > 0).any() and spare < tolerance and is_new
        budgets.append(replace(budget, touches=(*budget.touches, outputs)) if gains_a_tangent else budget)
        worst = max(worst, -spare) if gains_a_tangent else worst
    return replace(problem, budgets=tuple(budgets)), worst


def add_bumps(
    program: Program,
    problem: Problem,
    rows: Indices,
    fills: Fills,
    running: Indices,
    breaks_of: Callable[[Cell], Array],
) -> None:
    """A budget's row holds only a convex part of the use. The pieces can count the chords of the rest."""
    for row, budget in zip(rows, problem.budgets, strict=True):
        if row == NO_ROW or not budget.is_rough.any():
            continue
        smooth = budget.smoothed(problem.low, problem.high)
        for offset, position in np.argwhere(budget.counts & budget.is_rough).tolist():
            if (cell := (budget.periods[offset], int(budget.units[position]))) in fills:
                bumps = budget.rates_in(cell, breaks_of(cell)) - smooth.rates_in(cell, breaks_of(cell))
                program.add_to_rows(row, np.append(running[cell], fills[cell]), np.diff(bumps, prepend=0))
