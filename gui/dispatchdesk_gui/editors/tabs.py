"""The row of editor tabs. Tables that belong together share one, so that the row stays short."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTabBar, QTabWidget

from dispatchdesk_gui.editors.pages import Page


class SharedTab(QTabWidget):
    def __init__(self, title: str, pages: Sequence[Page]) -> None:
        super().__init__(documentMode=True)
        self.title, self.pages = title, pages
        self.setAccessibleName(f"Editors: {title}")
        for page in pages:
            self.addTab(page, page.title)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Ctrl+Tab would otherwise go round in here for ever."""
        event.ignore()


class PageTabs(QTabWidget):
    page_changed = Signal()

    def __init__(self, *tabs: Page | SharedTab) -> None:
        super().__init__()
        self.setAccessibleName("Editors")
        self._tabs, self._shared = tabs, [tab for tab in tabs if isinstance(tab, SharedTab)]
        self._holder_of: dict[Page, QTabWidget] = {tab: self for tab in tabs if isinstance(tab, Page)}
        self._holder_of |= {page: shared for shared in self._shared for page in shared.pages}
        for tab in tabs:
            self.addTab(tab, tab.title)
        for holder in (self, *self._shared):
            holder.currentChanged.connect(self.page_changed)

    @property
    def page(self) -> Page:
        tab = self._tabs[self.currentIndex()]
        return tab.pages[tab.currentIndex()] if isinstance(tab, SharedTab) else tab

    @property
    def bars(self) -> list[QTabBar]:
        return [holder.tabBar() for holder in (self, *self._shared)]

    def turn_to(self, page: Page) -> None:
        holder = self._holder_of[page]
        holder.setCurrentWidget(page)
        if holder is not self:
            self.setCurrentWidget(holder)

    def offers(self, page: Page) -> bool:
        holder = self._holder_of[page]
        return holder.isTabVisible(holder.indexOf(page))

    def hide_only(self, hidden: Collection[Page]) -> None:
        for page, holder in self._holder_of.items():
            if self.offers(page) == (page in hidden):
                holder.setTabVisible(holder.indexOf(page), page not in hidden)
        for shared in self._shared:
            sharing, position = [page for page in shared.pages if page not in hidden], self.indexOf(shared)
            if sharing and shared.currentWidget() not in sharing:
                shared.setCurrentWidget(sharing[0])
            shared.tabBar().setVisible(len(sharing) > 1)
            self.setTabVisible(position, bool(sharing))
            self.setTabText(position, sharing[0].title if len(sharing) == 1 else shared.title)
