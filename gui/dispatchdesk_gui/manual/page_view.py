"""One page of the manual, with its pictures fitted to the width. It follows no link by itself."""

from pathlib import Path

from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser

from dispatchdesk_gui.manual.pages import target_of
from dispatchdesk_gui.manual.typesetting import Page


class PageView(QTextBrowser):
    def __init__(self, folder: Path) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        # A bar that came and went would change the pictures' width, and so the need for itself.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._folder = folder
        self._pictures: dict[str, QImage] = {}

    def show_page(self, name: str, page: Page) -> None:
        self._pictures = {
            address: picture
            for address in page.pictures
            if (spot := target_of(QUrl(address), name))
            and not (picture := QImage(str(self._folder / spot.page))).isNull()
        }
        self.setDocument(page)
        self._fit_pictures()

    @property
    def top_position(self) -> int:
        """In the text, which unlike a count of pixels outlasts a change of width."""
        return self.cursorForPosition(QPoint(0, 4)).position()

    def scroll_to(self, position: int) -> None:
        cursor, bar = QTextCursor(self.document()), self.verticalScrollBar()
        cursor.setPosition(position)
        # Asking for the size finishes the layout, and so gives the bar its range.
        self.document().size()
        bar.setValue(bar.value() + self.cursorRect(cursor).top() if position else 0)

    def bring_into_view(self, start: int, end: int) -> None:
        """As much as fits, from the start. The keyboard goes on from there."""
        cursor = QTextCursor(self.document())
        for position in (end, start):
            cursor.setPosition(position)
            self.setTextCursor(cursor)

    def resizeEvent(self, event: QResizeEvent) -> None:
        position = self.top_position if self.verticalScrollBar().value() else 0
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()
            self.scroll_to(position)

    def _fit_pictures(self) -> None:
        """Scaled here, because Qt would scale them without smoothing, which makes their text unreadable."""
        page, ratio = self.document(), self.devicePixelRatioF()
        room = max(self.viewport().width() - 2 * page.documentMargin() - 2, 1)
        for address, picture in self._pictures.items():
            width = int(min(room, picture.width()) * ratio)
            fitted = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            fitted.setDevicePixelRatio(ratio)
            page.addResource(QTextDocument.ResourceType.ImageResource, QUrl(address), fitted)
        page.markContentsDirty(0, page.characterCount())
