import csv
from itertools import combinations

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel
from pytest import approx

from dispatchdesk import solve
from dispatchdesk.studies.incremental import period_alone
from dispatchdesk.studies.stacking import PALETTE
from tests.support.driver import SHIFT, Key, pixels_of, shown
from tests.support.importing import importing
from tests.support.networks import FIVE_BUSES


def open_tab(desk, view):
    desk.results.tabs.setCurrentWidget(view)
    desk.settle()
    return view


def labels_of(view):
    view.canvas.grab()
    assert not any(one.intersects(other) for (_, one), (_, other) in combinations(view.labels.placed, 2))
    return [label.text for label, _ in view.labels.placed]


def test_the_sliders_move_the_incremental_cost_picture(desk):
    view = open_tab(desk, desk.results.incremental)
    assert view.price == approx(13.3234, abs=1e-4)
    assert all(pixels_of(view.canvas, "#" + colour) > 50 for colour in PALETTE[:6])
    view.hour.slider.setValue(14)
    assert view.price == approx(15.9688, abs=1e-4)
    before = view.canvas.grab().toImage()
    view.penalised.click()
    assert view.canvas.grab().toImage() != before
    view.load.setValue(300)
    desk.settle()
    assert view.price < 13
    assert not desk.window.isWindowModified()
    banner, load = desk.results.banner, view.load_caption.text().removeprefix("Load ")
    alone = solve(period_alone(desk.case, 14, float(load.split()[0])))
    assert (banner.headline.text(), load in banner.status.text()) == (f"{alone.total_cost:,.2f} $", True)
    open_tab(desk, desk.results.totals)
    assert banner.headline.text() == "325,236.70 $"
    open_tab(desk, view)
    assert load in banner.status.text()
    desk.click(view, "Reset")
    assert banner.headline.text() == "325,236.70 $"
    assert view.price == approx(15.9688, abs=1e-4)


def test_forty_units_stay_readable(desk):
    desk.example("paper_40")
    view = open_tab(desk, desk.results.incremental)
    assert [key.text for key in view.canvas.key_box.entries][-1] == "32 others"
    low, high = view.canvas.view.viewRange()[1]
    assert low < view.price < high < 25
    assert {"G1: 77.5 MW", "G15 and 2 others: 278.4 MW each", "550.0"} <= set(labels_of(view))


def test_a_full_line_gives_each_bus_its_level_and_the_slider_says_where_it_ends(desk):
    desk.example("three_buses")
    view = open_tab(desk, desk.results.incremental)
    assert sorted(labels_of(view)) == ["Bus 1: 27", "Bus 2: 36", "G1 and G2: 135.0 MW each", "G3: 180.0 MW"]
    view.load.setValue(900)
    desk.settle()
    assert (desk.results.banner.headline.text(), view.labels) == ("No valid schedule", None)
    steps = open_tab(desk, desk.results.steps)
    assert "the price of its own bus" in steps.equations.toPlainText()
    desk.run("λ iteration: the textbook's")
    desk.settle()
    assert "cannot honour line limits" in steps.content.reason.text()
    assert "lines have limits" in open_tab(desk, desk.results.compare).content.reason.text()


def test_steps_take_the_students_own_start_decimals_and_letters(desk):
    desk.example("wood_3")
    view = open_tab(desk, desk.results.steps)
    assert "cannot be followed by hand" in view.equations.toPlainText()
    desk.click(view, "Use λ iteration")
    desk.settle()
    result = desk.session.result
    view.decimals.setCurrentText("2")
    desk.run("Costs as α + βP + γP²")
    QTest.keyClicks(view.start.entry, "9\r")
    desk.settle()
    text = " ".join(view.equations.toPlainText().split())
    assert "P = (λ − β) / 2γ" in text
    assert "(9 − 7.92) / (2 × 0.001562) = 345.71 MW" in text
    assert (shown(view.table, 0, 0), view.counter.text(), desk.session.result) == ("9.00", "Iteration 1 of 2", result)
    QTest.keyClicks(view.start.entry, "x\r")
    assert ("'9x' is not a number" in view.start.remark.text(), view.counter.text()) == (True, "Iteration 1 of 1")


def test_the_cost_formula_owns_up_to_valve_points(desk):
    def formulas():
        return [label.text() for label in desk.editors.units.findChildren(QLabel) if "P²" in label.text()]

    assert formulas() == ["Cost per hour = a·P² + b·P + c"]
    desk.run("Valve points: 3 units")
    desk.settle()
    assert formulas() == ["Cost = a·P² + b·P + c + ripple"]


