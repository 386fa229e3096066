"""One part of a lesson at a time, with its answers hidden until they are asked for."""

from PySide6.QtCore import QEvent, QUrl, Signal
from PySide6.QtWidgets import QWidget

from dispatchdesk_gui.lessons.text import ANSWER_SCHEME, Part, scene_of
from dispatchdesk_gui.manual.page_view import PageView
from dispatchdesk_gui.manual.typesetting import Page
from dispatchdesk_gui.widgets import button, column, label, row
from dispatchdesk_resources import Lesson, manual_folder


class LessonPane(QWidget):
    part_wanted = Signal(int)
    scene_wanted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.lesson: Lesson | None = None
        self.position = 0
        self._part, self._answers, self._page = Part(""), set[int](), Page("", self)
        self.view, self.counter = PageView(manual_folder()), label()
        self.view.setAccessibleName("Lesson")
        self.view.anchorClicked.connect(self._follow)
        self._earlier = button("← Previous", lambda: self.part_wanted.emit(self.position - 1))
        self._later = button("Next →", lambda: self.part_wanted.emit(self.position + 1))
        self.setLayout(column((self.view, 1), row(self._earlier, None, self.counter, None, self._later)))
        self.setFocusProxy(self.view)

    def show_part(self, lesson: Lesson, parts: list[Part], position: int) -> None:
        self.lesson, self.position, self._part, self._answers = lesson, position, parts[position], set()
        self.counter.setText(f"{position + 1} of {len(parts)}")
        self._earlier.setEnabled(position > 0)
        self._later.setEnabled(position + 1 < len(parts))
        self._typeset(0)

    def _typeset(self, top: int) -> None:
        old, self._page = self._page, Page(self._part.showing(self._answers), self, is_narrow=True)
        self.view.show_page(self.lesson.page if self.lesson else "", self._page)
        self.view.scroll_to(top)
        old.deleteLater()

    def _follow(self, link: QUrl) -> None:
        if link.scheme() == ANSWER_SCHEME:
            self._answers ^= {int(link.path())}
            bar = self.view.verticalScrollBar()
            scrolled = bar.value()
            self._typeset(0)
            bar.setValue(scrolled)
            self.view.bring_into_view(*self._page.span_from_link(link.toString()))
        elif scene := scene_of(link):
            self.scene_wanted.emit(scene)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and self.lesson:
            self._typeset(self.view.top_position if self.view.verticalScrollBar().value() else 0)
