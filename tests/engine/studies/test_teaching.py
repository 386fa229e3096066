import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import solve
from dispatchdesk.cli import main
from dispatchdesk.files.paper import paper_tables
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.incremental import incremental_curves
from dispatchdesk.studies.methods import comparison_table, try_methods
from dispatchdesk.studies.steps import iteration_table
from dispatchdesk.verify.explain.holds import Hold
from tests.support.cases import example


def by_label(columns):
    return {column.heading: column.values for column in columns}


def test_the_answers_of_the_lesson():
    wood, busy = Reading(solve(example("wood_3"))), Reading(solve(replace(example("wood_3"), load=[1150])))
    steps = by_label(iteration_table(solve(example("saadat_3"), "lambda")))
    day = try_methods(example("paper_day"))
    slow = try_methods(example("slow_ramps"))
    (dead_end,) = slow[2].result.diagnosis.causes
    computed = [
        wood.schedule.price[0],
        wood.schedule.dispatch[0, 1],
        *(unit.name for unit, hold in zip(busy.case.units, busy.holds[0], strict=True) if hold == Hold.MAXIMUM),
        busy.schedule.price[0],
        *steps["λ ($/MWh)"][[0, -1]],
        steps["G1 (penalty factor)"][-1],
        steps["Losses (MW)"][-1],
        np.nanmin(day[1].free_costs(0)),
        np.nanmax(day[1].free_costs(0)),
        by_label(comparison_table(example("paper_day"), day))["Saving ($)"][0],
        dead_end.period + 1,
        slow[2].result.diagnosis.imbalance.sum(),
        slow[0].result.total_cost - day[0].result.total_cost,
    ]
    lesson = (Path(__file__).parents[3] / "docs" / "lesson.md").read_text("utf-8")
    printed = re.findall(r"^\| \d \|[^|]+\| (\S+)", lesson, re.MULTILINE)
    pairs = zip(computed, printed, strict=True)
    assert [v if isinstance(v, str) else f"{v:.{len(text.partition('.')[2])}f}" for v, text in pairs] == printed


def test_the_penalised_curves_pass_through_the_price():
    reading = Reading(solve(example("paper_day")))
    for curve in incremental_curves(reading, 0):
        assert np.interp(curve.output, curve.outputs, curve.penalised) == approx(13.3234, abs=2e-3)
        assert np.interp(curve.output, curve.outputs, curve.plain) != approx(13.3234, abs=2e-3)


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
