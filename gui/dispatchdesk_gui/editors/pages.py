"""The editor tabs for units, load, availability and settings: a grid each, with its tools and its preview."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSplitter, QWidget

from dispatchdesk.case.curves import has_valve_points
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount
from dispatchdesk.files.numbers import scaled
from dispatchdesk_gui import notation, theme
from dispatchdesk_gui.arrangement import Named, words_of
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.case_sheets import (
    OUT,
    AvailabilitySheet,
    LoadSheet,
    NamedRowsSheet,
    UnitsSheet,
)
from dispatchdesk_gui.editors.cost_points import CostPointsDialog
from dispatchdesk_gui.editors.grid import Grid
from dispatchdesk_gui.editors.reserve_rule import edit_reserve_rule
from dispatchdesk_gui.editors.settings_sheet import SettingsSheet
from dispatchdesk_gui.editors.sheet import Sheet
from dispatchdesk_gui.finder import COLUMNS, MOST_WITHOUT_THE_BAR, ROWS, Finder
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.plots.canvas import Canvas
from dispatchdesk_gui.plots.previews import draw_cost_curves, draw_load
from dispatchdesk_gui.prompts import fill_in
from dispatchdesk_gui.widgets import LazyView, button, choice, column, holding, label, row

_FOR_A_SMALL_FLEET, _FOR_A_LARGE_FLEET = [600, 400], [7200, 2800]
"""The heights of the table and of the curve, in proportion."""


class Page(LazyView):
    def __init__(self, title: str, document: Document, sheet: Sheet) -> None:
        super().__init__()
        self.title, self.document, self.sheet = title, document, sheet
        self.grid = Grid(title, document, sheet)
        self.table: QWidget = self.grid
        """What goes into the layout: the grid, under its finder if it has one."""
        document.changed.connect(self.invalidate)

    def refresh(self) -> None:
        pass

    def add_finder(self, along: Qt.Orientation, noun: str, owners: Callable[[Case], Sequence[Hashable]]) -> None:
        """For a table with a row or a column for each of the owners."""
        cells = self.grid.cells
        self.grid.finder = Finder(self.grid, along, noun, lambda: [Named(o, words_of(o)) for o in owners(cells.case)])
        self.table = holding(column(self.grid.finder, (self.grid, 1)))

    @property
    def first_tool(self) -> QWidget:
        """Tab stays within the grid, so the keyboard needs a way to the controls above it."""
        tools = self.layout().itemAt(0).layout()  # type: ignore[union-attr]
        widgets = [item.widget() for index in range(tools.count()) if (item := tools.itemAt(index))] if tools else []
        return next((w for w in widgets if w and w.focusPolicy() != Qt.FocusPolicy.NoFocus), self.grid)

    def beside_grid(self, preview: Canvas, orientation: Qt.Orientation, sizes: list[int]) -> QSplitter:
        splitter = QSplitter(orientation)
        splitter.addWidget(self.table)
        splitter.addWidget(preview)
        splitter.setSizes(sizes)
        return splitter


class NamedRowsPage(Page):
    sheet: NamedRowsSheet

    def __init__(self, title: str, document: Document, sheet: NamedRowsSheet) -> None:
        super().__init__(title, document, sheet)
        self.grid.freezes_first_column = True
        self.add_finder(ROWS, sheet.row_noun, sheet.owners)

    def row_buttons(self) -> list[QPushButton]:
        return [
            button("&Add", self._add, f"Add a {self.sheet.row_noun} at the end"),
            button("Du&plicate", self.grid.duplicate_rows),
            button("&Remove", self.grid.remove_rows),
        ]

    def _add(self) -> None:
        self.grid.go_to(self.grid.data_rows, 0)
        self.grid.insert_rows()
        self.grid.setFocus()


class UnitsPage(NamedRowsPage):
    def __init__(self, document: Document) -> None:
        super().__init__("Units", document, UnitsSheet())
        # So that the nine basic columns fit a small screen.
        self.grid.padding = 12
        self.curve = Canvas("Cost curve of the selected unit")
        self.grid.selectionModel().currentRowChanged.connect(self.invalidate)
        self._formula = label(faint=True)
        tools = row(
            *self.row_buttons(),
            button("&Cost points…", self._edit_points, "Give the selected unit's cost as points or heat rates"),
            None,
            self._formula,
        )
        self._splitter = self.beside_grid(self.curve, Qt.Orientation.Vertical, _FOR_A_SMALL_FLEET)
        self._was_large = False
        self.setLayout(column(tools, (self._splitter, 1), margin=6))

    def _share_the_height(self) -> None:
        """Only when the fleet's size calls for it, so that the user's own choice stays."""
        is_large = len(self.document.case.units) > MOST_WITHOUT_THE_BAR
        if is_large != self._was_large:
            self._was_large = is_large
            self._splitter.setSizes(_FOR_A_LARGE_FLEET if is_large else _FOR_A_SMALL_FLEET)

    def refresh(self) -> None:
        self._share_the_height()
        case, selected = self.document.in_effect, max(self.grid.currentIndex().row(), 0)
        units = case.units[selected : selected + 1]
        # Both are short, as they set the least width of the editors.
        rippled, plain = f"Cost = {notation.FORMULA} + ripple", f"Cost per hour = {notation.FORMULA}"
        self._formula.setText(notation.worded(rippled if any(map(has_valve_points, units)) else plain))
        # While the case has errors its fuel is not bought, and a curve without it would mislead.
        lacks_its_fuel = any(unit.heat for unit in units)
        draw_cost_curves(self.curve, case, () if lacks_its_fuel else units)
        if lacks_its_fuel:
            self.curve.stamp("Drawn with its fuel once the case has no errors", theme.ink(faint=True))

    def _edit_points(self) -> None:
        case, selected = self.document.case, self.grid.currentIndex().row()
        if not 0 <= selected < len(case.units):
            self.grid.noticed.emit("Select a unit first.")
            return
        if case.units[selected].b_by_period:
            self.grid.noticed.emit("Cost points cannot go with prices by period. Clear those in the Prices editor.")
            return
        dialog = CostPointsDialog(self, case, case.units[selected])
        if dialog.exec():
            self.grid.change_case("Cost points", dialog.changed_case(selected))
            self.grid.noticed.emit(dialog.notice.text.text())
        dialog.deleteLater()


class LoadPage(Page):
    sheet: LoadSheet

    def __init__(self, document: Document) -> None:
        super().__init__("Load", document, LoadSheet())
        self.curve = Canvas("Load against the fleet's limits", legend_on_top=True)
        tools = row(
            button("&Insert", self.grid.insert_rows, "Insert periods above the selection"),
            button("&Remove", self.grid.remove_rows),
            button("S&cale…", self._scale, "Scale the load by a percentage or to a peak"),
            button("Reserve…", lambda: edit_reserve_rule(self), "Set the reserve to a percentage of the load"),
            None,
        )
        self._splitter = self.beside_grid(self.curve, Qt.Orientation.Horizontal, [420, 580])
        self._width_given = 0
        self.setLayout(column(tools, (self._splitter, 1), margin=6))
        self.grid.horizontalScrollBar().rangeChanged.connect(self._widen_the_table, Qt.ConnectionType.QueuedConnection)

    def _widen_the_table(self) -> None:
        """Dates and a reserve must not push a column out of sight. Once is enough: the user may drag it back."""
        grid, (table, curve) = self.grid, self._splitter.sizes()
        lacking = grid.horizontalScrollBar().maximum()
        needed = grid.horizontalHeader().length() + grid.verticalHeader().width()
        if grid.isVisible() and 0 < lacking < curve / 2 and needed != self._width_given:
            self._width_given = needed
            self._splitter.setSizes([table + lacking, curve - lacking])

    def refresh(self) -> None:
        draw_load(self.curve, self.document.in_effect)

    def _scale(self) -> None:
        peak = float(np.nanmax(self.document.case.load, initial=0))
        if peak <= 0:
            self.grid.noticed.emit("There is no load to scale yet.")
            return
        way, size = choice("Way to scale", ["By a percentage", "To a peak"]), NumberBox("The amount", 100, 0, 1e9, "%")

        def switch(to_peak: int) -> None:
            size.measure.setText("MW" if to_peak else "%")
            size.set_value(peak if to_peak else 100)

        way.currentIndexChanged.connect(switch)
        explanation = f"The peak is now {amount(peak)} MW. 100% leaves the load as it is."
        if fill_in(self, "Scale the load", explanation, {"Scale": way, "To": size}):
            factor = size.value / (peak if way.currentIndex() else 100)
            load = tuple(scaled(mw, factor) for mw in self.document.case.load)
            self.grid.change_case("Scale the load", replace(self.document.case, load=load))


class AvailabilityPage(Page):
    sheet: AvailabilitySheet

    def __init__(self, document: Document) -> None:
        super().__init__("Availability", document, AvailabilitySheet())
        self.add_finder(COLUMNS, "unit", lambda case: case.units)
        self.limit = choice("Limit shown", ["Maximum", "Minimum"])
        self.limit.currentIndexChanged.connect(self._show_limit)
        tools = row(
            self.limit,
            button("&Out of service", lambda: self.grid.fill_selection("Outage", OUT)),
            button("Dera&te…", self._derate, "Set the limit of the selected cells, in MW or as a percentage"),
            button("&Restore", self.grid.clear_cells, "Back in service, at the unit's usual limit"),
            None,
        )
        hint = label(
            'Select a range and use a button, or type MW or "out". Paste a column for wind or solar.',
            wrap=True,
            faint=True,
        )
        self.setLayout(column(tools, hint, (self.table, 1), margin=6))

    def _show_limit(self, layer: int) -> None:
        self.grid.finish_typing()
        self.sheet.layer = layer
        self.grid.refresh()

    def _derate(self) -> None:
        size, measure = (NumberBox("The limit", 50, 0, 1e9), choice("Measure", ["% of the unit's maximum", "MW"]))
        explanation = f"Sets the {self.limit.currentText().lower()} of the selected units and periods."
        if fill_in(self, "Derate", explanation, {"To": size, "In": measure}):
            units, share = self.document.case.units, size.value
            limits = [share if measure.currentIndex() else scaled(unit.p_max, share / 100) for unit in units]
            in_service = (cell for cell in self.grid.selected_cells() if self.grid.cells.value(*cell) != OUT)
            self.grid.cells.set_values("Derate", {cell: limits[cell[1]] for cell in in_service})


class SettingsPage(Page):
    sheet: SettingsSheet

    def __init__(self, document: Document) -> None:
        super().__init__("Case", document, SettingsSheet())
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.grid.horizontalHeader().hide()
        self.grid.selectionModel().currentRowChanged.connect(self.invalidate)
        self.help, self.source = label(wrap=True, faint=True), label(wrap=True)
        self.setLayout(column((self.grid, 1), self.help, self.source, margin=6))

    def refresh(self) -> None:
        source, field = self.document.case.source, self.sheet.fields[max(self.grid.currentIndex().row(), 0)]
        self.help.setText(f"{field.label}: {field.help}")
        self.source.setText(f"Source: {source[:900]}" if source else "")
