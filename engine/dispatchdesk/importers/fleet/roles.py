"""Which column of a fleet table is which. Papers disagree on their letters, so magnitudes decide."""

import math
import re
from statistics import median

from dispatchdesk.case.fields import BY_PERIOD, UNIT_FIELDS
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES, with_commitment_roles
from dispatchdesk.importers.fleet.groups import with_group_role
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.tables.commitment_words import commitment_role
from dispatchdesk.importers.tables.multipliers import scale_in
from dispatchdesk.importers.tables.table import View, rough_number
from dispatchdesk.importers.tables.vocabulary import compact, folded, mentions, power_measure, unit_role

UNIT_ROLES = {
    **{f.key: f.label for f in UNIT_FIELDS if f.kind not in BY_PERIOD and f.key not in COMMITMENT_ROLES},
    "a": "Quadratic term (× P²)",
    "b": "Linear term (× P)",
    "c": "Constant term",
    "ramp": "Ramp, up and down",
    "equation": "Cost or heat equation",
    "fuel_price": "Fuel price",
    "heat_rate": "Heat rate",
    "efficiency": "Efficiency",
    "derate": "Available share of the maximum",
    "count": "Number of such units",
    "extra_cost": "Further cost per MWh",
    "point_output": "Point: output",
    "point_cost": "Point: cost per hour",
    "point_average": "Point: average heat rate",
    "point_incremental": "Point: incremental heat rate",
    "type": "Type or fuel",
    "in_service": "In service",
    **COMMITMENT_ROLES,
}
REPEATABLE = ("point_output", "point_cost", "point_average", "point_incremental", "zones", "type")
_FAMILIES = (
    ("a", "b", "c"),
    ("alpha", "beta", "gamma"),
    *((f"{letter}2", f"{letter}1", f"{letter}0") for letter in ("c", "a", "b", "k", "cp")),
    ("second", "first", "basevalue"),
)
_LETTER = re.compile(
    r"(?:cost|fuel|heat|curve|coefficients?|coeff?|emiss?ions?|co2|nox)*(alpha|alfa|beta|gamm?a|basevalue|first|second|(?:cp|[abck])[012]|[abc])"
)
_PER_SQUARE = r"w(?:h)?\)?\^?2|w\*\*2"
# Decades by which one reading must be likelier than the other to be taken without asking.
_CLEAR_LEAD = 1.5


def typical(view: View, column: int | None) -> float:
    """The median size of the values that are not zero."""
    cells = [] if column is None else view.sample(column)
    return median([abs(value) for value in map(rough_number, cells) if value] or [0.0])


def _typical_term(view: View, column: int | None) -> float:
    return 0.0 if column is None else typical(view, column) * (scale_in(view.headers[column]) or 1)


def guess_unit_roles(view: View, options: ImportOptions, log: Log) -> list[str]:
    roles = [_header_role(header) for header in view.headers]
    roles = ["ignore" if _measure_rules_out(role, h) else role for role, h in zip(roles, view.headers, strict=True)]

    def first(role: str) -> int | None:
        return roles.index(role) if role in roles else None

    for weaker, role in (("id", "name"), ("capacity", "p_max")):
        if role not in roles and (column := first(weaker)) is not None:
            roles[column] = role
    is_first_free = roles[0] == "ignore" and not commitment_role(view.headers[0])
    if "name" not in roles and is_first_free and all(rough_number(cell) is None for cell in view.sample(0)):
        roles[0] = "name"
    for column, role in enumerate(roles):
        if role in ("cost", "ignore", "heat_rate") and any(
            mentions(r"\d ?\*? ?[px]\w{0,2} ?(\^|\*\*)2", str(c)) for c in view.sample(column)
        ):
            roles[column] = "equation"
    if not {"point_average", "point_incremental", "point_cost"} & set(roles):
        roles = ["ignore" if role == "point_output" else role for role in roles]

    # Where the limits are in kW or GW, the P of the curve may be in those or in MW.
    size, measure = typical(view, first("p_max")) or 100, power_measure(view.headers[first("p_max") or 0])
    _settle_letters(view, roles, {size, size * measure[0] if measure else size}, options, log)
    valves = sorted((column for column, role in enumerate(roles) if role == "valve"), key=lambda c: typical(view, c))
    if len(valves) == 2 and typical(view, valves[0]) < 1 < typical(view, valves[1]):
        roles[valves[0]], roles[valves[1]] = "valve.frequency", "valve.amplitude"
        log.note(
            f"'{view.name(valves[1])}' and '{view.name(valves[0])}' were taken as the amplitude and frequency of "
            "valve points."
        )
    _settle_fuel(view, roles, log)
    has_curve = {"b", "equation", "heat_rate", "efficiency", "point_output"} & set(roles)
    for column, header in enumerate(view.headers):
        per_energy = mentions(r"/ ?[kmg]wh|per [kmg]wh", header)
        if (roles[column] == "cost" or (roles[column] == "fuel_price" and per_energy)) and not has_curve:
            roles[column] = "c" if mentions(r"/ ?h\b", header) else "b"
        elif roles[column] == "cost" and "a" in roles and "fuel_price" not in roles and not per_energy:
            roles[column] = "fuel_price"
    roles = [role if role in UNIT_ROLES else "ignore" for role in roles]
    roles = ["ignore" if role == "name" and role in roles[:column] else role for column, role in enumerate(roles)]
    return with_commitment_roles(view, with_group_role(view, roles), options, log)


