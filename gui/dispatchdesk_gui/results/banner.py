"""How the solve stands, in plain words, with the headline figures and the next thing to do."""

from PySide6.QtCore import QEvent, Signal
from PySide6.QtWidgets import QApplication, QProgressBar, QToolButton

from dispatchdesk import Progress, Result, Status
from dispatchdesk.case.edits import with_smooth_costs
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.findings import errors_in
from dispatchdesk.case.wording import amount, clock_text, counted, period_time
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.doubt import doubt_about
from dispatchdesk.studies.explained_result import Reading, gap_in_percent, good_enough_in_words, status_in_words
from dispatchdesk.studies.summary import UNSERVED, decimals_for, totals
from dispatchdesk.verify.explain.unserved import unserved_in_words
from dispatchdesk_gui.past import what_is_held
from dispatchdesk_gui.results.shedding import SheddingOffer
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import Card, ElidedLabel, button, column, holding, label, row

_MEANINGS = {Status.OPTIMAL: "good", Status.FEASIBLE: "warning", Status.STOPPED: "muted"}
_NO_UNIT_MAY_STOP = "no unit may stop"
_SHOWN_ELSEWHERE = ("Stops", "Charged", "Discharged", UNSERVED)


def _headline_figures(reading: Reading) -> list[str]:
    """After the cost and the load. Parts of the total are left to the tables."""
    _, _, *others = totals(reading)
    return [
        counted(int(value), "start") if name == "Starts" else f"{name} {amount(value, 1)} {measure}"
        for name, value, measure in others
        if value and "in the total" not in name and name not in _SHOWN_ELSEWHERE
    ]


def _unserved_warning(reading: Reading) -> str:
    """Over many days, the numbers of periods do not tell when."""
    case, unserved = reading.case, reading.schedule.unserved
    if not (words := unserved_in_words(case, reading.schedule)):
        return ""
    first = period_time(case, int((unserved > 0).argmax())) if len(case.load) * case.period_hours > 24 else None
    words = f"{words} {reading.unserved_for_lines}".rstrip()
    return f"⚠ {words}" + (f" It begins on {clock_text(case, first, '%Y-%m-%d at %H:%M')}." if first else "")


def _weightiest_first(reading: Reading, worth: list[str]) -> list[str]:
    """Little more than one entry fits, so a budget that costs nothing goes last."""
    is_free = [*(reading.standing.charges.prices == 0), *[False] * len(reading.case.storage)]
    return [worth[index] for index in sorted(range(len(worth)), key=is_free.__getitem__)]


def _figures_so_far(progress: Progress) -> str:
    cost, bound = progress.best_cost, progress.lower_bound
    if cost and bound is not None:
        return f"Best cost {amount(cost)}, within {gap_in_percent((cost - bound) / abs(cost), 1)} of the bound"
    found = (("Best cost", cost), ("lower bound", bound))
    return ", ".join(f"{name} {amount(value)}" for name, value in found if value is not None)


