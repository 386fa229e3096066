"""The small curve editor: cost points, or heat points and the fuel that they burn."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from dispatchdesk import Case, Place, Unit, check_case
from dispatchdesk.case.curves import fuel_cost
from dispatchdesk.case.edits import cost_points_from_heat_rates, with_unit
from dispatchdesk.case.fields import UNIT_FIELD, currency_of
from dispatchdesk.case.fuels import with_fuel_bought
from dispatchdesk.case.model import MISSING, Heat, Pairs
from dispatchdesk_gui import notation
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.fuel_choice import FuelChoice
from dispatchdesk_gui.editors.grid import Grid
from dispatchdesk_gui.editors.sheet import Heading, Sheet, Values
from dispatchdesk_gui.editors.unit_edits import edited
from dispatchdesk_gui.plots.canvas import Canvas
from dispatchdesk_gui.plots.previews import draw_cost_curves
from dispatchdesk_gui.prompts import dialog_buttons
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.widgets import Notice, button, choice, column, label, row

_FORMS = ("Cost per hour", "Average heat rate", "Incremental heat rate", "Fuel per hour")
_COST, _AVERAGE, _INCREMENTAL, _FUEL = range(len(_FORMS))
_HINTS = (
    "Points are joined by lines, and must cover the unit's limits. They replace a, b and c.",
    "Each rate is the fuel per MWh at that output. 10,000 Btu/kWh is 10 MMBtu/MWh.",
    "The first rate is the average at the first output. Each later one holds for the block up to its output.",
    "Each point is the fuel burnt in an hour at that output.",
)


class _PointsSheet(Sheet):
    """The cost points of the only unit of a scratch case."""

    row_noun = "point"
    form = _COST

    @staticmethod
    def points(case: Case) -> list[list[float]]:
        return [list(point) for point in case.units[0].cost_points or ()]

    @staticmethod
    def _with(case: Case, points: Sequence[Sequence[float]]) -> Case:
        return replace(case, units=(replace(case.units[0], cost_points=tuple((x, y) for x, y in points)),))

    def shape(self, case: Case) -> tuple[int, int]:
        return len(self.points(case)), 2

    def heading(self, case: Case, column: int) -> Heading:
        per_hour = {_COST: Heading("Cost", f"{currency_of(case)}/h"), _FUEL: Heading("Fuel", "fuel/h")}
        return per_hour.get(self.form, Heading("Heat rate", "fuel/MWh")) if column else Heading("Output", "MW")

    def column_named(self, case: Case, header: str) -> int | None:
        from dispatchdesk.importers.tables.vocabulary import mentions

        is_heat, is_money = mentions(r"heat|btu|[gk]j\b|fuel/", header), mentions(r"cost|\$|/ ?h\b", header)
        if is_heat or is_money:
            is_its_form = self.form != _COST and (self.form == _FUEL) == mentions(r"/ ?h\b", header)
            return 1 if (is_its_form if is_heat else self.form == _COST) else None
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


def _points_of(unit: Unit) -> Pairs:
    """Its own, or three on its curve."""
    outputs = np.unique(np.linspace(unit.p_min, unit.p_max, 3))
    sampled = tuple(zip(outputs.tolist(), fuel_cost(replace(unit, valve=None), outputs).tolist(), strict=True))
    return unit.cost_points or (sampled if np.isfinite(sampled).all() else ())


def _heat_points_of(unit: Unit) -> Pairs:
    heat = unit.heat
    if heat is None or not (heat.points or heat.a or heat.b):
        return ()
    return _points_of(replace(unit, a=heat.a, b=heat.b, c=heat.c, cost_points=heat.points))


def _as_rates(points: Pairs, *, incremental: bool) -> Pairs:
    """From the fuel per hour. There is no rate at an output of 0, so that cell is left to be filled in."""
    spans = pairwise(((0.0, 0.0), *points)) if incremental else (((0.0, 0.0), point) for point in points)
    return tuple(
        (output, float(f"{(fuel - less) / (output - since):.12g}") if output != since else MISSING if fuel else 0.0)
        for (since, less), (output, fuel) in spans
    )


def _without_heat_curve(unit: Unit) -> Unit:
    """The fuel for its starts stays."""
    if unit.heat and unit.heat.start is not None:
        return replace(unit, heat=Heat(start=unit.heat.start))
    return replace(unit, heat=None, fuel="")


class CostPointsDialog(QDialog):
    def __init__(self, parent: QWidget, case: Case, unit: Unit) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Cost points of {unit.name}")
        self._case, self._unit, self._sheet, self._scratch = case, unit, _PointsSheet(), Document(self)
        self._heat_points = _heat_points_of(unit)
        self._offered: Pairs = ()
        self.form, self.fuel = choice("Points are given as", _FORMS), FuelChoice(case, unit)
        self.grid, self._curve = Grid("Points", self._scratch, self._sheet), Canvas("Cost curve")
        self._hint, self.verdict, self._buttons = label(wrap=True, faint=True), label(wrap=True), dialog_buttons(self)
        points = column(
            self.grid, row(button("Insert", self.grid.insert_rows), button("Remove", self.grid.remove_rows))
        )
        top, middle = row(label("Points give"), self.form, self.fuel, None), row((points, 2), (self._curve, 4))
        self.notice = Notice()
        remarks = column(self.fuel.price.remark, self._hint)
        self.setLayout(column(top, remarks, (middle, 1), self.notice, self.verdict, self._buttons, margin=12))
        self.resize(760, 440)
        if self._heat_points:
            self.form.setCurrentIndex(_AVERAGE if all(output > 0 for output, _ in self._heat_points) else _FUEL)
        self.form.currentIndexChanged.connect(self._change_form)
        for signal in (self._scratch.changed, self.fuel.changed):
            signal.connect(self._preview)
        self.grid.noticed.connect(self.notice.tell)
        history, keys = self._scratch.history, QKeySequence.StandardKey
        for sequence, command in ((keys.Undo, history.undo), (keys.Redo, history.redo)):
            QShortcut(QKeySequence(sequence), self).activated.connect(command)
        self._offer_its_points()

    def changed_case(self, index: int) -> Case:
        """With the unit in that place, and with its fuel."""
        unit = self._changed_unit()
        case = with_unit(self._case, index, unit)
        return replace(case, fuels=self.fuel.fuels) if self._gives_heat else case

    def accept(self) -> None:
        self.grid.finish_typing()
        if self._buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled():
            super().accept()

    @property
    def _points(self) -> Pairs:
        return self._scratch.case.units[0].cost_points or ()

    @property
    def _gives_heat(self) -> bool:
        return self.form.currentIndex() != _COST and bool(self._points)

    def _offer_its_points(self) -> None:
        form, unit = self.form.currentIndex(), self._unit
        if not self._heat_points:
            self._offered = _points_of(unit)
        elif form == _COST:
            self._offered = _points_of(with_fuel_bought(unit, unit.heat or Heat(), self.fuel.fuel.price))
        elif form == _FUEL:
            self._offered = self._heat_points
        else:
            self._offered = _as_rates(self._heat_points, incremental=form == _INCREMENTAL)
        shown = replace(unit, cost_points=self._offered, fuel="", heat=None)
        self._scratch.open(Case((shown,), self._case.load, currency=self._case.currency))

    def _change_form(self) -> None:
        """A heat curve is shown in any form. What the user has typed stays as typed."""
        if self._heat_points and self._points == self._offered:
            self._offer_its_points()
        self._preview()

    def _changed_unit(self) -> Unit:
        """Without any points, the unit keeps its a, b and c."""
        points, form, unit = self._points, self.form.currentIndex(), self._unit
        if not points:
            return edited(unit, {"cost_points": None, "heat.points": None})
        # Arithmetic would lose the text of a bad cell, which the verdict quotes.
        if form == _COST or not np.isfinite(points).all():
            return replace(_without_heat_curve(unit), a=0.0, b=0.0, c=0.0, cost_points=points)
        if not self._heat_points:
            unit = replace(unit, a=0.0, b=0.0, c=0.0, cost_points=None)
        elif points == self._offered:
            return replace(unit, fuel=self.fuel.fuel.name)
        if form != _FUEL:
            points = cost_points_from_heat_rates(points, 1.0, incremental=form == _INCREMENTAL)
            points = tuple((output, float(f"{fuel:.15g}")) for output, fuel in points)
        return replace(UNIT_FIELD["heat.points"].set(_without_heat_curve(unit), points), fuel=self.fuel.fuel.name)

    def _preview(self) -> None:
        form = self._sheet.form = self.form.currentIndex()
        self.fuel.setVisible(form != _COST)
        self._hint.setText(" ".join([notation.worded(_HINTS[form]), *self._remarks_on_the_rest()]))
        self.grid.refresh()
        unit = self._changed_unit()
        if unit.heat:
            unit = with_fuel_bought(unit, unit.heat, self.fuel.fuel.price)
        case = replace(self._scratch.case, units=(unit,))
        problems = [found.message for found in check_case(case) if found.place == Place("cost_points", 0)]
        verdicts = [f"⚠ {problem.partition('): ')[2]}" for problem in problems]
        self.verdict.setText("\n".join(filter(None, [*verdicts, self.fuel.remark * self._gives_heat])))
        has_fuel = self.fuel.is_sound or not self._gives_heat
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(has_fuel and not problems)
        draw_cost_curves(self._curve, case, case.units)

    def _remarks_on_the_rest(self) -> list[str]:
        if not self._heat_points:
            return []
        if self.form.currentIndex() == _COST:
            return ["They replace its heat curve too, and will not follow the fuel's price."]
        return ["The unit's own b and c come on top."] if self._unit.b or self._unit.c else []