def _measure_rules_out(role: str, header: str) -> bool:
    """MW are no count or state, hours already on are no initial output, and a yearly cost is no cost of running."""
    if role in ("count", "in_service"):
        return power_measure(header) is not None
    if role == "p_initial":
        return mentions(r"[(\[](?:h|hrs?|hours?)[)\]]", header)
    return role == "c" and mentions(r"\b(?:yr|year|jahr|an|ano)\b|/ ?a\b|/ ?kw\b", header)


def _settle_fuel(view: View, roles: list[str], log: Log) -> None:
    """Beside a fuel price, an efficiency may stand for a heat rate, and a variable cost may or may not include fuel."""
    column_of = {role: column for column, role in enumerate(roles)}
    price = view.headers[column_of["fuel_price"]] if "fuel_price" in roles else ""
    if "efficiency" in roles:
        # A fuel "cost" per MWh is mostly per MWh of output, with the efficiency already in it.
        is_price_of_heat = mentions(r"btu|gj|wh.?th|therm|pri[cx]|prec|preis", price)
        if not is_price_of_heat or {"a", "b", "equation", "heat_rate", "point_output"} & set(roles):
            roles[:] = ["ignore" if role == "efficiency" else role for role in roles]
    if price and {"heat_rate", "b"} <= set(roles) and "a" not in roles:
        rate, cost = typical(view, column_of["heat_rate"]), view.name(column_of["b"])
        fuel_cost = (rate / 1000 if rate > 200 else rate) * typical(view, column_of["fuel_price"])
        is_on_top = typical(view, column_of["b"]) < 0.8 * fuel_cost and mentions("variab|variav", cost)
        if is_on_top and "extra_cost" not in roles and not mentions("wh", price):
            roles[column_of["b"]] = "extra_cost"
            log.note(f"'{cost}' is less than the cost of the fuel, so it was added to that.")
        else:
            roles[column_of["heat_rate"]] = "ignore"


def _header_role(header: str) -> str:
    """A header of two rows may start with the title of a group of columns."""
    words = header.split()
    if mentions(
        r"start|shut|reactive|\bq|mvar|time|voltage|reserv|emiss?i|co2|nox|anfahr|arranque|demarrage|partida", header
    ):
        return unit_role(header) or "ignore"
    tails = [" ".join(words[start:]) for start in range(min(len(words), 4))]
    grouped = mentions(r"^\S*(limit|coef|koef|cost|param|grenz)|^\S+ (limit|coef|param|data)", header)
    return next(filter(None, map(unit_role, tails if grouped else tails[:1])), "ignore")


