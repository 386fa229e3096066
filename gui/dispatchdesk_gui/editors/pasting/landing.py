"""Where a block goes when its place decides: down and across the screen, which may be sorted or filtered."""

from collections.abc import Sequence

from dispatchdesk.case.wording import counted
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from dispatchdesk_gui.projection import Lines, Projection
from dispatchdesk_gui.selection import Selection


class Landing:
    """It takes positions on screen, and gives the case's rows and columns."""

    def __init__(self, on_screen: Selection, shape: tuple[int, int], projection: Projection | None) -> None:
        row_count, column_count = shape
        projection = projection or Projection(Lines(range(row_count + 1)), Lines(range(column_count)))
        self.on_screen, self.projection, self._row_count = on_screen, projection, row_count
        self.shown_rows = projection.rows.shown[: row_count - len(projection.rows.hidden)]
        """Without the + row."""
        self.shown_columns = projection.columns.shown
        self.top, self.left = on_screen.corner
        self.row, self.column = projection.cell_at(on_screen.corner)
        self.went_by_position = False

    def rows(self, count: int, top: int | None = None) -> Sequence[int]:
        """Beyond the last come new ones. Under a filter that is more likely a block meant for the whole table."""
        top, self.went_by_position = self.top if top is None else top, True
        there = self.shown_rows[top : top + count]
        if self.projection.rows.hidden and 0 < len(there) < count:
            room = counted(len(there), "row")
            raise PasteRefused(f"The block has {count:,} rows, but the filter shows only {room} from here down.")
        return [*there, *range(self._row_count, self._row_count + count - len(there))]

    def columns(self, count: int, left: int | None = None) -> Sequence[int]:
        """Those beyond the last do not exist."""
        left, beyond = self.left if left is None else left, len(self.projection.columns.order)
        there = self.shown_columns[left : left + count]
        return [*there, *range(beyond, beyond + count - len(there))]
