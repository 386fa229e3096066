from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Losses, Unit
from dispatchdesk.case.model import Commitment
from dispatchdesk.results import Evidence, Multipliers
from dispatchdesk.verify.bound import committed
from dispatchdesk.verify.bound.lagrangian import lower_bound, proves_impossible
from dispatchdesk.verify.checker import checked_schedule
from dispatchdesk.verify.rules import Rules
from tests.support.unit_plans import best_plan, small_unit

FREE = Commitment()


def priced_fleet(seed, *, ramps, periods=7):
    """A case, multipliers, and the least of the Lagrangian over every plan that each unit can have."""
    rng = np.random.default_rng(seed)
    hours = float(rng.choice([0.5, 1, 2]))
    units = [small_unit(rng, periods, hours, name=f"G{i}", ramps=ramps, may_stop=i < 2) for i in range(3)]
    # The load and the reserve are too large to narrow any unit's limits.
    case = Case(units, [50] * periods, reserve=[20] * periods, period_hours=hours, emission_price=0.5)
    case = replace(case, reserve_within_ramps=seed % 3 > 0, reserve_covers_largest=seed % 2 > 0)
    price, required = rng.uniform(-5, 30, periods), rng.uniform(0, 6, periods) * (rng.random(periods) < 0.6)
    cover = rng.uniform(0, 2, (periods, 3))
    counted = cover * case.reserve_covers_largest
    earned = (required + counted.sum(axis=1))[:, None] - counted
    plans = sum(best_plan(case, unit, price - counted[:, i], earned[:, i]) for i, unit in enumerate(units))
    multipliers = Multipliers(price, np.zeros((periods, 3)), required, cover=cover)
    return case, multipliers, plans + hours * (price @ case.load + required @ case.reserve)


def bound(case, multipliers, dispatch=None):
    rules = Rules(case)
    return lower_bound(rules, Evidence(rules.low if dispatch is None else dispatch, multipliers))


def prices(case, balance, reserve=0.0, **more):
    periods, none = np.ones(len(case.load)), np.zeros((len(case.load), len(case.units)))
    tables = {key: none + table for key, table in ({"ramp": 0} | more).items()}
    return Multipliers(balance=periods * balance, reserve=periods * reserve, **tables)


@pytest.mark.parametrize("seed", range(40))
def test_without_ramps_the_bound_is_that_of_trying_every_plan(seed):
    case, multipliers, least = priced_fleet(seed, ramps=False, periods=1 + seed % 8)
    assert bound(case, multipliers) == approx(least)


@pytest.mark.parametrize("seed", range(40))
def test_with_ramps_no_multipliers_lift_the_bound_above_the_best_plans(seed):
    case, multipliers, least = priced_fleet(seed, ramps=True)
    rng = np.random.default_rng(seed)
    for spread in (0, 0.5, 8):
        ramp, reach = rng.normal(0, spread, (2, *multipliers.ramp.shape))
        assert bound(case, replace(multipliers, ramp=ramp, reach=reach)) <= least + 1e-8


def test_the_ramps_next_to_a_start_a_stop_and_the_initial_output_need_no_price():
    rules = Commitment(start_max=2, stop_max=3, must_stop=[False] * 5 + [True] + [False] * 6 + [True])
    case = Case([Unit("A", 1, 12, ramp_up=2, ramp_down=2, p_initial=1, commitment=rules)], [50] * 13)
    outputs = [3, 5, 7, 5, 3, 0, 2, 4, 6, 7, 5, 3, 0]
    assert bound(case, prices(case, 1)) == approx(50 * 13 - sum(outputs))


SLOW = Unit("Slow", 0, 100, b=10, ramp_up=20, ramp_down=20)
PEAKER = Unit("Peaker", 0, 100, b=50)


@pytest.mark.parametrize("commitment", [None, Commitment(start_cost=1e4, stop_cost=1e4)])
@pytest.mark.parametrize(("load", "price", "ramp"), [([30, 80], [-30, 50], 40), ([80, 30], [50, -30], -40)])
def test_the_right_price_of_a_ramp_makes_the_bound_tight(commitment, load, price, ramp):
    case = Case([replace(SLOW, commitment=commitment), PEAKER], load)
    assert bound(case, prices(case, price, ramp=[[0, 0], [ramp, 0]])) == approx(80 * 10 + 30 * 50)


