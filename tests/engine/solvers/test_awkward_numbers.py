"""Numbers typed for "no limit", costs of nothing, and ties: where rounding could pass for a figure."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import METHODS, Case, Losses, Status, Unit, solve
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.explained_result import Reading
from tests.support.audit import audited_cost
from tests.support.cases import example, with_no_limits
from tests.support.effort import seeds
from tests.support.rough import rough_case

SMALL = [Unit("A", 0.01, 0.1, a=10, b=8), Unit("B", 0.01, 0.1, a=20, b=20)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("huge", [9999, 1e9, 1e14])
def test_a_unit_without_a_limit_leaves_the_prices_alone(method, huge):
    result = solve(Case([*SMALL, Unit("Grid", 0, huge, b=200)], [0.06, 0.1095, 0.15, 0.3]), method)
    assert result.status is Status.OPTIMAL
    assert result.schedule.price == approx([9, 9.99, 22, 200], abs=1e-4)


@pytest.mark.parametrize(
    ("case", "cost", "price"),
    [
        (Case([Unit("G", 0, 400, b=1), Unit("Shed", 0, 1e9, b=1e6)], [246]), 246, [1]),
        (Case([Unit("G", 0, 400, b=1), Unit("Shed", 0, 1e9, b=1e9)], [246, 401]), 1e9 + 646, [1, 1e9]),
        (Case([Unit("G", 0, 1200, b=34, ramp_down=1e12)], [403, 0]), 13702, [34, 34]),
        (Case([Unit("G", 0, 1e9, cost_points=[(0, 0), (50, 500), (1e9, 3e10 - 1e3)])], [20, 60]), 1000, [10, 30]),
        (Case([Unit("G", 0, 900, b=10), Unit("Export", -1e9, 0, b=20)], [0.1]), -8998, [20]),
        (Case([Unit("G", 0, 1e9, a=1e-4, b=10), Unit("Tie", -1e9, 1e9, b=20)], [1]), -249_980, [20]),
        (Case([Unit("A", 0, 100, b=10), Unit("B", 0, 100, b=30, reserve_max=1e9)], [80], reserve=[40]), 800, [10]),
    ],
    ids=["shedding", "shedding used", "ramp", "points", "export", "trade far above the load", "reserve cap"],
)
def test_huge_limits_are_proven(case, cost, price):
    result = solve(case)
    assert result.status is Status.OPTIMAL
    assert audited_cost(case, result.schedule.dispatch) == approx(cost, rel=1e-9)
    assert result.schedule.price == approx(price, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_day_is_the_same_with_an_idle_limit_made_huge(method):
    day = example("paper_day")
    huge = replace(day, units=[replace(day.units[0], p_max=1e9), *day.units[1:]])
    result, usual = solve(huge, method), solve(day, method)
    assert result.total_cost == approx(usual.total_cost, rel=1e-9)
    assert Reading(result).explain(0) == Reading(usual).explain(0)


@pytest.mark.parametrize("seed", seeds(12))
def test_a_search_is_not_misled_by_a_huge_limit(seed):
    huge, ample = map(solve, with_no_limits(rough_case(seed, 2, 2)[0], seed))
    assert huge.status is Status.OPTIMAL
    assert audited_cost(huge.case, huge.schedule.dispatch) == approx(ample.total_cost, rel=2e-5)


def test_the_reserve_price_at_a_corner_is_that_of_the_next_mw():
    units = [Unit("A", 0, 100, b=10), Unit("B", 0, 100, b=30, reserve_max=20)]
    assert solve(Case(units, [80, 80, 80], reserve=[39, 40, 41])).schedule.reserve_price == approx([0, 20, 20])


def test_the_first_mw_of_reserve_can_have_a_price():
    units = [Unit("A", 0, 100, b=10), Unit("B", 0, 100, b=30, reserve_max=0)]
    assert solve(Case(units, [150], reserve=[0])).schedule.reserve_price == approx([20])


@pytest.mark.parametrize(
    "case",
    [
        Case([Unit("H1", 0, 100, zones=[(30, 50)]), Unit("H2", 0, 100, zones=[(20, 60)])], [55, 80, 105]),
        Case([Unit("G", 0, 5, b=-256_000)], [0], reserve=[1.5]),
        Case([Unit("Wind", 0, 300), Unit("A", 0, 200, a=0.01)], [100, 300, 0]),
        Case([Unit("Hydro", 0, 1e9, ramp_up=90), Unit("A", 0, 200, b=40)], [100, 150], losses=Losses(np.eye(2) / 1e4)),
        Case([Unit("Paid", 0, 50, b=-30), Unit("A", 0, 200, b=10)], [200, 200], reserve=[5, 5]),
    ],
    ids=["zones", "no load", "a tie at 0", "losses", "costs that cancel"],
)
def test_a_cost_of_nothing_is_proven(case):
    result = solve(case)
    assert (result.status, result.total_cost) == (Status.OPTIMAL, approx(0, abs=1e-8))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p_min", [0, -100])
def test_rounding_is_no_price_and_no_output(method, p_min):
    schedule = solve(Case([Unit("Wind", 0, 300), Unit("A", p_min, 200, a=0.01)], [100, 200, 0]), method).schedule
    assert schedule.price.tolist() == schedule.dispatch[:, 1].tolist() == [0, 0, 0]


def test_a_tiny_price_that_is_real_stays():
    units = [Unit("Wind", 0, 300, b=1e-4), Unit("A", 0, 2000, b=90)]
    assert solve(Case(units, [100, 2000])).schedule.price == approx([1e-4, 90], rel=1e-3)


def test_two_ways_to_the_same_schedule_differ_by_exactly_nothing():
    case = example("saadat_3")
    change = difference(solve(case, "lambda"), solve(case))
    changes = [column.values for column in change.unit_columns("$") if column.label.startswith("Change")]
    assert change.total == 0
    assert not np.any([*changes, *change.dispatch])
