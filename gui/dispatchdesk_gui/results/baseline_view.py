"""The differences from the baseline."""

from typing import Any

from PySide6.QtWidgets import QComboBox

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import amount, period_label
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.doubt import doubt_about
from dispatchdesk.studies.summary import Column
from dispatchdesk_gui import theme
from dispatchdesk_gui.results.tables_view import TableView
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import button, choice, column, row, set_options

_USUAL_LAYOUTS = ("By period", "By unit")


class BaselineView(TableView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Differences from the baseline")
        self.layout_choice = choice("Differences shown", _USUAL_LAYOUTS)
        self.layout_choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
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
        if change.unserved:
            text += f" {amount(abs(change.unserved))} MWh {'more' if change.unserved > 0 else 'less'} goes unserved."
        others = {name: table for name, table in (("By store", change.stores), ("By budget", change.budgets)) if table}
        set_options(self.layout_choice, [*_USUAL_LAYOUTS, *others])
        if other := others.get(self.layout_choice.currentText()):
            self.table.show_columns(other.columns, other.names.__getitem__)
        elif change.dispatch is None or change.period_cost is None or self.layout_choice.currentIndex():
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
