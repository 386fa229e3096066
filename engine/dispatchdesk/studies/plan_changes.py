"""What the units and stores do differently from the baseline: who starts, who stops and who moves."""

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.results import Result
from dispatchdesk.studies.baseline import Difference
from dispatchdesk.studies.dispatch_sheet.times import in_periods
from dispatchdesk.studies.input_changes import up_and_down
from dispatchdesk.studies.runs import State, states

_LEAST_MOVE = 1e-4
"""As a share of the peak load."""
_MOST_MOVES = 8
_NOW = {State.OUT: "is now out", State.RUNNING: "now runs", State.STOPPED: "is now stopped"}


def plan_changes(baseline: Result, result: Result, change: Difference) -> list[str]:
    """Those who start or stop come first, and among each the largest. Empty where the periods differ."""
    if change.dispatch is None:
        return []
    case, before, now = result.case, _states_by_name(baseline), _states_by_name(result)
    switches, moves = [], []
    for name, moved in zip(change.names, change.dispatch.T, strict=True):
        is_moved = np.abs(moved) > _LEAST_MOVE * np.abs(case.load).max()
        if name in before and name in now and (switched := before[name] != now[name]).any():
            turns = [(words, switched & (now[name] == state)) for state, words in _NOW.items()]
            parts = [f"{words} {_when(case, periods)}" for words, periods in turns if periods.any()]
            switches.append((float(np.abs(moved[switched]).sum()), f"{name} {'; it '.join(parts)}."))
            is_moved &= ~switched
        if is_moved.any():
            moves.append((float(np.abs(moved[is_moved]).sum()), name, moved, is_moved))
    switches.sort(key=lambda switch: -switch[0])
    moves.sort(key=lambda move: -move[0])
    told = [_move_in_words(case, name, moved, is_moved) for _, name, moved, is_moved in moves[:_MOST_MOVES]]
    if others := [name for _, name, *_ in moves[_MOST_MOVES:]]:
        told.append(f"Smaller moves: {listed(others)}.")
    return [*(words for _, words in switches), *told] or ["No unit starts, stops or moves."]


def _states_by_name(result: Result) -> dict[str, Array]:
    table = states(result.case, result.schedule.running).T if result.schedule else ()
    return {unit.name: own for unit, own in zip(result.case.units, table, strict=True)}


def _when(case: Case, periods: Mask) -> str:
    return in_periods(case, np.flatnonzero(periods).tolist())


def _move_in_words(case: Case, name: str, moved: Array, is_moved: Mask) -> str:
    return f"{name} is {up_and_down(moved[is_moved].min(), moved[is_moved].max(), 'MW')} {_when(case, is_moved)}."
