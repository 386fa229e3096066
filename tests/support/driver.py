"""Using the window as a person does: keys, clicks, the clipboard and real dialogs."""

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QMimeData, QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit

from dispatchdesk_gui.jobs import Runner
from dispatchdesk_resources import EXAMPLE

Key, CTRL, SHIFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
PLAIN, LEFT = Qt.KeyboardModifier.NoModifier, Qt.MouseButton.LeftButton
_KEYS = {"\n": Key.Key_Return, "\t": Key.Key_Tab}


class Driver:
    def __init__(self, window, qtbot):
        self.window, self.qtbot = window, qtbot
        self.editors, self.results, self.session = window.editors, window.results, window.session
        self._expected = []
        self._watch = QTimer(window, interval=10)
        self._watch.timeout.connect(self._answer_dialog)
        self._watch.start()
        self._answered = []

    @property
    def case(self):
        return self.window.document.case

    @property
    def notice(self):
        return self.window.notice.text.text() if self.window.notice.isVisible() else ""

    def settle(self):
        """Until nothing is running or about to. No more typing is coming, so the pause for that is cut short."""
        (pause,) = self.session.findChildren(QTimer)

        def is_idle():
            if pause.isActive() or self._expected:
                return False
            return not any(runner.is_busy for runner in self.window.findChildren(Runner))

        usual = pause.interval()
        pause.setInterval(0)
        try:
            self.qtbot.waitUntil(is_idle, timeout=60_000)
        finally:
            pause.setInterval(usual)
        QApplication.processEvents()

    def open(self, case):
        self.window.document.open(case)
        self.settle()

    def example(self, key):
        self.window.document.history.setClean()
        self.run(EXAMPLE[key].title)
        self.settle()

    def run(self, command):
        action = self.window.menus.actions[command]
        assert action.isEnabled(), command
        action.trigger()

    def can(self, command):
        return self.window.menus.actions[command].isEnabled()

    def click(self, parent, text):
        (button,) = [
            b for b in parent.findChildren(QAbstractButton) if b.text().replace("&", "") == text and b.isVisible()
        ]
        assert button.isEnabled(), text
        button.click()

    def select(self, page, row, column, last_row=None, last_column=None):
        self._activate()
        self.editors.open_page(page)
        grid = page.grid
        grid.go_to(row, column)
        if last_row is not None:
            corner = grid.cells.index(last_row, column if last_column is None else last_column)
            block = QItemSelection(grid.cells.index(row, column), corner)
            grid.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def click_cell(self, table, row, column, modifier=PLAIN, button=LEFT):
        index = table.model().index(row, column)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), button, modifier, table.visualRect(index).center())

    def click_header(self, header, section, modifier=PLAIN, button=LEFT):
        QTest.mouseClick(header.viewport(), button, modifier, middle_of(header, section))

    def _activate(self):
        if QApplication.activeWindow() is not self.window:
            self.window.activateWindow()
            self.qtbot.waitUntil(lambda: QApplication.activeWindow() is self.window)

    def type(self, text):
        for letter in text:
            QTest.keyClick(QApplication.focusWidget(), _KEYS.get(letter, letter))

    def press(self, key, modifier=PLAIN):
        self._activate()
        QTest.keyClick(QApplication.focusWidget(), key, modifier)

    def paste(self, text, other_formats=None):
        data = QMimeData()
        data.setText(text)
        for name, content in (other_formats or {}).items():
            data.setData(name, content)
        QApplication.clipboard().setMimeData(data)
        self.press(Key.Key_V, CTRL)

    def on_dialog(self, handle):
        """The next modal dialog goes to `handle`, which must close it."""
        self._expected.append(handle)

    def answer(self, button):
        """Gives a list that will hold the message's text."""
        texts = []
        self.on_dialog(lambda box: (texts.append(box.text()), box.button(button).click()))
        return texts

    def choose(self, caption):
        """Like `answer`, for a button that is known by its text."""
        texts = []
        self.on_dialog(lambda box: (texts.append(box.text()), self.click(box, caption)))
        return texts

    def choose_file(self, path):
        def choose(dialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

        self.on_dialog(choose)

    def stop_watching(self):
        self._watch.stop()

    def _answer_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog in self._answered or not self.window.isVisible():
            return
        self._answered.append(dialog)
        if not self._expected:
            dialog.reject()
            raise AssertionError(f"Unexpected dialog: {getattr(dialog, 'text', dialog.windowTitle)()}")
        handle = self._expected.pop(0)
        QTimer.singleShot(0, lambda: _handle(handle, dialog))


def _handle(handle, dialog):
    try:
        handle(dialog)
    except BaseException:
        dialog.reject()
        raise


def middle_of(header, section):
    along = header.sectionViewportPosition(section) + header.sectionSize(section) // 2
    return QPoint(along, 8) if header.orientation() == Qt.Orientation.Horizontal else QPoint(8, along)


def click_on(view, text):
    cursor = view.document().find(text)
    cursor.setPosition(cursor.selectionStart() + 2)
    QTest.mouseClick(view.viewport(), LEFT, PLAIN, view.cursorRect(cursor).center())


def highlighted(table):
    """The cells that the view paints as selected."""
    return {(index.row(), index.column()) for index in table.selectionModel().selectedIndexes()}


def active(table):
    return table.currentIndex().row(), table.currentIndex().column()


def cells(rows, columns):
    return {(row, column) for row in rows for column in columns}


def shown(table, row, column, role=Qt.ItemDataRole.DisplayRole):
    return table.model().index(row, column).data(role)


def pixels_of(source, colour):
    """How many pixels of a widget or image have this colour."""
    image = (source if isinstance(source, QImage) else source.grab().toImage()).convertToFormat(
        QImage.Format.Format_RGB32
    )
    return int((np.frombuffer(image.constBits(), np.uint32) == QColor(colour).rgb()).sum())
