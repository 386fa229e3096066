from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox

from dispatchdesk import Case, CaseError, Commitment, Place, Unit, load_case, save_case
from dispatchdesk.case.fields import Kind
from dispatchdesk.case.model import Unreadable
from dispatchdesk_gui import cell_text
from tests.support.driver import CTRL, SHIFT, Key, active, shown

pytestmark = pytest.mark.one_window

PLAIN = Case([Unit("A", 10, 100, b=10), Unit("B", 10, 100, b=20), Unit("C", 10, 100, b=30)], [50, 60, 70, 80])


def open_unsolved(desk, case):
    desk.window.document.open(case)
    desk.session.set_follows_edits(False)


def select(desk, row, key, last_row=None, last_key=None):
    desk.editors.go_to(Place(key, row))
    position = desk.editors.units.sheet.position
    desk.select(desk.editors.units, row, position(key), last_row, last_key and position(last_key))


def rules(desk):
    return [unit.commitment for unit in desk.case.units]


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("300", Kind.STEPS, 300),
        ("0: 300; 8,5: 900", Kind.STEPS, ((0, 300), (8.5, 900))),
        ("300-900", Kind.STEPS, Unreadable("300-900")),
        ("0: 300; 8", Kind.STEPS, Unreadable("0: 300; 8")),
        ("Yes", Kind.SWITCH, True),
        ("no", Kind.SWITCH, None),
        ("2", Kind.SWITCH, (False, True)),
        ("period 1", Kind.SWITCH, (True,)),
        ("4, 1 to 2", Kind.SWITCH, (True, True, False, True)),
    ],
)
def test_text_is_read_and_comes_back_as_the_same_value(text, kind, value):
    assert cell_text.read(text, kind)[0] == value
    assert cell_text.read(cell_text.exact(value), kind)[0] == value


@pytest.mark.parametrize("text", ["off", "0-3", "5-2", "2.5", "08:00", "3;;4", "period", "1-9999999"])
def test_text_that_names_no_periods_is_refused(text):
    with pytest.raises(CaseError, match="should be yes, no, or"):
        cell_text.read(text, Kind.SWITCH)


def test_one_step_lets_units_stop_and_one_takes_it_back(desk):
    open_unsolved(desk, replace(PLAIN, units=(*PLAIN.units, Unit("Tie", -5, 5)), cyclic=True))
    before, grid = desk.case, desk.editors.units.grid
    desk.answer(QMessageBox.StandardButton.Cancel)
    desk.run("Let all units start and stop")
    assert (desk.case, grid.shape[1]) == (before, 9)
    desk.choose("Switch Cyclic off, and let them stop")
    desk.run("Let all units start and stop")
    assert (rules(desk), desk.case.cyclic) == ([Commitment()] * 3 + [None], False)
    assert "Tie cannot stop" in desk.notice
    assert shown(grid, *active(grid), Qt.ItemDataRole.CheckStateRole) == Qt.CheckState.Checked
    desk.run("Undo")
    assert desk.case == before

    open_unsolved(desk, PLAIN)
    desk.select(desk.editors.units, 1, 0, 2)
    desk.run("Let the selected units start and stop")
    assert rules(desk) == [None, Commitment(), Commitment()]
    select(desk, 1, "commitment.min_up")
    desk.type("3\n")
    desk.run("Keep the selected units running")
    assert rules(desk) == [None, Commitment(min_up=3), None]
    desk.run("Keep all units running")
    assert (desk.case, grid.shape[1]) == (PLAIN, 9)
    assert "rules for starts and stops of B were removed" in desk.notice


