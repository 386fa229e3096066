"""Ticking the units that a budget counts."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QListWidget, QListWidgetItem, QRadioButton, QWidget

from dispatchdesk.case.model import Budget, Case
from dispatchdesk.case.wording import counted
from dispatchdesk.files.name_lists import Names
from dispatchdesk_gui.prompts import dialog_buttons, fit_screen
from dispatchdesk_gui.widgets import button, column, label, row

_NAME = Qt.ItemDataRole.UserRole
_STATES = (Qt.CheckState.Unchecked, Qt.CheckState.Checked)


class UnitPicker(QDialog):
    def __init__(self, parent: QWidget, case: Case, budget: Budget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Units of {budget.name or 'the budget'}")
        self.every, self._some = QRadioButton("&All units, and any added later"), QRadioButton("&Only those ticked")
        (self.every if budget.units is None else self._some).setChecked(True)
        self.search = QLineEdit(placeholderText="Find by name or group", clearButtonEnabled=True)
        self.search.setAccessibleName("Find")
        self.list, self._count, self._buttons = QListWidget(), label(faint=True), dialog_buttons(self)
        self.list.setAccessibleName("Units")
        self._items, members = list[QListWidgetItem](), set(budget.units or ())
        for unit in case.units:
            item = QListWidgetItem(f"{unit.name}  ({unit.group})" if unit.group else unit.name, self.list)
            item.setData(_NAME, unit.name)
            item.setCheckState(_STATES[unit.name in members])
            self._items.append(item)
        ticking = row(
            button("&Tick all shown", lambda: self._tick_shown(True)),
            button("&Untick them", lambda: self._tick_shown(False)),
            None,
            self._count,
        )
        self.setLayout(column(self.every, self._some, self.search, (self.list, 1), ticking, self._buttons, margin=12))
        fit_screen(self, 26, 26)
        self.search.textChanged.connect(self._show_matches)
        self.list.itemChanged.connect(self._follow_ticks)
        self.every.toggled.connect(self._show_count)
        self._show_count()
        self.search.setFocus()

    @property
    def names(self) -> Names:
        ticked = (item.data(_NAME) for item in self._items if item.checkState() == Qt.CheckState.Checked)
        return None if self.every.isChecked() else tuple(ticked)

    def _show_matches(self, text: str) -> None:
        for item in self._items:
            item.setHidden(text.strip().casefold() not in item.text().casefold())

    def _tick_shown(self, is_ticked: bool) -> None:
        # Counting after each one would take long in a large fleet.
        self.list.blockSignals(True)
        for item in self._items:
            if not item.isHidden():
                item.setCheckState(_STATES[is_ticked])
        self.list.blockSignals(False)
        self._follow_ticks()

    def _follow_ticks(self) -> None:
        self._some.setChecked(True)
        self._show_count()

    def _show_count(self) -> None:
        names = self.names
        self._count.setText(counted(len(self._items if names is None else names), "unit"))
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(names != ())
