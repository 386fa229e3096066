"""Reading a table of stores into what each row says."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from dispatchdesk.files.numbers import from_plain_text
from dispatchdesk.importers.network.columns import bus_in
from dispatchdesk.importers.network.placing import bus_column
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import MOST_UNITS, Fault, text_of
from dispatchdesk.importers.stores.cells import StoreCells
from dispatchdesk.importers.stores.figures import FigureReader
from dispatchdesk.importers.stores.role_names import FACT, LABELS, POWERS, STORE_ROLES
from dispatchdesk.importers.stores.roles import say_what_is_unused, settle_store_roles
from dispatchdesk.importers.stores.words import LOWER_RESERVOIR, RESERVOIR, STORE, is_reservoir
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_questions import OPEN
from dispatchdesk.importers.tables.summaries import total_rows
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import is_blank
from dispatchdesk.importers.tables.vocabulary import TOTAL, folded, mentions

_NO_NAME = r"^(?:values?|wert|valeur|valor|data|amount|spec\w*|setting|input)$"
_SUMMARY = rf"(?:grand )?(?:{TOTAL}|average|avg|mean|moyenne|promedio|mittelwert|durchschnitt)\W*"
_LOWER_BASIN = r"\btail|lower|unterbecken|inferi"


@dataclass(frozen=True)
class StoreRecord:
    """What one row says of a store, by role. Another table may say more."""

    name: str
    values: dict[str, float]
    is_reservoir: bool = False
    is_among_units: bool = False
    bus: str = ""


def read_store_table(table: ChosenTable, options: ImportOptions, log: Log) -> list[StoreRecord]:
    view = table.view
    if len(view.body) > MOST_UNITS:
        log.fail(f"it has {len(view.body):,} stores, where the limit is {MOST_UNITS:,}.")
    cells = StoreCells(view)
    fixed = {column: role for column in range(view.width) if (role := table.fixed_role(column))}
    roles = settle_store_roles(cells, fixed, log, asks_about_others=not table.ignores_the_rest)
    table.roles = [role if role in (*STORE_ROLES, OPEN) else "ignore" for role in roles]
    log.stop_on_problems()
    roles = [FACT if role == "bus" and not options.lines else role for role in roles]
    records = read_stores(cells, roles, options, log)
    if not records:
        log.fail("the table holds no stores.")
    say_what_is_unused(cells, roles, log)
    return records


def read_stores(cells: StoreCells, roles: list[str], options: ImportOptions, log: Log) -> list[StoreRecord]:
    view, reader, records = cells.view, FigureReader(cells, roles, options, log), list[StoreRecord]()
    labels = [column for column, role in enumerate(roles) if role in ("name", "type")]
    setting = " ".join([*surroundings(view), *(view.headers[column] for column in labels)])
    headers = " | ".join(view.headers)
    # Only a pumped store has a lower reservoir.
    is_about_reservoirs = mentions(RESERVOIR, headers) and not mentions(LOWER_RESERVOIR, headers)
    lists_reservoirs = is_reservoir(setting) or is_about_reservoirs
    placing = bus_column(view, roles) if options.lines else None
    for row, name in _named_rows(cells, roles, log).items():
        values = reader.read(row)
        description = " ".join(text_of(view.body[row][column]) for column in labels)
        is_unspecified = not mentions(f"{STORE}|pump", description) and (lists_reservoirs or values.get("inflow"))
        record = StoreRecord(name, values, is_reservoir(description) or bool(is_unspecified))
        if placing is not None:
            record = replace(record, bus=bus_in(view, row, placing, log))
        count = values.pop("count", 1.0)
        if not values.pop("in_service", True) or not count:
            log.note(f"left out because it is not in service: '{name or view.line(row)}'.")
        elif count.is_integer() and count <= MOST_UNITS - len(records):
            copies = [replace(record, name=name and f"{name}-{number + 1}") for number in range(int(count))]
            records += copies if count > 1 else [record]
            log.note_some("{} was repeated, each time with the figures of one store.", [f"'{name}'"] * (count > 1))
        else:
            column = roles.index("count")
            log.problem(
                f"{view.where(row, column)} should hold a number of stores, up to {MOST_UNITS:,}.", (row, column)
            )
    log.stop_on_problems()
    reader.report()
    return records


def _named_rows(cells: StoreCells, roles: list[str], log: Log) -> dict[int, str]:
    view = cells.view
    figures = [column for column, role in enumerate(roles) if role in STORE_ROLES and role not in LABELS]
    names = {row: _name(cells, roles, row, log) for row in cells.rows}
    uses, kept, skipped = Counter(names.values()), dict[str, int](), dict[int, None]()
    totals = _totals(cells, roles)
    for row, name in names.items():
        line = view.body[row]
        is_empty = all(is_blank(line[column]) or line[column] == line[0] == name for column in figures)
        is_total = row in totals or re.fullmatch(_SUMMARY, folded(name or text_of(line[0])))
        is_lower_basin = uses[name] > 1 and any(mentions(_LOWER_BASIN, text_of(cell)) for cell in line)
        if is_empty or is_total or is_lower_basin:
            skipped[row] = None
        elif name and kept.setdefault(name, row) != row:
            cell = (row, roles.index("name")) if "name" in roles else None
            log.problem(
                f"'{name}' is in {view.line(kept[name])} and in {view.line(row)}. Give each its own name.", cell
            )
    log.note_some("left out as a remark, a total or a lower basin: {}.", [view.line(row) for row in skipped])
    doubtful = [f"'{name}'" for name in kept if mentions(TOTAL, name)]
    log.assume_some("read as a store, as it is not the sum of other rows: {}. If it is a total, delete it.", doubtful)
    return {row: name for row, name in names.items() if row not in skipped}


def _totals(cells: StoreCells, roles: list[str]) -> set[int]:
    """Of the stores, or of the whole fleet that they stand in."""
    if "name" not in roles:
        return set()
    view, name = cells.view, roles.index("name")
    sizes = [column for column, role in enumerate(roles) if role in (*POWERS, "energy_max", "energy_top")]
    count = roles.index("count") if "count" in roles else None
    totals = set[int]()
    for rows in (cells.rows, range(len(view.body))):
        totals |= total_rows(view, {row: text_of(view.body[row][name]) for row in rows}, sizes, count)
    return totals


def _name(cells: StoreCells, roles: list[str], row: int, log: Log) -> str:
    view = cells.view
    cell = view.body[row][roles.index("name")] if "name" in roles else None
    if isinstance(cell, Fault):
        log.problem(f"{view.where(row, roles.index('name'))} holds {cell.text}.", (row, roles.index("name")))
    name = "" if mentions(_NO_NAME, text_of(cell)) and view.mapping.transposed else from_plain_text(text_of(cell))
    if name or len(cells.rows) > 1:
        return name
    # Lines of text above the figures of a lone store count as its titles.
    titles = (re.fullmatch(r"(?i)(?:\w+ )?(?:name|nom|nombre|nome):? (.+)", title) for title in view.table.titles)
    return next((found[1] for found in titles if found), "")
