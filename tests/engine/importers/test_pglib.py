import copy
import json

import pytest

from dispatchdesk import CaseError, Commitment, Unit, check_case
from dispatchdesk.importers.survey import survey_files

BROOK = {
    "name": "Brook",
    "must_run": 1,
    "power_output_minimum": 40,
    "power_output_maximum": 150,
    "ramp_up_limit": 20,
    "ramp_down_limit": 60,
    "ramp_startup_limit": 90,
    "ramp_shutdown_limit": 70,
    "time_up_minimum": 3,
    "time_down_minimum": 2,
    "power_output_t0": 0,
    "unit_on_t0": 0,
    "time_up_t0": 0,
    "time_down_t0": 4,
    "startup": [{"lag": 2, "cost": 300}, {"lag": 6, "cost": 500}],
    "piecewise_production": [{"mw": 40, "cost": 1000}, {"mw": 149.99999999999997, "cost": 3600}],
}
FIXED = {"power_output_maximum": 40, "piecewise_production": [{"mw": 40, "cost": 9}]}
RUNNING = {"must_run": 0, "unit_on_t0": 1, "time_up_t0": 5, "time_down_t0": 0, "power_output_t0": 40}
FILE = {
    "time_periods": 2,
    "demand": [90, 100],
    "reserves": [5, 6],
    "renewable_generators": {"Breeze": {"power_output_minimum": [0, 1], "power_output_maximum": [7, 3]}},
    "thermal_generators": {"Brook": BROOK, "Anvil": BROOK | FIXED | RUNNING},
}


def test_a_file_is_read_as_it_is(read):
    case = read(json.dumps(FILE))
    brook, anvil, breeze = case.units
    assert (case.load, case.reserve, case.reserve_within_ramps) == ((90, 100), (5, 6), True)
    assert brook.commitment == Commitment(
        min_up=3,
        min_down=2,
        start_cost=((2, 300), (6, 500)),
        initial_hours=-4,
        start_max=60,
        stop_max=70,
        must_run=True,
    )
    assert (brook.cost_points, brook.ramp_up, brook.ramp_down) == (((40, 1000), (150, 3600)), 20, 60)
    assert (anvil.name, anvil.commitment.initial_hours, anvil.p_initial, anvil.cost_points) == (
        "Anvil",
        5,
        40,
        ((40, 9),),
    )
    assert breeze == Unit(
        "Breeze", 0, 7, reserve_max=0, p_min_by_period=(0, 1), p_max_by_period=(7, 3), group="Renewable"
    )
    assert not check_case(case)
    assert read(json.dumps(FILE), commitment=True) == case


def test_it_is_not_a_file_that_a_case_may_be_saved_over(tmp_path):
    (path := tmp_path / "fleet.json").write_text(json.dumps(FILE))
    assert not survey_files([path]).is_case_file


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ramp_up_limt": 3}, "Unit 'Brook': the key 'ramp_up_limt' is not known.*Did you mean 'ramp_up_limit'"),
        ({"time_up_minimum": "3"}, "Unit 'Brook': time_up_minimum must be a number"),
        ({"time_down_t0": -4}, "time_down_t0 must be 0 or more"),
        ({"must_run": 2}, "must_run must be 0 or 1"),
        ({"unit_on_t0": 1}, "time_up_t0 must be above 0"),
        ({"startup": []}, "startup must be a list of one or more"),
        ({"startup": [{"lag": 1}]}, "Unit 'Brook', startup 1: the key 'cost' is missing"),
        ({"piecewise_production": [[40, 1000]]}, "piecewise_production 1: it must be an object with mw, cost"),
    ],
)
def test_a_bad_key_is_refused_by_name_and_unit(read, change, message):
    file = copy.deepcopy(FILE)
    file["thermal_generators"]["Brook"] |= change
    with pytest.raises(CaseError, match=message):
        read(json.dumps(file))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Anvil"', '"Brook"', "two units called 'Brook'"),
        ("[90, 100]", "[90]", "demand has 1 value, but time_periods is 2"),
        ("[7, 3]", "[7, null]", "Unit 'Breeze': power_output_maximum is not a number in period 2"),
        ('"reserves"', '"storage"', "the key 'storage' is not known"),
        ("[5, 6]", "[5, 6", "is not valid JSON"),
    ],
)
def test_a_bad_file_is_refused(read, old, new, message):
    with pytest.raises(CaseError, match=message):
        read(json.dumps(FILE).replace(old, new))
