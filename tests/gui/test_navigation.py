from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui.tables import Figures
from tests.support.cases import example
from tests.support.driver import CTRL, LEFT, PLAIN, SHIFT, Key, active, cells, highlighted, middle_of

pytestmark = pytest.mark.one_window

DAY = example("paper_day")
RIGHT = Qt.MouseButton.RightButton
# From row 2, column 3 of six units by nine columns, of which the last is empty.
MOVES = [
    (Key.Key_Up, PLAIN, (1, 3)),
    (Key.Key_Down, PLAIN, (3, 3)),
    (Key.Key_Left, PLAIN, (2, 2)),
    (Key.Key_Right, PLAIN, (2, 4)),
    (Key.Key_Home, PLAIN, (2, 0)),
    (Key.Key_End, PLAIN, (2, 8)),
    (Key.Key_PageUp, PLAIN, (0, 3)),
    (Key.Key_PageDown, PLAIN, (6, 3)),
    (Key.Key_Home, CTRL, (0, 0)),
    (Key.Key_End, CTRL, (5, 8)),
    (Key.Key_Up, CTRL, (0, 3)),
    (Key.Key_Down, CTRL, (5, 3)),
    (Key.Key_Left, CTRL, (2, 0)),
    (Key.Key_Right, CTRL, (2, 7)),
]


def click(desk, page, row, column, modifier=PLAIN):
    if desk.editors.page is not page or not page.grid.hasFocus():
        desk.select(page, 0, 0)
    desk.click_cell(page.grid, row, column, modifier)
    return page.grid


def test_a_paste_after_ctrl_home_lands_at_the_top(desk):
    click(desk, desk.editors.load, 9, 0)
    desk.press(Key.Key_Home, CTRL)
    desk.paste("901\n902\n903\n")
    assert desk.case.load == (901, 902, 903, *DAY.load[3:])


def test_each_key_moves_and_with_shift_extends(desk):
    for key, modifier, (row, column) in MOVES:
        grid = click(desk, desk.editors.units, 2, 3)
        desk.press(key, modifier)
        assert (active(grid), highlighted(grid)) == ((row, column), {(row, column)}), key
        click(desk, desk.editors.units, 2, 3)
        desk.press(key, modifier | SHIFT)
        between = cells(range(min(row, 2), max(row, 2) + 1), range(min(column, 3), max(column, 3) + 1))
        assert (active(grid), highlighted(grid)) == ((2, 3), between), key


def test_each_key_ends_typing_and_then_moves(desk):
    for count, (key, modifier, target) in enumerate(MOVES, 1):
        grid = click(desk, desk.editors.units, 2, 3)
        desk.type(str(count))
        desk.press(key, modifier)
        assert (desk.case.units[2].a, highlighted(grid)) == (count, {target}), key


def test_in_every_table_the_active_cell_stays_selected(desk):
    desk.results.tabs.setCurrentWidget(desk.results.schedule)
    schedule = next(table for table in desk.results.findChildren(Figures) if table.isVisible())
    for page in (*desk.editors.pages[:5], desk.editors.prices, None):
        table = click(desk, page, 2, 0) if page else schedule
        table.setFocus()
        for key, modifier, _ in MOVES:
            desk.press(key, modifier)
            assert highlighted(table) == {active(table)}
            desk.press(Key.Key_Up, SHIFT)
            assert active(table) in highlighted(table)


def test_ctrl_and_an_arrow_stop_at_each_edge_of_the_data(desk):
    ramps = (50, 50, None, None, 50, 50)
    desk.open(replace(DAY, units=[replace(unit, ramp_up=ramp) for unit, ramp in zip(DAY.units, ramps, strict=True)]))
    grid, stops = click(desk, desk.editors.units, 0, 6), []
    for key in [Key.Key_Down] * 4 + [Key.Key_Up] * 4:
        desk.press(key, CTRL)
        stops.append(active(grid)[0])
    assert stops == [1, 4, 5, 6, 5, 4, 1, 0]


