import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSpinBox, QDialogButtonBox, QDoubleSpinBox
from pytest import approx

from dispatchdesk_gui.number_box import NumberBox
from tests.support.cases import example
from tests.support.driver import Key

pytestmark = pytest.mark.one_window

DAY = example("paper_day")


def retype(box, text):
    box.entry.selectAll()
    QTest.keyClicks(box.entry, text)


def test_a_doubtful_number_follows_the_region_and_is_pointed_out_until_it_is_retyped(desk):
    desk.select(desk.editors.units, 1, 4)
    desk.type("6,800\n")
    assert desk.case.units[1].b == 6800
    assert desk.notice == "b, row 2: '6,800' was read as 6800, by this computer's region. If you meant 6.8, type that."
    desk.type("9\n")
    assert "6,800" in desk.notice
    desk.select(desk.editors.units, 1, 4)
    desk.type("6.800\n")
    assert (desk.case.units[1].b, desk.notice) == (6.8, "")


def test_after_a_decimal_comma_the_next_comma_is_one_too(desk):
    desk.select(desk.editors.units, 0, 3)
    desk.type("0,008\t6,800\n")
    assert (desk.case.units[0].a, desk.case.units[0].b) == (0.008, 6.8)
    assert "'6,800' was read as 6.8, because you last typed a decimal comma" in desk.notice
    desk.type("0.5\t6,800\n")
    assert desk.case.units[1].b == 6800


@pytest.mark.parametrize("text", ["6,800", "6.800"])
def test_either_mark_is_doubtful_where_commas_are_decimal(desk, in_germany, text):
    desk.select(desk.editors.load, 0, 0)
    desk.type(f"{text}\n")
    assert desk.case.load[0] == 6.8
    assert "If you meant 6800" in desk.notice


@pytest.mark.parametrize(("page", "row"), [("load", 0), ("losses", 0), ("availability", 0), ("settings", 3)])
def test_every_grid_points_it_out(desk, page, row):
    desk.select(getattr(desk.editors, page), row, 0)
    desk.type("1,250\n")
    assert "'1,250' was read as 1250" in desk.notice


@pytest.mark.parametrize(
    ("text", "zones"), [("210,500-240,5", ((210.5, 240.5),)), ("1,210-1,240; 5-6", ((1210, 1240), (5, 6)))]
)
def test_pairs_go_by_their_other_numbers_and_say_so(desk, text, zones):
    desk.editors.feature_actions["Prohibited zones"].trigger()
    desk.select(desk.editors.units, 0, 9)
    desk.type(f"{text}\n")
    assert desk.case.units[0].zones == zones
    assert desk.notice.startswith("Prohibited zones, row 1: '")


def test_a_cost_point_typed_just_before_ok_is_pointed_out_in_the_window(desk):
    def enter(dialog):
        dialog.grid.go_to(2, 1)
        QTest.keyClick(dialog.grid, "6")
        QTest.keyClicks(dialog.grid.indexWidget(dialog.grid.currentIndex()), ",800")
        dialog.accept()

    desk.select(desk.editors.units, 0, 0)
    desk.on_dialog(enter)
    desk.click(desk.editors.units, "Cost points…")
    assert desk.case.units[0].cost_points[-1] == (500, 6800)
    assert "'6,800' was read as 6800" in desk.notice


@pytest.mark.parametrize(
    ("text", "percent", "remark"),
    [("0,5", 0.5, ""), ("99.12345", 99.12345, ""), ("90 %", 90, ""), ("6,800", 6800, "'6,800' was read as 6800")],
)
def test_a_dialog_reads_numbers_as_a_cell_does(desk, text, percent, remark):
    def fill(dialog):
        box = dialog.findChild(NumberBox)
        retype(box, text)
        assert (box.remark.isVisible(), box.remark.text()[: len(remark)]) == (bool(remark), remark)
        QTest.keyClick(box.entry, Key.Key_Return)

    desk.run("Load editor")
    desk.on_dialog(fill)
    desk.click(desk.editors.load, "Scale…")
    assert desk.case.load[0] == approx(DAY.load[0] * percent / 100)


@pytest.mark.parametrize("text", ["1o", "-5", "2000", "%"])
def test_a_dialog_cannot_be_accepted_with_a_bad_number(desk, text):
    def fill(dialog):
        box = dialog.findChild(NumberBox)
        retype(box, text)
        QTest.keyClick(box.entry, Key.Key_Return)
        assert dialog.isVisible()
        assert not dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).isEnabled()
        assert "must be a number from 0 to 1,000" in box.remark.text()
        dialog.reject()

    desk.run("Load editor")
    desk.on_dialog(fill)
    desk.click(desk.editors.load, "Reserve…")
    assert desk.case == DAY


def test_the_boxes_in_the_window_count_at_once_and_keep_their_value_against_a_bad_one(desk):
    page = desk.editors.losses
    desk.select(page, 0, 0)
    page.per_unit.setChecked(True)
    retype(page.base, "12,25")
    assert page.sheet.base_mva == 12.25
    retype(page.base, "50x")
    assert (page.sheet.base_mva, page.base.remark.isVisible()) == (100, True)
    retype(desk.results.search.limit, "2,5")
    assert desk.session.search_seconds == 2.5
    assert not [box for box in desk.window.findChildren(QAbstractSpinBox) if isinstance(box, QDoubleSpinBox)]


def test_a_refresh_leaves_a_half_typed_number_alone(desk):
    desk.select(desk.editors.load, 0, 0)
    desk.type("9")
    desk.editors.load.grid.refresh()
    desk.type("60\n")
    assert desk.case.load[0] == 960
