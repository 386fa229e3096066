"""Messages, questions and file choosers."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QListWidget, QMessageBox, QWidget

from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.storage import settings
from dispatchdesk_gui.widgets import column, label

Button = QMessageBox.StandardButton

_MOST_BUTTONS = 4
_MOST_LINES = 12


def _ask(parent: QWidget | None, icon: QMessageBox.Icon, text: str, buttons: Button, details: str = "") -> int:
    box = QMessageBox(icon, "DispatchDesk", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(details)
    answer = box.exec()
    box.deleteLater()
    return answer


def show_error(parent: QWidget | None, text: str, details: str = "") -> None:
    lines = text.splitlines()
    if len(lines) > _MOST_LINES:
        text, details = "\n".join([*lines[:_MOST_LINES], f"… and {len(lines) - _MOST_LINES} more."]), text
    _ask(parent, QMessageBox.Icon.Warning, text, Button.Ok, details)


def show_information(parent: QWidget, text: str) -> None:
    _ask(parent, QMessageBox.Icon.Information, text, Button.Ok)


def ask_to_save(parent: QWidget, title: str) -> int:
    buttons = Button.Save | Button.Discard | Button.Cancel
    return _ask(parent, QMessageBox.Icon.Question, f"Save the changes to {title}?", buttons)


def ask_which(parent: QWidget, text: str, choices: Sequence[str]) -> str | None:
    """A button for each choice, of which the first is the default; or a list, if there are many. None for Cancel."""
    if len(choices) > _MOST_BUTTONS:
        return _pick_from_list(parent, text, choices)
    box = QMessageBox(QMessageBox.Icon.Question, "DispatchDesk", text, Button.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    offered = {box.addButton(text.replace("&", "&&"), QMessageBox.ButtonRole.AcceptRole): text for text in choices}
    box.setDefaultButton(next(iter(offered)))
    box.exec()
    box.deleteLater()
    return next((text for button, text in offered.items() if button is box.clickedButton()), None)


def _pick_from_list(parent: QWidget, text: str, choices: Sequence[str]) -> str | None:
    dialog, items = QDialog(parent), QListWidget()
    dialog.setWindowTitle("DispatchDesk")
    items.setAccessibleName(text)
    items.addItems(list(choices))
    buttons = dialog_buttons(dialog)
    ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
    ok.setEnabled(False)
    items.itemSelectionChanged.connect(lambda: ok.setEnabled(bool(items.selectedItems())))
    items.itemDoubleClicked.connect(dialog.accept)
    dialog.setLayout(column(label(text, wrap=True), items, buttons, margin=10))
    dialog.setMinimumWidth(24 * dialog.fontMetrics().height())
    picked = choices[items.currentRow()] if dialog.exec() else None
    dialog.deleteLater()
    return picked


def _choose(dialog: QFileDialog) -> list[Path]:
    chosen = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if chosen:
        settings().setValue("folder", str(chosen[0].parent))
    return chosen


def _last_folder() -> str:
    return str(settings().value("folder", str(Path.home())))


def choose_files(parent: QWidget, title: str, filters: str) -> list[Path]:
    dialog = QFileDialog(parent, title, _last_folder(), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return _choose(dialog)


def choose_target(parent: QWidget, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each description to its suffix. The dialog adds the suffix itself, and so asks before replacing."""
    suffixes = {f"{description} (*.{suffix})": suffix for description, suffix in kinds.items()}
    dialog = QFileDialog(parent, title, _last_folder(), ";;".join(suffixes))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(first := next(iter(kinds.values())))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    safe = "".join(letter if letter.isalnum() or letter in "-_" else " " for letter in name)
    dialog.selectFile(f"{' '.join(safe.split())[:80] or 'case'}.{first}")
    return next(iter(_choose(dialog)), None)


def dialog_buttons(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def fit_screen(dialog: QDialog, width: int, height: int) -> None:
    """The size in lines of text, so that it grows with the font, as far as the screen allows."""
    screen, line = dialog.screen().availableGeometry(), dialog.fontMetrics().height()
    dialog.resize(min(width * line, screen.width() - 60), min(height * line, screen.height() - 70))


def fill_in(parent: QWidget, title: str, explanation: str, fields: Mapping[str, QWidget]) -> bool:
    """A small form. Read the fields straight after it returns."""
    dialog, form = QDialog(parent), QFormLayout()
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(380)
    for caption, field in fields.items():
        form.addRow(caption, field)
    boxes, buttons = [field for field in fields.values() if isinstance(field, NumberBox)], dialog_buttons(dialog)
    remarks = column(*(box.remark for box in boxes))
    dialog.setLayout(column(label(explanation, wrap=True), form, remarks, buttons, margin=12))

    def follow_typing() -> None:
        buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(all(box.is_sound for box in boxes))
        dialog.resize(dialog.width(), dialog.heightForWidth(dialog.width()))

    # The first one ends up with the focus.
    for box in reversed(boxes):
        box.changed.connect(follow_typing)
        box.entry.selectAll()
        box.setFocus()
    accepted = bool(dialog.exec())
    dialog.deleteLater()
    return accepted