def test_a_page_key_scrolls_by_a_screenful_and_back(desk):
    desk.open(replace(DAY, load=DAY.load * 10))
    grid = click(desk, desk.editors.load, 3, 0)
    screenful = grid.rowAt(grid.viewport().height())
    desk.press(Key.Key_PageDown)
    assert (grid.rowAt(0), active(grid)) == (screenful, (3 + screenful, 0))
    desk.press(Key.Key_PageUp)
    assert (grid.rowAt(0), active(grid)) == (0, (3, 0))
    desk.press(Key.Key_Down, CTRL | SHIFT)
    assert grid.rowAt(grid.viewport().height() - 30) >= 238


def test_space_selects_whole_lines_which_stay_whole(desk):
    grid = click(desk, desk.editors.units, 2, 3)
    desk.press(Key.Key_Space, CTRL)
    desk.press(Key.Key_Right, SHIFT)
    assert highlighted(grid) == cells(range(7), (3, 4))
    desk.press(Key.Key_Backspace, SHIFT)
    desk.press(Key.Key_Space, SHIFT)
    desk.press(Key.Key_Down, SHIFT)
    assert (highlighted(grid), desk.case) == (cells((2, 3), range(9)), DAY)
    desk.press(Key.Key_Minus, CTRL)
    assert [unit.name for unit in desk.case.units] == ["G1", "G2", "G5", "G6"]
    for key, modifier in ((Key.Key_A, CTRL), (Key.Key_Space, CTRL | SHIFT)):
        click(desk, desk.editors.units, 1, 1)
        desk.press(key, modifier)
        assert (active(grid), highlighted(grid)) == ((1, 1), cells(range(5), range(9)))


@pytest.mark.parametrize(("key", "ramps"), [("\t", [(5, 2), (3, 4)]), ("\n", [(5, 3), (2, 4)])])
def test_tab_and_enter_go_round_inside_a_selection(desk, key, ramps):
    click(desk, desk.editors.units, 1, 6)
    grid = click(desk, desk.editors.units, 2, 7, SHIFT)
    desk.type(key.join("12345") + key)
    assert [(unit.ramp_up, unit.ramp_down) for unit in desk.case.units[1:3]] == ramps
    assert highlighted(grid) == cells((1, 2), (6, 7))
    for _ in range(2):
        desk.press(Key.Key_Backtab if key == "\t" else Key.Key_Return, SHIFT)
    assert active(grid) == (2, 7)


def test_a_click_ends_a_run_of_tabs_and_tab_stops_at_the_last_cell(desk):
    click(desk, desk.editors.availability, 0, 0)
    desk.type("\t\t")
    grid = click(desk, desk.editors.availability, 22, 5)
    desk.type("\n\t")
    assert active(grid) == (23, 5)


def test_typing_after_a_drag_goes_to_where_it_began(desk):
    grid = click(desk, desk.editors.load, 0, 0)
    start, end = (grid.visualRect(grid.cells.index(row, 0)).center() for row in (2, 5))
    QTest.mousePress(grid.viewport(), LEFT, PLAIN, start)
    QTest.mouseMove(grid.viewport(), end)
    QTest.mouseRelease(grid.viewport(), LEFT, PLAIN, end)
    desk.type("777\n")
    assert (desk.case.load[2], highlighted(grid)) == (777, cells(range(2, 6), [0]))


def test_a_click_below_the_table_keeps_the_selection(desk):
    grid = click(desk, desk.editors.units, 1, 1)
    QTest.mouseClick(grid.viewport(), LEFT, PLAIN, QPoint(20, grid.viewport().height() - 3))
    assert highlighted(grid) == {(1, 1)}


def test_ctrl_click_adds_and_removes_cells_and_commands_take_them_all(desk):
    grid = click(desk, desk.editors.units, 0, 6)
    for row in (2, 4, 5, 5):
        click(desk, desk.editors.units, row, 6, CTRL)
    assert active(grid) in highlighted(grid) == cells((0, 2, 4), [6])
    desk.press(Key.Key_Delete)
    assert [unit.ramp_up is None for unit in desk.case.units] == [True, False] * 3
    desk.run("Insert rows")
    assert [unit.ramp_down for unit in desk.case.units] == [None, 120, 90, None, 100, 90, None, 90, 90]


