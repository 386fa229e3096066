from dataclasses import replace
from functools import partial

import pytest

from dispatchdesk import Budget, Case, Store, Unit
from dispatchdesk.case.model import MISSING
from dispatchdesk.importers.sources.cells import Share
from dispatchdesk_gui.editors.case_sheets import UnitsSheet
from dispatchdesk_gui.editors.energy_sheets import BudgetsSheet, StoresSheet
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from dispatchdesk_gui.editors.series_sheets import InflowsSheet, PricesSheet
from tests.support.pasting import paste_into

CASE = Case(
    [Unit("Coal", 0, 100, b=10), Unit("Gas, new", 0, 90, b=20), Unit("Tie", -50, 80, b_by_period=(1, 2, 3))],
    [50, 60, 70],
    start="2027-03-01 06:00",
    storage=[Store("Battery", 5, 5, 20, cost=2), Store("Lake", 0, 10, 99, inflow=(4, 5, 6))],
    budgets=[Budget("Fuel", "cost", units=("Coal",), max=900)],
)

DATED = [f"2027-03-01 0{hour}:00|{hour * 10}" for hour in range(4, 10)]
BESS = "Site|Power (kW)|Energy (kWh)|RTE|Min SOC", "BESS 1|250|1000|81%|10%"


paste = partial(paste_into, case=CASE)


@pytest.mark.parametrize(
    ("lines", "member"),
    [
        (("Gas, new", "Coal"), "Gas, new"),
        (("Gas, new|0|100|0|10", "Coal|0|90|0|20"), "Gas, new"),
        (("Gas, new|0|90|0|20", "Coal|0|100|0|10"), "Coal"),
        (("Name|Pmin|Pmax|b", "Wind|0|7|0", "Coal|0|100|10"), "Coal"),
        (("Name|Pmin|Pmax|b", "Oil|0|70|50"), "Oil"),
    ],
    ids=["names swapped", "swapped beside their figures", "rows sorted", "moved down", "replaced"],
)
def test_a_budget_stays_with_its_unit_through_a_paste(lines, member):
    case, notice = paste(UnitsSheet, *lines)
    assert (case.budgets[0].units, case.storage) == ((member,), CASE.storage)
    assert (f"now counts {member} in place of Coal" in notice) == (member != "Coal")


def test_prices_and_inflows_move_with_their_rows():
    case, _ = paste(UnitsSheet, "Tie|-50|80|0|", "Gas, new|0|90|0|20", "Coal|0|100|0|10")
    assert case.units == CASE.units[::-1]
    case, _ = paste(StoresSheet, "Lake|0|10|99", "Battery|5|5|20")
    assert [store.inflow for store in case.storage] == [(4, 5, 6), None]


def test_a_share_is_taken_only_where_one_belongs():
    store = paste(StoresSheet, [Share(0.5), Share(0.9), "85%"], at=(0, 6))[0].storage[0]
    assert (str(store.energy_final), store.charge_efficiency, store.discharge_efficiency) == ("50%", 0.9, 0.85)


def test_budgets_go_by_name_and_new_ones_are_added():
    lines = "Budget|Type|Units|Max (GWh)|Remark", "Water|Energy|gas, new, TIE|1.5|wet", "Fuel|energy||2|"
    case, notice = paste(BudgetsSheet, *lines)
    water = Budget("Water", "energy", units=("Gas, new", "Tie"), max=1500)
    assert case.budgets == (Budget("Fuel", "energy", max=2000), water)
    added = "Added, as the case had no such budget: 'Water'."
    assert notice == f"Not used: 'Remark'. {added} 'Max (GWh)' was converted to MWh."
    assert [budget.name for budget in paste(BudgetsSheet, "Cap|emission", "Limit|cost")[0].budgets] == ["Cap", "Limit"]