class Banner(Card):
    stopping_wanted = Signal()
    worth_wanted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._instead: tuple[str, str, str, str] | None = None
        self.headline, self.status, self.figures = label(), label(wrap=True), ElidedLabel()
        self.progress = QProgressBar(maximum=1000, textVisible=False)
        self.progress.setAccessibleName("Progress of the solve")
        self.progress.setFixedWidth(140)
        self._optimally = button("Solve with the optimal method", self._solve_optimally)
        self._smoothly = button(
            "Use smooth costs", self._solve_smoothly, "Changes the case to smooth costs, which Undo takes back"
        )
        self._let_stop = button("Let units start and stop", self.stopping_wanted.emit, "Undo takes it back")
        self._take_back = button("Take it back", session.document.history.undo, "Undo the last forcing")
        self._offers = self._smoothly, self._optimally, self._let_stop, self._take_back
        self.forcing = label(wrap=True)
        top = row(self.headline, (self.figures, 1), self.progress, *self._offers)
        top.setSpacing(14)
        self.unserved, self.shedding = label(wrap=True), SheddingOffer(session)
        self.worth, more = ElidedLabel(), QToolButton()
        more.setText("More")
        more.setToolTip("What each budget and store is worth")
        more.clicked.connect(self.worth_wanted)
        self._worth_row = holding(row((self.worth, 1), more))
        self.setLayout(column(top, self.unserved, self.status, self.forcing, self.shedding, self._worth_row, margin=8))
        self._set_fonts()
        self.refresh()
        for signal in (session.state_changed, session.result_changed, session.progressed):
            signal.connect(self.refresh)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._set_fonts()

    def _set_fonts(self) -> None:
        font = QApplication.font()
        font.setBold(True)
        self.unserved.setFont(font)
        font.setPointSizeF(font.pointSizeF() * 1.6)
        self.headline.setFont(font)

    def show_instead(self, content: tuple[str, str, str, str] | None) -> None:
        """The meaning, headline, status and figures of a trial beside the case. None brings back the result's own."""
        self._instead = content
        self.refresh()

    def refresh(self) -> None:
        session, result, progress = self._session, self._session.result, self._session.progress
        self.progress.setVisible(session.is_solving)
        for part in (*self._offers, self.unserved, self.shedding, self._worth_row):
            part.hide()
        self.forcing.setText("" if session.is_solving or session.is_stale else session.cost_of_forcing)
        self.forcing.setVisible(bool(self.forcing.text()))
        if session.is_solving:
            self.progress.setValue(round(1000 * progress.fraction) if progress else 0)
            figures = _figures_so_far(progress) if progress else ""
            keeps = " Stop keeps the best schedule so far." if session.search_trace else ""
            if session.goes_by_windows and not keeps:
                keeps = " There is no schedule until the last window is done."
            self._show("info", "Solving…", f"{progress.text if progress else 'Starting'}.{keeps}", figures)
        elif session.document.error_count:
            self._show_unready()
        elif session.refusal:
            self._show("error", "Not solved", "\n".join(session.refusal.splitlines()[:3]))
            self._offer_way_out()
        elif result is None:
            self._show("muted", "Not solved yet", "Press Solve (F5).")
        elif session.is_stale:
            self._show(
                "warning", "Out of date", "The case or the method has changed since these results. Press Solve (F5)."
            )
        elif self._instead:
            self.forcing.hide()
            self._show(*self._instead)
        elif session.reading:
            self._show_schedule(session.reading)
        else:
            self._show_failure(result)

    def _show_unready(self) -> None:
        stale = " The results shown are for an earlier state of the case." if self._session.result else ""
        if errors := len(errors_in(self._session.document.findings)):
            self._show("error", "Not ready", f"Mend the {counted(errors, 'error')} in the Problems list first.{stale}")
        else:
            self._show("muted", "Not ready", f"Some cells are still to be filled in. Solve (F5) shows which.{stale}")

    def _show_schedule(self, reading: Reading) -> None:
        session, result, figures = self._session, reading.result, _headline_figures(reading)
        cost, money = result.total_cost or 0.0, currency_of(result.case)
        if session.baseline:
            change = difference(session.baseline, result).total
            doubt = doubt_about(session.baseline, result)
            caveat = ", within the gaps" if change and doubt and doubt.least < 0 < doubt.most else ""
            figures.insert(0, f"{change:+z,.{decimals_for(cost)}f} {money} against the baseline{caveat}")
        meaning, status = _MEANINGS[result.status], status_in_words(result)
        if good_enough := good_enough_in_words(result, session.gap):
            meaning, status = "good", good_enough
        if held := what_is_held(result.case):
            status += f" {held}"
        if warnings := len(session.document.findings):
            status += f" Mind the {'warning' if warnings == 1 else 'warnings'} in the Problems list."
        if warning := _unserved_warning(reading):
            meaning = "warning"
            self.unserved.setText(warning)
            self.unserved.show()
        self.worth.setText("  ".join(_weightiest_first(reading, session.worth)))
        self._worth_row.setVisible(bool(session.worth))
        self._show(meaning, f"{cost:,.{decimals_for(cost)}f} {money}", status, "   ".join(figures))

    def _show_failure(self, result: Result) -> None:
        status = f"{status_in_words(result)} {what_is_held(result.case)}".rstrip()
        self._show(_MEANINGS.get(result.status, "error"), "No valid schedule", status)
        causes = result.diagnosis.causes if result.diagnosis else ()
        self._let_stop.setVisible(any(_NO_UNIT_MAY_STOP in cause.kinds for cause in causes))
        if result.diagnosis and result.diagnosis.shedding_helps:
            self.shedding.offer_for(result.case)
        self._take_back.setVisible(bool(self.forcing.text()))
        if result.status is Status.FAILED:
            self._offer_way_out()

    def _show(self, meaning: str, headline: str, status: str, figures: str = "") -> None:
        self.set_meaning(meaning)
        self.headline.setText(headline)
        self.status.setText(status)
        self.figures.setText(figures)

    def _offer_way_out(self) -> None:
        is_stepping = self._session.method != "optimal"
        self._optimally.setVisible(is_stepping)
        self._smoothly.setVisible(is_stepping and self._session.has_rough_costs)

    def _solve_smoothly(self) -> None:
        document = self._session.document
        document.edit("Use smooth costs", with_smooth_costs(document.case))
        self._session.solve()

    def _solve_optimally(self) -> None:
        self._session.set_method("optimal")
        self._session.solve()
