from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dispatchdesk import Budget, Case, Place, Store, Unit
from dispatchdesk.case.model import MISSING, Unreadable
from dispatchdesk_gui.number_box import NumberBox
from tests.support.driver import CTRL, LEFT, PLAIN, SHIFT, Key, active, shown
from tests.support.everything import OVER_TIME

pytestmark = pytest.mark.one_window

ALT, TOOLTIP = Qt.KeyboardModifier.AltModifier, Qt.ItemDataRole.ToolTipRole
FLEET = Case(
    [Unit("A", 0, 100, b=10, group="Coal"), Unit("B", 0, 90, b=20, group="Coal"), Unit("C", 0, 80, b=30)],
    [50, 60, 70],
    budgets=[Budget("Fuel", "cost", units=("A",), max=900)],
)


def begin_with(desk, case):
    desk.window.document.open(case)
    desk.session.set_follows_edits(False)
    return desk.editors


def offered(editors):
    return [page.title for page in editors.pages if editors.tabs.offers(page)]


def test_a_store_and_a_budget_are_typed_into_a_new_case(desk):
    editors = desk.editors
    assert offered(editors) == ["Units", "Load", "Losses", "Case"]
    desk.run("New")
    desk.select(editors.units, 0, 0)
    editors.feature_actions["Stores"].trigger()
    desk.type("Battery\t0.25\t0.2\t0.6\t\t0.9\t\t90\t92,5 %\t0.1%/h\t5%\n")
    store = Store("Battery", 0.25, 0.2, 0.6, energy_initial=0.9, charge_efficiency=90, discharge_efficiency=0.925)
    assert desk.case.storage == (replace(store, self_discharge=0.001, cost=Unreadable("5%")),)
    desk.run("Undo")
    assert [shown(editors.stores.grid, 0, column) for column in (5, 7, 8)] == ["⚠ 0.9", "⚠ 90", "0.925"]
    assert "For 90%, give 0.9" in shown(editors.stores.grid, 0, 7, TOOLTIP)

    editors.feature_actions["Budgets"].trigger()
    desk.type("Water\tENERGY\tg1\t\t\t2.5 MWh\nCap\tEmissions\t\t\t\t3\nOdd\tfuel\n")
    assert desk.case.budgets[:2] == (
        Budget("Water", "energy", units=("G1",), max=2.5),
        Budget("Cap", "emission", max=3),
    )
    assert [shown(editors.budgets.grid, *cell) for cell in ((0, 5), (1, 2), (2, 1))] == [
        "2.5 MWh",
        "all units",
        "⚠ fuel",
    ]

    assert editors.settings.sheet.position("unserved_cost") is None
    editors.feature_actions["Unserved load"].trigger()
    desk.type("3000\n")
    editors.go_to(Place("emission_unit"))
    desk.type("t\n")
    assert (desk.case.unserved_cost, shown(editors.budgets.grid, 1, 5)) == (3000, "3 t")


def test_each_problem_marks_its_own_cell_and_leads_there(desk):
    battery, lake = OVER_TIME.storage
    bad = replace(
        OVER_TIME,
        units=(
            OVER_TIME.units[0],
            replace(OVER_TIME.units[1], b_by_period=(1, 2, MISSING, 4, 5, 6)),
            OVER_TIME.units[2],
        ),
        storage=(replace(battery, name="", reserve_max=-1), replace(lake, inflow=(1, 1, 1, -1, 1, 1))),
        budgets=(OVER_TIME.budgets[0], replace(OVER_TIME.budgets[1], last=9)),
    )
    editors, reached = begin_with(desk, bad), set()
    for row in range(editors.problems.count()):
        editors.problems.itemClicked.emit(editors.problems.item(row))
        assert shown(editors.grid, *active(editors.grid)).startswith("⚠")
        reached.add((editors.page.title, *active(editors.grid)))
    assert reached == {("Prices", 2, 1), ("Stores", 0, 0), ("Stores", 0, 11), ("Inflows", 3, 1), ("Budgets", 1, 4)}
    assert shown(editors.settings.grid, 0, 0) == OVER_TIME.name

    for action in editors.feature_actions.values():
        if not action.isChecked():
            action.trigger()
    QApplication.processEvents()
    assert editors.tabs.tabBar().sizeHint().width() < editors.tabs.cornerWidget().x()


def test_what_a_budget_limits_and_its_units_can_be_picked(desk):
    page = begin_with(desk, FLEET).budgets
    desk.select(page, 0, 1)
    arrow = page.grid.visualRect(page.grid.currentIndex()).bottomRight() - QPoint(6, 6)
    QTest.mouseClick(page.grid.viewport(), LEFT, PLAIN, arrow)
    desk.click_cell(QApplication.activePopupWidget(), 0, 0)

    def tick_coal(picker):
        assert picker.names == ("A",)
        QTest.keyClicks(picker.search, "coal")
        desk.click(picker, "Tick all shown")
        picker.accept()

    desk.select(page, 0, 2)
    desk.on_dialog(tick_coal)
    desk.press(Key.Key_Down, ALT)
    assert desk.case.budgets == (Budget("Fuel", "energy", units=("A", "B"), max=900),)
    desk.on_dialog(lambda picker: (picker.every.click(), picker.accept()))
    desk.click(page, "Choose units…")
    assert desk.case.budgets[0].units is None


