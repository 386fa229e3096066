"""Why a store charges, waits or discharges in a period. Each reason is checked from the schedule's numbers.

The price is for one more MWh of load at the store's bus, and its value for one more MWh in it. Where the schedule rests
on a limit the two need not agree, so reasons compare prices with prices wherever they can.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from dispatchdesk.case.curves import Indices
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.studies.margins import rate
from dispatchdesk.studies.standing import Standing
from dispatchdesk.studies.store_states import Use
from dispatchdesk.verify.explain.spans import spans

_MOST_TOLD_SINGLY = 3


class StoreReason(Enum):
    """The values head lists of stores."""

    SURPLUS = "Taking a surplus"
    PAID = "Charging at a negative price"
    FOR_LATER = "Charging for when the energy is worth more"
    FOR_RESERVE = "Charging for reserve"
    FOR_LEVEL = "Charging to reach a required level"
    CHARGES = "Charging"
    PAYS = "Discharging, as the price covers what the energy is worth"
    OVERFLOWS = "Discharging what would otherwise spill"
    MAKES_ROOM = "Discharging to make room"
    DISCHARGES = "Discharging"
    KEEPS = "Waiting for a price at least as good"
    HOLDS_RESERVE = "Waiting, to hold reserve"
    HOLDS_LEVEL = "Waiting, to keep a required level"
    UNCOVERED = "Waiting, as no reserve could cover a trip"
    FLAT = "Idle, as the prices differ too little"
    TOO_LOW = "Waiting, as the price is too low"
    EMPTY = "Empty"
    WAITS = "Waiting"


@dataclass(frozen=True)
class StoreVerdict:
    reason: StoreReason
    words: str
    """Whole sentences."""


def store_sentences(standing: Standing, period: int) -> list[str]:
    """A paragraph for each of a few stores, or one for them all."""
    stores = standing.case.storage
    verdicts = [store_verdict(standing, period, index) for index in range(len(stores))]
    if len(stores) <= _MOST_TOLD_SINGLY:
        return [verdict.words for verdict in verdicts]
    reasons, states = np.array([verdict.reason for verdict in verdicts]), standing.stores
    groups = {reason.value: reasons == reason for reason in StoreReason} | {"Spilling": states.spilling[period]}
    output = standing.schedule.storage_output[period]
    flows = {"charge": -output[states.charging[period]].sum(), "discharge": output[states.discharging[period]].sum()}
    together = listed([f"{verb} {amount(power)} MW" for verb, power in flows.items() if power]) or "wait"
    lists = [f"{heading}: {standing.store_names(members)}." for heading, members in groups.items() if members.any()]
    if standing.congestion and standing.congestion.prices_differ.any():
        lists.append("Each goes by the prices at its own bus.")
    return [" ".join([f"The stores {together}.", *lists])]


def store_verdict(standing: Standing, period: int, store: int) -> StoreVerdict:
    return _OneStore(standing, period, store).verdict()


Found = tuple[StoreReason, str]
"""With the words that follow what the store does."""


class _OneStore:
    def __init__(self, standing: Standing, period: int, store: int) -> None:
        self._standing, self._states, self._at = standing, standing.stores, (period, store)
        self._case, self._store = standing.case, standing.case.storage[store]
        self._prices, self._price = self._states.prices[:, store], float(self._states.prices[period, store])
        self._output = float(standing.schedule.storage_output[period, store])
        self._outlook = self._states.outlook(period, store)
        self._is_negative = self._price < -standing.price_rounding

    def verdict(self) -> StoreVerdict:
        states, at = self._states, self._at
        if states.charging[at]:
            (reason, why), notes = self._why_charge(), []
        elif states.discharging[at]:
            (reason, why), notes = self._why_discharge(), [self._held_back(), self._last_charged()]
        else:
            (reason, why), notes = self._why_wait(), [self._why_not_charge()]
        if states.spilling[at]:
            notes.append(f"It spills {amount(self._standing.schedule.storage_spill[at])} MW of its inflow.")
        if (self._prices != self._standing.schedule.price).any():
            notes.append(f"Its prices are those at bus {self._store.bus}: here {rate(self._case, self._price)}.")
        return StoreVerdict(reason, " ".join(filter(None, [f"{self._store.name} {self._action()}{why}.", *notes])))

    def _action(self) -> str:
        states, at, power = self._states, self._at, f"{amount(abs(self._output))} MW"
        if states.charging[at]:
            limit = "its limit" if states.at_charge_limit[at] else "ending full" if states.full[at] else ""
            return f"charges {power}" + f" ({limit})" * bool(limit)
        lowest = "at its least level" if self._store.energy_min else "empty"
        if states.discharging[at]:
            end = lowest if states.empty[at] else "at its final level" if states.at_final[at] else ""
            limit = "its limit" if states.at_discharge_limit[at] else end and f"ending {end}"
            return f"discharges {power}" + f" ({limit})" * bool(limit)
        return f"is {lowest}" if states.empty[at] else "is full, and waits" if states.full[at] else "waits"

    def _why_charge(self) -> Found:
        purpose = self._purpose(self._price / self._store.charge_efficiency)
        if surplus := self._surplus():
            return StoreReason.SURPLUS, f" to take a surplus: the units can come down only to {surplus}"
        if self._is_negative:
            return StoreReason.PAID, " because the price is negative"
        if purpose:
            reasons = {Use.DISCHARGE: StoreReason.FOR_LATER, Use.RESERVE: StoreReason.FOR_RESERVE}
            return reasons.get(purpose[0], StoreReason.FOR_LEVEL), f" for {purpose[1]}{self._worth_once_stored()}"
        if self._states.headroom_is_reserve[self._at]:
            return StoreReason.FOR_RESERVE, " for reserve, since charging that can be cut counts as reserve"
        if self._price <= self._standing.price_rounding:
            return StoreReason.SURPLUS, " to take a surplus, which costs nothing"
        return StoreReason.CHARGES, ", which the prices alone do not explain"

    def _surplus(self) -> str:
        """The least that the units could give, if that is more than the load and the losses take."""
        rules, schedule, period = self._standing.rules, self._standing.schedule, self._at[0]
        after_ramps = rules.before(schedule.dispatch)[period] - rules.fall[period]
        least = float((np.maximum(rules.low[period], after_ramps) * rules.running[period]).sum())
        return f"{amount(least)} MW" if least > rules.load[period] + schedule.losses[period] + rules.near else ""

    def _purpose(self, worth_now: float) -> tuple[Use, str] | None:
        """What the energy is for. A later discharge counts only if it fetches what a MWh in the store is worth now."""
        if self._outlook is None:
            return None
        use, periods = self._outlook.use, self._outlook.periods
        if use is Use.DISCHARGE:
            pays = self._at_most(worth_now, self._states.later_worth(*self._at, periods))
            reached = "is" if len(periods) == 1 else "reaches"
            best = f"when the price {reached} {rate(self._case, self._prices[periods].max())}"
            return (use, f"{self._spans(periods)}, {best}") if pays else None
        if use is Use.RESERVE:
            return use, f"reserve in {self._spans(periods)}"
        if use is Use.LEAST_LEVEL:
            return use, f"its least level of {amount(self._store.energy_min)} MWh"
        return use, f"its final level of {amount(self._standing.rules.stores.final[self._at[1]])} MWh"

    def _worth_once_stored(self) -> str:
        threshold = self._states.charges_below[self._at]
        return "" if self._at_most(threshold, self._price) else f". Charging pays up to {rate(self._case, threshold)}"

    def _why_discharge(self) -> Found:
        states, threshold = self._states, self._states.discharges_above[self._at]
        if not self._at_most(self._store.cost, self._price):
            if len(later := states.charging_stretch(*self._at, 1)):
                return StoreReason.MAKES_ROOM, f" at a loss, to make room for {self._charging_in(later)}"
        elif states.spilling[self._at] and states.full[self._at]:
            return StoreReason.OVERFLOWS, " because it is full, and would otherwise spill more"
        elif self._at_most(threshold, self._price):
            return StoreReason.PAYS, f" because {self._price_against_worth(threshold)}"
        return StoreReason.DISCHARGES, ", which the prices alone do not explain"

    def _price_against_worth(self, threshold: float) -> str:
        store = self._store
        charges = {"losses": store.discharge_efficiency < 1, "its cost": store.cost != 0}
        counted = listed([name for name, applies in charges.items() if applies])
        allowing = f", allowing for {counted}" if counted else ""
        if abs(self._standing.schedule.storage_value[self._at]) <= self._standing.price_rounding:
            return "it has energy to spare"
        if self._at_most(self._price, threshold):
            return f"the price matches what its energy is worth{allowing}"
        return f"the price is above the {rate(self._case, threshold)} that its energy is worth{allowing}"

    def _held_back(self) -> str:
        states, at = self._states, self._at
        if states.at_discharge_limit[at] or states.empty[at]:
            return ""
        if states.just_covered[at]:
            return "The others' reserve could not cover a trip from any more."
        if states.holds_reserve[at]:
            return f"It holds {amount(self._standing.schedule.storage_reserve[at])} MW back as reserve."
        return ""

    def _last_charged(self) -> str:
        periods = self._states.charging_stretch(*self._at, -1)
        if not len(periods) or self._at_most(self._price, self._prices[periods].min()):
            return ""
        return f"It charged in {self._charging_in(periods, -1)}."

    def _why_wait(self) -> Found:
        states, store, at = self._states, self._store, self._at
        if states.empty[at]:
            return StoreReason.EMPTY, ""
        if states.at_discharge_limit[at]:
            return StoreReason.WAITS, ", as its discharge limit is 0"
        if states.holds_reserve[at]:
            held = amount(self._standing.schedule.storage_reserve[at])
            return StoreReason.HOLDS_RESERVE, f", holding {held} MW of reserve"
        if self._no_cycle_pays():
            return StoreReason.FLAT, ": the prices differ too little for charging and discharging to pay"
        purpose = self._purpose(store.discharge_efficiency * (self._price - store.cost))
        if purpose:
            reasons = {Use.DISCHARGE: StoreReason.KEEPS, Use.RESERVE: StoreReason.HOLDS_RESERVE}
            return reasons.get(purpose[0], StoreReason.HOLDS_LEVEL), f", keeping its energy for {purpose[1]}"
        if self._at_most(self._price, store.cost):
            return StoreReason.TOO_LOW, ", as discharging would earn nothing at this price"
        if self._at_most(self._price, threshold := states.discharges_above[at]):
            return StoreReason.TOO_LOW, f", as discharging would pay only above {rate(self._case, threshold)}"
        if states.just_covered[at]:
            return StoreReason.UNCOVERED, ", as the others' reserve could not cover its trip"
        return StoreReason.WAITS, ", which the prices alone do not explain"

    def _no_cycle_pays(self) -> bool:
        states, store, index = self._states, self._store, self._at[1]
        if not store.charge_max or states.charging[:, index].any() or states.discharging[:, index].any():
            return False
        round_trip = store.charge_efficiency * store.discharge_efficiency
        return self._at_most(round_trip * (self._prices.max() - store.cost), self._prices.min())

    def _why_not_charge(self) -> str:
        states, at = self._states, self._at
        if states.full[at] or states.at_charge_limit[at] or self._no_cycle_pays():
            return ""
        later = states.charging_stretch(*at, 1)
        if len(later) and not self._at_most(self._price, self._prices[later].min()):
            return f"It next charges in {self._charging_in(later)}."
        threshold = states.charges_below[at]
        if not self._at_most(threshold, self._price):
            return ""
        if self._at_most(self._price, threshold) or abs(threshold) <= self._standing.price_rounding:
            return "Charging now would gain nothing."
        return f"Charging would pay only below {rate(self._case, threshold)}."

    def _charging_in(self, periods: Indices, direction: int = 1) -> str:
        prices = self._prices[periods]
        lowest = rate(self._case, prices.min() if abs(prices.min()) > self._standing.price_rounding else 0.0)
        are_alike = self._at_most(prices.max(), prices.min())
        return f"{self._spans(periods, direction)}, at {'' if are_alike else 'as little as '}{lowest}"

    def _spans(self, periods: Indices, direction: int = 1) -> str:
        """A store without a starting level ends as it began, so what it does goes round the end."""
        is_round_the_end = (direction * (periods - self._at[0]) < 0).all()
        cycle = f" of the {'next' if direction > 0 else 'last'} cycle" if is_round_the_end else ""
        return spans(self._case, periods.tolist()) + cycle

    def _at_most(self, price: float, other: float) -> bool:
        return bool(price <= other + 1e-4 * abs(other) + 10 * self._standing.price_rounding)
