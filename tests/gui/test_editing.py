import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication, QComboBox
from pytest import approx

from dispatchdesk import Case, Losses, Unit, load_case, save_case
from dispatchdesk_gui.number_box import NumberBox
from tests.support.cases import example
from tests.support.driver import CTRL, SHIFT, Key, shown

pytestmark = pytest.mark.one_window

DAY = example("paper_day")


def fill_form(desk, value, option=0):
    def fill(dialog):
        for box in dialog.findChildren(QComboBox):
            box.setCurrentIndex(option)
        dialog.findChild(NumberBox).set_value(value)
        dialog.accept()

    desk.on_dialog(fill)


def test_a_case_can_be_typed_from_nothing_with_tab_and_enter(desk):
    desk.run("New")
    desk.select(desk.editors.units, 0, 0)
    desk.type("Coal\t10\t200\t0,01\t8\nGas\t0\t1 000\t\t20\n")
    desk.select(desk.editors.load, 0, 0)
    desk.type("150\n250\n")
    desk.settle()
    assert desk.case == Case([Unit("Coal", 10, 200, a=0.01, b=8), Unit("Gas", 0, 1000, b=20)], [150, 250])
    assert desk.session.result.total_cost == approx(1425 + 2000 + 1000)


def test_arrows_commit_typing_but_move_the_caret_after_f2(desk):
    desk.select(desk.editors.units, 0, 1)
    desk.type("90")
    desk.press(Key.Key_Right)
    desk.press(Key.Key_F2)
    desk.press(Key.Key_End)
    desk.press(Key.Key_Left)
    desk.type("1")
    desk.press(Key.Key_Down)
    assert (desk.case.units[0].p_min, desk.case.units[0].p_max) == (90, 5010)
    desk.type("7")
    desk.press(Key.Key_Escape)
    assert desk.case.units[1] == DAY.units[1]


def test_delete_lifts_a_limit_and_fill_down_copies(desk):
    desk.select(desk.editors.units, 0, 6, 1)
    desk.press(Key.Key_Delete)
    desk.select(desk.editors.units, 0, 7, 2)
    desk.press(Key.Key_D, CTRL)
    assert [(unit.ramp_up, unit.ramp_down) for unit in desk.case.units[:4]] == [
        (None, 120),
        (None, 120),
        (65, 120),
        (50, 90),
    ]


def test_rows_keep_b_in_step_and_undo_covers_everything(desk):
    desk.select(desk.editors.units, 1, 0)
    desk.run("Remove rows")
    desk.run("Duplicate rows")
    desk.run("Insert rows")
    desk.type("New\n")
    assert [unit.name for unit in desk.case.units[:4]] == ["G1", "G3", "New", "G3 (2)"]
    assert desk.case.losses.B[0][:4] == (2.231e-4, -1.22e-5, 0, -1.22e-5)
    assert desk.editors.losses.grid.cells.headerData(2, Qt.Orientation.Vertical) == "New"
    edited = desk.case
    for _ in range(4):
        desk.press(Key.Key_Z, CTRL)
    assert desk.case == DAY
    assert not desk.window.isWindowModified()
    for _ in range(4):
        desk.press(Key.Key_Z, CTRL | SHIFT)
    assert desk.case == edited


def test_a_bad_cell_is_marked_listed_reachable_and_saved_as_typed(desk, qtbot, tmp_path):
    desk.select(desk.editors.units, 3, 6)
    desk.type("5o\n")
    assert shown(desk.editors.units.grid, 3, 6) == "⚠ 5o"
    desk.run("Load editor")
    problems = desk.editors.problems
    assert "'5o', which is not a number" in problems.item(0).text()
    QApplication.processEvents()
    qtbot.mouseClick(
        problems.viewport(), Qt.MouseButton.LeftButton, pos=problems.visualItemRect(problems.item(0)).center()
    )
    assert desk.editors.grid is desk.editors.units.grid
    assert (desk.editors.grid.currentIndex().row(), desk.editors.grid.currentIndex().column()) == (3, 6)
    save_case(desk.case, tmp_path / "draft.json")
    assert load_case(tmp_path / "draft.json") == desk.case


