"""Why the selected period is as it is; or, without a schedule, why there is none, with links to the cells."""

from functools import lru_cache
from html import escape

from PySide6.QtCore import QUrl, Signal
from PySide6.QtWidgets import QSpinBox, QTextBrowser

from dispatchdesk import Case, Place, Result
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.fields import BUDGET_FIELD, CASE_FIELDS, LINE_FIELD, STORE_FIELD, UNIT_FIELDS
from dispatchdesk.case.wording import period_noun
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, column, label, paragraphs, row

_LABELS = {field.key: field.label.lower() for field in (*CASE_FIELDS, *UNIT_FIELDS)} | {
    "B": "losses",
    "online": "outage",
}


def _place_name(case: Case, place: Place) -> str:
    if place.store is not None:
        return f"{case.storage[place.store].name} {STORE_FIELD[place.key].label.lower()}"
    if place.budget is not None:
        return f"{case.budgets[place.budget].name} ({BUDGET_FIELD[place.key].label.lower()})"
    if place.line is not None and case.network:
        what = _LABELS.get(place.key) or LINE_FIELD[place.key].label.lower()
        return f"line {case.network.lines[place.line].name} {what}"
    owner = "" if place.unit is None or place.key == "B" else f"{case.units[place.unit].name} "
    return owner + _LABELS[place.key]


def _of_a_unit(reading: Reading, period: int, unit: int) -> str:
    why = reading.why(period, unit) if has_commitment(reading.case) else ""
    return f"{why} {reading.at_its_bus(period, unit)}".strip()


class Explanation(LazyView):
    place_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._places = session, list[Place]()
        # Moving from unit to unit should not explain a large fleet's period all over again.
        self._of_period = lru_cache(maxsize=1)(Reading.explain)
        self._noun, self.period, self.text = label("Hour"), QSpinBox(minimum=1), QTextBrowser(openLinks=False)
        self.period.setAccessibleName("Period to explain")
        self.text.setAccessibleName("Explanation")
        self.text.setMinimumHeight(60)
        self.text.setTabChangesFocus(True)
        self.setLayout(row(column(self._noun, self.period, None), (self.text, 1)))
        self.period.valueChanged.connect(lambda number: session.select_period(number - 1))
        self.text.anchorClicked.connect(self._on_link)
        session.result_changed.connect(self.invalidate)
        session.period_selected.connect(self.invalidate)
        session.unit_selected.connect(self.invalidate)

    def refresh(self) -> None:
        session, result = self._session, self._session.result
        self.period.blockSignals(True)
        self.period.setMaximum(len(result.case.load) if result else 1)
        self.period.setValue(session.period + 1)
        self.period.blockSignals(False)
        self.period.setEnabled(session.reading is not None)
        self._noun.setText(period_noun(result.case if result else session.document.case))
        texts = [] if result is None else self._messages(result)
        if session.reading:
            texts = [*map(escape, self._of_period(session.reading, session.period)), *texts]
            if session.unit is not None and (words := _of_a_unit(session.reading, session.period, session.unit)):
                texts.insert(0, f"<b>{escape(words)}</b>")
        self.text.setHtml(paragraphs(texts))

    def _messages(self, result: Result) -> list[str]:
        causes = {cause.message: cause for cause in result.diagnosis.causes} if result.diagnosis else {}
        self._places, texts = [], []
        for message in result.messages:
            links = []
            for place in causes[message].places if message in causes else ():
                links.append(f"<a href='#{len(self._places)}'>{escape(_place_name(result.case, place))}</a>")
                self._places.append(place)
            texts.append(escape(message) + (f" Go to: {', '.join(links)}." if links else ""))
        return texts

    def _on_link(self, link: QUrl) -> None:
        self.place_chosen.emit(self._places[int(link.fragment())])
