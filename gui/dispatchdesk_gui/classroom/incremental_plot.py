"""Drawing the units' incremental costs against the price, or against the prices of their buses."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from dispatchdesk.case.model import Unit
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.studies.incremental import UnitCurve
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui import theme
from dispatchdesk_gui.classroom.point_labels import PointLabel, PointLabels
from dispatchdesk_gui.plots.canvas import Canvas, colour, faded, pen

_MOST_NAMED, _MOST_LABELLED, _MOST_BUS_LEVELS = 8, 60, 8
_SYMBOLS = {Hold.FREE: "o", Hold.CORNER: "d"}


class IncrementalPlot:
    """In a large fleet only the units nearest to their price get a colour and a name, and the view closes in."""

    def __init__(self, canvas: Canvas, units: Sequence[Unit], curves: Mapping[int, UnitCurve]) -> None:
        self._canvas, self._units, self._curves = canvas, units, curves
        self._is_large = len(units) > len(PALETTE)
        self._distance = {index: abs(curve.penalised_point - curve.price) for index, curve in curves.items()}

        def claim(index: int) -> tuple[bool, bool, float]:
            return curves[index].hold is Hold.FIXED, curves[index].hold is not Hold.FREE, self._distance[index]

        self._by_claim = sorted(curves, key=claim)
        self._named = sorted(self._by_claim[:_MOST_NAMED]) if self._is_large else list(curves)
        self._left = min([0.0, *(curve.outputs[0] for curve in curves.values())])
        self._right = max((curve.outputs[-1] for curve in curves.values()), default=1.0)

    def draw(self, price: float, *, by_bus: bool, with_penalty: bool) -> PointLabels:
        canvas, grey = self._canvas, faded(theme.ink(faint=True), 0.5)
        levels = self._bus_levels() if by_bus and self._curves else {"λ": price}
        look = pen(theme.ink(), weight=0.5 if by_bus else 0.8)
        for level in levels.values():
            canvas.line(np.array([self._left, self._right]), np.full(2, level), "", look)
        canvas.key("Price at a bus" if by_bus else "λ", look)
        others = [index for index in self._curves if index not in self._named]
        for index in (*others, *self._named):
            self._draw_unit(index, self._tone(index) or grey, with_penalty=with_penalty)
        canvas.key(f"{len(others)} others" if others else "", pen(grey, weight=0.5))
        canvas.key("Without penalty" if with_penalty else "", pen(theme.ink(faint=True), dashed=True, weight=0.6))
        ink = None if self._is_large else theme.ink()
        of_buses = [PointLabel(self._right, level, name, ink) for name, level in levels.items() if by_bus]
        labels = PointLabels([*of_buses, *self._labels(with_penalty=with_penalty)])
        canvas.plotItem.addItem(labels, ignoreBounds=True)
        y_range = self._near(list(levels.values())) if self._is_large else None
        canvas.end(x_range=(self._left, self._right), y_range=y_range, headroom=0.5)
        return labels

    def _tone(self, index: int) -> QColor | None:
        return colour(self._named.index(index) if self._is_large else index) if index in self._named else None

    def _bus_levels(self) -> dict[str, float]:
        """Of the units that have the best claim. Buses that have one price share a line."""
        buses: dict[str, dict[str, float]] = {}
        for index in self._by_claim:
            price = self._curves[index].price
            if amount(price) in buses or len(buses) < _MOST_BUS_LEVELS:
                buses.setdefault(amount(price), {})[self._units[index].bus] = price
        return {f"Bus {listed(list(own), most=2)}: {text}": max(own.values()) for text, own in buses.items()}

    def _draw_unit(self, index: int, tone: QColor, *, with_penalty: bool) -> None:
        canvas, curve, is_named = self._canvas, self._curves[index], index in self._named
        plain, penalised = (np.where(curve.allowed, costs, np.nan) for costs in (curve.plain, curve.penalised))
        name, look = curve.name if is_named else "", pen(tone, weight=1 if is_named else 0.5)
        canvas.line(curve.outputs, penalised if with_penalty else plain, name, look)
        if with_penalty and is_named:
            canvas.line(curve.outputs, plain, "", pen(faded(tone, 0.7), dashed=True, weight=0.6))
        height = np.array([_height(curve, with_penalty=with_penalty)])
        canvas.dots(np.array([curve.output]), height, "", tone, _SYMBOLS.get(curve.hold, "s"), small=not is_named)

    def _labels(self, *, with_penalty: bool) -> list[PointLabel]:
        """Units at the same point share one."""
        largest = max((abs(curve.output) for curve in self._curves.values()), default=0)
        sharing: dict[tuple[str, str], list[int]] = {}
        for index in self._by_claim:
            curve = self._curves[index]
            power = f"{curve.output:z,.1f}" if largest >= 10 else amount(curve.output)
            sharing.setdefault((power, amount(_height(curve, with_penalty=with_penalty))), []).append(index)
        labels = []
        for (power, _), units in list(sharing.items())[:_MOST_LABELLED]:
            curve, tone = self._curves[units[0]], self._tone(units[0])
            text = f"{self._names(sorted(units))}: {power} MW{' each' * (len(units) > 1)}" if tone else power
            labels.append(PointLabel(curve.output, _height(curve, with_penalty=with_penalty), text, tone))
        return labels

    def _names(self, units: Sequence[int]) -> str:
        metrics, names = self._canvas.fontMetrics(), (self._curves[index].name for index in units)
        return listed(
            [metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, 8 * metrics.height()) for name in names], 1
        )

    def _near(self, levels: Sequence[float]) -> tuple[float, float]:
        # Wind, sun and water may be most of a fleet, and all lie on a λ of 0.
        apart = [value for value in self._distance.values() if value > 1e-6]
        reach = max(1.5 * float(np.median(apart or [0])), 0.3 * max(map(abs, levels)), 1e-3)
        costs = np.concatenate([levels, *(own for c in self._curves.values() for own in (c.plain, c.penalised))])
        margin = 0.15 * reach
        return max(min(levels) - reach, costs.min() - margin), min(max(levels) + reach, costs.max() + margin)


def _height(curve: UnitCurve, *, with_penalty: bool) -> float:
    return curve.penalised_point if with_penalty else curve.plain_point
