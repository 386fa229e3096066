"""Starts and stops as data, and the studies of a case that has them."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Commitment, Emission, Unit, solve
from dispatchdesk.case.edits import arrange_periods
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.incremental import incremental_curves, load_range, period_alone
from dispatchdesk.studies.runs import Change, State, events, stretches
from dispatchdesk.studies.steps import iteration_table
from dispatchdesk.studies.tradeoff import trade_off
from tests.support.cases import example

BASE = Unit("Base", 20, 100, b=10, emission=Emission(b=1))
PEAK = Unit(
    "Peak", 10, 50, b=20, c=90, commitment=Commitment(start_cost=40, initial_hours=-3), emission=Emission(b=0.2)
)
DAY = Case([BASE, PEAK], [80, 120, 80])


@pytest.fixture(scope="module")
def result():
    return solve(DAY, time_limit=20)


def test_an_outage_is_no_stop_and_its_hours_count_as_time_off():
    online, rules = [True, False, True, True, True], Commitment(start_cost=((0, 5), (1, 9)), stop_cost=2)
    units = [Unit("A", 0, 9, online=online, p_initial=4, commitment=rules), Unit("B", 0, 9, online=online)]
    case, running = Case(units, [1] * 5, period_hours=0.5), np.array([[1, 0, 0, 1, 0], online], dtype=bool).T
    assert list(map(astuple, events(case, running))) == [
        (0, 1, Change.OUTAGE, math.inf, 0),
        (0, 3, Change.START, 1, 9),
        (0, 4, Change.STOP, 0.5, 2),
    ]
    assert [astuple(stretch) for stretch in stretches(case, running) if stretch.unit] == [
        (1, range(1), State.RUNNING),
        (1, range(1, 2), State.OUT),
        (1, range(2, 5), State.RUNNING),
    ]


def test_a_stopped_unit_stays_stopped_in_the_incremental_study(result):
    running, reading = result.schedule.running, Reading(result)
    assert [[curve is None for curve in incremental_curves(reading, t)] for t in (0, 1)] == [[False, True], [False] * 2]
    assert [load_range(DAY, period, running) for period in (0, 1)] == [(20, 100), (30, 150)]
    assert solve(period_alone(DAY, 0, 110, running)).schedule is None
    covered = replace(DAY, reserve_covers_largest=True)
    assert solve(period_alone(covered, 1, 60, running[1]), "lambda").schedule.dispatch[0] == approx([50, 10])


def test_without_a_schedule_every_unit_runs_that_may():
    case = replace(DAY, units=[BASE, replace(PEAK, commitment=Commitment(must_stop=(True, False, False)))])
    assert [load_range(case, period) for period in (0, 1)] == [(20, 100), (30, 150)]
    assert solve(period_alone(case, 0, 60)).schedule.dispatch[0] == approx([60, 0])


def test_a_baseline_compares_starts_by_name(result):
    baseline = solve(replace(DAY, units=[replace(PEAK, commitment=None), BASE]))
    columns = {column.label: column.values.tolist() for column in difference(result, baseline).unit_columns("$")}
    assert (columns["Change in starts"], columns["Change in start cost"]) == ([-1, 0], [-40, 0])
    assert difference(baseline, baseline).starts is None


def test_the_trade_off_starts_the_cleaner_unit(result):
    *_, curve = trade_off(DAY)
    assert (curve[0].cost, curve[0].emission) == approx((result.total_cost, 264))
    assert (curve[-1].cost, curve[-1].emission) == approx((130 * 10 + 150 * 20 + 270 + 40, 160))


def test_the_steps_of_a_search_make_a_table(result):
    table = {column.label: column.values for column in iteration_table(result, period=1)}
    assert (table["Mismatch"][-1], table["Peak"][-1], table["λ"][-1]) == approx((0, 20, 20), abs=1e-4)


def test_the_island_keeps_a_second_diesel_on_at_noon_only_to_cover_a_trip():
    case, noon = arrange_periods(example("island_diesels"), [11, 12, 13]), 1
    covered, bare = (
        Reading(solve(each, time_limit=20)) for each in (case, replace(case, reserve_covers_largest=False))
    )
    assert [reading.schedule.running[noon, :4].sum() for reading in (covered, bare)] == [2, 1]
    assert covered.curtailed[noon].sum() > bare.curtailed[noon].sum() + 0.09
