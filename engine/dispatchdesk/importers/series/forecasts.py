"""Reading forecasts into the MW that each unit can give in each period of the load."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from itertools import cycle

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.importers.options import ImportOptions, Log, Question
from dispatchdesk.importers.series.alignment import aligned
from dispatchdesk.importers.series.evidence import names_a_load
from dispatchdesk.importers.series.forecast_columns import (
    OUTAGE,
    UNIT,
    FleetNames,
    is_availability_role,
    is_forecast_role,
)
from dispatchdesk.importers.series.forecast_units import MOST_OVERSHOOT, Forecast, megawatt_factors
from dispatchdesk.importers.series.megawatts import Timing, equal_periods
from dispatchdesk.importers.series.reader import SeriesReader, TimedValues
from dispatchdesk.importers.series.timeline import HOUR, clocks_change_on, moment
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_questions import EVERY_OPEN_COLUMN
from dispatchdesk.importers.tables.stamps import DAY
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import PERCENT, is_measure, mentions

# Meters read a little below 0 at night.
_MOST_UNDERSHOOT = 0.05
_AS_A_LOAD = {"available": "load", "lost": "load", "unit_name": "zone", "load": "ignore", "reserve": "ignore"}


def holds_forecasts(roles: list[str]) -> bool:
    return "unit_name" in roles or any(map(is_forecast_role, roles))


def holds_availability(roles: list[str]) -> bool:
    has_only_others = bool({"price", "inflow"} & set(roles)) and not {"available", "lost"} & set(roles)
    return ("unit_name" in roles and not has_only_others) or any(map(is_availability_role, roles))


def read_forecasts(
    table: ChosenTable, fleet: FleetNames, load: Timing, periods: int, options: ImportOptions, log: Log
) -> dict[int, Array]:
    """By the index of the unit."""
    view, roles = table.view, table.roles
    # In a grid of days and hours, a role for one hour's column holds for them all.
    of_values = "hour_of_day" if "hour_of_day" in roles else "load"
    as_load = [of_values if is_availability_role(role) else _AS_A_LOAD.get(role, role) for role in roles]
    if of_values not in as_load:
        log.fail("no column is marked as the availability of the named units.")
    _refuse_mixed_measures(view, roles, log)
    reading = for_the_load(options, load, is_beside_it="load" in roles)
    read = read_with_zones(SeriesReader(view, as_load, reading, log, load), table, fleet.role_of_label, options, log)
    forecasts = _forecasts(view, roles, read, fleet, log)
    values, timing = read.values.reshape(len(read.values), -1), read.timing
    step = read.line.step if read.durations is None else read.durations
    hints = [*read.hints, *(text for text in surroundings(view) if mentions(PERCENT, text))]
    factors = megawatt_factors(forecasts, hints, step, options.forecast_unit, log)
    megawatts = values * np.column_stack([np.broadcast_to(factor, len(values)) for factor in factors])
    if read.durations is not None:
        shortest, repeats = equal_periods(read.durations, log)
        megawatts, timing = np.repeat(megawatts, repeats, axis=0), Timing(shortest)
    return _by_unit(forecasts, aligned(megawatts, timing, load, periods, options.forecast_shift, log), fleet, log)


def read_with_zones(
    reader: SeriesReader, table: ChosenTable, role_of: Callable[[str], str | None], options: ImportOptions, log: Log
) -> TimedValues:
    """Where each time has several rows: those whose labels have a role, or else those of one zone."""

    def choose_zones(_: Array, names: list[str]) -> list[int]:
        if "unit_name" in table.roles:
            return _labelled_zones(table, names, role_of, log)
        if options.zone not in names:
            header = table.view.name(table.roles.index("zone"))
            log.ask(f"each time has a row for each '{header}'. Which has the forecasts?", "zone", *names)
        return [names.index(options.zone or "")]

    read = reader.read(choose_zones)
    table.is_dated = read.timing.is_dated
    return read


def for_the_load(options: ImportOptions, load: Timing, *, is_beside_it: bool) -> ImportOptions:
    """A gap far from the load's days does not matter. The period length that was given is that of the load's table."""
    minutes = options.period_minutes if is_beside_it else None
    options = replace(options, period_minutes=minutes)
    if options.forecast_shift is not None:
        options = replace(options, time_zone=None)
    may_be_shifted = (load.names_a_zone and not options.time_zone) or options.forecast_shift
    return on_its_days(options, load, timedelta(hours=26 if may_be_shifted else 0))


def on_its_days(options: ImportOptions, load: Timing, margin: timedelta = timedelta()) -> ImportOptions:
    if not load.is_dated or load.clock is None:
        return replace(options, first_day=None, last_day=None)
    end = max(load.clock[-1] + (load.period_seconds or HOUR), load.clock[0] + load.seconds) - 1
    if load.is_fixed and not load.has_case_zone:
        # A table whose clocks go forward lacks an hour, which its next day makes up for.
        end += HOUR * any(map(clocks_change_on, range(int(load.clock[0] // DAY), int(end // DAY) + 1)))
    return replace(options, first_day=(moment(load.clock[0]) - margin).date(), last_day=(moment(end) + margin).date())


def _refuse_mixed_measures(view: View, roles: list[str], log: Log) -> None:
    for column in (column for column, role in enumerate(roles) if role == "ignore"):
        labels = {text_of(cell) for cell in view.sample(column)}
        if len(labels) > 1 and all(map(is_measure, labels)):
            log.fail(f"'{view.name(column)}' gives its rows different units of measure. Make a table for each.")


def _labelled_zones(table: ChosenTable, labels: list[str], role_of: Callable[[str], str | None], log: Log) -> list[int]:
    known = [zone for zone, label in enumerate(labels) if role_of(label)]
    unknown = [f"'{label}'" for label in labels if not role_of(label) and not names_a_load(label)]
    column = table.roles.index("unit_name")
    if not known:
        log.fail(f"'{table.view.name(column)}' names no unit or group of the fleet.")
    if unknown and not table.ignores_the_rest and not table.mapped:
        prompt = f"'{table.view.name(column)}' names {listed(unknown)}, which the fleet does not have. What of them?"
        log.put(Question(prompt, "roles", (f"{EVERY_OPEN_COLUMN}=ignore",), labels=("Leave them out",), column=column))
        log.stop_on_problems()
    log.assume_some("left out because the fleet has no such unit: {}.", unknown)
    return known


def _forecasts(view: View, roles: list[str], read: TimedValues, fleet: FleetNames, log: Log) -> list[Forecast]:
    """In the order of the values that were read."""
    if "unit_name" in roles:
        named = [(label, fleet.role_of_label(label) or UNIT + label) for label in read.zones]
    else:
        named = [(view.name(column), role) for column, role in enumerate(roles) if is_availability_role(role)]
    if len(named) != read.peaks.size:
        log.fail("it has one series of values for each unit, but more than one column is marked as a forecast.")
    forecasts = []
    for (name, role), reader, peak in zip(named, cycle(read.readers), read.peaks.ravel().tolist(), strict=False):
        if not (members := fleet.members(role)):
            log.fail(f"'{name}' is to be the forecast of '{role.partition(':')[2]}', which the fleet does not have.")
        is_lost = role.startswith(OUTAGE) or {"unit_name", "lost"} <= set(roles)
        capacity = sum(fleet.units[index].p_max for index in members)
        forecasts.append(Forecast(name, is_lost, members, capacity, reader, peak))
    return forecasts


def _by_unit(forecasts: list[Forecast], megawatts: Array, fleet: FleetNames, log: Log) -> dict[int, Array]:
    available, sources, capped = dict[int, Array](), dict[int, str](), list[str]()
    for forecast, series in zip(forecasts, megawatts.T, strict=True):
        if series.min() < -_MOST_UNDERSHOOT * forecast.capacity:
            log.problem(f"'{forecast.name}' falls to {amount(series.min())} MW, and no forecast can be negative.")
        if series.max() > MOST_OVERSHOOT * forecast.capacity > 0:
            log.problem(
                f"'{forecast.name}' reaches {amount(series.max())} MW, far above the maximum of "
                f"{amount(forecast.capacity)} MW."
            )
        capped += [f"'{forecast.name}'"] * bool(series.min() < 0 or series.max() > forecast.capacity * (1 + 1e-9))
        within = np.clip(series, 0, max(forecast.capacity, 0))
        left = forecast.capacity - within if forecast.is_lost else within
        for index in forecast.members:
            if index in sources:
                log.problem(
                    f"'{sources[index]}' and '{forecast.name}' are both forecasts of {fleet.units[index].name}."
                )
            share = fleet.units[index].p_max / forecast.capacity if forecast.capacity else 0
            available[index], sources[index] = np.round(left * share, 9), forecast.name
    log.assume_some("kept between 0 and the unit's maximum, which they left: {}.", capped)
    log.stop_on_problems()
    return available
