"""What is said of full lines and prices by bus."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Bus, Case, Commitment, Line, Network, Store, Unit, save_case, solve
from dispatchdesk.analysis import Reading
from dispatchdesk.cli import main
from dispatchdesk.files.pages.boxes import PAGE_HEIGHT, Block, Row, paginate
from dispatchdesk.studies.congestion_words import congestion_in_words
from dispatchdesk.studies.input_changes import input_changes
from dispatchdesk.studies.methods import Trial
from dispatchdesk.studies.ties import first_greatest
from dispatchdesk.studies.worth import worth_in_words
from tests.support.congested import three_buses, with_line
from tests.support.days import congested_day
from tests.support.line_claims import LineClaims

CHEAP, DEAR = Unit("Cheap", 0, 300, b=10, bus="West"), Unit("Dear", 0, 300, b=40, bus="East")
TIE = Line("Tie", "West", "East", 0.1, 60)


def two_towns(units=(CHEAP, DEAR), lines=(TIE,), load=(100,), **settings):
    """All load is in the east."""
    names = dict.fromkeys(end for line in lines for end in (line.from_bus, line.to_bus))
    return Case(units, load, network=Network([Bus(name, float(name == "East")) for name in names], lines), **settings)


def test_what_is_said_of_random_congested_days_is_true():
    seen = Counter()
    for case in (*map(congested_day, range(8)), congested_day(25, commitment=True)):
        if (result := solve(case)).schedule:
            claims = LineClaims(Reading(result), seen)
            for period in range(len(result.case.load)):
                claims.check(period)
    assert sum(count > 0 for count in seen.values()) > 0.7 * len(seen)


def test_the_command_line_tells_of_the_network(tmp_path, capsys):
    save_case(three_buses(), tmp_path / "case.json")
    assert main(["solve", str(tmp_path / "case.json"), "--json"]) == 0
    output = json.loads(capsys.readouterr().out)
    assert (output["buses"], output["lines"]) == (["1", "2", "3"], ["1-2", "1-3", "2-3"])
    figures = [output[key][0] for key in ("flows", "bus_prices", "line_prices")]
    assert figures == [approx(values, abs=1e-3) for values in ([30, 240, 210], [27, 36, 45], [0, 27, 0])]
    main(["solve", str(tmp_path / "case.json")])
    assert capsys.readouterr().out.splitlines()[-2:] == [
        "Line 1-3 is full, at 240 MW, in hour 1: one more MW on it would save 27.00 $.",
        "Prices by bus range from 27.00 $/MWh at bus 1 to 45.00 $/MWh at bus 3.",
    ]


@pytest.mark.parametrize(
    "lines",
    [
        [replace(TIE, name="A", limit=30), Line("B", "East", "West", 0.1, 30)],
        [replace(TIE, name="A", limit=40), replace(TIE, name="B", reactance=0.2, limit=20)],
        [replace(TIE, name="A", to_bus="Middle"), replace(TIE, name="B", from_bus="Middle")],
    ],
)
def test_lines_that_fill_together_save_only_together(lines):
    result = solve(two_towns(lines=lines, period_hours=0.5))
    congestion = Reading(result).congestion
    (both,) = congestion.bottlenecks
    wider = [replace(line, limit=line.limit + 1) for line in lines]
    assert both.saving == approx(
        result.total_cost - solve(two_towns(lines=wider, period_hours=0.5)).total_cost, rel=1e-4
    )
    assert "Lines A and B are full together" in (words := congestion_in_words(congestion)[0])
    assert words.endswith("holds only if all of them are raised.")


def test_only_the_units_that_a_dearer_one_replaces_are_held_back():
    result = solve(three_buses())
    reading = Reading(result)
    assert [reading.holding_back(0, unit) for unit in range(3)] == ["held back by the full line 1-3"] * 2 + [""]
    assert reading.at_its_bus(0, 0).endswith("45.00 $ for energy, less 18.00 $ for congestion on line 1-3.")
    assert "congestion parts of their buses' prices, are equal" in Trial("optimal", result, reading).verdict(0)


def test_unserved_load_names_the_line_only_where_it_is_the_cause():
    reading = Reading(solve(two_towns([CHEAP], unserved_cost=500, reserve=(10,))))
    assert "40 MW of load goes unserved: the full line Tie holds back Cheap." in reading.explain(0)[1]
    assert reading.unserved_for_lines.startswith("In hour 1, the full line Tie holds back power")
    assert "The lines do not limit the reserve" in congestion_in_words(reading.congestion)[-1]
    assert not Reading(solve(two_towns([replace(CHEAP, p_max=60)], unserved_cost=500))).unserved_for_lines


def test_a_unit_runs_or_rests_for_a_line_that_is_not_full():
    local = replace(DEAR, p_min=50, c=100, commitment=Commitment())
    reading = Reading(solve(two_towns([CHEAP, local])))
    assert not reading.congestion.is_full.any()
    assert "line Tie would carry at least 100 MW, against its limit of 60 MW" in reading.why(0, 1)
    remote = replace(CHEAP, p_min=70, commitment=Commitment())
    assert "is off because a line has no room for it" in Reading(solve(two_towns([remote, DEAR]))).why(0, 0)


def test_a_store_trades_at_its_own_bus():
    stores = [Store(bus, 10, 10, 10, energy_initial=0, cost=1, bus=bus) for bus in ("West", "East")]
    reading = Reading(solve(two_towns(load=(20, 100), storage=stores)))
    assert "West is empty" in (words := " ".join(reading.explain(1))) and "at bus West: here 10.00 $/MWh" in words
    assert "earns 290.00 $" in worth_in_words(reading)[1]


def test_a_comparison_names_the_buses_and_lines_that_changed():
    case = three_buses(load=(200, 220))
    buses = [Bus("1", (0, 1)), Bus("2", x=5, y=5), Bus("3", 2)]
    changed = with_line(with_line(case, 1, limit=250, reactance=0.02), 0, online=(True, False))
    changed = replace(changed, network=replace(changed.network, buses=buses))
    baseline = solve(case)
    assert input_changes(baseline, solve(changed)) == [
        "Load share of bus 1: 0 → 1 in hour 2.",
        "Load share of bus 3: 1 → 2.",
        "Reactance of line 1-3: 0.01 → 0.02 p.u.",
        "Limit of line 1-3: 240 → 250 MW.",
        "Line 1-2: now out of service in hour 2.",
    ]
    assert input_changes(baseline, solve(replace(case, network=None))) == ["Network removed: 3 buses and 3 lines."]


def test_rounding_does_not_choose_among_equals():
    assert [first_greatest(np.array([np.nan, 1, 30, 30 + more])) for more in (1e-9, 1e-3)] == [2, 3]


def test_a_note_that_runs_on_to_another_page_has_no_empty_table_above_it():
    head, row, note = Row(10), Row(PAGE_HEIGHT - 11), Row(5)
    assert paginate([Block([row], [head], notes=[note])]) == [[head, row], [note]]
