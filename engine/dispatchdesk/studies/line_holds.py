"""Which units a full line holds back, and where that leaves load unserved."""

from collections.abc import Sequence

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.congestion_words import line_names
from dispatchdesk.studies.margins import Step, rate
from dispatchdesk.studies.standing import Standing, agreeing
from dispatchdesk.verify.explain.spans import spans

Lines = tuple[int, ...]
SHED_EVERYWHERE = "Load is shed at all buses by their shares, not only beyond a full line."
_MOST_TOLD = 3
_MOST_EXAMINED = 2000
"""Units times periods. A warning must not keep the window waiting."""


class LineHolds:
    """In one period. A unit is held back if its bus's price asks for no more, though dearer power is used elsewhere."""

    def __init__(self, standing: Standing, congestion: Congestion, period: int) -> None:
        self._standing, self._congestion, self._period = standing, congestion, period
        self._buses, self._prices = congestion.source_buses, standing.unit_prices(period)
        self._next = np.add(*standing.next_mwh(period))
        self._dearest = self._dearest_in_use()

    def _is_below(self, costs: Array | float, others: Array | float) -> Mask:
        return np.asarray(costs < others - 1e-4 * np.abs(others) - 10 * self._standing.price_rounding)

    def _dearest_in_use(self) -> tuple[float, int | None]:
        """What the dearest MWh that could be spared costs, and the unit that gives it. None is unserved load."""
        standing, period = self._standing, self._period
        rules, schedule = standing.rules, standing.schedule
        if schedule.unserved[period] > rules.tolerance:
            return float(standing.case.unserved_cost or 0.0), None
        last = np.add(*standing.last_mwh(period))
        can_fall = (schedule.dispatch[period] > rules.low[period] + rules.near) & ~self._is_below(self._prices, last)
        costs = np.where(can_fall, last, -np.inf)
        return float(costs.max()), int(costs.argmax())

    def units(self) -> dict[Lines, Mask]:
        """By the bottleneck that weighs most on each."""
        standing, (cost, dearest) = self._standing, self._dearest
        if cost == -np.inf:
            return {}
        wants_no_more = ~self._is_below(self._next, self._prices)
        held = standing.can_rise(self._period) & wants_no_more & self._is_below(self._next, cost)
        return self._by_lines(held, self._buses, None if dearest is None else int(self._buses[dearest]))

    def stores(self) -> dict[Lines, Mask]:
        """Those that have more to give, at a bus whose price a full line keeps below the mean."""
        states, period, first = self._standing.stores, self._period, len(self._standing.case.units)
        has_more = ~(states.at_discharge_limit | states.empty | states.at_final)[period]
        prices, asked = states.prices[period], states.discharges_above[period]
        held = has_more & ~self._is_below(asked, prices) & self._is_below(asked, self._standing.schedule.price[period])
        return self._by_lines(held, self._buses[first:], None)

    def _by_lines(self, held: Mask, buses: Indices, goal: int | None) -> dict[Lines, Mask]:
        sources, found = np.flatnonzero(held), dict[Lines, Mask]()
        for source, lines in zip(sources, self._congestion.in_the_way(self._period, buses[sources], goal), strict=True):
            if lines:
                found.setdefault(lines, np.zeros_like(held))[source] = True
        return found

    def sentences(self) -> str:
        """Where load goes unserved, its own explanation names them."""
        standing, (cost, dearest) = self._standing, self._dearest
        if dearest is None or not (held := self.units()):
            return ""
        step, everyone = Step(standing.case), all_of(held)
        told = list(held.items())[:_MOST_TOLD]
        parts = [holding_back(self._congestion, lines, standing.names(units)) for lines, units in told]
        if others := dict(list(held.items())[_MOST_TOLD:]):
            parts.append(f"other lines hold back {standing.names(all_of(others))}")
        cheaper = f"{agreeing(everyone, 'Its', 'Their')} next {step} would cost less than the last of"
        dearer = f"{standing.case.units[dearest].name}, at {rate(standing.case, cost)}"
        text = "; ".join(parts)
        return f"{text[0].upper()}{text[1:]}. {cheaper} {dearer}, but there is no room to carry it."


def line_holds(standing: Standing, period: int) -> LineHolds | None:
    """None unless a full line sets the buses' prices apart."""
    congestion = standing.congestion
    return LineHolds(standing, congestion, period) if congestion and congestion.prices_differ[period] else None


def all_of(held: dict[Lines, Mask]) -> Mask:
    """A single False where there are none."""
    return np.asarray(np.any(list(held.values()), axis=0))


def holding_back(congestion: Congestion, lines: Lines, names: str) -> str:
    return f"the full {line_names(congestion, lines)} {'holds' if len(lines) == 1 else 'hold'} back {names}"


def shed_for_lines(standing: Standing, periods: Sequence[int]) -> str:
    """Of these periods with unserved load, those in which a full line holds back power that could serve it."""
    lines: dict[int, None] = {}
    suspect, caused = [period for period in periods if standing.prices_differ(period)], []
    examined = suspect[: max(_MOST_EXAMINED // len(standing.case.units), 4)]
    for period in examined:
        if (holds := line_holds(standing, period)) and (found := [*holds.units(), *holds.stores()]):
            lines |= dict.fromkeys(line for own in found for line in own)
            caused.append(period)
    if not caused or standing.congestion is None:
        return ""
    names, verb = line_names(standing.congestion, list(lines)), "holds" if len(lines) == 1 else "hold"
    when = spans(standing.case, caused) + " at least" * (len(examined) < len(suspect))
    return f"In {when}, the full {names} {verb} back power that could serve the unserved load. {SHED_EVERYWHERE}"
