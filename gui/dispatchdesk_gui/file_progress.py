"""The status bar's view of a file that is being read or written. It stays while messages come and go beside it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from dispatchdesk_gui.file_commands import FileCommands
from dispatchdesk_gui.widgets import button, label, row

_LONGEST_NAME = 40


class FileProgress(QWidget):
    def __init__(self, files: FileCommands) -> None:
        super().__init__()
        self._files, self._name = files, ""
        self.text, self.bar, self.cancel = label(""), QProgressBar(textVisible=False), button("Cancel", files.cancel)
        self.bar.setAccessibleName("Progress of the file")
        self.bar.setFixedWidth(140)
        self.setLayout(row(self.text, self.bar, self.cancel))
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        files.began_writing.connect(self._begin)
        files.progressed.connect(self._show_share)
        for runner in (files.reader, files.writer):
            runner.busy_changed.connect(self._follow_jobs)
        self._follow_jobs()

    def _begin(self, name: str) -> None:
        room = _LONGEST_NAME * self.fontMetrics().averageCharWidth()
        self._name = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, room)
        self._show_activity(f"Writing {self._name}…")

    def _show_activity(self, text: str) -> None:
        """For work that does not say how far it is."""
        self.text.setText(text)
        self.bar.setRange(0, 0)

    def _show_share(self, share: float) -> None:
        self.text.setText(f"Writing {self._name}: {share:.0%}")
        self.bar.setRange(0, 100)
        self.bar.setValue(round(100 * share))

    def _follow_jobs(self) -> None:
        if not self._files.writer.is_busy:
            self._show_activity("Reading…")
        self.setVisible(self._files.writer.is_busy or self._files.reader.is_busy)
