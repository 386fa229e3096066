"""The schedule, and the units' totals."""

from typing import Any

import numpy as np
from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QShowEvent

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Mask, in_service
from dispatchdesk.case.model import Case, Unit
from dispatchdesk.case.wording import listed, money
from dispatchdesk.results import BesideUnits, Diagnosis
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.summary import (
    UNSERVED,
    Column,
    output_columns,
    period_columns,
    store_level_columns,
    store_output_columns,
    unit_columns,
)
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui import theme
from dispatchdesk_gui.arrangement import Named, words_of
from dispatchdesk_gui.finder import COLUMNS, ROWS, Finder
from dispatchdesk_gui.past import row_name
from dispatchdesk_gui.results.network_tables import NetworkTable
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.tables import Figures, Wording
from dispatchdesk_gui.widgets import LazyView, choice, column, holding, label, row

_TINT_OF = {
    Hold.MAXIMUM: "warning",
    Hold.MINIMUM: "info",
    Hold.OUT: "muted",
    Hold.FIXED: "muted",
    Hold.STOPPED: "muted",
}
_OFF, _GOES_UNSERVED = "off", "load goes unserved"
_UNITS, _BEHIND_A_LINE = "Units", "⊣"


def _off_where_stopped(case: Case, running: Mask, first_column: int) -> Wording:
    stopped, columns = ~running & in_service(case), range(first_column, first_column + len(case.units))
    return lambda period, column: _OFF if column in columns and stopped[period, column - first_column] else ""


def _columns_beside_units(case: Case, beside: BesideUnits) -> list[Column]:
    columns = [
        Column(store.name + suffix, measure, table[:, index])
        for suffix, measure, table in (("", "MW", beside.storage_output), (": level", "MWh", beside.storage_energy))
        for index, store in enumerate(case.storage)
    ]
    return columns if case.unserved_cost is None else [*columns, Column(UNSERVED, "MW", beside.unserved)]


def _costs_beside_units(reading: Reading) -> str:
    """Without these, the table's costs would not add up to the total."""
    costs = {"the stores": reading.schedule.storage_cost.sum(), "unserved load": reading.schedule.unserved_cost.sum()}
    least = 1e-7 * abs(reading.schedule.total_cost)
    parts = [f"{money(reading.case, cost)} for {what}" for what, cost in costs.items() if cost > least]
    return f"The total cost also counts {listed(parts)}." if parts else ""


class TableView(LazyView):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.session, self.table, self.caption = session, Figures(name), label(wrap=True)
        session.result_changed.connect(self.invalidate)


class _UnitsView(TableView):
    """It shows the units. With a network, it offers the lines and the buses too."""

    def __init__(self, session: Session, name: str, *, is_by_period: bool) -> None:
        super().__init__(session, name)
        self.subject, self.network = choice("Table to show"), NetworkTable(session, is_by_period=is_by_period)
        self.subject.addItems([_UNITS, *self.network.subjects])
        self.subject.currentIndexChanged.connect(self.invalidate)

    def _lay_out(self, finder: Finder) -> None:
        self._of_units = holding(column(finder, (self.table, 1)))
        self.session.document.replaced.connect(finder.forget)
        self.setLayout(column(row(self.subject, (self.caption, 1)), (self._of_units, 1), (self.network, 1), margin=6))

    def refresh(self) -> None:
        congestion = self.session.reading.congestion if self.session.reading else None
        subject = self.network.subjects.get(self.subject.currentText()) if congestion else None
        self.subject.setVisible(congestion is not None)
        self.network.setVisible(subject is not None)
        self._of_units.setVisible(subject is None)
        if congestion and subject:
            self.caption.setText(self.network.show_subject(congestion, subject))
        else:
            self._show_units()
        self.caption.setVisible(bool(self.caption.text() or congestion))

    def _show_units(self) -> None:
        raise NotImplementedError


