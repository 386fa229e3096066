"""The schedule, the units' totals, and the differences from the baseline."""

from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelectionModel, QModelIndex

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import amount, period_label
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.summary import Column, output_columns, period_columns, unit_columns
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui import theme
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import LazyView, button, choice, column, label, row

_TINT_OF = {Hold.MAXIMUM: "warning", Hold.MINIMUM: "info", Hold.OUT: "muted", Hold.FIXED: "muted"}


class TableView(LazyView):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.session, self.table, self.caption = session, Figures(name), label(wrap=True)
        session.result_changed.connect(self.invalidate)


class ScheduleView(TableView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Schedule")
        self.setLayout(column(self.caption, (self.table, 1), margin=6))
        self.table.selectionModel().currentRowChanged.connect(self._on_row)
        session.period_selected.connect(self._follow_period)

    def refresh(self) -> None:
        result, reading = self.session.result, self.session.reading
        if reading:
            case, holds = reading.case, reading.holds

            def remark(period: int, unit: int) -> tuple[str, str, Any] | None:
                hold = Hold(holds[period, unit]) if unit < len(case.units) else Hold.FREE
                return (hold.mark, hold.meaning, theme.tint(_TINT_OF.get(hold, "good"))) if hold else None

            columns = output_columns(case, reading.schedule.dispatch) + period_columns(reading)
            self.table.show_columns(columns, lambda period: period_label(case, period), remark)
            present = [Hold(value) for value in np.flatnonzero(np.bincount(holds.ravel()))[::-1] if value]
            keys = (f"{hold.mark} {hold.meaning}".replace(" ", "\u00a0") for hold in present)
            self.caption.setText("     ".join(keys) or "No unit is held by a limit.")
        elif result and result.diagnosis:
            case, gap = result.case, result.diagnosis.imbalance
            columns = [
                Column("Short, or surplus (−)", "MW", np.where(np.isnan(result.diagnosis.closest[:, 0]), np.nan, gap)),
                *output_columns(case, result.diagnosis.closest),
            ]
            marked = ("⚠", "out of balance", theme.tint("error"))
            self.table.show_columns(
                columns, lambda t: period_label(case, t), lambda t, c: marked if gap[t] and not c else None
            )
            self.caption.setText("⚠ Not a valid plan: this is only the closest dispatch, with its gaps marked.")
        else:
            self.table.show_columns([])
            self.caption.setText("No schedule yet.")
        self._follow_period()

    def _on_row(self, current: QModelIndex) -> None:
        self.session.select_period(current.row())

    def _follow_period(self) -> None:
        if self.isVisible() and self.table.currentIndex().row() != self.session.period:
            index = self.table.figures.index(self.session.period, max(self.table.currentIndex().column(), 0))
            self.table.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)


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
        pinned = f"{baseline.method}, {amount(baseline.total_cost or 0)} {currency_of(baseline.case)}"
        text = f"Now minus the baseline ({pinned})."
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
