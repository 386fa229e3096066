"""What every table shares, and the read-only table of figures. Tables are virtual: only cells on screen are read."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QPoint,
    Qt,
    Signal,
)
from PySide6.QtGui import QContextMenuEvent, QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QMenu, QTableView

from dispatchdesk.case.model import MISSING
from dispatchdesk.studies.summary import Column
from dispatchdesk_gui import cell_text
from dispatchdesk_gui.clipboard.putting import put_block
from dispatchdesk_gui.navigation import NavigableView
from dispatchdesk_gui.typed_numbers import local_decimal_mark
from dispatchdesk_gui.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_SAMPLED_ROWS = 30
_MOST_NAMES = 5_000


class TableModel(QAbstractTableModel):
    shape = (0, 0)

    def rowCount(self, parent: Index = ROOT) -> int:
        return self.shape[0]

    def columnCount(self, parent: Index = ROOT) -> int:
        return self.shape[1]

    def value(self, row: int, column: int) -> Any:
        raise NotImplementedError

    def widest_rows(self, column: int) -> Iterable[int]:
        """Those that a sample must not miss, since a sort can bring them to the top."""
        return ()

    def announce(self, shape: tuple[int, int]) -> None:
        """Tell the views that the content is new. While the shape stays, so does their selection."""
        if shape != self.shape:
            self.beginResetModel()
            self.shape = shape
            self.endResetModel()
        elif all(shape):
            self.dataChanged.emit(self.index(0, 0), self.index(shape[0] - 1, shape[1] - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, shape[1] - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, shape[0] - 1)


class Table(NavigableView):
    noticed = Signal(str)
    finder_wanted = Signal()
    menu_opening = Signal(QMenu)
    """On a right click, for more commands to be added."""
    padding = 14
    has_finder = False

    def __init__(self, name: str, model: TableModel) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._table_model = model
        model.setParent(self)
        self.setModel(model)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setHighlightSections(False)
            # A header that follows the selection asks about every cell in it, on every repaint.
            header.setSelectionModel(QItemSelectionModel(model, header))
            header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            header.customContextMenuRequested.connect(lambda at, own=header: self._open_menu(own.mapToGlobal(at)))
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMaximumWidth(220)
        # A long name keeps its end, which tells it from the others or gives its measure.
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._fit_rows()

    def _fit_rows(self) -> None:
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit_rows()
            self.fit_columns()

    def fit_columns(self, *, only_widen: bool = False) -> None:
        """From the header and a sample of the rows; a large fleet has columns that are all alike."""
        model, metrics = self._table_model, self.fontMetrics()
        rows, columns = model.shape
        sample = range(0, rows, max(1, rows * max(columns, 20) // (20 * _SAMPLED_ROWS)))
        least, most = metrics.horizontalAdvance("0" * 5), metrics.horizontalAdvance("0" * 28)
        for column in range(columns):
            texts = str(model.headerData(column, Qt.Orientation.Horizontal, Role.DisplayRole)).split("\n")
            measured = (*sample, *model.widest_rows(column))
            texts += [model.data(model.index(row, column), Role.DisplayRole) or "" for row in measured]
            if column == 0 and rows <= _MOST_NAMES:
                # Names differ at their ends, so none may be cut short.
                texts += [name for row in range(rows) if isinstance(name := model.value(row, 0), str)]
            width = min(max(least, *map(metrics.horizontalAdvance, texts)), most) + self.padding
            self.setColumnWidth(column, max(width, self.columnWidth(column)) if only_widen else width)

    def value(self, row: int, column: int) -> Any:
        return self._table_model.value(row, column)

    def heading(self, column: int) -> str:
        """On one line."""
        return str(self._table_model.headerData(column, Qt.Orientation.Horizontal, Role.DisplayRole)).replace("\n", " ")

    def finish_typing(self) -> None:
        """For a table that can be typed in."""

    def open_finder(self) -> None:
        self.finish_typing()
        if self.has_finder:
            self.finder_wanted.emit()
        else:
            self.noticed.emit("This table has no list of names to search.")

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._open_menu(event.globalPos())

    def _open_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        self.menu_opening.emit(menu)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(position)

    def is_filled(self, row: int, column: int) -> bool:
        return self.value(row, column) not in (None, "", MISSING)

    def selected_cells(self) -> Iterator[tuple[int, int]]:
        areas = self.selection.areas if all(self.shape) else ()
        return ((row, column) for rows, columns in areas for row in rows for column in columns)

    def copy(self, *, with_headers: bool = False) -> bool:
        """Whether the selection could be copied."""
        selection, projection, mark = self.on_screen, self.projection, local_decimal_mark()
        if not self.shows_cells:
            return False
        if not selection.is_block:
            self.noticed.emit("Nothing was copied: separate areas must lie in the same rows or the same columns.")
            return False
        rows = [projection.rows.shown[position] for position in selection.rows]
        columns = [projection.columns.shown[position] for position in selection.columns]
        block = [[(self.heading(column), True) for column in columns]] if with_headers else []
        for row in [row for row in rows if row < self.data_rows] or rows:
            values = (self.value(row, column) for column in columns)
            block.append([(cell_text.exact(v, mark), v is not None and not _is_figure(v)) for v in values])
        put_block(block)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Find):
            self.open_finder()
        else:
            super().keyPressEvent(event)


def _is_figure(value: object) -> bool:
    return isinstance(value, float | int) and math.isfinite(value)


Remark = Callable[[int, int], tuple[str, str, Any] | None]
"""For a row and column: a mark to put before the figure, its meaning, and a background."""
Wording = Callable[[int, int], str]
"""For a row and column: some text, or none."""


class FiguresModel(TableModel):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self._decimals: list[int] = []
        self._row_name: Callable[[int], str] = str
        self._remark: Remark | None = None
        self.instead: Wording | None = None
        """A word to show in place of the figure, which is still what is copied."""
        self.reason: Wording | None = None
        """Asked only for the cell that is pointed at, as it may take a while."""
        self._marked_row: int | None = None

    def mark_row(self, row: int) -> None:
        """Its name is bold, which shows even while the table does not have the focus."""
        self._marked_row = row
        if self.shape[0]:
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self.shape[0] - 1)

    def show(
        self, columns: Sequence[Column], row_name: Callable[[int], str] = str, remark: Remark | None = None
    ) -> None:
        self.columns, self._row_name, self._remark = columns, row_name, remark
        self._decimals = [column.decimals for column in columns]
        self.announce((len(columns[0].values), len(columns)) if columns else (0, 0))

    def value(self, row: int, column: int) -> float | None:
        value = float(self.columns[column].values[row])
        return value if math.isfinite(value) else None

    def widest_rows(self, column: int) -> Iterable[int]:
        sizes = np.nan_to_num(np.abs(self.columns[column].values), posinf=0)
        return [int(sizes.argmax())] if sizes.size else []

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return RIGHT
        if role not in (Role.DisplayRole, Role.BackgroundRole, Role.ToolTipRole, Role.AccessibleDescriptionRole):
            return None
        row, column = index.row(), index.column()
        mark, meaning, background = (self._remark and self._remark(row, column)) or ("", "", None)
        if role in (Role.ToolTipRole, Role.AccessibleDescriptionRole) and self.reason:
            reason = self.reason(row, column) or meaning
            return tooltip(reason) if role == Role.ToolTipRole else reason
        if role == Role.DisplayRole:
            if word := self.instead and self.instead(row, column):
                return word
            value = self.value(row, column)
            return "" if value is None else f"{mark} {value:z,.{self._decimals[column]}f}".lstrip()
        return background if role == Role.BackgroundRole else meaning or None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == Role.FontRole and section == self._marked_row:
                font = QFont()
                font.setBold(True)
                return font
            return self._row_name(section) if role == Role.DisplayRole and section < self.shape[0] else None
        if section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == Role.DisplayRole:
            return f"{column.label}\n({column.measure})" if column.measure else column.label
        return tooltip(column.heading) if role == Role.ToolTipRole else None


class Figures(Table):
    def __init__(self, name: str) -> None:
        self.figures = FiguresModel()
        super().__init__(name, self.figures)
        self.setTabKeyNavigation(False)

    def show_columns(
        self, columns: Sequence[Column], row_name: Callable[[int], str] = str, remark: Remark | None = None
    ) -> None:
        self.figures.show(columns, row_name, remark)
        self.fit_columns()

    def go_to_cell(self, row: int, column: int) -> None:
        """Brings it into view. What is selected stays so."""
        if (index := self.figures.index(row, column)) != self.currentIndex():
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
