from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Commitment, Place, Status, Unit, solve
from dispatchdesk.verify.explain.clash_causes import diagnose_own_rules
from dispatchdesk.verify.explain.diagnosis import diagnose
from dispatchdesk.verify.rules import Rules
from tests.support.unit_plans import best_plan, small_unit

FLEXIBLE = Unit("Flexible", 0, 100, b=10)


def kiln(own=None, **rules):
    return Unit("Kiln", 20, 80, b=30, commitment=Commitment(**rules), **own or {})


def cause_for(unit, outputs, others, load, **settings):
    """The first cause, for the closest dispatch of this unit and a flexible one."""
    closest = np.column_stack([outputs, others]).astype(float)
    rules = Rules(Case([unit, FLEXIBLE], load, **settings), closest > [0, -1])
    return diagnose(rules, closest).causes[0]


@pytest.mark.parametrize(
    ("unit", "outputs", "others", "load", "kind", "words", "key"),
    [
        (kiln(min_down=4, initial_hours=-1), [0], [100], [130], "least time down",
         "Kiln had been off for 1 h before hour 1, and its least time down of 4 h", "initial_hours"),
        (kiln(min_down=3), [20, 0, 0], [0, 0, 100], [20, 0, 110], "least time down", "stopped in hour 2", "min_down"),
        (kiln(min_down=2), [0, 0, 80], [100, 0, 100], [101, 0, 180], "least time down", "starts in hour 3", "min_down"),
        (kiln(min_down=2, initial_hours=1), [20, 80], [0, 100], [15, 180], "least time down", "stays on", "min_down"),
        (kiln(min_up=3, initial_hours=1), [20], [0], [5], "least time up", "keeps it on", "min_up"),
        (kiln(min_up=2, initial_hours=-1), [80, 20], [100, 0], [180, 5], "least time up", "started in", "min_up"),
        (kiln(min_up=2, initial_hours=-1), [0, 0], [100, 5], [105, 5], "least time up", "no room for its", "min_up"),
        (kiln(must_run=True), [20], [0], [5], "must run", "Kiln is set to run", "must_run"),
        (kiln(must_stop=True), [0], [100], [130], "must stop", "Kiln is set to be off", "must_stop"),
        (kiln(start_max=25, initial_hours=-1), [25], [100], [130], "start limit", "give only 25 MW", "start_max"),
        (kiln(start_max=25), [20, 80], [0, 100], [15, 180], "start limit", "would leave hour 2 short", "start_max"),
        (kiln(stop_max=25), [25, 0], [100, 0], [130, 0], "stop limit", "About to stop", "stop_max"),
        (kiln({"p_initial": 60}, stop_max=25), [20], [0], [5], "stop limit", "initial output of 60 MW", "stop_max"),
    ],
)  # fmt: skip
def test_the_unit_and_the_rule_are_named(unit, outputs, others, load, kind, words, key):
    cause = cause_for(unit, outputs, others, load)
    assert kind in cause.kinds
    assert words in cause.message
    assert Place(f"commitment.{key}", 0) in cause.places
    assert "Lower limits" not in cause.message


def test_a_unit_held_off_is_named_through_the_solver():
    result = solve(Case([FLEXIBLE, kiln(min_down=4, initial_hours=-1)], [90, 130, 90, 90]), time_limit=20)
    assert result.diagnosis.imbalance == approx([0, 30, 0, 0], abs=1e-4)
    assert result.messages[0] == (
        "Hour 2 is 30 MW short. The load is 130 MW, but the capacity of the running units is 100 MW. "
        "Kiln had been off for 1 h before hour 1, and its least time down of 4 h keeps it off through hour 3."
    )


def test_a_load_between_what_combinations_give_is_named():
    case = Case([kiln(), replace(kiln(), name="Large", p_min=90, p_max=99)], [83])
    (cause,) = diagnose(Rules(case, np.array([[True, False]])), np.array([[80.0, 0]])).causes
    assert "combinations" in cause.kinds
    assert "No combination of units gives 83 MW: the nearest give 80 and 90 MW." in cause.message


def test_many_units_held_by_one_rule_are_summed_up():
    case = Case([replace(kiln(must_stop=True), name=f"K{number}") for number in range(100)], [50])
    (cause,) = diagnose(Rules(case, np.zeros((1, 100), bool)), np.zeros((1, 100))).causes
    assert cause.message.endswith("The same rule holds for K3, K4, K5, K6, K7, K8 and 91 others.")


@pytest.mark.parametrize(
    ("unit", "outputs", "words", "key"),
    [
        (kiln({"ramp_up": 10, "p_initial": 20}), [25], "within the ramps, and Kiln can reach only 30 MW", "ramp_up"),
        (kiln(start_max=30, initial_hours=-1), [25], "Just started, Kiln can reach only 30 MW", "commitment.start_max"),
        (kiln(stop_max=30), [25, 0], "About to stop, Kiln can reach only 30 MW", "commitment.stop_max"),
    ],
)
def test_reserve_that_is_out_of_reach_is_explained(unit, outputs, words, key):
    others, reserve = [100, 0][: len(outputs)], [20, 0][: len(outputs)]
    cause = cause_for(unit, outputs, others, np.add(outputs, others), reserve=reserve, reserve_within_ramps=True)
    assert cause.message.startswith("Hour 1 is 15 MW short. A reserve of 20 MW is required, but the units hold only 5")
    assert words in cause.message
    assert Place(key, 0) in cause.places


