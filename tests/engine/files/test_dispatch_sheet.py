"""What the dispatch sheet says, and how it falls on pages."""

import csv
from dataclasses import replace
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
from pytest import approx

from dispatchdesk import Case, Commitment, Status, Store, Unit, load_case, solve, write_report, write_schedule_csv
from dispatchdesk.case.model import Assumption, Outage
from dispatchdesk.files.pages.boxes import PAGE_HEIGHT, PAGE_WIDTH, height_of
from dispatchdesk.files.pages.dispatch_pages import dispatch_pages
from dispatchdesk.studies.dispatch_sheet.content import dispatch_sheet
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.replanning import holding, with_trip
from tests.support.cases import example

BASE, PEAKER = Unit("Base", 0, 100, b=10), Unit("Peaker", 0, 100, b=30)
LONG_DAY = Case([BASE, PEAKER], [80] * 25, start="2027-10-31 00:00", time_zone="Europe/Berlin")


def sheet_of(case):
    return dispatch_sheet(Reading(solve(case)))


def texts_of(page):
    return [[box.text.shown for box in row.boxes] for row in page if row.boxes]


def pages_of(case):
    pages = dispatch_pages(sheet_of(case))
    for page in pages:
        assert height_of(page) <= PAGE_HEIGHT
        for row in (row for row in page if row.boxes):
            edges = [0, *(edge for box in row.boxes for edge in (box.left, box.right)), PAGE_WIDTH]
            assert all(left <= right + 1e-9 for left, right in pairwise(edges))
    return list(map(texts_of, pages))


def fleet(count):
    return [Unit(f"U{number}", 0, 100, a=0.01, b=10 + number / 100) for number in range(count)]


def test_the_papers_day_is_one_page_with_every_output():
    result = solve(example("paper_day"))
    (page,) = pages_of(result.case)
    assert ["1,263.00", "25,972.00", f"{result.total_cost:,.2f}", "133.99"] in page
    assert ["No warnings. No outages."] in page
    assert [row[-6:] for row in page[-24:]] == [[f"{mw:.2f}" for mw in row] for row in result.schedule.dispatch]


def test_the_reserve_margin_is_that_of_the_period_with_least_to_spare():
    margin = sheet_of(Case([BASE, PEAKER], [150, 100], reserve=[10, 90])).figures[-1]
    assert (margin.value, margin.detail) == (approx(100), "100% of the load, tightest in hour 2; 90 MW needed")
    unlimited = sheet_of(Case([Unit("Grid", 0, 1e9, b=5)], [50]))
    assert (unlimited.figures[-1].value, [line.label for line in unlimited.lines]) == ("no limit", ["Load", "Grid"])


def test_outages_are_listed_however_they_were_given_and_a_forecast_is_none():
    units = [
        replace(BASE, online=[True, False, False, True]),
        replace(PEAKER, p_max_by_period=[100, 100, 100, 60]),
        Unit("Farm", 0, 50, p_max_by_period=[0, 10, 20, 10]),
        Unit("Spare", 0, 100, b=50),
    ]
    outages = [
        Outage("Spare", "2027-03-01 02:30", p_max=40, note="Mill B"),
        Outage("Farm", "2027-02-20", "2027-03-01 01:00"),
        Outage("Base", "2027-04-01", "2027-04-02"),
    ]
    assert sheet_of(Case(units, [80] * 4, start="2027-03-01 00:00", outages=outages)).outages == [
        "Farm: out of service from 20 Feb 00:00 until 01 Mar 01:00",
        "Base: out of service from 01:00 until 03:00",
        "Spare: derated to 40 MW from 02:30 until further notice (Mill B)",
        "Peaker: derated to 60 MW from 03:00 until 04:00",
    ]


def test_starts_stops_and_idle_units_are_words():
    peaker = replace(PEAKER, p_min=10, c=50, online=[True] * 3 + [False], commitment=Commitment(initial_hours=-1))
    (page,) = pages_of(Case([BASE, peaker], [80, 150, 80, 80]))
    assert ["Hour 2: start Peaker", "Hour 3: stop Peaker"] in page
    assert [row[-1] for row in page[-4:]] == ["off", "50.00", "off", "out"]


