"""Dated outages, the reserve rule, fuels and the clock."""

from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest
from pytest import approx

from dispatchdesk import (
    Case,
    CaseError,
    Commitment,
    Fuel,
    Heat,
    Outage,
    Unit,
    check_case,
    load_case,
    save_case,
    solve,
    write_report,
    write_template,
)  # fmt: skip
from dispatchdesk.case.edits import arrange_units, with_smooth_costs, with_unit
from dispatchdesk.case.in_effect import in_effect
from dispatchdesk.case.wording import period_label
from dispatchdesk.studies.replanning import holding
from tests.support.daily_cases import STANDING
from tests.support.frozen import FROZEN

DAY = Case([Unit("A", 10, 100, b=10), Unit("B", 0, 100, b=20)], [50] * 24, start="2027-03-28 00:00")


def hours_out(case, *outages):
    online = in_effect(replace(case, outages=outages)).units[0].online or ()
    return [period for period, is_online in enumerate(online) if not is_online]


@pytest.mark.parametrize(
    ("start", "end", "periods"),
    [
        ("2027-03-28 06:00", "2027-03-28 09:00", [6, 7, 8]),
        ("2027-03-28 06:59", "2027-03-28 08:01", [6, 7, 8]),
        ("2027-03-20", "2027-03-28 02:00", [0, 1]),
        ("2027-03-28 22:00", "", [22, 23]),
        ("", "2027-03-28", list(range(24))),
        ("", "2027-03-27", []),
        ("2027-03-29", "9999-12-31", []),
        ("0001-01-01", "2027-03-28 01:00", [0]),
    ],
)
def test_an_outage_takes_every_period_that_it_touches(start, end, periods):
    assert hours_out(DAY, Outage("A", start, end)) == periods


def test_an_outage_keeps_to_short_periods_and_to_the_clock():
    outage = Outage("A", "2027-03-28 03:00", "2027-03-28 03:30")
    assert hours_out(replace(DAY, period_hours=1 / 6), outage) == [18, 19, 20]
    assert hours_out(replace(DAY, time_zone="Europe/Berlin"), outage) == [2]
    assert hours_out(replace(DAY, time_zone="Europe/Berlin"), Outage("A", "2027-03-28 21:00Z")) == [22, 23]


def test_a_time_with_a_point_has_minutes_and_24_00_ends_the_day():
    quarters = replace(DAY, period_hours=0.25, start="2027-03-27 22.30")
    assert hours_out(quarters, Outage("A", "2027-03-27 23.15", "2027-03-27 24:00")) == [3, 4, 5]
    assert period_label(quarters, 0).endswith("22:30")


@pytest.mark.parametrize(
    ("time", "zone", "words"),
    [
        ("2027-03-28 08:00-10:00", "", "offset from UTC is not the case's"),
        ("2027-03-28 08:00-10:00", "Europe/Berlin", "offset from UTC is not the case's"),
        ("2027-03-28 08:00Z", "", "offset from UTC is not the case's"),
        ("2027-03-28 8.5", "", "not a time"),
        ("2027-03-28 08.5", "", "not a time"),
        ("2027-03-28 08:00-10:00", "Pacific/Honolulu", None),
        ("2027-03-28 08:00Z", "Europe/Berlin", None),
    ],
)
def test_a_time_that_could_be_misread_is_refused(time, zone, words):
    findings = check_case(replace(DAY, time_zone=zone, outages=[Outage("A", time)]))
    assert [words in finding.message for finding in findings] == [True] * bool(words)


def test_a_percentage_in_a_workbook_is_read_or_blamed_by_itself(tmp_path):
    outages = [Outage("A", p_max=50), Outage("B", p_max=60)]
    write_template(tmp_path / "case.xlsx", replace(DAY, reserve_share=0.15, outages=outages))
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    (share,) = (cell for cell in book["Case"]["B"] if cell.value == 0.15)
    share.number_format = "0%"
    book.save(tmp_path / "case.xlsx")
    assert load_case(tmp_path / "case.xlsx").reserve_share == 0.15
    book["Outages"]["D3"] = "60%"
    book.save(tmp_path / "case.xlsx")
    with pytest.raises(CaseError) as refusal:
        load_case(tmp_path / "case.xlsx")
    assert ["D3" in finding.message for finding in refusal.value.findings] == [True]


