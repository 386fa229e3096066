"""Whether a table lists stores, and which way it runs."""

from collections.abc import Collection

from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.stores.cells import StoreCells, rough_figure
from dispatchdesk.importers.stores.role_names import (
    C_RATES,
    HOURS_OF_LEAK,
    POWERS,
    STATES_OF_CHARGE,
    UNSETTLED_LEVEL,
)
from dispatchdesk.importers.stores.words import RESERVOIR, STATE_OF_CHARGE, STORE, is_reservoir, store_role
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import Mapping, Table, View, is_timed
from dispatchdesk.importers.tables.vocabulary import BURNT, WEATHER, mentions, power_measure, time_role, unit_role

_OF_GENERATORS = {"heat_rate", "fuel_price", "equation", "letter", "point_average", "point_incremental", "block_price"}
_TELLING = {"round_trip", "charge_efficiency", "leak", "cyclic", *HOURS_OF_LEAK, *STATES_OF_CHARGE, *C_RATES}
_OF_THE_LEVEL = {"energy_initial", "energy_final", f"{UNSETTLED_LEVEL}initial", "inflow"}
_SIZES = {"energy_max", "energy_top", "hours"}
_HOLDING = rf"{STORE}|{RESERVOIR}|capac|kapaz|durat|dauer|duree|durac|max.hours|volum|^e.?(?:nom|max)"
_MOST_COLUMNS, _MOST_ROWS = 200, 200


def store_mapping(table: Table) -> Mapping | None:
    upright = Mapping("storage", False, table.header_rows)
    if table.header_rows and len(table.columns) <= _MOST_COLUMNS and _lists_stores(View(table, upright)):
        return upright
    if len(table.rows) < 100 and 1 < len(table.columns) < 60:
        turned = Mapping("storage", True, 1)
        return turned if _lists_stores(View(table, turned)) else None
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


def _lists_stores(view: View) -> bool:
    if not view.body or _is_a_series(view) or _OF_GENERATORS.intersection(map(unit_role, view.headers)):
        return False
    if len(set(map(store_role, view.headers))) < 2:
        return False
    cells = StoreCells(view)
    roles = list(map(store_role, cells.headers))
    labels = [column for column, role in enumerate(roles) if role in ("name", "id", "type") or not column]
    setting = [*surroundings(view), *(view.headers[column] for column in labels)]
    is_titled = any(mentions(f"{STORE}|{RESERVOIR}", text) for text in setting)
    rows = [row for row in cells.rows[:_MOST_ROWS] if any(map(rough_figure, view.body[row][1:] or view.body[row]))]
    rows = [row for row in rows if not mentions(r"^(?:total|sum)\b", text_of(view.body[row][0]))]
    return bool(rows) and all(_is_a_store(cells, roles, row, labels, is_titled=is_titled) for row in rows)


def _is_a_store(cells: StoreCells, roles: list[str], row: int, labels: list[int], *, is_titled: bool) -> bool:
    line = cells.view.body[row]
    description = " ".join(text_of(line[column]) for column in labels)
    figures = {column: figure.value for column, cell in enumerate(line) if (figure := rough_figure(cell))}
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
    has_power = bool(has & {*POWERS, "capacity"})
    if is_called_so:
        return tells or has_size or has_power
    if is_reservoir(description):
        is_held = any(holds_energy(cells.headers[c]) and power_measure(cells.headers[c]) for c in filled)
        return tells or (has_size and bool(is_titled or is_held or has & _OF_THE_LEVEL))
    has_stated_size = any(
        roles[column] in _SIZES and (power_measure(cells.headers[column]) or holds_energy(cells.headers[column]))
        for column in filled
    )
    return (
        (tells and (has_size or has_state or is_titled)) or (is_titled and has_size) or (has_stated_size and has_power)
    )
