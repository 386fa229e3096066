"""The least that a period of running adds to a unit's Lagrangian, by where the period lies in its run."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.verify.bound.separable import Columns, CostLines, PaidReserve, Separable
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.timing import Timing

FAR = 3
"""So many periods from a start or a stop, its limit is no longer followed."""
INITIAL = FAR + 1
"""Stands for the periods since the start, in a run that began before the horizon."""


@dataclass(frozen=True, eq=False)
class UnitPrices:
    """What running costs a unit for an hour, as periods × units, and the multipliers of its own ramps."""

    lines: CostLines
    curvature: Array
    slope: Array
    constant: Array
    reserve_price: Array
    reserve_cap: Array
    ramp: Array
    reach: Array
    least_output: Array
    most_output: Array

    def of_units(self, units: slice) -> "UnitPrices":
        lines, *tables = vars(self).values()
        return UnitPrices(lines.of_units(units), *(table[:, units] for table in tables))


class PeriodValues:
    """For a slice of the fleet. A value is money, and infinite where the unit cannot run so."""

    def __init__(self, rules: Rules, timing: Timing, prices: UnitPrices, units: slice) -> None:
        self._prices, self._tolerance, self._case = prices.of_units(units), rules.tolerance, rules.case
        self._low, self._high, self._may_run = (
            self._prices.least_output,
            timing.high[:, units],
            timing.may_run[:, units],
        )
        self._up, self._down, self._min_up = timing.up[units], timing.down[units], timing.min_up[units]
        self._stop_limit, self._most = timing.stop_limit[:, units], self._prices.most_output
        self._has_initial_run = timing.was_on[units] | timing.is_free[units]
        self._price_the_ramps(timing.online[:, units])

        # The most that output and reserve can come to, by the periods since the start.
        self._reach = [np.minimum(self._high, timing.start_limit[:, units])]
        for _ in range(1, FAR):
            self._reach.append(np.minimum(self._high, later(self._reach[-1], 1) + self._up))
        self._initial_low, initial_reach = self._initial_run(timing.initial[units])
        self._reach += [self._high, initial_reach]

        # The most output, by the periods that are left before a chosen stop.
        self._descent = [np.minimum(self._most, self._stop_limit)]
        for _ in range(1, FAR):
            self._descent.append(np.minimum(self._most, later(self._descent[-1], -1) + self._down))
        self._descent.append(self._most)
        self._known: dict[tuple[int, int], Array] = {}

    def _price_the_ramps(self, online: Mask) -> None:
        """The terms of each link from the period before. One that cannot bind would only weaken the bound."""
        prices, linked = self._prices, online & np.vstack([np.zeros_like(online[:1]), online[:-1]])
        low_before, most_before = later(self._low, 1), later(self._most, 1)
        with_reserve = np.minimum(self._high, self._most + prices.reserve_cap)
        rising = np.maximum(prices.ramp, 0) * (linked & (self._up < self._most - low_before))
        falling = np.maximum(-prices.ramp, 0) * (linked & (self._down < most_before - self._low))
        self._reach_price = prices.reach * (linked & (self._up < with_reserve - low_before))
        up, down = (np.where(np.isfinite(ramp), ramp, 0) for ramp in (self._up, self._down))
        self._link_slope = rising + self._reach_price - falling
        self._link_constant = -(rising + self._reach_price) * up - falling * down
        self._next_link_slope = later(self._link_slope, -1, 0.0)

    def _initial_run(self, initial: Array) -> tuple[Array, Array]:
        low, reach = np.empty_like(self._low), np.empty_like(self._low)
        bottom = top = initial
        for period in range(len(low)):
            bottom = low[period] = np.fmax(self._low[period], bottom - self._down)
            top = reach[period] = np.fmin(self._high[period], top + self._up)
        return low, reach

    def at(self, since_start: int, until_stop: int) -> Array:
        """Periods × units. Both count the whole periods in between, so 0 is the first or the last of a run."""
        place = since_start, until_stop
        if place not in self._known:
            self._known[place] = self._table(*place)
        return self._known[place]

    def _table(self, since_start: int, until_stop: int) -> Array:
        """Most units are no different near a start or stop, so they take their values from further in."""
        if since_start == until_stop == FAR:
            return self._least(FAR, FAR, slice(None))
        if until_stop == FAR:
            table = self.at(FAR, FAR).copy()
            differs = (self._reach[since_start] < self._high).any(axis=0)
            if since_start == 0:
                differs |= (self._link_constant != 0).any(axis=0) | self._link_slope.any(axis=0)
                differs |= self._reach_price.any(axis=0)
            if since_start == INITIAL:
                differs = (differs | (self._initial_low > self._low).any(axis=0)) & self._has_initial_run
        else:
            table = self.at(since_start, FAR).copy()
            differs = (self._descent[until_stop] < self._most).any(axis=0)
            if until_stop == 0:
                differs |= self._next_link_slope.any(axis=0) | (self._stop_limit < self._high).any(axis=0)
            if since_start == INITIAL:
                differs &= self._has_initial_run
            elif since_start < FAR:
                differs &= self._min_up <= since_start + 1 + until_stop
        if differs.any():
            units: Indices = np.flatnonzero(differs)
            table[:, units] = self._least(since_start, until_stop, units)
        return table

    def _least(self, since_start: int, until_stop: int, units: Columns) -> Array:
        prices, reach = self._prices, self._reach[since_start][:, units]
        low = (self._initial_low if since_start == INITIAL else self._low)[:, units]
        high = np.minimum(reach, self._descent[until_stop][:, units])
        is_possible = self._may_run[:, units] & (low <= high + self._tolerance)

        slope, constant, earned = prices.slope[:, units], prices.constant[:, units], prices.reserve_price[:, units]
        if since_start > 0:
            slope, constant = slope + self._link_slope[:, units], constant + self._link_constant[:, units]
            earned = np.maximum(earned - self._reach_price[:, units], 0)
        if until_stop > 0:
            slope = slope - self._next_link_slope[:, units]
        ceiling = self._high[:, units]
        if self._case.reserve_within_ramps:
            ceiling = np.minimum(reach, self._stop_limit[:, units]) if until_stop == 0 else reach

        reserve = PaidReserve(earned, prices.reserve_cap[:, units], ceiling)
        centre = np.zeros_like(low)
        separable = Separable(prices.lines.of_units(units), centre, np.minimum(low, high), high, reserve, is_possible)
        hourly = separable.least(slope, prices.curvature[:, units]) + constant
        return np.where(is_possible, hourly * self._case.period_hours, np.inf)


def later(table: Array, periods: int, fill: float = np.inf) -> Array:
    """Each row moved on by so many periods, or back. What moves in from beyond the horizon is `fill`."""
    moved, kept = np.full_like(table, fill), max(len(table) - abs(periods), 0)
    if periods >= 0:
        moved[periods:] = table[:kept]
    else:
        moved[:kept] = table[-periods:]
    return moved
