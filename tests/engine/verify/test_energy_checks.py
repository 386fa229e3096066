"""The checker and its bound, given schedules and prices for stores, budgets and unserved load that no solver made."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Budget, Case, Emission, Store, Unit, solve
from dispatchdesk.results import BesideUnits, Evidence, Multipliers
from dispatchdesk.verify.bound.lagrangian import lower_bound
from dispatchdesk.verify.checker import Rejected, checked_schedule
from dispatchdesk.verify.rules import Rules
from tests.support.cases import PLANNING, random_case
from tests.support.energy_cases import with_energy

UNIT = Unit("A", 0, 100, b_by_period=[10, 20], emission=Emission(b=0.5))
STORE = Store("S", 10, 4, 20, energy_initial=5, charge_efficiency=0.8, discharge_efficiency=0.5, cost=3)
CASE = Case([UNIT], [50, 70], storage=[STORE], unserved_cost=100)
JUST = 2e-3


def check(case=CASE, output=(-10, 4), energy=(13, 5), unserved=(0, 6)):
    beside = BesideUnits(*np.array([output, energy], float)[..., None], np.array(unserved, float))
    return checked_schedule(Rules(case), np.full((2, 1), 60.0), np.zeros(2), np.zeros(2), None, beside)


def with_store(**changes):
    return replace(CASE, storage=[replace(STORE, **changes)])


def with_budget(of, **limits):
    return replace(CASE, budgets=[Budget("B", of, **limits)])


def test_a_valid_schedule_is_costed_with_prices_wear_and_unserved_load():
    assert check().cost == approx([600, 1200 + 12 + 600])


@pytest.mark.parametrize(
    ("case", "rule"),
    [
        (with_store(charge_max=10 - JUST), "too fast"),
        (with_store(discharge_max=4 - JUST), "too fast"),
        (with_store(energy_max=13 - JUST), "above its capacity"),
        (with_store(energy_min=5 + JUST), "below its least level"),
        (with_store(energy_final=5 + JUST), "final level"),
        (with_store(energy_initial=5 - JUST), "follows from its output"),
        (with_store(charge_efficiency=0.8 - JUST), "follows from its output"),
        (with_store(discharge_efficiency=0.5 - JUST), "follows from its output"),
        (with_store(self_discharge=JUST), "follows from its output"),
        (replace(CASE, period_hours=0.5), "follows from its output"),
        (replace(CASE, unserved_cost=None), "Unserved load"),
        (replace(CASE, reserve=[44 + JUST, 0]), None),
        (replace(CASE, reserve=[46.5 + JUST, 0]), "reserve is held"),
        (replace(CASE, reserve=[0, 40 + JUST]), "reserve is held"),
        (replace(with_store(reserve_max=4), reserve=[44 + JUST, 0]), "reserve is held"),
        (with_budget("energy", max=120, min=120), None),
        (with_budget("energy", max=120 - JUST), "budget B"),
        (with_budget("energy", first=2, min=60 + JUST), "budget B"),
        (with_budget("emission", last=1, max=30 - JUST), "budget B"),
        (with_budget("cost", max=1800 - JUST), "budget B"),
    ],
)
def test_each_rule_is_held_to_its_limit(case, rule):
    if rule is None:
        assert all(own.passed for own in check(case).checks)
    else:
        with pytest.raises(Rejected, match=rule):
            check(case)


def test_energy_may_vanish_only_as_spilled_inflow():
    """So no level can hide charging and discharging at once."""
    with pytest.raises(Rejected, match="follows from its output"):
        check(with_store(energy_final=0), energy=(12, 4))
    assert check(with_store(inflow=[3, 0])).storage_spill[:, 0] == approx([3, 0])


def test_a_free_start_is_the_level_at_the_end():
    assert check(with_store(energy_initial=None), energy=(18, 10)).storage_start == approx([10])
    with pytest.raises(Rejected, match="follows from its output"):
        check(replace(with_store(energy_initial=None), load=[50, 69]), output=(-10, 3), energy=(18, 12))


def test_a_schedule_without_the_stores_is_rejected():
    with pytest.raises(Rejected, match="each period and store"):
        checked_schedule(Rules(CASE), np.array([[50.0], [70]]), np.zeros(2), np.zeros(2))


@pytest.mark.parametrize("seed", range(30))
def test_no_prices_give_a_bound_above_the_optimum(seed):
    case, known = random_case(seed, PLANNING)
    result, rng = solve(with_energy(case, seed, known), time_limit=5), np.random.default_rng(seed)
    schedule = result.schedule
    for spread in (0, 0.1, 10):
        price, stored, budgets = (
            values + rng.normal(0, spread, values.shape)
            for values in (schedule.price, schedule.storage_value, schedule.budget_prices)
        )
        multipliers = Multipliers(price, 0 * schedule.dispatch, schedule.reserve_price, stored=stored, budgets=budgets)
        bound = lower_bound(Rules(result.case), Evidence(schedule.dispatch, multipliers))
        assert bound <= result.total_cost + 1e-6 * max(abs(result.total_cost), 1)
