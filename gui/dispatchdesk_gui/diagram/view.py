"""The Network tab: the diagram, its tools, and the text that explains it."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCompleter, QFrame, QLineEdit, QMenu, QPlainTextEdit, QToolButton

from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Bus, Case, Network
from dispatchdesk.case.network_edits import with_places
from dispatchdesk_gui.classroom.controls import HourControl
from dispatchdesk_gui.diagram.canvas import ZOOM_STEP, DiagramCanvas
from dispatchdesk_gui.diagram.picture import Part, Picture
from dispatchdesk_gui.diagram.placer import Placer
from dispatchdesk_gui.diagram.switching import Switching
from dispatchdesk_gui.diagram.wording import in_words
from dispatchdesk_gui.plots.export import ask_and_export
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import LazyView, column, holding, row, unbroken

_PATIENCE_MS = 250
"""How long the old figures stay while new ones are on their way, so that a quick solve does not blink."""
_MOST_WITHOUT_FIND = 12
_ROOM_FOR_TEXT = 330
"""In letters."""


def _names(network: Network) -> list[str]:
    return [*(f"Bus {bus.name}" for bus in network.buses), *(f"Line {line.name}" for line in network.lines)]


class NetworkView(LazyView):
    place_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._document = session, session.document
        self.canvas, self._placer = DiagramCanvas(), Placer(self)
        self._said: str | None = None
        """What stands in place of the text on a bus or a line, until another is pointed at."""
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(partial(self._show, is_patient=False))
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName("About the diagram")
        self.text.setFrameShape(QFrame.Shape.NoFrame)
        self.text.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.text.viewport().setAutoFillBackground(False)
        self.text.document().setDocumentMargin(1)
        self._hours = holding(row(HourControl(session, self.invalidate)))
        self.search, self._choices = self._search_box()
        tools = row(
            self.search,
            (self._hours, 100),
            None,
            self._tool("−", "Zoom out (−)", lambda: self.canvas.zoom(1 / ZOOM_STEP)),
            self._tool("+", "Zoom in (+), or scroll", lambda: self.canvas.zoom(ZOOM_STEP)),
            self._tool("Fit", "Show the whole network (Home)", self.canvas.fit),
            self._tool("Lay out anew", "Arrange all the buses afresh. Undo brings your moves back", self._lay_out_anew),
            self._tool(
                "Export…", "Save the diagram as PNG or SVG", lambda: ask_and_export(self.canvas, self.canvas.draw_on)
            ),
        )
        self.setLayout(column(tools, (self.canvas, 1), self.text, margin=4))
        self.setFocusProxy(self.canvas)
        self._connect()

    def _connect(self) -> None:
        canvas, session = self.canvas, self._session
        for signal in (session.state_changed, self._document.buses_moved, self._placer.finished):
            signal.connect(self.invalidate)
        self._document.replaced.connect(lambda: canvas.show_text(""))
        self._document.replaced.connect(self._placer.forget)
        self._document.changed.connect(self._forget_what_was_said)
        canvas.attention_moved.connect(self._forget_what_was_said)
        canvas.line_chosen.connect(self._switch)
        canvas.bus_moved.connect(self._keep_places)
        canvas.editor_wanted.connect(self._go_to_editor)
        canvas.menu_wanted.connect(self._open_menu)
        canvas.finder_wanted.connect(self._open_search)
        canvas.stepped.connect(lambda step: session.select_period(session.period + step))

    @staticmethod
    def _tool(text: str, tip: str, run: Callable[[], None]) -> QToolButton:
        tool = QToolButton()
        tool.setText(text)
        tool.setToolTip(tip)
        tool.setAccessibleDescription(tip)
        tool.clicked.connect(run)
        return tool

    def _search_box(self) -> tuple[QLineEdit, QStringListModel]:
        box, choices = QLineEdit(placeholderText="Find"), QStringListModel(self)
        box.setAccessibleName("Find in the diagram")
        box.setToolTip("Find a bus, a line, a unit or a store (Ctrl+F)")
        completer = QCompleter(choices, box)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        box.setCompleter(completer)
        completer.activated.connect(self._find)
        box.returnPressed.connect(lambda: self._find(box.text()))
        return box, choices

    def refresh(self) -> None:
        self._show(is_patient=True)

    def _show(self, *, is_patient: bool) -> None:
        session, case, shown = self._session, self._document.case, self.canvas.picture
        self._fit_text()
        network, result = case.network, None if session.is_stale else session.result
        if network is None or not network.buses:
            self.canvas.show_text("Add buses in the Buses editor, and they appear here.")
        elif (places := self._placer.places_for(network)) is None:
            self.canvas.show_text("Laying out the network…")
        elif is_patient and result is None and shown and shown.result and self._is_worth_waiting(shown, network):
            self._patience.start(self._patience.remainingTime() if self._patience.isActive() else _PATIENCE_MS)
            return
        else:
            self._patience.stop()
            congestion = session.reading.congestion if result and session.reading else None
            period = max(min(session.period, len(case.load) - 1), 0)
            self.canvas.show_picture(Picture(case, network, period, result, congestion, session.plan_before), places)
            self._offer_search(case, network)
        self._hours.setVisible(result is not None)
        self._explain()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_text()

    def _fit_text(self) -> None:
        """Not to the text itself, or the diagram would jump as the pointer moves."""
        metrics = self.fontMetrics()
        lines = min(max(round(_ROOM_FOR_TEXT * metrics.averageCharWidth() / max(self.width(), 1)), 2), 3)
        self.text.setFixedHeight(lines * metrics.lineSpacing() + 6)

    def _is_worth_waiting(self, shown: Picture, network: Network) -> bool:
        is_coming = self._session.is_solving or (self._session.follows_edits and not self._document.error_count)
        return is_coming and _names(shown.network) == _names(network)

    def _explain(self) -> None:
        picture = self.canvas.picture
        text = self._said or (
            in_words(picture, self.canvas.attended if self._said is None else None) if picture else ""
        )
        if text != self.canvas.accessibleDescription():
            self.text.setPlainText(unbroken(text))
            self.canvas.setAccessibleDescription(text)

    def _say(self, text: str) -> None:
        """Nothing stands for the text on the whole period."""
        self._said = text
        self._explain()

    def _forget_what_was_said(self) -> None:
        self._said = None
        self._explain()

    def _switching(self, line: int, *, alone: bool) -> Switching:
        case = self._document.case
        return Switching.of(case, case.network or Network(), line, self._session.period, alone=alone)

    def _switch(self, line: int, alone: bool) -> None:
        self._session.about_to_force.emit()
        order = self._switching(line, alone=alone)
        objection = order.objection(self._document.case, has_errors=bool(self._document.error_count))
        if not objection:
            self._session.force(order)
        self._say(objection and f"⚠ {objection}")

    def _keep_places(self) -> None:
        """All of them, so that no other bus moves when the layout is next worked out."""
        places, case = self.canvas.places, self._document.case
        decimals = 4 - int(np.log10(np.abs(places - places.mean()).max() or 1))

        def kept(place: complex, bus: Bus) -> tuple[float, float]:
            is_as_stated = (bus.x, bus.y) == (place.real, place.imag)
            return (
                (place.real, place.imag) if is_as_stated else (round(place.real, decimals), round(place.imag, decimals))
            )

        if case.network and len(places) == len(case.network.buses):
            spots = list(map(kept, places.tolist(), case.network.buses))
            self._document.edit("Move a bus", with_places(case, case.network, spots))

    def _lay_out_anew(self) -> None:
        if network := (case := self._document.case).network:
            self.canvas.fit()
            self._placer.forget()
            self._document.edit("Lay out the diagram anew", with_places(case, network, [None] * len(network.buses)))
            self.invalidate()

    def _go_to_editor(self, part: Part) -> None:
        self.place_chosen.emit(Place("limit", line=part.number) if part.is_line else Place("name", bus=part.number))

    def _open_menu(self, part: Part | None, position: QPoint) -> None:
        menu, case = QMenu(self), self._document.case
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if part and part.is_line and case.load:
            orders = {self._switching(part.number, alone=alone).in_words(case): alone for alone in (False, True)}
            for words, alone in orders.items():
                menu.addAction(words.replace("&", "&&"), partial(self._switch, part.number, alone))
        if part:
            menu.addAction(f"Edit this {'line' if part.is_line else 'bus'}", partial(self._go_to_editor, part))
            menu.addSeparator()
        menu.addAction("Fit\tHome", self.canvas.fit)
        menu.addAction("Find…\tCtrl+F", self._open_search)
        menu.popup(position)

    def _offer_search(self, case: Case, network: Network) -> None:
        names = [*_names(network), *(source.name for owners in (case.units, case.storage) for source in owners)]
        if names != self._choices.stringList():
            self._choices.setStringList(names)
            self.search.setVisible(len(network.buses) > _MOST_WITHOUT_FIND)

    def _open_search(self) -> None:
        self.search.show()
        self.search.setFocus()
        self.search.selectAll()

    def _find(self, text: str) -> None:
        if (picture := self.canvas.picture) is None or not text.strip():
            return
        if (part := picture.part_named(text)) is None:
            self._say(f"The diagram has no bus, line, unit or store called '{text.strip()}'.")
        else:
            self.canvas.choose(part, close_up=True)
            self.canvas.setFocus()
