"""MATPOWER's networks, and what an import does to a case that has one."""

from dataclasses import replace

import pytest
from pytest import approx

from dispatchdesk import CaseError, ImportOptions, check_case
from dispatchdesk.case.model import MISSING
from dispatchdesk.files.casefile import case_to_json
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.pasted_network import find_network_table, with_pasted_buses, with_pasted_lines
from dispatchdesk.importers.remembering import recall, remember
from dispatchdesk.importers.sources.text import split_cells
from dispatchdesk.importers.survey import survey_files
from tests.support.networks import FIVE_BUSES, FIVE_BUSES_IN_CELLS

BY_BUS = "Time,Bus 30,Bus 40\n2027-01-01 00:00,90,60\n2027-01-01 01:00,80,75"
SAME_FLEET = "Name,Pmax,Cost\nG5,90,1\nG1,200,2\nG2,80,3\nG3,60,4\n"


@pytest.fixture
def five(read):
    return read(FIVE_BUSES, lines=True)


@pytest.fixture
def into(tmp_path):
    def imported(case, text, options=None, **how):
        (tmp_path / "more.csv").write_text(text)
        outcome = interpret(survey_files([tmp_path / "more.csv"]), options or ImportOptions(), into=case, **how)
        imported.notes = " ".join(outcome.notes)
        return outcome.settled_case()

    return imported


def shares(case):
    return [bus.load_share for bus in case.network.buses]


def test_branches_follow_matpowers_dc_convention(read):
    more = "mpc.branch(8, :) = [10 20 0 0.5 0 40 0 0 0 0 1 -30 30]; mpc.bus(2, 3) = -20;"
    case = read(FIVE_BUSES + more, lines=True)
    lines = {line.name: line for line in case.network.lines}
    assert list(lines) == ["10-20", "10-30", "20-30", "20-40", "30-40", "40-50", "10-20 (2)"]
    assert (lines["20-40"].reactance, lines["20-40"].shift, lines["20-40"].limit) == (approx(0.18 * 1.02), 3, None)
    assert lines["10-20 (2)"].limit == 40
    assert (shares(case), case.load) == ([0, -20, 92, 60, 40], (172,))
    assert [unit.bus for unit in case.units] == ["10", "20", "20", "50"]
    assert "out of service: 20-50" in read.notes
    assert "angles across branches are not enforced" in read.notes
    assert "line limits are not enforced" not in read.notes


def test_what_is_dead_is_left_out_and_an_island_with_load_is_named(read):
    buses = "".join(
        f"mpc.bus({row}, :) = [{number} {kind} {load} 0 0 0 1 1 0 230 1 1.1 0.9];"
        for row, number, kind, load in ((6, 1234567, 4, 9), (7, 70, 1, 0), (8, 80, 1, 0))
    )
    text = f"{FIVE_BUSES}{buses}mpc.branch(8:9, :) = [70 80 0 1 0 0 0 0 0 0 1 0 0; 10 1234567 0 1 0 0 0 0 0 0 1 0 0];"
    case = read(text, lines=True)
    assert (len(case.network.buses), len(case.network.lines), case.load, check_case(case)) == (5, 6, (212,), [])
    for words in ("isolated: 1234567", "any load or unit: 70 and 80", "load at bus 1234567 was left out"):
        assert words in read.notes
    assert "'70' and '80' are cut off" in check_case(read(text + "mpc.bus(8, 3) = 5;", lines=True))[0].message


@pytest.mark.parametrize(
    ("change", "words"), [("mpc.branch(1, 2) = 21;", "ends at bus 21"), ("mpc.bus(3, 1) = 40;", "the number 40")]
)
def test_a_branch_to_nowhere_is_refused(read, change, words):
    with pytest.raises(CaseError, match=words):
        read(FIVE_BUSES + change, lines=True)


def test_its_matrices_in_a_spreadsheet_are_the_same_case(read, five):
    assert read(FIVE_BUSES_IN_CELLS, lines=True) == replace(five, name="")


def test_a_new_load_keeps_the_network_and_one_by_bus_moves_the_shares(read, five, into):
    assert read(FIVE_BUSES, "Hour,Load\n1,200\n2,210\n", lines=True).network == five.network
    by_bus = into(five, BY_BUS)
    assert (by_bus.load, shares(by_bus)) == ((150, 155), [0, 0, (90, 80), (60, 75), 0])
    assert "nothing for bus 20 and 50" in into.notes
    assert shares(into(by_bus, "Hour,Load\n1,5\n2,6\n3,7\n"))[2] == (90, 80, MISSING)
    assert "shares were kept by period number. Fill in" in into.notes
    halves = into(five, BY_BUS, ImportOptions(resample_minutes=30))
    assert shares(halves)[2] == (90, 90, 80, 80)


