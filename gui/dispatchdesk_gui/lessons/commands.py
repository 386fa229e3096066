"""Opening a lesson and its cases, without a question and without any loss.

A window that holds the user's own work is left alone: the lesson asks for another. Changes to a lesson's own case
stay in the undo history when the next one opens.
"""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QTabWidget

from dispatchdesk.case.model import Case, Network
from dispatchdesk.files.casefile import read_case_file
from dispatchdesk_gui.lessons.side import LeftSide
from dispatchdesk_gui.lessons.text import Scene, parts_of
from dispatchdesk_gui.prompts import show_error
from dispatchdesk_gui.session import Session
from dispatchdesk_resources import Lesson, manual_folder


class LessonCommands(QObject):
    noticed = Signal(str)
    window_wanted = Signal(object, int)
    """For this lesson, at this part."""
    scene_set = Signal()
    """The views must then be as the lesson's text expects them, even if the case was open already."""

    def __init__(self, side: LeftSide, session: Session, tabs: QTabWidget) -> None:
        super().__init__(side)
        self._side, self._session, self._document, self._tabs = side, session, session.document, tabs
        self._lessons_case: Case | None = None
        """As it was opened, until another takes its place."""
        self._document.replaced.connect(self._forget_the_case)
        side.pane.part_wanted.connect(self._turn_to)
        side.pane.scene_wanted.connect(self._follow_link)

    @property
    def holds_own_work(self) -> bool:
        """An exercise changes figures. A case that has been saved, or given other parts or periods, is the user's."""
        document, opened = self._document, self._lessons_case
        if opened and self._side.pane.lesson:
            return document.path is not None or _outline(document.case) != _outline(opened)
        return bool(document.path or document.is_modified or self._session.baseline or document.history.canRedo())

    def open(self, lesson: Lesson, position: int = 0) -> None:
        if self._has_moved(lesson, position):
            return
        try:
            parts = parts_of((manual_folder() / lesson.page).read_text("utf-8", "replace"))
        except OSError as error:
            show_error(self._side, f"The lesson cannot be read: {error}")
            return
        self._side.pane.show_part(lesson, parts, position)
        self._side.show_lesson()
        if scene := parts[position].scene:
            self._set(scene)

    def show_or_hide(self) -> None:
        (self._side.hide_lesson if self._side.shows_lesson else self._side.show_lesson)()

    def _turn_to(self, position: int) -> None:
        if lesson := self._side.pane.lesson:
            self.open(lesson, position)

    def _follow_link(self, scene: Scene) -> None:
        pane = self._side.pane
        if pane.lesson and not self._has_moved(pane.lesson, pane.position):
            self._set(scene)

    def _has_moved(self, lesson: Lesson, position: int) -> bool:
        if not self.holds_own_work:
            return False
        self._side.end_lesson()
        self.window_wanted.emit(lesson, position)
        return True

    def _set(self, scene: Scene) -> None:
        document, session, case = self._document, self._session, read_case_file(scene.example.path)
        if case != document.case and not (document.history.count() or document.is_modified):
            document.open(case)
        elif case != document.case:
            was_changed, name = document.is_modified, document.title
            document.turn_to(case)
            self.noticed.emit(f"Your changes to '{name}' are not saved. Undo (Ctrl+Z) brings them back." * was_changed)
        self._lessons_case = case
        session.select_period(0)
        self.scene_set.emit()
        session.set_method(scene.method)
        if not session.fresh_result:
            session.solve()
        for index in range(self._tabs.count()):
            if self._tabs.tabText(index) == scene.tab:
                self._tabs.setCurrentIndex(index)

    def _forget_the_case(self) -> None:
        self._lessons_case = None


def _outline(case: Case) -> tuple[list[str], int]:
    network = case.network or Network()
    parts = (case.units, case.storage, network.buses, network.lines)
    return [part.name for kind in parts for part in kind], len(case.load)
