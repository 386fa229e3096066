"""Holding the past, and planning the rest anew."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Budget, Case, CaseError, Commitment, Losses, Outage, Status, Store, Unit, check_case, solve
from dispatchdesk.case.edits import arrange_periods, arrange_units, with_unit
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.replanning import holding, with_trip
from tests.support.cases import example
from tests.support.effort import seeds, some_of
from tests.support.energy_cases import with_energy
from tests.support.fleets import random_fleet
from tests.support.mixed_cases import mixed_case

PAIR = Case([Unit("Cheap", 0, 100, b=10), Unit("Dear", 0, 100, b=30, ramp_up=50)], [60, 70, 40, 80])


def check_that_holding_changes_nothing(case, seed):
    first = solve(replace(case, cyclic=False), time_limit=20)
    if first.status is not Status.OPTIMAL:
        return False
    past = int(np.random.default_rng(seed).integers(1, len(case.load)))
    again = solve(holding(first, past), time_limit=20)
    assert again.status is Status.OPTIMAL, again.messages
    assert again.schedule.dispatch[:past] == approx(first.schedule.dispatch[:past], abs=1e-9)
    slack = 3e-5 * first.schedule.gap_base
    assert again.total_cost <= first.total_cost + slack
    # Two things are let go: a store may end fuller than it began, and a stop no longer limits the reserve before it.
    if all(store.energy_initial is not None for store in case.storage) and not case.reserve_within_ramps:
        assert again.total_cost >= first.total_cost - slack
    return True


def test_holding_a_dispatch_with_no_change_leaves_its_cost():
    assert sum(check_that_holding_changes_nothing(mixed_case(seed, 6, 10), seed) for seed in range(25)) > 15


def test_a_store_that_must_charge_flat_out_to_its_final_level_still_gets_there():
    assert check_that_holding_changes_nothing(mixed_case(134, 7, 12), 134)


def committed_case(seed):
    case = random_fleet(seed, 3, 6)
    return with_energy(case, seed, features=("stores", "prices")) if seed % 3 == 0 else case


def test_holding_starts_and_stops_with_no_change_leaves_their_cost():
    assert sum(check_that_holding_changes_nothing(committed_case(seed), seed) for seed in seeds(14)) >= some_of(5)


def test_a_trip_cannot_be_foreseen_in_the_past():
    tripped = with_trip(holding(solve(PAIR), 2), ["Cheap"], 2)
    result = solve(tripped)
    assert result.status is Status.OPTIMAL
    assert result.schedule.dispatch == approx(np.array([[60, 0], [70, 0], [0, 40], [0, 80]]))
    assert result.total_cost == approx(130 * 10 + 120 * 30) == result.lower_bound
    assert result.schedule.price == approx([10, 10, 30, 30])
    assert result.stated_case is tripped
    assert Reading(result).explain(0)


def test_a_trip_that_only_foresight_could_meet_is_infeasible_in_the_hours_of_the_whole_day():
    first = solve(PAIR)
    assert solve(with_trip(PAIR, ["Cheap"], 3)).status is Status.OPTIMAL
    result = solve(with_trip(holding(first, 3), ["Cheap"], 3))
    assert result.status is Status.INFEASIBLE
    assert result.diagnosis.imbalance == approx([0, 0, 0, 30])
    assert result.diagnosis.closest[:3] == approx(first.schedule.dispatch[:3])
    assert [cause.period for cause in result.diagnosis.causes] == [3]
    assert result.messages[0].startswith("Hour 4")


def test_a_trip_in_a_dated_case_is_a_dated_outage():
    dated = replace(PAIR, start="2027-01-31 22:00")
    assert with_trip(dated, ["Dear"], 1, 2).outages == (
        Outage("Dear", "2027-01-31 23:00", "2027-02-01 01:00", note="Tripped"),
    )
    assert with_trip(PAIR, ["Dear"], 1, 1.5).units[1].online == (True, False, False, True)


def test_least_times_budgets_and_levels_count_the_past():
    peaker = Unit("Peaker", 10, 50, b=50, p_initial=0, commitment=Commitment(min_up=3, start_cost=100))
    case = Case(
        [Unit("Base", 0, 100, b=10), Unit("River", 0, 20, b=1), peaker],
        [50, 160, 50, 50, 50],
        storage=[Store("Battery", 10, 10, 10, energy_initial=10)],
        budgets=[Budget("Water", "energy", units=["River"], max=30, last=3), Budget("Old", "energy", max=99, last=1)],
    )
    first = solve(case)
    result = solve(holding(first, 2))
    assert result.total_cost == approx(first.total_cost)
    assert result.schedule.running[:, 2].sum() == 3
    assert result.schedule.budget_used[0] == approx(30)
    assert result.schedule.storage_energy[-1] == approx(10)


def test_a_new_forecast_for_the_whole_day_changes_only_the_rest():
    held = holding(solve(PAIR), 2)
    cheap = replace(held.units[0], p_max_by_period=(5, 5, 20, 20), online=(False, True, True, True))
    changed = replace(with_unit(held, 0, cheap), load=(1, 70, 50, 80), reserve_share=0.1)
    result = solve(changed)
    assert result.schedule.dispatch == approx(np.array([[60, 0], [70, 0], [20, 30], [20, 60]]))
    assert result.case.load == (60, 70, 50, 80)
    assert any("load has changed in hour 1, which is past" in message for message in result.messages)


def test_the_past_follows_units_that_are_renamed_reordered_or_added():
    held = arrange_units(holding(solve(PAIR), 2), [1, 0, None])
    held = with_unit(with_unit(held, 2, Unit("New", 5, 10, b=1)), 1, replace(held.units[1], name="Old"))
    assert solve(held).schedule.dispatch == approx(np.array([[0, 60, 0], [0, 70, 0], [0, 30, 10], [0, 70, 10]]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda case: arrange_units(case, [1]), "count on Cheap, which the case no longer has"),
        (lambda case: replace(case, losses=Losses(B00=1)), "miss their load and these losses by up to 1 MW"),
        (lambda case: replace(case, cyclic=True), "cannot go with a cyclic day"),
        (lambda case: replace(case, load=(60, 70)), "leave none to plan"),
        (lambda case: replace(case, storage=[Store("S", 1, 1, 1)]), "other stores: see S"),
        (lambda case: replace(case, held=replace(case.held, price=(1,))), "same number of values"),
        (lambda case: replace(case, held=replace(case.held, price=(1, np.nan))), "not a number"),
    ],
)
def test_a_past_that_no_longer_fits_is_refused(change, words):
    with pytest.raises(CaseError, match=words):
        solve(change(holding(solve(PAIR), 2)))


def test_the_past_stays_only_while_its_periods_do():
    held = holding(solve(PAIR), 2)
    assert not check_case(arrange_periods(held, [0, 1, 3])) and arrange_periods(held, [0, 1, 3]).held
    assert arrange_periods(held, [1, 2, 3]).held is None


@pytest.mark.parametrize("method", ["optimal", "cqp", "lambda"])
def test_every_method_holds_the_past_and_reports_the_whole_day(method):
    first, seen = solve(example("paper_day"), method), []
    result = solve(holding(first, 10), method, on_progress=seen.append)
    assert result.total_cost == approx(first.total_cost, rel=1e-6)
    assert {progress.dispatch.shape for progress in seen} == {(24, 6)}
    assert all(len(step.dispatch) == 24 if step.period is None else step.period >= 10 for step in result.iterations)
