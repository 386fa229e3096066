import math
from dataclasses import replace

import pytest

from dispatchdesk import Case, CaseError, Commitment, Losses, Place, Unit, Valve, check_case, solve
from dispatchdesk.case.checks.whole_case import CaseChecks
from dispatchdesk.case.edits import (
    arrange_periods,
    arrange_units,
    cost_points_from_heat_rates,
    with_unit,
    with_unit_value,
)
from dispatchdesk.case.model import Unreadable
from dispatchdesk_resources import EXAMPLES
from tests.support.cases import example

A = Unit("A", 0, 100, b=10)


def test_all_findings_come_at_once_each_with_its_place():
    case = Case([Unit("A", 120, 100), Unit("A", 0, math.inf, ramp_up=-1)], [50, math.nan], losses=Losses([[1e-4]]))
    places = {
        Place("p_min", 0),
        Place("name", 1),
        Place("p_max", 1),
        Place("ramp_up", 1),
        Place("load", None, 1),
        Place("B"),
    }
    with pytest.raises(CaseError) as error:
        solve(case)
    assert {finding.place for finding in error.value.findings} == places
    assert "Unit 1 (A): the minimum (p_min), 120 MW, is above the maximum (p_max), 100 MW." in str(error.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"name": " "}, "name is missing"),
        ({"online": [True]}, "1 value, but the load has 2 periods"),
        ({"p_min_by_period": [0, 101]}, "in period 2 the minimum"),
        ({"cost_points": [(0, 0), (100, 9)]}, "one or the other"),
        ({"b": 0, "cost_points": [(0, 0), (90, 9)]}, "must cover 0 to 100 MW"),
        ({"b": 0, "cost_points": [(0, 0), (0, 1), (100, 9)]}, "must rise"),
        ({"zones": [(60, 50)]}, "must end above"),
        ({"valve": Valve(amplitude=5)}, "frequency"),
        ({"valve": Valve(5, 50)}, "radians per MW"),
    ],
)
def test_unit_errors(changes, words):
    (finding,) = check_case(Case([replace(A, **changes)], [5, 5]))
    assert finding.is_error
    assert words in finding.message


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"period_hours": 0}, "period_hours"),
        ({"start": "noon"}, "start"),
        ({"reserve": [1, 1]}, "reserve"),
        ({"load": []}, "load"),
        ({"cyclic": True, "units": [replace(A, p_initial=5)]}, "p_initial"),
    ],
)
def test_case_errors(changes, key):
    assert [finding.place.key for finding in check_case(replace(Case([A], [5]), **changes))] == [key]


@pytest.mark.parametrize(
    ("B", "word"),
    [
        ([[1e-4, 2e-5], [0, 1e-4]], "asymmetric"),
        ([[1e-4, 0], [0, -1e-5]], "indefinite"),
        ([[0.02, 0], [0, 0.02]], "implausible"),
    ],
)
def test_loss_warnings(B, word):
    (finding,) = check_case(Case([A, replace(A, name="B")], [100], losses=Losses(B)))
    assert not finding.is_error
    assert word in finding.message


@pytest.mark.parametrize("shipped", EXAMPLES, ids=lambda shipped: shipped.key)
def test_examples_are_valid_and_name_their_source(shipped):
    case = example(shipped.key)
    assert not [finding for finding in check_case(case) if finding.is_error]
    assert case.source.startswith("After ")


def test_remembered_checks_follow_edits():
    checks, case = CaseChecks(), Case([A, replace(A, name="B", online=[True])], [5])
    for edited in (case, with_unit(case, 0, replace(A, p_min=999)), replace(case, load=[5, 5]), case):
        assert checks(edited) == check_case(edited)


