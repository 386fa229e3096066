import threading
from dataclasses import replace

import numpy as np
import psutil
import pytest
from pytest import approx

from dispatchdesk import Case, CaseError, Commitment, Losses, Status, Unit, Valve, solve
from dispatchdesk.case import commitment
from dispatchdesk.solvers.backends import long_search
from dispatchdesk.solvers.search.commitment import search, small_model, whole_model
from tests.benchmarks.synthetic_fleet import synthetic_fleet
from tests.support.audit import hourly_cost
from tests.support.cases import example
from tests.support.effort import seeds
from tests.support.fleets import COSTS, RULES, exhaustive_cost, random_fleet, switching_cost

FLEXIBLE = Unit("Flexible", 0, 100, b=10)


def stopping(p_min, p_max, b, name="Steam", fields=None, **rules):
    return Unit(name, p_min, p_max, b=b, commitment=Commitment(**rules), **fields or {})


def recomputed_cost(result):
    case, schedule, total = result.case, result.schedule, 0.0
    for unit, power, running in zip(case.units, schedule.dispatch.T, schedule.running.T, strict=True):
        total += case.period_hours * hourly_cost(case, unit, power[running]).sum()
        total += switching_cost(case, unit, running.tolist()) if unit.commitment else 0
    return total


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        (example("wood_4"), 74109.9),
        (example("kazarlis_10"), 563937.69),
        (Case([stopping(10, 100, 10, min_down=3, initial_hours=5), replace(FLEXIBLE, b=30)], [50, 50, 0, 50]), 2500),
        (Case([stopping(20, 100, 50, min_up=2.2, initial_hours=1), FLEXIBLE], [50] * 3), 3100),
        (Case([stopping(20, 50, 50, min_up=2, start_cost=70, initial_hours=-9), FLEXIBLE], [130, 60, 60, 60, 60],
              period_hours=0.5), 3720),
        (Case([FLEXIBLE, stopping(20, 80, 30, start_cost=[(0, 100), (4, 250), (8, 900)], initial_hours=-2)],
              [60, 60, 140, 60, 60, 140]), 7150),
        (Case([replace(FLEXIBLE, p_max=200),
               stopping(30, 150, 40, fields={"ramp_down": 40, "p_initial": 140}, stop_cost=25)], [150] * 5), 13225),
        (Case([Unit("Flexible", 0, 200, b=60),
               stopping(40, 150, 20, fields={"ramp_up": 60, "ramp_down": 30, "online": np.arange(6) != 2}, min_up=5,
                        min_down=2, start_cost=300, stop_cost=500, initial_hours=-4)], [150] * 6), 40200),
        (Case([replace(FLEXIBLE, ramp_up=10, p_initial=50), stopping(5, 50, 30, initial_hours=-1)], [58], reserve=[30],
              reserve_within_ramps=True), 680),
        (Case([stopping(40, 200, 10, "A", {"a": 0.01, "c": 150, "zones": [(90, 130)]}, start_cost=200, min_up=2),
               stopping(20, 120, 14, "B", {"a": 0.02, "c": 90, "zones": [(50, 70)]}, start_cost=80)],
              [110, 125, 240, 60, 180]), 9536.5),
        (Case([stopping(50, 100, 1, start_cost=5, initial_hours=-1), Unit("Shed", 0, 1e9, b=1e6)], [0, 60, 1]),
         1_000_065),
        (Case([stopping(50, 100, 0), stopping(10, 45, 0, "Small")], [20, 120, 70]), 0),
    ],
    ids=["wood", "kazarlis", "down at the end", "part of an hour", "hours, not periods", "warm start", "slow stop",
         "outage", "reserve needs ramp", "zones", "no limit", "no cost"],
)  # fmt: skip
def test_known_optima_are_proven(case, cost):
    result = solve(case)
    assert result.status is Status.OPTIMAL
    assert result.total_cost == approx(cost, rel=1e-5) == recomputed_cost(result)


@pytest.mark.parametrize("seed", seeds(60))
def test_tiny_cases_agree_with_exhaustive_search(seed):
    case = random_fleet(seed, *((2, 3), (3, 2), (1, 6))[seed % 3], (*RULES, "twins"))
    result, least = solve(case), exhaustive_cost(case)
    if least is None:
        assert result.status is Status.INFEASIBLE
        assert all(cause.kinds for cause in result.diagnosis.causes)
    else:
        assert result.status is Status.OPTIMAL
        assert result.total_cost == approx(least, rel=1e-5)
        assert result.lower_bound <= least * (1 + 1e-8)


