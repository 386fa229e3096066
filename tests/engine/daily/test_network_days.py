"""A network through the daily round: the held past, and the next day."""

from dataclasses import replace

import pytest

from dispatchdesk import Bus, Line, check_case, load_case, save_case, solve, write_report
from dispatchdesk.case.edits import with_unit
from dispatchdesk.case.network_edits import with_edited_buses, with_network_parts, without_network
from dispatchdesk.case.next_day import moved_on
from dispatchdesk.case.reminders import still_true, with_reminders
from dispatchdesk.importers.earlier_plan import read_earlier_plan
from dispatchdesk.studies.replanning import as_earlier_plan, holding
from tests.support.congested import three_buses, with_line
from tests.support.frozen import FROZEN

DAY = three_buses(load=(450, 200, 150, 100), period_hours=6)


@pytest.fixture(scope="module")
def held():
    return holding(solve(DAY), 2)


def with_share(case, share):
    return with_network_parts(case, buses=(Bus("1"), Bus("2", share), Bus("3", 1)))


def with_new_line(case, online=None):
    return with_network_parts(case, lines=(*case.network.lines, Line("New", "1", "3", 0.01, online=online)))


def is_warned(case):
    findings = check_case(case)
    assert all("the network has changed since the past" in own.message and not own.is_error for own in findings)
    return bool(findings)


def test_an_edit_that_changes_the_flows_of_the_past_is_a_warning(held):
    changes = {"reactance": 0.02, "limit": 200, "shift": 1, "from_bus": "2", "online": (True, False, True, True)}
    edited = [with_line(held, 1, **{key: value}) for key, value in changes.items()]
    edited += [with_new_line(held), with_share(held, 1), with_unit(held, 0, replace(held.units[0], bus="2"))]
    edited += [replace(DAY, held=holding(solve(without_network(DAY)), 2).held)]
    assert all(map(is_warned, edited))
    assert is_warned(holding(solve(edited[0]), 3))


def test_an_edit_that_leaves_the_past_alone_is_none(held):
    renamed = with_edited_buses(held, held.network, (Bus("North", x=1, y=2), *held.network.buses[1:]))
    edited = [held, renamed, with_line(held, 0, name="Tie", online=(True, True, False, True), resistance=0.1)]
    edited += [with_new_line(held, (False, False, True, True)), with_share(held, (0, 0, 1, 1)), without_network(held)]
    assert not any(map(is_warned, edited))


def test_files_keep_the_network_that_the_past_was_planned_on(held, tmp_path):
    save_case(held, tmp_path / "case.json")
    write_report(solve(held), tmp_path / "report.xlsx")
    for case in (load_case(tmp_path / "case.json"), read_earlier_plan(tmp_path / "report.xlsx").stated_case):
        assert not is_warned(case) and is_warned(with_line(case, 0, reactance=0.02))


@pytest.mark.parametrize("name", ["case-1-held-network.json", "workbook-1-held-network.xlsx"])
def test_a_stored_checksum_still_matches_its_network(name):
    case = load_case(FROZEN / name)
    assert replace(case, held=None) == DAY
    assert not is_warned(case) and is_warned(with_line(case, 0, reactance=0.02))


@pytest.mark.parametrize(
    ("online", "periods", "afterwards", "note"),
    [
        ((True, False, True, True), 4, None, "Lines in service all day, after an outage in the earlier plan: 1-2."),
        ((True, True, True, False), 4, False, "Lines that stay out of service until you put them back: 1-2."),
        (False, 4, False, "Lines that stay out of service until you put them back: 1-2."),
        ((False, True, False, True), 2, (False, True, True, True), None),
    ],
)
def test_a_line_outage_keeps_its_own_hours_and_does_not_come_round(online, periods, afterwards, note):
    case, notes = moved_on(with_line(DAY, 0, online=online), periods)
    assert [line.online for line in case.network.lines] == [afterwards, None, None]
    assert notes == ([note] if note else [])


def test_a_line_that_is_out_in_the_earlier_plan_does_not_come_back_unsaid():
    tripped = with_line(DAY, 0, online=(True, True, False, False))
    plan = as_earlier_plan(solve(tripped), "monday.xlsx")
    doubt = "Lines out of service at the handover in monday.xlsx, but in service in this plan: 1-2."
    assert [own.text for own in plan.leading_into(DAY, 4)[0].assumptions] == [doubt]
    assert not plan.leading_into(DAY, 1)[0].assumptions
    assert not plan.leading_into(moved_on(tripped, 4)[0], 4, tripped)[0].assumptions


def test_load_shares_by_period_are_still_yesterdays_until_they_are_replaced():
    case = with_reminders(moved_on(with_share(DAY, (1, 2, 3, 4)), 1)[0], renewed=[("", "load")])
    assert case.network.buses[1].load_share == (2, 3, 4, 1)
    assert [own.text for own in case.assumptions] == ["Still yesterday's: the buses' load shares by period."]
    assert still_true(case, with_share(case, (2, 3, 4, 9))) == case.assumptions
    assert still_true(case, with_share(case, (5, 6, 7, 8))) == still_true(case, with_share(case, 1)) == ()
    assert not with_reminders(DAY, renewed=[("", "load")]).assumptions
