"""The differences between a result and a pinned one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array
from dispatchdesk.case.edits import unused_name
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case, Store, Unit
from dispatchdesk.results import Result, Schedule
from dispatchdesk.studies.runs import starts_and_stops
from dispatchdesk.studies.summary import UNSERVED, Column, budget_label, column_of_all_sizes, decimals_for
from dispatchdesk.studies.throughput import throughput


@dataclass(frozen=True, eq=False)
class Starts:
    """How often each unit starts, and what that costs."""

    count: Array
    cost: Array


@dataclass(frozen=True, eq=False)
class Compared:
    """A table with a row for each name."""

    names: tuple[str, ...]
    columns: list[Column]


@dataclass(frozen=True, eq=False)
class Difference:
    """`names` are the units, then any stores, then any unserved load, so that their costs add up to the total.

    They are matched by name; one that a case lacks counts as giving nothing there. A store's energy is what it
    discharges less what it charges.
    """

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
    stores: Compared | None = None
    budgets: Compared | None = None
    unserved: float | None = None
    """MWh more than in the baseline. Each of these three is None where neither case has such a thing."""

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
    names = compared_names(baseline.case, result.case)
    may_shed = _either_may_shed(baseline.case, result.case)
    old_power, old_cost = _power_and_cost(baseline, names, may_shed)
    power, cost = _power_and_cost(result, names, may_shed)
    any_may_stop = has_commitment(baseline.case) or has_commitment(result.case)
    old_hours, hours = baseline.case.period_hours, result.case.period_hours
    aligned = old_power.shape == power.shape and old_hours == hours
    old_energy, energy = old_power.sum(axis=0) * old_hours, power.sum(axis=0) * hours
    return Difference(
        names,
        old_energy,
        energy,
        old_cost.sum(axis=0),
        cost.sum(axis=0),
        _without_noise(power, old_power) if aligned else None,
        _without_noise(cost.sum(axis=1), old_cost.sum(axis=1)) if aligned else None,
        _starts(baseline, names) if any_may_stop else None,
        _starts(result, names) if any_may_stop else None,
        _stores(baseline, result),
        _budgets(baseline, result),
        float(_without_noise(energy[-1:], old_energy[-1:])[0]) if may_shed else None,
    )


def compared_names(old: Case, new: Case) -> tuple[str, ...]:
    names = tuple(dict.fromkeys([*_names(new.units, old.units), *_names(new.storage, old.storage)]))
    return (*names, unused_name(UNSERVED, names)) if _either_may_shed(old, new) else names


def _names(*lists: Sequence[Unit | Store]) -> list[str]:
    return [owner.name for owners in lists for owner in owners]


def _either_may_shed(old: Case, new: Case) -> bool:
    return old.unserved_cost is not None or new.unserved_cost is not None


def _power_and_cost(result: Result, names: tuple[str, ...], may_shed: bool) -> tuple[Array, Array]:
    """Periods × names."""
    case, schedule = result.case, _schedule_of(result)
    own = _names(case.units, case.storage)
    power = _by_name(own, names, np.hstack([schedule.dispatch, schedule.storage_output]))
    cost = _by_name(own, names, np.hstack([schedule.unit_cost, schedule.storage_cost]))
    if may_shed:
        power[:, -1], cost[:, -1] = schedule.unserved, schedule.unserved_cost
    return power, cost


def _stores(baseline: Result, result: Result) -> Compared | None:
    names = tuple(dict.fromkeys(_names(result.case.storage, baseline.case.storage)))
    if not names:
        return None

    def energies(side: Result) -> Array:
        flows, own = throughput(side.case, _schedule_of(side)), _names(side.case.storage)
        return _by_name(own, names, np.array([flows.charged, flows.discharged, flows.spilled]))

    old, new = energies(baseline), energies(result)
    changes, decimals = _without_noise(new, old), decimals_for(np.array([old, new]))
    labels = ["Charged", "Discharged", *(["Spilled"] if old[2].any() or new[2].any() else [])]
    columns = [
        Column(heading, "MWh", table[row], decimals)
        for row, label in enumerate(labels)
        for heading, table in (
            (f"Baseline {label.lower()}", old),
            (label, new),
            (f"Change in {label.lower()}", changes),
        )
    ]
    return Compared(names, columns)


def _budgets(baseline: Result, result: Result) -> Compared | None:
    """They match by name and unit of measure. One that a case lacks has no figures there."""
    old_names, new_names = ([budget_label(s.case, budget) for budget in s.case.budgets] for s in (baseline, result))
    names = tuple(dict.fromkeys([*new_names, *old_names]))
    if not names:
        return None

    def use_and_price(side: Result, own: list[str]) -> Array:
        schedule = _schedule_of(side)
        return _by_name(own, names, np.array([schedule.budget_used, schedule.budget_prices]), absent=np.nan)

    (old_used, old_price), (used, price) = use_and_price(baseline, old_names), use_and_price(result, new_names)
    change = np.where(np.isclose(used, old_used, rtol=1e-7, atol=0), 0.0, used - old_used)
    columns = [
        column_of_all_sizes("Baseline use", "", old_used),
        column_of_all_sizes("Used", "", used),
        column_of_all_sizes("Change in use", "", change),
        column_of_all_sizes("Baseline price", f"{currency_of(baseline.case)} per unit", old_price),
        column_of_all_sizes("Price", f"{currency_of(result.case)} per unit", price),
    ]
    return Compared(names, columns)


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
    own = _names(result.case.units)
    return Starts(*(_by_name(own, names, table).sum(axis=0) for table in tables))


def _by_name(own: Sequence[str], names: Sequence[str], table: Array, absent: float = 0.0) -> Array:
    """From a column for each of `own` to one for each of `names`."""
    position = {name: index for index, name in enumerate(names)}
    arranged = np.full((len(table), len(names)), absent)
    arranged[:, [position[name] for name in own]] = table
    return arranged
