"""The headline figures and the tables of a result, shared by the window, the report and the command line."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.studies.explained_result import Reading


@dataclass(frozen=True, eq=False)
class Column:
    label: str
    measure: str
    values: Array
    fixed_decimals: int | None = None

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.measure})" if self.measure else self.label

    @property
    def decimals(self) -> int:
        return decimals_for(self.values) if self.fixed_decimals is None else self.fixed_decimals


def decimals_for(values: Array | float) -> int:
    """Two, or enough to show three digits of the largest value."""
    largest = float(np.nanmax(np.abs(values), initial=0))
    return 2 if largest < 1e-9 else int(np.clip(2 - np.floor(np.log10(largest)), 2, 9))


def output_columns(case: Case, dispatch: Array, decimals: int | None = None) -> list[Column]:
    return [Column(unit.name, "MW", dispatch[:, index], decimals) for index, unit in enumerate(case.units)]


def period_columns(reading: Reading) -> list[Column]:
    case, schedule, money = reading.case, reading.schedule, currency_of(reading.case)
    columns = [
        Column("Load", "MW", reading.load),
        Column("Losses", "MW", schedule.losses),
        Column("Generation", "MW", schedule.dispatch.sum(axis=1)),
        Column("Cost", money, schedule.cost),
        Column("Local price" if reading.prices_are_local else "Price", f"{money}/MWh", schedule.price),
    ]
    if case.reserve:
        columns.append(Column("Reserve required", "MW", np.array(case.reserve, dtype=float)))
        columns.append(Column("Reserve held", "MW", schedule.reserve))
        columns.append(Column("Reserve price", f"{money}/MWh", schedule.reserve_price))
    if any(unit.emission for unit in case.units):
        columns.append(Column("Emission", "", schedule.unit_emission.sum(axis=1)))
    if reading.curtailed.any():
        columns.append(Column("Curtailed", "MW", reading.curtailed.sum(axis=1)))
    return columns


def unit_columns(reading: Reading) -> list[Column]:
    case, money, energy = reading.case, currency_of(reading.case), reading.energy
    cost = reading.schedule.unit_cost.sum(axis=0)
    columns = [
        Column("Energy", "MWh", energy),
        Column("Cost", money, cost),
        Column(
            "Average cost", f"{money}/MWh", np.divide(cost, energy, out=np.full_like(cost, np.nan), where=energy > 1e-9)
        ),
        Column("Capacity factor", "%", 100 * reading.capacity_factor),
    ]
    if any(unit.emission for unit in case.units):
        columns.append(Column("Emission", "", reading.schedule.unit_emission.sum(axis=0)))
    if reading.curtailed.any():
        columns.append(Column("Curtailed", "MWh", reading.curtailed.sum(axis=0) * case.period_hours))
    return columns


def totals(reading: Reading) -> list[tuple[str, float, str]]:
    """Label, value and unit of measure."""
    case, schedule, money, hours = reading.case, reading.schedule, currency_of(reading.case), reading.case.period_hours
    served, lost = float(reading.load.sum()) * hours, float(schedule.losses.sum()) * hours
    figures = [("Total cost", float(schedule.unit_cost.sum()), money), ("Load served", served, "MWh")]
    figures.append(("Losses", lost, "MWh"))
    if any(unit.emission for unit in case.units):
        emission = float(schedule.unit_emission.sum())
        figures.append(("Emission", emission, ""))
        if case.emission_price:
            figures.append(("Emission charge, in the total", case.emission_price * emission, money))
    if reading.curtailed.any():
        figures.append(("Curtailed", float(reading.curtailed.sum()) * hours, "MWh"))
    return figures
