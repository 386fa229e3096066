import io
import shutil
import subprocess
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatchdesk import CaseError, load_case, save_case, solve, write_report, write_template
from dispatchdesk.files.cell_text import escaped, unescaped
from tests.support.effort import some_of
from tests.support.everything import EVERYTHING, ROUGH
from tests.support.workbooks import saved

ODD = [
    "#N/A", "#REF!", "Err:502", '="x"', "=1+1", "'=1", "007", "1e5", "TRUE", "2027-01-31", " a ", "a  b", "\xa0a\u200b",
    "_x0007_", "_x7_", "_x005F_", "_x0041\a", "_xD800_", "a: b", "a:", ": In service", "Total", "Period", "Name", "-",
    "B0 (no unit)", "B00 (MW)", " B00 (MW)", "B (1/MW)", "DispatchDesk workbook format", "\ud800", "a\udfff\a", "\0",
    "\x1b[31m", "a\r\nb\n", "\ta", "\u202eabc", "\uffff", "<&]]>", "😀", "\u200b", "¤", "{}", "x" * 300,
]  # fmt: skip
PIECES = st.sampled_from([*ODD, " ", "\n", "_", "_x", "00", "41"]) | st.characters()
TEXTS = st.lists(PIECES, max_size=3).map("".join).filter(lambda text: not is_split_pair(text))


def is_split_pair(text):
    """No file can tell the two halves of a character from the character."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass") != text


def renamed(case, names, text):
    units = tuple(replace(unit, name=name) for unit, name in zip(case.units, names, strict=True))
    return replace(case, units=units, name=text, source=text, currency=text)


@pytest.fixture(scope="module")
def result():
    return solve(EVERYTHING)


def assert_round_trips(result, names, text, folder):
    result = replace(result, case=renamed(EVERYTHING, names, text), messages=(text,))
    write_report(result, folder / "report.xlsx", baseline=result)
    with zipfile.ZipFile(folder / "report.xlsx") as archive:
        for member in archive.namelist():
            assert ElementTree.fromstring(archive.read(member)).find(".//{*}c/{*}f") is None
    assert load_case(folder / "report.xlsx") == result.case


@pytest.mark.parametrize("text", ODD, ids=range(len(ODD)))
def test_a_report_with_odd_text_is_well_formed_and_opens_as_the_same_case(result, text, tmp_path):
    assert_round_trips(result, ["A", text, "B"], text, tmp_path)


@settings(max_examples=some_of(30))
@given(st.lists(TEXTS.filter(str.strip), min_size=3, max_size=3, unique_by=str.strip), TEXTS)
def test_any_text_survives_a_report_a_template_and_a_case_file(result, tmp_path, names, text):
    assert_round_trips(result, names, text, tmp_path)
    case = renamed(ROUGH, names, text)
    write_template(tmp_path / "template.xlsx", case)
    save_case(case, tmp_path / "case.json")
    assert load_case(tmp_path / "template.xlsx") == load_case(tmp_path / "case.json") == case


@pytest.mark.parametrize("text", [" ", "\n", " \t ", "\xa0"])
def test_text_of_nothing_but_spaces_is_kept(result, text, tmp_path):
    assert_round_trips(result, "ABC", text, tmp_path)


@given(TEXTS)
def test_escapes_read_back(text):
    assert unescaped(escaped(text)) == text


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_opens_the_report_and_saves_the_same_names(result, tmp_path):
    case = renamed(EVERYTHING, ["#N/A", ' ="x" _x7_\a', "B0 (no unit)"], "\x1b[31m<&")
    write_report(replace(result, case=case), tmp_path / "report.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--convert-to", "xlsx", "--outdir", tmp_path / "saved", tmp_path / "report.xlsx"]
    subprocess.run(["soffice", profile, "--headless", *convert], check=True, capture_output=True)
    again = load_case(tmp_path / "saved" / "report.xlsx")
    assert [unit.name for unit in again.units] == [unit.name for unit in case.units]
    assert again.currency == case.currency
    assert len(openpyxl.load_workbook(tmp_path / "saved" / "report.xlsx")["Summary"]._charts) == 4


@pytest.fixture
def template(tmp_path):
    write_template(tmp_path / "template.xlsx")
    return openpyxl.load_workbook(io.BytesIO((tmp_path / "template.xlsx").read_bytes()))


def reopened(book, folder, *others):
    (folder / "filled.xlsx").write_bytes(saved(book))
    return load_case(folder / "filled.xlsx", *others, on_note=str)


def test_stray_spaces_in_a_filled_in_template_still_match(template, tmp_path):
    template["Units"]["A2"], template["Units"]["G2"], template["Units"]["A9"] = "G1 ", " ", " "
    template["Zones"].append([" G2", 30, 40])
    template["Availability"].append([2, 0])
    template["Losses"]["B2"], template["Case"]["B6"] = 1e-4, " 2027-01-31 "
    (tmp_path / "ramps.csv").write_text("Name,Ramp down\nG1,7\nG2,8\n")
    case = reopened(template, tmp_path, tmp_path / "ramps.csv")
    first, second = case.units
    assert (first.online, first.ramp_up, first.ramp_down, second.zones) == ((True, False, True), None, 7, ((30, 40),))
    assert (case.losses.B, case.start) == (((1e-4, 0), (0, 0)), "2027-01-31")


@pytest.mark.parametrize(("cell", "kind"), [("A2", "e"), ("G2", "e"), ("G2", "s")])
def test_a_real_error_or_its_text_in_place_of_a_number_is_still_refused(template, tmp_path, cell, kind):
    template["Units"][cell] = "#N/A"
    template["Units"][cell].data_type = kind
    with pytest.raises(CaseError, match=f"cell {cell}.*the error #N/A"):
        reopened(template, tmp_path)


@pytest.mark.parametrize("label", ["G1", "B0 (no unit)"])
def test_a_row_of_losses_that_is_there_twice_is_refused(template, tmp_path, label):
    template["Losses"]["B2"] = 1e-4
    template["Losses"].append([label, 2e-4, 0])
    with pytest.raises(CaseError, match="every unit once"):
        reopened(template, tmp_path)


def test_a_note_that_becomes_a_warning_is_printable(tmp_path):
    (tmp_path / "units.csv").write_text("Name,Min,Max,b,\x1b[2J\nA,0,9,1,x\n")
    with pytest.warns(UserWarning, match=r"\\x1b\[2J"):
        load_case(tmp_path / "units.csv")
