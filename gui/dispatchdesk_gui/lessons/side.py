"""The left side of the window. A small screen has room there for a lesson or for the editors, but not for both."""

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtWidgets import QTabBar, QToolButton, QWidget

from dispatchdesk_gui.lessons.pane import LessonPane
from dispatchdesk_gui.widgets import ElidedLabel, column, holding, row

_LESSON, _EDITORS = range(2)


class LeftSide(QWidget):
    turned = Signal()

    def __init__(self, editors: QWidget) -> None:
        super().__init__()
        self._editors, self.pane, self._is_presenting = editors, LessonPane(), False
        self.switch, self._close = QTabBar(), QToolButton()
        self.switch.setAccessibleName("Lesson or editors")
        self.switch.setDrawBase(False)
        self.switch.addTab("Lesson")
        self.switch.addTab("Editors")
        self.switch.currentChanged.connect(lambda tab: self.show_lesson() if tab == _LESSON else editors.show())
        self._close.setText("End lesson")
        self._close.clicked.connect(self.end_lesson)
        self._title = ElidedLabel()
        self._heading = holding(row(self.switch, (self._title, 9), None, self._close))
        self.setLayout(column(self._heading, (self.pane, 1), (editors, 1)))
        self._heading.hide()
        self.pane.hide()
        editors.installEventFilter(self)

    @property
    def shows_lesson(self) -> bool:
        return not self.pane.isHidden()

    def show_lesson(self) -> None:
        self._editors.hide()
        self._title.setText(self.pane.lesson.title if self.pane.lesson else "")
        self._heading.show()
        self.pane.show()
        self._follow()
        self.pane.setFocus()

    def hide_lesson(self) -> None:
        self.pane.hide()
        self._editors.setVisible(not self._is_presenting)
        self._follow()

    def end_lesson(self) -> None:
        self.pane.lesson = None
        self._heading.hide()
        self.hide_lesson()

    def set_presenting(self, presenting: bool) -> None:
        self._is_presenting = presenting
        self._title.setVisible(not presenting)
        if presenting and self.pane.lesson and not self._editors.isHidden():
            self.show_lesson()
        elif not self.shows_lesson:
            self.hide_lesson()
        else:
            self.turned.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The editors show themselves whenever a command needs one."""
        if event.type() == QEvent.Type.ShowToParent:
            self.pane.hide()
            self._follow()
        return False

    def _follow(self) -> None:
        self.switch.blockSignals(True)
        self.switch.setCurrentIndex(_LESSON if self.shows_lesson else _EDITORS)
        self.switch.blockSignals(False)
        self.setVisible(self.shows_lesson or not self._editors.isHidden())
        self.turned.emit()