def test_labels_follow_clock_changes():
    spring = replace(DAY, time_zone="Europe/Berlin")
    assert [period_label(spring, period)[-5:] for period in range(3)] == ["00:00", "01:00", "03:00"]
    autumn = [period_label(STANDING, period).partition("Oct ")[2] for period in range(1, 5)]
    assert autumn == ["01:00", "02:00 CEST", "02:00 CET", "03:00"]


def test_a_derate_comes_on_top_of_a_forecast_and_takes_a_must_take_minimum_with_it():
    river = Unit("River", 0, 50, p_min_by_period=(40, 10, 40), p_max_by_period=(40, 10, 40))
    case = Case([river, DAY.units[1]], [50] * 3, start=DAY.start)
    result = solve(replace(case, outages=[Outage("River", "2027-03-28 01:00", p_max=25)]))
    assert result.schedule.dispatch[:, 0] == approx([40, 10, 25])


def test_the_reserve_is_the_greatest_of_its_parts():
    case = replace(DAY, load=(50, 150, 100), reserve=(0, 0, 30), reserve_share=0.1, reserve_fixed=8)
    assert solve(case).case.reserve == approx((8, 15, 30))
    assert not solve(replace(case, reserve_share=0.4)).schedule
    with pytest.raises(CaseError, match="reserve"):
        solve(replace(case, reserve=None), "cqp")


def test_a_fuel_is_bought_on_top_of_the_unit_s_own_costs():
    steam, turbine, _ = in_effect(STANDING).units
    assert (steam.a, steam.b, steam.c) == approx((0.005, 24.5, 110))
    assert [cost for _, cost in turbine.cost_points] == approx([130 * 20 / 3 + 10, 3250, 50000 / 9 + 80])
    assert [hours for hours, _ in turbine.commitment.start_cost] == [0, 3, 6]
    assert [money for _, money in turbine.commitment.start_cost] == approx([5 + 400 / 3, 9 + 400 / 3, 9 + 1000 / 3])
    assert steam.p_max_by_period == (150, 150, 150, 120, 120, 150)


def test_one_price_changes_the_order_of_all_its_units():
    burners = [Unit(name, 0, 40, fuel="Gas", heat=Heat(b=rate)) for name, rate in (("CC", 7), ("CT", 10))]
    case = Case([*burners, Unit("Coal", 0, 100, b=30)], [100])
    cheap, dear = (solve(replace(case, fuels=[Fuel("Gas", price)])) for price in (2, 4))
    assert (cheap.total_cost, dear.total_cost) == approx((40 * 14 + 40 * 20 + 20 * 30, 40 * 28 + 60 * 30))
    assert cheap.stated_case.units == case.units


def test_smooth_costs_still_follow_their_fuel():
    turbine = with_smooth_costs(STANDING).units[1]
    assert (turbine.fuel, turbine.b, turbine.heat.points, turbine.heat.start) == ("Gas", 1, None, ((0, 20), (6, 50)))
    assert (turbine.heat.a * 50 + turbine.heat.b) * 50 + turbine.heat.c == approx(480, rel=0.04)


def test_outages_follow_a_unit_that_is_renamed_or_removed():
    renamed = with_unit(STANDING, 2, replace(STANDING.units[2], name="Mainland"))
    assert [outage.unit for outage in arrange_units(renamed, [2, 1]).outages] == ["007", "Mainland"]


