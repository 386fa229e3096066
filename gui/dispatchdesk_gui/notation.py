"""The letters of a unit's cost: the case's own a·P² + b·P + c, or the α + β·P + γ·P² of many textbooks.

It is a setting of the view. Cases, files and reports always have a, b and c.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from dispatchdesk.case.fields import Field
from dispatchdesk.case.findings import Finding
from dispatchdesk_gui.storage import settings

FORMULA, GREEK_FORMULA = "a·P² + b·P + c", "α + β·P + γ·P²"
GREEK = {"c": "α", "b": "β", "a": "γ"}
"""By field key, in the order of the columns."""
READ_IN_ORDER = f"The block has no headers, so its costs were read in the order shown: {GREEK_FORMULA}."
_SETTING = "greek_costs"
_PHRASES = {
    FORMULA: GREEK_FORMULA,
    "replace a, b and c": "replace α, β and γ",
    "on top of a, b and c": "on top of α, β and γ",
    "a and c look swapped": "α and γ look swapped",
    "replace b": "replace β",
    "its cost b": "its cost β",
    "and cost b": "and cost β",
    "The b of": "The β of",
}
_ANY_PHRASE = re.compile(rf"\b(?:{'|'.join(map(re.escape, _PHRASES))})\b")


def is_greek() -> bool:
    return bool(settings().value(_SETTING, False, bool))


def set_greek(wanted: bool) -> None:
    settings().setValue(_SETTING, wanted)


def letter(key: str) -> str:
    return GREEK[key] if is_greek() else key


def in_greek(fields: Sequence[Field]) -> list[Field]:
    """The three terms of the cost take each other's places, with the constant first. Keys stay as they are."""
    by_key = {field.key: field for field in fields}
    terms = (replace(by_key[key], label=name, help=_greek_words(by_key[key].help)) for key, name in GREEK.items())
    return [next(terms) if field.key in GREEK else replace(field, help=_greek_words(field.help)) for field in fields]


def twins(fields: Sequence[Field]) -> list[tuple[Field, Field]]:
    """Each term of the cost among these fields, with its Greek form."""
    return [(field, replace(field, label=GREEK[field.key])) for field in fields if field.key in GREEK]


def worded(text: str) -> str:
    """In the letters that are on show."""
    return _greek_words(text) if is_greek() else text


def message_of(finding: Finding) -> str:
    text, key = worded(finding.message), finding.place.key if finding.place else ""
    return re.sub(rf"(?<=: ){key}(?= (?:is|must)\b)", letter(key), text) if key in GREEK else text


def _greek_words(text: str) -> str:
    return _ANY_PHRASE.sub(lambda found: _PHRASES[found[0]], text)
