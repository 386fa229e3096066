"""The unit of measure that a header, a cell or a remark of a network's table names."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from dispatchdesk.importers.tables.vocabulary import PERCENT, folded, power_measure

Kind = Literal["per unit", "percent", "ohms", "reactive", "power", "energy", "current", "voltage", "radians", "other"]

OHMS = r"ohm|ω"
PER_UNIT = r"(?<![a-z])p\.? ?u\b|per.?unit|[xrb]pu\b"
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "kilo": 1e3, "milli": 1e-3, "micro": 1e-6}
_PREFIX = r"(?P<prefix>kilo|milli|micro|[kmuμ])?"
# A lone letter is a unit only where one is expected.
_ALONE = r"(?:[(\[/] ?|\bin )"
_OHMS = re.compile(rf"(?:(?<![a-z]){_PREFIX}[ -]?)?(?:{OHMS})")
_AMPERES = re.compile(
    rf"\b(?P<prefix>k|kilo)?amp(?:s|eres?)?\b|\b(?P<short>k)a\b|{_ALONE}a(?= ?[)\]/,;.@]| rms| at |$)"
)
_VOLTS = re.compile(rf"(?P<prefix>kv\b|kilovolt)|\bvolts\b|{_ALONE}v(?:olt)?\b")
_TO_NEUTRAL = r"\b(?:l|ph|line|phase)[ -]?(?:to[ -])?(?:[ng]|neutral|ground|earth)\b"
_VOLT_AMPERES = r"(?<![a-z])([kmg]?)v[·.]?a(?![a-z])"
_OTHER = r"°[cf]|\bdeg [cf]\b|‰|[(\[][mμu]?h(?:/\w+)?[)\]]|henr[yi]"
# What a figure holds at is not its unit: "A at 230 kV".
_CONDITION = r"(?:\bat|@) ?\d[\d.,]* ?[°%]?[a-z]*|\d ?%"


@dataclass(frozen=True)
class Quantity:
    kind: Kind
    size: float = 1.0
    """In MW, MVAr, ohms, kA, or kV between the phases."""


def with_units_apart(header: str) -> str:
    """As in RatingkVA and ShiftRad."""
    return re.sub(r"(?<=[a-z]{2})(?=(?:[kM]VAr?|kA|kV|Rad)$)", " ", header)


def in_watts(text: str) -> str:
    """With kVA and the like spelled as kW."""
    return re.sub(_VOLT_AMPERES, r"\1W", text, flags=re.IGNORECASE)


def is_apparent(text: str) -> bool:
    return in_watts(text) != text


@lru_cache(maxsize=4096)
def quantity_in(text: str) -> Quantity | None:
    spaced = with_units_apart(text).replace("_", " ")
    plain = re.sub(_CONDITION, "", folded(spaced))
    if re.search(PERCENT, plain):
        return Quantity("percent")
    if re.search(PER_UNIT, plain):
        return Quantity("per unit")
    if ohms := _OHMS.search(plain):
        return Quantity("ohms", _PREFIXES[ohms["prefix"] or ""])
    if reactive := re.search(r"(?<![a-z])([kmg]?)vars?\b", plain):
        return Quantity("reactive", {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}[reactive[1]])
    if power := power_measure(re.sub(r"[x×] ?(?=10)", " ", in_watts(spaced))):
        return Quantity("energy" if power[1] else "power", power[0])
    if amperes := _AMPERES.search(plain):
        return Quantity("current", 1.0 if amperes["prefix"] or amperes["short"] else 1e-3)
    if volts := _VOLTS.search(plain):
        between_phases = math.sqrt(3) if re.search(_TO_NEUTRAL, plain) else 1.0
        return Quantity("voltage", between_phases * (1.0 if volts["prefix"] else 1e-3))
    if re.search(r"\brad(?:ians?)?\b", plain):
        return Quantity("radians")
    return Quantity("other") if re.search(_OTHER, plain) else None


def kind_in(text: str) -> Kind | None:
    return quantity.kind if (quantity := quantity_in(text)) else None


def size_in(text: str, kind: Kind) -> float | None:
    quantity = quantity_in(text)
    return quantity.size if quantity and quantity.kind == kind else None
