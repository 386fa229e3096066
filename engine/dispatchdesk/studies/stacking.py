"""Fitting a fleet into a stacked chart that people can read."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from dispatchdesk.case.curves import Array, fuel_cost
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, counted
from dispatchdesk.results import BesideUnits
from dispatchdesk.studies.fuels import FUELS, Fuel, fuel_of

# Okabe and Ito's colours, then four of Paul Tol's: told apart with each common kind of colour blindness.
PALETTE = ("0072B2", "E69F00", "009E73", "CC79A7", "56B4E9", "D55E00", "F0E442", "332288", "999933", "882255", "44AA99")
OTHERS = "9AA0A6"
# No unit has one of these, so a store or unserved load is never taken for a unit.
STORE_COLOURS = ("8B5FD6", "A0672F", "1D6078", "A6C93B")
UNSERVED = "E8000B"
_MOST_IN_GREY, _BANDS = 20, 4
_MOST_LAYERS = 12
"""More do not fit in the legend on a small screen."""
_MOST_STACKED_BY_NAME = 50
"""In a larger fleet, the units that have a colour would be a sliver under the grey of the rest."""


def stack_layers(names: Sequence[str], dispatch: Array, weight: Array) -> tuple[list[str], list[str], Array]:
    """Labels, colours and a column of MW for each layer. Past the palette, the lightest units share one layer."""
    if len(names) <= len(PALETTE):
        return list(names), list(PALETTE[: len(names)]), dispatch
    shown = np.sort(np.argsort(-weight, kind="stable")[: len(PALETTE) - 1])
    layers = dispatch[:, shown]
    rest = dispatch.sum(axis=1) - layers.sum(axis=1)
    labels = [names[index] for index in shown] + [f"{len(names) - len(shown)} other units"]
    return labels, [*PALETTE[: len(shown)], OTHERS], np.column_stack([layers, rest])


@dataclass(frozen=True)
class _Layer:
    label: str
    members: list[int]
    fuel: Fuel | None
    price: float = 0.0
    """Of a band of units without a group. The cheapest lies lowest."""


def stacks_by_group(case: Case) -> bool:
    """A small fleet shows its units, and so does one whose groups tell no units apart."""
    return len(case.units) > len(PALETTE) and len(members_of_groups(case)) > 1


def stacks_by_price(case: Case) -> bool:
    """A large fleet with no groups to go by does, unless all its units cost the same."""
    is_nameless = len(case.units) > _MOST_STACKED_BY_NAME and not stacks_by_group(case)
    return is_nameless and len(_price_bands(case, list(range(len(case.units))))) > 1


def members_of_groups(case: Case) -> dict[str, list[int]]:
    """The units of each group, under its first spelling: capitals and stray spaces make no new group. "" is none."""
    spellings: dict[str, str] = {}
    members: dict[str, list[int]] = {}
    for index, unit in enumerate(case.units):
        name = " ".join(unit.group.split())
        members.setdefault(spellings.setdefault(name.casefold(), name), []).append(index)
    return members


def stack_case(case: Case, dispatch: Array, weight: Array) -> tuple[list[str], list[str], Array]:
    """As stack_layers, but a large fleet goes by its groups, or else by price.

    Those follow from the case alone, so every plot and report of it agrees. `weight` ranks units that go by name.
    """
    if stacks_by_group(case):
        shown = _largest_layers(case)
    elif stacks_by_price(case):
        shown = _price_bands(case, list(range(len(case.units))))
    else:
        return stack_layers([unit.name for unit in case.units], dispatch, weight)
    coloured = sorted(zip(shown, _colours(shown), strict=True), key=lambda pair: pair[0].members[0])
    if rest := sorted(set(range(len(case.units))).difference(*(layer.members for layer in shown))):
        coloured.append((_Layer(counted(len(rest), "other unit"), rest, None), OTHERS))
    coloured.sort(key=lambda pair: (*_height(pair[0].fuel), pair[0].price))
    outputs = np.column_stack([dispatch[:, layer.members].sum(axis=1) for layer, _ in coloured])
    return [layer.label for layer, _ in coloured], [colour for _, colour in coloured], outputs


def _largest_layers(case: Case) -> list[_Layer]:
    """As many as there are colours, largest first. Units without a group keep their names, or go by price."""
    groups = members_of_groups(case)
    loose = groups.pop("", [])
    layers = [_Layer(name, members, fuel_of(name)) for name, members in groups.items()]
    if len(layers) + len(loose) <= len(PALETTE):
        layers += [_Layer(case.units[index].name, [index], None) for index in loose]
    elif len(loose) > _MOST_IN_GREY:
        layers += _price_bands(case, loose)
    capacity = np.nan_to_num([unit.p_max for unit in case.units])
    return sorted(layers, key=lambda layer: -capacity[layer.members].sum())[: len(PALETTE)]


def _price_bands(case: Case, units: list[int]) -> list[_Layer]:
    """Equal shares of their capacity, by what a MWh costs at full output."""
    size = np.nan_to_num([max(case.units[index].p_max, 1e-9) for index in units])
    costs = [fuel_cost(case.units[index], top[None])[0] for index, top in zip(units, size, strict=True)]
    prices = np.nan_to_num(costs / size)
    order = np.argsort(prices, kind="stable")
    # One unit without a real limit must not fill all the bands.
    weights = np.minimum(size, np.quantile(size, 0.98))[order]
    band = np.minimum(_BANDS * (weights.cumsum() - weights) // weights.sum(), _BANDS - 1)
    # Units of one price share a band, or two bands could have the same label.
    band = band[np.searchsorted(prices[order], prices[order] - 1e-9 * np.abs(prices[order]))]
    layers = []
    for members in (order[band == number] for number in np.unique(band)):
        cheapest, dearest = (amount(price, 0 if abs(price) >= 100 else 1) for price in prices[members[[0, -1]]])
        label = f"{' to '.join(dict.fromkeys((cheapest, dearest)))} {currency_of(case)}/MWh"
        layers.append(_Layer(label, sorted(units[member] for member in members), None, float(prices[members[0]])))
    return layers


def _colours(layers: Sequence[_Layer]) -> list[str]:
    """Each fuel's colours go to its largest groups. The other layers take what is left."""
    chosen: list[str | None] = []
    for layer in layers:
        suited = layer.fuel.colours if layer.fuel else ()
        chosen.append(next((colour for colour in suited if colour not in chosen), None))
    spare = (colour for colour in PALETTE if colour not in chosen)
    return [colour or next(spare) for colour in chosen]


