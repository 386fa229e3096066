"""What the headers of tables of buses and of lines mean."""

import re
from functools import lru_cache

from dispatchdesk.importers.network.quantities import PER_UNIT, kind_in, with_units_apart
from dispatchdesk.importers.network.role_names import FACT, UNKNOWN
from dispatchdesk.importers.tables.measures import is_in_money
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import mentions, power_measure, words

AMPERES = r"\bamp|current|^i ?(?:max|nom)|max i\b|strom|courant|corrente|corriente"
TRANSFORMERS = r"transfo|trafo|xfmr|xfrmr"
LINES = rf"\blines?\b|branch|ligne|linea|linha|leitung|{TRANSFORMERS}"
BUSES = r"\bbus(?:s?es|bars?|data)?\b|\bnod[eo]s?\b|\bnudos|\bn(?:oe|œ|e)uds?\b|knoten|\bbarras?\b"

_MEASURES = re.compile(
    r"\b(?:(?:on )?\d+ mva(?: base)?|(?:in |en |em )?(?:p u|pu|per unit|ohms?|ω|percent|pct|deg(?:rees?)?|rad|mvar?"
    r"|kvar?|[uμm]s|siemens|amps?|amperes?|ka)|(?:per )?(?:km|miles?|mi))\b"
)
_BUS = r"(?:bus(?:bar)?|node|nodo|nudo|n(?:oe|œ|e)ud|knoten|barr?a|substation|sammelschiene)"
_NUMBER = r"(?:id|no|nr|num|number|numero|code|index|idx)"
_NAME = r"(?:name|nom|nombre|nome)"
_LINE = r"(?:line|branch|br|ligne|linea|linha|leitung|transformer|trafo|element)"
_FROM = r"(?:from|fr|f|send(?:ing)?|start|origine?|source|de|desde|von|depart|origen|origem|hv|inicial)"
_TO = r"(?:to|t|rec(?:eiving)?|end|destination|target|sink|vers|hasta|para|nach|bis|arrivee|destino|lv|final)"
_PLACE = rf"(?:{_BUS}|station)"
_LOAD = r"(?:loads?|demande?|demanda|charge|carga|last|consumption)"
_RATED = (
    r"(?:rat(?:e|ing|ed)|lim(?:it|ite)?|cap(?:acity|acite|acidade?)?|kapazitae?t|max(?:imum)?|thermal|ampacity|ttc|ntc)"
)
_OF_A_RATING = (
    rf"(?:{_LINE}|{_RATED}|flow|power|transfer|transmission|mva|current|cont(?:inuous)?|normal|nominal|summer|winter"
    r"|emergency|lte|ste|short|long|term|[fpsi])"
)


def _patterns(*pairs: tuple[str, str]) -> list[tuple[str, re.Pattern[str]]]:
    return [(role, re.compile(pattern)) for role, pattern in pairs]


def _end(word: str) -> str:
    return rf"{word}(?:end)?{_PLACE}?{_NUMBER}?|{_PLACE}{_NUMBER}?{word}"


