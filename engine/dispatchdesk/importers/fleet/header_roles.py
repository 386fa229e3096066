"""What each column of a fleet table says it is, by its unit of measure first and then by its words."""

from dispatchdesk.importers.fleet.money_columns import settle_by_measures
from dispatchdesk.importers.fleet.spans import holds_spans
from dispatchdesk.importers.tables.measures import TERM_OF, Measure, is_in_money, measure_in
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import MONEY_WORDS, compact, mentions, power_measure, unit_role

_OUTPUTS = ("p_min", "p_max", "capacity", "limits", "p_initial", "reserve_max")
_RAMPS = ("ramp", "ramp_up", "ramp_down")
_RATES = (*TERM_OF, Measure.PER_POWER, Measure.PER_YEAR, Measure.FUEL_PRICE)
_NOT_MONEY = (Measure.SHARE, Measure.TIME, Measure.OTHER, Measure.PER_YEAR, Measure.RAMP)
_RULED_OUT = {
    **dict.fromkeys(_OUTPUTS, (*_RATES, Measure.TIME, Measure.OTHER, Measure.RAMP)),
    **dict.fromkeys(_RAMPS, (Measure.PER_ENERGY, Measure.PER_POWER, Measure.TIME, Measure.OTHER)),
    **dict.fromkeys(("a", "cost", "fuel_price"), _NOT_MONEY),
    **dict.fromkeys(("b", "extra_cost"), (*_NOT_MONEY, Measure.PER_HOUR, Measure.FUEL_PRICE)),
    "c": (*_NOT_MONEY, Measure.PER_ENERGY, Measure.PER_POWER, Measure.FUEL_PRICE),
    "letter": (Measure.SHARE, Measure.TIME, Measure.PER_YEAR),
    **dict.fromkeys(("count", "in_service"), (Measure.POWER, Measure.ENERGY, Measure.RAMP)),
}
_EMISSION = r"emiss?i|\bnox\b|\bso2\b|\bco2\b|pollut"
_SQUARE_IN_A_FORMULA = r"\d ?\*? ?[px]\w{0,2} ?(\^|\*\*)2"


def header_roles(view: View) -> list[str]:
    """Some roles, such as "letter" and "cost", are still to be settled by the columns around them."""
    roles = [_by_values(view, column, _without_veto(header)) for column, header in enumerate(view.headers)]
    _drop_levels_and_energies(view, roles)
    _drop_bounds_on_building(view, roles)
    _drop_empty_rivals(view, roles)
    _drop_numbered_terms(view, roles)
    is_of_emission = any(mentions(_EMISSION, text) and not mentions(MONEY_WORDS, text) for text in surroundings(view))
    if is_of_emission and not {"p_max", "capacity", "limits"} & set(roles):
        roles = ["emission" if role == "letter" else role for role in roles]
    settle_by_measures(view, roles)
    return roles


def _without_veto(header: str) -> str:
    role, measure = role_by_words(header), measure_in(header)
    # Limits are often headed MW/h where MW is meant.
    if role in _OUTPUTS and measure is Measure.RAMP and not mentions("min\\W*$|%", header):
        return role
    if role in ("point_cost", "block_size") and measure is Measure.PER_ENERGY:
        return "block_price"
    is_money_for_power = role in (*_OUTPUTS, *_RAMPS) and is_in_money(header)
    is_stored_energy = compact(header) == "energy" and measure is Measure.ENERGY and not is_in_money(header)
    return "ignore" if measure in _RULED_OUT.get(role, ()) or is_money_for_power or is_stored_energy else role


def _by_values(view: View, column: int, role: str) -> str:
    cells = view.sample(column)
    if compact(view.headers[column]) == "p2" and "p1" in map(compact, view.headers):
        return "point_output"
    if role == "name" and not cells and "id" in map(unit_role, view.headers):
        return "ignore"
    if role in ("cost", "ignore", "heat_rate") and any(mentions(_SQUARE_IN_A_FORMULA, str(cell)) for cell in cells):
        return "equation"
    may_be_limits = role in ("limits", "p_max", "capacity") or (
        role == "ignore"
        and measure_in(view.headers[column]) is Measure.POWER
        and not mentions("zon|prohib|forbid|rough", view.headers[column])
    )
    if may_be_limits and view.headers[column] and holds_spans(cells):
        return "limits"
    return "ignore" if role == "limits" else role


def _drop_levels_and_energies(view: View, roles: list[str]) -> None:
    """A reservoir's level and a store's MWh have a minimum and a maximum too."""

    def is_energy(header: str) -> bool:
        return bool((power_measure(header) or (0, False))[1])

    def is_level(header: str) -> bool:
        return mentions("level", header) and not mentions("stable|output|gen|power|load|[kmg]w", header)

    for is_doubtful in (is_level, is_energy):
        sizes = [view.headers[column] for column, role in enumerate(roles) if role in ("p_max", "capacity")]
        # "Pmax (MWh)" is only careless.
        is_careless = any(mentions(r"^p|power|output", header) for header in sizes)
        stands_alone = all(map(is_doubtful, sizes)) and (is_doubtful is is_level or is_careless)
        if any(map(is_doubtful, sizes)) and not stands_alone:
            for column, header in enumerate(view.headers):
                if roles[column] in _OUTPUTS and is_doubtful(header):
                    roles[column] = "ignore"


def _drop_numbered_terms(view: View, roles: list[str]) -> None:
    """C1 and C2 are the terms in P and P² only where the count begins at 0."""
    names = list(map(compact, view.headers))
    for letter in (letter for letter in "abck" if f"{letter}3" in names and f"{letter}0" not in names):
        for column in (column for column, name in enumerate(names) if name in (f"{letter}1", f"{letter}2")):
            roles[column] = "ignore"


def _drop_empty_rivals(view: View, roles: list[str]) -> None:
    """Of two columns that claim one role, one with nothing but zeros has no claim."""
    filled = {role for column, role in enumerate(roles) if any(view.numbers(column))}
    for column, role in enumerate(roles):
        if role in filled and role in (*_OUTPUTS, *_RAMPS) and not any(view.numbers(column)):
            roles[column] = "ignore"


def _drop_bounds_on_building(view: View, roles: list[str]) -> None:
    """Beside the capacity that exists, a least and a most capacity bound what a planner may build."""
    if any(role == "capacity" and mentions("exist", view.headers[column]) for column, role in enumerate(roles)):
        for column, header in enumerate(view.headers):
            if roles[column] in ("p_min", "p_max") and mentions("cap", header):
                roles[column] = "ignore"


def role_by_words(header: str) -> str:
    """A header of two rows may start with the title of a group of columns."""
    words = header.split()
    if mentions(
        r"start|shut|reactive|\bq|mvar|time|voltage|reserv|emiss?i|co2|nox|anfahr|arranque|demarrage|partida", header
    ):
        return unit_role(header) or "ignore"
    tails = [" ".join(words[start:]) for start in range(min(len(words), 4))]
    grouped = mentions(r"^\S*(limit|coef|koef|cost|param|grenz)|^\S+ (limit|coef|param|data)", header)
    return next(filter(None, map(unit_role, tails if grouped else tails[:1])), "ignore")
