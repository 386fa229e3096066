"""Where each store stands in each period, and what its energy is kept for."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.results import Schedule
from dispatchdesk.verify.explain.holds import reserve_is_wanted
from dispatchdesk.verify.rules import Rules


class Use(Enum):
    RESERVE = auto()
    DISCHARGE = auto()
    LEAST_LEVEL = auto()
    FINAL_LEVEL = auto()


@dataclass(frozen=True, eq=False)
class Outlook:
    use: Use
    periods: Indices


class StoreStates:
    """Tables are periods × stores, and levels are those at the period's end."""

    def __init__(self, rules: Rules, schedule: Schedule, prices: Array) -> None:
        stores, output, level = rules.stores, schedule.storage_output, schedule.storage_energy
        self._stores, self.prices = stores, prices
        """Each at the store's own bus."""
        # A small store in a large system would otherwise be full and empty at once.
        own_size = np.minimum(np.maximum(stores.charge_max, stores.discharge_max), stores.energy_max / stores.hours)
        near = np.maximum(np.minimum(rules.near, 1e-4 * own_size), 2 * rules.tolerance)
        near_level = near * stores.hours + 10 * rules.tolerance

        self.charging, self.discharging = output < -near, output > near
        self.at_charge_limit = output < near - stores.charge_max
        self.at_discharge_limit = output > stores.discharge_max - near
        self.full, self.empty = level > stores.energy_max - near_level, level < stores.energy_min + near_level
        self.spilling = schedule.storage_spill > near
        self.wraps: Mask = np.isnan(stores.initial)
        """For each store: it starts at the level at which it ends."""
        self.at_final = np.zeros_like(self.full)
        self.at_final[-1] = (level[-1] < stores.final + near_level) & (stores.final > stores.energy_min)

        is_wanted, held = reserve_is_wanted(rules, schedule)[1] & (stores.reserve_cap > 0), schedule.storage_reserve
        self.headroom_is_reserve = is_wanted & (stores.discharge_max - output < held + near)
        self.energy_is_reserve = is_wanted & (stores.energy_behind_reserve(level) < held + near_level) & ~self.empty
        self.holds_reserve = self.headroom_is_reserve | self.energy_is_reserve
        self.just_covered = (rules.stores_uncovered(schedule.dispatch) > -near) & rules.case.reserve_covers_largest

        self.charges_below: Array = schedule.storage_value * stores.charge_efficiency
        """The price up to which it would pay to charge a little more."""
        self.discharges_above: Array = schedule.storage_value / stores.discharge_efficiency + stores.cost

    def outlook(self, period: int, store: int) -> Outlook | None:
        """The first call on the energy that the store has at the end of the period."""
        ahead = np.r_[period, self._onward(period, store, 1)]
        calls = {
            Use.DISCHARGE: self.discharging[ahead, store] & (ahead != period),
            Use.RESERVE: self.energy_is_reserve[ahead, store],
            Use.LEAST_LEVEL: self.empty[ahead, store] & (self._stores.energy_min[store] > 0),
            Use.FINAL_LEVEL: self.at_final[ahead, store],
        }
        firsts = {use: int(applies.argmax()) for use, applies in calls.items() if applies.any()}
        if not firsts:
            return None
        use = min(firsts, key=firsts.__getitem__)
        return Outlook(use, _first_stretch(ahead, calls[use]))

    def charging_stretch(self, period: int, store: int, direction: int) -> Indices:
        """The next periods in which it charges (+1), or the last (−1). There may be none."""
        periods = self._onward(period, store, direction)
        return _first_stretch(periods, self.charging[periods, store], direction)

    def later_worth(self, period: int, store: int, later: Indices) -> float:
        """The most that a MWh held at the end of the period fetches in the later ones, after losses and cost."""
        stores, waits = self._stores, (later - period) % len(self.prices)
        fetched = stores.discharge_efficiency[store] * (self.prices[later, store] - stores.cost[store])
        return float((fetched * stores.kept[store] ** waits).max())

    def _onward(self, period: int, store: int, direction: int) -> Indices:
        """The other periods in that direction, and round the end where the level goes round it."""
        count = len(self.prices)
        periods = period + direction * np.arange(1, count)
        return periods % count if self.wraps[store] else periods[(periods >= 0) & (periods < count)]


def _first_stretch(periods: Indices, applies: Mask, direction: int = 1) -> Indices:
    """Sorted, and not round the end. It is empty where none applies."""
    if not applies.any():
        return periods[:0]
    first = int(applies.argmax())
    goes_on = applies[first + 1 :] & (np.diff(periods[first:]) == direction)
    return np.sort(periods[first : first + 1 + int(np.append(goes_on, False).argmin())])
