"""The operator's morning, through the real widgets."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QAbstractButton, QCheckBox, QDialogButtonBox
from pytest import approx

from dispatchdesk import Case, Commitment, Fuel, Heat, Outage, Store, Unit, load_case, solve, write_report
from dispatchdesk_gui.daily.replan_dialog import periods_past
from dispatchdesk_gui.number_box import NumberBox
from tests.support.driver import CTRL, Key, shown

FIRST_DAY = datetime(2027, 6, 1)
SHAPE = np.array([60, 55, 90, 140, 150, 120])
FLEET = Case(
    units=[
        Unit("Steam", 30, 100, ramp_up=10, ramp_down=10, fuel="Coal", heat=Heat(b=10)),
        Unit("Turbine", 10, 90, p_initial=0, fuel="Gas", heat=Heat(b=8, c=5), commitment=Commitment(min_up=16)),
        Unit("Solar", 0, 40),
        Unit("Grid", 0, 200, b=90),
    ],
    load=SHAPE,
    period_hours=4,
    name="Town",
    storage=[Store("Battery", 5, 5, 40, energy_initial=10, energy_final=4, self_discharge=0.001)],
    fuels=[Fuel("Coal", 2, "GJ"), Fuel("Gas", 5, "GJ")],
)


def load_of(day):
    return (SHAPE + 5 * day).tolist()


def sun_of(day):
    return [0, 0, 20 + day, 30 + day, 10, 0]


def forecast_file(path, days):
    rows = [
        f"{FIRST_DAY + timedelta(days=day, hours=4 * period):%Y-%m-%d %H:%M},{load},{sun}"
        for day in days
        for period, (load, sun) in enumerate(zip(load_of(day), sun_of(day), strict=True))
    ]
    path.write_text("\n".join(["Time,Load (MW),Solar", *rows]))
    return path


def press_ok(desk, dialog):
    ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
    desk.qtbot.waitUntil(ok.isEnabled, timeout=20_000)
    ok.click()


def remarks_of(desk, dialog):
    desk.qtbot.waitUntil(lambda: not dialog.runner.is_busy, timeout=20_000)
    return "\n".join(dialog.remarks.item(row).text() for row in range(dialog.remarks.count()))


def next_day(desk, prepare=lambda dialog: None):
    """Gives what the dialog said."""
    said = []

    def handle(dialog):
        prepare(dialog)
        said.append(remarks_of(desk, dialog))
        press_ok(desk, dialog) if dialog.outcome else dialog.reject()

    desk.on_dialog(handle)
    desk.run("Next day")
    desk.settle()
    return said[0]


def check_that_it_follows(case, before):
    plan = before.schedule
    assert [unit.p_initial for unit in case.units] == approx(plan.dispatch[-1], abs=1e-6)
    assert (case.units[1].commitment.initial_hours > 0) == plan.running[-1, 1]
    assert case.storage[0].energy_initial == approx(plan.storage_energy[-1, 0])


def test_three_days_in_a_row(desk, tmp_path):
    desk.open(FLEET)
    forecasts = forecast_file(tmp_path / "forecast.csv", [0])
    desk.choose_file(forecasts)
    desk.on_dialog(lambda dialog: press_ok(desk, dialog))
    desk.run("Import")
    desk.settle()
    desk.on_dialog(lambda dialog: press_ok(desk, dialog))
    desk.run("Reserve rule")
    desk.run("Outages and derates")
    desk.select(desk.editors.page, 0, 0)
    desk.type("Grid\t2027-06-01 00:00\t2027-06-01 08:00\n")
    desk.type("Steam\t2027-06-02 20:00\t2027-06-03 04:00\t60%\tMill\n")
    desk.choose_file(tmp_path / "Tuesday.json")
    desk.run("Save")
    desk.settle()
    first = desk.session.fresh_result
    assert first.case.units[3].online == (False, False, True, True, True, True)

    # Overnight the same file gets the next day.
    forecast_file(forecasts, [1])
    said = next_day(desk)
    second = desk.session.fresh_result
    check_that_it_follows(desk.case, first)
    assert (desk.case.start, list(desk.case.load)) == ("2027-06-02 00:00", load_of(1))
    assert list(desk.case.units[2].p_max_by_period) == sun_of(1)
    assert "Still yesterday's" not in said and "taken off the list of outages: Grid" in said
    assert second.case.reserve == approx(np.multiply(load_of(1), 0.1))
    assert (second.case.units[3].online, second.case.units[0].p_max_by_period) == (None, (100,) * 5 + (60,))
    # The turbine started 12 hours before midnight, and must run for 16.
    assert desk.case.units[1].commitment.initial_hours == 12 and second.schedule.running[0, 1]
    assert desk.window.document.path is None and load_case(tmp_path / "Tuesday.json") == first.stated_case

    # On the third day the file is late, so the load is pasted and the sun stays yesterday's.
    assert "2027-06-03" in next_day(desk) and desk.case.start == "2027-06-02 00:00"
    said = next_day(desk, lambda dialog: dialog.by_hand.click())
    check_that_it_follows(desk.case, second)
    assert "Still yesterday's: the load" in said and desk.editors.page is desk.editors.load
    desk.paste("\t".join(map(str, load_of(2))))
    desk.select(desk.editors.fuels, 1, 1)
    desk.type("=5*1.2\n")
    desk.settle()
    third = desk.session.fresh_result
    assert [own.text for own in desk.case.assumptions] == [
        "Still yesterday's: the forecast or maximum by period of Solar."
    ]
    assert (list(third.case.load), third.case.units[1].b) == (load_of(2), 48)
    assert third.case.units[0].p_max_by_period == (60, *(100,) * 5)
    desk.choose_file(tmp_path / "Thursday.xlsx")
    desk.run("Export Excel report")
    desk.settle()
    assert load_case(tmp_path / "Thursday.xlsx") == desk.case

    for _ in range(4):
        desk.run("Undo")
    assert desk.case == first.stated_case and desk.window.document.path == tmp_path / "Tuesday.json"


def test_the_next_day_from_a_report_a_chosen_hour_and_other_files(desk, tmp_path):
    sent = solve(replace(FLEET, start="2027-06-01 00:00"))
    write_report(sent, tmp_path / "sent.xlsx")
    desk.open(sent.case)
    desk.select(desk.editors.units, 3, 4)
    desk.session.set_follows_edits(False)
    desk.type("80\n")
    assert "no up-to-date schedule" in next_day(desk)

    def prepare(dialog):
        desk.choose_file(tmp_path / "sent.xlsx")
        desk.click(dialog, "From a report…")
        remarks_of(desk, dialog)
        dialog.handover.setCurrentIndex(3)
        desk.choose_file(forecast_file(tmp_path / "week.csv", range(3)))
        desk.on_dialog(lambda importing: press_ok(desk, importing))
        dialog.other.click()
        desk.qtbot.waitUntil(dialog.ok.isEnabled, timeout=20_000)

    assert "from sent.xlsx" in next_day(desk, prepare)
    assert (desk.case.start, list(desk.case.load)) == ("2027-06-01 16:00", load_of(0)[4:] + load_of(1)[:4])
    assert [unit.p_initial for unit in desk.case.units] == approx(sent.schedule.dispatch[3], abs=1e-6)
    assert desk.case.units[3].b == 80


def test_a_report_from_long_after_the_case_is_doubted(desk, tmp_path):
    write_report(solve(replace(FLEET, start="2027-10-30 00:00")), tmp_path / "autumn.xlsx")
    desk.open(replace(FLEET, start="2027-06-01 00:00"))

    def prepare(dialog):
        assert "right report" not in remarks_of(desk, dialog)
        desk.choose_file(tmp_path / "autumn.xlsx")
        desk.click(dialog, "From a report…")
        desk.qtbot.waitUntil(lambda: "autumn" in remarks_of(desk, dialog))

    assert next_day(desk, prepare).startswith("The next plan begins 151 days after this case ends.")


@pytest.mark.parametrize("stays_out", [True, False])
def test_an_outage_that_lasts_to_the_end_is_asked_about(desk, stays_out):
    desk.select(desk.editors.availability, 22, 5, 23)
    desk.click(desk.editors.availability, "Out of service")
    desk.settle()
    state = Qt.CheckState.Checked if stays_out else Qt.CheckState.Unchecked
    said = next_day(desk, lambda dialog: dialog.staying_out.item(0).setCheckState(state))
    assert desk.case.units[5].online == ((False,) * 24 if stays_out else None)
    assert ("Out of service until further notice: G6" if stays_out else "In service all day") in said


def test_a_replan_holds_the_past_and_shows_what_changes(desk):
    desk.open(replace(FLEET, start="2027-06-01 00:00"))
    before = desk.session.fresh_result

    def trip(dialog):
        dialog.now.setCurrentIndex(2)
        dialog.unit.setCurrentIndex(1)
        assert dialog.unit.currentText().startswith("Steam")
        press_ok(desk, dialog)

    desk.on_dialog(trip)
    desk.press(Key.Key_R, CTRL)
    desk.settle()
    after = desk.session.fresh_result
    assert desk.case.outages == (Outage("Steam", "2027-06-01 12:00", note="Tripped"),)
    assert after.schedule.dispatch[:3] == approx(before.schedule.dispatch[:3])
    assert not after.schedule.dispatch[3:, 0].any() and after.total_cost > before.total_cost
    assert desk.session.baseline is before and desk.results.baseline.isVisible()

    desk.select(desk.editors.stores, 0, 0)
    desk.type("Big battery\n")
    desk.settle()
    assert desk.session.fresh_result.total_cost == approx(after.total_cost)
    desk.run("Release the past")
    desk.settle()
    assert desk.session.fresh_result.total_cost <= after.total_cost + 1e-6 and not desk.can("Release the past")

    next_day(desk)
    assert desk.session.baseline is None
    assert desk.session.fresh_result.case.units[0].online == (False,) * 6


def test_after_a_replan_the_tables_open_on_what_is_to_come(desk):
    desk.on_dialog(lambda dialog: (dialog.now.setCurrentIndex(17), press_ok(desk, dialog)))
    desk.run("Re-plan from now")
    desk.settle()
    for view in (desk.results.baseline, desk.results.schedule):
        desk.results.tabs.setCurrentWidget(view)
        desk.settle()
        table = view.table
        assert table.viewport().rect().contains(table.visualRect(table.figures.index(18, 0)))
        assert [table.figures.headerData(row, Qt.Orientation.Vertical) for row in (17, 18)] == ["18 past", "19"]


def test_no_button_takes_the_key_of_a_menu_or_of_its_neighbour(desk):
    menus = [QKeySequence.mnemonic(action.text()).toString() for action in desk.window.menuBar().actions()]
    for page in desk.editors.pages:
        keys = [*menus, *filter(None, (own.shortcut().toString() for own in page.findChildren(QAbstractButton)))]
        assert sorted(keys) == sorted(set(keys)), page.title


def test_now_is_found_on_the_clock():
    case = replace(FLEET, start="2027-06-01 00:00")
    assert [periods_past(case, FIRST_DAY + timedelta(hours=hours)) for hours in (-1, 13, 24)] == [None, 3, None]


def test_the_reserve_rule_replaces_typed_megawatts_and_follows_the_load(desk):
    desk.open(replace(FLEET, reserve=[30] * 6))

    def fill(dialog):
        share, least = dialog.findChildren(NumberBox)
        share.entry.setText("5")
        least.entry.setText("6")
        dialog.findChildren(QCheckBox)[0].click()
        press_ok(desk, dialog)

    desk.on_dialog(fill)
    desk.run("Reserve rule")
    desk.select(desk.editors.load, 0, 0)
    desk.type("130\n")
    desk.settle()
    assert desk.session.result.case.reserve == approx([6.5, 6, 6, 7, 7.5, 6])
    assert desk.case.reserve_covers_largest


def test_units_follow_a_fuel_that_is_renamed(desk):
    desk.open(FLEET)
    desk.select(desk.editors.fuels, 1, 0)
    desk.type("LNG\n")
    assert [unit.fuel for unit in desk.case.units] == ["Coal", "LNG", "", ""]
    desk.select(desk.editors.fuels, 1, 1)
    assert desk.editors.fuels.summary.text() == "The price of LNG sets the cost of 1 unit: Turbine."
    assert shown(desk.editors.fuels.grid, 1, 1) == "5 $/GJ"


def test_a_maintenance_calendar_is_pasted_and_says_where_it_falls(desk, in_germany):
    desk.open(replace(FLEET, start="2027-06-01 00:00"))
    desk.run("Outages and derates")
    desk.paste(
        "Reason\tGenerator\tStart date\tEnd date\nCable\tGrid\t01.06.2027 09:00\t01.06.2027\n=1\tGrid\t13.07.2027\t"
    )
    assert desk.case.outages == (
        Outage("Grid", "2027-06-01 09:00", "2027-06-01", note="Cable"),
        Outage("Grid", "2027-07-13", note="=1"),
    )
    page = desk.editors.outages
    desk.select(page, 0, 0)
    assert page.summary.text() == "In this plan, Grid is out of service in periods 3 to 6."
    desk.select(page, 1, 0)
    assert page.summary.text() == "This outage of Grid begins after this plan ends."
