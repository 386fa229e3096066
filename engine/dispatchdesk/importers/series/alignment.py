"""Laying a forecast over the periods of the load, by time."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.wording import amount, counted
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series.megawatts import Timing, refuse_uncovered, span_in_words
from dispatchdesk.importers.series.timeline import HOUR, moment
from dispatchdesk.importers.tables.stamps import DAY


def aligned(
    values: Array, own: Timing, load: Timing, periods: int, shift: float | None, log: Log, what: str = "forecast"
) -> Array:
    """`values` is periods × columns. Each period of the load gets their mean over its time.

    `shift` is the hours to add to the forecast's times, in place of what the time zones say.
    """
    step = load.period_seconds or HOUR
    if own.is_dated and load.is_dated and own.clock is not None and load.clock is not None:
        own_step = own.period_seconds or step
        edges = (
            _first_second(own, own.clock, load, load.clock, shift, log)
            + np.arange(periods + 1, dtype=np.float64) * step
        )
        if edges[0] < 0 or edges[-1] > len(values) * own_step:
            if load.is_fixed and own.covers:
                refuse_uncovered(what, own.covers, load, log)
            log.fail(
                f"the {what} covers {span_in_words(own.clock[0], own.clock[-1] + own_step)}, but the load runs from "
                f"{span_in_words(load.clock[0], load.clock[0] + periods * step)}. Extend it, or import the load "
                "for only the days that both have with --first-day and --last-day."
            )
        return means(values, own_step, edges)
    if shift:
        log.fail("a forecast can be shifted only where both it and the load have dates.")
    refuse_other_start(own, load, what, log)
    lasts_as_long = own.period_seconds and len(values) * own.period_seconds == periods * step
    is_other_length = own.clock is not None and own.period_seconds not in (None, step)
    if not lasts_as_long and (len(values) != periods or is_other_length):
        length = f" of {amount(own.period_seconds / 60)} minutes" if own.period_seconds else ""
        log.fail(
            f"the {what} has {counted(len(values), 'period')}{length} and the load {periods:,} of "
            f"{amount(step / 60)} minutes. Give both dates, or make them equally long."
        )
    if own.is_dated != load.is_dated:
        log.assume(f"only one of the {what} and the load has dates, so they were taken to begin together.")
    return means(values, periods * step / len(values), step * np.arange(periods + 1.0))


def refuse_other_start(own: Timing, load: Timing, what: str, log: Log) -> None:
    """For a series that has times of day, where it or the load has no dates."""
    if own.clock is not None and load.clock is not None and (own.clock[0] - load.clock[0]) % DAY:
        begins = [f"{moment(DAY + clock[0] % DAY):%H:%M}" for clock in (own.clock, load.clock)]
        other = "case" if what == "load" else "load"
        log.fail(
            f"the {what} begins at {begins[0]} and the {other} at {begins[1]}. Give both dates, or the same start."
        )


def seconds_into(clock: Array, step: int, time: float) -> float:
    """Counting from the nearest stamp leaves out any change of the clocks before it."""
    reached = np.flatnonzero(clock + step > time)
    period = int(reached[0]) if len(reached) else len(clock) - 1
    return float(period * step + time - clock[period])


def _first_second(
    own: Timing, own_clock: Array, load: Timing, load_clock: Array, shift: float | None, log: Log
) -> float:
    """How far into the forecast the load begins."""
    are_named = [timing.names_a_zone and not own.has_case_zone for timing in (own, load)]
    if shift is not None:
        own_clock = own_clock + shift * HOUR
    elif own.utc_offset is not None and load.utc_offset is not None:
        return float((load_clock[0] - load.utc_offset) - (own_clock[0] - own.utc_offset))
    elif all(are_named) and own.zone != load.zone:
        question = "the forecast and the load name different time zones. How many hours is the load's clock ahead?"
        log.ask(question, "forecast_shift", *map(str, range(-12, 15)))
    elif any(are_named) and not all(are_named):
        log.assume(
            "the forecast and the load were taken to keep one clock, as only one has a time zone. "
            "--forecast-shift changes that."
        )
    step = own.period_seconds or HOUR
    first = seconds_into(own_clock, step, load_clock[0])
    last = int((first + (len(load_clock) - 1) * (load.period_seconds or HOUR)) // step)
    drift = own_clock[last] - load_clock[-1] if 0 <= last < len(own_clock) else 0
    if drift >= HOUR or drift + step <= 0:
        log.assume("the clocks change in only one of the forecast and the load, so they were matched by time elapsed.")
    return first


def means(values: Array, step: float, edges: Array) -> Array:
    places = edges / step
    if (np.diff(places) == 1).all() and places[0].is_integer():
        return values[int(places[0]) : int(places[-1])]
    totals = np.vstack([np.zeros(values.shape[1]), np.cumsum(values, axis=0)])
    at_edges = np.column_stack([np.interp(places, np.arange(len(totals)), total) for total in totals.T])
    return np.round(np.diff(at_edges, axis=0) / np.diff(places)[:, None], 7)
