"""The list of texts that drops down from a cell's editor, and narrows as one types."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QCompleter, QLineEdit

_FINISHING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class OptionList(QCompleter):
    """Nothing is taken from it unless it is chosen: G1 must not turn into G10."""

    def __init__(self, editor: QLineEdit, options: Sequence[str]) -> None:
        super().__init__(list(options), editor)
        self._editor = editor
        self.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setFilterMode(Qt.MatchFlag.MatchContains)
        self.setMaxVisibleItems(12)
        editor.setCompleter(self)
        # A narrow column must not cut the texts short.
        widest = max(map(editor.fontMetrics().horizontalAdvance, options))
        self._list.setMinimumWidth(widest + 2 * editor.fontMetrics().height())

    @property
    def _list(self) -> QAbstractItemView:
        view = self.popup()
        assert view is not None
        return view

    def show_all(self) -> None:
        self.setCompletionPrefix("")
        self.complete()

    def put_away(self) -> None:
        self._list.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Qt would spend the first Enter on closing the list."""
        is_press = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if is_press and isinstance(event, QKeyEvent) and event.key() in _FINISHING_KEYS and watched is self._list:
            self.put_away()
            QApplication.sendEvent(self._editor, event)
            return True
        return super().eventFilter(watched, event)