class ScheduleView(_UnitsView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Schedule", is_by_period=True)
        self._units: dict[int, Unit] = {}
        """By column."""
        self.finder = Finder(self.table, COLUMNS, "unit", self._named_columns)
        self._lay_out(self.finder)
        self.table.selectionModel().currentChanged.connect(self._on_cell)
        self.table.clicked.connect(self._on_cell)
        session.period_selected.connect(self._follow_period)
        session.unit_selected.connect(self._follow_period)
        self._is_in_step = False
        """While the table and the session are being brought into step, neither answers the other."""

    def _show_units(self) -> None:
        result, reading = self.session.result, self.session.reading
        self.table.figures.instead = self.table.figures.reason = None
        if reading:
            self._units = dict(enumerate(reading.case.units))
            self._show_schedule(reading)
        elif result and result.diagnosis:
            self._units = dict(enumerate(result.case.units, 1))
            self._show_closest(result.case, result.diagnosis)
        else:
            self.table.show_columns([])
            self.caption.setText("No schedule yet.")
        self._is_in_step = True
        self.finder.renew()
        self._is_in_step = False
        self._follow_period()

    def _named_columns(self) -> list[Named]:
        """The stores and the totals stay beside whichever units are shown."""
        units = self._units
        return [Named(at, words_of(units[at]) if at in units else None) for at in range(self.table.shape[1])]

    def _show_schedule(self, reading: Reading) -> None:
        case, holds, figures, short = reading.case, reading.holds, self.table.figures, set(reading.unserved_periods)
        if has_commitment(case):
            figures.instead = _off_where_stopped(case, reading.schedule.running, 0)
            figures.reason = lambda period, unit: reading.why(period, unit) if unit < len(case.units) else ""
        columns = output_columns(case, reading.schedule.dispatch)
        columns += store_output_columns(reading) + store_level_columns(reading)
        first_total = len(columns)
        columns += period_columns(reading)

        def remark(period: int, position: int) -> tuple[str, str, Any] | None:
            if period in short and position >= first_total and columns[position].label == UNSERVED:
                return "⚠", _GOES_UNSERVED, theme.tint("error")
            hold = Hold(holds[period, position]) if position < len(case.units) else Hold.FREE
            if hold is Hold.FREE and position < len(case.units) and (held := reading.holding_back(period, position)):
                return _BEHIND_A_LINE, held, theme.tint("good")
            return (hold.mark, hold.meaning, theme.tint(_TINT_OF.get(hold, "good"))) if hold else None

        # The column of unserved load may lie far to the right, so the row's name has the mark too.
        self.table.show_columns(columns, lambda t: row_name(case, t) + (" ⚠" if t in short else ""), remark)
        present = [Hold(value) for value in np.flatnonzero(np.bincount(holds.ravel()))[::-1] if value]
        keys = [f"⚠ {_GOES_UNSERVED}"] if short else []
        keys += [f"{f'{_OFF}:' if hold is Hold.STOPPED else hold.mark} {hold.meaning}" for hold in present]
        is_congested = bool(reading.congestion and reading.congestion.prices_differ.any())
        keys += [f"{_BEHIND_A_LINE} held back by a full line"] if is_congested else []
        keys += [] if present or is_congested else ["No unit is held by a limit."]
        keys += ["A store charges where its MW are negative."] if any(s.charge_max for s in case.storage) else []
        self.caption.setText("     ".join(key.replace(" ", "\u00a0") if len(keys) > 1 else key for key in keys))

    def _show_closest(self, case: Case, diagnosis: Diagnosis) -> None:
        gap, unsolved = diagnosis.imbalance, np.isnan(diagnosis.closest)
        columns = [Column("Short, or surplus (−)", "MW", np.where(unsolved[:, 0], np.nan, gap))]
        columns += output_columns(case, diagnosis.closest)
        if diagnosis.beside_units:
            columns += _columns_beside_units(case, diagnosis.beside_units)
        if diagnosis.running is not None:
            self.table.figures.instead = _off_where_stopped(case, diagnosis.running | unsolved, 1)
        marked = ("⚠", "out of balance", theme.tint("error"))
        self.table.show_columns(columns, lambda t: row_name(case, t), lambda t, c: marked if gap[t] and not c else None)
        self.caption.setText("⚠ Not a valid plan: this is only the closest dispatch, with its gaps marked.")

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
        # The table has its height only once the caption above it has wrapped.
        QTimer.singleShot(0, self, lambda: self.table.scrollTo(self.table.currentIndex()))

    def _follow_period(self) -> None:
        session = self.session
        column = session.unit if session.reading else None
        if column is None or column in self.table.projection.columns.hidden:
            column = self.table.selection.active[1]
        self.table.figures.mark_row(session.period)
        if self.table.isVisible() and not self._is_in_step:
            self._is_in_step = True
            self.table.go_to_cell(session.period, column)
            self._is_in_step = False


class TotalsView(_UnitsView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Totals of each unit", is_by_period=False)
        self._named_rows: list[Named] = []
        self.finder = Finder(self.table, ROWS, "unit", lambda: self._named_rows)
        self._lay_out(self.finder)

    def _show_units(self) -> None:
        if reading := self.session.reading:
            self.table.show_columns(unit_columns(reading), lambda unit: reading.case.units[unit].name)
        else:
            self.table.show_columns([])
        self._named_rows = [Named(unit.name, words_of(unit)) for unit in (reading.case.units if reading else ())]
        self.finder.renew()
        self.caption.setText(_costs_beside_units(reading) if reading else "")
