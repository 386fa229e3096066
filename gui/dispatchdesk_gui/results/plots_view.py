"""Two plots over one time axis, each showing the picture that the user picks."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter, QWidget

from dispatchdesk import Case, Progress, Result
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.wording import period_name
from dispatchdesk.results import Diagnosis
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots import allocation, over_time
from dispatchdesk_gui.plots.canvas import Canvas, ReadOut, faded
from dispatchdesk_gui.plots.over_time import ONE_UNIT, STORED_ENERGY
from dispatchdesk_gui.plots.period_rows import period_rows, with_holds
from dispatchdesk_gui.plots.stored import Stored, draw_store, draw_stores
from dispatchdesk_gui.results.period_chart import PeriodChart
from dispatchdesk_gui.results.runs_chart import RunsChart
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import ElidedLabel, LazyView, button, choice, column, row, set_options

ALLOCATION, WHO_RUNS, GAP = "Allocation", "Who runs", "Gap"


def _stamp(progress: Progress) -> str:
    return "Solving: not yet checked" if progress.best_cost is None else "Searching: best so far"


class PlotSlot(LazyView):
    def __init__(self, session: Session, name: str, first: str) -> None:
        super().__init__()
        self._session, self._first = session, first
        self._chosen = ""
        """By the user. It comes back whenever it is on offer."""
        self._had_commitment = False
        self.canvas, self.read_out = Canvas(name, aligned=True), ElidedLabel()
        self.picture, self.unit = choice(f"{name}: picture", over_time.pictures_of(None)), choice(f"{name}: unit")
        self.picture.setCurrentText(first)
        self.picture.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.store = choice(f"{name}: store")
        for box in (self.unit, self.store):
            box.setFixedWidth(130)
            box.currentIndexChanged.connect(self.invalidate)
        self._describe: ReadOut | None = None
        self._marker: Any = None
        self.runs, self.one_period = RunsChart(session, self.canvas), PeriodChart(self.canvas)
        export = button("Export…", self.canvas.ask_and_export, "Save this plot as PNG or SVG")
        tools = row(self.picture, self.unit, self.store, self.runs.tools, self.one_period.order)
        self.setLayout(column(row(tools, (self.read_out, 1), export), (self.canvas, 1)))
        self.picture.currentTextChanged.connect(self._choose)
        for box in (self.runs.listing, self.one_period.order):
            box.currentIndexChanged.connect(self.invalidate)
        session.result_changed.connect(self.invalidate)
        session.progressed.connect(self._on_progress)
        session.document.changed.connect(self._on_edit)
        session.period_selected.connect(self._mark_period)
        self.canvas.hovered.connect(self._on_hover)
        self.canvas.picked.connect(lambda x, _: session.select_period(round(x) - 1))
        self.canvas.stepped.connect(lambda step: session.select_period(session.period + step))

    @property
    def shows_runs(self) -> bool:
        return self.picture.currentText() == WHO_RUNS

    def _choose(self, picture: str) -> None:
        self._chosen = picture
        self.invalidate()

    def _on_progress(self) -> None:
        if ALLOCATION in (self._first, self.picture.currentText()) or has_commitment(self._session.document.case):
            self.invalidate()

    def _on_edit(self) -> None:
        """Forced stretches belong to the case, and so show before the next plan does."""
        if self.shows_runs or self._session.result is None:
            self.invalidate()

    def refresh(self) -> None:
        session, canvas = self._session, self.canvas
        result, progress = session.result, session.progress
        is_live = progress is not None and progress.dispatch is not None
        case = result.case if result and not is_live else session.document.in_effect
        name = self._offer_pictures(case, None if is_live or result is None else result.diagnosis)
        self.unit.setVisible(name == ONE_UNIT and session.reading is not None)
        self.store.setVisible(name == STORED_ENERGY and result is not None and len(result.case.storage) > 1)
        self._describe = self._marker = None
        self.read_out.clear()
        self._make_room_for_names(case)
        if name != WHO_RUNS:
            self.runs.leave()
        if name == ALLOCATION and len(case.load) == 1 and self._draw_one_period(case):
            return
        self.one_period.leave()
        if progress and self._draw_progress(name, progress):
            return
        if session.reading:
            self._describe = self._draw_schedule(name, session.reading)
        elif result and result.diagnosis:
            self._describe = self._draw_diagnosis(name, result, result.diagnosis)
        if self._describe is None:
            self.runs.leave()
            canvas.begin_periods(session.document.case, "")
            canvas.stamp("No schedule yet", theme.ink(faint=True))
            canvas.end()
        elif result and len(result.case.load) > 1:
            self._marker = canvas.shade_between(0, 0, faded(theme.ink(), 0.14))
            self._mark_period()

    def _offer_pictures(self, case: Case, diagnosis: Diagnosis | None) -> str:
        """Gives the one to show. Without a schedule, the closest dispatch goes above, and its gaps below."""
        is_upper, may_stop = self._first == ALLOCATION, has_commitment(case)
        if may_stop and not self._had_commitment and not is_upper:
            self._chosen = ""
        self._had_commitment = may_stop
        if diagnosis:
            options = [ALLOCATION if is_upper else GAP]
            usual, has_runs = options[0], may_stop and diagnosis.running is not None
            options += [STORED_ENERGY] if case.storage and diagnosis.beside_units else []
        else:
            reading = self._session.reading
            has_stores = bool((reading.case if reading else case).storage)
            options = list(over_time.pictures_of(reading, has_stores=has_stores))
            below = WHO_RUNS if may_stop else STORED_ENERGY if has_stores else self._first
            usual, has_runs = self._first if is_upper else below, may_stop
        options[1:1] = [WHO_RUNS] if has_runs else []
        set_options(self.picture, options, self._chosen if self._chosen in options else usual)
        self.picture.setVisible(len(options) > 1)
        return self.picture.currentText()

    def _make_room_for_names(self, case: Case) -> None:
        """Both plots do, so that neither jumps when the other begins to name the units."""
        names = [unit.name for unit in case.units] if has_commitment(case) else []
        longest = sorted(names, key=len)[-5:]
        self.canvas.wanted_margin = max(map(self.fontMetrics().horizontalAdvance, longest), default=0) + 10

    def _draw_one_period(self, case: Case) -> bool:
        result, reading, progress = self._session.result, self._session.reading, self._session.progress
        if progress and progress.dispatch is not None:
            rows = period_rows(case, progress.dispatch, progress.running, allocation.beside_so_far(case, progress))
            self.one_period.draw(case, rows, _stamp(progress), is_alarming=False)
        elif reading:
            rows = period_rows(case, reading.schedule.dispatch, reading.schedule.running, reading.schedule.beside_units)
            rows = with_holds(rows, case, reading.holds[0])
            self.one_period.draw(case, rows, allocation.unserved_stamp(reading), is_alarming=True)
        elif result and (nearest := result.diagnosis):
            rows = period_rows(case, nearest.closest, nearest.running, nearest.beside_units, nearest.imbalance[0])
            self.one_period.draw(case, rows, allocation.NOT_A_PLAN, is_alarming=True)
        else:
            return False
        return True

    def _draw_progress(self, name: str, progress: Progress) -> bool:
        case, dispatch, stamp = self._session.document.in_effect, progress.dispatch, _stamp(progress)
        if dispatch is not None and name == ALLOCATION:
            allocation.draw_so_far(self.canvas, case, dispatch, progress, stamp)
        elif dispatch is not None and name == WHO_RUNS and progress.running is not None:
            self.runs.draw(case, dispatch, progress.running, stamp)
        else:
            return False
        return True

    def _draw_schedule(self, name: str, reading: Reading) -> ReadOut:
        if name == WHO_RUNS:
            return self.runs.draw(reading.case, reading.schedule.dispatch, reading.schedule.running)
        if name == STORED_ENERGY:
            schedule = reading.schedule
            return self._draw_stored(Stored.of(reading.case, schedule.beside_units, schedule.storage_spill))
        if picture := over_time.pictures_of(reading)[name]:
            return picture(self.canvas, reading)
        set_options(self.unit, [unit.name for unit in reading.case.units])
        return over_time.draw_unit(self.canvas, reading, self.unit.currentIndex())

    def _draw_stored(self, stored: Stored, stamp: str = "") -> ReadOut:
        names = [store.name for store in stored.case.storage]
        set_options(self.store, ["All stores", *names])
        if len(names) > 1 and not self.store.currentIndex():
            return draw_stores(self.canvas, stored, stamp)
        return draw_store(self.canvas, stored, max(self.store.currentIndex() - 1, 0), stamp)

    def _draw_diagnosis(self, name: str, result: Result, diagnosis: Diagnosis) -> ReadOut | None:
        if name == ALLOCATION:
            return allocation.draw_closest(self.canvas, result.case, diagnosis)
        if name == STORED_ENERGY and diagnosis.beside_units:
            return self._draw_stored(Stored.of(result.case, diagnosis.beside_units), allocation.NOT_A_PLAN)
        if name == WHO_RUNS and diagnosis.running is not None:
            return self.runs.draw(result.case, diagnosis.closest, diagnosis.running, allocation.NOT_A_PLAN)
        gap = np.where(
            np.isnan(diagnosis.closest).any(axis=1) & (diagnosis.imbalance == 0), np.nan, diagnosis.imbalance
        )
        return over_time.draw_imbalance(self.canvas, result.case, gap) if name == GAP else None

    def _mark_period(self) -> None:
        if self._marker is not None:
            self._marker.setRegion((self._session.period + 0.5, self._session.period + 1.5))

    def _on_hover(self, x: float, y: float) -> None:
        result, period = self._session.result, round(x) - 1
        if result and self.one_period.bars:
            what = self.one_period.describe(x, y)
            self.read_out.setText(period_name(result.case, 0) + (f": {what}" if what else ""))
        elif result and self._describe and 0 <= period < len(result.case.load):
            when, what = period_name(result.case, period), self._describe(period, y)
            texts = [f"{when}: {what}", f"{when.partition(' (')[0]}: {what}", what] if what else [""]
            # The buttons for forcing leave little room, and the axis gives the time too.
            room = self.read_out.width() if self.shows_runs else np.inf
            self.read_out.setText(next((t for t in texts if self.fontMetrics().horizontalAdvance(t) <= room), what))


class PlotsView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.top, self.bottom = PlotSlot(session, "Upper plot", ALLOCATION), PlotSlot(session, "Lower plot", "Price")
        self.top.canvas.names_time_axis = False
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.addWidget(self.top)
        self.splitter.addWidget(self.bottom)
        self.splitter.setSizes([600, 400])
        for source, target in ((self.top, self.bottom), (self.bottom, self.top)):
            source.canvas.partner = target.canvas
            source.canvas.view.sigXRangeChanged.connect(target.canvas.follow)
        self.setLayout(column(self.splitter, margin=6))
        self._document, self._usual_sizes = session.document, list[int]()
        session.document.changed.connect(self._share_height)

    @property
    def charts_of_runs(self) -> list[QWidget]:
        return [slot.canvas for slot in (self.top, self.bottom) if slot.shows_runs]

    def _share_height(self) -> None:
        """The chart of who runs needs a row for each unit, and borrows room from the upper plot."""
        if not has_commitment(self._document.case):
            self.give_room_back()
        elif not self._usual_sizes:
            sizes = self.splitter.sizes()
            self._usual_sizes = sizes if all(sizes) else [600, 400]
            self.splitter.setSizes([4600, 5400])

    def give_room_back(self) -> None:
        if self._usual_sizes:
            self.splitter.setSizes(self._usual_sizes)
            self._usual_sizes = []
