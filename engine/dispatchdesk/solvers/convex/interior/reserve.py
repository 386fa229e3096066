"""Σ r ≥ the requirement, where each r is the least of its limits. The envelopes hold y = −r.

No r needs a limit of 0: more of it never harms, and none of its limits is negative.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk.solvers.convex.interior.envelope import Envelope, Leeway, StraightLines, Supply
from dispatchdesk.solvers.convex.interior.part import Part, PeriodEquation
from dispatchdesk.solvers.convex.newton.matrix import Matrix, PeriodRows, Place
from dispatchdesk.solvers.model.constraints import RESERVE_PENALTY
from dispatchdesk.solvers.model.problem import Problem

_FIRST_PRICE = 0.01


@dataclass(frozen=True, eq=False)
class _Limit:
    """r ≤ most − Σ slope·x, in the cells where it `applies`."""

    most: Array
    slopes: dict[Place, Array | float] = field(default_factory=dict)
    applies: Mask | bool = True


class _Holders:
    """Some units, or some stores, with the limits on their reserve."""

    def __init__(self, problem: Problem, columns: Indices, width: int) -> None:
        self._problem, self.columns, self._power = problem, columns, Place.of(columns)
        self._width, self._ceiling = width, problem.ceiling[:, columns]
        self._ample = self._ceiling - problem.low[:, columns] + 1
        self.limits = {"headroom": _Limit(self._ceiling, {self._power: 1.0})}
        self.limits |= self._cap() | self._reach() | self._backing() | self._cover()

    def _cap(self) -> dict[str, _Limit]:
        cap = self._problem.reserve_cap[self.columns]
        return {"cap": _Limit(np.minimum(cap, self._ample))} if (cap < self._ample - 1).any() else {}

    def _reach(self) -> dict[str, _Limit]:
        """P + r − P[t−1] ≤ rise."""
        rise = self._problem.rise[:, self.columns]
        if not self._problem.reserve_within_ramps or not np.isfinite(rise).any():
            return {}
        return {"reach": _Limit(rise, {self._power: 1.0, Place.of(self.columns, is_lagged=True): -1.0}, rise < np.inf)}

    def _backing(self) -> dict[str, _Limit]:
        """A store's energy must be there to give for an hour."""
        stores = self._problem.stores
        if stores is None or self.columns[0] not in stores.columns:
            return {}
        own = np.searchsorted(stores.columns, self.columns)
        rate, level = (stores.discharge_efficiency * stores.hours)[own], Place.of(self._problem.low.shape[1] + own)
        can_bind = stores.backing(stores.floor)[:, own] < self._ample
        return {"backing": _Limit(-rate * stores.empty[own], {level: -rate}, can_bind)}

    def _cover(self) -> dict[str, _Limit]:
        """P + r ≤ the shared column, which all the reserve must reach."""
        if (uncovered := self._problem.uncovered) is None:
            return {}
        shared = Place(slice(self._width - 1, self._width), is_shared=True)
        return {"cover": _Limit(uncovered[:, None], {self._power: 1.0, shared: -1.0}, self._ceiling > 0)}

    def lines(self) -> StraightLines:
        limits = self.limits.values()
        places = dict.fromkeys(place for limit in limits for place in limit.slopes)
        slopes = {
            place: np.array(
                np.broadcast_arrays(*(own.slopes.get(place, 0.0) * np.atleast_2d(own.applies) for own in limits))
            )
            for place in places
        }
        return StraightLines(-np.array([np.where(limit.applies, limit.most, self._ample) for limit in limits]), slopes)


class Reserve(PeriodEquation):
    def __init__(self, problem: Problem, width: int, penalty: Array | None) -> None:
        assert problem.reserve is not None
        super().__init__(np.full((len(problem.load), 1), _FIRST_PRICE))
        self._problem, self._penalty, covers = problem, penalty, problem.uncovered is not None
        room = problem.ceiling - problem.low
        holds = problem.can_trip if covers else (room > 0).any(axis=0) & (problem.reserve_cap > 0)
        is_limited = (room > problem.reserve_cap).any(axis=0) | covers
        is_limited |= problem.reserve_within_ramps & np.isfinite(problem.rise).any(axis=0)
        groups = holds & is_limited & ~problem.is_store, holds & problem.is_store
        self._holders = [_Holders(problem, np.flatnonzero(group), width) for group in groups if group.any()]
        self._envelopes = [Envelope(holders.lines(), supply=Supply(self, -1.0)) for holders in self._holders]

        # The others hold just their headroom.
        is_plain, self._slopes = holds & ~groups[0] & ~groups[1], np.zeros(width)
        self._slopes[: len(is_plain)] -= is_plain
        self._slopes[-1] -= covers
        self._demand = (0.0 if covers else required_reserve(problem)) - problem.ceiling @ is_plain
        spans_two = any("reach" in holders.limits for holders in self._holders)
        now, before = np.zeros((2, len(problem.load), width))
        self.rows = PeriodRows(now, before if spans_two else None, self.give)

    def parts(self) -> Iterator[Part]:
        yield from (self, *self._envelopes, Leeway(Supply(self, -1.0)))
        if self._penalty is not None:
            yield Leeway(Supply(self, 1.0), RESERVE_PENALTY * self._penalty[:, None])

    def measure(self, x: Array, gradient: Array) -> None:
        self.shortfall = (self._demand - x @ self._slopes)[:, None]
        gradient -= self.price * self._slopes

    def weigh(self, matrix: Matrix) -> None:
        self.give[:], self.rows.now[:] = 0, self._slopes
        if self.rows.before is not None:
            self.rows.before[:] = 0

    def multipliers(self, limit: str) -> Array | None:
        """Of one kind of limit, as periods × units."""
        table = None
        for holders, envelope in zip(self._holders, self._envelopes, strict=True):
            if limit in holders.limits:
                table = np.zeros(self._problem.low.shape) if table is None else table
                own = envelope.own.dual[list(holders.limits).index(limit)]
                table[:, holders.columns] = own * holders.limits[limit].applies
        return table


def required_reserve(problem: Problem) -> Array:
    """Out of reach where none is asked for."""
    assert problem.reserve is not None
    return np.where(problem.reserve > 0, problem.reserve, -1.0)
