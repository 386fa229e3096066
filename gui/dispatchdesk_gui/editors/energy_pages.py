"""The editor tabs for stores, budgets, prices and inflows."""

import math
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton

from dispatchdesk.case.model import Store
from dispatchdesk.case.wording import amount
from dispatchdesk.files.name_lists import names_text
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.energy_sheets import BudgetsSheet, ListSheet, StoresSheet
from dispatchdesk_gui.editors.pages import NamedRowsPage, Page
from dispatchdesk_gui.editors.series_sheets import InflowsSheet, PricesSheet, SeriesSheet
from dispatchdesk_gui.editors.tie_lines import ask_for_tie_line
from dispatchdesk_gui.editors.unit_picker import UnitPicker
from dispatchdesk_gui.finder import COLUMNS
from dispatchdesk_gui.plots.canvas import Canvas
from dispatchdesk_gui.plots.previews import draw_series
from dispatchdesk_gui.selection import Selection
from dispatchdesk_gui.widgets import button, column, label, row


class ListPage(NamedRowsPage):
    """Says below its table what the selected column means."""

    def __init__(self, title: str, document: Document, sheet: ListSheet[Any], purpose: str) -> None:
        super().__init__(title, document, sheet)
        self.help, self._purpose = label(wrap=True, faint=True), purpose
        self.grid.selectionModel().currentChanged.connect(self.invalidate)

    def refresh(self) -> None:
        at = self.grid.currentIndex().column()
        self.help.setText(f"{self.sheet.fields[at].label}: {self.sheet.help_on(at)}" if at > 0 else self._purpose)


class StoresPage(ListPage):
    inflows_wanted = Signal()

    def __init__(self, document: Document) -> None:
        purpose = "A battery, a pumped store or a reservoir. Type in the + row to add one. 250 kW is 0.25 MW."
        super().__init__("Stores", document, StoresSheet(), purpose)
        self.summary = label(wrap=True)
        inflows = button("&Inflows", self.inflows_wanted.emit, "Give what flows into a reservoir in each period")
        tools = row(*self.row_buttons(), inflows, None)
        self.setLayout(column(tools, (self.table, 1), self.summary, self.help, margin=6))

    def refresh(self) -> None:
        super().refresh()
        stores, selected = self.document.case.storage, self.grid.currentIndex().row()
        is_sound = not any(f.is_error and f.place and f.place.store == selected for f in self.document.findings)
        self.summary.setText(_in_words(stores[selected]) if 0 <= selected < len(stores) and is_sound else "")


def _in_words(store: Store) -> str:
    """A slip between kW and MW shows in the hours, and a forgotten efficiency in the share."""
    usable = (store.energy_max - store.energy_min) * store.discharge_efficiency
    hours = usable / store.discharge_max if store.discharge_max else math.inf
    lasts = f"lasts {amount(hours)} h at full discharge" if math.isfinite(hours) else "cannot discharge"
    round_trip = amount(100 * store.charge_efficiency * store.discharge_efficiency)
    gives_back = f", and gives back {round_trip}% of what it takes" if store.charge_max and store.discharge_max else ""
    return f"{store.name} {lasts}{gives_back}."


class BudgetsPage(ListPage):
    def __init__(self, document: Document) -> None:
        purpose = "A limit on a total: water, fuel, an emission cap or a contract. Type in the + row to add one."
        super().__init__("Budgets", document, BudgetsSheet(), purpose)
        pick = button("Choose &units…", self._pick_units, "Tick the units that the selected budget counts")
        self.setLayout(column(row(*self.row_buttons(), pick, None), (self.table, 1), self.help, margin=6))
        self.grid.picker_wanted.connect(self._pick_units)

    def _pick_units(self) -> None:
        self.grid.finish_typing()
        case, selected = self.document.case, self.grid.selection.active[0]
        budget = case.budgets[selected] if selected < len(case.budgets) else BudgetsSheet.blank
        picker, cell = UnitPicker(self, case, budget), (selected, self.sheet.position("units") or 0)
        if picker.exec():
            self.grid.go_to(*cell)
            self.grid.cells.set_values("Choose units", {cell: names_text(picker.names)})
        picker.deleteLater()
        self.grid.setFocus()


class _SeriesPage(Page):
    sheet: SeriesSheet

    def __init__(self, title: str, document: Document, sheet: SeriesSheet, hint: str, *tools: QPushButton) -> None:
        super().__init__(title, document, sheet)
        self.add_finder(COLUMNS, sheet.owner_noun, sheet.owners)
        self.curve = Canvas(f"{title} by period", legend_on_top=True)
        self._usual_hint, self._hint = hint, label(wrap=True, faint=True)
        clear = button(
            "&Clear column", self._clear_columns, f"Remove the selected {sheet.owner_noun}'s {title.lower()}"
        )
        table = self.beside_grid(self.curve, Qt.Orientation.Vertical, [700, 300])
        self.setLayout(column(row(*tools, clear, None), self._hint, (table, 1), margin=6))
        self.grid.selectionModel().currentColumnChanged.connect(self.invalidate)

    def showEvent(self, event: QShowEvent) -> None:
        """In a large fleet, the one column in use would be far out of sight."""
        super().showEvent(event)
        in_use = self.sheet.columns_in_use(self.document.case)
        if in_use and self.grid.projection.is_plain and self.grid.selection == Selection.of_cell((0, 0)):
            self.grid.go_to(0, in_use[0])

    def refresh(self) -> None:
        case, sheet, selected = self.document.case, self.sheet, self.grid.currentIndex().column()
        owners, in_use = sheet.owners(case), sheet.columns_in_use(case)
        self._hint.setText(self._usual_hint if owners else f"Add a {sheet.owner_noun} first.")
        drawn = [selected] if selected in in_use else in_use
        series = [(owners[index].name, sheet.series(case, index)) for index in drawn]
        draw_series(self.curve, case, series, sheet.field.measure_in(case))

    def _clear_columns(self) -> None:
        if self.grid.shows_cells:
            series = dict.fromkeys(self.grid.selection.columns)
            self.grid.change_case(f"Clear {self.title.lower()}", self.sheet.with_series(self.document.case, series))


class PricesPage(_SeriesPage):
    tie_line_added = Signal()

    def __init__(self, document: Document) -> None:
        hint = "Type or paste a column of prices, one for every period. A unit without any keeps its b, in grey."
        add = button("Add a &tie line…", self.add_tie_line, "Add a unit that buys and sells at these prices")
        super().__init__("Prices", document, PricesSheet(), hint, add)

    def add_tie_line(self) -> None:
        if case := ask_for_tie_line(self.window(), self.document.case):
            self.grid.change_case("Add a tie line", case)
            self.tie_line_added.emit()


class InflowsPage(_SeriesPage):
    def __init__(self, document: Document) -> None:
        hint = "Type or paste a column of inflows, one for every period. Water counts as the MW that it adds."
        super().__init__("Inflows", document, InflowsSheet(), hint)
