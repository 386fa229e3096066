"""Guessing what a table holds, and which way it runs."""

import re

from dispatchdesk.importers.fleet.blocks import has_a_row_for_each_block
from dispatchdesk.importers.fleet.stores import lists_stores
from dispatchdesk.importers.losses.matrix_shapes import from_triples, without_counters
from dispatchdesk.importers.network.recognition import network_mapping
from dispatchdesk.importers.series.evidence import names_a_load, names_generation
from dispatchdesk.importers.series.price_columns import kind_named_in
from dispatchdesk.importers.series.roles import guess_load_roles, hour_columns
from dispatchdesk.importers.sources.cells import Cell, Fault, text_of
from dispatchdesk.importers.stores.recognition import store_mapping
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.commitment_words import commitment_role
from dispatchdesk.importers.tables.measures import is_in_money
from dispatchdesk.importers.tables.prefixes import without_shared_prefix
from dispatchdesk.importers.tables.stamps import read_stamp
from dispatchdesk.importers.tables.table import Mapping, Table, View, is_timed, rough_number

LOSS_LABEL = re.compile(r"(?:b[_ ]?(?:00|oo)|b[_ ]?(?:0[i1]?|o|i0))(?![a-z0-9])|(?:scale|factor|base|mva|sbase)\b")
_LOSS_WORDS = r"\bb[- ]?(?:coef|koef|matri|ij|mn|0)|^b\b|loss|perte|perdida|perda|verlust"
_NAMING = ("name", "id")
_VAGUE = (None, "point_output", "type", "cost", "valve", *_NAMING)


def guess_mapping(table: Table) -> Mapping:
    of_network = network_mapping(table)
    if of_network and of_network.kind == "lines":
        return of_network
    usual = plain_mapping(table)
    of_stores = usual.kind != "losses" and store_mapping(table, may_be_a_load=usual.kind == "load")
    # A row for each bus and a column for each hour is a series.
    is_series = usual.kind == "load" and not usual.transposed and bool(hour_columns(View(table, usual)))
    return of_stores or (None if is_series else of_network) or usual


def plain_mapping(table: Table) -> Mapping:
    """Without the option for stores, only a table that is surely of stores is kept from being a fleet."""
    upright, turned = Mapping("ignore", False, table.header_rows), Mapping("ignore", True, 1)
    view = View(table, Mapping("units", False, table.header_rows))
    headers = view.headers
    if lists_stores(view):
        return Mapping("storage", False, table.header_rows)
    labels = [text_of(row[0]) for row in table.cells[:100]]
    across = _unit_evidence(headers) + 10 * (has_a_row_for_each_block(view) and _has_names_and_costs(view))
    down = _unit_evidence(without_shared_prefix(labels)) if len(table.rows) < 100 else 0
    if max(across, down) < 10 and _is_matrix(table, must_be_symmetric=max(across, down) > 1):
        return Mapping("losses")
    if max(across, down) >= 10:
        return (
            Mapping("units", False, table.header_rows)
            if across >= down
            else Mapping("units", True, _label_columns(table))
        )
    # Units may be called A, B and C, so the headers must have nothing better to say.
    are_headers_bare = all(
        vocabulary.unit_role(h) in (None, "letter", "valve") and not commitment_role(h) for h in headers[1:200]
    )
    if down > max(across, 1) and are_headers_bare and vocabulary.unit_role(labels[0]) in _NAMING:
        return Mapping("units", True, 1)
    if _names_units_and_their_starts(headers) or _is_untimed_and_of_units(view, across):
        return Mapping("units", False, table.header_rows)
    if load := _load_mapping(table, labels, turned):
        return load
    # Costs or ramps in a table of their own belong to the units that it names.
    is_named = any(vocabulary.unit_role(header) in _NAMING for header in headers)
    if (across and is_named) or _has_names_and_costs(view):
        return Mapping("units", False, table.header_rows)
    lists_prices_across = len(table.rows) < 10 and table.header_rows == 1 and _has_names_and_costs(View(table, turned))
    return Mapping("units", True, 1) if lists_prices_across else upright


