"""Whether a table lists stores, and which way it runs."""

from collections.abc import Collection

from dispatchdesk.importers.sources.cells import Cell, text_of
from dispatchdesk.importers.stores.cells import StoreCells, halves_of, rough_figure
from dispatchdesk.importers.stores.header_roles import store_role
from dispatchdesk.importers.stores.role_names import (
    C_RATES,
    HOURS_OF_LEAK,
    POWERS,
    STATES_OF_CHARGE,
    UNSETTLED_LEVEL,
)
from dispatchdesk.importers.stores.words import RESERVOIR, STATE_OF_CHARGE, STORE, is_reservoir, size_in
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import Mapping, Table, View, is_blank, is_timed
from dispatchdesk.importers.tables.vocabulary import BURNT, WEATHER, mentions, power_measure, time_role, unit_role

_OF_GENERATORS = {"heat_rate", "fuel_price", "equation", "letter", "point_average", "point_incremental", "block_price"}
_TELLING = {"round_trip", "charge_efficiency", "leak", "cyclic", *HOURS_OF_LEAK, *STATES_OF_CHARGE, *C_RATES}
_OF_THE_LEVEL = {"energy_initial", "energy_final", f"{UNSETTLED_LEVEL}initial", "inflow"}
_SIZES = {"energy_max", "energy_top", "hours", "size"}
_HOLDING = rf"{STORE}|{RESERVOIR}|capac|kapaz|durat|dauer|duree|durac|max.hours|^hours$|volum|^e.?(?:nom|max)"
# A plant with more hours of energy than this is more likely to state a year's output.
_LONGEST_STORE = 200
_MOST_COLUMNS, _MOST_ROWS = 200, 200


def store_mapping(table: Table, *, may_be_a_load: bool = False) -> Mapping | None:
    upright = Mapping("storage", False, table.header_rows)
    if table.header_rows and len(table.columns) <= _MOST_COLUMNS and _lists_stores(View(table, upright), may_be_a_load):
        return upright
    if len(table.rows) < 100 and 1 < len(table.columns) < 60:
        turned = Mapping("storage", True, 1)
        return turned if _lists_stores(View(table, turned), may_be_a_load) else None
    return None


def describe_a_store(labels: Collection[str]) -> bool:
    """Whether these could be the labels of one store's figures, each on a row of its own."""
    roles = set(map(store_role, labels))
    is_sized = bool(roles & _SIZES) and bool(roles & {*POWERS, "capacity"})
    return (is_sized or len(roles & {*_TELLING, *_SIZES, *POWERS, "capacity"}) > 1) and not any(
        mentions(r"\b(?:total|peak|average|annual)\b|demand", label) for label in labels
    )


def holds_energy(header: str) -> bool:
    """Whether it gives the size of a store, and not just any energy, such as a year's output."""
    return store_role(header) in _SIZES and mentions(_HOLDING, header)


def _is_a_series(view: View) -> bool:
    """A store's duration may be headed Hours, and its day of commissioning Date."""
    firsts = view.column(0)[:_MOST_ROWS] if is_timed(view) else None
    if firsts is None:
        return False
    are_names = all(isinstance(cell, str) and not rough_figure(cell) and not read_stamp(cell) for cell in firsts)
    is_lone = len(firsts) == 1 and not read_stamp(firsts[0])
    return not is_lone and (bool(time_role(view.headers[0])) or not are_names or len(set(firsts)) < len(firsts))


def _lists_stores(view: View, may_be_a_load: bool) -> bool:
    if not view.body or _is_a_series(view) or _OF_GENERATORS.intersection(map(unit_role, view.headers)):
        return False
    if len(set(map(store_role, view.headers))) < 2:
        return False
    cells = StoreCells(view)
    roles = list(map(store_role, cells.headers))
    labels = [column for column, role in enumerate(roles) if role in ("name", "id", "type") or not column]
    setting = [*surroundings(view), *(view.headers[column] for column in labels)]
    is_titled = any(mentions(f"{STORE}|{RESERVOIR}", text) for text in setting)
    rows = [row for row in cells.rows[:_MOST_ROWS] if any(rough_figure(c) or halves_of(c) for c in view.body[row])]
    rows = [row for row in rows if not mentions(r"^(?:total|sum)\b", text_of(view.body[row][0]))]
    if may_be_a_load and not ({*roles} & {*_TELLING, "efficiency"} or {*roles} >= {"charge_max", "discharge_max"}):
        # Blocks of load have a power and a duration too.
        is_titled = is_titled and "energy_max" in roles
        if not is_titled and not all(mentions(STORE, text_of(view.body[row][0])) for row in rows):
            return False
    others = [row for row in rows if not _is_a_store(cells, roles, row, labels, is_titled=is_titled)]
    return len(others) < len(rows) and all(_is_unfinished(view.body[row], roles) for row in others)


