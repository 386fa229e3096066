"""The sheets of stores and of budgets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, ClassVar, Generic, TypeVar

from dispatchdesk.case.budgets import measure_of
from dispatchdesk.case.edits import Sources, unused_name
from dispatchdesk.case.fields import BUDGET_FIELD, BUDGET_FIELDS, BY_PERIOD, STORE_FIELDS, Field, Kind
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import MISSING, Budget, Bus, Case, Fuel, Line, Outage, Store, Unreadable
from dispatchdesk.case.wording import counted, listed
from dispatchdesk.files.name_lists import names_text, read_names
from dispatchdesk.files.numbers import scaled
from dispatchdesk_gui import cell_text
from dispatchdesk_gui.editors.case_sheets import NamedRowsSheet
from dispatchdesk_gui.editors.renaming import with_edited_stores
from dispatchdesk_gui.editors.sheet import Caption, Values, bare
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.typed_numbers import read_typed

Row = TypeVar("Row", Store, Budget, Fuel, Outage, Bus, Line)
_MOST_NAMES_SHOWN = 3
_PER_CENT = re.compile(r"(.+?)\s*[%％]")
_PER_CENT_IN_AN_HOUR = re.compile(r"(.+?)\s*[%％]\s*(?:/|per\s)\s*(?:h|hr|hour)")


class ListSheet(NamedRowsSheet, Generic[Row]):
    """One of the case's lists, other than its units."""

    key: str
    """Of the list in the case."""
    blank: Row
    other_words: ClassVar[Mapping[str, Sequence[str]]] = {}
    """By field key: what else a pasted header may call it, in the form that `bare` gives."""
    main_figure = ""
    """The key of the field that a lone column of numbers beside the names is for, if any."""
    is_compact = True

    def owners(self, case: Case) -> tuple[Row, ...]:
        rows: tuple[Row, ...] = getattr(case, self.key)
        return rows

    def with_owners(self, case: Case, rows: Sequence[Row]) -> Case:
        change: dict[str, Any] = {self.key: tuple(rows)}
        return replace(case, **change)

    def column_named(self, case: Case, header: str) -> int | None:
        key = next((key for key, words in self.other_words.items() if bare(header) in words), None)
        return self.position(key) if key else super().column_named(case, header)

    def is_untouched(self, row: Row) -> bool:
        """Whether it has nothing but the name that it was added with."""
        name = self.all_fields[0]
        return bool(re.fullmatch(rf"{self.row_noun.title()} \d+", name.get(row))) and name.set(row, "") == self.blank

    def value(self, case: Case, row: int, column: int) -> Any:
        return self.fields[column].get(self.owners(case)[row])

    def with_values(self, case: Case, values: Values) -> Case:
        return self.with_owners(case, self.edited_rows(case, values))

    def edited_rows(self, case: Case, values: Values) -> list[Row]:
        rows = list(self.owners(case))
        for (row, column), value in sorted(values.items()):
            field = self.fields[column]
            rows[row] = field.set(rows[row], self._understood(case, rows[row], field, value))
        return rows

    def _understood(self, case: Case, row: Row, field: Field, value: Any) -> Any:
        return value

    def new_name(self, number: int) -> str:
        return f"{self.row_noun.title()} {number}"

    def with_rows(self, case: Case, sources: Sources) -> Case:
        old, rows, seen = self.owners(case), list[Row](), set[int | None]()
        field = self.all_fields[0]
        taken = {field.get(row) for row in old} | {unit.name for unit in case.units}
        for position, source in enumerate(sources, 1):
            row = self.blank if source is None else old[source]
            if source is None:
                names = map(self.new_name, count(position))
                row = field.set(row, next(name for name in names if name not in taken))
            elif source in seen:
                row = field.set(row, unused_name(field.get(row), taken))
            seen.add(source)
            taken.add(field.get(row))
            rows.append(row)
        return self.with_owners(case, rows)

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        row, column = getattr(place, self.row_noun), self.position(place.key or "name")
        return None if row is None or column is None else (row, column)


def _number_before(value: Any, suffixed: re.Pattern[str]) -> float | None:
    """In a text that is no number only because of what follows it."""
    found = suffixed.fullmatch(value.text) if isinstance(value, Unreadable) else None
    return read_typed([found[1]])[0][0] if found else None


