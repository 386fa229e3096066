"""What the stores and budgets are worth, in words, above their totals."""

from collections.abc import Sequence
from html import escape

from PySide6.QtWidgets import QTextBrowser

from dispatchdesk.studies.summary import Column, budget_columns, budget_label, store_columns
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import LazyView, column, paragraphs

_MOST_ROWS = 8
"""In view at once, so that the words keep their room."""


class WorthView(LazyView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.text, self.stores, self.budgets = QTextBrowser(), Figures("Totals of each store"), Figures("Budgets used")
        self.text.setAccessibleName("What each budget and store is worth")
        self.text.setTabChangesFocus(True)
        self.text.setMinimumHeight(60)
        self.setLayout(column((self.text, 1), (self.budgets, 2), (self.stores, 2), margin=6))
        session.result_changed.connect(self.invalidate)

    def refresh(self) -> None:
        reading = self._session.reading
        if reading is None:
            self.text.setPlainText("No schedule yet.")
            self.stores.hide()
            self.budgets.hide()
            return
        case = reading.case
        names = [owner.name for owners in (case.budgets, case.storage) for owner in owners]
        entries = zip(names, self._session.worth, strict=True)
        self.text.setHtml(paragraphs(f"<b>{escape(n)}</b>{escape(words.removeprefix(n))}" for n, words in entries))
        _fill(self.budgets, budget_columns(reading), [budget_label(case, budget) for budget in case.budgets])
        _fill(self.stores, store_columns(reading), [store.name for store in case.storage])


def _fill(table: Figures, columns: list[Column], names: Sequence[str]) -> None:
    table.setVisible(bool(names))
    table.show_columns(columns, names.__getitem__)
    around = table.horizontalHeader().sizeHint().height() + table.horizontalScrollBar().sizeHint().height() + 4
    table.setMaximumHeight(around + min(len(names), _MOST_ROWS) * table.verticalHeader().defaultSectionSize())
