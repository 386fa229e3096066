from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt
from pytest import approx

from dispatchdesk import Case, Commitment, Progress, Unit, solve
from dispatchdesk.case.model import Fuel, Heat, Outage
from dispatchdesk.studies.replanning import holding
from dispatchdesk_gui.baseline_file import read_baseline, write_baseline
from dispatchdesk_gui.forcing import Force
from tests.support.driver import shown

DAY = Case(
    [
        Unit("Base", 20, 100, fuel="Coal", heat=Heat(b=5), commitment=Commitment(initial_hours=5)),
        Unit("Peaker", 10, 100, b=30, commitment=Commitment(start_cost=200, initial_hours=-5)),
    ],
    [80, 80, 80, 80, 80, 80],
    start="2027-01-01",
    fuels=[Fuel("Coal", 2)],
)


def colour_at(canvas, hour, height):
    return canvas.grab().toImage().pixelColor(canvas.mapFromScene(canvas.view.mapViewToScene(QPointF(hour, height))))


def test_the_past_is_veiled_and_is_neither_explained_nor_forced(desk, tmp_path):
    desk.open(holding(solve(DAY), 3))
    session, results, chart = desk.session, desk.results, desk.results.plots.bottom.runs
    assert "Hours 1 to 3 are past, and held as planned." in results.banner.status.text()
    for canvas, height in ((results.plots.top.canvas, 50), (results.plots.bottom.canvas, 0.5)):
        assert colour_at(canvas, 2, height) != colour_at(canvas, 5, height) == colour_at(canvas, 6, height)

    results.plots.bottom.canvas.picked.emit(2, 1.5)
    assert results.explanation.text.toPlainText().splitlines()[:3] == [
        "Peaker was stopped in hour 2, which is past.",
        "Hour 2 (2027-01-01 01:00) is past, and held as planned.",
        "80 MW of load cost 800.00 $.",
    ]
    assert not any(button.isEnabled() for button in chart.buttons.values())
    results.plots.bottom.canvas.picked.emit(5, 1.5)
    assert "One more MWh" in results.explanation.text.toPlainText()
    chart.buttons[Force.ON].click()
    desk.settle()
    assert desk.case.units[1].commitment.must_run == (False,) * 3 + (True,) * 3

    write_baseline(session.result, tmp_path / "baseline")
    assert read_baseline(tmp_path / "baseline").total_cost == approx(session.result.total_cost)


def test_a_live_plan_shows_dated_outages(desk):
    desk.open(replace(DAY, outages=[Outage("Peaker", "2027-01-01 04:00")]))
    desk.session._on_progress(Progress(0.5, "", np.tile([80.0, 0], (6, 1)), running=np.tile([True, False], (6, 1))))
    assert "Outage" in [key.text for key in desk.results.plots.bottom.canvas.key_box.entries]


def test_the_schedule_gives_reasons_only_for_what_lies_ahead(desk):
    desk.open(holding(solve(DAY), 3))
    view = desk.results.schedule
    desk.results.tabs.setCurrentWidget(view)
    past, ahead = (shown(view.table, period, 1, Qt.ItemDataRole.ToolTipRole) for period in (2, 3))
    assert "Peaker was stopped in hour 3, which is past." in past
    assert "Peaker" in ahead and "is past" not in ahead
