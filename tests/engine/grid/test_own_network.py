"""The power flow from a saved case, against that from the MATPOWER file which it came from."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import CaseError, ImportOptions, Store, Unit, load_case, save_case, solve, write_report
from dispatchdesk.case.edits import arrange_units
from dispatchdesk.cli import main
from dispatchdesk.grid.own_network import derive_losses, refit_to_own_network
from dispatchdesk.grid.power_flow import solve_power_flow
from dispatchdesk.importers.sources.matpower import parse_matpower
from tests.support.audit import lost
from tests.support.networks import FIVE_BUSES


def read(path, **options):
    return load_case(path, options=ImportOptions(**options), on_note=str)


@pytest.fixture
def case(tmp_path):
    (tmp_path / "five.m").write_text(FIVE_BUSES)
    return read(tmp_path / "five.m", lines=True)


@pytest.mark.parametrize("name", ["five.json", "five.xlsx"])
def test_a_saved_case_gives_the_files_own_coefficients(case, tmp_path, name):
    save_case(case, tmp_path / name) if name.endswith("json") else write_report(solve(case), tmp_path / name)
    expected, found = (read(tmp_path / own, derive_losses=True).losses for own in ("five.m", name))
    assert np.array(found.B) == approx(np.array(expected.B))
    assert (*found.B0, found.B00) == approx((*expected.B0, expected.B00))


def test_it_follows_renamed_and_added_units_lines_that_are_out_and_stores(case):
    turned = arrange_units(case, [3, 2, 1, 0])
    units = [replace(unit, name=f"Plant {unit.name}") for unit in turned.units]
    lines = [replace(line, online=(True, False)) if line.name == "20-30" else line for line in case.network.lines]
    changed = replace(
        turned,
        load=(212, 212),
        units=(*units, Unit("Wind", 10, 10, bus="40")),
        storage=(Store("Cell", 0, 5, 10, energy_initial=10, energy_final=0, bus="30"),),
        network=replace(case.network, lines=lines),
    )
    result = solve(changed)
    dispatch, found = result.schedule.dispatch[1], refit_to_own_network(result, 1)
    the_same = parse_matpower(FIVE_BUSES + "mpc.bus(3:4, 3) = [85; 50]; mpc.branch(3, 11) = 0;")
    assert found.by_power_flow == approx(solve_power_flow(the_same, dispatch[3::-1]).losses)
    balanced = dispatch + found.by_power_flow * (np.arange(5) == 3)
    assert lost(replace(changed, losses=found.losses), balanced) == approx(found.by_power_flow)


def test_another_bus_takes_over_when_the_reference_has_no_running_unit(case):
    units = (replace(case.units[0], online=(False,)), *case.units[1:])
    losses, flow, _ = derive_losses(replace(case, units=units, load=(150,)))
    assert (flow.reference, flow.dispatch[0]) == (1, 0)
    assert lost(replace(case, losses=losses), flow.dispatch) == approx(flow.losses)


def test_lines_without_resistance_have_no_losses_to_derive(case):
    network = replace(case.network, lines=[replace(line, resistance=None) for line in case.network.lines])
    with pytest.raises(CaseError, match="No line has a resistance"):
        derive_losses(replace(case, network=network))


def test_the_command_refits_solves_again_and_saves_the_new_coefficients(case, tmp_path, capsys):
    source, saved = str(tmp_path / "five.m"), tmp_path / "refitted.json"
    assert main(["solve", source, "--lines", "--refit-losses", "1", "--json", "--output", str(saved)]) == 0
    losses = json.loads(capsys.readouterr().out)["losses"][0]
    assert losses == approx(refit_to_own_network(solve(read(saved)), 0).by_power_flow, rel=0.02)
    for arguments, words in (
        (["--lines", "--refit-losses", "2"], "has 1 period"),
        (["--refit-losses", "1"], "--lines"),
    ):
        assert main(["solve", source, *arguments]) == 2
        assert words in capsys.readouterr().err.splitlines()[-1]
