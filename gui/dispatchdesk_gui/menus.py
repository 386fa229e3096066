"""The menus and the toolbar: every command, with its shortcut and the times when it applies."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QCheckBox, QMainWindow, QMenu, QToolBar

from dispatchdesk import METHODS, __version__
from dispatchdesk_gui import notation, theme
from dispatchdesk_gui.daily.commands import DailyCommands
from dispatchdesk_gui.editors.grid import Grid
from dispatchdesk_gui.editors.panel import EditorPanel
from dispatchdesk_gui.file_commands import FileCommands, recent_files
from dispatchdesk_gui.lessons.commands import LessonCommands
from dispatchdesk_gui.menu_states import enabled_commands
from dispatchdesk_gui.printing.commands import SheetCommands
from dispatchdesk_gui.prompts import show_information
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.storage import data_folder, settings
from dispatchdesk_gui.tables import Table
from dispatchdesk_gui.widgets import choice, label
from dispatchdesk_resources import EXAMPLES, LESSONS

Keys = QKeySequence.StandardKey
GREEK_COSTS, SHOW_LESSON = "Costs as α + βP + γP²", "Show or hide the lesson"
_METHOD_TITLES = ("Optimal: all hours at once", "CQP: the paper's method", "λ iteration: the textbook's")


def _within_a_caption(text: str) -> str:
    """The text may name a unit, which keeps its capitals and its ampersands."""
    return (text[:1].lower() + text[1:]).replace("&", "&&")


class WindowCommands(Protocol):
    """The commands that concern several panes, and so belong to the window."""

    daily: DailyCommands
    lessons: LessonCommands
    sheet: SheetCommands

    def solve(self) -> None: ...
    def choose_theme(self, name: str) -> None: ...
    def choose_notation(self, greek: bool) -> None: ...
    def fill_the_screen(self, filling: bool) -> None: ...
    def present(self, presenting: bool) -> None: ...
    def show_gallery(self) -> None: ...
    def show_paper(self) -> None: ...
    def show_manual(self) -> None: ...
    def focus_next_pane(self) -> None: ...


class Menus(QObject):
    def __init__(
        self, window: QMainWindow, commands: WindowCommands, session: Session, editors: EditorPanel, files: FileCommands
    ) -> None:
        super().__init__(window)
        self._window, self._commands, self._session = window, commands, session
        self._editors, self._files = editors, files
        self.actions: dict[str, QAction] = {}
        """By their text, without the mnemonic and the ellipsis."""
        self._icons: dict[QAction, str] = {}
        self._file_menu(window.menuBar().addMenu("&File"))
        self._edit_menu(window.menuBar().addMenu("&Edit"))
        self._solve_menu(window.menuBar().addMenu("&Solve"))
        self._day_menu(window.menuBar().addMenu("&Day"))
        self._view_menu(window.menuBar().addMenu("&View"))
        self._examples_menu(window.menuBar().addMenu("E&xamples"))
        self._lessons_menu(window.menuBar().addMenu("&Lessons"))
        self._help_menu(window.menuBar().addMenu("&Help"))
        self._toolbar(window.addToolBar("Toolbar"))
        history = session.document.history
        for signal in (
            self._session.state_changed,
            self._session.progressed,
            history.indexChanged,
            self._files.writer.busy_changed,
        ):
            signal.connect(self.refresh)
        self._editors.tabs.page_changed.connect(self.refresh)
        self.recolour()

    def _add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        *keys: str | QKeySequence.StandardKey,
        icon: str = "",
        short: str = "",
    ) -> QAction:
        action = menu.addAction(text)
        sequences = [QKeySequence(key) for key in keys if not QKeySequence(key).isEmpty()]
        action.setShortcuts(list({sequence.toString(): sequence for sequence in sequences}.values()))
        name = text.replace("&", "").rstrip("…")
        action.setToolTip(f"{name} ({sequences[0].toString()})" if sequences else name)
        action.setIconText(short or name)
        action.setIconVisibleInMenu(False)

        def triggered() -> None:
            self._editors.finish_typing()
            run()

        action.triggered.connect(triggered)
        self.actions[name] = action
        if icon:
            self._icons[action] = icon
        return action

    def _add_switch(self, menu: QMenu, text: str, switch: Callable[[bool], None], *keys: str) -> QAction:
        action: QAction = self._add(menu, text, lambda: switch(action.isChecked()), *keys)
        action.setCheckable(True)
        return action

    def _file_menu(self, menu: QMenu) -> None:
        files = self._files
        self._add(menu, "&New", files.new, Keys.New)
        self._add(menu, "New Excel &template…", files.new_template)
        self._add(menu, "&Open…", files.choose_and_open, Keys.Open, icon="open")
        self._add(menu, "&Import…", files.choose_and_import, "Ctrl+I", icon="import")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        self._add(menu, "&Save", files.save, Keys.Save, icon="save")
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "&Export Excel report…", files.export_report, "Ctrl+E", icon="report", short="Report")
        self._add(menu, "Export schedule as &CSV…", files.export_csv)
        self._add(menu, "Export dispatch sheet as P&DF…", self._commands.sheet.export_pdf)
        self._add(menu, "&Print dispatch sheet…", self._commands.sheet.print_sheet, Keys.Print)
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in recent_files():
            self.recent.addAction(str(path).replace("&", "&&"), partial(self._files.open, [path]))
        if self.recent.isEmpty():
            self.recent.addAction("No files yet").setEnabled(False)

    def _edit_menu(self, menu: QMenu) -> None:
        editors, history = self._editors, self._session.document.history

        def on_grid(command: Callable[[Grid], None]) -> Callable[[], None]:
            def run() -> None:
                editors.open_page(editors.page)
                command(editors.grid)

            return run

        self._add(menu, "&Undo", history.undo, Keys.Undo, icon="undo")
        self._add(menu, "&Redo", history.redo, "Ctrl+Y", "Ctrl+Shift+Z", icon="redo")
        menu.addSeparator()
        on_cells = [
            self._add(menu, "Cu&t", on_grid(Grid.cut), Keys.Cut),
            self._add(menu, "&Copy", self._copy, Keys.Copy),
            self._add(menu, "Copy with &headers", partial(self._copy, with_headers=True), "Ctrl+Shift+C"),
            self._add(menu, "&Paste", on_grid(Grid.paste), Keys.Paste),
            self._add(menu, "C&lear", on_grid(Grid.clear_cells)),
            self._add(menu, "&Fill down", on_grid(Grid.fill_down), "Ctrl+D"),
            menu.addSeparator(),
            self._add(menu, "&Insert rows", on_grid(Grid.insert_rows), "Ctrl++", "Ctrl+="),
            self._add(menu, "&Duplicate rows", on_grid(Grid.duplicate_rows), "Ctrl+Shift+D"),
            self._add(menu, "Re&move rows", on_grid(Grid.remove_rows), "Ctrl+-"),
        ]
        for page in editors.pages:
            page.grid.addActions(on_cells)
        for name in ("Cut", "Paste", "Fill down", "Insert rows", "Duplicate rows", "Remove rows"):
            # These keys must not change the case while the user is looking at something else.
            self.actions[name].setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        # The tables have these keys themselves, so the menu only shows them.
        paste_turned = self._add(menu, "Paste t&ransposed", on_grid(Grid.paste_transposed), "Ctrl+Shift+V")
        menu.insertAction(self.actions["Clear"], paste_turned)
        for action in (paste_turned, self._add(menu, "Fi&nd", lambda: self._table().open_finder(), Keys.Find)):
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._stopping_commands(menu)
        menu.addSeparator()
        editors.features_menu.addAction(self._add(menu, "Add a tie line…", editors.prices.add_tie_line))

    def _stopping_commands(self, menu: QMenu) -> None:
        editors, divider = self._editors, menu.addSeparator()
        let_all = self._add(menu, "Let &all units start and stop", editors.let_stop)
        let = self._add(menu, "Let the &selected units start and stop", partial(editors.let_stop, selected_only=True))
        self._add(menu, "&Keep all units running", editors.keep_running)
        keep = self._add(menu, "Keep the s&elected units running", partial(editors.keep_running, selected_only=True))
        editors.units.grid.addActions([divider, let, keep])
        editors.features_menu.addActions([divider, let_all])

    def _table(self) -> Table:
        focused = QApplication.focusWidget()
        return focused if isinstance(focused, Table) else self._editors.grid

    def _copy(self, *, with_headers: bool = False) -> None:
        self._table().copy(with_headers=with_headers)

    def _solve_menu(self, menu: QMenu) -> None:
        session = self._session
        self._add(menu, "&Solve", self._commands.solve, "F5", "Ctrl+Return", icon="solve")
        self._add(menu, "&Cancel", session.stop, "Shift+F5", icon="stop")
        self._add(menu, "Solve as I &edit", lambda: session.set_follows_edits(not session.follows_edits)).setCheckable(
            True
        )
        menu.addSeparator()
        group = QActionGroup(self)
        for method, title in zip(METHODS, _METHOD_TITLES, strict=True):
            group.addAction(self._add(menu, title, partial(session.set_method, method))).setCheckable(True)
        menu.addSeparator()
        self._add(
            menu,
            "&Pin as baseline",
            lambda: session.set_baseline(session.fresh_result),
            "Ctrl+B",
            icon="pin",
            short="Pin",
        )
        self._add(menu, "&Unpin the baseline", lambda: session.set_baseline(None))

    def _day_menu(self, menu: QMenu) -> None:
        daily, editors = self._commands.daily, self._editors
        self._add(menu, "&Next day…", daily.next_day, "Ctrl+Shift+N")
        self._add(menu, "&Re-plan from now…", daily.replan, "Ctrl+R")
        self._add(menu, "Release the &past", daily.release_the_past)
        menu.addSeparator()
        self._add(menu, "&Outages and derates", partial(editors.open_page, editors.outages))
        self._add(menu, "Reser&ve rule…", editors.set_reserve_rule)
        self._add(menu, "&Fuel prices", partial(editors.open_page, editors.fuels))

    def _view_menu(self, menu: QMenu) -> None:
        commands = self._commands
        menu.addMenu(self._editors.features_menu)
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name in theme.THEMES:
            action = group.addAction(self._add(themes, name, partial(commands.choose_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == settings().value("theme", "System"))
        self._add_switch(menu, "F&ull screen", commands.fill_the_screen, "F11")
        self._add_switch(menu, "&Presentation mode", commands.present, "Shift+F11")
        self._add_switch(menu, GREEK_COSTS, commands.choose_notation).setChecked(notation.is_greek())
        menu.addSeparator()
        for number, page in enumerate(self._editors.pages, 1):
            keys = [f"Ctrl+{number}"] if number < 10 else []
            self._add(menu, f"{page.title} editor", partial(self._editors.open_page, page), *keys)
        self._add(menu, "&Next pane", commands.focus_next_pane, "F6")

    def _examples_menu(self, menu: QMenu) -> None:
        self._add(menu, "&Gallery…", self._commands.show_gallery, "Ctrl+G")
        self._add(menu, "The &paper's tables…", self._commands.show_paper)
        menu.addSeparator()
        for example in EXAMPLES:
            self._add(menu, example.title, partial(self._files.open_example, example)).setStatusTip(example.teaches)

    def _lessons_menu(self, menu: QMenu) -> None:
        lessons = self._commands.lessons
        for lesson in LESSONS:
            self._add(menu, lesson.title, partial(lessons.open, lesson))
        menu.addSeparator()
        self._add(menu, SHOW_LESSON, lessons.show_or_hide, "Ctrl+L").setEnabled(False)

    def _help_menu(self, menu: QMenu) -> None:
        self._add(menu, "&Manual", self._commands.show_manual, "F1")
        self._add(menu, "&About DispatchDesk", self._about)

    def _about(self) -> None:
        text = (
            f"DispatchDesk {__version__}\nLeast-cost generator schedules, checked and proven.\n\n"
            "MIT licence. Built on Qt for Python (LGPL), pyqtgraph, NumPy, SciPy, Clarabel, HiGHS and openpyxl.\n\n"
            f"It makes no network connection. Settings and the log are in {data_folder()}"
        )
        show_information(self._window, text)

    def _toolbar(self, bar: QToolBar) -> None:
        bar.setObjectName("toolbar")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toolbar, self.method, self.follow = bar, choice("Method", _METHOD_TITLES), QCheckBox("Solve as I edit")
        self.method.activated.connect(lambda index: self.actions[_METHOD_TITLES[index]].trigger())
        self.follow.clicked.connect(self.actions["Solve as I edit"].trigger)
        for names in (("Open", "Import", "Save"), ("Undo", "Redo"), ("Solve", "Cancel")):
            bar.addActions([self.actions[name] for name in names])
            bar.addSeparator()
        for widget in (label(" Method "), self.method, label("  "), self.follow):
            bar.addWidget(widget)
        bar.addSeparator()
        bar.addActions([self.actions["Pin as baseline"], self.actions["Export Excel report"]])

    def recolour(self) -> None:
        for action, name in self._icons.items():
            action.setIcon(theme.icon(name))

    def refresh(self) -> None:
        session, history = self._session, self._session.document.history
        for name, is_enabled in enabled_commands(session, self._editors, self._files).items():
            self.actions[name].setEnabled(is_enabled)
        self.actions["Cancel"].setIconText("Stop" if session.is_solving and session.search_trace else "Cancel")
        self.actions["Undo"].setText(f"&Undo {_within_a_caption(history.undoText())}")
        self.actions["Redo"].setText(f"&Redo {_within_a_caption(history.redoText())}")
        self.method.setCurrentIndex(METHODS.index(session.method))
        self.actions[_METHOD_TITLES[self.method.currentIndex()]].setChecked(True)
        self.follow.setChecked(session.follows_edits)
        self.actions["Solve as I edit"].setChecked(self.follow.isChecked())
