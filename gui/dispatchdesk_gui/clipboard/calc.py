"""The HTML that LibreOffice Calc copies. A cell's `sdval` holds its number, and `sdnum` its format."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from dispatchdesk.importers.sources.cells import Cell, Fault, Rows
from dispatchdesk_gui.clipboard.cells import (
    Damaged,
    ShownDate,
    Spot,
    as_rows,
    number_from,
    spots_covered,
    without_literals,
)

_ERROR = re.compile(r"#[^#].*|\w+ ?: ?[57]\d\d")
# Formats are written in the user's language, but one for numbers always has a place for a digit.
_PLACE_FOR_A_DIGIT = re.compile(r"(?<![sS][.,])(?<!0)0|[#?]|^$|(?i:general|standaa?rd|geral|est[aá]ndar|g/)")


def read_calc(html: str) -> Rows:
    """Without hidden rows and columns, which Calc leaves out. Raises Damaged."""
    table = _Table()
    try:
        table.feed(html)
    except (ValueError, AssertionError) as error:
        raise Damaged from error
    if not table.is_complete:
        raise Damaged
    return as_rows(table.cells)


@dataclass
class _OpenCell:
    attributes: dict[str, str]
    texts: list[str] = field(default_factory=list)

    def value(self) -> Cell:
        shown, stored = "".join(self.texts).strip(), self.attributes.get("sdval")
        if stored is None:
            return shown or None
        number_format = "".join(self.attributes.get("sdnum", "").split(";", 2)[2:])
        number = number_from(stored.replace(",", "."), number_format)
        # An error is stored as 0, and only its text tells.
        if float(stored.replace(",", ".")) == 0 and _ERROR.fullmatch(shown):
            return Fault(f"the error {shown}")
        if _PLACE_FOR_A_DIGIT.search(without_literals(number_format)):
            return number
        if number in (0, 1) and shown.isalpha():
            return bool(number)
        # A date's number depends on a setting of the document that is not given, so its text is safer.
        date = ShownDate(shown)
        date.days = float(stored.replace(",", "."))
        return date or None


class _Table(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.cells: dict[Spot, Cell] = {}
        self.is_complete = self._is_in_comment = False
        self._row, self._column = -1, 0
        self._cell: _OpenCell | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self._row, self._column = self._row + 1, 0
        elif tag in ("td", "th"):
            self._cell = _OpenCell({name: value or "" for name, value in attrs})
        elif tag == "comment":
            self._is_in_comment = True
        elif tag == "br":
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self._cell and not self._is_in_comment:
            self._cell.texts.append(data)

    def handle_endtag(self, tag: str) -> None:
        if tag == "table":
            self.is_complete = True
        elif tag == "comment":
            self._is_in_comment = False
        elif tag in ("td", "th") and self._cell:
            while (self._row, self._column) in self.cells:
                self._column += 1
            height, width = (int(self._cell.attributes.get(name, 1)) for name in ("rowspan", "colspan"))
            spots = spots_covered((self._row, self._column), height, width, len(self.cells))
            self.cells |= dict.fromkeys(spots, self._cell.value())
            self._cell = None
