"""What stands in place of the results while a new case lacks its units or its load."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QScrollArea, QStackedWidget, QWidget

from dispatchdesk import Case, Place
from dispatchdesk.case.model import MISSING
from dispatchdesk.case.wording import counted, listed
from dispatchdesk_gui import notation
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.drafting import BLANK_CASE, NEEDED_OF_A_UNIT
from dispatchdesk_gui.widgets import button, column, holding, label

_UNITS = "A row for each: its minimum and maximum in MW, and its cost b for each MWh. The other columns are optional."
_LOAD = "The MW to be met in each hour. One hour is enough to begin with."
_NETWORK = "Only for line limits and prices by bus. It can be added later too, under Features."
_OTHER_WAYS = (
    ("Import spreadsheets…", "Import", "Your own Excel or CSV files, as they are. You can also drop them here."),
    ("Get an Excel template…", "New Excel template", "Fill it in with Excel, and then open it here."),
    ("Open an example…", "Gallery", "A complete case to look at, or to change into your own."),
    ("Read the manual", "Manual", "How to plan a day, step by step (F1)."),
)
"""The caption, the menu's command, and what it is for."""


def _empty_cells_of_units(case: Case) -> list[Place]:
    return [
        Place(key, index)
        for index, unit in enumerate(case.units)
        for key in NEEDED_OF_A_UNIT
        if getattr(unit, key) == MISSING
    ]


def _state_of_units(case: Case) -> str:
    if not (empty := _empty_cells_of_units(case)):
        return f"✓ {counted(len(case.units), 'unit')}" if case.units else "There is no unit yet."
    first = empty[0].unit or 0
    lacking = listed([NEEDED_OF_A_UNIT[place.key] for place in empty if place.unit == first])
    others = len({place.unit for place in empty}) - 1
    more = f" Cells are empty in {counted(others, 'more unit')}." if others else ""
    return f"{case.units[first].name or 'A unit'} still needs its {lacking}.{more}"


def _state_of_load(case: Case) -> str:
    empty = case.load.count(MISSING)
    if empty == len(case.load):
        return "There is no load yet."
    return f"The load is empty in {counted(empty, 'period')}." if empty else f"✓ {counted(len(case.load), 'period')}"


def _heading(text: str, scale: float) -> QLabel:
    heading = label(text, wrap=True)
    font = heading.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    heading.setFont(font)
    return heading


class StartPage(QScrollArea):
    place_chosen = Signal(object)
    command_chosen = Signal(str)
    """By its name in the menus."""

    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self._document = document
        self.setAccessibleName("How to start")
        self.units_state, self.load_state = label(wrap=True), label(wrap=True)
        self._about_units = label(wrap=True, faint=True)
        self._ways = QGridLayout()
        self._ways.setColumnStretch(1, 1)
        self._ways.setSpacing(14)
        self._add_heading("Type or paste them")
        self._add_way("Enter the units", self._go_to_units, self._about_units, self.units_state)
        self._add_way("Enter the load", self._go_to_load, label(_LOAD, wrap=True, faint=True), self.load_state)
        self._add_way("Enter a network", self._go_to_buses, label(_NETWORK, wrap=True, faint=True))
        self._add_heading("Or start another way")
        for caption, command, purpose in _OTHER_WAYS:
            self._add_way(caption, self._asking_for(command), label(purpose, wrap=True, faint=True))
        needs = label(
            "Two things are needed: the generating units and the load. The schedule then appears here.", wrap=True
        )
        self.setWidget(holding(column(_heading("A new case", 1.6), needs, self._ways, None, margin=28)))
        self.setBackgroundRole(self.palette().ColorRole.Base)

    def refresh(self) -> None:
        self._about_units.setText(notation.worded(_UNITS))
        self.units_state.setText(notation.worded(_state_of_units(self._document.case)))
        self.load_state.setText(_state_of_load(self._document.case))

    def _add_heading(self, text: str) -> None:
        heading = _heading(text, 1.15)
        heading.setContentsMargins(0, 16, 0, 0)
        self._ways.addWidget(heading, self._ways.rowCount(), 0, 1, 2)

    def _add_way(self, caption: str, run: Callable[[], None], *lines: QLabel) -> None:
        position = self._ways.rowCount()
        self._ways.addWidget(button(caption, run), position, 0, Qt.AlignmentFlag.AlignTop)
        self._ways.addLayout(column(*lines), position, 1)

    def _asking_for(self, command: str) -> Callable[[], None]:
        return lambda: self.command_chosen.emit(command)

    def _go_to_units(self) -> None:
        self.place_chosen.emit(next(iter(_empty_cells_of_units(self._document.case)), Place("name", 0)))

    def _go_to_buses(self) -> None:
        self.place_chosen.emit(Place("name", bus=0))

    def _go_to_load(self) -> None:
        load = self._document.case.load
        self.place_chosen.emit(Place("load", period=load.index(MISSING) if MISSING in load else 0))


class ResultsOrStart(QStackedWidget):
    """The start page, from the blank case until it can first be solved."""

    def __init__(self, document: Document, results: QWidget) -> None:
        super().__init__()
        self._document, self._results, self.start = document, results, StartPage(document)
        self.addWidget(results)
        self.addWidget(self.start)
        document.replaced.connect(lambda: self.setCurrentWidget(results))
        document.changed.connect(self._choose)

    def _choose(self) -> None:
        if self._document.case is BLANK_CASE or (self.currentWidget() is self.start and self._document.error_count):
            self.start.refresh()
            self.setCurrentWidget(self.start)
        else:
            self.setCurrentWidget(self._results)