def with_heat(**keys):
    return replace(DAY, units=[Unit("A", 10, 100, **keys)], fuels=[Fuel("Gas", 3)])


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (replace(DAY, outages=[Outage("AA")]), "Outage 1 (AA): there is no unit 'AA'; the nearest name is 'A'"),
        (replace(DAY, outages=[Outage("")]), "Outage 1: it names no unit"),
        (replace(DAY, outages=[Outage("A", "tomorrow")]), "its start is 'tomorrow', not a time"),
        (replace(DAY, outages=[Outage("A", "2027-03-28 05:00", "2027-03-28 05:00")]), "is not after its start"),
        (replace(DAY, outages=[Outage("A", p_max=0)]), "below the unit's minimum of 10 MW"),
        (replace(DAY, outages=[Outage("A", p_max=120)]), "changes nothing"),
        (replace(DAY, start="", outages=[Outage("A", "2027-03-28")]), "needs a start"),
        (replace(STANDING, outages=[Outage("Battery")]), "is a store"),
        (replace(DAY, time_zone="Berlin"), "'Berlin', not a name such as Europe/Berlin"),
        (replace(DAY, time_zone="../../etc"), "not a name such as"),
        (replace(DAY, time_zone="Europe/Berlin", start="2027-03-28 02:30"), "which the clocks skip"),
        (replace(DAY, reserve_share=10), "For 10%, give 0.1"),
        (replace(DAY, fuels=[Fuel("Gas", 1), Fuel("Gas ", 2)]), "duplicate name"),
        (with_heat(heat=Heat(b=1)), "names no fuel"),
        (with_heat(fuel="gas", heat=Heat(b=1)), "no fuel 'gas' among the fuels; the nearest name is 'Gas'"),
        (with_heat(fuel="Gas", b=5), "does not follow the price of Gas"),
        (with_heat(fuel="Gas", heat=Heat(points=[(10, 1), (90, 9)])), "must cover 10 to 100 MW"),
        (with_heat(fuel="Gas", a=1, heat=Heat(points=[(10, 1), (100, 9)])), "only b and c"),
        (with_heat(fuel="Gas", heat=Heat(b=1, points=[(10, 1), (100, 9)])), "replace heat a, b and c"),
        (with_heat(fuel="Gas", heat=Heat(b=1), cost_points=[(10, 1), (100, 9)]), "cannot go with a heat curve"),
        (with_heat(fuel="Gas", heat=Heat(b=1, start=[(0, 9), (5, 1)])), "must not fall"),
        (
            replace(with_heat(fuel="Gas", heat=Heat(start=4), commitment=Commitment()), fuels=[Fuel("Gas", -1)]),
            "a start would earn money",
        ),
    ],
)
def test_what_is_wrong_is_named(case, words):
    (finding,) = check_case(case)
    assert words in finding.message
    assert finding.place is not None


def test_every_key_comes_back_from_each_kind_of_file(tmp_path):
    case = holding(solve(STANDING), 2)
    save_case(case, tmp_path / "case.json")
    write_template(tmp_path / "template.xlsx", case)
    write_report(solve(case), tmp_path / "report.xlsx")
    for name in ("case.json", "template.xlsx", "report.xlsx"):
        assert load_case(tmp_path / name) == case


@pytest.mark.parametrize("name", ["case-1-daily.json", "workbook-1-daily.xlsx"])
def test_the_frozen_samples_open_whole(name):
    case = load_case(FROZEN / name)
    assert replace(case, held=None) == STANDING
    assert case.held.load == (100, 120)
    assert solve(case).total_cost == approx(solve(STANDING).total_cost, rel=2e-5)


def test_outages_may_be_typed_into_a_template_as_dates(tmp_path):
    path, notes = tmp_path / "typed.xlsx", []
    write_template(path, DAY)
    book = openpyxl.load_workbook(path)
    book["Outages"].append(["A", datetime(2027, 3, 28, 6), datetime(2027, 3, 28, 8, 30), 40])
    book["Outages"].append(["B", date(2027, 3, 1), date(2027, 3, 27)])
    book.save(path)
    first, second = in_effect(load_case(path, on_note=notes.append)).units
    assert [period for period, most in enumerate(first.p_max_by_period) if most == 40] == [6, 7, 8]
    assert second.online is None
    assert "All of 2027-03-27 is included" in notes[0]
