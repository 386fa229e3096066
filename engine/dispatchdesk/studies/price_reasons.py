"""Who sets a period's price, and why a price is negative."""

import numpy as np

from dispatchdesk.case.curves import Mask
from dispatchdesk.case.fields import currency_of
from dispatchdesk.case.wording import amount, period_noun
from dispatchdesk.studies.congestion_words import line_names
from dispatchdesk.studies.margins import Step
from dispatchdesk.studies.standing import Standing, agreeing
from dispatchdesk.verify.explain.holds import Hold


class PriceReasons:
    def __init__(self, standing: Standing, period: int) -> None:
        self._standing, self._case, self._period = standing, standing.case, period
        self._holds, self._price = standing.holds[period], float(standing.schedule.price[period])
        self._own, self._added = standing.next_mwh(period)
        self._unit_prices, self._differ = standing.unit_prices(period), standing.prices_differ(period)
        self._at_price = standing.matches(self._own + self._added, self._unit_prices)
        self._step, self._noun = Step(standing.case), period_noun(standing.case).lower()
        self._after_losses = ", after losses," if standing.case.losses else ""

        charges, free = standing.charges, self._holds == Hold.FREE
        self._budgeted = charges.counting(period)[charges.is_tight].any(axis=0)
        # One more MWh of load and one more of a budget may be met in different ways, so these need not match the price.
        self._tied: Mask = free & self._budgeted & ~self._at_price
        self._free: Mask = free & ~self._tied

        stores = standing.stores
        self._charging, self._stores_can_rise = stores.charging[period], ~stores.at_discharge_limit[period]
        thresholds = np.where(self._charging, stores.charges_below[period], stores.discharges_above[period])
        self._stores_moving = (self._charging | stores.discharging[period]) & self._stores_can_rise
        self._stores_at_price = self._stores_moving & standing.matches(thresholds, stores.prices[period])

    def setter(self) -> str:
        return self._unserved_load() or self._free_units() or self._next_to_move() or self._nothing_moves()

    def _unserved_load(self) -> str:
        cost = self._case.unserved_cost
        if cost is None or not self._standing.matches(cost, self._price):
            return ""
        return f"Unserved load sets the {'mean ' * self._differ}price: one more {self._step} would go unserved."

    def _free_units(self) -> str:
        free, names = self._free, self._standing.names(self._free)
        if free.any() and self._at_price[free].all():
            cost = f"its next {self._step}{self._counting(free)} costs just that"
            return f"{names} {self._set_the_price(free)} is free to move, and {cost}."
        if self._differ:
            return self._off_their_prices(free & ~self._budgeted & ~self._at_price)
        costs = self._own[free & ~self._budgeted]
        if len(costs) > 1 and np.ptp(costs) > 1e-4 * abs(self._price):
            spread = f"{amount(costs.min())} to {amount(costs.max())} {currency_of(self._case)}"
            return (
                f"{self._standing.names(free & ~self._budgeted)} are free to move, but their next "
                f"MWh{self._after_losses} costs from {spread}. In the cheapest schedule these would be equal."
            )
        return ""

    def _set_the_price(self, setters: Mask) -> str:
        if self._differ:
            return agreeing(setters, "sets the price at its bus: it", "set the price, each at its bus: each")
        return agreeing(setters, "sets the price: it", "set the price: each")

    def _off_their_prices(self, units: Mask) -> str:
        if not units.any():
            return ""
        free = f"{self._standing.names(units)} {agreeing(units, 'is', 'are')} free to move"
        return f"{free}, but the next MWh there{self._after_losses} does not cost just the price at the bus."

    def _counting(self, units: Mask) -> str:
        if not self._added[units].any():
            return self._after_losses
        return f", {'after losses and ' if self._case.losses else ''}with {self._budgets_of(units)} counted,"

    def _budgets_of(self, units: Mask) -> str:
        charges = self._standing.charges
        return charges.names(charges.is_tight & charges.counting(self._period)[:, units].any(axis=1))

    def _next_to_move(self) -> str:
        standing, step = self._standing, self._step
        if (stores := self._stores_at_price).any():
            charging = self._charging[stores]
            move = "charge less" if charging.all() else "give more" if charging.any() else "discharge more"
            setters, values = self._set_the_price(stores), standing.schedule.storage_value[self._period]
            is_plain = standing.matches(values, standing.stores.prices[self._period])[stores].all()
            worth = f"its energy is worth just that{'' if is_plain else ', allowing for losses and cost'}"
            return f"{standing.store_names(stores)} {setters} can {move}, and {worth}."
        none_free = "" if Hold.FREE in self._holds else "No unit is free to move both ways. "
        if (next_up := self._at_price & standing.can_rise(self._period)).any():
            counted = f", with {self._budgets_of(next_up)} counted" if self._added[next_up].any() else ""
            where = agreeing(next_up, "its bus", "their buses")
            price = f" at {where}, at the price there" if self._differ else ", at that price"
            return f"{none_free}{standing.names(next_up)} would give the next {step}{price}{counted}."
        return ""

    def _nothing_moves(self) -> str:
        standing, holds, step, noun = self._standing, self._holds, self._step, self._noun
        if not standing.can_rise(self._period).any():
            return self._all_at_maximum()
        if self._tied.any():
            return (
                f"{standing.names(self._tied)} can move only within {self._budgets_of(self._tied)}, so the price "
                f"includes what one more {step} would change for other units or {noun}s."
            )
        if Hold.RESERVE in holds and not self._case.storage and not self._differ:
            return (
                f"The next {step} would come from {standing.names(holds == Hold.RESERVE)}, and use up priced reserve."
            )
        if Hold.COVER in holds:
            return f"The price includes the reserve that must cover a trip of {standing.names(holds == Hold.COVER)}."
        if Hold.RESERVE in holds:
            return f"The price includes what one more {step} would change in the reserve, or in other {noun}s."
        others = "other" if self._case.storage or self._case.budgets else "neighbouring"
        changed = f"{'on the full lines, or ' * self._differ}in {others} {noun}s"
        return f"No unit is free to move, so the price includes what one more {step} would change {changed}."

    def _all_at_maximum(self) -> str:
        some_stopped, last = Hold.STOPPED in self._holds, f"The price is that of the last {self._step}."
        every = f"Every {'running ' if some_stopped else ''}unit is at its maximum"
        if self._stores_can_rise.any():
            stores = self._standing.store_names(self._stores_can_rise)
            return f"{every}, so the price is what it would take to draw more from {stores}."
        if some_stopped:
            return f"{every}, so more load needs a start. {last}"
        return f"{every}, so no more load can be served. {last}"

    def why_negative(self) -> str:
        standing, because = self._standing, "The price is negative because"
        if self._differ:
            return self._why_negative_by_bus()
        rising = self._at_price & standing.can_rise(self._period)
        marginal = self._free if self._free.any() else rising | self._tied
        if (paid := marginal & (self._own < 0)).any():
            return f"{because} the cost of {standing.names(paid)} falls as the output rises."
        charges = standing.charges
        owed = charges.is_at_least & charges.counting(self._period)[:, marginal].any(axis=1)
        if owed.any():
            return f"{because} more load would help to use the least amount of {charges.names(owed)}."
        how = ", and ".join([*self._room_in_stores(), *self._eased_ramps()]) or "ease a ramp"
        return f"{because} more load here would {how}. That saves more than the extra {self._step} costs."

    def _why_negative_by_bus(self) -> str:
        """The buses may each have a reason of their own. The lines are one wherever a unit is paid for its next MWh."""
        congestion, paid = self._standing.congestion, self._at_price & self._free & (self._unit_prices >= 0)
        if congestion is None or not paid.any():
            return ""
        unit = int(paid.argmax())
        lines = congestion.lines_behind(self._period, int(congestion.source_buses[unit]))
        if not lines:
            return ""
        eased = f"met by {self._case.units[unit].name}, would ease {line_names(congestion, lines)}"
        return f"The mean price is negative because more load, {eased}. That saves more than the {self._step} costs."

    def _room_in_stores(self) -> list[str]:
        standing = self._standing
        unwanted = standing.schedule.storage_value[self._period] < -standing.price_rounding
        stores = unwanted & self._stores_moving
        return [f"leave room in {standing.store_names(stores)} for another {self._noun}'s surplus"] * bool(stores.any())

    def _eased_ramps(self) -> list[str]:
        rules, names, holds, noun = self._standing.rules, self._standing.names, self._holds, self._noun
        power, period = self._standing.schedule.dispatch, self._period
        following = (period + 1) % len(power)
        climbing = power[following] - power[period] > rules.rise[following] - rules.near
        climbing &= rules.running[period] & (following > 0 or self._case.cyclic)
        reasons = []
        if Hold.RESERVE_AHEAD in holds:
            reasons.append(f"let {names(holds == Hold.RESERVE_AHEAD)} reach more reserve in the next {noun}")
        if climbing.any():
            reasons.append(f"let {names(climbing)} start higher, and so ramp further up in the next {noun}")
        if Hold.RAMP_DOWN in holds:
            reasons.append(f"let {names(holds == Hold.RAMP_DOWN)} ramp down from higher in the {noun} before")
        return reasons
