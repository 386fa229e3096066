from dataclasses import replace

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QApplication

from dispatchdesk import METHODS
from dispatchdesk.case.edits import arrange_units
from dispatchdesk.case.model import Bus
from dispatchdesk.case.network_edits import with_network_parts
from dispatchdesk_gui.lessons.text import parts_of, scene_of
from dispatchdesk_gui.main_window import MainWindow
from dispatchdesk_gui.manual.pages import Spot, target_of
from dispatchdesk_gui.manual.typesetting import Page
from dispatchdesk_resources import LESSONS, manual_folder
from tests.support.cases import example
from tests.support.driver import CTRL, Driver, Key, click_on

FIRST = LESSONS[0]


def current_tab(desk):
    return desk.results.tabs.tabText(desk.results.tabs.currentIndex())


def other_window(desk):
    windows = (window for window in QApplication.topLevelWidgets() if isinstance(window, MainWindow))
    (other,) = (window for window in windows if window.isVisible() and window is not desk.window)
    return other


def test_a_lesson_opens_its_cases_and_hides_each_answer_until_asked(desk):
    desk.press(Key.Key_F1)
    desk.window.manual.go_to(Spot(FIRST.page))
    desk.settle()
    pane = desk.window.left_side.pane
    assert (desk.case, current_tab(desk), desk.editors.isVisible()) == (example("wood_3"), "Incremental cost", False)
    assert "8.928" not in pane.view.toPlainText()
    desk.run("Manual")
    assert desk.window.manual.contents.currentItem().text(0) == "Teaching"
    desk.window.manual.close()
    desk.window.activateWindow()
    click_on(pane.view, "Show the answer")
    assert ("8.928" in pane.view.toPlainText(), "9.702" in pane.view.toPlainText()) == (True, False)
    click_on(pane.view, "Hide the answer")
    assert "8.928" not in pane.view.toPlainText()

    desk.select(desk.editors.load, 0, 0)
    assert not pane.isVisible()
    desk.type("900\n")
    desk.press(Key.Key_L, CTRL)
    desk.click(pane, "Next →")
    desk.settle()
    assert (desk.case, current_tab(desk), desk.session.result.method) == (example("wood_3"), "Steps", "lambda")
    assert ("Undo (Ctrl+Z) brings them back" in desk.notice, desk.window.isWindowModified()) == (True, False)
    desk.click(pane, "Next →")
    assert desk.case == example("saadat_3")
    for _ in range(2):
        desk.run("Undo")
    assert (desk.case, desk.window.isWindowModified()) == (replace(example("wood_3"), load=[900]), True)
    desk.click(desk.window.left_side, "End lesson")
    assert (desk.editors.isVisible(), pane.isVisible()) == (True, False)


def test_a_link_undoes_what_was_tried_in_the_views(desk):
    desk.run(FIRST.title)
    desk.settle()
    pane, picture, steps = desk.window.left_side.pane, desk.results.incremental, desk.results.steps
    picture.load.setValue(300)
    picture.penalised.setChecked(False)
    desk.settle()
    click_on(pane.view, "Three units without losses")
    desk.settle()
    assert (picture.load_caption.text(), picture.penalised.isChecked()) == ("Load 850 MW", True)
    assert desk.results.banner.headline.text() == "8,194.36 $"
    desk.click(pane, "Next →")
    desk.settle()
    steps.start.entry.setFocus()
    desk.type("20\n")
    steps.page.setCurrentText("Table and plots")
    assert steps.start.value == 20
    click_on(pane.view, "Steps")
    desk.settle()
    assert (steps.counter.text(), steps.equations.isVisible()) == ("Iteration 1 of 1", True)


def test_own_work_is_left_alone_and_the_lesson_gets_another_window(desk):
    document = desk.window.document
    document.edit("Mine", mine := replace(desk.case, name="Mine"))
    desk.run(FIRST.title)
    other = Driver(other_window(desk), desk.qtbot)
    other.settle()
    assert (other.case, desk.case, document.is_modified) == (example("wood_3"), mine, True)
    assert "'Mine' is still open" in other.notice
    assert not other.window.lessons.holds_own_work
    other.window.document.edit("Fewer units", arrange_units(other.case, [0, 1]))
    assert other.window.lessons.holds_own_work
    other.run("Undo")
    other.window.document.edit("A bus", with_network_parts(other.case, [Bus("North", 1)]))
    assert other.window.lessons.holds_own_work
    other.run("Undo")
    assert other.window.close()


def test_every_link_of_every_lesson_leads_to_a_case_a_method_and_a_tab(desk):
    tabs = {desk.results.tabs.tabText(index) for index in range(desk.results.tabs.count())}
    assert {f"docs/{path.name}" for path in manual_folder().glob("docs/lesson*")} == {own.page for own in LESSONS}
    for lesson in LESSONS:
        for part in parts_of((manual_folder() / lesson.page).read_text("utf-8")):
            assert part.scene
            assert "<" not in part.showing(())
            for link in map(QUrl, Page(part.markdown, desk.window).links):
                scene = scene_of(link)
                assert scene.example.path.as_posix().endswith(target_of(link, lesson.page).page)
                assert scene.tab in tabs
                assert scene.method in METHODS
