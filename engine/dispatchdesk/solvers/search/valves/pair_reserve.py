"""Which choices of two units' outputs keep the rules on reserve, while all other outputs stay."""

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.model.problem import Problem

_SLACK = 1e-8
Outputs = dict[int, Array]
"""Of each of the two units."""


def reserve_allows(
    problem: Problem, power: Array, window: Indices, outputs: Outputs
) -> tuple[Mask | bool, Mask | bool]:
    """The choices, as periods × choices; and the steps between them, as steps × choice now × choice before."""
    if problem.reserve is None:
        return True, True
    choices = {unit: table[:, :, None] for unit, table in outputs.items()}
    if not problem.reserve_within_ramps:
        return _is_enough(problem, power, window, choices, None)[:, :, 0], True

    # A unit's reserve depends on its output before, so the window and the period after it are judged by steps.
    after = (window[-1:] + 1) % len(power)
    before = {unit: table[:, None, :] for unit, table in outputs.items()}
    as_it_stands = {unit: power[:, unit, None, None] for unit in outputs}
    entering = _is_enough(problem, power, window[:1], _rows(choices, [0]), _rows(as_it_stands, window[:1] - 1))
    steps = _is_enough(problem, power, window[1:], _rows(choices, slice(1, None)), _rows(before, slice(-1)))
    leaving = _is_enough(problem, power, after, _rows(as_it_stands, after), _rows(before, [-1]))
    allowed = np.ones((len(window), entering.size), dtype=bool)
    allowed[0] &= entering.ravel()
    allowed[-1] &= leaving.ravel()
    return allowed, steps


def _rows(outputs: Outputs, rows: Indices | list[int] | slice) -> Outputs:
    return {unit: table[rows] for unit, table in outputs.items()}


def _is_enough(problem: Problem, power: Array, periods: Indices, now: Outputs, before: Outputs | None) -> Mask:
    assert problem.reserve is not None
    ceiling, rise = problem.ceiling[periods], problem.rise[periods]
    reach = ceiling if before is None else np.minimum(ceiling, power[periods - 1] + rise)
    tops = np.minimum(reach, power[periods] + problem.reserve_cap)
    tops[:, list(now)] = power[periods][:, list(now)]
    held = (tops - power[periods]).sum(axis=1)[:, None, None]
    tops[:, list(now)] = 0
    largest = tops.max(axis=1)[:, None, None]
    for unit, output in now.items():
        top = np.minimum(ceiling[:, unit, None, None], output + problem.reserve_cap[unit])
        if before is not None:
            top = np.minimum(top, before[unit] + rise[:, unit, None, None])
        held, largest = held + top - output, np.maximum(largest, top)
    needed = problem.reserve[periods, None, None]
    if problem.uncovered is not None:
        needed = np.maximum(needed, largest - problem.uncovered[periods, None, None])
    return np.asarray(held >= needed - _SLACK)
