"""The plot widget that every picture is drawn on: themed, with a legend, a hover signal and export."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import QApplication, QScrollBar

from dispatchdesk import Case
from dispatchdesk.case.curves import Array
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import period_noun, period_time
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.axes import Axis
from dispatchdesk_gui.plots.export import ask_and_export, export
from dispatchdesk_gui.plots.legend import Key, Legend, Look
from dispatchdesk_gui.plots.steps import Steps
from dispatchdesk_gui.plots.veil import Veil

ReadOut = Callable[[int, float], str]
"""From the period and the height under the pointer."""
_TOP_MARGIN, _RIGHT_MARGIN = 10, 16
"""The right one has room for a scroll bar."""
_SMALLEST_NAME = 0.7


def colour(which: int | str) -> QColor:
    """A palette colour by number or code, lifted where it would vanish on a dark background."""
    chosen = QColor("#" + (PALETTE[which % len(PALETTE)] if isinstance(which, int) else which))
    is_deep = chosen.value() < 180 and chosen.hue() > 190 and chosen.saturation() > 60
    return chosen.lighter(22000 // chosen.value()) if theme.is_dark() and is_deep else chosen


def pen(tone: QColor, *, dashed: bool = False, weight: float = 1.0) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    # These pens are measured in the screen's own pixels, which are smaller on a HiDPI one.
    made: QPen = pg.mkPen(
        tone, width=theme.line_width() * weight * QApplication.primaryScreen().devicePixelRatio(), style=style
    )
    return made


def faded(tone: QColor, opacity: float) -> QColor:
    return QColor(tone.red(), tone.green(), tone.blue(), round(255 * opacity))


def _with_some_width(low: float, high: float) -> tuple[float, float]:
    """Ends that differ only by rounding would all be written alike."""
    if high - low > 1e-9 * abs(high):
        return low, high
    return low - (0.1 * abs(low) or 1), high + (0.1 * abs(high) or 1)


class Canvas(pg.PlotWidget):  # type: ignore[misc]
    """Draw between `begin` and `end`."""

    hovered = Signal(float, float)
    picked = Signal(float, float)
    stepped = Signal(int)
    names_time_axis = True
    wanted_margin = 0
    """Pixels that the left axis should have for names. Numbers get what they need by themselves."""
    partner: "Canvas | None" = None
    """One that shares its time axis. Both keep the wider margins of the two, so that their periods line up."""

    def __init__(self, name: str, *, legend_on_top: bool = False, aligned: bool = False) -> None:
        super().__init__(axisItems={side: Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setAccessibleName(name)
        self.setMinimumSize(160, 110)
        self.setAntialiasing(True)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self._aligned, self._keys, self._span, self._periods = aligned, list[Key](), list[float](), 0
        self._ceiling = np.inf
        self._usually_on_top = self._is_on_top = legend_on_top
        self._has_left_axis, self._names = True, {"left": "", "bottom": ""}
        self._needed_margins = 0.0, 0.0
        """For the left axis, and for the legend beside the plot."""
        self._above, self._beside, self.view = Legend(across=True), Legend(across=False), self.plotItem.getViewBox()
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self._above, 0, 0, 1, 2)
        self.plotItem.layout.addItem(self._beside, 2, 3)
        self.plotItem.layout.setContentsMargins(2, _TOP_MARGIN, _RIGHT_MARGIN, 2)
        self.plotItem.hideButtons()
        self.view.disableAutoRange()
        self.scene().sigMouseMoved.connect(self._on_move)
        self.scene().sigMouseClicked.connect(self._on_click)
        self.sigDeviceRangeChanged.connect(self._fit_margins)

    @property
    def key_box(self) -> Legend:
        return self._above if self._is_on_top else self._beside

    @property
    def left_margin(self) -> float:
        line: int = self.fontMetrics().height()
        return min(max(4.7 * line, self.wanted_margin), 8.5 * line)

    def begin(self, x_label: str, y_label: str, *, over_periods: bool = False) -> None:
        self.plotItem.clear()
        if self._periods and not over_periods:
            self._periods = 0
            self.view.setLimits(xMin=None, xMax=None, minXRange=None)
        self._keys, self._span, self._ceiling = [], [], np.inf
        self._is_on_top, self._has_left_axis = self._usually_on_top, True
        self.setBackground(QApplication.palette().base().color())
        font = QApplication.font()
        for side, text in (("bottom", x_label), ("left", y_label)):
            axis = self.getAxis(side)
            axis.case, axis.whole_numbers, axis.powers_of_ten = None, False, False
            axis.setTicks(None)
            axis.setPen(faded(theme.ink(), 0.5))
            axis.setTextPen(theme.ink())
            axis.setTickFont(font)
            self.name_axis(side, text)
        self.getAxis("left").in_thousands = self._aligned
        self.getAxis("left").setVisible(True)
        self.getAxis("bottom").setHeight((2.7 if x_label else 1.5) * self.fontMetrics().height())
        self.getAxis("left").setGrid(255)
        # Left to pyqtgraph, the lines fade away as they come closer together.
        self.getAxis("left").setStyle(tickAlpha=70 if theme.is_dark() else 42)
        self.getAxis("left").setZValue(-1000)
        self.view.invertY(False)
        self.view.setMouseEnabled(x=False, y=False)

    def begin_chart(self, x_label: str) -> None:
        """For an item that names its own rows: the legend goes on top, and it gets the whole width."""
        self.begin(x_label, "")
        self._is_on_top, self._has_left_axis = True, False
        self.getAxis("left").setVisible(False)

    def name_axis(self, side: str, text: str) -> None:
        """A long name shrinks to the length of the plot."""
        self._names[side] = text
        room = 0.96 * (self.view.height() + 2 * _TOP_MARGIN if side == "left" else self.view.width())
        scale = min(max(room / max(self.fontMetrics().horizontalAdvance(text), 1), _SMALLEST_NAME), 1)
        text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(room / scale) + 1)
        self.getAxis(side).show_name(text, theme.ink(), QApplication.font().pointSizeF() * scale)

    def begin_periods(self, case: Case, y_label: str) -> None:
        """The zoom is kept for as long as the number of periods is."""
        self.begin(
            period_noun(case) if self.names_time_axis and not period_time(case, 0) else "", y_label, over_periods=True
        )
        self.getAxis("bottom").case = case
        self.view.setMouseEnabled(x=True, y=False)
        if past := past_periods(case):
            self.plotItem.addItem(Veil(past), ignoreBounds=True)
        if len(case.load) != self._periods:
            self._periods = len(case.load)
            self.view.setLimits(xMin=0.5, xMax=max(self._periods, 1) + 0.5, minXRange=1)
            self.show_all_periods()

    def cut_off(self, ceiling: float | None, what: str) -> None:
        """Bands and steps that are drawn after this may run off the top, and a stamp says which."""
        if ceiling is not None:
            self._ceiling = ceiling
            self.stamp(f"{what} off the scale ↑", theme.ink(faint=True))

    def follow(self, _: object, x_range: Sequence[float]) -> None:
        if not np.allclose(x_range, self.view.viewRange()[0], rtol=0, atol=1e-9):
            self.view.setXRange(*x_range, padding=0)

    def show_all_periods(self) -> None:
        if self._periods:
            self.view.setXRange(0.5, self._periods + 0.5, padding=0)

    def end(
        self,
        *,
        from_zero: bool = False,
        headroom: float = 0,
        x_range: Sequence[float] | None = None,
        y_range: Sequence[float] | None = None,
    ) -> None:
        """`headroom` is in lines of text, roughly."""
        span = [value for value in self._span if np.isfinite(value)] or [0.0, 1.0]
        low, high = min([*span, *[0.0] * from_zero]), max([*span, *[0.0] * from_zero])
        if low == high == 0:
            # A line at 0 must not hide on the axis.
            low, high = -0.01, 1.0
        margin = max(0.07 * (high - low), 1e-4 * abs(high))
        self.view.setYRange(
            *(
                y_range
                or (low if from_zero and low == 0 < high else low - margin, high + margin * (1 + 1.2 * headroom))
            ),
            padding=0,
        )
        if x_range is not None:
            self.view.setXRange(*_with_some_width(*x_range), padding=0.03)
        self._fit_margins()

    def _fit_margins(self) -> None:
        """The legend and the numbers get the room that they need, at this size."""
        line, width = self.fontMetrics().height(), self.width() - _RIGHT_MARGIN - 2
        above = self._above.show_keys(self._keys if self._is_on_top else [], width, self.height()).height()
        self._above.setFixedHeight(above)
        height = max(self.height() - above - self.getAxis("bottom").maximumHeight() - _TOP_MARGIN - 2, 1)
        # A long legend may reach down beside the numbers of the bottom axis.
        beside = self._beside.show_keys([] if self._is_on_top else self._keys, width, height + line).width()
        left = max(self.left_margin, self.getAxis("left").widest_number(height) + 1.9 * line)
        self._needed_margins = left, max(beside, 6.0 * line if self._aligned and not self._is_on_top else 0)
        self._take_margins()
        if self.partner:
            self.partner._take_margins()
        for side, text in self._names.items():
            self.name_axis(side, text)

    def _take_margins(self) -> None:
        left, right = self._needed_margins
        if self.partner and self.partner.isVisible() and self._has_left_axis:
            left, right = map(max, zip(self._needed_margins, self.partner._needed_margins, strict=True))
        self.getAxis("left").setWidth(left if self._has_left_axis else 0)
        self._beside.setFixedWidth(right)
        # At once: the next frame or export would otherwise be drawn with the old margins.
        self.plotItem.layout.invalidate()
        self.plotItem.layout.activate()

    def place_at_the_edge(self, scroll: QScrollBar, *, is_needed: bool) -> None:
        """Over the right margin: beside the canvas, this plot's periods would no longer line up with its partner's."""
        width = scroll.sizeHint().width()
        scroll.setGeometry(self.width() - width, 0, width, self.height())
        scroll.setVisible(is_needed)

    def key(self, text: str, look: Look) -> None:
        if text:
            self._keys.append(Key(text, look))

    def stack(self, layers: Array, names: Sequence[str], tones: Sequence[QColor]) -> None:
        self._add_steps(np.column_stack([np.zeros(len(layers)), layers.cumsum(axis=1)]), list(map(QBrush, tones)))
        for name, tone in zip(reversed(names), reversed(tones), strict=True):
            self.key(name, tone)

    def band(self, bottom: Array, top: Array, name: str, tone: QColor | QBrush) -> None:
        self._add_steps(np.column_stack([bottom, top]), [QBrush(tone)])
        self.key(name, tone)

    def steps(self, values: Array, name: str, look: QPen) -> None:
        self._add_steps(values[:, None], look=look)
        self.key(name, look)

    def _add_steps(self, levels: Array, brushes: Sequence[QBrush] = (), look: QPen | None = None) -> None:
        # Qt would stroke every dash of a line that runs a million screens out of sight.
        item = Steps(np.minimum(levels, 2 * self._ceiling), brushes, look)
        self.plotItem.addItem(item, ignoreBounds=True)
        self._span += [min(item.low, self._ceiling), min(item.high, self._ceiling)]

    def line(self, x: Array, y: Array, name: str, look: QPen) -> None:
        self.plotItem.addItem(pg.PlotCurveItem(x, y, pen=look, connect="finite", antialias=True), ignoreBounds=True)
        self._include(y)
        self.key(name, look)

    def dots(self, x: Array, y: Array, name: str, tone: QColor, symbol: str = "o", *, small: bool = False) -> None:
        size, outline = (6, None) if small else (7 + 2 * theme.line_width(), pg.mkPen(theme.ink()))
        self.plotItem.addItem(
            pg.ScatterPlotItem(x, y, size=size, brush=tone, pen=outline, symbol=symbol), ignoreBounds=True
        )
        self._include(y)
        self.key(name, tone)

    def _include(self, values: Array) -> None:
        finite = values[np.isfinite(values)]
        self._span += [float(finite.min()), float(finite.max())] if finite.size else []

    def shade_between(self, left: float, right: float, tone: QColor) -> Any:
        region = pg.LinearRegionItem((left, right), movable=False, brush=tone, pen=pg.mkPen(None))
        self.plotItem.addItem(region, ignoreBounds=True)
        return region

    def stamp(self, text: str, tone: QColor) -> None:
        """Words across the top of the plot, which are exported with it. Each goes below those before it."""
        above = sum(isinstance(item, pg.TextItem) for item in self.plotItem.items)
        backing = faded(QApplication.palette().base().color(), 0.85)
        item = pg.TextItem(text, color=tone, anchor=(0.5, -above), fill=backing)
        font = QApplication.font()
        font.setBold(True)
        item.setFont(font)
        item.setZValue(100)

        def place() -> None:
            (left, right), (bottom, top) = self.view.viewRange()
            item.setPos((left + right) / 2, bottom if self.view.yInverted() else top)

        item.viewRangeChanged = place
        self.plotItem.addItem(item, ignoreBounds=True)

    def _draw_on(self, painter: QPainter) -> None:
        self.scene().render(painter, QRectF(self.rect()), QRectF(self.rect()))

    def export(self, path: Path) -> None:
        export(self, self._draw_on, path)

    def ask_and_export(self) -> None:
        ask_and_export(self, self._draw_on)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if step := {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(key):
            self.stepped.emit(step)
        elif self._periods and (zoom := {Qt.Key.Key_Plus: 0.5, Qt.Key.Key_Equal: 0.5, Qt.Key.Key_Minus: 2.0}.get(key)):
            self.view.scaleBy(x=zoom)
        elif key == Qt.Key.Key_Home:
            self.show_all_periods()
        else:
            event.ignore()

    def _on_move(self, position: Any) -> None:
        if self.view.sceneBoundingRect().contains(position):
            point = self.view.mapSceneToView(position)
            self.hovered.emit(point.x(), point.y())

    def _on_click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            return
        if event.double():
            self.show_all_periods()
        elif self.view.sceneBoundingRect().contains(event.scenePos()):
            point = self.view.mapSceneToView(event.scenePos())
            self.picked.emit(point.x(), point.y())