def _settle_letters(view: View, roles: list[str], sizes: set[float], options: ImportOptions, log: Log) -> None:
    groups: dict[tuple[bool, int], dict[str, int]] = {}
    for column, role in enumerate(roles):
        if role in ("letter", "emission") and (letter := _letter_in(view.headers[column])):
            family = next(index for index, letters in enumerate(_FAMILIES) if letter in letters)
            is_emission = role == "emission" or mentions(r"\b(?:kg|lbs?|t|ton\w*) ?/", view.headers[column])
            if groups.setdefault((is_emission, family), {}).setdefault(letter, column) != column:
                log.fail(f"two columns are headed '{view.name(column)}'. Rename one, or map them in the import dialog.")
    for (is_emission, family), columns in sorted(groups.items()):
        if list(columns) == ["c"] and not is_emission and not {"a", "b", "cost", "heat_rate"} & set(roles):
            roles[columns["c"]] = "b"
            log.note(f"'{view.name(columns['c'])}' stands alone, and was taken as the cost per MWh.")
            continue
        prefix = "emission." if is_emission or {"a", "b"} & set(roles) else ""
        if prefix + "b" in roles or (prefix and not is_emission and len(columns) < 3):
            continue
        if prefix and not is_emission:
            log.note_some(
                "{} were taken as the coefficients of emission.", [f"'{view.name(c)}'" for c in columns.values()]
            )
        first, linear, last = (columns.get(letter) for letter in _FAMILIES[family])
        quadratic, constant = _oriented(view, (first, linear, last), sizes, None if prefix else options.quadratic, log)
        for key, column_of_term in (("a", quadratic), ("b", linear), ("c", constant)):
            if column_of_term is not None and prefix + key not in roles:
                roles[column_of_term] = prefix + key


def _letter_in(header: str) -> str | None:
    words = header.split()
    for text in (compact(header), *(compact(word) for word in reversed(words))):
        if (found := _LETTER.match(text)) and re.fullmatch(
            r"[ig]?(?:co[sue].*|koef.*|term.*|emis.*)?", text[found.end() :]
        ):
            return {"alfa": "alpha", "gama": "gamma"}.get(found[1], found[1])
    return None


def _oriented(
    view: View, columns: tuple[int | None, int | None, int | None], sizes: set[float], chosen: str | None, log: Log
) -> tuple[int | None, int | None]:
    """The quadratic column and the constant one."""
    first, linear, last = columns
    readings = [(first, last), (last, first)]
    for quadratic, constant in readings:
        if (
            chosen
            and quadratic is not None
            and chosen.lower() in (view.name(quadratic).lower(), compact(view.name(quadratic)))
        ):
            return quadratic, constant
    names = [view.name(column) for column in (first, last) if column is not None]
    if chosen:
        log.ask(f"no column '{chosen}' can be the quadratic term.", "quadratic", *names)
    for quadratic, constant in readings:
        is_squared = quadratic is not None and re.search(_PER_SQUARE, folded(view.headers[quadratic]))
        if is_squared or (
            constant is not None
            and mentions(r"/ ?hr?\b", view.headers[constant])
            and not power_measure(view.headers[constant])
        ):
            return quadratic, constant
    if not typical(view, first) and not typical(view, last):
        return first, last
    magnitudes = [[_typical_term(view, column) for column in (q, linear, c)] for q, c in readings]
    oddness = [min(_oddness(a, b, c, size) for size in sizes) for a, b, c in magnitudes]
    if abs(oddness[0] - oddness[1]) < _CLEAR_LEAD:
        log.ask("the magnitudes do not tell which column multiplies P².", "quadratic", *names)
    quadratic, constant = readings[oddness[1] < oddness[0]]
    terms = [
        f"'{view.name(c)}'{times}" for c, times in ((quadratic, "·P²"), (linear, "·P"), (constant, "")) if c is not None
    ]
    log.note(f"from the magnitudes, the curve was taken as {' + '.join(terms)}. --quadratic changes that.")
    return quadratic, constant


def _oddness(quadratic: float, linear: float, constant: float, size: float) -> float:
    """At full output the outer terms are usually a fraction of the linear one. How many decades off are they?"""
    outer = [term for term in (quadratic * size * size, constant) if 0 < term < math.inf]
    usual = 0.2 * linear * size or min(outer, default=1.0)
    return sum(abs(math.log10(term) - math.log10(usual)) for term in outer)
