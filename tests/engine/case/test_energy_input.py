"""Bad stores and budgets are marked, and edits keep them in step with the units and the periods."""

from dataclasses import replace

import pytest

from dispatchdesk import Budget, Case, Place, Store, Unit, check_case
from dispatchdesk.case.edits import arrange_periods, arrange_units, with_unit, with_units
from dispatchdesk.case.model import Unreadable

COAL, TIE = Unit("Coal", 0, 100, b=10), Unit("Tie", -20, 20, b_by_period=[1, 2, 3])
STORE = Store("Pack", 5, 5, 20, energy_initial=10, inflow=[4, 5, 6])
BUDGET = Budget("Fuel", "energy", units=["Coal"], first=2, last=3, max=150)
CASE = Case([COAL, TIE], [50, 60, 70], storage=[STORE], budgets=[BUDGET])


def test_a_good_case_has_no_findings():
    assert not check_case(CASE)


@pytest.mark.parametrize(
    ("key", "value", "words", "is_error"),
    [
        ("charge_efficiency", 90, "For 90%, give 0.9", True),
        ("discharge_efficiency", 0, "must be above 0", True),
        ("discharge_efficiency", 0.05, "95% is lost", False),
        ("self_discharge", 2, "For 2%, give 0.02", True),
        ("self_discharge", 0.5, "loses 50% in each hour", False),
        ("energy_initial", 25, "25 MWh, is above the capacity", True),
        ("energy_final", 21, "above the capacity", True),
        ("energy_min", 21, "above the capacity", True),
        ("charge_max", -5, "negative", True),
        ("energy_max", float("nan"), "capacity", True),
        ("name", "Coal", "unit 1 has it too", True),
        ("inflow", [1, 2], "2 values", True),
    ],
)
def test_a_bad_store_is_marked(key, value, words, is_error):
    (finding,) = check_case(replace(CASE, storage=[replace(STORE, **{key: value})]))
    assert (finding.place.key, finding.place.store, finding.is_error) == (key, 0, is_error)
    assert words in finding.message


def test_one_unreadable_cell_hides_no_other_fault():
    store = replace(STORE, self_discharge=Unreadable("2%%"), charge_efficiency=90, energy_initial=25)
    keys = [finding.place.key for finding in check_case(replace(CASE, storage=[store]))]
    assert keys == ["self_discharge", "charge_efficiency", "energy_initial"]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("units", [], "names no unit"),
        ("units", ["Cole"], "no unit 'Cole'"),
        ("units", ["Pack"], "'Pack' is a store"),
        ("of", "water", "Give energy, emission or cost"),
        ("max", None, "no limit"),
        ("min", 151, "above the most"),
        ("first", 0, "from 1 up"),
        ("first", 1.5, "whole number"),
        ("last", 4, "the load has 3 periods"),
        ("last", 1, "before the first"),
    ],
)
def test_a_bad_budget_is_marked(key, value, words):
    (finding,) = check_case(replace(CASE, budgets=[replace(BUDGET, **{key: value})]))
    assert (finding.place, finding.is_error) == (Place(key, budget=0), True)
    assert words in finding.message


def test_a_budget_follows_a_renamed_unit_and_a_swap_of_names():
    assert with_unit(CASE, 0, replace(COAL, name="Lignite")).budgets[0].units == ("Lignite",)
    assert with_units(CASE, [replace(COAL, name="Tie"), replace(TIE, name="Coal")]).budgets[0].units == ("Tie",)


@pytest.mark.parametrize("name", ["", "Tie"])
def test_it_does_not_follow_to_a_name_that_would_lose_it(name):
    assert with_unit(CASE, 0, replace(COAL, name=name)).budgets == CASE.budgets


def test_a_budget_that_loses_its_last_unit_is_an_error_and_not_one_for_all():
    assert arrange_units(CASE, [1, 0]).budgets == CASE.budgets
    assert [finding.place for finding in check_case(arrange_units(CASE, [1]))] == [Place("units", budget=0)]


def test_prices_inflows_and_budgets_follow_their_periods():
    case = arrange_periods(CASE, [1, 1, 2, 0])
    assert (case.units[1].b_by_period, case.storage[0].inflow) == ((2, 2, 3, 1), (5, 5, 6, 4))
    assert (case.budgets[0].first, case.budgets[0].last) == (1, 3)


def test_a_new_period_has_no_price_or_inflow_until_one_is_given():
    findings = check_case(arrange_periods(CASE, [0, 1, 2, None]))
    assert {finding.place.key for finding in findings} == {"load", "b_by_period", "inflow"}
