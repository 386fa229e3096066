"""The sizes that a table of lines states in its headers and titles: a base, and measures of length."""

import re
from functools import lru_cache

from dispatchdesk.importers.network.quantities import PER_UNIT
from dispatchdesk.importers.network.remarks import remarks_on
from dispatchdesk.importers.network.words import line_role
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import folded, mentions

_KILOMETRES = {
    r"mi(?:les?|llas?|lhas?)?|meilen?": 1.609344,
    r"kilofeet|kft": 0.3048,
    r"ft|feet|foot": 3.048e-4,
    r"yd|yards?": 9.144e-4,
    r"km|kilomet\w+": 1.0,
    r"m|met(?:er|re|ro)s?": 1e-3,
}
_LENGTH = rf"(?<![a-z])(?:{'|'.join(_KILOMETRES)})(?![a-zω]| ohm)"
_NUMBER = r"(?<![\d.,])(?P<number>\d+(?:[.,]\d+| 000)*(?:e\+?\d\b)?)"
_OVER = r"(?:/|\b(?:per|par|pro|por|je)\b)"
# The other forms are those of Ω·km⁻¹ and x_ohm_km.
PER_LENGTH = rf"{_OVER} ?[\d.,]* ?{_LENGTH}|(?<![a-z])k?m\^? ?[-−]1\b|(?:ohms?|ω) (?:km|mi(?:le)?)\b"
_NO_DIVISOR = r"ph(?:ase)?|fase|circuit|ckt|line|unit"
_POWER = rf"{_NUMBER} ?(?P<prefix>[kmg])(?:va|w)\b"
# A bare number needs more than the word before it, as in "Scenario base 3".
_BASE_WORD = r"(?:\bs ?b(?:ase)?|(?:^\W*|system |va )base|\bbase(?= ?(?:[=:]|power|\W?[kmg]va)))(?: power)?"
_NAMED_BASE = (
    rf"{_BASE_WORD}(?:\W{{0,2}}(?:in )?(?P<prefix>[kmg])va)?\W{{1,4}}{_NUMBER}(?![.,]?\d| ?(?:k?v|%|k?a\b|ohm|ω))"
)
_OF_A_BASE = rf"bas[ei]|\bs ?b\b|\bon\b|%|percent|{PER_UNIT}"
_MVA = {"k": 1e-3, "m": 1.0, "g": 1e3}
_YEARS = range(1950, 2100)


def _value(digits: str) -> float:
    """No base or length is given to three decimals, so such a group is of thousands."""
    mantissa, _, exponent = digits.replace(" ", "").partition("e")
    first, *groups = re.split("[.,]", mantissa)
    decimals = groups.pop() if groups and (len(groups[-1]) != 3 or first == "0") else "0"
    return float(f"{first}{''.join(groups)}.{decimals}e{exponent or 0}")


@lru_cache(maxsize=256)
def base_in(*texts: str) -> float | None:
    """In MVA, as in "Line data on a 100 MVA base", and not in "Lines above 50 MVA"."""
    clauses = [clause for text in texts for clause in folded(text).replace("_", " ").split(";")]
    for text in sorted(clauses, key=lambda text: "base" not in text):
        powers = [own for own in re.finditer(_POWER, text) if _may_be_a_base(own)]
        if found := min(powers, key=_distance_to_the_word, default=None) or re.search(_NAMED_BASE, text):
            prefix = found["prefix"] or ("k" if "kva base" in text else "m")
            base = _value(found["number"]) * _MVA[prefix]
            if base and (found["prefix"] or "va" in text or base not in _YEARS):
                return base
    return None


def _may_be_a_base(power: re.Match[str]) -> bool:
    before, after = power.string[: power.start()], power.string[power.end() :]
    is_a_size = re.search(r"(?:above|below|over|under|than|rated|to|load|peak|demand|[<>≤≥x×^]) ?$", before)
    is_of_plant = re.match(r" (?:transformer|line|cable|unit)s?\b(?! base| data)", after)
    is_called_so = re.search(r"base(?: power| of)?\W*$", before) or after.startswith(" base")
    return bool(is_called_so) or (power[0].endswith("va") and not (is_a_size or is_of_plant))


def _distance_to_the_word(power: re.Match[str]) -> int:
    word = power.string.find("base")
    return min(abs(word - power.end()), abs(word + len("base") - power.start()))


def stated_base(view: View, *, must_be_called_so: bool = False) -> float | None:
    """The reactance's own header counts first. That of a rating may hold a multiple, as in "100 MVA"."""
    of_reactance = [header for header in view.headers if line_role(header) == "x"]
    others = [*remarks_on(view), *(header for header in view.headers if line_role(header) != "rating")]
    called_so = [text for text in others if mentions(_OF_A_BASE, text)]
    if (base := base_in(*of_reactance) or base_in(*called_so)) or must_be_called_so:
        return base
    return base_in(*others, *(header for header in view.headers if mentions(_OF_A_BASE, header)))


def stated_length(view: View) -> float | None:
    """In km, as in a title "Lengths in metres"."""
    found = (
        re.search(rf"(?:length|distance)s?(?: are| is)? (?:in |\()({_LENGTH})", folded(own)) for own in remarks_on(view)
    )
    return next((kilometres_in(own[1]) for own in found if own), None)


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
