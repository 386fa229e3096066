"""What stands in a box, how it looks, and the room that it needs."""

import math
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from dispatchdesk.files.printable import printable

NAVY, INK, GREY, WHITE = "1F3A5F", "202124", "5F6368", "FFFFFF"
PALE, BAND, STOPPED_FILL, OUT_FILL, WARNING_FILL, ALARM_FILL = (
    "E4EBF4",
    "F5F7FA",
    "F1F3F4",
    "F6CDB0",
    "FFF4D6",
    "C00009",
)
PADDING = 6
"""Left and right together."""
_LONGEST = 2000
_NARROW, _WIDE = " iljtfrI.,:;'|!()[]-/", "mwMW@%…→"

Side = Literal["left", "center", "right"]


@dataclass(frozen=True)
class Style:
    size: int = 11
    is_bold: bool = False
    colour: str = INK
    fill: str | None = None
    side: Side = "left"
    is_at_top: bool = False

    @property
    def line_height(self) -> float:
        return 1.25 * self.size


HEADING = Style(11, True, WHITE, NAVY, "center")
SECTION = Style(13, True, NAVY)


@dataclass(frozen=True)
class Text:
    shown: str
    style: Style = Style()
    value: object = None
    """The number or the time behind it, for a spreadsheet to show in `form`."""
    form: str = "General"


def words(text: str, style: Style, longest: int = _LONGEST) -> Text:
    """For any text that may hold a user's own. The input sheets keep it exactly."""
    shown = printable(" ".join(text.split()))
    return Text(shown if len(shown) <= longest else f"{shown[: longest - 1]}…", style)


def number(value: float, decimals: int, style: Style, *, is_grouped: bool = True) -> Text:
    form = ("#,##0" if is_grouped else "0") + ("." + "0" * decimals) * (decimals > 0)
    return Text(f"{value:z{',' * is_grouped}.{decimals}f}", style, value, form)


@lru_cache(maxsize=4096)
def _ems(letter: str) -> float:
    if letter in _NARROW:
        return 0.3
    if letter in _WIDE:
        return 0.87
    if letter.isascii():
        return 0.61 if letter.isupper() else 0.51
    return 1.05 if unicodedata.east_asian_width(letter) in "WF" else 0.6


def width_of(shown: str, style: Style) -> float:
    """In Calibri, and a little generous: no font is at hand to measure."""
    return sum(map(_ems, shown)) * style.size * (1.03 if style.is_bold else 1.0)


def count_lines(text: Text, width: float) -> int:
    """Once wrapped. A number never is, nor a text that comes in lines."""
    if text.value is not None or "\n" in text.shown:
        return text.shown.count("\n") + 1
    room, space = max(width - PADDING, 1), width_of(" ", text.style)
    lines, used = 1, -space
    for word in (width_of(word, text.style) for word in text.shown.split(" ")):
        if used > 0 and used + space + word > room:
            lines, used = lines + 1, -space
        used += space + word
        broken = max(math.ceil(used / room) - 1, 0)
        lines, used = lines + broken, used - broken * room
    return lines
