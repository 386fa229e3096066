"""The manual's own window: the list of pages, the page, Back and Find."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QUrl, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QSplitter, QTreeWidget, QTreeWidgetItem, QWidget

from dispatchdesk_gui.manual.page_view import PageView
from dispatchdesk_gui.manual.pages import FRONT_PAGE, GUIDE, LESSON_AT, Spot, read_pages, target_of
from dispatchdesk_gui.manual.typesetting import Page
from dispatchdesk_gui.widgets import button, column, line_label, row

Keys = QKeySequence.StandardKey
_SPOT = Qt.ItemDataRole.UserRole


class ManualWindow(QWidget):
    lesson_wanted = Signal(object)

    def __init__(self, parent: QWidget, folder: Path) -> None:
        """Raises OSError where the manual cannot be read."""
        texts = read_pages(folder)
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("DispatchDesk manual")
        self._texts = texts
        self.pages = {name: Page(text, self) for name, text in texts.items()}
        self.page_name = GUIDE if GUIDE in texts else FRONT_PAGE
        self._visited: list[tuple[str, int]] = []
        """Each page that was left, with the position at its top."""
        self.view, self.contents, self.remark = PageView(folder), QTreeWidget(), line_label()
        self.wanted = QLineEdit(placeholderText="Find in all pages (Ctrl+F)", clearButtonEnabled=True)
        self._back = button("← Back", self._go_back, "Back (Alt+Left)")
        self._list_contents()
        self._arrange()
        self._connect()
        self._turn_to(self.page_name, 0)
        self.view.setFocus()

    def _list_contents(self) -> None:
        self.contents.setHeaderHidden(True)
        self.contents.setAccessibleName("Pages of the manual")
        self._entries: dict[Spot, QTreeWidgetItem] = {}
        for name, page in self.pages.items():
            title = next((heading.text for heading in page.headings), name)
            entry = self._entries[Spot(name)] = QTreeWidgetItem(self.contents, [title])
            for section in (heading for heading in page.headings if heading.level == 2):
                self._entries[Spot(name, section.anchor)] = QTreeWidgetItem(entry, [section.text])
        for name, lesson in LESSON_AT.items():
            self._entries[Spot(name)] = QTreeWidgetItem(self.contents, [f"Lesson: {lesson.title}"])
        for spot, entry in self._entries.items():
            entry.setData(0, _SPOT, spot)
            entry.setToolTip(0, entry.text(0))

    def _arrange(self) -> None:
        self.wanted.setAccessibleName("Find in the manual")
        earlier = button("Previous", self._find_previous, "Find the previous place (Shift+F3)")
        later = button("Next", self._find_next, "Find the next place (Enter or F3)")
        sides = QSplitter(childrenCollapsible=False)
        sides.addWidget(self.contents)
        sides.addWidget(self.view)
        sides.setStretchFactor(1, 1)
        sides.setSizes([250, 850])
        tools = row(self._back, (self.remark, 2), (self.wanted, 1), earlier, later)
        self.setLayout(column(tools, (sides, 1), margin=6))
        screen = self.screen().availableGeometry()
        self.resize(min(1140, screen.width() - 60), min(860, screen.height() - 80))

    def _connect(self) -> None:
        self.view.anchorClicked.connect(self._follow)
        self.wanted.returnPressed.connect(self._find_next)
        self.wanted.textEdited.connect(self.remark.clear)
        for signal in (self.contents.itemClicked, self.contents.itemActivated):
            signal.connect(lambda entry: self.go_to(entry.data(0, _SPOT)))
        commands: dict[QKeySequence.StandardKey, Callable[[], object]] = {
            Keys.Back: self._go_back,
            Keys.Find: self._ask_what_to_find,
            Keys.FindNext: self._find_next,
            Keys.FindPrevious: self._find_previous,
            Keys.Cancel: self.close,
            Keys.Close: self.close,
        }
        for keys, run in commands.items():
            QShortcut(keys, self).activated.connect(run)

    def go_to(self, spot: Spot) -> None:
        if spot.page in LESSON_AT:
            self.close()
            self.lesson_wanted.emit(LESSON_AT[spot.page])
            return
        headings = self.pages[spot.page].headings
        position = next((heading.position for heading in headings if heading.anchor == spot.anchor), 0)
        if (spot.page, position) != (self.page_name, self.view.top_position):
            self._visited.append((self.page_name, self.view.top_position))
        self._turn_to(spot.page, position)

    def _follow(self, link: QUrl) -> None:
        spot = target_of(link, self.page_name)
        if spot and (spot.page in self.pages or spot.page in LESSON_AT):
            self.go_to(spot)
        else:
            self.remark.setText(f"Not opened, as it is outside the manual: {link.toDisplayString()}")

    def _go_back(self) -> None:
        if self._visited:
            self._turn_to(*self._visited.pop())

    def _turn_to(self, name: str, position: int) -> None:
        self.page_name = name
        if self.view.document() is not self.pages[name]:
            self.view.show_page(name, self.pages[name])
        self.view.scroll_to(position)
        # Find goes on from here.
        cursor, scrolled = QTextCursor(self.pages[name]), self.view.verticalScrollBar().value()
        cursor.setPosition(position)
        self.view.setTextCursor(cursor)
        self.view.verticalScrollBar().setValue(scrolled)
        self._back.setEnabled(bool(self._visited))
        self.remark.clear()
        self._mark_in_contents(position)

    def _mark_in_contents(self, position: int) -> None:
        name = self.page_name
        above = [each.anchor for each in self.pages[name].headings if each.level == 2 and each.position <= position]
        self._entries[Spot(name)].setExpanded(True)
        self.contents.setCurrentItem(self._entries[Spot(name, above[-1] if above else "")])

    def _ask_what_to_find(self) -> None:
        self.wanted.setFocus()
        self.wanted.selectAll()

    def _find_next(self) -> None:
        self._find(forwards=True)

    def _find_previous(self) -> None:
        self._find(forwards=False)

    def _find(self, *, forwards: bool) -> None:
        """Through all the pages, and round again from the first."""
        if not (text := self.wanted.text().strip()):
            return
        names = list(self.pages)
        places = [(number, found) for number, name in enumerate(names) for found in _places_of(text, self.pages[name])]
        if not places:
            self.remark.setText(f"'{text}' is not in the manual.")
            return
        cursor = self.view.textCursor()
        here = names.index(self.page_name), cursor.selectionEnd() if forwards else cursor.selectionStart()
        before = sum((number, found.selectionStart()) < here for number, found in places)
        chosen = (before if forwards else before - 1) % len(places)
        number, found = places[chosen]
        if names[number] != self.page_name:
            self.go_to(Spot(names[number]))
        self.view.setTextCursor(found)
        self._mark_in_contents(found.position())
        self.remark.setText(f"Place {chosen + 1} of {len(places)}")

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and self.layout():
            position, old = self.view.top_position, self.pages
            self.pages = {name: Page(text, self) for name, text in self._texts.items()}
            self._turn_to(self.page_name, position)
            for page in old.values():
                page.deleteLater()


def _places_of(text: str, page: QTextDocument) -> list[QTextCursor]:
    places = [page.find(text)]
    while not places[-1].isNull():
        places.append(page.find(text, places[-1]))
    return places[:-1]
