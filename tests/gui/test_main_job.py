from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox
from pytest import approx

from dispatchdesk import Status, load_case, solve
from dispatchdesk.studies.stacking import PALETTE
from dispatchdesk_resources import EXAMPLES
from tests.support.cases import example
from tests.support.driver import CTRL, Key, pixels_of, shown

Button = QMessageBox.StandardButton


def long_case(days=400):
    day = example("paper_day")
    return replace(day, load=day.load * days)


def test_edit_solve_plot_export(desk, qtbot, tmp_path):
    assert desk.results.banner.headline.text() == "325,236.70 $"
    qtbot.mouseClick(desk.window.menus.follow, Qt.MouseButton.LeftButton)
    desk.select(desk.editors.load, 2, 0)
    desk.type("1000\n")
    desk.settle()
    assert desk.results.banner.headline.text() == "Out of date"
    assert not desk.can("Export Excel report")
    assert not desk.can("Export schedule as CSV")

    menus = desk.window.menus
    qtbot.mouseClick(menus.toolbar.widgetForAction(menus.actions["Solve"]), Qt.MouseButton.LeftButton)
    desk.settle()
    expected = solve(desk.case)
    assert desk.case.load[2] == 1000
    assert desk.results.banner.headline.text() == f"{expected.total_cost:,.2f} $"
    areas = [pixels_of(desk.results.plots.top.canvas, "#" + colour) for colour in PALETTE[:6]]
    assert np.divide(areas, sum(areas)) == approx(
        desk.session.reading.energy / desk.session.reading.energy.sum(), abs=0.05
    )

    desk.choose_file(tmp_path / "day")
    desk.press(Key.Key_E, CTRL)
    desk.settle()
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    assert book["Summary"]["B4"].value == approx(expected.total_cost)
    assert [cell.value for cell in book["Schedule"][4]][1:7] == approx(expected.schedule.dispatch[2])
    assert book["Load"]["B4"].value == 1000


def test_what_is_half_typed_counts_when_solving(desk):
    desk.select(desk.editors.load, 0, 0)
    desk.type("960")
    desk.run("Solve")
    desk.settle()
    assert desk.session.result.case.load[0] == 960


def test_the_hours_fill_in_live_and_cancel_stops_the_solve(desk, qtbot):
    desk.open(long_case())
    desk.run("CQP: the paper's method")
    desk.run("Solve")
    qtbot.waitUntil(lambda: desk.session.progress is not None and desk.session.progress.fraction > 0.03, timeout=30_000)
    solved = ~np.isnan(desk.session.progress.dispatch[:, 0])
    assert solved[0]
    assert not solved[-1]
    assert desk.results.banner.progress.value() > 0
    assert pixels_of(desk.results.plots.top.canvas, "#" + PALETTE[0]) > 300
    desk.run("Cancel")
    desk.settle()
    assert desk.session.result.status is Status.STOPPED
    assert not desk.can("Export Excel report")


def test_closing_during_a_solve_ends_its_thread(desk):
    desk.open(long_case())
    desk.run("CQP: the paper's method")
    desk.run("Solve")
    assert desk.session.is_solving
    assert desk.window.close()
    assert not desk.session.is_solving


def test_a_superseded_solve_never_overwrites_a_newer_one(desk):
    seen = []
    desk.open(long_case(30))
    desk.session.result_changed.connect(lambda: seen.append(desk.session.result.case.load[0]))
    desk.run("CQP: the paper's method")
    desk.run("Solve")
    desk.window.document.edit("Shorten", replace(desk.case, load=(1000.0,)))
    desk.settle()
    desk.qtbot.wait(100)
    assert seen == [1000]


def test_save_open_and_the_question_about_unsaved_changes(desk, tmp_path):
    desk.select(desk.editors.units, 0, 2)
    desk.type("510.123456789012\n")
    assert desk.window.isWindowModified()
    desk.answer(Button.Cancel)
    assert not desk.window.close()

    desk.answer(Button.Save)
    desk.choose_file(tmp_path / "Müller 案")
    desk.run("New")
    desk.settle()
    assert load_case(tmp_path / "Müller 案.json").units[0].p_max == 510.123456789012
    assert desk.results.banner.headline.text() == "Not ready"

    recent = desk.window.menus.recent
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    desk.settle()
    assert shown(desk.editors.units.grid, 0, 2) == "510.12346"
    assert not desk.window.isWindowModified()


def test_a_bad_file_is_named_and_the_open_case_stays(desk, tmp_path):
    (tmp_path / "bad.json").write_text('{"format": 1, "lod": [1]}')
    desk.choose_file(tmp_path / "bad.json")
    message = desk.answer(Button.Ok)
    desk.run("Open")
    desk.settle()
    assert "bad.json" in message[0]
    assert "'lod'" in message[0]
    assert desk.case == example("paper_day")


def test_a_failed_save_keeps_the_case_unsaved(desk, tmp_path):
    desk.window.document.open(desk.case, tmp_path / "gone" / "case.json", unsaved=True)
    message = desk.answer(Button.Ok)
    desk.run("Save")
    assert "folder does not exist" in message[0]
    assert desk.window.isWindowModified()


@pytest.mark.parametrize("key", [shipped.key for shipped in EXAMPLES[:4]])
def test_examples_show_their_source(desk, key):
    desk.example(key)
    desk.run("Case editor")
    assert "Benhamida" in desk.editors.settings.source.text()
    assert desk.session.result.status is Status.OPTIMAL


def test_a_report_that_excel_cannot_hold_is_refused_before_a_name_is_asked_and_csv_is_offered(desk, tmp_path):
    desk.open(replace(example("wood_3"), source="x" * 40_000))
    message = desk.answer(Button.Cancel)
    desk.run("Export Excel report")
    assert "an Excel cell holds 32,767" in message[0]
    desk.choose("Export as CSV…")
    desk.choose_file(tmp_path / "day")
    desk.run("Export Excel report")
    desk.settle()
    assert [path.name for path in tmp_path.iterdir()] == ["day.csv"]