# The first match wins. Those that are no role of the dialog are settled by the columns around them.
_OF_LINES = _patterns(
    ("from_bus", rf"{_end(_FROM)}|nl|sb"),
    ("to_bus", rf"{_end(_TO)}|eb"),
    ("from_name", rf"{_FROM}{_PLACE}?{_NAME}|{_PLACE}?{_NAME}{_FROM}"),
    ("to_name", rf"{_TO}{_PLACE}?{_NAME}|{_PLACE}?{_NAME}{_TO}"),
    ("ends", rf"{_BUS}?(?:code)?(?:pq|ij|ik)|{_FROM}{_BUS}?{_TO}{_BUS}?|{_BUS}to{_BUS}|buses|between|connection"),
    ("end", rf"{_PLACE}{_NUMBER}?(?:\d|[abijkpq]|nl|nr)?|[ij]|nr"),
    ("circuit", rf"{_LINE}?(?:circuit|ckt|cct|cir|circuito){_NUMBER}?"),
    ("count", r"(?:no|num|number|n)(?:of)?(?:circuits|lines|parallel)|circuits|parallel"),
    ("name", rf"{_LINE}?(?:{_NAME}|uid|label)"),
    ("id", rf"{_LINE}{_NUMBER}?|{_NUMBER}"),
    ("x", rf"(?:{_LINE}|series|impedance)*(?:(?:reactance|reactancia|reatancia|reaktanz)x?|x)(?:l|1|ij|pq|series)?"),
    ("x", rf"(?:{_LINE}|series)*(?:(?:impedance|impedancia|impedanz)z?|z|rjx)(?:1|ij|pq)?"),
    ("short_circuit", r"[uv]k|[uvz]cc|usc|shortcircuit(?:voltage|impedance)"),
    (
        "resistance",
        rf"(?:{_LINE}|series|impedance)*(?:(?:resistance|resistencia|widerstand)r?|r)(?:l|1|ij|pq|series)?|[uv]kr",
    ),
    ("half_charging", r"(?:half|12)(?:total|line|charging|susceptance|admittance|[by]c?)+|\w*(?:[by]c?|pq|charging)2"),
    ("charging", r"(?:total|line)*(?:charging|shunt)(?:susceptance|admittance)?[by]?|bc|bsh|linec"),
    ("b", rf"(?:{_LINE}|series|total)*(?:(?:susceptance|susceptancia|suszeptanz)b?|b)(?:ij)?"),
    ("limit_share", r"smax|df|derating(?:factor)?"),
    ("rating", rf"{_OF_A_RATING}*{_RATED}{_OF_A_RATING}*[abc123]?|[sip]nom|sn|lineamva\d?"),
    ("tap", r"(?:tr|transformer|xfmr|offnominal|final|turns)*(?:tap(?:ratio|setting|value)?|ratio)|linetap"),
    ("shift", r"(?:phase)?shift(?:angle)?|(?:phase)?angle|linephase|dephasage|desfase"),
    ("phase", r"phase"),
    (
        "kv",
        r"(?:base|nom|nominal|rated|line|voltage|tension|spannung|[uv]n?)*kv|(?:voltage(?:level)?|tension|[uv]nom)v?",
    ),
    ("length", r"(?:line)?length(?:in)?(?:m|met(?:er|re)s|ft|feet)?|distance|longueur|longitud|comprimento|lae?nge"),
    ("own_base", r"s?base|systembase"),
    ("out_of_service", r"outofservice|out|(?:normally)?open|disabled"),
    ("in_service", rf"(?:{_LINE}|operating|operational|service|switch|breaker)?(?:status|state)|st|inservice|active"),
    ("in_service", r"online|closed|enabled|energi[sz]ed|enservi[cç]\w+|emservico|inbetrieb"),
    (FACT, r".*(?:outrate|outage|duration|year|owner|area|zone|type|cost|kv|lifetime|extendable|carrier|xfrmr).*"),
    (FACT, rf"v?ang(?:le)?(?:min|max)|snom(?:min|max|opt|mod)|[pq][ft]|mu\w+|g|subnetwork|terrainfactor|{_FROM}|{_TO}"),
)
_OF_BUSES = _patterns(
    ("bus", rf"{_BUS}(?:{_NUMBER}|i)?|{_NUMBER}(?:of|de|du|da)?{_BUS}"),
    ("id", rf"{_NUMBER}|i"),
    ("name", rf"(?:{_BUS}|load)?{_NAME}|{_NAME}(?:of|de|du|da)?{_BUS}"),
    ("load_share", rf"{_LOAD}?(?:share|weight|fraction|participation|distribution)(?:factor|of\w+)?|ofsystemload|ldf"),
    ("reactive_load", rf"q(?:d|l|set|{_LOAD})i?|{_LOAD}q|reactive(?:power)?{_LOAD}?q?"),
    ("bus_load", rf"p(?:d|l|set)i?|(?:{_BUS}|peak|base|real|active|power|total|p)*{_LOAD}(?:p|pd)?"),
    ("kv", r"(?:base|nom|nominal|rated|bus|voltage|tension|[uv]n?)*kv|[uv]nom|voltagelevel|busnomvolt"),
    ("bus_type", rf"{_BUS}?(?:type|tipo|typ)|control|ide"),
    ("voltage", r"(?:bus)?(?:vm|v|volt|voltage|tension|spannung)(?:mag|magnitude)?(?:set|setpoint)?"),
    ("shunt_mw", r"gs|(?:act)?(?:shuntg|gshunt)"),
    ("shunt_mvar", r"bs|(?:act)?(?:shuntb|bshunt)|injected|qsh"),
    ("area", rf"(?:bus)?(?:area|region|zone)(?:{_NUMBER}|{_NAME})?"),
    ("in_service", r"(?:bus|load)?status|inservice|active"),
    (
        FACT,
        r".*(?:area|zone|angle|gen|owner|carrier|country|lam|mu).*|v\w*|[xy]|lat\w*|lo?ng\w*|lon|q?m(?:in|ax)|[pq]g",
    ),
)


