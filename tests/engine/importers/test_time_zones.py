"""Dated series on the clock of a case that has a time zone."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from dispatchdesk import Case, CaseError, ImportOptions, Unit, save_case
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.survey import survey_files

BERLIN = "Europe/Berlin"
FLEET = Case((Unit("G", 0, 400, b=50), Unit("Ridge", 0, 200, group="Wind")), time_zone=BERLIN)
STAMPS = {
    "UTC": ("Time (UTC)", lambda time: f"{time:%Y-%m-%d %H:%M}"),
    "Z": ("Time", lambda time: f"{time:%Y-%m-%dT%H:%M:%S}Z"),
    "offsets": ("Time", lambda time: time.astimezone(ZoneInfo("America/Chicago")).isoformat()),
    "UTC+3": ("Time (UTC+3)", lambda time: f"{time + timedelta(hours=3):%Y-%m-%d %H:%M}"),
    "local": ("Time", lambda time: f"{time.astimezone(ZoneInfo(BERLIN)):%Y-%m-%d %H:%M}"),
    "CET": ("Time (CET)", lambda time: f"{time.astimezone(ZoneInfo(BERLIN)):%d.%m.%Y %H:%M}"),
    "EET": ("Time (EET)", lambda time: f"{time.astimezone(ZoneInfo('Europe/Athens')):%Y-%m-%d %H:%M}"),
}
# Each day, how many hours it has, and how many lie between midnight UTC of the day before and its own midnight.
SPRING, SUMMER, AUTUMN = (date(2027, 3, 28), 23, 23), (date(2027, 7, 20), 24, 22), (date(2027, 10, 31), 25, 22)


def series(form, header, day, first):
    """Three days from midnight UTC of the day before, with values that count up from `first`."""
    title, stamp = STAMPS[form]
    since = datetime(day.year, day.month, day.day, tzinfo=UTC) - timedelta(days=1)
    return f"{title},{header}\n" + "".join(f"{stamp(since + timedelta(hours=n))},{first + n}\n" for n in range(72))


def read_into(case, folder, *texts, for_its_periods=False, **options):
    paths = [folder / f"file{number}.csv" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    outcome = interpret(survey_files(paths), ImportOptions(**options), into=case, for_its_periods=for_its_periods)
    return outcome.settled_case()


@pytest.mark.parametrize(
    ("form", "day", "hours", "lead"),
    [*((form, *AUTUMN) for form in STAMPS), ("UTC", *SPRING), ("local", *SPRING), ("CET", *SUMMER)],
)
def test_a_load_and_a_forecast_come_onto_the_cases_clock(tmp_path, form, day, hours, lead):
    load, wind = series(form, "Load", day, 200), series(form, "Ridge (MW)", day, 110)
    case = read_into(FLEET, tmp_path, load, first_day=day, last_day=day)
    assert (case.start, case.load) == (f"{day}T00:00", tuple(range(200 + lead, 200 + lead + hours)))
    case = read_into(case, tmp_path, wind)
    assert case.units[1].p_max_by_period == tuple(range(110 + lead, 110 + lead + hours))
    assert any("Europe/Athens" in assumption.text for assumption in case.assumptions) == (form == "EET")
    assert form == "EET" or not any("zone" in assumption.text for assumption in case.assumptions)
    emptied = replace(case, load=(1,) * hours, units=FLEET.units)
    assert read_into(emptied, tmp_path, load, series("UTC", "Ridge", day, 110), for_its_periods=True) == case


def test_a_start_in_the_repeated_hour_is_told_from_the_first(tmp_path):
    case = read_into(FLEET, tmp_path, "Time (UTC),Load\n2027-10-31 01:00,5\n2027-10-31 02:00,6\n")
    assert case.start == "2027-10-31 02:00+01:00"
    local = series("local", "Load", date(2027, 10, 31), 200)
    assert read_into(case, tmp_path, local, for_its_periods=True).load == (225, 226)


def test_hours_that_are_numbered_to_25_make_one_day(tmp_path):
    days = (("2027-10-30", 24), ("2027-10-31", 25), ("2027-11-01", 24))
    rows = [f"{day},{hour},{200 + hour}\n" for day, hours in days for hour in range(1, hours + 1)]
    for some in (rows, rows[24:49]):
        day = date(2027, 10, 31)
        case = read_into(FLEET, tmp_path, "Date,Hour,Load\n" + "".join(some), first_day=day, last_day=day)
        assert (case.load, case.assumptions) == (tuple(range(201, 226)), ())


def test_times_that_ignore_a_change_are_pointed_out_and_another_zones_change_is_a_gap(tmp_path):
    steady = series("UTC", "Load", date(2027, 10, 31), 200).replace(" (UTC)", "")
    case = read_into(replace(FLEET, start="2027-10-31", load=(1,) * 25), tmp_path, steady, for_its_periods=True)
    assert case.load == tuple(range(224, 249))
    assert "do not follow the clock changes of Europe/Berlin" in case.assumptions[0].text
    in_winter_time = read_into(case, tmp_path, steady.replace("Time", "Time (CET)"), for_its_periods=True)
    assert (in_winter_time.load[0], in_winter_time.assumptions) == (223, ())
    with pytest.raises(CaseError, match="a period is missing"):
        read_into(replace(FLEET, time_zone="America/Chicago"), tmp_path, series("local", "Load", date(2027, 3, 28), 9))


def test_a_case_without_a_zone_keeps_its_length_and_hears_of_the_change(tmp_path):
    case = replace(FLEET, time_zone="", start="2027-03-28", load=(1,) * 24)
    case = read_into(case, tmp_path, series("local", "Load", date(2027, 3, 28), 200), for_its_periods=True)
    assert case.load == tuple(range(223, 247))
    assert "Give the case a time zone" in case.assumptions[0].text


def test_the_option_sets_the_zone_and_a_saved_case_keeps_it(read, tmp_path):
    day = date(2027, 7, 20)
    fleet, load = "Name,Pmax,Cost\nG,400,50\nRidge,200,0\n", series("UTC", "Load", day, 200)
    case = read(fleet, load, time_zone=BERLIN, first_day=day, last_day=day)
    assert (case.time_zone, case.load[0]) == (BERLIN, 222)
    save_case(case, tmp_path / "case.json")
    saved, wind = (tmp_path / "case.json").read_text(), series("UTC", "Ridge", day, 110)
    assert read(saved, wind).units[1].p_max_by_period[0] == 132
    assert read(saved, wind, forecast_shift=0).units[1].p_max_by_period[0] == 134
    with pytest.raises(CaseError, match="'Berlin' is no time zone"):
        read(fleet, load, time_zone="Berlin")
