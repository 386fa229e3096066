"""Stepping through the recorded iterations of a solve."""

import numpy as np
from PySide6.QtCore import QModelIndex

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount
from dispatchdesk.files.exports import write_columns_csv
from dispatchdesk.studies.steps import iteration_table
from dispatchdesk.studies.summary import Column
from dispatchdesk_gui import theme
from dispatchdesk_gui.classroom.controls import HourControl, PlayButton, slider
from dispatchdesk_gui.jobs import Runner
from dispatchdesk_gui.plots.canvas import Canvas, colour, pen
from dispatchdesk_gui.prompts import choose_target, show_error
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.tables import Figures
from dispatchdesk_gui.widgets import LazyView, Unless, button, column, line_label, row

_SMALLEST_SHOWN = 1e-9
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
        self._session, self._writer = session, Runner(self)
        self._columns: list[Column] = []
        self.step, self.caption, self.table = slider("Iteration"), line_label(), Figures("Iterations")
        self.prices, self.convergence = Canvas("λ by iteration"), Canvas("Mismatch by iteration")
        self.hour, self.play = HourControl(session, self.invalidate), PlayButton("Play", self.step)
        back = button("Back", lambda: self.step.setValue(self.step.value() - 1))
        forward = button("Forward", lambda: self.step.setValue(self.step.value() + 1))
        steps = row(
            back,
            self.play,
            forward,
            (self.step, 1),
            button("Export table…", self._export, "Every iteration of every period, as CSV"),
        )
        plots = row(self.prices, self.convergence)
        self.content = Unless(column(self.hour, steps, self.caption, (self.table, 5), (plots, 4), margin=6))
        self.setLayout(self.content)
        self.step.valueChanged.connect(self._show_step)
        self.table.selectionModel().currentRowChanged.connect(self._on_row)

    def _on_row(self, current: QModelIndex) -> None:
        if current.isValid():
            self.step.setValue(current.row())

    def refresh(self) -> None:
        result = self._session.result
        obstacle = _obstacle(result.case if result else self._session.document.case)
        self.content.explain(obstacle)
        self._columns = iteration_table(result, self._session.period) if result and not obstacle else []
        self.table.show_columns(self._columns[2:], lambda row: str(row + 1))
        self.step.setRange(0, max(self.table.figures.shape[0] - 1, 0))
        self._show_step()

    def _show_step(self) -> None:
        count, step = self.table.figures.shape[0], self.step.value()
        numbers = np.arange(1.0, count + 1)
        price, mismatch, losses = (c.values for c in self._columns[2:5]) if count else (np.zeros(0),) * 3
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
        if count:
            self.table.selectRow(step)
            self.caption.setText(
                f"Iteration {step + 1} of {count}: λ = {price[step]:,.4f}, losses {amount(losses[step])} MW, "
                f"load + losses − generation = {amount(mismatch[step])} MW"
            )
        else:
            self.caption.setText(
                "No iterations were recorded for this period." if self._session.result else "Solve first."
            )

    def _export(self) -> None:
        result = self._session.result
        if result and (
            path := choose_target(self, "Export the iterations", f"{result.method} iterations", {"CSV": "csv"})
        ):
            self._writer.start(
                lambda _: write_columns_csv(iteration_table(result), path),
                lambda _: self.caption.setText(f"Wrote {path}"),
                lambda reason: show_error(self, reason),
            )
