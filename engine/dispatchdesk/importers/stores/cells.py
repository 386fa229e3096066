"""The cells of a table of stores, each of which may carry its own unit of measure."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import time, timedelta

from dispatchdesk.files.numbers import parse_number
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import Cell, Fault, Share, text_of
from dispatchdesk.importers.tables.table import View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions

_MEASURE = (
    r"(?:%|[kmg]?wh?[ep]?|[km]va|[km]?ah|h|hrs?|hours?|min|minutes|days?|c|p\.?u\.?|[hm]?m[³3]|[$€£¢]|usd|eur|gbp|ct"
    r"|cents?)(?: ?(?:/|per |pro |par |por |a )\s?\w+| ?[ad]c)?"
)
_FIGURE = re.compile(rf"(.*?\d) ?({_MEASURE}|/ ?[a-z]+)", re.IGNORECASE)
_PAIR = re.compile(r"(\d[^/–-]*?) ?(?:[/–-]|to) ?(\d.*)")
_LEVELS_IN_WORDS = {"full": "100%", "empty": "0%"}
_HEADS_MEASURES = r"^(?:units?|uom|measure|einheit|unite|unidade?)s?(?: of measure\w*)?$"
_HEADS_REMARKS = r"^(?:note|comment|remark|source|descri|reference|bemerk|quelle|fuente|observ|symbol)"


@dataclass(frozen=True)
class Figure:
    value: float
    measure: str
    """What was typed after the number. A cell that shows a percentage has % here, and 90 for 90%."""


def _parts(cell: Cell) -> tuple[str, str]:
    text = text_of(cell)
    text = _LEVELS_IN_WORDS.get(text.lower(), text)
    found = _FIGURE.fullmatch(text) if len(text) < 60 else None
    return (found[1], found[2]) if found else (text, "")


def halves_of(cell: Cell) -> tuple[Cell, Cell] | None:
    """Of a cell such as 50/200, 5 MW / 20 MWh or 10-90%."""
    found = _PAIR.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None
    if not found or not rough_figure(found[1]) or not rough_figure(found[2]):
        return None
    return found[1] + "%" * (found[2].endswith("%") and not found[1].endswith("%")), found[2]


def rough_figure(cell: Cell) -> Figure | None:
    """For guessing only."""
    if isinstance(cell, time | timedelta):
        span = timedelta(hours=cell.hour, minutes=cell.minute) if isinstance(cell, time) else cell
        return Figure(span.total_seconds() / 3600, "h")
    if is_blank(cell) or not isinstance(cell, str | float) or cell == "":
        return None
    number, measure = _parts(cell)
    value = rough_number(number)
    return None if value is None else Figure(value, measure)


class StoreCells:
    """The `rows` that hold stores. Where the records run across, one of the others may give the units of measure."""

    def __init__(self, view: View, rows: list[int] | None = None) -> None:
        self.view, self._marks = view, dict[int, str]()
        beside = [row for row in range(min(len(view.body), 50)) if view.mapping.transposed and self._is_beside(row)]
        self.rows = [row for row in range(len(view.body)) if row not in beside] if rows is None else rows
        measures = next((view.body[row] for row in beside if self._gives_measures(row)), [None] * view.width)
        self.stated = [
            f"{header} ({text_of(measure)})" if column and not is_blank(measure) else header
            for column, (header, measure) in enumerate(zip(view.headers, measures, strict=True))
        ]
        self.headers = [self._with_typed_measure(column) for column in range(view.width)]

    def _is_beside(self, row: int) -> bool:
        cells = self.view.body[row]
        is_headed_so = mentions(f"{_HEADS_MEASURES}|{_HEADS_REMARKS}", text_of(cells[0]))
        return is_headed_so or not any(rough_figure(cell) or isinstance(cell, Fault) for cell in cells)

    def _gives_measures(self, row: int) -> bool:
        texts = [text_of(cell).strip("[]()") for cell in self.view.body[row] if not is_blank(cell)]
        return 2 * sum(bool(re.fullmatch(_MEASURE, text, re.IGNORECASE)) for text in texts) >= max(len(texts) - 1, 1)

    def _with_typed_measure(self, column: int) -> str:
        typed = Counter(figure.measure for figure in self.figures(column) if figure.measure)
        if any(halves_of(self.view.body[row][column]) for row in self.rows[:1]) and mentions("wh", " ".join(typed)):
            return f"{self.stated[column]} (MW/MWh)"
        return self.stated[column] + "".join(f" ({measure})" for measure, _ in typed.most_common(1))

    def figures(self, column: int) -> list[Figure]:
        """Of a sample, for guessing."""
        cells = [self.view.body[row][column] for row in self.rows[:300]]
        return [figure for cell in cells for part in halves_of(cell) or [cell] if (figure := rough_figure(part))]

    def has_errors(self, column: int) -> bool:
        return any(isinstance(self.view.body[row][column], Fault) for row in self.rows)

    def has_unreadable(self, column: int) -> bool:
        """An error, or text that was meant as a figure."""
        texts = [cell for row in self.rows if isinstance(cell := self.view.body[row][column], str)]
        return self.has_errors(column) or any(re.search(r"\d", text) and not rough_figure(text) for text in texts)

    def largest(self, column: int) -> float:
        return max((abs(figure.value) for figure in self.figures(column)), default=0)

    def figure(self, row: int, column: int, options: ImportOptions, log: Log, half: int | None = None) -> Figure | None:
        """Or one `half` of a pair. A cell that holds anything else is logged as a problem."""
        cell = self.view.body[row][column]
        if half is not None and not is_blank(cell):
            if not (halves := halves_of(cell)):
                log.fail(f"{self.view.where(row, column)} should hold two figures.", (row, column))
            cell = halves[half]
        if is_blank(cell):
            return None
        if isinstance(cell, float) and not isinstance(cell, Share):
            return Figure(cell, "")
        if isinstance(cell, Share | time | timedelta):
            return rough_figure(cell)
        number, measure = _parts(cell)
        if isinstance(cell, str) and (value := parse_number(number, self._mark(column, options, log))) is not None:
            return Figure(value, measure)
        what = cell.text if isinstance(cell, Fault) else f"'{text_of(cell)[:40]}', which is not a number"
        log.problem(f"{self.view.where(row, column)} holds {what}.", (row, column))
        return None

    def _mark(self, column: int, options: ImportOptions, log: Log) -> str:
        if column not in self._marks:
            typed = [cell for row in self.rows if isinstance(cell := self.view.body[row][column], str)]
            texts = [_parts(part)[0] for cell in typed for part in halves_of(cell) or [cell]]
            self._marks[column] = self.view.decimal_mark(column, texts, options, log)
        return self._marks[column]
