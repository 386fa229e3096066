"""The sheets of units, load and availability."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Self

from dispatchdesk import Case, Place
from dispatchdesk.case.clock import read_time
from dispatchdesk.case.edits import arrange_periods, arrange_units, with_period_values
from dispatchdesk.case.fields import (
    BY_PERIOD,
    CASE_FIELD,
    UNIT_FIELDS,
    AnyOwner,
    Field,
    Kind,
)
from dispatchdesk.case.model import MISSING, Unit, Unreadable
from dispatchdesk.case.wording import amount, counted, listed, period_label
from dispatchdesk_gui import cell_text, notation
from dispatchdesk_gui.editors.renaming import remarks_on_budgets, with_edited_units
from dispatchdesk_gui.editors.sheet import Caption, Heading, Sheet, Values, bare, by_column
from dispatchdesk_gui.editors.standing_rules import StandingRules
from dispatchdesk_gui.editors.stopping import remarks_on_stopping
from dispatchdesk_gui.editors.unit_edits import after_its_prices, edited, remarks_on_b, without_cost
from dispatchdesk_gui.editors.unit_fuels import remarks_on_fuel, with_b_beside_fuel
from dispatchdesk_gui.flag_text import for_all_periods
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.typed_times import read_typed_time

OUT = "out"
_MEANS_OUT = ("out", "off", "x", "outage", "offline")
_TO_THE_OUTAGES = "Change that in the Outages list: View → Outages editor."
_TO_THE_RULE = "Change the rule with Reserve… above the table."


def bus_names(case: Case, *, every: bool = False) -> list[str]:
    """With `every`, even the empty ones."""
    return [bus.name for bus in case.network.buses if bus.name or every] if case.network else []


def heading_of(field: Field, case: Case) -> Heading:
    how = " Type yes, or periods such as 3-7; 12." if field.kind is Kind.SWITCH else ""
    return Heading(field.label, field.measure_in(case), field.help + how)


class FieldSheet(Sheet):
    """Shows the fields of the features that are switched on."""

    all_fields: Sequence[Field] = ()

    def __init__(self) -> None:
        self.show_features(set())

    def in_full(self) -> Self:
        """A sheet like this one that hides nothing."""
        sheet = type(self)()
        sheet.fields = list(self.all_fields)
        return sheet

    def show_features(self, features: set[str]) -> None:
        shown = [field for field in self.all_fields if not field.feature or field.feature in features]
        # With a network the bus is required, so it must not lie beyond the edge of a small screen.
        self.fields = [shown[0], *sorted(shown[1:], key=lambda field: field.key != "bus")]

    def position(self, key: str) -> int | None:
        return next((index for index, field in enumerate(self.fields) if field.key == key), None)

    def heading(self, case: Case, column: int) -> Heading:
        return heading_of(self.fields[column], case)

    def field_at(self, row: int, column: int) -> Field:
        return self.fields[column]

    def options(self, case: Case, row: int, column: int) -> Sequence[str]:
        field = self.field_at(row, column)
        return bus_names(case) if field.key == "bus" else field.choices

    def is_time(self, row: int, column: int) -> bool:
        return self.field_at(row, column).is_time

    def is_word_of_its_own(self, text: str) -> bool:
        has_times = any(field.is_time for field in self.fields)
        return has_times and read_time(read_typed_time(text, date.today())[0]) is not None

    def column_named(self, case: Case, header: str) -> int | None:
        by_key = next((index for index, field in enumerate(self.fields) if bare(field.key) == bare(header)), None)
        return super().column_named(case, header) if by_key is None else by_key


class NamedRowsSheet(FieldSheet):
    """A row for each unit, store or budget."""

    def owners(self, case: Case) -> Sequence[AnyOwner]:
        raise NotImplementedError

    def shape(self, case: Case) -> tuple[int, int]:
        return len(self.owners(case)), len(self.fields)

    def help_on(self, column: int) -> str:
        return self.fields[column].help

    def kind(self, case: Case, row: int, column: int) -> Kind:
        return self.fields[column].kind


class PeriodsSheet(Sheet):
    """Its rows are the case's periods, which come and go in every series at once."""

    row_noun = "period"

    def row_heading(self, case: Case, row: int) -> Heading:
        return Heading(period_label(case, row))

    def with_rows(self, case: Case, sources: Sequence[int | None]) -> Case:
        arranged = arrange_periods(case, sources)
        if sources:
            return arranged
        return replace(arranged, units=tuple(map(after_its_prices, case.units, arranged.units)))


