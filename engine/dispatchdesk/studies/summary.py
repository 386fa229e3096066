"""The headline figures and the tables of a result, shared by the window, the report and the command line."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.budgets import measure_of
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Budget, Case
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.runs import starts_and_stops
from dispatchdesk.studies.throughput import exported, throughput
from dispatchdesk.verify.rules import Rules

FROM_STORES, UNSERVED = "From stores", "Unserved load"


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


def store_output_columns(reading: Reading) -> list[Column]:
    """Positive is discharge."""
    output = reading.schedule.storage_output
    decimals = decimals_for(np.hstack([reading.schedule.dispatch, output]))
    return [Column(store.name, "MW", output[:, index], decimals) for index, store in enumerate(reading.case.storage)]


def store_level_columns(reading: Reading) -> list[Column]:
    """At the end of each period."""
    energy = reading.schedule.storage_energy
    return [Column(f"{store.name}: level", "MWh", energy[:, index]) for index, store in enumerate(reading.case.storage)]


def supply_columns(reading: Reading) -> list[Column]:
    """They add up to the load and the losses. Exports count against the generation, and charging against the stores."""
    case, schedule = reading.case, reading.schedule
    columns = [Column("Generation", "MW", schedule.dispatch.sum(axis=1))]
    if case.storage:
        columns.append(Column(FROM_STORES, "MW", schedule.storage_output.sum(axis=1), decimals_for(reading.load)))
    if case.unserved_cost is not None:
        # However little it is beside the load, it must not be rounded away.
        decimals = max(decimals_for(reading.load), decimals_for(schedule.unserved))
        columns.append(Column(UNSERVED, "MW", schedule.unserved, decimals))
    return columns


def period_columns(reading: Reading) -> list[Column]:
    case, schedule, money = reading.case, reading.schedule, currency_of(reading.case)
    columns = [
        Column("Load", "MW", reading.load),
        Column("Losses", "MW", schedule.losses),
        *supply_columns(reading),
        Column("Cost", money, schedule.cost),
        Column("Local price" if reading.prices_are_local else "Price", f"{money}/MWh", schedule.price),
    ]
    if reading.congestion and reading.congestion.prices_differ.any():
        for end, extreme in (("Lowest", np.min), ("Highest", np.max)):
            columns.append(Column(f"{end} bus price", f"{money}/MWh", extreme(schedule.bus_prices, axis=1)))
    if has_commitment(case):
        columns += _switching_columns(reading, summed_axis=1)
    if case.reserve or case.reserve_covers_largest:
        columns += _reserve_columns(reading)
    if any(unit.emission for unit in case.units):
        columns.append(Column("Emission", case.emission_unit, schedule.unit_emission.sum(axis=1)))
    if reading.curtailed.any():
        columns.append(Column("Curtailed", "MW", reading.curtailed.sum(axis=1)))
    if schedule.storage_spill.any():
        columns.append(Column("Spilled", "MW", schedule.storage_spill.sum(axis=1)))
    return columns


def _reserve_columns(reading: Reading) -> list[Column]:
    case, schedule = reading.case, reading.schedule
    columns = [Column("Reserve required", "MW", np.array(case.reserve, dtype=float))] if case.reserve else []
    columns.append(Column("Reserve held", "MW", schedule.reserve))
    if case.reserve_covers_largest:
        # A unit that trips takes its own reserve with it, so the largest output need not be the worst trip.
        spare = -Rules(case, schedule.running, schedule.beside_units).worst_trip(schedule.dispatch)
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
    cost, exports = reading.schedule.unit_cost.sum(axis=0), exported(case, reading.schedule).any(axis=0)
    columns = [
        Column("Energy", "MWh", energy),
        Column("Cost", money, cost),
        # Where a unit both gives and takes, its energy and its cost are small differences, and their ratios nonsense.
        Column("Average cost", f"{money}/MWh", np.where(exports, np.nan, _ratio(cost, energy))),
        Column("Capacity factor", "%", np.where(exports, np.nan, 100 * reading.capacity_factor)),
    ]
    if exports.any():
        columns += _trade_columns(reading)
    if has_commitment(case):
        columns.append(Column("Time running", "h", reading.schedule.running.sum(axis=0) * float(case.period_hours)))
        columns += _switching_columns(reading, summed_axis=0)
    if any(unit.emission for unit in case.units):
        columns.append(Column("Emission", case.emission_unit, reading.schedule.unit_emission.sum(axis=0)))
    if reading.curtailed.any():
        columns.append(Column("Curtailed", "MWh", reading.curtailed.sum(axis=0) * case.period_hours))
    return columns


def _ratio(amount: Array, energy: Array) -> Array:
    return np.asarray(np.divide(amount, energy, out=np.full_like(amount, np.nan), where=energy > 1e-9))


def _trade_columns(reading: Reading) -> list[Column]:
    """Each direction of the units that export. They are empty for the others."""
    schedule, hours, price = reading.schedule, reading.case.period_hours, f"{currency_of(reading.case)}/MWh"
    sent = exported(reading.case, schedule)
    taken = np.where(schedule.dispatch > 0, schedule.dispatch, 0.0)
    imports, exports = (np.where(sent.any(axis=0), power.sum(axis=0) * hours, np.nan) for power in (taken, sent))
    paid, earned = (schedule.unit_cost * (sent == 0)).sum(axis=0), -(schedule.unit_cost * (sent > 0)).sum(axis=0)
    decimals = decimals_for(reading.energy)
    return [
        Column("Imported", "MWh", imports, decimals),
        Column("Average import cost", price, np.where(imports.round(decimals) > 0, _ratio(paid, imports), np.nan)),
        Column("Exported", "MWh", exports),
        Column("Average export revenue", price, _ratio(earned, exports)),
    ]


def store_columns(reading: Reading) -> list[Column]:
    """A row for each store. Its starting level and what went in equal what came out and its final level."""
    case, flows = reading.case, throughput(reading.case, reading.schedule)
    has_inflow = any(store.inflow for store in case.storage)
    energies = {
        "Level at the start": flows.start,
        "Charged": flows.charged,
        **({"Inflow": flows.inflow} if has_inflow else {}),
        "Discharged": flows.discharged,
        **({"Spilled": flows.spilled} if has_inflow else {}),
        "Lost": flows.lost,
        "Level at the end": flows.end,
    }
    decimals = decimals_for(np.array(list(energies.values())))
    columns = [Column(label, "MWh", values, decimals) for label, values in energies.items()]
    columns.append(Column("Full cycles", "", flows.cycles, 2))
    if any(store.cost for store in case.storage):
        columns.append(Column("Cost", currency_of(case), reading.schedule.storage_cost.sum(axis=0)))
    return columns


def budget_label(case: Case, budget: Budget) -> str:
    """For its row of budget_columns, since each budget has a unit of measure of its own."""
    return f"{budget.name} ({measure_of(case, budget) or 'emission'})"


def column_of_all_sizes(label: str, measure: str, values: Array) -> Column:
    """For figures in different units of measure, where the smallest matters as much as the largest."""
    return Column(label, measure, values, max(map(decimals_for, np.nan_to_num(values).tolist()), default=2))


def budget_columns(reading: Reading) -> list[Column]:
    """A row for each budget. A limit that it does not have is NaN. The price is what one more unit would save."""
    case, schedule = reading.case, reading.schedule
    columns = [column_of_all_sizes("Used", "", schedule.budget_used)]
    for label, key in (("At least", "min"), ("At most", "max")):
        limits = np.array([getattr(budget, key) for budget in case.budgets], dtype=float)
        if not np.isnan(limits).all():
            columns.append(column_of_all_sizes(label, "", limits))
    return [*columns, column_of_all_sizes("Price", f"{currency_of(case)} per unit", schedule.budget_prices)]


def totals(reading: Reading) -> list[tuple[str, float, str]]:
    """Label, value and unit of measure. A count is an int."""
    case, schedule, money, hours = reading.case, reading.schedule, currency_of(reading.case), reading.case.period_hours
    served, lost = float((reading.load - schedule.unserved).sum()) * hours, float(schedule.losses.sum()) * hours
    figures = [("Total cost", schedule.total_cost, money), ("Load served", served, "MWh"), ("Losses", lost, "MWh")]
    figures += _energy_totals(reading)
    if has_commitment(case):
        starts, stops = starts_and_stops(case, schedule.running)
        figures += [("Starts", int(starts.sum()), ""), ("Stops", int(stops.sum()), "")]
        figures.append(("Start cost, in the total", float(schedule.unit_start_cost.sum()), money))
        if has_stop_costs(case):
            figures.append(("Stop cost, in the total", float(schedule.unit_stop_cost.sum()), money))
    if any(unit.emission for unit in case.units):
        emission = float(schedule.unit_emission.sum())
        figures.append(("Emission", emission, case.emission_unit))
        if case.emission_price:
            figures.append(("Emission charge, in the total", case.emission_price * emission, money))
    if reading.curtailed.any():
        figures.append(("Curtailed", float(reading.curtailed.sum()) * hours, "MWh"))
    return figures


def _energy_totals(reading: Reading) -> list[tuple[str, float, str]]:
    case, schedule, money, hours = reading.case, reading.schedule, currency_of(reading.case), reading.case.period_hours
    figures = []
    if case.unserved_cost is not None:
        figures.append((UNSERVED, float(schedule.unserved.sum()) * hours, "MWh"))
    if schedule.unserved.any():
        figures.append(("Unserved cost, in the total", float(schedule.unserved_cost.sum()), money))
    if (sent := exported(case, schedule)).any():
        figures.append(("Exported", float(sent.sum()) * hours, "MWh"))
    flows = throughput(case, schedule)
    if any(store.charge_max for store in case.storage):
        figures.append(("Charged", float(flows.charged.sum()), "MWh"))
    if case.storage:
        figures.append(("Discharged", float(flows.discharged.sum()), "MWh"))
    if flows.spilled.any():
        figures.append(("Spilled", float(flows.spilled.sum()), "MWh"))
    if any(store.cost for store in case.storage):
        figures.append(("Storage cost, in the total", float(schedule.storage_cost.sum()), money))
    return figures
