from datetime import date, datetime, time, timedelta

import pytest
from pytest import approx

from dispatchdesk import CaseError
from tests.support.workbooks import xlsx

LOAD = (955.0, 1042.5, 1100.0, 990.0)
TIMES = [datetime(2027, 1, 30, 22) + timedelta(hours=hour) for hour in range(4)]


def timed(form, header="Time,Load", separator=","):
    return header + "\n" + "".join(f"{t.strftime(form)}{separator}{mw}\n" for t, mw in zip(TIMES, LOAD, strict=True))


def hours(first, *offsets, step=60):
    start = datetime.fromisoformat(first)
    return "Time,Load\n" + "".join(f"{start + timedelta(minutes=step * o)},{100 + i}\n" for i, o in enumerate(offsets))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S-05:00",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %Hh%M",
        "%d-%b-%Y %H:%M",
        '"%B %d, %Y %I %p"',
        "%Y%m%d%H%M",
        "%Y/%m/%d %H",
        "%a %d %b %Y %H:%M",
        "%Y-%m-%d %H:%M:%S.000 CET",
    ],
)
def test_spellings_of_time(read, form):
    case = read(timed(form))
    assert (case.load, case.period_hours, case.start) == (LOAD, 1, "2027-01-30T22:00")


@pytest.mark.parametrize(
    "content",
    [
        "955\n1042.5\n1100\n990\n",
        "Load\r955\r1042,5\r1100\r990",
        "955\t1042.5\t1100\t990\n",
        "Hour,1,2,3,4\nDemand (MW),955,1042.5,1100,990\n",
        "1 955\n2 1042.5\n3 1100\n4 990\n",
        "Stunde;Last [kW]\n1;955.000\n2;1.042.500\n3;1.100.000\n4;990.000\n",
        'Hora,Demanda (GW)\n1,"0,955"\n2,"1,0425"\n3,"1,1"\n4,"0,99"\n',
        "sep=|\nHeure|Consommation\n1|955 MW\n2|1\u202f042,5 MW\n3|1\u202f100 MW\n4|990 MW\n",
        "Load report,\nCreated,2027-02-01\n\nHour,,Load\n1,,955\n\n2,,1042.5\n3,,1100\n4,,990\nTotal,,4087.5\nSource: "
        "our meters,,\n",
        "Hour,Load\n,MW\n1,955\n2,1042.5\n3,1100\n4,990\n,4087.5\n",
        "Hour,Load\n1,955\n2,1042.5\nHour,Load\n3,1100\n4,990\n",
        "Hour,Load,Price\n4,990,1\n2,1042.5,1\n3,1100,1\n1,955,1\n",
        timed("%H:%M"),
        timed("%d.%m.%Y;%H:%M", "Datum;Uhrzeit;Verbrauch", ";"),
        timed("%Y,%m,%d,%H", "Year,Month,Day,Hour,Load"),
        timed("%Y-%m-%d %H:%M", "Timestamp            System load", "     "),
        timed("%Y-%m-%d %H:%M").encode("utf-16"),
        timed("%Y-%m-%d %H:%M").encode("utf-16-be"),
        timed("%Y/%m/%d,%H:%M", "日付,時刻,需要(MW)").encode("cp932"),
        timed("%d.%m.%Y %H:%M", "Время,Нагрузка системы").encode("cp1251"),
        xlsx(Empty=[], Data=[["When", "Load"], *([t, str(mw)] for t, mw in zip(TIMES, LOAD, strict=True))]),
        xlsx(
            Data=[["Date", "Time", "Load"], *([t.date(), time(t.hour), mw] for t, mw in zip(TIMES, LOAD, strict=True))],
            merge=["A2:A3", "A4:A5"],
        ),
        xlsx(Data=[["Date", "Load"], *([46417 + (22 + hour) / 24, mw] for hour, mw in enumerate(LOAD))]),
        xlsx(Data=[["Time", *TIMES], ["Load", *LOAD]]),
    ],
    ids=lambda content: "workbook" if content[:2] == b"PK" else repr(content[:24]),
)
def test_layouts_and_encodings_give_the_same_load(read, content):
    case = read(content)
    assert (case.load, case.period_hours) == (approx(LOAD), 1)


