"""Lines and buses in the report and on the dispatch sheet."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

from dispatchdesk import Bus, Case, Line, Network, Unit, load_case, solve, write_report
from dispatchdesk.analysis import Reading
from dispatchdesk.files.report import limits
from dispatchdesk.studies.dispatch_sheet.content import dispatch_sheet
from tests.support.everything import WIRED


def chain(buses):
    """The cheap unit is at its head, and its fourth line is full."""
    lines = [Line(f"L{n}", str(n), str(n + 1), 0.1, 60 if n == 3 else 500) for n in range(buses - 1)]
    units = [Unit("Cheap", 0, 200, b=10, bus="0"), Unit("Dear", 0, 200, b=40, bus=str(buses - 1))]
    return Case(units, [100, 50], network=Network([Bus(str(n), 1) for n in range(buses)], lines))


def written(result, tmp_path):
    write_report(result, tmp_path / "report.xlsx")
    assert load_case(tmp_path / "report.xlsx") == result.stated_case
    return openpyxl.load_workbook(tmp_path / "report.xlsx")


def text_of(sheet):
    return " | ".join(str(value) for row in sheet.values for value in row if value is not None)


def test_the_report_has_every_flow_and_price_and_opens_as_its_case(tmp_path, monkeypatch):
    result = solve(WIRED)
    book, schedule = written(result, tmp_path), result.schedule
    titles = ("Flows", "Bus prices", "Congestion parts")
    flows, prices, parts = (np.array([row[2:] for row in list(book[title].values)[1:]]) for title in titles)
    assert flows == approx(schedule.flows) and prices[:, 1:] == approx(schedule.bus_prices)
    assert parts[:, :1] + parts[:, 1:] == approx(schedule.bus_prices, abs=1e-4) and parts[:, 1:].any()
    assert all("Line =1-2 is full, at 70 MW" in text_of(book[title]) for title in ("Summary", "Network"))
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]

    foreseen = {}
    monkeypatch.setattr(limits, "refuse_large_sheet", lambda title, *size: foreseen.update({title: size}))
    limits.refuse_what_excel_cannot_hold(result)
    for title in ("Flows", "Bus prices", "Buses", "Lines", "Network by period"):
        assert foreseen[title] == (book[title].max_row, book[title].max_column)


def test_the_dispatch_sheet_names_full_lines_and_those_out_of_service():
    sheet = dispatch_sheet(Reading(solve(WIRED)))
    assert sheet.full_lines == ["=1-2: 70 MW towards bus  =North: Load share, from 07:00 until 09:00"]
    assert sheet.outages == [
        "Line <b>Spare: out of service throughout",
        "Line 2-3: out of service from 09:00 until 10:00",
    ]


def test_a_large_network_prints_only_what_matters_most(tmp_path):
    book = written(solve(chain(100)), tmp_path)
    shown = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert shown == ["Dispatch sheet", "Summary", "Schedule", "Network", "Details", "Inputs"]
    assert "The 30 most loaded of 99 lines" in text_of(book["Network"]) and len(book["Network"].row_breaks) < 2
    assert "hidden: 'Buses' and 'Lines'" in text_of(book["Inputs"])
    assert (book["Line totals"].max_row, book["Bus totals"].max_row) == (100, 101)


def test_one_bus_needs_no_lines_and_too_many_lines_are_refused(tmp_path):
    assert "No line in service has a limit" in text_of(written(solve(chain(1)), tmp_path)["Network"])
    case = chain(2)
    with pytest.raises(limits.TooLargeForExcel, match="'Flows' would have 16,385 columns"):
        limits.refuse_oversized_report(replace(case, network=replace(case.network, lines=case.network.lines * 16_384)))
