"""What headers about starts and stops mean, in the languages of `vocabulary`.

Their words come in any order, joined or apart, so a header is split into ideas and known by the set of them. One word
that is not known makes the whole header unknown.
"""

import re
from functools import lru_cache

from dispatchdesk.importers.tables.vocabulary import compact, folded, mentions, power_measure

WARMTHS = ("hot", "warm", "cold")
HOURS = "h hr hrs hour hours heure heures hora horas std stunde stunden"
MINUTES = "mins minute minutes minuto minutos minuten"
DAYS = "day days jour jours dia dias tag tage"
SECONDS = "sec secs second seconds seconde secondes segundo segundos sekunden"
PERIODS = "period periods interval intervals snapshots steps periodes periodos perioden"
MONEY_MEASURE = r"\$|¥|₹|\b(?:k?usd|k?eur|euros?|gbp|rs|inr|brl|chf|cad|aud|dollars?)\b"
HEAT_MEASURE = r"btu|\b[kmg]j\b|cal\b"

_WORDS = {
    "least": "min mini minimum minimal minimale minimo minima mindest least",
    "time": "t time times duration temps duree tiempo duracion tempo duracao zeit dauer "
    f"{HOURS} {MINUTES} {DAYS} {SECONDS} {PERIODS}",
    "up": "up on online",
    "run": "run running operating operation marche fonctionnement operacion funcionamiento marcha servicio acoplado "
    "operacao funcionamento ligado ligada betrieb lauf einsatz despacho",
    "down": "down dn off offline stillstand aus repos fueradeservicio desacoplado desligado desligada",
    "start": "start starts startup starting demarrage arranque partida acionamento anfahr anfahrt anfahren",
    "lit": "encendido",
    "stop": "stop stopping stopped shut shutdown stopp arret parada parado paro apagado desligamento abfahr abfahrt "
    "abfahren abschalt",
    "hot": "hot chaud caliente quente heiss",
    "warm": "warm intermediate tiede tibio templado morno morna",
    "cold": "cold froid frio fria kalt",
    "cost": "cost costs price cout costo coste custo kosten usd eur",
    "heat": "heat fuel consumption combustible chaleur consommation calor consumo combustivel brennstoff warme waerme "
    "verbrauch bedarf mmbtu mbtu gj gcal",
    "besides": "nonfuel fixed om vom wear horscombustible fixe sincombustible fijo semcombustivel fixo ohnebrennstoff "
    "verschleiss",
    "limit": "limit max maximum maximale maxima maximo ramp rate capability capacity power output limite rampe rampa "
    "puissance potencia grenze leistung pu pct percent",
    "initial": "initial initially initiale initiales init ini inicial iniciales iniciais anfang before t0 0",
    "state": "status state condition etat statut estado condicion condicao zustand",
    "must": "must forced obligatoire force forcee imposee obligatorio obligatoria forzado forzada obrigatorio "
    "obrigatoria zwang muss",
    "after": "after to apres tras despues apos nach",
    "": "s d de du da do del la a au en em in of per par por pro for or the is unit gen",
}
_IDEA = {word: idea for idea, words in _WORDS.items() for word in words.split()}
_LONGEST_WORD = max(map(len, _IDEA))

