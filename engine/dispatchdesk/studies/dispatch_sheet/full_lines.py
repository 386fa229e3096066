"""The lines that the control room has to watch."""

import numpy as np

from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, counted
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.dispatch_sheet.times import in_periods

_MOST_LINES = 16


def full_lines(congestion: Congestion, periods: range) -> list[str]:
    """An entry for each, those that are full longest first."""
    case, shown = congestion.case, congestion.is_full[periods.start : periods.stop]
    counts, entries = shown.sum(axis=0), []
    for index in np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MOST_LINES)]:
        line, full = congestion.network.lines[index], (periods.start + np.flatnonzero(shown[:, index])).tolist()
        ways = set(np.sign(congestion.schedule.flows[full, index]))
        way = "either way" if len(ways) > 1 else f"towards bus {line.from_bus if ways == {-1} else line.to_bus}"
        when = "throughout" if len(full) == len(case.load) else in_periods(case, full)
        past = " (past)" * (full[-1] < past_periods(case))
        entries.append(f"{line.name}: {amount(congestion.limits[index])} MW {way}, {when}{past}")
    if more := len(congestion.ever_full) - len(entries):
        entries.append(f"And {counted(more, 'more line')}: see the report.")
    return entries
