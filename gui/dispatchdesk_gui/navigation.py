"""A table view whose keys and clicks move and select as Excel's do.

Qt's own can move the current cell away from the selection, and a command then acts where the user is not looking.

A sort or a filter only moves and hides the headers' sections. So indexes, `selection`, `select`, `reveal` and `go_to`
are always in the table's own rows and columns, which are the case's. Keys and clicks work with positions `on_screen`.
"""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QObject, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QHeaderView

from dispatchdesk_gui.frozen_column import FrozenColumnView
from dispatchdesk_gui.projection import Lines, Projection
from dispatchdesk_gui.selection import Area, Cell, Selection, area_between, clamped, data_edge

Key = Qt.Key
Modifier = Qt.KeyboardModifier
Orientation = Qt.Orientation
_ARROWS = {Key.Key_Up: (-1, 0), Key.Key_Down: (1, 0), Key.Key_Left: (0, -1), Key.Key_Right: (0, 1)}
_PAGES = {Key.Key_PageUp: -1, Key.Key_PageDown: 1}
MOVING_KEYS = (*_ARROWS, *_PAGES, Key.Key_Home, Key.Key_End)


class NavigableView(FrozenColumnView):
    hidden_cell_wanted = Signal()
    """The filter must come off."""

    def __init__(self) -> None:
        super().__init__()
        self._pressed_cell: Cell | None = None
        self._arranged: dict[Orientation, Lines | None] = {}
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
    def projection(self) -> Projection:
        def lines(orientation: Orientation, count: int) -> Lines:
            arranged = self._arranged.get(orientation)
            return arranged if arranged and len(arranged.order) == count else Lines(range(count))

        rows, columns = self.shape
        return Projection(lines(Orientation.Vertical, rows), lines(Orientation.Horizontal, columns))

    @property
    def shows_cells(self) -> bool:
        return all(self.projection.shape)

    def arrange(self, orientation: Orientation, lines: Lines | None) -> None:
        """None shows them all, in their own order."""
        before, self._arranged[orientation] = self._arranged.get(orientation), lines
        if before or lines:
            header = self.horizontalHeader() if orientation == Orientation.Horizontal else self.verticalHeader()
            _arrange_sections(header, lines or Lines(range(header.count())))
            self.updateGeometries()
            current = self.currentIndex()
            if not self.shows_cells:
                self.selectionModel().clear()
            elif min(self.projection.position_of((current.row(), current.column()))) < 0:
                self.select_on_screen(self.on_screen)

    @property
    def on_screen(self) -> Selection:
        """By areas: listing a year's indexes one by one would take seconds."""
        ranges, current = self.selectionModel().selection(), self.currentIndex()
        parts = (ranges.at(position) for position in range(ranges.count()))
        areas = tuple(area_between((part.top(), part.left()), (part.bottom(), part.right())) for part in parts)
        return self.projection.to_screen(Selection((current.row(), current.column()), areas))

    @property
    def selection(self) -> Selection:
        """It never holds a hidden cell."""
        return self.projection.from_screen(self.on_screen)

    def select(self, selection: Selection) -> None:
        """Without scrolling, and without what is hidden."""
        self.select_on_screen(self.projection.to_screen(selection))

    def select_on_screen(self, selection: Selection) -> None:
        if not self.shows_cells:
            return
        selection, flags = selection.within(self.projection.shape), QItemSelectionModel.SelectionFlag
        self.selectionModel().select(self._ranges(selection), flags.ClearAndSelect)
        self.setAutoScroll(False)
        self.selectionModel().setCurrentIndex(self._index(selection.active), flags.NoUpdate)
        self.setAutoScroll(True)

    def reveal(self, selection: Selection) -> None:
        """A filter that hides any of it comes off."""
        selection = selection.within(self.shape)
        if self.projection.hides_some_of(selection):
            self.hidden_cell_wanted.emit()
        self.reveal_on_screen(self.projection.to_screen(selection))

    def reveal_on_screen(self, selection: Selection) -> None:
        self.select_on_screen(selection)
        self.scrollTo(self.currentIndex())

    def go_to(self, row: int, column: int) -> None:
        cell = clamped((row, column), self.shape)
        if self.projection.hides_some_of(Selection.of_cell(cell)):
            self.hidden_cell_wanted.emit()
        self.move_to(self.projection.position_of(cell))

    def move_to(self, position: Cell) -> None:
        """Coming back to a frozen column brings back the columns beside it."""
        if position[1] == 0 and self.currentIndex().column() != 0:
            self.horizontalScrollBar().setValue(0)
        self.reveal_on_screen(Selection.of_cell(clamped(position, self.projection.shape)))

    def _index(self, position: Cell) -> QModelIndex:
        return self.model().index(*self.projection.cell_at(position))

    def _position(self, index: QModelIndex) -> Cell:
        return self.projection.position_of((index.row(), index.column()))

    def _ranges(self, on_screen: Selection) -> QItemSelection:
        ranges, index = QItemSelection(), self.model().index
        for rows, columns in self.projection.from_screen(on_screen).areas:
            ranges.select(index(rows.start, columns.start), index(rows[-1], columns[-1]))
        return ranges

    def navigate(self, event: QKeyEvent) -> bool:
        """Whether the key was one that moves or selects."""
        key, selection, shape = event.key(), self.on_screen, self.projection.shape
        control, shift = (bool(event.modifiers() & held) for held in (Modifier.ControlModifier, Modifier.ShiftModifier))
        if key in MOVING_KEYS and shift:
            self._stretch(selection, self._target(Key(key), selection.loose_corner, control))
        elif key in MOVING_KEYS:
            self.move_to(self._target(Key(key), selection.active, control))
        elif key == Key.Key_Space and (control or shift):
            rows, columns = selection.active_area
            whole = range(shape[0]) if control else rows, range(shape[1]) if shift else columns
            self.select_on_screen(selection.with_active_area(whole))
        elif key == Key.Key_Backspace and (control or shift):
            self.reveal_on_screen(Selection.of_cell(selection.active) if shift else selection)
        else:
            return False
        return True

    def _target(self, key: Key, start: Cell, control: bool) -> Cell:
        (row, column), projection = start, self.projection
        if key in _ARROWS and control:
            return data_edge(start, _ARROWS[key], projection.shape, lambda *at: self.is_filled(*projection.cell_at(at)))
        if key in _ARROWS:
            row, column = row + _ARROWS[key][0], column + _ARROWS[key][1]
        elif key in _PAGES:
            row += self._turn_page(_PAGES[key])
        elif key == Key.Key_Home:
            row, column = 0 if control else row, 0
        else:
            last_row = self.data_rows - len(projection.rows.hidden) - 1
            row, column = last_row if control else row, projection.shape[1] - 1
        return clamped((row, column), projection.shape)

    def _turn_page(self, direction: int) -> int:
        """Scrolls, and gives the number of rows by which the cell must follow."""
        rows = direction * max(self.viewport().height() // self.verticalHeader().defaultSectionSize(), 1)
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() + rows)
        return rows

    def _stretch(self, selection: Selection, corner: Cell) -> None:
        """The view follows the corner only in the direction in which it moves."""
        self.select_on_screen(selection.with_loose_corner(corner))
        bars = self.verticalScrollBar(), self.horizontalScrollBar()
        moves = zip(bars, selection.loose_corner, corner, strict=True)
        resting = [(bar, bar.value()) for bar, before, after in moves if before == after]
        self.scrollTo(self._index(corner))
        for bar, position in resting:
            bar.setValue(position)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not (self.shows_cells and self.navigate(event)):
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """A letter typed on a cell that takes none must not jump to another."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        self._pressed_cell = None
        if not index.isValid():
            return
        cell = self._position(index)
        if event.button() != Qt.MouseButton.LeftButton:
            if not self.on_screen.holds(cell):
                self.select_on_screen(Selection.of_cell(cell))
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
            self._extend_to(self._position(index))

    def setSelection(self, dragged: QRect, flags: QItemSelectionModel.SelectionFlag) -> None:
        """Qt looks for the pressed cell by where it is now, which may be beneath the frozen column."""
        reached = self.indexAt(dragged.bottomRight())
        if not self._pressed_cell:
            super().setSelection(dragged, flags)
        elif reached.isValid():
            area = area_between(self._pressed_cell, self._position(reached))
            self.selectionModel().select(self._ranges(Selection(self._pressed_cell, (area,))), flags)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        pressed, self._pressed_cell = self._pressed_cell, None
        if pressed:
            # A drag leaves Qt's current cell at its far end, and a Ctrl+click can leave it unselected.
            self.select_on_screen(replace(self.on_screen, active=pressed))

    def _extend_to(self, cell: Cell) -> None:
        selection = self.on_screen
        self.select_on_screen(selection.with_active_area(area_between(selection.active, cell)))

    def _lines(self, orientation: Orientation, first: int, last: int) -> Area:
        lines, (rows, columns) = range(min(first, last), max(first, last) + 1), map(range, self.projection.shape)
        return (rows, lines) if orientation == Orientation.Horizontal else (lines, columns)

    def _line_of(self, orientation: Orientation, section: int) -> int:
        projection = self.projection
        return (projection.columns if orientation == Orientation.Horizontal else projection.rows).position_of(section)

    def _on_header_pressed(self, orientation: Orientation, section: int) -> None:
        self.setFocus()
        held, line = QApplication.keyboardModifiers(), self._line_of(orientation, section)
        if held & Modifier.ShiftModifier:
            self._extend_to_line(orientation, section)
            return
        top, left = (max(at, 0) for at in self.projection.position_of((self.rowAt(0), self.column_at(0))))
        first_in_view = (top, line) if orientation == Orientation.Horizontal else (line, left)
        kept = self.on_screen.areas if held & Modifier.ControlModifier else ()
        self.select_on_screen(Selection(first_in_view, (*kept, self._lines(orientation, line, line))))

    def _extend_to_line(self, orientation: Orientation, section: int) -> None:
        selection, line = self.on_screen, self._line_of(orientation, section)
        active_line = selection.active[orientation == Orientation.Horizontal]
        self.select_on_screen(selection.with_active_area(self._lines(orientation, active_line, line)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A right click on a header selects its line, because the menu that follows acts on the selection."""
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            for header in (self.horizontalHeader(), self.verticalHeader()):
                if watched is header.viewport() and event.button() == Qt.MouseButton.RightButton:
                    at, is_across = event.position().toPoint(), header is self.horizontalHeader()
                    section = self.column_at(at.x()) if is_across else self.rowAt(at.y())
                    self._select_unless_selected(header.orientation(), section)
        return super().eventFilter(watched, event)

    def _select_unless_selected(self, orientation: Orientation, section: int) -> None:
        line = self._line_of(orientation, section)
        rows, columns = self._lines(orientation, line, line)
        ends = (rows.start, columns.start), (rows.stop - 1, columns.stop - 1)
        if line >= 0 and not all(map(self.on_screen.holds, ends)):
            self._on_header_pressed(orientation, section)

    def paintEvent(self, event: QPaintEvent) -> None:
        """The style barely marks which of the selected cells is the active one."""
        super().paintEvent(event)
        if self.hasFocus() and self.currentIndex().isValid() and not self.on_screen.is_one_cell:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QPen(self.palette().highlightedText(), 2))
                painter.drawRect(self.visualRect(self.currentIndex()).adjusted(2, 2, -2, -2))

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.viewport().update(self.visualRect(self.currentIndex()))


def _arrange_sections(header: QHeaderView, lines: Lines) -> None:
    """From whatever state they are in."""
    for position, section in enumerate(lines.order):
        if header.visualIndex(section) != position:
            header.swapSections(header.visualIndex(section), position)
    for section in lines.order:
        if header.isSectionHidden(section) != (section in lines.hidden):
            header.setSectionHidden(section, section in lines.hidden)
