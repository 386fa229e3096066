"""Starts and stops in the report, the CSV and the command line."""

import csv
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

from dispatchdesk import Case, Commitment, Unit, load_case, save_case, solve, write_report, write_schedule_csv
from dispatchdesk.cli import main
from dispatchdesk.files import workbook_format
from dispatchdesk.files.report import limits
from dispatchdesk.files.report.limits import TooLargeForExcel, refuse_what_excel_cannot_hold
from dispatchdesk.studies.stacking import stack_case
from tests.support.cases import example
from tests.support.everything import COMMITTED

START_COST = 1000 / 3 + 100 + 2 * 12.5


@pytest.fixture(scope="module")
def result():
    return solve(COMMITTED, time_limit=20)


@pytest.fixture(scope="module")
def path(result, tmp_path_factory):
    always_on = replace(COMMITTED, units=[replace(unit, commitment=None, p_initial=None) for unit in COMMITTED.units])
    path = tmp_path_factory.mktemp("report") / "report.xlsx"
    write_report(result, path, baseline=solve(always_on))
    return path


@pytest.fixture(scope="module")
def book(path):
    return openpyxl.load_workbook(path)


def rows_of(sheet):
    return {row[0]: row[1:] for row in sheet.iter_rows(values_only=True)}


def columns_of(sheet):
    return {column[0]: column[1:] for column in sheet.iter_cols(values_only=True)}


def test_the_report_opens_as_the_same_case(path):
    assert load_case(path) == COMMITTED


def test_each_start_and_stop_is_listed_with_its_hours_and_cost(book):
    rows = [(period, *rest) for period, _, *rest in book["Starts and stops"].iter_rows(min_row=2, values_only=True)]
    assert [row for row in rows if row[1] == "x: Must run"] == [
        (1, "x: Must run", "Start", 2, None, 1000 / 3),
        (3, "x: Must run", "Stop", None, 1, 7),
        (5, "x: Must run", "Start", 1, None, 100),
    ]
    assert (4, "=Peak", "Outage", None, 0.5, 0) in rows
    assert "Grid" not in [row[1] for row in rows]
    assert rows[-1][-1] == approx(START_COST + 7)


def test_their_cost_is_split_out_alike_everywhere(book, result):
    summary = rows_of(book["Summary"])
    assert summary["Total cost"][0] == result.total_cost
    assert (summary["Start cost, in the total"][0], summary["Stop cost, in the total"][0]) == approx((START_COST, 7))
    assert summary["Change in start cost"][0] == approx(START_COST)
    assert sum(columns_of(book["Cost and price"])["Start cost, included (€)"]) == approx(START_COST)
    for title in ("Unit totals", "Group totals"):
        assert columns_of(book[title])["Start cost, included (€)"][-1] == approx(START_COST)
    assert columns_of(book["Baseline"])["Change in starts"][:3] == (0, 2, 2)
    assert any("starts and stops held fixed" in str(label) for label in summary)


def test_stopped_and_out_of_service_do_not_look_like_an_output(book):
    cells = [book["Schedule"][place] for place in ("D4", "E5", "H2", "H6")]
    assert [cell.number_format for cell in cells] == ['"off"', '"out"', "#,##0.00", '"out"']
    assert [cell.value for cell in cells] == approx([0] * 4, abs=1e-6)
    who_runs = rows_of(book["Who runs"])
    assert who_runs["x: Must run"] == ("▲", "●", None, None, "▲", "●")
    assert who_runs["Grid"] == ("●", "●", "●", "●", "✕", "●")


def test_each_check_stands_under_its_own_measure(book, result):
    measure, under = "", {}
    for rule, miss, *_ in book["Checks"].iter_rows(values_only=True):
        measure = miss if str(miss).startswith("Largest miss") else measure
        under[rule] = measure
    assert {check.measure for check in result.schedule.checks} == {"MW", "h"}
    assert all(under[check.rule] == f"Largest miss ({check.measure})" for check in result.schedule.checks)


@pytest.mark.parametrize(("from_search", "words"), [(True, "rests on the search"), (False, "need not be the prices")])
def test_the_report_says_where_the_bound_comes_from(result, tmp_path, from_search, words):
    write_report(replace(result, bound_from_search=from_search), tmp_path / "report.xlsx")
    assert any(words in str(text) for text in rows_of(openpyxl.load_workbook(tmp_path / "report.xlsx")["Checks"]))


