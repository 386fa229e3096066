"""Solving the open case, and what came of it."""

from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from dispatchdesk import Progress, Result, solve
from dispatchdesk.case.assumptions import shares_inputs
from dispatchdesk.case.commitment import goes_by_windows, has_commitment
from dispatchdesk.case.curves import nonconvex_features
from dispatchdesk.case.held import past_periods
from dispatchdesk.studies.explained_result import GOOD_ENOUGH, Reading
from dispatchdesk.studies.worth import worth_in_words
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.forcing import AnyOrder, Forcing
from dispatchdesk_gui.jobs import Job, Runner

SMALL_CASE = 10_000
"""Units and stores × periods up to which results follow each edit unless the user says otherwise."""
SMALL_COMMITMENT = 300
"""The same where units may stop, as each solve is then a search."""
_UNITS_PER_STORE = 3
"""It has a charge, a discharge and a level."""
_TYPING_PAUSE_MS = 60


class Session(QObject):
    result_changed = Signal()
    state_changed = Signal()
    progressed = Signal()
    period_selected = Signal()
    unit_selected = Signal()
    about_to_force = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.method = "optimal"
        self.result: Result | None = None
        self.reading: Reading | None = None
        self.worth: list[str] = []
        """Of the reading's budgets and stores, in words."""
        self.baseline: Result | None = None
        self.progress: Progress | None = None
        self.refusal = ""
        self.period = 0
        self.unit: int | None = None
        """The unit to explain, by its place in the result's case."""
        self.search_seconds = 60.0
        self.limits_long_horizons = False
        self.search_trace: list[Progress] = []
        """The best cost and the bound over time, in a search."""
        self._stores_need_search = False
        """Only a solve can tell: they do where it would pay to burn energy by charging and discharging at once."""
        self._gap_choice: float | None = None
        self._forcing: Forcing | None = None
        self._before_forcing: tuple[Reading, list[Progress]] | None = None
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
        return bool(self.result and not self._answers_the_case(self.result))

    def _answers_the_case(self, result: Result) -> bool:
        return shares_inputs(result.stated_case, self.document.case) and result.method == self.method

    @property
    def fresh_result(self) -> Result | None:
        """A checked schedule for the case as it stands: the only kind that may be exported or pinned."""
        return self.result if self.reading and not self.is_stale else None

    @property
    def result_to_send(self) -> Result | None:
        """The fresh result, with the case's assumptions as they now stand."""
        result, document = self.fresh_result, self.document
        return result and replace(result, case=document.in_effect, given_case=document.case)

    @property
    def follows_edits(self) -> bool:
        case = self.document.case
        if self._follow_choice is not None:
            return self._follow_choice
        small = SMALL_COMMITMENT if has_commitment(case) else SMALL_CASE
        size = (len(case.units) + _UNITS_PER_STORE * len(case.storage)) * len(case.load)
        return size <= small and not self.has_rough_costs and not self.goes_by_windows

    @property
    def has_rough_costs(self) -> bool:
        return not self.document.error_count and bool(nonconvex_features(self.document.in_effect))

    @property
    def needs_search(self) -> bool:
        return has_commitment(self.document.case) or self.has_rough_costs

    @property
    def may_search(self) -> bool:
        return self.needs_search or (self._stores_need_search and bool(self.document.case.storage))

    @property
    def goes_by_windows(self) -> bool:
        """Such a search has no schedule until its last window, so a time limit could only throw its work away."""
        return goes_by_windows(self.document.case)

    @property
    def time_limit(self) -> float | None:
        is_limited = self.limits_long_horizons if self.goes_by_windows else self.needs_search
        return self.search_seconds if is_limited else None

    @property
    def gap(self) -> float:
        """The share of the cost within which a search is good enough. 0 asks for the full proof."""
        if self._gap_choice is not None and self.may_search:
            return self._gap_choice
        return GOOD_ENOUGH if has_commitment(self.document.case) else 0.0

    def set_gap(self, gap: float) -> None:
        self._gap_choice = gap
        self.state_changed.emit()

    @property
    def cost_of_forcing(self) -> str:
        """In words, for as long as the result is that of the last orders."""
        forcing = self._answered_forcing
        return forcing.outcome(self.result) if forcing and self.result else ""

    @property
    def plan_before(self) -> Result | None:
        """The one before the last orders, for as long as the result is theirs."""
        forcing = self._answered_forcing
        return forcing.before if forcing else None

    @property
    def _answered_forcing(self) -> Forcing | None:
        forcing, result = self._forcing, self.result
        return forcing if forcing and result and shares_inputs(result.stated_case, forcing.case) else None

    def force(self, order: AnyOrder) -> None:
        """One undo step. It is solved at once, because its cost is what the user is asking for."""
        self.about_to_force.emit()
        case, earlier = self.document.case, self._forcing
        words, changed = order.in_words(case), order.applied_to(case)
        if changed is case:
            return
        if earlier and shares_inputs(earlier.case, case) and not self.fresh_result:
            self._forcing = earlier.followed_by(words, changed)
        else:
            self._forcing = Forcing((words,), changed, self.fresh_result)
            self._before_forcing = (self.reading, self.search_trace) if self.reading and self.fresh_result else None
        self.document.edit(words, changed)
        self.solve()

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

    def select_unit(self, unit: int | None) -> None:
        if self.result and (unit or 0) < len(self.result.case.units) and unit != self.unit:
            self.unit = unit
            self.unit_selected.emit()

    def set_baseline(self, baseline: Result | None) -> None:
        self.baseline = baseline
        self.result_changed.emit()
        self.state_changed.emit()

    def solve(self) -> None:
        self._pause.stop()
        if self.document.error_count:
            return
        case, method, self.refusal, self.progress = self.document.case, self.method, "", None
        self.search_trace, limit, gap = [], self.time_limit, self.gap

        def work(job: Job) -> tuple[Result, Reading | None]:
            result = solve(case, method, time_limit=limit, gap=gap, on_progress=job.report, should_stop=job.should_stop)
            return result, Reading(result) if result.schedule else None

        self._runner.start(work, self._on_solved, self._on_refused, self._on_progress)

    def stop(self) -> None:
        self._runner.stop()

    def close(self) -> None:
        self._pause.stop()

    def _forget(self) -> None:
        self._follow_choice, self.period, self.search_trace, self.baseline = None, 0, [], None
        self._gap_choice = self._forcing = self._before_forcing = None
        self.limits_long_horizons = self._stores_need_search = False
        self._on_solved((None, None))

    def _on_input_changed(self) -> None:
        self.refusal = ""
        self._runner.cancel()
        self._pause.stop()
        self._restore_plan()
        if self.follows_edits and (self.is_stale or not self.result):
            self._pause.start()
        self.state_changed.emit()

    def _restore_plan(self) -> None:
        """Undoing an order brings back the very plan that it was measured against, without another search."""
        if self._before_forcing and self.is_stale:
            reading, trace = self._before_forcing
            if self._answers_the_case(reading.result):
                self.search_trace = trace[:-1]
                self._on_solved((reading.result, reading))

    def _on_busy_changed(self) -> None:
        if not self.is_solving and self.progress:
            self.progress = None
            self.progressed.emit()
        self.state_changed.emit()

    def _on_progress(self, progress: Progress) -> None:
        self.progress = progress
        if progress.best_cost is not None:
            self.search_trace.append(progress)
            if self.document.case.storage and not self.needs_search:
                self._stores_need_search = True
                # It was started without a time limit, which could have ended a long solve before any schedule.
                if progress.seconds > self.search_seconds:
                    self.stop()
        self.progressed.emit()

    def _on_solved(self, outcome: tuple[Result | None, Reading | None]) -> None:
        name = self.result.case.units[self.unit].name if self.result and self.unit is not None else None
        was_served = not (self.reading and self.reading.unserved_periods)
        self.progress, (self.result, self.reading) = None, outcome
        self.worth = worth_in_words(self.reading) if self.reading else []
        names = [unit.name for unit in self.result.case.units] if self.result else []
        self.unit = names.index(name) if name in names else None
        if self.result:
            if self.search_trace:
                self.search_trace.append(
                    Progress(1, "", None, self.result.total_cost, self.result.lower_bound, self.result.solve_seconds)
                )
            causes = self.result.diagnosis.causes if self.result.diagnosis else ()
            case = self.result.case
            selected = min(max(self.period, past_periods(case)), len(case.load) - 1)
            self.period = causes[0].period if causes else selected
            if was_served and self.reading and self.reading.unserved_periods:
                self.period = self.reading.unserved_periods[0]
        self.result_changed.emit()

    def _on_refused(self, reason: str) -> None:
        self.refusal = reason
