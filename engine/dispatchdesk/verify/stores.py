"""The stores' rules as arrays, written apart from the solvers' model."""

import numpy as np

from dispatchdesk.case.curves import Array, per_store, shifted
from dispatchdesk.case.model import Case


class StoreRules:
    """Tables are periods × stores, and vectors have an entry for each store. Power is in MW, and energy in MWh."""

    def __init__(self, case: Case) -> None:
        self.hours, periods = case.period_hours, len(case.load)
        self.charge_max, self.discharge_max = per_store(case, "charge_max"), per_store(case, "discharge_max")
        self.energy_min, self.energy_max = per_store(case, "energy_min"), per_store(case, "energy_max")
        self.initial = per_store(case, "energy_initial")
        """NaN where the store starts at the level at which it ends."""
        final = per_store(case, "energy_final")
        self.final: Array = np.maximum(np.where(np.isnan(final), np.nan_to_num(self.initial), final), self.energy_min)
        self.charge_efficiency = per_store(case, "charge_efficiency")
        self.discharge_efficiency = per_store(case, "discharge_efficiency")
        self.kept: Array = (1 - per_store(case, "self_discharge")) ** self.hours
        """The share of its energy that a store still has a period later."""
        self.cost, self.reserve_cap = per_store(case, "cost"), per_store(case, "reserve_max", np.inf)
        self.inflow = np.zeros((periods, len(case.storage)))
        for index, store in enumerate(case.storage):
            self.inflow[:, index] = store.inflow or 0.0

    def start(self, energy: Array) -> Array:
        return np.where(np.isnan(self.initial), energy[-1], self.initial)

    def carried(self, energy: Array) -> Array:
        """What is left of the level before, at the end of each period."""
        before = shifted(energy, 1)
        before[0] = self.start(energy)
        return before * self.kept

    def drawn(self, output: Array) -> Array:
        """MW that leave the store to give this output; negative while it charges."""
        return np.where(output < 0, output * self.charge_efficiency, output / self.discharge_efficiency)

    def taken_in(self, output: Array, energy: Array) -> Array:
        """MW that must have come from elsewhere. In a valid schedule that is the inflow, less what is spilled."""
        return (energy - self.carried(energy)) / self.hours + self.drawn(output)

    def energy_behind_reserve(self, energy: Array) -> Array:
        """The MW that the energy at the period's end could give for an hour."""
        return self.discharge_efficiency * (energy - self.energy_min)

    def reserve(self, output: Array, energy: Array) -> Array:
        headroom = np.minimum(self.discharge_max - output, self.reserve_cap)
        return np.asarray(np.minimum(headroom, self.energy_behind_reserve(energy)))
