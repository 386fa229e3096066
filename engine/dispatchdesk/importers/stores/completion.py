"""From what the tables say of a store to the store, with what had to be assumed on the way."""

import math
from collections import defaultdict
from dataclasses import replace

from dispatchdesk.case.model import MISSING, Store
from dispatchdesk.files.numbers import scaled
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.stores.records import StoreRecord

_MOST_DISAGREEMENT = 0.2
_MOST_DISAGREEMENT_OF_EFFICIENCIES = 0.02


class StoreMaker:
    def __init__(self) -> None:
        self._assumed, self._noted = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        self._name = ""

    def made(self, record: StoreRecord, known: Store | None) -> Store:
        """What the record does not say stays as it is in the `known` store."""
        self._name, values = record.name, record.values
        store = known or Store(record.name, MISSING, MISSING, MISSING)
        store = self._with_sizes(store, record)
        store = self._with_levels(store, values)
        store = self._with_efficiencies(store, values, is_new=known is None)
        leaks = [value for role, value in values.items() if role.startswith("self_discharge")]
        return replace(
            store,
            self_discharge=max(leaks, default=store.self_discharge),
            cost=values.get("cost", store.cost),
            reserve_max=values.get("reserve_max", store.reserve_max),
            bus=record.bus or store.bus,
        )

    def report(self, kept: set[str], log: Log) -> None:
        for remarks, say in ((self._assumed, log.assume_some), (self._noted, log.note_some)):
            for text, names in remarks.items():
                say(text, [name for name in names if name in kept])

    def _assume(self, text: str) -> None:
        self._assumed[text].append(self._name)

    def _with_sizes(self, store: Store, record: StoreRecord) -> Store:
        values = record.values
        energy, hours = values.get("energy_max", values.get("energy_top")), values.get("hours")
        capacity = store.energy_max if energy is None else energy
        power = values.get("power")
        if power is None and "c_rate" in values:
            power = scaled(capacity, values["c_rate"])
        if power is None and energy is not None and hours and "discharge_max" not in values:
            power = scaled(energy, 1 / hours)

        def limit(way: str) -> float | None:
            if f"{way}_max" in values:
                return values[f"{way}_max"]
            if f"{way}_c_rate" in values:
                return scaled(capacity, values[f"{way}_c_rate"])
            return scaled(power, values[f"{way}_share"]) if power is not None and f"{way}_share" in values else None

        charge, discharge = limit("charge"), limit("discharge")
        discharge = next(size for size in (discharge, power, store.discharge_max) if size is not None)
        if charge is None:
            charge = self._unstated_charge_limit(store, record, power, discharge)
        elif power is not None and 0 < power < max(charge, discharge):
            self._assume("The power of {} is below the limit given for charging or discharging, and that limit counts.")
        if hours is not None:
            lasting = scaled(discharge if power is None else power, hours)
            if energy is None:
                capacity = lasting
            elif abs(lasting - energy) > _MOST_DISAGREEMENT * energy:
                self._assume("The hours of {} do not fit the power and the capacity, and were not used.")
        if values.get("charge_hours") and "charge_max" not in values:
            charge = scaled(capacity, 1 / values["charge_hours"])
        capacity = scaled(capacity, values.get("health", 1))
        return replace(store, charge_max=charge, discharge_max=discharge, energy_max=capacity)

    def _unstated_charge_limit(self, store: Store, record: StoreRecord, power: float | None, discharge: float) -> float:
        if store.charge_max == 0 or (power is None and store.charge_max != MISSING):
            return store.charge_max
        if record.is_reservoir:
            self._assume("No pump is given for {}, so each is a reservoir that cannot charge.")
            return 0.0
        if discharge != MISSING and "charge_hours" not in record.values:
            said = self._assumed if power is None else self._noted
            said["One power is given for {}, and holds for charging and discharging."].append(self._name)
        return discharge if power is None else power

    def _with_levels(self, store: Store, values: dict[str, float]) -> Store:
        """A state of charge is a share of the whole capacity, though not all of that may be used."""
        capacity = store.energy_max

        def level(which: str, otherwise: float | None) -> float | None:
            share = values.get(f"soc_{which}")
            return values.get(f"energy_{which}", otherwise if share is None else scaled(capacity, share))

        top, least = level("top", None), level("min", None)
        if least is None and "depth_of_discharge" in values:
            least = scaled(capacity, round(1 - values["depth_of_discharge"], 12))
        least = store.energy_min if least is None else least
        initial, final = level("initial", store.energy_initial), level("final", store.energy_final)
        if top is not None and top < capacity:
            self._noted["The capacity of {} is the highest level allowed."].append(self._name)
        if values.get("cyclic"):
            if initial:
                self._assume("The starting level of {} was not used: a cyclic store starts at the level where it ends.")
            initial = None
        elif 0 in (values.get("cyclic"), values.get("returns")):
            if initial is None:
                self._assume("No starting level is given for {}, which is not cyclic, so it starts at its least.")
            initial, final = least if initial is None else initial, least if final is None else final
        elif initial is None:
            self._noted["No starting level is given for {}: the solver chooses it, and ends there."].append(self._name)
        elif final is None and initial > least and "returns" not in values:
            self._assume("No final level is given for {}, so each must end at least as full as it starts.")
        usable = top if top is not None and top < capacity else capacity
        return replace(store, energy_max=usable, energy_min=least, energy_initial=initial, energy_final=final)

    def _with_efficiencies(self, store: Store, values: dict[str, float], *, is_new: bool) -> Store:
        charge, discharge = (values.get(f"{way}_efficiency", values.get("one_way")) for way in ("charge", "discharge"))
        both = values.get("round_trip")
        if both and charge and discharge:
            if abs(charge * discharge - both) > _MOST_DISAGREEMENT_OF_EFFICIENCIES:
                self._assume("The round-trip efficiency of {} does not fit those of each way, and was not used.")
        elif both and (stated := charge or discharge):
            rest = scaled(both, 1 / stated)
            charge, discharge = charge or rest, discharge or rest
        elif both and store.charge_max == 0:
            self._assume("The efficiency of {} counts on discharging alone, as there is no charging.")
            discharge = both
        elif both:
            self._assume("The round-trip efficiency of {} was split evenly between charging and discharging.")
            charge = discharge = math.sqrt(both)
        elif is_new and store.charge_max != 0 and not (charge and discharge):
            lacking = "discharge " if charge else "charge " if discharge else ""
            self._assume(f"No {lacking}efficiency is given for {{}}, so it is taken as 100%.")
        return replace(
            store,
            charge_efficiency=charge or store.charge_efficiency,
            discharge_efficiency=discharge or store.discharge_efficiency,
        )
