from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from dispatchdesk import load_case, solve
from dispatchdesk.case.model import Bus, Line
from dispatchdesk.case.network_edits import with_network_parts
from dispatchdesk.studies.replanning import holding
from dispatchdesk_gui.diagram.layout import laid_out
from dispatchdesk_gui.diagram.look import Detail, line_colour
from dispatchdesk_gui.diagram.picture import Part, State
from dispatchdesk_gui.storage import data_folder
from tests.support.cases import example
from tests.support.congested import THREE_BUSES
from tests.support.driver import CTRL, LEFT, PLAIN, SHIFT, Key, pixels_of

DAY = replace(THREE_BUSES, load=(450, 280, 200))
BUSES, LINES = DAY.network.buses, DAY.network.lines


def show(desk, case):
    desk.window.document.open(case)
    desk.results.tabs.setCurrentWidget(desk.results.network)
    desk.settle()
    return desk.results.diagram


def spot_of(view, part):
    middle = view.canvas.drawing.middle_of(part)
    return QPoint(round(middle.real), round(middle.imag))


def click_line(desk, number, held=PLAIN):
    view = desk.results.diagram
    QTest.mouseClick(view.canvas, LEFT, held, spot_of(view, Part(True, number)))
    desk.settle()


def tags(view):
    return {tuple(tag.rows) for tag in view.canvas.drawing.tags}


def text_of(view):
    return view.text.toPlainText().replace("\N{WORD JOINER}", "")


def test_it_shows_and_explains_the_selected_hour(desk, tmp_path):
    view = show(desk, DAY)
    assert tags(view) == {("1-2", "30 of 300 MW"), ("1-3", "240 MW, full"), ("2-3", "210 of 300 MW")}
    assert pixels_of(view.canvas, line_colour(State.FULL)) > 500
    QTest.mouseMove(view.canvas, spot_of(view, Part(True, 1)))
    assert "one more MW on it would save 27.00 $" in text_of(view)
    QTest.mouseMove(view.canvas, spot_of(view, Part(False, 0)))
    assert "27.00 $/MWh: 45.00 $ for energy, less 18.00 $ for congestion on line 1-3" in text_of(view)
    desk.choose_file(tmp_path / "network.png")
    desk.click(view, "Export…")
    assert pixels_of(QImage(tmp_path / "network.png"), line_colour(State.FULL)) > 2000
    view.canvas.setFocus()
    desk.press(Key.Key_PageDown)
    assert (desk.session.period, pixels_of(view.canvas, line_colour(State.FULL))) == (1, 0)

    view = show(desk, with_network_parts(DAY, lines=(LINES[0], replace(LINES[1], limit=100), LINES[2])))
    assert ("1-3", "⚠ too weak: 100 MW") in tags(view)
    assert "no valid plan" in text_of(view)


def test_a_click_switches_a_line_but_leaves_the_past_and_cuts_off_no_bus(desk):
    view = show(desk, holding(solve(replace(DAY, load=(200, 450, 200))), 1))
    before = desk.session.fresh_result
    click_line(desk, 0)
    assert desk.case.network.lines[0].online == (True, False, False)
    after = desk.session.fresh_result
    assert np.allclose(after.schedule.flows[:2], [before.schedule.flows[0], [0, 240, 210]], atol=1e-3)
    assert {("1-2", "out"), ("▼ 3.00",), ("▲ 6.00",)} <= tags(view)
    assert "rose (▲) at bus 2, by 6.00 $/MWh, and fell (▼) at 2 buses" in text_of(view)

    case = desk.case
    click_line(desk, 1)
    assert desk.case is case and "bus 1 would be cut off" in text_of(view)
    desk.run("Undo")
    assert desk.session.fresh_result is before
    click_line(desk, 0, SHIFT)
    assert desk.case.network.lines[0].online == (True, False, True)

    view.canvas.setFocus()
    for key in (Key.Key_Right, Key.Key_Right, Key.Key_Return):
        desk.press(key)
    assert desk.case.network.lines == LINES
    assert desk.window.document.history.undoText() == "Put line 1-2 back in hours 2 to 3, ending its outage in hour 2"


def test_five_buses_keep_their_tags_in_little_room_and_their_places_when_a_line_is_added(desk):
    view = show(desk, five := example("pjm_5"))
    first = view.canvas.places
    view.canvas.setFixedSize(730, 450)
    assert {rows[0] for rows in tags(view)} == {line.name for line in five.network.lines}
    desk.window.document.edit("Add", with_network_parts(five, lines=(*five.network.lines, Line("B-E", "B", "E", 1))))
    desk.settle()
    assert np.array_equal(view.canvas.places, first)
    desk.click(view, "Lay out anew")
    desk.settle()
    assert not np.allclose(view.canvas.places, first)


