from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QPointF, Qt, QUrl
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pytest import approx

from dispatchdesk import Case, Commitment, Emission, Progress, Status, Unit, solve, write_report
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk_gui.forcing import Force, Forcing, Order
from tests.support.cases import example
from tests.support.driver import LEFT, SHIFT, Key, active, pixels_of, shown

RUNNING, FORCED = "#6cb8e8", "#c85200"
# The peaker runs in hours 3 and 4 only: 4,000 for the base, 2 × (100 + 50 × 30) and a start of 200.
DAY = Case(
    [
        Unit("Base", 20, 100, b=10, commitment=Commitment(initial_hours=5)),
        Unit("Peaker", 10, 100, b=30, c=100, commitment=Commitment(start_cost=200, initial_hours=-5)),
    ],
    [50, 50, 150, 150, 50, 50],
)


def click(slot, hour, row):
    canvas = slot.canvas
    position = canvas.mapFromScene(canvas.view.mapViewToScene(QPointF(hour, row + 0.5)))
    QTest.mouseMove(canvas.viewport(), position)
    QTest.mouseClick(canvas.viewport(), LEFT, pos=position)
    canvas.setFocus()


def show_plan(desk, result):
    """For plans that no quick solve gives."""
    desk.window.document.open(result.case)
    desk.session.set_follows_edits(False)
    desk.session._on_solved((result, Reading(result) if result.schedule else None))
    desk.session.state_changed.emit()
    QApplication.processEvents()


def test_a_click_explains_and_only_a_button_forces(desk):
    desk.run("Light")
    desk.open(DAY)
    slot, banner, plan = desk.results.plots.bottom, desk.results.banner, desk.session.result
    assert (banner.headline.text(), slot.picture.currentText()) == ("7,400.00 $", "Who runs")
    assert [key.text for key in slot.canvas.key_box.entries] == ["Running", "Start", "Stop"]
    assert pixels_of(slot.canvas, RUNNING) > 1000
    assert not pixels_of(slot.canvas, FORCED)
    click(slot, 6, 1)
    assert desk.results.explanation.text.toPlainText().startswith(desk.session.reading.why(5, 1))
    assert desk.case == DAY

    desk.click(slot, "Force on")
    desk.settle()
    assert desk.case.units[1].commitment.must_run == (False,) * 4 + (True,) * 2
    assert banner.forcing.text() == "“Force Peaker on in hours 5 to 6” costs 600.00 $ more than the plan before."
    assert pixels_of(slot.canvas, FORCED) > 200
    desk.run("Undo")
    assert (desk.session.fresh_result, banner.forcing.isVisible()) == (plan, False)
    desk.run("Redo")
    desk.settle()
    desk.click(slot, "Release")
    desk.settle()
    assert desk.case == DAY
    assert "600.00 $ less" in banner.forcing.text()


def test_the_keyboard_forces_part_of_a_stretch_and_no_schedule_is_said_so(desk):
    desk.open(DAY)
    slot, banner = desk.results.plots.bottom, desk.results.banner
    slot.canvas.setFocus()
    for key, modifier in ((Key.Key_Down, ()), (Key.Key_Right, ()), (Key.Key_Right, (SHIFT,)), (Key.Key_Return, ())):
        desk.press(key, *modifier)
    menu = QApplication.activePopupWidget()
    assert desk.case == DAY
    next(action for action in menu.actions() if action.text() == "Force Base off in hours 2 to 3").trigger()
    menu.close()
    desk.settle()
    assert banner.forcing.text() == "“Force Base off in hours 2 to 3” leaves no schedule."
    assert "Hour 3" in desk.results.explanation.text.toPlainText()
    desk.click(banner, "Take it back")
    assert (desk.case, banner.headline.text()) == (DAY, "7,400.00 $")

    desk.session.set_follows_edits(False)
    desk.window.document.edit("Swap", replace(DAY, units=DAY.units[::-1]))
    assert not any(button.isEnabled() for button in slot.runs.buttons.values())


@pytest.mark.parametrize(
    ("doubt", "words"),
    [
        (50, "With the two plans' gaps, the true difference lies between 550.00 $ and 650.00 $."),
        (700, "gaps are as large as that: the true difference lies between 0.00 $ and 1,300.00 $."),
    ],
)
def test_the_cost_of_forcing_is_no_surer_than_the_two_gaps(doubt, words):
    forced = Order(Force.ON, 1, range(4, 6)).applied_to(DAY)
    before, after = (
        replace(result, status=Status.FEASIBLE, lower_bound=result.total_cost - doubt)
        for result in map(solve, (DAY, forced))
    )
    assert Forcing(("It",), forced, before).outcome(after).endswith(words)
    assert Forcing(("It",), DAY, after).outcome(before).endswith(f" and {min(doubt - 600, 0)}.00 $.")


