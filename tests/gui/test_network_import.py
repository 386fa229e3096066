"""A network through the import dialog, and its losses refitted after the case was saved."""

from dispatchdesk import Bus, Case, ImportOptions, Line, Network, Unit, load_case, save_case
from dispatchdesk.case.model import MISSING
from dispatchdesk_gui.editors.case_sheets import UnitsSheet
from dispatchdesk_gui.editors.network_sheets import BusesSheet, LinesSheet
from tests.support.importing import importing, pick
from tests.support.networks import FIVE_BUSES
from tests.support.pasting import paste_into


def test_the_option_is_offered_ticked_where_there_is_a_network_and_roles_can_be_picked(desk, tmp_path):
    def only_a_load(dialog, _):
        assert not dialog.form.lines.isVisible()

    importing(desk, tmp_path / "load.csv", "Bus,Load\n1,400\n2,300\n", only_a_load)
    assert (desk.case.load, desk.case.network) == ((700,), None)

    def in_percent(dialog, read):
        assert (dialog.form.lines.isVisible(), dialog.form.lines.isChecked()) == (True, True)
        assert dialog.kind.currentText() == "Lines"
        dialog.preview.go_to(0, 2)
        pick(dialog.role, "Reactance, %")
        read()

    importing(desk, tmp_path / "lines.csv", "From,To,X,Limit\n1,2,0.5,90\n", in_percent)
    assert [(line.name, line.reactance, line.limit) for line in desk.case.network.lines] == [("1-2", 0.005, 90)]


def test_the_losses_are_refitted_to_the_network_of_a_saved_case(desk, tmp_path):
    (tmp_path / "five.m").write_text(FIVE_BUSES)
    save_case(load_case(tmp_path / "five.m", options=ImportOptions(lines=True), on_note=str), tmp_path / "five.json")
    desk.choose_file(tmp_path / "five.json")
    desk.run("Open")
    desk.settle()
    desk.run("Losses editor")
    desk.settle()
    card = desk.editors.losses.network
    assert "the schedule has no losses, and an AC power flow has" in card.text.text()
    desk.click(card, "Refit at this dispatch")
    desk.settle()
    assert desk.case.losses
    assert "It is off by" in card.text.text()
    assert "not enforced" not in card.text.text()


def test_a_utilitys_tables_are_pasted_into_the_editors():
    case = Case([Unit("G1", 0, 9)], [5], network=Network([Bus("1")], [Line("Line 1", "", "", MISSING)]))
    lines = (
        "From Number|To Number|Circuit|Status|X (%)|Lim MVA A|Lim MVA B",
        "1|2|1|Closed|10|80|99",
        "1|2|2|Open|9|70|99",
    )
    case, _ = paste_into(LinesSheet, *lines, case=case)
    assert case.network.lines == (Line("1-2", "1", "2", 0.1, 80), Line("1-2 (2)", "1", "2", 0.09, 70, online=False))
    case, _ = paste_into(BusesSheet, "Bus ID|BaseKV|MW Load|MVAR Load", "2.0|138|5|1", case=case)
    assert case.network.buses == (Bus("1"), Bus("2", 5, reactive_share=1))
    fleet = "Unit|Bus no|Pmax|Cost", "G1|2|9|3"
    assert paste_into(UnitsSheet, *fleet, case=case)[0].units[0].bus == "2"
    assert paste_into(UnitsSheet, *fleet, case=Case())[0].units[0].bus == ""
