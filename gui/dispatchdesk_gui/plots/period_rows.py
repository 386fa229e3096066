"""A single period as rows: each unit and store with its output and its limits, and whatever load is not met."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from dispatchdesk.case.curves import Array, Mask, in_service, output_limits
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount
from dispatchdesk.results import BesideUnits
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui.plots.scale import HEADROOM, largest_in_proportion


class State(Enum):
    BETWEEN = "Between limits"
    MAXIMUM = "At maximum"
    MINIMUM = "At minimum"
    HELD = "Held by a ramp, reserve or zone"
    FIXED = "Fixed"
    STORE = "Store"
    UNMET = "Not met"
    STOPPED = "stopped"
    OUT = "out"
    UNSOLVED = "not solved"


IDLE = (State.STOPPED, State.OUT, State.UNSOLVED)


@dataclass(frozen=True)
class Row:
    name: str
    state: State
    output: float
    limits: tuple[float, float] | None = None

    @property
    def figure(self) -> str:
        return self.state.value if self.state in IDLE else _short(self.output)

    @property
    def limits_in_words(self) -> str:
        return " to ".join(map(_short, self.limits)) if self.limits else ""

    def in_words(self) -> str:
        if self.state in IDLE:
            return f"{self.name} {'out of service' if self.state is State.OUT else self.figure}"
        within = f", limits {self.limits_in_words} MW" if self.limits else ""
        return f"{self.name} {amount(self.output)} MW{within}"


def _short(power: float) -> str:
    return f"{power:.3g}" if abs(power) >= 1e7 else amount(power, 1 if abs(power) >= 10 else 2)


def period_rows(
    case: Case, dispatch: Array, running: Mask | None, beside: BesideUnits | None, gap: float = 0.0
) -> list[Row]:
    """In the case's order. `gap` is the MW short, or in surplus if negative."""
    (low,), (high,) = output_limits(case)
    online, near = in_service(case)[0], 1e-6 * max(abs(case.load[0]), 1e-6)
    rows = []
    for index, unit in enumerate(case.units):
        output, limits = float(dispatch[0, index]), (float(low[index]), float(high[index]))
        if not online[index]:
            rows.append(Row(unit.name, State.OUT, 0.0))
        elif math.isnan(output):
            rows.append(Row(unit.name, State.UNSOLVED, 0.0, limits))
        elif running is not None and not running[0, index]:
            rows.append(Row(unit.name, State.STOPPED, 0.0, limits))
        else:
            shown = output if abs(output) > near else 0.0
            rows.append(Row(unit.name, _state_at(output, *limits, near), shown, limits))
    for index, store in enumerate(case.storage):
        output = float(beside.storage_output[0, index]) if beside else math.nan
        state = State.UNSOLVED if math.isnan(output) else State.STORE
        rows.append(
            Row(store.name, state, output if abs(output) > near else 0.0, (-store.charge_max, store.discharge_max))
        )
    unmet = {"Unserved load": float(beside.unserved[0]) if beside else 0.0, "Short by": gap, "Surplus of": -gap}
    return [*(Row(name, State.UNMET, power) for name, power in unmet.items() if power > near), *rows]


def _state_at(output: float, low: float, high: float, near: float) -> State:
    if high - low <= near:
        return State.FIXED
    if output >= high - near:
        return State.MAXIMUM
    return State.MINIMUM if output <= low + near else State.BETWEEN


def with_holds(rows: list[Row], case: Case, holds: Iterable[int]) -> list[Row]:
    """Units that lie between their limits, and yet cannot move, say so."""
    held = {unit.name for unit, hold in zip(case.units, holds, strict=True) if hold not in (Hold.FREE, Hold.CORNER)}
    return [replace(row, state=State.HELD) if row.state is State.BETWEEN and row.name in held else row for row in rows]


def largest_first(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (row.state is not State.UNMET, row.state in IDLE, -abs(row.output)))


def scale_of(case: Case, rows: list[Row]) -> tuple[float, float]:
    """The MW at either end. A limit that stands for "no limit" lies beyond."""
    largest = largest_in_proportion(case)
    limits = np.array([limit for row in rows for limit in row.limits or ()])
    shown = np.array([0.0, *(row.output for row in rows), *limits[np.abs(limits) <= largest]])
    low, high = float(shown.min()), float(shown.max())
    beyond = (HEADROOM - 1) * (high - low or 1.0)
    return low - beyond * (limits < low).any(), high + beyond * ((limits > high).any() or high == low)
