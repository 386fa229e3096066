"""Moving a case on in time. What the calendar does not give for the new periods stays yesterday's, and is listed."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from dispatchdesk.case.clock import hours_until, read_time, time_after, time_as_text
from dispatchdesk.case.commitment import HOURS_SLACK
from dispatchdesk.case.earlier_plan import EarlierPlan
from dispatchdesk.case.edits import arrange_periods, with_period_values
from dispatchdesk.case.fields import UNIT_FIELD
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Budget, Case, Line, Unit
from dispatchdesk.case.network_edits import as_switch
from dispatchdesk.case.outages import hours_of, periods_of_outage, units_of, with_units_out
from dispatchdesk.case.wording import amount, listed

_DAY = 24


def periods_in_days(case: Case, days: int, after: int = 0) -> int:
    """From the beginning of that period to the same time by the clock, so many days later."""
    hours, start = float(_DAY * days), time_after(case, after * case.period_hours)
    if start and start.year < 9990:
        hours = hours_until(case, start + timedelta(days=days)) - after * case.period_hours
    return max(round(hours / case.period_hours), 1)


def usual_handover(case: Case) -> int:
    """The periods of the first day, which are all of them in a plan for a day or less."""
    return min(periods_in_days(case, 1), len(case.load))


def still_out(case: Case) -> list[str]:
    """The units whose outage by period lasts to the end of the plan, so that nothing says when they are back."""
    return [unit.name for unit in case.units if unit.online and not unit.online[-1]]


def periods_to_move(case: Case, earlier: EarlierPlan, periods: int) -> int:
    """How far the case must move on, to begin after that many periods of the earlier plan. It may already do so."""
    handover = earlier.handover(periods).time
    if not (time := read_time(handover)) or not read_time(case.start):
        return round(periods * earlier.case.period_hours / case.period_hours)
    ahead = hours_until(case, time) / case.period_hours
    if ahead < -1e-4 or not math.isclose(ahead, round(ahead), abs_tol=1e-4):
        where = "before the case begins" if ahead < 0 else "in the middle of one of the case's periods"
        raise CaseError(f"The handover is at {handover}, which is {where}. The case starts at {case.start}.")
    return round(ahead)


def gap_in_words(case: Case, periods: int) -> str | None:
    """For a move beyond the case's own end, as the wrong report would ask for."""
    if (hours := (periods - len(case.load)) * case.period_hours) <= 0 or not case.start:
        return None
    gap = f"{amount(hours)} h" if hours < 2 * _DAY else f"{amount(hours / _DAY, 0)} days"
    return f"The next plan begins {gap} after this case ends. Check that this is the right report."


def moved_on(case: Case, periods: int, staying_out: Collection[str] = ()) -> tuple[Case, list[str]]:
    """The case from the end of that many periods, for as long again, and notes on what was dropped or changed."""
    case, notes = _with_reserve_as_a_rule(replace(case, held=None))
    sources, known = _sources(case, periods), max(len(case.load) - periods, 0)
    start = time_after(case, periods * case.period_hours)
    moved = replace(arrange_periods(case, sources), budgets=_budgets(case, len(sources)))
    moved = replace(moved, start=time_as_text(case, start) if start else "")
    moved = replace(moved, units=tuple(_without_old_orders(unit, known, len(sources)) for unit in moved.units))
    notes += _on_old_orders(case, moved, staying_out)
    moved, of_lines = _without_old_line_outages(case, moved, known)
    notes += of_lines
    ended = [outage for outage in moved.outages if start and hours_of(moved, outage)[1] <= HOURS_SLACK]
    if ended:
        notes.append(f"Ended, and taken off the list of outages: {units_of(ended)}.")
    if applying := [outage for outage in moved.outages if periods_of_outage(moved, outage)]:
        notes.append(f"Out of service or derated in this plan, by the list of outages: {units_of(applying)}.")
    if len(sources) != len(case.load):
        notes.append(
            f"With the change of the clocks, the plan now covers {amount(len(sources) * case.period_hours)} hours."
        )
    moved = replace(moved, outages=tuple(outage for outage in moved.outages if outage not in ended))
    return with_units_out(moved, staying_out, known, "Still out"), notes


