"""A table view whose first column can stay in sight while the others scroll beneath it.

Qt's recipe lays a second view over the first, which splits the focus, the editor and the selection between the two.
Here one view paints the column again at its left edge, and says that this is where its cells are.
"""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QItemSelection, QModelIndex, QPersistentModelIndex, QPoint, QPointF, QRect, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QStyle, QStyleOptionViewItem, QTableView

Index = QModelIndex | QPersistentModelIndex
_JUST_INTO_SIGHT = QAbstractItemView.ScrollHint.EnsureVisible
_MOST_OF_THE_WIDTH = 0.6


class _Header(QHeaderView):
    def __init__(self, table: QTableView, frozen_width: Callable[[], int]) -> None:
        super().__init__(Qt.Orientation.Horizontal, table)
        self._frozen_width, self._shift, self._is_on_edge = frozen_width, 0, False
        self.setSectionsClickable(True)

    def section_at(self, x: int) -> int:
        return 0 if x < self._frozen_width() else self.logicalIndexAt(x)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.offset() and (width := self._frozen_width()):
            with QPainter(self.viewport()) as painter:
                self.paintSection(painter, QRect(0, 0, width, self.height()), 0)

    def _aim_at(self, x: int) -> None:
        width = self._frozen_width() if self.offset() else 0
        grip = self.style().pixelMetric(QStyle.PixelMetric.PM_HeaderGripMargin)
        if self._is_on_edge:
            self.unsetCursor()
        self._shift, self._is_on_edge = self.offset() if x < width else 0, width > 0 and abs(x - width) <= grip

    def viewportEvent(self, event: QEvent) -> bool:
        """The mouse over the frozen heading is moved to where Qt believes that heading to be."""
        if isinstance(event, QMouseEvent):
            x, is_dragging = round(event.position().x()), event.type() == QEvent.Type.MouseMove and event.buttons()
            if not is_dragging and event.type() != QEvent.Type.MouseButtonRelease:
                self._aim_at(x)
            if self._is_on_edge:
                # Qt resizes nothing that it believes to be out of sight.
                self.setCursor(Qt.CursorShape.SplitHCursor)
                if is_dragging:
                    self.resizeSection(0, max(x, self.minimumSectionSize()))
                return True
            if self._shift:
                position, buttons = event.position() - QPointF(self._shift, 0), (event.button(), event.buttons())
                event = QMouseEvent(event.type(), position, event.globalPosition(), *buttons, event.modifiers())
        elif isinstance(event, QHelpEvent) and event.x() < self._frozen_width():
            event = QHelpEvent(event.type(), event.pos() - QPoint(self.offset(), 0), event.globalPos())
        return super().viewportEvent(event)


class FrozenColumnView(QTableView):
    freezes_first_column = False

    def __init__(self) -> None:
        super().__init__()
        self._headings = _Header(self, self.frozen_width)
        self.setHorizontalHeader(self._headings)

    def frozen_width(self) -> int:
        """A column that would leave the others no room scrolls with them."""
        width = self.columnWidth(0) if self.freezes_first_column else 0
        return width if width < _MOST_OF_THE_WIDTH * self.viewport().width() else 0

    def column_at(self, x: int) -> int:
        return self._headings.section_at(x)

    def scroll_to_left(self, column: int) -> None:
        """As far as the table's width allows."""
        self.horizontalScrollBar().setValue(self._headings.sectionPosition(column) - self.frozen_width())

    def indexAt(self, position: QPoint) -> QModelIndex:
        if 0 <= position.x() < self.frozen_width():
            return self.model().index(self.rowAt(position.y()), 0)
        return super().indexAt(position)

    def visualRect(self, index: Index) -> QRect:
        area = super().visualRect(index)
        if index.column() == 0 and self.frozen_width():
            area.moveLeft(0)
        return area

    def scrollTo(self, index: Index, hint: QAbstractItemView.ScrollHint = _JUST_INTO_SIGHT) -> None:
        bar, frozen = self.horizontalScrollBar(), self.frozen_width()
        before = bar.value()
        super().scrollTo(index, hint)
        if frozen and index.column() == 0:
            bar.setValue(before)
        elif frozen and index.isValid() and self.columnViewportPosition(index.column()) < frozen:
            self.scroll_to_left(index.column())

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        """Qt moves the pixels that it has, and those of the frozen column with them."""
        super().scrollContentsBy(dx, dy)
        if dx and self.frozen_width():
            self.viewport().update()
            self._headings.viewport().update()
            self.updateEditorGeometries()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if self.frozen_width():
            self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._headings.offset() and self.frozen_width():
            with QPainter(self.viewport()) as painter:
                self._paint_frozen_column(painter)

    def _paint_frozen_column(self, painter: QPainter) -> None:
        rows, option, palette = self.verticalHeader(), QStyleOptionViewItem(), self.palette()
        self.initViewItemOption(option)
        grid_line = QColor.fromRgb(self.style().styleHint(QStyle.StyleHint.SH_Table_GridLineColor, option) & 0xFFFFFF)
        height = rows.defaultSectionSize()
        for top in range(-(rows.offset() % height), self.viewport().height(), height):
            index = self.model().index(self.rowAt(max(top, 0)), 0)
            if not index.isValid():
                break
            area, is_alternate = self.visualRect(index), (top + rows.offset()) // height % 2
            painter.fillRect(area.adjusted(0, 0, 1, 1), grid_line)
            painter.fillRect(area, palette.alternateBase() if is_alternate else palette.base())
            self.itemDelegate().paint(painter, self._option_for(index, option), index)
            # A darker edge shows that columns have gone beneath it.
            edge = QRect(area.right() + 1, area.top(), 1, height)
            painter.fillRect(edge, palette.color(QPalette.ColorRole.PlaceholderText))

    def _option_for(self, index: QModelIndex, common: QStyleOptionViewItem) -> QStyleOptionViewItem:
        option = QStyleOptionViewItem(common)
        option.rect = self.visualRect(index)
        if self.selectionModel().isSelected(index):
            option.state |= QStyle.StateFlag.State_Selected
        if self.hasFocus() and index == self.currentIndex():
            option.state |= QStyle.StateFlag.State_HasFocus
        return option
