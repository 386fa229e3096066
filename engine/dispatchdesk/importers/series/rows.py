"""Which rows of a series hold its values, among totals, remarks and rows that are left empty by design."""

import re

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series.roles import TIME_ROLES
from dispatchdesk.importers.series.timeline import extent
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.table import View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions

_FEWEST_TO_SHOW_A_PATTERN = 4


def data_rows(view: View, roles: list[str], values: list[int], log: Log) -> tuple[list[int], list[str]]:
    """Without totals, and without lines of text below the table or between timed rows. Those lines come too."""
    times = [column for column, role in enumerate(roles) if role in TIME_ROLES]
    labels = [0, *(times or range(view.width))[:3]]
    labels = [column for column in labels if roles[column] != "zone"]
    with_numbers = (
        r for r in reversed(range(len(view.body))) if any(rough_number(view.body[r][c]) is not None for c in values)
    )
    last_number, rows, skipped, remarks = next(with_numbers, -1), [], [], []
    for row, cells in enumerate(view.body):
        texts = [cell for column in labels if isinstance(cell := cells[column], str) and not cell[0].isdigit()]
        if texts and not any(read_stamp(cells[c]) or rough_number(cells[c]) is not None for c in times):
            has_value = any(not is_blank(cells[c]) and cells[c] != texts[0] for c in values)
            is_text = not has_value and rough_number(texts[0]) is None and not is_blank(texts[0])
            is_summary = any(mentions(vocabulary.SUMMARY, text) for text in texts) and len(view.body) > 1
            # Among blocks of load, Peak is a name like any other.
            is_summary = is_summary and ("duration" not in roles or any(mentions(vocabulary.TOTAL, t) for t in texts))
            if is_summary or (is_text and (times or (row > last_number and len(texts[0]) > 8))):
                skipped.append(row)
                # A summary such as "Total (GWh)" has a unit of its own.
                remarks += [] if is_summary else [text for text in texts if not re.search(r"\d", text)]
                continue
        rows.append(row)
    log.note_some("{} held a total or a remark, and no load.", [view.line(row) for row in skipped])
    if not rows:
        log.fail("the table has no rows of load.")
    return rows, remarks


def ends_in_its_total(values: Array, *, is_timed: bool) -> bool:
    is_sum = np.allclose(values[-1], np.nansum(values[:-1], axis=0), rtol=1e-4)
    return bool(len(values) > (2 if is_timed else 3) and is_sum and values[-1].all())


def coarser_rows(seconds: Array, values: Array) -> tuple[Mask, int] | None:
    """Where only every second or fourth time has a value: the rows at those times, and the seconds between them."""
    is_filled = ~np.isnan(values).all(axis=1)
    filled = np.unique(seconds[is_filled])
    if is_filled.all() or len(filled) < _FEWEST_TO_SHOW_A_PATTERN:
        return None
    fine, coarse = extent(seconds, None, None)[1], extent(filled, None, None)[1]
    on_the_beat = (seconds - filled[0]) % coarse == 0
    return (on_the_beat, coarse) if coarse > fine and on_the_beat[is_filled].all() else None
