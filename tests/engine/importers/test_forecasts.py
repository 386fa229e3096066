"""Forecasts become each unit's maximum by period, laid over the load by time."""

from datetime import datetime, timedelta

import pytest

from dispatchdesk import Case, CaseError, ImportOptions, Status, Unit, solve
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.remembering import recall, remember
from dispatchdesk.importers.survey import survey_files

FLEET = "Name,Type,Pmin,Pmax,Cost\nGas 1,Gas,40,200,50\nRidge,Wind,0,80,0\nCape,Wind,0,20,0\n"
LOAD = "Time,Load\n2027-07-20 10:00,150\n2027-07-20 11:00,160\n"


def timed(headers, values, start="2027-07-20 10:00", minutes=60, suffix=""):
    first = datetime.fromisoformat(start)
    rows = [f"{first + timedelta(minutes=minutes * n):%Y-%m-%dT%H:%M}{suffix},{v}" for n, v in enumerate(values)]
    return "\n".join([f"Time,{headers}", *rows])


def available(case):
    return {unit.name: unit.p_max_by_period for unit in case.units if unit.p_max_by_period}


@pytest.mark.parametrize(
    "forecast",
    [
        timed("Ridge", [40, 60]),
        timed("RIDGE forecast (kW)", [40_000, 60_000]),
        timed("Ridge", [0.5, 0.75]),
        timed("Ridge (%)", [50, 75]),
        timed("Ridge", ["50%", "75%"]),
        timed("Ridge", [1, "", 2, 40, 60, 3], "2027-07-20 07:00").replace("T08:00,", "T08:00,5"),
        timed("Ridge", [30, 50, 60, 60], minutes=30),
        timed("Ridge (MWh)", [15, 25, 30, 30], minutes=30),
        timed("Ridge (kW/kWp)", [0.5, 0.75]),
        timed("Ridge capacity factor", [50, 75]),
        timed("Ridge (Prozent)", [50, 75]),
        timed("Ridge", [0.5, 0.75]) + "\nSum,9.25",
        timed("Ridge,Gas 1 ($/MWh),Cape (m/s)", ["40,55,7", "60,58,9"]),
        "Ridge\n\n" + timed("MW", [40, 60]),
        "Ridge\n40\n60\n",
        "Hour,Ridge\n1,40\n2,60\n",
        "Time,Ridge\n2027-07-20 11:00,60\n2027-07-20 10:00,40\n",
        timed("Unit,MW", ["Ridge,40", "Ridge,60"]),
    ],
)
def test_a_column_named_after_a_unit_is_its_availability(read, forecast):
    case = read(forecast, FLEET, LOAD)
    assert (available(case), case.load) == ({"Ridge": (40, 60)}, (150, 160))


def test_forecasts_beside_the_load_and_in_rows_are_obeyed(read):
    beside = read(FLEET, timed("Load,Ridge,Cape", ["150,40,5", "160,60,9"]))
    assert available(beside) == {"Ridge": (40, 60), "Cape": (5, 9)}
    rows = "Hour,Unit,MW\n1,Ridge,40\n1,Cape,5\n2,Ridge,60\n2,Cape,9\n"
    assert read(FLEET, LOAD, rows) == beside
    result = solve(beside)
    assert (result.status, result.total_cost) == (Status.OPTIMAL, pytest.approx(50 * (105 + 91)))


def test_any_other_column_is_asked_about(read):
    wind = timed("Wind", [50, 100])
    for files in ((LOAD, wind), (timed("Load,Wind", ["150,50", "160,100"]),)):
        with pytest.raises(CaseError, match=r"is .Wind. a forecast of\? .*Wind=group:Wind.*Wind=unit:Ridge"):
            read(FLEET, *files)
        assert available(read(FLEET, *files, roles=("Wind=group:Wind",))) == {"Ridge": (40, 80), "Cape": (10, 20)}
    assert read("Name,Pmax,Cost\nG,200,9\n", timed("Load,Wind", ["150,50", "160,100"])).load == (150, 160)


