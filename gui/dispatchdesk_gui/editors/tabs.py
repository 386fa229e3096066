"""The row of editor tabs. The tables by period share one, so that the row stays short."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTabBar, QTabWidget

from dispatchdesk_gui.editors.pages import Page


class _SharedTab(QTabWidget):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Ctrl+Tab would otherwise go round in here for ever."""
        event.ignore()


class PageTabs(QTabWidget):
    page_changed = Signal()

    def __init__(self, first: Sequence[Page], by_period: Sequence[Page], last: Page) -> None:
        super().__init__()
        self.setAccessibleName("Editors")
        self._own_tabs, self._by_period = (*first, last), by_period
        self.shared = _SharedTab(documentMode=True)
        self.shared.setAccessibleName("Editors by period")
        for page in by_period:
            self.shared.addTab(page, page.title)
        for page in first:
            self.addTab(page, page.title)
        self.addTab(self.shared, "")
        self.addTab(last, last.title)
        for tabs in (self, self.shared):
            tabs.currentChanged.connect(self.page_changed)

    @property
    def page(self) -> Page:
        if self.currentWidget() is self.shared:
            return self._by_period[self.shared.currentIndex()]
        return next(page for page in self._own_tabs if page is self.currentWidget())

    @property
    def bars(self) -> list[QTabBar]:
        return [self.tabBar(), self.shared.tabBar()]

    def turn_to(self, page: Page) -> None:
        if page in self._by_period:
            self.shared.setCurrentWidget(page)
        self.setCurrentWidget(self.shared if page in self._by_period else page)

    def offers(self, page: Page) -> bool:
        tabs = self.shared if page in self._by_period else self
        return tabs.isTabVisible(tabs.indexOf(page))

    def hide_only(self, hidden: Collection[Page]) -> None:
        for page in (*self._own_tabs, *self._by_period):
            tabs = self.shared if page in self._by_period else self
            if self.offers(page) == (page in hidden):
                tabs.setTabVisible(tabs.indexOf(page), page not in hidden)
        sharing, position = [page for page in self._by_period if page not in hidden], self.indexOf(self.shared)
        if sharing and self.shared.currentWidget() not in sharing:
            self.shared.setCurrentWidget(sharing[0])
        self.shared.tabBar().setVisible(len(sharing) > 1)
        self.setTabVisible(position, bool(sharing))
        self.setTabText(position, sharing[0].title if len(sharing) == 1 else "By period")