def _is_unfinished(line: list[Cell], roles: list[str]) -> bool:
    """Among stores, a row with a bad or a missing size is one too, and must not turn them all into generators."""
    if mentions(f"{BURNT}|{WEATHER}", " ".join(map(text_of, line[:6]))):
        return False
    filled = [(role, cell) for role, cell in zip(roles, line, strict=True) if not is_blank(cell)]
    has_bad_size = any(role in (*_SIZES, *POWERS) and not rough_figure(cell) for role, cell in filled)
    is_costless_and_efficient = "cost" not in roles and any(role in (*_TELLING, "efficiency") for role, _ in filled)
    return has_bad_size or is_costless_and_efficient or not any(role in (*POWERS, "capacity") for role, _ in filled)


def _is_a_store(cells: StoreCells, roles: list[str], row: int, labels: list[int], *, is_titled: bool) -> bool:
    line = cells.view.body[row]
    description = " ".join(text_of(line[column]) for column in labels)
    parts = ((column, (halves_of(cell) or [cell])[0]) for column, cell in enumerate(line))
    figures = {column: figure.value for column, part in parts if (figure := rough_figure(part))}
    filled = [column for column, value in figures.items() if value]
    has = {roles[column] for column in filled}
    is_called_so = mentions(STORE, description) and not is_reservoir(description)
    if mentions(BURNT, description) or (mentions(WEATHER, description) and not is_called_so):
        return False
    has_state = any(mentions(STATE_OF_CHARGE, cells.headers[column]) for column in figures)
    # In a table of all kinds of plant, a generator's efficiency of storing is given as 1.
    tells = has_state or any(roles[column] in _TELLING and figures[column] != 1 for column in filled)
    tells = tells or {"charge_max", "discharge_max"} <= {roles[column] for column in figures}
    has_size = bool(has & _SIZES) or {"capacity", "power"} <= has
    has_power = bool(has & {*POWERS, "capacity", "size"})
    if is_called_so:
        return tells or has_size or has_power
    if is_reservoir(description):
        is_held = any(holds_energy(h := cells.headers[c]) and (power_measure(h) or roles[c] == "hours") for c in filled)
        return tells or (has_size and bool(is_titled or is_held or has & _OF_THE_LEVEL))
    if (tells and (has_size or has_state or is_titled)) or (is_titled and has_size):
        return True
    # A summary by month or zone, or a table of results, has a power and an energy too.
    is_named = cells.view.mapping.transposed or roles[0] in ("name", "id", *POWERS, *_SIZES) or not cells.headers[0]
    is_named = is_named or mentions("^model", cells.headers[0])
    is_held = any(holds_energy(cells.headers[column]) for column in filled)
    has_rating = bool(has & {"power", "charge_max", "capacity", "size"}) or (is_held and has_power)
    return has_rating and is_named and _lasts_as_a_store_does(cells, roles, figures)


def _lasts_as_a_store_does(cells: StoreCells, roles: list[str], figures: dict[int, float]) -> bool:
    sizes = [column for column, value in figures.items() if value and roles[column] in _SIZES]
    if any(holds_energy(cells.headers[column]) or roles[column] == "size" for column in sizes):
        return True

    def amounts(columns: list[int]) -> list[float]:
        return [figures[column] * stated[0] for column in columns if (stated := size_in(cells.headers[column]))]

    energies, powers = amounts(sizes), amounts([column for column in figures if roles[column] in POWERS])
    return bool(energies and powers) and max(energies) <= _LONGEST_STORE * max(map(abs, powers))
