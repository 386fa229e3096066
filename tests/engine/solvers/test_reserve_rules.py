"""Reserve within ramps, and cover for any trip, in cases where every unit runs."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, CaseError, Status, Unit, solve
from dispatchdesk.solvers.model.scaling import build_problem
from dispatchdesk.solvers.search.valves.landscape import Landscape
from dispatchdesk.solvers.search.valves.pairs import PairSearch
from tests.support.cases import PLANNING, example, random_case, with_no_limits
from tests.support.effort import seeds
from tests.support.fleets import exhaustive_cost, random_fleet


def test_headroom_out_of_reach_is_no_reserve_and_the_hour_before_prepares_for_it():
    units = [Unit("Cheap", 0, 100, b=10, reserve_max=0), Unit("Slow", 0, 100, b=30, ramp_up=10)]
    case = Case(units, [50, 50], reserve=[0, 25])
    assert solve(case).schedule.dispatch[:, 1] == approx([0, 0])
    schedule = solve(replace(case, reserve_within_ramps=True)).schedule
    assert (schedule.dispatch[:, 1], schedule.reserve_price) == (approx([15, 0]), approx([0, 20]))


def test_no_unit_gives_more_than_the_others_could_replace():
    units = [Unit("Cheap", 0, 100, b=10), Unit("Dear", 0, 100, b=30, reserve_max=60)]
    schedule = solve(Case(units, [80], reserve_covers_largest=True)).schedule
    assert (schedule.dispatch[0], schedule.price) == (approx([60, 20]), approx([30]))
    with pytest.raises(CaseError, match="reserve_covers_largest"):
        solve(Case(units, [80], reserve_covers_largest=True), "cqp")


@pytest.mark.parametrize("seed", seeds(25))
def test_costs_agree_with_a_plain_linear_program(seed):
    case = random_fleet(seed, 4, 4, ("ramps", "outages", "reserve"))
    units = [replace(unit, commitment=None, p_min=0) for unit in case.units]
    case = replace(case, units=units, load=np.array(case.load) * 0.7)
    case = replace(case, reserve_within_ramps=seed % 3 > 0, reserve_covers_largest=seed % 3 < 2)
    result, least = solve(case), exhaustive_cost(case)
    assert result.status is (Status.INFEASIBLE if least is None else Status.OPTIMAL)
    assert result.total_cost == (least and approx(least, rel=1e-7))


@pytest.mark.parametrize("seed", [*seeds(30), 50, 110, 255])
def test_prices_match_finite_differences(seed):
    case, _ = random_case(seed, PLANNING)
    reserve, periods = 0.2 * np.array(case.reserve or [20.0] * len(case.load)), np.arange(len(case.load))
    case = replace(case, reserve=reserve, reserve_within_ramps=seed % 4 != 3, reserve_covers_largest=seed % 4 > 1)
    case = with_no_limits(case, seed)[0] if seed % 5 == 0 else case
    result, step, period = solve(case), 1e-5 * max(case.load), seed % len(periods)
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    for key, price in (("load", "price"), ("reserve", "reserve_price")) if result.schedule else ():
        more = solve(replace(case, **{key: np.array(getattr(case, key)) + step * (periods == period)}))
        if more.schedule:
            slope = (more.total_cost - result.total_cost) / (step * case.period_hours)
            assert getattr(result.schedule, price)[period] == approx(slope, rel=5e-3, abs=3e-2)
        else:
            assert f"No more {key}" in " ".join(result.messages)


@pytest.mark.parametrize(
    ("rule", "share", "cap"), [("reserve_within_ramps", 0.33, None), ("reserve_covers_largest", 0, 52)]
)
def test_the_local_search_among_valve_points_keeps_the_rules(rule, share, cap):
    case = example("dynamic_5")
    load = np.tile(case.load, 2)[:30] * 0.7
    units = [replace(unit, reserve_max=cap) for unit in case.units]
    case = replace(case, units=units, load=load, reserve=share * load, **{rule: True})
    smooth = solve(replace(case, units=[replace(unit, valve=None) for unit in case.units])).schedule.dispatch
    problem = build_problem(case)
    pairs = PairSearch(Landscape(case, problem), smooth / problem.scale.power)
    at_first = pairs.best_cost
    for _ in zip(range(150), pairs.moves(), strict=False):
        assert problem.missed(pairs.best).max() < 1e-6
    assert pairs.best_cost < at_first
