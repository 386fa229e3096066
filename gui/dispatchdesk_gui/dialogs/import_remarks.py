"""The import dialog's list of problems and notes."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle

from dispatchdesk.importers.interpreting import Import
from dispatchdesk.importers.messages import without_advice

_PROBLEM = Qt.ItemDataRole.UserRole


class Remarks(QListWidget):
    problem_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Problems and notes")
        self.setWordWrap(True)
        self.currentItemChanged.connect(self._on_current)

    def list_those_of(self, outcome: Import, *, was_recalled: bool) -> None:
        self.clear()
        for problem in outcome.folded_problems:
            item = self._item(QStyle.StandardPixmap.SP_MessageBoxCritical, problem.message)
            item.setData(_PROBLEM, problem)
            self.addItem(item)
        recalled = ["These headers are known, so your earlier mapping was used."] * was_recalled
        for note in (*recalled, *outcome.notes):
            self.addItem(self._item(QStyle.StandardPixmap.SP_MessageBoxInformation, note))

    def warn(self, text: str) -> None:
        self.insertItem(0, self._item(QStyle.StandardPixmap.SP_MessageBoxWarning, text))

    def _item(self, icon: QStyle.StandardPixmap, text: str) -> QListWidgetItem:
        return QListWidgetItem(self.style().standardIcon(icon), without_advice(text))

    def _on_current(self, item: QListWidgetItem | None) -> None:
        if item and (problem := item.data(_PROBLEM)):
            self.problem_chosen.emit(problem)
