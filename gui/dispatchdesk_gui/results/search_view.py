"""The best cost and the lower bound of a search, as they close."""

import numpy as np
from PySide6.QtWidgets import QCheckBox

from dispatchdesk import Status
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import amount
from dispatchdesk.files.numbers import scaled
from dispatchdesk.studies.explained_result import gap_in_percent
from dispatchdesk_gui import theme
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.plots.canvas import Canvas, colour, pen
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, button, column, label, line_label, row

_BY_WINDOWS = (
    "A horizon as long as this is solved in overlapping windows, and has no schedule until the last of them. "
    "It is given time in proportion to its length, unless you tick the time limit."
)


class SearchView(LazyView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.canvas, self.gap = Canvas("Best cost and lower bound"), line_label()
        self.limit = NumberBox("The time limit", session.search_seconds, 1, 86_400, "s")
        self.limit.changed.connect(self._set_limit)
        self._limit_caption, self.is_limited = label("Time limit"), QCheckBox("Time limit")
        self.is_limited.clicked.connect(self._set_limit)
        self.good_enough = NumberBox("Good enough", 0, 0, 50, "%")
        self.good_enough.setToolTip(
            "The search ends once its cost is proven this close to the least. 0 asks for proof."
        )
        self.good_enough.changed.connect(self._set_gap)
        self.by_windows = label(_BY_WINDOWS, wrap=True, faint=True)
        limits = row(self._limit_caption, self.is_limited, self.limit, label("   Good enough within"), self.good_enough)
        tools = row(limits, None, button("Export…", self.canvas.ask_and_export))
        remarks = self.limit.remark, self.good_enough.remark, self.by_windows
        self.setLayout(column(tools, *remarks, self.gap, (self.canvas, 1), margin=6))
        self._show_settings()
        session.document.changed.connect(self._show_settings)
        self.canvas.hovered.connect(lambda seconds, _: self._describe(seconds))
        session.progressed.connect(self.invalidate)
        session.result_changed.connect(self.invalidate)

    def _set_limit(self) -> None:
        self._session.search_seconds = self.limit.value
        self._session.limits_long_horizons = self.is_limited.isChecked()
        self.limit.setEnabled(self.is_limited.isChecked() or not self._session.goes_by_windows)

    def _set_gap(self) -> None:
        self._session.set_gap(self.good_enough.value / 100)

    def _show_settings(self) -> None:
        session, percent = self._session, scaled(self._session.gap, 100)
        self._limit_caption.setVisible(not session.goes_by_windows)
        self.is_limited.setVisible(session.goes_by_windows)
        self.by_windows.setVisible(session.goes_by_windows)
        self.is_limited.setChecked(session.limits_long_horizons)
        self.limit.setEnabled(session.limits_long_horizons or not session.goes_by_windows)
        if percent != self.good_enough.value:
            self.good_enough.blockSignals(True)
            self.good_enough.set_value(percent)
            self.good_enough.blockSignals(False)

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
            canvas.stamp(self._why_empty(), theme.ink(faint=True))
        canvas.end(x_range=(0, seconds.max(initial=0.1)))
        self._describe(np.inf)

    def _why_empty(self) -> str:
        result = self._session.fresh_result
        if self._session.is_solving:
            return "No schedule yet"
        if result is None:
            return "Press Solve to search"
        return "The first schedule was " + ("proven at once" if result.status is Status.OPTIMAL else "the last")

    def _describe(self, seconds: float) -> None:
        earlier = [point for point in self._session.search_trace if point.seconds <= seconds]
        if not earlier or not earlier[-1].best_cost or earlier[-1].lower_bound is None:
            self.gap.clear()
            return
        gap = (earlier[-1].best_cost - earlier[-1].lower_bound) / abs(earlier[-1].best_cost)
        found = f"After {earlier[-1].seconds:.1f} s: {amount(earlier[-1].best_cost)}"
        self.gap.setText(f"{found}, within {gap_in_percent(gap)} of the bound")
