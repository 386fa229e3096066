"""How a workbook spells the characters that XML cannot hold: _x0007_ (ECMA-376, ST_Xstring)."""

import re

_UNWRITABLE = "[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
# An underscore is escaped wherever it would seem to begin an escape: also before another escape, which would close it,
# and with fewer than four digits, which LibreOffice accepts.
_NEEDS_ESCAPE = re.compile(f"{_UNWRITABLE}|_(?=x[0-9A-Fa-f]{{1,4}}(?:_|{_UNWRITABLE}))")


def escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def stored_length(text: str) -> int:
    """Excel counts in UTF-16, where an emoji is two characters, and openpyxl counts each escape in full."""
    return len(escaped(text).encode("utf-16-le")) // 2
