"""Stores, budgets, exports and unserved load in the tables, the baseline, the reports and the command's output."""

import csv
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

from dispatchdesk import Budget, Case, Store, Unit, load_case, save_case, solve, write_report, write_schedule_csv
from dispatchdesk.cli import main
from dispatchdesk.files.report import limits
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.stacking import UNSERVED
from dispatchdesk.studies.summary import budget_columns, store_columns, totals, unit_columns
from dispatchdesk.studies.worth import worth_in_words
from tests.support.cases import cheap_and_peaker
from tests.support.everything import OVER_TIME

PLANT = Unit("Plant", 0, 100, b=10)
SHORT = Case(
    [PLANT], [50, 150], storage=[Store("Battery", 40, 40, 99, energy_initial=0, charge_efficiency=0.5, cost=2)]
)
"""The battery takes 40 MWh and gives 20, which leaves 30 MWh short."""


@pytest.fixture(scope="module")
def result():
    return solve(OVER_TIME)


@pytest.fixture(scope="module")
def baseline():
    return solve(replace(OVER_TIME, storage=OVER_TIME.storage[:1], budgets=OVER_TIME.budgets[1:]))


@pytest.fixture(scope="module")
def report(result, baseline, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.xlsx"
    write_report(result, path, baseline=baseline)
    return path


@pytest.fixture(scope="module")
def book(report):
    return openpyxl.load_workbook(report)


def by_label(columns):
    return {column.label: column.values for column in columns}


def columns_of(sheet):
    return {heading: np.array(values) for heading, *values in sheet.iter_cols(values_only=True)}


def test_the_totals_leave_unserved_load_out_of_the_load_served():
    figures = {label: value for label, value, _ in totals(Reading(solve(replace(SHORT, unserved_cost=1000))))}
    assert figures == approx(
        {
            "Total cost": 31_940,
            "Load served": 170,
            "Losses": 0,
            "Unserved load": 30,
            "Unserved cost, in the total": 30_000,
            "Charged": 40,
            "Discharged": 20,
            "Storage cost, in the total": 40,
        }
    )


def test_each_store_accounts_for_its_energy(result):
    figures = by_label(store_columns(Reading(result)))
    came_in = sum(figures[label] for label in ("Level at the start", "Charged", "Inflow"))
    assert came_in == approx(sum(figures[label] for label in ("Discharged", "Spilled", "Lost", "Level at the end")))
    assert figures["Full cycles"][0] == approx(25 / 0.9 / 36)
    assert figures["Spilled"] == approx([0, 20])


def test_a_tie_line_has_an_average_for_each_direction_and_none_for_both():
    case = Case([PLANT, Unit("Tie", -20, 21, b_by_period=[5, 50])], [50, 50])
    figures = {label: values[1] for label, values in by_label(unit_columns(Reading(solve(case)))).items()}
    assert np.isnan([figures.pop("Average cost"), figures.pop("Capacity factor")]).all()
    trade = {"Imported": 21, "Average import cost": 5, "Exported": 20, "Average export revenue": 50}
    assert figures == approx({"Energy": 1, "Cost": -895, **trade})


def test_a_small_budget_keeps_its_digits_beside_a_large_one():
    budgets = [Budget("Trickle", "energy", units=["Dear"], min=0.0004), Budget("Fuel", "cost", max=1e9)]
    used, least, _, price = budget_columns(
        Reading(solve(Case([PLANT, Unit("Dear", 0, 9, b=30)], [1], budgets=budgets)))
    )
    assert f"{used.values[0]:.{used.decimals}f}" == "0.000400"
    assert least.values == approx([0.0004, np.nan], nan_ok=True)
    assert price.values == approx([-20, 0], abs=1e-3)


def test_the_baseline_gives_the_true_difference_in_total_cost(result, baseline):
    change = difference(baseline, result)
    assert change.total == approx(result.total_cost - baseline.total_cost)
    assert change.period_cost == approx(result.schedule.cost - baseline.schedule.cost, abs=0.01)
    assert change.dispatch.sum(axis=1) == approx(0, abs=1e-3)
    assert (change.names[-2:], change.unserved) == (("=Lake: Inflow", "Unserved load"), approx(-10))
    assert by_label(change.stores.columns)["Change in spilled"] == approx([0, 20])
    assert by_label(change.budgets.columns)["Baseline price"] == approx([np.nan, -23.4, 0], abs=1e-3, nan_ok=True)


def test_a_unit_called_unserved_load_is_not_taken_for_it():
    case = Case([PLANT, Unit("Unserved load", 0, 60, b=90)], [150])
    change = difference(solve(case), solve(replace(case, unserved_cost=50)))
    assert change.dispatch.tolist() == [approx([0, -50, 50])]


def test_a_report_opens_as_its_case_and_holds_no_formula(report, book):
    assert load_case(report) == OVER_TIME
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_unserved_load_stands_beside_the_status_and_is_marked_where_it_occurs(result, book):
    status, warning = book["Summary"]["A2:A3"]
    assert status[0].value.startswith("Optimal")
    assert (warning[0].value, warning[0].fill.patternType) == (result.messages[0], "solid")
    for sheet in (book["Schedule"], book["Cost and price"]):
        marked = [
            (sheet.cell(1, c.column).value, c.row) for row in sheet for c in row if c.row > 1 and c.fill.patternType
        ]
        assert marked == [("Unserved load (MW)", 5)]


def test_the_rows_of_the_report_balance(result, book):
    schedule, prices = columns_of(book["Schedule"]), columns_of(book["Cost and price"])
    supply = ("Generation", "<b>Battery", "=Lake: Inflow", "Unserved load")
    assert sum(schedule[f"{name} (MW)"] for name in supply) == approx(schedule["Load (MW)"])
    assert sum(prices[f"{name} (MW)"] for name in ("Generation", "From stores", "Unserved load")) == approx(
        OVER_TIME.load
    )
    assert columns_of(book["Stored energy"])["<b>Battery: level (MWh)"] == approx(result.schedule.storage_energy[:, 0])
    assert [cell.value for cell in book["Budget totals"][3]] == [
        "Take or pay (MWh)",
        approx(70),
        70,
        500,
        approx(-23.4),
    ]
    assert set(worth_in_words(Reading(result))) <= {cell.value for cell in book["Summary"]["A"]}


def test_the_sizes_foreseen_are_those_written(result, baseline, book, monkeypatch):
    foreseen = {}
    monkeypatch.setattr(limits, "refuse_large_sheet", lambda title, *size: foreseen.update({title: size}))
    limits.refuse_what_excel_cannot_hold(result, baseline)
    for title in ("Schedule", "Stored energy", "Change from baseline", "Availability", "Storage", "Budgets"):
        assert foreseen[title] == (book[title].max_row, book[title].max_column)


def test_a_thinned_chart_still_shows_unserved_load_and_what_goes_below_zero(tmp_path):
    load, prices = np.tile([10.0, 20, 30], 140), np.tile([1.0, 5, 50], 140)
    online = np.arange(len(load)) != 200
    units = [replace(PLANT, online=online), Unit("Tie", -5, 5, b_by_period=prices)]
    load[201] = 90
    write_report(solve(Case(units, load, storage=[Store("Battery", 2, 2, 4)], unserved_cost=900)), tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    data, (stack, *others) = columns_of(book["Chart data"]), book["Summary"]._charts
    assert data["Unserved load"].max() == approx(23)
    assert (data["Tie, export"].min(), data["Battery, charging"].min()) == approx((-5, -2))
    assert (data["Battery: highest"] >= data["Battery: lowest"]).all()
    assert stack.tagname == "barChart"
    assert others[0].series[0].graphicalProperties.solidFill.srgbClr == UNSERVED


def test_a_plain_case_has_a_plain_report(tmp_path):
    write_report(solve(cheap_and_peaker([9])), tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    results = ["Dispatch sheet", "Summary", "Schedule", "Cost and price", "Unit totals", "Checks"]
    assert book.sheetnames == [*results, "Case", "Units", "Load", "Details", "Inputs", "Chart data"]
    texts = " ".join(str(cell.value).lower() for sheet in book for row in sheet for cell in row)
    assert not [word for word in ("stor", "budget", "unserved", "export", "emission unit") if word in texts]


def test_the_csv_has_stores_unserved_load_and_the_use_of_budgets(result, tmp_path):
    write_schedule_csv(result, tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    schedule = result.schedule
    for heading, values in {
        "'=Lake: Inflow (MW)": schedule.storage_output[:, 1],
        "<b>Battery: level (MWh)": schedule.storage_energy[:, 0],
        "Unserved load (MW)": schedule.unserved,
    }.items():
        assert [float(row[heading]) for row in rows] == values.tolist()
    assert sum(float(row["'=Cap: used (t)"]) for row in rows) == approx(schedule.budget_used[0])


@pytest.fixture
def run(tmp_path, capsys):
    def run(case, *options):
        save_case(case, tmp_path / "case.json")
        return main(["solve", str(tmp_path / "case.json"), *options]), capsys.readouterr().out

    return run


def test_the_json_has_the_keys_that_the_case_uses_and_null_without_a_schedule(run):
    code, printed = run(SHORT, "--json")
    answer = json.loads(printed)
    assert (code, answer["storage"], answer["storage_output"], answer["worth"]) == (3, ["Battery"], None, None)
    assert not {"unserved", "budgets", "budget_prices"} & answer.keys()
    answer = json.loads(run(OVER_TIME, "--json")[1])
    assert answer["budget_prices"] == approx([0, -23.4, 0], abs=1e-3)
    assert np.shape(answer["storage_energy"]) == np.shape(answer["storage_value"]) == (6, 2)
    assert len(answer["worth"]) == 5


@pytest.mark.parametrize(("own", "given"), [(None, 1000), (5000, 1000), (5000, 0)])
def test_the_option_sets_or_replaces_the_cost_of_unserved_load(run, own, given):
    answer = json.loads(run(replace(SHORT, unserved_cost=own), "--json", "--unserved-cost", str(given))[1])
    assert answer["unserved"] == approx([0, 30] if given else [50, 150])
    assert answer["total_cost"] == approx(31_940 if given else 0, abs=1e-3)


@pytest.mark.parametrize(("text", "words"), [("-5", "negative"), ("nan", "not a number"), ("1,000", "two ways")])
def test_a_bad_cost_of_unserved_load_is_refused(text, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "case.json", "--unserved-cost", text])
    assert words in capsys.readouterr().err


def test_the_text_shows_unserved_load_first_and_then_stores_and_budgets(run, result):
    lines = run(OVER_TIME)[1].splitlines()
    assert lines[1] == result.messages[0]
    assert lines[-5:] == worth_in_words(Reading(result))
    assert ["=Cap", "(t)", "276.18", "-", "290.00", "0.00"] in [line.split() for line in lines]


def test_a_long_name_keeps_its_end_in_a_legend(tmp_path):
    store = replace(SHORT.storage[0], name="Pumped storage at the upper lake of the northern valley")
    write_report(solve(replace(SHORT, storage=(store,), unserved_cost=900)), tmp_path / "report.xlsx")
    stack = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"]._charts[0]
    assert stack.series[-1].tx.strRef.strCache.pt[0].v == "Pumped storag…ey, charging"
