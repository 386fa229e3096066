"""The dated outages and derates: which periods they fall in, and adding to them."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from dispatchdesk.case.clock import hours_until, is_date_alone, read_time, time_after, time_as_text
from dispatchdesk.case.commitment import HOURS_SLACK
from dispatchdesk.case.edits import with_period_values
from dispatchdesk.case.model import Case, Outage, Unit
from dispatchdesk.case.wording import listed

_LAST_DAY = datetime(9999, 12, 30)


def need_a_start(outages: Iterable[Outage]) -> bool:
    """One without dates holds throughout, so it needs no calendar."""
    return any(outage.start or outage.end for outage in outages)


def can_place(case: Case, outages: Iterable[Outage]) -> bool:
    """Whether the case's clock is sound enough to tell their periods, while its other cells may be bad."""
    return 0 < case.period_hours < math.inf and (read_time(case.start) is not None or not need_a_start(outages))


def end_of(outage: Outage) -> datetime | None:
    end = read_time(outage.end)
    return min(end, _LAST_DAY) + timedelta(days=1) if end and is_date_alone(outage.end) else end


def hours_of(case: Case, outage: Outage) -> tuple[float, float]:
    """From the case's start to its beginning and to its end."""
    start, end = read_time(outage.start), end_of(outage)
    return hours_until(case, start) if start else -math.inf, hours_until(case, end) if end else math.inf


def periods_of_outage(case: Case, outage: Outage) -> range:
    """Counted from 0. A period counts if any of it is touched: a plan must not rely on a unit that leaves halfway."""
    start, end = hours_of(case, outage)
    edges = np.array([start + HOURS_SLACK, end - HOURS_SLACK]) / case.period_hours
    first, last = edges.clip(0, len(case.load)).tolist()
    return range(math.floor(first), math.ceil(last))


def most_before(case: Case, unit: Unit, outage: Outage) -> float | None:
    """In the last period, so that it can still ramp down to a derate after the plan. None where that is no limit."""
    periods_until = (hours_of(case, outage)[0] + HOURS_SLACK) / case.period_hours - len(case.load)
    if outage.p_max is None or unit.ramp_down is None or periods_until < 0 or not case.load:
        return None
    most = outage.p_max + (math.floor(periods_until) + 1) * unit.ramp_down * case.period_hours
    return most if most < (unit.p_max_by_period or (unit.p_max,))[-1] else None


def with_outages(case: Case, unit: Unit, outages: Sequence[Outage]) -> Unit:
    """They come on top of its series by period. A derate also takes a minimum by period down with it."""
    periods = len(case.load)
    online, most = np.ones(periods, dtype=bool), np.full(periods, np.inf)
    for outage in outages:
        touched = periods_of_outage(case, outage)
        during = slice(touched.start, touched.stop)
        if outage.p_max is None:
            online[during] = False
        else:
            most[during] = np.minimum(most[during], outage.p_max)
        if (at_the_end := most_before(case, unit, outage)) is not None:
            most[-1] = min(most[-1], at_the_end)
    if not online.all():
        unit = replace(unit, online=tuple((online & np.array(unit.online or True, dtype=bool)).tolist()))
    if np.isfinite(most).any():
        highs = tuple(np.minimum(most, unit.p_max_by_period or unit.p_max).tolist())
        lows = unit.p_min_by_period and tuple(np.minimum(most, unit.p_min_by_period).tolist())
        unit = replace(unit, p_max_by_period=highs, p_min_by_period=lows)
    return unit


def with_units_out(case: Case, names: Collection[str], period: int, note: str, hours: float | None = None) -> Case:
    """From that period, for so many hours or until further notice.

    In a case with a start that is a dated outage, which the next day inherits.
    """
    begins = period * case.period_hours
    if start := time_after(case, begins):
        end = None if hours is None else time_after(case, begins + hours)
        times = time_as_text(case, start), time_as_text(case, end) if end else ""
        return replace(case, outages=(*case.outages, *(Outage(name, *times, note=note) for name in names)))
    periods, out = len(case.load), dict.fromkeys(periods_from(case, period, hours), False)
    units = (with_period_values(unit, "online", out, periods) if unit.name in names else unit for unit in case.units)
    return replace(case, units=tuple(units))


def periods_from(case: Case, period: int, hours: float | None) -> range:
    """Those that so many hours touch, or else all to the end of the plan."""
    periods = len(case.load)
    length = periods if hours is None else math.ceil((hours - HOURS_SLACK) / case.period_hours)
    return range(period, min(period + length, periods))


def units_of(outages: Sequence[Outage]) -> str:
    return listed(list(dict.fromkeys(outage.unit for outage in outages)), most=12)
