"""The headline figures and the tables of a result, shared by the window, the report and the command line."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.runs import starts_and_stops
from dispatchdesk.verify.rules import Rules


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


def decimals_of_total(value: float) -> int:
    return 0 if isinstance(value, int) else decimals_for(value)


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
    if has_commitment(case):
        columns += _switching_columns(reading, summed_axis=1)
    if case.reserve or case.reserve_covers_largest:
        columns += _reserve_columns(reading)
    if any(unit.emission for unit in case.units):
        columns.append(Column("Emission", "", schedule.unit_emission.sum(axis=1)))
    if reading.curtailed.any():
        columns.append(Column("Curtailed", "MW", reading.curtailed.sum(axis=1)))
    return columns


def _reserve_columns(reading: Reading) -> list[Column]:
    case, schedule = reading.case, reading.schedule
    columns = [Column("Reserve required", "MW", np.array(case.reserve, dtype=float))] if case.reserve else []
    columns.append(Column("Reserve held", "MW", schedule.reserve))
    if case.reserve_covers_largest:
        # A unit that trips takes its own reserve with it, so the largest output need not be the worst trip.
        spare = -Rules(case, schedule.running).uncovered(schedule.dispatch).max(axis=1)
        columns.append(Column("Spare after the worst trip", "MW", np.maximum(spare, 0), decimals_for(schedule.reserve)))
    # It is the price of the requirement. The cover for a trip has none, however much it costs.
    price = [Column("Reserve price", f"{currency_of(case)}/MWh", schedule.reserve_price)] if case.reserve else []
    return columns + price


def _switching_columns(reading: Reading, summed_axis: int) -> list[Column]:
    case, schedule, money = reading.case, reading.schedule, currency_of(reading.case)
    starts, stops = starts_and_stops(case, schedule.running)
    decimals = decimals_for(schedule.unit_cost.sum(axis=summed_axis))
    columns = [
        Column("Starts", "", starts.sum(axis=summed_axis, dtype=float), 0),
        Column("Stops", "", stops.sum(axis=summed_axis, dtype=float), 0),
        Column("Start cost, included", money, schedule.unit_start_cost.sum(axis=summed_axis), decimals),
    ]
    if has_stop_costs(case):
        columns.append(Column("Stop cost, included", money, schedule.unit_stop_cost.sum(axis=summed_axis), decimals))
    return columns


def has_stop_costs(case: Case) -> bool:
    return any(unit.commitment and unit.commitment.stop_cost for unit in case.units)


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
    if has_commitment(case):
        columns.append(Column("Time running", "h", reading.schedule.running.sum(axis=0) * float(case.period_hours)))
        columns += _switching_columns(reading, summed_axis=0)
    if any(unit.emission for unit in case.units):
        columns.append(Column("Emission", "", reading.schedule.unit_emission.sum(axis=0)))
    if reading.curtailed.any():
        columns.append(Column("Curtailed", "MWh", reading.curtailed.sum(axis=0) * case.period_hours))
    return columns


def totals(reading: Reading) -> list[tuple[str, float, str]]:
    """Label, value and unit of measure. A count is an int."""
    case, schedule, money, hours = reading.case, reading.schedule, currency_of(reading.case), reading.case.period_hours
    served, lost = float(reading.load.sum()) * hours, float(schedule.losses.sum()) * hours
    figures = [("Total cost", float(schedule.unit_cost.sum()), money), ("Load served", served, "MWh")]
    figures.append(("Losses", lost, "MWh"))
    if has_commitment(case):
        starts, stops = starts_and_stops(case, schedule.running)
        figures += [("Starts", int(starts.sum()), ""), ("Stops", int(stops.sum()), "")]
        figures.append(("Start cost, in the total", float(schedule.unit_start_cost.sum()), money))
        if has_stop_costs(case):
            figures.append(("Stop cost, in the total", float(schedule.unit_stop_cost.sum()), money))
    if any(unit.emission for unit in case.units):
        emission = float(schedule.unit_emission.sum())
        figures.append(("Emission", emission, ""))
        if case.emission_price:
            figures.append(("Emission charge, in the total", case.emission_price * emission, money))
    if reading.curtailed.any():
        figures.append(("Curtailed", float(reading.curtailed.sum()) * hours, "MWh"))
    return figures
