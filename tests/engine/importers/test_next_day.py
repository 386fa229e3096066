"""Series for a case's own periods, from newly chosen files or from the same ones again."""

import json
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from dispatchdesk import Case, ImportOptions, Store, Unit, load_case, save_case, write_template
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.ranges import with_range
from dispatchdesk.importers.same_files import read_again, recall_files, recall_files_before, remember_files
from dispatchdesk.importers.series_files import files_of
from dispatchdesk.importers.survey import survey_files
from tests.support.frozen import FROZEN

FLEET = "Name,Type,Pmax,Cost\nG,Gas,400,50\nRidge,Wind,200,0\n"
FIRST_DAY = {"first_day": date(2027, 7, 20), "last_day": date(2027, 7, 20)}
TODAY = Case(
    (Unit("G", 0, 400, b=50, p_initial=70), Unit("Ridge", 0, 200, p_max_by_period=(9,) * 24)),
    (300,) * 24,
    name="Mine",
    start="2027-07-21 00:00",
    reserve=tuple(range(24)),
)


def series(header, first, count=120, since="2027-07-20", minutes=60):
    """Its values count up from `first`."""
    times = (datetime.fromisoformat(since) + timedelta(minutes=minutes * n) for n in range(count))
    return f"Time,{header}\n" + "".join(f"{time:%Y-%m-%d %H:%M},{first + n}\n" for n, time in enumerate(times))