def test_reserve_that_covers_any_trip_has_its_columns(tmp_path):
    units = [Unit("A", 0, 100, b=1), Unit("B", 0, 70, b=2)]
    write_report(solve(Case(units, [50], reserve_covers_largest=True)), tmp_path / "report.xlsx")
    columns = columns_of(openpyxl.load_workbook(tmp_path / "report.xlsx")["Cost and price"])
    assert columns["Reserve held (MW)"] + columns["Spare after the worst trip (MW)"] == approx((120, 20), abs=1e-4)
    assert "Reserve required (MW)" not in columns


def test_a_plain_case_shows_none_of_it(tmp_path):
    write_report(solve(example("wood_3")), tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    results, inputs = ["Summary", "Schedule", "Cost and price", "Unit totals", "Checks"], ["Case", "Units", "Load"]
    assert book.sheetnames == ["Dispatch sheet", *results, *inputs, "Details", "Inputs", "Chart data"]
    assert book["Units"].max_column == 9
    assert not [label for label in rows_of(book["Case"]) if "Reserve" in label]


def test_the_chart_stacks_as_the_window_does(tmp_path):
    units = [Unit(f"U{n}", 0, 10 + n, b=n, group=("Gas", "Coal")[n % 2]) for n in range(12)]
    result = solve(Case(units, [30, 60]))
    write_report(result, tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    labels, colours, _ = stack_case(result.case, result.schedule.dispatch, np.ones(12))
    assert list(columns_of(book["Chart data"]))[1:3] == labels == ["Coal", "Gas"]
    assert [series.spPr.solidFill.srgbClr for series in book["Summary"]._charts[0].series] == colours


def test_the_sizes_foreseen_are_those_written(book, result, monkeypatch):
    foreseen = {}
    monkeypatch.setattr(limits, "refuse_large_sheet", lambda title, *size: foreseen.update({title: size}))
    refuse_what_excel_cannot_hold(result, result)
    for title in ("Starts and stops", "Availability", "Start cost steps"):
        assert foreseen[title] == (book[title].max_row, book[title].max_column)
    assert foreseen["Baseline"][1] == book["Baseline"].max_column


def test_what_excel_cannot_hold_is_refused(result, monkeypatch):
    wordy = Case([Unit("A", 0, 1, group="x" * 32_768, commitment=Commitment())], [1])
    with pytest.raises(TooLargeForExcel, match="group of unit 1"):
        limits.refuse_oversized_report(wordy)
    monkeypatch.setattr(workbook_format, "MOST_ROWS", 7)
    with pytest.raises(TooLargeForExcel, match="'Starts and stops' would have"):
        refuse_what_excel_cannot_hold(result)


def test_the_csv_keeps_numbers_and_names_the_states(result, tmp_path):
    write_schedule_csv(result, tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["'=Peak (state)"] for row in rows[1:4]] == ["stopped", "running", "out of service"]
    assert [float(row["'=Peak (MW)"]) for row in rows] == result.schedule.dispatch[:, 2].tolist()


def test_the_command_line_in_words_and_as_json(tmp_path, capsys):
    peak = Unit("Peak\x1b", 10, 50, b=20, c=90, commitment=Commitment(start_cost=40, initial_hours=-3))
    save_case(Case([Unit("Base", 0, 100, b=10), peak], [80, 120, 80]), tmp_path / "case.json")
    assert main(["solve", str(tmp_path / "case.json"), "--gap", "0.1"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert {"Starts: 1", "Start cost, in the total: 40.00 $"} < set(lines)
    assert "Hour 2: Peak\\x1b starts after 4 h off, for 40.00 $." in lines
    assert [line.split()[2] for line in lines if line.startswith("   ")] == ["off", "20.00", "off"]
    assert main(["solve", str(tmp_path / "case.json"), "--json"]) == 0
    output = json.loads(capsys.readouterr().out)
    assert output["running"] == [[True, False], [True, True], [True, False]]
    assert (output["start_cost"], output["stop_cost"]) == ([0, 40, 0], [0, 0, 0])
