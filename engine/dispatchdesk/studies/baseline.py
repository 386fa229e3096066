"""The differences between a result and a pinned one."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array
from dispatchdesk.results import Result, Schedule
from dispatchdesk.studies.runs import starts_and_stops
from dispatchdesk.studies.summary import Column, decimals_for


@dataclass(frozen=True, eq=False)
class Starts:
    """How often each unit starts, and what that costs."""

    count: Array
    cost: Array


@dataclass(frozen=True, eq=False)
class Difference:
    """Units are matched by name; one that a case lacks counts as giving nothing there."""

    names: tuple[str, ...]
    baseline_energy: Array
    energy: Array
    baseline_cost: Array
    cost: Array
    dispatch: Array | None
    """Now minus the baseline, periods × names; None where the two have different periods."""
    period_cost: Array | None
    baseline_starts: Starts | None = None
    starts: Starts | None = None
    """Both are None where neither case has a unit that may stop."""

    @property
    def total(self) -> float:
        return float(_without_noise(self.cost.sum(keepdims=True), self.baseline_cost.sum(keepdims=True), 1e-9)[0])

    def unit_columns(self, money: str) -> list[Column]:
        # A change is shown no finer than what changed, or the solver's rounding would look like one.
        of_energy, of_cost = decimals_for(self.energy), decimals_for(self.cost)
        return [
            Column("Baseline energy", "MWh", self.baseline_energy),
            Column("Energy", "MWh", self.energy),
            Column("Change in energy", "MWh", _without_noise(self.energy, self.baseline_energy), of_energy),
            Column("Baseline cost", money, self.baseline_cost),
            Column("Cost", money, self.cost),
            Column("Change in cost", money, _without_noise(self.cost, self.baseline_cost), of_cost),
            *self._start_columns(money),
        ]

    def _start_columns(self, money: str) -> list[Column]:
        old, new = self.baseline_starts, self.starts
        if old is None or new is None:
            return []
        return [
            Column("Baseline starts", "", old.count, 0),
            Column("Starts", "", new.count, 0),
            Column("Change in starts", "", new.count - old.count, 0),
            Column("Baseline start cost", money, old.cost),
            Column("Start cost", money, new.cost),
            Column("Change in start cost", money, _without_noise(new.cost, old.cost)),
        ]


def difference(baseline: Result, result: Result) -> Difference:
    names = tuple(dict.fromkeys(unit.name for side in (result, baseline) for unit in side.case.units))
    old, new = _schedule_of(baseline), _schedule_of(result)
    old_power, old_cost = (_by_name(baseline, names, table) for table in (old.dispatch, old.unit_cost))
    power, cost = (_by_name(result, names, table) for table in (new.dispatch, new.unit_cost))
    any_may_stop = has_commitment(baseline.case) or has_commitment(result.case)
    old_hours, hours = baseline.case.period_hours, result.case.period_hours
    aligned = old_power.shape == power.shape and old_hours == hours
    return Difference(
        names,
        old_power.sum(axis=0) * old_hours,
        power.sum(axis=0) * hours,
        old_cost.sum(axis=0),
        cost.sum(axis=0),
        _without_noise(power, old_power) if aligned else None,
        _without_noise(cost.sum(axis=1), old_cost.sum(axis=1)) if aligned else None,
        _starts(baseline, names) if any_may_stop else None,
        _starts(result, names) if any_may_stop else None,
    )


def _without_noise(new: Array, old: Array, share: float = 1e-7) -> Array:
    return np.where(np.abs(new - old) < max(share * np.abs([new, old]).max(), 1e-12), 0.0, new - old)


def _schedule_of(result: Result) -> Schedule:
    if result.schedule is None:
        raise ValueError("Only results with a checked schedule can be compared.")
    return result.schedule


def _starts(result: Result, names: tuple[str, ...]) -> Starts:
    schedule = _schedule_of(result)
    starts, _ = starts_and_stops(result.case, schedule.running)
    tables = (starts.astype(float), schedule.unit_start_cost)
    return Starts(*(_by_name(result, names, table).sum(axis=0) for table in tables))


def _by_name(result: Result, names: tuple[str, ...], table: Array) -> Array:
    position = {name: index for index, name in enumerate(names)}
    arranged = np.zeros((len(table), len(names)))
    arranged[:, [position[unit.name] for unit in result.case.units]] = table
    return arranged
