import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatchdesk import CaseError, ImportOptions, Unit, check_case, load_case, solve, write_report, write_template
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.remembering import recall
from dispatchdesk.importers.sources import cells
from dispatchdesk.importers.survey import survey_files
from tests.support.cases import example
from tests.support.effort import some_of
from tests.support.everything import EVERYTHING, ROUGH
from tests.support.frozen import FROZEN
from tests.support.networks import FIVE_BUSES
from tests.support.workbooks import ods, saved, xlsx

HEADER = ["Name", "Min", "Max", "b", "Ramp up"]


def xls(*rows, error_at=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("One")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    if error_at:
        sheet.row(error_at[0]).set_cell_error(error_at[1], "#REF!")
    return saved(book)


@pytest.mark.parametrize("make", [lambda *rows: xlsx(One=rows), xls, ods], ids=["xlsx", "xls", "ods"])
def test_workbooks_are_known_by_content(read, make):
    assert read(make(HEADER, ["A", 1, "5", 2, 3])).units == (Unit("A", 1, 5, b=2, ramp_up=3),)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (xlsx(One=[HEADER, ["A", 1, 5, 2, "#REF!"]]), "#REF!"),
        (xlsx(One=[HEADER, ["A", 1, 5, 2, "=C2/2"]]), "no stored value"),
        (xls(HEADER, ["A", 1, 5, 2], error_at=(1, 4)), "#REF!"),
        (
            ods(
                HEADER,
                ["A", 1, 5, 2, '<table:table-cell table:formula="of:=1/0"><text:p>#DIV/0!</text:p></table:table-cell>'],
            ),
            "#DIV/0!",
        ),
        (ods(HEADER, ["A", 1, 5, 2, '<table:table-cell table:formula="of:=1"/>']), "no stored value"),
    ],
    ids=range(5),
)
def test_an_error_or_an_uncalculated_formula_never_lifts_a_limit(read, content, words):
    with pytest.raises(CaseError, match=f"sheet 'One': cell E2.*{words}"):
        read(content)


@pytest.mark.parametrize(
    "case",
    [EVERYTHING, ROUGH, example("paper_40")],
    ids=["everything", "cyclic", "plain"],
)
def test_our_report_and_template_open_as_the_same_case(case, tmp_path):
    write_report(solve(case), tmp_path / "report.xlsx")
    write_template(tmp_path / "template.xlsx", case)
    assert load_case(tmp_path / "report.xlsx") == load_case(tmp_path / "template.xlsx") == case


def test_the_template_has_help_can_be_filled_in_and_refuses_what_it_does_not_know(read, tmp_path):
    write_template(tmp_path / "template.xlsx")
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    assert "no limit" in book["Units"]["G1"].comment.text
    book["Availability"].append([2, 0])
    book["Losses"]["B2"], book["Losses"]["B3"], book["Losses"]["C3"] = 1e-4, 1e-5, "0,0002"
    case = read(saved(book))
    assert (case.units[0].online, case.losses.B) == ((True, False, True), ((1e-4, 1e-5), (1e-5, 2e-4)))
    assert not check_case(case)
    book["Units"]["C1"] = "Maximum (kW)"
    with pytest.raises(CaseError, match=r"sheet 'Units': 'Maximum \(kW\)' is not a column"):
        read(saved(book))


@pytest.mark.parametrize(("name", "case"), [("convex", EVERYTHING), ("rough", ROUGH)])
@pytest.mark.parametrize("form", ["case-1-{}.json", "workbook-1-{}.xlsx"])
def test_frozen_samples_of_each_format_open_whole(form, name, case):
    assert load_case(FROZEN / form.format(name)) == case


def test_the_frozen_mappings_still_apply(tmp_path):
    (tmp_path / "odd.csv").write_text("Tag,Lo,Hi,Rate\nA,1,5,2\n")
    survey = survey_files([tmp_path / "odd.csv"])
    mappings, options = recall(FROZEN / "mappings-1.json", survey)
    assert options == ImportOptions(decimal="point")
    assert interpret(survey, options, mappings).settled_case().units == (Unit("A", 1, 5, b=2),)


