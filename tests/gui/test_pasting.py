from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QListWidget, QMessageBox
from pytest import approx

from dispatchdesk import Case, Losses, Unit, load_case
from dispatchdesk.case.model import MISSING, Emission, Unreadable
from tests.support.cases import example
from tests.support.driver import CTRL, Key, cells, highlighted

pytestmark = pytest.mark.one_window

DAY = example("paper_day")
PAIR = Case(DAY.units[:2], [300, 320])


def table(*lines):
    return "".join(line.replace("|", "\t") + "\r\n" for line in lines)


def paste(desk, page, text, row=0, column=0):
    desk.select(getattr(desk.editors, page), row, column)
    desk.paste(text)
    return desk.case


@pytest.fixture
def blank(desk):
    desk.run("New")
    return desk


@pytest.mark.parametrize(
    "lines",
    [
        ("Unit|Pmin|Pmax|alpha|beta|gamma", "A|100|500|240|7|0.007", "B|50|200|200|10|0.0095"),
        ("Unit|Pmin|Pmax|a|b|c", "A|100|500|240|7|0.007", "B|50|200|200|10|0.0095"),
        ("Name|Min (kW)|Max (kW)|Ramp (MW/min)|Cost ($/kWh)", "A|10000|50000|2|0.03", "B|0|9000|1|0.05"),
        ("Fleet of 2027", "Unit|Pmin|Pmax|Price", "|MW|MW|$/MWh", "A|1|50|20", "B|2|60|30", "Total|3|110|"),
        ("Unit|A|B", "Pmin|100|50", "Pmax|500|200", "a|0.007|0.0095", "b|7|10", "c|240|200"),
        ("Name|Capacity|Heat rate (Btu/kWh)|Fuel price ($/MMBtu)", "A|100|10000|3", "B|50|8000|4"),
        ("|Pmin|Pmax|b", "A|1|50|20", "B|2|60|30"),
        ("Pmin|Pmax|b", "1|50|20", "2|60|30"),
    ],
)
def test_units_under_headers_are_read_as_an_import_reads_them(blank, tmp_path, lines):
    before = blank.case
    (tmp_path / "units.tsv").write_text(table(*lines), "utf-8")
    assert paste(blank, "units", table(*lines)).units == load_case(tmp_path / "units.tsv", on_note=print).units
    assert "--" not in blank.notice
    blank.run("Undo")
    assert blank.case == before


def test_the_notice_says_which_term_is_quadratic_and_what_was_not_used(blank):
    case = paste(blank, "units", table("Unit|Pmin|Pmax|alpha|beta|gamma|Owner", "A|100|500|240|7|0.007|Us"))
    assert case.units == (Unit("A", 100, 500, a=0.007, b=7, c=240),)
    assert "'gamma'·P² + 'beta'·P + 'alpha'" in blank.notice
    assert "Not used: 'Owner'" in blank.notice


def test_a_paste_asks_where_an_import_would(blank):
    block, before = table("Unit|Pmin|Pmax|alpha|beta|gamma", "A|0|1|2|7|3"), blank.case
    question = blank.answer(QMessageBox.StandardButton.Cancel)
    assert paste(blank, "units", block) == before
    assert "which column multiplies P²" in question[0]
    blank.choose("gamma")
    assert paste(blank, "units", block).units == (Unit("A", 0, 1, a=3, b=7, c=2),)


@pytest.mark.parametrize(
    "lines",
    [
        ("A|10|100", "B|20|200"),
        ("A|10|100|||5", "B|20|200|||5"),
        ("Unit|Pmin|Pmax", "A|10|100", "B|20|200"),
        ("Unit|Pmin|Pmax|Bus", "A|10|100|7", "B|20|200|8"),
        ("Unit|Pmin|Pmax|b", "A|10|100|", "B|20|200|-"),
        ("Unit|Pmax|Heat rate|Fuel price", "A|100||3", "B|200||4"),
        ("Name|Minimum (MW)|Maximum (MW)", "A|10|100", "B|20|200"),
    ],
)
def test_a_cost_that_was_not_read_is_missing_and_nothing_is_solved(blank, lines):
    paste(blank, "load", "150")
    assert [unit.b for unit in paste(blank, "units", table(*lines)).units] == [MISSING, MISSING]
    blank.settle()
    assert blank.results.banner.headline.text() == "Not ready"


def test_a_cost_of_zero_is_a_cost(blank):
    assert paste(blank, "units", table("Unit|Pmax|b", "Wind|100|0")).units == (Unit("Wind", 0, 100),)