def _is_untimed_and_of_units(view: View, evidence: int) -> bool:
    """A fleet's "no-load cost" and "minimum load" make it no load, though its maximum has a strange name."""
    of_starts = sum(commitment_role(header) is not None for header in view.headers[:200])
    has_load = any(
        names_a_load(header)
        and not vocabulary.unit_role(header)
        and not vocabulary.mentions(vocabulary.ABOUT_LOAD, header)
        for header in view.headers[:200]
    )
    return evidence + of_starts >= (4 if has_load else 2) and not is_timed(view)


def _has_names_and_costs(view: View) -> bool:
    """Costs or fuel prices beside the names of units, technologies or fuels."""
    headers = view.headers[:200]
    has_costs = any(is_in_money(header) or vocabulary.mentions(vocabulary.MONEY_WORDS, header) for header in headers)
    is_labelled = any(vocabulary.unit_role(header) in (*_NAMING, "type") for header in headers)
    has_labels = is_labelled or (bool(view.sample(0)) and not view.numbers(0))
    return has_costs and has_labels and not is_timed(view)


def _names_units_and_their_starts(headers: list[str]) -> bool:
    """And nothing else of them, so that the table changes nothing unless starts and stops are asked for."""
    others = [header for header in headers[:200] if not commitment_role(header)]
    roles = set(map(vocabulary.unit_role, others))
    # A load may have a column that only sounds like these, such as "Initial time".
    is_load = any(vocabulary.mentions(vocabulary.LOAD, header) for header in others)
    is_named = bool(roles & {*_NAMING}) and roles <= {None, "type", *_NAMING}
    return is_named and not is_load and len(others) < len(headers[:200])


def _unit_evidence(headers: list[str]) -> int:
    """Ten or more where the headers are surely those of a fleet."""
    roles = [role for role in map(vocabulary.unit_role, headers[:200]) if role not in _VAGUE]
    has_size = bool({"p_max", "capacity", "limits", "block_price"} & set(roles))
    is_named = any(vocabulary.unit_role(header) in (*_NAMING, "cost") for header in headers[:200])
    is_load = any(vocabulary.time_role(header) in ("time", "hour") for header in headers[:200]) and set(roles) <= {
        "p_min",
        "p_max",
        "capacity",
    }
    return len(roles) + 10 * (has_size and (len(roles) > 1 or is_named) and not is_load)


def _label_columns(table: Table) -> int:
    second = [row[1] for row in table.cells[table.header_rows :] if len(row) > 2 and row[1] is not None]
    return 2 if second and all(isinstance(cell, str) and vocabulary.is_measure(cell) for cell in second) else 1


def _is_matrix(table: Table, *, must_be_symmetric: bool) -> bool:
    if len(table.columns) == 3 and len(table.rows) <= 10_001 and _lists_entries(table):
        return True
    if len(table.rows) > 3000 or len(table.rows) > 2 * len(table.columns) + 8:
        return False
    texts = [*table.titles, *(cell for row in table.cells for cell in row[:1] if isinstance(cell, str))]
    texts += [table.sheet.name, *(cell for cell in table.cells[0] if isinstance(cell, str))]
    if any(vocabulary.mentions(r"^b[ ]?00?\b", text) for text in texts):
        return True
    body = [row for row in table.cells[table.header_rows :] if not LOSS_LABEL.match(text_of(row[0]).lower())]
    rows = [numbers for row in body if (numbers := _numbers(row))]
    if table.header_rows and [row[0] for row in rows] == list(range(1, len(rows) + 1)):
        rows = [row[1:] for row in rows]
    rows = without_counters(rows)
    size = max(map(len, rows), default=0)
    lengths = [len(row) for row in rows[:size]]
    is_named = any(vocabulary.mentions(_LOSS_WORDS, text) for text in texts)
    if size > 1 and sorted(lengths) == list(range(1, size + 1)) and lengths in (sorted(lengths), sorted(lengths)[::-1]):
        return size > 2 or is_named or max(abs(value) for row in rows for value in row) < 1
    if (
        any(vocabulary.mentions(_LOSS_WORDS, title) for title in table.titles)
        and size == len(rows) > 1
        and not must_be_symmetric
    ):
        return True
    size = min(size, len(rows))
    if size < 2 or min(len(row) for row in rows[:size]) < size or len(rows) > size + 2 or len(rows[0]) > size + 2:
        return False
    pairs = [(rows[i][j], rows[j][i]) for i in range(min(size, 40)) for j in range(i)]
    symmetric = sum(upper == lower for upper, lower in pairs) >= 0.7 * len(pairs)
    is_small = max(abs(value) for row in rows[:size] for value in row[:size]) < 0.2
    return symmetric or (not must_be_symmetric and (is_named or is_small))


