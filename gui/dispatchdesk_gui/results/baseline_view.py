"""The differences from the baseline."""

import html
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter, QTextBrowser

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.doubt import doubt_about
from dispatchdesk.studies.input_changes import NO_CHANGE, input_changes
from dispatchdesk.studies.plan_changes import plan_changes
from dispatchdesk.studies.summary import Column
from dispatchdesk_gui import theme
from dispatchdesk_gui.past import row_name
from dispatchdesk_gui.results.tables_view import TableView
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import button, choice, column, holding, paragraphs, row, set_options

_USUAL_LAYOUTS = ("By period", "By unit")
_MOST_ALWAYS_SHOWN = 20


class ChangeList(QTextBrowser):
    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title
        self.setAccessibleName(title)

    def show_changes(self, changes: Sequence[str]) -> None:
        self.setHtml(paragraphs([f"<b>{self._title}</b>", *map(html.escape, changes)]))
        self.setVisible(bool(changes))


class BaselineView(TableView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Differences from the baseline")
        self.layout_choice = choice("Differences shown", _USUAL_LAYOUTS)
        self.layout_choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.layout_choice.currentIndexChanged.connect(self.invalidate)
        top = row(self.layout_choice, (self.caption, 1), button("Unpin", lambda: session.set_baseline(None)))
        self.inputs, self.plan = ChangeList("Inputs changed"), ChangeList("What the plan does differently")
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(holding(row((self.inputs, 1), (self.plan, 1))))
        parts.addWidget(self.table)
        parts.setSizes([1000, 2000])
        self.setLayout(column(top, (parts, 1), margin=6))

    def refresh(self) -> None:
        baseline, reading = self.session.baseline, self.session.reading
        if baseline is None or reading is None:
            self.table.show_columns([])
            self.inputs.show_changes([])
            self.plan.show_changes([])
            self.caption.setText("There is no schedule to compare.")
            return
        change, money = difference(baseline, reading.result), currency_of(reading.case)
        self.inputs.show_changes(input_changes(baseline, reading.result) or [NO_CHANGE])
        self.plan.show_changes(plan_changes(baseline, reading.result, change))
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
            if len(change.names) > _MOST_ALWAYS_SHOWN:
                columns[1:] = [own for own in columns[1:] if own.values.any()]
                text += " Units that do not move are left out."

            def remark(period: int, position: int) -> tuple[str, str, Any] | None:
                value = columns[position].values[period]
                more, less = ("+", "more than the baseline", theme.tint("warning")), ("", "less", theme.tint("info"))
                return None if value == 0 else more if value > 0 else less

            self.table.show_columns(columns, lambda period: row_name(reading.case, period), remark)
            # No output can have changed in the past.
            if past := past_periods(reading.case):
                self.table.scrollTo(self.table.figures.index(past, 0), self.table.ScrollHint.PositionAtTop)
        self.caption.setText(text)
