"""Seeded random cases, each built around a schedule that is known to work."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Status, Unit, solve
from tests.support.audit import audited_cost
from tests.support.cases import BASIC, PLANNING, random_case, with_no_limits
from tests.support.effort import seeds


@pytest.mark.parametrize("seed", seeds(150))
def test_optimal_solves_every_feasible_case_with_a_valid_bound(seed):
    case, known = random_case(seed, PLANNING)
    result = solve(case, time_limit=3)
    assert result.schedule, result.messages
    cost = audited_cost(case, result.schedule.dispatch)
    assert result.total_cost == approx(cost, rel=1e-9)
    assert result.lower_bound <= cost + 1e-6 <= audited_cost(case, known) * (1 + 1e-7) + 1e-5
    # Such a price marks a case that only the exact losses of one schedule can meet. No relaxation gets that close.
    assert result.status is Status.OPTIMAL or (case.losses and np.abs(result.schedule.price).max() > 1e4)


@pytest.mark.parametrize("seed", range(60))
def test_optimal_costs_no_more_than_stepping(seed):
    case, _ = random_case(seed, (*BASIC, "outages", "emission"))
    best = solve(case).total_cost
    for method in ("cqp", "lambda"):
        result = solve(case, method)
        if result.schedule:
            assert result.lower_bound - 1e-4 <= best <= audited_cost(case, result.schedule.dispatch) * (1 + 1e-7) + 1e-5
        else:
            assert result.status is Status.FAILED


@pytest.mark.parametrize("seed", range(40))
def test_lambda_is_optimal_where_no_ramp_links_the_periods(seed):
    case, _ = random_case(seed, ("losses", "linear", "outages", "derates", "emission", "fixed"))
    assert solve(case, "lambda").total_cost == approx(solve(case).total_cost, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_prices_match_finite_differences(seed):
    case, _ = random_case(seed, PLANNING, units=4, periods=4)
    result, step, period = solve(case), 2e-3, seed % 4
    more = solve(replace(case, load=np.array(case.load) + step * (np.arange(4) == period)))
    if more.schedule:
        slope = (more.total_cost - result.total_cost) / (step * case.period_hours)
        assert result.schedule.price[period] == approx(slope, rel=2e-3, abs=2e-2)
    else:
        assert "No more load can be served" in " ".join(result.messages)


def round_numbers(seed):
    """Ties and limits that only just hold, where a multiplier is not unique."""
    rng = np.random.default_rng(seed)

    def unit(name):
        cap, up, down = (rng.choice([None, 20, 50]) for _ in range(3))
        return Unit(name, 0, 100, b=10.0 * rng.integers(4), reserve_max=cap, ramp_up=up, ramp_down=down)

    units = [unit(name) for name in "ABC"]
    return Case(units, 10.0 * rng.integers(7, 12, 3), reserve=10.0 * rng.integers(0, 7, 3), cyclic=seed % 3 == 0)


@pytest.mark.parametrize("seed", seeds(60))
def test_the_reserve_price_is_the_cost_of_one_mw_more(seed):
    case = round_numbers(seed) if seed % 3 else random_case(seed, PLANNING, units=4, periods=3)[0]
    case = replace(case, reserve=case.reserve or [0.0] * 3)
    result, step = solve(case), 1e-3
    for period in range(3):
        more = solve(replace(case, reserve=np.array(case.reserve) + step * (np.arange(3) == period)))
        if more.schedule:
            slope = (more.total_cost - result.total_cost) / (step * case.period_hours)
            assert result.schedule.reserve_price[period] == approx(slope, rel=2e-3, abs=2e-2)
        else:
            assert "reserve" in " ".join(more.messages)
            assert not result.schedule or "No more reserve can be held" in " ".join(result.messages)


@pytest.mark.parametrize("seed", seeds(120))
def test_a_huge_limit_gives_what_an_ample_one_does(seed):
    case, _ = random_case(seed, PLANNING)
    if seed % 3 == 0:
        case = replace(case, load=case.load * np.random.default_rng(seed).choice([0, 0.3, 1, 2.5], len(case.load)))
    huge, ample = map(solve, with_no_limits(case, seed))
    assert huge.status is ample.status
    if huge.schedule:
        assert huge.status is Status.OPTIMAL
        assert audited_cost(huge.case, huge.schedule.dispatch) == approx(ample.total_cost, rel=1e-7)
        assert huge.schedule.price == approx(ample.schedule.price, rel=1e-4, abs=1e-3)
        assert huge.schedule.reserve_price == approx(ample.schedule.reserve_price, rel=1e-4, abs=1e-3)
    else:
        assert np.abs(huge.diagnosis.imbalance).sum() == approx(np.abs(ample.diagnosis.imbalance).sum(), rel=1e-5)
        assert all(cause.kinds and "losses" not in cause.kinds for cause in huge.diagnosis.causes)


@pytest.mark.parametrize("seed", range(30))
def test_prices_match_finite_differences_beside_a_huge_limit(seed):
    case, _ = with_no_limits(random_case(seed, (*BASIC, "points"), units=3, periods=3)[0], seed)
    step, period = 1e-6 * max(case.load), seed % 3
    result, more = solve(case), solve(replace(case, load=np.array(case.load) + step * (np.arange(3) == period)))
    if more.schedule:
        slope = (more.total_cost - result.total_cost) / (step * case.period_hours)
        assert result.schedule.price[period] == approx(slope, rel=5e-3, abs=5e-2)
    else:
        assert "No more load can be served" in " ".join(result.messages)


@pytest.mark.parametrize("seed", seeds(60))
def test_a_case_made_impossible_by_a_known_amount_reports_that_amount(seed):
    """The known schedule is pinned in one period, so any load added there or taken away is the least imbalance."""
    case, known = random_case(seed, PLANNING)
    rng = np.random.default_rng(seed)
    period, gap = int(rng.integers(len(case.load))), float(rng.uniform(0.5, 20) * rng.choice([-1, 1]))
    here = np.arange(len(case.load)) == period
    units = [
        replace(
            unit,
            p_min_by_period=np.where(here, power, unit.p_min_by_period or unit.p_min),
            p_max_by_period=np.where(here, power, unit.p_max_by_period or unit.p_max),
        )
        for unit, power in zip(case.units, known[period], strict=True)
    ]
    reserve = case.reserve and np.where(here, 0, case.reserve)
    result = solve(replace(case, units=units, load=case.load + gap * here, reserve=reserve))
    assert result.status is Status.INFEASIBLE
    assert result.diagnosis.imbalance == approx(gap * here, abs=1e-3)
    assert [cause.period for cause in result.diagnosis.causes] == [period]
