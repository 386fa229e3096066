"""With losses, a negative price or an indefinite B makes even smooth costs non-convex."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Losses, Status, Unit, solve
from dispatchdesk.results import Evidence, Multipliers
from dispatchdesk.verify.bound.lagrangian import lower_bound
from dispatchdesk.verify.rules import Rules
from tests.support.audit import audited_cost
from tests.support.cases import paid_case
from tests.support.effort import seeds
from tests.support.rough import grid_search

WIND = Unit("Wind", 0, 100, b=-11)


def test_paid_wind_is_proven_by_the_checker_alone():
    result = solve(Case([WIND, Unit("Gas", 0, 100, b=40)], [20], losses=Losses([[1.2e-4, 0], [0, 2e-4]])))
    assert (result.status, result.bound_from_search) == (Status.OPTIMAL, False)
    assert result.total_cost == approx(-220.5305, abs=1e-3)


def test_branching_finds_the_better_of_two_local_optima():
    """Both are paid alike, so the schedule that loses most is the cheapest."""
    units = [replace(WIND, p_max=85), replace(WIND, name="Far", p_max=60)]
    case = Case(units, [70], losses=Losses([[1e-3, 0], [0, 1.3e-3]]))
    result = solve(case)
    assert (result.status, result.bound_from_search) == (Status.OPTIMAL, True)
    assert result.total_cost == approx(grid_search(case, result.schedule.dispatch, 4000), abs=5e-3)


def test_a_ramp_that_only_just_suffices_is_proven():
    units = [
        Unit("G1", 240, 1200, cost_points=[(240, 100), (1200, 2980)], ramp_up=302, ramp_down=382),
        Unit("G2", 0, 200, cost_points=[(0, 100), (100, 6200), (200, 13300)], ramp_up=6, ramp_down=8),
    ]
    power, B = np.array([[1047, 29], [1194, 32], [1200, 35], [1009, 31]]), np.diag([3.3e-5, 6.6e-4])
    case = Case(units, power.sum(axis=1) - ((power @ B) * power).sum(axis=1), period_hours=0.5, losses=Losses(B))
    assert solve(case).status is Status.OPTIMAL


@pytest.mark.parametrize("seed", seeds(45))
def test_random_paid_cases_are_proven_and_no_multipliers_give_a_false_bound(seed):
    case, known = paid_case(seed)
    result, rng = solve(case, time_limit=60), np.random.default_rng(seed)
    cost = audited_cost(case, result.schedule.dispatch)
    assert result.status is Status.OPTIMAL
    assert cost <= audited_cost(case, known) + 1e-5 * abs(cost) + 1e-6
    for dispatch in (known, result.schedule.dispatch, known + rng.normal(0, 3, known.shape)):
        multipliers = Multipliers(result.schedule.price, np.zeros_like(known), result.schedule.reserve_price)
        assert lower_bound(Rules(case), Evidence(dispatch, multipliers)) <= cost + 1e-7 * abs(cost) + 1e-6


@pytest.mark.parametrize("seed", seeds(30))
def test_two_paid_units_agree_with_exhaustive_search(seed):
    case, known = paid_case(seed, 2, 1 + seed % 2)
    result = solve(case, time_limit=60)
    searched = grid_search(case, known, 100 if seed % 2 else 2000)
    assert result.lower_bound <= searched + 0.05
    assert result.total_cost <= searched + 1e-5 * abs(searched) + 0.05


@pytest.mark.parametrize("p_max", [1500, 9999, 1e9])
def test_the_far_root_of_the_loss_formula_is_neither_taken_nor_denied(p_max):
    result = solve(Case([replace(WIND, p_max=p_max)], [20], losses=Losses([[1e-3]])))
    assert result.schedule.dispatch[0] == approx([20.4168], abs=1e-3)
    assert result.status is Status.FEASIBLE
    assert "real maximum" in result.messages[0]
