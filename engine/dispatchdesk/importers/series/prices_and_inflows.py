"""Reading hourly prices and inflows onto the periods of the load."""

import re
from statistics import median

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.wording import amount
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.alignment import aligned
from dispatchdesk.importers.series.forecast_columns import INFLOW, PRICE, FleetNames
from dispatchdesk.importers.series.forecasts import for_the_load, read_with_zones
from dispatchdesk.importers.series.megawatts import Timing, equal_periods
from dispatchdesk.importers.series.price_columns import is_no_price_of_energy
from dispatchdesk.importers.series.reader import SeriesReader, TimedValues
from dispatchdesk.importers.series.timeline import HOUR
from dispatchdesk.importers.stores.words import NO_ENERGY
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.multipliers import money_factor
from dispatchdesk.importers.tables.rates import NOT_AN_ENERGY, hours_named, per_megawatt_hour
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.vocabulary import ACTUAL, FORECAST, mentions, power_measure

_PRICE_UNITS = {"MWh": 1.0, "kWh": 1000.0, "cents/kWh": 10.0}
# Prices that are this many times below the fleet's costs are likely to be per kWh.
_FAR_CHEAPER = 30
_REMARKS = rf"{FORECAST}|{ACTUAL}|natural|hourly|average|mean|expected|\bp\d\d\b"
_NOT_OF_THE_TIME = ("load", "reserve", "available", "lost", "price", "inflow")


def read_prices_or_inflows(
    table: ChosenTable, kind: str, fleet: FleetNames, load: Timing, periods: int, options: ImportOptions, log: Log
) -> dict[str, Array]:
    """By role. `kind` is PRICE or INFLOW."""
    view, roles, noun = table.view, table.roles, kind.removesuffix(":")
    columns = [column for column, role in enumerate(roles) if role.startswith(kind) or role == noun]
    if not columns:
        return {}
    if noun in roles and "unit_name" not in roles:
        log.fail(f"'{view.name(roles.index(noun))}' is the {noun} of whatever each row names, but no column has names.")
    of_values = "hour_of_day" if "hour_of_day" in roles else "load"
    as_load = [
        of_values if column in columns else "ignore" if ":" in role or role in _NOT_OF_THE_TIME else role
        for column, role in enumerate(roles)
    ]
    as_load = ["zone" if role == "unit_name" else role for role in as_load]
    reader = SeriesReader(view, as_load, for_the_load(options, load, is_beside_it="load" in roles), log, load, noun)
    read = read_with_zones(reader, table, lambda label: fleet.owner_called(kind, label), options, log)
    if "unit_name" in roles:
        named = [(view.name(columns[0]), fleet.owner_called(kind, label) or kind + label) for label in read.zones]
    else:
        named = [(view.name(column), roles[column]) for column in columns]
    values, timing = read.values.reshape(len(read.values), -1).copy(), read.timing
    if len(named) != values.shape[1]:
        log.fail(f"it has one series of values, but more than one column is marked as a {noun}.")
    seconds = _lengths(read, load, periods)
    for index, (name, role) in enumerate(named):
        if not fleet.knows(role):
            log.fail(f"'{name}' is to be the {noun} of '{role.removeprefix(kind)}', which is no {_OWNERS[kind]} here.")
        if role in (other for _, other in named[:index]):
            log.fail(f"more than one column gives the {noun} of {role.removeprefix(kind)}.")
        column = read.readers[min(index, len(read.readers) - 1)]
        measures = [column.measure, *read.hints, *surroundings(view)]
        if column.holds_shares or "%" in column.measure:
            log.fail(f"'{name}' is in percent, which no {noun} can be.")
        if kind == PRICE:
            values[:, index] *= _price_factor(name, measures, values[:, index], fleet, options, log)
        else:
            values[:, index] *= _inflow_factor(name, role.removeprefix(kind), measures, values[:, index], seconds, log)
    if read.durations is not None:
        shortest, repeats = equal_periods(read.durations, log)
        values, timing = np.repeat(values, repeats, axis=0), Timing(shortest)
    fitted = np.round(aligned(values, timing, load, periods, options.forecast_shift, log, noun), 9)
    return {role: series for (_, role), series in zip(named, fitted.T, strict=True)}


_OWNERS = {PRICE: "unit", INFLOW: "store"}


def _lengths(read: TimedValues, load: Timing, periods: int) -> Array | float:
    """The seconds that each value stands for. Without dates, the values are spread over the whole load."""
    if read.durations is not None:
        return read.durations
    is_matched_by_date = read.timing.is_dated and load.is_dated
    return read.line.step if is_matched_by_date else periods * (load.period_seconds or HOUR) / len(read.values)


def _price_factor(
    name: str, measures: list[str], prices: Array, fleet: FleetNames, options: ImportOptions, log: Log
) -> float:
    if is_no_price_of_energy(measures[0]):
        log.fail(f"'{name}' is not a price per MWh of output. For a fuel's price, multiply it by the heat rate first.")
    # Rupiah or Swiss centimes.
    is_doubtful = mentions(r"\brp\. ?/ ?kwh", measures[0])
    if (stated := next(filter(None, map(per_megawatt_hour, measures)), None)) and not is_doubtful:
        if stated != 1:
            log.note(f"'{name}' was multiplied by {stated:g}, to money per MWh.")
        return stated
    if options.price_unit:
        return _PRICE_UNITS[options.price_unit]
    costs = [unit.b for unit in fleet.units if unit.b > 0]
    highest = float(np.abs(prices).max())
    if is_doubtful or money_factor(measures[0]) != 1 or 0 < highest < (median(costs) / _FAR_CHEAPER if costs else 1):
        question = f"'{name}' reaches {amount(highest)}, and its unit of measure is not clear. What is the price per?"
        log.ask(question, "price_unit", *_PRICE_UNITS)
    log.assume(f"'{name}' was taken as money per MWh. --price-unit changes that.")
    return 1.0


def _inflow_factor(
    name: str, store: str, measures: list[str], inflows: Array, seconds: Array | float, log: Log
) -> Array | float:
    measure = next((text for text in measures if power_measure(text) or mentions(NO_ENERGY, text)), "")
    if mentions(NO_ENERGY, measure):
        log.fail(f"'{name}' {NOT_AN_ENERGY}")
    if inflows.min() < 0:
        log.fail(f"'{name}' falls to {amount(inflows.min())}, and no inflow can be negative.")
    if not (stated := power_measure(measure)):
        # Water is measured in too many ways to list them all.
        for text in re.findall(r"[(\[]([^()\[\]]+)[)\]]", measures[0]):
            if text.casefold() not in store.casefold() and not mentions(_REMARKS, text):
                log.fail(f"'{name}' seems to be in {text}, which cannot be converted. Give it in MW or MWh.")
        log.assume(f"'{name}' names no unit of measure, and was taken as MW.")
        return 1.0
    size, is_energy = stated
    factor = size / (hours_named(measure) or seconds / HOUR) if is_energy else size
    if np.any(factor != 1):
        log.note(f"'{name}' was converted to MW.")
    return factor
