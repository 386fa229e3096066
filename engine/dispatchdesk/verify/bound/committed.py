"""The bound from prices where units may start and stop.

With the balance, the reserve, the lines and the ramps between running periods priced, and the losses replaced by
something that lies below them and separates by unit, each unit plans alone. Its best plan keeps the least times, the
history, the outages, and the limits that follow from a start, a stop or its initial output.
"""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.results import Evidence
from dispatchdesk.verify.bound.beside_units import PricedBeside
from dispatchdesk.verify.bound.best_runs import BestRuns
from dispatchdesk.verify.bound.curvature import by_eigenvalues
from dispatchdesk.verify.bound.implied_limits import within_the_balance
from dispatchdesk.verify.bound.period_values import PeriodValues, UnitPrices
from dispatchdesk.verify.bound.priced_costs import PricedCosts
from dispatchdesk.verify.bound.priced_lines import PricedLines
from dispatchdesk.verify.bound.reserve_prices import ReservePrices
from dispatchdesk.verify.rules import Rules
from dispatchdesk.verify.timing import Timing

# Units are planned so many unit-periods at a time, which keeps a year of a large fleet within memory.
_BLOCK_ENTRIES = 500_000
_NUDGES = (-1e-9, 1e-9, -1e-7, 1e-7, -1e-5, 1e-5)


def committed_bounds(rules: Rules, evidence: Evidence, *, with_costs: bool) -> Iterator[float]:
    """Valid bounds in money, the quickest first. One is infinite if a unit has no plan at all."""
    multipliers, timing = evidence.multipliers, Timing(rules)
    if not all(table is None or np.isfinite(table).all() for table in vars(multipliers).values()):
        return
    least, most = within_the_balance(rules, np.where(timing.must_run, timing.low, 0.0), timing.high)
    centre = np.nan_to_num(evidence.dispatch).clip(np.minimum(timing.low, 0), timing.high)
    reserve = ReservePrices(rules, multipliers, most)
    costs = PricedCosts.of(rules.case, multipliers.budgets, with_costs=with_costs)
    lines = PricedLines(rules, multipliers.lines)
    beside = PricedBeside(rules, multipliers, reserve, lines.of_stores, with_costs=with_costs)
    a, b, c = costs.a, costs.b + lines.of_units, costs.c
    delivered, shortfall = rules.losses.delivered(centre), rules.shortfall(centre)

    for price in _prices_to_try(rules, multipliers.balance, most - least, b / np.maximum(delivered, 1e-9)):
        for curvature in by_eigenvalues(rules.losses.B, np.ones(len(rules.case.units), dtype=bool), a, price):
            # λ·(load + losses − ΣP) is at least λ·(shortfall − Δ·d) + bend·d², with d = P − centre, running or not.
            bend, paid = curvature - a, price[:, None] * delivered
            with_all_off = price @ shortfall + ((paid + bend * centre) * centre).sum() + reserve.constant
            with_all_off += costs.constant + lines.constant + beside.least(price).sum()
            prices = UnitPrices(
                lines=costs.lines,
                curvature=np.broadcast_to(curvature, centre.shape),
                slope=b - paid - 2 * bend * centre + reserve.cover,
                constant=np.broadcast_to(c, centre.shape),
                reserve_price=reserve.earned,
                reserve_cap=reserve.cap,
                ramp=multipliers.ramp,
                reach=reserve.reach,
                least_output=np.maximum(timing.low, np.minimum(least, 0)),
                most_output=most,
            )
            yield float(with_all_off) * rules.case.period_hours + _best_plans(rules, timing, prices, with_costs)


def _prices_to_try(rules: Rules, price: Array, span: Array, break_even: Array) -> Iterator[Array]:
    """Rounding in λ counts times a unit's range. Where the balance leaves one vast, λ is also moved a little."""
    yield price
    if (is_vast := span > 1e3 * rules.capacity).any():
        step = np.maximum(np.abs(price), 1) * is_vast.any(axis=1)
        # A unit that is vast both ways allows only the λ at which it gains nothing by moving.
        distance = np.where(is_vast, np.abs(break_even - price[:, None]), np.inf)
        nearest = break_even[np.arange(len(price)), distance.argmin(axis=1)]
        yield np.where(distance.min(axis=1) < 1e-4 * step, nearest, price)
        yield from (price + nudge * step for nudge in _NUDGES)


def _best_plans(rules: Rules, timing: Timing, prices: UnitPrices, with_costs: bool) -> float:
    (periods, count), total = timing.low.shape, 0.0
    block = max(_BLOCK_ENTRIES // periods, 1)
    for units in (slice(first, first + block) for first in range(0, count, block)):
        values = PeriodValues(rules, timing, prices, units)
        total += float(BestRuns(rules, timing, values, units, with_costs=with_costs).least().sum())
    return total
