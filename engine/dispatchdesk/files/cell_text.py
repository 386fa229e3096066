"""How a workbook spells the characters that XML cannot hold: _x0007_ (ECMA-376, ST_Xstring)."""

import re

_UNWRITABLE = "[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
# Also before another escape, whose underscore would close it, and with the fewer digits that LibreOffice accepts.
_LOOKS_LIKE_ESCAPE = f"_(?=x[0-9A-Fa-f]{{1,4}}(?:_|{_UNWRITABLE}))"
# openpyxl does not mark a text of nothing but spaces as one to preserve.
_ONLY_SPACES = r"\A\s(?=\s*\Z)"
_NEEDS_ESCAPE = re.compile(f"{_UNWRITABLE}|{_LOOKS_LIKE_ESCAPE}|{_ONLY_SPACES}")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
ESCAPED_SURROGATE = re.compile("_x[Dd][89A-Fa-f][0-9A-Fa-f]{2}_")


def escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescaped(text: str) -> str:
    halves = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    # Each escape is a unit of UTF-16, so two in a row may be one character.
    return halves.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


def stored_length(text: str) -> int:
    """Excel counts in UTF-16, where an emoji is two characters, and openpyxl counts each escape in full."""
    return len(escaped(text).encode("utf-16-le")) // 2