_ROLE_OF_IDEAS = {
    frozenset(ideas.split()): role
    for role, spellings in {
        "commitment.min_up": "least up, least up time, least run time, least lit time",
        "commitment.min_down": "least down, least down time, least stop time",
        "commitment.start_cost": "start cost, lit cost, start heat cost",
        "start_extra": "start besides cost",
        "start_heat": "start heat",
        "commitment.stop_cost": "stop cost, stop besides cost",
        "commitment.start_max": "start limit",
        "commitment.stop_max": "stop limit",
        "commitment.must_run": "must run, must up, must run state",
        "commitment.initial_hours": "initial time, initial state time, initial up down time, "
        "initial state up down time",
        "initial_state": "initial state, initial up, initial up down, initial state up down, initial run state",
        "hours_on": "initial up time, initial run time, initial lit time",
        "hours_off": "initial down time, initial stop time",
        "status": "state",
        "?commitment.min_up": "up time",
        "?commitment.min_down": "down time",
    }.items()
    for ideas in spellings.split(",")
}
_ROLE_WITH_WARMTH = {
    frozenset(ideas.split()): role
    for role, spellings in {
        "start_cost": "start cost, cost, lit cost, start heat cost",
        "start_heat": "start heat",
        "start_after": "start time, start after time, start after, after time, start down time, start after down time",
        "?start_after": "time",
    }.items()
    for ideas in spellings.split(",")
}
_SHORT_FORMS = [
    (role, re.compile(pattern))
    for role, pattern in [
        ("commitment", r"maystop|committable"),
        ("commitment.must_stop", r"must(?:be)?off|muststop"),
        ("commitment.must_run", r"inflexivel"),
        ("commitment.min_up", r"muti?"),
        ("commitment.min_down", r"mdti?"),
        ("commitment.start_cost", r"sucosts?"),
        ("commitment.stop_cost", r"sdcosts?"),
        ("?commitment.min_up", r"(?:ut|tu|tg?up|tg?on|tmo)[ig]?"),
        ("?commitment.min_down", r"(?:dt|td|tg?dn|tg?down|tg?off|tmp)[ig]?"),
        ("?commitment.start_cost", r"(?:suc|csu|stc|cgup)[ig]?"),
        ("?commitment.stop_cost", r"(?:sdc|csd|cgdn)[ig]?"),
        ("?start_cost.hot", r"hsc|hc|hcost"),
        ("?start_cost.cold", r"csc|ccost"),
        ("?start_after.cold", r"csh|cst|cshours?|chours?"),
        ("?initial_state", r"[uv][gi]?0|uinit?|is|inist"),
    ]
]
_ABOUT_COMMITMENT = (
    r"start(?!.?(?:date|year))|shut|\bstop|(?:up|down|run).?time|\b(?:hot|warm|cold)\b|must|\b(?:up|dn|su|sd)\b|initial"
    r"|demarrage|\barret|arranque|parada|partida|anfahr|abfahr|stillstand"
)


def commitment_role(header: str) -> str | None:
    """Only for a header that is sure to be about starts and stops."""
    role = possible_commitment_role(header)
    return None if role is None or role == "status" or role.startswith("?") else role


@lru_cache(maxsize=4096)
def possible_commitment_role(header: str) -> str | None:
    """A role that begins with ? holds only beside others of its kind, and "status" depends on the values."""
    name = compact(header)[:60]
    if short := next((role for role, pattern in _SHORT_FORMS if pattern.fullmatch(name)), None):
        return short
    if name in ("su", "sd"):
        return _role_by_ideas({"start" if name == "su" else "stop"}, header)
    ideas = _ideas_in(name)
    if not ideas:
        return None
    in_brackets = re.findall(r"[(\[](\w+)[)\]]", folded(header))
    return _role_by_ideas({*ideas, *(_IDEA[word] for word in in_brackets if _IDEA.get(word) in WARMTHS)}, header)


def may_be_about_commitment(header: str) -> bool:
    return mentions(_ABOUT_COMMITMENT, header)


def _role_by_ideas(ideas: set[str], header: str) -> str | None:
    measured = _idea_of_measure(header)
    # A cost or a heat may be per MW, and a limit per hour. Then the measure says nothing new.
    if measured and not ideas & {"cost", "heat", "limit"}:
        ideas = ideas | {measured}
    elif measured == "cost" and "heat" in ideas:
        ideas = ideas | {"cost"}
    if ideas & {"cost", "limit"}:
        ideas = ideas - {"time"} if mentions(r"per.?(?:h|min)", header) else ideas
    warmths = [warmth for warmth in WARMTHS if warmth in ideas]
    if len(warmths) == 1 and (role := _ROLE_WITH_WARMTH.get(frozenset(ideas - {*warmths}))):
        return f"{role}.{warmths[0]}"
    if ideas - {"after"} in ({"hot", "warm", "time"}, {"hot", "cold", "time"}):
        return f"start_after.{warmths[1]}"
    return _ROLE_OF_IDEAS.get(frozenset(ideas))


def _idea_of_measure(header: str) -> str | None:
    if mentions(MONEY_MEASURE, header):
        return "cost"
    if mentions(HEAT_MEASURE, header):
        return "heat"
    if power := power_measure(header):
        return "heat" if power[1] else "limit"
    times = "|".join(f"min {HOURS} {MINUTES} {DAYS}".split())
    return "time" if mentions(rf"[(\[](?:in |en |em )?(?:{times})\b", header) else None


@lru_cache(maxsize=4096)
def _ideas_in(letters: str) -> frozenset[str] | None:
    """None unless known words make up all of it. The longest are tried first."""
    if not letters:
        return frozenset()
    for length in range(min(len(letters), _LONGEST_WORD), 0, -1):
        idea = _IDEA.get(letters[:length])
        if idea is not None and (rest := _ideas_in(letters[length:])) is not None:
            return rest | {idea} if idea else rest
    return None