def test_another_fleet_does_not_inherit_the_costs_of_the_rows_that_it_covers(desk):
    case = paste(desk, "units", table("Unit|Pmin|Pmax", "A|10|100"))
    assert (case.units[0].b, case.units[1:]) == (MISSING, DAY.units[1:])
    assert "No cost was read for A" in desk.notice


def test_emptying_a_cost_leaves_it_missing_and_points_supply_it(blank):
    blank.editors.feature_actions["Cost points"].trigger()
    assert paste(blank, "units", "0: 0; 10: 70", 0, 9).units[0].b == 0
    blank.press(Key.Key_Delete)
    assert blank.case.units[0].b == MISSING
    paste(blank, "units", "7", 0, 4)
    blank.press(Key.Key_Delete)
    assert blank.case.units[0].b == MISSING


def test_figures_go_to_the_units_that_they_name_and_change_nothing_else(desk):
    case = paste(desk, "units", table("Generator|Linear cost|Ramp up (MW/min)", "G4|12.5|2", "G2|9|"))
    changed = {1: replace(DAY.units[1], b=9, ramp_up=None), 3: replace(DAY.units[3], b=12.5, ramp_up=120)}
    assert case.units == tuple(changed.get(row, unit) for row, unit in enumerate(DAY.units))
    assert highlighted(desk.editors.grid) == cells((1, 3), (0, 4, 6))


def test_without_names_an_empty_cell_keeps_the_rows_below_in_place(desk):
    case = paste(desk, "units", table("Ramp up (MW/min)", "", "1", "", "2"), row=1)
    assert [unit.ramp_up for unit in case.units] == [80, None, 60, None, 120, 50]


def test_a_column_under_its_own_label_stays_in_that_column(desk):
    assert paste(desk, "units", table("c", "111"), 0, 5).units[0] == replace(DAY.units[0], c=111)


def test_a_copy_with_headers_comes_back_whole_with_hidden_columns_and_bad_cells(desk):
    units = (Unit("Battery", 0, Unreadable("5o"), a=1 / 3, b=2, emission=Emission(b=0.5), zones=((1, 2.5),)),)
    desk.open(Case(units, [1]))
    desk.select(desk.editors.units, 0, 0)
    desk.press(Key.Key_A, CTRL)
    desk.run("Copy with headers")
    desk.run("New")
    desk.run("Paste")
    assert desk.case.units == units


