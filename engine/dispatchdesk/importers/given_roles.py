"""The options `holds` and `roles`: what the user says a table or a column is."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dispatchdesk.case.wording import listed
from dispatchdesk.importers.fleet.role_names import UNIT_ROLES
from dispatchdesk.importers.network.role_names import BUS_ROLES, LINE_ROLES, NETWORK_ROLES
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.choice import closeness
from dispatchdesk.importers.series.forecast_columns import is_forecast_role
from dispatchdesk.importers.series.roles import LOAD_ROLES
from dispatchdesk.importers.stores.recognition import store_mapping
from dispatchdesk.importers.stores.role_names import AMONG_UNITS, SHARED_WITH_UNITS, STORE_ROLES
from dispatchdesk.importers.tables.role_questions import EVERY_OPEN_COLUMN
from dispatchdesk.importers.tables.table import Mapping, Table, TableKind, View
from dispatchdesk.importers.tables.vocabulary import folded

KINDS: dict[str, TableKind] = {
    "units": "units",
    "storage": "storage",
    "load": "load",
    "losses": "losses",
    "buses": "buses",
    "lines": "lines",
    "nothing": "ignore",
}
_ROLES = {
    role.removeprefix("commitment."): role
    for role in (*UNIT_ROLES, *STORE_ROLES, *LOAD_ROLES, *BUS_ROLES, *LINE_ROLES, "ignore")
}


@dataclass
class Given:
    """By the index of the table."""

    roles: dict[int, dict[int, str]] = field(default_factory=dict)
    declared: set[int] = field(default_factory=set)
    declined: set[int] = field(default_factory=set)
    ignores_the_rest: bool = False
    taken: frozenset[int] = frozenset()
    """Those that are read together, as a whole case."""

    def of(self, table: int) -> dict[int, str]:
        return self.roles.get(table, {})


def handles_of(tables: Sequence[Table]) -> dict[Table, str]:
    """The shortest name that means one table alone. A lone table needs none."""
    uses = Counter(name for table in tables for name in set(_names(table)))
    return {
        table: next((name for name in _names(table) if uses[name] == 1), table.name)
        for table in tables
        if len(tables) > 1
    }


def _names(table: Table) -> list[str]:
    return [name for name in (table.sheet.file, table.sheet.name, table.corners, table.name) if name]


def apply_given(tables: Sequence[Table], mappings: list[Mapping], options: ImportOptions, log: Log) -> Given:
    """Changes `mappings` where a table turns out to hold something else."""
    given = Given()
    for text in options.holds:
        with log.at():
            _apply_kind(text, tables, mappings, given, log)
    # A role such as name fits two kinds of table, so the others must first show which kind it is.
    for text in sorted(options.roles, key=lambda text: text.rpartition("=")[2].strip() in (*SHARED_WITH_UNITS, "kv")):
        with log.at():
            _apply_role(text, tables, mappings, given, log)
    for index, table in enumerate(tables if options.columns else ()):
        is_unclear = mappings[index].kind == "ignore" and index not in given.declined
        if is_unclear and all(closeness(View(table, mappings[index]), name) > 1 for name in options.columns):
            mappings[index] = replace(mappings[index], kind="load")
    return given


def given_for(view: View, options: ImportOptions, log: Log) -> tuple[dict[int, str], bool]:
    """For a lone table of units: its roles by column, and whether to ignore all others in doubt."""
    given = apply_given([view.table], [view.mapping], options, log)
    return given.of(0), given.ignores_the_rest


def _as_kind(table: Table, mapping: Mapping, kind: TableKind) -> Mapping:
    if mapping.kind == kind:
        return mapping
    if kind == "storage" and (found := store_mapping(table)) and found.transposed >= mapping.transposed:
        return found
    return (
        Mapping(kind, False, table.header_rows) if mapping.kind == "losses" else replace(mapping, kind=kind, roles=())
    )


def _apply_kind(text: str, tables: Sequence[Table], mappings: list[Mapping], given: Given, log: Log) -> None:
    name, _, kind = (part.strip() for part in text.rpartition("="))
    if kind not in KINDS:
        log.fail(f"In '{text}', a table can hold only one of {', '.join(KINDS)}.")
    unclear = [index for index, mapping in enumerate(mappings) if mapping.kind == "ignore" or len(tables) == 1]
    meant = [index for index, table in enumerate(tables) if name in _names(table)] if name else unclear
    if not meant:
        log.fail(f"'{text}' names none of the tables, which are {listed([repr(t.name) for t in tables]) or 'none'}.")
    for index in meant:
        mappings[index] = _as_kind(tables[index], mappings[index], KINDS[kind])
    (given.declined if kind == "nothing" else given.declared).update(meant)


def _apply_role(text: str, tables: Sequence[Table], mappings: list[Mapping], given: Given, log: Log) -> None:
    column_name, role = _split(text, log)
    if column_name == EVERY_OPEN_COLUMN:
        given.ignores_the_rest = role == "ignore" or log.fail(f"In '{text}', * can only be ignored.")
        return
    meant = [index for index in range(len(tables)) if index not in given.declined]
    prefixes = [(index, f"{name}:") for index in meant for name in _names(tables[index])]
    if fitting := [(index, prefix) for index, prefix in prefixes if column_name.startswith(prefix)]:
        longest = max((prefix for _, prefix in fitting), key=len)
        meant = [index for index, prefix in fitting if prefix == longest]
        column_name = column_name.removeprefix(longest).strip()
    turned = {index: _facing(tables[index], mappings[index], column_name) for index in meant}
    views = {index: View(tables[index], mapping) for index, mapping in turned.items()}
    found = _columns_called(column_name, views, log)
    found = {index: column for index, column in found.items() if mappings[index].kind in _kinds_with(role)} or found
    if len(found) > 1 and any(views[i].written_headers[column] == "" for i, column in found.items()):
        example = f"{log.handles[tables[min(found)]]}: {text}"
        log.fail(f"More than one table has the column in '{text}'. Name the table too, as in '{example}'.")
    for index, column in found.items():
        kinds, kind = _kinds_with(role), mappings[index].kind
        mappings[index] = _as_kind(tables[index], turned[index], kinds[0] if kinds and kind not in kinds else kind)
        if kinds[:1] == [mappings[index].kind] and kinds[0] in ("storage", *NETWORK_ROLES):
            given.declared.add(index)
        given.roles.setdefault(index, {})[column] = role


def _kinds_with(role: str) -> list[TableKind]:
    """The kinds of table that have such a column. A fleet may have stores among its rows."""
    kinds: dict[TableKind, bool] = {
        "storage": role in STORE_ROLES and role not in UNIT_ROLES,
        "units": role in UNIT_ROLES or role in AMONG_UNITS,
        "load": role in LOAD_ROLES or is_forecast_role(role),
    }
    shared: list[TableKind] = ["storage"] if role in STORE_ROLES and role in UNIT_ROLES else []
    of_network: dict[TableKind, bool] = {"buses": role in BUS_ROLES, "lines": role in LINE_ROLES}
    return [*(kind for kind, has_it in (kinds | of_network).items() if has_it), *shared]


def _split(text: str, log: Log) -> tuple[str, str]:
    """A header and a unit's name may hold an equals sign too."""
    for sign in re.finditer("=", text):
        name, role = text[: sign.start()].strip(), text[sign.end() :].strip()
        if role.removeprefix("commitment.") in _ROLES or is_forecast_role(role):
            return name, _ROLES.get(role.removeprefix("commitment."), role)
    named = "unit:NAME, group:NAME, outage:NAME, price:NAME or inflow:NAME"
    log.fail(f"'{text}' is not COLUMN=ROLE with one of the roles {', '.join(_ROLES)}, {named}.")


