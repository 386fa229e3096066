"""The outages and derates of a plan in words, whether they were dated or typed by period."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dispatchdesk.case.clock import time_after
from dispatchdesk.case.model import Case, Network, Outage, Unit
from dispatchdesk.case.network import lines_in_service
from dispatchdesk.case.outages import hours_of, most_before, periods_of_outage
from dispatchdesk.case.wording import amount, counted, listed, period_noun
from dispatchdesk.studies.dispatch_sheet.times import during, on_the_clock, with_its_date
from dispatchdesk.studies.fuels import fuel_of

_MOST_DERATES_OF_A_UNIT, _MOST_LINES_NAMED = 4, 30


@dataclass(frozen=True)
class Absence:
    periods: range
    words: str


def absences(stated: Case) -> list[Absence]:
    """Those that touch the plan, in order of time."""
    found = [Absence(periods_of_outage(stated, outage), dated_in_words(stated, outage)) for outage in stated.outages]
    for unit in stated.units:
        found += [*_typed_outages(stated, unit), *_typed_derates(stated, unit), *_coming_derates(stated, unit)]
    if stated.network:
        found += _lines_out(stated, stated.network)
    return sorted((absence for absence in found if absence.periods), key=lambda absence: absence.periods.start)


def dated_in_words(case: Case, outage: Outage) -> str:
    what = "out of service" if outage.p_max is None else f"derated to {amount(outage.p_max)} MW"
    start, end = (time_after(case, hours) if math.isfinite(hours) else None for hours in hours_of(case, outage))
    # "From 9 Jul 08:00 until 06:00" would not say on which day it ends.
    has_a_date = any(on_the_clock(case, time) == with_its_date(case, time) for time in (start, end) if time)
    told = with_its_date if has_a_date else on_the_clock
    since = f" from {told(case, start)}" if start else ""
    until = told(case, end) if end else "further notice"
    note = f" ({outage.note.strip()})" if outage.note.strip() else ""
    return f"{outage.unit}: {what}{since} until {until}{note}"


def _coming_derates(case: Case, unit: Unit) -> Iterator[Absence]:
    last = range(len(case.load) - 1, len(case.load))
    for outage in (outage for outage in case.outages if outage.unit.strip() == unit.name.strip()):
        if (most := most_before(case, unit, outage)) is not None:
            yield Absence(last, f"{dated_in_words(case, outage)}; so at most {amount(most)} MW {during(case, last)}")


def _stretches(series: Sequence[float]) -> Iterator[tuple[range, float]]:
    first = 0
    for value, same in groupby(series):
        periods = range(first, first + len(list(same)))
        yield periods, value
        first = periods.stop


def _typed_outages(case: Case, unit: Unit) -> list[Absence]:
    out = [periods for periods, is_online in _stretches(unit.online or ()) if not is_online]
    return [Absence(periods, f"{unit.name}: out of service {during(case, periods)}") for periods in out]


def _lines_out(case: Case, network: Network) -> Iterator[Absence]:
    """Those that are out together share an entry, since a large network may have many spare ones."""
    online, names = lines_in_service(network, len(case.load)), dict[range, list[str]]()
    for line in np.flatnonzero(~online.all(axis=0)):
        for periods in (periods for periods, is_online in _stretches(online[:, line].tolist()) if not is_online):
            names.setdefault(periods, []).append(network.lines[line].name)
    for periods, own in names.items():
        lines = f"Line{'s' * (len(own) > 1)} {listed(own, _MOST_LINES_NAMED)}"
        yield Absence(periods, f"{lines}: out of service {during(case, periods)}")


def _typed_derates(case: Case, unit: Unit) -> list[Absence]:
    if not unit.p_max_by_period or _follows_a_forecast(unit):
        return []
    derates = [(periods, most) for periods, most in _stretches(unit.p_max_by_period) if most < unit.p_max]
    if len(derates) <= _MOST_DERATES_OF_A_UNIT:
        return [
            Absence(periods, f"{unit.name}: derated to {amount(most)} MW {during(case, periods)}")
            for periods, most in derates
        ]
    count = counted(sum(len(periods) for periods, _ in derates), period_noun(case).lower())
    lowest = amount(min(most for _, most in derates))
    whole = range(derates[0][0].start, derates[-1][0].stop)
    return [Absence(whole, f"{unit.name}: derated in {count}, to as little as {lowest} MW")]


def _follows_a_forecast(unit: Unit) -> bool:
    """The maximum by period of wind, sun and whatever else costs nothing is the weather, and no derate."""
    fuel = fuel_of(unit.group) or fuel_of(unit.name)
    costs = (unit.a, unit.b, *(cost for _, cost in unit.cost_points or ()), *(unit.b_by_period or ()))
    is_free = not unit.heat and max(costs) <= 0
    return is_free or bool(fuel and fuel.follows_weather)
