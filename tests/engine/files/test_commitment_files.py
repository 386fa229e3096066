"""Groups, starts and stops and the reserve rules, in the case file and the workbook."""

import json
from dataclasses import fields, replace

import openpyxl
import pytest

from dispatchdesk import Case, CaseError, Commitment, Unit, check_case, load_case, save_case, write_template
from dispatchdesk.case.model import Unreadable
from dispatchdesk.files.casefile import case_from_json, case_to_json
from tests.support.everything import COMMITTED, EVERYTHING, ROUGH
from tests.support.frozen import FROZEN


def with_unit_keys(**keys):
    return json.dumps({"format": 1, "units": [{"name": "A", "p_min": 0, "p_max": 9, **keys}], "load": [5, 5]})


def test_the_sample_uses_every_key_and_reads_back_the_same(tmp_path):
    rules = [unit.commitment for unit in COMMITTED.units if unit.commitment]
    assert all(any(getattr(each, key.name) is not None for each in rules) for key in fields(Commitment))
    assert not check_case(COMMITTED)
    save_case(COMMITTED, tmp_path / "case.json")
    write_template(tmp_path / "template.xlsx", COMMITTED)
    assert load_case(tmp_path / "case.json") == load_case(tmp_path / "template.xlsx") == COMMITTED


@pytest.mark.parametrize("name", ["case-1-commitment.json", "workbook-1-commitment.xlsx"])
def test_the_frozen_samples_open_whole(name):
    assert load_case(FROZEN / name) == COMMITTED


@pytest.mark.parametrize(("name", "case"), [("convex", EVERYTHING), ("rough", ROUGH)])
def test_a_case_without_the_keys_is_saved_as_it_always_was(name, case):
    assert case_to_json(case) == (FROZEN / f"case-1-{name}.json").read_text("utf-8")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"commitment": True}, "commitment must be an object with min_up"),
        (
            {"commitment": {"minup": 1}},
            r"Unit 1 \(A\), commitment: the key 'minup' is not known. Did you mean 'min_up'",
        ),
        ({"min_up": 1}, "the key 'min_up' is not known. It belongs inside commitment"),
        ({"commitment": {"must_run": "yes"}}, "must_run must be true or false, or a list"),
        ({"commitment": {"must_stop": [True, None]}}, "must_stop must be true or false for each period"),
        ({"commitment": {"start_cost": [100, 200]}}, "start_cost must be a list of pairs"),
        ({"group": 7}, "group must be text"),
    ],
)
def test_what_a_case_cannot_hold_is_refused_by_name(keys, words):
    with pytest.raises(CaseError, match=words):
        case_from_json(with_unit_keys(**keys))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("min_up", Unreadable("3 h")),
        ("start_cost", Unreadable("0: 5; x")),
        ("start_cost", ((0, 5), (Unreadable("cold"), Unreadable("")))),
        ("stop_cost", -1.0),
        ("must_run", (True,)),
    ],
)
def test_a_draft_keeps_its_bad_cell_and_still_names_it(key, value):
    draft = Case([Unit("A", 0, 9, commitment=Commitment(**{key: value}))], [5, 5])
    reopened = case_from_json(case_to_json(draft))
    assert [finding.place.key for finding in check_case(reopened)] == [f"commitment.{key}"]
    assert reopened == draft


@pytest.fixture
def filled_in(tmp_path):
    """Types into the template's first unit, and opens the result."""

    def fill(cells, steps=(), must_run=(), without=None):
        write_template(tmp_path / "template.xlsx")
        book = openpyxl.load_workbook(tmp_path / "template.xlsx")
        columns = {cell.value: cell.column for cell in book["Units"][1]}
        for heading, value in cells.items():
            book["Units"].cell(2, columns[heading]).value = value
        if without:
            book["Units"].delete_cols(columns[without])
        for step in steps:
            book["Start cost steps"].append(["G1", *step])
        column = [cell.value for cell in book["Availability"][1]].index("G1: Must run") + 1
        for period in must_run:
            book["Availability"].append({1: period, column: 1})
        book.save(tmp_path / "filled.xlsx")
        return load_case(tmp_path / "filled.xlsx")

    return fill


def test_the_template_can_be_filled_in(filled_in):
    case = filled_in({"May stop": True, "Least time up (h)": "2,5", "Group": 7}, [(0, 10), (4, 30)], must_run=[2])
    rules = Commitment(min_up=2.5, start_cost=((0, 10), (4, 30)), must_run=(False, True, False))
    assert [(unit.group, unit.commitment) for unit in case.units] == [("7", rules), ("", None)]


@pytest.mark.parametrize(
    ("cells", "more", "words"),
    [
        ({"Least time up (h)": 2}, {}, r"cell Q2.*should say yes, because G1 has rules .*\(Least time up\)"),
        ({"May stop": None}, {"must_run": [1]}, r"cell Q2.*should say yes.*\(Must run\)"),
        ({}, {"steps": [(0, 5)], "without": "May stop"}, "G1 has rules .* needs a yes in a column 'May stop'"),
        ({"May stop": "maybe"}, {}, "cell Q2.*should say yes or no"),
        ({"May stop": "yes", "Start cost ($)": 5}, {"steps": [(0, 5)]}, "cell T2.*'Start cost steps' has some for G1"),
        ({"May stop": "yes", "Must run": "no"}, {"must_run": [1]}, "cell Y2.*'Availability' has some for G1"),
        ({"May stop": "yes", "Start cost ($)": "by steps"}, {}, "cell T2.*'Start cost steps' has none for G1"),
        ({"May stop": "yes", "Start cost ($)": "0: 5; 8: 9"}, {}, "cell T2.*not a number"),
    ],
)
def test_a_workbook_that_could_mean_two_things_is_refused(filled_in, cells, more, words):
    with pytest.raises(CaseError, match=f"sheet 'Units': .*{words}"):
        filled_in(cells, **more)


def test_the_reserve_rules_need_no_commitment(tmp_path):
    case = replace(COMMITTED, units=COMMITTED.units[-1:], reserve_within_ramps=False)
    write_template(tmp_path / "template.xlsx", case)
    assert load_case(tmp_path / "template.xlsx") == case
