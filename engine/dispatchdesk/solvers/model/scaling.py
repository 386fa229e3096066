"""From a case to its Problem, scaled by what the load can use.

A limit of 9999 or 1e9 means "no limit", and a cost of a million means "last resort". Neither says how large the case
is, and a solver scaled by them would lose the real units in its rounding.
"""

import numpy as np

from dispatchdesk.case.commitment import hours_before
from dispatchdesk.case.curves import Array, LossFormula, in_service, output_limits, per_unit, quadratic_terms, shifted
from dispatchdesk.case.model import Case, Pairs
from dispatchdesk.case.network import has_line_limits
from dispatchdesk.case.scale import needed_power
from dispatchdesk.solvers.model.allowances import build_allowance
from dispatchdesk.solvers.model.curve import Curve
from dispatchdesk.solvers.model.lines import Lines
from dispatchdesk.solvers.model.problem import Problem, Scale
from dispatchdesk.solvers.model.stand_ins import own_unit_count
from dispatchdesk.solvers.model.stores import build_stores

FAR = 100.0
"""Limits are cut at this many times the power that the case needs. To pass that, an output must be bought by another
unit, which `trading` looks for, or be lost almost wholly in the network."""


def build_problem(case: Case, ramp_allowance: Array | None = None, traded: float = 0.0) -> Problem:
    """From a case that has its stand-ins.

    `ramp_allowance` eases ramps, in MW, where a unit could not otherwise reach its own limits.
    `traded` is the MW that units are known to buy from each other.
    """
    low, high, ceiling, rise, fall = _limits(case)
    if ramp_allowance is not None:
        rise, fall = rise + ramp_allowance, fall + ramp_allowance
    need = max(needed_power(case, low, high), traded)
    far, size = FAR * need, np.maximum(ceiling, -low).max(axis=0)
    is_cut = bool(size.max() > far)
    if is_cut:
        low, high, ceiling = np.maximum(low, -far), np.minimum(high, far), np.minimum(ceiling, 2 * far)
    size = np.minimum(size, need)

    a, b, _ = quadratic_terms(case)
    curves = {i: _curve(unit.cost_points, far) for i, unit in enumerate(case.units) if len(unit.cost_points or ()) > 1}
    prices = np.abs(a) * size + np.abs(np.atleast_2d(b)).mean(axis=0)
    for index, curve in curves.items():
        prices[index] += np.abs(curve.slopes).mean()
    own = own_unit_count(case)
    power_unit = _power_of_two(float(size[:own].mean() or size.mean()))
    # Stores make no energy, so they do not keep the load from calling on dearer units.
    price_unit = _power_of_two(_typical_price(prices, size * ((np.arange(len(size)) < own) | (prices > 0)), need))
    # Where a last resort sets the scale, the prices of the other periods must not pass for rounding.
    noise = min(2e-5, 1e-2 * float(prices[prices > 0].min(initial=np.inf)) / price_unit)

    losses, reserve = LossFormula.of(case), np.array(case.reserve or np.zeros(len(low)), dtype=float)
    budgets = [build_allowance(case, budget, curves, size, power_unit) for budget in case.budgets]
    store_columns, limits = own + np.arange(len(case.storage)), (low / power_unit, high / power_unit)
    return Problem(
        load=np.array(case.load, dtype=float) / power_unit,
        low=limits[0],
        high=limits[1],
        rise=rise / power_unit,
        fall=fall / power_unit,
        a=np.broadcast_to(a * power_unit / price_unit, low.shape),
        b=np.broadcast_to(b / price_unit, low.shape),
        curves={i: Curve(c.outputs / power_unit, c.costs / (power_unit * price_unit)) for i, c in curves.items()},
        losses=LossFormula(None if losses.B is None else losses.B * power_unit, losses.B0, losses.B00 / power_unit),
        reserve=reserve / power_unit if reserve.any() or case.reserve_covers_largest else None,
        ceiling=ceiling / power_unit,
        reserve_cap=_reserve_caps(case) / power_unit,
        reserve_within_ramps=case.reserve_within_ramps,
        uncovered=np.zeros_like(reserve) if case.reserve_covers_largest else None,
        scale=Scale(
            power_unit,
            price_unit,
            need / power_unit,
            noise,
            far if is_cut else None,
            np.array([rate for _, rate in budgets]),
        ),
        stores=build_stores(case, store_columns, limits, (power_unit, price_unit)) if case.storage else None,
        budgets=tuple(allowance.within_reach(*limits) for allowance, _ in budgets),
        unserved=None if case.unserved_cost is None else len(case.units) - 1,
        lines=_lines(case, power_unit),
    )


def _lines(case: Case, power_unit: float) -> Lines | None:
    if case.network is None or not has_line_limits(case):
        return None
    from dispatchdesk.solvers.model.shift_factors import build_lines

    return build_lines(case, case.network, power_unit)


def _limits(case: Case) -> tuple[Array, Array, Array, Array, Array]:
    """low, high, ceiling, rise and fall, in MW."""
    low, ceiling = output_limits(case)
    high, online = ceiling.copy(), in_service(case)
    up, down = (per_unit(case, key, np.inf) * case.period_hours for key in ("ramp_up", "ramp_down"))
    was_online = shifted(online, 1)
    linked, returning = online & was_online, online & ~was_online
    initial = per_unit(case, "p_initial")
    for index, unit in enumerate(case.units):
        if unit.commitment:
            # Its starts have a limit of their own.
            returning[:, index] = False
            initial[index] = initial[index] if (hours_before(unit) or 0) > 0 else np.nan

    # A ramp from a known output is only a narrower limit.
    if not case.cyclic:
        returning[0] = False
        reach = np.clip([initial - down, initial + up], low[0], high[0])
        low[0], high[0] = np.where(np.isnan(initial), [low[0], high[0]], reach)
    if not case.cyclic or len(low) == 1:
        linked[0] = False
    high = np.where(returning, np.minimum(high, np.maximum(low, up)), high)
    # A ramp as long as the unit's whole range is no limit.
    span = high.max(axis=0) - low.min(axis=0)
    rise, fall = (np.where(linked & (ramp < span), ramp, np.inf) for ramp in (up, down))
    return low, high, high if case.reserve_within_ramps else ceiling, rise, fall


def _reserve_caps(case: Case) -> Array:
    caps = per_unit(case, "reserve_max", np.inf)
    if case.reserve_within_ramps and case.cyclic and len(case.load) == 1:
        # The period follows itself.
        return np.minimum(caps, per_unit(case, "ramp_up", np.inf) * case.period_hours)
    return caps


def _curve(points: Pairs | None, far: float) -> Curve:
    outputs, costs = np.array(points, dtype=float).T
    within = np.unique(outputs.clip(-far, far))
    return Curve(within, np.interp(within, outputs, costs)) if len(within) > 1 else Curve(outputs, costs)


def _typical_price(prices: Array, size: Array, need: float) -> float:
    """The median price of the paid units that the load would call on, cheapest first."""
    order = np.argsort(prices)
    is_paid = (prices[order] > 0) & (size[order] > 0)
    is_called = np.cumsum(size[order]) - size[order] < need
    called = prices[order][is_paid & is_called]
    return float(called[(len(called) - 1) // 2] if len(called) else prices[order][is_paid][:1].sum())


def _power_of_two(value: float) -> float:
    """Scaling by a power of two changes no digit."""
    return float(2.0 ** np.round(np.log2(value))) if value > 0 else 1.0
