"""The list under the editors: errors, then warnings, then what an import assumed."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QWidget

from dispatchdesk.case.findings import errors_in
from dispatchdesk.case.wording import counted
from dispatchdesk_gui import notation
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.widgets import button, column, line_label, row

_MOST_OF_A_KIND = 1000
_PLACE, _POSITION = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_Icon = QStyle.StandardPixmap
_MEANING = "An import guessed this, left it out or found it odd. It stays in the case and its report until dismissed."


class ProblemsPane(QWidget):
    place_chosen = Signal(object)
    emptied = Signal()
    """The last line was dismissed, and the pane is about to go."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.list, self.count = QListWidget(), line_label()
        self.list.setAccessibleName("Problems")
        self.list.setWordWrap(True)
        self.list.itemClicked.connect(self._go_to)
        self.list.itemActivated.connect(self._go_to)
        self.list.itemSelectionChanged.connect(self._offer_dismissal)
        self._dismiss_button = button("Dismiss", self._dismiss_chosen, f"Dismiss the selected assumptions. {_MEANING}")
        self._dismiss_all_button = button("Dismiss all", self._dismiss_all, "Dismiss every assumption")
        self._dismiss_action = self._action("Dismiss", self._dismiss_selected)
        self._dismiss_action.setShortcut(QKeySequence(QKeySequence.StandardKey.Delete))
        self._dismiss_all_action = self._action("Dismiss all assumptions", self._dismiss_all)
        self.setLayout(column(row((self.count, 1), self._dismiss_button, self._dismiss_all_button), self.list))
        document.changed.connect(self.refresh)
        document.assumptions_changed.connect(self.refresh)

    def _action(self, text: str, run: Callable[[], None]) -> QAction:
        action = QAction(text, self.list, shortcutContext=Qt.ShortcutContext.WidgetShortcut, autoRepeat=False)
        action.triggered.connect(lambda *_: run())
        self.list.addAction(action)
        return action

    def refresh(self) -> None:
        findings, assumptions = self._document.findings, self._document.case.assumptions
        error, warning, information = map(
            self.style().standardIcon,
            (_Icon.SP_MessageBoxCritical, _Icon.SP_MessageBoxWarning, _Icon.SP_MessageBoxInformation),
        )
        self.list.clear()
        for finding in sorted(findings, key=lambda finding: not finding.is_error)[:_MOST_OF_A_KIND]:
            item = QListWidgetItem(error if finding.is_error else warning, notation.message_of(finding), self.list)
            item.setData(_PLACE, finding.place)
        for position, assumption in enumerate(assumptions[:_MOST_OF_A_KIND]):
            item = QListWidgetItem(information, assumption.text, self.list)
            item.setData(_POSITION, position)
            item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, "An assumption")
            item.setToolTip(_MEANING)
        self._suit_list_to(has_assumptions=bool(assumptions))
        self.count.setText(self._counts())
        self._offer_dismissal()
        self.setVisible(bool(findings or assumptions))

    def _suit_list_to(self, *, has_assumptions: bool) -> None:
        modes, steps, menus = QListWidget.SelectionMode, QListWidget.ScrollMode, Qt.ContextMenuPolicy
        self.list.setSelectionMode(modes.ExtendedSelection if has_assumptions else modes.SingleSelection)
        # An assumption can be taller than the list.
        self.list.setVerticalScrollMode(steps.ScrollPerPixel if has_assumptions else steps.ScrollPerItem)
        self.list.setContextMenuPolicy(menus.ActionsContextMenu if has_assumptions else menus.NoContextMenu)
        self.list.setSpacing(2 * has_assumptions)

    def _counts(self) -> str:
        document = self._document
        errors, assumed = len(errors_in(document.findings)), len(document.case.assumptions)
        counts = f"Problems: {counted(errors, 'error')}, {counted(len(document.findings) - errors, 'warning')}"
        return f"{counts}, {counted(assumed, 'assumption')}" if assumed else counts

    def _selected(self) -> list[int]:
        return [at for item in self.list.selectedItems() if (at := item.data(_POSITION)) is not None]

    def _offer_dismissal(self) -> None:
        count, is_selected = len(self._document.case.assumptions), bool(self._selected())
        self._dismiss_action.setEnabled(is_selected)
        self._dismiss_button.setEnabled(is_selected or count == 1)
        self._dismiss_button.setVisible(count > 0)
        self._dismiss_all_button.setVisible(count > 1)

    def _dismiss_chosen(self) -> None:
        """A lone assumption need not be selected first."""
        self._dismiss(self._selected() or [0])

    def _dismiss_selected(self) -> None:
        self._dismiss(self._selected())

    def _dismiss_all(self) -> None:
        self._dismiss(range(len(self._document.case.assumptions)))

    def _dismiss(self, positions: Iterable[int]) -> None:
        document, gone, scrolled = self._document, set(positions), self.list.verticalScrollBar().value()
        left = len(document.case.assumptions) - len(gone)
        if not left and not document.findings:
            self.emptied.emit()
        document.dismiss(gone)
        if left and gone:
            # The next one is ready for the same button or key.
            self.list.doItemsLayout()
            self.list.verticalScrollBar().setValue(scrolled)
            self.list.setCurrentRow(
                min(self.list.count() - min(left, _MOST_OF_A_KIND) + min(gone), self.list.count() - 1)
            )

    def _go_to(self, item: QListWidgetItem) -> None:
        if place := item.data(_PLACE):
            self.place_chosen.emit(place)
