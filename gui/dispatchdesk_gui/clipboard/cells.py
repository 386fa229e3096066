"""What a spreadsheet's own clipboard formats give: cells with their types and every digit."""

import math
import re
from datetime import datetime
from itertools import product

from dispatchdesk.importers.sources.cells import MOST_CELLS, Cell
from dispatchdesk.importers.sources.percent_formats import percent_format

Spot = tuple[int, int]
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


class Damaged(ValueError):
    pass


class WholeDay(datetime):
    """A midnight that its cell shows as a date alone."""


class ShownDate(str):
    """A date as its cell shows it, with the number behind it: days since a day that the document chooses."""

    days = 0.0


def without_literals(number_format: str) -> str:
    """Without the parts that are only printed, such as "MW" or [Red]."""
    return _LITERALS.sub("", number_format)


def number_from(text: str, number_format: str) -> float | str:
    """What is shown as 40% becomes a Share, which must not pass for 0.4 MW."""
    value = float(text)
    if not math.isfinite(value):
        raise Damaged
    percent = percent_format("0%" if number_format == "Percent" else number_format)
    return percent.cell(value) if percent else value


def spots_covered(corner: Spot, height: int, width: int, so_far: int) -> list[Spot]:
    """By a cell that may be merged. Its value counts in each of them, as it does in an import."""
    if min(*corner, height - 1, width - 1) < 0 or so_far + height * width > MOST_CELLS:
        raise Damaged
    return list(product(range(corner[0], corner[0] + height), range(corner[1], corner[1] + width)))


def as_rows(cells: dict[Spot, Cell]) -> list[list[Cell]]:
    """From the top left of what was copied to its last filled row and column."""
    filled = [spot for spot, cell in cells.items() if cell is not None] or [(0, 0)]
    height, width = (max(along) + 1 for along in zip(*filled, strict=True))
    if height * width > MOST_CELLS:
        raise Damaged
    return [[cells.get((row, column)) for column in range(width)] for row in range(height)]
