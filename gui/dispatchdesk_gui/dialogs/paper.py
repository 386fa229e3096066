"""The paper's published tables, beside the figures computed now."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from dispatchdesk import Case
from dispatchdesk.files.casefile import read_case_file
from dispatchdesk.files.paper import PAPER_NOTE, STUDIES, PaperTable, paper_tables
from dispatchdesk_gui.jobs import Runner, finish_jobs
from dispatchdesk_gui.prompts import fit_screen
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import choice, column, label, row
from dispatchdesk_resources import EXAMPLE


class PaperDialog(QDialog):
    def __init__(self, parent: QWidget, open_case: Case) -> None:
        super().__init__(parent)
        self.setWindowTitle("The paper's tables")
        self._tables: list[PaperTable] = []
        self.runner, self.table = Runner(self), Figures("Published and computed figures")
        self.study, self.which = choice("Case study", (EXAMPLE[key].title for key in STUDIES)), choice("Table")
        names = [read_case_file(EXAMPLE[key].path).name for key in STUDIES]
        self.study.setCurrentIndex(names.index(open_case.name) if open_case.name in names else 1)
        self._note, buttons = (
            label(PAPER_NOTE, wrap=True, faint=True),
            QDialogButtonBox(QDialogButtonBox.StandardButton.Close),
        )
        buttons.rejected.connect(self.reject)
        self.setLayout(column(row((self.study, 1), (self.which, 1)), (self.table, 1), self._note, buttons, margin=12))
        self.study.currentIndexChanged.connect(self._compute)
        self.which.currentIndexChanged.connect(self._show_table)
        fit_screen(self, 54, 34)
        self._compute()

    def _compute(self) -> None:
        study = self.study.currentIndex() + 1
        self.which.clear()
        self.runner.start(lambda _: paper_tables(study), self._offer, self._note.setText)

    def _offer(self, tables: list[PaperTable]) -> None:
        self._tables = tables
        self.which.addItems([table.title for table in tables])

    def _show_table(self, index: int) -> None:
        if index < 0:
            self.table.show_columns([])
        else:
            table = self._tables[index]
            self.table.show_columns(table.columns, lambda row: f"{table.corner} {table.rows[row]}".strip())

    def done(self, result: int) -> None:
        finish_jobs(self)
        super().done(result)