def test_a_paste_grows_the_table_follows_its_header_and_is_one_step(desk):
    desk.select(desk.editors.units, 6, 0)
    desk.paste("Maximum [MW]\tname\tp_min\tb\tOwner\r\n1.200,5\tBig\t100\t7,25\tx\r\n80\tSmall\t0\t9\ty\r\n")
    assert desk.case.units[6:] == (Unit("Big", 100, 1200.5, b=7.25), Unit("Small", 0, 80, b=9))
    assert "zeros in B" in desk.window.statusBar().currentMessage()
    assert "Owner" in desk.window.notice.text.text()
    desk.run("Undo")
    assert desk.case == DAY


@pytest.mark.parametrize(
    ("text", "load"),
    [
        ("1,050.5\n1,100\n", (1050.5, 1100)),
        ("1.050,5\n1.100\n", (1050.5, 1100)),
        ("Hour\tLoad (MW)\n1\t900\n2\t910\n", (900, 910)),
        ("Verbrauch\n900\n910\n", (900, 910)),
        ("900\t910\t920\n", (900, 910)),
    ],
)
def test_pasted_loads(desk, text, load):
    desk.select(desk.editors.load, 0, 0)
    desk.paste(text)
    assert desk.case.load[:2] == load


def test_a_doubtful_paste_follows_the_region_and_says_so(desk):
    QLocale.setDefault(QLocale("de_DE"))
    try:
        desk.select(desk.editors.load, 0, 0)
        desk.paste("1.050\n1.100\n")
        desk.select(desk.editors.units, 0, 3)
        desk.press(Key.Key_C, CTRL)
    finally:
        QLocale.setDefault(QLocale.c())
    assert desk.case.load[:2] == (1050, 1100)
    assert "'1.050' was read as 1050" in desk.window.notice.text.text()
    assert QApplication.clipboard().text() == "0,007\n"


def test_a_block_that_does_not_fit_changes_nothing(desk):
    desk.select(desk.editors.load, 0, 0)
    desk.paste("1\t900\n2\t910\n")
    assert desk.case == DAY
    assert "does not fit" in desk.window.notice.text.text()


def test_copying_keeps_every_digit_and_text_stays_text(desk):
    desk.open(Case([Unit("=1+1", 0, 1 / 3), Unit("<b>x", 0, 1)], [1]))
    desk.select(desk.editors.units, 0, 0, 1, 2)
    desk.press(Key.Key_X, CTRL)
    data = QApplication.clipboard().mimeData()
    assert data.text() == "'=1+1\t0\t0.3333333333333333\n<b>x\t0\t1\n"
    assert "&lt;b&gt;x" in data.html()
    desk.press(Key.Key_V, CTRL)
    assert desk.case.units == (Unit("=1+1", 0, 1 / 3), Unit("<b>x", 0, 1))
    assert "&lt;b&gt;x" in desk.editors.losses.grid.cells.headerData(
        1, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole
    )


def test_b_mirrors_and_takes_a_scale(desk):
    page = desk.editors.losses
    desk.select(page, 0, 1)
    page.scale.setCurrentText("×10⁻⁴")
    assert shown(page.grid, 0, 0) == "2.231"
    desk.type("1.3\n")
    assert desk.case.losses.B[0][1] == desk.case.losses.B[1][0] == 1.3e-4
    shades = [shown(page.grid, 0, column, Qt.ItemDataRole.BackgroundRole).alpha() for column in (0, 1, 3)]
    assert shades == sorted(shades, reverse=True)