def test_time_zones_and_clock_changes_are_allowed_for(read):
    load = timed("Load", [150, 160], suffix="+02:00")
    assert available(read(FLEET, load, timed("Ridge", range(10, 20), "2027-07-20 05:00", suffix="Z"))) == {
        "Ridge": (13, 14)
    }
    over_the_change = timed("Ridge", [n % 24 for n in range(72)], "2027-03-27 00:00").replace(
        "2027-03-28T02:00,2\n", ""
    )
    assert available(read(FLEET, timed("Load", [150, 160], "2027-03-29 10:00"), over_the_change)) == {"Ridge": (10, 11)}


def test_only_the_days_of_the_load_have_to_be_whole(read):
    forecast = timed("Ridge", [5, "", *[7] * 46], "2027-07-19 00:00")
    assert available(read(FLEET, LOAD, forecast, resample_minutes=30)) == {"Ridge": (7, 7, 7, 7)}


@pytest.mark.parametrize(
    ("forecast", "cause"),
    [
        (timed("Ridge", [40, 60], "2027-07-20 11:00"), "covers 2027-07-20 11:00 to 2027-07-20 13:00, but the load"),
        (timed("Ridge", [40, 60], "2026-07-20 10:00"), "outside the load's days"),
        ("Ridge\n40\n60\n70\n", "has 3 periods and the load 2"),
        ("Time,Ridge\n06:00,40\n07:00,60\n", "begins at 06:00 and the load at 10:00"),
        (timed("Ridge", [40_000, 60_000]), "reaches 60,000, where the maximum is 80 MW"),
        (timed("Ridge", [40, -999]), "no forecast can be negative"),
        (timed("Ridge", [40, "calm", 50, 60]), "holds 'calm'"),
        (timed("Ridge,Ridge (MW)", ["40,41", "60,61"]), "which unit, if any, is 'Ridge' a forecast of"),
        (timed("Gas 1 (outage MW)", [150, 150]), "outage:Gas 1"),
        (timed("Gas 1 derating (%)", [5, 5]), "outage:Gas 1"),
        ("Dispatch results\n\n" + timed("Gas 1", [150, 160]), "which unit, if any"),
        (timed("Ridge,Measure", ["40,MW", "60,%"]), "different units of measure"),
        (timed("Gas 1 derate", [0, 50]), "outage:Gas 1"),
    ],
)
def test_a_forecast_that_does_not_fit_says_why(read, forecast, cause):
    with pytest.raises(CaseError, match=cause):
        read(FLEET, LOAD, forecast)


def test_a_derate_takes_a_unit_out_until_the_next_forecast(read, tmp_path):
    case = read(FLEET, LOAD, timed("Gas 1", [0, 30]))
    assert (case.units[0].online, case.units[0].p_min_by_period) == ((False, True), (0, 30))
    (tmp_path / "next.csv").write_text(timed("Lost", [0, 50]))
    options = ImportOptions(roles=("Lost=outage:Gas 1",))
    again = interpret(survey_files([tmp_path / "next.csv"]), options, into=case).settled_case()
    assert again.units[0] == Unit("Gas 1", 40, 200, b=50, p_max_by_period=(200, 150), group="Gas")
    assert not any("lowered" in assumption.text for assumption in again.assumptions)


def test_small_units_make_shares_a_question_and_a_forecast_needs_a_load(read):
    with pytest.raises(CaseError, match="--forecast-unit"):
        read("Name,Pmax,Cost\nPV,0.8,0\n", LOAD, timed("PV", [0.2, 0.5]))
    with pytest.raises(CaseError, match="there is no load"):
        read(FLEET, timed("Ridge", [40, 60]))
    assert read(FLEET, LOAD) == Case(read(FLEET).units, (150, 160), start="2027-07-20T10:00")


def test_the_choice_of_the_load_is_not_remembered_for_a_forecast(tmp_path):
    paths = [tmp_path / "load.csv", tmp_path / "wind.csv"]
    paths[0].write_text("Hour,1,2\n1,50,60\n2,55,70\n")
    paths[1].write_text("Hour,W1\n1,5\n2,9\n")
    survey = survey_files(paths)
    remember(tmp_path / "store.json", survey, survey.mappings, ImportOptions(columns=("1",)))
    assert recall(tmp_path / "store.json", survey_files(paths[:1]))[1].columns == ("1",)
    assert recall(tmp_path / "store.json", survey_files(paths[1:])) is None


