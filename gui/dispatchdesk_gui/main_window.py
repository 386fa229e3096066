"""The main window: editors on the left, results on the right."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QSplitter, QWidget

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk_gui import notation, theme
from dispatchdesk_gui.daily.commands import DailyCommands
from dispatchdesk_gui.dialogs.gallery import Gallery
from dispatchdesk_gui.dialogs.paper import PaperDialog
from dispatchdesk_gui.drafting import DraftingDocument
from dispatchdesk_gui.editors.panel import EditorPanel
from dispatchdesk_gui.file_commands import FileCommands
from dispatchdesk_gui.file_progress import FileProgress
from dispatchdesk_gui.jobs import finish_jobs
from dispatchdesk_gui.lessons.commands import LessonCommands
from dispatchdesk_gui.lessons.side import LeftSide
from dispatchdesk_gui.manual.pages import NETWORK, TEACHING, Spot
from dispatchdesk_gui.manual.window import ManualWindow
from dispatchdesk_gui.menus import GREEK_COSTS, SHOW_LESSON, Menus
from dispatchdesk_gui.printing.commands import SheetCommands
from dispatchdesk_gui.prompts import show_error
from dispatchdesk_gui.recovery import Recovery
from dispatchdesk_gui.results.panel import ResultsPanel
from dispatchdesk_gui.results.start_page import ResultsOrStart
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.storage import settings
from dispatchdesk_gui.tables import Table
from dispatchdesk_gui.widgets import Notice, column, holding
from dispatchdesk_resources import EXAMPLE, Lesson, manual_folder

_LESSON_ON_A_PROJECTOR, _ANY_WIDTH = 0.34, 2**24 - 1
_lesson_windows: list["MainWindow"] = []
"""They have no parent, so that they can outlive the window that opened them."""


def _every_window() -> list["MainWindow"]:
    """The size of type and the notation belong to the whole program."""
    return [window for window in QApplication.topLevelWidgets() if isinstance(window, MainWindow)]


def _bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        theme.apply_theme(str(settings().value("theme", "System")))
        self.setWindowIcon(theme.app_icon())
        self.setAcceptDrops(True)
        self.document = DraftingDocument(self)
        self.session = Session(self.document)
        self.recovery = Recovery(self.session)
        self.files = FileCommands(self, self.session)
        self.daily, self.sheet = DailyCommands(self, self.session), SheetCommands(self, self.session, self.files)
        self.notice, self.editors, self.results = Notice(), EditorPanel(self.session), ResultsPanel(self.session)
        self._sides = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self.left_side = LeftSide(self.editors)
        self.lessons = LessonCommands(self.left_side, self.session, self.results.tabs)
        self._sides.addWidget(self.left_side)
        self._right_side = ResultsOrStart(self.document, self.results)
        self._sides.addWidget(self._right_side)
        self.setCentralWidget(holding(column(self.notice, (self._sides, 1), margin=6)))
        self.menus = Menus(self, self, self.session, self.editors, self.files)

        self.manual: ManualWindow | None = None
        self.file_progress = FileProgress(self.files)
        self.statusBar().addPermanentWidget(self.file_progress)
        self._connect()
        self._restore_layout()

    def _connect(self) -> None:
        self.document.changed.connect(self._show_title)
        self.document.replaced.connect(self.notice.hide)
        self.document.revisited.connect(self.notice.hide)
        self.document.replaced.connect(self.statusBar().clearMessage)
        self.editors.hinted.connect(self.statusBar().showMessage)
        self.document.history.cleanChanged.connect(self._show_title)
        self.editors.noticed.connect(self.notice.tell)
        for table in self.results.findChildren(Table):
            table.noticed.connect(self.notice.tell)
        self.recovery.failed.connect(lambda reason: self.notice.tell(f"Unsaved work is not being backed up. {reason}"))
        self.results.explanation.place_chosen.connect(self.editors.go_to)
        self._right_side.start.place_chosen.connect(self.editors.go_to)
        self._right_side.start.command_chosen.connect(lambda name: self.menus.actions[name].trigger())
        self.results.banner.stopping_wanted.connect(self._let_units_stop)
        self.results.incremental.tried.connect(self.results.banner.show_instead)
        self.session.about_to_force.connect(self.editors.finish_typing)
        self.lessons.noticed.connect(self.notice.tell)
        self.lessons.window_wanted.connect(self._teach_elsewhere)
        self.lessons.scene_set.connect(self.results.incremental.start_afresh)
        self.lessons.scene_set.connect(self.results.steps.start_afresh)
        self.left_side.turned.connect(self._fit_lesson)
        self.daily.noticed.connect(self.notice.tell)
        self.daily.place_chosen.connect(self.editors.go_to)
        self.daily.solve_wanted.connect(self.solve)
        self.daily.comparison_wanted.connect(lambda: self.results.tabs.setCurrentWidget(self.results.baseline))
        self.files.said.connect(self.statusBar().showMessage)
        self.files.said.connect(self._show_title)
        self.files.finished_reading.connect(self.editors.finish_typing)
        self.files.network_imported.connect(self.editors.losses.network.use)

    def begin(self, paths: list[Path]) -> None:
        """Open the files, or else unsaved work, or else the paper's day."""
        if not paths and (restored := self.recovery.restore()):
            self.notice.tell(f"DispatchDesk did not close properly last time. {restored}")
        elif paths:
            self.files.new()
            self.files.open(paths)
        else:
            self.files.open_example(EXAMPLE["paper_day"])
        self.editors.grid.setFocus()

    def solve(self) -> None:
        self.document.end_draft()
        if error := next((finding for finding in self.document.findings if finding.is_error), None):
            self.statusBar().showMessage(notation.message_of(error))
            if error.place:
                self.editors.go_to(error.place)
        elif (
            self.session.needs_search
            # The chart of who runs shows such a search as it goes.
            and not has_commitment(self.document.case)
            and self.session.method == "optimal"
            and self.results.tabs.currentWidget() is self.results.plots
        ):
            self.results.tabs.setCurrentWidget(self.results.search)
        self.session.solve()

    def _let_units_stop(self) -> None:
        if self.editors.let_stop():
            self.solve()

    def choose_theme(self, name: str) -> None:
        settings().setValue("theme", name)
        theme.apply_theme(name)
        self.menus.recolour()

    def choose_notation(self, greek: bool) -> None:
        notation.set_greek(greek)
        for window in _every_window():
            window.menus.actions[GREEK_COSTS].setChecked(greek)
            window.editors.show_notation()
            window._right_side.start.refresh()
            window.results.steps.invalidate()

    def fill_the_screen(self, filling: bool) -> None:
        """A window that was maximised is so again afterwards."""
        state = self.windowState() & ~Qt.WindowState.WindowFullScreen
        self.setWindowState(state | Qt.WindowState.WindowFullScreen if filling else state)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.WindowStateChange:
            self.menus.actions["Full screen"].setChecked(self.isFullScreen())

    def present(self, presenting: bool) -> None:
        """Large text and thick lines, with the whole window for the results. An editor can be called back."""
        theme.set_presenting(presenting)
        for window in _every_window():
            window._arrange_for(presenting)

    def _arrange_for(self, presenting: bool) -> None:
        self.menus.actions["Presentation mode"].setChecked(presenting)
        self.left_side.set_presenting(presenting)
        self.statusBar().setVisible(not presenting)
        self.results.set_presenting(presenting)
        styles = Qt.ToolButtonStyle
        self.menus.toolbar.setToolButtonStyle(
            styles.ToolButtonIconOnly if presenting else styles.ToolButtonTextBesideIcon
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_lesson()

    def _fit_lesson(self) -> None:
        self.menus.actions[SHOW_LESSON].setEnabled(self.left_side.pane.lesson is not None)
        is_projected = self.left_side.shows_lesson and self.menus.actions["Presentation mode"].isChecked()
        self.left_side.setMaximumWidth(round(_LESSON_ON_A_PROJECTOR * self.width()) if is_projected else _ANY_WIDTH)

    def _teach_elsewhere(self, lesson: Lesson, position: int) -> None:
        window = next((own for own in _lesson_windows if own.isVisible() and not own.lessons.holds_own_work), None)
        if window is None:
            _lesson_windows.append(window := MainWindow())
            window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            window.destroyed.connect(lambda: _lesson_windows.remove(window))
            window._arrange_for(self.menus.actions["Presentation mode"].isChecked())
            window.fill_the_screen(self.isFullScreen())
        window.lessons.open(lesson, position)
        window.notice.tell(f"The lesson has a window of its own. '{self.document.title}' is still open in the other.")
        _bring_forward(window)

    def show_gallery(self) -> None:
        gallery = Gallery(self)
        if gallery.exec():
            self.files.open_example(gallery.chosen)
        gallery.deleteLater()

    def show_paper(self) -> None:
        dialog = PaperDialog(self, self.document.case)
        dialog.exec()
        dialog.deleteLater()

    def show_manual(self) -> None:
        if self.manual is None:
            try:
                self.manual = ManualWindow(self, manual_folder())
            except OSError as error:
                show_error(self, f"The manual cannot be read: {error}")
                return
            self.manual.lesson_wanted.connect(self.lessons.open)
        results = self.results
        topics: dict[QWidget, Spot] = {results.network: NETWORK}
        topics |= dict.fromkeys((results.incremental, results.steps, results.compare), TEACHING)
        topic = topics.get(results.tabs.currentWidget())
        # A manual that is still open is being read.
        is_fresh = not self.manual.isVisible()
        _bring_forward(self.manual)
        if topic and is_fresh and topic.page in self.manual.pages:
            self.manual.go_to(topic)

    def focus_next_pane(self) -> None:
        """Tab moves between cells, so another key must lead out of a table."""
        editors, results = self.editors, self.results
        # Without this, the style draws no focus frame until Tab has been pressed.
        self.setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
        panes: list[QWidget] = [editors.grid, editors.page.first_tool, editors.problems, results.tabs.tabBar()]
        panes += [*results.plots.charts_of_runs, *([results.diagram.canvas] if results.diagram else [])]
        panes += [self._right_side.start, self.left_side.pane.view]
        panes = [
            pane for pane in dict.fromkeys([*panes, results.explanation.text, *editors.tabs.bars]) if pane.isVisible()
        ]
        focused = QApplication.focusWidget()
        panes[(panes.index(focused) + 1) % len(panes) if focused in panes else 0].setFocus(
            Qt.FocusReason.TabFocusReason
        )

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[*][*]')}[*] – DispatchDesk")
        self.setWindowModified(self.document.is_modified)

    def _splitters(self) -> dict[str, QSplitter]:
        return {"sides": self._sides, "results": self.results.splitter, "plots": self.results.plots.splitter}

    def _restore_layout(self) -> None:
        stored, screen = settings(), self.screen().availableGeometry()
        self.resize(min(screen.width(), 1600), min(screen.height(), 960))
        self._sides.setSizes([self.width() * 45 // 100, self.width() * 55 // 100])
        if isinstance(geometry := stored.value("layout/window"), QByteArray):
            self.restoreGeometry(geometry)
            self.fill_the_screen(False)
        elif screen.width() <= 1600:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        for name, splitter in self._splitters().items():
            if isinstance(state := stored.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.editors.finish_typing()
        if not self.files.may_discard():
            event.ignore()
            return
        self.results.give_room_back()
        self.results.plots.give_room_back()
        stored = settings()
        stored.setValue("layout/window", self.saveGeometry())
        for name, splitter in self._splitters().items():
            stored.setValue(f"layout/{name}", splitter.saveState())
        if self.manual:
            self.manual.close()
        self.session.close()
        # A report that the user asked for is finished, not dropped.
        self.files.writer.wait()
        finish_jobs(self)
        self.recovery.close()
        # The stack signals once more as it is destroyed, when nothing is left to listen.
        self.document.history.blockSignals(True)
        event.accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.editors.finish_typing()
        self.files.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()], as_new=None)
        event.acceptProposedAction()
