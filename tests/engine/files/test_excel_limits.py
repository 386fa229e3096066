import csv
from dataclasses import replace

import openpyxl
import pytest

from dispatchdesk import (
    Case,
    Losses,
    Result,
    Status,
    Unit,
    load_case,
    save_case,
    solve,
    write_report,
    write_schedule_csv,
    write_template,
)
from dispatchdesk.cli import main
from dispatchdesk.files.report import limits
from dispatchdesk.files.report.limits import TooLargeForExcel, refuse_what_excel_cannot_hold
from tests.support.everything import EVERYTHING, ROUGH

UNIT = Unit("A", 0, 10, b=1)
SMALL = Case([UNIT], [5, 5])


def unsolved(case):
    return Result(case=case, method="optimal", status=Status.STOPPED)


def fleet(count, prefix="U", **series):
    return [Unit(f"{prefix}{number}", 0, 1, **series) for number in range(count)]


def with_series(count):
    return replace(SMALL, units=fleet(count, online=(True, True), p_min_by_period=(0, 0), p_max_by_period=(1, 1)))


@pytest.mark.parametrize(
    ("make", "most", "words"),
    [
        (lambda n: replace(SMALL, load=(5.0,) * n), 1_048_575, "'Schedule' would have 1,048,577 rows"),
        (lambda n: replace(SMALL, units=fleet(n)), 16_382, "'Schedule' would have 16,385 columns"),
        (lambda n: replace(SMALL, units=fleet(n), start="2027-01-01"), 16_381, "'Schedule' would have 16,385 columns"),
        (with_series, 5_461, "'Availability' would have 16,387 columns"),
        (lambda n: replace(SMALL, units=[replace(UNIT, zones=((1, 2),) * n)]), 1_048_575, "'Zones'.*rows"),
        (lambda n: replace(SMALL, source="x" * n), 32_767, "source would take 32,768 characters"),
        (lambda n: replace(SMALL, name="😀" * n), 16_383, "name would take 32,768 characters"),
        (lambda n: replace(SMALL, name="\a" * n), 4_681, "name would take 32,774 characters"),
        (lambda n: replace(SMALL, currency="x" * n), 32_739, "currency, in a heading"),
        (lambda n: replace(SMALL, units=[replace(UNIT, name="x" * n)]), 32_762, "name of unit 1"),
        (lambda n: replace(SMALL, start=f"{-n}-01-01"), -1900, "year 1899"),
        (lambda n: replace(SMALL, start=f"9999-12-31T{n}:00"), 22, "after the year 9999"),
    ],
)
def test_the_last_that_fits_passes_and_the_next_is_refused(make, most, words, tmp_path):
    refuse_what_excel_cannot_hold(unsolved(make(most)))
    with pytest.raises(TooLargeForExcel, match=words):
        write_report(unsolved(make(most + 1)), tmp_path / "report.xlsx")
    assert not any(tmp_path.iterdir())


def test_a_baseline_adds_its_units_and_its_texts():
    result, old = unsolved(replace(SMALL, units=fleet(9000))), replace(SMALL, units=fleet(9000, "Old"))
    with pytest.raises(TooLargeForExcel, match="'Change from baseline' would have 18,002 columns"):
        refuse_what_excel_cannot_hold(result, unsolved(old))
    refuse_what_excel_cannot_hold(result, unsolved(replace(old, load=[5])))
    with pytest.raises(TooLargeForExcel, match="baseline's name"):
        refuse_what_excel_cannot_hold(result, unsolved(replace(SMALL, name="x" * 32_767)))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (replace(SMALL, units=fleet(16_384)), "'Losses' would have 16,385 columns"),
        (replace(SMALL, load=(5.0,) * 1_048_576), "'Load' would have 1,048,577 rows"),
        (replace(SMALL, losses=Losses(B0=(0.0,) * 16_384)), "'Losses' would have 16,385 columns"),
        (replace(SMALL, units=[replace(UNIT, name="x" * 32_767)]), "row 1 of the sheet 'Availability'"),
    ],
    ids=["units", "periods", "draft", "heading"],
)
def test_a_template_is_refused_too(case, words, tmp_path):
    with pytest.raises(TooLargeForExcel, match=words):
        write_template(tmp_path / "template.xlsx", case)
    assert not any(tmp_path.iterdir())


def test_the_longest_text_and_the_outermost_dates_are_kept(tmp_path):
    for start in ("1900-01-01T00:00:00", "9999-12-31T22:00:00"):
        case = replace(SMALL, source="x" * 32_767, start=start)
        write_report(solve(case), tmp_path / "report.xlsx")
        assert load_case(tmp_path / "report.xlsx") == case
        assert openpyxl.load_workbook(tmp_path / "report.xlsx")["Schedule"]["B2"].value.isoformat() == start


@pytest.mark.parametrize("case", [EVERYTHING, ROUGH], ids=["everything", "cyclic"])
def test_the_sizes_foreseen_are_those_written(case, tmp_path, monkeypatch):
    result, foreseen = solve(case), {}
    monkeypatch.setattr(limits, "refuse_large_sheet", lambda title, *size: foreseen.update({title: size}))
    write_report(result, tmp_path / "report.xlsx", baseline=result)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    for title in ("Schedule", "Change from baseline", "Load", "Availability", "Losses", "Cost points"):
        assert foreseen[title] == (book[title].max_row, book[title].max_column)


def test_csv_holds_the_dates_that_excel_cannot(tmp_path):
    write_schedule_csv(solve(Case([UNIT], [5] * 3, start="9999-12-31T12:00", period_hours=720)), tmp_path / "out.csv")
    starts = [row["Start"] for row in csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())]
    assert starts == ["9999-12-31 12:00:00", "10000-01-30 12:00:00", "10000-02-29 12:00:00"]


def test_the_command_refuses_before_solving_and_names_the_way_out(tmp_path, capsys):
    save_case(replace(SMALL, start="1850-01-01"), tmp_path / "case.json")
    command = ["solve", str(tmp_path / "case.json"), "--report"]
    assert main([*command, str(tmp_path / "out.xlsx")]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert all(words in printed.err for words in ("out.xlsx", "year 1850", ".csv"))
    assert main([*command, str(tmp_path / "out.csv")]) == 0
    assert "1850-01-01 01:00" in (tmp_path / "out.csv").read_text("utf-8")
