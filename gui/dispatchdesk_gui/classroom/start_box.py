"""A box for the student's own first λ."""

import math

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from dispatchdesk_gui.typed_numbers import learn_habit, read_typed
from dispatchdesk_gui.widgets import label, row

_LARGEST = 1e15


class StartBox(QWidget):
    """Its owner gives `remark` a place."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.value: float | None = None
        """None leaves the first λ to the method."""
        self.entry, self.remark = QLineEdit(placeholderText="automatic"), label(wrap=True)
        self.entry.setAccessibleName("First λ")
        self.entry.setToolTip("Type your own first λ and press Enter. The schedule stays as it is.")
        self.entry.editingFinished.connect(self._read)
        self.remark.hide()
        self.setLayout(row(label("First λ"), self.entry))

    def clear(self) -> None:
        self.entry.clear()
        self._read()

    def _read(self) -> None:
        text = self.entry.text().strip()
        (number,), remark = read_typed([text])
        if text and (number is None or not math.isfinite(number) or abs(number) > _LARGEST):
            number, remark = None, f"⚠ '{text}' is not a number between −1e15 and 1e15, so the first λ is automatic."
        elif text:
            learn_habit([text])
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        if number != self.value:
            self.value = number
            self.changed.emit()
