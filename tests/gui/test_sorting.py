import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dispatchdesk import Case, Place, Unit
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.case_sheets import UnitsSheet
from dispatchdesk_gui.editors.pages import UnitsPage
from dispatchdesk_gui.editors.pasting.routing import pasted
from dispatchdesk_gui.projection import Lines, Projection
from dispatchdesk_gui.selection import Selection
from tests.support.driver import CTRL, LEFT, PLAIN, SHIFT, Key, active, cells, highlighted

pytestmark = pytest.mark.one_window

GROUPS = ("coal", "gas", "wind")
FLEET = Case(
    [Unit(f"G{n + 1}", n, 100 + n * 37 % 50, b=10 + n, ramp_up=900 + n, group=GROUPS[n % 3]) for n in range(12)],
    (500, 600, 700),
)
MAXIMUM, RAMP_UP = 2, 6


def in_sight(header):
    """As Qt draws them."""
    sections = map(header.logicalIndex, range(header.count()))
    return [section for section in sections if not header.isSectionHidden(section)]


def names_in_sight(grid):
    return [grid.cells.value(row, 0) for row in in_sight(grid.verticalHeader())[:-1]]


class Twins:
    """Each edit is made by position in a sorted and filtered table, and row by row in a plain one."""

    def __init__(self, qtbot, seed):
        self.chance, self.pages = random.Random(seed), [UnitsPage(Document()), UnitsPage(Document())]
        for page in self.pages:
            qtbot.addWidget(page)
            page.document.open(FLEET)
        self.grid, self.plain = (page.grid for page in self.pages)
        self.grid.resize(900, 900)

    def arrange(self):
        self.grid.finder.search.setText(self.chance.choice(["", "gas", "coal, wind", "g1"]))
        self.grid.finder.sort_by(self.chance.choice([None, 0, MAXIMUM, RAMP_UP]), descending=self.chance.random() < 0.5)

    def select(self, shown):
        top = self.chance.randrange(len(shown))
        self.rows, self.column = shown[top : top + self.chance.randint(1, 3)], self.chance.choice([MAXIMUM, RAMP_UP])
        QTest.keyClick(self.grid, Key.Key_Home, CTRL)
        for key, times, held in (
            (Key.Key_Down, top, PLAIN),
            (Key.Key_Right, self.column, PLAIN),
            (Key.Key_Down, len(self.rows) - 1, SHIFT),
        ):
            for _ in range(times):
                QTest.keyClick(self.grid, key, held)
        assert highlighted(self.grid) == cells(self.rows, [self.column])
        assert self.grid.selection.rows == sorted(self.rows)
        self.plain.select(Selection.of_lines(self.rows, [self.column]))

    def set_plainly(self, values):
        self.plain.cells.set_values("Edit", {(row, self.column): v for row, v in zip(self.rows, values, strict=True)})

    def numbers(self):
        return [float(self.chance.randint(100, 999)) for _ in self.rows]

    def type(self):
        numbers = self.numbers()
        for number in numbers:
            self.grid.edit(self.grid.currentIndex())
            editor = self.grid.indexWidget(self.grid.currentIndex())
            QTest.keyClicks(editor, f"{number}\r")
        self.set_plainly(numbers)

    def paste(self):
        numbers = self.numbers()
        QApplication.clipboard().setText(self.chance.choice("\n\t").join(map(str, numbers)))
        self.grid.paste()
        self.set_plainly(numbers)

    def cut(self):
        values = [self.plain.cells.value(row, self.column) for row in self.rows]
        self.grid.cut()
        copied = [float(text or "nan") for text in QApplication.clipboard().text().replace('"', "").splitlines()]
        assert copied == pytest.approx([float(value or "nan") for value in values], nan_ok=True)
        self.plain.clear_cells()

    def fill_down(self):
        if len(self.rows) > 1:
            self.grid.fill_down()
            self.set_plainly([self.plain.cells.value(self.rows[0], self.column)] * len(self.rows))

    def insert(self):
        self.grid.insert_rows()
        count = self.plain.data_rows
        sources = [*range(self.rows[0]), *[None] * len(self.rows), *range(self.rows[0], count)]
        self.plain.change_case("Insert", self.pages[1].sheet.with_rows(self.plain.cells.case, sources))

    def duplicate(self):
        self.grid.duplicate_rows()
        below = max(self.rows) + 1
        sources = [*range(below), *self.rows, *range(below, self.plain.data_rows)]
        self.plain.change_case("Duplicate", self.pages[1].sheet.with_rows(self.plain.cells.case, sources))

    def remove(self):
        self.grid.remove_rows()
        self.plain.remove_rows()

    def remove_and_undo(self):
        self.grid.remove_rows()
        self.pages[0].document.history.undo()


