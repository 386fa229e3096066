"""What an import assumed stays with the case, in every file that holds one."""

import json
from dataclasses import replace

import openpyxl
import pytest

from dispatchdesk import CaseError, check_case, load_case, save_case, solve, write_report, write_template
from dispatchdesk.case.model import Assumption
from dispatchdesk.cli import main
from dispatchdesk.files.casefile import case_from_json, case_to_json
from tests.support.assumed import ASSUMED
from tests.support.frozen import FROZEN

PLAIN = replace(ASSUMED, assumptions=())
WRITERS = {
    "case.json": save_case,
    "template.xlsx": lambda case, path: write_template(path, case),
    "report.xlsx": lambda case, path: write_report(solve(case), path),
}


def opened(path):
    return load_case(path, on_note=lambda _: None)


@pytest.mark.parametrize("name", WRITERS)
def test_they_come_back_letter_for_letter(tmp_path, name):
    case = replace(ASSUMED, assumptions=(*ASSUMED.assumptions, Assumption(" two\nlines \x1b 40% ", "forecasts")))
    WRITERS[name](case, tmp_path / name)
    assert (opened(tmp_path / name), opened(tmp_path / name).assumptions) == (case, case.assumptions)


@pytest.mark.parametrize("name", ["case-1-assumptions.json", "workbook-1-assumptions.xlsx"])
def test_the_frozen_samples_open_with_them(name):
    assert (opened(FROZEN / name), opened(FROZEN / name).assumptions) == (ASSUMED, ASSUMED.assumptions)


def test_they_are_no_findings_and_leave_no_trace_when_there_are_none(tmp_path):
    assert check_case(ASSUMED) == []
    assert "assumptions" not in case_to_json(PLAIN)
    write_report(solve(PLAIN), tmp_path / "report.xlsx")
    assert "Assumptions" not in openpyxl.load_workbook(tmp_path / "report.xlsx")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("kW", "assumptions must be a list"),
        (["kW"], "Assumption 1 must be an object such as"),
        ([{"text": "kW"}, {"about": "load"}], "Assumption 2 must be an object"),
        ([{"text": 5}], "Assumption 1 must be an object"),
        ([{"text": "kW", "abuot": "load"}], "Assumption 1: the key 'abuot' is not known. Did you mean 'about'"),
    ],
)
def test_malformed_ones_are_refused(given, words):
    with pytest.raises(CaseError, match=words):
        case_from_json(json.dumps(json.loads(case_to_json(PLAIN)) | {"assumptions": given}))


def test_a_report_points_to_them_and_holds_them_as_text(tmp_path):
    write_report(solve(ASSUMED), tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert book.sheetnames[:3] == ["Dispatch sheet", "Summary", "Assumptions"]
    assert "3 assumptions" in book["Summary"]["A3"].value
    cells = book["Assumptions"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(kept.text, "s") for kept in ASSUMED.assumptions]


def test_a_users_own_sheet_of_that_name_is_left_alone(tmp_path):
    write_template(tmp_path / "own.xlsx", PLAIN)
    book = openpyxl.load_workbook(tmp_path / "own.xlsx")
    sheet = book.create_sheet("Assumptions")
    for row in (["Item", "Value"], ["Gas price", "#REF!"]):
        sheet.append(row)
    book.save(tmp_path / "own.xlsx")
    assert (opened(tmp_path / "own.xlsx"), opened(tmp_path / "own.xlsx").assumptions) == (PLAIN, ())


def test_solving_a_saved_case_tells_them(capsys):
    assert main(["solve", str(FROZEN / "case-1-assumptions.json"), "--json"]) == 0
    output, texts = capsys.readouterr(), [kept.text for kept in ASSUMED.assumptions]
    assert output.err.splitlines() == [f"note: {text}" for text in texts]
    assert json.loads(output.out)["assumptions"] == texts


def test_what_an_import_has_just_noted_is_not_told_twice(tmp_path, capsys):
    kept = (Assumption("load.csv: it is not UTF-8, and was read as cp1252."), ASSUMED.assumptions[0])
    save_case(replace(ASSUMED, load=(), assumptions=kept), tmp_path / "fleet.json")
    (tmp_path / "load.csv").write_bytes("Hour;Load (MW);Día\n1;50;x\n2;60;x\n".encode("cp1252"))
    assert main(["solve", str(tmp_path / "fleet.json"), str(tmp_path / "load.csv")]) == 0
    told = capsys.readouterr().err
    assert (told.count("read as cp1252"), told.count(kept[1].text)) == (1, 1)
