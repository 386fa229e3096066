"""The sheets of prices and of inflows: a row for each period, and a column for each unit or store."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from dispatchdesk.case.fields import STORE_FIELD, UNIT_FIELD, Field
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import MISSING, Case, Series, Store, Unit
from dispatchdesk_gui import cell_text
from dispatchdesk_gui.editors.case_sheets import PeriodsSheet
from dispatchdesk_gui.editors.sheet import Caption, Heading, Values, by_column
from dispatchdesk_gui.editors.unit_edits import edited
from dispatchdesk_gui.selection import Cell


class SeriesSheet(PeriodsSheet):
    """A column is empty or complete: a period that was left out is missing, and never passes for 0."""

    field: Field
    owner_noun: str

    def owners(self, case: Case) -> Sequence[Unit | Store]:
        raise NotImplementedError

    def with_series(self, case: Case, series: Mapping[int, Series | None]) -> Case:
        """By column."""
        raise NotImplementedError

    def series(self, case: Case, column: int) -> Series:
        return self.field.get(self.owners(case)[column]) or ()

    def columns_in_use(self, case: Case) -> list[int]:
        return [column for column, owner in enumerate(self.owners(case)) if self.field.get(owner)]

    def shape(self, case: Case) -> tuple[int, int]:
        return len(case.load), len(self.owners(case))

    def heading(self, case: Case, column: int) -> Heading:
        return Heading(self.owners(case)[column].name, self.field.measure_in(case))

    def value(self, case: Case, row: int, column: int) -> Any:
        series = self.series(case, column)
        return series[row] if row < len(series) else MISSING if series else None

    def with_values(self, case: Case, values: Values) -> Case:
        periods, changed = len(case.load), dict[int, Series | None]()
        for column, entries in by_column(values).items():
            series = [*self.series(case, column), *[MISSING] * periods][:periods]
            for row, value in entries.items():
                series[row] = MISSING if value is None else value
            changed[column] = None if series.count(MISSING) == periods else tuple(series)
        return self.with_series(case, changed)

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        column = getattr(place, self.owner_noun)
        return (place.period or 0, column) if place.key == self.field.key and column is not None else None


class PricesSheet(SeriesSheet):
    field, owner_noun = UNIT_FIELD["b_by_period"], "unit"

    def owners(self, case: Case) -> Sequence[Unit]:
        return case.units

    def with_series(self, case: Case, series: Mapping[int, Series | None]) -> Case:
        units = list(case.units)
        for column, prices in series.items():
            units[column] = edited(units[column], {self.field.key: prices})
        return replace(case, units=tuple(units))

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        unit = case.units[column]
        if unit.b_by_period or unit.cost_points:
            return None
        return Caption(cell_text.shown(unit.b), "Its b, from the Units tab. Prices by period would replace it.")


class InflowsSheet(SeriesSheet):
    field, owner_noun = STORE_FIELD["inflow"], "store"

    def owners(self, case: Case) -> Sequence[Store]:
        return case.storage

    def with_series(self, case: Case, series: Mapping[int, Series | None]) -> Case:
        stores = list(case.storage)
        for column, inflow in series.items():
            stores[column] = replace(stores[column], inflow=inflow)
        return replace(case, storage=tuple(stores))
