"""Holding an imported case against common sense. What is odd may still be right, so it is only said."""

import math
from datetime import datetime

import numpy as np

from dispatchdesk.case.checks.units import weather_without_a_forecast
from dispatchdesk.case.clock import start_of
from dispatchdesk.case.curves import fuel_cost
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.wording import amount
from dispatchdesk.importers.fleet.fuel_list import costs_in_effect
from dispatchdesk.importers.fleet.stopping import burns_no_fuel
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.tables.vocabulary import BURNT, SUN, WEATHER, mentions

_NIGHT_BEGINS, _NIGHT_ENDS = 23, 3
_FAR_ABOVE, _FAR_BELOW = 1.5, 0.05
_BRIEFEST_STORE = 0.05


def add_what_is_odd(case: Case, before: Case, log: Log, *, is_renewal: bool) -> None:
    """What the user has dismissed is not brought up again with each new day."""
    earlier, now = Log(), Log()
    if is_renewal:
        say_what_is_odd(before, earlier)
    say_what_is_odd(case, now)
    standing = {assumption.text for assumption in before.assumptions}
    log.notes += [note for note in now.notes if note not in earlier.notes]
    log.assumptions += [odd for odd in now.assumptions if odd.text in standing or odd not in earlier.assumptions]


def say_what_is_odd(case: Case, log: Log) -> None:
    units = [unit for unit in costs_in_effect(case) if unit.p_max > 0 and math.isfinite(unit.p_max)]
    _costs(units, log)
    _weather(case, units, log)
    _size_of_the_load(case, units, log)
    brief = [store.name for store in case.storage if 0 < store.energy_max < _BRIEFEST_STORE * store.discharge_max]
    log.assume_some("At full power, {} would be empty within three minutes. Check the units of measure.", brief)


def _described(unit: Unit) -> str:
    """A group that is no source of the weather's overrules a name such as Sun Valley."""
    burns_fuel = mentions(BURNT, unit.group) and not burns_no_fuel(unit.group)
    return unit.group if burns_fuel else f"{unit.name} {unit.group}"


def _costs(units: list[Unit], log: Log) -> None:
    priced = [unit for unit in units if math.isfinite(unit.a + unit.b + unit.c)]
    burning = [
        unit for unit in priced if not burns_no_fuel(_described(unit)) and not mentions("geot", _described(unit))
    ]
    free = [unit.name for unit in burning if _gives_for_nothing(unit)]
    log.assume_some("The output of {} costs nothing, though nothing shows that it is wind, sun or water.", free)
    steep = [unit.name for unit in priced if unit.b > 0 and unit.a * unit.p_max > 100 * unit.b]
    log.assume_some("The term in P² of {} is over 100 times the linear one at full output. Is it the constant?", steep)


def _gives_for_nothing(unit: Unit) -> bool:
    """A unit that can hardly move may well have one cost at any output."""
    with np.errstate(all="ignore"):
        least, most = fuel_cost(unit, np.array([unit.p_min, unit.p_max], dtype=float)).tolist()
    return bool(most == least and (most == 0 or unit.p_min < 0.9 * unit.p_max))


def _weather(case: Case, units: list[Unit], log: Log) -> None:
    unlimited = [u.name for u in units if mentions(WEATHER, _described(u)) and u.p_max_by_period is None]
    # The case's own check says this for as long as it holds, where the groups show it.
    say = log.note_some if any(weather_without_a_forecast(case)) or len(case.load) < 2 else log.assume_some
    say("{} can give their full output in every period, day and night, until you set their availability.", unlimited)
    if (is_night := _nights(case)) is not None:
        solar = [
            u for u in units if mentions(SUN, _described(u)) and not mentions("csp|therm|stor|batt", _described(u))
        ]
        shining = [
            unit.name
            for unit in solar
            if len(unit.p_max_by_period or ()) == len(is_night)
            and np.array(unit.p_max_by_period)[is_night].max(initial=0) > 0.02 * unit.p_max
        ]
        log.assume_some("The sun shines at night on {}. Check the forecast's times and its time zone.", shining)


def _nights(case: Case) -> np.ndarray | None:
    """Whole days without a date are taken to begin at midnight."""
    try:
        start = start_of(case) if case.start else datetime.min
    except ValueError:
        return None
    if not case.load or not 0 < case.period_hours <= 2 or (not case.start and len(case.load) * case.period_hours % 24):
        return None
    hours = (start.hour + start.minute / 60 + case.period_hours * (np.arange(len(case.load)) + 0.5)) % 24
    return np.asarray((hours >= _NIGHT_BEGINS) | (hours < _NIGHT_ENDS))


def _size_of_the_load(case: Case, units: list[Unit], log: Log) -> None:
    capacity, peak = sum(unit.p_max for unit in units), max(case.load, default=0)
    capacity += sum(store.discharge_max for store in case.storage if units and math.isfinite(store.discharge_max))
    # A unit with no limit, such as a purchase, says nothing of the fleet's size.
    is_sized = 0 < capacity < 1e6 and peak > 0
    if is_sized and not _FAR_BELOW * capacity <= peak <= _FAR_ABOVE * capacity:
        log.assume(
            f"The load peaks at {amount(peak)} MW, far {'above' if peak > capacity else 'below'} the fleet's "
            f"{amount(capacity)} MW. Check that both are in the same unit, and of the same system."
        )
