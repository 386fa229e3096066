"""The editable table, with a spreadsheet's keys and commands."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QMenu, QStyledItemDelegate, QWidget

from dispatchdesk import Case
from dispatchdesk_gui.clipboard.taking import take_block
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.calendar_popup import CalendarPopup
from dispatchdesk_gui.editors.delegate import CellDelegate, arrow_area
from dispatchdesk_gui.editors.model import SheetModel
from dispatchdesk_gui.editors.option_list import OptionList
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from dispatchdesk_gui.editors.sheet import Sheet
from dispatchdesk_gui.finder import Finder
from dispatchdesk_gui.navigation import MOVING_KEYS
from dispatchdesk_gui.prompts import ask_which
from dispatchdesk_gui.selection import Cell, Selection, runs_of
from dispatchdesk_gui.tables import Table
from dispatchdesk_gui.typed_times import day_of

Key = Qt.Key
_ENTER = (Key.Key_Return, Key.Key_Enter)
_TAB = (Key.Key_Tab, Key.Key_Backtab)
_PASTE_TRANSPOSED = "Ctrl+Shift+V"
_CARET_KEYS = (Key.Key_Left, Key.Key_Right, Key.Key_Home, Key.Key_End)


@dataclass
class Scene:
    """Where an edit was made, for Undo and Redo to show."""

    sheet: Sheet
    layer: int
    selection: Selection
    """In the case's rows and columns, however the table was sorted."""


