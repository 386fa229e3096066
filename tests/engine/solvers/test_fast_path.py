import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from pytest import approx

from dispatchdesk import Case, CaseError, Status, Unit, solve
from dispatchdesk.solvers import memory
from dispatchdesk.solvers.backends import clarabel_runner
from dispatchdesk.solvers.convex import fast_path
from dispatchdesk.solvers.convex.interior.formulation import pattern_of
from dispatchdesk.solvers.model import pieces
from dispatchdesk.solvers.model.scaling import build_problem
from dispatchdesk.solvers.optimal import FAST_PATH, GENERAL_PATH
from tests.benchmarks.synthetic import synthetic_case
from tests.support.audit import audited_cost
from tests.support.cases import BASIC, example, random_case
from tests.support.effort import seeds


def by_both_paths(case, monkeypatch):
    fast = solve(case)
    with monkeypatch.context() as patch:
        patch.setattr(fast_path, "applies_to", lambda problem: False)
        return fast, solve(case)


def degenerate(seed):
    """Equal limits, zero ramps, linear costs that tie, and a load at full capacity or at the very minimum."""
    rng = np.random.default_rng(seed)
    units = [
        Unit("Fixed", 30, 30, b=9),
        Unit("Still", 10, 90, a=0.01, b=8, ramp_up=0, ramp_down=0),
        *(Unit(f"Twin {n}", 0, 50, b=12) for n in range(2)),
        Unit(
            "Slow", 5, 100, a=rng.choice([0, 0.02]), b=rng.uniform(5, 15), ramp_up=95, ramp_down=rng.choice([95, 200])
        ),
    ]
    choices = [(320, 200, 125), (45, 100, 240), (150, 180, 200)][seed % 3]
    return Case(units, rng.choice(choices, 6))


def test_the_two_paths_agree_and_the_fast_one_mostly_runs(monkeypatch):
    cases = [random_case(seed, (*BASIC, "outages", "derates", "fixed"), 5, 6)[0] for seed in seeds(60)]
    ran = []
    for case in cases + [degenerate(seed) for seed in seeds(30)]:
        fast, general = by_both_paths(case, monkeypatch)
        assert general.algorithm == GENERAL_PATH
        assert audited_cost(case, fast.schedule.dispatch) == approx(general.total_cost, rel=1e-7)
        assert fast.schedule.price == approx(general.schedule.price, rel=1e-3, abs=1e-2)
        ran.append(fast.algorithm)
    assert ran.count(FAST_PATH) >= 0.8 * len(ran)


@pytest.mark.parametrize("seed", seeds(20))
def test_the_two_paths_find_the_same_least_imbalance(seed, monkeypatch):
    case, _ = random_case(seed, BASIC, 4, 6)
    fast, general = by_both_paths(replace(case, load=np.array(case.load) * [1, 3, 1, 1, 0.8, 1]), monkeypatch)
    assert fast.status is general.status
    gaps = [np.abs(result.diagnosis.imbalance).sum() if result.diagnosis else 0 for result in (fast, general)]
    assert gaps[0] == approx(gaps[1], abs=1e-3)


@pytest.mark.parametrize(("units", "periods", "lossless"), [(40, 130, False), (60, 24, True), (5, 200, True)])
def test_large_cases_in_both_orderings_are_proven(units, periods, lossless):
    case = synthetic_case(units, periods, lossless=lossless)
    assert pattern_of(build_problem(case)).orders_by_unit == (units == 60)
    result = solve(case)
    assert (result.status, result.algorithm) == (Status.OPTIMAL, FAST_PATH)
    assert result.iteration_count < 20


def test_clarabel_takes_over_when_the_fast_answer_fails_the_checker(monkeypatch):
    honest = fast_path.solve_fast

    def faulty(*arguments, **options):
        return replace(found := honest(*arguments, **options), power=found.power[::-1] / 3)

    monkeypatch.setattr(fast_path, "solve_fast", faulty)
    result = solve(example("slow_ramps"))
    assert (result.algorithm, result.total_cost) == (GENERAL_PATH, approx(325237.0701))


