import pytest
from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest

from dispatchdesk_gui.manual.pages import LESSON_AT, Spot, target_of
from dispatchdesk_gui.manual.window import ManualWindow
from dispatchdesk_resources import manual_folder
from tests.support.driver import Key, click_on


@pytest.fixture
def manual(desk, tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Front\n\n[inside](docs/b.md#a-b-test) [outside](other:place) needle")
    filler = "Some text.\n\n" * 80
    (tmp_path / "docs/b.md").write_text(f"# B\n\n{filler}## A, B test\n\nNeedle\n\n{filler}")
    manual = ManualWindow(desk.window, tmp_path)
    manual.show()
    desk.qtbot.waitExposed(manual)
    yield manual
    manual.close()


def test_f1_opens_the_guide_with_fitted_pictures_and_no_broken_link(desk):
    assert desk.window.manual is None
    desk.press(Key.Key_F1)
    manual = desk.window.manual
    assert manual.isVisible()
    assert manual.view.toPlainText().startswith("User guide")
    for width in (1100, 700):
        manual.resize(width, 600)
        desk.settle()
        picture = manual.view.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("images/window.png"))
        assert 0 < manual.view.viewport().width() - picture.width() < 60
    for name, page in manual.pages.items():
        for spot in (target_of(QUrl(link), name) for link in page.links):
            if spot and spot.page not in LESSON_AT:
                assert spot.anchor in {"", *(each.anchor for each in manual.pages[spot.page].headings)}, spot
        assert all((manual_folder() / target_of(QUrl(address), name).page).is_file() for address in page.pictures)


def test_links_lead_to_their_heading_and_back_but_never_outside(desk, manual):
    click_on(manual.view, "outside")
    assert (manual.page_name, "Not opened" in manual.remark.text()) == ("README.md", True)
    click_on(manual.view, "inside")
    assert manual.view.document().findBlock(manual.view.top_position).text() == "A, B test"
    assert manual.contents.currentItem().text(0) == "A, B test"
    manual.go_to(Spot("README.md"))
    desk.click(manual, "← Back")
    assert manual.view.document().findBlock(manual.view.top_position).text() == "A, B test"


def test_find_goes_round_all_the_pages(manual):
    QTest.keyClicks(manual.wanted, "needle")
    for page, found in (("README.md", "needle"), ("docs/b.md", "Needle"), ("README.md", "needle")):
        QTest.keyClick(manual.wanted, Key.Key_Return)
        assert (manual.page_name, manual.view.textCursor().selectedText()) == (page, found)
        assert manual.view.viewport().rect().contains(manual.view.cursorRect())
    QTest.keyClicks(manual.wanted, "s\r")
    assert manual.remark.text() == "'needles' is not in the manual."
