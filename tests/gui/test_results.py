from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QPointF, Qt, QUrl
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from pytest import approx

from dispatchdesk import Case, Status, Unit
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.steps import thinned
from tests.support.cases import cheap_and_peaker, example, random_case
from tests.support.driver import Key, pixels_of, shown

BLUE = "#" + PALETTE[0]


def position_on(canvas, x, y):
    return canvas.mapFromScene(canvas.view.mapViewToScene(QPointF(x, y)))


@pytest.mark.parametrize("look", ["Light", "Dark"])
@pytest.mark.parametrize(
    "case",
    [example("solar_outage_reserve"), example("paper_40"), random_case(1, (), 140, 24)[0]],
    ids=["solar", "one period", "140 units"],
)
def test_every_picture_draws_and_reads_out(desk, case, look):
    desk.run(look)
    desk.open(case)
    slot = desk.results.plots.top
    for index in range(slot.picture.count()):
        slot.picture.setCurrentIndex(index)
        area = slot.canvas.mapFromScene(slot.canvas.view.sceneBoundingRect().adjusted(4, 0, -4, -4)).boundingRect()
        image = slot.canvas.grab(area).toImage().convertToFormat(QImage.Format.Format_RGB32)
        channels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
        assert (np.ptp(channels, axis=1) > 60).sum() > 100, slot.picture.currentText()
        assert len(slot.canvas.key_box.entries) <= 13
        slot.canvas.hovered.emit(1.0, 0.5)
        assert slot.read_out.text().startswith(("Hour 1", "Period 1"))


def test_plots_share_their_time_axis_and_a_click_selects_the_hour(desk, qtbot):
    top, bottom = desk.results.plots.top.canvas, desk.results.plots.bottom.canvas
    qtbot.keyClick(top, Key.Key_Plus)
    assert bottom.view.viewRange()[0] == approx([6.5, 18.5])
    qtbot.mouseMove(top.viewport(), position_on(top, 15, 200))
    qtbot.mouseClick(top.viewport(), Qt.MouseButton.LeftButton, pos=position_on(top, 15, 200))
    assert desk.results.explanation.text.toPlainText().startswith("Hour 15: 1,263 MW")
    qtbot.keyClick(top, Key.Key_Right)
    assert desk.results.explanation.period.value() == 16


def test_thinning_keeps_peaks_and_troughs():
    values = np.random.default_rng(0).random(8760)
    values[[1234, 7777]] = 9, -9
    edges, periods = thinned(values, 0, 8760)
    assert len(periods) <= 600
    assert {1234, 7777} <= set(periods)
    assert (edges[0], edges[-1], len(edges)) == (0.5, 8760.5, len(periods) + 1)


