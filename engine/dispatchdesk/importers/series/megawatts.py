"""An even series of MW, and the conversions that lead to one."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import NoReturn

import numpy as np

from dispatchdesk.case.clock import time_after, zone_of
from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, counted
from dispatchdesk.importers.network.quantities import in_watts, is_apparent
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.case_clock import offsets_at
from dispatchdesk.importers.series.timeline import HOUR, moment
from dispatchdesk.importers.sources.cells import MOST_PERIODS, text_of
from dispatchdesk.importers.tables.stamps import DAY
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import mentions, power_measure


@dataclass(frozen=True, eq=False)
class Timing:
    period_seconds: int | None = None
    """None where the table says nothing of time."""
    is_dated: bool = False
    clock: Array | None = None
    """When each period begins by the clock on the wall, where the table has dates or times of day."""
    utc_offset: float | None = None
    """Of the first period, where the table says."""
    zone: str = ""
    """As the table names it."""
    stamps_end_periods: bool = False
    has_case_zone: bool = False
    """The clock is that of the case's time zone."""
    covers: tuple[float, float] | None = None
    """From when to when the whole table runs, whichever days were taken from it."""
    is_fixed: bool = False
    """These are a case's own periods, which the files must cover as they are."""

    @property
    def names_a_zone(self) -> bool:
        return bool(self.zone) or self.utc_offset is not None

    @property
    def seconds(self) -> int:
        """How long its periods last together, where it has a clock."""
        return 0 if self.clock is None else len(self.clock) * (self.period_seconds or HOUR)

    @property
    def start(self) -> datetime | None:
        return moment(self.clock[0]) if self.is_dated and self.clock is not None else None


@dataclass(frozen=True, eq=False)
class LoadSeries:
    load: Array
    reserve: Array | None
    timing: Timing
    parts: dict[str, Array] = field(default_factory=dict)
    """By the header or the label of each column or zone that the load is the sum of."""

    def converted(self, convert: Callable[[Array], Array], timing: Timing) -> "LoadSeries":
        reserve = None if self.reserve is None else convert(self.reserve)
        return LoadSeries(convert(self.load), reserve, timing, {name: convert(own) for name, own in self.parts.items()})


def measure_hints(view: View, roles: list[str], remarks: list[str]) -> list[str]:
    """Where a table may name the unit of a load whose header does not, the likeliest first."""
    unused = [set(view.sample(column)) for column, role in enumerate(roles) if role == "ignore"]
    constants = [text_of(cells.pop()) for cells in unused if len(cells) == 1]
    corner = view.headers[:1] if "hour_of_day" in roles else []
    return [*constants, *view.table.titles, *corner, *remarks]


def megawatt_factor(header: str, hints: list[str], step: Array | int, options: ImportOptions, log: Log) -> Array:
    """`step` is the seconds over which an energy was counted."""
    is_in_volt_amperes = is_apparent(header) and not power_measure(header)
    own = in_watts(header) if is_in_volt_amperes else header
    source = next(filter(power_measure, [options.load_unit or "", own, *hints]), "MW")
    size, is_energy = power_measure(source) or (1.0, False)
    if is_in_volt_amperes and not options.load_unit:
        log.assume(f"'{header}' was taken at a power factor of 1.")
    if mentions(r"%|\bp\.?u\b|percent|\bfactor\b", header) and not options.peak_percent:
        log.fail(f"'{header}' is relative, not in MW. Give its peak as a share of the fleet with --peak-percent.")
    factor = np.asarray(size * (HOUR / step if is_energy else 1))
    if (factor != 1).any():
        how = f"by multiplying by {float(factor):g}" if not factor.ndim else "over each duration"
        log.note(f"'{source}' was converted to MW {how}.")
    return factor


def equal_periods(seconds: Array, log: Log) -> tuple[int, Indices]:
    """The longest period that fits all these durations, and how many of it each one takes."""
    lengths = np.round(seconds).astype(np.intp)
    step = int(np.gcd.reduce(lengths))
    repeats = lengths // step
    if repeats.sum() > MOST_PERIODS:
        log.fail(f"its durations make {repeats.sum():,} equal periods; the limit is {MOST_PERIODS:,}.")
    return step, repeats


def from_blocks(series: LoadSeries, seconds: Array, log: Log) -> LoadSeries:
    step, repeats = equal_periods(seconds, log)
    log.note(f"its durations were laid out as {counted(int(repeats.sum()), 'period')} of {amount(step / HOUR)} h.")
    return series.converted(lambda values: np.repeat(values, repeats), Timing(step))


def resampled(series: LoadSeries, minutes: float, log: Log) -> LoadSeries:
    """Longer periods take the mean of their parts and shorter ones repeat, so the energy stays the same."""
    old, new = series.timing.period_seconds or HOUR, round(minutes * 60)
    if (
        new < 1
        or (new % old and old % new)
        or new // old > len(series.load)
        or len(series.load) * old // new > MOST_PERIODS
    ):
        log.fail(
            f"{counted(len(series.load), 'period')} of {amount(old / 60)} minutes cannot be resampled to "
            f"{amount(minutes)}."
        )
    group = max(new // old, 1)
    whole = len(series.load) // group * group
    if whole < len(series.load):
        log.assume(
            f"The last {counted(len(series.load) - whole, 'value')} did not fill a whole period, and were dropped."
        )

    def convert(values: Array) -> Array:
        return np.repeat(values[:whole].reshape(-1, group).mean(axis=1), max(old // new, 1))

    clock = series.timing.clock
    if clock is not None:
        clock = (clock[:whole:group, None] + np.arange(0, old, new)).ravel()
    timing = replace(series.timing, period_seconds=new, clock=clock)
    return series.converted(convert, timing)


def timing_of(case: Case) -> Timing:
    step = round(case.period_hours * HOUR) if 0 < case.period_hours < 1e6 else HOUR
    if (start := time_after(case, 0)) is None:
        return Timing(step)
    first = start.toordinal() * DAY + start.hour * HOUR + start.minute * 60 + start.second
    clock = first + step * np.arange(max(len(case.load), 1), dtype=float)
    if (zone := zone_of(case)) is None:
        return Timing(step, True, clock)
    offset = (zone.utcoffset(start) or timedelta()).total_seconds()
    return Timing(step, True, clock - offset + offsets_at(zone, clock - offset), offset, has_case_zone=True)


def span_in_words(first: float, last: float) -> str:
    return f"{moment(first):%Y-%m-%d %H:%M} to {moment(last):%Y-%m-%d %H:%M}"


def refuse_uncovered(what: str, covers: tuple[float, float], case: Timing, log: Log) -> NoReturn:
    assert case.clock is not None
    needed = span_in_words(case.clock[0], case.clock[-1] + (case.period_seconds or HOUR))
    log.fail(f"its {what} covers {span_in_words(*covers)}, but {needed} is needed.")