class RuledSheet(Sheet):
    """Shows what the case's standing rules make of its cells."""

    _rules: StandingRules | None = None

    def rules(self, case: Case) -> StandingRules:
        if self._rules is None or self._rules.case is not case:
            self._rules = StandingRules(case)
        return self._rules


class UnitsSheet(NamedRowsSheet):
    row_noun = "unit"
    all_fields = tuple(field for field in UNIT_FIELDS if field.kind not in BY_PERIOD)

    def show_features(self, features: set[str]) -> None:
        super().show_features(features)
        if notation.is_greek():
            self.fields = notation.in_greek(self.fields)

    def owners(self, case: Case) -> Sequence[Unit]:
        return case.units

    def value(self, case: Case, row: int, column: int) -> Any:
        unit, field = case.units[row], self.fields[column]
        value = bool(field.get(unit)) if field.kind is Kind.FLAG else field.get(unit)
        replaced = ("a", "b", "c") if unit.cost_points else ("b",) if unit.b_by_period else ()
        return None if field.key in replaced and value == 0 else value

    def options(self, case: Case, row: int, column: int) -> Sequence[str]:
        if self.fields[column].key == "fuel":
            return [fuel.name for fuel in case.fuels if fuel.name]
        return super().options(case, row, column)

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        unit = case.units[row]
        if self.fields[column].key != "b" or not unit.b_by_period or isinstance(unit.b, Unreadable):
            return None
        kept = f" Without them it would be {amount(unit.b)}." if unit.b else ""
        return Caption("by period", notation.worded(f"Its prices by period replace b: see View → Prices editor.{kept}"))

    def with_values(self, case: Case, values: Values) -> Case:
        by_unit: dict[int, dict[str, Any]] = {}
        for (row, column), value in values.items():
            field = self.fields[column]
            is_by_period = field.kind is Kind.SWITCH and isinstance(value, tuple)
            by_unit.setdefault(row, {})[field.key] = for_all_periods(value, len(case.load)) if is_by_period else value
        units = list(case.units)
        for row, entries in by_unit.items():
            units[row] = with_b_beside_fuel(units[row], edited(units[row], entries))
        return with_edited_units(case, units)

    def remarks_on(self, before: Case, after: Case) -> list[str]:
        sources = (remarks_on_stopping, remarks_on_budgets, remarks_on_b, remarks_on_fuel)
        return [notation.worded(remark) for remarks in sources for remark in remarks(before, after)]

    def column_named(self, case: Case, header: str) -> int | None:
        from dispatchdesk.importers.tables.vocabulary import unit_role

        return 0 if unit_role(header) in ("id", "name") else super().column_named(case, header)

    def with_rows(self, case: Case, sources: Sequence[int | None]) -> Case:
        case = arrange_units(case, sources)
        units = (without_cost(unit) if at is None else unit for unit, at in zip(case.units, sources, strict=True))
        return replace(case, units=tuple(units))

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        column = self.position("heat.b" if place.key == "heat" else place.key)
        is_of_the_fleet = place.key.startswith("commitment")
        return None if column is None or (place.unit is None and not is_of_the_fleet) else (place.unit or 0, column)


