"""The plot widget that every picture is drawn on: themed, with a legend, a hover signal and export."""

import html
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QImage, QKeyEvent, QPainter, QPen
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from dispatchdesk import Case
from dispatchdesk.case.curves import Array
from dispatchdesk.case.wording import period_noun, period_time
from dispatchdesk.files.atomic import replacing
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.axes import Axis
from dispatchdesk_gui.plots.legend import Key, Legend, Look
from dispatchdesk_gui.plots.steps import Steps
from dispatchdesk_gui.prompts import choose_target, show_error

ReadOut = Callable[[int, float], str]
"""From the period and the height under the pointer."""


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


class Canvas(pg.PlotWidget):  # type: ignore[misc]
    """Draw between `begin` and `end`."""

    hovered = Signal(float, float)
    picked = Signal(float, float)
    stepped = Signal(int)
    names_time_axis = True
    wanted_margin = 0
    """Pixels that the left axis should have, where its usual width is too little."""

    def __init__(self, name: str, *, legend_on_top: bool = False, aligned: bool = False) -> None:
        super().__init__(axisItems={side: Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setAccessibleName(name)
        self.setMinimumSize(160, 110)
        self.setAntialiasing(True)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self._aligned, self._keys, self._span, self._periods = aligned, list[Key](), list[float](), 0
        self._ceiling = np.inf
        self.key_box, self.view = Legend(across=legend_on_top), self.plotItem.getViewBox()
        if legend_on_top:
            self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self.key_box, *((0, 1) if legend_on_top else (2, 3)))
        self.plotItem.layout.setContentsMargins(2, 10, 10, 2)
        self.plotItem.hideButtons()
        self.view.disableAutoRange()
        self.scene().sigMouseMoved.connect(self._on_move)
        self.scene().sigMouseClicked.connect(self._on_click)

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
        self.getAxis("left").setWidth(self.left_margin)
        self.getAxis("bottom").setHeight((2.7 if x_label else 1.5) * self.fontMetrics().height())
        self.getAxis("left").setGrid(50)
        self.getAxis("left").setZValue(-1000)
        self.view.invertY(False)
        self.view.setMouseEnabled(x=False, y=False)

    def name_axis(self, side: str, text: str) -> None:
        size = {"font-size": f"{QApplication.font().pointSizeF()}pt"}
        self.getAxis(side).setLabel(html.escape(text), color=theme.ink().name(), **size)
        # The name is centred only on a resize, which leaves it placed for the length of the one before.
        self.getAxis(side).resizeEvent()

    def begin_periods(self, case: Case, y_label: str) -> None:
        """The zoom is kept for as long as the number of periods is."""
        self.begin(
            period_noun(case) if self.names_time_axis and not period_time(case, 0) else "", y_label, over_periods=True
        )
        self.getAxis("bottom").case = case
        self.view.setMouseEnabled(x=True, y=False)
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
        margin = max(0.07 * (high - low), 1e-4 * abs(high), 0.0 if high != low else 1e-2)
        self.view.setYRange(
            *(
                y_range
                or (low if from_zero and low == 0 < high else low - margin, high + margin * (1 + 1.2 * headroom))
            ),
            padding=0,
        )
        self._make_room_for_labels()
        if x_range is not None:
            self.view.setXRange(
                *(x_range if x_range[1] > x_range[0] else (x_range[0] - 1, x_range[0] + 1)), padding=0.03
            )
        self.key_box.show_keys(self._keys, keep_room=self._aligned)

    def _make_room_for_labels(self) -> None:
        """Long numbers would run into the axis's name. Plots that must line up cannot widen, and count in thousands."""
        axis, metrics = self.getAxis("left"), self.fontMetrics()
        axis.in_thousands = self._aligned
        if not self._aligned:
            ticks = axis.tickValues(*self.view.viewRange()[1], max(self.height(), 30 * metrics.height()))
            labels = [text for spacing, values in ticks for text in axis.tickStrings(values, 1, spacing)]
            widest = max(map(metrics.horizontalAdvance, labels), default=0)
            axis.setWidth(max(self.left_margin, widest + 1.8 * metrics.height()))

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

    def export(self, path: Path) -> None:
        area, data = QRectF(0, 0, self.width(), self.height()), QBuffer()
        data.open(QBuffer.OpenModeFlag.WriteOnly)
        target: QSvgGenerator | QImage
        if path.suffix.lower() == ".svg":
            target = QSvgGenerator()
            target.setOutputDevice(data)
            target.setSize(self.size())
            target.setViewBox(area)
            target.setResolution(self.logicalDpiX())
        else:
            target = QImage(self.size() * 2, QImage.Format.Format_RGB32)
            target.setDevicePixelRatio(2)
        with QPainter(target) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(area, QApplication.palette().base())
            self.scene().render(painter, area, area)
        if isinstance(target, QImage):
            target.save(data, "PNG")  # type: ignore[call-overload]
        with replacing(path) as stream:
            stream.write(data.data().data())

    def ask_and_export(self) -> None:
        if path := choose_target(
            self, "Export the plot", self.accessibleName(), {"PNG picture": "png", "SVG drawing": "svg"}
        ):
            try:
                self.export(path)
            except OSError as error:
                show_error(self, str(error))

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
