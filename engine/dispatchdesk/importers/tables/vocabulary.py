"""What headers mean, in English, French, Spanish, Portuguese and German."""

import re
import unicodedata
from functools import lru_cache

_GREEK = str.maketrans({"α": " alpha", "β": " beta", "γ": " gamma", "ß": "ss", "²": "^2", "€": "$", "£": "$"})
_WIDE_BRACKETS = str.maketrans("（）［］｛｝【】〔〕", "()[]{}[][]")
_CYRILLIC_MEASURES = str.maketrans("кмгвч", "kmgwh", "т·*. -")
_BRACKETS = re.compile(r"[(\[{][^)\]}]*[)\]}]")
_MEASURE_WORDS = re.compile(
    r"(?:\b(?:in|en|em) )?(?:\b(?:eur|usd|gbp|mm?btu|gj) )?(?:\bper )?\b[kmg]w(?:h?2?| ?2 ?h| 2$)\b"
    r"(?: (?:per |par |pro |por )?(?:h|hr|hour|min|minute)\b)?"
    r"|(?<= )(?:(?:eur|usd|gbp)|(?:eur|usd|gbp|mm?btu|gj) (?:per )?(?:h|hr|hour))$"
)
_TYPESET_INDEX = re.compile(r"[_^]\{([^{}]*)\}")
_SPELLED_OUT = re.compile(r"(?=([kmg]))(?:kilo|mega|giga) ?(?:watt|vatio)s?[- ]?(hours?|heures?|horas?|stunden?)?")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text[:200].lower().translate(_GREEK | _WIDE_BRACKETS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """The header's words, with single spaces between them and without its unit of measure."""
    spaced = re.sub(r"(?<=[a-z])(?=[MG]Wh?\b|kWh?\b)|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header[:200])
    spaced = spaced.translate(_WIDE_BRACKETS)
    plain = folded(_BRACKETS.sub(" ", _TYPESET_INDEX.sub(r" \1", spaced)))
    return " ".join(_MEASURE_WORDS.sub(" ", re.sub(r"[\W_]+", " ", plain)).split())


def compact(header: str) -> str:
    return words(header).replace(" ", "")


def mentions(pattern: str, text: str) -> bool:
    """Whether the text, with what it has in brackets, holds the pattern."""
    return re.search(pattern, folded(text).replace("_", " ")) is not None


_POWER = (
    r"(?:p|pg|pgi|pi|g|gen|power|output|generation|capacity|limits?|load|level|puissance|potencia|leistung|limite"
    r"|capacidad|capacidade|capacite|geracao|generacion|stable|operating|eco|economic|tecnic[ao]|technique|net|active"
    r"|de|cap|bound|technical|part)"
)
_MIN = r"(?:min|minimum|minim[ao]|minimale?|mindest|lower|inferior|inferieure?|untere?)"
_MAX = r"(?:max|maximum|maxim[ao]|maximale?|hoe?chst|upper|superior|superieure?|obere?)"
_RAMP = r"(?:ramp(?:ing|e|a)?|gradient|pente|laststeigerung|lastae?nderung)"
_PERCENT = r"pct|percent|percentage"
_RAMP_FILL = rf"(?:{_PERCENT}|pu|rate|limits?|max|maximum|de|a|la|taux|tasa|taxa|p)*"
_UP = r"(?:up|upward|montee|hausse|montante|subida|ascendente|aumento|auf|aufwae?rts|hoch|positiv)"
_DOWN = r"(?:down|dn|downward|descente|baisse|descendante|bajada|descida|descendente|ab|abwae?rts|runter|negativ)"
_COST = r"(?:costs?|couts?|costos?|costes?|custos?|kosten)"
_TERM = rf"(?:{_COST}|coef\w*|koeff\w*|term[eo]?|curve|fuel|heat|de|du)*"
_FUEL = r"(?:fuel|combustible|combustivel|brennstoff)"
_PRICE = rf"(?:{_COST}|price|prix|precio|preco|preis)"
_HEAT_RATE = r"(?:heatrate|hr|waermeverbrauch|consumoespecifico|consommationspecifique)"
_SHORT_COST = rf"(?:c|{_COST})"
BLOCK = r"seg|segment|block|band|step|tier|tranche|tramo|bloque|bloco"
_BLOCK = rf"(?:{BLOCK}|bid|offer)"
_BID = r"(?:(?:bid|offer)?(?:price|prix|precio|preco|preis)|(?:marginal|incremental)cost|slope|mc)"
_SIZE = r"(?:quantity|qty|volume|width|size|length|cap|capacity|output|max|limit|to|upto|end|avail)"

# The first match wins. `letter` roles are settled later, from the magnitudes.
_UNIT_ROLES = [
    (role, re.compile(pattern))
    for role, pattern in [
        ("derate", r"pmaxpu"),
        ("p_min", rf"{_POWER}*{_MIN}{_POWER}*(?:i|pu|{_PERCENT})?|pmn|lb|lsl|mindestlast|untergrenze"),
        ("p_max", rf"{_POWER}*{_MAX}{_POWER}*i?|pmx|ub|hsl|obergrenze"),
        (
            "limits",
            rf"{_POWER}*(?:limits|limites|range|grenzen|bereich|plage|rango|faixa|{_MIN}{_POWER}*{_MAX}){_POWER}*",
        ),
        (
            "capacity",
            r"(?:installed|existing|nominal|total|power|net|rated|nameplate|installierte|netto|nenn)*(?:capacity|cap|capacite|capacidade?|leistung|kapazitae?t|puissance|potencia|rating|power)(?:installee|instalada|efectiva|efetiva|nominale?)?|pnom|unitsize|installed",
        ),
        (
            "ramp_up",
            rf"{_RAMP_FILL}(?:{_RAMP}{_RAMP_FILL}{_UP}|{_UP}{_RAMP}){_RAMP_FILL}|(?:ru|ur|rup|rur)i?|montee|subida",
        ),
        (
            "ramp_down",
            rf"{_RAMP_FILL}(?:{_RAMP}{_RAMP_FILL}{_DOWN}|{_DOWN}{_RAMP}){_RAMP_FILL}|(?:rd|dr|rdown|rdn|rdr)i?|descente|bajada|descida",
        ),
        ("ramp", rf"{_RAMP_FILL}{_RAMP}{_RAMP_FILL}(?:updown)?"),
        ("p_initial", rf"{_POWER}*(?:initiale?|init|ini|inicial|anfangs){_POWER}*|p[gi]?0"),
        ("reserve_max", r"(?:max(?:imum)?)?(?:spinning)?reserv[ea](?:cap|max|maximum|maxima|limit)?"),
        (
            "equation",
            r".*(?:equation|ecuacion|equacao|gleichung|function|fonction|funcion|funcao|funktion|formula|polynomial)(?:de)?(?:cout|costo|custo)?|costcurve",
        ),
        ("a", rf"(?:marginal)?{_TERM}(?:quadrati\w*|cuadratic[ao]|quad|squared?|p2){_TERM}"),
        ("b", rf"{_TERM}(?:line[ae]\w*|marginal[e]?|variable?s?|variavel|grenz|incremental|energy){_TERM}"),
        ("b", rf"(?:operati(?:ng|on|onal)|running|production|generation){_COST}|{_SHORT_COST}(?:var|marg|lin)\d?"),
        ("b", rf"(?:var|marg|lin){_COST}|mc(?:el)?|(?:energy|variable)(?:price|charge)"),
        ("c", rf"{_SHORT_COST}(?:fix|fijo|nl)\d?|noloadprice|heatratebase"),
        ("c", rf"{_TERM}(?:[ck]onstant\w*|const|fixed|fixe?|fijo|fixo|noload|standby|leerlauf|intercept){_TERM}"),
        ("letter", rf"{_TERM}(?:[abc]|alpha|alfa|beta|gamm?a|(?:cp|[abck])[012]|basevalue|first|second)i?{_TERM}"),
        (
            "emission",
            r"(?:emiss?i\w*?|co2|nox)(?:coef\w*?)?(?:[abc]|alpha|beta|gamma)|(?:[abc]|alpha|beta|gamma)emiss?i\w*",
        ),
        ("valve.amplitude", r"(?:valve(?:point)?)?amplitud[e]?|valve(?:point)?e"),
        ("valve.frequency", r"valve(?:point)?(?:frequency|f)|frequency"),
        ("valve", r"[def]i?"),
        (
            "zones",
            r"(?:prohibited(?:operating)?zones?|poz|zones|zonesinterdites|zonas?pro[h]?ibidas?|sperrzonen?)\d*(?:from|to|start|end|min|max|lower|upper)?\d*|zone\d*(?:from|to)\d*",
        ),
        ("cost_points", r"costpoints"),
        (
            "fuel_price",
            rf"{_FUEL}{_PRICE}(?:per)?(?:mmbtu|mbtu|gj)?|{_PRICE}(?:of|du|de|del|do)?{_FUEL}|(?:usd|eur)per(?:mmbtu|gj)",
        ),
        ("efficiency", r"(?:net|thermal|electrical)?efficiency|rendement|rendimi?ento|eficiencia|wirkungsgrad"),
        ("count", r"(?:number|no|num)of(?:units|generators)|(?:num|n)units|unitcount|quantity|anzahl|cantidad"),
        ("extra_cost", r"(?:vom|variableom|varom|omvar(?:iable)?)(?:costs?|charge)?"),
        ("point_incremental", rf"(?:{_HEAT_RATE}(?:incr?|incremental)|(?:incr?|incremental){_HEAT_RATE}|ihr)\d+"),
        ("point_average", rf"(?:avg|average)?{_HEAT_RATE}(?:avg|average)?\d+"),
        (
            "heat_rate",
            r"(?:avg|average|fullload)?heatrate(?:incr)?(?:mmbtu|btu|gj|kj)?(?:per)?|waermeverbrauch|consumoespecifico",
        ),
        ("block_price", rf"{_BLOCK}*(?:\d+{_BLOCK}*{_BID}|{_BID}{_BLOCK}*\d+)|{_BLOCK}+\d+{_COST}|{_COST}{_BLOCK}+\d+"),
        (
            "block_size",
            rf"{_BLOCK}+{_SIZE}?\d+{_SIZE}?|{_SIZE}{_BLOCK}+\d+|(?:quantity|qty|volume|width|size)\d+",
        ),
        ("point_output", r"(?:output|loadpoint|point|p|x|)(?:pct|percent)?\d+"),
        ("point_cost", rf"(?:{_COST}|y)\d+"),
        ("cost", rf"{_COST}|price|prix|precio|preco|preis|cvu|srmc|cg"),
        (
            "name",
            r"(?:unit|generator|gen|plant|station|resource)?(?:name|uid)|resource|nom|nombre|nome|bezeichnung|(?:nom|nombre|nome)(?:de|du|del|da|do|la|l)+\w+|kraftwerksname",
        ),
        (
            "id",
            r"(?:generating|thermal)?(?:units?|generators?|gen|g|plant|unite|unid|unidade?|einheit|gerador|generador|generateur|groupe|centrale?|usina|kraftwerk|block|anlage)(?:id|no|nr|n|number)?|id|no|nr|n",
        ),
        ("type", rf"(?:unit|{_FUEL})?(?:type?|tipo|category|technology|technologie|tecnologia|carrier)|{_FUEL}"),
        (
            "in_service",
            r"inservice|active|available|enservice|enservicio|emservico|inbetrieb|disponible|disponivel|verfue?gbar",
        ),
    ]
]


def unit_role(header: str) -> str | None:
    name = compact(header)[:60]
    return next((role for role, pattern in _UNIT_ROLES if pattern.fullmatch(name)), None) if name else None


LOAD = (
    r"\b(?:load|pd|charge|carga|last)s?(?:\b|\d)|demand|consom|consum|verbrauch|[a-z]last\b|lastgang|bedarf|load\b|nachfrage"
    r"|需要|実績"
)
MONEY_WORDS = (
    r"cost|\bcouts?\b|custo|kost|koszt|maliyet|biaya|naklad|price|\bprix|\bprec[io]|prezzo|preis|\bcena|fiyat|harga|tariff?"
    r"|\bbid|\boffer|\bopex|\bv?o ?& ?m|成本|价格|費用|単価|стоимост|цена"
)
FORECAST = r"forecast|previs|prognos|predict|pronost|program|day.?ahead|schedul|予測|予想"
ACTUAL = r"actual|\breal|reel|\bist\b|measured|metered|observ|verific"
RESERVE = r"reserv[ea]"
TOTAL = r"\b(?:(?:sub)?total\w*|totaux|sum|summe|somme|suma|soma|\w*gesamt\w*)\b|合計"
SUMMARY = (
    rf"{TOTAL}|\b(?:average|avg|mean|max|maximum|min|minimum|peak|moyenne|promedio|media|mittel\w*|durchschnitt)\b"
)
ZONE = (
    r"zon[ae]|area|\bregi|\bbus\b|\bnode\b|subsist|gebiet|\bname\b|\bnom\b|nombre|nome\b|feeder|station|\bstate\b"
    r"|country"
)
NOT_LOAD = (
    r"price|prix|prec[io]|preis|\brrp\b|\blmp\b|\$|\beur\b|\busd\b|cost|temp[e ]|temp$|°|humid|\b(?:pt|u)?id\b|\bcode\b"
    r"|flag|co2|\bhz\b|mvar|weekday|holiday|\bindex\b|unnamed"
)
# Such a header says something about a load, and is not one.
ABOUT_LOAD = r"\b(?:type|code|id|flag|segment|cost|price)\W*$|\b(?:no|full|part).?load|heat.?rate"
QUALIFIED_LOAD = r"\bnet\b|residu|factor|facteur|faktor|fator|\bshed|\bpeak"
SUPPLY = r"generat|generac|gerac|produ[ck]|erzeug|supply|capacit|供給|合計"
PLACE = (
    r"\bbus(?:es|bar)?(?:\b|\d|id|no|num)|\bnod[eo]|\bnudo|\bno?eud|knoten|sammelschiene|\bbarr?a|substation|\bposte\b"
    r"|feeder|location|customer|(?<!time)(?<!time )zon[ae]|\barea|\bregi"
)
PERCENT = r"%|\bpct\b|per ?cent|pour ?cent|porcent|prozent"
DURATION = r"^(?:duration|duree|duracion|duracao|dauer|(?:no\.?|number) of hours)\b"
STORAGE = (
    r"storage|batter[yi]|bateri|\bbess\b|speicher|stockage|almacen|armazen|pump(?:ed|ing|s?\b)|bombe[oa]"
    r"|\b(?:h?phs|caes|li.?ion|flywheel)\b"
)
SUN = r"solar|\bpv\d*\b|rtpv|solaire|photovolt|fotovolt|\bsun\b|\bsonne|\bgunes|光伏|太陽光"
WIND = r"wind(?!ow|sor)|\bvind|eolie|eolic|ruzgar|wiatr|风|風力"
WEATHER = rf"{WIND}|{SUN}|\bcsp\b"
FUEL = r"fuel|combusti[bv]|brennstoff|carrier|energie?trae?ger|source|fuente|fonte|filiere"
BURNT = r"\bgas|coal|\boil|diesel|nuclear|lignite|\bng\b"
WATER = r"hydr[oa]|hidr[oa]|wasser|river|\bror\b|reservoir|\bdam\b"
ENDING = r"(?<!cal)(?<!week)end|\bhe\b|\bfin|\bfim\b"
BLANKS = frozenset(
    ["-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "n/d", "n/e", "?", ".", "k.a."]
)

_TIME_ROLES = [
    (role, re.compile(pattern))
    for role, pattern in [
        ("year", r"year|yr|yyyy|annee|an|ano|jahr"),
        ("month", r"month|mm|mois|mes|monat"),
        ("day", r"day|dd|jour|dia|tag"),
        ("minute", r"minutes?|min|minuto"),
        (
            "hour",
            r"(?:settlement|trading|delivery|opr)?(?:hours?|hr|h|he|heures?|horas?|stunden?|period[eo]?|interval[eo]?|intervalle|t|time|zeit|temps|tiempo|tempo|step|timestep|slot)(?:end|ending|beginning|start|ofday|no|number|index)?(?:he)?",
        ),
        ("time", r".*(?:date|time|stamp|fecha|datum|uhrzeit|horodat).*|data|datahora"),
    ]
]


def time_role(header: str) -> str | None:
    return next((role for role, pattern in _TIME_ROLES if pattern.fullmatch(compact(header))), None)


def power_measure(header: str) -> tuple[float, bool] | None:
    """MW in the header's unit of power, and whether it is an energy. None if it names none."""
    spaced = folded(re.sub(r"(?<=[a-z])(?=[MG]Wh?\b|kWh?\b)|(?<=[A-Z]{3})(?=[KMG]WH?\b)", " ", header))
    short = _SPELLED_OUT.sub(lambda word: f"{word[1]}w{'h' if word[2] else ''}", spaced)
    short = re.sub(r"[кмг]вт(?:\W?ч)?", lambda word: word[0].translate(_CYRILLIC_MEASURES), short)
    found = re.search(r"(?<![a-z])(万|10 ?\^ ?\d ?|1,?0+ ?)?([kmg])w(h(?!\s*/\s*h))?(?:h|e|el|med)?(?![a-z])", short)
    if not found:
        return (1e-6, mentions(r"wh[)\]]", header)) if mentions(r"[(\[]wh?[)\]]", header) else None
    prefix = (found[1] or "1").replace(" ", "").replace(",", "")
    multiple = 1e4 if prefix == "万" else 10.0 ** int(prefix[3:]) if "^" in prefix else float(prefix)
    return multiple * {"k": 1e-3, "m": 1.0, "g": 1e3}[found[2]], bool(found[3])


def is_measure(text: str) -> bool:
    """Whether the text is only a unit of measure, as in a second header row."""
    return (
        re.fullmatch(
            r"(?:(?:c|ct|p|cents?)/kwh|m3/s|[kmg]wh?|h|hr|/min|usd|eur|rs|mm?btu|btu|gj|p\.?u\.?|rad|[-$%/^2*·.\s()\[\]])+",
            folded(text),
        )
        is not None
    )
