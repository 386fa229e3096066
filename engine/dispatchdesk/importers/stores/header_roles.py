"""What the headers of a table of stores mean, in the languages of the vocabulary."""

import re
from functools import lru_cache

from dispatchdesk.importers.stores.role_names import FACT, NOT_MODELLED, STORE_ROLES, UNKNOWN, UNSETTLED_LEVEL
from dispatchdesk.importers.stores.words import (
    INFLOW,
    LOWER_RESERVOIR,
    NO_ENERGY,
    RESERVOIR,
    STATE_OF_CHARGE,
    STORE,
    USABLE,
    is_a_loss,
    is_share,
    is_what_is_kept,
    leak_role,
    size_in,
)
from dispatchdesk.importers.tables.measures import Measure, is_in_money, measure_in
from dispatchdesk.importers.tables.vocabulary import (
    BURNT,
    MONEY_WORDS,
    PLACE,
    WEATHER,
    compact,
    folded,
    mentions,
    power_measure,
    unit_role,
    words,
)

_DISCHARGE = (
    r"disch|dechar|descarg|scarica|entlad|ausspeich|ontlaad|destock|turbin|dispatch|\bgenerat(?:ion|ing)|generac|gerac"
    r"|\bexport|outflow|放电|放電"
    r"|\b(?:p|eta|η|eff)? ?(?:dis|dch|dchg|dsch|out|output)(?: ?max)?\b|\b(?:p|eta|η|eff) ?(?:d|down|gen)(?: ?max)?\b"
)
_CHARGE = (
    r"charg|\bcarga|recarga|\bcarica|lade|ladung|einspeich|laad|pump|pompage|bombe|\bimport|inflow|\bload\b"
    r"|efficiency store|充电|充電"
    r"|\b(?:p|eta|η|eff)? ?(?:ch|cha|chg|input)(?: ?max)?\b|\b(?:p|eta|η|eff|efficiency|power) ?(?:c|up|in)(?: ?max)?\b"
)
_MIN = r"\bmin|min\b|lowest|lower|least|floor|\bdead\b|untere|inferi"
_MAX = r"\bmax|max\b|highest|upper|ceiling|obere|superi|hoe?chst"
_INITIAL = r"初始|ini(?:t|ci|zi|\b)|start|anfang|begin|opening|current|present|actu[ae]l|\b(?:e|soc|soe) ?0\b"
_FINAL = (
    r"final|\bend(?:\b|ing|e\b|lade|full|stand)|end\b|\bfin\b|terminal|target|closing|last period|\bziel|\bsoc ?f\b"
)
_LEVEL = (
    rf"level|niveau|nivel|fue?llstand|inhalt|energ|volum|stor(?:age|ed)|\bstock\b|content|{RESERVOIR}"
    r"|\be ?(?:min|max|0|init\w*|end|final)"
)
_ENERGY = rf"energ|volum|inhalt|\be ?(?:nom|cap|rated)?\b|stor(?:age)? ?(?:cap|size)|\bstocap|speicherkap|{RESERVOIR}"
_POWER = (
    r"power|puissance|potencia|potenza|leistung|vermogen|功率|rating|\bp ?(?:nom|max|rated)?\b"
    r"|inverter|\bpcs\b|converter"
)
_SIZE = r"capacit|capacidad|kapazit|\bcap\b|\bsize\b|nameplate|installed"
_EFFICIENCY = (
    r"effic|\beff\b|eficien|rendement|rendimi?ento|wirkungsgrad|效率|効率|conversion factor"
    r"|\beta(?: ?(?:c|d|ch|dis|rt))?\b|η|\brte\b"
)
_ROUND_TRIP = r"round ?trip|\brte?\b|cycle|ciclo|aller retour|ida [ye] v|gesamt|zykl|overall|global|\bac ac\b"
_LEAK = (
    r"self ?disch|standing loss|auto ?d[ei]s?c[ah]|selbstentlad|leak|(?:standby|idle|storage|hourly|daily) loss"
    r"|loss rate|loss(?:es)? per|decay|dissipation"
)
_HOURS = r"duration|duree|duracion|duracao|dauer|autonom|\bhours\b|\bhrs\b|\bhoras\b|\be p\b|energy (?:to )?power"
_FACTS = (
    rf"{PLACE}|invest|\binv\b|capital|capex|overnight|\bbuild|annual|\bfom\b|fix\w* o ?(?:and )?m|retire|replacement"
    r"|life|lebensdauer|\bvie\b|\bvida\b|\byear\b|jahr\b|\bannee|\bano\b|\bdate\b|\bcod\b|commission|warranty|owner"
    r"|volt|\bkv\b|\bmvar\b|reactive|\b[pq] set\b|extendable|\b[pe] nom (?:min|max|opt|mod)\b|\b(?:lat|lon|lng)\b"
    r"|latitud|longitud|weight|\bmass\b|temperat|cluster|\bmodel\b|\blds\b|\bsign\b|control|\bindex\b|unnamed"
    r"|\bmtt[fr]\b|outage|inertia|manufactur|\bnotes?\b|comment|remark|\bcode\b|response|per period"
)
_NOT_MODELLED = (
    r"ramp|rampe|gradient|\bcycles\b|zyklen|ciclos|throughput|\baux|parasitic|eigenbedarf|spill|\bmin\w* (?:up|down)\b"
    r"|start ?up|start cost|(?:inflow|outflow|release) limit|outflow(?! conv)|release|\bfade\b"
    rf"|{LOWER_RESERVOIR}|state of charge set|\b(?:reg|rsv) |availab\w+ factor"
)
_OF_A_SYSTEM = r"\bpeak\b(?! power)|average|\bmean\b|demand|consum|yield|\bsold\b|produc|\bfuel|\btank"
_KNOWN_WORDS = re.compile(
    rf"\w*(?:{_DISCHARGE}|{_CHARGE}|{_MIN}|{_MAX}|{_ENERGY}|{_POWER}|{_SIZE}|{STORE})\w*|\b(?:limits?|rated?|nom\w*"
    rf"|\w*(?:{USABLE})\w*|net|total|existing|installed|active|ac|dc|[km]?va|[km]?ah|wh?|h?m3|de|du|da|of|\d+)\b"
)
_MOMENTS_AND_LEVELS = re.compile(rf"\w*(?:{_INITIAL}|{_FINAL}|{_LEVEL}|reserve|backup|state)\w*")
_OF_DISCHARGING = re.compile(
    rf"\w*(?:{MONEY_WORDS}|{_DISCHARGE}|{STORE}|degrad|wear|cycl|variab|marginal|operat|running|throughput|grenz)\w*"
    r"|\b(?:var|vo ?m|o ?m|charge|energy|of|per|de|usd|eur|gbp|[km]wh)\b"
)
_NAMES = (
    rf"(?:{STORE}|{RESERVOIR}|asset|object|child|project|site|system|device|energy|unit|name|nom|nombre|nome|id|no| )+"
)


