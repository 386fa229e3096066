"""Heat curves and their fuels, through the import dialog, the curve editor and the clipboard."""

from dataclasses import replace

import pytest

from dispatchdesk import Case, Fuel, Heat, Unit
from tests.support.driver import shown
from tests.support.importing import importing

POINTS = ((50, 600), (200, 2000))
FLEET = Case(
    (
        Unit("A", 50, 200, b=2, fuel="Gas oil", heat=Heat(points=POINTS)),
        Unit("B", 0, 100, fuel="Gas oil", heat=Heat(b=9)),
        Unit("C", 10, 100, b=40),
    ),
    (150,),
    fuels=(Fuel("Gas oil", 3, "GJ"),),
)


@pytest.fixture
def fleet(desk):
    desk.window.document.open(FLEET)
    desk.settle()
    return desk


def edit_points(desk, row, use):
    def handle(dialog):
        use(dialog)
        dialog.accept()

    desk.select(desk.editors.units, row, 0)
    desk.on_dialog(handle)
    desk.click(desk.editors.units, "Cost points…")


def test_the_import_offers_fuels_only_where_there_is_heat(desk, tmp_path):
    def has_no_such_box(dialog, _):
        assert not dialog.form.fuels.isVisible()

    def is_ticked(dialog, _):
        assert dialog.form.fuels.isVisible()
        assert "A: cost per hour = 0·P² + 27·P + 0" in dialog.summary.text()

    rates = "Name,Fuel,Pmax,Heat rate,Fuel price\nA,Gas,2000,9,3\n"
    importing(desk, tmp_path / "money.csv", "Name,Pmax,Cost\nA,2000,27\n", has_no_such_box)
    importing(desk, tmp_path / "rates.csv", rates, is_ticked)
    assert (desk.case.fuels, desk.case.units[0].heat) == ((Fuel("Gas", 3),), Heat(b=9))
    importing(desk, tmp_path / "rates.csv", rates, lambda dialog, _: dialog.form.fuels.click())
    assert (desk.case.fuels, desk.case.units[0].b) == ((), 27)


def test_heat_points_reopen_as_rates_and_a_new_price_holds_for_all_the_fuels_units(fleet):
    def reprice(dialog):
        assert (dialog.form.currentText(), shown(dialog.grid, 0, 1)) == ("Average heat rate", "12")
        dialog.form.setCurrentText("Cost per hour")
        assert shown(dialog.grid, 0, 1) == "1900"
        dialog.form.setCurrentText("Incremental heat rate")
        dialog.fuel.price.set_value(4)
        assert "changes from 3, for B too" in dialog.verdict.text()

    edit_points(fleet, 0, reprice)
    assert fleet.case == replace(FLEET, fuels=(Fuel("Gas oil", 4, "GJ"),))
    edit_points(fleet, 0, lambda dialog: dialog.form.setCurrentText("Cost per hour"))
    assert fleet.case.units[0] == Unit("A", 50, 200, cost_points=((50, 2500), (200, 8400)))


def test_rates_for_a_new_fuel_stay_in_the_case_as_one_step(fleet):
    def enter(dialog):
        dialog.form.setCurrentText("Average heat rate")
        dialog.fuel.name.clearEditText()
        assert "Give the fuel a name" in dialog.verdict.text()
        fleet.qtbot.keyClicks(dialog.fuel.name, "Gas")
        dialog.fuel.price.set_value(2)
        for point, rate in enumerate(("12", "10", "10")):
            dialog.grid.cells.setData(dialog.grid.cells.index(point, 1), rate)

    edit_points(fleet, 2, enter)
    assert fleet.case.units[2] == Unit("C", 10, 100, fuel="Gas", heat=Heat(points=((10, 120), (55, 550), (100, 1000))))
    assert fleet.case.fuels == (*FLEET.fuels, Fuel("Gas", 2))
    fleet.run("Undo")
    assert fleet.case == FLEET


def test_a_pasted_cost_replaces_the_heat_curve_and_a_typed_one_comes_on_top(fleet):
    page = fleet.editors.units
    fleet.select(page, 0, page.sheet.position("c"))
    fleet.type("70\n")
    assert "The fuel of A is bought on top" in fleet.notice
    fleet.select(page, 0, 0)
    fleet.paste("Unit\tHeat rate\tFuel price\nB\t10\t5")
    assert fleet.case.units[1] == Unit("B", 0, 100, b=50)
    assert "new costs of B are taken to include the fuel" in fleet.notice
    assert "on top" not in fleet.notice
