"""Whether a table lists lines or buses, and what its headers say of its columns."""

import re

from dispatchdesk.importers.network.naming import ends_in
from dispatchdesk.importers.network.role_names import FACT, UNKNOWN
from dispatchdesk.importers.network.words import BUSES, LINES, bus_role, is_set_among, line_role, placing_rank
from dispatchdesk.importers.tables.table import Mapping, Table, View, is_timed, rough_number
from dispatchdesk.importers.tables.vocabulary import LOAD, MONEY_WORDS, compact, mentions, power_measure, unit_role

_MOST_COLUMNS, _MOST_TURNED_ROWS = 200, 20
# MATPOWER's columns, for its tables without their headers.
_BRANCH = ["from_bus", "to_bus", "resistance", "x", "charging", "rating", "fact", "fact", "tap", "shift", "in_service"]
_BUS = ["bus", "bus_type", "bus_load", "reactive_load", "shunt_mw", "shunt_mvar", "area", "voltage", "fact", "kv"]
_BUS_WIDTHS = (13, 17)
_OF_A_FLEET = {"p_max", "p_min", "capacity", "limits", "cost", "a", "b", "c", "letter", "equation", "block_price"}


def network_mapping(table: Table) -> Mapping | None:
    if not 0 < len(table.columns) <= _MOST_COLUMNS:
        return None
    # A list of names has no figures to tell its header by.
    is_headed = not any(rough_number(cell) is not None for cell in table.cells[0]) and len(table.rows) > 1
    ways = [(False, table.header_rows or int(is_headed))]
    ways += [(True, 1)] * (1 < len(table.rows) < _MOST_TURNED_ROWS and len(table.columns) > 2)
    for transposed, header_rows in ways:
        view = View(table, Mapping("ignore", transposed, header_rows))
        if view.body and _lists_lines(view):
            return Mapping("lines", transposed, header_rows)
        if view.body and _lists_buses(view):
            return Mapping("buses", transposed, header_rows)
    return None


def places_units(view: View) -> bool:
    """Whether it only says which bus each unit stands on."""
    others = [header for header in view.headers if not placing_rank(header)]
    roles = {unit_role(header) for header in others}
    is_of_units = any(mentions("unit|gen|plant", header) for header in others) or is_set_among(view, "unit|gen|plant")
    return len(others) < view.width and is_of_units and bool(roles - {"type"}) and roles <= {"name", "id", "type"}


def is_bare_matpower_table(view: View, kind: str) -> bool:
    fits = view.width >= len(_BRANCH) if kind == "lines" else view.width in _BUS_WIDTHS
    is_named = is_set_among(view, r"\bbranch|fbus" if kind == "lines" else r"\bmpc bus\b|\bbus i\b|^bus(?: data)?$")
    if not fits or not is_named or any(view.headers):
        return False
    return all(number.is_integer() for column in (0, 1) for number in view.numbers(column))


def line_header_roles(view: View) -> list[str]:
    """With its two ends settled, if it has any."""
    if is_bare_matpower_table(view, "lines"):
        return [*_BRANCH, *[FACT] * view.width][: view.width]
    roles = list(map(line_role, view.headers))
    for end, by_name in (("from_bus", "from_name"), ("to_bus", "to_name")):
        if end not in roles and by_name in roles:
            roles[roles.index(by_name)] = end
    plain = [column for column, role in enumerate(roles) if role == "end"]
    if "from_bus" not in roles and "to_bus" not in roles and len(plain) > 1:
        roles[plain[0]], roles[plain[1]] = "from_bus", "to_bus"
    elif "from_bus" in roles and "to_bus" not in roles and plain:
        roles[plain[-1]] = "to_bus"
    elif "from_bus" not in roles and "ends" not in roles:
        labels = (column for column, role in enumerate(roles) if role in ("end", "id", "name"))
        for column in [c for c in labels if view.sample(c) and all(map(ends_in, view.sample(c)))][:1]:
            roles[column] = "ends"
    return [FACT if role in ("end", "from_name", "to_name") else role for role in roles]


def bus_header_roles(view: View) -> list[str]:
    """With the column that says which bus is meant settled, if it has one."""
    if is_bare_matpower_table(view, "buses"):
        return [*_BUS, *[FACT] * view.width][: view.width]
    roles = list(map(bus_role, view.headers))
    if not view.headers[0] and any(view.headers):
        roles[0] = "id"
    keys = [column for wanted in ("bus", "id", "name") for column, role in enumerate(roles) if role == wanted]
    if keys:
        roles[keys[0]] = "bus"
    if "bus_load" not in roles and "plain_mw" in roles and is_set_among(view, LOAD):
        roles[roles.index("plain_mw")] = "bus_load"
    for column, role in enumerate(roles):
        if role == "plain_mvar" and "reactive_load" not in roles and roles[column - 1] == "bus_load":
            roles[column] = "reactive_load"
        elif role == "bus" and column != keys[0]:
            roles[column] = "bus_type" if mentions("code", view.headers[column]) else FACT
    return [{"id": FACT, "plain_mvar": FACT, "plain_mw": UNKNOWN}.get(role, role) for role in roles]


def _lists_lines(view: View) -> bool:
    """Outages, tariffs and prohibited zones have a From and a To too, and a load by bus its Bus 1 and Bus 2."""
    roles = line_header_roles(view)
    ends = [view.headers[column] for column, role in enumerate(roles) if role in ("from_bus", "to_bus", "ends")]
    if not ("ends" in roles or {"from_bus", "to_bus"} <= set(roles)) or "p_min" in map(unit_role, view.headers):
        return False
    if {"x", "short_circuit"} & set(roles) or any(mentions("suscept", header) for header in view.headers):
        return True
    if {"cost", "b"}.intersection(map(unit_role, view.headers)):
        # With a price and no reactance, they are ties that sell power.
        return False
    names_buses = any(re.search("bus|node", compact(end)) for end in ends) and line_role(ends[0]) != "end"
    is_of_lines = names_buses or list(map(compact, ends)) == ["bus0", "bus1"] or is_set_among(view, LINES)
    return is_of_lines and not is_timed(view) and bool({"rating", "b", "length", "name", "resistance"} & set(roles))


def _lists_buses(view: View) -> bool:
    roles = bus_header_roles(view)
    if "bus" not in roles or is_timed(view) or _OF_A_FLEET.intersection(map(unit_role, view.headers)):
        return False
    key = view.headers[roles.index("bus")]
    labels = [header for header in view.headers if unit_role(header) in ("name", "id") and not power_measure(header)]
    is_of_units = any(mentions("unit|gen|plant", header) for header in labels)
    if is_of_units or (is_set_among(view, r"^(?:mpc )?gen|^units|^stor") and not is_set_among(view, BUSES)):
        return False
    has_load, of_the_grid = bool({"bus_load", "load_share"} & set(roles)), {"kv", "voltage", "shunt_mvar"} & set(roles)
    if placing_rank(key) or is_bare_matpower_table(view, "buses"):
        only_names = not any(view.numbers(column) for column, role in enumerate(roles) if role == UNKNOWN)
        return has_load or bool(of_the_grid) or (only_names and is_set_among(view, f"{BUSES}|^loads$"))
    if any(mentions(MONEY_WORDS, header) for header in view.headers):
        return False
    is_electrical = "kv" in roles and (len(of_the_grid) > 1 or "vnom" in map(compact, view.headers))
    return is_electrical or (is_set_among(view, f"^(?:{BUSES})(?: data| list| table)?$") and bool(key or of_the_grid))
