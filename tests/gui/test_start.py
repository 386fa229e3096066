from PySide6.QtCore import Qt

from dispatchdesk import load_case
from dispatchdesk_gui import theme
from dispatchdesk_gui.results.start_page import StartPage
from tests.support.driver import shown

TINT = Qt.ItemDataRole.BackgroundRole


def test_a_new_case_is_typed_in_without_an_error_in_sight(desk):
    desk.run("New")
    desk.select(desk.editors.units, 0, 0)
    start = desk.window.findChild(StartPage)
    assert (start.isVisible(), desk.results.isVisible(), desk.editors.problems.isVisible()) == (True, False, False)
    assert not any(shown(desk.editors.units.grid, 0, column, TINT) for column in (1, 2, 4))
    desk.click(start, "Enter the units")
    desk.type("10\t2oo\t")
    assert start.units_state.text() == "G1 still needs its cost b."
    assert (shown(desk.editors.units.grid, 0, 2), desk.editors.problems.count()) == ("⚠ 2oo", 1)
    desk.select(desk.editors.units, 0, 2)
    desk.type("200\t\t8\n")
    desk.click(start, "Enter the load")
    desk.type("150\n")
    desk.settle()
    assert (start.isVisible(), desk.session.result.total_cost) == (False, 1200)

    desk.select(desk.editors.units, 1, 0)
    desk.type("Gas\n")
    assert not desk.editors.problems.isVisible()
    assert "still to be filled in" in desk.results.banner.status.text()
    desk.run("Solve")
    assert shown(desk.editors.units.grid, 1, 2, TINT) == theme.tint("error")
    assert "in the Problems list" in desk.results.banner.status.text()


def test_the_start_page_leads_to_a_template_and_to_an_import(desk, tmp_path):
    desk.run("New")
    start = desk.window.findChild(StartPage)
    desk.choose_file(tmp_path / "template.xlsx")
    desk.click(start, "Get an Excel template…")
    desk.settle()
    assert (tmp_path / "template.xlsx").exists()
    (tmp_path / "case.csv").write_text("Name,Min,Max,b\nA,0,100,10\n\nHour,Load\n1,50\n2,60\n")
    desk.choose_file(tmp_path / "case.csv")
    desk.on_dialog(lambda dialog: (desk.qtbot.waitUntil(lambda: bool(dialog.outcome)), dialog.accept()))
    desk.click(start, "Import spreadsheets…")
    desk.settle()
    assert (desk.case.units, start.isVisible()) == (load_case(tmp_path / "case.csv").units, False)