def test_energy_per_interval_and_hour_ending_stamps(read):
    case = read("Date,Interval ending,Energy (kWh)\n2027-01-30,23:30,500\n2027-01-30,23:45,250\n2027-01-30,24:00,750\n")
    assert (case.load, case.period_hours, case.start) == ((2, 1, 3), 0.25, "2027-01-30T23:15")


def test_half_hourly_period_numbers(read):
    case = read("Date,Settlement period,Demand\n" + "".join(f"2027-01-30,{n},{n}\n" for n in range(1, 49)))
    assert (case.period_hours, case.start, len(case.load)) == (0.5, "2027-01-30T00:00", 48)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("hour", ["{}", "H{:02}", "{}:00"])
def test_a_day_by_hour_grid(read, hour, turned):
    rows = [["Date", *map(hour.format, range(1, 25))]]
    rows += [[f"2027-01-{day}", *(100 * day + n for n in range(24))] for day in (14, 13, 15, 16)]
    case = read("\n".join(",".join(map(str, row)) for row in (zip(*rows, strict=True) if turned else rows)))
    assert (case.load[22:26], case.start, len(case.load)) == ((1322, 1323, 1400, 1401), "2027-01-13T00:00", 96)


def zones(header, **series):
    return f"Time,{header},MW\n" + "".join(
        f"{TIMES[t]},{name},{values[t]}\n" for t in range(3) for name, values in series.items()
    )


def test_zones_are_summed_but_never_with_their_total(read):
    assert read(zones("Zone", N=[1, 2, 3], S=[10, 20, 30])).load == (11, 22, 33)
    assert read(zones("Zone", N=[1, 2, 3], XYZ=[11, 22, 33], S=[10, 20, 30])).load == (11, 22, 33)
    assert read(zones("Zone", N=[1, 2, 3], S=[10, 20, 30]), zone="S").load == (10, 20, 30)
    wide = "Hour,North,South,Grid\n1,1,10,11\n2,2,20,22\n3,3,30,33\n"
    assert read(wide).load == read(wide, columns=("north", "Sou")).load == (11, 22, 33)
    with pytest.raises(CaseError, match="'Grid' is the total"):
        read(wide, columns=("North", "Grid"))
    with pytest.raises(CaseError, match="a period of 'S' is missing"):
        read(zones("Zone", N=[1, 2, 3], S=[10, 20, 30]).replace(f"{TIMES[1]},S,20\n", ""))


@pytest.mark.parametrize(
    ("content", "words", "answer", "load"),
    [
        ("Hour,Forecast,Actual\n1,5,6\n2,7,8\n", "--column.*'Forecast', 'Actual'", {"columns": ("Actual",)}, (6, 8)),
        ("Hour,Demand A,Demand B\n1,5,6\n2,7,8\n", "--column", {"columns": ("Demand A",)}, (5, 7)),
        (
            zones("Series", Forecast=[1, 2, 3], Actual=[4, 5, 6]),
            "--zone: 'Forecast', 'Actual'",
            {"zone": "Actual"},
            (4, 5, 6),
        ),
        ("Hour;Load\n1;40.001\n2;41.500\n", "--decimal", {"decimal": "comma"}, (40001, 41500)),
        ("Load\n5\n6\n\n8\n9\n", "after row 3.*--blank-rows", {"blank_rows": "skip"}, (5, 6, 8, 9)),
        (xlsx(Mon=[["Load"], [5], [6]], Tue=[["Load"], [7], [8]]), "--table", {"table": "Tue"}, (7, 8)),
    ],
    ids=range(6),
)
def test_two_plausible_readings_are_asked_about(read, content, words, answer, load):
    with pytest.raises(CaseError, match=words):
        read(content)
    assert read(content, **answer).load == load


def test_the_order_of_day_and_month_is_inferred_or_left_open(read):
    days = "Time,Load\n01/02/2027 23:00,1\n02/02/2027 00:00,2\n"
    assert read(days).start == "2027-02-01T23:00"
    one_day = "Time,Load\n01/02/2027 05:00,1\n01/02/2027 06:00,2\n"
    assert read(one_day).start == ""
    assert "--dates" in read.notes
    assert read(one_day, dates="month-first").start == "2027-01-02T05:00"


