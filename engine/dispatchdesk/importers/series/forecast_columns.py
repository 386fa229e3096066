"""Which columns of a series are forecasts, and of which units."""

import re
from collections.abc import Callable, Collection, Sequence
from statistics import median

from dispatchdesk.case.model import Store, Unit
from dispatchdesk.case.wording import counted
from dispatchdesk.importers.tables.measures import Measure, is_in_money, measure_in
from dispatchdesk.importers.tables.surroundings import surroundings
from dispatchdesk.importers.tables.table import View
from dispatchdesk.importers.tables.vocabulary import PERCENT, SUN, WATER, WEATHER, WIND, folded, mentions, words

UNIT, GROUP, OUTAGE = "unit:", "group:", "outage:"
"""A role is one of these and a name. An outage gives what a unit has lost, and the others what can be had."""
PRICE, INFLOW = "price:", "inflow:"
"""Roles for a unit's price and a store's inflow, which are matched to the load as forecasts are."""
_LABELS = {
    UNIT: "Availability of",
    GROUP: "Availability of the group",
    OUTAGE: "Outage of",
    PRICE: "Price of",
    INFLOW: "Inflow of",
}

_SAYS_AVAILABLE = re.compile(
    r"\b(?:forecasts?|fcst|availab\w+|avail|p ?max|max(?:imum)?|cap(?:acity)?|factor|cf|p ?u|profile|derat\w+|output"
    r"|power|generation|share|pct|per ?cent|pourcentage|porcentaje|prozent|prevision|prognose|disponib\w+|of"
    r"|verfugbar\w*|[kmg]w[hpe]?|mean|avg)\b"
)
_SAYS_LOST = r"outage|unavailab|\blost\b|indisponib|reduction|nichtverf"
_MAY_BE_LOST = rf"{_SAYS_LOST}|derat|mainten"
_NO_AVAILABILITY = r"price|\bcosts?\b|p.?min|\bminimum|result|solution|inflow|speed|\bbids?\b|\boffers?\b"
_NO_POWER = (Measure.OTHER, Measure.TIME, Measure.PER_ENERGY, Measure.PER_HOUR, Measure.FUEL_PRICE)
_SOURCES = (SUN, WIND, WATER)


def is_forecast_role(role: str) -> bool:
    return role.startswith(tuple(_LABELS))


def is_availability_role(role: str) -> bool:
    return role.startswith((UNIT, GROUP, OUTAGE))


def forecast_label(role: str) -> str:
    kind, _, name = role.partition(":")
    return f"{_LABELS[f'{kind}:']} {name}"


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", folded(text))


def _spaced(text: str) -> str:
    return " " + re.sub(r"[\W_]+", " ", folded(text)).strip() + " "


def holds_no_power(header: str) -> bool:
    return is_in_money(header) or measure_in(header) in _NO_POWER or mentions(r"\bm/s", header)


def shows_what_is_left(view: View, column: int, capacity: float) -> bool:
    """And not what is lost, a price or a result. A derate may be either, but mostly most of a unit is left."""
    header = view.headers[column]
    if mentions(_SAYS_LOST, header):
        return False
    telling = rf"{_MAY_BE_LOST}|{_NO_AVAILABILITY}|availab|forecast|{WEATHER}"
    said = next((text for text in (header, *surroundings(view)) if mentions(telling, text)), "")
    if not mentions(_MAY_BE_LOST, said):
        return said == header or not mentions(_NO_AVAILABILITY, said)
    numbers = view.numbers(column) or [0.0]
    whole = 1 if max(numbers) <= 1 else 100 if mentions(PERCENT, header) else capacity
    return median(numbers) >= whole / 2


def source_of(description: str) -> str | None:
    """Sun, wind or water, as the pattern of its words."""
    return next((source for source in _SOURCES if mentions(source, description)), None)


