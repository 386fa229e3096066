"""The schedule, the units' totals, and the differences from the baseline."""

from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelectionModel, QModelIndex
from PySide6.QtGui import QShowEvent

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Mask, in_service
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, period_label
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.doubt import doubt_about
from dispatchdesk.studies.summary import Column, output_columns, period_columns, unit_columns
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui import theme
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.tables import Figures, Wording
from dispatchdesk_gui.widgets import LazyView, button, choice, column, label, row

_TINT_OF = {
    Hold.MAXIMUM: "warning",
    Hold.MINIMUM: "info",
    Hold.OUT: "muted",
    Hold.FIXED: "muted",
    Hold.STOPPED: "muted",
}
_OFF = "off"


def _off_where_stopped(case: Case, running: Mask, first_column: int) -> Wording:
    stopped, columns = ~running & in_service(case), range(first_column, first_column + len(case.units))
    return lambda period, column: _OFF if column in columns and stopped[period, column - first_column] else ""


class TableView(LazyView):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.session, self.table, self.caption = session, Figures(name), label(wrap=True)
        session.result_changed.connect(self.invalidate)


class ScheduleView(TableView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Schedule")
        self.setLayout(column(self.caption, (self.table, 1), margin=6))
        self.table.selectionModel().currentChanged.connect(self._on_cell)
        self.table.clicked.connect(self._on_cell)
        session.period_selected.connect(self._follow_period)
        session.unit_selected.connect(self._follow_period)
        self._is_in_step = False
        """While the table and the session are being brought into step, neither answers the other."""

    def refresh(self) -> None:
        result, reading = self.session.result, self.session.reading
        figures = self.table.figures
        figures.instead = figures.reason = None
        if reading:
            case, holds = reading.case, reading.holds
            if has_commitment(case):
                figures.instead = _off_where_stopped(case, reading.schedule.running, 0)
                figures.reason = lambda period, unit: reading.why(period, unit) if unit < len(case.units) else ""

            def remark(period: int, unit: int) -> tuple[str, str, Any] | None:
                hold = Hold(holds[period, unit]) if unit < len(case.units) else Hold.FREE
                return (hold.mark, hold.meaning, theme.tint(_TINT_OF.get(hold, "good"))) if hold else None

            columns = output_columns(case, reading.schedule.dispatch) + period_columns(reading)
            self.table.show_columns(columns, lambda period: period_label(case, period), remark)
            present = [Hold(value) for value in np.flatnonzero(np.bincount(holds.ravel()))[::-1] if value]
            marks = (f"{_OFF}:" if hold is Hold.STOPPED else hold.mark for hold in present)
            keys = (f"{m} {hold.meaning}".replace(" ", "\u00a0") for m, hold in zip(marks, present, strict=True))
            self.caption.setText("     ".join(keys) or "No unit is held by a limit.")
        elif result and result.diagnosis:
            case, gap = result.case, result.diagnosis.imbalance
            columns = [
                Column("Short, or surplus (−)", "MW", np.where(np.isnan(result.diagnosis.closest[:, 0]), np.nan, gap)),
                *output_columns(case, result.diagnosis.closest),
            ]
            if result.diagnosis.running is not None:
                unsolved = np.isnan(result.diagnosis.closest)
                figures.instead = _off_where_stopped(case, result.diagnosis.running | unsolved, 1)
            marked = ("⚠", "out of balance", theme.tint("error"))
            self.table.show_columns(
                columns, lambda t: period_label(case, t), lambda t, c: marked if gap[t] and not c else None
            )
            self.caption.setText("⚠ Not a valid plan: this is only the closest dispatch, with its gaps marked.")
        else:
            self.table.show_columns([])
            self.caption.setText("No schedule yet.")
        self._follow_period()

    def _on_cell(self, current: QModelIndex) -> None:
        if self._is_in_step or not current.isValid():
            return
        session, reading, self._is_in_step = self.session, self.session.reading, True
        session.select_period(current.row())
        if reading:
            session.select_unit(current.column() if current.column() < len(reading.case.units) else None)
        self._is_in_step = False

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_period()

    def _follow_period(self) -> None:
        session, current = self.session, self.table.currentIndex()
        column = max(current.column(), 0) if session.unit is None or session.reading is None else session.unit
        if self.isVisible() and not self._is_in_step and (current.row(), current.column()) != (session.period, column):
            self._is_in_step = True
            index = self.table.figures.index(session.period, column)
            self.table.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
            self._is_in_step = False


class TotalsView(TableView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Totals of each unit")
        self.setLayout(column(self.table, margin=6))

    def refresh(self) -> None:
        if reading := self.session.reading:
            self.table.show_columns(unit_columns(reading), lambda unit: reading.case.units[unit].name)
        else:
            self.table.show_columns([])


class BaselineView(TableView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Differences from the baseline")
        self.layout_choice = choice("Differences shown", ["By period", "By unit"])
        self.layout_choice.currentIndexChanged.connect(self.invalidate)
        top = row(self.layout_choice, (self.caption, 1), button("Unpin", lambda: session.set_baseline(None)))
        self.setLayout(column(top, (self.table, 1), margin=6))

    def refresh(self) -> None:
        baseline, reading = self.session.baseline, self.session.reading
        if baseline is None or reading is None:
            self.table.show_columns([])
            self.caption.setText("There is no schedule to compare.")
            return
        change, money = difference(baseline, reading.result), currency_of(reading.case)
        pinned = f"{amount(baseline.total_cost or 0)} {currency_of(baseline.case)}, by the {baseline.method} method"
        text = f"Now minus the baseline ({pinned})."
        if doubt := doubt_about(baseline, reading.result):
            text += f" {doubt.as_sentence(reading.case)}"
        if change.dispatch is None or change.period_cost is None or self.layout_choice.currentIndex():
            columns = change.unit_columns(money)
            self.table.show_columns(columns, change.names.__getitem__)
            text += " The periods differ, so only totals are compared." if change.dispatch is None else ""
        else:
            columns = [Column("Cost", money, change.period_cost)]
            columns += [Column(name, "MW", change.dispatch[:, index]) for index, name in enumerate(change.names)]

            def remark(period: int, position: int) -> tuple[str, str, Any] | None:
                value = columns[position].values[period]
                more, less = ("+", "more than the baseline", theme.tint("warning")), ("", "less", theme.tint("info"))
                return None if value == 0 else more if value > 0 else less

            self.table.show_columns(columns, lambda period: period_label(reading.case, period), remark)
        self.caption.setText(text)
