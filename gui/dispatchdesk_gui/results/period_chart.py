"""Working with the bars of a single period: their order, their scale, and scrolling through a large fleet."""

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar

from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas
from dispatchdesk_gui.plots.period_bars import PeriodBars, add_keys
from dispatchdesk_gui.plots.period_rows import Row, largest_first, scale_of
from dispatchdesk_gui.widgets import choice, set_options

AS_LISTED, LARGEST_FIRST = "In the case's order", "Largest output first"
_FEW, _MANY = 12, 50
"""Few units need no choice of order. Of many, the first in the case may all be idle."""
_SCROLLING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class PeriodChart(QObject):
    """Its owner gives `order` a place, and calls `leave` before it draws anything else."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.bars: PeriodBars | None = None
        self._scale, self._title, self._chosen = (0.0, 1.0), "", ""
        self.order, self.scroll = choice(f"{canvas.accessibleName()}: order of the units"), QScrollBar(canvas)
        self.order.setSizeAdjustPolicy(self.order.SizeAdjustPolicy.AdjustToContents)
        self.scroll.setAccessibleName("Bars in view")
        self.order.currentIndexChanged.connect(self._choose)
        self.scroll.valueChanged.connect(self._fit)
        canvas.view.sigResized.connect(self._fit)
        for watched in (canvas, canvas.viewport()):
            watched.installEventFilter(self)
        self.leave()

    def _choose(self) -> None:
        self._chosen = self.order.currentText()
        self.scroll.setValue(0)

    def leave(self) -> None:
        self.bars = None
        self.order.hide()
        self.scroll.hide()

    def draw(self, case: Case, rows: list[Row], stamp: str, *, is_alarming: bool) -> None:
        canvas, count = self._canvas, len(case.units)
        usual = LARGEST_FIRST if count > _MANY else AS_LISTED
        set_options(self.order, [AS_LISTED, LARGEST_FIRST], self._chosen if self._chosen and count > _FEW else usual)
        self.order.setVisible(count > _FEW)
        if self.order.currentText() == LARGEST_FIRST:
            rows = largest_first(rows)
        self._scale, self._title = scale_of(case, rows), f"Output in MW, for a load of {amount(case.load[0])} MW"
        # Drawing resizes the view, which must not fit the old bars.
        self.bars = None
        canvas.begin_chart(self._title)
        bars = PeriodBars(rows, self._scale, stamp_lines=bool(stamp))
        canvas.plotItem.addItem(bars, ignoreBounds=True)
        add_keys(canvas, rows)
        if stamp:
            canvas.stamp(stamp, theme.tint("alarm") if is_alarming else theme.ink())
        canvas.end(y_range=(0, 1))
        canvas.view.setXRange(0.5, 1.5, padding=0)
        self.bars = bars
        self._fit()

    def describe(self, x: float, y: float) -> str:
        spot = self._canvas.view.mapFromView(QPointF(x, y))
        row = self.bars and self.bars.row_at(spot.x(), spot.y())
        return row.in_words() if row else ""

    def _fit(self) -> None:
        bars, canvas = self.bars, self._canvas
        if bars is None:
            return
        bars.fit(canvas.view.width(), canvas.view.height())
        hidden = max(len(bars.rows) - bars.capacity, 0)
        self.scroll.blockSignals(True)
        self.scroll.setRange(0, hidden)
        self.scroll.setPageStep(bars.capacity)
        self.scroll.blockSignals(False)
        bars.first = self.scroll.value()
        canvas.place_at_the_edge(self.scroll, is_needed=hidden > 0)
        in_view = f"; bars {bars.first + 1} to {bars.first + bars.capacity} of {len(bars.rows)}" if hidden else ""
        canvas.name_axis("bottom", self._title + in_view)
        self._mark_scale(bars)

    def _mark_scale(self, bars: PeriodBars) -> None:
        """Under each column."""
        axis, width = self._canvas.getAxis("bottom"), max(self._canvas.view.width(), 1)
        ((step, powers),) = axis.tickValues(*self._scale, 1.5 * bars.bar_length)
        labelled = zip(powers, axis.tickStrings(powers, 1, step), strict=True)
        axis.setTicks([[(0.5 + x / width, text) for power, text in labelled for x in bars.places_of(power)]])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_key = (
            isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _SCROLLING_KEYS
        )
        if not (is_key or isinstance(event, QWheelEvent)) or self.bars is None:
            return False
        self.scroll.event(event)
        return True