@pytest.mark.parametrize("seed", range(2))
def test_an_edit_through_a_sorted_and_filtered_table_is_the_same_as_in_the_plain_one(qtbot, seed):
    twins = Twins(qtbot, seed)
    grid, chance = twins.grid, twins.chance
    edits = ["type", "paste", "cut", "fill_down", "insert", "duplicate", "remove", "remove_and_undo"]
    for step, edit in enumerate(chance.sample(edits * 4, len(edits) * 4)):
        if step % 4 == 0:
            twins.arrange()
        shown, before, names = in_sight(grid.verticalHeader())[:-1], grid.cells.case, names_in_sight(grid)
        if not shown:
            continue
        twins.select(shown)
        getattr(twins, edit)()
        after, now = grid.cells.case, names_in_sight(grid)
        assert after == twins.plain.cells.case, (step, edit)
        hidden = [unit for unit in before.units if unit.name not in names]
        assert [unit for unit in after.units if unit.name not in now] == hidden, (step, edit)
        assert [name for name in now if name in names] == [name for name in names if name in now], (step, edit)
        if edit in ("insert", "duplicate"):
            first = shown.index(twins.rows[0]) + len(twins.rows) * (edit == "duplicate")
            assert now[:first] + now[first + len(twins.rows) :] == names, (step, edit)
            assert grid.cells.value(grid.currentIndex().row(), 0) == now[first]


def find(desk, text):
    desk.press(Key.Key_F, CTRL)
    desk.type(f"{text}\n")


def test_a_filter_is_plain_to_see_and_comes_off_for_a_hidden_cell(desk):
    page = desk.editors.units
    grid, finder, titles = page.grid, page.grid.finder, []
    desk.open(FLEET)
    assert not finder.isVisible()
    assert all(each.isAncestorOf(each.grid.finder) for each in desk.editors.pages if each.grid.finder)
    desk.select(page, 0, MAXIMUM)
    desk.type("120\n")
    find(desk, "GAS")
    assert (names_in_sight(grid), finder.count.text()) == (["G2", "G5", "G8", "G11"], "4 of 12 units")
    assert (active(grid), grid.hasFocus()) == ((1, MAXIMUM), True)

    edited = desk.case
    for block, reason in (("1\n2\n3\n4\n5", "the filter shows only 4 rows"), ("Name\tPmin\nG1\t5", "filter hides")):
        desk.paste(block)
        assert (desk.case, reason in desk.notice) == (edited, True)
    desk.press(Key.Key_A, CTRL)
    desk.run("Let the selected units start and stop")
    assert [unit.name for unit in desk.case.units if unit.commitment] == names_in_sight(grid)
    desk.run("Undo")
    assert finder.search.text() == "GAS"
    desk.run("Undo")
    assert (finder.search.text(), highlighted(grid)) == ("", {(0, MAXIMUM)})

    finder.sort_by(0, descending=True)
    find(desk, "wind")
    assert names_in_sight(grid) == ["G12", "G9", "G6", "G3"]
    desk.editors.go_to(Place("b", 4))
    assert (active(grid), len(names_in_sight(grid))) == ((4, 4), 12)
    desk.click_cell(grid, 9, 1)
    desk.click_cell(grid, 7, 1, SHIFT)
    desk.click_header(grid.verticalHeader(), 0, CTRL)
    assert grid.selection.rows == [0, 7, 8, 9]
    desk.click_cell(grid, 7, 1)
    desk.on_dialog(lambda dialog: (titles.append(dialog.windowTitle()), dialog.reject()))
    desk.click(page, "Cost points…")
    assert "G8" in titles[0]
    desk.click(finder, "Reset view")
    assert (names_in_sight(grid), finder.isVisible()) == ([unit.name for unit in FLEET.units], False)