def test_a_difference_from_the_baseline_is_no_surer_than_the_two_gaps(desk, tmp_path):
    before, after = (
        replace(result, status=Status.FEASIBLE, lower_bound=result.total_cost - 700)
        for result in map(solve, (DAY, replace(DAY, load=[*DAY.load[:-1], 60])))
    )
    show_plan(desk, after)
    desk.session.set_baseline(before)
    results, doubt = desk.results, "With the two plans' gaps, the true difference lies between -600.00 $ and 800.00 $."
    results.tabs.setCurrentWidget(results.baseline)
    assert results.banner.figures.text().startswith("+100.00 $ against the baseline, within the gaps")
    # 700 is 9.333% of this plan's cost, and 10.3% of the bound.
    assert results.banner.status.text().endswith("The cheapest costs at most 9.34% less.")
    assert results.baseline.caption.text().endswith(doubt)
    write_report(after, tmp_path / "report.xlsx", baseline=before)
    assert doubt in [cell.value for cell in load_workbook(tmp_path / "report.xlsx")["Summary"]["A"]]


def test_good_enough_is_a_success_and_a_long_horizon_has_no_time_limit(desk):
    result, search, banner = solve(DAY), desk.results.search, desk.results.banner
    show_plan(desk, replace(result, status=Status.FEASIBLE, lower_bound=0.9995 * result.total_cost))
    assert (banner.meaning, search.good_enough.value, desk.session.time_limit) == ("good", 0.1, 60)
    assert banner.status.text().startswith("Good enough: checked, and proven within 0.05%")
    search.good_enough.set_value(0.01)
    assert (banner.meaning, desk.session.gap) == ("warning", approx(1e-4))

    desk.window.document.open(replace(DAY, load=DAY.load * 29))
    assert (desk.session.time_limit, desk.session.follows_edits, desk.session.gap) == (None, False, 0.001)
    search.is_limited.click()
    assert desk.session.time_limit == 60
    desk.window.document.open(example("valve_3"))
    assert (desk.session.gap, search.good_enough.value) == (0, 0)


def test_the_table_and_the_classroom_know_of_stopped_units(desk):
    desk.open(DAY)
    results, table = desk.results, desk.results.schedule.table
    results.tabs.setCurrentWidget(results.schedule)
    assert [shown(table, 0, 1), shown(table, 2, 1)] == ["off", "50.00"]
    desk.click_cell(table, 1, 1)
    reason = desk.session.reading.why(1, 1)
    assert results.explanation.text.toPlainText().startswith(reason)
    assert shown(table, 1, 1, Qt.ItemDataRole.AccessibleDescriptionRole) == reason

    results.tabs.setCurrentWidget(results.incremental)
    assert [key.text for key in results.incremental.canvas.key_box.entries] == ["λ", "Base"]
    results.incremental.load.setValue(990)
    desk.settle()
    assert (results.incremental.price, results.incremental.load_caption.text()) == (approx(10), "Load 99 MW")
    for view in (results.steps, results.compare):
        results.tabs.setCurrentWidget(view)
        assert view.content.reason.isVisible()
        assert "units may start and stop" in view.content.reason.text()


def test_no_schedule_offers_to_let_units_stop_or_links_to_the_rule_and_draws_what_is_known(desk):
    desk.open(Case([Unit("A", 40, 100, b=10), Unit("B", 40, 100, b=20)], [50, 150]))
    desk.click(desk.results.banner, "Let units start and stop")
    desk.settle()
    assert desk.session.result.schedule.running.tolist() == [[True, False], [True, True]]
    assert desk.window.statusBar().currentMessage().startswith("2 units may start and stop. An empty cell")

    held_off = replace(DAY.units[1], commitment=Commitment(min_down=9, initial_hours=-1))
    desk.open(replace(DAY, units=(DAY.units[0], held_off)))
    result, sheet = desk.session.result, desk.editors.units.sheet
    link = [place.key for place in result.diagnosis.causes[0].places].index("commitment.min_down")
    desk.results.explanation.text.anchorClicked.emit(QUrl(f"#{link}"))
    assert active(desk.editors.grid) == (1, sheet.position("commitment.min_down"))

    closest = np.where(np.arange(6)[:, None] < 4, result.diagnosis.closest, np.nan)
    show_plan(desk, replace(result, diagnosis=replace(result.diagnosis, closest=closest)))
    slot = desk.results.plots.top
    slot.picture.setCurrentText("Who runs")
    for hour, state in ((1, "stopped"), (6, "not solved")):
        slot.canvas.hovered.emit(hour, 1.5)
        assert slot.read_out.text() == f"Hour {hour}: Peaker {state}"


