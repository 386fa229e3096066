"""The equal-incremental-cost picture, moved live by the hour and by the load."""

import copy
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox

from dispatchdesk import Case, Result, Status, solve
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import has_valve_points
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, listed, money, period_noun
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.incremental import UnitCurve, at_another_load, incremental_curves, prices_differ
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui import theme
from dispatchdesk_gui.classroom.controls import HourControl, slider
from dispatchdesk_gui.classroom.incremental_plot import IncrementalPlot
from dispatchdesk_gui.classroom.point_labels import PointLabels
from dispatchdesk_gui.jobs import Job, Runner
from dispatchdesk_gui.plots.canvas import Canvas
from dispatchdesk_gui.plots.scale import HEADROOM, largest_in_proportion, loads_to_try
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, button, column, label, row

_NOTCHES = 1000
_SEARCH_SECONDS = 3.0


@dataclass(frozen=True)
class _WhatIf:
    """The selected period alone, at the slider's load."""

    result: Result
    reading: Reading | None


def _decimals_of(load: float) -> int:
    return 0 if abs(load) >= 100 else 1 if abs(load) >= 10 else 3 if abs(load) >= 0.1 else 6


class IncrementalView(LazyView):
    tried = Signal(object)
    """What the banner should say in place of the case's result, or None."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.runner = session, Runner(self)
        self._what_if: _WhatIf | None = None
        self._range = 0.0, 1.0
        self.price = float("nan")
        self.labels: PointLabels | None = None
        self.canvas, self.caption = Canvas("Incremental costs"), label(wrap=True)
        self.hour, self.load, self.load_caption = HourControl(session, self._reset), slider("Load"), label()
        self.load.setRange(1, _NOTCHES - 1)
        self.load.setPageStep(50)
        self.load.valueChanged.connect(self._try_load)
        self.penalised = QCheckBox("Penalty factors")
        self.penalised.setChecked(True)
        self.penalised.toggled.connect(self.invalidate)
        loads = row(self.load_caption, (self.load, 1), button("Reset", self._reset, "Back to this period's own load"))
        bottom = row((self.caption, 1), self.penalised, button("Export…", self.canvas.ask_and_export))
        self.setLayout(column(row((self.hour, 1), (loads, 1)), (self.canvas, 1), bottom, margin=6))

    def start_afresh(self) -> None:
        self.penalised.setChecked(True)
        self._reset()

    def _reset(self) -> None:
        self.runner.cancel()
        self._show_what_if(None)

    def _try_load(self, notch: int) -> None:
        reading, (least, most) = self._session.reading, self._range
        if reading is None:
            return
        # A round load can be checked by hand.
        load = least + (most - least) * notch / _NOTCHES
        round_load = round(load, _decimals_of(most))
        case = at_another_load(reading, self._session.period, round_load if least <= round_load <= most else load)
        method = reading.result.method

        def work(job: Job) -> _WhatIf:
            result = solve(case, method, time_limit=_SEARCH_SECONDS, should_stop=job.should_stop)
            return _WhatIf(result, Reading(result) if result.schedule else None)

        self.runner.start(work, self._show_what_if, self.caption.setText)

    def _show_what_if(self, what_if: _WhatIf | None) -> None:
        self._what_if = what_if
        self._tell_the_banner()
        self.invalidate()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._tell_the_banner()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._tell_the_banner()

    def _tell_the_banner(self) -> None:
        """The other tabs show the case itself, so the banner follows the slider only while this one is in sight."""
        if not (self._what_if and self.isVisible()):
            self.tried.emit(None)
            return
        result, schedule = self._what_if.result, self._what_if.result.schedule
        case, period = result.case, f"{period_noun(result.case).lower()} {self._session.period + 1}"
        status = f"What if the load were {amount(case.load[0], 3)} MW? The case has not changed."
        if schedule is None:
            self.tried.emit(("warning", "No valid schedule", status, ""))
            return
        figures = [f"for {period} alone"] * (len(self._session.document.case.load) > 1)
        figures += [f"Losses {amount(schedule.losses[0], 1)} MW"] * bool(case.losses)
        figures += [f"Unserved {amount(schedule.unserved[0], 1)} MW"] * bool(schedule.unserved[0] > 1e-6)
        figures += ["Not proven the cheapest"] * (result.status is not Status.OPTIMAL)
        self.tried.emit(("info", money(case, schedule.total_cost), status, "   ".join(figures)))

    def refresh(self) -> None:
        session, canvas, what_if = self._session, self.canvas, self._what_if
        solved, reading = session.reading, what_if.reading if what_if else session.reading
        canvas.begin("Output (MW)", f"{currency_of(session.document.case)}/MWh")
        self.load.setEnabled(solved is not None)
        self.penalised.setVisible(bool(solved and solved.case.losses))
        if solved:
            self._show_load(solved)
        if solved is None or reading is None:
            self.price, self.labels = float("nan"), None
            self.caption.setText(" ".join(what_if.result.messages[:1]) if what_if else "")
            canvas.stamp("No schedule at this load" if what_if else "No schedule yet", theme.ink(faint=True))
            canvas.end(x_range=(0, 1))
            return
        period, units = 0 if what_if else session.period, solved.case.units
        self.price = float(reading.schedule.price[period])
        curves = incremental_curves(_within_view(reading, period, solved.case), period)[: len(units)]
        running = {index: curve for index, curve in enumerate(curves) if curve}
        self.caption.setText(self._caption(solved, reading, period, running.values()))
        with_penalty = reading.case.losses is not None and self.penalised.isChecked()
        plot = IncrementalPlot(canvas, units, running)
        self.labels = plot.draw(self.price, by_bus=prices_differ(reading, period), with_penalty=with_penalty)

    def _show_load(self, solved: Reading) -> None:
        period = self._session.period
        load = self._what_if.result.case.load[0] if self._what_if else float(solved.load[period])
        self.load_caption.setText(f"Load {amount(load, 1 if abs(load) >= 10 else 3)} MW")
        self.load_caption.setMinimumWidth(self.fontMetrics().horizontalAdvance("Load 0,000 MW"))
        if not self._what_if:
            from_stores = float(solved.schedule.storage_output[period].sum())
            least, most = (end + from_stores for end in loads_to_try(solved.case, period, solved.schedule.running))
            least = max(least, min(load, 0))
            self._range = least, most
            self.load.blockSignals(True)
            self.load.setValue(round(_NOTCHES * (load - least) / (most - least)) if most > least else 0)
            self.load.blockSignals(False)

    def _caption(self, solved: Reading, reading: Reading, period: int, curves: Collection[UnitCurve]) -> str:
        case, charges = reading.case, reading.standing.charges
        price = f"{amount(self.price, 3)} {currency_of(case)}/MWh{self._conditions(solved.case)}."
        sentences = [f"λ = {price}"]
        if prices_differ(reading, period):
            sentences = [f"A line is full, so each unit faces its own bus's price. The load's mean price is {price}"]
            sentences += ["The penalty is the cost of the unit's losses at that mean."] * bool(case.losses)
        if period < past_periods(case):
            sentences.append("This period is past, and λ is as it was planned.")
        if charges.under(charges.prices != 0)[period].any():
            sentences.append("Costs include the budgets' prices.")
        if any(map(has_valve_points, case.units)):
            sentences.append("With valve points, λ is only the slope of a ripple, and leaps as the load moves.")
        if reading.result.method == "cqp" and case.losses:
            sentences.append("CQP counts losses twice, so its free units are not level.")
        on_a_corner = "◆ on a corner, " * any(curve.hold is Hold.CORNER for curve in curves)
        return " ".join([*sentences, f"● free, {on_a_corner}■ held".replace(" ", "\N{NO-BREAK SPACE}")])

    def _conditions(self, case: Case) -> str:
        if not self._what_if:
            return ", among the units that run" if has_commitment(case) else ""
        kept = listed([*["units running"] * has_commitment(case), *["output of the stores"] * bool(case.storage)])
        dropped = "ramps, reserve or budgets" if case.budgets else "ramps or reserve"
        return f", with the same {kept}, and no {dropped}" if kept else f" at this load, without {dropped}"


def _within_view(reading: Reading, period: int, solved: Case) -> Reading:
    """A unit with no real limit is drawn as far as the other units, or a little beyond its own output."""
    largest, outputs, cut = largest_in_proportion(solved), reading.schedule.dispatch[period], copy.copy(reading)
    is_unlimited = reading.high[period] > largest
    if is_unlimited.any():
        others = reading.high[period, ~is_unlimited]
        cut.high = np.minimum(reading.high, max(others.max(initial=1), HEADROOM * outputs[is_unlimited].max()))
    cut.low = np.maximum(reading.low, min(-largest, HEADROOM * outputs.min()))
    return cut
