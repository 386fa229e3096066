"""The best cost and the lower bound of a search, as they close."""

import numpy as np

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import amount
from dispatchdesk_gui import theme
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.plots.canvas import Canvas, colour, pen
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, button, column, label, line_label, row


class SearchView(LazyView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.canvas, self.gap = Canvas("Best cost and lower bound"), line_label()
        self.limit = NumberBox("The time limit", session.search_seconds, 1, 86_400, "s")
        self.limit.changed.connect(self._set_limit)
        tools = row(label("Time limit"), self.limit, (self.gap, 1), button("Export…", self.canvas.ask_and_export))
        self.setLayout(column(tools, self.limit.remark, (self.canvas, 1), margin=6))
        self.canvas.hovered.connect(lambda seconds, _: self._describe(seconds))
        session.progressed.connect(self.invalidate)
        session.result_changed.connect(self.invalidate)

    def _set_limit(self) -> None:
        self._session.search_seconds = self.limit.value

    def refresh(self) -> None:
        canvas, trace = self.canvas, self._session.search_trace
        canvas.begin("Seconds", f"Total cost ({currency_of(self._session.document.case)})")
        points = np.array([(p.seconds, p.best_cost, p.lower_bound) for p in trace], dtype=float).reshape(-1, 3)
        seconds = np.repeat(points[:, 0], 2)[1:]
        for name, values, look in (
            ("Best cost", points[:, 1], pen(colour(5))),
            ("Lower bound", points[:, 2], pen(colour(0), dashed=True)),
        ):
            canvas.line(seconds, np.repeat(values, 2)[:-1], name, look)
        if not trace:
            proven = self._session.fresh_result and not self._session.is_solving
            canvas.stamp(
                "The first schedule was proven at once" if proven else "Press Solve to search", theme.ink(faint=True)
            )
        canvas.end(x_range=(0, seconds.max(initial=0.1)))
        self._describe(np.inf)

    def _describe(self, seconds: float) -> None:
        earlier = [point for point in self._session.search_trace if point.seconds <= seconds]
        if not earlier or not earlier[-1].best_cost or earlier[-1].lower_bound is None:
            self.gap.clear()
            return
        gap = (earlier[-1].best_cost - earlier[-1].lower_bound) / abs(earlier[-1].best_cost)
        self.gap.setText(
            f"After {earlier[-1].seconds:.1f} s: {amount(earlier[-1].best_cost)}, within {gap:.4%} of the bound"
        )
