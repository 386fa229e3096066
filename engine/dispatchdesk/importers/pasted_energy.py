"""Reading stores, prices and inflows from the clipboard with the importer's readers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case, Series
from dispatchdesk.importers.fleet.fuel_list import costs_in_effect
from dispatchdesk.importers.fleet.header_roles import header_roles
from dispatchdesk.importers.fleet.reading import read_fleet_tables
from dispatchdesk.importers.fleet.store_rows import store_rows
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.pasted import (
    chosen_table,
    is_figure,
    logged,
    place_of,
    refuse_several,
    tables_in,
    view_as,
)
from dispatchdesk.importers.series.forecast_columns import PRICE, FleetNames
from dispatchdesk.importers.series.forecast_roles import guess_series_roles
from dispatchdesk.importers.series.megawatts import Timing, timing_of
from dispatchdesk.importers.series.price_columns import kind_named_in
from dispatchdesk.importers.series.prices_and_inflows import read_prices_or_inflows
from dispatchdesk.importers.series.roles import TIME_ROLES, guess_load_roles
from dispatchdesk.importers.sources.cells import Rows
from dispatchdesk.importers.stores.header_roles import store_role
from dispatchdesk.importers.stores.joining import joined_records, with_steady_inflows, with_stores
from dispatchdesk.importers.stores.records import StoreRecord, read_store_table
from dispatchdesk.importers.stores.role_names import FACT, UNKNOWN
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_questions import ask_column, ask_role
from dispatchdesk.importers.tables.table import View

_FIGURES_OF_A_STORE = 3
_OF_THE_TIME = {*TIME_ROLES, "hour_of_day", "duration"}
_LABELS = {*TIME_ROLES, "duration", "time_zone", "zone", "unit_name"}


@dataclass(frozen=True)
class PastedSeries:
    by_name: dict[str, Series]
    is_timed: bool
    """Each then covers all the case's periods."""


def _is_a_fleet_with_stores(view: View) -> bool:
    roles = header_roles(view) if view.mapping.kind == "units" else []
    lists_units = not {"p_max", "limits", "capacity"}.isdisjoint(roles)
    return lists_units and 0 < len(store_rows(view, roles)) < len(view.body)


def find_stores(block: Rows) -> View | None:
    """None unless the block has headers that the importer knows from stores, or is a fleet with stores in it."""
    # Rows that are called "Power bank" and "Energy store" could pass for the labels of a turned table.
    found = [] if sum(map(is_figure, block[0])) >= _FIGURES_OF_A_STORE else tables_in(block)
    for table, guess in found:
        view = View(table, guess)
        view = view if _is_a_fleet_with_stores(view) else view_as("storage", table, guess)
        names_a_figure = any(store_role(header) not in ("name", "id", "type", FACT, UNKNOWN) for header in view.headers)
        has_known_header = names_a_figure and not any(map(is_figure, view.headers))
        has_figures = any(map(view.numbers, range(view.width))) or view.width > 1
        if view.body and has_figures and (has_known_header or guess.kind == view.mapping.kind):
            refuse_several(found)
            return view
    return None


def read_pasted_stores(view: View, options: ImportOptions) -> tuple[list[StoreRecord], list[str]]:
    def read(log: Log) -> list[StoreRecord]:
        table, reading = chosen_table(view, options, log), replace(options, storage=True)
        log.table = table.index
        if view.mapping.kind == "units":
            return _among_units(table, reading, log)
        records = read_store_table(table, reading, log)
        go_in_order = not any(record.name for record in records) and not view.mapping.transposed
        if go_in_order and place_of(view, len(view.body) - 1) != len(records):
            log.fail("it names no store, and a row that was left out would move the others up. Copy the names too.")
        return records

    return logged(read)


def _among_units(table: ChosenTable, options: ImportOptions, log: Log) -> list[StoreRecord]:
    _, records = read_fleet_tables([table], (), options, log)
    log.stop_on_problems()
    log.note("only its stores were taken. Its units can be pasted on the Units tab.")
    return records or log.fail("it holds no stores.")


def with_pasted_stores(case: Case, records: Sequence[StoreRecord]) -> tuple[Case, list[int], list[str]]:
    """With the rows that were given, and the notes. The case's other stores stay."""
    joined = joined_records(records, case, add=False)

    def join(log: Log) -> Case:
        inflows = {record.name: inflow for record in joined if (inflow := record.values.get("inflow"))}
        return with_steady_inflows(with_stores(case, joined, log), inflows, log)

    changed, notes = logged(join)
    names = {record.name for record in joined}
    rows = [row for row, store in enumerate(changed.storage) if store.name in names]
    if not rows:
        raise CaseError(" ".join(notes))
    return changed, rows, [note.replace("the file", "the block") for note in notes]


