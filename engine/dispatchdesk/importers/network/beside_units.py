"""A textbook's table with a row for each bus, which gives its load and the unit on it, if it has one."""

from dataclasses import replace

from dispatchdesk.importers.network.words import bus_role, placing_rank
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.table import Mapping, View, is_timed


def with_loads_beside_units(tables: list[ChosenTable]) -> list[ChosenTable]:
    """Those loads become a table of buses. Where they were found as a table of their own, they are no periods."""
    kinds = {table.view.mapping.kind for table in tables}
    fleets = [own for own in tables if own.view.mapping.kind == "units" and not own.view.mapping.transposed]
    for fleet in fleets if "lines" in kinds and "buses" not in kinds else ():
        view, beside = fleet.view, [own for own in tables if _stands_beside(own, fleet)]
        buses = [column for column, header in enumerate(view.headers) if placing_rank(header)]
        loads = [
            (table, column)
            for table in (fleet, *beside)
            for column, header in enumerate(table.view.headers)
            if bus_role(header) == "bus_load" and column not in table.given
        ]
        if buses and len(loads) == 1 and view.width == len(view.table.columns):
            holder, column = loads[0]
            rows = sorted({*view.table.rows, *holder.view.table.rows})
            columns = [view.table.columns[buses[0]], holder.view.table.columns[column]]
            both = replace(view.table, rows=rows, columns=columns)
            of_buses = ChosenTable(
                holder.index, View(both, Mapping("buses", False, both.header_rows)), is_an_extract=True
            )
            if holder is fleet:
                fleet.given = {column: "unread", **fleet.given}
            return [of_buses, *(own for own in tables if own is fleet or own is not holder)]
    return tables


def _stands_beside(table: ChosenTable, fleet: ChosenTable) -> bool:
    own, other = table.view.table, fleet.view.table
    is_untimed_load = table.view.mapping.kind == "load" and not is_timed(table.view) and not table.is_declared
    shares_rows = own.sheet is other.sheet and own.rows[0] == other.rows[0]
    return is_untimed_load and shares_rows and other.columns[0] < own.columns[0] <= other.columns[-1] + 1