def _facing(table: Table, mapping: Mapping, column_name: str) -> Mapping:
    """Giving a row a role says that the records run across."""
    if re.fullmatch(r"row \d+", column_name) and not mapping.transposed and not View(table, mapping).is_pivoted:
        return Mapping(
            mapping.kind, True, int(all(isinstance(row[0], str) and row[0][0].isalpha() for row in table.cells))
        )
    return replace(mapping, header_rows=table.header_rows) if mapping.kind == "losses" else mapping


def _columns_called(name: str, views: dict[int, View], log: Log) -> dict[int, int]:
    """A header as it is written, a place in a table without headers, a header in any case, or a place anywhere."""

    def is_placed(view: View, column: int) -> bool:
        return view.place(column) in (name, f"column {name}")

    for is_meant in (
        lambda view, column: view.name(column) == name,
        lambda view, column: is_placed(view, column) and not view.written_headers[column],
        lambda view, column: folded(view.name(column)) == folded(name),
        is_placed,
    ):
        found = {
            i: columns for i, view in views.items() if (columns := [c for c in range(view.width) if is_meant(view, c)])
        }
        for index, columns in found.items():
            if len(columns) > 1:
                places = listed([f"'{views[index].place(column)}'" for column in columns])
                log.fail(f"More than one column is headed '{name}'. Call it by its place: they are {places}.")
        if found:
            return {index: columns[0] for index, columns in found.items()}
    names = dict.fromkeys(f"'{view.name(column)}'" for view in views.values() for column in range(view.width))
    log.fail(f"No table has a column '{name}'." + f" The columns are {listed([*names], most=30)}." * bool(names))
