import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Losses, Store, Unit, solve
from dispatchdesk.cli import main
from dispatchdesk.files.paper import paper_tables
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.incremental import at_another_load, incremental_curves
from dispatchdesk.studies.steps import iteration_table
from dispatchdesk.verify.explain.holds import Hold
from tests.support.cases import example


def by_label(columns):
    return {column.heading: column.values for column in columns}


def test_the_penalised_curves_pass_through_the_price():
    reading = Reading(solve(example("paper_day")))
    for curve in incremental_curves(reading, 0):
        assert np.interp(curve.output, curve.outputs, curve.penalised) == approx(13.3234, abs=2e-3)
        assert np.interp(curve.output, curve.outputs, curve.plain) != approx(13.3234, abs=2e-3)


def test_points_lie_on_their_curves_and_the_free_ones_on_the_price_despite_corners():
    stepped = Unit("Stepped", 0, 200, cost_points=((0, 0), (100, 1000), (200, 4000)))
    smooth = Unit("Smooth", 0, 200, a=0.1, b=5, zones=((150, 170),))
    stepped_cases = (Case((stepped, smooth), (load,)) for load in (175, 225.2))
    holds = set()
    for case in (example("valve_3"), *stepped_cases):
        reading = Reading(solve(case))
        for curve in incremental_curves(reading, 0):
            holds.add(curve.hold)
            beside = np.interp(curve.output + np.array([-1e-3, 1e-3]), curve.outputs, curve.plain)
            assert beside.min() - 0.01 < curve.plain_point < beside.max() + 0.01
            if curve.hold is not Hold.MAXIMUM:
                assert curve.plain_point == approx(reading.schedule.price[0], abs=1e-4)
    assert {Hold.FREE, Hold.CORNER} <= holds
    assert list(curve.outputs[~curve.allowed]) == approx([153.8, 159, 160, 164.1, 169.2], abs=0.1)


def test_behind_a_full_line_each_unit_sits_on_its_own_price_with_losses_and_a_store():
    store = Store("Battery", 30, 30, 30, energy_initial=30, energy_final=0, bus="1")
    losses = Losses(np.diag([1e-4, 2e-4, 1e-4]).tolist())
    reading = Reading(solve(replace(example("three_buses"), losses=losses, storage=(store,))))
    prices = reading.schedule.bus_prices[0, [0, 0, 1]]
    assert np.ptp(prices) > 5
    assert [curve.penalised_point for curve in incremental_curves(reading, 0)] == approx(prices, abs=1e-4)
    # The store still loads the lines from its own bus when the period is solved alone.
    assert solve(at_another_load(reading, 0, 450)).schedule.bus_prices == approx(reading.schedule.bus_prices, abs=1e-4)


@pytest.mark.parametrize("method", ["optimal", "cqp", "lambda"])
def test_the_iteration_table_ends_in_the_schedule(method):
    result = solve(example("paper_day"), method)
    table = by_label(iteration_table(result, 14))
    assert (table["Hour"] == 15).all()
    assert list(table["Iteration"]) == list(range(1, len(table["Hour"]) + 1))
    assert table["G1 (MW)"][-1] == approx(result.schedule.dispatch[14, 0], abs=1e-3)
    assert abs(table["Mismatch (MW)"][-1]) < 1e-5 < abs(table["Mismatch (MW)"][0])


@pytest.mark.parametrize(("study", "within"), [(1, [0.15]), (2, [0.15, 3]), (3, [0.01, 0.01])])
def test_the_published_tables_are_reproduced(study, within):
    for table, tolerance in zip(paper_tables(study), within, strict=True):
        published, now, difference = (column.values for column in table.columns[:3])
        assert now == approx(published, abs=tolerance)
        assert difference == approx(now - published)


def test_the_command_line_labels_published_figures(capsys):
    assert main(["paper", "2"]) == 0
    output = capsys.readouterr().out
    assert re.search(r"Day +325,549.96 +325,547.70 +-2.258 +325,236.70 +-313.266 +326,806.12", output)
    assert "Iteration method, as published" in output
