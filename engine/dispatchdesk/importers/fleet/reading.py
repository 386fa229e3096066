"""Reading all the tables about units: those that list them, and those that say more about them."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from dispatchdesk.case.wording import listed
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.doubts import ask_about_doubts
from dispatchdesk.importers.fleet.header_roles import header_roles
from dispatchdesk.importers.fleet.joining import JoinedView, Link, find_link
from dispatchdesk.importers.fleet.role_names import WHOLE_COSTS
from dispatchdesk.importers.fleet.roles import guess_unit_roles, with_given
from dispatchdesk.importers.fleet.store_rows import StoreRows, say_which_seem_stores
from dispatchdesk.importers.fleet.units import UnitRecord, note_unread_commitment, read_units
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.stores.records import StoreRecord
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.measures import is_in_money
from dispatchdesk.importers.tables.role_questions import OPEN
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import FUEL, MONEY_WORDS, compact, mentions

_SIZES = {"p_max", "capacity", "limits"}
_CURVES = {"b", "letter", "equation", "cost_points", "point_cost", "block_price"}
_FUEL_USE = {"heat_rate", "efficiency", "point_average", "point_incremental"}
_OF_COSTS = {"a", "c", "cost", "fuel_price", "extra_cost", *_CURVES, *WHOLE_COSTS} - {"point_output"}


class _Part:
    """A table, with what its headers say before it is read."""

    def __init__(self, table: ChosenTable) -> None:
        self.table, self.view = table, table.view
        self.roles = with_given(table.mapped or header_roles(self.view), table.given)
        self.has = set(self.roles)
        self.is_fleet = bool(self.has & _SIZES)
        self.links: list[tuple[_Part, Link]] = []
        named = [column for role in ("name", "id") for column, own in enumerate(self.roles) if own == role]
        texts = [c for c in range(self.view.width) if self.view.sample(c) and not self.view.numbers(c)]
        self.names = named or [column for column in texts[:1] if self.roles[column] == "ignore"]
        kinds = [column for column, role in enumerate(self.roles) if role == "type"]
        self.labels = list(
            dict.fromkeys([*named, *kinds, *(c for c in texts if self.roles[c] not in ("equation", "limits"))])
        )

    def cost_headers(self) -> list[str]:
        return [self.view.headers[column] for column, role in enumerate(self.roles) if role in _CURVES]


def read_fleet_tables(
    tables: list[ChosenTable], known_names: Collection[str], options: ImportOptions, log: Log
) -> tuple[list[list[UnitRecord]], list[StoreRecord]]:
    """The units of each table, and any stores among them."""
    parts = [_Part(table) for table in tables]
    fleets = [part for part in parts if part.is_fleet]
    names = {*known_names, *(text_of(cell) for part in fleets for c in part.names for cell in part.view.column(c))}
    on_their_own = []
    for part in parts:
        with log.at(part.view.table.sheet.title, part.table.index, "units"):
            if part.is_fleet or not _attach(part, fleets, names, log):
                on_their_own.append(part)
    records, stores = [], list[StoreRecord]()
    for part in on_their_own:
        with log.at(part.view.table.sheet.title, part.table.index, "units"):
            adds_to_others = not part.is_fleet and _names_some_of(part, names)
            units, among_them = _read(part, options, log, is_whole=not adds_to_others)
            records.append(units)
            stores += among_them
    return [table for table in records if table], stores


def _names_some_of(part: _Part, names: Collection[str]) -> bool:
    return any(text_of(cell) in names for column in part.names for cell in part.view.column(column))


def _attach(side: _Part, fleets: list[_Part], names: Collection[str], log: Log) -> bool:
    """Whether the table is dealt with: joined to the fleets that need it, or of no use to any."""
    has_costs = side.has & _OF_COSTS or any(is_in_money(h) or mentions(MONEY_WORDS, h) for h in side.view.headers)
    links = [(fleet, _link(fleet, side)) for fleet in fleets]
    found = [(fleet, link) for fleet, link in links if link and _is_needed(fleet, side, link)]
    is_by_name = _names_some_of(side, names)
    if not found or (is_by_name and not has_costs):
        if is_by_name and side.has & _CURVES and any(fleet.has & _CURVES for fleet in fleets):
            log.assume(f"the costs in {side.view.table.corners} replace those that the units have in their own table.")
        is_spare = bool(fleets) and not is_by_name and not side.has & {"name", "id", "letter", "p_min"}
        if is_spare:
            log.assume(f"the table in {side.view.table.corners} was not used.")
        return is_spare
    for fleet, link in found:
        fleet.links.append((side, link))
        matched = "in the order of its rows" if link.fleet_key is None else f"by '{fleet.view.name(link.fleet_key)}'"
        say = log.assume if link.fleet_key is None else log.note
        say(f"the table in {side.view.table.corners} was joined to the units {matched}.")
    _report_strangers(side, found, log)
    return True


def _report_strangers(side: _Part, found: list[tuple[_Part, Link]], log: Log) -> None:
    """A row for a unit that the fleet lacks is a misspelling if some unit is left without its row."""
    used, first = {row for _, link in found for row in link.rows}, found[0][1]
    if first.side_key is None or _is_by_fuel(first) or any(link.fleet_key not in fleet.names for fleet, link in found):
        return
    cells = [cell for row, cell in enumerate(side.view.column(first.side_key)) if row not in used and cell is not None]
    unknown = [repr(text_of(cell)) for cell in cells if not mentions("total", text_of(cell))]
    if unknown and None in used:
        log.fail(f"the table gives no maximum output, and the units that it names are not known: {listed(unknown)}.")
    log.assume_some("left out because the fleet has no such unit: {}.", unknown)


def _link(fleet: _Part, side: _Part) -> Link | None:
    """Numbers can be labels too, under a header that both tables have: a bus, say."""
    plain = {
        compact(header): column for column, header in enumerate(fleet.view.headers) if fleet.roles[column] == "ignore"
    }
    shared = [
        (plain[name], column) for column, name in enumerate(map(compact, side.view.headers)) if name and name in plain
    ]
    if shared and not side.labels:
        return find_link(fleet.view, [shared[0][0]], side.view, [shared[0][1]])
    return find_link(fleet.view, fleet.labels, side.view, side.labels)


def _is_by_fuel(link: Link) -> bool:
    return link.side_key is not None and mentions(FUEL, link.side.headers[link.side_key])


def _is_needed(fleet: _Part, side: _Part, link: Link) -> bool:
    """A fleet whose costs are money already needs no fuel price, and a second curve replaces its own."""
    if not fleet.has & {*_CURVES, "cost"}:
        return True
    if side.has & _CURVES and not fleet.has & _FUEL_USE and not _is_by_fuel(link):
        return not fleet.has & _CURVES
    is_money = any(is_in_money(header) or mentions(MONEY_WORDS, header) for header in fleet.cost_headers())
    is_by_unit = link.fleet_key is None or link.fleet_key in fleet.names
    return is_by_unit or not is_money or bool(fleet.has & _FUEL_USE)


@dataclass(frozen=True)
class _Column:
    part: _Part
    own: int


def _read(
    fleet: _Part, options: ImportOptions, log: Log, *, is_whole: bool
) -> tuple[list[UnitRecord], list[StoreRecord]]:
    view: View = JoinedView(fleet.view, [link for _, link in fleet.links]) if fleet.links else fleet.view
    if not view.body:
        log.fail("the table has no rows below its header.")
    columns = [_Column(fleet, own) for own in range(fleet.view.width)]
    columns += [_Column(side, own) for side, link in fleet.links for own in link.columns]
    fixed = {index: role for index, at in enumerate(columns) if (role := at.part.table.fixed_role(at.own))}
    if all(at.part.table.mapped for at in columns):
        given = {
            index: at.part.table.given[at.own] for index, at in enumerate(columns) if at.own in at.part.table.given
        }
        roles = with_given([fixed.get(index, OPEN) for index in range(view.width)], given)
    else:
        roles = guess_unit_roles(view, options, log, _fuel_prices(fleet, columns) | fixed)
    unfixed = [index for index in range(view.width) if index not in fixed]
    free = [] if fleet.table.ignores_the_rest else unfixed
    roles = ["ignore" if role == OPEN else role for role in roles]
    stores = StoreRows(view, roles, unfixed, log) if options.storage else None
    of_stores = {c: role for c, role in enumerate(stores.roles) if role != roles[c]} if stores else {}
    roles = ask_about_doubts(view, roles, [c for c in free if c not in of_stores], options, log, is_whole=is_whole)
    roles = [of_stores.get(column, role) for column, role in enumerate(roles)]
    fleet.table.roles = roles[: fleet.view.width]
    for side, link in fleet.links:
        own_roles = {at.own: role for at, role in zip(columns, roles, strict=True) if at.part is side}
        key_role = "name" if link.fleet_key in fleet.names else "type"
        side.table.roles = [own_roles.get(own, key_role) for own in range(side.view.width)]
    log.stop_on_problems()
    if not options.commitment and _is_only_commitment(roles, options):
        note_unread_commitment(view, roles, log)
        return [], []
    if is_whole and not {"p_max", "limits", "block_size"} & set(roles):
        names = [repr(text_of(cell)) for column in fleet.names[:1] for cell in fleet.view.column(column)]
        unknown = f", and the units that it names are not known: {listed(names)}" * bool(names)
        log.fail(f"the table gives no maximum output{unknown}.")
    records = read_units(view, roles, options, log, set(stores.rows) if stores else ())
    if not is_whole:
        # Bid blocks suggest a maximum only for a unit that has none.
        records = [replace(r, values={k: v for k, v in r.values.items() if k != "p_max"}) for r in records]
    if stores is None:
        say_which_seem_stores(view, roles, {record.name for record in records}, log)
    return records, stores.read(options) if stores else []


def _fuel_prices(fleet: _Part, columns: list[_Column]) -> dict[int, str]:
    """In a table of fuels, a plain price is that of the fuel."""
    by_fuel = [side for side, link in fleet.links if _is_by_fuel(link) and "fuel_price" not in side.has]
    burns_fuel = fleet.has & (_FUEL_USE | _CURVES)
    prices = [i for i, at in enumerate(columns) if at.part in by_fuel and at.part.roles[at.own] in ("cost", "b")]
    return {prices[0]: "fuel_price"} if burns_fuel and len(prices) == 1 else {}


def _is_only_commitment(roles: list[str], options: ImportOptions) -> bool:
    labels = ("name", "type", "group", "ignore", *["bus"] * (not options.lines))
    return bool(COMMITMENT_ROLES.keys() & roles) and {*roles} <= {*COMMITMENT_ROLES, *labels}