class StoresSheet(ListSheet[Store]):
    key, row_noun, blank = "storage", "store", Store("", MISSING, MISSING, MISSING)
    all_fields = tuple(field for field in STORE_FIELDS if field.kind not in BY_PERIOD)
    other_words: ClassVar = {"name": ("store", "stores", "storename", "storage", "site", "asset", "id")}
    _WHEN_EMPTY: ClassVar[Mapping[str, str]] = {"energy_initial": "any", "energy_final": "as at start"}

    def with_values(self, case: Case, values: Values) -> Case:
        return with_edited_stores(case, super().with_values(case, values).storage)

    def _understood(self, case: Case, row: Store, field: Field, value: Any) -> Any:
        forms = [_PER_CENT, *[_PER_CENT_IN_AN_HOUR] * bool(field.measure)] if field.is_share else []
        for form in forms:
            if (percent := _number_before(value, form)) is not None:
                return scaled(percent, 0.01)
        return value

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        field = self.fields[column]
        if field.key in self._WHEN_EMPTY and self.value(case, row, column) is None:
            return Caption(self._WHEN_EMPTY[field.key], field.help)
        return None


class BudgetsSheet(ListSheet[Budget]):
    key, row_noun, blank = "budgets", "budget", Budget("", "")
    all_fields = BUDGET_FIELDS
    other_words: ClassVar = {
        "name": ("budget", "budgets", "budgetname", "constraint", "contract"),
        "of": ("type", "kind", "quantity"),
        "units": ("unit", "generators", "plants"),
        "first": ("from", "start", "fromperiod", "firsthour"),
        "last": ("to", "end", "toperiod", "lasthour"),
        "max": ("maximum", "limit", "cap", "most"),
        "min": ("minimum", "least"),
    }

    def kind(self, case: Case, row: int, column: int) -> Kind:
        """Only the fleet can tell where one name ends, so a list of names comes here as text."""
        kind = self.fields[column].kind
        return Kind.TEXT if kind is Kind.NAMES else kind

    def value(self, case: Case, row: int, column: int) -> Any:
        value = super().value(case, row, column)
        return names_text(value) if self.fields[column].kind is Kind.NAMES else value

    def _understood(self, case: Case, row: Budget, field: Field, value: Any) -> Any:
        if field.kind is Kind.NAMES:
            return read_names(value, [unit.name for unit in case.units])
        if field.choices and value:
            return _choice_in(value, field) or value
        if measure := self.measure(case, row, field):
            number = _number_before(value, re.compile(rf"(.+?)\s*{re.escape(measure)}"))
            return value if number is None else number
        return value

    @staticmethod
    def measure(case: Case, budget: Budget, field: Field) -> str:
        return measure_of(case, budget) if field.key == "max" else field.measure

    def is_word_of_its_own(self, text: str) -> bool:
        return _choice_in(text, BUDGET_FIELD["of"]) is not None

    def has_picker(self, column: int) -> bool:
        return bool(self.fields[column].choices) or self.fields[column].kind is Kind.NAMES

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        budget, field = case.budgets[row], self.fields[column]
        value = field.get(budget)
        if value is None:
            meaning = {"units": "all units", "first": "1", "last": str(len(case.load))}.get(field.key)
            return Caption(meaning, field.help) if meaning else None
        if field.kind is Kind.NAMES:
            # A name on its own needs no quotes to show where it ends.
            text = value[0] if len(value) == 1 else names_text(value[:_MOST_NAMES_SHOWN]) or ""
            text = f"{counted(len(value), 'unit')}: {text}…" if len(value) > _MOST_NAMES_SHOWN else text
            return Caption(text, listed(value, most=30), is_faint=False)
        if field.key not in ("max", "min") or isinstance(value, Unreadable):
            return None
        measure = self.measure(case, budget, field)
        advice = "" if measure else "In the unit of the units' emissions. Emission unit, on the Case tab, names it."
        return Caption(f"{cell_text.shown(value)} {measure}".strip(), advice, is_faint=False)


def _choice_in(text: str, field: Field) -> str | None:
    return next((choice for choice in field.choices if text.lower() in (choice, f"{choice}s")), None)
