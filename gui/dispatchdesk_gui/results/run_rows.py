"""Which units the chart of who runs lists, and in what order."""

import numpy as np

from dispatchdesk.case.curves import Indices
from dispatchdesk.case.model import Case
from dispatchdesk.studies.stacking import members_of_groups
from dispatchdesk_gui.plots.runs import Runs

EVENTFUL, ALL, AT_A_GLANCE = "Units that switch", "All units", "All at a glance"
_MOST_IN_A_SMALL_FLEET = 12


def _groups(case: Case) -> dict[str, list[int]]:
    return {f"Group: {name}": members for name, members in members_of_groups(case).items() if name}


def listings_of(runs: Runs) -> list[str]:
    """The most telling comes first."""
    if len(runs.case.units) <= _MOST_IN_A_SMALL_FLEET:
        return [ALL]
    return [*([EVENTFUL] if runs.eventful.any() else []), AT_A_GLANCE, ALL, *_groups(runs.case)]


def rows_for(listing: str, runs: Runs, selected: int | None) -> Indices:
    """The units, from the top. The selected one stays in sight even once it no longer switches."""
    everyone = np.arange(len(runs.case.units))
    if listing == AT_A_GLANCE:
        # Rows thinner than a pixel blend, so forced units among free ones would make them all look forced.
        return np.lexsort((-runs.forced_on.sum(axis=0), runs.may_stop, -runs.running.sum(axis=0)))
    if listing == EVENTFUL:
        listed = np.flatnonzero(runs.eventful | (everyone == selected))
        # Hundreds may stop as the plan begins and never run, and their empty rows would hide the others.
        is_blank = ~(runs.running | runs.forced_off | runs.out).any(axis=0) & runs.eventful
        return listed[np.argsort(is_blank[listed], kind="stable")]
    return np.array(_groups(runs.case).get(listing, everyone), dtype=np.intp)
