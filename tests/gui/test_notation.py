import pytest

from dispatchdesk_gui import notation
from dispatchdesk_gui.editors.case_sheets import UnitsSheet
from dispatchdesk_gui.editors.pasting.routing import pasted
from dispatchdesk_gui.selection import Selection
from tests.support.cases import example
from tests.support.driver import shown

FIRST_TERM, LAST_TERM = 3, 5


def test_greek_letters_change_the_view_and_not_the_case(desk):
    desk.example("wood_3")
    case, grid = desk.case, desk.editors.units.grid
    desk.run("Costs as α + βP + γP²")
    assert [grid.heading(column) for column in (3, 4, 5)] == ["α ($/h)", "β ($/MWh)", "γ ($/MW²h)"]
    assert [shown(grid, 0, column) for column in (3, 4, 5)] == ["561", "7.92", "0.001562"]
    assert desk.case is case
    assert not desk.window.isWindowModified()
    desk.select(desk.editors.units, 0, FIRST_TERM)
    desk.type("600\t\tx\n")
    assert desk.case.units[0].c == 600
    assert desk.editors.problems.item(0).text().startswith("Unit 1 (G1): γ ")
    desk.run("Costs as α + βP + γP²")
    assert (grid.heading(FIRST_TERM), shown(grid, 0, LAST_TERM)) == ("a ($/MW²h)", "600")


def paste(lines, column=FIRST_TERM):
    block, at = [line.split("|") for line in lines], Selection.of_cell((0, column))
    outcome = pasted(UnitsSheet(), example("wood_3"), block, at, None)
    unit = outcome.case.units[0]
    return (unit.a, unit.b, unit.c), " ".join(outcome.notes)


@pytest.mark.parametrize("greek", [False, True])
def test_headers_of_either_notation_decide_where_a_paste_goes(greek):
    notation.set_greek(greek)
    for lines in (
        ("a|b|c", "0.01|5|100"),
        ("α|β|γ", "100|5|0.01"),
        ("α|β|γ", "0.01|5|100"),
        ("a ($/MW²h)|b ($/MWh)|c ($/h)", "0.01|5|100"),
        ("α ($/h)|β ($/MWh)|γ ($/MW²h)", "100|5|0.01"),
    ):
        assert paste(lines)[0] == (0.01, 5, 100)
    for column in (FIRST_TERM, LAST_TERM):
        assert paste(("c", "100"), column)[0] == (0.001562, 7.92, 100)


def test_a_paste_without_headers_goes_in_the_order_shown_and_says_so():
    assert paste(["0.01|5|100"]) == ((0.01, 5, 100), "")
    notation.set_greek(True)
    assert paste(["100|5|0.01"]) == ((0.01, 5, 100), notation.READ_IN_ORDER)
