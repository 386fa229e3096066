from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Losses, Status, Unit, solve, solving
from dispatchdesk.case.curves import LossFormula, fuel_cost, incremental_cost
from dispatchdesk.results import Evidence, Multipliers
from dispatchdesk.solvers.contract import Candidate, SearchBound
from dispatchdesk.verify.bound.lagrangian import lower_bound
from dispatchdesk.verify.checker import Rejected, checked_schedule
from dispatchdesk.verify.rules import Rules
from tests.support.cases import PLANNING, example, random_case
from tests.support.effort import seeds

A, B = Unit("A", 10, 100, b=10), Unit("B", 0, 100, b=20)
GOOD = np.array([[40.0, 10], [60, 20], [30, 30]])
CASE = Case((A, B), GOOD.sum(axis=1))
JUST = 2e-4


def check(case, dispatch=GOOD):
    return checked_schedule(Rules(case), dispatch, np.zeros(3), np.zeros(3))


def with_a(**changes):
    return replace(CASE, units=(replace(A, **changes), B))


def test_a_valid_schedule_is_costed_from_the_case():
    assert check(replace(CASE, period_hours=0.5)).cost == approx([300, 500, 450])


@pytest.mark.parametrize(
    ("case", "rule"),
    [
        (replace(CASE, load=[50, 80 + JUST, 60]), "load plus losses"),
        (replace(CASE, load=[50, 80 - JUST, 60]), "load plus losses"),
        (replace(CASE, losses=Losses(B00=JUST)), "load plus losses"),
        (with_a(p_min=30 + JUST), "minimum"),
        (with_a(p_max=60 - JUST), "maximum"),
        (with_a(p_min_by_period=[10, 60 + JUST, 10]), "minimum"),
        (with_a(p_max_by_period=[100, 100, 30 - JUST]), "maximum"),
        (with_a(online=[True, False, True]), "maximum"),
        (with_a(ramp_up=20 - JUST), "ramps up"),
        (with_a(ramp_down=30 - JUST), "ramps down"),
        (with_a(ramp_up=20, p_initial=20 - JUST), "ramps up"),
        (replace(with_a(ramp_up=20), period_hours=0.5), "ramps up"),
        (replace(CASE, units=(A, replace(B, ramp_down=20 - JUST)), cyclic=True), "ramps down"),
        (replace(CASE, reserve=[0, 120 + JUST, 0]), "reserve"),
        (replace(with_a(reserve_max=5), reserve=[0, 85 + JUST, 0]), "reserve"),
        (with_a(zones=[(60 - JUST, 70)]), "zone"),
    ],
)
def test_each_kind_of_breach_is_rejected(case, rule):
    with pytest.raises(Rejected, match=rule):
        check(case)


def test_a_return_from_an_outage_above_the_minimum_and_the_ramp_is_rejected():
    dispatch = np.array([[40.0, 10], [0, 80], [30, 30]])
    assert check(with_a(online=[True, False, True], ramp_up=30, ramp_down=1), dispatch)
    with pytest.raises(Rejected, match="ramps up"):
        check(with_a(online=[True, False, True], ramp_up=29), dispatch)


@pytest.mark.parametrize("dispatch", [GOOD[:2], GOOD * [1, np.nan], GOOD * [1, np.inf]])
def test_malformed_schedules_are_rejected(dispatch):
    with pytest.raises(Rejected):
        check(CASE, dispatch)


def proposing(monkeypatch, *proposals):
    monkeypatch.setattr(solving, "_method", lambda name: lambda case, monitor: iter(proposals))


def candidate(dispatch):
    evidence = Evidence(dispatch, Multipliers(np.zeros(3), np.zeros((3, 2)), np.zeros(3)))
    return Candidate(dispatch, np.zeros(3), np.zeros(3), evidence, "test")


def test_a_solver_cannot_present_a_bad_schedule(monkeypatch):
    proposing(monkeypatch, candidate(GOOD + 0.01))
    result = solve(CASE)
    assert (result.status, result.schedule, result.total_cost) == (Status.FAILED, None, None)


def test_a_solver_cannot_award_itself_optimal_with_an_impossible_bound(monkeypatch):
    proposing(monkeypatch, SearchBound(1e9), candidate(GOOD))
    result = solve(CASE)
    assert (result.status, result.lower_bound) == (Status.FEASIBLE, None)


@pytest.mark.parametrize("seed", seeds(40))
def test_the_bound_is_valid_for_any_multipliers_even_with_an_indefinite_b(seed):
    case, known = random_case(seed, PLANNING)
    rng, rules = np.random.default_rng(seed), Rules(case)
    if case.losses:
        B = rng.normal(0, 1e-4, (len(case.units),) * 2)
        case = replace(case, losses=Losses(B), load=known.sum(axis=1) - ((known @ B) * known).sum(axis=1))
        rules = Rules(case)
    best, periods = solve(case, time_limit=1), len(known)
    for spread in (0.1, 3, 50):
        price = best.schedule.price + rng.normal(0, spread, periods)
        multipliers = Multipliers(price, rng.normal(0, spread, known.shape), rng.normal(0, spread, periods))
        assert lower_bound(rules, Evidence(rng.uniform(rules.low, rules.high), multipliers)) <= best.total_cost + 1e-5


def test_derivatives_match_finite_differences():
    case, power, step = example("paper_day"), np.array([400.0, 150, 250, 100, 150, 80]), 1e-4
    losses = LossFormula.of(case)
    assert 1 - losses.delivered(power) == approx((losses(power + step * np.eye(6)) - losses(power)) / step, abs=1e-6)
    unit = case.units[0]
    assert incremental_cost(unit, power) == approx((fuel_cost(unit, power + step) - fuel_cost(unit, power)) / step)
