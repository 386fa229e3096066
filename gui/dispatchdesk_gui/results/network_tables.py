"""The tables of lines and buses, which a case with a network offers beside those of its units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from dispatchdesk.studies import network_tables as tables
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.summary import Column
from dispatchdesk_gui import theme
from dispatchdesk_gui.arrangement import Named
from dispatchdesk_gui.finder import COLUMNS, ROWS, Finder
from dispatchdesk_gui.past import row_name
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import column

_FULL = "▲"
_LINE_KEY = f"{_FULL} full     out: out of service"


@dataclass(frozen=True)
class Subject:
    columns: Callable[[Congestion], list[Column]]
    key: str
    """How to read the table."""
    is_of_lines: bool = False


BY_PERIOD = {
    "Flows": Subject(tables.flow_columns, f"{_LINE_KEY}     Positive is from a line's first bus to its second.", True),
    "Loadings": Subject(tables.loading_columns, f"{_LINE_KEY}     A line without a limit has no loading.", True),
    "Bus prices": Subject(tables.bus_price_columns, "The energy part is the mean of the buses' prices, by load share."),
    "Congestion parts": Subject(tables.congestion_columns, "What full lines add to the energy part at each bus."),
}
TOTALS = {
    "Lines": Subject(tables.line_columns, "Positive is from a line's first bus to its second.", True),
    "Buses": Subject(tables.bus_columns, "A bus's price is the energy part plus its congestion part."),
}


class NetworkTable(QWidget):
    """It has a row for each period, or else one for each line or bus."""

    def __init__(self, session: Session, *, is_by_period: bool) -> None:
        super().__init__()
        self._session, self._is_by_period, self._named = session, is_by_period, list[Named]()
        self.subjects, self.table = BY_PERIOD if is_by_period else TOTALS, Figures("Lines and buses")
        self.finder = Finder(self.table, COLUMNS if is_by_period else ROWS, "name", lambda: self._named)
        self.setLayout(column(self.finder, (self.table, 1)))
        session.document.replaced.connect(self.finder.forget)
        if is_by_period:
            self.table.selectionModel().currentChanged.connect(self._on_cell)
            session.period_selected.connect(self._follow_period)

    def _on_cell(self, current: QModelIndex) -> None:
        if current.isValid() and self.table.hasFocus():
            self._session.select_period(current.row())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_period()
        # The table has its height only once the caption above it has wrapped.
        QTimer.singleShot(0, self, lambda: self.table.scrollTo(self.table.currentIndex()))

    def _follow_period(self) -> None:
        if self._is_by_period and self.isVisible():
            self.table.figures.mark_row(self._session.period)
            self.table.go_to_cell(self._session.period, self.table.selection.active[1])

    def show_subject(self, congestion: Congestion, subject: Subject) -> str:
        """Gives the caption."""
        self.table.figures.instead = None
        columns = subject.columns(congestion)
        fill = self._fill_periods if self._is_by_period else self._fill_totals
        names = fill(congestion, subject, columns)
        self._named = [Named(name, None if name == tables.ENERGY_PART else name) for name in names]
        self.finder.renew()
        self._follow_period()
        is_shared = subject is TOTALS["Lines"] and tables.shares_a_saving(congestion)
        return f"{subject.key} {tables.SHARED_SAVING}" if is_shared else subject.key

    def _fill_periods(self, congestion: Congestion, subject: Subject, columns: list[Column]) -> list[str]:
        def remark(period: int, line: int) -> tuple[str, str, Any] | None:
            is_full = subject.is_of_lines and congestion.is_full[period, line]
            return (_FULL, "full", theme.tint("warning")) if is_full else None

        if subject.is_of_lines:
            self.table.figures.instead = lambda period, line: "" if congestion.online[period, line] else "out"
        self.table.show_columns(columns, lambda period: row_name(congestion.case, period), remark)
        return [column.label for column in columns]

    def _fill_totals(self, congestion: Congestion, subject: Subject, columns: list[Column]) -> list[str]:
        network = congestion.network
        names = (
            list(map(tables.line_label, network.lines)) if subject.is_of_lines else [bus.name for bus in network.buses]
        )
        self.table.show_columns(columns, names.__getitem__)
        return names
