"""The factors in a unit of measure such as ct/kWh or GWh/day."""

import re

from dispatchdesk.importers.tables.multipliers import money_factor
from dispatchdesk.importers.tables.vocabulary import folded, mentions

NOT_AN_ENERGY = (
    "is not in MW or MWh, and cannot be converted: the energy in water depends on the head and the turbine, and that "
    "in Ah on the voltage. Give it in MW or MWh."
)
_TIMES = (
    (r"\bminutes?\b|[(\[/]\s?mins?\b|^mins?$", 1 / 60),
    (r"\b(?:days?|daily|jours?|dias?|tage?)\b|/ ?d\b", 24),
    (r"\b(?:weeks?|weekly|wk|semaine|semana|woche)\b", 168),
    (r"\b(?:months?|monthly|mois|mes|monat)\b", 730),
    (r"\b(?:years?|yr|annual|jahr)\b|/ ?a\b", 8760),
    (r"/ ?hr?\b|per hour|hourly", 1),
)


def hours_named(measure: str) -> float | None:
    return next((hours for time, hours in _TIMES if mentions(time, measure)), None)


def per_megawatt_hour(measure: str) -> float | None:
    """What turns a price into whole money per MWh. None if it is not said to be per any energy."""
    found = re.search(
        r"(?:/|\b(?:per|par|pro|por|eur|usd|gbp|ct|cents?)) ?([kmg])wh", folded(measure).replace("_", " ")
    )
    if not found:
        return None
    is_small_change = mentions(r"\b(?:c|p|ct|cts|c\$|\$c|centimes?|centavos?|rappen) ?(?:/|per)? ?kwh", measure)
    return (0.01 if is_small_change else money_factor(measure)) * {"k": 1e3, "m": 1.0, "g": 1e-3}[found[1]]
