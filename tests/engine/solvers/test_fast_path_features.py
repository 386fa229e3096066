"""Each feature of the interior-point method, in each way of ordering its equations, against Clarabel."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Status, solve
from dispatchdesk.solvers.contract import Monitor
from dispatchdesk.solvers.convex import fast_path, repeated_qp
from dispatchdesk.solvers.convex.interior import slacks
from dispatchdesk.solvers.convex.newton.ordering import Pattern
from dispatchdesk.solvers.optimal import FAST_PATH
from tests.benchmarks.synthetic import REALISTIC, synthetic_case
from tests.support.effort import seeds, some_of
from tests.support.energy_cases import audited_total
from tests.support.mixed_cases import mixed_case


@pytest.fixture(params=["by period", "by unit"])
def ordering(request, monkeypatch):
    """Ordering by unit needs a case without B."""
    monkeypatch.setattr(Pattern, "orders_by_unit", request.param == "by unit")
    return request.param


def cases_for(ordering, chosen_seeds):
    cases = (mixed_case(seed, 6, 8) for seed in chosen_seeds)
    return [case for case in cases if ordering == "by period" or not case.losses]


def by_clarabel(case, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(fast_path, "applies_to", lambda problem: False)
        return solve(case)


def test_costs_and_prices_are_those_of_clarabel(ordering, monkeypatch):
    algorithms = []
    for case in cases_for(ordering, seeds(100 if ordering == "by period" else 220)):
        fast, general = solve(case), by_clarabel(case, monkeypatch)
        assert fast.status is general.status
        if fast.status is Status.OPTIMAL:
            assert audited_total(fast) == approx(general.total_cost, rel=1e-6)
            assert fast.schedule.price == approx(general.schedule.price, rel=2e-3, abs=2e-2)
            algorithms.append(fast.algorithm)
    assert algorithms.count(FAST_PATH) >= 0.97 * len(algorithms) > some_of(75)


def test_the_diagnosis_finds_the_least_shortfall_of_clarabel(ordering, monkeypatch):
    diagnosed = 0
    for sound in cases_for(ordering, seeds(30 if ordering == "by period" else 80, first=300)):
        load = np.array(sound.load)
        load[len(load) // 2] = 1.5 * sum(own.p_max for own in sound.units) + 2 * load.max()
        # With one kind of gap only, the least of it is unique.
        case = replace(sound, load=load, unserved_cost=None, reserve=None, reserve_covers_largest=False, budgets=())
        fast, general = solve(case), by_clarabel(case, monkeypatch)
        assert fast.status is general.status is Status.INFEASIBLE
        gaps = [np.abs(own.diagnosis.imbalance).sum() for own in (fast, general)]
        assert gaps[0] == approx(gaps[1], rel=1e-5)
        diagnosed += 1
    assert diagnosed >= some_of(24)


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("lossless", [False, True])
def test_a_realistic_case_is_proven_in_few_steps(seed, lossless):
    result = solve(synthetic_case(40, 72, seed=seed, lossless=lossless, features=REALISTIC))
    assert (result.status, result.algorithm) == (Status.OPTIMAL, FAST_PATH)
    assert audited_total(result) == approx(result.total_cost)
    assert result.iteration_count <= 30


@pytest.mark.parametrize("features", [(), REALISTIC])
def test_far_from_its_gap_a_large_closest_dispatch_is_the_cheapest_one(features, monkeypatch):
    monkeypatch.setattr(repeated_qp, "_rounds", lambda *arguments: pytest.fail("Clarabel was needed"))
    case = synthetic_case(40, 130, features=features)
    diagnosis = solve(replace(case, load=np.array(case.load) * np.where(np.arange(130) == 17, 3, 1))).diagnosis
    assert np.abs(diagnosis.imbalance).argmax() == 17
    assert diagnosis.closest[100:] == approx(solve(case).schedule.dispatch[100:], abs=1)


def test_a_long_horizon_with_a_few_impossible_hours_is_diagnosed_without_clarabel(monkeypatch):
    monkeypatch.setattr(repeated_qp, "_rounds", lambda *arguments: pytest.fail("Clarabel was needed"))
    case, outage = synthetic_case(8, 800), range(655, 655 + 20)
    online = [period not in outage for period in range(800)]
    units = [replace(unit, online=online) if index % 2 else unit for index, unit in enumerate(case.units)]
    assert solve(replace(case, units=units)).diagnosis.imbalance.argmax() in outage


def test_a_solve_that_overruns_keep_from_settling_begins_again_without_them():
    result = solve(mixed_case(152, 10, 2500))
    assert (result.status, result.algorithm) == (Status.OPTIMAL, FAST_PATH)


def test_overrunning_a_few_limits_saves_steps_and_leaves_the_answer(monkeypatch):
    def solved(periods_for_one):
        monkeypatch.setattr(slacks, "PERIODS_FOR_ONE", periods_for_one)
        monkeypatch.setattr(slacks, "LONG_HORIZON", 96)
        steps = []
        cases = [synthetic_case(12, 96, seed=seed, features=REALISTIC) for seed in range(5)]
        with monkeypatch.context() as patch:
            patch.setattr(Monitor, "step", lambda *_: steps.append(None))
            results = [solve(case) for case in cases]
        assert {(result.status, result.algorithm) for result in results} == {(Status.OPTIMAL, FAST_PATH)}
        return [audited_total(result) for result in results], len(steps)

    (careful_costs, careful_steps), (bold_costs, bold_steps) = solved(10**9), solved(20)
    assert bold_costs == approx(careful_costs, rel=1e-8)
    assert bold_steps < careful_steps


@pytest.mark.parametrize("seed", [2631, 3706, 6148])
def test_reserve_is_not_backed_by_a_level_that_only_burning_energy_reaches(seed):
    result = solve(mixed_case(seed), time_limit=20)
    assert result.status is Status.OPTIMAL
    assert audited_total(result) == approx(result.total_cost)