@pytest.fixture
def write(tmp_path):
    def write_files(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return [tmp_path / f"{name}.csv" for name in texts]

    return write_files


def renewed(paths, case=TODAY, **options):
    return interpret(survey_files(paths), ImportOptions(**options), into=case, for_its_periods=True)


def imported(paths, into=None, earlier=None, **options):
    survey, chosen = survey_files(paths), ImportOptions(**options)
    outcome = interpret(survey, chosen, into=into)
    return outcome.settled_case(), files_of(survey, chosen, outcome, earlier)


def problems(outcome):
    return " ".join(problem.message for problem in outcome.problems)


def test_only_series_are_taken_and_only_for_the_span_of_the_case(write, tmp_path):
    save_case(Case((Unit("Other", 0, 1),), (1,)), tmp_path / "whole.json")
    paths = write(fleet=FLEET, load=series("Load", 200), wind=series("Ridge", 10))
    case = replace(TODAY, start="2027-07-21 14:00")
    outcome = renewed([*paths, tmp_path / "whole.json"], case)
    ridge = replace(case.units[1], p_max_by_period=tuple(range(48, 72)))
    assert outcome.settled_case() == replace(case, load=tuple(range(238, 262)), units=(case.units[0], ridge))
    assert outcome.renewed == {("", "load"), ("Ridge", "p_max_by_period")}
    assert not any("period number" in assumption.text for assumption in outcome.case.assumptions)
    assert "No load, forecast" in problems(renewed(paths[:1]))


def test_prices_inflows_and_reserve_are_named_as_renewed(write):
    case = replace(TODAY, storage=(Store("Lake", 0, 50, 900, inflow=(1,) * 24),))
    rows = "".join(f"2027-07-21 {hour}:00,250,25,{hour},3\n" for hour in range(24))
    outcome = renewed(write(day="Time,Load,Reserve,G price ($/MWh),Lake inflow (MW)\n" + rows), case)
    assert outcome.renewed == {("", "load"), ("", "reserve"), ("G", "b_by_period"), ("Lake", "inflow")}
    assert (outcome.case.reserve, outcome.case.storage[0].inflow) == ((25,) * 24, (3,) * 24)


@pytest.mark.parametrize(
    ("header", "since", "count", "covered"),
    [
        ("Load", "2027-07-20", 24, "load covers 2027-07-20 00:00 to 2027-07-21 00:00"),
        ("Load", "2027-07-20", 40, "load covers 2027-07-20 00:00 to 2027-07-21 16:00"),
        ("Load", "2027-07-21 02:00", 24, "load covers 2027-07-21 02:00 to 2027-07-22 02:00"),
        ("Ridge", "2027-07-22", 24, "forecast covers 2027-07-22 00:00 to 2027-07-23 00:00"),
        ("Ridge", "2027-07-19", 60, "forecast covers 2027-07-19 00:00 to 2027-07-21 12:00"),
    ],
)
def test_a_file_that_does_not_cover_the_case_is_refused(write, header, since, count, covered):
    outcome = renewed(write(short=series(header, 130, count, since)))
    assert problems(outcome) == f"short.csv: its {covered}, but 2027-07-21 00:00 to 2027-07-22 00:00 is needed."


def test_a_day_that_could_be_read_in_two_ways_is_asked_about(write):
    paths = write(load="Time,Load\n01/02/2027 00:00,250\n01/02/2027 01:00,260\n")
    case = replace(TODAY, start="2027-02-01 00:00")
    assert [question.option for question in renewed(paths, case).questions] == ["dates"]
    assert "is needed" in problems(renewed(paths, case, dates="month-first"))


@pytest.mark.parametrize(("count", "periods"), [(10, 10), (36, 36), (168, 24)])
def test_a_load_that_begins_with_the_case_sets_its_length_unless_it_holds_many_days(write, count, periods):
    case = renewed(write(load=series("Load", 200, count, "2027-07-21"))).settled_case()
    assert (case.load, len(case.reserve)) == (tuple(range(200, 200 + periods)), periods)


def test_an_undated_load_is_said_to_begin_with_the_case_unless_its_times_differ(write):
    outcome = renewed(write(load="Load\n250\n260\n"))
    assert (outcome.settled_case().load, outcome.case.start) == ((250, 260), TODAY.start)
    assert "no dates" in outcome.case.assumptions[0].text
    assert "begins at 06:00 and the case at 00:00" in problems(renewed(write(load="Time,Load\n6:00,250\n7:00,260\n")))


def test_a_day_without_a_year_or_in_a_name_counts_too(write):
    paths = write(load="Month,Day,Hour,Load\n" + "".join(f"7,20,{hour},{200 + hour}\n" for hour in range(1, 25)))
    assert "covers 2027-07-20 00:00 to 2027-07-21 00:00, but" in problems(renewed(paths))
    for day, is_said in (("2027-07-20", True), ("20270721", False)):
        outcome = renewed(write(**{f"load_{day}": "Hour,Load\n1,250\n2,260\n"}))
        assert (
            any("names another day" in assumption.text for assumption in outcome.settled_case().assumptions) == is_said
        )


def test_other_period_lengths_follow_the_options_and_old_series_keep_their_times(write):
    paths = write(load=series("Load", 100, 200, minutes=30))
    assert renewed(paths, resample_minutes=60).settled_case().load[:2] == (148.5, 150.5)
    finer = renewed(paths).settled_case()
    assert (finer.period_hours, finer.load[0], finer.reserve[:5]) == (0.5, 148, (0, 0, 1, 1, 2))
    between = renewed(write(load=series("Load", 100)), replace(finer, start="2027-07-21 00:30")).settled_case()
    assert (between.period_hours, between.load[:3]) == (0.5, (124, 125, 125))


def test_a_must_take_minimum_follows_and_what_was_set_by_hand_stays(write):
    def after(**changes):
        case = replace(TODAY, units=(replace(TODAY.units[1], **changes),))
        outcome = renewed(write(wind=series("Ridge", 10)), case)
        return outcome.settled_case().units[0], {key for _, key in outcome.renewed}

    unit, keys = after(p_min_by_period=(9,) * 24)
    assert (unit.p_min_by_period, keys) == (tuple(range(34, 58)), {"p_max_by_period", "p_min_by_period"})
    unit, keys = after(p_min=20, p_min_by_period=(9,) * 24)
    assert (unit.p_min_by_period, keys) == (None, {"p_max_by_period", "p_min_by_period"})
    unit, keys = after(p_min_by_period=(5,) * 24, online=(False,) + (True,) * 23)
    assert (unit.p_min_by_period[0], unit.online[0], keys) == (5, False, {"p_max_by_period"})


def test_each_day_from_the_same_files_equals_a_fresh_import_of_it(write, tmp_path):
    paths, store = write(fleet=FLEET, load=series("Load", 200), wind=series("Breeze", 10)), tmp_path / "store.json"
    case, files = imported(paths, roles=("Breeze=unit:Ridge",), **FIRST_DAY)
    assert files.paths == tuple(paths[1:])
    for day in (date(2027, 7, 21), date(2027, 7, 22)):
        remember_files(store, files, case)
        save_case(case, tmp_path / "saved.json")
        write_template(tmp_path / "saved.xlsx", case)
        for saved in ("saved.json", "saved.xlsx"):
            assert recall_files(store, load_case(tmp_path / saved, on_note=print)) == files
        case = read_again(files, replace(case, start=f"{day}T00:00")).settled_case()
        assert case == imported(paths, roles=("Breeze=unit:Ridge",), first_day=day, last_day=day)[0]
    assert "load.csv: its load covers" in problems(read_again(files, replace(case, start="2027-07-24 06:00")))


def test_a_scaled_load_keeps_the_factor_of_its_first_day(write):
    paths = write(fleet=FLEET, load=series("Load", 77))
    case, files = imported(paths, peak_percent=50, **FIRST_DAY)
    moved = replace(case, start="2027-07-21 00:00", reserve=(7,) * 24)
    for outcome in (read_again(files, moved), renewed(paths, moved, peak_percent=50, **FIRST_DAY)):
        assert (max(case.load), max(outcome.settled_case().load), outcome.case.reserve[0]) == (300, 372, 7)


def test_later_imports_add_to_the_record_or_take_the_place_of_its_files(write):
    both = "Time,Load,Ridge\n" + "".join(f"2027-07-{20 + n // 24} {n % 24}:00,{200 + n},{n}\n" for n in range(48))
    case, files = imported(write(fleet=FLEET, both=both), **FIRST_DAY)
    case, files = imported(write(prices=series("G price ($/MWh)", 40)), case, files)
    case, files = imported(write(load=series("Load", 300)), case, files, **FIRST_DAY)
    assert [path.stem for path in files.paths] == ["both", "prices", "load"]
    moved = read_again(files, replace(case, start="2027-07-21 00:00")).settled_case()
    assert (moved.load[0], moved.units[0].b_by_period[0], moved.units[1].p_max_by_period[0]) == (324, 64, 24)
    case, files = imported(write(undated="Ridge (MW)\n" + "50\n" * 24), case, files)
    assert [path.stem for path in files.paths] == ["prices", "load"]


def test_files_that_have_changed_are_followed_by_header_or_refused(write):
    def table(headers, values):
        return headers + "\n" + "".join(f"2027-07-{20 + n // 24} {n % 24}:00,{values}\n" for n in range(48))

    paths = write(fleet=FLEET, zones=table("Time,Zone A,Zone B,Ridge", "100,150,30"))
    case, files = imported(paths, columns=("Zone A", "Zone B"), **FIRST_DAY)
    moved = replace(case, start="2027-07-21 00:00")
    write(zones=table("Time,Ridge,Zone B,Zone A", "40,157,103"))
    again = read_again(files, moved).settled_case()
    assert (again.load[0], again.units[1].p_max_by_period[0]) == (260, 40)
    write(zones=table("Time,Zone A,Zone B,Ridge,Zone C", "100,150,30,70"))
    assert "zones.csv: its columns are not those that were read before (new: 'Zone C')" in problems(
        read_again(files, moved)
    )
    write(zones="Time,Zone A,Zone B,Ridge\n" + "".join(f"{hour}:00,100,150,30\n" for hour in range(24)))
    assert "no longer has dated values for Ridge and the load" in problems(read_again(files, moved))
    paths[1].unlink()
    assert "zones.csv: It cannot be opened" in problems(read_again(files, moved))


def test_a_range_that_was_given_is_used_again(write):
    rows = "".join(f"2027-07-{20 + n // 24} {n % 24}:00,{200 + n},1\n" for n in range(48))
    survey = survey_files(write(load="Time,Zone A,Zone B\n" + rows))
    survey, mappings, _ = with_range(survey, survey.mappings, 0, "A:B")
    outcome = interpret(survey, ImportOptions(**FIRST_DAY), mappings, into=TODAY)
    assert read_again(files_of(survey, ImportOptions(), outcome, None), TODAY).settled_case().load[0] == 224


def test_a_record_is_found_only_for_its_own_case(write, tmp_path):
    store, fleet = tmp_path / "store.json", FLEET + "H,Gas,90,60\n"
    case, files = imported(write(fleet=fleet, load=series("Load", 200)), **FIRST_DAY)
    other, other_files = imported(write(fleet=fleet, other=series("Load", 100)), **FIRST_DAY)
    remember_files(store, files, case)
    assert recall_files(store, replace(case, units=case.units[:2], load=(1,) * 24, start="2027-07-20 00:00")) == files
    remember_files(store, other_files, other)
    assert (recall_files(store, case), recall_files(store, other)) == (files, other_files)
    assert recall_files_before(store, replace(case, start="2027-07-21")) == files
    edited = [recall_files_before(store, replace(case, start=f"2027-07-{day}", load=(1,))) for day in (21, 22)]
    assert edited == [other_files, None]
    larger = tuple(replace(unit, p_max=999) for unit in case.units)
    strangers = (
        {"start": "2027-07-21"},
        {"period_hours": 0.5},
        {"units": case.units[:1]},
        {"units": larger, "load": (1,)},
    )
    assert [recall_files(store, replace(case, **changes)) for changes in strangers] == [None] * 4


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1, "cases": [{"case": {"start": 3}}, 4]}', '{"format": 2}'])
def test_a_damaged_store_is_begun_anew_and_a_later_one_is_left_alone(write, tmp_path, text):
    case, files = imported(write(fleet=FLEET, load=series("Load", 200)), **FIRST_DAY)
    (store := tmp_path / "store.json").write_text(text)
    assert recall_files(store, case) is None
    remember_files(store, files, case)
    assert store.read_text() == text if "2" in text else recall_files(store, case) == files


def test_the_frozen_record_still_applies(write, tmp_path, monkeypatch):
    frozen = FROZEN / "series-files-1.json"
    assert json.loads(frozen.read_text())["format"] == 1
    monkeypatch.chdir(tmp_path)
    write(load=series("Load", 77), wind=series("Breeze", 10))
    files = recall_files(frozen, replace(TODAY, start="2027-07-20 00:00"))
    case = read_again(files, TODAY).settled_case()
    assert (case.load[0], case.units[1].p_max_by_period[0]) == (303, 34)
