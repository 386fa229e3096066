"""The next day from this one, in the engine and by `solve --after`."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

from dispatchdesk import Budget, Case, Commitment, Outage, Store, Unit, load_case, save_case, solve, write_report
from dispatchdesk.case.commitment import FREE_FIRST_STATE
from dispatchdesk.case.model import Assumption
from dispatchdesk.case.next_day import moved_on, still_out, usual_handover
from dispatchdesk.case.reminders import still_true, with_reminders
from dispatchdesk.cli import main
from dispatchdesk.importers.earlier_plan import read_earlier_plan
from dispatchdesk.studies.dispatch_sheet.content import dispatch_sheet
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.replanning import as_earlier_plan, holding, with_trip
from tests.support.cases import example
from tests.support.fleets import random_fleet
from tests.support.frozen import FROZEN

DAY = Case([Unit("A", 0, 200, b=10), Unit("B", 0, 100, b=20)], range(100, 124), start="2027-03-27 00:00")
FLEET = Case(
    units=[
        Unit("Base", 10, 100, b=10, ramp_up=30, ramp_down=30, commitment=Commitment(initial_hours=5)),
        Unit("Peak", 10, 50, b=40, c=9, p_initial=0, commitment=Commitment(min_up=3, start_cost=50)),
        Unit("Spare", 5, 50, b=90, c=9, commitment=Commitment(min_down=12, start_cost=[(0, 1), (30, 2)])),
        Unit("Idle", 0, 50, b=99, c=-1, commitment=Commitment()),
    ],
    load=[60, 80, 100, 135],
    start="2027-01-31 20:00",
    storage=[Store("Battery", 5, 5, 10, energy_initial=8, energy_final=3)],
)


def after(result, periods):
    return as_earlier_plan(result, "the plan").leading_into(moved_on(result.stated_case, periods)[0], periods)[0]


def test_outputs_hours_and_energy_are_carried_over():
    case = after(solve(FLEET), 4)
    assert case.start == "2027-02-01 00:00"
    assert [unit.p_initial for unit in case.units] == approx([100, 30, 0, 0])
    # Spare has been off "for long", which must still count as a cold start.
    assert [unit.commitment.initial_hours for unit in case.units] == [9, 1, -30, 4]
    assert case.storage[0].energy_initial == approx(3)
    assert solve(replace(case, load=[85, 70, 70, 70])).schedule.running[:, 1].tolist() == [True, True, False, False]


def test_the_assumption_of_a_free_first_state_ends_once_every_unit_has_one():
    units = [replace(unit, commitment=Commitment()) for unit in DAY.units]
    case = replace(DAY, units=units, assumptions=[Assumption(FREE_FIRST_STATE), Assumption("Another.")])
    plan = as_earlier_plan(solve(case), "today")
    assert plan.leading_into(case, 24)[0].assumptions == (Assumption("Another."),)
    with_a_new_unit = replace(case, units=[*units, replace(units[0], name="C")])
    assert Assumption(FREE_FIRST_STATE) in plan.leading_into(with_a_new_unit, 24)[0].assumptions


def test_a_unit_that_was_out_comes_back_at_its_minimum():
    slow = Unit("Slow", 50, 100, b=1, ramp_up=20, online=(True, False))
    case = after(solve(Case([slow, DAY.units[0]], [100, 100])), 2)
    assert solve(case).schedule.dispatch[:, 0] == approx([50, 70])
    assert "Slow (30 MW). That initial output is no real one" in case.assumptions[-1].text


def test_from_a_chosen_hour_the_known_hours_stay_and_the_rest_are_those_of_the_day_before():
    moved, _ = moved_on(DAY, 14)
    assert (moved.start, moved.load) == ("2027-03-27 14:00", (*range(114, 124), *range(100, 114)))
    two_days = replace(DAY, load=range(48))
    assert moved_on(two_days, usual_handover(two_days))[0].load == (*range(24, 48), *range(24, 48))


def test_a_day_keeps_to_the_clock():
    short, notes = moved_on(
        replace(DAY, time_zone="Europe/Berlin", budgets=[Budget("W", "energy", last=24, max=1)]), 24
    )
    assert (short.load, short.budgets[0].last) == ((100, 101, *range(103, 124)), 23)
    assert notes == ["With the change of the clocks, the plan now covers 23 hours."]
    usual, _ = moved_on(short, usual_handover(short))
    assert (usual.start, usual.load) == ("2027-03-29 00:00", (100, 101, 101, *range(103, 124)))
    long, _ = moved_on(replace(usual, start="2027-10-30 00:00"), 24)
    assert len(long.load) == 25
    assert moved_on(long, 3)[0].start == "2027-10-31 02:00+01:00"


@pytest.mark.parametrize("start", ["", DAY.start])
def test_an_outage_or_an_order_does_not_come_round_again(start):
    mended = replace(DAY.units[0], online=[False] * 3 + [True] * 21, commitment=Commitment(must_run=[True] * 24))
    case = replace(DAY, start=start, units=[mended, replace(DAY.units[1], online=[True] * 20 + [False] * 4)])
    assert still_out(case) == ["B"]
    moved, notes = moved_on(case, 24, ["B"])
    assert moved.units[0] == replace(DAY.units[0], commitment=Commitment())
    assert solve(moved).case.units[1].online == (False,) * 24
    assert [note.rpartition(": ")[2] for note in notes] == ["A.", "B.", "A."]
    assert moved_on(case, 24)[0].units[1] == DAY.units[1]


def test_dated_outages_follow_the_calendar():
    ended, later = Outage("A", "", "2027-03-27"), Outage("B", "2027-03-28 22:00", "2027-04-02")
    moved, notes = moved_on(replace(DAY, outages=[ended, later]), 24)
    assert moved.outages == (later,)
    assert notes[0] == "Ended, and taken off the list of outages: A." and notes[1].endswith("list of outages: B.")
    assert solve(moved).case.units[1].online == (True,) * 22 + (False,) * 2


def test_a_reserve_that_was_filled_in_as_a_share_becomes_the_rule():
    moved, _ = moved_on(replace(DAY, reserve=[0.07 * load for load in DAY.load]), 24)
    assert (moved.reserve, moved.reserve_share) == (None, 0.07)
    assert moved_on(replace(DAY, reserve=range(24)), 24)[0].reserve == tuple(range(24))


def test_what_is_still_yesterday_s_is_said_until_it_is_replaced():
    case = with_reminders(with_reminders(example("island_battery")), {("", "reserve")})
    assert [own.about for own in case.assumptions] == ["load", "forecasts"]
    assert still_true(case, replace(case, load=(1, *case.load[1:]))) == case.assumptions
    assert (
        still_true(case, replace(case, units=[replace(u, name=f"{u.name}!") for u in case.units])) == case.assumptions
    )
    assert still_true(case, replace(case, load=np.multiply(case.load, 1.1))) == case.assumptions[1:]


def test_a_report_gives_back_the_plan_that_it_was_written_from(tmp_path):
    results = [solve(FLEET), *(solve(random_fleet(seed, 3, 5, ("times", "history", "outages"))) for seed in range(4))]
    for result in filter(lambda result: result.schedule, results):
        write_report(result, tmp_path / "day.xlsx")
        read, solved = read_earlier_plan(tmp_path / "day.xlsx").plan, result.schedule
        assert (read.running == solved.running).all()
        assert read.dispatch == approx(solved.dispatch, abs=1e-9)
        assert read.storage_energy == approx(solved.storage_energy)


@pytest.mark.parametrize("kind", ["convex", "commitment"])
def test_the_reports_of_earlier_releases_can_be_gone_on_from(kind):
    plan = read_earlier_plan(FROZEN / f"workbook-1-{kind}.xlsx")
    assert plan.plan.dispatch == approx(solve(plan.case).schedule.dispatch, abs=1e-3)


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    path = tmp_path_factory.mktemp("days") / "today.xlsx"
    write_report(solve(FLEET), path)
    return path


def solved_after(report, case, tmp_path, capsys, *options):
    save_case(case, tmp_path / "next.json")
    code = main(["solve", str(tmp_path / "next.json"), "--after", str(report), "--json", *map(str, options)])
    said = capsys.readouterr()
    return code, json.loads(said.out or "null"), said.err


def test_after_matches_units_by_name(today, tmp_path, capsys):
    units = [Unit("New", 0, 10, b=500), FLEET.units[2], FLEET.units[1], FLEET.units[0]]
    case = replace(FLEET, units=units, start="2027-02-01 00:00", load=[85, 70, 70])
    code, result, said = solved_after(today, case, tmp_path, capsys, "--report", tmp_path / "next.xlsx")
    assert code == 0
    assert [row[2] for row in result["running"]] == [True, True, False]
    assert "nothing was carried over for New" in said and "but not in the case: Idle" in said
    assert [unit.p_initial for unit in load_case(tmp_path / "next.xlsx").units] == [None, 0, 30, 100]


@pytest.mark.parametrize(("start", "options"), [("2027-01-31 22:00", ()), ("2030-01-01", ("--after-period", 2))])
def test_after_leaves_the_report_where_the_case_starts(today, tmp_path, capsys, start, options):
    code, _, said = solved_after(today, replace(FLEET, start=start), tmp_path, capsys, *options)
    assert code == 0
    assert "from today.xlsx at 2027-01-31 22:00, the end of hour 2" in said


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        (FLEET, (), "runs from 2027-01-31 20:00 to 2027-02-01 00:00"),
        (replace(FLEET, start="2027-02-02 00:00"), (), "--after-period 4 goes on from its end"),
        (replace(FLEET, start="2027-01-31 22:30"), (), "where no period of today.xlsx ends"),
        (FLEET, ("--after-period", 5), "has 4 hours"),
        (replace(DAY, start=""), (), "has none of the case's units"),
    ],
)
def test_after_refuses_a_report_that_does_not_lead_up_to_the_case(today, tmp_path, capsys, case, options, words):
    code, result, said = solved_after(today, case, tmp_path, capsys, *options)
    assert (code, result) == (2, None)
    assert words in said


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda book: book.remove(book["Schedule"]), "not a DispatchDesk report"),
        (lambda book: book.remove(book["Stored energy"]), "sheet 'Stored energy' is gone"),
        (lambda book: book["Schedule"].delete_rows(3), "number the periods from 1 to 4"),
        (lambda book: book["Schedule"].delete_cols(3), "no column 'Base (MW)'"),
        (lambda book: book["Schedule"].cell(5, 3, "tripped"), "cell C5"),
        (lambda book: book["Stored energy"].cell(5, 3, 11), "above the store's capacity of 10 MWh"),
    ],
)
def test_after_names_what_is_wrong_with_a_report(today, tmp_path, capsys, damage, words):
    book = openpyxl.load_workbook(today)
    damage(book)
    book.save(tmp_path / "bad.xlsx")
    code, _, said = solved_after(tmp_path / "bad.xlsx", replace(FLEET, start=""), tmp_path, capsys)
    assert code == 2
    assert "bad.xlsx" in said and words in said


@pytest.mark.parametrize(("typed", "is_doubted"), [(-0.4, True), (0.2, True), ("off", False), (" Out", False)])
def test_a_meter_reading_near_zero_is_no_running_unit(today, tmp_path, typed, is_doubted):
    book = openpyxl.load_workbook(today)
    assert (book["Schedule"]["E1"].value, book["Dispatch sheet"].protection.sheet) == ("Spare (MW)", True)
    book["Schedule"]["E5"] = typed
    book.save(tmp_path / "actual.xlsx")
    case, _ = read_earlier_plan(tmp_path / "actual.xlsx").leading_into(replace(FLEET, start=""), 4)
    assert (case.units[2].p_initial, case.units[2].commitment.initial_hours) == (0, -30)
    assert ["counts as 0 MW: Spare in hour 4" in own.text for own in case.assumptions] == [True] * is_doubted


def test_after_inherits_a_trip_that_only_the_report_knows(tmp_path, capsys):
    write_report(solve(with_trip(holding(solve(DAY), 5), ["B"], 5)), tmp_path / "replan.xlsx")
    tomorrow = replace(DAY, start="2027-03-28 00:00", load=[250])
    code, _, said = solved_after(tmp_path / "replan.xlsx", tomorrow, tmp_path, capsys)
    assert code == 3 and "added to the list of outages: B" in said
    is_back = replace(tomorrow, outages=[Outage("B", "2027-03-27 05:00", "2027-03-27 22:00")])
    code, result, said = solved_after(tmp_path / "replan.xlsx", is_back, tmp_path, capsys)
    assert (code, result["dispatch"]) == (0, [approx([200, 50])]) and "list of outages" not in said


def test_outages_of_the_earlier_plan_are_inherited_or_named():
    outages = [Outage("A", "2027-03-27 20:00", "2027-03-28 03:00", p_max=150), Outage("B", "2027-03-28 10:00")]
    plan = as_earlier_plan(solve(replace(DAY, outages=outages)), "today")
    case, notes = plan.leading_into(replace(DAY, start="2030-01-01 00:00"), 24)
    assert case.outages == (Outage("A", "2029-12-31 20:00", "2030-01-01 03:00", p_max=150),)
    assert notes[-1].endswith("that the case lacks: B.")
    ended = replace(DAY, outages=[replace(outages[0], end="2027-03-27 23:00"), outages[1]])
    case, notes = plan.leading_into(moved_on(ended, 24)[0], 24, ended)
    assert (case.outages, len(notes)) == ((outages[1],), 1)

    undated = replace(DAY, start="")
    plan = as_earlier_plan(solve(with_trip(undated, ["B"], 5)), "today")
    assert (
        plan.leading_into(undated, 24)[1][-1] == "Out of service to the end of today, but in service in this plan: B."
    )


@pytest.mark.parametrize(("begins", "last"), [("2027-03-28", 70), ("2027-03-28 01:30", 100), ("2027-03-28 06:00", 123)])
def test_a_unit_ramps_down_for_a_derate_just_after_the_plan(begins, last):
    units = [replace(DAY.units[0], ramp_down=30), DAY.units[1]]
    today = solve(replace(DAY, units=units, outages=[Outage("A", begins, p_max=40)]))
    assert today.schedule.dispatch[-1, 0] == approx(last)
    said = [line.partition("; ")[2] for line in dispatch_sheet(Reading(today)).outages]
    assert said == [f"so at most {last} MW from 23:00 until 24:00"] * (last < 123)
    assert solve(after(today, 24)).schedule.dispatch[-1, 0] == approx(40)


def test_after_is_never_written_over(today, tmp_path, capsys):
    before = today.read_bytes()
    assert solved_after(today, replace(FLEET, start=""), tmp_path, capsys, "--report", today)[0] == 2
    assert today.read_bytes() == before