@pytest.mark.parametrize("seed", [*seeds(20, first=100), 17, 76, 158, 200, 237])
def test_with_every_kind_of_cost_the_bound_never_passes_a_schedule_that_is_forced_on_it(seed):
    """The last five have zones, whose binaries leave HiGHS a search of its own to complete a start."""
    case = random_fleet(seed, 2 + seed % 3, 1 + seed % 6, (*RULES, *COSTS))
    result = solve(case)
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if result.schedule:
        assert result.total_cost == approx(recomputed_cost(result))
        period, states = seed % len(case.load), result.schedule.running[:, 0]
        key = "must_stop" if states[period] else "must_run"
        rules = case.units[0].commitment
        if rules.must_run is None:
            other = replace(case.units[0], commitment=replace(rules, **{key: np.arange(len(states)) == period}))
            assert (
                solve(replace(case, units=[other, *case.units[1:]])).total_cost or np.inf
            ) >= result.lower_bound - 1e-3


@pytest.mark.parametrize(("seed", "cost"), [(17, 40102.4536), (76, 13208.769), (158, 13083.2028), (237, 15049.5639)])
def test_zones_with_starts_agree_with_scip(seed, cost):
    assert solve(random_fleet(seed, 2 + seed % 3, 1 + seed % 6)).total_cost == approx(cost, rel=1e-5)


def test_the_price_is_marginal_with_the_starts_fixed():
    result = solve(Case([FLEXIBLE, stopping(20, 50, 50)], [110, 100]))
    assert result.schedule.running.tolist() == [[True, True], [True, False]]
    assert result.schedule.price == approx([10, 10])


def test_losses_cannot_be_made_to_burn_a_surplus():
    """Steam's minimum is above the load and its losses, though a relaxation of those could take it."""
    case = Case([stopping(60, 100, 1), replace(FLEXIBLE, b=50)], [58, 80], losses=Losses(np.diag([3e-4, 1e-4])))
    result = solve(case)
    assert (result.status, result.schedule.running[:, 0].tolist()) == (Status.OPTIMAL, [False, True])


def test_valve_points_with_starts_agree_with_the_best_of_the_fixed_commitments():
    units = [Unit(name, 30, 150, a=0.004, b=b, c=200, valve=Valve(90, 0.06)) for name, b in (("A", 8), ("B", 9))]
    for load in (100, 140, 200):
        fixed = [solve(Case(running, [load])).total_cost for running in (units, units[:1], units[1:])]
        free = solve(Case([replace(unit, commitment=Commitment()) for unit in units], [load]))
        assert (free.status, free.total_cost) == (Status.OPTIMAL, approx(min(filter(None, fixed)), rel=2e-5))


def test_identical_units_are_counted_without_losing_the_optimum():
    rules = {"min_up": 2, "min_down": 2, "start_cost": [(0, 50), (4, 400)], "initial_hours": -3, "start_max": 70}
    alike = [stopping(40, 100, 20, f"T{n}", {"a": 0.02, "c": 300}, **rules) for n in range(4)]
    apart = [replace(unit, c=300 + 1e-7 * n) for n, unit in enumerate(alike)]
    load = [60, 190, 330, 120, 90, 90, 250, 100, 310]
    costs = [solve(Case([*units, replace(FLEXIBLE, b=90)], load)).total_cost for units in (alike, apart)]
    assert costs[0] == approx(costs[1], rel=2e-5)


def test_the_least_imbalance_names_the_unit_that_cannot_start():
    result = solve(Case([FLEXIBLE, stopping(20, 80, 30, "Kiln", min_down=4, initial_hours=-1)], [90, 130, 90, 90]))
    assert (result.status, result.diagnosis.imbalance) == (Status.INFEASIBLE, approx([0, 30, 0, 0], abs=1e-4))
    assert "Kiln" in result.messages[0]


@pytest.mark.parametrize("method", ["cqp", "lambda"])
def test_stepping_methods_refuse_commitment_by_name(method):
    with pytest.raises(CaseError, match="commitment"):
        solve(example("wood_4"), method)


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(search, "_LARGE", 0)
    monkeypatch.setattr(search, "_QUICK", 0)
    monkeypatch.setattr(small_model, "_MANY_UNITS", 0)


def test_a_large_fleet_ends_at_the_gap_on_a_bound_that_the_checker_computed(as_if_large):
    result = solve(synthetic_fleet(60, 24), gap=0.01)
    assert (result.status, result.bound_from_search) == (Status.FEASIBLE, False)
    assert result.gap <= 0.01
    assert result.total_cost == approx(recomputed_cost(result))
    assert "time limit" not in result.messages[0]


def test_a_large_fleet_that_is_short_is_proven_so_by_its_prices(as_if_large):
    case = replace(synthetic_fleet(30, 12), reserve=None)
    units = [replace(unit, ramp_up=None, ramp_down=None) for unit in case.units]
    load = np.where(np.arange(12) == 7, sum(unit.p_max for unit in units) + 25, case.load)
    result = solve(replace(case, units=units, load=load))
    assert (result.status, result.diagnosis.imbalance) == (
        Status.INFEASIBLE,
        approx(25 * (np.arange(12) == 7), abs=1e-3),
    )