def _bare(header: str) -> str:
    return _MEASURES.sub("", words(with_units_apart(header))).replace(" ", "")[:60]


def _first(patterns: list[tuple[str, re.Pattern[str]]], name: str) -> str:
    return next((role for role, pattern in patterns if pattern.fullmatch(name)), UNKNOWN)


def _by_its_unit(role: str, header: str) -> str:
    """The words of "Max (°C)" and "Base (kV)" mislead."""
    kind = kind_in(header)
    if role == "rating" and kind not in (None, "power", "current", "per unit"):
        return UNKNOWN
    if role == "own_base" and kind not in (None, "power"):
        return "kv" if kind == "voltage" else FACT
    if role == "phase":
        return "shift" if kind == "radians" or mentions("deg|°", header) else UNKNOWN
    is_relative_voltage = role == "kv" and kind in ("per unit", "percent")
    is_of_faults = role in ("x", "resistance", "b", "charging") and mentions(r"zero|[(\[]0[)\]]|homopol", header)
    return FACT if is_relative_voltage or is_of_faults else role


@lru_cache(maxsize=4096)
def line_role(header: str) -> str:
    if is_in_money(header):
        return FACT
    if mentions(r"½|1⁄2|[by] ?/ ?2", header):
        return "half_charging"
    name = _bare(header)
    if not name:
        return "rating" if mentions(r"\b[mk]va\b", header) else "length" if mentions(r"^km$", header) else UNKNOWN
    role = _by_its_unit(_first(_OF_LINES, name), header)
    # PyPSA's s_max_pu is a share of the rating, and anyone else's Smax the rating itself.
    return "rating" if role == "limit_share" and name == "smax" and not mentions("^s max pu$", header) else role


@lru_cache(maxsize=4096)
def bus_role(header: str) -> str:
    if is_in_money(header):
        return FACT
    name, is_reactive = _bare(header), mentions(r"[mk]var", header)
    if name in ("", "p", "q"):
        return "plain_mvar" if is_reactive else "plain_mw" if power_measure(header) else UNKNOWN
    role = _first(_OF_BUSES, name)
    if role == "bus_load" and (is_reactive or mentions(rf"%|percent|{PER_UNIT}", header)):
        return "reactive_load" if is_reactive else "load_share"
    if role == "bus_load" and mentions(r"\bmva\b", header):
        return FACT
    if role in ("kv", "voltage") and kind_in(header) in ("per unit", "percent"):
        return "voltage" if role == "voltage" and kind_in(header) == "per unit" else FACT
    return "kv" if role == "voltage" and kind_in(header) == "voltage" else role


@lru_cache(maxsize=4096)
def placing_rank(header: str) -> int:
    """In a table of units or stores: 2 for a header of their bus, 1 for one of its name, and otherwise 0."""
    name = re.sub(r"^(?:gen(?:erator)?|unit|at|connect(?:ion|ed)(?:to|at)?|grid)", "", _bare(header))
    role = _first(_OF_BUSES, name)
    rank = 2 if role == "bus" else int(role == "name" and bool(re.search(_BUS, name)))
    return min(rank, 1) if "substation" in name else rank


def names_a_magnitude(header: str) -> bool:
    """Of an impedance, with the resistance in it."""
    return mentions(r"imped|^[uv]k|^z|cc\b|short", header) and not mentions(r"reac|\bx\b", header)


def is_set_among(view: View, pattern: str) -> bool:
    """Whether its titles, its sheet or its file have such a word."""
    return any(mentions(pattern, words(text)) for text in surroundings(view))
