"""Giving a case a new load, and keeping what goes by its periods in step."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from dispatchdesk.case.clock import time_after, time_as_text, zone_of
from dispatchdesk.case.edits import Sources, arrange_periods
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.reminders import Renewed
from dispatchdesk.case.wording import amount
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series.megawatts import LoadSeries, Timing
from dispatchdesk.importers.sources.cells import refuse_oversized_case

_AVAILABILITY = ("online", "p_min_by_period", "p_max_by_period")


def joined_loads(parts: Sequence[LoadSeries]) -> LoadSeries | None:
    """One series, if each part begins where another ends."""
    if len(parts) == 1 or not all(part.timing.start and part.reserve is None for part in parts):
        return parts[0] if len(parts) == 1 else None
    ordered = sorted(parts, key=lambda part: str(part.timing.start))
    clocks = [part.timing.clock for part in ordered if part.timing.clock is not None]
    step = ordered[0].timing.period_seconds or 0
    follow = all(before[-1] + step == after[0] for before, after in pairwise(clocks))
    if not follow or any(part.timing.period_seconds != step for part in parts):
        return None
    timing = replace(ordered[0].timing, clock=np.concatenate(clocks), covers=(clocks[0][0], clocks[-1][-1] + step))
    names = ordered[0].parts if all(part.parts.keys() == ordered[0].parts.keys() for part in parts) else {}
    by_name = {name: np.concatenate([part.parts[name] for part in ordered]) for name in names}
    return LoadSeries(np.concatenate([part.load for part in ordered]), None, timing, by_name)


def _is_forced_by_period(unit: Unit) -> bool:
    switches = (unit.commitment.must_run, unit.commitment.must_stop) if unit.commitment else ()
    return any(isinstance(switch, tuple) for switch in switches)


def _kept_by_number(case: Case, renewed: Renewed = ()) -> str | None:
    """None if the case has no availability, orders or reserve by period but those that are `renewed`."""
    has_orders = any(map(_is_forced_by_period, case.units))
    series = [("", "reserve")] if case.reserve else []
    series += [(unit.name, key) for unit in case.units for key in _AVAILABILITY if getattr(unit, key)]
    if not has_orders and all(key in renewed for key in series):
        return None
    orders = ", Must run, Must be off" if has_orders else ""
    return f"Availability{orders} and reserve were kept by period number. Check that they still fit the new load."


def withdraw_if_nothing_was_kept(before: Case, renewed: Renewed, log: Log) -> None:
    """The forecasts are read after the load, and may replace all that it kept."""
    if (said := _kept_by_number(before)) and not _kept_by_number(before, renewed):
        log.withdraw(said)


def on_other_periods(case: Case, periods: int, hours: float, log: Log) -> Case:
    """Ready for a new load. A price or an inflow is missing in a period that is new, and budgets stay as they are."""
    if not (old := len(case.load)):
        return case
    refuse_oversized_case(len(case.units), periods, len(case.storage))
    if kept := _kept_by_number(case):
        log.assume(kept)
    series = [f"prices of {unit.name}" for unit in case.units if unit.b_by_period]
    series += [f"inflow of {store.name}" for store in case.storage if store.inflow]
    remedy = "Fill in the new periods" if periods > old else "Check that they still fit the new load"
    log.assume_some(f"Kept by period number: the {{}}. {remedy}.", series)
    if case.network and any(isinstance(line.online, tuple) for line in case.network.lines):
        log.assume("The lines' outages were kept by period number. Check that they still fit the new load.")
    return _arranged(case, [period if period < old else None for period in range(periods)], hours, log)


def _arranged(case: Case, sources: Sources, hours: float, log: Log) -> Case:
    if (len(sources), hours) != (len(case.load), case.period_hours):
        log.assume_some(
            "The load has other periods now. Check the limits and the periods of {}, which were not changed.",
            [f"'{budget.name}'" for budget in case.budgets],
        )
        case = without_held(case, log)
    return replace(arrange_periods(case, sources), budgets=case.budgets)


def without_held(case: Case, log: Log) -> Case:
    if case.held:
        log.note("The periods that were held as past no longer fit the case, and will be planned anew.")
    return replace(case, held=None)


def with_load(case: Case, series: LoadSeries, log: Log) -> Case:
    new, seconds, start = len(series.load), series.timing.period_seconds, _start_of(series.timing, case)
    hours = seconds / 3600 if seconds else case.period_hours
    case = on_other_periods(case, new, hours, log)
    case = at_start(case, start, log)
    if seconds is None:
        say = log.assume if new > 1 else log.note
        say(
            f"The load has no times, so its periods are taken as {amount(case.period_hours)} h. --period-minutes "
            "changes that."
        )
    return _with_values(case, series, hours)


def with_renewed_load(case: Case, series: LoadSeries, log: Log) -> Case:
    """The case keeps its start. Its other series stay at their times, if the periods get another length."""
    old, new, seconds = len(case.load), len(series.load), series.timing.period_seconds
    hours = seconds / 3600 if seconds else case.period_hours
    if old and (new, hours) != (old, case.period_hours):
        refuse_oversized_case(len(case.units), new, len(case.storage))
        middles = (np.arange(new) + 0.5) * (hours / case.period_hours if case.period_hours > 0 else 1)
        case = _arranged(case, [int(middle) if middle < old else None for middle in middles.tolist()], hours, log)
    return _with_values(replace(case, start=case.start or _start_of(series.timing, case)), series, hours)


def _with_values(case: Case, series: LoadSeries, hours: float) -> Case:
    reserve = case.reserve if series.reserve is None else tuple(series.reserve.tolist())
    return replace(case, load=tuple(series.load.tolist()), reserve=reserve, period_hours=hours)


def _start_of(timing: Timing, case: Case) -> str:
    if (start := timing.start) is None:
        return ""
    zone, offset = zone_of(case), timing.utc_offset
    if zone and timing.has_case_zone and offset is not None and zone.utcoffset(start) != timedelta(seconds=offset):
        return time_as_text(case, start.replace(fold=1))
    return start.isoformat(timespec="seconds" if start.second else "minutes")


def at_start(case: Case, start: str, log: Log) -> Case:
    moved = replace(case, start=start)
    if case.outages and case.start and not start:
        log.assume("The load has no dates, which the list of outages needs. Give the case its start again.")
    before, after = (time_after(own, 0) for own in (case, moved))
    is_same_time = (before, before and before.fold) == (after, after and after.fold)
    return moved if is_same_time else without_held(moved, log)


def peak_factor(case: Case, peak: float, percent: float, log: Log) -> float:
    """What brings that peak to this share of the fleet."""
    capacity = sum(unit.p_max for unit in case.units)
    if not (capacity > 0 and peak > 0):
        log.fail("The load cannot be scaled to the fleet without both units and a load.")
    return percent / 100 * capacity / peak


def with_scaled_load(case: Case, factor: float, log: Log, *, reserve_too: bool = True) -> Case:
    log.assume(f"The load was multiplied by {factor:.6g}, to a peak of {amount(max(case.load) * factor)} MW.")
    if case.reserve and reserve_too:
        case = replace(case, reserve=tuple(megawatts * factor for megawatts in case.reserve))
    return replace(case, load=tuple(megawatts * factor for megawatts in case.load))
