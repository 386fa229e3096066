"""Which cells are selected, and how a spreadsheet's keys change that. It knows nothing of widgets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby

Cell = tuple[int, int]
Area = tuple[range, range]
"""Its rows and its columns."""


def area_between(corner: Cell, opposite: Cell) -> Area:
    (top, bottom), (left, right) = map(sorted, zip(corner, opposite, strict=True))
    return range(top, bottom + 1), range(left, right + 1)


def runs_of(numbers: Iterable[int]) -> list[range]:
    by_offset = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    runs = ([number for _, number in run] for _, run in by_offset)
    return [range(run[0], run[-1] + 1) for run in runs]


def clamped(cell: Cell, shape: tuple[int, int]) -> Cell:
    return max(min(cell[0], shape[0] - 1), 0), max(min(cell[1], shape[1] - 1), 0)


def data_edge(start: Cell, direction: Cell, shape: tuple[int, int], is_filled: Callable[[int, int], bool]) -> Cell:
    """Where Ctrl and an arrow lead: to the end of a run of filled cells, or else to the start of the next one."""

    def after(cell: Cell) -> Cell:
        return clamped((cell[0] + direction[0], cell[1] + direction[1]), shape)

    cell = after(start)
    is_within_run = is_filled(*start) and is_filled(*cell)
    while after(cell) != cell and (is_filled(*after(cell)) if is_within_run else not is_filled(*cell)):
        cell = after(cell)
    return cell


@dataclass(frozen=True)
class Selection:
    active: Cell
    """The cell that typing goes to. It stays where it is while the selection is extended."""
    areas: tuple[Area, ...]

    @classmethod
    def of_cell(cls, cell: Cell) -> "Selection":
        return cls(cell, (area_between(cell, cell),))

    @classmethod
    def of_lines(cls, rows: Iterable[int], columns: Iterable[int]) -> "Selection":
        """The cells where these rows and columns cross."""
        column_runs = runs_of(columns)
        areas = tuple((row_run, column_run) for row_run in runs_of(rows) for column_run in column_runs)
        return cls((areas[0][0].start, areas[0][1].start), areas)

    @property
    def is_one_cell(self) -> bool:
        return set(self.areas) == {area_between(self.active, self.active)}

    @property
    def rows(self) -> list[int]:
        return sorted({row for rows, _ in self.areas for row in rows})

    @property
    def columns(self) -> list[int]:
        return sorted({column for _, columns in self.areas for column in columns})

    @property
    def corner(self) -> Cell:
        """The top left one."""
        return min((rows.start, columns.start) for rows, columns in self.areas)

    @property
    def is_block(self) -> bool:
        """Whether it makes one rectangle once the rows and columns between its areas are left out."""
        height = len(self.rows)
        return len(self.areas) == 1 or all(
            len({row for rows, columns in self.areas if column in columns for row in rows}) == height
            for column in self.columns
        )

    @property
    def active_area(self) -> Area:
        return self.areas[self._active_position]

    @property
    def _active_position(self) -> int:
        row, column = self.active
        return max(at for at, (rows, columns) in enumerate(self.areas) if row in rows and column in columns)

    @property
    def loose_corner(self) -> Cell:
        """The corner that Shift moves."""
        (rows, columns), (row, column) = self.active_area, self.active
        return _far_end(rows, row), _far_end(columns, column)

    def holds(self, cell: Cell) -> bool:
        return any(cell[0] in rows and cell[1] in columns for rows, columns in self.areas)

    def with_active_area(self, area: Area) -> "Selection":
        at = self._active_position
        return replace(self, areas=(*self.areas[:at], area, *self.areas[at + 1 :]))

    def with_loose_corner(self, corner: Cell) -> "Selection":
        """A direction in which the corner stays keeps its extent, so that whole rows remain whole."""
        stretched = area_between(self.active, corner)
        rows, columns = (
            old if end == old_end else new
            for old, new, old_end, end in zip(self.active_area, stretched, self.loose_corner, corner, strict=True)
        )
        return self.with_active_area((rows, columns))

    def within(self, shape: tuple[int, int]) -> "Selection":
        """What a smaller table leaves of it, with the active cell among the selected ones."""
        cut = ((range(shape[0])[r.start : r.stop], range(shape[1])[c.start : c.stop]) for r, c in self.areas)
        kept = Selection(clamped(self.active, shape), tuple(area for area in cut if all(area)))
        if not kept.areas:
            return Selection.of_cell(kept.active)
        rows, columns = kept.areas[-1]
        return kept if kept.holds(kept.active) else replace(kept, active=(rows.start, columns.start))

    def cycled(self, step: int, *, across: bool) -> "Selection":
        """With the active cell moved on by Tab or Enter, round and round the selected areas."""
        at, (rows, columns) = self._active_position, self.active_area
        down, right = self.active[0] - rows.start, self.active[1] - columns.start
        place = step + (down * len(columns) + right if across else right * len(rows) + down)
        if not 0 <= place < len(rows) * len(columns):
            rows, columns = self.areas[(at + step) % len(self.areas)]
            place = 0 if step > 0 else len(rows) * len(columns) - 1
        down, right = divmod(place, len(columns)) if across else divmod(place, len(rows))[::-1]
        return replace(self, active=(rows[down], columns[right]))


def _far_end(lines: range, active: int) -> int:
    return lines.start if active == lines[-1] else lines[-1]