@pytest.mark.parametrize("suffix", ["png", "svg"])
def test_a_plot_is_exported(desk, tmp_path, suffix):
    path = tmp_path / f"plot.{suffix}"
    desk.choose_file(path)
    desk.click(desk.results.plots.top, "Export…")
    image = QImage(str(path))
    if suffix == "svg":
        image = QImage(700, 300, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            QSvgRenderer(str(path)).render(painter)
    assert pixels_of(image, BLUE) > 10_000


def test_the_schedule_marks_held_units_in_words_and_explains_a_negative_price(desk):
    desk.open(Case([Unit("<b>A", 0, 200, b=10, ramp_up=20), Unit("Peaker", 0, 200, b=50)], [50, 100]))
    view = desk.results.schedule
    desk.results.tabs.setCurrentWidget(view)
    assert [shown(view.table, 0, 1), shown(view.table, 1, 0)] == ["▼ 0.00", "↗ 70.00"]
    assert shown(view.table, 1, 0, Qt.ItemDataRole.ToolTipRole) == "ramping up at full rate"
    text = desk.results.explanation.text
    assert "negative because more load here would let <b>A start higher" in text.toPlainText()
    view.table.setCurrentIndex(view.table.model().index(1, 0))
    assert "Peaker sets the price" in text.toPlainText()


def test_the_baseline_shows_differences_in_the_window_and_the_report(desk, tmp_path):
    desk.open(cheap_and_peaker([100, 250]))
    desk.run("Pin as baseline")
    desk.select(desk.editors.load, 1, 0)
    desk.type("260\n")
    desk.settle()
    view = desk.results.baseline
    desk.results.tabs.setCurrentWidget(view)
    assert "+500.00 $ against the baseline" in desk.results.banner.figures.text()
    assert [shown(view.table, 1, column) for column in range(3)] == ["+ 500.00", "0.00", "+ 10.00"]
    desk.choose_file(tmp_path / "report.xlsx")
    desk.run("Export Excel report")
    desk.settle()
    changes = openpyxl.load_workbook(tmp_path / "report.xlsx")["Change from baseline"]
    assert [cell.value for cell in changes[3]] == approx([2, 0, 10, 500], abs=1e-5)
    desk.window.document.edit("Longer", replace(desk.case, load=(1.0, 2.0, 3.0)))
    desk.settle()
    assert "only totals are compared" in view.caption.text()


def test_an_infeasible_case_shows_its_gap_and_links_to_the_cells(desk):
    desk.open(Case([Unit("A", 0, 100), Unit("B", 0, 100, online=[True, False])], [150, 150]))
    assert desk.results.banner.headline.text() == "No valid schedule"
    assert not desk.can("Export Excel report")
    assert pixels_of(desk.results.plots.top.canvas, theme.tint("alarm")) > 2000
    assert "Hour 2 is 50 MW short" in desk.results.explanation.text.toPlainText()
    desk.results.tabs.setCurrentWidget(desk.results.schedule)
    assert "Not a valid plan" in desk.results.schedule.caption.text()
    desk.results.explanation.text.anchorClicked.emit(QUrl("#1"))
    assert desk.editors.grid.currentIndex().data() == "out"


def test_a_dead_end_offers_the_optimal_method(desk):
    desk.example("slow_ramps")
    desk.run("λ iteration: the textbook's")
    desk.settle()
    assert "dead end in hour 14" in desk.results.explanation.text.toPlainText()
    desk.click(desk.results.banner, "Solve with the optimal method")
    desk.settle()
    assert desk.session.result.status is Status.OPTIMAL
    assert desk.window.menus.method.currentIndex() == 0


def test_the_trade_off_is_computed_in_the_background(desk):
    desk.example("emissions")
    view = desk.results.trade_off
    desk.results.tabs.setCurrentWidget(view)
    assert view.runner.is_busy
    desk.settle()
    emission, cost = np.array([(point.emission, point.cost) for point in view.points]).T
    assert cost[0] == approx(647964.46)
    assert len(cost) == 15
    assert (np.diff(emission) < 0).all()
    assert (np.diff(np.diff(cost) / -np.diff(emission)) > 0).all()
    assert pixels_of(view.canvas, BLUE) > 300


def test_a_search_is_plotted_live_and_stop_keeps_its_best_schedule(desk, qtbot):
    desk.example("dynamic_5")
    assert desk.session.result is None
    desk.run("Solve")
    qtbot.waitUntil(lambda: len({point.best_cost for point in desk.session.search_trace}) > 1, timeout=30_000)
    assert pixels_of(desk.results.search.canvas, "#" + PALETTE[5]) > 100
    assert desk.window.menus.actions["Cancel"].iconText() == "Stop"
    desk.run("Cancel")
    desk.settle()
    assert desk.session.result.status is Status.FEASIBLE
    assert "at most" in desk.results.banner.status.text()
    assert "only for the chosen operating regions" in desk.results.explanation.text.toPlainText()
    assert desk.can("Export Excel report")


def test_a_stepping_method_refuses_valve_points_and_offers_smooth_costs(desk):
    desk.example("valve_3")
    desk.run("CQP: the paper's method")
    desk.run("Solve")
    desk.settle()
    assert "valve points" in desk.results.banner.status.text()
    desk.click(desk.results.banner, "Use smooth costs")
    desk.settle()
    assert (desk.session.result.method, desk.session.result.total_cost) == ("cqp", approx(8194.3561))
    desk.run("Undo")
    assert desk.case == example("valve_3")


def test_zones_are_typed_and_drawn(desk):
    desk.editors.feature_actions["Prohibited zones"].trigger()
    desk.select(desk.editors.units, 0, 9)
    desk.type("210-240; 350: 380\n")
    desk.select(desk.editors.units, 0, 0)
    assert desk.case.units[0].zones == ((210, 240), (350, 380))
    assert "Prohibited" in [key.text for key in desk.editors.units.curve.key_box.entries]
