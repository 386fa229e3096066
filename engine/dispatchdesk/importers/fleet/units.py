"""Reading a fleet table: which rows are units, and their limits and ramps in MW."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import accumulate, islice
from typing import Any

from dispatchdesk.case.model import Fuel
from dispatchdesk.files.numbers import from_plain_text, scaled
from dispatchdesk.importers.fleet.blocks import BlockReader
from dispatchdesk.importers.fleet.columns import UnitColumns
from dispatchdesk.importers.fleet.commitment import CommitmentReader
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.costs import CostReader
from dispatchdesk.importers.fleet.doubts import ask_about_rivals
from dispatchdesk.importers.fleet.groups import GroupReader
from dispatchdesk.importers.fleet.heat_curves import HeatReader
from dispatchdesk.importers.fleet.limits import LimitReader
from dispatchdesk.importers.fleet.other_facts import is_other_fact
from dispatchdesk.importers.fleet.spans import numbers_in
from dispatchdesk.importers.fleet.stores import charging_columns, is_store, kind_of
from dispatchdesk.importers.network.columns import bus_in
from dispatchdesk.importers.network.placing import bus_column
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import MOST_UNITS, Fault, text_of
from dispatchdesk.importers.stores.role_names import ONLY_OF_STORES
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.summaries import total_rows
from dispatchdesk.importers.tables.table import View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions
from dispatchdesk.importers.tables.yes_or_no import yes_or_no

_NOT_FIGURES = ("ignore", "unread", "name", "type", "group")
_STORAGE = "it is storage"
_NO = ("0", "no", "n", "false", "non", "nein", "nao", "off", "out")
_YES = ("1", "yes", "y", "true", "oui", "ja", "si", "sim", "on", "x", "")


@dataclass(frozen=True)
class UnitRecord:
    """What one row says of a unit, by field key. Another table may say more."""

    name: str
    values: dict[str, Any]
    burns_fuel: bool = False
    """Its cost was heat at the price of a fuel."""
    fuel: Fuel | None = None
    """That fuel, if the two were kept apart."""


def read_units(
    view: View, roles: list[str], options: ImportOptions, log: Log, stores: Collection[int] = ()
) -> list[UnitRecord]:
    """The rows of `stores` are read elsewhere."""
    if len(view.body) > MOST_UNITS:
        log.fail(f"it has {len(view.body):,} units, where the limit is {MOST_UNITS:,}.")
    if not options.commitment:
        note_unread_commitment(view, roles, log)
        roles = ["unread" if role in COMMITMENT_ROLES else role for role in roles]
    of_stores = [f"'{view.name(column)}'" for column, role in enumerate(roles) if role in ONLY_OF_STORES]
    log.assume_some("not used, as no store was read from the table: {}.", [] if stores else of_stores)
    roles = ["unread" if role in ONLY_OF_STORES else role for role in roles]
    roles = ["ignore" if role == "bus" and not options.lines else role for role in roles]
    ask_about_rivals(view, roles, log)
    log.stop_on_problems()
    columns = UnitColumns(view, roles, options, log)
    if not (rows := _unit_rows(columns, stores)):
        return []
    blocks = BlockReader(columns, rows, options) if columns.has("block_price") or columns.has("block_size") else None
    rows = blocks.rows if blocks else rows
    limits, costs, groups = LimitReader(columns, options), CostReader(columns, options, blocks), GroupReader(columns)
    commitment = CommitmentReader(columns, rows, costs.fuel, options) if options.commitment else None
    records, placing = [], bus_column(view, roles) if options.lines else None
    for row in rows:
        values = limits.read(row) | _zones(columns, row)
        values |= costs.read(row, values) | groups.read(row)
        if placing is not None and (bus := bus_in(view, row, placing, log)):
            values["bus"] = bus
        if commitment:
            values = commitment.completed(row, values, f"{_described(columns, row)} {values.get('group', '')}")
        records.append(UnitRecord(_name(columns, row), values, costs.burns_fuel(row)))
    log.stop_on_problems()
    if any(record.burns_fuel for record in records):
        records = _with_heat_curves(columns, rows, records, options)
    if blocks:
        blocks.report()
    costs.report()
    limits.report()
    groups.report()
    if commitment:
        commitment.report()
    _report(columns, rows, records)
    return _repeated(columns, rows, records) if columns.has("count") else records


def _with_heat_curves(
    columns: UnitColumns, rows: list[int], records: list[UnitRecord], options: ImportOptions
) -> list[UnitRecord]:
    if not options.fuels:
        columns.log.note("the fuel prices were worked into the costs, and are not kept. --fuels changes that.")
        return records
    reader, apart = HeatReader(columns, rows, options), []
    for row, record in zip(rows, records, strict=True):
        values, fuel = reader.apart(row, record.values) if record.burns_fuel else (record.values, None)
        apart.append(replace(record, values=values, fuel=fuel))
    names = [record.fuel.name for record in apart if record.fuel]
    columns.log.note_some("the units keep their heat curves, and burn {}.", [*dict.fromkeys(names)])
    return apart


def note_unread_commitment(view: View, roles: list[str], log: Log) -> None:
    headers = [f"'{view.name(column)}'" for column, role in enumerate(roles) if role in COMMITMENT_ROLES]
    log.assume_some(
        "every unit must run, as its starts and stops were not read: {}. --commitment changes that.", headers
    )


def _repeated(columns: UnitColumns, rows: list[int], records: list[UnitRecord]) -> list[UnitRecord]:
    """A row may stand for several units of one kind."""
    units: list[UnitRecord] = []
    for row, record in zip(rows, records, strict=True):
        count = columns.number(row, "count")
        if count is None or count == 1:
            units.append(record)
        elif count.is_integer() and 1 < count <= MOST_UNITS - len(units):
            units += [replace(record, name=record.name and f"{record.name}-{n + 1}") for n in range(int(count))]
        else:
            columns.refuse(row, "count", f"should hold a number of units, from 1 to {MOST_UNITS:,} in all")
    columns.log.stop_on_problems()
    columns.log.note(f"each row was repeated as '{columns.measure('count')}' says, with the limits of one unit.")
    return units


def _name(columns: UnitColumns, row: int) -> str:
    cell = columns.cell(row, "name")
    if isinstance(cell, Fault):
        columns.refuse(row, "name", f"holds {cell.text}")
    return from_plain_text(text_of(cell))


def _described(columns: UnitColumns, row: int) -> str:
    cells = columns.view.body[row]
    return " ".join(text_of(cells[column]) for column in (*columns.all("name"), *columns.all("type")))


def _unit_rows(columns: UnitColumns, stores: Collection[int]) -> list[int]:
    view, log = columns.view, columns.log
    figures = [column for column, role in enumerate(columns.roles) if role not in _NOT_FIGURES]
    # A bus alone makes no unit, unless the table is there only to place them.
    figures = [column for column in figures if columns.roles[column] != "bus"] or figures
    labels = [*columns.all("type"), *columns.all("group")] if columns.has("name") else []
    has_flags = bool(COMMITMENT_ROLES.keys() & columns.roles)
    charging = charging_columns(view)
    names = {row: text_of(columns.cell(row, "name")) for row in range(len(view.body))}
    sums_of_all = total_rows(view, names, columns.all("p_max"))
    rows, left_out = list[int](), dict[str, list[str]]()
    for row, cells in enumerate(view.body):
        if row in stores:
            continue
        label = next((cell for cell in cells if isinstance(cell, str)), "")
        state = vocabulary.folded(text_of(columns.cell(row, "in_service")))
        is_title = bool(label) and rough_number(label) is None and not (has_flags and yes_or_no(label) is not None)
        if all(is_blank(cells[c]) or (cells[c] == label and is_title) for c in figures or labels):
            reason = "it holds no figures"
        elif _is_summary(columns, row, label, rows, sums_of_all):
            reason = "it is a total"
        elif is_store(kind_of(view, columns.roles, row), [cells[column] for column in charging]):
            reason = _STORAGE
        elif state in _NO:
            reason = "it is not in service"
        else:
            if state not in _YES:
                columns.refuse(row, "in_service", "should say yes or no")
            rows.append(row)
            continue
        left_out.setdefault(reason, []).append(f"'{label[:40]}' ({view.line(row)})" if label else view.line(row))
    for reason, lines in left_out.items():
        if reason == _STORAGE:
            log.assume_some("left out because it is storage: {}. --storage changes that.", lines)
        else:
            log.note_some(f"left out because {reason}: {{}}.", lines)
    if not rows and not stores:
        log.fail("the table holds no units.")
    return rows


def _is_summary(columns: UnitColumns, row: int, label: str, units_above: list[int], sums_of_all: set[int]) -> bool:
    """A plant's name may hold the word "total" too, so the figures have to agree.

    `sums_of_all` are the rows that add up if stores and idle units count too.
    """
    plain = vocabulary.folded(label)
    # Soma is a power station as well as a sum.
    if plain != "soma" and re.fullmatch(rf"(?:grand |fleet )?(?:{vocabulary.TOTAL}|average|mean)\W*", plain):
        return True
    has_no_cost = columns.has("b") and all(is_blank(columns.cell(row, role)) for role in ("b", "equation"))
    is_bare_last_row = row == len(columns.view.body) - 1 and not _name(columns, row) and has_no_cost
    size = rough_number(columns.cell(row, "p_max"))
    if not size or not (is_bare_last_row or mentions(vocabulary.TOTAL, label)):
        return False
    if row in sums_of_all and (has_no_cost or row == len(columns.view.body) - 1):
        return True
    sums = accumulate(rough_number(columns.cell(other, "p_max")) or 0 for other in reversed(units_above))
    least_parts = 1 if has_no_cost and not is_bare_last_row else 2
    return any(math.isclose(size, total, rel_tol=1e-6) for total in islice(sums, least_parts - 1, None))


def _zones(columns: UnitColumns, row: int) -> dict[str, Any]:
    edges: list[float | None] = []
    for column in columns.all("zones"):
        cell = columns.view.body[row][column]
        if not is_blank(cell):
            edges += [None] if isinstance(cell, Fault) else numbers_in(text_of(cell))
    if None in edges or len(edges) % 2:
        columns.refuse(row, "zones", "should hold pairs of MW, such as 210-240; 350-380")
        return {}
    megawatts = [scaled(edge or 0, columns.power_unit) for edge in edges]
    zones = tuple((start, end) for start, end in zip(megawatts[::2], megawatts[1::2], strict=True) if start or end)
    return {"zones": zones} if zones else {}


def _report(columns: UnitColumns, rows: list[int], records: list[UnitRecord]) -> None:
    view, log = columns.view, columns.log
    unused = [column for column, role in enumerate(columns.roles) if role == "ignore"]
    is_in_doubt = any(any(view.numbers(column)) and not is_other_fact(view, column) for column in unused)
    unused.sort(key=lambda column: not view.numbers(column) or is_other_fact(view, column))
    say = log.assume_some if is_in_doubt else log.note_some
    say("not used: {}.", [f"'{view.name(column)}'" for column in unused])
    named = [(record.name or view.line(row), record, row) for row, record in zip(rows, records, strict=True)]
    frozen = [name for name, record, _ in named if record.values.get("ramp_up") == 0 and record.values.get("p_max")]
    log.assume_some("a ramp of 0 means that {} cannot move. For no limit, leave the cell empty.", frozen)
