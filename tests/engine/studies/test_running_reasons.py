from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Commitment, Result, Status, Unit
from dispatchdesk.analysis import Hold, Reading
from dispatchdesk.verify.checker import checked_schedule
from dispatchdesk.verify.rules import Rules

BASE = Unit("Base", 0, 200, b=10)


def gas(p_min=20, *, own=None, **rules):
    return Unit("Gas", p_min, 50, b=20, commitment=Commitment(**rules), **own or {})


def reading(unit, outputs, price, *, base=BASE, others=100, reserve_price=0, **settings):
    """The unit at these outputs, beside a base unit, at prices that the test chooses."""
    periods = np.ones(len(outputs))
    dispatch = np.column_stack([outputs, periods * others])
    case, running = Case([unit, base], dispatch.sum(axis=1), **settings), dispatch > [0, -1]
    schedule = checked_schedule(Rules(case), dispatch, periods * price, periods * reserve_price, running)
    return Reading(Result(case=case, method="optimal", status=Status.FEASIBLE, schedule=schedule))


COLD = {"initial_hours": -9}
SLOW = {"ramp_up": 10, "ramp_down": 10}


@pytest.mark.parametrize(
    ("unit", "outputs", "price", "period", "words"),
    [
        (gas(start_cost=100, **COLD), [50, 50], 30, 0, "earns its keep. At these prices it earns 900.00 $ more"),
        (gas(), [30], 20, 0, "earns its keep. At these prices it just covers its costs over its run (hour 1)"),
        (gas(must_run=True), [20, 20], 10, 1, "set to run (must_run). At these prices it runs at a loss of 400.00 $"),
        (gas(min_up=2, **COLD), [50, 20], [40, 10], 1, "started in hour 1, and its least time up of 2 h keeps it on"),
        (gas(min_up=3, initial_hours=1), [20, 20, 0], 10, 0, "running for 1 h before hour 1, and its least time up"),
        (gas(start_cost=201), [50, 20, 50], [30, 10, 30], 1, "starting again would cost 201.00 $, against the 200.00"),
        (gas(start_cost=201, stop_max=20), [50, 20, 50], [30, 10, 30], 1, "stopping and starting again would cost"),
        (gas(start_cost=199), [50, 20, 50], [30, 10, 30], 1, "no one rule needs it"),
        (gas(min_down=2), [50, 20, 50], [30, 10, 30], 1, "least time down of 2 h would keep it from running in hour 3"),
        (gas(stop_cost=300), [50, 20], [30, 10], 1, "a stop would cost 300.00 $"),
        (gas(own=SLOW | {"p_initial": 30}), [20, 0], 10, 0, "cannot stop from its initial output of 30 MW"),
        (gas(own=SLOW, **COLD), [20, 30], [10, 90], 0, "could not ramp up to 30 MW by hour 2"),
        (gas(start_cost=900, **COLD), [50], 30, 0, "covers its running cost in this hour. At these prices it runs"),
        (gas(), [0], 10, 0, "would not earn its running cost at these prices: at best it would lose 200.00 $"),
        (gas(start_cost=600, **COLD), [0, 0], [30, 21], 0, "earn at most 550.00 $, and the start costs 600.00 $"),
        (gas(start_cost=[(0, 1), (10, 600)], **COLD), [0, 0], [-90, 30], 1, "the start costs 600.00 $"),
        (gas(start_cost=300, start_max=20, **COLD), [0], 30, 0, "would earn at most 200.00 $"),
        (gas(min_up=2, **COLD), [0, 0], [21, 10], 0, "no run through this hour that keeps"),
        (gas(start_cost=500, **COLD), [0, 0], [30, 21], 0, "is off though it could earn up to 500.00 $"),
        (gas(start_cost=9e3), [50, 0], 30, 1, "is off though"),
        (gas(start_cost=9e3, **COLD), [0, 50], 30, 0, "is off though"),
        (gas(min_down=3, initial_hours=-1), [0, 0, 0], 30, 0, "least time down of 3 h keeps it off through hour 2"),
        (gas(min_down=3), [50, 0, 0], [30, 10, 30], 2, "stopped in hour 2, and its least time down of 3 h"),
        (gas(min_down=2, own={"online": [False, True], "p_initial": 20}), [0, 0], 30, 1, "went out of service in"),
        (gas(must_stop=[True]), [0], 30, 0, "set to be off (must_stop)"),
        (gas(own={"online": [False]}), [0], 30, 0, "Gas is out of service."),
        (replace(gas(), commitment=None), [20], 10, 0, "may not stop"),
    ],
)  # fmt: skip
def test_each_reason_is_given_where_the_numbers_bear_it_out(unit, outputs, price, period, words):
    assert words in reading(unit, outputs, np.array(price)).why(period, 0)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"others": 190}, "load cannot be met without it: the other running units can give only 200 of the 210 MW"),
        ({"base": replace(BASE, p_initial=90, ramp_up=15)}, "can ramp to only 105 of the 120 MW"),
        ({"reserve": [90]}, "on for reserve: without it, the other running units could hold only 80 of the 90 MW"),
        ({"others": 20, "reserve_covers_largest": True}, "could not cover a trip"),
    ],
)
def test_a_unit_that_loses_money_is_on_for_what_the_others_cannot_do(settings, words):
    why = reading(gas(), [20], 10, **settings).why(0, 0)
    assert words in why
    assert why.endswith("runs at a loss of 200.00 $ over its run (hour 1).")