def test_the_columns_of_units_are_filtered_too(desk):
    desk.open(FLEET)
    page = desk.editors.availability
    desk.select(page, 0, 0)
    find(desk, "wind")
    desk.paste("11\t12")
    desk.press(Key.Key_Down)
    desk.press(Key.Key_Space, SHIFT)
    desk.click(page, "Out of service")
    assert [unit.name for unit in desk.case.units if unit.online] == ["G3", "G6", "G9", "G12"]
    assert [unit.p_max_by_period[0] for unit in desk.case.units[2:6:3]] == [11, 12]
    edited = desk.case
    find(desk, "nuclear")
    for key in (Key.Key_Delete, Key.Key_Return, Key.Key_Tab, Key.Key_5, Key.Key_Return):
        QTest.keyClick(page.grid, key)
    assert (desk.case, page.grid.finder.count.text()) == (edited, "0 of 12 units")

    desk.open(FLEET)
    schedule = desk.results.schedule
    desk.results.tabs.setCurrentWidget(schedule)
    schedule.table.setFocus()
    find(desk, "g1")
    headings = [schedule.table.heading(column) for column in in_sight(schedule.table.horizontalHeader())]
    assert headings[:5] == ["G1 (MW)", "G10 (MW)", "G11 (MW)", "G12 (MW)", "Load (MW)"]
    desk.press(Key.Key_Right)
    assert (desk.session.unit, page.grid.finder.search.text()) == (9, "")


def test_the_names_stay_in_sight_and_can_be_clicked_and_typed(desk):
    desk.open(replace(FLEET, units=[replace(FLEET.units[0], name="Tanjung Jati"), *FLEET.units[1:]]))
    desk.run("Let all units start and stop")
    grid = desk.editors.units.grid
    bar, names = grid.horizontalScrollBar(), grid.visualRect(grid.cells.index(0, 0))
    bar.setValue(0)
    at_rest = grid.viewport().grab(names).toImage()
    desk.select(desk.editors.units, 3, grid.shape[1] - 1)
    scrolled = bar.value()
    assert scrolled > names.width()
    assert grid.viewport().grab(names).toImage() == at_rest

    QTest.mouseClick(grid.viewport(), LEFT, PLAIN, names.center())
    assert grid.viewport().grab(names).toImage() != at_rest
    desk.type("Paiton")
    assert QApplication.focusWidget().geometry().left() == 0
    desk.type("\n")
    assert (desk.case.units[0].name, bar.value()) == ("Paiton", scrolled)
    QTest.mouseClick(grid.horizontalHeader().viewport(), LEFT, PLAIN, QPoint(names.center().x(), 8))
    assert grid.selection.columns == [0]
    headings, edge, width = grid.horizontalHeader().viewport(), QPoint(grid.columnWidth(0), 8), grid.columnWidth(0)
    QTest.mousePress(headings, LEFT, PLAIN, edge)
    QTest.mouseMove(headings, edge + QPoint(30, 0))
    QTest.mouseRelease(headings, LEFT, PLAIN, edge + QPoint(30, 0))
    assert grid.columnWidth(0) == width + 30
    desk.select(desk.editors.units, 0, 5)
    assert grid.visualRect(grid.currentIndex()).left() > grid.columnWidth(0) - 1


@pytest.mark.parametrize(
    ("block", "ramps", "note"),
    [
        ([["Ramp up (MW/h)"], [1.0], [2.0]], {7: 1, 4: 2}, "in the order shown"),
        ([["Ramp up (MW/min)"], [1.0], [2.0]], {7: 60, 4: 120}, "in the order shown"),
        ([["Unit", "Ramp up (MW/h)"], ["G2", 1.0], ["G11", 2.0]], {1: 1, 10: 2}, ""),
    ],
)
def test_a_block_with_headers_goes_by_name_or_else_down_the_screen(block, ramps, note):
    gas_downwards = Lines([*reversed(range(12)), 12], [row for row in range(12) if row % 3 != 1])
    projection = Projection(gas_downwards, Lines(range(9)))
    outcome = pasted(UnitsSheet(), FLEET, block, Selection.of_cell((1, RAMP_UP)), None, projection=projection)
    changed = {row: unit.ramp_up for row, unit in enumerate(outcome.case.units) if unit != FLEET.units[row]}
    assert changed == ramps
    assert note in " ".join(outcome.notes) if note else "order" not in " ".join(outcome.notes)
