"""Which columns of a series are the prices of units, or the inflows of stores."""

import re
from statistics import median

from dispatchdesk.importers.options import Log
from dispatchdesk.importers.series.evidence import names_a_load
from dispatchdesk.importers.series.forecast_columns import INFLOW, PRICE, FleetNames
from dispatchdesk.importers.stores import words as store_words
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.measures import Measure, is_in_money, measure_in
from dispatchdesk.importers.tables.rates import per_megawatt_hour
from dispatchdesk.importers.tables.role_questions import OPEN, ask_role
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import BURNT, WEATHER, compact, mentions, power_measure, words

_PRICES = r"price|\bprix|\bprec(?:io|o)s?\b|preis|tarif|\b(?:lmp|rrp|smp|pld)\b|marginal.cost"
_FILLING = re.compile(
    rf"\w*(?:{_PRICES}|{store_words.INFLOW})\w*|\b(?:costs?|marginal|hourly|forecasts?|spot|day ahead|energy|natural"
    r"|by|hour|import|purchase|market|electricity"
    r"|of|for|to|at|in|per|de|du|del|da|do|eur|usd|gbp|ct|cents?|c|p|[kmg]wh?|m3s?|s)\b"
)
_NO_PRICES = (Measure.FUEL_PRICE, Measure.PER_HOUR, Measure.PER_YEAR, Measure.PER_SQUARE, Measure.OTHER, Measure.SHARE)


def is_no_price_of_energy(header: str) -> bool:
    return measure_in(header) in _NO_PRICES or mentions(r"btu|\bgj\b|therm\b", header)


def kind_named_in(text: str) -> str | None:
    """PRICE or INFLOW, by its words or its unit of measure."""
    spaced = f"{words(text)} {text}"
    if mentions(_PRICES, spaced) or (
        per_megawatt_hour(text) and (is_in_money(text) or mentions(r"\b[cp]t?/kwh", text))
    ):
        return PRICE
    return INFLOW if mentions(rf"{store_words.INFLOW}|\bm\^?3/s|cumec", spaced) else None


def _kind_of(view: View, column: int) -> str | None:
    """A table that is named for prices holds them in every column that does not say otherwise."""
    header = view.headers[column]
    if kind := kind_named_in(header):
        return kind
    for text in surroundings(view):
        if kind := kind_named_in(text):
            holds_more = mentions(rf"{WEATHER}|availab|\band\b|[&+]", text) or any(map(names_a_load, view.headers))
            return None if holds_more or (kind == PRICE and power_measure(header)) else kind
    return None


def _owner_in(text: str, kind: str, fleet: FleetNames) -> str | None:
    """A name, with nothing beside it but words for a price or an inflow, which the name itself may hold too."""
    spellings = [text, text.rpartition("(")[0], words(text), _FILLING.sub("", words(text))]
    found = next(filter(None, (fleet.owner_called(kind, spelling) for spelling in spellings)), None)
    return found or fleet.owner_among(kind, text, lambda rest: not _FILLING.sub("", words(rest)).strip())


def price_or_inflow_role(view: View, column: int, fleet: FleetNames, *, is_alone: bool = False) -> str | None:
    """The only series of its table may have the name in the title, the sheet or the file."""
    if not (kind := _kind_of(view, column)):
        return None
    header = view.headers[column]
    role = _owner_in(header, kind, fleet)
    if role is None and is_alone and (not _FILLING.sub("", words(header)).strip() or not header[0].isalpha()):
        role = next(filter(None, (_owner_in(text, kind, fleet) for text in surroundings(view))), None)
    return role if role and (kind == INFLOW or _could_replace_the_cost(view, column, role, fleet)) else None


def _could_replace_the_cost(view: View, column: int, role: str, fleet: FleetNames) -> bool:
    """Beside a unit called Gas, "Gas price" may well be the fuel's."""
    unit, header = fleet.units[fleet.members(role)[0]], view.headers[column]
    if unit.cost_points or is_no_price_of_energy(header) or names_a_load(header.replace(unit.name, "")):
        return False
    if not mentions(BURNT, unit.name) or per_megawatt_hour(header) or not unit.b > 0:
        return True
    return unit.b / 2 <= median(view.numbers(column) or [0]) <= 2 * unit.b


def role_of_named_rows(view: View, values: list[int], labels: set[str], fleet: FleetNames) -> dict[int, str]:
    """With a row for each name and time: the column of prices, and that of inflows."""
    kinds = {column: kind for column in values if (kind := _kind_of(view, column))}
    return {
        column: kind.removesuffix(":")
        for column, kind in kinds.items()
        if [*kinds.values()].count(kind) == 1
        and not (kind == PRICE and is_no_price_of_energy(view.headers[column]))
        and any(fleet.owner_called(kind, label) for label in labels)
    }


def settle_unowned(table: ChosenTable, free: list[int], fleet: FleetNames, log: Log) -> None:
    """Prices and inflows that name nobody are asked about, or pointed out."""
    view, roles = table.view, table.roles
    kinds = {
        c: _kind_of(view, c) or (INFLOW if fleet.owner_called(INFLOW, words(view.headers[c])) else "") for c in free
    }
    is_for_them = table.is_alone_in_its_file and not table.holds_the_load and not any(":" in role for role in roles)
    asked = [c for c, kind in kinds.items() if (kind == INFLOW and fleet.stores) or (kind == PRICE and is_for_them)]
    asked = asked[:1] if "hour_of_day" in roles else asked
    for column in asked if not table.ignores_the_rest else ():
        offers = fleet.series_offers(kinds[column], view.headers[column])
        noun = kinds[column].removesuffix(":")
        ask_role(
            view, column, f"whose {noun}, if anyone's, is '{view.name(column)}'?", offers, log, others=len(asked) - 1
        )
        roles[column] = OPEN
    unread = [c for c, kind in kinds.items() if kind == PRICE and c not in asked and "hour_of_day" not in roles]
    is_named = any(compact(unit.name) in compact(view.headers[c]) for c in unread for unit in fleet.units[:200])
    say = log.assume_some if is_named else log.note_some
    say(
        "not read as a price: {}. For a unit's price in each period, give it the role price:NAME with --role.",
        [f"'{view.name(column)}'" for column in unread],
    )