def test_matpower_generators_costs_and_load(read):
    case = read(FIVE_BUSES)
    assert case.load == (212,)
    assert case.units == (
        Unit("G1", 10, 200, a=0.02, b=10, c=100),
        Unit("G2", 10, 80, b=14, c=50),
        Unit("G3", 0, 60, cost_points=((0, 0), (20, 240), (60, 840))),
        Unit("G5", 5, 90, a=0.03, b=11, c=60),
    )
    assert "out of service: G4" in read.notes


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FIVE_BUSES + "mpc.bus(:, PD) = mpc.bus(:, PD) / 1e3;", "Line 36 sets 'mpc.bus', but 'PD' is not defined"),
        (FIVE_BUSES.replace("1 200 10", "1 2OO 10"), "Line 14"),
        (FIVE_BUSES.replace("4 0 0.03", "4 1 0.03"), "G5 is of a higher degree"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0" + bytes(range(256)), "text"),
        ("<html><table></table></html>", "web page"),
        ("", "no table"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_says_why(read, content, words):
    with pytest.raises(CaseError, match=f"file1.dat: .*{words}"):
        read(content)


def test_limits(read, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    bomb = io.BytesIO()
    with (
        zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as member,
    ):
        for _ in range(cells.MOST_UNPACKED_BYTES // 10**7 + 1):
            member.write(bytes(10**7))
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(cells.MOST_FILE_BYTES + 1)
    with pytest.raises(CaseError, match=r"too large.*bytes"):
        load_case(tmp_path / "huge.csv")
    repeated = ods(
        [1, '<table:table-cell table:number-columns-repeated="99999999" office:value-type="float" office:value="1"/>']
    )
    for content in (saved(book), bomb.getvalue(), repeated, "1,2,3,4,5,6,7,8,9,10,11\n" * 1_000_000):
        with pytest.raises(CaseError, match="too large"):
            read(content)
    with pytest.raises(CaseError, match="the limit is"):
        read(
            "Time,Load\n2027-01-01 00:00,1\n2027-01-01 00:01,1\n2027-01-01 00:02,1\n2099-01-01 00:00,1\n",
            fill_gaps=True,
        )
    with pytest.raises(CaseError, match="2,000 units × 10,001 periods"):
        read("Max,b,c\n" + "5,1,0\n" * 2000, "Load\n" + "7\n" * 10_001)


WORDS = re.split(
    " ",
    "Name Min Max a b c Load Hour Date Time Zone Year Month Day Minute B0 B00 Scale Total kW MWh Reserve Equation "
    'Zones e f Ramp(%) P1 Cost1 HR_incr_1 Fuel_price Heat_rate 2P^2+1 #REF! - x " 0 1 2 3 4 24 -1 0.5 1,5 1,234 1e300 '
    "1e-300 99999999999 2027-03-28 01/02/2027 02:00 24:00 9999-12-31 0001-01-01 2027-10-31T02:00+01:00 1 2  ",
)
SAMPLES = [
    "Name,Min,Max,a,b,c,Ramp\nA,1,50,0.01,7,90,5\nB,2,60,0.02,8,80,6\nC,2,60,0.02,8,80,6",
    "Name,Min,Max,Fuel price,P1,P2,HR_avg_1,HR_incr_2\nA,1,50,2,1,50,9,8\nB,1,50,2,1,50,9,8",
    "Date,Hour,Zone,Load\n" + "\n".join(f"2027-03-28,{hour},{zone},5" for hour in (1, 2, 3) for zone in "NS"),
    "Time,Load,Reserve\n" + "\n".join(f"2027-10-31 0{hour}:00,5,1" for hour in (0, 1, 2, 2, 3)),
    "Year,Month,Day,1,2,3,4,5,6\n2027,1,1,5,5,5,5,5,5\n2027,1,2,5,5,5,5,5,5",
    "B,A,B\nA,1e-4,0\nB,0,1e-4\nB0,0,0\nB00,1",
]


def survives(path):
    try:
        case = load_case(path, options=ImportOptions(fill_gaps=True), on_note=str)
    except CaseError as error:
        return bool(error.findings)
    return isinstance(check_case(case), list) and bool(case.units or case.load or case.losses)


@settings(max_examples=some_of(500))
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 7), st.integers(0, 8), st.sampled_from(WORDS)), max_size=8),
    st.sampled_from(",;\t "),
)
def test_damaged_tables_give_a_case_or_a_finding(tmp_path, sample, changes, separator):
    rows = [line.split(",") for line in sample.split("\n")]
    for row, column, word in changes:
        rows[row % len(rows)][column : column + 1] = [word]
    (tmp_path / "fuzzed").write_text("\n".join(map(separator.join, rows)), "utf-8")
    assert survives(tmp_path / "fuzzed")


@given(
    st.sampled_from(
        [FIVE_BUSES.encode(), xls(HEADER, ["A", 1, 5, 2]), ods(HEADER, ["A", 1, 5, 2]), SAMPLES[3].encode()]
    ),
    st.data(),
)
def test_damaged_bytes_give_a_case_or_a_finding(tmp_path, content, data):
    start = data.draw(st.integers(0, len(content)))
    junk = data.draw(st.binary(max_size=4) | st.sampled_from([b"[", b"];", b"...", b" NaN ", b" -Inf ", b"%{\n"]))
    (tmp_path / "fuzzed").write_bytes(content[:start] + junk + content[start + data.draw(st.integers(0, 30)) :])
    assert survives(tmp_path / "fuzzed")


def test_json_in_a_code_fence_is_not_read_as_a_table(read):
    with pytest.raises(CaseError, match="code fence"):
        read('```json\n{"format": 1, "load": [\n80,\n90,\n70\n]}\n```\n')
