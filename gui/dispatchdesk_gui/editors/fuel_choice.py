"""Choosing one of a case's fuels, or naming a new one with its price."""

import math
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case, Fuel, Unit
from dispatchdesk.case.wording import amount, listed
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.widgets import choice, label, row


class FuelChoice(QWidget):
    changed = Signal()

    def __init__(self, case: Case, unit: Unit) -> None:
        super().__init__()
        self._case, self._unit = case, unit
        self._known = {fuel.name.strip(): fuel for fuel in case.fuels if fuel.name.strip()}
        self.name, self.price = choice("Fuel", self._known), NumberBox("The fuel price", 1, -1e12, 1e12)
        self.name.setEditable(True)
        self.name.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.name.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.name.setMinimumContentsLength(12)
        self.name.setToolTip("Choose one of the case's fuels, or type the name of a new one")
        # It would turn a new Gas into the Gas oil that the case has.
        self.name.setCompleter(None)  # type: ignore[arg-type]
        self.name.setCurrentText(unit.fuel.strip() or unit.group.strip() or next(iter(self._known), "Fuel"))
        self.setLayout(row(label("Fuel"), self.name, label("at"), self.price))
        self._show_its_price()
        self.name.currentTextChanged.connect(self._show_its_price)
        self.price.changed.connect(self.changed)

    @property
    def fuel(self) -> Fuel:
        name = self.name.currentText().strip()
        return replace(self._known.get(name, Fuel(name, 0)), price=self.price.value)

    @property
    def is_sound(self) -> bool:
        return bool(self.fuel.name) and self.price.is_sound

    @property
    def fuels(self) -> tuple[Fuel, ...]:
        """The case's, with this one."""
        known = self._known.get(self.fuel.name.strip())
        if known is None:
            return (*self._case.fuels, self.fuel)
        return tuple(self.fuel if fuel is known else fuel for fuel in self._case.fuels)

    @property
    def remark(self) -> str:
        name = self.fuel.name.strip()
        if not name:
            return "⚠ Give the fuel a name."
        others = [unit.name for unit in self._case.units if unit.fuel.strip() == name and unit is not self._unit]
        known = self._known.get(name)
        if known is None or not others or known.price == self.price.value:
            return ""
        return f"The price of {name} changes from {amount(known.price, 4)}, for {listed(others, most=3)} too."

    def _show_its_price(self) -> None:
        known = self._known.get(self.name.currentText().strip())
        self.price.measure.setText(f"{currency_of(self._case)} per {(known and known.measure) or 'unit of fuel'}")
        if known and math.isfinite(known.price):
            self.price.set_value(known.price)
        self.changed.emit()
