from dataclasses import replace

import pytest

from dispatchdesk import Budget, Case, Store, Unit
from dispatchdesk.case.model import Fuel
from dispatchdesk_gui.editors.energy_sheets import BudgetsSheet, StoresSheet
from dispatchdesk_gui.editors.fuels_page import FuelsSheet
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from tests.support.pasting import paste_into

CASE = Case(
    [Unit("G1", 0, 100, b=10)],
    [50],
    fuels=[Fuel("Gas", 7, "GJ"), Fuel("Gas oil", 20, "GJ")],
    storage=[Store("Battery", 5, 5, 20), Store("Lake", 0, 10, 99)],
    budgets=[Budget("Water", "energy", max=900), Budget("Gas take", "energy", max=500)],
)


def test_fuel_prices_go_to_the_fuels_that_they_name(desk):
    desk.open(CASE)
    desk.run("Fuel prices")
    desk.select(desk.editors.fuels, 0, 0)
    desk.paste("Fuel\tPrice\nGas oil\t21\nGas\t7.5")
    assert (desk.case.fuels, desk.notice) == ((Fuel("Gas", 7.5, "GJ"), Fuel("Gas oil", 21, "GJ")), "")


@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize(
    ("lines", "gas"),
    [
        (("Name|Price", "Gas oil|21", "Gas|7.5"), 7.5),
        (("Brennstoff|Price", "Gas oil|21", "Gas|7.5"), 7.5),
        (("Brennstoff|Preis", "Gas oil|21", "Gas|7.5"), 7.5),
        (("|Price", "Gas oil|21", "Gas|7.5"), 7.5),
        (("Fuel|$/GJ", "Gas oil|21", "Gas|7.5"), 7.5),
        (("Cost|Bought", "21|GAS OIL", "7.5|gas"), 7.5),
        (("Product|Fuel|Price", "A1|Gas oil|21", "B7|Gas|7.5"), 7.5),
        (("Fuel|Price", "gasoil|21"), 7),
        (("Gas oil|21",), 7),
        (("gas oil|21", "GAS|7.5"), 7.5),
        (("Gas oil|Gas", "21|7.5"), 7.5),
        (("Fuel|Gas oil|Gas", "Price|21|7.5"), 7.5),
    ],
)
def test_a_price_never_lands_beside_another_name(lines, gas, column):
    case, _ = paste_into(FuelsSheet, *lines, at=(0, column), case=CASE)
    assert sorted(case.fuels, key=str) == sorted([Fuel("Gas", gas, "GJ"), Fuel("Gas oil", 21, "GJ")], key=str)


@pytest.mark.parametrize("header", ["Name", "Thing", ""])
def test_stores_and_budgets_go_by_name_too(header):
    for figure in ("Capacity", "Capacity (MWh)", "Energy (MWh)"):
        case, _ = paste_into(StoresSheet, f"{header}|{figure}", "LAKE|60", case=CASE)
        assert case.storage == (CASE.storage[0], replace(CASE.storage[1], energy_max=60))
    case, _ = paste_into(BudgetsSheet, f"{header}|Limit", "gas take|60", case=CASE)
    assert case.budgets == (CASE.budgets[0], replace(CASE.budgets[1], max=60))


def test_an_unknown_name_is_added_and_said():
    case, notice = paste_into(FuelsSheet, "Sort|Price", "Gas oel|21", "Gas|7.5", case=CASE)
    assert [(fuel.name, fuel.price) for fuel in case.fuels] == [("Gas", 7.5), ("Gas oil", 20), ("Gas oel", 21)]
    assert "no such fuel: 'Gas oel'; the nearest name is 'Gas oil'" in notice
    case, _ = paste_into(FuelsSheet, "Sort|Price", "Coal|3", case=replace(CASE, fuels=()))
    assert case.fuels == (Fuel("Coal", 3),)


@pytest.mark.parametrize(
    ("sheet", "lines", "cause"),
    [
        (FuelsSheet, ("Sort|Price", "Coal|3", "Peat|2"), "names no fuel of the case"),
        (FuelsSheet, ("Fuel|Monday|Tuesday", "Gas oil|3|4", "Gas|2|3"), "No header beside the names is known"),
        (FuelsSheet, ("Fuel|Price", "Gas|3", "GAS|2"), "names 'Gas' more than once"),
        (BudgetsSheet, ("Thing|Limit", "Air|3"), "names no budget of the case"),
        (BudgetsSheet, ("Budget|Today", "Gas take|3"), "No header beside the names is known"),
        (StoresSheet, ("Type|Efficiency", "Pond|0.9"), "names no store of the case"),
    ],
)
def test_figures_whose_owner_is_in_doubt_are_refused(sheet, lines, cause):
    with pytest.raises(PasteRefused, match=cause):
        paste_into(sheet, *lines, case=CASE)