class FleetNames:
    def __init__(self, units: Sequence[Unit], stores: Sequence[Store] = ()) -> None:
        self.stores = stores
        self._owners = {PRICE: [unit.name for unit in units], INFLOW: [store.name for store in stores]}
        self._by_plain_name: dict[str, list[str]] = {}
        for kind, names in self._owners.items():
            for name in names:
                self._by_plain_name.setdefault(kind + _plain(name), []).append(name)
        self.units, self._exact = units, {unit.name: unit for unit in units}
        self._plain: dict[str, Unit | None] = {}
        for unit in units:
            key = _plain(unit.name)
            self._plain[key] = None if key in self._plain else unit
        longest_first = sorted(units, key=lambda unit: -len(unit.name))
        self._spaced = [(_spaced(u.name), u) for u in longest_first if len(u.name) > 1 and not u.name.isdigit()]

    def unit_called(self, text: str) -> Unit | None:
        """A unit's name, with nothing else but a unit of power or a word such as "forecast"."""
        spaced = " ".join([words(text), *re.findall(r"[(\[]([^)\]]*)", folded(text))])
        bare = _SAYS_AVAILABLE.sub("", re.sub(r"[\W_]+", " ", spaced))
        found = (self._plain.get(_plain(spelling)) for spelling in (text, bare) if _plain(spelling))
        return self._exact.get(text) or next(filter(None, found), None) or self._named_before_brackets(text)

    def _named_before_brackets(self, text: str) -> Unit | None:
        """For a name that holds a word such as "power" itself."""
        name, bracket, rest = text.rpartition("(")
        says_more = _plain(_SAYS_AVAILABLE.sub("", re.sub(r"[\W_]+", " ", folded(rest))))
        return self._plain.get(_plain(name)) if bracket and not says_more else None

    def unit_mentioned_in(self, text: str) -> Unit | None:
        spaced = _spaced(text)
        return next((unit for name, unit in self._spaced if name in spaced), None)

    def role_by_name(self, view: View, column: int, name: str | None = None) -> str | None:
        """The column's header is the unit's name, unless another is given."""
        name = view.headers[column] if name is None else name
        unit = self.unit_called(name) if name and not name.isdigit() else None
        if unit is None or holds_no_power(view.headers[column]):
            return None
        return UNIT + unit.name if shows_what_is_left(view, column, unit.p_max) else None

    def owner_called(self, kind: str, text: str) -> str | None:
        """The role of the price or the inflow of whatever has just this name."""
        alike = self._by_plain_name.get(kind + _plain(text), []) if _plain(text) else []
        exact = [name for name in alike if name.strip() == text.strip()] or alike
        return kind + exact[0] if len(exact) == 1 else None

    def owner_among(self, kind: str, text: str, says_nothing: Callable[[str], bool]) -> str | None:
        """As `owner_called`, where the rest of the text says nothing."""
        spaced = _spaced(re.sub(r"[(\[][^)\]]*/.*", "", text))
        named = sorted((name for name in self._owners[kind] if _plain(name) and _spaced(name) in spaced), key=len)
        return kind + named[-1] if named and says_nothing(spaced.replace(_spaced(named[-1]), " ", 1)) else None

    def mentions_a_store(self, text: str) -> bool:
        """And no unit, as the header of a store's level or output does."""
        is_named = any(_plain(store.name) and _spaced(store.name) in _spaced(text) for store in self.stores)
        return is_named and not self.unit_mentioned_in(text)

    def knows(self, role: str) -> bool:
        if role.startswith(INFLOW):
            return any(store.name.strip() == role.removeprefix(INFLOW).strip() for store in self.stores)
        return bool(self.members(role))

    def series_offers(self, kind: str, header: str = "") -> dict[str, str]:
        """The prices or the inflows that a column could be, with their labels, the likeliest first."""
        trading = {unit.name for unit in self.units if unit.p_min < 0 or unit.b_by_period}
        names = sorted(self._owners[kind], key=lambda name: (_spaced(name) not in _spaced(header), name not in trading))
        return {kind + name: forecast_label(kind + name) for name in names}

    def members(self, role: str) -> list[int]:
        kind, _, name = role.partition(":")
        is_group = f"{kind}:" == GROUP
        return [
            i for i, unit in enumerate(self.units) if (unit.group if is_group else unit.name).strip() == name.strip()
        ]

    @property
    def has_weather(self) -> bool:
        return any(
            source_of(f"{unit.name} {unit.group}") or not (unit.a or unit.b or unit.cost_points) for unit in self.units
        )

    def role_of_label(self, label: str) -> str | None:
        """For a row that is labelled with a unit's name, or with a group's."""
        unit = self.unit_called(label)
        group = next(
            (other.group for other in self.units if other.group and _plain(other.group) == _plain(label)), None
        )
        return UNIT + unit.name if unit else group and GROUP + group

    def waits_for(self, header: str, served: Collection[str]) -> bool:
        """Whether some unit with no forecast yet is named in the header, or could be of the source that it names."""
        waiting = [unit for unit in self.units if unit.name not in served and unit.p_max_by_period is None]
        if holds_no_power(header):
            return False
        if self.unit_mentioned_in(header) in waiting and not mentions(r"\bp?min", header):
            return True
        sources = {source_of(f"{unit.name} {unit.group}") for unit in waiting if unit.group or source_of(unit.name)}
        has_nameless_free_unit = any(not (u.group or source_of(u.name) or u.b or u.a or u.cost_points) for u in waiting)
        meant = set(_SOURCES) if mentions(r"renewab|\bv?res?\b", header) else {source_of(header)} - {None}
        return bool(meant and (meant & sources or has_nameless_free_unit))

    def offers(self, header: str, setting: str = "") -> dict[str, str]:
        """The roles that such a column could have, with their labels, the likeliest first."""
        source = source_of(header) or source_of(setting)

        said = _plain(header + setting)

        def is_named(text: str) -> bool:
            return bool(_plain(text)) and _plain(text) in said

        def is_of_the_source(text: str) -> bool:
            return source is not None and source_of(text) == source

        units = sorted(self.units, key=lambda u: (not is_named(u.name), not is_of_the_source(f"{u.name} {u.group}")))
        kinds = (OUTAGE, UNIT) if mentions(_MAY_BE_LOST, f"{header} {setting}") else (UNIT,)
        of_units = {kind + unit.name: forecast_label(kind + unit.name) for unit in units for kind in kinds}
        likely, of_groups = dict[str, str](), dict[str, str]()
        for group in filter(None, dict.fromkeys(unit.group for unit in self.units)):
            if (size := len(self.members(GROUP + group))) > 1:
                offered = likely if is_named(group) or is_of_the_source(group) else of_groups
                offered[GROUP + group] = f"Availability of the {counted(size, 'unit')} in {group}"
        return likely | of_units | of_groups
