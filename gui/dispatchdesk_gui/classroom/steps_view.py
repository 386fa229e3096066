"""Stepping through the recorded iterations of a solve."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QStackedLayout

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.files.exports import write_columns_csv
from dispatchdesk.results import Iteration, Result
from dispatchdesk.studies.equations.sheet import Style
from dispatchdesk.studies.equations.stages import stages_of
from dispatchdesk.studies.steps import can_step, from_own_start, iteration_table, steps_of
from dispatchdesk.studies.summary import Column
from dispatchdesk_gui import notation, theme
from dispatchdesk_gui.classroom.controls import HourControl, PlayButton, slider
from dispatchdesk_gui.classroom.equations_view import EquationsView
from dispatchdesk_gui.classroom.start_box import StartBox
from dispatchdesk_gui.jobs import Runner
from dispatchdesk_gui.plots.canvas import Canvas, colour, pen
from dispatchdesk_gui.prompts import choose_target, show_error
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.storage import settings
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import LazyView, Unless, button, choice, column, holding, label, line_label, row

_SMALLEST_SHOWN = 1e-9
_PAGES = ("Equations", "Table and plots")
_DECIMALS = "steps/decimals"
_NOT_WITH_COMMITMENT = (
    "There are no steps to show, because units may start and stop in this case. Who runs is settled by a search, and "
    "not by adjusting λ: the Search tab shows how it went.\n\nTo step through λ, use Edit → Keep all units running."
)
_NOT_WITH_STORES = (
    "There are no steps to show, because stores or unserved load help to meet the load in this case. The steps record "
    "only the units, so their mismatch would never close.\n\nTo step through λ, use a case without them."
)


def _obstacle(case: Case) -> str:
    if has_commitment(case):
        return _NOT_WITH_COMMITMENT
    return _NOT_WITH_STORES if case.storage or case.unserved_cost is not None else ""


class StepsView(LazyView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._writer, self._reworker = session, Runner(self), Runner(self)
        self._result: Result | None = None
        """The session's, or that with this period worked again from the student's own first λ."""
        self._asked: tuple[Result | None, int, float | None] | None = None
        self._columns: list[Column] = []
        self._steps: list[Iteration] = []
        self.step, self.counter, self.table = slider("Iteration"), label(), Figures("Iterations")
        self.prices, self.convergence = Canvas("λ by iteration"), Canvas("Mismatch by iteration")
        self.hour, self.play = HourControl(session, self.invalidate), PlayButton("Play", self.step)
        self.equations, self.caption, self.start = EquationsView(), line_label(), StartBox()
        self.page, self.decimals = choice("What to show", _PAGES), choice("Decimals", map(str, range(9)))
        self.decimals.setCurrentIndex(Style().decimals)
        self.decimals.setCurrentText(str(settings().value(_DECIMALS)))
        self.decimals.setToolTip("Of each result. The numbers put in have as many more as it needs.")
        self._to_lambda = button("Use λ iteration", self._use_lambda, "Its steps can be followed by hand")
        self._arrange()
        self.step.valueChanged.connect(self._show_step)
        self.table.selectionModel().currentRowChanged.connect(self._on_row)
        self.start.changed.connect(self._start_again)
        self.decimals.currentIndexChanged.connect(self._choose_decimals)
        session.document.replaced.connect(self._start_over)
        session.state_changed.connect(self._explain)

    def _arrange(self) -> None:
        back = button("Back", lambda: self.step.setValue(self.step.value() - 1))
        forward = button("Forward", lambda: self.step.setValue(self.step.value() + 1))
        export = button("Export table…", self._export, "Every iteration of every period, as CSV")
        figures = column(row((self.caption, 1), export), (self.table, 5), (row(self.prices, self.convergence), 4))
        pages = QStackedLayout()
        pages.addWidget(self.equations)
        pages.addWidget(holding(figures))
        self.page.currentIndexChanged.connect(pages.setCurrentIndex)
        stepping = row(back, self.play, forward, (self.step, 1), self.counter)
        options = row(self.page, None, self.start, self._to_lambda, label("Decimals"), self.decimals)
        self.content = Unless(column(self.hour, options, self.start.remark, stepping, (pages, 1), margin=6))
        self.setLayout(self.content)

    def _on_row(self, current: QModelIndex) -> None:
        if current.isValid():
            self.step.setValue(current.row())

    def _use_lambda(self) -> None:
        self._session.set_method("lambda")
        self._session.solve()

    def _choose_decimals(self, decimals: int) -> None:
        settings().setValue(_DECIMALS, decimals)
        self.invalidate()

    def start_afresh(self) -> None:
        self.page.setCurrentIndex(0)
        self._start_over()

    def _start_over(self) -> None:
        self.start.clear()
        self.step.setValue(0)

    def _start_again(self) -> None:
        self.step.setValue(0)
        self.invalidate()

    def _explain(self) -> None:
        """The steps of an earlier solve must not pass for those of a method that has refused the case."""
        session = self._session
        obstacle = _obstacle(session.result.case if session.result else session.document.case)
        self.content.explain(obstacle or (session.refusal and f"There are no steps to show. {session.refusal}"))

    def refresh(self) -> None:
        result, period, start = self._session.result, self._session.period, self.start.value
        is_lambda = bool(result and result.method == "lambda")
        self._explain()
        self.start.setVisible(is_lambda)
        self.start.entry.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 11))
        self._to_lambda.setVisible(bool(result and not is_lambda and can_step(result.case)))
        if (result, period, start) == self._asked:
            if not self._reworker.is_busy:
                self._show_result(self._result)
            return
        self._asked = result, period, start
        self._reworker.cancel()
        if result and is_lambda and start is not None:
            self._reworker.start(
                lambda job: from_own_start(result, period, start, job.should_stop),
                self._show_result,
                self.caption.setText,
            )
        else:
            self._show_result(None if result and _obstacle(result.case) else result)

    def _show_result(self, result: Result | None) -> None:
        self._result, period, decimals = result, self._session.period, self.decimals.currentIndex()
        self._steps = steps_of(result, period) if result else []
        self._columns = iteration_table(result, period)[2:] if result else []
        self.table.show_columns([replace(c, fixed_decimals=decimals) for c in self._columns], lambda row: str(row + 1))
        self.step.setRange(0, max(len(self._steps) - 1, 0))
        self._show_step()

    def _show_step(self) -> None:
        count, step, decimals = len(self._steps), self.step.value(), self.decimals.currentIndex()
        price, mismatch, losses = (c.values for c in self._columns[:3]) if count else (np.zeros(0),) * 3
        self._draw(price, mismatch)
        self.counter.setText(f"Iteration {step + 1} of {count}" if count else "")
        if self._result and count:
            self.table.selectRow(step)
            figures = [f"{values[step]:z,.{decimals}f}" for values in (price, losses, mismatch)]
            self.caption.setText("λ = {}, losses {} MW, mismatch {} MW".format(*figures))
            style = Style(decimals, notation.letter("a"), notation.letter("b"))
            self.equations.show_stages(stages_of(self._result.case, self._steps, step, style))
        else:
            self.caption.setText("No iterations were recorded for this period." if self._result else "Solve first.")
            self.equations.setPlainText(self.caption.text())

    def _draw(self, price: Array, mismatch: Array) -> None:
        count, step = len(price), self.step.value()
        numbers = np.arange(1.0, count + 1)
        sizes = np.log10(np.maximum(np.abs(mismatch), _SMALLEST_SHOWN))
        # Only whole powers of ten are marked, and at least two must be in view.
        known = sizes[np.isfinite(sizes)] if np.isfinite(sizes).any() else np.zeros(1)
        decades = np.floor(known.min()) - 0.3, np.floor(known.max()) + 1.3
        for canvas, values, title in ((self.prices, price, "λ"), (self.convergence, sizes, "Mismatch")):
            canvas.begin("Iteration", title)
            canvas.getAxis("bottom").whole_numbers = True
            canvas.getAxis("left").powers_of_ten = canvas is self.convergence
            canvas.line(numbers, values, "", pen(theme.ink(faint=True), dashed=True, weight=0.4))
            canvas.line(numbers[: step + 1], values[: step + 1], "", pen(colour(0)))
            canvas.dots(numbers[step : step + 1], values[step : step + 1], "", colour(1))
            canvas.end(x_range=(1, max(count, 2)), y_range=decades if canvas is self.convergence else None)

    def _export(self) -> None:
        result = self._result
        if result and (
            path := choose_target(self, "Export the iterations", f"{result.method} iterations", {"CSV": "csv"})
        ):
            self._writer.start(
                lambda _: write_columns_csv(iteration_table(result), path),
                lambda _: self.caption.setText(f"Wrote {path}"),
                lambda reason: show_error(self, reason),
            )
