"""The tables of lines and buses, shared by the window and the report."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Line
from dispatchdesk.case.network import load_shares
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.summary import Column, decimals_for

ENERGY_PART = "Energy part"
SHARED_SAVING = "Lines that are full together each show a part of their saving, which holds only if all are raised."


def line_label(line: Line) -> str:
    """With the way of a positive flow, unless the name has that."""
    is_telling = line.name.startswith(f"{line.from_bus}-{line.to_bus}")
    return line.name if is_telling else f"{line.name} ({line.from_bus} → {line.to_bus})"


def shares_a_saving(congestion: Congestion) -> bool:
    return any(len(own.lines) > 1 and own.saving for own in congestion.bottlenecks)


def _by_period(names: list[str], measure: str, table: Array, decimals: int | None = None) -> list[Column]:
    decimals = decimals_for(table) if decimals is None else decimals
    return [Column(name, measure, table[:, at], decimals) for at, name in enumerate(names)]


def _price_measure(congestion: Congestion) -> str:
    return f"{currency_of(congestion.case)}/MWh"


def flow_columns(congestion: Congestion) -> list[Column]:
    return _by_period(list(map(line_label, congestion.network.lines)), "MW", congestion.schedule.flows)


def loading_columns(congestion: Congestion) -> list[Column]:
    return _by_period([line.name for line in congestion.network.lines], "%", 100 * congestion.loading, 1)


def line_price_columns(congestion: Congestion) -> list[Column]:
    """Of the lines that are ever full: what one more MW would save in an hour."""
    names = [congestion.network.lines[line].name for line in congestion.ever_full]
    return _by_period(names, _price_measure(congestion), congestion.line_prices[:, congestion.ever_full])


def bus_price_columns(congestion: Congestion) -> list[Column]:
    """The energy part comes first."""
    return _by_bus(congestion, congestion.schedule.bus_prices)


def congestion_columns(congestion: Congestion) -> list[Column]:
    """The energy part, and what each bus adds to it."""
    return _by_bus(congestion, congestion.bus_parts)


def _by_bus(congestion: Congestion, table: Array) -> list[Column]:
    names = [ENERGY_PART, *(f"Bus {bus.name}" for bus in congestion.network.buses)]
    return _by_period(names, _price_measure(congestion), np.column_stack([congestion.schedule.price, table]))


def line_columns(congestion: Congestion) -> list[Column]:
    """A row for each line. The highest flow keeps its sign."""
    case, flows, is_single = congestion.case, congestion.schedule.flows, len(congestion.case.load) == 1
    highest = np.take_along_axis(flows, np.abs(flows).argmax(axis=0)[None], axis=0)[0]
    saving = congestion.line_prices[past_periods(case) :].sum(axis=0) * case.period_hours
    decimals, is_ever_full = decimals_for(flows), congestion.is_full.any(axis=0)
    columns = [
        Column("Limit", "MW", np.where(np.isfinite(congestion.limits), congestion.limits, np.nan), decimals),
        Column("Flow" if is_single else "Highest flow", "MW", highest, decimals),
        Column("Loading" if is_single else "Highest loading", "%", 100 * np.fmax.reduce(congestion.loading), 1),
    ]
    times = {} if is_single else {"Time full": congestion.is_full}
    if not congestion.online.all():
        times["Time out of service"] = ~congestion.online
    decimals_of_time = 0 if float(case.period_hours).is_integer() else 2
    for label, periods in times.items():
        columns.append(Column(label, "h", periods.sum(axis=0) * float(case.period_hours), decimals_of_time))
    return [*columns, Column("One more MW would save", currency_of(case), np.where(is_ever_full, saving, np.nan))]


def bus_columns(congestion: Congestion) -> list[Column]:
    """A row for each bus. The means are over time."""
    case, schedule, count = congestion.case, congestion.schedule, len(congestion.network.buses)
    served = (np.array(case.load) - schedule.unserved) @ load_shares(congestion.network, len(case.load))
    outputs = np.r_[schedule.dispatch.sum(axis=0), schedule.storage_output.sum(axis=0)]
    energies = {"Load served": served, "Output": np.bincount(congestion.source_buses, outputs, count)}
    is_single, by_bus = len(case.load) == 1, schedule.bus_prices
    prices = {
        "Price" if is_single else "Mean price": by_bus.mean(axis=0),
        ENERGY_PART: np.full(count, schedule.price.mean()),
        "Congestion part": congestion.bus_parts.mean(axis=0),
        **({} if is_single else {"Lowest price": by_bus.min(axis=0), "Highest price": by_bus.max(axis=0)}),
    }
    columns = [Column(label, "MWh", values * case.period_hours) for label, values in energies.items()]
    measure, decimals = _price_measure(congestion), decimals_for(by_bus)
    return columns + [Column(label, measure, values, decimals) for label, values in prices.items()]
