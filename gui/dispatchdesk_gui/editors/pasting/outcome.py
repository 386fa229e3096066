"""What comes of a paste."""

from collections.abc import Sequence
from dataclasses import dataclass

from dispatchdesk.case.model import Case
from dispatchdesk_gui.editors.sheet import Sheet
from dispatchdesk_gui.selection import Selection


class PasteRefused(Exception):
    pass


@dataclass(frozen=True)
class Pasted:
    case: Case
    notes: Sequence[str]
    rows: Sequence[int]
    columns: Sequence[int | str]
    """By position, or by the key of a field whose column may not be shown yet."""
    areas: Selection | None = None
    """Where it went into separate areas, which rows and columns cannot describe."""

    def selection_on(self, sheet: Sheet) -> Selection:
        if self.areas:
            return self.areas
        positions = (sheet.position(column) if isinstance(column, str) else column for column in self.columns)
        return Selection.of_lines(self.rows, [position for position in positions if position is not None] or [0])