@pytest.mark.usefixtures("general_path")
def test_a_large_general_problem_runs_in_a_process_that_a_stop_ends(monkeypatch):
    case = replace(example("wood_3"), reserve=[10])
    monkeypatch.setattr(clarabel_runner, "LARGEST_IN_PROCESS", 0)
    assert solve(case).total_cost == approx(8194.3561)
    assert solve(case, should_stop=lambda: True).status is Status.STOPPED
    assert not psutil.Process().children()
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert "process ended" in solve(case).messages[0]


@pytest.mark.parametrize("method", ["optimal", "cqp"])
def test_a_case_too_large_for_memory_is_refused_with_the_estimate(monkeypatch, method):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e8))
    with pytest.raises(CaseError, match=r"140 units × 8,760 periods needs about \d\.\d GB .* 0\.1 GB is free"):
        solve(synthetic_case(140, 8760), method)


@pytest.mark.usefixtures("general_path")
def test_the_general_path_settles_in_a_few_rounds_despite_rounding_noise():
    result = solve(replace(synthetic_case(12, 900), reserve=[10.0] * 900))
    assert (result.status, result.algorithm) == (Status.OPTIMAL, GENERAL_PATH)
    assert result.iteration_count <= 5


def with_ramps_on(case, count):
    free = [replace(unit, ramp_up=None, ramp_down=None) for unit in case.units[count:]]
    return replace(case, units=[*case.units[:count], *free])


@pytest.mark.parametrize(("ramped", "lossless"), [(0, True), (3, True), (3, False)])
def test_units_that_nothing_links_are_eliminated_without_changing_the_answer(ramped, lossless, monkeypatch):
    case = with_ramps_on(synthetic_case(20, 30, lossless=lossless), ramped)
    if case.losses:
        case = replace(case, losses=replace(case.losses, B=np.pad(np.array(case.losses.B)[:5, :5], (0, 15))))
    assert len(pattern_of(build_problem(case)).loose) >= 15
    fast, general = by_both_paths(case, monkeypatch)
    assert (fast.status, fast.algorithm) == (Status.OPTIMAL, FAST_PATH)
    assert fast.schedule.price == approx(general.schedule.price, rel=1e-5)


@pytest.mark.parametrize("changes", [{}, {"reserve": [300] * 40}, {"load": [1000] * 39 + [1e5]}])
def test_periods_that_nothing_links_are_solved_in_pieces(changes, monkeypatch):
    case = replace(with_ramps_on(synthetic_case(6, 40), 0), **changes)
    whole = solve(case)
    monkeypatch.setattr(pieces, "PIECE_SIZE", 50)
    assert len(pieces.pieces_of(build_problem(case))) == 5
    parts = solve(case)
    assert parts.status is whole.status
    if whole.schedule:
        assert parts.schedule.dispatch == approx(whole.schedule.dispatch, abs=1e-3)
        assert parts.schedule.price == approx(whole.schedule.price, rel=1e-5)
    else:
        assert parts.diagnosis.imbalance == approx(whole.diagnosis.imbalance, abs=1e-3)


def test_a_ramp_keeps_its_periods_in_one_piece(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_SIZE", 50)
    case = with_ramps_on(synthetic_case(6, 40), 1)
    out_once = replace(case.units[0], online=np.arange(40) != 25)
    problem = build_problem(replace(case, units=[out_once, *case.units[1:]]))
    assert pieces.pieces_of(problem) == [
        range(25),
        range(25, 40),
    ]


def test_a_wide_fleet_without_ramps_or_losses_asks_for_no_band():
    case = with_ramps_on(synthetic_case(200, 2000, lossless=True), 0)
    assert fast_path.memory_needed(case, build_problem(case)) < 1.2 * memory.for_any_method(case)


@pytest.mark.parametrize("feature", ["reserve", "cost points", "cyclic"])
def test_the_memory_estimate_grows_with_each_feature(feature):
    plain, featured = (synthetic_case(40, 500, features=own) for own in ((), [feature]))
    less, more = (fast_path.memory_needed(case, build_problem(case)) for case in (plain, featured))
    assert more > 1.2 * less
