"""The few figures at the head of the sheet."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, money
from dispatchdesk.studies.dispatch_sheet.times import at
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.ties import first_greatest
from dispatchdesk.verify.rules import Rules

UNLIMITED = "no limit"
_MOST_TIMES_THE_PEAK = 100


@dataclass(frozen=True)
class Figure:
    heading: str
    value: float | str
    detail: str


def headline_figures(reading: Reading) -> list[Figure]:
    case, schedule = reading.case, reading.schedule
    peak = int(reading.load.argmax())
    served = float((reading.load - schedule.unserved).sum()) * case.period_hours
    lost = float(schedule.losses.sum()) * case.period_hours
    average = f"{money(case, schedule.total_cost / served)}/MWh served" if served > reading.rules.tolerance else ""
    return [
        Figure("Peak load (MW)", float(reading.load[peak]), at(case, peak)),
        Figure("Load served (MWh)", served, f"with {amount(lost)} MWh of losses" if lost else ""),
        Figure(f"Total cost ({currency_of(case)})", schedule.total_cost, average),
        _reserve_margin(reading),
    ]


def is_unlimited(reading: Reading, reserve: Array) -> Array:
    """A unit with no real maximum has a huge number for one, and its headroom is no figure to quote."""
    return np.asarray(reserve > _MOST_TIMES_THE_PEAK * max(np.abs(reading.load).max(), reading.rules.tolerance))


def _reserve_margin(reading: Reading) -> Figure:
    """The spinning reserve in the period still to come that has the least to spare."""
    case, schedule, heading = reading.case, reading.schedule, "Reserve margin (MW)"
    held, needed = np.maximum(schedule.reserve, 0), reading.rules.reserve
    if case.reserve_covers_largest:
        worst_trip = Rules(case, schedule.running, schedule.beside_units).worst_trip(schedule.dispatch)
        needed = np.maximum(needed, held + worst_trip)
    first = min(past_periods(case), len(held) - 1)
    spare = (held - needed)[first:]
    is_tightest = spare <= spare.min() + reading.rules.near
    period = first + first_greatest(np.where(is_tightest, -held[first:], np.nan))
    if is_unlimited(reading, held)[period]:
        return Figure(heading, UNLIMITED, "a unit has no real maximum")
    reserve = float(held[period]) if held[period] > reading.rules.tolerance else 0.0
    load = reading.load[period]
    share = f"{amount(100 * reserve / load, 1)}% of the load, " if load > reading.rules.tolerance else ""
    need = f"; {amount(needed[period])} MW needed" if needed[period] > reading.rules.tolerance else ""
    return Figure(heading, reserve, f"{share}tightest {at(case, period)}{need}")