@pytest.mark.parametrize(("period", "share"), [(0, 0.16), (7, 0.02)])
def test_a_surplus_that_only_ramps_and_least_times_force_is_proven_by_prices_alone(
    period, share, as_if_large, monkeypatch
):
    """On a really large fleet, the whole model finds nothing in time."""
    monkeypatch.setattr(search.CommitmentSearch, "_explain", lambda self: None)
    monkeypatch.setattr(search, "_PATIENCE", 5)
    case = synthetic_fleet(30, 24)
    result = solve(replace(case, load=np.where(np.arange(24) == period, share, 1) * case.load))
    assert result.status is Status.INFEASIBLE
    assert result.messages[0].startswith(f"Hour {period + 1} has a surplus")


def test_a_search_in_a_process_of_its_own_tells_its_schedules_bounds_and_proofs(monkeypatch):
    monkeypatch.setattr(long_search, "LARGEST_IN_PROCESS", 0)
    result = solve(example("kazarlis_10"))
    assert (result.status, result.total_cost) == (Status.OPTIMAL, approx(563937.69, rel=1e-5))
    assert solve(Case([stopping(50, 60, 1), stopping(10, 20, 1, "Small")], [35])).status is Status.INFEASIBLE
    assert not psutil.Process().children()


def test_stopping_keeps_the_best_schedule_and_ends_the_threads():
    seen = []
    result = solve(synthetic_fleet(40, 24), on_progress=seen.append, should_stop=lambda: any(p.best_cost for p in seen))
    assert result.status is Status.FEASIBLE
    assert result.total_cost <= min(progress.best_cost for progress in seen if progress.best_cost)
    assert "best schedule so far" in result.messages[0]
    for thread in [thread for thread in threading.enumerate() if thread.name.startswith("dispatchdesk-commitment")]:
        thread.join(30)
        assert not thread.is_alive()


@pytest.mark.parametrize("seed", seeds(12))
def test_windows_join_into_a_valid_schedule_and_claim_only_a_true_bound(seed, request):
    case = random_fleet(seed, 3, 13, [rule for rule in RULES if rule not in ("cover", "forced")])
    whole = solve(case, gap=1e-3)
    request.getfixturevalue("short_windows")
    result = solve(case)
    if whole.schedule is None:
        assert result.status in (Status.INFEASIBLE, Status.FAILED)
        return
    assert result.algorithm.endswith("by windows")
    assert result.total_cost == approx(recomputed_cost(result))
    assert result.lower_bound <= whole.total_cost + 1e-6
    assert whole.lower_bound - 1e-6 <= result.total_cost < 1.1 * whole.total_cost


def test_a_window_that_led_into_a_dead_end_is_planned_again_with_the_next(short_windows):
    """Steam is dear, and stops at once unless it sees that it is needed before it could return."""
    case = Case([FLEXIBLE, stopping(20, 80, 30, min_down=12, initial_hours=5)], [50] * 8 + [150] + [50] * 5)
    assert solve(case).schedule.running[:, 1].tolist() == [True] * 9 + [False] * 5


def test_a_window_that_no_history_could_meet_shows_the_whole_infeasible(short_windows):
    result = solve(Case([FLEXIBLE, stopping(20, 80, 30)], [50] * 18 + [200, 50]))
    assert result.status is Status.INFEASIBLE
    assert result.messages[0].startswith("Hour 19 is 20 MW short")


def test_a_week_is_whole_and_an_hour_more_is_not():
    fleets = [synthetic_fleet(3, periods) for periods in (168, 169)]
    assert list(map(commitment.goes_by_windows, fleets)) == [False, True]


def test_with_losses_the_closest_plan_is_the_closest_of_all_that_were_found(monkeypatch):
    """The whole model burns a surplus as losses, so its last plan need not be its best."""
    monkeypatch.setattr(whole_model, "_POLISHING_SECONDS", 0)
    case = example("paper_day")
    units = [replace(unit, commitment=Commitment()) for unit in case.units]
    result = solve(replace(case, units=units, load=[*case.load[:2], 300, 320, *case.load[4:6]]))
    assert result.status is Status.INFEASIBLE
    assert np.abs(result.diagnosis.imbalance).sum() < 340
    assert "Where no start limit is given, it follows the ramp." in " ".join(result.messages)


def test_a_fleet_with_too_many_zones_for_the_whole_model_is_led_out_of_them_within_its_ramps():
    def with_zones(unit):
        edges = unit.p_min + (unit.p_max - unit.p_min) * np.array([[0.15, 0.35], [0.6, 0.85]])
        return replace(unit, a=0.15 * unit.b / unit.p_max, zones=edges)

    case = synthetic_fleet(35)
    result = solve(replace(case, units=[with_zones(unit) for unit in case.units]), gap=0.05, time_limit=30)
    assert result.gap <= 0.05
    assert result.total_cost == approx(recomputed_cost(result))