@lru_cache(maxsize=4096)
def store_role(header: str) -> str:
    """Some, such as "capacity", "efficiency" and the levels, are still to be settled by the columns around them."""
    if header in STORE_ROLES and header != "bus":
        return header
    in_brackets = re.findall(r"[(\[]([^)\]]*)", folded(header))
    text = " ".join([words(header), *(re.sub(r"[\W_]+", " ", part) for part in in_brackets)])
    measure = measure_in(header)
    if re.search(_LEAK, text) or (is_what_is_kept(header) and leak_role(header)):
        return NOT_MODELLED if size_in(header) else leak_role(header) or "leak"
    if measure is Measure.RAMP and "%" in header and _way(text) and not re.search("ramp|min", text):
        return f"{_way(text)}c_rate"
    if re.search(_FACTS, text) or measure is Measure.PER_YEAR or mentions(r"wh?yr", header):
        return FACT
    if "a" in in_brackets or re.search(_NOT_MODELLED, text) or (measure is Measure.RAMP and mentions("min", header)):
        return NOT_MODELLED
    if is_in_money(header) or re.search(rf"{MONEY_WORDS}|\bvo ?m\b|\bwear\b", text):
        return _money_role(header, text, measure)
    if mentions(r"\bmw ?/ ?mwh|\bkw ?/ ?kwh|power ?/ ?energy", header):
        return "size"
    if mentions(f"{BURNT}|{WEATHER}|{_OF_A_SYSTEM}", text) or mentions(r"(?:/|per) ?[kmg]w", header):
        return UNKNOWN
    return _ratio_role(header, text) or _label_role(header, text) or _amount_role(header, text)


def _way(text: str) -> str:
    """The start of a role that holds for one direction only."""
    rest, discharges = re.subn(rf"\w*(?:{_DISCHARGE})\w*", "", text)
    charges = re.search(_CHARGE, rest)
    return "" if bool(discharges) == bool(charges) else "discharge_" if discharges else "charge_"


def _has_strange_words(text: str) -> bool:
    return bool(_KNOWN_WORDS.sub("", text).strip())


def _money_role(header: str, text: str, measure: Measure | None) -> str:
    if measure is Measure.PER_POWER or re.search(
        r"install|purchase|system|total|lcos|lcoe|leveli|revenue|profit", text
    ):
        return FACT
    is_of_charging = _way(re.sub(r"\b(?:vo ?m|o m) charge", "", text)) == "charge_" or text.endswith(" in")
    if is_of_charging or re.search(r"cost storage|quadratic|reserv[ea]\b|\bvalue\b", text):
        return NOT_MODELLED
    if _OF_DISCHARGING.sub("", words(header)).strip():
        return UNKNOWN
    is_a_lump_sum = measure is None and is_in_money(header)
    return UNKNOWN if is_a_lump_sum or measure not in (None, Measure.PER_ENERGY) or "per cycle" in text else "cost"


