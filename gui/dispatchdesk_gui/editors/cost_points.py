"""The small curve editor: cost points, or heat-rate points and a fuel price."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from dispatchdesk import Case, Place, Unit, check_case
from dispatchdesk.case.curves import fuel_cost
from dispatchdesk.case.edits import cost_points_from_heat_rates
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import MISSING
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.grid import Grid
from dispatchdesk_gui.editors.sheet import Heading, Sheet, Values
from dispatchdesk_gui.editors.unit_edits import edited
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.plots.canvas import Canvas
from dispatchdesk_gui.plots.previews import draw_cost_curves
from dispatchdesk_gui.prompts import dialog_buttons
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.widgets import Notice, button, choice, column, holding, label, row

_FORMS = ("Cost per hour", "Average heat rate", "Incremental heat rate")
_HINTS = (
    "Points are joined by lines, and must cover the unit's limits. They replace a, b and c.",
    "Each rate is the fuel per MWh at that output. 10,000 Btu/kWh is 10 MMBtu/MWh.",
    "The first rate is the average at the first output. Each later one holds for the block up to its output.",
)


class _PointsSheet(Sheet):
    """The cost points of the only unit of a scratch case."""

    row_noun = "point"
    are_heat_rates = False

    @staticmethod
    def points(case: Case) -> list[list[float]]:
        return [list(point) for point in case.units[0].cost_points or ()]

    @staticmethod
    def _with(case: Case, points: Sequence[Sequence[float]]) -> Case:
        return replace(case, units=(replace(case.units[0], cost_points=tuple((x, y) for x, y in points)),))

    def shape(self, case: Case) -> tuple[int, int]:
        return len(self.points(case)), 2

    def heading(self, case: Case, column: int) -> Heading:
        second = Heading("Heat rate", "fuel/MWh") if self.are_heat_rates else Heading("Cost", f"{currency_of(case)}/h")
        return second if column else Heading("Output", "MW")

    def column_named(self, case: Case, header: str) -> int | None:
        from dispatchdesk.importers.tables.vocabulary import mentions

        is_heat, is_money = mentions(r"heat|btu|[gk]j\b|fuel/", header), mentions(r"cost|\$|/ ?h\b", header)
        if is_heat or is_money:
            return 1 if is_heat == self.are_heat_rates else None
        return 0 if mentions(r"output|power|^p\b|\b[kmg]w\b", header) else None

    def value(self, case: Case, row: int, column: int) -> Any:
        return self.points(case)[row][column]

    def with_values(self, case: Case, values: Values) -> Case:
        points = self.points(case)
        for (point, coordinate), value in values.items():
            points[point][coordinate] = MISSING if value is None else value
        return self._with(case, points)

    def with_rows(self, case: Case, sources: Sequence[int | None]) -> Case:
        points = self.points(case)
        return self._with(case, [[MISSING, MISSING] if source is None else points[source] for source in sources])

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        return None


class CostPointsDialog(QDialog):
    def __init__(self, parent: QWidget, case: Case, unit: Unit) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Cost points of {unit.name}")
        self._unit, self._sheet, self._scratch = unit, _PointsSheet(), Document(self)
        self.form = choice("Points are given as", _FORMS)
        self.fuel_price = NumberBox("The fuel price", 1, 0, 1e12, f"{currency_of(case)} per unit of fuel")
        self._fuel = holding(row(label("Fuel price"), self.fuel_price))
        self.grid, self._curve = Grid("Points", self._scratch, self._sheet), Canvas("Cost curve")
        self._hint, self.verdict, self._buttons = label(wrap=True, faint=True), label(wrap=True), dialog_buttons(self)
        points = column(
            self.grid, row(button("Insert", self.grid.insert_rows), button("Remove", self.grid.remove_rows))
        )
        top, middle = row(label("Points give"), self.form, self._fuel, None), row((points, 2), (self._curve, 4))
        self.notice = Notice()
        remarks = column(self.fuel_price.remark, self._hint)
        self.setLayout(column(top, remarks, (middle, 1), self.notice, self.verdict, self._buttons, margin=12))
        self.resize(700, 440)
        for signal in (self._scratch.changed, self.form.currentIndexChanged, self.fuel_price.changed):
            signal.connect(self._preview)
        self.grid.noticed.connect(self.notice.tell)
        history, keys = self._scratch.history, QKeySequence.StandardKey
        for sequence, command in ((keys.Undo, history.undo), (keys.Redo, history.redo)):
            QShortcut(QKeySequence(sequence), self).activated.connect(command)

        outputs = np.unique(np.linspace(unit.p_min, unit.p_max, 3))
        sampled = tuple(zip(outputs.tolist(), fuel_cost(replace(unit, valve=None), outputs).tolist(), strict=True))
        start = replace(unit, cost_points=unit.cost_points or (sampled if np.isfinite(sampled).all() else ()))
        self._scratch.open(Case((start,), case.load, currency=case.currency))

    def unit(self) -> Unit:
        """Without any points, the unit keeps its a, b and c."""
        points = self._scratch.case.units[0].cost_points
        if not points:
            return edited(self._unit, {"cost_points": None})
        # Arithmetic would lose the text of a bad cell, which the verdict quotes.
        if (form := self.form.currentIndex()) and np.isfinite(points).all():
            points = cost_points_from_heat_rates(points, self.fuel_price.value, incremental=form == 2)
        return replace(self._unit, a=0.0, b=0.0, c=0.0, cost_points=points)

    def accept(self) -> None:
        self.grid.finish_typing()
        if self._buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled():
            super().accept()

    def _preview(self) -> None:
        self._sheet.are_heat_rates = self.form.currentIndex() > 0
        self._fuel.setVisible(self._sheet.are_heat_rates)
        self._hint.setText(_HINTS[self.form.currentIndex()])
        self.grid.refresh()
        case = replace(self._scratch.case, units=(self.unit(),))
        problems = [found.message for found in check_case(case) if found.place == Place("cost_points", 0)]
        self.verdict.setText("\n".join(f"⚠ {problem.partition('): ')[2]}" for problem in problems))
        has_price = self.fuel_price.is_sound or not self._sheet.are_heat_rates
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(has_price and not problems)
        draw_cost_curves(self._curve, case, case.units)