def test_a_large_fleet_is_stacked_by_group_and_its_search_is_charted_live(desk, tmp_path):
    units = [Unit(f"U{n}", 1, 2, b=n, group=("Coal", "Gas")[n % 2], commitment=Commitment()) for n in range(200)]
    desk.run("Light")
    desk.window.document.open(Case(units, [100, 160, 100]))
    running = np.arange(200) < np.array([[50], [80], [50]])
    desk.session._on_progress(Progress(0.1, "Searching", 2.0 * running, 1e4, 9e3, 1.0, running))
    QApplication.processEvents()
    top, slot = desk.results.plots.top, desk.results.plots.bottom
    assert [key.text for key in top.canvas.key_box.entries] == ["Load", "Gas", "Coal"]
    assert slot.runs.rows.tolist() == list(range(50, 80))
    slot.runs.listing.setCurrentText("All units")
    slot.runs.scroll.setValue(200)
    assert slot.canvas.view.viewRange()[1][1] == 200
    assert pixels_of(slot.canvas, RUNNING) < 200
    slot.runs.listing.setCurrentText("All at a glance")
    slot.canvas.export(tmp_path / "runs.png")
    assert pixels_of(QImage(str(tmp_path / "runs.png")), RUNNING) > 20_000
    assert not slot.runs.scroll.isVisible()
    top.canvas.view.scaleBy(x=0.5)
    assert slot.canvas.view.viewRange()[0] == approx([1.25, 2.75])


def test_a_large_fleet_keeps_what_matters_in_sight(desk):
    idle = [Unit(f"Idle {n}", 1, 2, b=90, commitment=Commitment(initial_hours=5)) for n in range(30)]
    wind = [Unit(f"Wind {n}", 0, 10, group="Wind") for n in range(25)]
    base = Unit("Base", 20, 100, b=10, commitment=Commitment(initial_hours=5, min_up=9))
    kiln = Unit("Kiln", 1, 1, b=10, commitment=Commitment(must_run=True))
    peaker = Unit("Peaker", 10, 100, b=30, commitment=Commitment(initial_hours=-5))
    show_plan(desk, solve(Case([*idle, *wind, base, kiln, peaker], [100, 400]), gap=0.01))
    results, slot = desk.results, desk.results.plots.bottom
    assert slot.runs.rows.tolist() == [57, *range(30)]
    click(slot, 2, 0)
    slot.runs.listing.setCurrentText("All units")
    QApplication.processEvents()
    assert slot.canvas.view.viewRange()[1][1] == 58
    slot.runs.listing.setCurrentText("All at a glance")
    QApplication.processEvents()
    axis = slot.canvas.getAxis("left")
    assert axis.label.sceneBoundingRect().center().y() == approx(axis.geometry().center().y(), abs=3)
    assert slot.runs.rows[25:27].tolist() == [56, 55]
    assert results.banner.status.text().endswith("Mind the warning in the Problems list.")

    desk.session.select_period(0)
    results.tabs.setCurrentWidget(results.incremental)
    assert results.incremental.canvas.view.viewRange()[1][1] > 10


def test_long_keys_and_long_numbers_are_shown_whole_and_a_searched_curve_claims_no_proof(desk):
    names = ("Diesel 600 kW", "Harbour gas turbine 2")
    units = [
        replace(unit, name=name, b=1000 * unit.b, emission=Emission(b=rate))
        for unit, name, rate in zip(DAY.units, names, (2, 1), strict=True)
    ]
    desk.open(Case(units, [10 + load for load in DAY.load[1:3]]))
    results, slot = desk.results, desk.results.plots.top
    assert [" ".join(lines) for lines in slot.canvas.key_box.layout_of_keys()[2]] == ["Load", *names[::-1]]
    slot.picture.setCurrentText("Cost")
    QApplication.processEvents()
    assert slot.canvas.getAxis("left").tickStrings([6e5, 6.5e5], 1, 5e4) == ["600k", "650k"]

    results.tabs.setCurrentWidget(results.trade_off)
    desk.settle()
    canvas = results.trade_off.canvas
    assert "best schedule that a short search found" in results.trade_off.caption.text()
    canvas.begin("", "Cost")
    canvas.end(y_range=(3_730_000, 3_740_000))
    metrics = canvas.fontMetrics()
    assert canvas.getAxis("left").maximumWidth() > metrics.horizontalAdvance("3,735,000") + metrics.height()
