from dataclasses import replace

import pytest

from dispatchdesk import Budget, Case, Store, Unit
from dispatchdesk.case.model import MISSING
from dispatchdesk.importers.sources.cells import Share
from dispatchdesk_gui.editors.case_sheets import UnitsSheet
from dispatchdesk_gui.editors.energy_sheets import BudgetsSheet, StoresSheet
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from dispatchdesk_gui.editors.pasting.routing import pasted
from dispatchdesk_gui.editors.series_sheets import InflowsSheet, PricesSheet
from dispatchdesk_gui.selection import Selection

CASE = Case(
    [Unit("Coal", 0, 100, b=10), Unit("Gas, new", 0, 90, b=20), Unit("Tie", -50, 80, b_by_period=(1, 2, 3))],
    [50, 60, 70],
    start="2027-03-01 06:00",
    storage=[Store("Battery", 5, 5, 20, cost=2), Store("Lake", 0, 10, 99, inflow=(4, 5, 6))],
    budgets=[Budget("Fuel", "cost", units=("Coal",), max=900)],
)


def paste(sheet, *lines, at=(0, 0), case=CASE, answer=None):
    block = [[text or None for text in line.split("|")] if isinstance(line, str) else line for line in lines]
    outcome = pasted(sheet(), case, block, Selection.of_cell(at), lambda prompt, choices: answer and answer(choices))
    return outcome.case, " ".join([*outcome.notes, *sheet().remarks_on(case, outcome.case)])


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
    assert notice == "Not used: 'Remark'. 'Max (GWh)' was converted to MWh."
    assert [budget.name for budget in paste(BudgetsSheet, "Cap|emission", "Limit|cost")[0].budgets] == ["Cap", "Limit"]


@pytest.mark.parametrize(
    ("sheet", "lines", "cause"),
    [
        (BudgetsSheet, ("Name|At most (MWh)", "Fuel|5"), r"does not fit 'Fuel', which is in \$"),
        (BudgetsSheet, ("Name|At most", "X|5", "X|6"), "names 'X' more than once"),
        (PricesSheet, ("Tie (%)", "5", "6", "7"), "Tie"),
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
