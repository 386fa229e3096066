"""A load that is given for each bus, or for each area, as the shares of the network's buses."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Bus, Network, Series
from dispatchdesk.importers.network.naming import BusDirectory, bus_name
from dispatchdesk.importers.network.quantities import kind_in
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.tables.vocabulary import LOAD, SUPPLY, TOTAL, folded, mentions, words


@dataclass(frozen=True, eq=False)
class LoadPlaces:
    """What the parts of a load can be named after."""

    network: Network
    directory: BusDirectory
    areas: Mapping[str, str] = field(default_factory=dict)
    """By bus, where a table of buses came with the load."""

    def are_all(self, names: Sequence[str]) -> bool:
        return bool(self._as_buses(names) or self._as_areas(names))

    def is_a_bus(self, header: str) -> bool:
        return self.directory.find(header.partition("(")[0]) is not None

    def parts_among(self, names: Sequence[str]) -> list[int]:
        """None, unless they all are places, but for a total and for what else was measured there."""
        parts = [index for index, name in enumerate(names) if self._bus(name) or not mentions(TOTAL, name)]
        parts = [index for index in parts if not _is_no_load(names[index])]
        return parts if len(parts) > 1 and self.are_all([names[index] for index in parts]) else []

    def with_shares(self, parts: Mapping[str, Array], log: Log) -> Network | None:
        """None unless the parts are those of buses or of areas."""
        names, weights = list(parts), dict[str, Array]()
        if buses := self._as_buses(names):
            for bus, megawatts in zip(buses, parts.values(), strict=True):
                weights[bus] = weights.get(bus, 0.0) + megawatts
            log.note("The load at each bus was taken as its share in each period.")
            log.assume_some(
                "The new load has nothing for bus {}, which had some.", sorted(self._loaded() - weights.keys())
            )
        elif areas := self._as_areas(names):
            for area, megawatts in zip(areas, parts.values(), strict=True):
                own = {bus.name: _mean(bus) for bus in self.network.buses if self.areas.get(bus.name) == area}
                weights |= {bus: megawatts * share / sum(own.values()) for bus, share in own.items()}
            log.note("The load of each area was spread over its buses by their own loads.")
        else:
            return None
        shared = (replace(bus, load_share=_as_share(weights.get(bus.name))) for bus in self.network.buses)
        return replace(self.network, buses=tuple(shared))

    def _loaded(self) -> set[str]:
        return {bus.name for bus in self.network.buses if np.any(bus.load_share)}

    def _bus(self, name: str) -> str | None:
        return _found(self.directory, name, ())

    def _as_buses(self, names: Sequence[str]) -> list[str]:
        """Areas are numbered from 1 too, so bare numbers are buses only if they leave no bus with load out."""
        buses = [bus for name in names if (bus := self._bus(name))]
        are_said_so = not any(name.isdigit() for name in map(words, names))
        return buses if len(buses) == len(names) and (are_said_so or self._loaded() <= set(buses)) else []

    def _as_areas(self, names: Sequence[str]) -> list[str]:
        loads: dict[str, float] = {}
        for bus in self.network.buses:
            area = self.areas.get(bus.name, "")
            loads[area] = loads.get(area, 0.0) + _mean(bus)
        loaded = {area for area, load in loads.items() if load}
        directory = BusDirectory(loaded)
        areas = [_found(directory, name, ("area", "zone", "region")) or "" for name in names]
        return areas if "" not in areas and sorted(areas) == sorted(loaded) else []


def say_that_shares_were_kept(network: Network, parts: list[str], log: Log, *, is_renewal: bool) -> None:
    """For a new load that does not say where it is drawn. A renewal has reminders of its own."""
    log.assume_some(
        "The parts of the load, {}, are not the buses of the network, so their sum is spread by the load shares.",
        [f"'{name}'" for name in parts],
    )
    by_period = [bus.load_share for bus in network.buses if isinstance(bus.load_share, tuple)]
    if by_period and not is_renewal:
        remedy = (
            "Check that they still fit the new load" if np.isfinite(by_period[0]).all() else "Fill in the new periods"
        )
        log.assume(f"The buses' load shares were kept by period number. {remedy}.")


def _is_no_load(header: str) -> bool:
    """By what it has in brackets, as in "Bus 7 (MVAr)"."""
    bracket = "".join(header.partition("(")[1:])
    return kind_in(bracket) in ("reactive", "voltage", "other") or mentions(rf"{SUPPLY}|\bgen\b|price", bracket)


def _found(directory: BusDirectory, header: str, fillers: Collection[str]) -> str | None:
    """Also in a header such as "Load at bus 7 (MW)"."""
    rest = [word for word in words(header).split() if not mentions(LOAD, word) and word not in ("at", *fillers)]
    spellings = (bus_name(header), folded(header).partition("(")[0], " ".join(rest))
    return next(filter(None, map(directory.find, spellings)), None)


def _mean(bus: Bus) -> float:
    return float(np.mean(bus.load_share))


def _as_share(weights: Array | None) -> float | Series:
    if weights is None:
        return 0.0
    values: list[float] = np.round(weights, 9).tolist()
    return values[0] if len(set(values)) == 1 else tuple(values)
