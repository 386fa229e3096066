from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt, QUrl
from pytest import approx

from dispatchdesk import Budget, Case, Commitment, Progress, Store, Unit
from dispatchdesk.studies.stacking import STORE_COLOURS, UNSERVED
from dispatchdesk_gui.results.shedding import suggested_cost
from tests.support.driver import Key, active, pixels_of, shown
from tests.support.everything import OVER_TIME

BATTERY = Store("Battery", 20, 20, 20, energy_min=2, energy_initial=2)
TRADING = Case(
    [Unit("Wind", 60, 60), Unit("Grid", -30, 100, b_by_period=(-5, 90))], [20, 100], storage=[BATTERY], currency="€"
)
"""It charges 18 MW and exports 22 MW, and then takes 18 MW from the battery and 22 MW from the grid."""
SHORT = Case([Unit("Diesel", 0, 100, b=40)], [50, 130], storage=[BATTERY])


def read_out(slot, period, height):
    slot.canvas.hovered.emit(period, height)
    return slot.read_out.text()


def keys(slot):
    return [key.text for key in slot.canvas.key_box.entries]


def table_of(table):
    return {column.label: column.values.tolist() for column in table.figures.columns}


def show(desk, view):
    desk.results.tabs.setCurrentWidget(view)
    desk.settle()
    return view


def test_charging_and_exports_lie_below_zero_and_the_price_has_the_tariff_beside_it(desk):
    top, bottom = desk.results.plots.top, desk.results.plots.bottom
    assert bottom.picture.findText("Stored energy") < 0
    assert not desk.results.tabs.isTabVisible(desk.results.tabs.indexOf(desk.results.worth))
    desk.open(TRADING)
    assert top.canvas.view.viewRange()[1][0] < -40
    assert keys(top) == ["Load", "Battery", "Grid", "Wind", "Export, charging"]
    assert read_out(top, 1, -10) == "Hour 1: load 20 MW, Grid, export 22 MW"
    assert read_out(top, 1, -30) == "Hour 1: load 20 MW, Battery, charging 18 MW"
    assert read_out(top, 2, 95) == "Hour 2: load 100 MW, Battery 18 MW"
    assert keys(bottom) == ["Battery", "Capacity", "Least level"]
    assert read_out(bottom, 1, 0) == "Hour 1: Battery: 2 → 20 MWh, charges 18 MW"
    bottom.picture.setCurrentText("Price")
    assert read_out(bottom, 1, 0) == "Hour 1: price -5 €/MWh, Grid -5"
    bottom.picture.setCurrentText("Heat map")
    assert "Grid -22 MW, 73% of its export limit" in read_out(bottom, 1, 1.5)

    desk.session._on_progress(Progress(0.5, "", np.zeros((2, 2)), storage_output=np.full((2, 1), 90.0)))
    assert pixels_of(top.canvas, "#" + STORE_COLOURS[0]) > 10_000


def test_a_battery_and_a_reservoir_can_each_be_read(desk):
    lake = Store("Lake", 0, 5, 1e6, energy_initial=1e6, inflow=(8, 0), energy_final=0)
    desk.open(replace(TRADING, storage=(BATTERY, lake)))
    slot = desk.results.plots.bottom
    assert keys(slot) == ["Battery", "Lake", "Least level", "Spill"]
    assert "Battery: 2 → 20" in read_out(slot, 1, 50)
    slot.store.setCurrentText("Lake")
    low, high = slot.canvas.view.viewRange()[1]
    assert 1e6 - 30 < low < 1e6 - 5 < 1e6 < high < 1e6 + 10
    assert "spills" in read_out(slot, 1, 0)


