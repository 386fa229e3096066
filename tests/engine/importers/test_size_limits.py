import json

import numpy as np
import pytest

from dispatchdesk import CaseError
from dispatchdesk.importers import early_refusal, survey
from dispatchdesk.importers.series import timeline
from dispatchdesk.importers.sources import cells
from dispatchdesk.importers.survey import survey_files
from tests.support.workbooks import long_xlsx, ods, xlsx

LIMIT = 3000


@pytest.fixture
def small_limit(monkeypatch):
    """The limit and the excerpt, scaled down together."""
    for module in (early_refusal, timeline, cells):
        monkeypatch.setattr(module, "MOST_PERIODS", LIMIT)
    monkeypatch.setattr(early_refusal, "_WINDOW_LETTERS", 200)


@pytest.fixture
def never_split(monkeypatch):
    monkeypatch.setattr(survey, "split_cells", lambda _: pytest.fail("The whole text was split into cells."))


def times(count, minutes=5, start="2027-01-01T00:00"):
    return np.datetime_as_string(np.datetime64(start) + minutes * np.arange(count)).tolist()


def lines(header, rows, end="\n"):
    return end.join([header, *rows, ""])


LAYOUTS = {
    "stamps": lambda n: lines("Time,Load", (f"{time},5.5" for time in times(n))),
    "backwards": lambda n: lines("Time,Load", (f"{time},5.5" for time in times(n)[::-1])),
    "titled": lambda n: lines("An export\r\n\r\nTime;Load", [*(f"{t};5,5" for t in times(n)), "Total;9"], "\r\n"),
    "old line ends": lambda n: lines("Time\tLoad", (f"{time}\t5.5" for time in times(n)), "\r"),
    "date and hour": lambda n: lines("Date,Hour,Load", (f"{t[:10]},{int(t[11:13]) + 1},7" for t in times(n, 60))),
    "counted": lambda n: lines("Hour,Load", (f"{hour + 1},5.5" for hour in range(n))),
    "bare": lambda n: lines("Load", ["55.5"] * n),
    "double-spaced": lambda n: lines("Load", ["55.5"] * n, "\n\n"),
    "with a total": lambda n: lines("Load", [*["55.5"] * n, str(55.5 * n)]),
    "zones in turn": lambda n: lines("Time,Zone,Load", (f"{t},{zone},5" for t in times(n) for zone in "NS")),
    "zone by zone": lambda n: lines("Zone,Time,Load", (f"{zone},{t},5" for zone in "NS" for t in times(n))),
    "counted zones": lambda n: lines("Hour,Zone,Load", (f"{h + 1},{zone},5" for zone in "NS" for h in range(n))),
    "indexed zones": lambda n: lines(
        ",Time,Zone,Load", (f"{2 * i + z},{t},{'NS'[z]},5" for i, t in enumerate(times(n)) for z in (0, 1))
    ),
    "each row twice": lambda n: lines("Time,Load", (f"{time},5" for time in times(n) for _ in "12")),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_long_load_is_refused_from_an_excerpt(read, small_limit, never_split, layout):
    with pytest.raises(CaseError, match=r"file1.dat: It is too large: 3,\d{3} or more periods"):
        read(LAYOUTS[layout](LIMIT + 200))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_longest_load_is_read_however_many_rows_it_has(read, small_limit, layout):
    assert len(read(LAYOUTS[layout](LIMIT)).load) == LIMIT
    with pytest.raises(CaseError, match="the limit is 3,000"):
        read(LAYOUTS[layout](LIMIT + 1))


def test_the_hour_that_clocks_skip_is_not_counted(read, small_limit):
    stamps = [time for time in times(LIMIT + 12, start="2027-03-25T00:00") if not time.startswith("2027-03-28T02")]
    assert len(read(lines("Time,Load", (f"{time},5" for time in stamps))).load) == LIMIT


def test_of_two_long_tables_one_can_be_chosen_but_they_cannot_be_joined(read, small_limit):
    rows = [f"{time},5" for time in times(4000)]
    text = lines("Time,Load", rows[:2100]) + "\n" + lines("Time,Demand", rows[2100:])
    assert len(read(text, table="A1:").load) == 2100
    with pytest.raises(CaseError, match=r"file1.dat: It is too large: 4,000 periods"):
        read(text)


def test_at_full_size(read, never_split):
    with pytest.raises(CaseError, match="1,599,999 or more periods, where the limit is 1,500,000"):
        read("Load\n" + "55.5\n" * 1_600_000)


def test_a_sheet_with_more_rows_than_any_spreadsheet_is_refused_before_it_is_scanned(tmp_path, monkeypatch):
    (tmp_path / "long.xlsx").write_bytes(long_xlsx(1_048_577))
    monkeypatch.setattr("dispatchdesk.importers.sources.workbooks.scan_xlsx", None)
    with pytest.raises(CaseError, match=r"long.xlsx: .*rows on one sheet, where the limit is 1,048,576"):
        survey_files([tmp_path / "long.xlsx"])


@pytest.mark.parametrize(("rows", "columns", "words"), [(1_048_577, 1, "rows"), (1, 16_385, "columns")])
def test_an_ods_sheet_is_never_cut_short(read, rows, columns, words):
    with pytest.raises(CaseError, match=f"{words} on one sheet, where the limit is"):
        read(ods([5] * columns, times=rows))


def case_file(units, periods):
    return json.dumps({"format": 1, "units": [{}] * units, "load": [5] * periods})


@pytest.mark.parametrize(
    ("units", "periods", "words"),
    [(1, 1_500_001, "1,500,001 periods"), (200, 100_001, "200 units × 100,001 periods")],
)
def test_a_case_file_has_the_same_limits(tmp_path, units, periods, words):
    (tmp_path / "case.json").write_text(case_file(units, periods))
    with pytest.raises(CaseError, match=f"case.json: It is too large: .*{words}"):
        survey_files([tmp_path / "case.json"])


def test_a_case_file_at_the_limits_opens_with_more_units_than_a_table_may_have(read):
    assert len(read(case_file(25_000, 800)).units) == 25_000


def test_so_has_our_own_workbook(read):
    units, periods, words = 4000, 5001, "4,000 units × 5,001"
    content = xlsx(
        Case=[["Setting", "Value"], ["DispatchDesk workbook format", 1]],
        Units=[["Name"], *[["G"]] * units],
        Load=[["Period", "Load"], *[[1, 5]] * periods],
    )
    with pytest.raises(CaseError, match=f"file1.dat, sheet 'Units': It is too large: .*{words}"):
        read(content)


def test_and_a_fleet_that_several_files_make(read, monkeypatch):
    monkeypatch.setattr(cells, "MOST_UNIT_PERIODS", 7)
    with pytest.raises(CaseError, match=r"file1.dat, file2.dat and file3.dat: It is too large: 8 outputs"):
        read("Name,Max,b\nA,5,1\nB,5,1\n", "Name,Max,b\nC,5,1\nD,5,1\n", "Hour,Load\n1,5\n2,6\n")
