"""Stores, budgets, hourly prices and unserved load, on cases small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Budget, Case, CaseError, Commitment, Emission, Losses, Status, Store, Unit, solve
from tests.support.cases import example
from tests.support.energy_cases import audited_total

# Its incremental cost is a fifth of its output.
STEAM = Unit("Steam", 0, 400, a=0.1)
CHEAP, DEAR = Unit("Cheap", 0, 100, b=10), Unit("Dear", 0, 100, b=50)


def optimum(case):
    result = solve(case)
    assert result.status is Status.OPTIMAL, result.messages
    assert audited_total(result) == approx(result.total_cost)
    return result.schedule


def near(values):
    return approx(np.array(values), abs=2e-3)


def test_a_store_levels_the_load_and_ends_where_it_began():
    schedule = optimum(Case([STEAM], [60, 180], storage=[Store("S", 90, 90, 200, energy_initial=70)]))
    assert schedule.total_cost == approx(2 * 0.1 * 120**2)
    assert schedule.storage_output[:, 0] == near([-60, 60])
    assert schedule.storage_energy[:, 0] == near([130, 70])
    assert schedule.storage_value[:, 0] == near([24, 24])


def test_a_free_start_lets_it_give_first():
    schedule = optimum(Case([STEAM], [180, 60], storage=[Store("S", 90, 90, 40)]))
    assert schedule.storage_output[:, 0] == near([40, -40])
    assert schedule.storage_start == near([40])


@pytest.mark.parametrize(("wear", "given"), [(0, 18), (36, 18), (36.2, 0)])
def test_it_shifts_only_where_the_prices_pay_for_its_losses_and_wear(wear, given):
    """A MWh given takes 1 / 0.72 MWh at 10, so it saves 36.11."""
    store = Store("S", 25, 25, 99, energy_initial=0, charge_efficiency=0.8, discharge_efficiency=0.9, cost=wear)
    schedule = optimum(Case([CHEAP, DEAR], [40, 150], storage=[store]))
    assert schedule.storage_output[:, 0] == near([-given / 0.72, given])


@pytest.mark.parametrize("hours", [0.25, 1, 3])
def test_self_discharge_is_by_the_hour(hours):
    store = Store("S", 0, 0, 80, energy_initial=80, energy_final=0, self_discharge=0.05)
    schedule = optimum(Case([CHEAP], [5] * 4, period_hours=hours, storage=[store]))
    assert schedule.storage_energy[:, 0] == near(80 * 0.95 ** (hours * np.arange(1, 5)))


def test_a_reservoir_spills_only_what_does_not_fit():
    lake = Store("Lake", 0, 30, 50, energy_initial=40, energy_final=0, inflow=[100, 0, 0])
    schedule = optimum(Case([STEAM], [100, 100, 100], storage=[lake]))
    assert schedule.storage_output[:, 0] == near([30, 25, 25])
    assert schedule.storage_spill[:, 0] == near([60, 0, 0])
    assert schedule.storage_value[1:, 0] == near([15, 15])


def test_a_negative_price_does_not_make_it_charge_and_discharge_at_once():
    """Full, it can only pay 16 MW into the first hour's load to make room for 25 MW in the second."""
    grid = Unit("Grid", 0, 100, b_by_period=[-10, -10])
    store = Store("S", 25, 25, 20, energy_initial=20, charge_efficiency=0.8, discharge_efficiency=0.8)
    schedule = optimum(Case([grid], [30, 30], storage=[store]))
    assert schedule.storage_output[:, 0] == near([16, -25])
    assert schedule.total_cost == approx(-10 * (14 + 55))


def test_a_stores_reserve_is_backed_by_its_energy():
    """Its 10 MWh could give 8 MW for an hour, so the cheap unit holds the other 7."""
    store = Store("S", 0, 30, 40, energy_min=5, energy_initial=15, discharge_efficiency=0.8)
    schedule = optimum(Case([CHEAP, replace(DEAR, reserve_max=0)], [100], reserve=[15], storage=[store]))
    assert schedule.dispatch[0] == near([93, 7])
    assert schedule.reserve_price == near([40])


def test_a_store_saves_a_start():
    peaker = replace(DEAR, p_min=20, commitment=Commitment(start_cost=500, initial_hours=-9))
    schedule = optimum(Case([CHEAP, peaker], [70, 110], storage=[Store("S", 20, 20, 20, energy_initial=0)]))
    assert not schedule.running[:, 1].any()
    assert schedule.total_cost == approx(1800)


def test_a_store_takes_no_part_in_the_losses():
    store = Store("S", 0, 20, 20, energy_initial=20, energy_final=0)
    schedule = optimum(Case([CHEAP], [67.5], losses=Losses([[1e-3]]), storage=[store]))
    assert schedule.dispatch[0] == near([50])
    assert schedule.losses == near([2.5])


@pytest.mark.parametrize("hours", [0.5, 2])
def test_water_is_worth_the_price_that_it_levels(hours):
    water = Budget("Water", "energy", units=["Hydro"], max=140 * hours)
    schedule = optimum(Case([STEAM, Unit("Hydro", 0, 200)], [120, 240], period_hours=hours, budgets=[water]))
    assert schedule.dispatch[:, 1] == near([10, 130])
    assert schedule.budget_prices == near([22])


