"""How loaded the lines of a checked schedule are, which are full, and what that does to the prices by bus."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Network
from dispatchdesk.case.network import line_limits, lines_in_service, load_shares, source_buses
from dispatchdesk.results import Schedule
from dispatchdesk.studies.carried import Carried
from dispatchdesk.verify.rules import Rules

_NO_SHARE = 1e-7
"""The share of a MW that counts as none of it."""


@dataclass(frozen=True)
class Bottleneck:
    """A full line, or several that fill together, such as parallel ones. Those save only if all are raised."""

    lines: tuple[int, ...]
    periods: tuple[int, ...]
    saving: float
    """Money over these periods, for one more MW on each line. Periods that are past add nothing."""


class Congestion:
    """Tables are periods × lines or periods × buses. The energy part of each bus's price is the schedule's `price`."""

    def __init__(self, rules: Rules, network: Network, schedule: Schedule, price_rounding: float) -> None:
        self.case, self.network, self.schedule = rules.case, network, schedule
        self._rounding, self._is_short = price_rounding, schedule.unserved > rules.tolerance
        self.limits, self.online = line_limits(network), lines_in_service(network, len(rules.load))
        self.source_buses = source_buses(rules.case, network)
        """Of the units, and then of the stores."""
        is_at_limit = np.abs(schedule.flows) > self.limits - max(rules.near, rules.energy_tolerance)
        self.is_full: Mask = self.online & (is_at_limit | (np.abs(schedule.congestion) > 1e3 * price_rounding))
        self.line_prices: Array = np.where(self.is_full, self._rounded(schedule.line_prices), 0.0)
        self._tolls = np.where(self.is_full, self._rounded(np.abs(schedule.congestion)), 0.0)
        self.bus_parts: Array = self._rounded(schedule.bus_prices - schedule.price[:, None])
        """The congestion part of each bus's price."""
        self.prices_differ: Mask = np.asarray(self.bus_parts.any(axis=1) & self._tolls.any(axis=1))
        """For each period."""
        self.ever_full: Indices = np.flatnonzero(self.is_full.any(axis=0))
        self._carried, self._by_period = Carried(rules.case, network, self.ever_full), dict[int, list[Bottleneck]]()

    def _rounded(self, prices: Array) -> Array:
        return np.where(np.abs(prices) > 10 * self._rounding, prices, 0.0)

    @cached_property
    def loading(self) -> Array:
        """The flow as a share of the limit. It is NaN for a line that has no limit, or is out of service."""
        has_room = np.isfinite(self.limits) & (self.limits > 0)
        shares = np.abs(self.schedule.flows) / np.where(has_room, self.limits, np.nan)
        return np.where(self.is_full, 1.0, np.where(self.online, shares, np.nan))

    @cached_property
    def bottlenecks(self) -> list[Bottleneck]:
        """Over all periods, the greatest saving first."""
        alike: dict[tuple[int, ...], list[Bottleneck]] = {}
        for period in np.flatnonzero(self.is_full.any(axis=1)).tolist():
            for own in self.bottlenecks_in(period):
                alike.setdefault(own.lines, []).append(own)
        joined = [
            Bottleneck(lines, tuple(own.periods[0] for own in parts), sum(own.saving for own in parts))
            for lines, parts in alike.items()
        ]
        return sorted(joined, key=lambda own: -own.saving)

    def bottlenecks_in(self, period: int) -> list[Bottleneck]:
        """The greatest saving first."""
        if period not in self._by_period:
            self._by_period[period] = self._grouped(period)
        return self._by_period[period]

    def _grouped(self, period: int) -> list[Bottleneck]:
        """Lines fill together if every change of outputs moves their flows in proportion."""
        full = np.flatnonzero(self.is_full[period])
        if not len(full):
            return []
        moved = self._filled_by(period)[:, self.source_buses]
        if not self._is_short[period]:
            # What one source gives more, another must give less.
            moved = moved - moved.mean(axis=1, keepdims=True)
        sizes = np.linalg.norm(moved, axis=1)
        directions = moved * (sizes > _NO_SHARE)[:, None] / np.maximum(sizes, _NO_SHARE)[:, None]
        together = (directions @ directions.T > 1 - 1e-10) | np.eye(len(full), dtype=bool)
        firsts, hours = together.argmax(axis=1), self.case.period_hours * (period >= past_periods(self.case))
        found = []
        for first in np.unique(firsts):
            members = firsts == first
            # The line that fills fastest uses up its MW, and the others only a part of theirs.
            used = sizes[members] / sizes[members].max() if members.sum() > 1 else np.ones(1)
            saving = float(self.line_prices[period, full[members]] @ used) * hours
            found.append(Bottleneck(tuple(full[members].tolist()), (period,), saving))
        return sorted(found, key=lambda own: -own.saving)

    def lines_behind(self, period: int, bus: int) -> list[int]:
        """The full lines that move the bus's price the way that it lies from the mean, the strongest first."""
        if not (part := self.bus_parts[period, bus]) or not self.prices_differ[period]:
            return []
        effects, found = -np.sign(part) * self._charges(period)[:, bus], self.bottlenecks_in(period)
        return [line for at in np.argsort(-effects) if self._rounded(effects[at]) > 0 for line in found[at].lines]

    def in_the_way(self, period: int, starts: Indices, goal: int | None) -> list[tuple[int, ...]]:
        """For each of these buses, the lines that charge most for a MW to another, or to the load, if any do."""
        charges, found = self._charges(period), self.bottlenecks_in(period)
        paid = self._rounded(charges[:, starts] - (0 if goal is None else charges[:, goal, None]))
        return [found[own.argmax()].lines if own.max() > 0 else () for own in paid.T]

    def _charges(self, period: int) -> Array:
        """Bottlenecks × buses: what each takes off the bus's price."""
        full = np.flatnonzero(self.is_full[period])
        charges = self._filled_by(period) * self._tolls[period, full, None]
        return np.array([charges[np.searchsorted(full, own.lines)].sum(axis=0) for own in self.bottlenecks_in(period)])

    @cached_property
    def _shares(self) -> Array:
        return load_shares(self.network, len(self.case.load))

    def _filled_by(self, period: int) -> Array:
        """Full lines × buses: what a MW from the bus to the load adds to the flow, in the way that it is full."""
        full, schedule = self.is_full[period], self.schedule
        carried = self._carried.with_lines(self.online[period])[full[self.ever_full]]
        to_the_load = carried - (carried @ self._shares[period])[:, None]
        # A line with a limit of 0 has no flow to tell the way by.
        way = np.where(self._tolls[period] > 0, schedule.congestion[period], schedule.flows[period])[full]
        return np.asarray(np.where(way < 0, -1, 1)[:, None] * to_the_load)
