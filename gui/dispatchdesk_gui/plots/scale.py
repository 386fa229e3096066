"""Keeping pictures readable where a maximum such as 9999 or 1e9 MW only stands for "no limit"."""

from dataclasses import replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask, widest_limits
from dispatchdesk.case.edits import arrange_periods
from dispatchdesk.case.model import Case
from dispatchdesk.studies.incremental import load_range

_OUT_OF_PROPORTION = 4
HEADROOM = 1.25


def peak_load(case: Case) -> float:
    load = np.array(case.load, dtype=float)
    return float(load[np.isfinite(load)].max(initial=0))


def largest_in_proportion(case: Case) -> float:
    """The greatest of the peak load and the real maximums. Any above it dwarfs all of those."""
    limits = np.array([widest_limits(unit) for unit in case.units], dtype=float).reshape(-1, 2)
    minimums, maximums = np.nan_to_num(limits, posinf=0, neginf=0).T
    largest = max(peak_load(case), float(minimums.max(initial=0)))
    # The limit of an export is one of them.
    for maximum in np.sort(np.append(maximums, -minimums)).tolist():
        if largest > 0 and maximum > _OUT_OF_PROPORTION * largest:
            break
        largest = max(largest, maximum)
    return largest


def ceiling_over(values: Array, of_interest: float) -> float | None:
    """Where to end an axis on which the values would flatten what is of interest; None if they would not."""
    highest = float(values[np.isfinite(values)].max(initial=0))
    return HEADROOM * of_interest if highest > _OUT_OF_PROPORTION * of_interest > 0 else None


def loads_to_try(case: Case, period: int, running: Mask) -> tuple[float, float]:
    """From the running units' minimums to their maximums. One that stands for no limit counts as a real one."""
    largest, alone = largest_in_proportion(case), arrange_periods(case, [period])
    units = []
    for unit in alone.units:
        maximum = widest_limits(unit)[1]
        units.append(replace(unit, p_max=HEADROOM * largest, p_max_by_period=None) if maximum > largest else unit)
    return load_range(replace(alone, units=tuple(units)), 0, running[period])
