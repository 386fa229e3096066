"""Stores, budgets, hourly prices and unserved load in the case file and the workbook."""

import random
from dataclasses import replace

import openpyxl
import pytest

from dispatchdesk import Budget, Case, CaseError, Store, Unit, load_case, write_template
from dispatchdesk.case.model import MISSING, Unreadable
from dispatchdesk.files.name_lists import names_text, read_names
from dispatchdesk.files.report.limits import TooLargeForExcel, refuse_oversized_report
from tests.support.everything import OVER_TIME
from tests.support.frozen import FROZEN

UNITS = (Unit("G1", 0, 90, b=10), Unit("Tie, north", -9, 9, b_by_period=(5, 50)), Unit("G2", 0, 9))
PLAIN = Case(
    UNITS,
    (5, 6),
    storage=(Store("Battery", 5, 5, 10), Store("Lake", 0, 5, 10, inflow=(1, 2))),
    budgets=(Budget("Cap", "energy", max=50),),
)


@pytest.fixture
def reopened(tmp_path):
    """Writes a template, lets `change` work on it, and opens it."""

    def reopen(case=PLAIN, change=None, **cells):
        path = tmp_path / "own.xlsx"
        write_template(path, case) if case else write_template(path)
        if change or cells:
            book = openpyxl.load_workbook(path)
            for place, typed in cells.items():
                sheet, address = place.split("_")
                cell = book[sheet][address]
                cell.value, cell.number_format = typed if isinstance(typed, tuple) else (typed, "General")
            if change:
                change(book)
            book.save(path)
        return load_case(path)

    return reopen


@pytest.mark.parametrize("name", ["case-1-energy.json", "workbook-1-energy.xlsx"])
def test_the_frozen_samples_open_whole(name):
    assert load_case(FROZEN / name) == OVER_TIME


@pytest.mark.parametrize(
    "case", [OVER_TIME, replace(OVER_TIME, unserved_cost=0, currency="a: b", emission_unit="#N/A")]
)
def test_a_template_opens_as_its_case(reopened, case):
    assert reopened(case) == case


def test_a_draft_keeps_its_bad_cells(reopened):
    stores = (
        Store("", MISSING, -5, Unreadable("1,5"), charge_efficiency=90, self_discharge=Unreadable("5%")),
        Store("Lake", 0, 5, 10, energy_initial=Unreadable("-"), inflow=(MISSING, Unreadable(" wet "))),
    )
    budgets = (
        Budget("", ""),
        Budget("Gone", "fuel", units=(), first=MISSING, last=2.5, max=Unreadable("=1+1")),
        Budget("Typo", "cost", units=("g1", "Tie", "north", "(none)")),
    )
    units = (replace(UNITS[0], ramp_up=MISSING), replace(UNITS[1], b_by_period=(5, MISSING)))
    draft = Case(units, (5, MISSING), storage=stores, budgets=budgets, unserved_cost=Unreadable("high"))
    assert reopened(draft) == draft


def test_any_names_read_back_from_one_cell():
    rng, pieces = random.Random(1), ["a", "A", "b", " ", ";", "; ", ",", '"', "\n", "=", "(none)", "all", "\xa0"]
    for _ in range(2000):
        pool = list({"".join(rng.choices(pieces, k=rng.randint(0, 3))): 0 for _ in range(8)})
        fleet, names = pool[:6], tuple(rng.sample(pool, rng.randint(0, min(3, len(pool)))))
        assert read_names(names_text(names, fleet).strip(), fleet) == names


@pytest.mark.parametrize("typed", ["G1; Tie, north", "g1,Tie, north", 'G1\n"Tie, north"', " G1 ;Tie, north; "])
def test_a_budgets_units_may_be_typed_in_several_ways(reopened, typed):
    budget = reopened(Budgets_C2=typed, Budgets_B2=" Energy ").budgets[0]
    assert (budget.units, budget.of) == (("G1", "Tie, north"), "energy")


def test_the_blank_template_can_be_filled_in(reopened):
    def fill(book):
        book["Storage"].append(["My store", 0, 5, "20 MWh"])
        book["Budgets"].append(["Gas", "cost", None, 2, None, 900])
        columns = {cell.value: cell.column for cell in book["Availability"][1]}
        for t in (1, 2, 3):
            prices, inflows = columns["G1: Price by period ($/MWh)"], columns["My store: Inflow (MW)"]
            book["Availability"].append({1: t, prices: -t, inflows: t})

    case = reopened(None, fill)
    assert case.storage == (Store("My store", 0, 5, 20, inflow=(1, 2, 3)),)
    assert case.budgets == (Budget("Gas", "cost", first=2, max=900),)
    assert case.units[0].b_by_period == (-1, -2, -3)


