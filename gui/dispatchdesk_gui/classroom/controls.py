"""A slider over the periods, which can also play through the day."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QPushButton, QSlider, QWidget

from dispatchdesk.case.wording import period_noun
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import label, row

_FRAME_MS = 700


def slider(name: str) -> QSlider:
    widget = QSlider(Qt.Orientation.Horizontal)
    widget.setAccessibleName(name)
    return widget


class PlayButton(QPushButton):
    """Moves a slider on, a step at a time, until it ends or goes out of sight."""

    def __init__(self, text: str, moved: QSlider) -> None:
        super().__init__(text)
        self._text, self._moved = text, moved
        self.timer = QTimer(self, interval=_FRAME_MS)
        self.timer.timeout.connect(self._advance)
        self.clicked.connect(lambda: self.pause() if self.timer.isActive() else self._play())

    def _play(self) -> None:
        if self._moved.value() == self._moved.maximum():
            self._moved.setValue(self._moved.minimum())
        self.setMinimumWidth(self.width())
        self.setText("Pause")
        self.timer.start()

    def pause(self) -> None:
        self.timer.stop()
        self.setText(self._text)

    def _advance(self) -> None:
        self._moved.setValue(self._moved.value() + 1)
        if self._moved.value() == self._moved.maximum():
            self.pause()

    def hideEvent(self, event: QHideEvent) -> None:
        self.pause()
        super().hideEvent(event)


class HourControl(QWidget):
    def __init__(self, session: Session, on_change: Callable[[], None]) -> None:
        super().__init__()
        self._session, self._on_change = session, on_change
        self.caption, self.slider = label(), slider("Period")
        self.play = PlayButton("Play the day", self.slider)
        self.setLayout(row(self.caption, (self.slider, 1), self.play))
        self.slider.valueChanged.connect(session.select_period)
        session.period_selected.connect(self._follow)
        session.result_changed.connect(self._follow)

    def _follow(self) -> None:
        case = self._session.result.case if self._session.result else self._session.document.case
        self.slider.blockSignals(True)
        self.slider.setRange(0, max(len(case.load) - 1, 0))
        self.slider.setValue(self._session.period)
        self.slider.blockSignals(False)
        self.caption.setText(f"{period_noun(case)} {self._session.period + 1}")
        self.caption.setMinimumWidth(self.fontMetrics().horizontalAdvance(f"{period_noun(case)} {len(case.load)}"))
        self.setVisible(len(case.load) > 1)
        self._on_change()