class LoadSheet(PeriodsSheet, FieldSheet, RuledSheet):
    all_fields = (CASE_FIELD["load"], CASE_FIELD["reserve"])

    def shape(self, case: Case) -> tuple[int, int]:
        return len(case.load), len(self.fields)

    def value(self, case: Case, row: int, column: int) -> Any:
        series = self.fields[column].get(case)
        return series[row] if series and row < len(series) else None

    def _is_overruled(self, case: Case, row: int, column: int) -> bool:
        is_reserve = self.fields[column].key == "reserve"
        return is_reserve and self.rules(case).reserve(row) > (self.value(case, row, column) or 0)

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        if self.fields[column].key != "reserve":
            return None
        typed = self.value(case, row, column)
        for_trips = "The reserve must also cover any unit's trip. " if case.reserve_covers_largest else ""
        if self._is_overruled(case, row, column):
            instead = f", which asks for more than the {amount(typed)} MW typed here" if typed else ""
            by_rule = amount(self.rules(case).reserve(row)).replace(",", "")
            return Caption(by_rule, f"From the reserve rule{instead}. {for_trips}{_TO_THE_RULE}")
        if for_trips and not typed:
            return Caption("any trip", f"The reserve must cover any unit's trip. {_TO_THE_RULE}")
        return None

    def remarks_on_overruled(self, case: Case, cells: Iterable[Cell]) -> list[str]:
        count = sum(self._is_overruled(case, *cell) for cell in cells)
        remark = f"The reserve rule asks for more in {counted(count, 'period')}, and the greater counts. {_TO_THE_RULE}"
        return [remark] if count else []

    def with_values(self, case: Case, values: Values) -> Case:
        for column, entries in by_column(values).items():
            field, periods = self.fields[column], len(case.load)
            # A load must be given, but an empty reserve cell plainly asks for none.
            blank = MISSING if field.key == "load" else 0.0
            series = [*(field.get(case) or ()), *[blank] * periods][:periods]
            for row, value in entries.items():
                series[row] = blank if value is None else value
            case = field.set(case, tuple(series) if field.key == "load" or any(series) else None)
        return case

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        column = self.position(place.key)
        return None if column is None else (place.period or 0, column)


class AvailabilitySheet(RuledSheet):
    """Periods × units: one of the limits in each period, or the word "out"."""

    @property
    def limit(self) -> str:
        return ("p_max", "p_min")[self.layer]

    def shape(self, case: Case) -> tuple[int, int]:
        return len(case.load), len(case.units)

    def heading(self, case: Case, column: int) -> Heading:
        return Heading(case.units[column].name, "MW")

    def row_heading(self, case: Case, row: int) -> Heading:
        return Heading(period_label(case, row))

    def value(self, case: Case, row: int, column: int) -> Any:
        return self._limit_of(case.units[column], row)

    def _limit_of(self, unit: Unit, row: int) -> Any:
        if unit.online and row < len(unit.online) and not unit.online[row]:
            return OUT
        series = getattr(unit, f"{self.limit}_by_period")
        return series[row] if series and row < len(series) else getattr(unit, self.limit)

    def _in_effect(self, case: Case, row: int, column: int) -> Any:
        return self._limit_of(self.rules(case).unit(column), row)

    def _is_overruled(self, case: Case, row: int, column: int) -> bool:
        typed = self.value(case, row, column)
        return not isinstance(typed, Unreadable) and self._in_effect(case, row, column) != typed

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        if not self._is_overruled(case, row, column):
            return None
        outages = self.rules(case).outages_in_words(column, row)
        text = cell_text.shown(self._in_effect(case, row, column))
        return Caption(text, f"{outages}\n{_TO_THE_OUTAGES}", is_faint=False)

    def remarks_on_overruled(self, case: Case, cells: Iterable[Cell]) -> list[str]:
        columns = sorted({column for row, column in cells if self._is_overruled(case, row, column)})
        names = listed([case.units[column].name for column in columns])
        return [f"A dated outage or derate of {names} still applies there. {_TO_THE_OUTAGES}"] if columns else []

    def shade(self, case: Case, row: int, column: int) -> float:
        value = self._in_effect(case, row, column)
        return -1.0 if value == OUT else 0.5 * (value != getattr(case.units[column], self.limit))

    def with_values(self, case: Case, values: Values) -> Case:
        units, periods = list(case.units), len(case.load)
        for column, entries in by_column(values).items():
            online = {row: not _means_out(value) for row, value in entries.items()}
            limits = {row: value for row, value in entries.items() if online[row]}
            unit = with_period_values(units[column], "online", online, periods)
            units[column] = with_period_values(unit, f"{self.limit}_by_period", limits, periods)
        return replace(case, units=tuple(units))

    def is_word_of_its_own(self, text: str) -> bool:
        return _means_out(text)

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        if place.unit is None or place.key not in ("online", "p_min_by_period", "p_max_by_period"):
            return None
        return place.period or 0, place.unit


def _means_out(value: Any) -> bool:
    text = value.text if isinstance(value, Unreadable) else value
    return isinstance(text, str) and text.lower() in _MEANS_OUT