@pytest.mark.parametrize(
    "load",
    [
        timed("Load", [150, 160]).replace("Time", "Time (UTC+2)"),
        timed("Load", [150, 160], suffix=" CEST"),
        timed("Zone,Load", ["CEST,150", "CEST,160"]),
        timed("Time (UTC),Load", ["2027-07-20 08:00,150", "2027-07-20 09:00,160"]),
    ],
)
def test_a_zone_is_known_however_the_load_names_it(read, load):
    assert available(read(FLEET, load, timed("Ridge", range(10, 20), "2027-07-20 05:00", suffix="Z"))) == {
        "Ridge": (13, 14)
    }


def test_a_forecast_ends_its_hours_as_its_load_does(read):
    load = timed("Load", range(101, 125), "2027-07-20 01:00")
    case = read(FLEET, load, timed("Ridge", range(48), "2027-07-19 13:00"))
    assert (case.start, case.units[1].p_max_by_period[0]) == ("2027-07-20T00:00", 12)


def test_a_grid_of_days_and_hours_is_the_forecast_of_one_unit(read):
    grid = "Date," + ",".join(map(str, range(1, 25))) + "\n2027-07-20," + ",".join(map(str, range(30, 54)))
    with pytest.raises(CaseError, match="is this table a forecast of"):
        read(FLEET, LOAD, grid)
    assert available(read(FLEET, LOAD, grid, roles=("1=unit:Ridge",))) == {"Ridge": (40, 41)}


def test_rows_may_be_of_the_load_of_a_group_or_of_an_outage(read):
    case = read(FLEET, "Hour,Series,MW\n1,Load,150\n1,Wind,50\n2,Load,160\n2,Wind,100\n")
    assert (case.load, available(case)) == ((150, 160), {"Ridge": (40, 80), "Cape": (10, 20)})
    lost = read(FLEET, LOAD, "Hour,Unit,Unavailable\n1,Gas 1,0\n2,Gas 1,50\n", roles=("Unavailable=lost",))
    assert available(lost) == {"Gas 1": (200, 150)}


def test_a_small_nameless_series_does_not_replace_the_load_of_a_case(read, tmp_path):
    (tmp_path / "export.csv").write_text(timed("MW", [40, 50]))
    outcome = interpret(survey_files([tmp_path / "export.csv"]), ImportOptions(), into=read(FLEET, LOAD))
    assert {"MW=unit:Ridge", "MW=load"} <= set(outcome.questions[0].choices)


def test_the_table_that_is_chosen_brings_its_own_forecast(read):
    seasons = ("Hour,Load,Ridge\n1,150,40\n2,160,60\n", "Hour,Load,Ridge\n1,250,10\n2,260,20\n")
    case = read(FLEET, *seasons, table="file3")
    assert (case.load, available(case)) == ((250, 260), {"Ridge": (10, 20)})


def test_the_outage_of_a_group_is_taken_off_its_units(read):
    lost = read(FLEET, LOAD, "Hour,Type,Outage\n1,Wind,0\n2,Wind,25\n", roles=("Outage=lost",))
    assert available(lost) == {"Ridge": (80, 60), "Cape": (20, 15)}


def test_a_shift_that_cannot_be_applied_is_refused(read):
    with pytest.raises(CaseError, match="shifted only where both it and the load have dates"):
        read(FLEET, LOAD, "Hour,Ridge\n1,40\n2,60\n", forecast_shift=1)


@pytest.mark.parametrize(("headers", "values", "is_said"), [("Ridge,Cape", "5,6", False), ("Ridge", "5", True)])
def test_availability_is_said_to_be_kept_only_if_some_was(read, tmp_path, headers, values, is_said):
    case = read(FLEET, LOAD, timed("Ridge,Cape", ["30,10", "40,12"]))
    (tmp_path / "new.csv").write_text(timed(f"Load,{headers}", [f"140,{values}"] * 2, start="2027-07-21 10:00"))
    outcome = interpret(survey_files([tmp_path / "new.csv"]), ImportOptions(), into=case)
    assert available(outcome.case)["Ridge"] == (5, 5)
    for texts in (outcome.notes, [assumption.text for assumption in outcome.case.assumptions]):
        assert any("kept by period number" in text for text in texts) == is_said
