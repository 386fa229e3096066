from datetime import date

import pytest
from PySide6.QtCore import QDate, QLocale, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dispatchdesk_gui.editors.pasting.values import ValueReader
from dispatchdesk_gui.typed_times import read_typed_time, shown_time
from tests.support.driver import Key, shown

NEAR, ALT = date(2026, 12, 28), Qt.KeyboardModifier.AltModifier


@pytest.fixture
def move_to():
    yield lambda region: QLocale.setDefault(QLocale(region))
    QLocale.setDefault(QLocale.c())


@pytest.mark.parametrize(
    ("region", "text", "stored", "remark"),
    [
        ("de_DE", "1.2.2027", "2027-02-01", ""),
        ("de_DE", "31.01.27 6.30 Uhr", "2027-01-31 06:30", ""),
        ("de_DE", "Sonntag, 31. Januar 2027", "2027-01-31", ""),
        ("de_DE", "2027-02-01T06:00:30", "2027-02-01 06:00:30", ""),
        ("de_DE", "31.12.2026 24:00", "2027-01-01 00:00", ""),
        ("de_DE", "5.1.", "2027-01-05", "was read as 5 January 2027."),
        (
            "en_GB",
            "01/02/2027",
            "2027-02-01",
            "by this computer's region. If you meant 2 January 2027, type 2027-01-02",
        ),
        ("en_GB", "31-Jan-27 6pm", "2027-01-31 18:00", ""),
        ("en_GB", "14:30", "2026-12-28 14:30", "was read as 28 December 2026."),
        ("en_US", "1/2/27 12:15 AM", "2027-01-02 00:15", "was read as 2 January 2027, by this computer's region"),
        ("en_US", "1/31/2027 12:00:00 PM", "2027-01-31 12:00", ""),
        ("en_US", "31/1/2027", "2027-01-31", "no date in the order of this computer's region"),
        ("en_US", "March 3rd, 2027", "2027-03-03", ""),
        ("fr_FR", "mar. 2 févr. 2027 6h30", "2027-02-02 06:30", ""),
        ("ja_JP", "2027年2月1日", "2027-02-01", ""),
        ("sv_SE", "1/2/2027", "2027-02-01", "If you meant 2 January 2027"),
    ],
)
def test_a_time_is_read_as_its_region_writes_it(move_to, region, text, stored, remark):
    move_to(region)
    read, said = read_typed_time(text, NEAR)
    assert read == stored
    assert remark in said if remark else not said


@pytest.mark.parametrize(
    "text",
    ["soon", "30.02.2027", "1.2.2027 25:00", "1.2.2027 24:30", "1.2.2027 13pm", "12.5", "46419", "Jan 2027", "May"],
)
def test_what_is_no_time_stays_as_it_was_typed(in_germany, text):
    assert read_typed_time(text, NEAR) == (text, "")


def test_every_region_reads_back_what_it_shows(move_to):
    everywhere = QLocale.matchingLocales(
        QLocale.Language.AnyLanguage, QLocale.Script.AnyScript, QLocale.Country.AnyCountry
    )
    for region in everywhere:
        move_to(region)
        for stored in ("2027-02-01", "2027-11-12 18:05", "2027-10-31 02:00+01:00"):
            assert read_typed_time(shown_time(stored), NEAR)[0] == stored, region.name()


def test_pasted_dates_follow_the_order_that_one_of_them_shows(move_to):
    move_to("en_US")
    reader = ValueReader([])
    assert reader.times(["13/02/2027", "01/03/2027", None], NEAR) == ["2027-02-13", "2027-03-01", None]
    assert "like the dates beside it" in reader.notes[0]
    assert reader.times(["13.02.2027", "01/03/2027"], NEAR)[1] == "2027-01-03"


def test_the_start_is_typed_pasted_and_picked(desk, in_germany):
    page = desk.editors.settings
    row = page.sheet.position("start")
    desk.select(page, row, 0)
    desk.type("1.2.27 6:00\n")
    assert (desk.case.start, shown(page.grid, row, 0)) == ("2027-02-01 06:00", "01.02.2027 06:00")
    desk.select(page, row, 0)
    desk.type("30.2.27\n")
    assert shown(page.grid, row, 0) == "⚠ 30.2.27"

    desk.select(page, row, 0)
    from_calc = '<table><tr><td sdval="46389" sdnum="1033;0;MM/DD/YY">01/02/27</td></tr></table>'
    desk.paste("01/02/27", {"text/html": from_calc.encode()})
    assert desk.case.start == "2027-01-02"

    desk.press(Key.Key_Down, ALT)
    popup = QApplication.activePopupWidget()
    assert popup.calendar.selectedDate() == QDate(2027, 1, 2)
    popup.calendar.setSelectedDate(QDate(2027, 3, 28))
    QTest.keyClicks(popup.clock, "noon\r")
    assert (popup.remark.isVisible(), desk.case.start) == (True, "2027-01-02")
    popup.clock.setText("6")
    desk.click(popup, "OK")
    assert desk.case.start == "2027-03-28 06:00"


def test_a_zone_is_completed_and_a_share_takes_per_cent(desk):
    page = desk.editors.settings
    desk.editors.feature_actions["Reserve"].trigger()
    zone, share = page.sheet.position("time_zone"), page.sheet.position("reserve_share")
    desk.select(page, zone, 0)
    desk.type("jakar")
    options = QApplication.activePopupWidget()
    QTest.keyClick(options, Key.Key_Down)
    QTest.keyClick(options, Key.Key_Return)
    assert (desk.case.time_zone, page.grid.selection.active[0]) == ("Asia/Jakarta", zone + 1)
    desk.select(page, zone, 0)
    desk.type("new york\n")
    assert (desk.case.time_zone, QApplication.activePopupWidget()) == ("America/New_York", None)
    desk.select(page, share, 0)
    desk.type("7,5%\n")
    assert (desk.case.reserve_share, shown(page.grid, share, 0)) == (0.075, "7.5%")