def test_a_surplus_that_keeps_the_next_hours_reserve_within_reach_is_explained():
    case = Case([replace(FLEXIBLE, ramp_up=10)], [40, 40], reserve=[0, 15], reserve_within_ramps=True)
    (cause,) = diagnose(Rules(case), np.array([[45.0], [40]])).causes
    assert cause.message == "Hour 1 has a surplus of 5 MW. Flexible must stay high to reach the reserve of hour 2."


def test_a_lone_unit_is_off_because_nothing_could_cover_its_trip():
    case = Case([kiln()], [50], reserve_covers_largest=True)
    (cause,) = diagnose(Rules(case, np.zeros((1, 1), bool)), np.zeros((1, 1))).causes
    assert "none can run alone" in cause.message


def test_an_uncovered_trip_counts_as_reserve_that_is_missing():
    cause = cause_for(kiln(), [30], [60], [90], reserve_covers_largest=True)
    assert cause.kinds == ("reserve",)
    assert cause.message.startswith("Hour 1 is 10 MW short.")
    assert "Flexible gives 60 MW, and the others hold only 50 MW" in cause.message


def test_minimums_above_the_load_are_one_cause_that_offers_to_let_units_stop():
    units = [replace(kiln(), name=name, commitment=None) for name in "AB"]
    result = solve(Case(units, [30, 25, 50, 170] * 20))
    too_low, *others = result.diagnosis.causes
    assert too_low.kinds == ("minimum output", "no unit may stop")
    assert too_low.message.startswith("The units' minimums exceed the load in 40 hours (hours 1 to 2, 5 to 6, ")
    assert "by up to 15 MW" in too_low.message
    assert "would help" in too_low.message
    assert "--commitment" in too_low.message
    assert {cause.kinds for cause in others} == {("capacity",)}
    assert len(result.messages) == 21


def test_stopping_is_not_said_to_help_where_it_cannot():
    (message,) = solve(Case([replace(kiln(), commitment=None)], [15])).messages
    assert "would not be enough in hour 1. No combination of units gives 15 MW" in message


OFF_IN_2 = {"must_stop": [False, True, False]}


@pytest.mark.parametrize(
    ("unit", "hour", "keys", "words"),
    [
        (kiln(must_run=True, min_down=4, min_up=2, initial_hours=-1), 1, "must_run min_down initial_hours",
         "set to run in hour 1 (must_run). Its least time down is 4 h. It had been off for 1 h before hour 1."),
        (kiln(must_run=True, min_down=2, own={"online": [True, False, True]}), 3, "must_run min_down online",
         "out of service in hour 2"),
        (kiln(must_run=[True, False, False], min_up=2, initial_hours=-9, **OFF_IN_2), 2, "must_run must_stop min_up",
         "run in hour 1 (must_run). It is set to be off in hour 2 (must_stop). Its least time up is 2 h."),
        (kiln({"p_initial": 80, "ramp_down": 10}, **OFF_IN_2), 2, "must_stop p_initial ramp_down",
         "Its initial output is 80 MW. It can ramp down only 10 MW in each hour. It can stop from no more than 20 MW"),
        (kiln({"p_initial": 80, "ramp_down": 10, "p_max_by_period": [80, 80, 30]}), 3,
         "p_initial p_max_by_period ramp_down", "Its maximum in hour 3 is 30 MW"),
        (kiln({"zones": [(10, 50)]}, start_max=30, must_run=True, initial_hours=-1), 1,
         "must_run p_min zones start_max", "zones bar 10 to 50 MW. It can start at no more than 30 MW"),
        (Unit("Kiln", 20, 80, ramp_up=5, p_initial=0), 1, "p_initial p_min ramp_up", "Its minimum is 20 MW"),
    ],
)  # fmt: skip
def test_a_unit_that_cannot_keep_its_own_rules_is_named_with_just_those_that_clash(unit, hour, keys, words):
    result = solve(Case([unit, replace(FLEXIBLE, commitment=Commitment())], [90] * 3))
    (cause,) = result.diagnosis.causes
    assert result.status is Status.INFEASIBLE
    assert result.messages[0].startswith(f"Hour {hour}: Kiln cannot keep its own rules, whatever the load.")
    assert words in cause.message
    assert [place.key.removeprefix("commitment.") for place in cause.places] == keys.split()


def test_own_rules_clash_just_where_trying_every_plan_finds_none():
    verdicts = []
    for seed in range(250):
        rng, periods = np.random.default_rng(seed), 1 + seed % 5
        case = Case([small_unit(rng, periods, may_stop=seed % 4 > 0, zones=True)], [5] * periods)
        has_no_plan = best_plan(case, case.units[0], np.zeros(periods), np.zeros(periods)) == np.inf
        assert (diagnose_own_rules(Rules(case)) is not None) == has_no_plan, seed
        verdicts.append(has_no_plan)
    assert 10 < sum(verdicts) < 200
