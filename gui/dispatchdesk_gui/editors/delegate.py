"""How a grid's cell is typed in, and the arrow on one that can be picked from a list."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from dispatchdesk_gui.editors.model import SheetModel
from dispatchdesk_gui.editors.option_list import OptionList
from dispatchdesk_gui.tables import Index


def arrow_area(cell: QRect) -> QRect:
    return cell.adjusted(cell.width() - cell.height(), 0, 0, 0)


class CellDelegate(QStyledItemDelegate):
    def __init__(self, grid: QWidget, cells: SheetModel, grid_takes: Callable[[QKeyEvent], bool]) -> None:
        super().__init__(grid)
        self._grid, self._cells, self._grid_takes = grid, cells, grid_takes

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent, maxLength=2**24)
        editor.setFrame(False)
        if options := self._cells.sheet.options(self._cells.case, index.row(), index.column()):
            OptionList(editor, options).activated.connect(lambda: self._finish(editor))
        return editor

    def _finish(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)

    def destroyEditor(self, editor: QWidget, index: Index) -> None:
        if options := editor.findChild(OptionList):
            options.put_away()
        super().destroyEditor(editor, index)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Qt calls this again on every refresh, which would wipe out what is half typed."""
        if not editor.property("modified"):
            super().setEditorData(editor, index)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_taken = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._grid_takes(event)
        return is_taken or super().eventFilter(watched, event)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if not self._cells.sheet.has_arrow(self._cells.case, index.row(), index.column()):
            super().paint(painter, option, index)
            return
        text, arrow = QStyleOptionViewItem(option), QStyleOptionViewItem(option)
        text.rect = option.rect.adjusted(0, 0, -option.rect.height(), 0)
        super().paint(painter, text, index)
        self.initStyleOption(arrow, index)
        arrow.rect, arrow.text, arrow.displayAlignment = arrow_area(option.rect), "▾", Qt.AlignmentFlag.AlignCenter
        arrow.state &= ~QStyle.StateFlag.State_HasFocus
        self._grid.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, arrow, painter, self._grid)