def test_a_sliver_of_unserved_load_in_a_long_horizon_cannot_be_missed(desk):
    load = np.full(3000, 50.0)
    load[2000] = 100.01
    desk.open(Case([Unit("Diesel", 0, 100, b=40)], load, unserved_cost=5000, start="2027-01-01T00:00"))
    banner, top = desk.results.banner, desk.results.plots.top
    assert (banner.meaning, banner.unserved.isVisible(), desk.session.period) == ("warning", True, 2000)
    assert all(part in banner.unserved.text() for part in ("0.01 MWh", "hour 2001", "2027-03-25 at 08:00"))
    assert pixels_of(top.canvas.grab(top.canvas.rect().adjusted(0, 0, -150, 0)).toImage(), "#" + UNSERVED) > 15
    assert "0.01 MW unserved in hour 2001" in read_out(top, 2004, 0)
    assert desk.results.plots.bottom.canvas.view.viewRange()[1][1] < 100
    table = show(desk, desk.results.schedule).table
    assert table.model().headerData(2000, Qt.Orientation.Vertical).endswith("⚠")
    assert shown(table, 2000, list(table_of(table)).index("Unserved load")).startswith("⚠ 0.01")


def test_without_a_schedule_unserved_load_can_be_priced_in_one_step(desk, qtbot):
    desk.open(SHORT)
    banner, entry = desk.results.banner, desk.results.banner.shedding.cost.entry
    assert "Charging" in keys(desk.results.plots.top)
    assert table_of(show(desk, desk.results.schedule).table)["Battery"] == approx([-18, 18], abs=1e-4)
    assert banner.shedding.cost.value == 2000
    entry.setText("dear")
    qtbot.keyClick(entry, Key.Key_Return)
    assert desk.case.unserved_cost is None
    entry.setText("750")
    desk.click(banner, "Price unserved load")
    desk.settle()
    assert (desk.case.unserved_cost, banner.meaning, banner.shedding.isVisible()) == (750, "warning", False)
    assert "12 MWh" in banner.unserved.text()
    assert show(desk, desk.results.totals).caption.text() == "The total cost also counts 9,000.00 $ for unserved load."
    desk.window.document.history.undo()
    assert desk.case == SHORT


@pytest.mark.parametrize(
    ("unit", "cost"),
    [
        (Unit("Rupiah", 0, 0.1, b=4.2e6), 5e8),
        (Unit("No limit", 0, 1e9, a=0.001, b=30), 2000),
        (Unit("Tariff", -9, 9, b_by_period=(1, 300)), 20_000),
        (Unit("Dear to start", 0, 10, b=1, commitment=Commitment(start_cost=1000)), 10_000),
        (Unit("Free", 0, 9), 1000),
    ],
)
def test_the_suggested_cost_is_round_and_far_above_the_dearest_unit(unit, cost):
    assert suggested_cost(Case([unit], [5, 5])) == cost


@pytest.mark.parametrize(
    ("case", "link", "page", "heading"),
    [
        (
            replace(SHORT, load=(5, 5), budgets=(Budget("<Cap", "energy", max=4),)),
            "<Cap (at most)",
            "budgets",
            "At most",
        ),
        (
            replace(SHORT, storage=(Store("B", 1, 1, 20, energy_initial=0, energy_final=9),)),
            "B final",
            "stores",
            "Final",
        ),
    ],
)
def test_a_cause_leads_to_the_cell_of_its_store_or_budget(desk, case, link, page, heading):
    desk.open(case)
    text, grid = desk.results.explanation.text, getattr(desk.editors, page).grid
    links = text.toPlainText().partition("Go to: ")[2].split(", ")
    text.anchorClicked.emit(QUrl(f"#{[name.startswith(link) for name in links].index(True)}"))
    assert grid.isVisible()
    assert grid.model().headerData(active(grid)[1], Qt.Orientation.Horizontal).startswith(heading)


