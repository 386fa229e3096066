from dataclasses import replace

import pytest

from dispatchdesk import Budget, Case, Commitment, Emission, Store, Unit, solve
from dispatchdesk.analysis import Reading
from dispatchdesk.studies.worth import worth_in_words

COAL, GAS = Unit("Coal", 0, 100, b=20, emission=Emission(b=1)), Unit("Gas", 0, 100, b=40, emission=Emission(b=0.5))
CAP, BATTERY = Budget("X", "emission", max=70), Store("X", 10, 10, 10, energy_initial=0)


def limited(of, unit, **limits):
    return Case([COAL, GAS], [100], budgets=[Budget("X", of, units=[unit], **limits)])


def trading(prices, store, load=50):
    return Case([Unit("Grid", -100, 100, b_by_period=prices)], [load] * len(prices), storage=[store])


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (limited("energy", "Coal", max=60), "the limit of 60 MWh is reached, and one more MWh would save 20.00 $."),
        (limited("energy", "Coal", max=0.5), "one more kWh would save 0.02 $."),
        (limited("energy", "Coal", max=100), "is reached, but more would save nothing."),
        (limited("energy", "Coal", max=130), "100 MWh is used, which leaves 30 MWh, so more would save nothing."),
        (limited("energy", "Coal", min=60), "is 40 MWh above the least, so it adds nothing to the cost."),
        (limited("energy", "Gas", min=30), "use of 30 MWh, and having to use one more MWh would cost 20.00 $."),
        (limited("cost", "Coal", max=900), "each further 1 $ allowed would lower the total cost by 1.00 $."),
        (Case([COAL, GAS], [100], budgets=[CAP]), "70 is reached, and it amounts to 40.00 $ per unit of emission."),
        (Case([COAL, GAS], [100], budgets=[CAP], emission_unit="t"), "t is reached, and it amounts to 40.00 $ per t."),
        (Case([replace(COAL, commitment=Commitment()), GAS], [100], budgets=[CAP]), "with the starts and stops fixed."),
        (Case([replace(COAL, zones=[(5, 9)]), GAS], [100], budgets=[CAP]), "kept to its part of its cost curve."),
        (trading([10, 50], replace(BATTERY, charge_max=20, discharge_max=20, cost=5)),
         "save 45.00 $ at best, in hour 2, and 10.00 $ at worst, in hour 1. At the schedule's prices it earns 350.00"),
        (trading([20, 20], replace(BATTERY, discharge_efficiency=0.9)), "would save 18.00 $. It stays idle."),
        (trading([9], Store("X", 0, 10, 5, inflow=[14])), "it earns 90.00 $. It spills 4 MWh, in hour 1."),
        (trading([300], Store("X", 0, 0.1, 0.2, inflow=[0.05]), load=0.1), "one more kWh in it would save 0.3"),
    ],
)  # fmt: skip
def test_each_budget_and_store_says_what_it_is_worth(case, words):
    (entry,) = worth_in_words(Reading(solve(case)))
    assert entry.startswith("X: ")
    assert words in entry


def test_a_plain_case_has_no_worth_to_tell_and_no_unserved_load():
    reading = Reading(solve(Case([COAL], [50], unserved_cost=900)))
    assert (worth_in_words(reading), reading.unserved_energy, reading.unserved_periods) == ([], 0, [])


def test_unserved_load_is_summed():
    reading = Reading(solve(Case([COAL], [110, 50, 130], period_hours=0.5, unserved_cost=900)))
    assert (reading.unserved_energy, reading.unserved_periods) == (pytest.approx(20), [0, 2])