def test_a_unit_is_off_where_its_minimum_does_not_fit():
    assert "can come down only 10 MW" in reading(gas(), [0], 30, others=10).why(0, 0)


def test_the_earnings_of_a_run_count_reserve_the_length_of_periods_and_the_stop():
    unit = gas(start_cost=7, stop_cost=5, **COLD)
    why = reading(unit, [20, 0], 10, reserve=[1, 1], reserve_price=2, period_hours=0.5).why(0, 0)
    assert f"loss of {(20 * 10 - 30 * 2) / 2 + 7 + 5:.2f} $" in why


def test_holds_and_the_envelope_follow_the_starts_and_stops():
    read = reading(gas(own=SLOW, start_max=25, stop_max=28, **COLD), [0, 25, 30, 28, 0], 20)
    assert read.holds[:, 0].tolist() == [Hold.STOPPED, Hold.START_LIMIT, Hold.FREE, Hold.STOP_LIMIT, Hold.STOPPED]
    assert np.array(read.ramp_envelope(0)).tolist() == [[0, 20, 20, 20, 0], [0, 25, 35, 28, 0]]
    assert (Hold.OUT, Hold.STOPPED) == (10, 11)
    assert len({hold.mark for hold in Hold}) == len(Hold)


def test_wind_that_the_solver_stops_is_curtailed_and_wind_that_must_be_off_is_not():
    wind = Unit("Wind", 5, 10, p_max_by_period=[30, 40, 50], commitment=Commitment(must_stop=[False, False, True]))
    read = reading(wind, [25, 0, 0], 0)
    assert read.curtailed[:, 0] == approx([5, 40, 0])
    assert read.rated[0] == 50


def test_a_unit_kept_high_for_the_next_hours_reserve_is_not_called_free():
    settings = {"reserve": [0, 5], "reserve_price": np.array([0, 9]), "reserve_within_ramps": True}
    read = reading(gas(own=SLOW), [30, 35], np.array([-5, 20]), base=replace(BASE, reserve_max=0), **settings)
    assert read.holds[:, 0].tolist() == [Hold.RESERVE_AHEAD, Hold.RESERVE]
    assert "let Gas reach more reserve in the next hour" in " ".join(read.explain(0))


def test_a_unit_held_down_by_the_cover_of_its_trip_is_marked():
    read = reading(gas(), [25], 20, others=25, reserve_covers_largest=True)
    assert read.holds[0].tolist() == [Hold.RESERVE, Hold.COVER]


def test_a_period_is_explained_with_its_starts_and_stops():
    read = reading(gas(start_cost=100, **COLD), [50, 0], np.array([30, 10]))
    first, second = (" ".join(read.explain(period)) for period in range(2))
    assert "with the starts and stops fixed" in first
    assert "Starting, for 100.00 $: Gas. Earning more than the costs: Gas." in first
    assert "Stopping: Gas. Off, as the price is below the running cost: Gas." in second


def test_a_large_fleet_is_explained_briefly():
    case = Case([replace(gas(**COLD), name=f"G{number}") for number in range(200)], [5000])
    running = np.arange(200)[None] < 100
    schedule = checked_schedule(Rules(case), 50.0 * running, np.array([20.0]), np.zeros(1), running)
    text = " ".join(Reading(Result(case=case, method="", status=Status.FEASIBLE, schedule=schedule)).explain(0))
    assert "G100, G101, G102 and 97 others" in text
    assert "more load needs a start" in text
    assert len(text) < 700