def test_on_a_projector_no_tag_covers_a_card_or_an_arrowhead_and_no_figure_loses_its_measure(desk):
    desk.run("Presentation mode")
    view = show(desk, example("pjm_5"))
    for width in range(800, 900, 20):
        view.canvas.setFixedSize(width, 450)
        drawing = view.canvas.drawing
        strokes, cards = drawing.strokes, [card.box.adjusted(2, 2, -2, -2) for card in drawing.cards.values()]
        barbs = np.outer(strokes.directions * strokes.arrowheads, [-1 + 0.4j, -1 - 0.4j]) + strokes.stops[:, None]
        for tag in drawing.tags:
            assert not any(map(tag.box.intersects, cards)), tag.rows
            assert not any(tag.box.contains(barb.real, barb.imag) for barb in barbs.ravel()), tag.rows
    assert "10.00\N{NO-BREAK SPACE}$/\N{WORD JOINER}MWh" in view.text.document().toRawText()


def test_a_moved_bus_is_saved_and_undone_and_the_result_stays(desk):
    view = show(desk, DAY)
    result, start, others = desk.session.fresh_result, spot_of(view, Part(False, 2)), spot_of(view, Part(False, 0))
    QTest.mousePress(view.canvas, LEFT, PLAIN, start)
    for step in (20, 60):
        QTest.mouseMove(view.canvas, start + QPoint(step, 0))
    QTest.mouseRelease(view.canvas, LEFT, PLAIN, start + QPoint(60, 0))
    desk.settle()
    assert (spot_of(view, Part(False, 2)) - start - QPoint(60, 0)).manhattanLength() <= 1
    assert spot_of(view, Part(False, 0)) == others
    assert desk.session.fresh_result is result and desk.window.document.history.count() == 1
    moved = desk.case.network.buses
    assert moved[2].x > moved[0].x
    desk.window.recovery.save_now()
    assert load_case(next((data_folder() / "unsaved").glob("*.json"))).network.buses == moved

    desk.click(view, "Lay out anew")
    assert (desk.case.network.buses, spot_of(view, Part(False, 2))) == (BUSES, start)
    desk.run("Undo")
    assert desk.session.fresh_result is result
    desk.select(desk.editors.lines, 1, 4)
    desk.type("250\n")
    assert desk.case.network.buses == moved and desk.session.is_stale


def test_a_large_network_with_errors_is_drawn_and_searched(desk):
    count = 400
    lines = [Line(f"L{n}", f"B{n}", f"B{n + step}", 0.1) for n in range(count) for step in (1, 20)]
    view = show(desk, with_network_parts(DAY, [Bus(f"B{n}", 1) for n in range(count)], [*lines, lines[420]]))
    assert view.canvas.viewport.look.detail < Detail.FIGURES
    assert "for want of two known buses: 21 lines" in text_of(view)
    view.canvas.setFocus()
    desk.press(Key.Key_F, CTRL)
    desk.type("b210\n")
    assert view.canvas.attended == Part(False, 210) and view.canvas.viewport.look.detail >= Detail.FIGURES
    parallel = [view.canvas.drawing.middle_of(Part(True, number)) for number in (420, len(lines))]
    assert abs(parallel[0] - parallel[1]) > 6
    case = desk.case
    click_line(desk, 420)
    assert desk.case is case and "Mend the errors" in text_of(view)


@pytest.mark.parametrize(
    ("count", "ends"), [(1, []), (3, []), (5, [(0, 1), (1, 0), (2, 3)]), (6, [(0, n) for n in range(6)])]
)
def test_the_layout_repeats_itself_and_keeps_buses_apart(count, ends):
    ends, unplaced = np.array(ends, int).reshape(-1, 2), np.full((count, 2), np.nan)
    places = laid_out(unplaced, ends)
    assert np.array_equal(places, laid_out(unplaced, ends))
    grown = laid_out(np.vstack([places, [np.nan] * 2]), np.vstack([ends, [0, count]]))
    assert np.array_equal(grown[:count], places)
    distances = np.linalg.norm(grown[:, None] - grown, axis=2)
    assert distances[np.triu_indices(count + 1, 1)].min() > 0.4