def test_the_only_selected_cell_cannot_be_unselected(desk):
    click(desk, desk.editors.units, 1, 1)
    assert highlighted(click(desk, desk.editors.units, 1, 1, CTRL)) == {(1, 1)}


def test_areas_that_do_not_line_up_are_neither_copied_nor_cut(desk):
    click(desk, desk.editors.units, 0, 1)
    click(desk, desk.editors.units, 2, 1, CTRL)
    desk.press(Key.Key_C, CTRL)
    click(desk, desk.editors.units, 3, 2, CTRL)
    desk.press(Key.Key_X, CTRL)
    assert (QApplication.clipboard().text(), desk.case) == ("100\n80\n", DAY)
    assert "Nothing was copied" in desk.notice


def test_headers_select_lines_from_the_active_cell(desk):
    grid = click(desk, desk.editors.units, 0, 0)
    rows, columns = grid.verticalHeader(), grid.horizontalHeader()
    desk.click_header(rows, 5)
    click(desk, desk.editors.units, 1, 2)
    desk.click_header(rows, 2, SHIFT)
    desk.click_header(rows, 4, CTRL)
    assert highlighted(grid) == cells((1, 2, 4), range(9))
    desk.click_header(rows, 2, button=RIGHT)
    assert highlighted(grid) == cells((1, 2, 4), range(9))
    desk.click_header(rows, 3, button=RIGHT)
    assert highlighted(grid) == cells([3], range(9))
    QTest.mousePress(columns.viewport(), LEFT, PLAIN, middle_of(columns, 2))
    QTest.mouseMove(columns.viewport(), middle_of(columns, 4))
    QTest.mouseRelease(columns.viewport(), LEFT, PLAIN, middle_of(columns, 4))
    assert (active(grid), highlighted(grid)) == ((0, 2), cells(range(7), (2, 3, 4)))


def test_a_click_elsewhere_keeps_what_was_typed_in_the_new_row(desk):
    grid = click(desk, desk.editors.units, 6, 0)
    desk.type("Hydro")
    desk.click_header(grid.verticalHeader(), 1)
    assert (desk.case.units[6].name, highlighted(grid)) == ("Hydro", cells([1], range(9)))


def test_undo_and_redo_show_the_cells_that_they_change(desk):
    page = desk.editors.availability
    click(desk, page, 20, 1)
    page.limit.setCurrentText("Minimum")
    desk.type("60\n")
    for command in ("Undo", "Redo"):
        page.limit.setCurrentText("Maximum")
        click(desk, desk.editors.units, 0, 0)
        desk.run(command)
        assert (desk.editors.page, page.limit.currentText(), highlighted(page.grid)) == (page, "Minimum", {(20, 1)})


def test_a_jump_from_the_problems_list_replaces_the_selection_and_scrolls(desk):
    desk.open(replace(DAY, load=DAY.load * 10))
    grid = click(desk, desk.editors.load, 200, 0)
    desk.type("x\n")
    desk.press(Key.Key_Home, CTRL)
    desk.press(Key.Key_A, CTRL)
    problems = desk.editors.problems
    QApplication.processEvents()
    QTest.mouseClick(problems.viewport(), LEFT, PLAIN, problems.visualItemRect(problems.item(0)).center())
    assert highlighted(grid) == {(200, 0)}
    assert grid.viewport().rect().contains(grid.visualRect(grid.currentIndex()))
    desk.paste("900")
    assert desk.case.load == (*(DAY.load * 10)[:200], 900, *(DAY.load * 10)[201:])


def test_fill_down_puts_no_text_in_a_number(desk):
    desk.select(desk.editors.settings, 2, 0)
    desk.type("EUR\n")
    desk.press(Key.Key_D, CTRL)
    assert desk.case == replace(DAY, currency="EUR")
