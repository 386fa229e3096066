"""The curve of cost against emission, computed in the background while its tab is open."""

import numpy as np

from dispatchdesk import Case
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import amount
from dispatchdesk.studies.tradeoff import TradeOffPoint, trade_off
from dispatchdesk_gui.jobs import Job
from dispatchdesk_gui.plots.canvas import Canvas, colour, pen
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.study_view import StudyView
from dispatchdesk_gui.widgets import button, column, label, row

_PROVEN_DOTS = "Each dot is the cheapest schedule for some emission price."
_SEARCHED_DOTS = (
    "Each dot is the best schedule that a short search found for some emission price. "
    "There need be none on the line between two dots."
)


class TradeOffView(StudyView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.points: list[TradeOffPoint] = []
        self.canvas, self.caption = Canvas("Cost against emission"), label(wrap=True)
        self.setLayout(
            column(row((self.caption, 1), button("Export…", self.canvas.ask_and_export)), (self.canvas, 1), margin=6)
        )
        self.canvas.hovered.connect(self._on_hover)
        session.result_changed.connect(self.invalidate)

    def start(self, case: Case) -> None:
        def work(job: Job) -> list[TradeOffPoint]:
            points: list[TradeOffPoint] = []
            for points in trade_off(case, job.should_stop):
                job.report(points)
            return points

        self.points = []
        self.caption.setText("Solving the case at a range of emission prices…")
        self.runner.start(work, self._finish, self.caption.setText, self._show)

    def draw(self) -> None:
        self._show(self.points)

    def _finish(self, points: list[TradeOffPoint]) -> None:
        self._show(points)
        dots = _SEARCHED_DOTS if self.session.needs_search else _PROVEN_DOTS
        self.caption.setText(f"{dots} Point at a dot to see its price.")

    def _show(self, points: list[TradeOffPoint]) -> None:
        self.points, canvas, case = points, self.canvas, self.session.document.case
        emitted_in = f"Emission ({case.emission_unit})" if case.emission_unit else "Emission"
        canvas.begin(emitted_in, f"Cost without the charge ({currency_of(case)})")
        emission, cost = np.array([(point.emission, point.cost) for point in points]).reshape(-1, 2).T
        canvas.line(emission, cost, "Trade-off", pen(colour(0), dashed=self.session.needs_search))
        canvas.dots(emission, cost, "", colour(0))
        if points and (result := self.session.fresh_result) and result.schedule:
            emitted = result.schedule.unit_emission.sum()
            paid = result.schedule.total_cost - (case.emission_price or 0) * emitted
            canvas.dots(np.array([emitted]), np.array([paid]), "This schedule", colour(1), "s")
            emission = np.append(emission, emitted)
        canvas.end(x_range=(emission.min(), emission.max()) if points else (0, 1))

    def _on_hover(self, x: float, _: float) -> None:
        if self.points:
            point, money = (
                min(self.points, key=lambda point: abs(point.emission - x)),
                currency_of(self.session.document.case),
            )
            self.caption.setText(
                f"At an emission price of {amount(point.emission_price)} {money}: "
                f"emission {amount(point.emission)}, cost {amount(point.cost)} {money}."
            )
