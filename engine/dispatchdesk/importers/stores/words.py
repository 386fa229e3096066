"""What the headers of a table of stores mean, in the languages of the vocabulary."""

import re
from functools import lru_cache

from dispatchdesk.importers.stores.role_names import FACT, NOT_MODELLED, STORE_ROLES, UNKNOWN, UNSETTLED_LEVEL
from dispatchdesk.importers.tables.measures import Measure, is_in_money, measure_in
from dispatchdesk.importers.tables.vocabulary import (
    BURNT,
    MONEY_WORDS,
    PLACE,
    STORAGE,
    WATER,
    WEATHER,
    compact,
    folded,
    mentions,
    power_measure,
    unit_role,
    words,
)

RESERVOIR = r"reservoir|embalse|reservatorio|stausee|talsperre|barrage|\bdams?\b"
STORE = rf"{STORAGE}|\b(?:b?ess|batt?|sae|saeb|psh|psp|psw|lfp|nmc|vrfb)\d*\b|\bakku|accumul|lithium|\bstores?\b"
STATE_OF_CHARGE = (
    r"\bso[ce](?:\b|\d|min|max|ini|end|fin)|(?:min|max|init|initial)soc|state of (?:charge|energy)|etat de charge"
    r"|estado de carga|lade(?:zu)?stand"
)
NO_ENERGY = r"\b[hkmd]?m ?\^?3\b|cumec|\bcfs\b|acre|\b[km]?ah\b|[(\[] ?(?:m|ft|masl|msnm|l/s|m[lc]m?) ?[)\]]"

