from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Commitment, Unit
from dispatchdesk.verify.checker import Rejected, checked_schedule
from dispatchdesk.verify.rules import Rules

# A runs for two hours, is off for two, and runs again.
GOOD = np.array([[40.0, 10], [30, 20], [0, 50], [0, 50], [25, 25]])
RUNNING = GOOD > 0
JUST = 2e-4


def check(rules=None, own=None, *, dispatch=GOOD, running=RUNNING, **settings):
    a = Unit("A", 10, 60, b=10, c=5, commitment=Commitment(**rules or {}))
    case = Case([replace(a, **own or {}), Unit("B", 0, 70)], dispatch.sum(axis=1), **settings)
    return checked_schedule(Rules(case), dispatch, np.zeros(5), np.zeros(5), running)


def changed(table, period, unit, value):
    table = table.copy()
    table[period, unit] = value
    return table


def test_a_schedule_that_just_keeps_every_rule_passes_and_is_costed():
    rules = {"min_up": 1.5, "min_down": 1, "initial_hours": 0.5, "start_max": 25, "stop_max": 30, "stop_cost": 7}
    schedule = check(rules | {"start_cost": [(0, 100), (1, 200), (1.01, 900)]}, period_hours=0.5)
    assert schedule.cost == approx([405 / 2, 305 / 2, 7, 0, 255 / 2 + 200])


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"rules": {"min_up": 2.01, "initial_hours": -1}}, "least time up"),
        ({"rules": {"min_up": 3.01, "initial_hours": 1}}, "least time up"),
        ({"rules": {"min_up": 2, "initial_hours": -1}, "period_hours": 0.5}, "least time up"),
        ({"rules": {"min_down": 2.01}}, "least time down"),
        ({"rules": {"min_down": 2, "initial_hours": -1.99}}, "least time down"),
        ({"rules": {"min_down": 3}, "own": {"online": RUNNING[:, 0]}}, "least time down"),
        ({"rules": {"start_max": 25 - JUST}}, "start limit"),
        ({"rules": {"start_max": 40 - JUST}, "own": {"p_initial": 0}}, "start limit"),
        ({"own": {"ramp_up": 25 - JUST}}, "start limit"),
        ({"rules": {"stop_max": 30 - JUST}}, "stop limit"),
        ({"own": {"ramp_down": 30 - JUST}}, "stop limit"),
        ({"rules": {"stop_max": 45}, "own": {"p_initial": 46}, "dispatch": GOOD * [0, 1], "running": GOOD * [0, 1] > 0},
         "stop limit"),
        ({"rules": {"stop_max": 60}, "own": {"ramp_down": 10 - JUST}}, "ramps down"),
        ({"rules": {"must_run": True}}, "runs where it must"),
        ({"rules": {"must_run": [False, False, False, True, False]}}, "runs where it must"),
        ({"own": {"commitment": None}}, "runs where it must"),
        ({"own": {"commitment": None}, "running": None}, "minimum"),
        ({"rules": {"must_stop": [False, True, False, False, False]}}, "off where it must be"),
        ({"own": {"online": [True, True, False, True, True]}, "running": changed(RUNNING, 2, 0, True)}, "off where"),
        ({"running": changed(RUNNING, 1, 0, False)}, "maximum"),
        ({"running": changed(RUNNING, 2, 0, True)}, "minimum"),
        ({"running": RUNNING[:4]}, "each period"),
        ({"reserve": [0, 0, 20 + JUST, 0, 0]}, "reserve is held"),
        ({"rules": {"start_max": 30}, "reserve": [0, 0, 0, 0, 50 + JUST], "reserve_within_ramps": True}, "is held"),
        ({"rules": {"stop_max": 35}, "reserve": [0, 55 + JUST, 0, 0, 0], "reserve_within_ramps": True}, "is held"),
        ({"rules": {"start_max": 25}, "own": {"ramp_up": 5}, "reserve": [0, 65 + JUST, 0, 0, 0],
          "reserve_within_ramps": True}, "reserve is held"),
        ({"reserve_covers_largest": True}, "covers any unit's trip"),
        ({"own": {"reserve_max": 10 - JUST}, "dispatch": GOOD[[0] * 5], "running": None,
          "reserve_covers_largest": True}, "covers any unit's trip"),
    ],
)  # fmt: skip
def test_each_kind_of_corrupted_commitment_is_rejected(changes, rule):
    with pytest.raises(Rejected, match=rule):
        check(**changes)


def test_reserve_beyond_the_ramps_counts_only_without_the_rule():
    rules, own = {"start_max": 30, "stop_max": 35}, {"ramp_up": 5, "p_initial": 38}
    assert check(rules, own).reserve == approx([80, 80, 20, 20, 80])
    assert check(rules, own, reserve_within_ramps=True).reserve == approx([63, 55, 20, 20, 50])


def test_an_outage_ends_a_run_at_once_and_the_return_is_a_start():
    rules = {"min_up": 9, "stop_max": 10, "stop_cost": 7, "start_cost": [(0, 1), (2, 100)], "initial_hours": 1}
    schedule = check(rules, {"online": RUNNING[:, 0]})
    assert (schedule.unit_stop_cost.sum(), schedule.unit_start_cost.sum()) == (0, 100)


def test_a_stopped_unit_is_in_no_zone():
    assert check(own={"zones": [(-5, 5)]}).running.tolist() == RUNNING.tolist()
