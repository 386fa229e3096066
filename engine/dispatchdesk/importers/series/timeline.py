"""Putting timed values on an even grid of periods: sorting, clock changes, repeats and strays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.wording import amount
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.sources.cells import MOST_PERIODS
from dispatchdesk.importers.tables.stamps import DAY

HOUR = 3600
# Between them, these have every date on which a large grid changes its clocks.
_ZONES = (
    "America/New_York", "Europe/Berlin", "Australia/Sydney", "Pacific/Auckland", "America/Mexico_City",
    "America/Santiago", "America/Sao_Paulo", "America/Asuncion", "Asia/Jerusalem", "Africa/Cairo", "Asia/Tehran",
)  # fmt: skip


def moment(seconds: float) -> datetime:
    return datetime.min + timedelta(seconds=max(seconds - DAY, 0))


def clocks_change_on(day: float) -> bool:
    return any(_clocks_move(day * DAY + 2 * HOUR, forward=forward) for forward in (False, True))


def _clocks_move(seconds: float, names: Sequence[str] = _ZONES, *, forward: bool) -> bool:
    """Files that number their hours put the odd one at the end of the day, so the night after counts too."""
    if not 1900 * 365 * DAY < seconds < 3000 * 365 * DAY or 4 * HOUR < seconds % DAY < 23 * HOUR:
        return False
    before, after = (
        moment(seconds - 25 * HOUR if (seconds + HOUR) % DAY <= 2 * HOUR else seconds - 5 * HOUR),
        moment(seconds + 5 * HOUR),
    )
    shift = timedelta(hours=1 if forward else -1)
    zones = map(ZoneInfo, names)
    return any(
        (zone.utcoffset(after) or timedelta()) - (zone.utcoffset(before) or timedelta()) == shift for zone in zones
    )


@dataclass
class Timeline:
    step: int
    clock: Array
    """For each period, its stamp by the clock on the wall."""
    entries: Indices
    """Periods × zones: which of the values belongs there, or −1."""
    offsets: Array | None = None
    """How far that clock is ahead of UTC, once the line is placed in the case's time zone."""

    def part(self, periods: slice | Mask) -> "Timeline":
        offsets = None if self.offsets is None else self.offsets[periods]
        return replace(self, clock=self.clock[periods], entries=self.entries[periods], offsets=offsets)


