"""With no schedule, the store or the budget at fault is named, with the amount."""

from dataclasses import replace

import pytest
from pytest import approx

from dispatchdesk import Budget, Case, Commitment, Emission, Place, Status, Store, Unit, solve

GAS, HYDRO = Unit("Gas", 20, 70, b=30, emission=Emission(b=0.5)), Unit("Hydro", 0, 90)


def with_store(load, **store):
    return Case([GAS], load, storage=[replace(Store("Pack", 40, 40, 30, energy_initial=10), **store)])


def with_budget(load, of, **budget):
    return Case([GAS, HYDRO], load, budgets=[Budget("Quota", of, **budget)], emission_unit="t")


SHORT = [
    (
        with_budget([100, 110], "energy", units=["Hydro"], max=45),
        "The budget Quota allows 45 MWh, but the load needs 70 MWh: 25 MWh more. That would close the gap of 25 MWh",
        Place("max", budget=0),
    ),
    (
        with_budget([150], "emission", max=22),
        "allows 22 t, but the load needs 30 t: 8 t more. That would close the gap of 16 MWh",
        Place("max", budget=0),
    ),
    (
        with_store([70, 95], energy_final=0),
        "The store Pack runs out in hour 2: the load needs 15 MWh more from it",
        Place("energy_initial", store=0),
    ),
    (with_store([76]), "must end at 10 MWh: the load needs 6 MWh more from it", Place("energy_final", store=0)),
]
OTHERS = [
    (
        with_budget([50, 50], "cost", units=["Gas"], max=1000),
        "allows 1,000 $, which cannot be kept, whatever the load. Within their own rules, its units come to no less "
        "than 1,200 $: 200 $ too much",
        Place("max", budget=0),
    ),
    (
        with_budget([60], "energy", units=["Hydro"], min=55),
        "asks for at least 55 MWh, but the load has room for only 40 MWh: 15 MWh less",
        Place("min", budget=0),
    ),
    (
        with_store([50, 50], charge_max=5, charge_efficiency=0.8, energy_final=30),
        "it holds at most 18 MWh at the end of hour 2. Its final level is 30 MWh: 12 MWh more",
        Place("energy_final", store=0),
    ),
    (
        with_store([17], energy_initial=30, charge_efficiency=0.9, discharge_efficiency=0.9),
        "The store Pack is full in hour 1, and would have to take 2.7 MWh more",
        Place("energy_max", store=0),
    ),
]


@pytest.mark.parametrize("may_stop", [False, True])
@pytest.mark.parametrize(("case", "words", "place"), SHORT + OTHERS)
def test_the_cause_gives_the_amount_and_the_cell(case, words, place, may_stop):
    if may_stop:
        case = replace(case, units=[replace(GAS, commitment=Commitment(must_run=True)), *case.units[1:]])
    result = solve(case)
    assert result.status is Status.INFEASIBLE
    assert [place in cause.places for cause in result.diagnosis.causes if words in cause.message] == [True]


@pytest.mark.parametrize("case", [case for case, *_ in SHORT])
def test_pricing_unserved_load_is_offered_and_sheds_just_the_gap(case):
    result = solve(case)
    assert "--unserved-cost" in result.messages[-1]
    shed = solve(replace(case, unserved_cost=1e4))
    assert shed.schedule.unserved.sum() == approx(result.diagnosis.imbalance.sum(), abs=1e-3)
    assert "of load is not served" in shed.messages[0]


@pytest.mark.parametrize("case", [case for case, *_ in OTHERS])
def test_it_is_not_offered_where_it_would_not_help(case):
    assert "--unserved-cost" not in " ".join(solve(case).messages)
    assert solve(replace(case, unserved_cost=1e4)).status is Status.INFEASIBLE


def test_a_budget_with_room_left_is_not_blamed():
    result = solve(with_budget([170], "energy", units=["Hydro"], max=500))
    assert result.diagnosis.imbalance == approx([10])
    assert "Quota" not in " ".join(result.messages)


def test_the_starting_level_is_not_blamed_where_the_store_was_full_before_it_ran_out():
    result = solve(with_store([30, 100, 100], energy_final=0))
    (cause,) = [cause for cause in result.diagnosis.causes if cause.kinds == ("store",)]
    assert cause.places == (Place("energy_max", store=0),)
