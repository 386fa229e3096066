"""Telling batteries and pumped storage from generators."""

from dispatchdesk.importers.sources.cells import Cell, text_of
from dispatchdesk.importers.tables.measures import Measure, measure_in
from dispatchdesk.importers.tables.table import View, is_timed, rough_number
from dispatchdesk.importers.tables.vocabulary import BURNT, STORAGE, WATER, mentions, unit_role, words

# "Charge" and "carga" alone also mean a load, so they count only beside their opposite.
_CHARGE = r"(?<!dis)(?<!de)charg|\bcarga|(?<!ent)lade|\bp ?ch\b|充电|充電"
_DISCHARGE = r"discharg|decharg|descarga|entlade|\bp ?dis\b|\bp ?dch\b|放电|放電"
_ONLY_OF_STORES = r"\bsoc\d?\b|state of charge|round ?trip|efficiency store"
_NO_POWER = r"eff|\beta\b|cost|price|state|self|time|loss|rend|wirkung"


def _named(view: View, pattern: str) -> list[int]:
    return [column for column, header in enumerate(view.headers[:200]) if mentions(pattern, words(header))]


def charging_columns(view: View) -> list[int]:
    """Those with the power that a store can take in."""
    stores_energy = _named(view, f"{_DISCHARGE}|energy capacity|{_ONLY_OF_STORES}")
    charging = _named(view, _CHARGE) if stores_energy else _named(view, "charging")
    is_power = {c: measure_in(view.headers[c]) in (None, Measure.POWER) for c in (*charging, *_named(view, "pump"))}
    return [column for column in is_power if is_power[column] and not mentions(_NO_POWER, view.headers[column])]


def kind_of(view: View, roles: list[str], row: int) -> str:
    """A fuel overrules a name such as Battery Point."""

    def said(*wanted: str) -> str:
        return " ".join(text_of(cell) for cell, role in zip(view.body[row], roles, strict=True) if role in wanted)

    kind = said("type", "group")
    return kind if mentions(BURNT, kind) else f"{said('name')} {kind}"


def is_store(description: str, charging: list[Cell]) -> bool:
    """A reservoir with no pump is often called storage, and only generates."""
    is_reservoir = mentions(rf"{WATER}|\bcsp\b", description) and not mentions(r"pump|bombe|hydrogen", description)
    return any(map(rough_number, charging)) or (mentions(STORAGE, description) and not is_reservoir)


def lists_stores(view: View) -> bool:
    roles = set(map(unit_role, view.headers[:200]))
    if is_timed(view) or roles & {"heat_rate", "fuel_price", "equation", "letter"} or not view.body:
        return False
    both_ways = _named(view, _CHARGE) if _named(view, _DISCHARGE) else []
    telling = charging_columns(view) or both_ways or _named(view, _ONLY_OF_STORES)
    # In a table of all kinds of plant, a generator's efficiency of storing is given as 1.
    neutral = (None, 0) if charging_columns(view) else (None, 0, 1)
    return bool(telling) and all(any(rough_number(row[c]) not in neutral for c in telling) for row in view.body[:200])
