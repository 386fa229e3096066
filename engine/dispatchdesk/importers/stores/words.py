"""Words and units of measure that tell of stores."""

from dispatchdesk.importers.tables.measures import Measure, measure_in
from dispatchdesk.importers.tables.vocabulary import (
    STORAGE,
    WATER,
    mentions,
    power_measure,
)

RESERVOIR = r"reservoir|embalse|reservatorio|stausee|talsperre|barrage|\bdams?\b"
LOWER_RESERVOIR = r"lower reservoir|unterbecken"
STORE = (
    rf"{STORAGE}|\b(?:b?ess|ldes|batt?|sae|saeb|psh|psp|psw|lfp|nmc|vrfb)\d*\b"
    r"|\bakku|accumul|lithium|\bstores?\b(?! [a-z]{3})"
)
STATE_OF_CHARGE = (
    r"\bso[ce](?:\b|\d|min|max|ini|end|fin)|(?:min|max|init|initial)soc|state of (?:charge|energy)|etat de charge"
    r"|estado de carga|stato di carica|荷电|lade(?:zu)?stand"
)
USABLE = r"\bus(?:e)?able|nutzbar|\butile?\b"
NO_ENERGY = (
    r"\b[hkmd]?m ?\^?3\b|cumec|cusec|\bk?cfs\b|m3s\b|acre|\b[km]?ah\b"
    r"|[(\[] ?(?:m?m|ft|masl|msnm|[mg]?l|m[lc]m|cms|tmc|mgd|[kmt]?af) ?(?:/ ?\w+ ?)?[)\]]"
)
INFLOW = r"inflow|\bapports?\b|aport(?:es?|acion\w*)\b|afluen|zuflu|zulauf"
_LEAK_TIMES = (
    ("self_discharge_year", r"year|\byr\b|annu|jahr|\bano?\b"),
    ("self_discharge_month", r"month|\bmo\b|monat|\bmois\b|\bmes\b|mensu|mensal"),
    ("self_discharge_week", r"week|\bwk\b|woche|semaine|semana"),
    ("self_discharge_day", r"\bday|daily|/ ?[dj]\b|\btag|jour|\bdia\b|diari|24 ?h"),
    ("self_discharge", r"hour|\bhr?\b|stunde|heure|hora"),
)


def is_reservoir(description: str) -> bool:
    is_pumped = mentions(r"pump|pompage|bombe|reversi|hydrogen|batter|\b(?:h?phs|psh|psp|bess)", description)
    return mentions(f"{WATER}|{RESERVOIR}", description) and not is_pumped


def is_share(measure: str) -> bool:
    return measure_in(measure) is Measure.SHARE or mentions(r"fraction|\bshare\b|prozent|porcent|pourcent", measure)


def is_a_loss(header: str) -> bool:
    return mentions(r"\bloss|\bpertes?\b|perd(?:id)?as?\b|verlust", header) and not power_measure(header)


def is_what_is_kept(header: str) -> bool:
    """Of the energy in store, as against what is lost."""
    return mentions("efficiency|retention|retained", header) and not mentions("charg", header)


def size_in(measure: str) -> tuple[float, bool] | None:
    """As `power_measure`, and for apparent power and plain watts too."""
    if mentions(r"\b[mk]va\b", measure):
        return 1e-3 if mentions("kva", measure) else 1.0, False
    if mentions(r"\btwh\b", measure):
        return 1e6, True
    if mentions(r"\w wh?$", measure):
        return 1e-6, mentions("h$", measure)
    return power_measure(measure)


def leak_role(text: str) -> str | None:
    """By the time that it names."""
    return next((role for role, time in _LEAK_TIMES if mentions(time, text)), None)
