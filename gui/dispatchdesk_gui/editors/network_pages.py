"""The editor tabs for buses, lines and load shares by period."""

import math

from PySide6.QtCore import Signal

from dispatchdesk.case.model import Bus, Case
from dispatchdesk.case.network_edits import unlisted_buses, with_network_parts, without_network
from dispatchdesk.case.wording import amount, counted, listed
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.energy_pages import ListPage
from dispatchdesk_gui.editors.network_sheets import BusesSheet, LinesSheet, LoadSharesSheet, network_of
from dispatchdesk_gui.editors.pages import Page
from dispatchdesk_gui.finder import COLUMNS
from dispatchdesk_gui.widgets import button, column, label, row


class BusesPage(ListPage):
    shares_wanted = Signal()

    def __init__(self, document: Document) -> None:
        purpose = (
            "Type a name in the + row for each bus, and a load share where it has load. Then join them on the Lines "
            "tab, and give each unit its Bus on the Units tab."
        )
        super().__init__("Buses", document, BusesSheet(), purpose)
        self.summary = label(wrap=True)
        shares = button("&By period", self.shares_wanted.emit, "Give load shares that change from period to period")
        self._remove = button("Remove the network", self._remove_network, "Plan as one bus again. Undo takes it back")
        tools = row(*self.row_buttons(), shares, None, self._remove)
        self.setLayout(column(tools, (self.table, 1), self.summary, self.help, margin=6))

    def refresh(self) -> None:
        super().refresh()
        case, selected = self.document.case, self.grid.selection.active[0]
        buses = network_of(case).buses
        self.summary.setText(_in_words(case, buses[selected]) if selected < len(buses) else "")
        self._remove.setEnabled(bool(case.network or unlisted_buses(case)))

    def _remove_network(self) -> None:
        self.grid.finish_typing()
        self.grid.change_case("Remove the network", without_network(self.document.case))


def _in_words(case: Case, bus: Bus) -> str:
    network = network_of(case)
    sources = [source.name for owners in (case.units, case.storage) for source in owners if source.bus == bus.name]
    lines = sum(bus.name in (line.from_bus, line.to_bus) for line in network.lines)
    parts = [listed(sources) or "no unit", counted(lines, "line") if lines else "no line"]
    steady = [own.load_share for own in network.buses if not isinstance(own.load_share, tuple)]
    if not isinstance(bus.load_share, tuple) and len(steady) == len(network.buses) and 0 < sum(steady) < math.inf:
        parts.append(f"{amount(100 * bus.load_share / sum(steady), 1)}% of the load")
    return f"Bus {bus.name}: {'; '.join(parts)}."


class LinesPage(ListPage):
    def __init__(self, document: Document) -> None:
        purpose = (
            "In the + row, choose the two buses of a line and give its reactance; it names itself. Only the "
            "reactances' ratios matter, so equal lines may all have 0.1."
        )
        super().__init__("Lines", document, LinesSheet(), purpose)
        self._add_buses = button("Add the missing &buses", self._add_missing_buses)
        tools = row(*self.row_buttons(), None, self._add_buses)
        self.setLayout(column(tools, (self.table, 1), self.help, margin=6))

    def refresh(self) -> None:
        super().refresh()
        self._add_buses.setVisible(bool(unlisted_buses(self.document.case)))

    def _add_missing_buses(self) -> None:
        self.grid.finish_typing()
        case = self.document.case
        names = unlisted_buses(case)
        self.grid.change_case("Add buses", with_network_parts(case, [*network_of(case).buses, *map(Bus, names)]))
        self.grid.noticed.emit(f"Added {counted(len(names), 'bus')} without load: {listed(names)}.")


class LoadSharesPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Load shares", document, LoadSharesSheet())
        self.add_finder(COLUMNS, "bus", lambda case: network_of(case).buses)
        hint = (
            "Each period's load is spread over the buses in proportion to its row, so a row may hold their MW. A bus "
            "in grey has one share for all periods."
        )
        self.setLayout(column(label(hint, wrap=True, faint=True), (self.table, 1), margin=6))
