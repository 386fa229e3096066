"""A row that sums up stores or units is neither, and a store with a name like a total's is still a store."""

from dataclasses import replace

import openpyxl
import pytest

from dispatchdesk import Case, Store, Unit, write_template
from tests.support.workbooks import saved

HEADER = "Name,Power (MW),Energy (MWh),Efficiency\n"
TWO = "A,10,40,85\nB,5,10,90\n"
FLEET = (
    "Unit,Type,Pmin,Pmax,Cost,Energy (MWh)\nG,Coal,20,200,22,\nH,Gas,0,100,42,\n"
    "A,Battery,-10,10,0,40\nB,Battery,-5,5,0,10\n"
)
CASE = Case(
    units=(Unit("G", 20, 200, b=22), Unit("H", 0, 100, b=42)),
    load=(80, 90),
    storage=(Store("A", 10, 10, 40, inflow=(1, 2)), Store("B", 5, 5, 10)),
)


def sizes(case):
    return {store.name: (store.discharge_max, store.energy_max) for store in case.storage}


@pytest.mark.parametrize(
    "rows",
    [
        TWO + "Total général,15,50,",
        TWO + "TOTAL BESS,15,50.04,87.5",
        TWO + "All batteries,15,50,",
        TWO + "Portfolio,15,50,86",
        TWO + ",15,50,",
        TWO + "Total,14,48,\nAverage,7.5,25,87.5",
        "Total (2 sites),15,50,\n" + TWO,
        "A,10,40,85\nSubtotal North,10,40,\nB,5,10,90\nSubtotal South,5,10,\nFleet total,15,50,",
    ],
)
def test_totals_in_a_table_of_stores(read, rows):
    assert sizes(read(HEADER + rows, storage=True)) == {"A": (10, 40), "B": (5, 10)}


def test_a_total_counts_each_of_several_alike(read):
    case = read("Name,Qty,Power (MW),Energy (MWh)\nA,2,10,40\nB,1,5,10\nTotal BESS,3,25,90\n", storage=True)
    assert list(sizes(case)) == ["A-1", "A-2", "B"]


@pytest.mark.parametrize(("name", "size"), [("C", (15, 50)), ("Total Dunkirk", (15, 61)), ("All Saints", (5, 10))])
def test_a_name_alone_or_a_sum_alone_makes_no_total(read, name, size):
    assert sizes(read(f"{HEADER}{TWO}{name},{size[0]},{size[1]},88\n", storage=True))[name] == size
    assert ("If it is a total" in read.notes) == name.startswith("Total")


@pytest.mark.parametrize("storage", [True, False])
@pytest.mark.parametrize(
    "rows",
    [
        "Total fleet,,5,315,,50",
        "Total fleet,,5,315,,",
        "Total storage,,-15,15,,50\nTotal fleet,,5,315,,",
    ],
)
def test_totals_under_a_fleet_with_stores(read, rows, storage):
    case = read(FLEET + rows, storage=storage)
    assert [unit.name for unit in case.units] == ["G", "H"]
    assert sizes(case) == ({"A": (10, 40), "B": (5, 10)} if storage else {})


def own_workbook(tmp_path, case):
    write_template(tmp_path / "own.xlsx", case)
    return openpyxl.load_workbook(tmp_path / "own.xlsx")


@pytest.mark.parametrize(
    ("sheet", "row"),
    [
        ("Storage", ["Total", 15, 15, 50]),
        ("Storage", ["Total storage", None, None, 50]),
        ("Units", ["Total", 20, 300]),
        ("Load", ["Total", 170]),
        ("Availability", ["Average"]),
    ],
)
def test_a_total_added_to_our_own_workbook(read, tmp_path, sheet, row):
    book = own_workbook(tmp_path, CASE)
    book[sheet].append(row)
    assert read(saved(book)) == CASE
    assert "sums up other rows" in read.notes


def test_our_own_workbook_keeps_a_store_called_total(read, tmp_path):
    case = replace(CASE, storage=(*CASE.storage, Store("Total", 15, 15, 50)))
    assert read(saved(own_workbook(tmp_path, case))) == case


def test_a_unit_with_a_cost_is_no_total_of_those_below_it(read):
    case = read("Name,Pmin,Pmax,Cost\nTotal Landivisiau,0,400,50\nG,0,200,20\nH,0,200,30\n")
    assert [unit.p_max for unit in case.units] == [400, 200, 200]