def _lists_entries(table: Table) -> bool:
    is_named = table.header_rows and vocabulary.mentions(_LOSS_WORDS, text_of(table.cells[table.header_rows - 1][2]))
    return bool(is_named and from_triples([_numbers(row) for row in table.cells[table.header_rows :]]))


def _numbers(row: list[Cell]) -> list[float]:
    return [value for cell in row if (value := 0.0 if isinstance(cell, Fault) else rough_number(cell)) is not None]


def _load_mapping(table: Table, labels: list[str], turned: Mapping) -> Mapping | None:
    upright = Mapping("load", False, table.header_rows)
    view = View(table, upright)
    first = table.cells[0]
    stamps_across = len(first) > 3 and sum(read_stamp(cell) is not None for cell in first) >= len(first) - 1
    # Above a row of times, the corner often holds a title with the date.
    has_titled_corner = stamps_across and text_of(first[0])[:1].isalpha() and len(table.rows) > 1
    has_labels = all(
        rough_number(row[0]) is None and not read_stamp(row[0]) for row in table.cells[int(has_titled_corner) : 100]
    )
    along = Mapping("load", True, int(has_labels))
    has_two_labels = view.width > 2 and bool(view.sample(1)) and not view.numbers(0) and not view.numbers(1)
    is_row_of_measures = has_two_labels and all(vocabulary.is_measure(text_of(cell)) for cell in view.sample(1))
    if hour_columns(view) and (
        (has_two_labels and not is_row_of_measures) or {"time", "day", "zone"} & set(guess_load_roles(view))
    ):
        return upright
    names_load = any(vocabulary.mentions(vocabulary.LOAD, label) for label in labels[table.header_rows :])
    if len(table.rows) < 100 and len(first) > 1:
        if stamps_across and table.header_rows and len(view.body) > 11 and hour_columns(View(table, turned)):
            return Mapping("load", True, 1)
        is_row = (
            len(view.body) == 1
            and len(_numbers(view.body[0])) > 2
            and (not table.header_rows or bool(hour_columns(view)))
        )
        runs_down = bool(table.header_rows) and "time" in guess_load_roles(view)
        has_named_rows = has_labels and ((names_load and not runs_down) or hour_columns(view))
        if has_named_rows or stamps_across or is_row:
            return along
    roles = guess_load_roles(view)
    named = any(vocabulary.mentions(vocabulary.LOAD, header) for header in view.headers)
    timed = {"time", "hour_of_day"} & set(roles) or ("hour" in roles and (table.header_rows or view.width == 2))
    plain = view.width == 1 and len(view.body) > 1 and vocabulary.unit_role(view.headers[0]) in (None, "capacity")
    of_plant = any(map(names_generation, view.headers)) and set(roles) == {"candidate"}
    if {"candidate", "hour_of_day"} & set(roles) and (named or timed or plain or of_plant):
        return upright
    priced = [column for column, header in enumerate(view.headers[:200]) if kind_named_in(header)]
    has_only_prices = len(priced) == view.width and len(view.body) > 1
    return upright if priced and (timed or has_only_prices) and view.numbers(priced[0]) else None
