from dataclasses import replace

import numpy as np
import pytest

from dispatchdesk import Store, solve
from dispatchdesk.case.fields import NETWORK, POWER_FLOW
from dispatchdesk.case.model import Bus, Line, Unreadable
from dispatchdesk.case.network_edits import with_network_parts
from dispatchdesk.studies.replanning import holding
from dispatchdesk_gui.baseline_file import read_baseline, write_baseline
from dispatchdesk_gui.editors.network_sheets import BusesSheet, LinesSheet, LoadSharesSheet
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from tests.support.congested import THREE_BUSES
from tests.support.driver import active, shown
from tests.support.pasting import paste_into

DAY = replace(THREE_BUSES, load=(450, 300, 200))
BUSES, LINES = DAY.network.buses, DAY.network.lines


def test_the_three_bus_case_is_typed_in_from_nothing_and_mended_from_its_problems(desk):
    editors, tabs = desk.editors, desk.results.tabs
    assert not editors.tabs.offers(editors.buses) and not editors.feature_actions[POWER_FLOW].isVisible()
    assert desk.results.diagram is None
    desk.run("New")
    desk.select(editors.units, 0, 0)
    desk.paste("G1\t0\t200\t0.1\t0\nG2\t0\t200\t0.1\t0\nG3\t0\t500\t0.1\t0")
    desk.select(editors.load, 0, 0)
    desk.type("450\n")
    editors.feature_actions[NETWORK].trigger()
    assert editors.page is editors.buses
    desk.type("1\n2\n3\t1\n")
    assert tabs.currentWidget() is desk.results.network
    desk.select(editors.lines, 0, 1)
    desk.type("1\t2\t")
    assert [tag.rows for tag in desk.results.diagram.canvas.drawing.tags] == [["1-2", "no limit"]]
    desk.type("0.01\t300\n1\t3\t0.01\t240\n2\t3\t0.01\t300\n")
    editors.go_to(desk.window.document.findings[0].place)
    desk.type("1\n1\n2\n")
    desk.settle()
    assert desk.case == THREE_BUSES
    assert desk.session.fresh_result.total_cost == pytest.approx(6885)
    assert [field.key for field in editors.buses.sheet.fields] == ["name", "load_share"]

    desk.select(editors.buses, 1, 0)
    desk.click(editors.buses, "Remove")
    assert (desk.case.network.lines, desk.case.units) == (LINES, THREE_BUSES.units)
    editors.go_to(desk.window.document.findings[0].place)
    assert (editors.page, active(editors.grid), shown(editors.grid, 0, 2)) == (editors.lines, (0, 2), "⚠ 2")
    desk.click(editors.lines, "Add the missing buses")
    assert not desk.window.document.findings
    editors.open_page(editors.buses)
    desk.click(editors.buses, "Remove the network")
    assert (desk.case.network, desk.window.document.findings) == (None, [])
    assert not tabs.isTabVisible(tabs.indexOf(desk.results.network))


def test_a_bad_cell_out_of_sight_is_shown_by_its_problem(desk):
    buses = replace(BUSES[0], x=Unreadable("left")), replace(BUSES[1], load_share=(0, Unreadable("?"), 0)), BUSES[2]
    case = with_network_parts(DAY, buses, (replace(LINES[0], resistance=Unreadable("r")), *LINES[1:]))
    desk.open(replace(case, network=replace(case.network, base_mva=Unreadable("base"))))
    reached = []
    for finding in desk.window.document.findings:
        desk.editors.go_to(finding.place)
        reached.append((desk.editors.page.title, shown(desk.editors.grid, *active(desk.editors.grid))))
    assert reached == [("Case", "⚠ base"), ("Buses", "⚠ left"), ("Load shares", "⚠ ?"), ("Lines", "⚠ r")]


