"""Working with the chart of who runs. A click only selects and explains; a button or the menu then forces."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QMenu, QScrollBar, QToolButton, QToolTip

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount
from dispatchdesk_gui.forcing import Force, Order
from dispatchdesk_gui.plots.canvas import Canvas, ReadOut
from dispatchdesk_gui.plots.runs import Bars, Runs, draw_runs, show_rows
from dispatchdesk_gui.results.run_rows import AT_A_GLANCE, listings_of, rows_for
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import choice, holding, row, set_options, tooltip

Key = Qt.Key
_CAPTIONS = {Force.ON: "Force on", Force.OFF: "Force off", Force.RELEASE: "Release"}
_HOW_TO_SELECT = "Click a stretch in the chart first. Shift+click, or Shift and an arrow, selects part of it."


def _have_same_cells(one: Case, other: Case) -> bool:
    names = ([unit.name for unit in case.units] for case in (one, other))
    return len(one.load) == len(other.load) and next(names) == next(names)


class RunsChart(QObject):
    """Its owner gives `tools` a place, and calls `leave` before it draws anything else."""

    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._session, self._canvas = session, canvas
        self._runs: Runs | None = None
        self._bars: Bars | None = None
        self._stamp = self._chosen = ""
        self._anchor: int | None = None
        """The period from which Shift extends the selection. Without one, the whole stretch is selected."""
        self.rows = np.zeros(0, dtype=np.intp)
        self.listing, self.scroll = choice(f"{canvas.accessibleName()}: units listed"), QScrollBar(canvas)
        self.listing.setFixedWidth(canvas.fontMetrics().horizontalAdvance("0" * 19))
        self.scroll.setAccessibleName("Units in view")
        self.buttons = {force: self._button(force) for force in Force}
        self.tools = holding(row(self.listing, *self.buttons.values()))
        self.listing.currentIndexChanged.connect(self._choose)
        self.scroll.valueChanged.connect(self._fit_rows)
        canvas.view.sigResized.connect(self._fit_rows)
        canvas.picked.connect(self._pick)
        for signal in (session.period_selected, session.unit_selected):
            signal.connect(self._follow_selection)
        for watched in (canvas, canvas.viewport()):
            watched.installEventFilter(self)
        self.leave()

    def _button(self, force: Force) -> QToolButton:
        widget = QToolButton()
        widget.setText(_CAPTIONS[force])
        widget.clicked.connect(lambda *_: self._give(self._order(force, self.selected_periods)))
        return widget

    def _choose(self) -> None:
        self._chosen = self.listing.currentText()
        self.scroll.setValue(0)

    def leave(self) -> None:
        self._runs = self._bars = None
        self.tools.hide()
        self.scroll.hide()

    def draw(self, case: Case, dispatch: Array, running: Mask, stamp: str = "") -> ReadOut:
        """A plan with a stamp is not the answer, so the answer's reasons do not apply to it."""
        session, present = self._session, self._session.document.case
        runs = Runs.of(case, dispatch, running, present if _have_same_cells(case, present) else case)
        listings = listings_of(runs)
        set_options(self.listing, listings, self._chosen if self._chosen in listings else listings[0])
        self.listing.setVisible(self.listing.count() > 1)
        self.tools.show()
        rows_before, self.rows = self.rows, rows_for(self.listing.currentText(), runs, session.unit)
        # Drawing resizes the view, which must not fit the old bars to the new rows.
        self._bars = None
        self._runs, self._stamp, self._bars = runs, stamp, draw_runs(self._canvas, runs, self.rows, stamp)
        self._fit_rows()
        if not stamp and not np.array_equal(self.rows, rows_before):
            self._scroll_to_selection()
        self._show_selection()
        return self._read_out

    def _fit_rows(self) -> None:
        if self._runs is None or self._bars is None:
            return
        line, count = self._canvas.fontMetrics().height(), len(self.rows)
        stamp_height = 1.5 * line if self._stamp else 0
        room = max(self._canvas.view.height() - stamp_height, line)
        # Names may be squeezed a little, but only where that saves scrolling.
        named_rows = count if count * 0.75 * line <= room else max(int(room / line), 1)
        fitting = count if self.listing.currentText() == AT_A_GLANCE else min(count, named_rows)
        self.scroll.blockSignals(True)
        self.scroll.setRange(0, count - fitting)
        self.scroll.setPageStep(fitting)
        self.scroll.blockSignals(False)
        self._bars.shown = shown = range(self.scroll.value(), self.scroll.value() + fitting)
        headroom = stamp_height * fitting / room
        show_rows(self._canvas, self._runs.case, self.rows, shown, named=fitting <= named_rows, headroom=headroom)
        self._canvas.place_at_the_edge(self.scroll, is_needed=fitting < count)

    def _unit_at(self, height: float) -> int | None:
        is_on_a_row = self._bars is not None and math.floor(height) in self._bars.shown
        return int(self.rows[math.floor(height)]) if is_on_a_row else None

    def _cell_at(self, position: QPoint) -> tuple[int, int] | None:
        """The period and the unit."""
        view, spot = self._canvas.view, self._canvas.mapToScene(position)
        point = view.mapSceneToView(spot)
        period, unit = round(point.x()) - 1, self._unit_at(point.y())
        if self._runs is None or unit is None or not view.sceneBoundingRect().contains(spot):
            return None
        return (period, unit) if 0 <= period < len(self._runs.running) else None

    def _read_out(self, period: int, height: float) -> str:
        runs, unit = self._runs, self._unit_at(height)
        if runs is None or unit is None:
            return ""
        state = "out of service" if runs.out[period, unit] else "stopped"
        if runs.running[period, unit]:
            state = f"{amount(runs.dispatch[period, unit])} MW"
        elif np.isnan(runs.dispatch[period, unit]):
            state = "not solved"
        return f"{runs.case.units[unit].name} {state}"

    @property
    def _selected_row(self) -> int | None:
        return next(iter(np.flatnonzero(self.rows == self._session.unit).tolist()), None)

    @property
    def selected_periods(self) -> range:
        runs, period, unit = self._runs, self._session.period, self._session.unit
        if runs is None or unit is None or self._selected_row is None or period >= len(runs.running):
            return range(0)
        if self._anchor is None:
            return runs.stretch_at(period, unit)
        return range(min(self._anchor, period), min(max(self._anchor, period) + 1, len(runs.running)))

    def _select(self, period: int, unit: int, *, extend: bool = False) -> None:
        session = self._session
        start = session.period if self._anchor is None else self._anchor
        anchor = start if extend and unit == session.unit else None
        session.select_unit(unit)
        session.select_period(period)
        self._anchor = anchor
        self._show_selection()

    def _pick(self, x: float, height: float) -> None:
        if (unit := self._unit_at(height)) is not None:
            is_extending = bool(QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._select(round(x) - 1, unit, extend=is_extending)

    def _follow_selection(self) -> None:
        self._anchor = None
        self._scroll_to_selection()
        self._show_selection()

    def _scroll_to_selection(self) -> None:
        """The buttons act on it, so it must not be out of sight."""
        selected = self._selected_row
        if self._bars and selected is not None and selected not in self._bars.shown:
            self.scroll.setValue(
                selected if selected < self._bars.shown.start else selected - len(self._bars.shown) + 1
            )

    def _show_selection(self) -> None:
        if self._bars is None:
            return
        selected, periods = self._selected_row, self.selected_periods
        self._bars.select((selected, periods) if selected is not None and periods else None)
        for force, widget in self.buttons.items():
            order = self._order(force, periods)
            widget.setEnabled(order is not None)
            widget.setToolTip(tooltip(order.in_words(self._session.document.case) if order else self._obstacle()) or "")

    def _obstacle(self) -> str:
        """Why the selection cannot be forced, as far as that holds for every kind of order."""
        runs, unit, periods, case = self._runs, self._session.unit, self.selected_periods, self._session.document.case
        if runs is None or unit is None or not periods:
            return _HOW_TO_SELECT
        if not _have_same_cells(runs.case, case):
            return "The units or the periods have changed since this plan. Solve again first."
        if periods.stop <= self._past:
            return "That is past, and held as planned. Only what lies after the line can be forced."
        if not case.units[unit].commitment:
            return f"{case.units[unit].name} runs whenever it is in service. Tick its May stop on the Units tab first."
        if runs.out[periods.start : periods.stop, unit].all():
            is_dated = any(outage.unit.strip() == case.units[unit].name.strip() for outage in case.outages)
            where = "in its dated outages, or on the Availability tab" if is_dated else "on the Availability tab"
            return f"{case.units[unit].name} is out of service here. Change that {where}."
        return ""

    @property
    def _past(self) -> int:
        """By the case as it now stands, since that is what an order changes."""
        return past_periods(self._session.document.case)

    def _order(self, force: Force, periods: range) -> Order | None:
        """None unless it can be given, and would change the case."""
        case, unit = self._session.document.case, self._session.unit
        ahead = range(max(periods.start, self._past), periods.stop)
        if unit is None or not ahead or self._obstacle():
            return None
        order = Order(force, unit, ahead)
        return None if order.applied_to(case) is case else order

    def _give(self, order: Order | None) -> None:
        if order:
            # The button is about to be disabled, and the keyboard should stay with the chart.
            self._canvas.setFocus()
            self._session.force(order)

    def _offer_orders(self, position: QPoint) -> None:
        menu, period, case = QMenu(self._canvas), self._session.period, self._session.document.case
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for periods in dict.fromkeys((self.selected_periods, range(period, period + 1))):
            menu.addSeparator()
            for order in filter(None, (self._order(force, periods) for force in Force)):
                menu.addAction(order.in_words(case).replace("&", "&&"), partial(self._give, order))
        if obstacle := self._obstacle():
            menu.addAction(obstacle.replace("&", "&&")).setEnabled(False)
        menu.popup(self._canvas.viewport().mapToGlobal(position))

    def _position_of_selection(self) -> QPoint:
        point = QPointF(self._session.period + 1, (self._selected_row or 0) + 1)
        position: QPoint = self._canvas.mapFromScene(self._canvas.view.mapViewToScene(point))
        return position if self._canvas.rect().contains(position) else self._canvas.rect().center()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent | QContextMenuEvent | QHelpEvent | QWheelEvent) or self._bars is None:
            return False
        if isinstance(event, QKeyEvent):
            return event.type() == QEvent.Type.KeyPress and self._on_key(event)
        if isinstance(event, QWheelEvent):
            return self._on_wheel(event)
        if isinstance(event, QContextMenuEvent):
            self._on_context_menu(event)
        else:
            cell, reading = self._cell_at(event.pos()), self._session.reading
            reason = reading.why(*cell) if cell and reading and not self._stamp else ""
            QToolTip.showText(event.globalPos(), tooltip(reason) or "", self._canvas)
        return True

    def _on_context_menu(self, event: QContextMenuEvent) -> None:
        if event.reason() != QContextMenuEvent.Reason.Mouse:
            self._offer_orders(self._position_of_selection())
        elif cell := self._cell_at(event.pos()):
            if cell[1] != self._session.unit or cell[0] not in self.selected_periods or self._anchor is None:
                self._select(*cell)
            self._offer_orders(event.pos())

    def _on_wheel(self, event: QWheelEvent) -> bool:
        """Over the periods the wheel zooms, as in every plot. Beside them it scrolls."""
        spot = self._canvas.mapToScene(event.position().toPoint())
        if self._canvas.view.sceneBoundingRect().contains(spot):
            return False
        self.scroll.setValue(self.scroll.value() - round(event.angleDelta().y() / 40))
        return True

    def _on_key(self, event: QKeyEvent) -> bool:
        key, session, selected, page = Key(event.key()), self._session, self._selected_row, self.scroll.pageStep()
        down = {Key.Key_Up: -1, Key.Key_Down: 1, Key.Key_PageUp: -page, Key.Key_PageDown: page}.get(key)
        along = {Key.Key_Left: -1, Key.Key_Right: 1}.get(key)
        if down:
            target = self.scroll.value() if selected is None else int(np.clip(selected + down, 0, len(self.rows) - 1))
            self._select(session.period, int(self.rows[target]))
        elif along and session.unit is not None and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._select(session.period + along, session.unit, extend=True)
        elif key in (Key.Key_Return, Key.Key_Enter):
            self._offer_orders(self._position_of_selection())
        elif key == Key.Key_Escape:
            session.select_unit(None)
        else:
            return False
        return True
