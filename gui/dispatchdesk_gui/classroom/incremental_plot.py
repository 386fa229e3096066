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

_MOST_NAMED, _MOST_LABELLED, _MOST_BUS_LEVELS = 8, 60, 5
_SYMBOLS = {Hold.FREE: "o", Hold.CORNER: "d"}
_LEVEL_STYLES = tuple(Qt.PenStyle[f"{name}Line"] for name in ("Solid", "Dash", "Dot", "DashDot", "DashDotDot"))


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
        for (name, level), style in zip(levels.items(), _LEVEL_STYLES, strict=False):
            look = pen(theme.ink(), weight=0.8)
            look.setStyle(style)
            canvas.line(np.array([self._left, self._right]), np.full(2, level), name, look)
        others = [index for index in self._curves if index not in self._named]
        for index in (*others, *self._named):
            self._draw_unit(index, self._tone(index) or grey, with_penalty=with_penalty)
        canvas.key(f"{len(others)} others" if others else "", pen(grey, weight=0.5))
        canvas.key("Without penalty" if with_penalty else "", pen(theme.ink(faint=True), dashed=True, weight=0.6))
        labels = PointLabels(self._labels(with_penalty=with_penalty))
        canvas.plotItem.addItem(labels, ignoreBounds=True)
        y_range = self._near(list(levels.values())) if self._is_large else None
        canvas.end(x_range=(self._left, self._right), y_range=y_range, headroom=0.5)
        return labels

    def _tone(self, index: int) -> QColor | None:
        return colour(self._named.index(index) if self._is_large else index) if index in self._named else None

    def _bus_levels(self) -> dict[str, float]:
        """Of the units that have the best claim, the highest first. Buses that have one price share a line."""
        buses: dict[str, dict[str, float]] = {}
        for index in self._by_claim:
            price = self._curves[index].price
            if amount(price) in buses or len(buses) < _MOST_BUS_LEVELS:
                buses.setdefault(amount(price), {})[self._units[index].bus] = price
        levels = {f"Bus {listed(list(own), most=2)}: {text}": max(own.values()) for text, own in buses.items()}
        return dict(sorted(levels.items(), key=lambda level: -level[1]))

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
        """A unit without a name needs no label where another at the same point has one."""
        metrics, labels, seen = self._canvas.fontMetrics(), [], set[tuple[str, str]]()
        largest = max((abs(curve.output) for curve in self._curves.values()), default=0)
        for index in self._by_claim[:_MOST_LABELLED]:
            curve, tone = self._curves[index], self._tone(index)
            height = _height(curve, with_penalty=with_penalty)
            power = f"{curve.output:z,.1f}" if largest >= 10 else amount(curve.output)
            name = metrics.elidedText(curve.name, Qt.TextElideMode.ElideMiddle, 6 * metrics.height())
            if tone or (power, amount(height)) not in seen:
                labels.append(PointLabel(curve.output, height, f"{name}: {power} MW" if tone else power, tone))
            seen.add((power, amount(height)))
        return labels

    def _near(self, levels: Sequence[float]) -> tuple[float, float]:
        # Wind, sun and water may be most of a fleet, and all lie on a λ of 0.
        apart = [value for value in self._distance.values() if value > 1e-6]
        reach = max(1.5 * float(np.median(apart or [0])), 0.3 * max(map(abs, levels)), 1e-3)
        return min(levels) - reach, max(levels) + reach


def _height(curve: UnitCurve, *, with_penalty: bool) -> float:
    return curve.penalised_point if with_penalty else curve.plain_point
