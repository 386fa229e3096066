"""The sheets of units, load, availability and settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

from dispatchdesk import Case, CaseError, Place
from dispatchdesk.case.edits import arrange_periods, arrange_units, with_period_values
from dispatchdesk.case.fields import BY_PERIOD, CASE_FIELD, CASE_FIELDS, UNIT_FIELDS, Field, Kind
from dispatchdesk.case.model import MISSING, Budget, Store, Unit, Unreadable
from dispatchdesk.case.wording import amount, counted, period_label
from dispatchdesk_gui.editors.renaming import remarks_on_budgets, with_edited_units
from dispatchdesk_gui.editors.sheet import Caption, Heading, Sheet, Values, bare, by_column
from dispatchdesk_gui.editors.stopping import remarks_on_stopping
from dispatchdesk_gui.editors.unit_edits import after_its_prices, edited, remarks_on_b, without_cost
from dispatchdesk_gui.selection import Cell

OUT = "out"
_MEANS_OUT = ("out", "off", "x", "outage", "offline")


def _for_all_periods(flags: tuple[bool, ...], periods: int) -> tuple[bool, ...]:
    if any(flags[periods:]):
        raise CaseError(f"There is no period {len(flags)}: the load has {counted(periods, 'period')}.")
    return (*flags, *[False] * periods)[:periods]


def _heading(field: Field, case: Case) -> Heading:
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
        self.fields = [field for field in self.all_fields if not field.feature or field.feature in features]

    def position(self, key: str) -> int | None:
        return next((index for index, field in enumerate(self.fields) if field.key == key), None)

    def heading(self, case: Case, column: int) -> Heading:
        return _heading(self.fields[column], case)

    def column_named(self, case: Case, header: str) -> int | None:
        by_key = next((index for index, field in enumerate(self.fields) if bare(field.key) == bare(header)), None)
        return super().column_named(case, header) if by_key is None else by_key


class NamedRowsSheet(FieldSheet):
    """A row for each unit, store or budget."""

    names_rows = False

    def owners(self, case: Case) -> Sequence[Unit | Store | Budget]:
        raise NotImplementedError

    def shape(self, case: Case) -> tuple[int, int]:
        return len(self.owners(case)), len(self.fields)

    def row_heading(self, case: Case, row: int) -> Heading:
        return Heading(f"{row + 1}  {self.owners(case)[row].name[:16]}" if self.names_rows else str(row + 1))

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


class UnitsSheet(NamedRowsSheet):
    row_noun = "unit"
    all_fields = tuple(field for field in UNIT_FIELDS if field.kind not in BY_PERIOD)

    def owners(self, case: Case) -> Sequence[Unit]:
        return case.units

    def value(self, case: Case, row: int, column: int) -> Any:
        unit, field = case.units[row], self.fields[column]
        value = bool(field.get(unit)) if field.kind is Kind.FLAG else field.get(unit)
        replaced = ("a", "b", "c") if unit.cost_points else ("b",) if unit.b_by_period else ()
        return None if field.key in replaced and value == 0 else value

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        unit = case.units[row]
        if self.fields[column].key != "b" or not unit.b_by_period or isinstance(unit.b, Unreadable):
            return None
        kept = f" Without them it would be {amount(unit.b)}." if unit.b else ""
        return Caption("by period", f"Its prices by period replace b: see View → Prices editor.{kept}")

    def with_values(self, case: Case, values: Values) -> Case:
        by_unit: dict[int, dict[str, Any]] = {}
        for (row, column), value in values.items():
            field = self.fields[column]
            is_by_period = field.kind is Kind.SWITCH and isinstance(value, tuple)
            by_unit.setdefault(row, {})[field.key] = _for_all_periods(value, len(case.load)) if is_by_period else value
        units = [edited(unit, by_unit[row]) if row in by_unit else unit for row, unit in enumerate(case.units)]
        return with_edited_units(case, units)

    def remarks_on(self, before: Case, after: Case) -> list[str]:
        return [*remarks_on_stopping(before, after), *remarks_on_budgets(before, after), *remarks_on_b(before, after)]

    def column_named(self, case: Case, header: str) -> int | None:
        from dispatchdesk.importers.tables.vocabulary import unit_role

        return 0 if unit_role(header) in ("id", "name") else super().column_named(case, header)

    def with_rows(self, case: Case, sources: Sequence[int | None]) -> Case:
        case = arrange_units(case, sources)
        units = (without_cost(unit) if at is None else unit for unit, at in zip(case.units, sources, strict=True))
        return replace(case, units=tuple(units))

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        column = self.position(place.key)
        is_of_the_fleet = place.key.startswith("commitment")
        return None if column is None or (place.unit is None and not is_of_the_fleet) else (place.unit or 0, column)


class LoadSheet(PeriodsSheet, FieldSheet):
    all_fields = (CASE_FIELD["load"], CASE_FIELD["reserve"])

    def shape(self, case: Case) -> tuple[int, int]:
        return len(case.load), len(self.fields)

    def value(self, case: Case, row: int, column: int) -> Any:
        series = self.fields[column].get(case)
        return series[row] if series and row < len(series) else None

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


class SettingsSheet(FieldSheet):
    aligns_numbers = False
    all_fields = tuple(field for field in CASE_FIELDS if field.kind not in BY_PERIOD)

    def shape(self, case: Case) -> tuple[int, int]:
        return len(self.fields), 1

    def heading(self, case: Case, column: int) -> Heading:
        return Heading("Value")

    def row_heading(self, case: Case, row: int) -> Heading:
        return _heading(self.fields[row], case)

    def cell_name(self, case: Case, row: int, column: int) -> str:
        return self.fields[row].label

    def column_named(self, case: Case, header: str) -> int | None:
        return None

    def kind(self, case: Case, row: int, column: int) -> Kind:
        return self.fields[row].kind

    def value(self, case: Case, row: int, column: int) -> Any:
        return self.fields[row].get(case)

    def with_values(self, case: Case, values: Values) -> Case:
        for (row, _), value in values.items():
            case = self.fields[row].set(case, value)
        return case

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        row = self.position(place.key)
        is_of_the_case = place.unit is None and place.store is None and place.budget is None
        return (row, 0) if row is not None and is_of_the_case else None


class AvailabilitySheet(Sheet):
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
        unit = case.units[column]
        if unit.online and row < len(unit.online) and not unit.online[row]:
            return OUT
        series = getattr(unit, f"{self.limit}_by_period")
        return series[row] if series and row < len(series) else getattr(unit, self.limit)

    def shade(self, case: Case, row: int, column: int) -> float:
        value = self.value(case, row, column)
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