@pytest.mark.parametrize("commitment", [None, Commitment(start_cost=1e4, stop_cost=1e4)])
def test_the_right_price_of_reserve_within_a_ramp_makes_the_bound_tight(commitment):
    # Only Slow holds reserve, so in the second hour it can rise by 5 MW and no more.
    units = [replace(SLOW, commitment=commitment), replace(PEAKER, reserve_max=0)]
    case = Case(units, [30, 60], reserve=[0, 15], reserve_within_ramps=True)
    multipliers = prices(case, [-30, 50], [0, 40], reach=[[0, 0], [40, 0]])
    assert bound(case, multipliers) == approx(65 * 10 + 25 * 50)
    assert bound(replace(case, reserve_within_ramps=False), multipliers) <= 80 * 10 + 10 * 50


@pytest.mark.parametrize("commitment", [None, FREE])
@pytest.mark.parametrize("limit", [100, 1e9])
def test_the_right_price_of_covering_a_trip_makes_the_bound_tight(commitment, limit):
    # The peaker's 30 MW of reserve are all that can cover the cheap unit.
    units = [Unit("Cheap", 0, limit, b=10, commitment=commitment), replace(PEAKER, reserve_max=30)]
    case = Case(units, [50], reserve_covers_largest=True)
    multipliers = prices(case, 50, cover=[[40, 1e-9]])
    assert bound(case, multipliers) == approx(30 * 10 + 20 * 50)
    assert bound(replace(case, reserve_covers_largest=False), multipliers) <= 50 * 10


@pytest.mark.parametrize("seed", range(30))
def test_no_multipliers_lift_the_bound_above_a_valid_schedule_with_any_losses(seed):
    rng, (periods, count) = np.random.default_rng(seed), (3, 3)
    running = rng.random((periods, count)) < (0.7 if seed % 2 else 1)
    power = rng.uniform(10, 40, running.shape) * running
    rules = Commitment(start_cost=5, start_max=100, stop_max=100) if seed % 2 else None
    units = [Unit(f"G{i}", 10, 100, a=rng.normal(0, 0.01), b=3, ramp_up=70, commitment=rules) for i in range(count)]
    B = rng.normal(0, 1e-3, (count, count))
    case = Case(units, power.sum(axis=1) - ((power @ B) * power).sum(axis=1), losses=Losses(B))
    case = replace(case, reserve_within_ramps=True, reserve_covers_largest=seed % 2 == 0, cyclic=seed % 4 == 0)
    cost = checked_schedule(Rules(case), power, np.zeros(periods), np.zeros(periods), running).cost.sum()
    for spread in (0.01, 1, 100):
        ramp, reach, cover, centre = rng.normal(0, spread, (4, periods, count))
        multipliers = Multipliers(rng.normal(3, spread, periods), ramp, rng.normal(0, spread, periods), reach, cover)
        assert bound(case, multipliers, power + centre) <= cost + 1e-8


def test_the_tangent_of_the_losses_is_tight_at_the_best_schedule():
    units = [Unit("A", 10, 200, b=10, commitment=FREE), Unit("Dear", 10, 200, b=50, c=9, commitment=FREE)]
    case = Case(units, [90], losses=Losses([[1e-3, 0], [0, 1e-3]]))
    assert bound(case, prices(case, 10 / 0.8), np.array([[100.0, 0]])) == approx(1000)


@pytest.mark.parametrize("low", [0, -1e9])
@pytest.mark.parametrize("shed", [0, 1e9])
def test_limits_that_stand_for_no_limit_do_not_ruin_the_bound(low, shed):
    grid = Unit("Grid", low, 1e9, b=20, ramp_up=1e10, ramp_down=1e10)
    case = Case(
        [Unit("A", 10, 60, b=10, commitment=FREE), grid, Unit("Shed", 0, shed, b=900)], [100] * 2, reserve=[5] * 2
    )
    multipliers = prices(case, [20 + 1e-7, 20 - 1e-7], 1e-7, ramp=1e-7)
    assert bound(case, multipliers) == approx(2 * (60 * 10 + 40 * 20), rel=1e-6)


def test_multipliers_that_are_not_numbers_prove_nothing():
    case = Case([replace(SLOW, commitment=FREE)], [50])
    assert bound(case, prices(case, np.nan)) == -np.inf


def test_prices_prove_that_a_unit_held_off_leaves_the_load_unmet():
    def is_proven(min_down):
        case = Case([replace(PEAKER, commitment=Commitment(min_down=min_down, initial_hours=-1))], [0, 50])
        return proves_impossible(Rules(case), Evidence(np.zeros((2, 1)), prices(case, [0, 1])))

    assert is_proven(3)
    assert not is_proven(2)


def test_a_fleet_planned_in_blocks_has_the_same_bound(monkeypatch):
    case, multipliers, least = priced_fleet(3, ramps=False)
    monkeypatch.setattr(committed, "_BLOCK_ENTRIES", 14)
    assert bound(case, multipliers) == approx(least) != np.inf