def test_every_view_shows_a_case_that_uses_everything(desk):
    desk.open(TRADING)
    desk.session.set_baseline(desk.session.result)
    desk.window.document.edit("All", OVER_TIME)
    desk.settle()
    results, schedule = desk.results, desk.session.reading.schedule
    slot = results.plots.top
    for index in range(slot.picture.count()):
        slot.picture.setCurrentIndex(index)
        slot.canvas.grab()
        assert read_out(slot, 4, 0.5).startswith("Period 4")
    assert "=Cap: " in results.banner.worth.text()
    desk.click(results.banner, "More")
    assert "<b>Battery: one more MWh" in results.worth.text.toPlainText()
    assert table_of(results.worth.budgets)["Used"] == approx(schedule.budget_used)
    assert table_of(results.worth.stores)["Level at the end"] == approx(schedule.storage_energy[-1])
    assert table_of(show(desk, results.schedule).table)["<b>Battery: level"] == approx(schedule.storage_energy[:, 0])
    show(desk, results.baseline).layout_choice.setCurrentText("By store")
    assert table_of(results.baseline.table)["Baseline charged"] == approx([0, 0, 18])
    assert "MWh more goes unserved" in results.baseline.caption.text()
    assert show(desk, results.steps).content.reason.isVisible()
    assert "cannot honour" in show(desk, results.compare).verdicts.text()


def test_another_load_is_tried_with_the_stores_as_they_are(desk):
    desk.open(Case([Unit("Steam", 0, 200, a=0.5)], [50, 130], storage=[BATTERY]))
    view = show(desk, desk.results.incremental)
    assert view.price == approx(68)
    view.load.setValue(view.load.value() + 1)
    desk.settle()
    assert (view.price, view.load_caption.text()) == (approx(68, abs=0.4), "Load 50 MW")
    assert "same output of the stores" in view.caption.text()


def test_a_search_that_the_stores_need_gets_its_tab(desk):
    tabs, wasteful = desk.results.tabs, Store("Battery", 20, 20, 5, charge_efficiency=0.5)
    desk.open(TRADING)
    assert not tabs.isTabVisible(tabs.indexOf(desk.results.search))
    desk.open(Case([Unit("Paid", 0, 100, b=-10)], [20, 30, 25], storage=[wasteful]))
    assert tabs.isTabVisible(tabs.indexOf(desk.results.search))


def test_a_budget_that_binds_leads_the_banner_and_is_owned_up_to_among_the_incremental_costs(desk):
    loose, tight = Budget("Loose", "energy", max=999), Budget("Water", "energy", units=("Hydro",), max=10, last=1)
    units = [Unit("Hydro", 0, 100), Unit("Diesel", 0, 100, b=40)]
    desk.open(Case(units, [50, 60], storage=[BATTERY], budgets=[loose, tight]))
    text = desk.results.banner.worth.text()
    assert text.index("Water:") < text.index("Battery:") < text.index("Loose:")
    caption = show(desk, desk.results.incremental).caption
    assert "include the budgets' prices" in caption.text()
    desk.session.select_period(1)
    assert "budgets" not in caption.text()


def test_the_heat_map_tells_an_export_from_an_import(desk):
    desk.open(TRADING)
    slot = desk.results.plots.bottom
    slot.picture.setCurrentText("Heat map")
    desk.session.select_period(1)
    assert "Export" in keys(slot)
    assert pixels_of(slot.canvas, slot.canvas.key_box.entries[-1].look.name()) > 2000


def test_one_long_name_cuts_neither_the_other_keys_nor_its_own_end(desk):
    name = "Pumped storage at the upper lake of the northern valley"
    units = [Unit(f"Power station {number}", 0, 100, b=number) for number in range(1, 8)]
    desk.open(Case(units, [50, 650], storage=[replace(BATTERY, name=name)]))
    legend = desk.results.plots.top.canvas.key_box
    legend.setFixedHeight(15 * len(legend.entries))
    assert ["Power station 7"] in legend.layout_of_keys()[2]
    assert show(desk, desk.results.worth).stores.verticalHeader().textElideMode() == Qt.TextElideMode.ElideMiddle