def test_b_stays_in_step_with_the_units():
    case = Case([A, replace(A, name="B")], [5], losses=Losses([[1, 2], [2, 3]], [4, 5], 6))
    arranged = arrange_units(case, [1, None, 1])
    assert [unit.name for unit in arranged.units] == ["B", "G2", "B (2)"]
    assert arranged.losses == Losses([[3, 0, 3], [0, 0, 0], [3, 0, 3]], [5, 0, 5], 6)


def test_series_stay_in_step_with_the_periods():
    case = arrange_periods(Case([replace(A, online=[True, False])], [1, 2], reserve=[3, 4]), [1, 1, 0])
    assert (case.load, case.reserve, case.units[0].online) == ((2, 2, 1), (4, 4, 3), (False, False, True))


def test_a_new_maximum_reaches_the_periods_that_are_not_derated():
    assert with_unit_value(replace(A, p_max_by_period=[100, 60]), "p_max", 150).p_max_by_period == (150, 60)


def test_heat_rates_become_cost_points():
    assert cost_points_from_heat_rates([(10, 12), (20, 10)], 2, incremental=False) == ((10, 240), (20, 400))
    assert cost_points_from_heat_rates([(10, 12), (20, 8)], 2, incremental=True) == ((10, 240), (20, 400))


@pytest.mark.parametrize(
    ("points", "is_warned"),
    [
        ([(10, 20), (50, 26), (100, 35)], True),
        ([(0, 18), (200, 18)], True),
        ([(50, 15), (400, 60)], True),
        ([(10, 200), (50, 1300), (100, 3500)], False),
        ([(396, 3200), (400, 3200)], False),
        ([(0, 0), (100, 30)], False),
        ([(0.1, 5), (1, 25)], False),
    ],
)
def test_cost_points_that_look_like_prices_get_a_warning(points, is_warned):
    unit = Unit("P", points[0][0], points[-1][0], cost_points=points)
    findings = check_case(Case([unit, Unit("B", 0, 100, b=22)], [70]))
    assert [("per MWh" in found.message, found.is_error) for found in findings] == [(True, False)] * is_warned


def test_a_unit_without_a_limit_does_not_hide_implausible_losses():
    case = Case([A, Unit("Shed", 0, 1e9, b=1e4)], [100], losses=Losses([[0.2, 0], [0, 0]]))
    assert "implausible" in check_case(case)[0].message


@pytest.mark.parametrize(
    ("case", "kind"),
    [
        (Case([A], []), "no load"),
        (Case([], [5]), "no units"),
        (Case([replace(A, ramp_up=-1)], [5]), "value"),
        (Case([replace(A, p_min=101)], [5]), "unit"),
        (Case([A, A], [5]), "unit"),
        (Case([A], [5], period_hours=0), "setting"),
        (Case([A], [5], losses=Losses(B0=[0, 0])), "losses"),
        (Case([A], [50], losses=Losses([[0.1]])), "implausible losses"),
    ],
)
def test_a_finding_says_what_it_is_about(case, kind):
    assert [finding.kind for finding in check_case(case)] == [kind]


@pytest.mark.parametrize(
    ("group", "forecast", "is_warned"),
    [("Solar PV", None, True), ("Éolien", None, True), ("Wind", [9, 0], False), ("Coal", None, False)],
)
def test_wind_and_sun_without_a_forecast_get_one_warning(group, forecast, is_warned):
    farms = [Unit(name, 0, 40, group=group, p_max_by_period=forecast) for name in "XY"]
    findings = check_case(Case([A, *farms], [50, 50]))
    assert [("X and Y" in f.message and "80 MW" in f.message, f.is_error) for f in findings] == [
        (True, False)
    ] * is_warned


def test_a_start_cost_that_cannot_be_read_is_shown_both_its_forms():
    unit = Unit("Steam", 0, 100, b=10, commitment=Commitment(start_cost=Unreadable("0:300,8:900")))
    (finding,) = check_case(Case([unit], [50]))
    assert finding.message.endswith("not a number or steps of hours and money, such as 0: 300; 8: 900.")
