"""An import onto a case keeps its stores, budgets, prices and inflows whole, or says what went."""

from dataclasses import replace

import pytest

from dispatchdesk import Budget, Case, ImportOptions, Store, Unit, check_case, save_case
from dispatchdesk.case.model import MISSING
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.sources import cells
from dispatchdesk.importers.survey import survey_files

LAKE = Store("Lake", 0, 40, 900, energy_initial=400, discharge_efficiency=0.9, inflow=(1, 2, 3))
CASE = Case(
    (Unit("G", 0, 100, b=50), Unit("Grid", -50, 50, b=40, b_by_period=(30, -5, 45))),
    (80, 90, 100),
    storage=(LAKE,),
    budgets=(Budget("Fuel", "energy", units=("G",), first=2, last=3, max=150),),
    unserved_cost=3000,
    emission_unit="t",
)


@pytest.fixture
def onto(tmp_path):
    def imported(content, case=CASE, *, add=False):
        path = tmp_path / ("other.json" if isinstance(content, Case) else "table.csv")
        save_case(content, path) if isinstance(content, Case) else path.write_text(content)
        imported.outcome = interpret(survey_files([path]), ImportOptions(storage=True), into=case, add_units=add)
        imported.said = " ".join(imported.outcome.notes)
        return imported.outcome.case

    return imported


def errors_of(case):
    return " ".join(finding.message for finding in check_case(case) if finding.is_error)


def test_the_same_units_and_a_load_as_long_change_nothing_else(onto):
    assert onto("Name,Pmin,Pmax,Cost\nG,0,100,50\nGrid,-50,50,40\n") == CASE
    assert "prices by period of Grid were kept" in onto.said
    assert onto("Hour,Load\n1,5\n2,6\n3,7\n") == replace(CASE, load=(5, 6, 7))
    forecast = onto("Hour,G (MW)\n1,50\n2,60\n3,70\n")
    assert forecast == replace(CASE, units=(replace(CASE.units[0], p_max_by_period=(50, 60, 70)), CASE.units[1]))


def test_other_units_take_the_prices_with_them_and_leave_the_budget_marked(onto):
    case = onto("Name,Pmax,Cost\nH,200,20\n")
    assert replace(case, units=CASE.units) == CASE
    assert "prices by period of Grid went" in onto.said
    assert "there is no unit 'G'" in errors_of(case)


def test_a_longer_load_invents_no_price_and_no_inflow(onto):
    case = onto("Hour,Load\n1,5\n2,6\n3,7\n4,8\n")
    assert (case.units[1].b_by_period, case.storage[0].inflow) == ((30, -5, 45, MISSING), (1, 2, 3, MISSING))
    assert case.budgets == CASE.budgets


def test_a_shorter_load_does_not_shorten_a_budget(onto):
    case = onto("Hour,Load\n1,5\n2,6\n")
    assert (case.units[1].b_by_period, case.storage[0].inflow, case.budgets) == ((30, -5), (1, 2), CASE.budgets)
    assert "the load has 2 periods" in errors_of(case)


def test_stores_merge_by_name(onto):
    assert onto("Battery,Initial SoC (%)\nLake,50\n").storage == (replace(LAKE, energy_initial=450),)
    table = "Name,Power (MW),Capacity (MWh)\nLake,60,1000\nCell,5,20\n"
    assert onto(table).storage == (replace(LAKE, discharge_max=60, energy_max=1000), Store("Cell", 5, 5, 20))
    assert [store.name for store in onto(table, add=True).storage] == ["Lake", "Lake (2)", "Cell"]


def test_an_added_case_brings_its_stores_and_budgets_under_new_names(onto):
    case = onto(replace(CASE, budgets=(*CASE.budgets, Budget("All", "cost", max=1e6))), add=True)
    assert [store.name for store in case.storage] == ["Lake", "Lake (2)"]
    assert [(budget.name, budget.units) for budget in case.budgets] == [
        ("Fuel", ("G",)),
        ("Fuel (2)", ("G (2)",)),
        ("All", ("G (2)", "Grid (2)")),
    ]
    assert not errors_of(case)


def test_a_part_of_a_case_joins_and_a_whole_one_says_what_went(onto):
    cell = Store("Cell", 5, 5, 20)
    assert onto(Case(storage=(cell,))) == replace(CASE, storage=(LAKE, cell))
    whole = Case((Unit("H", 0, 9, b=1),), (5,))
    assert onto(whole) == whole
    for gone in ("store Lake", "budget Fuel", "prices of Grid", "cost of unserved load", "unit of emission"):
        assert gone in onto.said


def test_stores_count_towards_the_size_of_a_case(onto, monkeypatch):
    monkeypatch.setattr(cells, "MOST_UNIT_PERIODS", 9)
    onto("Name,Power (MW),Capacity (MWh)\nCell,5,20\n")
    assert "4 units and stores × 3 periods" in onto.outcome.problems[0].message
