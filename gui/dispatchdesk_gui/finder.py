"""The bar above a table that finds, filters and sorts its named rows or columns. The case's order is left alone."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPaintEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QMenu, QToolButton

from dispatchdesk.case.wording import counted
from dispatchdesk_gui.arrangement import Arrangement, Named
from dispatchdesk_gui.tables import Table
from dispatchdesk_gui.widgets import Card, button, choice, label, row, set_options

ROWS, COLUMNS = Qt.Orientation.Vertical, Qt.Orientation.Horizontal
MOST_WITHOUT_THE_BAR = 20
_UNSORTED = "Case order"


class Finder(Card):
    """A small table has it only once it is asked for. Only rows can be sorted."""

    def __init__(self, table: Table, along: Qt.Orientation, noun: str, named: Callable[[], Sequence[Named]]) -> None:
        super().__init__()
        self._table, self._along, self._noun, self._named = table, along, noun, named
        self._arrangement = Arrangement()
        self._sorted_by, self._is_descending, self._is_asked_for = "", False, False
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText("Find by name or group" if noun == "unit" else "Find")
        self.search.setAccessibleName(f"Find {noun}s")
        self.search.setToolTip(f"Shows only the {noun}s with these words (Ctrl+F). Put commas between alternatives.")
        self.search.textChanged.connect(self._filter)
        self.order = choice("Sort by")
        self.order.setToolTip("Sorts the table on screen. The case keeps its order.")
        self.order.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.order.setMinimumContentsLength(12)
        self.order.activated.connect(lambda at: self.sort_by(at - 1 if at else None, descending=self._is_descending))
        self.direction = QToolButton()
        self.direction.setAccessibleName("Reverse the order")
        self.direction.clicked.connect(lambda: self.sort_by(self._sorted_column, descending=not self._is_descending))
        self.count = label()
        self.off = button("Reset view", self.reset, f"Show every {noun}, in the case's order")
        self.setLayout(row((self.search, 1), self.count, self.order, self.direction, self.off, margin=3))
        self.order.setVisible(along == ROWS)
        self.hide()
        table.finder_wanted.connect(self._open)
        table.hidden_cell_wanted.connect(self.search.clear)
        table.menu_opening.connect(self._extend_menu)
        table.has_finder = True

    def follow(self) -> None:
        """After the table's content has changed. Its lines stay where they are."""
        if self._arrangement.is_on:
            self._arrangement.follow(self._named())
        self._show()

    def renew(self) -> None:
        """Filters and sorts again, for a table whose content is all new."""
        if self._arrangement.is_on:
            self._arrangement.filter(self._named(), self.search.text())
            self._sort(self._sorted_column)
        self._show()

    def put_rows(self, rows: Sequence[int], beside: int, *, after: bool) -> None:
        if self._arrangement.is_on and self._along == ROWS:
            self._arrangement.put(rows, beside, after=after)
            self._show()

    def forget(self) -> None:
        """For another case, which the table is about to show."""
        self._arrangement, self._sorted_by = Arrangement(), ""
        self._is_descending = self._is_asked_for = False
        self.search.clear()
        self._table.arrange(self._along, None)

    def reset(self) -> None:
        """The active cell stays, so that a line that was found is seen among the others."""
        had_focus = self.off.hasFocus() or self.search.hasFocus()
        self._table.finish_typing()
        self._is_asked_for = False
        self._sort(None)
        self.search.clear()
        self._show_around_active_cell()
        if had_focus:
            self._table.setFocus()

    def sort_by(self, column: int | None, *, descending: bool = False) -> None:
        self._table.finish_typing()
        self._is_descending = descending
        self._sort(column)
        self._show()
        self._table.move_to((0, self._table.on_screen.active[1] if column is None else column))

    def _sort(self, column: int | None) -> None:
        named = self._named()
        values = None if column is None else [self._table.value(line, column) for line in range(len(named))]
        self._sorted_by = "" if column is None else self._labels()[column]
        self._is_descending &= column is not None
        self._arrangement.sort(named, values, descending=self._is_descending)

    def _filter(self, wanted: str) -> None:
        if wanted != self._arrangement.wanted:
            self._table.finish_typing()
            self._arrangement.filter(self._named(), wanted)
            self._show_around_active_cell()

    def _show_around_active_cell(self) -> None:
        active = self._table.currentIndex()
        self._show()
        self._table.move_to(self._table.projection.position_of((active.row(), active.column())))

    def _labels(self) -> list[str]:
        return [self._table.heading(column).partition(" (")[0] for column in range(self._table.shape[1])]

    @property
    def _sorted_column(self) -> int | None:
        """By its label, because features bring columns in and out."""
        labels = self._labels() if self._sorted_by else []
        return labels.index(self._sorted_by) if self._sorted_by in labels else None

    def _show(self) -> None:
        table, arrangement = self._table, self._arrangement
        if arrangement.is_sorted and self._sorted_column is None:
            self._sort(None)
        count = table.shape[self._along == COLUMNS]
        lines = arrangement.lines(count) if arrangement.is_on else None
        table.arrange(self._along, lines)
        total = sum(each.words is not None for each in self._named())
        shown = total - len(lines.hidden if lines else ())
        self.count.setText(f"{shown:,} of {counted(total, self._noun)}")
        self.count.setVisible(arrangement.is_filtered)
        self.off.setVisible(arrangement.is_on)
        self.set_meaning("info" if shown else "warning")
        self._show_order()
        self.setVisible(arrangement.is_on or self._is_asked_for or total > MOST_WITHOUT_THE_BAR)

    def _show_order(self) -> None:
        column = self._sorted_column
        if self._along == ROWS:
            set_options(self.order, [_UNSORTED, *(f"By {text}" for text in self._labels())])
            self.order.setCurrentIndex(0 if column is None else column + 1)
        self.direction.setVisible(column is not None)
        self.direction.setText("9 → 1" if self._is_descending else "1 → 9")
        self.direction.setToolTip(f"{'Descending' if self._is_descending else 'Ascending'}. Click to reverse.")

    def _open(self) -> None:
        self._is_asked_for = True
        self.show()
        self.search.setFocus()
        self.search.selectAll()

    def _extend_menu(self, menu: QMenu) -> None:
        menu.addSeparator()
        menu.addAction("Find…\tCtrl+F", self._open)
        if self._along == ROWS and all(self._table.shape):
            column = self._table.selection.active[1]
            text = self._labels()[column].replace("&", "&&")
            menu.addAction(f"Sort by {text}, ascending", partial(self.sort_by, column))
            menu.addAction(f"Sort by {text}, descending", partial(self.sort_by, column, descending=True))
        if self._arrangement.is_on:
            menu.addAction(self.off.text(), self.reset)

    def paintEvent(self, event: QPaintEvent) -> None:
        """It is tinted only while it changes what the table shows."""
        if self._arrangement.is_on:
            super().paintEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter and Down lead to what was found. Esc takes the filter off."""
        if event.key() == Qt.Key.Key_Escape:
            self._is_asked_for = False
            self._table.setFocus()
            self.search.clear()
            self._show()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down):
            self._table.setFocus()
        else:
            super().keyPressEvent(event)
