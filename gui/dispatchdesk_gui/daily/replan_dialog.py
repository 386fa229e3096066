"""Asking from when to plan anew, and which unit or line has tripped."""

from datetime import datetime

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from dispatchdesk.case.clock import hours_until, zone_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.outages import periods_from
from dispatchdesk.case.wording import amount, counted, period_noun, period_time
from dispatchdesk.results import Result
from dispatchdesk.studies.network_tables import line_label
from dispatchdesk.studies.replanning import holding, with_trip
from dispatchdesk_gui.daily.period_box import PeriodBox
from dispatchdesk_gui.diagram.switching import Switching
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.prompts import dialog_buttons
from dispatchdesk_gui.widgets import choice, column, label, row, set_options

_NO_TRIP = "None"


def periods_past(case: Case, now: datetime) -> int | None:
    """None where the plan is not for now. The period under way is not past."""
    if period_time(case, 0) is None:
        return None
    zone = zone_of(case)
    periods = hours_until(case, now.astimezone(zone) if zone else now) / case.period_hours
    return int(periods) if 0 <= periods < len(case.load) else None


class ReplanDialog(QDialog):
    def __init__(self, parent: QWidget, result: Result, period: int, unit: int | None) -> None:
        """`period` and `unit` are those selected in the result."""
        super().__init__(parent)
        self.setWindowTitle("Re-plan from now")
        self._result, case = result, result.case
        self.now, self.unit = PeriodBox("Now"), choice("Unit that trips")
        self.now.offer(case, len(case.load) - 1, periods_past(case, datetime.now()) or period)
        lines = case.network.lines if case.network else ()
        self.line = choice("Line that trips", [_NO_TRIP, *map(line_label, lines)])
        for box in (self.unit, self.line):
            box.setMaxVisibleItems(25)
            box.setStyleSheet("combobox-popup: 0")
        self.duration = choice("How long it is out", ["Until further notice", "For"])
        self.hours = NumberBox("The time out of service", 2, 1e-3, 1e6, "h")
        self.summary, buttons = label(wrap=True), dialog_buttons(self)
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setText("Re-plan")
        form = QFormLayout()
        form.addRow("&Now is", self.now)
        form.addRow("&Unit that trips", self.unit)
        form.addRow("&Line that trips", self.line)
        form.setRowVisible(self.line, bool(lines))
        form.addRow("It is out", row(self.duration, self.hours, None))
        self.setLayout(column(form, self.hours.remark, (self.summary, 1), buttons, margin=12))
        self.setMinimumWidth(30 * self.fontMetrics().height())
        self.summary.setMinimumHeight(5 * self.fontMetrics().height())
        self._list_units()
        self.unit.setCurrentIndex(0 if unit is None else unit + 1)
        self.now.currentIndexChanged.connect(self._list_units)
        for box in (self.unit, self.line, self.duration):
            box.currentIndexChanged.connect(self._describe)
        self.hours.changed.connect(self._describe)
        self._describe()

    @property
    def _tripped(self) -> list[str]:
        return [self._result.case.units[self.unit.currentIndex() - 1].name] if self.unit.currentIndex() > 0 else []

    @property
    def _hours_out(self) -> float | None:
        return self.hours.value if self.duration.currentIndex() else None

    def _line_trip(self) -> Switching | None:
        case, line = self._result.stated_case, self.line.currentIndex() - 1
        if case.network is None or line < 0:
            return None
        return Switching(case.network, line, periods_from(case, self.now.periods, self._hours_out), in_service=False)

    def case(self) -> Case:
        case = with_trip(holding(self._result, self.now.periods), self._tripped, self.now.periods, self._hours_out)
        return trip.applied_to(case) if (trip := self._line_trip()) else case

    def _list_units(self) -> None:
        schedule, period, chosen = self._result.schedule, self.now.periods, self.unit.currentIndex()
        assert schedule is not None
        planned = zip(self._result.case.units, schedule.dispatch[period], schedule.running[period], strict=True)
        captions = [f"{unit.name}  ({f'{amount(mw)} MW' if runs else 'not running'})" for unit, mw, runs in planned]
        set_options(self.unit, [_NO_TRIP, *captions])
        self.unit.setCurrentIndex(max(chosen, 0))
        self._describe()

    def _describe(self) -> None:
        case, trips = self._result.case, bool(self._tripped) or self.line.currentIndex() > 0
        has_hours = trips and self.duration.currentIndex() > 0
        self.duration.setEnabled(trips)
        self.hours.setVisible(has_hours)
        is_sound = self.hours.is_sound or not has_hours
        trip = self._line_trip() if is_sound else None
        objection = trip.objection(self._result.stated_case, has_errors=False) if trip else ""
        self._ok.setEnabled(is_sound and not objection)
        if objection:
            self.summary.setText(f"⚠ {objection} An island must be planned as a case of its own.")
            return
        past, rest = (
            counted(n, period_noun(case).lower()) for n in (self.now.periods, len(case.load) - self.now.periods)
        )
        self.summary.setText(
            f"Held as planned: {past}. Planned anew: {rest}. Any edit that you make afterwards moves only those.\n"
            "This plan becomes the baseline, so that you see what changes."
            + " The day will no longer be cyclic."
            * case.cyclic
        )
