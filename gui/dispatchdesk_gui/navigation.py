"""A table view whose keys and clicks move and select as Excel's do.

Qt's own can move the current cell away from the selection, and a command then acts where the user is not looking.
"""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QTableView

from dispatchdesk_gui.selection import Area, Cell, Selection, area_between, clamped, data_edge

Key = Qt.Key
Modifier = Qt.KeyboardModifier
Orientation = Qt.Orientation
_ARROWS = {Key.Key_Up: (-1, 0), Key.Key_Down: (1, 0), Key.Key_Left: (0, -1), Key.Key_Right: (0, 1)}
_PAGES = {Key.Key_PageUp: -1, Key.Key_PageDown: 1}
MOVING_KEYS = (*_ARROWS, *_PAGES, Key.Key_Home, Key.Key_End)


class NavigableView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._pressed_cell: Cell | None = None
        for header in (self.horizontalHeader(), self.verticalHeader()):
            # Qt extends from the header that was last clicked, wherever the active cell has gone since.
            header.sectionPressed.disconnect()
            header.sectionEntered.disconnect()
            header.sectionPressed.connect(partial(self._on_header_pressed, header.orientation()))
            header.sectionEntered.connect(partial(self._extend_to_line, header.orientation()))
            header.viewport().installEventFilter(self)

    @property
    def shape(self) -> tuple[int, int]:
        return self.model().rowCount(), self.model().columnCount()

    @property
    def data_rows(self) -> int:
        return self.shape[0]

    def is_filled(self, row: int, column: int) -> bool:
        raise NotImplementedError

    @property
    def selection(self) -> Selection:
        """By areas: listing a year's indexes one by one would take seconds."""
        ranges, current = self.selectionModel().selection(), self.currentIndex()
        parts = (ranges.at(position) for position in range(ranges.count()))
        areas = tuple(area_between((part.top(), part.left()), (part.bottom(), part.right())) for part in parts)
        return Selection((current.row(), current.column()), areas).within(self.shape)

    def select(self, selection: Selection) -> None:
        """Without scrolling."""
        if not all(self.shape):
            return
        selection, ranges, flags = selection.within(self.shape), QItemSelection(), QItemSelectionModel.SelectionFlag
        for rows, columns in selection.areas:
            ranges.select(self._index((rows.start, columns.start)), self._index((rows[-1], columns[-1])))
        self.selectionModel().select(ranges, flags.ClearAndSelect)
        self.setAutoScroll(False)
        self.selectionModel().setCurrentIndex(self._index(selection.active), flags.NoUpdate)
        self.setAutoScroll(True)

    def reveal(self, selection: Selection) -> None:
        self.select(selection)
        self.scrollTo(self.currentIndex())

    def go_to(self, row: int, column: int) -> None:
        self.reveal(Selection.of_cell(clamped((row, column), self.shape)))

    def _index(self, cell: Cell) -> QModelIndex:
        return self.model().index(*cell)

    def navigate(self, event: QKeyEvent) -> bool:
        """Whether the key was one that moves or selects."""
        key, selection = event.key(), self.selection
        control, shift = (bool(event.modifiers() & held) for held in (Modifier.ControlModifier, Modifier.ShiftModifier))
        if key in MOVING_KEYS and shift:
            self._stretch(selection, self._target(Key(key), selection.loose_corner, control))
        elif key in MOVING_KEYS:
            self.go_to(*self._target(Key(key), selection.active, control))
        elif key == Key.Key_Space and (control or shift):
            rows, columns = selection.active_area
            whole = range(self.shape[0]) if control else rows, range(self.shape[1]) if shift else columns
            self.select(selection.with_active_area(whole))
        elif key == Key.Key_Backspace and (control or shift):
            self.reveal(Selection.of_cell(selection.active) if shift else selection)
        else:
            return False
        return True

    def _target(self, key: Key, start: Cell, control: bool) -> Cell:
        row, column = start
        if key in _ARROWS and control:
            return data_edge(start, _ARROWS[key], self.shape, self.is_filled)
        if key in _ARROWS:
            row, column = row + _ARROWS[key][0], column + _ARROWS[key][1]
        elif key in _PAGES:
            row += self._turn_page(_PAGES[key])
        elif key == Key.Key_Home:
            row, column = 0 if control else row, 0
        else:
            row, column = self.data_rows - 1 if control else row, self.shape[1] - 1
        return clamped((row, column), self.shape)

    def _turn_page(self, direction: int) -> int:
        """Scrolls, and gives the number of rows by which the cell must follow."""
        rows = direction * max(self.viewport().height() // self.verticalHeader().defaultSectionSize(), 1)
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() + rows)
        return rows

    def _stretch(self, selection: Selection, corner: Cell) -> None:
        """The view follows the corner only in the direction in which it moves."""
        self.select(selection.with_loose_corner(corner))
        bars = self.verticalScrollBar(), self.horizontalScrollBar()
        moves = zip(bars, selection.loose_corner, corner, strict=True)
        resting = [(bar, bar.value()) for bar, before, after in moves if before == after]
        self.scrollTo(self._index(corner))
        for bar, position in resting:
            bar.setValue(position)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not (all(self.shape) and self.navigate(event)):
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """A letter typed on a cell that takes none must not jump to another."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        self._pressed_cell = None
        if not index.isValid():
            return
        cell = index.row(), index.column()
        if event.button() != Qt.MouseButton.LeftButton:
            if not self.selection.holds(cell):
                self.go_to(*cell)
        elif event.modifiers() & Modifier.ShiftModifier:
            self._extend_to(cell)
        else:
            self._pressed_cell = cell
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if self._pressed_cell or not event.buttons():
            super().mouseMoveEvent(event)
        elif index.isValid() and event.modifiers() & Modifier.ShiftModifier:
            self._extend_to((index.row(), index.column()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        pressed, self._pressed_cell = self._pressed_cell, None
        if pressed:
            # A drag leaves Qt's current cell at its far end, and a Ctrl+click can leave it unselected.
            self.select(replace(self.selection, active=pressed))

    def _extend_to(self, cell: Cell) -> None:
        selection = self.selection
        self.select(selection.with_active_area(area_between(selection.active, cell)))

    def _lines(self, orientation: Orientation, first: int, last: int) -> Area:
        lines, (rows, columns) = range(min(first, last), max(first, last) + 1), map(range, self.shape)
        return (rows, lines) if orientation == Orientation.Horizontal else (lines, columns)

    def _on_header_pressed(self, orientation: Orientation, line: int) -> None:
        self.setFocus()
        held = QApplication.keyboardModifiers()
        if held & Modifier.ShiftModifier:
            self._extend_to_line(orientation, line)
            return
        is_column = orientation == Orientation.Horizontal
        first_in_view = (max(self.rowAt(0), 0), line) if is_column else (line, max(self.columnAt(0), 0))
        kept = self.selection.areas if held & Modifier.ControlModifier else ()
        self.select(Selection(first_in_view, (*kept, self._lines(orientation, line, line))))

    def _extend_to_line(self, orientation: Orientation, line: int) -> None:
        selection = self.selection
        active_line = selection.active[orientation == Orientation.Horizontal]
        self.select(selection.with_active_area(self._lines(orientation, active_line, line)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A right click on a header selects its line, because the menu that follows acts on the selection."""
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            for header in (self.horizontalHeader(), self.verticalHeader()):
                if watched is header.viewport() and event.button() == Qt.MouseButton.RightButton:
                    line = header.logicalIndexAt(event.position().toPoint())
                    self._select_unless_selected(header.orientation(), line)
        return super().eventFilter(watched, event)

    def _select_unless_selected(self, orientation: Orientation, line: int) -> None:
        rows, columns = self._lines(orientation, line, line)
        ends = (rows.start, columns.start), (rows.stop - 1, columns.stop - 1)
        if line >= 0 and not all(map(self.selection.holds, ends)):
            self._on_header_pressed(orientation, line)

    def paintEvent(self, event: QPaintEvent) -> None:
        """The style barely marks which of the selected cells is the active one."""
        super().paintEvent(event)
        if self.hasFocus() and self.currentIndex().isValid() and not self.selection.is_one_cell:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QPen(self.palette().highlightedText(), 2))
                painter.drawRect(self.visualRect(self.currentIndex()).adjusted(2, 2, -2, -2))

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.viewport().update(self.visualRect(self.currentIndex()))
