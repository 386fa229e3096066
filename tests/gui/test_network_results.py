from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QDialogButtonBox

from dispatchdesk import Place, check_case, solve
from dispatchdesk_gui.daily.replan_dialog import ReplanDialog
from tests.support.congested import three_buses, with_line
from tests.support.driver import shown

DAY = with_line(three_buses(load=(450, 200)), 0, online=(True, False))


def show(desk, view, subject=None):
    desk.results.tabs.setCurrentWidget(view)
    if subject:
        view.subject.setCurrentText(subject)
    desk.settle()
    return view


def test_the_results_show_lines_and_buses_only_with_a_network(desk):
    results = desk.results
    assert not show(desk, results.schedule).subject.isVisible()
    desk.open(DAY)
    assert shown(results.schedule.table, 0, 0) == "⊣ 135.00"
    assert shown(results.schedule.table, 0, 0, Qt.ItemDataRole.ToolTipRole) == "held back by the full line 1-3"
    desk.click_cell(results.schedule.table, 0, 0)
    desk.settle()
    assert results.explanation.text.toPlainText().startswith("G1 stands at bus 1, and is held back by the full line")

    table = show(desk, results.schedule, "Flows").network.table
    assert [shown(table, 0, 1), shown(table, 1, 0)] == ["▲ 240.00", "out"]
    show(desk, results.schedule, "Congestion parts")
    assert [shown(table, 0, column) for column in range(4)] == ["45.00", "-18.00", "-9.00", "0.00"]
    desk.click_cell(table, 1, 0)
    assert desk.session.period == 1
    desk.session.select_period(0)
    fonts = [table.figures.headerData(row, Qt.Orientation.Vertical, Qt.ItemDataRole.FontRole) for row in (0, 1)]
    assert table.currentIndex().row() == 0 and fonts[0].bold() and fonts[1] is None
    assert shown(show(desk, results.totals, "Lines").network.table, 1, 2) == "100.0"
    assert results.tabs.isTabVisible(results.tabs.indexOf(results.worth))
    assert "one more MW on it would save 27.00 $" in show(desk, results.worth).text.toPlainText()

    plot = show(desk, results.plots).bottom
    plot.canvas.hovered.emit(1, 0)
    assert plot.read_out.text() == "Hour 1: mean price 45 $/MWh, from 27 at bus 1 to 45 at bus 3"

    desk.example("paper_day")
    assert show(desk, results.schedule).table.isVisible() and not results.schedule.subject.isVisible()


def test_a_line_that_leaves_no_schedule_is_a_link(desk):
    desk.open(three_buses(weakest=100))
    explanation, chosen = desk.results.explanation, []
    explanation.place_chosen.connect(chosen.append)
    assert "line 1-3 limit" in explanation.text.toPlainText()
    explanation.text.anchorClicked.emit(QUrl("#0"))
    assert chosen[0] in (Place("limit", line=1), Place("limit", line=2))


def test_a_replan_trips_a_line_unless_that_cuts_off_a_bus(qtbot):
    case = with_line(three_buses(load=(200, 200, 200, 200)), 0, online=(True, True, True, False))
    dialog = ReplanDialog(None, solve(case), 1, None)
    qtbot.addWidget(dialog)
    ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
    dialog.line.setCurrentText("1-3")
    assert not ok.isEnabled() and "bus 1 would be cut off from the rest in hour 4" in dialog.summary.text()
    dialog.duration.setCurrentText("For")
    assert ok.isEnabled() and dialog.case().network.lines[1].online == (True, False, False, True)
    assert dialog.case().held.periods == 1 and not check_case(dialog.case())


def test_the_lines_that_are_out_are_named_beside_the_one_that_is_too_weak(desk):
    case = with_line(three_buses(load=(200, 400, 420)), 2, online=(True, False, False))
    desk.open(case)
    (cause,) = desk.session.result.diagnosis.causes
    assert cause.message.startswith("Line 2-3 is out of service in hour 3. The line 1-3 is too weak in hours 2 to 3.")
    assert cause.places == (Place("limit", line=1), Place("online", line=2))
    show(desk, desk.results.network)
    assert list(desk.results.diagram.canvas.picture.faults) == [1]