@pytest.mark.parametrize(
    ("sheet", "lines", "cause"),
    [
        (BudgetsSheet, ("Name|At most (MWh)", "Fuel|5"), r"does not fit 'Fuel', which is in \$"),
        (BudgetsSheet, ("Name|At most", "X|5", "X|6"), "names 'X' more than once"),
        (PricesSheet, ("Tie (%)", "5", "6", "7"), "is in percent"),
        (PricesSheet, ("Time|Tie", *DATED[:3]), "covers 2027-03-01 04:00 to"),
        (PricesSheet, ("Price", "", "5", "7"), "would move up"),
        (InflowsSheet, ("Lake (m3/s)", "1", "2", "3"), "cannot be converted"),
        (StoresSheet, ("Capacity (kWh)", "", "600"), "would move the others up"),
        (StoresSheet, ("Foo|Blah|Quux", "A|1|5"), "None of its headers is known"),
        (UnitsSheet, BESS, "Paste it into the Stores editor"),
    ],
)
def test_what_could_be_misread_is_refused(sheet, lines, cause):
    with pytest.raises(PasteRefused, match=cause):
        paste(sheet, *lines)


def test_series_go_to_those_that_they_name_and_leave_gaps_missing():
    case, _ = paste(PricesSheet, "Tie|coal", "7|11", "-8|12")
    assert [unit.b_by_period for unit in case.units] == [(11, 12, MISSING), None, (7, -8, 3)]
    assert paste(InflowsSheet, "Lake (kW)", "250", "0", "30")[0].storage[1].inflow == (0.25, 0, 0.03)
    case, _ = paste(PricesSheet, "1|2|3|4", at=(0, 2), case=replace(CASE, storage=()))
    assert (case.units[2].b_by_period, case.load[3]) == ((1, 2, 3, 4), MISSING)


def test_a_utilitys_stores_join_those_of_the_case():
    case, notice = paste(StoresSheet, *BESS, case=StoresSheet().with_rows(CASE, [0, 1, None]))
    added = Store("BESS 1", 0.25, 0.25, 1, energy_min=0.1, charge_efficiency=0.9, discharge_efficiency=0.9)
    assert case == replace(CASE, storage=(*CASE.storage, added))
    assert "split evenly" in notice
    data_sheet = "Parameter|Value|Unit", "Rated power|250|kW", "Energy capacity|1000|kWh"
    assert paste(StoresSheet, *data_sheet)[0].storage == (*CASE.storage, Store("Store 1", 0.25, 0.25, 1))
    fleet = "Name|Type|Pmax|Price|Storage capacity (MWh)", "D1|Diesel|5|200|", "B1|Battery|2|0|8"
    assert paste(StoresSheet, *fleet)[0] == replace(CASE, storage=(*CASE.storage, Store("B1", 2, 2, 8)))


def test_some_figures_of_stores_go_by_name_or_in_order():
    battery, lake = CASE.storage
    for lines, row in ((("Name|Capacity (kWh)", "Lake|600"), 0), (("Capacity (kWh)", "600"), 1)):
        assert paste(StoresSheet, *lines, at=(row, 0))[0].storage == (battery, replace(lake, energy_max=0.6))
    plain = paste(StoresSheet, "Energy store|5|5|20", "Power bank|1|4|100", "Capacity A|1|2|3")[0]
    assert [store.energy_max for store in plain.storage] == [20, 100, 3]


@pytest.mark.parametrize(
    ("lines", "at", "prices"),
    [
        (DATED, (1, 2), (60, 70, 80)),
        (("Time|Tie", *DATED), (0, 0), (60, 70, 80)),
        (("Hour|Load (MW)|Price", "1|5|8", "2|6|9", "3|7|10"), (0, 2), (8, 9, 10)),
        (("Hour|North|South", "1|5|8", "2|6|9", "3|7|10"), (0, 2), (8, 9, 10)),
        (("Tie (ct/kWh)", "5", "6"), (1, 0), (1, 50, 60)),
        (("Tie|5|6|7",), (0, 0), (5, 6, 7)),
    ],
)
def test_prices_are_matched_by_time_and_converted(lines, at, prices):
    case, _ = paste(PricesSheet, *lines, at=at, answer=lambda choices: choices[1])
    assert [unit.b_by_period for unit in case.units] == [None, None, prices]


def test_one_column_of_stores_is_not_taken_for_a_fleet():
    stores = paste(StoresSheet, "Name|Capacity (kWh)", "Battery|500", "Lake|600")[0].storage
    assert [store.energy_max for store in stores] == [0.5, 0.6]