def test_a_cap_on_emission_amounts_to_a_price():
    units = [replace(CHEAP, emission=Emission(b=0.9)), replace(DEAR, emission=Emission(b=0.4))]
    capped = optimum(Case(units, [100], budgets=[Budget("Cap", "emission", max=75)]))
    assert capped.dispatch[0] == near([70, 30])
    assert capped.budget_prices == near([80])


def test_a_fuel_allowance_counts_the_running_cost_without_emission_or_starts():
    coal = replace(CHEAP, c=100, emission=Emission(b=1), commitment=Commitment(start_cost=70, initial_hours=-1))
    fuel = Budget("Fuel", "cost", units=["Cheap"], max=700)
    schedule = optimum(Case([coal, DEAR], [100], emission_price=5, budgets=[fuel]))
    assert schedule.dispatch[0] == near([60, 40])
    assert schedule.budget_prices == near([3.5])


def test_a_least_amount_has_a_negative_price_and_counts_only_its_periods():
    contract = Budget("Contract", "energy", units=["Dear"], first=2, last=2, min=30)
    schedule = optimum(Case([CHEAP, DEAR], [120, 80, 80], budgets=[contract]))
    assert schedule.dispatch[:, 1] == near([20, 30, 0])
    assert schedule.budget_prices == near([-40])


@pytest.mark.parametrize("most", [101, 1e6, 1e12])
def test_a_budget_with_room_left_has_no_price(most):
    schedule = optimum(Case([CHEAP, DEAR], [100], budgets=[Budget("All", "energy", max=most)]))
    assert (schedule.total_cost, *schedule.budget_prices) == (approx(1000), 0)


def test_a_tie_line_buys_and_sells_by_the_hour():
    schedule = optimum(Case([STEAM, Unit("Tie", -50, 50, b_by_period=[4, 22, 90])], [100] * 3))
    assert schedule.dispatch[:, 1] == near([50, -10, -50])
    assert schedule.price == near([10, 22, 30])


def test_load_goes_unserved_where_that_is_cheaper_or_there_is_no_other_way():
    case = Case([CHEAP, DEAR], [90, 150, 230], period_hours=0.5, unserved_cost=300)
    schedule = optimum(case)
    assert schedule.unserved == near([0, 0, 30])
    assert schedule.price == near([10, 50, 300])
    assert schedule.cost == near([450, 1750, 7500])
    assert optimum(replace(case, unserved_cost=40)).unserved == near([0, 50, 130])


def test_unserved_load_is_never_exported():
    schedule = optimum(Case([Unit("Tie", -50, 0, b=900)], [20], unserved_cost=100))
    assert (schedule.unserved[0], schedule.dispatch[0, 0]) == near([20, 0])


@pytest.mark.parametrize("method", ["cqp", "lambda"])
def test_stepping_follows_hourly_prices_and_refuses_the_rest_by_name(method):
    case = Case([STEAM, Unit("Gas", 0, 400, a=0.1, b_by_period=[0, 10])], [100, 100])
    assert solve(case, method).schedule.dispatch == near([[50, 50], [75, 25]])
    added = {"storage": [Store("S", 1, 1, 1)], "budgets": [Budget("B", "energy", max=999)], "unserved_cost": 99}
    for key, value in added.items():
        with pytest.raises(CaseError, match=key):
            solve(replace(case, **{key: value}), method)


def test_soroudis_storage_case_has_its_published_cost():
    assert optimum(example("soroudi_storage")).total_cost == approx(223_360.06, abs=0.01)


def test_the_examples_show_what_the_gallery_says():
    assert (optimum(example("hydro_thermal")).budget_prices > 1).all()
    island = example("island_battery")
    output = optimum(island).storage_output[:, 0]
    assert output[9:15].sum() < -0.3 < 0.3 < output[17:].sum()
    assert solve(replace(island, storage=())).status is Status.INFEASIBLE


MAY_STOP = replace(DEAR, p_min=10, commitment=Commitment())


def test_windows_save_water_for_a_peak_that_they_cannot_see(short_windows):
    lake = Store("Lake", 0, 50, 99, energy_initial=40, energy_final=0)
    river = Budget("River", "energy", units=["River"], max=30)
    case = Case([CHEAP, MAY_STOP, Unit("River", 0, 50)], [80] * 19 + [270], storage=[lake], budgets=[river])
    result = solve(case)
    assert result.algorithm.endswith("by windows")
    assert audited_total(result) == approx(19 * 800 + 1000 + 5000)


def test_windows_bring_a_store_with_a_free_start_back_to_it(short_windows):
    result = solve(Case([CHEAP, MAY_STOP], [130] + [60] * 15, storage=[Store("S", 40, 40, 40)]))
    assert audited_total(result) == approx(10 * (130 + 15 * 60))


def test_a_budget_too_small_for_a_long_horizon_is_named(short_windows):
    result = solve(Case([CHEAP, MAY_STOP], [120] * 20, budgets=[Budget("Gas", "energy", units=["Dear"], max=350)]))
    assert result.status is Status.INFEASIBLE
    assert "The budget Gas allows 350 MWh, but the load needs 400 MWh: 50 MWh more" in result.messages[0]
