"""Between a table's own rows and columns, which are the case's, and their positions on a sorted or filtered screen."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from dispatchdesk_gui.selection import Area, Cell, Selection, runs_of


class Lines:
    """The rows, or the columns."""

    def __init__(self, order: Sequence[int], hidden: Collection[int] = ()) -> None:
        """`order` has every line once. It is a range where they are as in the case."""
        self.order, self.hidden = order, frozenset(hidden)
        self.is_plain = isinstance(order, range) and not hidden
        self.shown = order if self.is_plain else [line for line in order if line not in self.hidden]
        self._positions = {} if self.is_plain else {line: position for position, line in enumerate(self.shown)}

    def position_of(self, line: int) -> int:
        """−1 for one that is not on screen."""
        return line if self.is_plain else self._positions.get(line, -1)

    def positions_of(self, lines: range) -> list[range]:
        return [lines] if self.is_plain else runs_of(self._positions[at] for at in lines if at in self._positions)

    def lines_at(self, positions: range) -> list[range]:
        return [positions] if self.is_plain else runs_of(self.shown[positions.start : positions.stop])


@dataclass(frozen=True)
class Projection:
    rows: Lines
    columns: Lines

    @property
    def is_plain(self) -> bool:
        return self.rows.is_plain and self.columns.is_plain

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows.shown), len(self.columns.shown)

    def cell_at(self, position: Cell) -> Cell:
        return self.rows.shown[position[0]], self.columns.shown[position[1]]

    def position_of(self, cell: Cell) -> Cell:
        return self.rows.position_of(cell[0]), self.columns.position_of(cell[1])

    def hides_some_of(self, selection: Selection) -> bool:
        return any(
            any(row in rows for row in self.rows.hidden) or any(column in columns for column in self.columns.hidden)
            for rows, columns in selection.areas
        )

    def to_screen(self, selection: Selection) -> Selection:
        """Without what is hidden."""
        areas = selection.areas
        if not self.is_plain:
            parts = (product(self.rows.positions_of(rows), self.columns.positions_of(across)) for rows, across in areas)
            areas = _joined(area for part in parts for area in part)
        return Selection(self.position_of(selection.active), areas).within(self.shape)

    def from_screen(self, selection: Selection) -> Selection:
        """Where a filter has left nothing on screen, it has no areas."""
        if self.is_plain:
            return selection
        if not all(self.shape):
            return Selection((0, 0), ())
        parts = (product(self.rows.lines_at(rows), self.columns.lines_at(across)) for rows, across in selection.areas)
        return Selection(self.cell_at(selection.active), tuple(area for part in parts for area in part))


def _joined(areas: Iterable[Area]) -> tuple[Area, ...]:
    """Lines that are apart in the case can be one block on screen."""
    rows_of: dict[range, list[int]] = {}
    for rows, columns in areas:
        rows_of.setdefault(columns, []).extend(rows)
    columns_of: dict[range, list[int]] = {}
    for columns, all_rows in rows_of.items():
        for rows in runs_of(all_rows):
            columns_of.setdefault(rows, []).extend(columns)
    return tuple((rows, columns) for rows, all_columns in columns_of.items() for columns in runs_of(all_columns))