def test_stepping_playing_and_exporting_the_iterations(desk, qtbot, tmp_path):
    desk.run("λ iteration: the textbook's")
    view = open_tab(desk, desk.results.steps)
    desk.click(view, "Forward")
    desk.click(view, "Forward")
    desk.click(view, "Back")
    assert view.counter.text() == "Iteration 2 of 4"
    assert f"{shown(view.table, 1, 0)} $/MWh" in view.equations.toPlainText()
    view.page.setCurrentText("Table and plots")
    assert pixels_of(view.convergence, "#" + PALETTE[0]) > 20
    view.play.timer.setInterval(1)
    desk.click(view, "Play")
    qtbot.waitUntil(lambda: view.play.text() == "Play")
    assert view.table.currentIndex().row() == 3

    view.hour.play.timer.setInterval(1)
    desk.click(view, "Play the day")
    qtbot.waitUntil(lambda: desk.session.period > 2)
    desk.click(view, "Pause")
    assert not view.hour.play.timer.isActive()
    desk.choose_file(tmp_path / "steps")
    desk.click(view, "Export table…")
    desk.settle()
    rows = list(csv.DictReader((tmp_path / "steps.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == desk.session.result.iteration_count
    assert (rows[3]["Hour"], float(rows[3]["λ ($/MWh)"])) == ("1", approx(13.3234, abs=1e-4))


def test_comparing_the_methods(desk):
    view = open_tab(desk, desk.results.compare)
    assert [shown(view.table, 0, column) for column in range(3)] == ["325,236.70", "311.01", "0.0000"]
    assert "CQP: the free units' penalised incremental costs are unequal, from 13.04 to 14.09" in view.verdicts.text()
    desk.example("slow_ramps")
    assert "dead end in hour 14" in view.verdicts.text()
    assert (shown(view.table, 0, 0), shown(view.table, 2, 0)) == ("325,237.07", "")


def test_the_papers_tables_open_at_the_current_study(desk, qtbot):
    def look(dialog):
        qtbot.waitUntil(lambda: dialog.which.count() == 2)
        assert [shown(dialog.table, 0, column) for column in range(3)] == ["11,797.84", "11,797.71", "-0.125"]
        assert "as published" in dialog.table.figures.columns[0].label
        dialog.reject()

    desk.on_dialog(look)
    desk.run("The paper's tables")


def test_the_gallery_opens_an_example(desk):
    def choose(dialog):
        dialog.examples.setCurrentItem(dialog.examples.topLevelItem(4))
        assert "Wood" in dialog.source.text()
        dialog.accept()

    desk.on_dialog(choose)
    desk.run("Gallery")
    desk.settle()
    assert desk.results.banner.headline.text() == "8,194.36 $"


def test_presentation_mode_enlarges_and_still_fits_a_projector(desk):
    view, size = open_tab(desk, desk.results.incremental), QApplication.font().pointSizeF()
    thin = pixels_of(view.canvas, "#" + PALETTE[0])
    desk.press(Key.Key_F11, SHIFT)
    desk.settle()
    assert QApplication.font().pointSizeF() > 1.3 * size
    assert pixels_of(view.canvas, "#" + PALETTE[0]) > 2 * thin
    desk.run("Load editor")
    assert desk.window.minimumSizeHint().height() <= 740
    for is_full in (True, False):
        desk.press(Key.Key_F11)
        assert (desk.window.isFullScreen(), QApplication.font().pointSizeF() > size) == (is_full, True)
    desk.press(Key.Key_F11, SHIFT)
    assert QApplication.font().pointSizeF() == size


def test_losses_are_derived_checked_and_refitted(desk, tmp_path):
    def without_its_lines(dialog, _):
        dialog.form.lines.click()
        dialog.form.derive.click()

    importing(desk, tmp_path / "five.m", FIVE_BUSES, without_its_lines)
    desk.run("Losses editor")
    desk.settle()
    card = desk.editors.losses.network
    assert "Line limits are not enforced" in card.text.text()
    assert "off by 0.00%" not in card.text.text()
    for _ in range(2):
        desk.click(card, "Refit at this dispatch")
        desk.settle()
    assert "off by 0.00%" in card.text.text()