@pytest.mark.parametrize(
    ("page", "lines", "cause"),
    [
        ("units", ("Unit|Pmin|Pmax", "A|10|1oo"), "cell C2 (row 2, 'Pmax') holds '1oo'"),
        ("units", ("Unit|b", "G9|7"), "no unit called 'G9'"),
        ("units", ("Блок|Мин|Макс", "A|10|100"), "None of its headers is known"),
        ("load", ("Price ($/MWh)", "31", "35"), "none of its columns is headed as a load"),
        ("load", ("Load (%)", "80", "90"), "is relative"),
        ("load", ("Demand", "", "900", "910"), "first value is empty"),
        ("load", ("Time|Load", "00:00|900", "00:15|910", "00:30|920"), "periods last 15 min"),
        ("availability", ("G1 (%)", "80", "90"), "'G1 (%)' is not in MW"),
        ("losses", ("|X|Y", "X|1e-4|0", "Y|0|1e-4"), "for 2 units, but the case has 6"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(desk, page, lines, cause):
    assert paste(desk, page, table(*lines)) == DAY
    assert desk.notice.startswith("Nothing was pasted.")
    assert cause.lower() in desk.notice.lower()
    assert "--" not in desk.notice


@pytest.mark.parametrize(
    "lines",
    [
        ("Demand (kW)", "900000", "910000"),
        ("Hour|Temperature|Last [GW]", "1|5|0,9", "2|6|0,91"),
        ("Load|900|910",),
        ("Time|Load", "2027-01-31 02:00|900", "2027-01-31 03:00|910"),
    ],
)
def test_a_load_under_headers_goes_in_at_the_selected_row(desk, lines):
    case = paste(desk, "load", table(*lines), row=2)
    assert case.load == approx((*DAY.load[:2], 900, 910, *DAY.load[4:]))
    assert replace(case, load=DAY.load) == DAY


def test_a_whole_timed_load_brings_its_period_length_and_its_start(blank):
    case = paste(blank, "load", table("Time|Energy (MWh)", "2027-01-31 06:00|25", "2027-01-31 06:15|30"))
    assert (case.load, case.period_hours, case.start) == ((100, 120), 0.25, "2027-01-31 06:00")
    assert "now 15 min" in blank.notice


def test_a_reserve_finds_its_hidden_column_and_a_doubtful_load_is_asked_about(desk):
    desk.open(PAIR)
    assert paste(desk, "load", table("Reserve (kW)", "5000", "6000")) == replace(PAIR, reserve=(5, 6))
    desk.choose("Actual load")
    assert paste(desk, "load", table("Load forecast|Actual load", "200|210", "220|230")).load == (210, 230)


def test_availability_goes_by_name_and_is_converted(desk):
    desk.open(PAIR)
    case = paste(desk, "availability", table("Hour|G2 (kW)|G7", "1|150000|1", "2|out|1"))
    assert case.units == (PAIR.units[0], replace(PAIR.units[1], p_max_by_period=(150, 200), online=(True, False)))
    assert "Not used: 'Hour', 'G7'" in desk.notice
    assert paste(desk, "availability", table("Hour|Wind (GW)", "1|0.3", "2|0.4")).units[0].p_max_by_period == (300, 400)
    assert paste(desk, "availability", table("outage", "450")).units[0].online == (False, True)


@pytest.mark.parametrize(
    "lines",
    [
        ("B (×10^-4)|G2|G1", "G2|3|1", "G1|1|2"),
        ("|G1 (×10^-4)|G2 (×10^-4)", "G1|2|1", "G2|1|3"),
        ("B in p.u. on 100 MVA", "0.02|0.01", "0.01|0.03"),
        ("|1|2", "1|0.0002|0.0001", "2|0.0001|0.0003"),
    ],
)
def test_losses_take_the_scale_and_the_order_that_they_state(desk, lines):
    desk.open(replace(PAIR, losses=Losses(B00=0.5)))
    assert paste(desk, "losses", table(*lines)).losses == Losses(((2e-4, 1e-4), (1e-4, 3e-4)), B00=0.5)


@pytest.mark.parametrize("corner", ["B", "B (×10^-4)"])
def test_the_chosen_scale_of_losses_is_applied_once(desk, corner):
    desk.open(PAIR)
    desk.editors.losses.scale.setCurrentText("×10⁻⁴")
    assert paste(desk, "losses", table(f"{corner}|G1|G2", "G1|2|1", "G2|1|3")).losses.B[0] == (2e-4, 1e-4)


def test_cost_points_follow_their_headers(desk):
    def enter(dialog):
        dialog.grid.go_to(0, 0)
        QApplication.clipboard().setText(table("Cost ($/h)|Output (GW)", "900|0.1", "2500|0.3", "5000|0.5"))
        dialog.grid.paste()
        dialog.accept()

    desk.select(desk.editors.units, 0, 0)
    desk.on_dialog(enter)
    desk.click(desk.editors.units, "Cost points…")
    assert desk.case.units[0].cost_points == ((100, 900), (300, 2500), (500, 5000))


def test_a_block_repeats_over_a_selection_that_it_fits_and_one_value_fills_separate_areas(desk):
    grid = desk.editors.load.grid
    desk.select(desk.editors.load, 0, 0, 3)
    desk.paste("900\n910\n")
    desk.click_cell(grid, 5, 0, CTRL)
    assert desk.case.load[:5] == (900, 910, 900, 910, DAY.load[4])
    desk.paste("1\n2\n")
    assert "does not match the separate areas" in desk.notice
    desk.paste("800")
    assert desk.case.load[:7] == (800, 800, 800, 800, DAY.load[4], 800, DAY.load[6])
    desk.click_header(grid.horizontalHeader(), 0)
    desk.paste("700\n710\n")
    assert (desk.case.load[:3], highlighted(grid)) == ((700, 710, 800), cells((0, 1), [0]))


def test_a_word_that_is_neither_yes_nor_no_does_not_tick_a_box(desk):
    assert paste(desk, "settings", "falsch", row=6) == DAY
    assert "'falsch' should be yes or no" in desk.notice


def test_a_pasted_column_in_doubt_is_asked_about(blank):
    def choose(dialog):
        items = dialog.findChild(QListWidget)
        assert "'Tarif X'" in items.accessibleName()
        items.setCurrentItem(items.findItems("Linear term (× P)", Qt.MatchFlag.MatchExactly)[0])
        dialog.accept()

    blank.on_dialog(choose)
    assert paste(blank, "units", table("Unit|Pmax|Tarif X", "A|100|7")).units == (Unit("A", 0, 100, b=7),)
    blank.choose("Maximum, in column C")
    assert paste(blank, "units", table("Unit|Pmax|Maximum", "A|10|90")).units == (Unit("A", 0, 90, b=7),)
