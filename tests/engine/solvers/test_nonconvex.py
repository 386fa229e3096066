from dataclasses import replace
from itertools import islice

import pytest
from pytest import approx

from dispatchdesk import Case, CaseError, Status, Unit, Valve, solve
from dispatchdesk.solvers.model.scaling import build_problem
from dispatchdesk.solvers.search.valves.landscape import Landscape
from dispatchdesk.solvers.search.valves.pairs import PairSearch
from tests.support.audit import audited_cost
from tests.support.cases import example
from tests.support.effort import seeds
from tests.support.rough import grid_search, rough_case

LINEAR = Unit("B", 0, 100, b=16)


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        (example("valve_3"), 8234.0717),
        (example("gaing_6"), 15449.8995),
        (example("gaing_15"), 32704.4501),
        (Case([Unit("A", 0, 200, a=0.05, b=10, zones=[(55, 70)]), Unit("B", 0, 200, a=0.05, b=12)], [100]), 1342.5),
        (Case([Unit("A", 0, 100, a=-0.05, b=20), LINEAR], [100]), 1500),
        (Case([Unit("A", 0, 100, cost_points=[(0, 0), (50, 1500), (100, 2000)]), replace(LINEAR, b=22)], [100]), 2000),
        (Case([Unit("A", 0, 100, b=1, zones=[(10, 40), (40, 90), (80, 95)]), LINEAR], [70]), 520),
        (Case([Unit("A", 10, 100, b=99, zones=[(0, 30)]), LINEAR], [70]), 3610),
    ],
    ids=["valve 3", "gaing 6", "gaing 15", "zone", "concave", "falling blocks", "touching zones", "minimum in a zone"],
)
def test_known_optima_are_proven(case, cost):
    result = solve(case)
    assert result.status is Status.OPTIMAL
    assert audited_cost(case, result.schedule.dispatch) == approx(cost, abs=1e-3)
    assert "chosen operating regions" in result.messages[0]


@pytest.mark.parametrize("seed", seeds(60))
def test_tiny_cases_agree_with_exhaustive_search(seed):
    case, known = rough_case(seed, 2, 1 + seed % 2)
    result, searched = solve(case, time_limit=30), grid_search(case, known, 2000 if seed % 2 == 0 else 100)
    cost = audited_cost(case, result.schedule.dispatch)
    assert result.status is Status.OPTIMAL
    # The audit allows each rule a little slack, which the grid can turn into a few cents.
    assert result.lower_bound <= searched + 0.05
    assert cost <= searched + 1e-5 * abs(searched) + 0.05


@pytest.mark.parametrize("seed", seeds(20))
def test_larger_mixed_cases_never_have_a_bound_above_a_valid_cost(seed):
    case, known = rough_case(100 + seed, 3, 4)
    seen = []
    result = solve(case, time_limit=30, on_progress=seen.append)
    cost = audited_cost(case, result.schedule.dispatch)
    assert cost <= audited_cost(case, known) * (1 + 1e-5) + 1e-3
    assert all(
        p.lower_bound is not None and p.lower_bound <= cost + 1e-3
        for p in [*seen, result]
        if p is result or p.best_cost
    )


def test_identical_units_are_held_in_order_without_losing_the_optimum():
    twin = Unit("T", 20, 120, a=0.002, b=8, ramp_up=40, ramp_down=40, valve=Valve(100, 0.084))
    twins = [replace(twin, name=f"T{n}") for n in range(3)]
    told_apart = [replace(unit, ramp_up=40 + 1e-9 * n) for n, unit in enumerate(twins)]
    costs = [solve(Case(units, [150, 233])).total_cost for units in (twins, told_apart)]
    assert costs[0] == approx(costs[1], rel=1e-5)


def test_the_local_search_is_deterministic_and_improves_on_the_smooth_schedule():
    case = example("dynamic_5")
    problem = build_problem(case)
    smooth = solve(replace(case, units=[replace(unit, valve=None) for unit in case.units])).schedule.dispatch
    searches = [PairSearch(Landscape(case, problem), smooth / problem.scale.power) for _ in range(2)]
    for search in searches:
        assert len(list(islice(search.moves(), 1200))) == 1200
    assert (searches[0].best == searches[1].best).all()
    assert audited_cost(case, searches[0].best * problem.scale.power) < 42984.48 * 1.01 < audited_cost(case, smooth)


def test_stopping_keeps_the_best_schedule_with_its_gap():
    costs = []
    result = solve(
        example("dynamic_10"), on_progress=lambda p: costs.append(p.best_cost), should_stop=lambda: len(costs) > 5
    )
    assert result.status is Status.FEASIBLE
    assert (
        result.total_cost
        == approx(audited_cost(result.case, result.schedule.dispatch))
        == approx(min(filter(None, costs)))
    )
    assert 0 < result.gap < 0.05
    assert "best schedule so far" in result.messages[0]


def test_a_searched_bound_is_labelled():
    result = solve(example("valve_3"))
    assert result.bound_from_search
    assert "HiGHS" in result.messages[-1]


@pytest.mark.parametrize(("load", "gap", "kind"), [([55], 5, "zones"), ([130], 30, "capacity")])
def test_zones_that_leave_no_schedule_are_explained(load, gap, kind):
    result = solve(Case([Unit("A", 0, 100, b=1, zones=[(50, 70)])], load))
    assert result.status is Status.INFEASIBLE
    assert (result.diagnosis.imbalance, result.diagnosis.causes[0].kinds) == (approx([gap], abs=1e-4), (kind,))


@pytest.mark.parametrize("method", ["cqp", "lambda"])
@pytest.mark.parametrize(("key", "word"), [("valve_3", "valve"), ("gaing_6", "zones")])
def test_stepping_methods_refuse_by_name(method, key, word):
    with pytest.raises(CaseError, match=word):
        solve(example(key), method)