def test_the_next_day_takes_its_own_shares(five, into):
    tomorrow = replace(into(five, BY_BUS), start="2027-01-01T02:00")
    renewed = into(tomorrow, f"{BY_BUS}\n2027-01-01 02:00,10,20\n2027-01-01 03:00,30,40\n", for_its_periods=True)
    assert (renewed.load, shares(renewed)[2:4]) == ((30, 70), [(10, 30), (20, 40)])


def test_only_the_same_units_keep_their_buses(five, into):
    assert [unit.bus for unit in into(five, SAME_FLEET).units] == ["50", "10", "20", "20"]
    others = into(five, SAME_FLEET.replace("0,", "1,"))
    assert [unit.bus for unit in others.units] == [""] * 4
    assert "No bus is given for G5, G1, G2 and G3. It must be filled in" in into.notes
    assert into(five, "Name,Node,Pmax,Cost\nNew,Bus 40,5,1\n", add_units=True).units[-1].bus == "40"


def test_a_store_keeps_its_bus_when_its_level_is_renewed(five, into):
    storing = ImportOptions(storage=True)
    case = into(five, "Name,Bus,Power (MW),Energy (MWh)\nBattery,30.0,5,20\n", storing)
    store = into(case, "Name,Initial SoC (%)\nBattery,50\n", storing).storage[0]
    assert (store.bus, store.energy_initial) == ("30", 10)


def test_units_from_another_network_do_not_land_on_its_numbers(read, five, into):
    other = case_to_json(read(FIVE_BUSES.replace("30 ", "31 "), lines=True))
    assert [unit.bus for unit in into(five, other, add_units=True).units[4:]] == [""] * 4
    assert into(five, case_to_json(five), add_units=True).units[4].bus == "10"
    assert into(five, FIVE_BUSES).network is None
    assert "went with the one before it: the network" in into.notes


def test_new_lines_or_loads_leave_the_rest_of_the_network(read, five, into):
    asked = ImportOptions(lines=True)
    chain = "From,To,X\n10,20,0.1\n20,30,0.1\n30,40,0.1\n40,50,0.1\n"
    assert into(five, chain, asked).network.buses == five.network.buses
    added = into(five, chain, asked, add_units=True).network.lines
    assert (len(added), added[6].name) == (10, "10-20 (2)")
    loaded = into(replace(five, load=(1, 2)), "Bus,Load\n20,7\n40,3\n", asked)
    assert (loaded.load, shares(loaded), loaded.network.lines) == ((1, 2), [0, 7, 2, 3, 0], five.network.lines)
    assert not any("not enforced" in own.text for own in into(read(FIVE_BUSES), chain, asked).assumptions)


def test_a_mapping_from_before_there_were_networks_finds_the_bus(tmp_path):
    (tmp_path / "fleet.csv").write_text("Name,Bus,Size,Cost\nA,7,100,5\n")
    survey, store = survey_files([tmp_path / "fleet.csv"]), tmp_path / "mappings.json"
    remember(store, survey, [replace(survey.mappings[0], roles=("name", "ignore", "p_max", "b"))], ImportOptions())
    assert recall(store, survey)[0][0].roles[1] == "ignore"
    store.write_text(store.read_text().replace("knows_buses", "other"))
    assert recall(store, survey)[0][0].roles == ("name", "bus", "p_max", "b")


def pasted(case, text, kind):
    view = find_network_table(split_cells(text)[0], kind)
    return (with_pasted_lines if kind == "lines" else with_pasted_buses)(view, case, ImportOptions())[0]


def test_pasted_lines_change_those_between_their_buses_or_join_them(five):
    case, rows = pasted(five, "From Bus,To Bus,X (%),Rate A\n20,40,10,70\n50,60,5,0\n", "lines")
    changed, new = (case.network.lines[row] for row in rows)
    assert (changed.name, changed.reactance, changed.limit, changed.shift) == ("20-40", approx(0.102), 70, 3)
    assert (rows, new.name, new.limit, case.network.buses[-1].name) == ([3, 6], "50-60", None, "60")
    with pytest.raises(CaseError, match="in ohms, and the other lines' in per unit"):
        pasted(five, "From,To,X (ohm)\n10,20,30\n", "lines")


def test_pasted_buses_leave_the_others_as_they_are(five):
    case, rows = pasted(five, "Node,Demand (kW)\n40,5000\n60,1000\n", "buses")
    assert (rows, shares(case)) == ([3, 5], [0, 20, 92, 5, 40, 1])