def _height(fuel: Fuel | None) -> tuple[bool, int]:
    """Base load lies at the bottom, and what follows the weather on top, where it does not shake the rest."""
    return (fuel.follows_weather, FUELS.index(fuel)) if fuel else (False, len(FUELS))


class Source(Enum):
    UNITS = auto()
    STORES = auto()
    UNSERVED = auto()


@dataclass(frozen=True, eq=False)
class Share:
    """A layer of the allocation, in MW for each period. What some members give and others take is not netted."""

    label: str
    colour: str
    source: Source
    above: Array
    below: Array
    """Charging and exports: nothing, or negative."""

    @property
    def label_below(self) -> str:
        return f"{self.label}, {'charging' if self.source is Source.STORES else 'export'}"

    @property
    def goes_below(self) -> bool:
        return bool((self.below < 0).any())


def stack_allocation(case: Case, dispatch: Array, weight: Array, beside: BesideUnits | None = None) -> list[Share]:
    """From zero outwards: the units as in stack_case, the stores, and unserved load if there is any.

    Periods that are not solved yet stay NaN.
    """
    rounding = min(1e-7 * float(np.abs(case.load).max(initial=0)), 5e-5)

    def negative_part(table: Array) -> Array:
        return np.where(table > -rounding, 0.0, table)

    labels, colours, given = stack_case(case, np.maximum(dispatch, 0), weight)
    # The layer of "other units" is a difference of sums, which has rounding of its own.
    taken = negative_part(stack_case(case, negative_part(dispatch), weight)[2])
    shares = [
        Share(label, colour, Source.UNITS, above, below)
        for label, colour, above, below in zip(labels, colours, given.T, taken.T, strict=True)
    ]
    if beside is None:
        return shares
    for label, colour, members in layers_of_stores(case, room=_MOST_LAYERS - len(shares)):
        output = beside.storage_output[:, members]
        above, below = np.maximum(output, 0).sum(axis=1), negative_part(output).sum(axis=1)
        shares.append(Share(label, colour, Source.STORES, above, below))
    unserved = -negative_part(-beside.unserved)
    if (unserved > 0).any():
        shares.append(Share("Unserved load", UNSERVED, Source.UNSERVED, unserved, np.zeros_like(unserved)))
    return shares


def layers_of_stores(case: Case, room: int = len(STORE_COLOURS)) -> list[tuple[str, str, list[int]]]:
    """The label, the colour and the stores of each. With more stores than colours or room, all share one layer."""
    if len(case.storage) > min(len(STORE_COLOURS), max(room, 1)):
        return [(counted(len(case.storage), "store"), STORE_COLOURS[0], list(range(len(case.storage))))]
    return [(store.name, STORE_COLOURS[index], [index]) for index, store in enumerate(case.storage)]
