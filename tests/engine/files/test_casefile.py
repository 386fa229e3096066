import inspect
import json
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatchdesk import CaseError, check_case, load_case, save_case
from dispatchdesk.case.fields import CASE_FIELDS, UNIT_FIELDS
from dispatchdesk.files.casefile import case_from_json
from dispatchdesk.files.numbers import decimal_mark_of, exact_text, parse_number
from tests.support.everything import EVERYTHING, ROUGH

UNIT = {"name": "A", "p_min": 0, "p_max": 9}


def as_json(**changes):
    return json.dumps({"format": 1, "units": [UNIT], "load": [5]} | changes)


@pytest.mark.parametrize("case", [EVERYTHING, ROUGH])
def test_a_saved_case_reads_back_the_same(case, tmp_path):
    save_case(case, tmp_path / "case.json")
    assert load_case(tmp_path / "case.json") == case
    assert [path.name for path in tmp_path.iterdir()] == ["case.json"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (as_json(units=[UNIT | {"rampup": 5}]), r"Unit 1 \(A\): the key 'rampup' is not known. Did you mean 'ramp_up'"),
        (as_json(losses={"b": [[1]]}), "the key 'b' is not known"),
        (as_json(units=[UNIT | {"valve": {"e": 1}}]), "the key 'e' is not known"),
        (as_json(format=2), "has format 2"),
        (as_json(cyclic="no"), "cyclic must be true or false"),
        (as_json(units=[UNIT | {"online": ["no"]}]), "true or false for each period"),
        (as_json(load=5), "load must be a list"),
        (as_json(extra=1, load=[None]), "(?s)'extra'.*load in period 1 is missing"),
        ('{"format": 1, "load": [1], "load": [2]}', "given twice"),
        ('{"format": 1,\n "load": [1,]}', "Line 2"),
        ('{"load": [1]}', '"format" is missing'),
    ],
)
def test_what_cannot_be_held_is_refused_by_name(text, words):
    with pytest.raises(CaseError, match=words):
        case_from_json(text)


@pytest.mark.parametrize("value", ["5", True, [5], float("nan"), 10**400])
def test_what_is_not_a_number_never_lifts_a_limit(value):
    (finding,) = check_case(case_from_json(as_json(units=[UNIT | {"ramp_up": value}])))
    assert finding.place.key == "ramp_up"


LEAVES = st.none() | st.booleans() | st.floats() | st.integers(-5, 500) | st.text(max_size=3)
VALUES = st.recursive(
    LEAVES,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["a", "B", "B0", "frequency"]), inner),
)


def objects(fields, *more):
    return st.dictionaries(
        st.sampled_from([*(field.key.partition(".")[0] for field in fields), *more]), VALUES, max_size=3
    )


@given(objects(CASE_FIELDS, "losses"), objects(UNIT_FIELDS))
def test_any_json_gives_a_case_or_findings(settings, unit):
    try:
        findings = check_case(case_from_json(as_json(units=[UNIT | unit], **settings)))
    except CaseError as error:
        findings = error.findings
        assert findings
    assert all(finding.message.endswith((".", "?")) for finding in findings)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", ".", 1234.5), ("1.234,5", ",", 1234.5), ("1\u202f234,5", ",", 1234.5), ("1'234.5", ".", 1234.5),
        ("1,23,456", ".", 123456), ("−5", ".", -5), ("(5)", ".", -5), ("$ 5", ".", 5), ("2.2×10⁻⁴", ".", 2.2e-4),
        ("1,5E-03", ",", 1.5e-3), ("１２", ".", 12), ("1,5", ".", None), ("0,123", ".", None), ("12 34", ".", None),
        ("nan", ".", None), ("1e999", ".", None), ("1_000", ".", None), ("5 MW", ".", None), ("1.5.2023", ",", None),
    ],
)  # fmt: skip
def test_numbers_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == value


def test_the_decimal_mark_needs_evidence():
    assert [decimal_mark_of(texts) for texts in (["40.001", "3,5"], ["1,234", "0.5"], ["1,234", "7"])] == [
        ",",
        ".",
        None,
    ]


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_exact_text_reads_back(value, mark):
    assert parse_number(exact_text(value, mark), mark) == value


def places_for_a_value():
    """Case files with "here" in each place where the format has a value."""
    shapes = ("here", ["here"], [["here", 1]], {"a": "here"}, {"frequency": "here"})
    for shape in shapes:
        for key in {"format", "units", "losses", "unknown", *(field.key for field in CASE_FIELDS)}:
            yield as_json(**{key: shape})
        for key in {field.key.partition(".")[0] for field in UNIT_FIELDS}:
            yield as_json(units=[UNIT | {key: shape}])
        for key in ("B", "B0", "B00"):
            yield as_json(losses={key: shape})
    yield '"here"'


@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}")])
def test_nesting_of_any_depth_in_any_place_gives_findings(opening, closing):
    # With little of the stack left, a few depths span those that can be parsed, quoted, or neither.
    usual, messages = sys.getrecursionlimit(), []
    sys.setrecursionlimit(len(inspect.stack(0)) + 40)
    try:
        for text in places_for_a_value():
            for depth in [*range(3, 45), 5000]:
                try:
                    findings = check_case(
                        case_from_json(text.replace('"here"', f"{opening * depth}1{closing * depth}"))
                    )
                except CaseError as error:
                    findings = error.findings
                messages.append(findings[0].message)
    finally:
        sys.setrecursionlimit(usual)
    assert "The JSON is nested too deeply to be a case." in messages