def test_what_names_a_bus_or_a_line_follows_it():
    case = replace(DAY, storage=(Store("S", 1, 1, 1, bus="1"),))
    renamed = BusesSheet().with_values(case, {(0, 0): "North"})
    assert [own.bus for own in (*renamed.units, *renamed.storage)] == ["North", "North", "2", "North"]
    assert [line.from_bus for line in renamed.network.lines] == ["North", "North", "2"]
    for edit in ({(0, 0): "2"}, {(0, 0): None}, {(0, 0): "3", (2, 0): "1"}, {(0, 0): "Other", (0, 1): 5.0}):
        edited = BusesSheet().with_values(case, edit)
        assert (edited.units, edited.network.lines) == (case.units, LINES)
    moved = LinesSheet().with_values(case, {(0, 2): "3", (1, 0): "Tie", (1, 1): "2"})
    assert [line.name for line in moved.network.lines] == ["1-3", "Tie", "2-3"]
    assert LinesSheet().with_values(moved, {(1, 1): "1"}).network.lines[1].name == "Tie"
    held = LinesSheet().with_values(holding(solve(DAY), 1), {(1, 0): "Tie"})
    assert [line.name for line in held.held.lines] == ["Tie"]
    assert LinesSheet().with_values(held, {(0, 6): "no"}).network.lines[0].online == (True, False, False)
    assert solve(held).schedule.bus_prices[0] == pytest.approx([27, 36, 45], abs=1e-3)


@pytest.mark.parametrize(
    ("text", "online"),
    [
        ("no", False),
        ("0", False),
        ("1", None),
        ("Out 2-3", (True, False, False)),
        ("out in hour 1", (False, True, True)),
    ],
)
def test_a_line_is_out_always_or_in_some_periods(text, online):
    case, _ = paste_into(LinesSheet, "Line|Status", f"1-3|{text}", case=DAY)
    assert case.network.lines == (LINES[0], replace(LINES[1], online=online), LINES[2])
    assert LinesSheet().with_values(DAY, {(1, 6): LinesSheet().value(case, 1, 6)}) == case


@pytest.mark.parametrize(
    ("sheet", "lines", "cause"),
    [
        (LinesSheet, ("Line|In service", "1-3|2-3"), "does not say when"),
        (LinesSheet, ("Line|In service", "1-3|out 7"), "There is no period 7"),
        (LinesSheet, ("Corridor|Limit", "East|5"), "names no line"),
        (LinesSheet, ("Line|Limit (%)", "1-3|5"), "cannot be converted"),
    ],
)
def test_what_could_be_misread_is_refused(sheet, lines, cause):
    with pytest.raises(PasteRefused, match=cause):
        paste_into(sheet, *lines, case=DAY)


def test_buses_and_lines_are_pasted_by_name_or_by_their_ends():
    for lines in (("Bus|Load (MW)", "3|60", "2|40"), ("Knoten|Last", "3|60", "2|40"), ("3|60", "2|40")):
        assert paste_into(BusesSheet, *lines, case=DAY)[0].network.buses == (Bus("1"), Bus("2", 40), Bus("3", 60))
    case, notice = paste_into(LinesSheet, "fbus|tbus|x|Limit (kW)", "2|3|0.2|5000", "2|3|0.3|", case=DAY)
    assert case.network.lines == (*LINES[:2], Line("2-3", "2", "3", 0.2, 5), Line("2-3 (2)", "2", "3", 0.3))
    assert "no such line: '2-3 (2)'" in notice


@pytest.mark.parametrize("lines", [("Hour|3|2", "1|5|1", "2|6|1", "3|7|1"), ("3|2", "5|1", "6|1", "7|1")])
def test_load_shares_go_to_the_buses_that_head_them(lines):
    case, _ = paste_into(LoadSharesSheet, *lines, case=DAY)
    assert case.network.buses == (Bus("1"), Bus("2", 1), Bus("3", (5, 6, 7)))
    assert paste_into(BusesSheet, "Name|Load share", "3|by period", case=case)[0] == case


def test_a_restored_baseline_has_its_prices_by_bus(tmp_path):
    result = solve(DAY)
    write_baseline(result, tmp_path / "baseline")
    restored = read_baseline(tmp_path / "baseline")
    assert restored.case == DAY
    assert np.allclose(restored.schedule.bus_prices[0], [27, 36, 45], atol=1e-3)
