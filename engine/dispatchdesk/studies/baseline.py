"""The differences between a result and a pinned one."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.results import Result
from dispatchdesk.studies.summary import Column, decimals_for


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
        ]


def difference(baseline: Result, result: Result) -> Difference:
    names = tuple(dict.fromkeys(unit.name for side in (result, baseline) for unit in side.case.units))
    (old_power, old_cost), (power, cost) = _by_name(baseline, names), _by_name(result, names)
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
    )


def _without_noise(new: Array, old: Array, share: float = 1e-7) -> Array:
    return np.where(np.abs(new - old) < max(share * np.abs([new, old]).max(), 1e-12), 0.0, new - old)


def _by_name(result: Result, names: tuple[str, ...]) -> tuple[Array, Array]:
    if result.schedule is None:
        raise ValueError("Only results with a checked schedule can be compared.")
    position = {name: index for index, name in enumerate(names)}
    columns = [position[unit.name] for unit in result.case.units]
    power, cost = np.zeros((2, len(result.case.load), len(names)))
    power[:, columns], cost[:, columns] = result.schedule.dispatch, result.schedule.unit_cost
    return power, cost
