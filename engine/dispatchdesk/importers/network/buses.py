"""Reading a table of buses, or of the loads at them."""

import math
from collections import Counter
from dataclasses import dataclass

from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.network.columns import NetworkColumns, ask_about_rivals, with_fixed_roles
from dispatchdesk.importers.network.naming import repeated_names
from dispatchdesk.importers.network.quantities import Kind, is_apparent, kind_in
from dispatchdesk.importers.network.recognition import bus_header_roles, is_bare_matpower_table
from dispatchdesk.importers.network.remarks import DEMAND, VOLTAGE, header_with_unit
from dispatchdesk.importers.network.role_names import BUS_ROLES, FACT, UNKNOWN
from dispatchdesk.importers.network.states import is_out_of_service, say_what_was_passed_over
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import Share, text_of
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_questions import OPEN, ask_column, ask_role
from dispatchdesk.importers.tables.table import View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import LOAD, TOTAL, folded, mentions, power_measure

MOST_BUSES = 100_000
_LOADS = ("bus_load", "load_share")
_REFERENCE, _HELD, _ISOLATED = "reference", "held", "isolated"
_TYPE_WORDS = {_REFERENCE: r"ref|slack|swing|v.?theta", _HELD: r"^p.?v|^gen|voltage", _ISOLATED: r"isol|^none$"}
# A voltage in per unit lies between these.
_LOWEST, _HIGHEST = 0.5, 1.5
_POWERS: dict[str, Kind] = {
    "bus_load": "power",
    "shunt_mw": "power",
    "reactive_load": "reactive",
    "shunt_mvar": "reactive",
}
_USUAL_BASE = 100.0


@dataclass(frozen=True)
class BusRecord:
    """What one row says of a bus. Other rows and tables may say more."""

    bus: str
    other_name: str
    values: dict[str, float]
    """By role."""
    area: str = ""
    is_reference: bool = False
    is_isolated: bool = False


@dataclass(frozen=True, eq=False)
class BusTable:
    source: ChosenTable
    records: list[BusRecord]
    load_role: str | None
    lists_all: bool
    """It is a list of the buses, and not only of those that have load."""


def read_bus_table(table: ChosenTable, options: ImportOptions, log: Log) -> BusTable:
    view = table.view
    if not 0 < len(view.body) <= MOST_BUSES:
        log.fail(f"it has {len(view.body):,} buses, where 1 to {MOST_BUSES:,} can be read.")
    roles = _settled_roles(table, log)
    table.roles = [role if role in (*BUS_ROLES, OPEN) else "ignore" for role in roles]
    log.stop_on_problems()
    columns = NetworkColumns(view, roles, options, log)
    load_role, types = columns.first_of(_LOADS), _type_codes(columns)
    rows = _rows(columns)
    uses = Counter(columns.bus(row, "bus") for row in rows)
    records = [_record(columns, row, types, is_one_of_several=uses[columns.bus(row, "bus")] > 1) for row in rows]
    log.stop_on_problems()
    repeated = len(uses) < len(rows)
    if load_role:
        log.assume_some(
            "the loads in the several rows of bus {} were added up.", repeated_names(own.bus for own in records)
        )
    else:
        log.assume_some("spelled in several ways, and taken as one bus: {}.", repeated_names(uses))
    _say_how_powers_were_read(columns)
    say_what_was_passed_over(columns, rows, BUS_ROLES)
    columns.say_what_is_unused(BUS_ROLES)
    is_of_loads = load_role or mentions(LOAD, f"{view.table.sheet.name} {view.table.sheet.file}".lower())
    return BusTable(table, records, load_role, not repeated and (columns.has("kv") or not is_of_loads))


def _settled_roles(table: ChosenTable, log: Log) -> list[str]:
    view = table.view
    if is_bare_matpower_table(view, "buses"):
        log.assume("it has no headers, so its columns were taken as those of MATPOWER's buses.")
    roles = with_fixed_roles(table, bus_header_roles(view), dict.fromkeys(_LOADS, _LOADS))
    for column in (column for column in range(view.width) if not table.fixed_role(column)):
        role, numbers = roles[column], view.numbers(column)
        is_spare = role not in ("bus", *_LOADS) and role in roles[:column] and role in BUS_ROLES
        is_no_figure = role in ("kv", "voltage") and len(numbers) < len(view.sample(column))
        if is_spare or is_no_figure or (role == "load_share" and "bus_load" in roles):
            roles[column] = FACT
        elif role == "voltage" and not all(_LOWEST < number < _HIGHEST for number in numbers if number):
            roles[column] = FACT if "kv" in roles else "kv"
            if roles[column] == "kv" and not kind_in(header_with_unit(view, column, VOLTAGE, log)):
                log.assume(f"'{view.name(column)}' was taken as kV.")
        elif role == "bus_load":
            roles[column] = _role_of_load(view, column, log)
    unknown = [column for column, role in enumerate(roles) if role == UNKNOWN]
    if "bus" not in roles:
        free = [c for c, role in enumerate(roles) if role in (UNKNOWN, FACT)] or log.fail("no column names the buses.")
        ask_column(view, free, "which column names the buses?", "bus", log)
    elif not set(_LOADS) & set(roles) and not table.ignores_the_rest:
        sized = [c for c in unknown if any(view.numbers(c)) and (power_measure(view.headers[c]) or "kv" not in roles)]
        for column in sized:
            offers = {role: BUS_ROLES[role] for role in _LOADS}
            prompt = f"is '{view.name(column)}' the load at each bus?"
            ask_role(view, column, prompt, offers, log, others=len(sized) - 1)
            roles[column] = OPEN
    ask_about_rivals(view, roles, BUS_ROLES, [_LOADS], log)
    return roles


