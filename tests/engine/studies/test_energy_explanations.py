from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Budget, Case, Commitment, Emission, Store, Unit, solve
from dispatchdesk.analysis import Reading, trade_off
from dispatchdesk.case.curves import emission_rate, fuel_cost, in_period
from dispatchdesk.studies.earnings import Earnings
from dispatchdesk.teaching import incremental_curves, iteration_table, period_alone, try_methods
from dispatchdesk.verify.timing import Timing
from tests.support.claims import Claims
from tests.support.days import random_day

STEAM, HYDRO = Unit("Steam", 0, 300, a=0.1), Unit("Hydro", 0, 150)
WATER = Case([STEAM, HYDRO], [100, 200], budgets=[Budget("Water", "energy", units=["Hydro"], max=120)])
BATTERY = Store("Battery", 10, 10, 10, energy_initial=0)


def told(case, period):
    return " ".join(Reading(solve(case)).explain(period))


def trading(prices, *stores, **settings):
    return Case([Unit("Grid", -100, 100, b_by_period=prices)], [5] * len(prices), storage=stores, **settings)


def test_what_is_said_of_random_days_is_true():
    seen = Counter()
    for seed in range(25):
        if (result := solve(random_day(seed))).schedule:
            claims = Claims(Reading(result), seen)
            for period in range(len(result.case.load)):
                claims.check(period)
    assert sum(count > 0 for count in seen.values()) > 0.8 * len(seen)


@pytest.mark.parametrize(
    ("case", "period", "words"),
    [
        (trading([10, 20, 50], BATTERY), 0, "charges 10 MW (its limit) for hour 3, when the price is 50.00 $/MWh"),
        (trading([10, 20, 50], BATTERY), 1, "Battery is full, and waits, keeping its energy for hour 3"),
        (trading([10, 20, 50], BATTERY), 2, "It charged in hour 1, at 10.00 $/MWh. Grid exports 5 MW, at its price"),
        (trading([30, 10, 50], BATTERY), 0, "Battery is empty. It next charges in hour 2, at 10.00 $/MWh."),
        (trading([50, 10], replace(BATTERY, energy_initial=None)), 1, "for hour 1 of the next cycle"),
        (trading([50, 10], replace(BATTERY, energy_final=8)), 1, "for its final level of 8 MWh"),
        (trading([20, 21], replace(BATTERY, energy_initial=5, cost=2)), 1, "the prices differ too little"),
        (trading([-5, -30], replace(BATTERY, energy_initial=10)), 0, "at a loss, to make room for hour 2, at -30.00"),
        (trading([9], Store("Lake", 0, 10, 5, inflow=[14])), 0, "would otherwise spill more. It spills 4 MW"),
        (trading([10, 50], *(replace(BATTERY, name=f"B{n}") for n in range(9))), 0,
         "The stores charge 90 MW. Charging for when the energy is worth more: B0, B1, B2 and 6 others."),
        (Case([Unit("Coal", 0, 50, b=20, reserve_max=0)], [30], reserve=[6],
              storage=[replace(BATTERY, energy_initial=6, energy_final=0)]), 0, "waits, holding 6 MW of reserve"),
        (Case([Unit("Coal", 25, 50, b=20)], [20, 45], storage=[replace(BATTERY, charge_efficiency=0.9)]), 0,
         "to take a surplus: the units can come down only to 25 MW"),
        (Case([Unit("Coal", 0, 50, b=20)], [30, 55], storage=[replace(BATTERY, charge_efficiency=0.8)]), 1,
         "One more MWh would cost 25.00 $. Battery sets the price: it can discharge more"),
        (Case([Unit("Coal", 0, 50, b=20)], [60], unserved_cost=900), 0,
         "cost 10,000.00 $, of which 9,000.00 $ is for unserved load. One more MWh would cost 900.00 $. 10 MW of load "
         "goes unserved: every unit in service is at its maximum. Unserved load sets the price"),
        (Case([Unit("Coal", 0, 50, b=20)], [50], unserved_cost=900), 0, "one more MWh would go unserved"),
        (replace(WATER, units=[HYDRO], unserved_cost=900, load=[130]), 0, "the budget Water holds back Hydro"),
        (WATER, 0, "Steam and Hydro set the price: each is free to move, and its next MWh, with the budget Water"),
        (WATER, 1, "in effect adds 18.00 $/MWh to the cost of Hydro"),
        (Case([Unit("Gas", 0, 50, b=30), Unit("Wind", 0, 50, b=-8)], [40], budgets=[
            Budget("Contract", "energy", units=["Gas"], min=10)]), 0, "takes 38.00 $/MWh off the cost of Gas"),
        (Case([Unit("Diesel", 0, 0.2, b=320)], [0.1]), 0, "One more kWh would cost 0.32 $ (320.00 $/MWh)."),
    ],
)  # fmt: skip
def test_a_period_is_explained(case, period, words):
    assert words in told(case, period)


