"""The stores' and the unserved load's part of the Lagrangian.

With each level's equation priced at w, a store chooses its output x, its level E and its reserve r in each period
alone. Its cost is straight on either side of x = 0, so the least lies at a corner, and all corners are tried. None of
them charges and discharges at once.
"""

import numpy as np

from dispatchdesk.case.curves import Array, shifted
from dispatchdesk.results import Multipliers
from dispatchdesk.verify.bound.reserve_prices import ReservePrices
from dispatchdesk.verify.rules import Rules


class PricedBeside:
    """`tolls` are what each MW of a store pays the lines."""

    def __init__(
        self,
        rules: Rules,
        multipliers: Multipliers,
        reserve: ReservePrices,
        tolls: Array | float,
        *,
        with_costs: bool,
    ) -> None:
        self._rules, self._stores, self._reserve, self._with_costs = rules, rules.stores, reserve, with_costs
        if not rules.case.storage:
            return
        self._charge, self._discharge = _usable_power(rules, rules.low, rules.high)
        self._tolls = tolls
        given = np.zeros_like(self._charge) if multipliers.stored is None else multipliers.stored
        # Rounding in w counts times the capacity, unless w never makes it pay to be full.
        falling = self._never_rising(given)
        at_given, at_falling = (self._least(multipliers.balance, w).sum(axis=0) for w in (given, falling))
        self._values = np.where(at_falling > at_given, falling, given)

    def least(self, price: Array) -> Array:
        """Per hour, for each period."""
        case, least = self._rules.case, np.zeros(len(price))
        if case.storage:
            least += self._least(price, self._values).sum(axis=1)
        if case.unserved_cost is not None:
            least += np.minimum(case.unserved_cost * self._with_costs - price, 0) * np.maximum(self._rules.load, 0)
        return least

    def _never_rising(self, values: Array) -> Array:
        stores, values = self._stores, values.copy()
        is_round, following = np.isnan(stores.initial), np.zeros(len(stores.kept))
        for _ in range(2 if is_round.any() else 1):
            for row in values[::-1]:
                following = np.maximum(row, stores.kept * following, out=row)
            following = following * is_round
        return values

    def _least(self, price: Array, values: Array) -> Array:
        """Periods × stores."""
        stores, reserve = self._stores, self._reserve
        following = stores.kept * shifted(values, -1)
        following[-1] *= np.isnan(stores.initial)
        holding, floor = (values - following) / stores.hours, np.zeros_like(values) + stores.energy_min
        floor[-1] = stores.final
        paid = price[:, None] - reserve.store_cover - self._tolls
        charging = values * stores.charge_efficiency - paid
        discharging = values / stores.discharge_efficiency + stores.cost * self._with_costs - paid

        def with_reserve(held: Array) -> Array:
            most = np.minimum(self._discharge, stores.discharge_max - held)
            outputs = np.array([-self._charge, np.minimum(most, 0), most])
            moving = (np.where(outputs < 0, charging, discharging) * outputs).min(axis=0)
            level = np.where(
                holding > 0,
                np.maximum(floor, stores.energy_min + held / stores.discharge_efficiency),
                stores.energy_max,
            )
            return np.asarray(moving + holding * level - reserve.store_earned * held)

        most_held = np.minimum(stores.discharge_max + self._charge, stores.energy_behind_reserve(stores.energy_max))
        most_held = np.minimum(most_held, np.minimum(stores.reserve_cap, reserve.enough[:, None]))
        corners = (
            0.0,
            stores.discharge_max - self._discharge,
            stores.discharge_max,
            stores.energy_behind_reserve(floor),
            np.inf,
        )
        least: Array = np.min([with_reserve(np.minimum(corner, most_held)) for corner in corners], axis=0)
        least -= np.maximum(values, 0) * stores.inflow
        least[0] -= values[0] * stores.kept * np.nan_to_num(stores.initial) / stores.hours
        return least


def _usable_power(rules: Rules, low: Array, high: Array) -> tuple[Array, Array]:
    """The most charge and discharge that the capacity and the balance allow, as periods × stores."""
    stores, losses = rules.stores, rules.losses
    charge = np.minimum(stores.charge_max, stores.energy_max / (stores.hours * stores.charge_efficiency))
    at_once = stores.discharge_efficiency * (stores.energy_max / stores.hours + stores.inflow)
    discharge = np.minimum(stores.discharge_max, at_once)
    size = np.maximum(high, -low)
    most_lost = size @ np.abs(losses.B0) + abs(losses.B00)
    if losses.B is not None:
        most_lost += ((size @ np.abs(losses.B)) * size).sum(axis=1)
    spare = (np.maximum(high, 0).sum(axis=1) + most_lost + np.maximum(-rules.load, 0))[:, None]
    wanted = (np.maximum(-low, 0).sum(axis=1) + most_lost + np.maximum(rules.load, 0))[:, None]
    from_others, to_others = discharge.sum(axis=1, keepdims=True) - discharge, charge.sum() - charge
    return np.minimum(charge, spare + from_others), np.minimum(discharge, wanted + to_others)
