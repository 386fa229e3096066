"""A table that is to be read, with what the user has said about its columns."""

from dataclasses import dataclass, field

from dispatchdesk.importers.tables.role_questions import OPEN
from dispatchdesk.importers.tables.table import View


@dataclass(eq=False)
class ChosenTable:
    index: int
    view: View
    mapped: list[str] = field(default_factory=list)
    """A role for every column, from the dialog; or none."""
    given: dict[int, str] = field(default_factory=dict)
    """Roles for single columns, from the options. They come first."""
    ignores_the_rest: bool = False
    is_declared: bool = False
    """The user has said what it holds."""
    is_passed_over: bool = False
    """The user has chosen another table of its kind."""
    is_alone_in_its_file: bool = False
    is_an_extract: bool = False
    """It has only some columns of the table with that index, so its roles are not that table's."""
    roles: list[str] = field(default_factory=list)
    """Those that were used. The reader fills them in."""
    holds_the_load: bool = False
    is_dated: bool = False
    gave: set[tuple[str, str]] = field(default_factory=set)
    """The series that were taken from it, each by the name of its owner and its key."""

    def fixed_role(self, column: int) -> str | None:
        role = self.given.get(column, self.mapped[column] if self.mapped else OPEN)
        return None if role == OPEN else role
