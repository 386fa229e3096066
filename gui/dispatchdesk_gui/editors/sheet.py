"""A part of the case seen as rows and columns. Sheets hold no data, and know nothing of widgets."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dispatchdesk import Case, Place
from dispatchdesk.case.fields import Kind
from dispatchdesk.case.wording import counted
from dispatchdesk_gui.selection import Cell

Values = Mapping[Cell, Any]
"""None empties a cell."""


@dataclass(frozen=True)
class Heading:
    label: str
    measure: str = ""
    help: str = ""


@dataclass(frozen=True)
class Caption:
    """What a cell shows in place of its plain value, which is still what is edited and copied."""

    text: str
    help: str = ""
    is_faint: bool = True


def bare(header: str) -> str:
    """A header without its case, spacing and unit of measure."""
    return re.sub(r"\(.*?\)|\[.*?]|[\W_]", "", header.lower())


class Sheet:
    row_noun = ""
    """What a row is, where rows can be added and removed."""
    aligns_numbers = True
    is_compact = False
    """Whether long headings take one more line and columns are tight, so that more columns are in sight."""
    layer = 0
    """Which of its sets of values is shown, where it has several."""

    @property
    def rows_noun(self) -> str:
        return counted(2, self.row_noun).removeprefix("2 ")

    def show_features(self, features: set[str]) -> None:
        """Those that are switched on, for a sheet that hides the others."""

    def shape(self, case: Case) -> tuple[int, int]:
        raise NotImplementedError

    def heading(self, case: Case, column: int) -> Heading:
        raise NotImplementedError

    def value(self, case: Case, row: int, column: int) -> Any:
        raise NotImplementedError

    def with_values(self, case: Case, values: Values) -> Case:
        """Raises CaseError for values that a case cannot hold, even as bad cells."""
        raise NotImplementedError

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        raise NotImplementedError

    def with_rows(self, case: Case, sources: Sequence[int | None]) -> Case:
        raise NotImplementedError

    def row_heading(self, case: Case, row: int) -> Heading:
        return Heading(str(row + 1))

    def cell_name(self, case: Case, row: int, column: int) -> str:
        return f"{self.heading(case, column).label}, row {self.row_heading(case, row).label.split('  ')[0]}"

    def kind(self, case: Case, row: int, column: int) -> Kind | None:
        """None for a cell that holds nothing."""
        return Kind.NUMBER

    def shade(self, case: Case, row: int, column: int) -> float:
        """How strongly to tint the cell: up to 1 in one colour, down to −1 in another."""
        return 0.0

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        return None

    def has_picker(self, column: int) -> bool:
        """Whether its page has a picker of its own for these cells, which it opens on the grid's `picker_wanted`."""
        return False

    def options(self, case: Case, row: int, column: int) -> Sequence[str]:
        """Texts that the cell offers in a list, and completes as one types. It is asked of the + row too."""
        return ()

    def is_time(self, row: int, column: int) -> bool:
        """Whether its value is ISO text, which is typed and shown as the region writes it, and has a calendar."""
        return False

    def has_arrow(self, case: Case, row: int, column: int) -> bool:
        return self.has_picker(column) or self.is_time(row, column) or bool(self.options(case, row, column))

    def column_named(self, case: Case, header: str) -> int | None:
        columns = range(self.shape(case)[1])
        headings = [self.heading(case, column) for column in columns]
        labels = [heading.label for heading in headings]
        for texts in (labels, [f"{heading.label} ({heading.measure})" for heading in headings]):
            if header.strip() in texts:
                return texts.index(header.strip())
        matches = [column for column in columns if bare(header) and bare(labels[column]) == bare(header)]
        return matches[0] if len(matches) == 1 else None

    def position(self, key: str) -> int | None:
        """Of the field with this key, on a sheet that shows fields."""
        return None

    def is_word_of_its_own(self, text: str) -> bool:
        """Whether the text is a value here, although it is no number."""
        return False

    def remarks_on(self, before: Case, after: Case) -> list[str]:
        """On what an edit changed beyond its own cells."""
        return []

    def remarks_on_overruled(self, case: Case, cells: Iterable[Cell]) -> list[str]:
        """On cells that were just edited, where something else in the case still has the last word."""
        return []

    def row_named(self, case: Case, header: str) -> int | None:
        return None


def by_column(values: Values) -> dict[int, dict[int, Any]]:
    columns: dict[int, dict[int, Any]] = {}
    for (row, column), value in values.items():
        columns.setdefault(column, {})[row] = value
    return columns
