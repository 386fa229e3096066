"""Where a plan leaves its units and stores, and starting another case from there."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.clock import time_after, time_as_text
from dispatchdesk.case.commitment import hours_before, start_cost_steps
from dispatchdesk.case.curves import Mask
from dispatchdesk.case.held import Past
from dispatchdesk.case.model import Case, Commitment, Store, Unit


@dataclass(frozen=True)
class UnitState:
    output: float
    is_running: bool
    hours: float
    """For which it has been running, or not, as far as the plan and its initial hours tell."""
    goes_further_back: bool
    """It had already been so "for long" when the plan began."""


@dataclass(frozen=True, eq=False)
class Handover:
    """Units and stores are known by their names, without the spaces around them."""

    time: str
    """As a case's start. It is empty if the plan had none."""
    units: Mapping[str, UnitState]
    levels: Mapping[str, float]


def handover_after(case: Case, past: Past) -> Handover:
    """`case` is the one that was solved, and `past` the periods of its plan up to the handover."""
    units = {
        unit.name.strip(): _state(unit, float(past.dispatch[-1, index]), past.running[:, index], case.period_hours)
        for index, unit in enumerate(case.units)
    }
    levels = {store.name.strip(): _tidy(float(past.storage_energy[-1, at])) for at, store in enumerate(case.storage)}
    time = time_after(case, len(past.dispatch) * case.period_hours)
    return Handover(time_as_text(case, time) if time else "", units, levels)


def _state(unit: Unit, output: float, running: Mask, period_hours: float) -> UnitState:
    is_running = bool(running[-1])
    last_change = int(np.flatnonzero(running != is_running).max(initial=-1))
    hours, before = (len(running) - 1 - last_change) * period_hours, hours_before(unit)
    if unit.commitment is None:
        before = math.inf
    if last_change >= 0 or (before is not None and (before > 0) != is_running):
        return UnitState(_tidy(output), is_running, _tidy(hours), False)
    if before is None or math.isinf(before):
        return UnitState(_tidy(output), is_running, _tidy(hours), True)
    return UnitState(_tidy(output), is_running, _tidy(hours + abs(before)), False)


def _tidy(value: float) -> float:
    """29.999999999 is 30. Any more rounding could pass a ramp or a stop limit that the plan only just kept."""
    rounded = round(value, 4) + 0.0
    return rounded if math.isclose(value, rounded, rel_tol=1e-9, abs_tol=1e-9) else value


def starting_from(case: Case, handover: Handover) -> Case:
    """The units and stores that the handover does not know stay as they are."""
    units = [
        _continued(unit, state, case.period_hours) if (state := handover.units.get(unit.name.strip())) else unit
        for unit in case.units
    ]
    storage = [_filled(store, handover.levels.get(store.name.strip())) for store in case.storage]
    return replace(case, units=tuple(units), storage=tuple(storage), cyclic=False, held=None)


def _continued(unit: Unit, state: UnitState, period_hours: float) -> Unit:
    if (rules := unit.commitment) is None:
        return replace(unit, p_initial=state.output if state.is_running else returning_from(unit, period_hours))
    hours = max(state.hours, _longest_rule(unit, rules, state.is_running)) if state.goes_further_back else state.hours
    rules = replace(rules, initial_hours=hours if state.is_running else -hours)
    return replace(unit, p_initial=state.output, commitment=rules)


def returning_from(unit: Unit, period_hours: float) -> float:
    """Back from an outage, a unit may reach its minimum whatever its ramp. This initial output says the same."""
    low = unit.p_min_by_period[0] if unit.p_min_by_period else unit.p_min
    return 0.0 if unit.ramp_up is None else max(low - unit.ramp_up * period_hours, 0.0)


def _longest_rule(unit: Unit, rules: Commitment, is_running: bool) -> float:
    """Hours beyond which a longer run, or a longer pause, changes nothing."""
    if is_running:
        return rules.min_up or 0.0
    of_fuel = unit.heat.start if unit.heat and isinstance(unit.heat.start, tuple) else ()
    return max(rules.min_down or 0.0, *(hours for hours, _ in (*start_cost_steps(rules), *of_fuel)))


def _filled(store: Store, level: float | None) -> Store:
    if level is None:
        return store
    # Only rounding is cut off. A store that has been made smaller is an error to be seen.
    is_full = math.isclose(level, store.energy_max, rel_tol=1e-6, abs_tol=1e-9)
    is_empty = math.isclose(level, store.energy_min, rel_tol=1e-6, abs_tol=1e-6 * min(store.energy_max, 1e3))
    if level > store.energy_max and is_full:
        level = store.energy_max
    return replace(store, energy_initial=store.energy_min if level < store.energy_min and is_empty else level)
