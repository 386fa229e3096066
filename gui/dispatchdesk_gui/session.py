"""Solving the open case, and what came of it."""

from PySide6.QtCore import QObject, QTimer, Signal

from dispatchdesk import Progress, Result, solve
from dispatchdesk.case.curves import nonconvex_features
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.jobs import Job, Runner

SMALL_CASE = 10_000
"""Units × periods up to which results follow each edit unless the user says otherwise."""
_TYPING_PAUSE_MS = 60


class Session(QObject):
    result_changed = Signal()
    state_changed = Signal()
    progressed = Signal()
    period_selected = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.method = "optimal"
        self.result: Result | None = None
        self.reading: Reading | None = None
        self.baseline: Result | None = None
        self.progress: Progress | None = None
        self.refusal = ""
        self.period = 0
        self.search_seconds = 60.0
        self.search_trace: list[Progress] = []
        """The best cost and the bound over time, where the costs are not convex."""
        self._follow_choice: bool | None = None
        self._runner = Runner(self)
        self._runner.busy_changed.connect(self._on_busy_changed)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.solve)
        document.replaced.connect(self._forget)
        document.changed.connect(self._on_input_changed)

    @property
    def is_solving(self) -> bool:
        return self._runner.is_busy

    @property
    def is_stale(self) -> bool:
        return bool(self.result and (self.result.case is not self.document.case or self.result.method != self.method))

    @property
    def fresh_result(self) -> Result | None:
        """A checked schedule for the case as it stands: the only kind that may be exported or pinned."""
        return self.result if self.reading and not self.is_stale else None

    @property
    def follows_edits(self) -> bool:
        case = self.document.case
        if self._follow_choice is not None:
            return self._follow_choice
        return len(case.units) * len(case.load) <= SMALL_CASE and not self.needs_search

    @property
    def needs_search(self) -> bool:
        return not self.document.error_count and bool(nonconvex_features(self.document.case))

    @property
    def time_limit(self) -> float | None:
        return self.search_seconds if self.needs_search else None

    def set_follows_edits(self, follows: bool) -> None:
        self._follow_choice = follows
        if follows and not self.is_solving and (self.is_stale or not self.result):
            self._pause.start()
        elif not follows:
            self._pause.stop()
        self.state_changed.emit()

    def set_method(self, method: str) -> None:
        if method != self.method:
            self.method = method
            self._on_input_changed()

    def select_period(self, period: int) -> None:
        if self.result and 0 <= period < len(self.result.case.load) and period != self.period:
            self.period = period
            self.period_selected.emit()

    def set_baseline(self, baseline: Result | None) -> None:
        self.baseline = baseline
        self.result_changed.emit()
        self.state_changed.emit()

    def solve(self) -> None:
        self._pause.stop()
        if self.document.error_count:
            return
        case, method, self.refusal, self.progress = self.document.case, self.method, "", None
        self.search_trace, limit = [], self.time_limit

        def work(job: Job) -> tuple[Result, Reading | None]:
            result = solve(case, method, time_limit=limit, on_progress=job.report, should_stop=job.should_stop)
            return result, Reading(result) if result.schedule else None

        self._runner.start(work, self._on_solved, self._on_refused, self._on_progress)

    def stop(self) -> None:
        self._runner.stop()

    def close(self) -> None:
        self._pause.stop()

    def _forget(self) -> None:
        self._follow_choice, self.period, self.search_trace, self.baseline = None, 0, [], None
        self._on_solved((None, None))

    def _on_input_changed(self) -> None:
        self.refusal = ""
        self._runner.cancel()
        self._pause.stop()
        if self.follows_edits and (self.is_stale or not self.result):
            self._pause.start()
        self.state_changed.emit()

    def _on_busy_changed(self) -> None:
        if not self.is_solving and self.progress:
            self.progress = None
            self.progressed.emit()
        self.state_changed.emit()

    def _on_progress(self, progress: Progress) -> None:
        self.progress = progress
        if progress.best_cost is not None:
            self.search_trace.append(progress)
        self.progressed.emit()

    def _on_solved(self, outcome: tuple[Result | None, Reading | None]) -> None:
        self.progress, (self.result, self.reading) = None, outcome
        if self.result:
            if self.search_trace:
                self.search_trace.append(
                    Progress(1, "", None, self.result.total_cost, self.result.lower_bound, self.result.solve_seconds)
                )
            causes = self.result.diagnosis.causes if self.result.diagnosis else ()
            self.period = causes[0].period if causes else min(self.period, len(self.result.case.load) - 1)
        self.result_changed.emit()

    def _on_refused(self, reason: str) -> None:
        self.refusal = reason
