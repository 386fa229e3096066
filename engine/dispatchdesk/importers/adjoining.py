"""A fleet and a load, or a list of costs, that share their rows."""

from dataclasses import replace
from itertools import combinations

from dispatchdesk.importers.series.evidence import names_a_load
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.stores.header_roles import store_role
from dispatchdesk.importers.tables.table import Mapping, Table, View
from dispatchdesk.importers.tables.vocabulary import ABOUT_LOAD, folded, mentions, time_role, unit_role

_LABELS = ("name", "id", "type")
_OF_A_UNIT = rf"{ABOUT_LOAD}|\b(?:min|max|part|full|base|aux|house|pump|stable|point)|pump|factor|%|\d"


def adjoining_tables(table: Table) -> list[Table]:
    """The table itself, unless it is several."""
    view = View(table, Mapping("ignore", False, table.header_rows))
    sizes = [c for c, header in enumerate(view.headers[:200]) if unit_role(header) in ("p_max", "capacity", "limits")]
    if not sizes or view.width != len(table.columns):
        return [table]
    parts = _fleet_and_load(view, sizes[0]) or _fleet_and_list(view, sizes[0])
    return [*adjoining_tables(parts[0]), parts[1]] if parts else [table]


def _fleet_and_list(view: View, size: int) -> tuple[Table, Table] | None:
    """Names or fuels that come a second time, in another order, begin a table of their own."""
    texts = [c for c in range(view.width) if view.sample(c) and not view.numbers(c)]
    kinds = {c: "name" if role == "id" else role for c in texts if (role := unit_role(view.headers[c])) in _LABELS}
    for left, right in combinations(kinds, 2):
        first, second = ([folded(text_of(cell)) for cell in view.column(c)] for c in (left, right))
        starts = [c for c in texts if left < c <= right and c - 1 not in texts]
        is_same_header = folded(view.headers[left]) == folded(view.headers[right])
        shared = (set(first) & set(second)) - {""}
        has_same_labels = len(shared) > 1 and len(shared) >= min(len(set(first)), len(set(second))) - 1
        if starts and kinds[left] == kinds[right] and first != second and (is_same_header or has_same_labels):
            cut, columns = starts[-1] if size < right else starts[0], list(view.table.columns)
            before, after = _part(view.table, columns[:cut]), _part(view.table, columns[cut:])
            return (before, after) if size < cut else (after, before)
    return None


def _fleet_and_load(view: View, size: int) -> tuple[Table, Table] | None:
    table, headers = view.table, view.headers
    loads = [
        column
        for column, header in enumerate(headers)
        if names_a_load(header) and not unit_role(header) and not mentions(_OF_A_UNIT, header) and view.numbers(column)
    ]
    if any(store_role(header) in ("energy_max", "discharge_max", "hours", "round_trip") for header in headers[:200]):
        # Beside a store's figures, these words mean its charging.
        loads = [column for column in loads if not mentions("charg|carga", headers[column])]
    if not loads:
        return None

    def filled_rows(column: int) -> list[bool]:
        return [cell is not None for cell in view.column(column)]

    of_units, of_load = filled_rows(size), filled_rows(loads[0])

    def goes_with_the_load(column: int) -> bool:
        if of_units != of_load:
            return filled_rows(column) == of_load or column in loads
        return column in loads or time_role(headers[column]) in ("time", "hour") or mentions("^reserv", headers[column])

    first = last = loads[0]
    while first > 0 and goes_with_the_load(first - 1):
        first -= 1
    while last + 1 < view.width and goes_with_the_load(last + 1):
        last += 1
    is_timed = any(time_role(header) in ("time", "hour") for header in headers[first : last + 1])
    # Without times, a load on the row of each unit, or of some, may be that of its bus.
    comes_first = of_load == sorted(of_load, reverse=True)
    if first <= size <= last or not (is_timed or (of_units != of_load and comes_first)):
        return None
    columns = list(table.columns)
    return _part(table, columns[:first] + columns[last + 1 :]), _part(table, columns[first : last + 1])


def _part(table: Table, columns: list[int]) -> Table:
    cells = table.sheet.rows
    body = [
        row
        for row in table.rows[table.header_rows :]
        if any(column < len(cells[row]) and cells[row][column] is not None for column in columns)
    ]
    return replace(table, rows=[*table.rows[: table.header_rows], *body], columns=columns)
