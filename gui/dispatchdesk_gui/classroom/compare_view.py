"""The three methods side by side. Opening the tab runs them."""

import math

import numpy as np
from PySide6.QtCore import Qt

from dispatchdesk import Case
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.network import has_line_limits
from dispatchdesk.case.wording import period_name
from dispatchdesk.studies.methods import Trial, comparison_table, try_methods
from dispatchdesk_gui.classroom.controls import HourControl
from dispatchdesk_gui.past import what_is_held
from dispatchdesk_gui.plots.canvas import Canvas, colour
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.study_view import StudyView
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import Unless, column, label

_TITLES = {"optimal": "Optimal", "cqp": "CQP", "lambda": "λ iteration"}
_LEAST_FOR_A_NAME = 5
"""In heights of a line."""
_GAP = 14
_NOT_WITH_COMMITMENT = (
    "There is nothing to compare, because units may start and stop in this case. CQP and λ iteration share the load "
    "among units that all run; only the optimal method can choose which do.\n\nTo compare the three, use Edit → Keep "
    "all units running. To see what stopping saves, press Pin first."
)
_NOT_WITH_LINES = (
    "There is nothing to compare, because lines have limits in this case. CQP and λ iteration know only one λ for all "
    "units; only the optimal method can give each bus its own price.\n\nTo compare the three, clear the lines' limits. "
    "To see what the limits cost, press Pin first."
)


class CompareView(StudyView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.trials: list[Trial] = []
        self.table, self.verdicts = Figures("The methods compared"), label(wrap=True)
        self.table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.canvas = Canvas("Penalised incremental costs of the free units")
        self.canvas.stepped.connect(lambda step: session.select_period(session.period + step))
        self.canvas.view.sigResized.connect(self._name_units)
        hour = HourControl(session, self.invalidate)
        self.content = Unless(column(self.table, hour, self.verdicts, (self.canvas, 1), margin=6))
        self.setLayout(self.content)

    def start(self, case: Case) -> None:
        self.trials, limit = [], self.session.time_limit
        obstacle = _NOT_WITH_COMMITMENT if has_commitment(case) else _NOT_WITH_LINES * has_line_limits(case)
        self.content.explain(obstacle)
        if not obstacle:
            self.runner.start(lambda job: try_methods(case, job.should_stop, limit), self._show, self.verdicts.setText)

    def draw(self) -> None:
        self._show(self.trials)

    def _show(self, trials: list[Trial]) -> None:
        self.trials, canvas, case = trials, self.canvas, self.session.document.case
        period = min(self.session.period, max(len(case.load) - 1, 0))
        self.table.show_columns(
            comparison_table(case, trials) if trials else [], lambda row: _TITLES[trials[row].method]
        )
        header = self.table.horizontalHeader().sizeHint().height()
        self.table.setFixedHeight(header + 3 * self.table.verticalHeader().defaultSectionSize() + 4)
        lines = [f"{_TITLES[trial.method]}: {trial.verdict(period)}" for trial in trials]
        is_past = period < past_periods(case)
        self.verdicts.setText(what_is_held(case) if is_past else "\n".join(lines) or "Solving with each method…")
        canvas.begin(
            f"Penalised incremental cost of the free units in {period_name(case, period).lower()}",
            f"{currency_of(case)}/MWh",
        )
        for offset, (trial, symbol) in enumerate(zip([] if is_past else trials, "ost", strict=False)):
            costs = trial.free_costs(period)
            if (free := np.flatnonzero(np.isfinite(costs))).size:
                canvas.dots(
                    free.astype(np.float64) + 0.14 * (offset - 1),
                    costs[free],
                    _TITLES[trial.method],
                    colour((0, 5, 2)[offset]),
                    symbol,
                )
        canvas.end(x_range=(-0.5, len(case.units) - 0.5))
        self._name_units()

    def _name_units(self) -> None:
        """As many as have room."""
        units, metrics, width = self.session.document.case.units, self.fontMetrics(), self.canvas.view.width()
        widest = max((metrics.horizontalAdvance(unit.name) for unit in units), default=0)
        needed = min(widest, _LEAST_FOR_A_NAME * metrics.height()) + _GAP
        per_unit = max(width, 1) / max(len(units), 1)
        every = math.ceil(needed / per_unit)
        room = math.ceil(every * per_unit) - _GAP + 1
        names = [metrics.elidedText(unit.name, Qt.TextElideMode.ElideMiddle, room) for unit in units]
        self.canvas.getAxis("bottom").setTicks([list(enumerate(names))[::every]])