def test_every_new_field_is_typed_filled_copied_and_saved(desk, tmp_path):
    open_unsolved(desk, PLAIN)
    desk.editors.feature_actions["Starts and stops"].trigger()
    select(desk, 0, "group")
    desk.type("Gas\tyes\t2\t1,5\t0: 30; 8: 90\t5\t-3\t40\t50\t1-2\t4\n")
    typed = Commitment(
        min_up=2, min_down=1.5, start_cost=((0, 30), (8, 90)), stop_cost=5, initial_hours=-3, start_max=40, stop_max=50,
        must_run=(True, True, False, False), must_stop=(False, False, False, True),
    )  # fmt: skip
    assert (desk.case.units[0].group, rules(desk)) == ("Gas", [typed, None, None])
    select(desk, 0, "group", 1, "commitment.must_stop")
    desk.press(Key.Key_D, CTRL)
    assert rules(desk) == [typed, typed, None]
    select(desk, 2, "commitment.start_cost")
    desk.type("9o\n")
    assert "C may now stop" in desk.notice
    grid, edited = desk.editors.units.grid, desk.case
    assert shown(grid, 2, desk.editors.units.sheet.position("commitment.start_cost")) == "⚠ 9o"
    save_case(edited, tmp_path / "draft.json")
    assert load_case(tmp_path / "draft.json") == edited

    for modifier in (CTRL, CTRL | SHIFT):
        open_unsolved(desk, edited)
        select(desk, 0, "group", 2, "commitment.must_stop")
        desk.press(Key.Key_C, modifier)
        desk.press(Key.Key_Delete)
        assert desk.case == PLAIN
        desk.press(Key.Key_V, CTRL)
        assert desk.case == edited


def test_what_a_case_cannot_hold_stays_in_the_editor_or_is_not_pasted(desk):
    open_unsolved(desk, PLAIN)
    select(desk, 0, "commitment.must_run")
    grid = desk.editors.units.grid
    assert grid.viewport().rect().contains(grid.visualRect(grid.currentIndex()).adjusted(0, 0, -2, 0))
    assert grid.visualRect(grid.cells.index(1, 0)).left() == 0 < grid.horizontalScrollBar().value()
    desk.type("2-44\n")
    assert "no period 44" in desk.notice
    assert (QApplication.focusWidget().text(), desk.case) == ("2-44", PLAIN)
    desk.press(Key.Key_Backspace)
    desk.type("\n")
    assert (rules(desk)[0].must_run, desk.notice[:14]) == ((False, True, True, True), "A may now stop")
    desk.run("Undo")
    select(desk, 0, "commitment")
    desk.paste("yes\t2\nno\t4\n")
    assert "B is given rules for starts and stops, but no yes" in desk.notice
    assert desk.case == PLAIN
    desk.press(Key.Key_Space)
    assert rules(desk) == [Commitment(), None, None]


def test_a_spreadsheets_headers_bring_the_rules_and_the_reserve_rules_are_ticked(desk):
    open_unsolved(desk, PLAIN)
    desk.select(desk.editors.units, 0, 0)
    desk.paste("Unit\tMin up time (h)\tStartup cost\nC\t3\t250\nA\t2\t100\n")
    assert rules(desk) == [Commitment(min_up=2, start_cost=100), None, Commitment(min_up=3, start_cost=250)]
    assert shown(desk.editors.units.grid, 2, desk.editors.units.sheet.position("commitment.min_up")) == "3"

    open_unsolved(desk, PLAIN)
    assert desk.editors.settings.sheet.position("reserve_within_ramps") is None
    desk.select(desk.editors.units, 0, 0)
    desk.editors.go_to(Place("reserve_within_ramps"))
    desk.type(" \nyes\n")
    assert desk.case == replace(PLAIN, reserve_within_ramps=True, reserve_covers_largest=True)


def test_no_name_in_a_large_fleet_is_cut_short(desk):
    names = [f"G{number}" if number != 101 else "G101 at the far end" for number in range(300)]
    open_unsolved(desk, Case([Unit(name, 0, 10, b=1) for name in names], [50]))
    QApplication.processEvents()
    grid = desk.editors.units.grid
    assert grid.columnWidth(0) > grid.fontMetrics().horizontalAdvance(names[101])