def _sources(case: Case, first: int) -> list[int]:
    """For each new period, the old one at that very time, or else the last one at that time of day."""
    old, days = len(case.load), round(len(case.load) * case.period_hours / _DAY)
    is_whole_days = days > 0 and periods_in_days(case, days) == old
    count = periods_in_days(case, days, first) if is_whole_days else old

    def time_of_day(period: int) -> int:
        time = time_after(case, period * case.period_hours)
        return time.hour * 60 + time.minute if time else round(period * case.period_hours * 60) % (_DAY * 60)

    latest, sources = {time_of_day(period): period for period in range(old)}, list[int]()
    for period in range(first, first + count):
        # An hour that yesterday's clocks skipped takes after the one before it.
        otherwise = sources[-1] if is_whole_days and sources else period % old
        sources.append(period if period < old else latest.get(time_of_day(period), otherwise))
    return sources


def _budgets(case: Case, periods: int) -> tuple[Budget, ...]:
    """They go by period numbers. One that ran to the end still does, in a day of another length."""
    old = len(case.load)
    return tuple(
        replace(budget, first=budget.first and min(budget.first, periods), last=periods)
        if budget.last == old
        else budget
        for budget in case.budgets
    )


def _with_reserve_as_a_rule(case: Case) -> tuple[Case, list[str]]:
    """MW that were filled in as a share of the load would otherwise stay those of yesterday's load."""
    load = np.array(case.load)
    if not case.reserve or case.reserve_share is not None or load.min() <= 0 or load.min() == load.max():
        return case, []
    shares = np.array(case.reserve) / load
    share = float(f"{shares.mean():.9g}")
    if share <= 0 or not np.allclose(shares, share, rtol=1e-6, atol=0):
        return case, []
    note = f"The reserve was {amount(100 * share)}% of the load in every period. That is now its rule."
    return replace(case, reserve=None, reserve_share=share), [note]


def _without_old_orders(unit: Unit, known: int, periods: int) -> Unit:
    """An outage, or an order to run or stop, was for its own hours, and does not come round again."""
    if unit.online:
        unit = with_period_values(unit, "online", dict.fromkeys(range(known, periods), True), periods)
    for key in ("must_run", "must_stop"):
        if unit.commitment and isinstance(flags := getattr(unit.commitment, key), tuple):
            kept = (*flags[:known], *[False] * periods)[:periods]
            unit = UNIT_FIELD[f"commitment.{key}"].set(unit, kept if any(kept) else None)
    return unit


def _without_old_line_outages(case: Case, moved: Case, known: int) -> tuple[Case, list[str]]:
    """Nor does a line's. One that was out at the end stays out, since nothing says when it is back."""
    if case.network is None or moved.network is None:
        return moved, []
    lines: list[Line] = []
    back, still = [], []
    for old, new in zip(case.network.lines, moved.network.lines, strict=True):
        if isinstance(old.online, tuple) and isinstance(new.online, tuple) and not all(old.online):
            flags = (*new.online[:known], *[old.online[-1]] * len(new.online))[: len(new.online)]
            lines.append(replace(new, online=as_switch(flags)))
            back += [old.name] * all(flags)
        else:
            lines.append(new)
        still += [old.name] * (old.online is False or (isinstance(old.online, tuple) and not old.online[-1]))
    notes = [f"Lines in service all day, after an outage in the earlier plan: {listed(back)}."] * bool(back)
    notes += [f"Lines that stay out of service until you put them back: {listed(still)}."] * bool(still)
    return replace(moved, network=replace(moved.network, lines=tuple(lines))), notes


def _on_old_orders(case: Case, moved: Case, staying_out: Collection[str]) -> Iterator[str]:
    pairs = list(zip(case.units, moved.units, strict=True))
    back = [old.name for old, new in pairs if not all(old.online or ()) and not new.online]
    if back := [name for name in back if name not in staying_out]:
        yield f"In service all day, after an outage in the earlier plan: {listed(back)}."
    if staying_out:
        yield f"Out of service until further notice: {listed([*staying_out])}."
    if freed := [old.name for old, _ in pairs if _has_orders(old)]:
        yield f"Orders to run or stop in certain periods are not repeated: {listed(freed)}."


def _has_orders(unit: Unit) -> bool:
    switches = (unit.commitment.must_run, unit.commitment.must_stop) if unit.commitment else ()
    return any(isinstance(switch, tuple) and any(switch) for switch in switches)