def _ratio_role(header: str, text: str) -> str | None:
    if re.search(r"cyclic|cyclique|ciclic|zyklisch", text):
        return "cyclic"
    if re.search(r"^(?:end|final)\b.*\b(?:start|initial)\b", text) and not is_share(header):
        return "returns"
    if re.search(r"\bdod\b|depth of|entladetiefe|profondeur|profundidad", text):
        return "depth_of_discharge"
    if re.search(r"\bso ?h\b|state of health", text):
        return "health"
    is_a_range = re.search(r"range|window|limits|plage|rango|bereich|fenster", text)
    if re.search(STATE_OF_CHARGE, text) and is_a_range and not re.search(f"{_MIN}|{_MAX}", text):
        return "soc_range"
    if re.search(rf"{_EFFICIENCY}|round ?trip", text) or (is_a_loss(header) and _way(text)):
        if re.search(_ROUND_TRIP, text):
            return "round_trip"
        if re.search(r"one ?way|each way|single trip", text) or (re.search(_DISCHARGE, text) and not _way(text)):
            return "one_way"
        return UNKNOWN if re.search(r"inverter|\bpcs\b|convert|transform", text) else f"{_way(text)}efficiency"
    if re.search(r"\bc ?rat(?:e|ing)|\brate c$|power to energy", text):
        return f"{_way(text)}c_rate"
    if share := {"pminpu": "charge_share", "pmaxpu": "discharge_share"}.get(compact(header)):
        return share
    is_time = re.search(_HOURS, text) or measure_in(header) is Measure.TIME
    if is_time and not power_measure(header):
        if re.search(_MIN, words(header)):
            return NOT_MODELLED
        if _has_strange_words(
            re.sub(rf"\w*(?:{_HOURS})\w*|\b(?:time|h|hr|min|minutes|days?|at|full|ratio|gen)\b", "", text)
        ):
            return UNKNOWN
        return "charge_hours" if _way(text) == "charge_" else "hours"
    return None


def _label_role(header: str, text: str) -> str | None:
    if power_measure(header):
        return None
    if (role := unit_role(header)) in ("name", "id", "type", "count", "in_service"):
        return role
    if re.fullmatch(r"enabled|on ?line|included?|in use", text):
        return "in_service"
    if re.fullmatch(r"(?:\w+ )?(?:status|statut|estado|situacao)", text):
        return "status"
    if re.search(r"^(?:number|no|num) of (?:batteries|stores)$|^qty$", text):
        return "count"
    if re.search(r"\btype?\b|technolog|chemistry|\btipo\b|\bkind\b", text):
        return "type"
    return "id" if text not in ("", "energy") and re.fullmatch(_NAMES, text) else None


def _amount_role(header: str, text: str) -> str:
    size = size_in(header)
    is_energy, is_power = bool(size and size[1]), bool(size and not size[1])
    if re.search(INFLOW, text):
        return "inflow" if size or mentions(NO_ENERGY, header) or not re.search(r"[(\[]", header) else UNKNOWN
    if re.search(r"reserv[ea]\b", text) and not is_energy and not is_share(header):
        return "reserve_max"
    is_state = re.search(STATE_OF_CHARGE, text)
    names_a_level = is_state or is_energy or (re.search(_LEVEL, text) and not is_power)
    is_only_a_moment = re.search(f"{_INITIAL}|{_FINAL}", text) and not is_power and not re.search(_POWER, text)
    names_no_measure = not size and not is_share(header) and not mentions(NO_ENERGY, header)
    is_vague = text in ("start", "end") or _has_strange_words(_MOMENTS_AND_LEVELS.sub("", text))
    if names_no_measure and not is_state and is_vague:
        return UNKNOWN
    if (names_a_level or is_only_a_moment) and (level := _level_role(header, text, is_energy=is_energy)):
        return level
    if is_share(header) or is_state or re.search(r"daily|weekly|monthly|per day", text):
        return UNKNOWN
    if re.search(_MIN, text):
        return NOT_MODELLED
    if is_energy:
        return "energy_max"
    if re.search(f"{_INITIAL}|{_FINAL}", text):
        return NOT_MODELLED
    if not size and _has_strange_words(text):
        return UNKNOWN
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
    if which == "final" and re.search(_MAX, text):
        return NOT_MODELLED
    if is_share(header) and not is_energy:
        return f"soc_{which}"
    # PyPSA's state of charge is in MWh.
    is_named_energy = header == "state_of_charge_initial" or (re.search(r"^e\b|^e[mi0]|energ", text) and not is_state)
    return f"energy_{which}" if is_energy or is_named_energy else UNSETTLED_LEVEL + which
