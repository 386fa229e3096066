"""The cells of a table of buses or of lines, by role."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.network.measures import stated_base, stated_length
from dispatchdesk.importers.network.naming import bus_name
from dispatchdesk.importers.network.quantities import Kind, Quantity, kind_in, quantity_in, size_in
from dispatchdesk.importers.network.remarks import (
    ANGLE,
    DEMAND,
    IMPEDANCE,
    RATING,
    REACTIVE,
    VOLTAGE,
    header_with_unit,
    remarks_on,
)
from dispatchdesk.importers.network.role_names import UNKNOWN
from dispatchdesk.importers.network.words import TRANSFORMERS
from dispatchdesk.importers.options import ImportOptions, Log, Question
from dispatchdesk.importers.sources.cells import Fault, text_of
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_columns import RoleColumns
from dispatchdesk.importers.tables.role_questions import OPEN, reference
from dispatchdesk.importers.tables.table import NumberReader, View, without_measure
from dispatchdesk.importers.tables.vocabulary import mentions
from dispatchdesk.importers.tables.yes_or_no import yes_or_no

_SUBJECTS = {
    **dict.fromkeys(("reactance_ohms", "reactance_per_length"), IMPEDANCE.only_in("ohms")),
    **dict.fromkeys(("reactance_percent", "reactance_own_percent"), IMPEDANCE.only_in("percent")),
    "limit": RATING.only_in("power"),
    "limit_amperes": RATING.only_in("current"),
    "limit_pu": RATING.only_in("per unit", "percent"),
    "bus_load": DEMAND.only_in("power"),
    "shunt_mw": DEMAND.only_in("power", "per unit"),
    **dict.fromkeys(("reactive_load", "shunt_mvar"), REACTIVE),
    "kv": VOLTAGE,
    "shift": ANGLE,
}
_USUAL = [Quantity(kind) for kind in ("power", "reactive", "voltage", "per unit")]
# No line is built for more.
_MOST_KV = 1200.0


def with_fixed_roles(table: ChosenTable, guessed: list[str], rivals: Mapping[str, Collection[str]]) -> list[str]:
    """The roles from the dialog go over those guessed, and those from the options over both."""
    roles = guessed
    for fixed in ({column: role for column, role in enumerate(table.mapped) if role != OPEN}, table.given):
        taken = {*fixed.values(), *(rival for role in fixed.values() for rival in rivals.get(role, ()))}
        roles = [fixed.get(column, "ignore" if role in taken else role) for column, role in enumerate(roles)]
    return roles


def ask_among(view: View, roles: Mapping[int, str], prompt: str, log: Log) -> None:
    """Which of the columns is to have the role that it has here."""
    answers = {f"{reference(view, column, log)}={role}": view.unique_name(column) for column, role in roles.items()}
    log.put(Question(prompt, "roles", tuple(answers), labels=tuple(answers.values())))


def ask_about_rivals(
    view: View, roles: list[str], labels: Mapping[str, str], alike: Sequence[Collection[str]], log: Log
) -> None:
    """The roles of each group in `alike` say the same in other measures."""
    for group in (*alike, *((role,) for role in labels)):
        if len(same := {column: role for column, role in enumerate(roles) if role in group}) > 1:
            names = " and ".join(f"'{view.name(column)}'" for column in same)
            meaning = labels[next(iter(group))].partition(",")[0]
            ask_among(view, same, f"{names} all mean '{meaning}'. Which is to be used?", log)
            roles[:] = [OPEN if column in same else role for column, role in enumerate(roles)]


def bus_in(view: View, row: int, column: int, log: Log) -> str:
    """Empty for an empty cell."""
    cell = view.body[row][column]
    if not isinstance(cell, str | float | None):
        what = cell.text if isinstance(cell, Fault) else f"'{text_of(cell)}', which names no bus"
        log.problem(f"{view.where(row, column)} holds {what}.", (row, column))
    return bus_name(cell)


class NetworkColumns(RoleColumns):
    def __init__(self, view: View, roles: list[str], options: ImportOptions, log: Log) -> None:
        super().__init__(view, roles, options, log)
        self._readers: dict[str, NumberReader] = {}
        self._headers: dict[str, str] = {}
        self._typed_sizes: dict[str, set[float | None]] = {}

    @cached_property
    def remarks(self) -> tuple[str, ...]:
        return remarks_on(self.view)

    @cached_property
    def stated_base(self) -> float | None:
        return stated_base(self.view)

    @cached_property
    def stated_length(self) -> float | None:
        return stated_length(self.view)

    def first_of(self, roles: Collection[str]) -> str | None:
        return next(filter(self.has, roles), None)

    def header(self, role: str) -> str:
        """With any unit that the table states for it elsewhere, and "%" if its cells show that."""
        if role not in self._headers and self.has(role):
            column, subject = self.roles.index(role), _SUBJECTS.get(role)
            own = self.view.headers[column]
            header = header_with_unit(self.view, column, subject, self.log) if subject else own
            if header != own and quantity_in(header) not in _USUAL:
                self.log.assume(f"by what is written around it, '{self.view.name(column)}' was read as '{header}'.")
            self._headers[role] = header + " (%)" * (self.shows_percentages(role) and "%" not in header)
        return self._headers.get(role, "")

    def bus(self, row: int, role: str) -> str:
        return bus_in(self.view, row, self.roles.index(role), self.log) if self.has(role) else ""

    def _reader(self, role: str) -> NumberReader:
        if role not in self._readers:
            self._readers[role] = self.view.number_reader(self.roles.index(role), self._options, self.log)
        return self._readers[role]

    def shows_percentages(self, role: str) -> bool:
        """Its cells are then read as shares of 1."""
        return self.has(role) and self._reader(role).holds_shares

    def number(self, row: int, role: str) -> float | None:
        return self._reader(role)(row) if self.has(role) else None

    def positive(self, row: int, role: str) -> float | None:
        """Programs write 0 for what they do not know."""
        if (value := self.number(row, role)) is not None and (value < 0 or math.isinf(value)):
            self.refuse(row, role, "must be a number above 0")
        return value or None

    def power_size(self, row: int, role: str, kind: Kind = "power") -> float:
        """The MW or MVAr in the unit of the cell, or else in that of its column."""
        cell, header = self.cell(row, role), self.header(role)
        if isinstance(cell, str) and without_measure(cell) != cell.removeprefix("'"):
            if kind_in(cell) != "power" or kind_in(header) not in (None, "power"):
                self.refuse(row, role, f"holds '{cell[:40]}', in a unit that does not fit its column")
            return size_in(cell.removeprefix(without_measure(cell)), "power") or 1.0
        if not quantity_in(header) and self._has_cells_in_other_units(role):
            self.refuse(row, role, "names no unit, unlike others in its column")
        return size_in(header, kind) or size_in(header, "power") or 1.0

    def _has_cells_in_other_units(self, role: str) -> bool:
        if role not in self._typed_sizes:
            texts = [cell for cell in self.view.column(self.roles.index(role)) if isinstance(cell, str)]
            self._typed_sizes[role] = {size_in(text.removeprefix(without_measure(text)), "power") for text in texts}
        return bool(self._typed_sizes[role] - {None, 1.0})

    def kilovolts(self, row: int) -> float | None:
        if (value := self.positive(row, "kv")) is None:
            return None
        kv = scaled(value, size_in(self.header("kv"), "voltage") or 1.0)
        if kv > _MOST_KV:
            self.refuse(row, "kv", "is too high for kV. If it is in volts, put (V) in the header")
        return kv

    def decimal_mark(self, role: str, texts: list[str]) -> str:
        return self.view.decimal_mark(self.roles.index(role), texts, self._options, self.log)

    def _may_matter(self, column: int) -> bool:
        """Unknown figures may, and so may any column that says yes of some rows and no of others."""
        view = self.view
        answers = {yes_or_no(cell) for cell in view.sample(column) if not isinstance(cell, float)}
        is_a_switch = answers == {True, False} and not mentions(TRANSFORMERS, view.headers[column])
        is_unknown = self.roles[column] == UNKNOWN and any(view.numbers(column))
        return is_unknown or (is_a_switch and self.roles[column] != "ignore")

    def say_what_is_unused(self, used: Collection[str]) -> None:
        view, unused = self.view, [column for column, role in enumerate(self.roles) if role not in used]
        in_doubt = [column for column in unused if self._may_matter(column)]
        say = self.log.assume_some if in_doubt else self.log.note_some
        say("not used: {}.", [f"'{view.name(column)}'" for column in dict.fromkeys([*in_doubt, *unused])])
