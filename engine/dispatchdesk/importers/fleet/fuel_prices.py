"""A fuel's price, in the unit in which its heat is measured."""

import re

from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.fleet.columns import UnitColumns
from dispatchdesk.importers.options import ImportOptions
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables.measures import is_in_money
from dispatchdesk.importers.tables.vocabulary import folded, mentions, power_measure

_HEAT_UNIT = r"btu|(?<=[gk])j|cal"
_GIGAJOULES_PER_MWH = 3.6
_GIGAJOULES = {"btu": 1.055056, "j": 1.0, "cal": 4.1868}


def _energy_in(header: str) -> tuple[float, bool] | None:
    """MWh of heat are often written MWh_th."""
    return power_measure(re.sub(r"(?i)(?<=wh)_?th", "", header))


class FuelPrices:
    def __init__(self, columns: UnitColumns, options: ImportOptions) -> None:
        self._columns, self._log, self._fuel_unit = columns, columns.log, options.fuel_unit
        self.pretended_price: float | None = None
        """If set, it stands for the price in every row."""
        self._take_measure_of_prices()

    def _price(self, row: int) -> float | None:
        price = self._columns.number(row, "fuel_price")
        return price if price is None or self.pretended_price is None else self.pretended_price

    def _take_measure_of_prices(self) -> None:
        """A list of fuels often says in a column of its own what each price is for."""
        columns, view = self._columns, self._columns.view
        for column in columns.all("ignore") if columns.has("fuel_price") else ():
            labels = {text_of(cell) for cell in view.sample(column)}
            if labels and all("/" in label and len(label) < 16 and is_in_money(f"({label})") for label in labels):
                if len(labels) > 1:
                    self._log.fail(
                        f"'{view.name(column)}' gives the fuel prices in several units. Convert them to one."
                    )
                columns.reader(columns.roles.index("fuel_price")).measure += f" ({labels.pop()})"

    def is_from_elsewhere(self) -> bool:
        return self._columns.view.is_borrowed(self._columns.roles.index("fuel_price"))

    def of(self, row: int, fuel_role: str) -> float:
        """Per unit of the fuel in which that role is measured."""
        columns = self._columns
        price = self._price(row)
        if price is None and not columns.has("fuel_price"):
            self._log.fail(f"'{columns.measure(fuel_role)}' is heat, and no column gives the price of the fuel.")
        if price is None:
            columns.refuse(row, "fuel_price", "has no value")
        burnt, bought = (re.search(_HEAT_UNIT, folded(columns.measure(r))) for r in (fuel_role, "fuel_price"))
        per_energy = _energy_in(columns.measure("fuel_price"))
        if burnt and not bought and per_energy and self._is_price_of_heat():
            return (price or 0.0) * _GIGAJOULES[burnt[0]] / _GIGAJOULES_PER_MWH / per_energy[0]
        if not bought and mentions(r"/ ?(?:t|ton\w*|kg|l|gal|bbl|m3|mcf|[km]wh)\b", columns.measure("fuel_price")):
            self._log.fail(f"'{columns.measure('fuel_price')}' must be per MMBtu, GJ or Gcal, like the heat.")
        return (price or 0.0) * (_GIGAJOULES[burnt[0]] / _GIGAJOULES[bought[0]] if burnt and bought else 1)

    def _is_price_of_heat(self) -> bool:
        """A fuel cost per MWh may also be per MWh of output."""
        return self.is_from_elsewhere() or mentions(r"wh.?th|therm", self._columns.measure("fuel_price"))

    def cost_by_efficiency(self, row: int) -> float:
        columns = self._columns
        price, efficiency = self._price(row), columns.number(row, "efficiency")
        if not price:
            return 0.0
        if efficiency is None or not 0 < efficiency <= 100:
            columns.refuse(row, "efficiency", "should hold an efficiency, such as 0.4 or 40")
            return 0.0
        header = self._fuel_unit or columns.measure("fuel_price")
        if bought := re.search(_HEAT_UNIT, folded(header)):
            per_megawatt_hour = _GIGAJOULES_PER_MWH / _GIGAJOULES[bought[0]]
        elif measure := _energy_in(header):
            per_megawatt_hour = 1 / measure[0]
        else:
            self._log.ask(f"is '{header}' per MWh, GJ or MMBtu of fuel?", "fuel_unit", "MWh", "GJ", "MMBtu")
        return scaled(price, per_megawatt_hour * (100 if efficiency > 1 else 1) / efficiency)