class Grid(Table):
    picker_wanted = Signal()
    """For the active cell."""

    def __init__(self, name: str, document: Document, sheet: Sheet) -> None:
        self.cells = SheetModel(document, sheet)
        self._tab_run: tuple[int, Cell] | None = None
        """The column in which a run of Tabs began, and the cell that it has reached."""
        super().__init__(name, self.cells)
        self._document, self._sheet = document, sheet
        self.began_by_typing = False
        self.finder: Finder | None = None
        if sheet.is_compact:
            self.padding = 10
        self.setItemDelegate(CellDelegate(self, self.cells, self._takes_from_editor))
        triggers = QAbstractItemView.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)
        self.menu_opening.connect(self._extend_menu)
        self.cells.edited.connect(self.change_case)
        self.cells.remarked.connect(self.noticed)
        document.changed.connect(self.refresh)
        document.buses_moved.connect(self.refresh)
        document.replaced.connect(self._start_over)

    def _start_over(self) -> None:
        if self.finder:
            self.finder.forget()
        self.go_to(0, 0)
        self.horizontalScrollBar().setValue(0)

    def _extend_menu(self, menu: QMenu) -> None:
        action = menu.addAction(f"Paste transposed\t{_PASTE_TRANSPOSED}", self.paste_transposed)
        commands = menu.actions()
        pastes = [at for at, each in enumerate(commands) if QKeySequence("Ctrl+V") in each.shortcuts()]
        if pastes:
            menu.insertAction(commands[pastes[0] + 1], action)

    @property
    def data_rows(self) -> int:
        return self.cells.filled_rows

    def refresh(self) -> None:
        selection, shape, scrolled = self.selection, self.shape, self.verticalScrollBar().value()
        self.cells.refresh()
        if self.finder:
            self.finder.follow()
        if self.shape != shape:
            self.verticalScrollBar().setValue(scrolled)
            self.select(selection)
        if self.isVisible():
            self.fit_columns(only_widen=self.shape[1] == shape[1])

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.fit_columns()
        # Qt would wait before it lets the wider columns be scrolled to.
        self.updateGeometries()

    def change_case(self, description: str, case: Case) -> None:
        remarks = self._sheet.remarks_on(self._document.case, case)
        self._document.edit(description, case, self._scene(self.selection))
        if remarks:
            self.noticed.emit(" ".join(remarks))

    def _scene(self, selection: Selection) -> Scene:
        return Scene(self._sheet, self._sheet.layer, selection)

    @property
    def _editor(self) -> QWidget | None:
        return self.indexWidget(self.currentIndex()) if self.state() == QAbstractItemView.State.EditingState else None

    def finish_typing(self) -> None:
        """What is half typed counts before the case is solved, saved or changed in any other way."""
        if editor := self._editor:
            row, column, text = self.currentIndex().row(), self.currentIndex().column(), editor.property("text")
            self.closeEditor(editor, QStyledItemDelegate.EndEditHint.NoHint)
            self.cells.setData(self.cells.index(row, column), text)

    def move_to(self, position: Cell) -> None:
        self._tab_run = None
        super().move_to(position)

    def navigate(self, event: QKeyEvent) -> bool:
        key = event.key()
        if key in (*MOVING_KEYS, *_TAB, *_ENTER):
            if (editor := self._editor) and self.cells.refuses(self.selection.active, editor.property("text")):
                # The text stays in its editor, to be mended.
                return True
            self.finish_typing()
        if key not in (*_TAB, *_ENTER):
            return super().navigate(event)
        is_backwards = key == Key.Key_Backtab or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._step(-1 if is_backwards else 1, across=key in _TAB)
        return True

    def _takes_from_editor(self, event: QKeyEvent) -> bool:
        """After F2 or a double click, the keys that move sideways belong to the text."""
        moves_the_caret = event.key() in _CARET_KEYS and not self.began_by_typing
        return event.key() in (*MOVING_KEYS, *_TAB, *_ENTER) and not moves_the_caret and self.navigate(event)

    def _step(self, step: int, *, across: bool) -> None:
        """After a run of Tabs, Enter goes to the start of the run, one row down."""
        selection, (rows, columns) = self.on_screen, self.projection.shape
        row, column = selection.active
        run_start = self._tab_run[0] if self._tab_run and self._tab_run[1] == selection.active else column
        if not selection.is_one_cell:
            self.reveal_on_screen(selection.cycled(step, across=across))
        elif not across:
            self.move_to((row + step, run_start))
        elif 0 <= (place := row * columns + column + step) < rows * columns:
            self.move_to(divmod(place, columns))
            self._tab_run = run_start, self.on_screen.active

    def event(self, event: QEvent) -> bool:
        is_tab = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _TAB
        if is_tab and isinstance(event, QKeyEvent) and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return self.navigate(event)
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        commands: dict[QKeySequence.StandardKey, Callable[[], None]] = {
            QKeySequence.StandardKey.Cut: self.cut,
            QKeySequence.StandardKey.Paste: self.paste,
        }
        is_plain = event.modifiers() in (Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.KeypadModifier)
        if command := next((run for keys, run in commands.items() if event.matches(keys)), None):
            command()
        elif QKeySequence(event.keyCombination()) == QKeySequence(_PASTE_TRANSPOSED):
            self.paste_transposed()
        elif event.key() == Key.Key_Down and event.modifiers() & Qt.KeyboardModifier.AltModifier and self._can_pick:
            self.pick()
        elif event.key() == Key.Key_Delete or (event.key() == Key.Key_Backspace and is_plain):
            self.clear_cells()
        elif event.key() in _TAB:
            # Only Ctrl+Tab comes here, and it is for the tabs around the grid.
            event.ignore()
        elif self.state() != QAbstractItemView.State.EditingState:
            self.began_by_typing = bool(event.text())
            super().keyPressEvent(event)
            if self.state() == QAbstractItemView.State.EditingState:
                self.scrollTo(self.currentIndex())

    @property
    def _can_pick(self) -> bool:
        return self.currentIndex().isValid() and self._sheet.has_arrow(self.cells.case, *self.selection.active)

    def pick(self) -> None:
        """Opens the active cell's calendar or list, or asks the page for its picker."""
        cell, index = self.selection.active, self.currentIndex()
        self.scrollTo(index)
        if self._sheet.is_time(*cell):
            calendar = CalendarPopup(self, self.cells.value(*cell) or "", day_of(self.cells.case))
            calendar.picked.connect(lambda time: self.cells.set_values("Edit", {cell: time}))
            area = self.visualRect(index)
            calendar.drop_from(QRect(self.viewport().mapToGlobal(area.topLeft()), area.size()))
        elif self._sheet.options(self.cells.case, *cell):
            self.began_by_typing = False
            self.edit(index)
            if self._editor and (options := self._editor.findChild(OptionList)):
                options.show_all()
        else:
            self.picker_wanted.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        is_on_arrow = arrow_area(self.visualRect(self.currentIndex())).contains(event.position().toPoint())
        if event.button() == Qt.MouseButton.LeftButton and is_on_arrow and self._can_pick and not self._editor:
            self.pick()

    def fit_columns(self, *, only_widen: bool = False) -> None:
        columns = range(self.shape[1] if self.shape[0] else 0)
        with_arrows = [column for column in columns if self._sheet.has_arrow(self.cells.case, 0, column)]
        arrow = self.verticalHeader().defaultSectionSize()
        for column in with_arrows:
            self.setColumnWidth(column, self.columnWidth(column) - arrow)
        super().fit_columns(only_widen=only_widen)
        for column in with_arrows:
            self.setColumnWidth(column, self.columnWidth(column) + arrow)

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self.began_by_typing = False
        super().mouseDoubleClickEvent(event)

    def fill_selection(self, description: str, value: Any) -> None:
        self.cells.set_values(description, dict.fromkeys(self.selected_cells(), value))
        self.scrollTo(self.currentIndex())

    def clear_cells(self) -> None:
        self.fill_selection("Clear", None)

    def cut(self) -> None:
        if self.copy():
            self.fill_selection("Cut", None)

    def paste_transposed(self) -> None:
        """The copied rows become columns."""
        self.paste(transpose=True)

    def paste(self, *, transpose: bool = False) -> None:
        from dispatchdesk_gui.editors.pasting.routing import pasted

        block, clipboard_notes = take_block()
        if not block or not self.shows_cells:
            return
        case, ask, projection = self._document.case, partial(ask_which, self), self.projection
        try:
            outcome = pasted(self._sheet, case, block, self.on_screen, ask, projection=projection, transpose=transpose)
        except PasteRefused as refusal:
            self.noticed.emit(f"Nothing was pasted. {refusal}")
            return
        scene, remarks = self._scene(self.selection), self._sheet.remarks_on(case, outcome.case)
        self._document.edit("Paste", outcome.case, scene)
        # Only now are the columns known, because a paste can bring hidden ones into view.
        scene.selection = outcome.selection_on(self._sheet)
        filled = self.projection.to_screen(scene.selection)
        self.reveal_on_screen(filled if outcome.areas else replace(filled, active=filled.corner))
        remarks += self.cells.overruled(self.selected_cells())
        self.noticed.emit(" ".join([*clipboard_notes, *outcome.notes, *remarks]))

    def fill_down(self) -> None:
        """From the top of the selection, or from the row above if one row is selected."""
        values: dict[Cell, Any] = {}
        projection, case = self.projection, self.cells.case
        last = self.data_rows - len(projection.rows.hidden)
        for rows, columns in self.on_screen.areas if self.shows_cells else ():
            top, end = (rows.start, min(rows.stop, last)) if len(rows) > 1 else (rows.start - 1, rows.stop)
            for column in columns if top >= 0 else ():
                source, *below = (projection.cell_at((row, column)) for row in range(top, end))
                # On the Case tab each row holds another kind of thing, and a name must not land in a number.
                alike = [cell for cell in below if self._sheet.kind(case, *cell) is self._sheet.kind(case, *source)]
                values |= dict.fromkeys(alike, self.cells.value(*source))
        self.cells.set_values("Fill down", values)
        self.scrollTo(self.currentIndex())

    def insert_rows(self) -> None:
        """Above each run of selected rows, as many as it has."""
        if not self._sheet.row_noun or not self.selection.areas:
            return
        shown = self.projection.rows.shown
        counts = {shown[run.start]: len(run) for run in runs_of(self.on_screen.rows)}
        sources, top = list[int | None](range(self.data_rows)), self.on_screen.corner[0]
        for row in sorted(counts, reverse=True):
            sources[row:row] = [None] * counts[row]
        self._rearrange("Insert", sources)
        for row, count in counts.items():
            moved_to = row + sum(added for above, added in counts.items() if above <= row)
            self._put(range(moved_to - count, moved_to), moved_to, after=False)
        self._move_to_row(top)

    def duplicate_rows(self) -> None:
        """Below the last of them, both in the case and on screen."""
        if rows := self._chosen_rows():
            below, position = max(rows) + 1, self.projection.rows.position_of(rows[-1])
            self._rearrange("Duplicate", [*range(below), *rows, *range(below, self.data_rows)])
            self._put(range(below, below + len(rows)), rows[-1], after=True)
            self._move_to_row(position + 1)

    def remove_rows(self) -> None:
        if rows := self._chosen_rows():
            top = self.on_screen.corner[0]
            self._rearrange("Remove", [*sorted(set(range(self.data_rows)) - set(rows))])
            self._move_to_row(top)

    def _chosen_rows(self) -> list[int]:
        """In their order on screen, on a sheet whose rows can come and go."""
        rows = [row for row in self.selection.rows if row < self.data_rows and self._sheet.row_noun]
        return sorted(rows, key=self.projection.rows.position_of)

    def _rearrange(self, verb: str, sources: list[int | None]) -> None:
        self.change_case(f"{verb} {self._sheet.rows_noun}", self._sheet.with_rows(self._document.case, sources))

    def _put(self, rows: range, beside: int, *, after: bool) -> None:
        if self.finder:
            self.finder.put_rows(rows, beside, after=after)

    def _move_to_row(self, position: int) -> None:
        self.move_to((position, self.on_screen.active[1]))
