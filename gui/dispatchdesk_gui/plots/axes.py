"""Axes for periods and for amounts. At any scale they have numbers, which neither repeat nor overlap."""

import html
import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import QApplication

from dispatchdesk import Case
from dispatchdesk.case.wording import period_time
from dispatchdesk_gui.plots.clock_ticks import round_step, tick_text, ticks_on_the_clock

_MULTIPLES = ((1e12, "T"), (1e9, "G"), (1e6, "M"))
_PLAIN_RANGE = 1e-4, 1e15
"""Beyond it, numbers are written with a power of ten."""


class Axis(pg.AxisItem):  # type: ignore[misc]
    """Plain numbers; or, given a case, its periods, with period n drawn from n − ½ to n + ½."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.case: Case | None = None
        self.whole_numbers = self.powers_of_ten = self.in_thousands = False
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTextLevel=0, maxTickLevel=0, tickLength=3)

    def show_name(self, text: str, colour: QColor, points: float) -> None:
        name, style = html.escape(text), {"color": colour.name(), "font-size": f"{points:.1f}pt"}
        # Laying out the rich text is slow, and every frame asks for it.
        if (name, style) != (self.labelText, self.labelStyle):
            self.setLabel(name, **style)
        # The name is centred only on a resize, which leaves it placed for the length of the one before.
        self.resizeEvent()

    def boundingRect(self) -> QRectF:
        """pyqtgraph drops any number that reaches beyond this, such as one at the very end of the axis."""
        line = QFontMetrics(QApplication.font()).height()
        area: QRectF = super().boundingRect()
        return area.adjusted(-3 * line, -line, 3 * line, line)

    def widest_number(self, length: float) -> int:
        """In pixels, for an axis of this length."""
        if self._tickLevels is not None:
            return 0
        levels = self.tickValues(self.range[0], self.range[1], length)
        return max((self._width_of(values, step) for step, values in levels), default=0)

    def _width_of(self, values: Sequence[float], step: float) -> int:
        texts = self.tickStrings(values, 1, step)
        return max(map(QFontMetrics(QApplication.font()).horizontalAdvance, texts), default=0)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((float(low), float(high)))
        if not math.isfinite(high - low) or high <= low:
            return []
        letter, per_pixel = 1.7 * QApplication.font().pointSizeF(), (high - low) / max(size, 1)
        is_upright = self.orientation == "left"
        room = letter * self._letters_between(high, size / letter)
        steps = self._steps_from(room * per_pixel)
        step = next(steps)
        values = self._ticks(low, high, step)
        while not is_upright and len(values) > 1 and self._width_of(values, step) + letter / 2 > step / per_pixel:
            step = next(steps)
            values = self._ticks(low, high, step)
        # One number gives no scale, so a short axis has its numbers closer together.
        for share in (2, 3, 5):
            if len(values) >= (2 if is_upright else 1):
                break
            step = next(self._steps_from(min(step, high - low) / share))
            values = self._ticks(low, high, step)
        return [(step, values)]

    def _letters_between(self, high: float, length: float) -> float:
        if self.orientation == "left":
            return 1.6 if length > 12 else 1.0
        if self._is_timed:
            return 6
        return 2.2 if self.case and high < 100 else 5

    @property
    def _is_timed(self) -> bool:
        return self.case is not None and self.case.period_hours > 0 and period_time(self.case, 0) is not None

    def _steps_from(self, least: float) -> Iterator[float]:
        """Round ones, rising."""
        least = max(least, 1) if self.case or self.whole_numbers or self.powers_of_ten else least
        while self.case and self._is_timed and (step := round_step(self.case, least)):
            yield step
            least = step + 1
        for power in count(math.floor(math.log10(least))):
            yield from (digit * 10.0**power for digit in (1, 2, 5) if digit * 10.0**power >= least)

    def _ticks(self, low: float, high: float, step: float) -> list[float]:
        if self.case and self._is_timed and (on_the_clock := ticks_on_the_clock(self.case, low, high, round(step))):
            return on_the_clock
        first = int(self._is_timed)
        counts = np.arange(np.ceil((low - first) / step), np.floor((high - first) / step) + 1)
        return [first + step * number for number in counts.tolist()]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.case:
            return [tick_text(self.case, value, spacing) for value in values]
        if self.powers_of_ten:
            return [f"1e{round(value)}" for value in values]
        size, suffix = self._multiple(max(map(abs, values), default=0), spacing)
        decimals = max(0, -math.floor(math.log10(spacing / size) + 1e-9))
        return [f"{value / size:z,.{decimals}f}{suffix}" if value or not suffix else "0" for value in values]

    def _multiple(self, largest: float, spacing: float) -> tuple[float, str]:
        """What all the numbers are counted in."""
        if largest and not _PLAIN_RANGE[0] <= largest < _PLAIN_RANGE[1]:
            power = math.floor(math.log10(largest) + 1e-9)
            return 10.0**power, f"e{power}"
        if spacing >= 1e5 or largest >= 1e8:
            return next((size, suffix) for size, suffix in _MULTIPLES if max(largest, 10 * spacing) >= size)
        return (1e3, "k") if self.in_thousands and spacing >= 1e3 and largest >= 1e5 else (1, "")
