"""The editor of fuels: a price for each, which all its units follow."""

from collections import Counter
from dataclasses import replace
from typing import ClassVar

from dispatchdesk.case.fields import FUEL_FIELDS, currency_of
from dispatchdesk.case.model import MISSING, Case, Fuel, Unreadable
from dispatchdesk.case.wording import counted, listed
from dispatchdesk_gui import cell_text
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.energy_pages import ListPage
from dispatchdesk_gui.editors.energy_sheets import ListSheet
from dispatchdesk_gui.editors.sheet import Caption, Values
from dispatchdesk_gui.widgets import column, label, row


class FuelsSheet(ListSheet[Fuel]):
    key, row_noun, blank = "fuels", "fuel", Fuel("", MISSING)
    all_fields, main_figure = FUEL_FIELDS, "price"
    other_words: ClassVar = {
        "name": ("fuel", "fuels", "fuelname", "fueltype", "commodity", "product"),
        "price": ("prices", "fuelprice", "cost", "fuelcost", "unitprice"),
        "measure": ("unit", "per", "unitofmeasure", "uom"),
    }

    def with_values(self, case: Case, values: Values) -> Case:
        """Units follow a fuel that is renamed, but not to a name that is empty or that two fuels have."""
        changed = super().with_values(case, values)
        before, after = (Counter(fuel.name.strip() for fuel in own.fuels) for own in (case, changed))
        names = {
            old.name.strip(): new.name
            for old, new in zip(case.fuels, changed.fuels, strict=True)
            if old.name.strip() not in after and before[old.name.strip()] == after[new.name.strip()] == 1
            # With a new price too, it is another fuel, and its units must not change price unseen.
            if old.name.strip() and new.name.strip() and old.price == new.price
        }
        if not names:
            return changed
        units = (replace(unit, fuel=name) if (name := names.get(unit.fuel.strip())) else unit for unit in case.units)
        return replace(changed, units=tuple(units))

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        fuel = case.fuels[row]
        if self.fields[column].key != "price" or not fuel.measure or isinstance(fuel.price, Unreadable):
            return None
        return Caption(f"{cell_text.shown(fuel.price)} {currency_of(case)}/{fuel.measure}", is_faint=False)


class FuelsPage(ListPage):
    def __init__(self, document: Document) -> None:
        purpose = "Type a fuel's price here, once. On the Units tab, give each of its units that fuel and a heat curve."
        super().__init__("Fuels", document, FuelsSheet(), purpose)
        self.summary = label(wrap=True)
        self.setLayout(column(row(*self.row_buttons(), None), (self.table, 1), self.summary, self.help, margin=6))

    def refresh(self) -> None:
        super().refresh()
        case, selected = self.document.case, self.grid.selection.active[0]
        self.summary.setText(_who_burns(case, case.fuels[selected]) if selected < len(case.fuels) else "")


def _who_burns(case: Case, fuel: Fuel) -> str:
    names = [unit.name for unit in case.units if unit.heat and unit.fuel.strip() == fuel.name.strip()]
    if not names:
        return f"No unit burns {fuel.name} yet, so its price changes nothing."
    return f"The price of {fuel.name} sets the cost of {counted(len(names), 'unit')}: {listed(names)}."
