"""In a case with commitment, the units that have no plan that keeps their own rules, whatever the load."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf, isnan

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.verify.reach import Stretch, joined, outside_zones
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.timing import Timing

# The order in which rules are left out, to find the few that clash. The later ones are the likelier to be named.
_SINGLE_RULES = ("zones", "start_limit", "ramp_up", "ramp_down", "stop_limit", "p_initial", "min_down", "min_up")
_RULES_BY_PERIOD = ("p_max_by_period", "p_min_by_period", "must_stop", "must_run")
_ANY_OUTPUT = [(-inf, inf)]


@dataclass(frozen=True)
class Clash:
    """Rules of one unit that cannot all be kept through a period, though they can if any one of them is left out."""

    unit: int
    period: int
    rules: dict[str, int]
    """Each with the first period that matters, if it is stated by period."""


def clashes(rules: Rules, timing: Timing) -> Iterator[Clash]:
    """The first of each unit."""
    has_zones = np.array([bool(unit.zones) for unit in rules.case.units])
    is_linked = np.isfinite(timing.up) | np.isfinite(timing.down) | rules.may_stop
    may_rest = ~timing.was_on & ~timing.must_run.any(axis=0)
    for index in np.flatnonzero((has_zones | is_linked) & ~may_rest).tolist():
        unit = _UnitRules.of(rules, timing, index)
        if (period := unit.dead_end(len(rules.load))) is not None:
            yield Clash(index, period, _fewest_rules(unit, period, may_stop=bool(rules.may_stop[index])))


def _fewest_rules(unit: "_UnitRules", period: int, *, may_stop: bool) -> dict[str, int]:
    needed = {}
    for rule in _SINGLE_RULES:
        if (eased := unit.without(rule)).dead_end(period + 1) is None:
            needed[rule] = 0
        else:
            unit = eased
    for rule in _RULES_BY_PERIOD if may_stop else _RULES_BY_PERIOD[:2]:
        # Bisect for the most periods, from the start, in which the rule can be left out.
        harmless, too_many = 0, period + 2
        while too_many - harmless > 1:
            middle = (harmless + too_many) // 2
            if unit.without(rule, middle).dead_end(period + 1) is None:
                too_many = middle
            else:
                harmless = middle
        unit = unit.without(rule, harmless)
        if harmless <= period:
            needed[rule] = harmless
    return needed


@dataclass(frozen=True, eq=False)
class _UnitRules:
    online: Mask
    must_run: Mask
    must_stop: Mask
    low: Array
    high: Array
    start_limit: Array
    stop_limit: Array
    up: float
    down: float
    zones: list[Stretch]
    initial: float
    was_on: bool
    is_free: bool
    min_up: int
    min_down: int
    first_change: int
    slack: float

    @classmethod
    def of(cls, rules: Rules, timing: Timing, unit: int) -> "_UnitRules":
        return cls(
            online=timing.online[:, unit],
            must_run=timing.must_run[:, unit],
            must_stop=timing.online[:, unit] & ~timing.may_run[:, unit],
            low=timing.low[:, unit],
            high=timing.high[:, unit],
            start_limit=timing.start_limit[:, unit],
            stop_limit=timing.stop_limit[:, unit],
            up=float(timing.up[unit]),
            down=float(timing.down[unit]),
            zones=sorted(rules.case.units[unit].zones or ()),
            initial=float(timing.initial[unit]),
            was_on=bool(timing.was_on[unit]),
            is_free=bool(timing.is_free[unit]),
            min_up=int(timing.min_up[unit]),
            min_down=int(timing.min_down[unit]),
            first_change=int(timing.first_change[unit]),
            slack=rules.tolerance,
        )

    def without(self, rule: str, periods: int = 0) -> "_UnitRules":
        """A rule that is stated by period is left out of only the first `periods`."""
        kept, unlimited = np.arange(len(self.low)) >= periods, np.full_like(self.low, inf)
        eased: dict[str, dict[str, object]] = {
            "zones": {"zones": []},
            "start_limit": {"start_limit": unlimited},
            "stop_limit": {"stop_limit": unlimited},
            "ramp_up": {"up": inf},
            "ramp_down": {"down": inf},
            "p_initial": {"initial": np.nan},
            "min_up": {"min_up": 1, "first_change": 0 if self.was_on else self.first_change},
            "min_down": {"min_down": 1, "first_change": self.first_change if self.was_on else 0},
            "p_min_by_period": {"low": np.where(kept, self.low, -inf)},
            "p_max_by_period": {"high": np.where(kept, self.high, inf)},
            "must_run": {"must_run": self.must_run & kept},
            "must_stop": {"must_stop": self.must_stop & kept},
        }
        return replace(self, **eased[rule])  # type: ignore[arg-type]

    def dead_end(self, periods: int) -> int | None:
        """The first period that no plan gets through. It follows all the states that the unit can be in.

        `running` has the outputs that are open to it, by the periods that it must still run. `resting` is the fewest
        periods that it must still be off, or None if it cannot be off.
        """
        outputs = _ANY_OUTPUT if isnan(self.initial) else [(self.initial, self.initial)]
        running = {self.first_change: outputs} if self.was_on or self.is_free else {}
        resting = None if self.was_on else self.first_change
        stop_limits = np.r_[self.stop_limit[:1], self.stop_limit[:-1]]
        tables = np.array(
            [self.online, self.must_run, self.must_stop, self.low, self.high, self.start_limit, stop_limits]
        )
        changes = np.r_[1 + np.flatnonzero((tables[:, 1:periods] != tables[:, : periods - 1]).any(axis=0)), periods]
        last_forced, period = np.flatnonzero(self.must_run).max(initial=-1), 0
        while period < periods and (resting is None or period <= last_forced):
            before = running, resting
            running, resting = self._step(period, running, resting, float(stop_limits[period]))
            if not running and resting is None:
                return period
            # Once the states repeat, nothing happens until a rule changes.
            is_steady = (running, resting) == before
            period = int(changes[np.searchsorted(changes, period, side="right")]) if is_steady else period + 1
        return None

    def _step(
        self, period: int, running: dict[int, list[Stretch]], resting: int | None, stop_limit: float
    ) -> tuple[dict[int, list[Stretch]], int | None]:
        is_online = self.online[period]
        rests = [] if resting is None else [max(resting - 1, 0)]
        can_stop = any(bottom <= stop_limit + self.slack for bottom, _ in running.get(0, ()))
        if running and (can_stop or not is_online):
            rests.append(self.min_down - 1)
        reached: dict[int, list[Stretch]] = {}
        if is_online and not self.must_stop[period]:
            for left, outputs in running.items():
                moved = [(bottom - self.down, top + self.up) for bottom, top in outputs]
                reached.setdefault(max(left - 1, 0), []).extend(moved)
            if resting == 0:
                reached.setdefault(self.min_up - 1, []).append((-inf, float(self.start_limit[period])))
        low, high = float(self.low[period]), float(self.high[period])
        allowed = {
            left: outside_zones(joined(outputs), low, high, self.zones, self.slack) for left, outputs in reached.items()
        }
        may_rest = rests and not self.must_run[period]
        return {left: outputs for left, outputs in allowed.items() if outputs}, min(rests) if may_rest else None
