"""A box for one number, which reads it as a cell does.

Qt's spin box drops the keys that it dislikes, so that 0,5 becomes 5 and 0.00482 becomes 0.004 without a word.
"""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from dispatchdesk.files.numbers import exact_text
from dispatchdesk_gui.typed_numbers import learn_habit, read_typed
from dispatchdesk_gui.widgets import label, row


class NumberBox(QWidget):
    """Its owner gives `remark` a place, where it says what is wrong or doubtful while the user types."""

    changed = Signal()

    def __init__(self, name: str, value: float, low: float, high: float, measure: str = "") -> None:
        super().__init__()
        self._name, self._low, self._high = name, low, high
        self.value = self._last_finished = value
        self.is_sound = True
        self.entry, self.measure, self.remark = QLineEdit(exact_text(value)), label(measure), label(wrap=True)
        self.entry.setAccessibleName(name)
        self.entry.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.entry.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 10))
        self.remark.hide()
        self.setLayout(row(self.entry, self.measure))
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setFocusProxy(self.entry)
        self.entry.textChanged.connect(self._read)
        self.entry.editingFinished.connect(self._finish)

    def set_value(self, value: float) -> None:
        self._last_finished = value
        self.entry.setText(exact_text(value))

    @property
    def _text(self) -> str:
        return self.entry.text().strip().removesuffix(self.measure.text()).strip()

    def _read(self) -> None:
        (number,), remark = read_typed([self._text])
        if number is not None and self._low <= number <= self._high:
            self.value, self.is_sound = number, True
        else:
            self.value, self.is_sound = self._last_finished, False
            fault = f"must be a number from {self._low:,.15g} to {self._high:,.15g}"
            remark = f"⚠ {self._name} {fault}, so it is still {exact_text(self.value)}. {remark}".strip()
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self.changed.emit()

    def _finish(self) -> None:
        self._last_finished = self.value
        if self.entry.isModified():
            learn_habit([self._text])