def test_per_unit_values_convert_each_term_and_a_wrong_scale_is_obvious(desk):
    desk.open(Case(example("saadat_3").units, [150]))
    page = desk.editors.losses
    desk.select(page, 0, 0)
    desk.paste(
        "\tG1\tG2\tG3\nG1\t0.0218\nG2\t0.0093\t0.0228\nG3\t0.0028\t0.0017\t0.0179\nB0\t0.0003\t0.0031\t0.0015\nB00\t0.00030523"
    )
    assert page.verdict.meaning == "warning"
    page.per_unit.setChecked(True)
    desk.click(page, "Keep the numbers instead")
    assert desk.case.losses == example("saadat_3").losses
    assert "about 1.73% of the mean load" in page.share.text()
    desk.select(page, 0, 0, 4, 2)
    desk.press(Key.Key_Delete)
    assert desk.case.losses is None


def test_a_b_of_the_wrong_size_can_be_mended(desk):
    desk.open(Case(DAY.units[:2], [300], losses=Losses([[1e-4]])))
    desk.select(desk.editors.losses, 0, 1)
    desk.type("0\n0.0002\n")
    assert desk.case.losses == Losses([[1e-4, 0], [0, 2e-4]])


@pytest.mark.parametrize(("option", "value", "peak"), [(0, 90, 1136.7), (1, 1000, 1000)])
def test_scaling_the_load(desk, option, value, peak):
    desk.run("Load editor")
    fill_form(desk, value, option)
    desk.click(desk.editors.load, "Scale…")
    assert max(desk.case.load) == approx(peak)


def test_optional_columns_stay_hidden_until_asked_for_or_used(desk):
    editors = desk.editors
    assert editors.units.grid.cells.columnCount() == 9
    assert not editors.tabs.offers(editors.availability)
    editors.feature_actions["Emissions"].trigger()
    assert editors.units.grid.cells.columnCount() == 12
    desk.run("Load editor")
    fill_form(desk, 5)
    desk.click(editors.load, "Reserve…")
    assert shown(editors.load.grid, 0, 1) == "47.75"
    assert not editors.feature_actions["Reserve"].isEnabled()


def test_a_range_is_marked_out_or_derated_in_one_action(desk):
    page = desk.editors.availability
    desk.select(page, 1, 4, 3, 5)
    desk.click(page, "Out of service")
    assert desk.case.units[5].online[:5] == desk.case.units[4].online[:5] == (True, False, False, False, True)
    desk.select(page, 0, 0, 1)
    fill_form(desk, 80)
    desk.click(page, "Derate…")
    assert desk.case.units[0].p_max_by_period[:3] == (400, 400, 500)
    desk.select(page, 0, 0, 23, 5)
    desk.click(page, "Restore")
    assert desk.case == DAY
    desk.select(page, 0, 1)
    page.limit.setCurrentText("Minimum")
    desk.type("75\nout\n")
    assert (desk.case.units[1].p_min_by_period[:2], desk.case.units[1].online[:2]) == ((75, 50), (True, False))


def test_heat_rates_are_entered_and_converted(desk):
    def enter(dialog):
        dialog.form.setCurrentText("Average heat rate")
        dialog.fuel.price.set_value(2)
        dialog.grid.go_to(0, 0)
        QApplication.clipboard().setText("100\t11\n300\t10\n400\t10")
        dialog.grid.paste()
        assert "must cover 100 to 500 MW" in dialog.verdict.text()
        dialog.grid.cells.setData(dialog.grid.cells.index(2, 0), "500")
        dialog.accept()

    desk.select(desk.editors.units, 0, 0)
    desk.on_dialog(enter)
    desk.click(desk.editors.units, "Cost points…")
    assert desk.window.document.in_effect.units[0].cost_points == ((100, 2200), (300, 6000), (500, 10000))
    assert not desk.window.document.findings


def test_settings_are_edited_by_keyboard(desk):
    desk.select(desk.editors.settings, 2, 0)
    desk.type("IDR\n0.5\n2027-01-31 06:00\n\n ")
    case = desk.case
    assert (case.currency, case.period_hours, case.start, case.cyclic) == ("IDR", 0.5, "2027-01-31 06:00", True)
    assert "IDR/MWh" in desk.editors.units.grid.cells.headerData(4, Qt.Orientation.Horizontal)
