"""Seeded random cases with stores, budgets, hourly prices and unserved load."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Status, solve
from tests.support.cases import PLANNING, random_case
from tests.support.effort import seeds
from tests.support.energy_cases import audited_total, random_store, with_energy
from tests.support.fleets import random_fleet
from tests.support.rough import rough_case


def feasible_case(seed, **size):
    case, known = random_case(seed, PLANNING, **size)
    return with_energy(case, seed, known)


def assert_valid(result):
    assert result.schedule, result.messages
    cost = audited_total(result)
    assert result.total_cost == approx(cost, rel=1e-8, abs=1e-6)
    assert result.lower_bound <= cost + 1e-6 * max(abs(cost), 1)


@pytest.mark.parametrize("seed", seeds(60))
def test_every_feasible_case_is_solved_and_proven(seed):
    result = solve(feasible_case(seed), time_limit=5)
    assert_valid(result)
    assert result.status is Status.OPTIMAL or result.case.losses


def binding_budgets(seed):
    """The limits are those of a poor dispatch, loosened so that they can move both ways."""
    case, known = random_case(seed, ("losses", "ramps", "linear", "points", "emission"), units=4, periods=4)
    case = with_energy(with_energy(case, seed, known, ["budgets"]), seed, known, ["stores", "prices", "unserved"])
    budgets = [replace(b, max=b.max and b.max * 1.01, min=b.min and b.min * 0.99) for b in case.budgets]
    return replace(case, budgets=budgets)


def test_a_budgets_price_is_what_one_more_unit_of_it_saves():
    compared = []
    for seed in range(40):
        case = binding_budgets(seed)
        result = solve(case)
        for index, (budget, price) in enumerate(zip(case.budgets, result.schedule.budget_prices, strict=True)):
            key = "min" if price < 0 or budget.max is None else "max"
            step = 2e-5 * abs(getattr(budget, key)) + 1e-3
            moved = replace(budget, **{key: getattr(budget, key) + step})
            after = solve(replace(case, budgets=[moved if i == index else b for i, b in enumerate(case.budgets)]))
            assert price == approx((result.total_cost - after.total_cost) / step, rel=5e-3, abs=1e-2), seed
            compared.append((budget.of, np.sign(price)))
    assert {("energy", 1), ("energy", -1), ("energy", 0), ("emission", 1), ("cost", 1)} <= set(compared)


@pytest.mark.parametrize("seed", seeds(25))
def test_prices_match_finite_differences(seed):
    case, step, period = feasible_case(seed, units=4, periods=4), 2e-3, seed % 4
    result = solve(case)
    more = solve(replace(case, load=np.array(case.load) + step * (np.arange(4) == period)))
    if more.schedule:
        slope = (more.total_cost - result.total_cost) / (step * case.period_hours)
        assert result.schedule.price[period] == approx(slope, rel=2e-3, abs=2e-2)
    else:
        assert "No more load can be served" in " ".join(result.messages)


def with_a_store_that_may_idle(case, seed):
    return replace(case, storage=[*case.storage, random_store(np.random.default_rng(seed), "Added", case)])


@pytest.mark.parametrize("seed", seeds(40))
def test_a_store_that_may_stay_idle_never_raises_the_cost(seed):
    case = feasible_case(100 + seed)
    # A least amount that must go into losses makes a few of these non-convex, and slow to prove.
    without, added = solve(case, gap=0.2 * bool(case.losses)), solve(with_a_store_that_may_idle(case, seed))
    assert_valid(added)
    assert added.total_cost <= without.total_cost + 1e-5 * abs(without.total_cost) + 1e-5


@pytest.mark.parametrize("seed", seeds(12))
def test_nor_does_it_with_starts_and_stops(seed):
    case = replace(with_energy(random_fleet(seed, 3, 5), seed, features=["prices", "tie", "solar"]), unserved_cost=500)
    without, added = solve(case), solve(with_a_store_that_may_idle(case, seed))
    if without.schedule:
        assert_valid(added)
        assert added.total_cost <= without.total_cost + 1e-5 * abs(without.total_cost) + 1e-5
    else:
        assert without.status is Status.INFEASIBLE


@pytest.mark.parametrize("seed", seeds(8))
def test_valve_points_and_zones_keep_to_stores_and_budgets(seed):
    case, known = rough_case(seed, 3, 3)
    assert_valid(solve(with_energy(case, seed, known), gap=0.01, time_limit=5))


@pytest.mark.parametrize("seed", seeds(10))
def test_a_vast_capacity_is_as_good_as_an_ample_one(seed):
    case, known = random_case(seed, PLANNING)
    case = with_energy(case, seed, known, ["stores"])
    ample, vast = (
        solve(replace(case, storage=[replace(store, energy_max=most, self_discharge=0) for store in case.storage]))
        for most in (1e5, 1e12)
    )
    assert_valid(vast)
    assert vast.total_cost == approx(ample.total_cost, rel=1e-6)