def build_timeline(
    seconds: Array,
    offsets: Array | None,
    zones: Indices,
    values: Array,
    usual_step: int | None,
    line_of: Callable[[int], str],
    log: Log,
    time_zone: ZoneInfo | None = None,
) -> Timeline:
    """Without the `time_zone` of the stamps, the clocks may change on any night on which some large grid's do."""
    wall = _without_jitter(seconds, log)
    elapsed = wall.copy() if offsets is None else wall - offsets
    step = _commonest_step(elapsed, usual_step)
    if step > DAY:
        log.fail(f"its rows lie {amount(step / DAY)} days apart, which is too coarse for a dispatch.")

    kept = _on_the_grid(elapsed, step)
    strays = np.flatnonzero(~kept)
    if len(strays) > 0.05 * len(kept):
        log.fail(
            f"the times are uneven: most lie {amount(step / 60)} minutes apart, but not that of {line_of(strays[0])}."
        )
    log.assume_some(
        f"left out because they fall between the periods of {amount(step / 60)} minutes: {{}}.",
        [line_of(int(i)) for i in strays],
    )

    order = np.flatnonzero(kept)
    if (np.diff(elapsed[order]) < 0).sum() > (np.diff(elapsed[order]) > 0).sum():
        order = order[::-1]
    if offsets is None and step <= HOUR:
        names = (time_zone.key,) if time_zone else _ZONES
        order = _undo_clock_changes(elapsed, order, zones, values, step, names, line_of, log)

    periods = ((elapsed[order] - elapsed[order].min()) // step).astype(np.intp)
    count, zone_count = int(periods.max()) + 1, int(zones.max()) + 1
    if count > MOST_PERIODS or count * zone_count > 20 * MOST_PERIODS:
        log.fail(
            f"from {line_of(order[periods.argmin()])} to {line_of(order[periods.argmax()])} would be {count:,} "
            f"periods; the limit is {MOST_PERIODS:,}."
        )
    entries = np.full((count, zone_count), -1, dtype=np.intp)
    entries[periods[::-1], zones[order[::-1]]] = order[::-1]
    firsts = entries[periods, zones[order]]
    repeated = firsts != order
    for first, repeat in zip(firsts[repeated].tolist(), order[repeated].tolist(), strict=True):
        if not np.array_equal(values[first], values[repeat], equal_nan=True):
            log.fail(f"{line_of(first)} and {line_of(repeat)} have the same time but different loads.")
    log.note_some("{} repeated an earlier row, and counted once.", [line_of(i) for i in order[repeated]])
    known, firsts = np.unique(periods, return_index=True)
    shift = np.interp(np.arange(count), known, wall[order[firsts]] - known * step)
    return Timeline(
        step,
        np.round(shift / step) * step + (shift[0] - np.round(shift[0] / step) * step) + np.arange(count) * step,
        entries,
    )


def extent(seconds: Array, offsets: Array | None, usual_step: int | None) -> tuple[int, int]:
    """How many periods these times span, clock changes aside, and the seconds in each."""
    elapsed = _without_jitter(seconds, Log()) - (0 if offsets is None else offsets)
    step = _commonest_step(elapsed, usual_step)
    return int(np.ptp(elapsed[_on_the_grid(elapsed, step)]) // step) + 1, step


def _commonest_step(elapsed: Array, usual_step: int | None) -> int:
    steps, counts = np.unique(np.diff(np.unique(elapsed)), return_counts=True)
    step = int(steps[counts.argmax()]) if len(steps) else usual_step or HOUR
    if usual_step and len(steps) and step % usual_step == 0 and steps[0] == usual_step:
        return usual_step
    return step


def _on_the_grid(elapsed: Array, step: int) -> Mask:
    phases, counts = np.unique(elapsed % step, return_counts=True)
    return np.asarray(elapsed % step == phases[counts.argmax()])


def _without_jitter(seconds: Array, log: Log) -> Array:
    # Spreadsheets store times as fractions of a day, and some loggers stamp a second early.
    minutes = np.round(seconds / 60) * 60
    wall = np.where(np.abs(seconds - minutes) <= 2, minutes, seconds)
    distinct = np.unique(wall)
    step = round(float(np.median(np.diff(distinct))) / 300) * 300 if len(distinct) > 2 else 0
    if not step or HOUR % step:
        return wall
    nearest = np.round(wall / step) * step
    is_near = np.abs(wall - nearest) <= 60
    # A few odd stamps among exact ones are extra readings, and must not land on a period that has its own.
    is_habit = (is_near & (wall != nearest)).mean() > 0.05
    if not is_habit or len(np.unique(nearest[is_near])) < len(np.unique(wall[is_near])):
        return wall
    log.note(f"its times were rounded to the nearest {amount(step / 60)} minutes.")
    return np.where(is_near, nearest, wall)


def _undo_clock_changes(
    elapsed: Array,
    order: Indices,
    zones: Indices,
    values: Array,
    step: int,
    time_zones: Sequence[str],
    line_of: Callable[[int], str],
    log: Log,
) -> Indices:
    """Changes `elapsed` in place from wall time to true time, and drops the blank rows of an hour that never was."""
    wall = elapsed.copy()
    by_time = order[np.lexsort((zones[order], wall[order]))]
    seconds = by_time[1:][(np.diff(wall[by_time]) == 0) & (np.diff(zones[by_time]) == 0)]
    repeated = np.unique(wall[seconds])
    for run in np.split(repeated, np.flatnonzero(np.diff(repeated) > step) + 1):
        if len(run) * step == HOUR and _clocks_move(run[0], time_zones, forward=False):
            again = seconds[(wall[seconds] >= run[0]) & (wall[seconds] <= run[-1])]
            elapsed[wall > run[-1]] += HOUR
            elapsed[again] += HOUR
            log.note(f"the clocks go back at {line_of(again[0])}, so that hour counts twice.")

    filled = order[~np.isnan(values[order]).all(axis=1)]
    stamps = np.unique(wall[filled])
    for before in stamps[:-1][np.diff(stamps) == step + HOUR].tolist():
        if _clocks_move(before + step, time_zones, forward=True):
            order = order[(wall[order] <= before) | (wall[order] > before + HOUR)]
            elapsed[wall > before] -= HOUR
            log.note(
                f"the clocks go forward after {line_of(filled[wall[filled] == before][0])}, so no hour is missing "
                "there."
            )
    return order
