import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import openpyxl
import pytest

from dispatchdesk import solve, write_report
from dispatchdesk.files.report.sheets import TIME_FORMAT, writing_book
from tests.support.cases import example


@pytest.mark.parametrize(
    ("value", "form", "expected", "kind"),
    [
        (0.1 + 0.2, "0.00", 0.30000000000000004, "n"),
        (np.float64(-1e-300), "General", -1e-300, "n"),
        (np.int64(7), "0", 7, "n"),
        (True, "General", True, "b"),
        (math.nan, "0.00", None, "n"),
        (math.inf, "0.00", None, "n"),
        ("", "@", None, "n"),
        ("=1+1", "General", "=1+1", "s"),
        ("#N/A", "General", "#N/A", "s"),
        (' <b> & "é"\n', "@", ' <b> & "é"\n', "s"),
        ("</sheetData>", "@", "</sheetData>", "s"),
        (datetime(2027, 3, 1, 6, 10, tzinfo=UTC), TIME_FORMAT, datetime(2027, 3, 1, 6, 10), "d"),
    ],
)
def test_a_value_keeps_its_kind_and_format_in_a_table_and_alone(tmp_path, value, form, expected, kind):
    with writing_book(tmp_path / "book.xlsx") as book:
        sheet = book.sheet("Values", [10])
        sheet.table([[*[None] * 27, value]], [form] * 28)
        sheet.append([sheet.cell(value, form)], height=20.5)
    read = openpyxl.load_workbook(tmp_path / "book.xlsx")["Values"]
    assert read.row_dimensions[2].height == 20.5
    for cell in (read["AB1"], read["A2"]):
        assert (cell.value, cell.data_type, cell.number_format) == (expected, kind, form)


def test_progress_rises_to_the_end_without_a_leap(tmp_path):
    shares = []
    result = solve(replace(example("wood_3"), load=np.linspace(500, 900, 3000)))
    write_report(result, tmp_path / "report.xlsx", on_progress=shares.append)
    steps = np.diff([0, *shares, 1])
    assert 0 <= steps.min() <= steps.max() < 0.15
