"""The sheet of B, with B0 and B00 in two rows below it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dispatchdesk import Case, Losses, Place
from dispatchdesk.case.edits import arrange_losses, loss_factors
from dispatchdesk.case.fields import Kind
from dispatchdesk.case.model import MISSING
from dispatchdesk.files.numbers import scaled
from dispatchdesk_gui.editors.sheet import Heading, Sheet, Values, bare
from dispatchdesk_gui.selection import Cell


class LossesSheet(Sheet):
    """Numbers are shown and typed in the chosen form. The case always holds them in MW."""

    def __init__(self) -> None:
        self.scale, self.scale_text = 1.0, ""
        self.base_mva: float | None = None
        self._largest: tuple[Losses | None, float] = None, 0.0

    @property
    def factors(self) -> tuple[float, float, float]:
        return loss_factors(self.scale, self.base_mva)

    def shape(self, case: Case) -> tuple[int, int]:
        return (len(case.units) + 2, len(case.units)) if case.units else (0, 0)

    def heading(self, case: Case, column: int) -> Heading:
        return Heading(case.units[column].name, f"{self.scale_text} {'p.u.' if self.base_mva else '1/MW'}".strip())

    def row_heading(self, case: Case, row: int) -> Heading:
        if row < len(case.units):
            return Heading(case.units[row].name)
        if row == len(case.units):
            return Heading("B0", "no unit", "The linear terms. Neither the scale nor the base applies to them.")
        return Heading("B00", "p.u." if self.base_mva else "MW", "The constant losses. The scale does not apply.")

    def row_named(self, case: Case, header: str) -> int | None:
        row = self.column_named(case, header)
        return {"b0": len(case.units), "b00": len(case.units) + 1}.get(bare(header)) if row is None else row

    def kind(self, case: Case, row: int, column: int) -> Kind | None:
        return None if row > len(case.units) and column > 0 else Kind.NUMBER

    def _stored(self, case: Case, row: int, column: int) -> float | None:
        losses, units = case.losses or Losses(), len(case.units)
        if row > units:
            return None if column else losses.B00
        values = losses.B0
        if row < units:
            values = None if losses.B is None else losses.B[row] if row < len(losses.B) else ()
        return None if values is None else values[column] if column < len(values) else MISSING

    def _factor(self, case: Case, row: int) -> float:
        return self.factors[max(row - len(case.units) + 1, 0)]

    def value(self, case: Case, row: int, column: int) -> Any:
        stored = self._stored(case, row, column)
        return None if stored is None else scaled(stored, 1 / self._factor(case, row))

    def shade(self, case: Case, row: int, column: int) -> float:
        stored = self._stored(case, row, column)
        if row >= len(case.units) or not stored or not math.isfinite(stored) or not case.losses:
            return 0.0
        if self._largest[0] is not case.losses:
            sizes = np.abs(np.concatenate(case.losses.B or [[0.0]]))
            self._largest = case.losses, float(sizes[np.isfinite(sizes)].max())
        return stored / self._largest[1]

    def with_values(self, case: Case, values: Values) -> Case:
        units = len(case.units)
        old = arrange_losses(case.losses, range(units)) or Losses()
        rows: list[list[float]] = [list(row) for row in (*(old.B or [[0.0] * units] * units), old.B0 or [0.0] * units)]
        rows.append([old.B00 or 0.0])
        # Blanks go first, so that the empty half of a pasted triangle does not wipe out its mirror.
        for (row, column), value in sorted(values.items(), key=lambda entry: entry[1] is not None):
            rows[row][column] = 0.0 if value is None else scaled(value, self._factor(case, row))
            if row < units and values.get((column, row)) is None:
                rows[column][row] = rows[row][column]
        *B, B0, (B00,) = map(tuple, rows)
        losses = Losses(tuple(B) if any(map(any, B)) else None, B0 if any(B0) else None, B00 or None)
        return replace(case, losses=None if losses == Losses() else losses)

    def reinterpreted(self, case: Case, old_factors: tuple[float, float, float]) -> Case:
        """The case in which the numbers that were on screen under the old form are meant in the present one."""
        old, (ratio, _, constant_ratio) = case.losses or Losses(), np.divide(self.factors, old_factors).tolist()
        B = old.B and tuple(tuple(scaled(entry, ratio) for entry in row) for row in old.B)
        return replace(case, losses=Losses(B, old.B0, old.B00 and scaled(old.B00, constant_ratio)))

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        units = len(case.units)
        cells = {"B": (place.unit or 0, place.other_unit or 0), "B0": (units, place.unit or 0), "B00": (units + 1, 0)}
        return cells.get(place.key)
