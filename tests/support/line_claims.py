"""The claims about lines and buses, held against flows that are worked out anew."""

import numpy as np
from pytest import approx
from scipy.optimize import linprog

from dispatchdesk.case.curves import output_limits
from dispatchdesk.case.network import line_ends, lines_in_service, load_shares
from tests.support.claims import NUMBER, Claims, names_in, number, printed

LINES, SOURCES = r"((?:L\d(?:, | and )?)+)", r"((?:(?:[GS]\d|Sun|Tie)(?:, | and )?)+)"


class LineClaims(Claims):
    """Buses and lines are named B0, L0 and so on."""

    def check(self, t):
        super().check(t)
        self._hold("\n".join(self.reading.explain(t)), self._of_the_lines(t))
        for index in range(len(self.case.units)):
            text = f"{self.reading.at_its_bus(t, index)} {self.reading.why(t, index)}"
            self._hold(text, self._of_a_unit(t, index))

    def _carried(self, t):
        """Lines × buses, of a MW from the bus to the load."""
        network, periods = self.case.network, len(self.case.load)
        ends, buses = line_ends(network), np.eye(len(network.buses))
        incidence = buses[ends[:, 0]] - buses[ends[:, 1]]
        weighted = (
            incidence * (lines_in_service(network, periods)[t] / [line.reactance for line in network.lines])[:, None]
        )
        carried = weighted @ np.linalg.pinv(incidence.T @ weighted)
        return carried - (carried @ load_shares(network, periods)[t])[:, None]

    def _are_full(self, t, names):
        flows, lines = np.abs(self.plan.flows[t]), self.case.network.lines
        return all(flows[int(name[1])] > lines[int(name[1])].limit - self.near for name in names_in(names) if name)

    def _fills(self, t, lines, bus, goal=None):
        line, carried = int(lines[1]), self._carried(t)
        moved = carried[line, int(bus[1])] - (carried[line, int(goal[1])] if goal else 0)
        return self._are_full(t, lines) and moved * self.plan.flows[t, line] > 0

    def _of_the_lines(self, t):
        case, plan, prices = self.case, self.plan, self.plan.bus_prices[t]
        source = {own.name: own for own in (*case.units, *case.storage)}
        index = {unit.name: place for place, unit in enumerate(case.units)}

        def is_cheaper_and_blocked(lines, names, dearer, cost):
            held = [name for name in names_in(names) if name]
            return number(cost) == printed(self._next_mwh(t, index[dearer])) and all(
                self._fills(t, lines, source[name].bus, source[dearer].bus)
                and self._next_mwh(t, index[name]) < self._next_mwh(t, index[dearer])
                and plan.dispatch[t, index[name]] < output_limits(case)[1][t, index[name]]
                for name in held
            )

        def are_extremes(least, cheapest, most, dearest):
            told = [number(least), prices[int(cheapest)], number(most), prices[int(dearest)]]
            return told == approx([prices.min(), prices.min(), prices.max(), prices.max()], rel=6e-3, abs=self.cent)

        def is_saved(lines, saving):
            worth = sum(plan.line_prices[t, int(name[1])] for name in names_in(lines))
            return 0 < number(saving) <= 1.006 * worth * case.period_hours

        return {
            rf"Lines? {LINES} (?:is|are) full": lambda lines: self._are_full(t, lines),
            rf"Lines? {LINES} [^:]*: one more MW on \w+ would save {NUMBER}": is_saved,
            rf"range from {NUMBER} \S+ at bus B(\d) to {NUMBER} \S+ at bus B(\d)": are_extremes,
            r"All buses have the same price": lambda: np.ptp(prices) < self.cent,
            rf"lines? {LINES} holds? back {SOURCES}(?=.* the last of (\w+), at {NUMBER})": is_cheaper_and_blocked,
            rf"lines? {LINES} holds? back {SOURCES}(?=.*Load is shed)": lambda lines, names: all(
                self._fills(t, lines, source[name].bus) for name in names_in(names) if name
            ),
            rf"met by (\w+), would ease lines? {LINES}": lambda name, lines: (
                plan.price[t] < 0 and self._are_full(t, lines) and not self._fills(t, lines, source[name].bus)
            ),
            r"(the schedule leaves that unused)": lambda _: False,
        }

    def _of_a_unit(self, t, index):
        case, plan, unit = self.case, self.plan, self.case.units[index]
        price = self.prices_at(unit)[t]

        def is_split(whole, energy, sign, part):
            told = [number(whole), number(energy), number(part) * (1 if sign == "plus" else -1)]
            return told == approx([price, plan.price[t], price - plan.price[t]], rel=6e-3, abs=self.cent)

        def is_least_flow(line, flow):
            """The stores are given their whole range, so the least flow may be a little more than this."""
            runs = plan.running[t] ^ (np.arange(len(case.units)) == index)
            ranges = [*zip(*(limit[t] * runs for limit in output_limits(case)), strict=True)]
            ranges += [(-store.charge_max, store.discharge_max) for store in case.storage]
            now = np.r_[plan.dispatch[t], plan.storage_output[t]]
            carried = self._carried(t)[int(line), [int(own.bus[1]) for own in (*case.units, *case.storage)]]
            total = {"A_eq": np.ones((1, len(now))), "b_eq": [now.sum()], "bounds": ranges}
            offset = plan.flows[t, int(line)] - carried @ now
            least = max(linprog(way * carried, **total).fun + way * offset for way in (1, -1))
            is_over = number(flow) > 0.994 * case.network.lines[int(line)].limit
            return is_over and (number(flow) >= 0.994 * least if case.storage else number(flow) == printed(least))

        return {
            rf"at bus \w+ is {NUMBER} \S+: {NUMBER} \S+ for energy, (plus|less) {NUMBER}": is_split,
            rf"Congestion on lines? {LINES} lowers": lambda lines: (
                price < plan.price[t] and self._fills(t, lines, unit.bus)
            ),
            r"the prices of bus (\w+)": lambda bus: bus == unit.bus,
            rf"line L(\d) would carry at least {NUMBER}": is_least_flow,
        }
