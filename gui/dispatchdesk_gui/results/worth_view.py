"""What the stores, the budgets and the full lines are worth, in words, above their totals."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

from PySide6.QtWidgets import QTextBrowser

from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.congestion_words import congestion_in_words
from dispatchdesk.studies.network_tables import line_columns, line_label
from dispatchdesk.studies.summary import Column, budget_columns, budget_label, store_columns
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import LazyView, column, paragraphs

_MOST_ROWS = 8
"""In view at once, so that the words keep their room."""
_MOST_LINES_TOLD = 20


class WorthView(LazyView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.text, self.stores, self.budgets = QTextBrowser(), Figures("Totals of each store"), Figures("Budgets used")
        self.text.setAccessibleName("What each budget, store and full line is worth")
        self.lines = Figures("Full lines")
        self.text.setTabChangesFocus(True)
        self.text.setMinimumHeight(60)
        self.setLayout(column((self.text, 1), (self.budgets, 2), (self.stores, 2), (self.lines, 2), margin=6))
        session.result_changed.connect(self.invalidate)

    def refresh(self) -> None:
        reading = self._session.reading
        if reading is None:
            self.text.setPlainText("No schedule yet.")
            for table in (self.stores, self.budgets, self.lines):
                table.hide()
            return
        case = reading.case
        names = [owner.name for owners in (case.budgets, case.storage) for owner in owners]
        entries = zip(names, self._session.worth, strict=True)
        texts = [f"<b>{escape(name)}</b>{escape(words.removeprefix(name))}" for name, words in entries]
        texts += map(escape, congestion_in_words(reading.congestion, _MOST_LINES_TOLD)) if reading.congestion else ()
        self.text.setHtml(paragraphs(texts))
        _fill(self.lines, *_full_lines(reading.congestion))
        _fill(self.budgets, budget_columns(reading), [budget_label(case, budget) for budget in case.budgets])
        _fill(self.stores, store_columns(reading), [store.name for store in case.storage])


def _full_lines(congestion: Congestion | None) -> tuple[list[Column], list[str]]:
    """In the order of the sentences."""
    if congestion is None:
        return [], []
    rows = list(dict.fromkeys(line for own in congestion.bottlenecks for line in own.lines))
    columns = [replace(column, values=column.values[rows]) for column in line_columns(congestion)]
    return columns, [line_label(congestion.network.lines[line]) for line in rows]


def _fill(table: Figures, columns: list[Column], names: Sequence[str]) -> None:
    table.setVisible(bool(names))
    table.show_columns(columns, names.__getitem__)
    around = table.horizontalHeader().sizeHint().height() + table.horizontalScrollBar().sizeHint().height() + 4
    table.setMaximumHeight(around + min(len(names), _MOST_ROWS) * table.verticalHeader().defaultSectionSize())