def test_a_cost_of_unserved_load_that_stands_for_never_does_not_hide_ordinary_prices():
    case = replace(trading([10, 20, 50], BATTERY, unserved_cost=1e9), load=[5, 5, 120])
    assert "One more MWh would cost 10.00 $" in told(case, 0)


def test_only_wind_and_sun_are_curtailed():
    limits = {"p_max_by_period": [40, 40]}
    market, hydro = Unit("Market", 0, 40, b_by_period=[-90, 30], **limits), Unit("Hydro", 0, 40, **limits)
    wind = Unit("Wind", 0, 40, b_by_period=[-1, -2], **limits)
    case = Case([market, hydro, wind], [10, 70], budgets=[replace(WATER.budgets[0], max=5)])
    assert Reading(solve(case)).curtailed == approx(np.array([[0, 0, 40], [0, 0, 0]]), abs=1e-5)


def committed(unit, *, others=(STEAM,), load=(100, 300), **settings):
    return Reading(solve(Case([replace(unit, commitment=Commitment()), *others], load, **settings)))


def test_a_cheap_unit_is_off_for_its_budget():
    hydro, water = replace(HYDRO, p_min=50), WATER.budgets[0]
    spent = committed(hydro, budgets=[replace(water, max=100)]).why(0, 0)
    assert "off because the budget Water is spent in full, and would save no more here than elsewhere" in spent
    low = committed(replace(hydro, p_max=60), budgets=[replace(water, max=70)]).why(0, 0)
    assert "has only 10 MWh left, and one hour at its minimum takes 50 MWh" in low


@pytest.mark.parametrize("least", [20, 5])
def test_a_dear_unit_is_on_for_its_contract(least):
    read = committed(Unit("Gas", 10, 50, b=90), budgets=[Budget("Contract", "energy", units=["Gas"], min=least)])
    assert "Gas is on to use the least amount of the budget Contract" in read.why(1, 0)


def test_no_unit_is_needed_for_reserve_that_a_store_holds():
    gas, coal = Unit("Gas", 10, 50, b=90, p_initial=10), Unit("Coal", 0, 100, b=10)
    case = Case([replace(gas, commitment=Commitment(stop_cost=1e4)), coal], [100], reserve=[8])
    assert "is on for reserve" in Reading(solve(case)).why(0, 0)
    stored = replace(case, storage=[replace(BATTERY, energy_initial=10)])
    assert "a stop would cost" in Reading(solve(stored)).why(0, 0)


def test_the_best_earnings_count_hourly_prices_and_every_kind_of_budget():
    coal = Unit("Coal", 5, 100, cost_points=[(5, 60), (50, 500), (100, 1300)], emission=Emission(0.002, 1, 3))
    gas = Unit("Gas", 0, 100, a=0.05, b_by_period=[12, 25], c=7, emission=Emission(b=0.4))
    budgets = [
        Budget("Fuel", "cost", units=["Coal"], last=1, max=400),
        Budget("Cap", "emission", max=160),
        Budget("Contract", "energy", units=["Gas"], first=2, min=95),
    ]
    case = Case([coal, gas, STEAM], [280, 240], budgets=budgets, emission_price=2)
    read = Reading(solve(case))
    on_fuel, on_emission, on_energy = read.schedule.budget_prices
    assert min(on_fuel, on_emission, -on_energy) > 0
    earnings = Earnings(read.standing, Timing(read.rules))
    for period, index in np.ndindex(2, 2):
        unit, power = in_period(case.units[index], period), np.linspace(case.units[index].p_min, 100, 1901)
        cost = fuel_cost(unit, power) * (1 + on_fuel * (period == index == 0))
        cost += (2 + on_emission) * emission_rate(unit, power) + on_energy * power * (period == index == 1)
        best = (read.schedule.price[period] * power - cost).max()
        assert (earnings.at_best[period, index], earnings.made[period, index]) == approx((best, best), abs=0.01)


def test_the_classroom_counts_budgets_and_hourly_prices():
    case = replace(WATER, units=[replace(STEAM, b_by_period=[0, 4]), HYDRO], storage=[replace(BATTERY, cost=50)])
    result = solve(case)
    for curve in incremental_curves(Reading(result), 1):
        assert np.interp(curve.output, curve.outputs, curve.plain) == approx(result.schedule.price[1])
    assert solve(period_alone(case, 1, 200), "lambda").schedule.price == approx([14])
    assert "Mismatch" not in [column.label for column in iteration_table(result)]
    assert not any("cheaper schedule" in trial.verdict(1) for trial in try_methods(case))


def test_the_trade_off_sheds_no_load_to_be_clean_and_counts_every_cost():
    coal, gas = Unit("Coal", 0, 100, b=20, emission=Emission(b=1)), Unit("Gas", 0, 100, b=40, emission=Emission(b=0.5))
    case = Case([coal, gas], [100, 215], unserved_cost=1000, storage=[replace(BATTERY, cost=3)])
    *_, curve = trade_off(case)
    assert curve[0].cost == approx(solve(case).total_cost)
    assert (curve[-1].emission, curve[-1].cost) == approx((60 + 150, 4200 + 6000 + 30 + 5000), rel=1e-5)