def _role_of_load(view: View, column: int, log: Log) -> str:
    header = header_with_unit(view, column, DEMAND, log)
    kind = kind_in(header)
    if kind == "current":
        log.fail(f"'{header}' is a current. Give the load at each bus in MW or kW.")
    if kind == "energy":
        log.assume(f"'{header}' is an energy, so it gives only the buses' shares of the load.")
    is_relative = kind in ("per unit", "percent") or any(isinstance(own, Share) for own in view.numbers(column))
    return "load_share" if is_relative or kind == "energy" else "bus_load"


def _is_on_the_base(columns: NetworkColumns, role: str) -> bool:
    """Beside mere shares of the load, a reactive load in per unit is a share too."""
    is_a_share = role == "reactive_load" and not columns.has("bus_load")
    return kind_in(columns.header(role)) == "per unit" and not is_a_share


def _powers(columns: NetworkColumns, row: int) -> dict[str, float]:
    """In MW and MVAr, by role."""
    powers = {}
    for role, kind in _POWERS.items():
        if value := columns.number(row, role):
            base = (columns.stated_base or _USUAL_BASE) if _is_on_the_base(columns, role) else None
            powers[role] = scaled(value, base or columns.power_size(row, role, kind))
    return powers


def _say_how_powers_were_read(columns: NetworkColumns) -> None:
    if is_apparent(columns.header("bus_load")):
        columns.log.assume(f"'{columns.header('bus_load')}' was taken at a power factor of 1.")
    if not columns.stated_base:
        relative = [f"'{columns.header(role)}'" for role in _POWERS if _is_on_the_base(columns, role)]
        columns.log.assume_some(f"taken as per unit of {_USUAL_BASE:g} MVA: {{}}.", relative)


def _rows(columns: NetworkColumns) -> list[int]:
    view, rows, skipped = columns.view, list[int](), list[str]()
    load_role = columns.first_of(_LOADS) or ""
    loads = [rough_number(columns.cell(row, load_role)) or 0.0 for row in range(len(view.body))]
    has_figures = any(rough_number(cell) is not None for cell in view.body[0][1:])
    for row, cells in enumerate(view.body):
        name, filled = text_of(columns.cell(row, "bus")), {cell for cell in cells if not is_blank(cell)}
        is_sum = bool(loads[row]) and math.isclose(2 * loads[row], sum(loads), rel_tol=1e-3)
        is_total = mentions(rf"^(?:grand )?(?:{TOTAL})\W*$", name) or (is_sum and (not name or mentions(TOTAL, name)))
        is_remark = has_figures and len(filled) == 1 and mentions(r"[:;\]]|^[%#*]|(?: \S+){3}", text_of(filled.pop()))
        if is_total or is_remark:
            skipped.append(view.line(row))
        elif not name:
            columns.refuse(row, "bus", "names no bus")
        else:
            rows.append(row)
    columns.log.note_some("left out as a remark or a total: {}.", skipped)
    return rows


def _type_codes(columns: NetworkColumns) -> dict[float, str]:
    """MATPOWER and PSS/E number the reference 3, and most textbooks 1."""
    codes = Counter(rough_number(columns.cell(row, "bus_type")) for row in range(len(columns.view.body)))
    if codes[1] == 1 and codes[3] != 1:
        return {1: _REFERENCE, 2: _HELD}
    return {3: _REFERENCE, 2: _HELD, 4: _ISOLATED} if codes[3] else {}


def _record(columns: NetworkColumns, row: int, types: dict[float, str], *, is_one_of_several: bool) -> BusRecord:
    code = columns.cell(row, "bus_type")
    by_word = (kind for kind, pattern in _TYPE_WORDS.items() if mentions(pattern, folded(text_of(code))))
    kind = types.get(rough_number(code) or 0) or next(by_word, "")
    values = _powers(columns, row)
    if share := columns.number(row, "load_share"):
        values["load_share"] = share
    if kv := columns.kilovolts(row):
        values["kv"] = kv
    if kind in (_REFERENCE, _HELD):
        values["voltage"] = columns.positive(row, "voltage") or 1.0
    is_out = is_out_of_service(columns, row)
    # In a list of loads, it is the load that is switched off.
    is_of_buses = columns.has("kv") or columns.has("bus_type")
    is_a_load = not is_of_buses or is_one_of_several or mentions(LOAD, columns.header("in_service"))
    if is_out and is_a_load:
        columns.log.note(f"the load in {columns.view.line(row)} was left out because it is not in service.")
        values = {role: values[role] for role in ("kv", "voltage") if role in values}
    is_isolated = kind == _ISOLATED or (is_out and not is_a_load)
    bus, other_name, area = (columns.bus(row, role) for role in ("bus", "name", "area"))
    return BusRecord(bus, other_name, values, area, kind == _REFERENCE, is_isolated)
