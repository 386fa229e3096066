"""Axes for periods and for amounts."""

from collections.abc import Sequence
from itertools import count

import numpy as np
import pyqtgraph as pg

from dispatchdesk import Case
from dispatchdesk.case.wording import amount, period_time


class Axis(pg.AxisItem):  # type: ignore[misc]
    """Plain numbers; or, given a case, its periods, with period n drawn from n − ½ to n + ½."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.case: Case | None = None
        self.whole_numbers = self.powers_of_ten = self.in_thousands = False
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTextLevel=0, maxTickLevel=0, tickLength=3, hideOverlappingLabels=False)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if not np.isfinite(high - low) or high <= low:
            return []
        letter = self._line_height()
        timed = self.case is not None and period_time(self.case, 0) is not None
        room = letter * (
            (1.6 if size > 12 * letter else 1.0)
            if self.orientation == "left"
            else 6
            if timed
            else 2.2
            if self.case and high < 100
            else 5
        )
        step = self._step((high - low) * room / max(size, 1), timed)
        first = 1 if timed else 0
        values = first + step * np.arange(np.ceil((low - first) / step), np.floor((high - first) / step) + 1)
        return [(step, values.tolist())]

    def _line_height(self) -> float:
        font = self.style["tickFont"]
        return 1.7 * font.pointSizeF() if font else 15.0

    def _step(self, least: float, timed: bool) -> float:
        if self.case and timed:
            hours = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672, 1344, 2184, 4368, 8760)
            steps = (round(length / self.case.period_hours) for length in hours)
            if fitting := next((step for step in steps if step >= least), None):
                return fitting
        least = max(least, 1) if self.case or self.whole_numbers or self.powers_of_ten else least
        decades = (10.0**power for power in count(int(np.floor(np.log10(least)))))
        return next(decade * digit for decade in decades for digit in (1, 2, 5) if decade * digit >= least)

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        case = self.case
        if case is None:
            if self.powers_of_ten:
                return [f"1e{round(value)}" for value in values]
            if self.in_thousands and 1e3 <= spacing < 1e5 and max(map(abs, values), default=0) >= 1e5:
                return [f"{amount(value / 1e3)}k" if value else "0" for value in values]
            return [_short(value, spacing) for value in values]
        daily = spacing * case.period_hours >= 24
        times = [period_time(case, round(value) - 1) for value in values]
        return [
            time.strftime("%d %b" if daily or time.hour == time.minute == 0 else "%H:%M") if time else f"{value:.0f}"
            for value, time in zip(values, times, strict=True)
        ]


def _short(value: float, spacing: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M")):
        if spacing >= size / 10 and value:
            return amount(value / size) + suffix
    return f"{value:z,.{max(0, -int(np.floor(np.log10(spacing))))}f}"
