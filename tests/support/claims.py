"""Reads explanations as text, and holds each kind of claim against the schedule's own numbers."""

import re

import numpy as np
from pytest import approx

from dispatchdesk.case.curves import LossFormula, output_limits
from dispatchdesk.studies.store_reasons import store_verdict

NUMBER, SPAN = r"(-?[\d,]*\.?\d+)", r"(?:hour|period)s? ((?:\d+(?: to | and )?)+)(?: of the \w+ cycle)?"


def number(text):
    return float(text.replace(",", ""))


def printed(value):
    return approx(value, rel=6e-3, abs=1e-5)


def periods_in(text):
    ends = [[int(end) for end in part.split(" to ")] for part in text.strip().split(" and ")]
    return [period for part in ends for period in range(part[0] - 1, part[-1])]


def names_in(text):
    return re.split(", | and ", text)


class Claims:
    """`seen` counts the claims that were found, by pattern."""

    def __init__(self, reading, seen):
        self.reading, self.case, self.plan, self.seen = reading, reading.case, reading.schedule, seen
        self.near = 1e-4 * max(self.case.load)
        self.cent = 3e-4 * np.median(np.abs(self.plan.price)) + 1e-6 * np.abs(self.plan.price).max() + 1e-6

    def check(self, t):
        for index, store in enumerate(self.case.storage):
            self._hold(store_verdict(self.reading.standing, t, index).words, self._of_a_store(t, index, store))
        self._hold("\n".join(self.reading.explain(t)), self._of_a_period(t))

    def prices_at(self, source):
        if self.case.network is None:
            return self.plan.price
        return self.plan.bus_prices[:, [bus.name for bus in self.case.network.buses].index(source.bus)]

    def _hold(self, text, claims):
        for pattern, is_true in claims.items():
            self.seen[pattern] += 0
            for found in re.finditer(pattern, text):
                self.seen[pattern] += 1
                assert is_true(*found.groups()), f"'{found[0]}' is false in: {text}"

    def _of_a_store(self, t, index, store):
        plan, near, cent, prices = self.plan, self.near, self.cent, self.prices_at(store)
        outputs, levels = plan.storage_output[:, index], plan.storage_energy[:, index]
        output, level, price = outputs[t], levels[t], prices[t]
        final = store.energy_initial if store.energy_final is None else store.energy_final
        asked = plan.storage_value[t, index] / store.discharge_efficiency + store.cost
        round_trip = store.charge_efficiency * store.discharge_efficiency

        def worth_more_later(when, best):
            later = periods_in(when)
            pays = round_trip * (number(best) - store.cost) >= price - cent if output < -near else True
            is_ahead = store.energy_initial is None or min(later) > t
            is_best = number(best) == printed(prices[later].max()) and prices[later].max() >= price - cent
            return pays and is_ahead and is_best and (outputs[later] > 0).all()

        def charges_then(when, least):
            return (outputs[periods_in(when)] < 0).all() and number(least) == approx(
                prices[periods_in(when)].min(), rel=6e-3, abs=cent
            )

        return {
            rf"\d charges {NUMBER} MW": lambda power: number(power) == printed(-output),
            rf"\d discharges {NUMBER} MW": lambda power: number(power) == printed(output),
            r"waits|is empty|is at its least": lambda: abs(output) < near,
            r"its limit\)": lambda: min(output + store.charge_max, store.discharge_max - output) < near,
            r"(?:is|ending) full": lambda: level > store.energy_max - 2 * near,
            r"(?:is|ending) empty": lambda: level < 2 * near,
            r"at its least level": lambda: level < store.energy_min + 2 * near,
            r"its final level": lambda: levels[-1] < final + 2 * near,
            rf"for {SPAN}, when the price \w+ {NUMBER}": worth_more_later,
            rf"(?:charge[sd] in|room for) {SPAN}, at (?:as little as )?{NUMBER}": charges_then,
            r"the price is negative": lambda: price < 0,
            rf"those at bus (\w+): here {NUMBER}": lambda bus, here: (
                bus == store.bus and number(here) == approx(price, rel=6e-3, abs=cent)
            ),
            r"at a loss": lambda: price < store.cost,
            r"the price matches": lambda: price == approx(asked, rel=3e-4, abs=cent),
            rf"the price is above the {NUMBER}": lambda worth: price > asked and number(worth) == printed(asked),
            rf"Charging pays up to {NUMBER}": lambda most: price < number(most) + 0.01,
            rf"Charging would pay only below {NUMBER}": lambda most: price > number(most) - 0.01,
            rf"come down only to {NUMBER}": lambda least: (
                self.case.load[t] * 0.99 < number(least) < plan.dispatch[t].sum() * 1.01
            ),
            rf"hold\w+ {NUMBER} MW": lambda held: (
                number(held) == printed(plan.storage_reserve[t, index])
                and (plan.reserve_price[t] > 0 or self.case.reserve_covers_largest)
            ),
            rf"spills {NUMBER}": lambda power: number(power) == printed(plan.storage_spill[t, index]),
            r"differ too little": lambda: round_trip * (prices.max() - store.cost) < prices.min() + cent,
        }

    def _of_a_period(self, t):
        case, plan, near = self.case, self.plan, self.near
        index = {own.name: place for owners in (case.units, case.storage) for place, own in enumerate(owners)}
        power, high, price = plan.dispatch[t], output_limits(case)[1][t], approx(plan.price[t], rel=3e-4, abs=self.cent)
        units, stores = r"((?:(?:G\d|Sun|Tie)(?:, | and )?)+)", r"((?:S\d(?:, | and )?)+)"

        def each(test):
            return lambda names: all(test(index[name]) for name in names_in(names) if name)

        def store_costs_the_price(s):
            store, value = case.storage[s], plan.storage_value[t, s]
            price = approx(self.prices_at(store)[t], rel=3e-4, abs=self.cent)
            if plan.storage_output[t, s] < 0:
                return value * store.charge_efficiency == price
            return value / store.discharge_efficiency + store.cost == price

        def is_marginal(u):
            """Its incremental cost is the price of what reaches the load, plus its bus's congestion part."""
            part = self.prices_at(case.units[u])[t] - plan.price[t]
            paid = plan.price[t] + part / LossFormula.of(case).delivered(power)[u]
            return self._next_mwh(t, u) == approx(paid, rel=3e-4, abs=self.cent) and power[u] < high[u]

        def is_spent(name):
            used = dict(zip(case.budgets, plan.budget_used, strict=True))
            return any(budget.name == name and total == printed(budget.max) for budget, total in used.items())

        return {
            rf"cost {NUMBER} \$[.,] (?:One|of)": lambda cost: number(cost) == approx(plan.cost[t], rel=6e-3, abs=0.01),
            rf"{units} sets? the price": each(is_marginal),
            rf"{units} would give the next": each(is_marginal),
            rf"{stores} sets? the price": each(store_costs_the_price),
            r"Unserved load sets the (?:mean )?price": lambda: case.unserved_cost == price,
            rf"{NUMBER} MW of load goes unserved": lambda short: number(short) == printed(plan.unserved[t]),
            rf"more from {units} would cost": each(lambda u: self._next_mwh(t, u, ()) > 0.999 * case.unserved_cost),
            r"[Ee]very (?:running )?unit (?:in service )?is at its max": lambda: (
                (high - power)[plan.running[t]].max(initial=0) < near
            ),
            rf"Tie exports {NUMBER}": lambda sold: number(sold) == printed(-power[index["Tie"]]),
            r"budget (\w+) (?:is spent|holds back)": is_spent,
            rf"the cost of {units} falls": each(lambda u: self._next_mwh(t, u, ()) < 0),
            rf"from {units} is curtailed": lambda names: names == "Sun",
            r"no more load can be served|(these would be equal|does not cost just)": lambda unequal: (
                not unequal and case.unserved_cost is None
            ),
        }

    def _next_mwh(self, t, index, budgets=None):
        unit, power = self.case.units[index], self.plan.dispatch[t, index]
        cost = fuel = 2 * unit.a * power + (unit.b_by_period[t] if unit.b_by_period else unit.b)
        emission = 2 * unit.emission.a * power + unit.emission.b if unit.emission else 0
        for budget, price in zip(
            self.case.budgets if budgets is None else budgets, self.plan.budget_prices, strict=False
        ):
            if unit.name in (budget.units or [unit.name]) and t < (budget.last or np.inf):
                cost += price * {"energy": 1, "cost": fuel, "emission": emission}[budget.of]
        return cost / LossFormula.of(self.case).delivered(self.plan.dispatch[t])[index]
