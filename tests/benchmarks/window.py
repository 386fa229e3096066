"""How long the GUI thread is ever held up with a year of 40 units, and how soon the window appears."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from dispatchdesk import save_case, write_report
from tests.benchmarks.memory import peak_megabytes
from tests.benchmarks.synthetic import REALISTIC, synthetic_case

_UNTIL_PAINTED = """
import os
import pyqtgraph
from PySide6.QtCore import QEvent, QObject, QTimer
class Painted(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: os._exit(0))
        return False
painted = Painted()
for plot in window.findChildren(pyqtgraph.PlotWidget) or [window]:
    plot.viewport().installEventFilter(painted)
window.show()
application.exec()
"""
_BARE = """
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget()
"""
_OURS = """
from dispatchdesk_gui.app import create_application
from dispatchdesk_gui.main_window import MainWindow
application = create_application()
window = MainWindow()
window.begin([])
"""


def start_up(_):
    def seconds(script):
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", script + _UNTIL_PAINTED], check=True, timeout=60)
        return time.perf_counter() - started

    with tempfile.TemporaryDirectory() as home:
        os.environ["DISPATCHDESK_HOME"] = home
        # An installed program does not compile its modules at every start.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        bare, ours = map(min, zip(*((seconds(_BARE), seconds(_OURS)) for _ in range(7)), strict=True))
    print(f"To the first paint: {ours:.2f} s, against {bare:.2f} s for a bare window ({ours / bare:.2f}×; target 2×).")
    return True


class Stopwatch:
    """A timer that should fire every 2 ms. The longest wait between two firings is the longest stall."""

    def __init__(self, window):
        from PySide6.QtCore import QTimer

        self._window, self._timer = window, QTimer(window, interval=2)
        self._timer.start()

    def time(self, title, action, until=None):
        from PySide6.QtCore import QEventLoop, QTimer

        from dispatchdesk_gui.jobs import Runner

        loop, runners = QEventLoop(), self._window.findChildren(Runner)
        started = last = busy_until = time.perf_counter()
        longest = 0.0

        def tick():
            nonlocal last, longest, busy_until
            now = time.perf_counter()
            longest, last = max(longest, now - last), now
            if until and until():
                loop.quit()
            elif until or any(runner.is_busy for runner in runners):
                busy_until = now
            elif now - busy_until > 0.8:
                loop.quit()

        self._timer.timeout.connect(tick)
        QTimer.singleShot(0, action)
        loop.exec()
        self._timer.timeout.disconnect(tick)
        if title:
            print(f"| {title} | {1000 * longest:.0f} ms | {busy_until - started:.2f} s |", flush=True)


def stalls(_):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DISPATCHDESK_HOME"] = folder
        _use_the_window(Path(folder))
    return True


def _use_the_window(folder):
    from dispatchdesk_gui.app import create_application
    from dispatchdesk_gui.main_window import MainWindow

    save_case(synthetic_case(40, 8760), folder / "year.json")
    application, window = create_application(), MainWindow()
    editors, results, session, watch = window.editors, window.results, window.session, Stopwatch(window)
    window.begin([])
    watch.time("", window.show)

    def edit(page, row, column, text):
        editors.open_page(page)
        page.grid.cells.setData(page.grid.cells.index(row, column), text)

    def mark_out():
        editors.availability.grid.selectColumn(3)
        editors.availability.grid.fill_selection("Outage", "out")

    def export():
        path, result = folder / "year.xlsx", session.fresh_result
        window.files.write(path, lambda job: write_report(result, path, on_progress=job.report_or_cancel))

    print("| action at 40 × 8760 | longest stall | background work |\n|---|---|---|")
    watch.time("Open", lambda: window.files.open([folder / "year.json"]))
    watch.time("Edit a unit", lambda: edit(editors.units, 0, 4, "9"))
    watch.time("Edit the load", lambda: edit(editors.load, 5000, 0, str(window.document.case.load[5000] + 5)))
    watch.time("Open the availability grid", lambda: editors.open_page(editors.availability))
    watch.time("Mark a unit out all year", mark_out)
    watch.time("Undo", window.document.history.undo)
    watch.time("", session.solve, until=lambda: session.progress is not None)
    watch.time("Cancel a solve", session.stop)
    watch.time("Solve, drawing live", session.solve)
    for name in ("Heat map", "One unit", "Cost", "Allocation"):
        watch.time(f"Draw: {name}", lambda name=name: results.plots.top.picture.setCurrentText(name))
    watch.time("Show the schedule", lambda: results.tabs.setCurrentWidget(results.schedule))
    watch.time("Select all of it", results.schedule.table.selectAll)
    before = peak_megabytes()
    watch.time("Export the report", export)
    after = peak_megabytes()
    watch.time("", lambda: results.tabs.setCurrentWidget(results.plots))
    edit(editors.load, 5000, 0, "99999")
    watch.time("Solve when one hour is infeasible", session.solve)
    window.document.history.undo()
    window.document.edit("Add features", synthetic_case(40, 8760, features=REALISTIC))
    started = time.perf_counter()
    watch.time(
        "First 8 s of a solve with reserve, cost points and stores",
        session.solve,
        until=lambda: time.perf_counter() > started + 8,
    )
    watch.time("Cancel that", session.stop)
    print(f"\nPeak memory: {before:.0f} MB before the report and {after:.0f} MB after it.")
    window.document.history.setClean()
    window.close()
    application.quit()
