from datetime import datetime, timedelta

import pytest
from pytest import approx

from dispatchdesk import CaseError
from tests.support.workbooks import xlsx

START = datetime(2027, 1, 20)
LOAD = tuple(500.0 + 7 * period for period in range(48))


def table(header, row, minutes=60):
    """`row` may use the period's start `t`, its end `e`, its load `mw`, and its `hour` and `quarter` from 1."""
    step, lines = timedelta(minutes=minutes), [header]
    for period, mw in enumerate(LOAD):
        t = START + period * step
        lines.append(row.format(t=t, e=t + step, mw=mw, hour=t.hour + 1, quarter=t.minute // 15 + 1, lag=period % 9))
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("header", "row", "minutes"),
    [
        ("Date,Time at end of hour,Load", "{t:%Y-%m-%d},{e:%Y-%m-%d %H:%M},{mw}", 60),
        ("Data,Ora,Carico", "{t:%Y-%m-%d},{hour},{mw}", 60),
        ("Date,Hour,Interval,Load", "{t:%Y-%m-%d},{hour},{quarter},{mw}", 15),
        ("Year,Month,Day,Hour,Load", "{t:%Y,%b,%d},{hour},{mw}", 60),
        ("dd,mm,yyyy,Hour,Load", "{t:%d,%m,%Y},{hour},{mw}", 60),
        ("Time,Load", "{t:%Y-%m-%d %H:%M}:0{lag},{mw}", 5),
        ("Date,Hour ending,Load", "{t:%Y-%m-%d},PT{hour:02}H00M00S,{mw}", 60),
        ("Time,Load type,MW", "{t},0,{mw}", 60),
        ("Time,Series ID 7 megawatthours", "{t},{mw}", 60),
        ("Item,Time,Value", "Hourly load,{t},{mw}", 60),
        ("C,Report,2027/02/01,17,9\nI,DEMAND,2,TIME,DEMAND", "D,DEMAND,2,{t},{mw}", 30),
    ],
)
def test_ways_to_give_the_time_and_the_load(read, header, row, minutes):
    case = read(table(header, row, minutes))
    assert (case.load, case.period_hours, case.start) == (LOAD, approx(minutes / 60), "2027-01-20T00:00")


def test_a_time_just_before_midnight_does_not_make_the_stamps_hour_ending(read):
    rows = [[46417 + hour / 24 - 1e-7, 5 + hour] for hour in (22, 23, 24, 25)]
    assert read(xlsx(Data=[["Date", "Load"], *rows])).start == "2027-01-30T22:00"


@pytest.mark.parametrize(
    "times",
    [
        ["01:00", "2A:00", "2B:00", "03:00"],
        ["01", "02", "02*", "03"],
        ["01:00 - 02:00", "02:00 (CEST) - 02:00 (CET)", "02:00 (CET) - 03:00", "03:00 - 04:00"],
    ],
)
def test_marks_on_the_repeated_hour(read, times):
    case = read("Time,Load\n" + "".join(f"2027-10-31 {time},{mw}\n" for mw, time in enumerate(times, 5)))
    assert (case.load, case.start) == ((5, 6, 7, 8), "2027-10-31T01:00")


@pytest.mark.parametrize(
    ("content", "factor"),
    [
        (table("Time,Value,Unit", "{t},{mw},kW"), 0.001),
        (table("Time,LOADKW", "{t},{mw}"), 0.001),
        (table("Time,Demand (megawatthours)", "{t},{mw}", 15), 4),
        (table("Time,Load", "{t},{mw}") + "\nAll values in kW", 0.001),
    ],
    ids=range(4),
)
def test_where_the_unit_may_be_named(read, content, factor):
    assert read(content).load == approx([factor * mw for mw in LOAD])


@pytest.mark.parametrize("names", ["STF,Actual load", "Net load,System", "Load factor,MW"])
def test_a_lookalike_of_the_load_is_asked_about(read, names):
    with pytest.raises(CaseError, match="which column is the load"):
        read(table(f"Time,{names}", "{t},{mw}1,{mw}"))


def test_subtotals_are_not_added_to_their_zones(read):
    parts = [(10 + h, 20 + h * h, 90 - 5 * (h % 3)) for h in range(1, 9)]
    rows = [(a, b, a + b, c, a + b + c) for a, b, c in parts]
    long = "".join(f"{h},{zone},{mw}\n" for h, row in enumerate(rows, 1) for zone, mw in zip("ABECS", row, strict=True))
    wide = "".join(f"{h},{','.join(map(str, row))}\n" for h, row in enumerate(rows, 1))
    header = "Hour,Zone A,Zone B,Zone E,Zone C,Zone S\n"
    assert read("Hour,Zone,Load\n" + long).load == read(header + wide).load == tuple(map(sum, parts))
    with pytest.raises(CaseError, match="'Zone E' is the total"):
        read(header + wide, columns=("Zone A", "Zone B", "Zone E", "Zone C"))


def test_a_table_printed_in_blocks_side_by_side(read):
    content = "Hour,Load,Hour,Load\n1,10,4,40\n2,20,5,50\n3,30,,\n"
    assert read(content).load == (10, 20, 30, 40, 50)
    with pytest.raises(CaseError, match="cell D2"):
        read(content.replace("40", "4o"))


def test_rows_under_a_dated_corner_are_picked_by_name(read):
    content = "Demand 2027-01-20,00:00,00:05,00:10,00:15\nForecast,1,2,3,4\nDemand,5,6,7,8\n"
    assert read(content, columns=("Demand",)).load == (5, 6, 7, 8)


def test_blocks_of_unequal_duration(read):
    case = read("Period,Duration (h),Load\n1,4,500\n2,8,700\n3,4,600\n")
    assert (case.load, case.period_hours) == ((500, 700, 700, 600), 4)


def test_a_likely_placeholder_is_pointed_out(read):
    read("Hour,Load\n1,500\n2,-999\n3,520\n")
    assert "zero or negative in row 3" in read.notes


def test_a_zone_spelled_in_two_ways_counts_once(read):
    content = "Hour,Zone,Load\n1,Süd,1\n1,Nord,10\n2,SUD,2\n2,Nord,20\n3,Süd,3\n3,Nord,30\n"
    assert read(content, fill_gaps=True).load == (11, 22, 33)
