"""The equal-incremental-cost picture, moved live by the hour and by the load."""

import copy

import numpy as np
from PySide6.QtWidgets import QCheckBox

from dispatchdesk import Case, solve
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.incremental import incremental_curves, period_alone
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_gui import theme
from dispatchdesk_gui.classroom.controls import HourControl, slider
from dispatchdesk_gui.jobs import Job, Runner
from dispatchdesk_gui.plots.canvas import Canvas, colour, faded, pen
from dispatchdesk_gui.plots.scale import HEADROOM, largest_in_proportion, loads_to_try
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, button, column, label, row

_NOTCHES = 1000
_SEARCH_SECONDS = 3.0
_MOST_NAMED = 8


class IncrementalView(LazyView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.runner = session, Runner(self)
        self._what_if: Reading | None = None
        self._range = 0.0, 1.0
        self._from_stores = 0.0
        """MW. At another load, the stores give what they do in the schedule."""
        self.price = float("nan")
        self.canvas, self.caption = Canvas("Incremental costs"), label(wrap=True)
        self.hour, self.load, self.load_caption = HourControl(session, self._reset), slider("Load"), label()
        self.load.setRange(1, _NOTCHES - 1)
        self.load.setSingleStep(5)
        self.load.setPageStep(50)
        self.load.valueChanged.connect(self._try_load)
        self.penalised = QCheckBox("Penalty factors")
        self.penalised.setChecked(True)
        self.penalised.toggled.connect(self.invalidate)
        loads = row(self.load_caption, (self.load, 1), button("Reset", self._reset, "Back to this period's own load"))
        bottom = row((self.caption, 1), self.penalised, button("Export…", self.canvas.ask_and_export))
        self.setLayout(column(row((self.hour, 1), (loads, 1)), (self.canvas, 1), bottom, margin=6))

    def _reset(self) -> None:
        self.runner.cancel()
        self._what_if = None
        self.invalidate()

    def _try_load(self, notch: int) -> None:
        reading, (least, most) = self._session.reading, self._range
        if reading is None:
            return
        load = least + (most - least) * notch / _NOTCHES
        case = period_alone(reading.case, self._session.period, load - self._from_stores, reading.schedule.running)
        method = reading.result.method

        def work(job: Job) -> Reading | None:
            result = solve(case, method, time_limit=_SEARCH_SECONDS, should_stop=job.should_stop)
            return Reading(result) if result.schedule else None

        self.runner.start(work, self._show_what_if, self.caption.setText)

    def _show_what_if(self, reading: Reading | None) -> None:
        if reading:
            self._what_if = reading
            self.invalidate()
        else:
            self.caption.setText("This method finds no schedule at that load.")

    def refresh(self) -> None:
        session, canvas = self._session, self.canvas
        reading, period = (self._what_if, 0) if self._what_if else (session.reading, session.period)
        canvas.begin("Output (MW)", f"{currency_of(session.document.case)}/MWh")
        self.load.setEnabled(reading is not None)
        if reading is None:
            self.caption.clear()
            canvas.stamp("No schedule yet", theme.ink(faint=True))
            canvas.end(x_range=(0, 1))
            return
        self.price, load = float(reading.schedule.price[period]), float(reading.load[period])
        load += self._from_stores if self._what_if else 0
        self.load_caption.setText(f"Load {amount(load, 0 if abs(load) >= 10 else 2)} MW")
        self.load_caption.setMinimumWidth(self.fontMetrics().horizontalAdvance("Load 0,000 MW"))
        self.penalised.setVisible(reading.case.losses is not None)
        if not self._what_if:
            self._from_stores = float(reading.schedule.storage_output[period].sum())
            least, most = (
                end + self._from_stores for end in loads_to_try(reading.case, period, reading.schedule.running)
            )
            least = max(least, min(load, 0))
            self._range = least, most
            self.load.blockSignals(True)
            self.load.setValue(round(_NOTCHES * (load - least) / (most - least)) if most > least else 0)
            self.load.blockSignals(False)
        alone = self._conditions((session.reading or reading).case)
        charges = reading.standing.charges
        charged = "Costs include the budgets' prices. " if charges.under(charges.prices != 0)[period].any() else ""
        price = f"{amount(self.price, 3)} {currency_of(reading.case)}/MWh"
        past = "This period is past, and λ is as it was planned. " if period < past_periods(reading.case) else ""
        self.caption.setText(f"λ = {price}{alone}. {past}{charged}● free, ■ held")
        self._draw(self._within_view(reading, period), period)

    def _conditions(self, case: Case) -> str:
        if not self._what_if:
            return ", among the units that run" if has_commitment(case) else ""
        kept = listed([*["units running"] * has_commitment(case), *["output of the stores"] * bool(case.storage)])
        dropped = "ramps, reserve or budgets" if case.budgets else "ramps or reserve"
        return f", with the same {kept}, and no {dropped}" if kept else f" at this load, without {dropped}"

    def _within_view(self, reading: Reading, period: int) -> Reading:
        """A unit with no real limit is drawn as far as the other units, or a little beyond its own output."""
        solved = self._session.reading or reading
        largest, outputs, cut = (
            largest_in_proportion(solved.case),
            reading.schedule.dispatch[period],
            copy.copy(reading),
        )
        is_unlimited = reading.high[period] > largest
        if is_unlimited.any():
            others = reading.high[period, ~is_unlimited]
            cut.high = np.minimum(reading.high, max(others.max(initial=1), HEADROOM * outputs[is_unlimited].max()))
        cut.low = np.maximum(reading.low, min(-largest, HEADROOM * outputs.min()))
        return cut

    def _draw(self, reading: Reading, period: int) -> None:
        """In a large fleet only the units nearest to λ get a colour and a name, and the view closes in on λ."""
        canvas, curves = self.canvas, {i: c for i, c in enumerate(incremental_curves(reading, period)) if c}
        has_losses, is_large = reading.case.losses is not None, len(reading.case.units) > len(PALETTE)
        with_penalty, distance = (
            has_losses and self.penalised.isChecked(),
            {i: abs(c.cost_there - self.price) for i, c in curves.items()},
        )
        nearest = sorted(curves, key=lambda index: (curves[index].hold is Hold.FIXED, distance[index]))
        named = sorted(nearest[:_MOST_NAMED]) if is_large else list(curves)
        right = max((curve.outputs[-1] for curve in curves.values()), default=1.0)
        left = min([0.0, *(curve.outputs[0] for curve in curves.values())])
        canvas.line(np.array([left, right]), np.full(2, self.price), "λ", pen(theme.ink(), weight=0.8))
        grey = faded(theme.ink(faint=True), 0.5)
        for index in [*(index for index in curves if index not in named), *named]:
            curve, is_named = curves[index], index in named
            tone = colour(named.index(index) if is_large else index) if is_named else grey
            costs = curve.penalised if with_penalty else curve.plain
            canvas.line(curve.outputs, costs, curve.name if is_named else "", pen(tone, weight=1 if is_named else 0.5))
            if with_penalty and is_named:
                canvas.line(curve.outputs, curve.plain, "", pen(faded(tone, 0.7), dashed=True, weight=0.6))
            there = np.interp([curve.output], curve.outputs, costs)
            canvas.dots(
                np.array([curve.output]), there, "", tone, "o" if curve.hold is Hold.FREE else "s", small=not is_named
            )
        canvas.key(f"{len(curves) - len(named)} others" if is_large else "", pen(grey, weight=0.5))
        canvas.key("Without penalty" if with_penalty else "", pen(theme.ink(faint=True), dashed=True, weight=0.6))
        # Wind, sun and water may be most of a fleet, and all lie on a λ of 0.
        apart = [value for value in distance.values() if value > 1e-6]
        reach = max(1.5 * float(np.median(apart or [0])), 0.3 * abs(self.price), 1e-3)
        canvas.end(x_range=(left, right), y_range=(self.price - reach, self.price + reach) if is_large else None)
