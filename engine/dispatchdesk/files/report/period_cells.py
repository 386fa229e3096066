"""The cells that say which period a row is about."""

from functools import cache, partial
from typing import Any

from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import clock_text, period_time
from dispatchdesk.files.report.sheets import TIME_FORMAT, Sheet


def time_width(case: Case) -> int:
    return 22 if case.time_zone else 17


class PeriodCells:
    """They hold a plain number and a plain time. Only their formats say "past", or tell a repeated hour's two apart."""

    def __init__(self, sheet: Sheet, case: Case, **style: Any) -> None:
        self._sheet, self._case, self._past = sheet, case, past_periods(case)
        self._look = cache(partial(sheet.look, **style))
        self._is_timed = period_time(case, 0) is not None

    def of(self, period: int) -> list[object]:
        number = self._in_format(period + 1, '0" past"') if period < self._past else period + 1
        if not self._is_timed:
            return [number]
        time = period_time(self._case, period)
        zone = clock_text(self._case, time, "%H")[2:] if time and self._case.time_zone else ""
        return [number, self._in_format(time, f'{TIME_FORMAT}"{zone}"') if zone else time]

    def _in_format(self, value: object, form: str) -> object:
        return self._sheet.cell_with(self._look(form), value)