def find_series(block: Rows, *, is_headed: bool) -> View | None:
    """None for plain numbers, whose first column may count 1, 2, 3 by chance."""
    found = tables_in(block)
    for table, guess in found:
        view = view_as("load", table, guess)
        times = [column for column, role in enumerate(guess_load_roles(view) if view.body else ()) if role == "time"]
        has_stamps = any(not is_figure(view.body[0][column]) for column in times)
        is_said = any(kind_named_in(text) for text in (*view.headers, *table.titles) if not is_figure(text))
        if view.body and (has_stamps or is_said or view.mapping.transposed or (is_headed and any(view.headers))):
            refuse_several(found)
            return view
    return None


def read_pasted_series(
    view: View, case: Case, kind: str, selected: str, options: ImportOptions
) -> tuple[PastedSeries, list[str]]:
    """`kind` is PRICE or INFLOW. A column that names no unit or store is for the `selected` one."""

    def read(log: Log) -> PastedSeries:
        table, fleet, noun = (
            chosen_table(view, options, log),
            FleetNames(costs_in_effect(case), case.storage),
            kind.removesuffix(":"),
        )
        table.roles = _series_roles(table, fleet, kind, selected, log)
        is_timed, timing = bool(_OF_THE_TIME & {*table.roles, *guess_load_roles(view)}), timing_of(case)
        if is_timed and not any(map(math.isfinite, case.load)):
            log.fail("its times are matched to those of the load, so give the load first.")
        if not is_timed and place_of(view, len(view.body) - 1) != len(view.body):
            log.fail("it has an empty row, and the values below would move up. Fill it in, or copy them apart.")
        timing, periods = (timing, len(case.load)) if is_timed else (Timing(timing.period_seconds), len(view.body))
        by_role = read_prices_or_inflows(table, kind, fleet, timing, periods, options, log)
        by_name = {role.removeprefix(kind): tuple(values.tolist()) for role, values in by_role.items()}
        log.note_some(f"read as the {noun} of {{}}.", [*by_name])
        return PastedSeries(by_name, is_timed)

    return logged(read)


def _series_roles(table: ChosenTable, fleet: FleetNames, kind: str, selected: str, log: Log) -> list[str]:
    """The editor that it is pasted into says what the block holds, so a header need only say whose it is."""
    view, roles, noun = table.view, guess_series_roles(table, fleet), kind.removesuffix(":")
    hours = [column for column, role in enumerate(roles) if role == "hour_of_day"]
    free = [c for c, role in enumerate(roles) if role not in (*_LABELS, noun) and c not in hours and view.numbers(c)]
    for column in (column for column in free if column not in table.given and not roles[column].startswith(kind)):
        header = view.headers[column]
        named = fleet.owner_called(kind, header) or fleet.owner_called(kind, header.rpartition("(")[0])
        roles[column] = named or "ignore"
    if not any(role.startswith(kind) or role == noun for role in roles):
        unsettled = [column for column in free if column not in table.given]
        fitting = [column for column in unsettled if kind_named_in(view.headers[column]) == kind]
        column = _the_one_meant(view, hours[:1] or fitting or unsettled, fleet, kind, selected, log)
        roles = ["zone" if role == "unit_name" else role for role in roles]
        roles[column] = kind + selected
    log.note_some("not used: {}.", [f"'{view.name(column)}'" for column in free if roles[column] == "ignore"])
    return roles


def _the_one_meant(view: View, columns: list[int], fleet: FleetNames, kind: str, selected: str, log: Log) -> int:
    noun, role = kind.removesuffix(":"), kind + selected
    if not columns:
        log.fail(f"none of its columns holds {noun}s.")
    header = view.headers[columns[0]]
    other = fleet.owner_among(kind, header, lambda _: True)
    if len(columns) > 1:
        ask_column(view, columns, f"which column is the {noun} of {selected}?", role, log)
    elif other not in (None, role):
        offers = {each: each.removeprefix(kind) for each in (other or "", role)}
        measure = " per MWh of output" if kind == PRICE else ""
        ask_role(view, columns[0], f"whose {noun}{measure} is '{header}'?", offers, log)
    log.stop_on_problems()
    return columns[0]