def test_a_budget_follows_its_unit_and_is_marked_once_that_is_gone(desk):
    editors = begin_with(desk, FLEET)
    desk.select(editors.units, 0, 0)
    desk.type("Old, big\n")
    assert desk.case.budgets[0].units == ("Old, big",)
    desk.run("Undo")
    assert desk.case == FLEET
    desk.run("Remove rows")
    assert desk.notice == "The budget 'Fuel' no longer counts A, and has no unit left."
    desk.select(editors.budgets, 0, 2)
    desk.press(Key.Key_X, CTRL)
    assert shown(editors.budgets.grid, 0, 2) == "all units"
    desk.press(Key.Key_V, CTRL)
    assert (desk.case.budgets[0].units, shown(editors.budgets.grid, 0, 2)) == ((), "⚠ (none)")


def test_rows_come_and_go_with_everything_in_step(desk):
    editors = begin_with(desk, OVER_TIME)
    desk.select(editors.stores, 1, 0)
    desk.run("Duplicate rows")
    desk.run("Insert rows")
    assert [store.name for store in desk.case.storage[2:]] == ["Store 3", "=Lake: Inflow (2)"]
    desk.select(editors.inflows, 0, 1)
    desk.run("Insert rows")
    case = desk.case
    assert case.units[1].b_by_period[:2] == (MISSING, 12)
    assert case.storage[3].inflow[:2] == (MISSING, 60)
    assert (case.budgets[1].first, case.budgets[1].last) == (3, 4)
    desk.select(editors.load, 0, 0, 6)
    desk.run("Remove rows")
    assert (desk.case.units[1].b_by_period, desk.case.units[1].b) == (None, MISSING)
    for _ in range(4):
        desk.run("Undo")
    assert (desk.case, editors.page) == (OVER_TIME, editors.stores)


def test_a_tie_line_has_no_price_that_nobody_gave(desk):
    editors = begin_with(desk, FLEET)

    def fill(dialog):
        dialog.findChildren(NumberBox)[1].set_value(1e9)
        dialog.accept()

    desk.on_dialog(fill)
    desk.run("Add a tie line")
    assert (editors.page, active(editors.grid), desk.window.document.error_count) == (editors.prices, (0, 3), 3)
    desk.select(editors.prices, 0, 3)
    desk.type("12\n-5\n")
    assert [shown(editors.grid, row, 3) for row in range(3)] == ["12", "-5", "⚠ "]
    desk.type("0\n")
    assert desk.case.units[3] == Unit("Tie line", -1e9, 70, b_by_period=(12, -5, 0))
    assert not desk.window.document.findings

    desk.select(editors.units, 3, 4)
    assert shown(editors.grid, 3, 4) == "by period"
    assert [key.text for key in editors.units.curve._keys] == ["Highest price 12", "Lowest price -5"]
    assert editors.units.curve.view.viewRange()[0][0] > -1000
    desk.type("33\n")
    assert "The b of Tie line has no effect" in desk.notice
    desk.run("Undo")
    desk.select(editors.prices, 0, 3)
    desk.click(editors.prices, "Clear column")
    assert desk.case.units[3] == Unit("Tie line", -1e9, 70, b=MISSING)


def test_every_table_comes_back_from_the_clipboard(desk):
    units = [replace(unit, b_by_period=None) for unit in OVER_TIME.units]
    for keys in (CTRL | SHIFT, CTRL):
        editors, copies = begin_with(desk, OVER_TIME), {}
        for page in (editors.units, editors.stores, editors.budgets, editors.prices, editors.inflows):
            desk.select(page, 0, 0)
            desk.press(Key.Key_A, CTRL)
            desk.press(Key.Key_C, keys)
            copies[page] = QApplication.clipboard().text()
        begin_with(desk, replace(OVER_TIME, units=units, storage=(), budgets=()))
        for page, text in copies.items():
            desk.select(page, 0, 0)
            desk.paste(text)
        assert desk.case == OVER_TIME


def test_a_battery_is_found_in_the_menu_and_its_efficiencies_are_in_sight_on_a_laptop(desk):
    editors = begin_with(desk, replace(FLEET, storage=(Store("Battery", 60, 60, 300, energy_initial=100),)))
    assert "batteries" in editors.feature_actions["Stores"].text()
    desk.select(editors.stores, 0, 0)
    grid, last = editors.stores.grid, editors.stores.sheet.position("discharge_efficiency")
    assert grid.columnViewportPosition(last) + grid.columnWidth(last) <= grid.viewport().width()


def test_a_lone_unit_is_shown_without_quotes_and_undo_takes_back_the_remark_on_it(desk):
    editors = begin_with(desk, FLEET)
    desk.select(editors.units, 0, 0)
    desk.type("Coal, north\n")
    assert shown(editors.budgets.grid, 0, 2) == "Coal, north"
    assert desk.window.notice.isVisible()
    desk.run("Undo")
    assert not desk.window.notice.isVisible()


def test_the_plot_of_prices_says_when_there_are_none(desk):
    desk.select(desk.editors.prices, 0, 0)
    items = desk.editors.prices.curve.plotItem.items
    assert [item.toPlainText() for item in items if hasattr(item, "toPlainText")] == ["None given yet"]
