"""What changed since the baseline: in the inputs, and in the plan."""

from dataclasses import replace

import pytest

from dispatchdesk import Budget, Case, Commitment, Losses, Result, Status, Store, Unit, solve
from dispatchdesk.case.fields import CASE_FIELDS, UNIT_FIELDS, Kind
from dispatchdesk.case.model import Fuel, Outage
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.input_changes import input_changes
from dispatchdesk.studies.plan_changes import plan_changes
from dispatchdesk.studies.replanning import holding, with_trip

A, B = Unit("A", 0, 100, b=10), Unit("B", 0, 100, b=20)
CASE = Case(
    [A, B],
    [50, 60, 70],
    start="2027-03-01 00:00",
    losses=Losses(B0=[0.01, 0.02]),
    fuels=[Fuel("Gas", 8)],
    storage=[Store("Battery", 5, 5, 10)],
    budgets=[Budget("Water", "energy", max=90)],
)


def told(old, new, method="optimal"):
    before = Result(case=old, method="optimal", status=Status.STOPPED)
    return input_changes(before, replace(before, case=new, method=method))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"units": [replace(A, p_max=80), B]}, ["Maximum of A: 100 → 80 MW."]),
        ({"units": [replace(A, b=10.0000001), B]}, ["b of A: 10 → 10.0000001 $/MWh."]),
        ({"units": [replace(unit, ramp_up=5) for unit in (A, B)]}, ["Ramp up of A and B: none → 5 MW/h."]),
        ({"units": [replace(A, online=[True, False, False]), B]}, ["A: now out of service from 01:00 until 03:00."]),
        (
            {"units": [replace(A, p_max_by_period=[100, 40, 100]), B]},
            ["Maximum by period of A: 100 → 40 MW from 01:00 until 02:00."],
        ),
        ({"units": [B, A], "losses": Losses(B0=[0.02, 0.01])}, []),
        ({"units": [A, replace(B, name="C")]}, ["Unit added: C.", "Unit removed: B."]),
        ({"load": [55, 58, 70]}, ["Load: up to 5 MW higher or up to 2 MW lower from 00:00 until 02:00."]),
        ({"load": [50, 60]}, ["Load: 3 → 2 periods, highest 70 → 60 MW."]),
        ({"reserve_share": 0.1}, ["Reserve share: none → 10%."]),
        ({"fuels": [Fuel("Gas", 9.5)]}, ["Price of Gas: 8 → 9.5 $ per measure."]),
        ({"storage": [Store("Battery", 5, 5, 12)]}, ["Capacity of Battery: 10 → 12 MWh."]),
        ({"budgets": []}, ["Budget removed: Water."]),
        ({"losses": Losses(B0=[0.01, 0.03])}, ["Losses: B0 changed."]),
        (
            {"outages": [Outage("B", "2027-03-01 01:00", p_max=5)]},
            ["Outage added. B: derated to 5 MW from 01:00 until further notice."],
        ),
    ],
)
def test_each_change_is_one_short_sentence(changes, expected):
    assert told(CASE, replace(CASE, **changes)) == expected


def test_no_field_can_change_unmentioned():
    samples = {Kind.TEXT: "x", Kind.NUMBER: 0.5, Kind.SERIES: (1, 2, 3), Kind.FLAGS: (True, False, True)}
    samples |= {Kind.FLAG: True, Kind.SWITCH: True, Kind.PAIRS: ((1, 2),), Kind.STEPS: ((1, 2),)}
    for field in UNIT_FIELDS[1:]:
        changes = told(CASE, replace(CASE, units=[field.set(A, samples[field.kind]), B]))
        subject = "A" if field.key == "online" else f"{field.label} of A"
        assert any(change.startswith(f"{subject}: ") for change in changes), field.key
    for field in CASE_FIELDS:
        assert told(CASE, field.set(CASE, samples[field.kind]))[0].startswith(f"{field.label}: ")
    assert told(CASE, CASE, "cqp") == ["Method: optimal → cqp."]


def test_a_change_across_a_fleet_is_counted():
    old, new = (Case([Unit(f"U{n}", 0, 9, b=n * scale) for n in range(1, 41)], [5]) for scale in (1, 2))
    assert told(old, new) == ["b changed for 40 units: U1, U2, U3 and 37 others."]


def test_a_replan_says_who_starts_who_is_out_and_who_moves():
    standby = Unit("C", 10, 100, b=30, commitment=Commitment(initial_hours=-5))
    before = solve(Case([A, B, standby], [120, 120, 130, 120]))
    after = solve(with_trip(holding(before, 1), ["A"], 1, hours=2))
    assert input_changes(before, after) == [
        "The plan is held as past in hour 1.",
        "A: now out of service in hours 2 to 3.",
    ]
    assert plan_changes(before, after, difference(before, after)) == [
        "A is now out in hours 2 to 3.",
        "C now runs in hours 2 to 3.",
        "B is up to 80 MW higher in hours 2 to 3.",
    ]
    assert plan_changes(before, before, difference(before, before)) == ["No unit starts, stops or moves."]
