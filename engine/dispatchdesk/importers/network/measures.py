"""The sizes that a table of lines states in its headers and titles: a base, and measures of length."""

import re

from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import folded, mentions

_KILOMETRES = {
    r"mi(?:les?|llas?|lhas?)?|meilen?": 1.609344,
    r"kilofeet|kft": 0.3048,
    r"ft|feet|foot": 3.048e-4,
    r"km|kilomet\w+": 1.0,
    r"m|met(?:er|re|ro)s?": 1e-3,
}
_LENGTH = rf"(?<![a-z])(?:{'|'.join(_KILOMETRES)})(?![a-zω]| ohm)"
_NUMBER = r"(?<![\d.,])(?P<number>\d+(?:[.,]\d+)*)"
_OVER = r"(?:/|\b(?:per|par|pro|por|je)\b)"
# The second form is that of a power, as in Ω·km⁻¹.
PER_LENGTH = rf"{_OVER} ?[\d.,]* ?{_LENGTH}|(?<![a-z])k?m\^? ?[-−]1\b"
_NO_DIVISOR = r"ph(?:ase)?|fase|circuit|ckt|line|unit"
_POWER = rf"{_NUMBER} ?(?P<prefix>[kmg])va\b"
_NAMED_BASE = rf"(?:base ?(?:mva|power)?|s ?b)\W{{1,4}}{_NUMBER}(?![.,]?\d| ?(?:k?v|%))"
_MVA = {"k": 1e-3, "m": 1.0, "g": 1e3}
_YEARS = range(1950, 2100)


def _value(digits: str) -> float:
    """No base or length is given to three decimals, so such a group is of thousands."""
    first, *groups = re.split("[.,]", digits)
    decimals = groups.pop() if groups and (len(groups[-1]) != 3 or first == "0") else "0"
    return float(f"{first}{''.join(groups)}.{decimals}")


def stated_base(view: View) -> float | None:
    """In MVA, as in a title "Line data on a 100 MVA base"."""
    texts = [folded(text).replace("_", " ") for text in (*view.headers, *view.table.titles)]
    for text in sorted(texts, key=lambda text: "base" not in text):
        if power := re.search(_POWER, text):
            base = _value(power["number"]) * _MVA[power["prefix"]]
        elif named := re.search(_NAMED_BASE, text):
            base = _value(named["number"])
        else:
            continue
        if base and (power or "mva" in text or base not in _YEARS):
            return base
    return None


def kilometres_in(text: str) -> float | None:
    """The length that a header names, such as "miles" or the "1000 ft" of "ohm/1000 ft"."""
    plain, length = folded(text).replace("_", " "), rf"(?:{_NUMBER} ?)?(?P<length>{_LENGTH})"
    if not (found := re.search(f"{_OVER} ?{length}", plain) or re.search(length, plain)):
        return None
    size = next(size for pattern, size in _KILOMETRES.items() if re.fullmatch(pattern, found["length"]))
    return size * _value(found["number"] or "1")


def has_unknown_divisor(header: str) -> bool:
    """As in "ohm/span", which is neither the whole line's nor by a length that is known."""
    return mentions(rf"(?:ohms?|ω) ?{_OVER} ?(?! |{_NO_DIVISOR})", header) and not mentions(PER_LENGTH, header)


def ohms_in(header: str) -> float:
    return 1e-3 if mentions(r"\bm(?:illi)?[ -]?(?:ohm|ω)", header) else 1.0
