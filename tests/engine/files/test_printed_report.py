"""What a reader of the report sees, in a preview and on paper."""

import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from pytest import approx

from dispatchdesk import Case, Unit, load_case, solve, write_report
from dispatchdesk.studies.replanning import holding, with_trip
from tests.support.cases import example
from tests.support.everything import OVER_TIME

BUDGET = "The allowance of carbon dioxide for the northern stations under the regional scheme"
SEARCHED = "The lower bound rests on the search of the HiGHS solver."
CASE = replace(
    OVER_TIME,
    units=(replace(OVER_TIME.units[0], c=29.999999992), *OVER_TIME.units[1:]),
    budgets=(replace(OVER_TIME.budgets[0], name=BUDGET), *OVER_TIME.budgets[1:]),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.xlsx"
    result = replace(solve(CASE), algorithm="repeated QP on Clarabel", bound_from_search=True, messages=(SEARCHED,))
    write_report(result, path, baseline=solve(replace(CASE, storage=CASE.storage[:1])))
    return path


@pytest.fixture(scope="module")
def book(path):
    return openpyxl.load_workbook(path)


def visible(book):
    return [sheet for sheet in book if sheet.sheet_state == "visible"]


def values_of(sheet):
    return [value for row in sheet.iter_rows(values_only=True) for value in row if value is not None]


def test_five_sheets_are_shown_and_the_dispatch_sheet_opens_first(book):
    assert [sheet.title for sheet in visible(book)] == ["Dispatch sheet", "Summary", "Schedule", "Details", "Inputs"]
    assert (book.active.title, book.active.page_setup.fitToHeight, len(book.active._charts)) == ("Dispatch sheet", 1, 1)
    assert {sheet.page_setup.orientation for sheet in visible(book)} == {"portrait"}


@pytest.mark.parametrize(
    ("copy", "titles"),
    [
        ("Details", ["Stored energy", "Cost and price", "Unit totals", "Budget totals", "Change from baseline"]),
        ("Inputs", ["Units", "Load", "Availability", "Storage", "Budgets"]),
    ],
)
def test_every_figure_of_a_hidden_sheet_is_on_a_shown_one(book, copy, titles):
    shown = set(values_of(book[copy]))
    for title in titles:
        assert {title, *(value for value in values_of(book[title]) if not isinstance(value, str))} <= shown


def test_the_copy_of_the_inputs_cannot_be_edited_by_mistake(book):
    assert book["Inputs"].protection.sheet and not book["Units"].protection.sheet
    assert "Unhide" in book["Inputs"]["A1"].value
    assert "$A$2:" in book["Inputs"].print_area


def test_no_solver_and_no_instruction_for_a_template_is_shown(book):
    texts = " ".join(str(value) for sheet in visible(book) for value in values_of(sheet))
    assert not [word for word in ("HiGHS", "Clarabel", "Leave this", "workbook format", "Empty means") if word in texts]
    assert "The lower bound rests on the search." in texts
    assert f"{BUDGET} (t)" in values_of(book["Details"])


def test_an_input_keeps_the_digits_that_it_does_not_show(path, book):
    for title in ("Units", "Inputs"):
        assert [cell.number_format for row in book[title] for cell in row if cell.value == 29.999999992] == ["0"]
    assert load_case(path) == CASE


def test_the_summary_says_what_changed(book):
    lines = [cell.value for cell in book["Summary"]["A"]]
    assert lines[lines.index("Inputs changed since the baseline") + 1] == "Store added: =Lake: Inflow."
    assert "What the plan does differently" in lines


def test_every_reference_of_every_chart_carries_the_values_of_its_cells(path, book):
    with zipfile.ZipFile(path) as archive:
        charts = [ElementTree.fromstring(archive.read(name)) for name in archive.namelist() if "charts/chart" in name]
    all_series = [series for chart in charts for series in chart.findall(".//{*}ser")]
    assert len(all_series) > len(charts) > 4
    for series in all_series:
        for part, kind, read in (("tx", "str", str), ("cat", "str", str), ("val", "num", float)):
            reference = series.find(f"{{*}}{part}/{{*}}{kind}Ref")
            cells = book["Chart data"][reference.findtext("{*}f").partition("!")[2].replace("$", "")]
            expected = [read(row[0].value) for row in cells] if isinstance(cells, tuple) else [cells.value]
            cache = reference.find(f"{{*}}{kind}Cache")
            assert [read(point.text) for point in cache.findall("{*}pt/{*}v")] == approx(expected)
            assert int(cache.find("{*}ptCount").get("val")) == len(expected)


def test_a_sheet_too_long_to_copy_stays_in_view(tmp_path):
    write_report(solve(Case([Unit("A", 0, 9, b=1)], [5] * 1100)), tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True)
    assert (book["Cost and price"].sheet_state, book["Unit totals"].sheet_state) == ("visible", "hidden")
    book.close()


def test_a_large_fleets_copies_leave_out_what_says_nothing_and_its_own_sheets_do_not(tmp_path):
    farms = [Unit(f"Farm {n}", 0, 50, b=1, p_max_by_period=[n + 0.25, n + 0.5]) for n in range(40)]
    case = Case([*farms, Unit("Gas", 0, 900, b=30)], [1000, 1100])
    write_report(solve(case), tmp_path / "report.xlsx", baseline=solve(replace(case, load=[1000, 1050])))
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    details, inputs = values_of(book["Details"]), values_of(book["Inputs"])
    comparison = details[details.index("Baseline") : details.index("Unit totals")]
    assert "Gas" in comparison and "Farm 3" not in comparison and "Farm 3" in values_of(book["Baseline"])
    assert "Left out, as they do not change: 40 rows. The total includes them." in comparison
    assert "Left out, as they are 0 throughout: Farm 0 (MW), Farm 1 (MW)" in " ".join(map(str, details))
    turned = inputs.index("Farm 7: Maximum by period (MW)")
    assert inputs[turned + 1 : turned + 3] == [7.25, 7.5]


def test_a_replans_summary_is_one_page_and_its_past_has_no_value_of_energy(tmp_path):
    before = solve(example("island_battery"), gap=0.05)
    after = solve(with_trip(holding(before, 13), ["Diesel 200 kW"], 13, 4), gap=0.05)
    write_report(after, tmp_path / "report.xlsx", baseline=before)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert (book["Summary"].page_setup.fitToHeight, len(book["Summary"].row_breaks)) == (1, 0)
    assert [cell.value is None for cell in book["Stored energy"]["D"][1:]] == [True] * 13 + [False] * 11
