"""What less emission costs: the case solved at a range of emission prices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import nonconvex_features
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case
from dispatchdesk.results import Schedule, Status
from dispatchdesk.solving import solve

_POINTS = 15
_SEARCH_SECONDS = 4.0
_SECONDS_PER_UNIT_AND_PERIOD = 1e-3
"""A large fleet needs longer for its first schedule."""
_GOOD_ENOUGH = 1e-4


@dataclass(frozen=True)
class TradeOffPoint:
    emission_price: float
    emission: float
    cost: float
    """Without the emission charge."""


def trade_off(case: Case, should_stop: Callable[[], bool] | None = None) -> Iterator[list[TradeOffPoint]]:
    """Yields the curve each time that it gains a point, from the cheapest schedule to the cleanest.

    Each new price is the slope across the widest gap, which finds the point furthest below that chord. Every point
    serves the load that the cheapest does, since the cleanest schedule would otherwise serve none.
    """
    if not any(unit.emission for unit in case.units):
        raise CaseError("No unit has emissions, so there is no trade-off to compute.")

    first = _solved(replace(case, emission_price=0.0), should_stop)
    if first is None:
        return
    served = replace(case, load=tuple((np.array(case.load) - first.unserved).tolist()), unserved_cost=None)

    def point_at(price: float) -> TradeOffPoint | None:
        schedule = _solved(replace(served, emission_price=price), should_stop)
        if schedule is None:
            return None
        emission = float(schedule.unit_emission.sum())
        return TradeOffPoint(price, emission, schedule.total_cost + float(first.unserved_cost.sum()) - price * emission)

    cheapest = TradeOffPoint(0.0, float(first.unit_emission.sum()), first.total_cost)
    cost_of_serving = abs(cheapest.cost - float(first.unserved_cost.sum()))
    cleanest = point_at(1e3 * max(cost_of_serving, 1e-6) / max(abs(cheapest.emission), 1e-6))
    if not cleanest:
        return
    span = cheapest.emission - cleanest.emission
    if span <= 1e-7 * abs(cheapest.emission):
        yield [cheapest]
        return
    points, straight = [cheapest, cleanest], set[tuple[TradeOffPoint, TradeOffPoint]]()
    yield _unbeaten(points)
    while len(points) < _POINTS and (gaps := set(pairwise(points)) - straight):
        dirty, clean = max(gaps, key=lambda gap: (gap[0].emission - gap[1].emission) * (gap[1].cost - gap[0].cost))
        found = point_at(max(clean.cost - dirty.cost, 0) / (dirty.emission - clean.emission))
        if found is None:
            return
        if clean.emission + 1e-4 * span < found.emission < dirty.emission - 1e-4 * span:
            points = sorted([*points, found], key=lambda point: -point.emission)
            yield _unbeaten(points)
        else:
            straight.add((dirty, clean))


def _solved(case: Case, should_stop: Callable[[], bool] | None) -> Schedule | None:
    """None once the caller has asked to stop."""
    gap = _GOOD_ENOUGH if has_commitment(case) else 0.0
    result = solve(case, time_limit=_time_limit(case), gap=gap, should_stop=should_stop)
    if result.status is Status.STOPPED and should_stop and should_stop():
        return None
    if result.schedule is None:
        raise CaseError(" ".join(result.messages))
    return result.schedule


def _time_limit(case: Case) -> float | None:
    if has_commitment(case):
        return max(_SEARCH_SECONDS, _SECONDS_PER_UNIT_AND_PERIOD * len(case.units) * len(case.load))
    return _SEARCH_SECONDS if nonconvex_features(case) else None


def _unbeaten(points: list[TradeOffPoint]) -> list[TradeOffPoint]:
    """A search that ends before its proof can give a point that a cleaner one undercuts. The cleanest comes last."""
    return [
        point
        for place, point in enumerate(points)
        if all(cleaner.cost >= point.cost - 1e-6 * abs(point.cost) for cleaner in points[place + 1 :])
    ]