@pytest.mark.parametrize("typed", [(0.9, "0%"), (90, '0"%"'), "90%", "90,0 %", "90％", "0,9"])
def test_a_share_may_be_a_percentage_beside_plain_numbers(reopened, typed):
    stores = reopened(Storage_H2=typed, Storage_H3=0.8).storage
    assert [store.charge_efficiency for store in stores] == [0.9, 0.8]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Storage_F2": (0.5, "0%")}, "'Storage': cell F2.*Starting level.* shows 50%"),
        ({"Budgets_F2": "50%"}, "'Budgets': cell F2.* shows 50%"),
        ({"Storage_H3": "good"}, "'Storage': cell H3.*'good', which is not a number"),
        ({"Storage_I3": "#DIV/0!"}, "'Storage': cell I3.*#DIV/0!"),
        ({"Storage_D2": "500 kWh"}, "'Storage': cell D2.* is in kWh"),
        ({"Budgets_F2": "2 GWh"}, "'Budgets': cell F2.* is in GWh. Give a plain number, in MWh"),
        ({"Storage_D1": "Capacity (kWh)"}, "'Storage': 'Capacity .kWh.' is not a column"),
        ({"Availability_B3": None}, "'Availability': cell B3.*Price by period.* has no value"),
        ({"Availability_C2": None}, "'Availability': cell C2.*Inflow.* has no value"),
        ({"Availability_C1": "G1: Inflow (MW)"}, "'G1: Inflow .MW.' is not a column"),
        ({"Load_A4": 3, "Load_B4": 7}, "Price by period.* has no row for period 3"),
    ],
)
def test_a_bad_cell_is_named_with_its_sheet(reopened, cells, words):
    with pytest.raises(CaseError, match=words):
        reopened(**cells)


def test_a_setting_names_each_sheet_so_that_a_release_without_them_refuses_the_workbook(reopened):
    settings = []
    reopened(None, lambda book: settings.extend(cell.value for cell in book["Case"]["A"]))
    assert {"Storage", "Budgets"} <= set(settings)


def test_no_budget_is_lost_with_its_sheet_or_its_setting(reopened):
    def without_setting(book):
        book["Case"].delete_rows([cell.value for cell in book["Case"]["A"]].index("Budgets") + 1)

    with pytest.raises(CaseError, match=r"sheet 'Case': cell A\d+.* names the sheet 'Budgets', which is gone"):
        reopened(change=lambda book: book.remove(book["Budgets"]))
    assert reopened(change=without_setting) == PLAIN
    unused = replace(PLAIN, budgets=())
    assert reopened(unused, lambda book: book.remove(book["Budgets"])) == unused


def test_a_users_own_sheets_in_an_older_workbook_are_left_alone(tmp_path):
    book = openpyxl.load_workbook(FROZEN / "workbook-1-convex.xlsx")
    book.save(tmp_path / "before.xlsx")
    book.create_sheet("Storage").append(["Name", "Capacity (MWh)", "Cost"])
    book["Storage"].append(["Shed", 5, "#REF!"])
    chart = openpyxl.chart.BarChart()
    chart.add_data(openpyxl.chart.Reference(book["Storage"], 2, 2))
    book.create_chartsheet("Budgets").add_chart(chart)
    book.save(tmp_path / "old.xlsx")
    assert load_case(tmp_path / "old.xlsx") == load_case(tmp_path / "before.xlsx")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"storage": [Store("S", 1, 1, 1)] * 16_380}, "'Schedule' would have 16,386 columns"),
        ({"storage": [Store("S", 1, 1, 1)] * 8_192}, "'Stored energy' would have 16,385 columns"),
        ({"storage": [Store("x" * 32_760, 1, 1, 1)]}, "name of store 1"),
        ({"budgets": [Budget("x" * 32_765, "energy")]}, "name of budget 1"),
        ({"budgets": [Budget("B", "energy", units=[f"Unit {n}" for n in range(3000)])]}, "units of budget 1"),
    ],
)
def test_what_excel_cannot_hold_is_refused_before_a_solve(changes, words):
    with pytest.raises(TooLargeForExcel, match=words):
        refuse_oversized_report(replace(PLAIN, **changes))