@pytest.mark.parametrize(
    "content",
    [
        hours("2027-03-28", 0, 1, 3, 4, 5),
        hours("2027-03-14", 0, 1, 3, 4, 5),
        hours("2027-10-31", 0, 1, 2, 2, 3),
        hours("2027-04-04", 0, 1, 2, 2, 3),
        hours("2027-10-31 01:30", 0, 1, 2, 1, 2, step=30),
        hours("2027-03-28", 0, 1, 3, 4, 5).replace("\n2027-03-28 03", "\n2027-03-28 02:00:00,\n2027-03-28 03"),
        "Time,Load\n"
        + "".join(
            f"2027-10-31 {t},{mw}\n"
            for mw, t in zip(range(104, 99, -1), ["3:00", "2:00", "2:00", "1:00", "0:00"], strict=True)
        ),
        "Date,Hour,Load\n2027-10-31,23,100\n2027-10-31,24,101\n2027-10-31,25,102\n2027-11-01,1,103\n2027-11-01,2,104\n",
        "Time,Load\n"
        + "".join(
            f"2027-10-31T0{t},{100 + i}\n"
            for i, t in enumerate(["0:00+02:00", "1:00+02:00", "2:00+02:00", "2:00+01:00", "3:00+01:00"])
        ),
    ],
    ids=range(9),
)
def test_clock_changes_are_neither_gaps_nor_repeats(read, content):
    assert read(content).load == (100, 101, 102, 103, 104)


def test_the_same_pattern_on_another_night_is_an_error(read):
    with pytest.raises(CaseError, match="missing next after row 3"):
        read(hours("2027-03-21", 0, 1, 3, 4, 5))
    with pytest.raises(CaseError, match="row 4 and row 5 have the same time"):
        read(hours("2027-10-17", 0, 1, 2, 2, 3))


def test_a_gap_names_its_row_unless_filled_and_a_tail_is_dropped(read):
    content = "Hour,Load\n1,10\n2,n/a\n3,30\n4,-\n5,\n"
    with pytest.raises(CaseError, match=r"file1.dat: cell B3 \(row 3.*--fill-gaps"):
        read(content)
    assert read(content, fill_gaps=True).load == (10, 20, 30)
    assert "2 periods at the end" in read.notes


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Hour,Load\n1,10\n2,2o\n3,30\n", "B3.*'2o'"),
        ("Load\n10\n2o\n30\n40\n", "A3.*'2o'"),
        ("Hour,Load\n1,10\n2,20\n3,#REF!\n", "B4.*#REF!"),
        (timed("%Y-%m-%d %H:%M").replace("2027-01-31 00", "2027-31-31 00"), "A4.*date"),
        (hours("2027-01-05", 0, 4, 8, 12, 13, 17, 22, step=15), "uneven"),
        ('Hour,Load\n1,"10\n2,20\n3,30\n', "quotation mark"),
    ],
)
def test_bad_cells_are_errors_even_when_gaps_may_be_filled(read, content, words):
    with pytest.raises(CaseError, match=words):
        read(content, fill_gaps=True)


def test_a_range_of_days_resampled_and_scaled_to_the_fleet(read):
    options = {"first_day": date(2027, 1, 6), "last_day": date(2027, 1, 6), "resample_minutes": 60}
    content = hours("2027-01-05", 0, *range(2, 144), step=30)
    case = read(content, **options)
    assert (case.start, case.period_hours, len(case.load), case.load[0]) == ("2027-01-06T00:00", 1, 24, 147.5)
    assert max(read("Name,Max,b\nA,50,1\n", content, peak_percent=80, **options).load) == approx(40)


def test_sheets_that_follow_each_other_in_time_are_joined(read):
    rows = [[t, mw] for t, mw in zip(TIMES, LOAD, strict=True)]
    assert read(xlsx(Later=[["Time", "Load"], *rows[2:]], Earlier=[["Time", "Load"], *rows[:2]])).load == LOAD