def test_unserved_load_comes_first_then_assumptions_and_the_cases_warnings():
    case = Case(
        [BASE],
        [50, 150],
        start="2027-03-01 06:00",
        storage=[Store("Battery", 20, 20, 20, energy_initial=0)],
        unserved_cost=900,
        emission_price=3,
        assumptions=[Assumption("The load is still yesterday's.")],
    )
    (page,) = pages_of(case)
    unserved, assumed, doubted = (row[0] for row in page[page.index(["Warnings"]) + 1 :][:3])
    assert unserved.startswith("30 MWh of load is not served") and unserved.endswith("from 07:00 until 08:00.")
    assert (assumed, "no unit has emissions" in doubted) == ("The load is still yesterday's.", True)
    assert page[-1] == ["2", "07:00", "150.00", "30.00", "0.00", "100.00", "20.00", "0.00"]


@pytest.mark.parametrize(
    ("gap", "remarks", "warnings"),
    [
        (0.0005, ["Good enough: checked, and proven within 0.05% of the least possible cost."], []),
        (0.02, [], ["Feasible: checked, but not proven the cheapest. The cheapest costs at most 2% less."]),
    ],
)
def test_only_a_wide_gap_is_a_warning(gap, remarks, warnings):
    result = replace(solve(Case([BASE], [100])), status=Status.FEASIBLE, lower_bound=1000 * (1 - gap) + 1e-9)
    sheet = dispatch_sheet(Reading(result))
    assert (sheet.remarks, sheet.warnings) == (remarks, warnings)


def test_a_large_fleet_runs_on_under_repeated_headings():
    pages = pages_of(Case(fleet(120), np.linspace(3000, 9000, 24)))
    heading = ["Hour", *map(str, range(1, 25))]
    assert len(pages) == 3
    assert all(heading in page for page in pages)
    assert [row[0] for page in pages for row in page if row[0].startswith("U")] == [f"U{n}" for n in range(120)]


def test_a_large_fleets_units_that_never_run_are_only_named():
    idle = Unit("Idle", 10, 20, b=900, commitment=Commitment(must_stop=True))
    (page,) = pages_of(Case([*fleet(21), idle], [500, 600]))
    assert page[-2:] == [["Off in all these periods"], ["Idle"]]


@pytest.mark.parametrize(("periods", "hours", "listed"), [(96, 0.25, 96), (168, 1, 168), (1000, 1, 24)])
def test_a_long_plan_lists_all_its_periods_or_says_which(periods, hours, listed):
    rows = [row for page in pages_of(Case([BASE], [50] * periods, period_hours=hours)) for row in page]
    assert [row[0] for row in rows if row[0].isdigit()] == [str(period + 1) for period in range(listed)]
    assert any("24 of them, in hours 1 to 24" in row[0] for row in rows) == (listed < periods)


def test_a_day_of_23_hours_skips_one():
    (page,) = pages_of(replace(LONG_DAY, start="2027-03-28 00:00", load=[80] * 23))
    assert [row[1] for row in page[-23:-20]] == ["00:00", "01:00", "03:00"]
    assert page[1][0] == "Sun 28 Mar 2027 00:00 to Mon 29 Mar 2027 00:00 (Europe/Berlin), 23 hours"


def test_a_replanned_day_of_25_hours_on_the_sheet_in_the_schedule_and_as_csv(tmp_path):
    result = solve(with_trip(holding(solve(LONG_DAY), 3), ["Base"], 3, hours=1))
    (page,) = map(texts_of, dispatch_pages(dispatch_sheet(Reading(result))))
    assert [(*row[1:3], row[-2]) for row in page[-23:-20]] == [
        ("02:00 CEST", "past", "80.00"),
        ("02:00 CET", "", "out"),
        ("03:00", "", "80.00"),
    ]
    assert ["Base: out of service from 02:00 CET until 03:00 (Tripped)"] in page

    write_report(result, tmp_path / "report.xlsx")
    schedule = openpyxl.load_workbook(tmp_path / "report.xlsx")["Schedule"]
    forms = [schedule[place].number_format for place in ("A4", "A5", "B4", "B5", "C5")]
    assert forms == ['0" past"', "0", 'yyyy-mm-dd hh:mm" CEST"', 'yyyy-mm-dd hh:mm" CET"', '"out"']
    assert load_case(tmp_path / "report.xlsx") == result.stated_case

    write_schedule_csv(result, tmp_path / "day.csv")
    rows = list(csv.DictReader((tmp_path / "day.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["Start"][11:], row["Past"]) for row in rows[2:4]] == [("02:00:00 CEST", "yes"), ("02:00:00 CET", "no")]
