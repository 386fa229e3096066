"""The cells of a table of buses or of lines, by role."""

import math
from collections.abc import Collection, Mapping, Sequence

from dispatchdesk.importers.network.naming import bus_name
from dispatchdesk.importers.network.role_names import UNKNOWN
from dispatchdesk.importers.options import ImportOptions, Log, Question
from dispatchdesk.importers.sources.cells import Fault, text_of
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_columns import RoleColumns
from dispatchdesk.importers.tables.role_questions import OPEN, reference
from dispatchdesk.importers.tables.table import NumberReader, View, is_blank
from dispatchdesk.importers.tables.vocabulary import folded
from dispatchdesk.importers.tables.yes_or_no import in_service

_SWITCHES = {"closed": True, "connected": True, "in": True, "open": False, "disconnected": False}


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

    def first_of(self, roles: Collection[str]) -> str | None:
        return next(filter(self.has, roles), None)

    def header(self, role: str) -> str:
        """With any unit that was typed into the cells read so far."""
        return self._reader(role).measure if self.has(role) else ""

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

    def switch(self, row: int, role: str) -> bool | None:
        cell = self.cell(row, role)
        answer = _SWITCHES.get(folded(text_of(cell)), in_service(cell))
        if answer is None and not is_blank(cell):
            self.refuse(row, role, f"holds '{text_of(cell)[:40]}', and should say yes or no, closed or open, or 1 or 0")
        return answer

    def say_what_is_unused(self, used: Collection[str]) -> None:
        view, unused = self.view, [column for column, role in enumerate(self.roles) if role not in used]
        in_doubt = [column for column in unused if self.roles[column] == UNKNOWN and any(view.numbers(column))]
        say = self.log.assume_some if in_doubt else self.log.note_some
        say("not used: {}.", [f"'{view.name(column)}'" for column in dict.fromkeys([*in_doubt, *unused])])
