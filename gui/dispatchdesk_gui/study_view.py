"""A view that solves the case several times over, in the background and only while it is on screen."""

from PySide6.QtGui import QHideEvent

from dispatchdesk import Case
from dispatchdesk_gui.jobs import Runner
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView


class StudyView(LazyView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.runner = session, Runner(self)
        self._is_started = False
        session.document.changed.connect(self._start_over)

    def start(self, case: Case) -> None:
        """Forget what was found, and set the runner going."""
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if not self._is_started:
            self._is_started = True
            self.start(self.session.document.in_effect)
        self.draw()

    def _start_over(self) -> None:
        self.runner.cancel()
        self._is_started = False
        self.invalidate()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if self.runner.is_busy and not event.spontaneous():
            self._start_over()