_DISCHARGE = (
    r"disch|dechar|descarg|entlad|ausspeich|destock|turbin|dispatch|\bgenerat(?:ion|ing)|generac|gerac|\bexport|inject"
    r"|\b(?:p|eta|η|eff)? ?(?:dis|dch|dchg|dsch|out|output)(?: ?max)?\b|\b(?:p|eta|η|eff) ?(?:d|down|gen)(?: ?max)?\b"
)
_CHARGE = (
    r"charg|\bcarga|recarga|lade|ladung|einspeich|pump|pompage|bombe|\bimport|withdraw|\bload\b|efficiency store"
    r"|\b(?:p|eta|η|eff)? ?(?:ch|cha|chg|input)(?: ?max)?\b|\b(?:p|eta|η|eff|efficiency|power) ?(?:c|up|in)(?: ?max)?\b"
)
_MIN = r"\bmin|min\b|lowest|lower|least|floor|\bdead\b|untere|inferi"
_MAX = r"\bmax|max\b|highest|upper|ceiling|obere|superi|hoe?chst"
_INITIAL = r"ini(?:t|ci|\b)|start|anfang|begin|opening|current|present|actu[ae]l|\b(?:e|soc|soe) ?0\b"
_FINAL = r"final|\bend(?:\b|ing|e\b|lade|full|stand)|end\b|\bfin\b|terminal|target|closing|\bziel|\bsoc ?f\b"
_LEVEL = (
    r"level|niveau|nivel|fue?llstand|inhalt|energ|volum|stor(?:age|ed)|content|\be(?: ?(?:min|max|0|init\w*|end|final))"
    rf"|{RESERVOIR}"
)
_ENERGY = rf"energ|volum|inhalt|\be ?(?:nom|cap|rated)?\b|stor(?:age)? ?(?:cap|size)|\bstocap|speicherkap|{RESERVOIR}"
_POWER = r"power|puissance|potencia|leistung|rating|\bp ?(?:nom|max|rated)?\b|inverter|\bpcs\b|converter"
_SIZE = r"capacit|capacidad|kapazit|\bcap\b|\bsize\b|nameplate|installed"
_EFFICIENCY = r"effic|\beff\b|eficien|rendement|rendimi?ento|wirkungsgrad|\beta(?: ?(?:c|d|ch|dis|rt))?\b|η|\brte\b"
_ROUND_TRIP = r"round ?trip|\brte?\b|cycle|ciclo|aller retour|ida [ye] v|gesamt|zykl|overall|global|\bac ac\b"
_LEAK = (
    r"self ?disch|standing loss|auto ?d[ei]s?c[ah]|selbstentlad|leak|(?:standby|idle|storage|hourly|daily) loss"
    r"|loss rate|decay|dissipation"
)
_HOURS = r"duration|duree|duracion|duracao|dauer|autonom|\bhours\b|\bhrs\b|\bhoras\b|\be p\b|energy (?:to )?power"
INFLOW = r"inflow|\bapports?\b|aport(?:es?|acion\w*)\b|afluen|zuflu|zulauf"
_FACTS = (
    rf"{PLACE}|invest|\binv\b|capital|capex|overnight|\bbuild|annual|\bfom\b|fix\w* o ?(?:and )?m|retire|replacement"
    r"|life|lebensdauer|\bvie\b|\bvida\b|\byear\b|jahr\b|\bannee|\bano\b|\bdate\b|\bcod\b|commission|warranty|owner"
    r"|volt|\bkv\b|\bmvar\b|reactive|\b[pq] set\b|extendable|\b[pe] nom (?:min|max|opt|mod)\b|\b(?:lat|lon|lng)\b"
    r"|latitud|longitud|weight|\bmass\b|temperat|cluster|\bmodel\b|\blds\b|\bsign\b|control|\bindex\b|unnamed"
    r"|\bmtt[fr]\b|outage|inertia|manufactur|\bnotes?\b|comment|remark|\bcode\b|response|per period"
)
_NOT_MODELLED = (
    r"ramp|rampe|gradient|\bcycles\b|zyklen|ciclos|throughput|\baux|parasitic|eigenbedarf|spill|\bmin\w* (?:up|down)\b"
    r"|start ?up|start cost|(?:inflow|outflow|release) limit|outflow|release|\bso ?h\b|state of health|\bfade\b"
    r"|state of charge set|\b(?:reg|rsv) |availab\w+ factor"
)
_NAMES = (
    rf"(?:{STORE}|{RESERVOIR}|asset|object|child|project|site|system|device|energy|unit|name|nom|nombre|nome|id|no| )+"
)
_LEAK_TIMES = (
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


def leak_role(text: str) -> str | None:
    """By the time that it names."""
    return next((role for role, time in _LEAK_TIMES if mentions(time, text)), None)


@lru_cache(maxsize=4096)
def store_role(header: str) -> str:
    """Some, such as "capacity", "efficiency" and the levels, are still to be settled by the columns around them."""
    if header in STORE_ROLES:
        return header
    in_brackets = re.findall(r"[(\[]([^)\]]*)", folded(header))
    text = " ".join([words(header), *(re.sub(r"[\W_]+", " ", part) for part in in_brackets)])
    measure = measure_in(header)
    if re.search(_LEAK, text):
        return leak_role(header) or "leak"
    if re.search(_FACTS, text) or measure is Measure.PER_YEAR or mentions(r"wh?yr", header):
        return FACT
    if re.search(_NOT_MODELLED, text) or (measure is Measure.RAMP and mentions("min", header)):
        return NOT_MODELLED
    if is_in_money(header) or re.search(rf"{MONEY_WORDS}|\bvo ?m\b", text):
        return _money_role(text, measure)
    if mentions(f"{BURNT}|{WEATHER}", text) or mentions(r"(?:/|per) ?[kmg]w", header):
        return UNKNOWN
    return _ratio_role(header, text) or _label_role(header, text) or _amount_role(header, text)


def _way(text: str) -> str:
    """The start of a role that holds for one direction only."""
    rest, discharges = re.subn(rf"\w*(?:{_DISCHARGE})\w*", "", text)
    charges = re.search(_CHARGE, rest)
    return "" if bool(discharges) == bool(charges) else "discharge_" if discharges else "charge_"


def _money_role(text: str, measure: Measure | None) -> str:
    if measure is Measure.PER_POWER or re.search(r"install|purchase|system|total", text):
        return FACT
    is_of_charging = _way(re.sub(r"\b(?:vo ?m|o m) charge", "", text)) == "charge_" or text.endswith(" in")
    if is_of_charging or re.search(r"cost storage|quadratic|reserv[ea]\b|\bvalue\b", text):
        return NOT_MODELLED
    return "cost" if measure in (None, Measure.PER_ENERGY) and not re.search("per cycle", text) else UNKNOWN


def _ratio_role(header: str, text: str) -> str | None:
    if re.search(r"cyclic|cyclique|ciclic|zyklisch", text):
        return "cyclic"
    if re.search(r"\bdod\b|depth of|entladetiefe|profondeur|profundidad", text):
        return "depth_of_discharge"
    if re.search(rf"{_EFFICIENCY}|round ?trip", text) and not re.search(r"\bloss", text):
        if re.search(r"one ?way|each way|single trip", text):
            return "one_way"
        if re.search(_ROUND_TRIP, text):
            return "round_trip"
        return UNKNOWN if re.search(r"inverter|\bpcs\b|convert|transform", text) else f"{_way(text)}efficiency"
    if re.search(r"\bc ?rat(?:e|ing)|\brate c$|power to energy", text):
        return f"{_way(text)}c_rate"
    if share := {"pminpu": "charge_share", "pmaxpu": "discharge_share"}.get(compact(header)):
        return share
    is_time = re.search(_HOURS, text) or measure_in(header) is Measure.TIME
    if is_time and not power_measure(header):
        return NOT_MODELLED if re.search(_MIN, words(header)) or _way(text) == "charge_" else "hours"
    return None


def _label_role(header: str, text: str) -> str | None:
    if power_measure(header):
        return None
    if (role := unit_role(header)) in ("name", "id", "type", "count", "in_service"):
        return role
    if re.search(r"^(?:number|no|num) of|^qty$|^nombre d", text):
        return "count"
    if re.search(r"\btype?\b|technolog|chemistry|\btipo\b|\bkind\b", text):
        return "type"
    return "id" if text and re.fullmatch(_NAMES, text) else None


def _amount_role(header: str, text: str) -> str:
    size = power_measure(header)
    is_energy, is_power = bool(size and size[1]), bool(size and not size[1])
    if re.search(INFLOW, text):
        return "inflow"
    if re.search(r"reserv[ea]\b", text) and not is_energy and not is_share(header):
        return "reserve_max"
    is_state = re.search(STATE_OF_CHARGE, text)
    names_a_level = is_state or is_energy or (re.search(_LEVEL, text) and not is_power)
    is_only_a_moment = re.search(f"{_INITIAL}|{_FINAL}", text) and not is_power and not re.search(_POWER, text)
    if (names_a_level or is_only_a_moment) and (level := _level_role(header, text, is_energy=is_energy)):
        return level
    if is_share(header) or is_state:
        return UNKNOWN
    if re.search(_MIN, text):
        return NOT_MODELLED
    if is_energy:
        return "energy_max"
    if re.search(f"{_INITIAL}|{_FINAL}", text):
        return NOT_MODELLED
    if way := _way(text):
        return f"{way}max"
    if re.search(_ENERGY, text) and not is_power:
        return "energy_max"
    if is_power or re.search(rf"{_POWER}|\b[mk]va\b|{_DISCHARGE}", text):
        return "power"
    return "capacity" if re.search(_SIZE, text) else UNKNOWN


def _level_role(header: str, text: str, *, is_energy: bool) -> str | None:
    is_state = re.search(STATE_OF_CHARGE, text)
    moments = (("initial", _INITIAL), ("final", _FINAL), ("min", _MIN), ("top", _MAX))
    which = next((name for name, pattern in moments if re.search(pattern, text)), None)
    if which is None and re.search(r"reserve|backup", text):
        which = "min"
    elif which is None and (is_state or re.search(r"level|stored|fue?llstand", text)):
        which = "initial"
    if which is None or (which == "top" and re.search(_SIZE, text) and not is_share(header)):
        return None
    if is_share(header) and not is_energy:
        return f"soc_{which}"
    # PyPSA's state of charge is in MWh.
    is_named_energy = header == "state_of_charge_initial" or (re.search(r"^e\b|^e[mi0]|energ", text) and not is_state)
    return f"energy_{which}" if is_energy or is_named_energy else UNSETTLED_LEVEL + which
