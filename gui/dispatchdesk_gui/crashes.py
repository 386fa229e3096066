"""An unexpected exception gives a dialog and a log file, and the case survives."""

import traceback
from contextlib import suppress
from datetime import datetime
from types import TracebackType

from dispatchdesk import __version__
from dispatchdesk_gui.main_window import MainWindow
from dispatchdesk_gui.prompts import show_error
from dispatchdesk_gui.storage import data_folder

_LARGEST_LOG = 1_000_000


class CrashHandler:
    """For sys.excepthook."""

    def __init__(self, window: MainWindow) -> None:
        self._window, self._told = window, set[str]()

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details, log = "".join(traceback.format_exception(kind, error, trace)), data_folder() / "dispatchdesk.log"
        # A fault in painting comes again with every frame, and would bury the window in dialogs.
        if details in self._told:
            self._window.statusBar().showMessage(f"That went wrong again: {error}")
            return
        self._told.add(details)
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            mode = "w" if log.exists() and log.stat().st_size > _LARGEST_LOG else "a"
            with log.open(mode, encoding="utf-8", errors="backslashreplace") as stream:
                stream.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} DispatchDesk {__version__}\n{details}\n")
        self._window.recovery.save_now()
        text = f"Something went wrong inside DispatchDesk: {error}\n\nYour case is still open. The details are in {log}"
        show_error(self._window, text, details)
