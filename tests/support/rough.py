"""Random non-convex cases, and an exhaustive search for the tiniest."""

from dataclasses import replace

import numpy as np

from dispatchdesk import Losses, Valve
from tests.support.audit import audited_cost, hourly_cost
from tests.support.cases import PLANNING, random_case


def roughened(unit, rng):
    kind, span = rng.integers(4), unit.p_max - unit.p_min
    if kind == 0 and not unit.cost_points:
        return replace(unit, a=-rng.uniform(0.2, 2) / unit.p_max)
    if kind == 1 and span:
        outputs = np.linspace(unit.p_min, unit.p_max, 4)
        costs = 50 + np.r_[0, np.cumsum(rng.uniform(5, 30, 3) * np.diff(outputs))]
        return replace(unit, a=0, b=0, c=0, cost_points=np.column_stack([outputs, costs]))
    return replace(unit, valve=Valve(rng.uniform(50, 400), rng.uniform(3, 10) / unit.p_max))


def rough_case(seed, units, periods):
    """Zones are put where the known schedule is not, so that it stays valid."""
    case, known = random_case(seed, PLANNING, units, periods)
    rng, fleet = np.random.default_rng(seed), []
    for unit, outputs in zip(case.units, known.T, strict=True):
        start, end = np.sort(rng.uniform(unit.p_min, unit.p_max, 2))
        is_clear = start < end and not ((outputs > start) & (outputs < end)).any()
        fleet.append(replace(roughened(unit, rng), zones=[(start, end)] if is_clear else None))
    if case.losses and seed % 3 == 0:
        B = np.array(case.losses.B) * np.where(np.eye(units), rng.choice([-1, 1], units), 1)
        case = replace(case, losses=Losses(B), load=known.sum(axis=1) - ((known @ B) * known).sum(axis=1))
    return replace(case, units=fleet), known


def grid_search(case, known, steps=260):
    """Two units: every output of the first on a grid, the second from the balance, and every path through them."""
    (one, two), terms = case.units, case.losses or Losses()
    B, B0 = np.array(terms.B or np.zeros((2, 2))), np.array(terms.B0 or (0, 0))
    options = []
    for period, load in enumerate(case.load):
        first = np.r_[known[period, 0], np.linspace(one.p_min, one.p_max, steps), np.ravel(one.zones or ())]
        second = np.zeros_like(first)
        for _ in range(60):
            both = np.column_stack([first, second])
            second = load + ((both @ B + B0) * both).sum(axis=1) + (terms.B00 or 0) - first
            second = second.clip(-1e4, 1e4)
        options.append(np.column_stack([first, second]))
    paths = np.array(np.meshgrid(*[np.arange(len(options[0]))] * len(options))).reshape(len(options), -1).T
    schedules = np.stack([options[period][paths[:, period]] for period in range(len(options))], axis=1)
    online = np.array([unit.online or [True] * len(options) for unit in case.units]).T
    costs = sum(hourly_cost(case, unit, schedules[:, :, i]) @ online[:, i] for i, unit in enumerate(case.units))
    in_range = ((schedules > -1e-6) & (schedules < np.array([one.p_max, two.p_max]) + 1e-6)).all(axis=(1, 2))
    for index in np.flatnonzero(in_range)[np.argsort(costs[in_range])]:
        try:
            return audited_cost(case, schedules[index])
        except AssertionError:
            continue
