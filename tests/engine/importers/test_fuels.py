"""Heat curves and fuel prices that stay in the case, and what imports do to a case's standing rules."""

from dataclasses import astuple, replace

import pytest

from dispatchdesk import Case, Commitment, Fuel, Heat, ImportOptions, Outage, Unit, check_case, save_case
from dispatchdesk.case.in_effect import in_effect
from dispatchdesk.case.model import Held, HeldUnit
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.survey import survey_files

LOAD = "Time,Load\n2027-07-20 00:00,150\n2027-07-20 01:00,160\n"
RATES = "Name,Fuel,Pmax,Heat rate (Btu/kWh),Fuel price ($/MMBtu),VOM\n"
STARTS = "Start heat hot (MMBtu),Start heat cold (MMBtu),Cold start time,Non fuel start cost"
TABLES = {
    "rates": [RATES + "A,Gas,100,9500,3.1,2.3\nB,gas,100,8000,3.1,0\nW,Wind,50,0,0,0\n"],
    "curve": ["Name,Pmin,Pmax,a,b,c,Fuel price\nA,20,200,0.00142,7.2,510,1.1\nB,20,90,0.00482,7.97,78,1\n"],
    "equation": ["Name,Pmax,Heat equation,Fuel price\nA,200,225+8.4P+0.0025P^2,0.8\n"],
    "other measure": ["Name,Pmax,Heat rate (kJ/kWh),Fuel price (cents/MMBtu),No load heat (GJ/h)\nA,200,9800,310,70\n"],
    "efficiency": ["Name,Pmax,Efficiency,Fuel price (EUR/MWh_th),VOM\nA,200,41,30.5,1.7\n"],
    "points": ["Name,Pmin,Pmax,P1,HR1,P2,HR2,Fuel price,VOM\nA,30,200,50,11.3,150,10.7,2.2,1.9\n"],
    "joined": ["Name,Fuel,Pmax,Heat rate\nA,Coal,100,10\nB,Gas,100,7\n", "Fuel,Price ($/GJ)\nCoal,2.4\nGas,6\n"],
    "starts": [
        f"Name,Pmax,Heat rate,Fuel price,{STARTS}\nA,100,9,2.7,100,250,8,40\nB,100,9,2.7,70,70,8,0\nC,9,9,2.7,,,,\n"
    ],
    "start steps": [
        "Name,Pmax,Heat rate,Fuel price,Start heat (GJ),Start cost\nA,200,9,2.7,55,2: 300; 8: 900\n".replace(",", "\t")
    ],
}
RULED = Case(
    (
        Unit("A", 0, 200, b=2, fuel="Gas", heat=Heat(b=9, start=50), commitment=Commitment()),
        Unit("B", 0, 100, fuel="Oil", heat=Heat(b=11)),
    ),
    (150, 160),
    start="2027-07-20 00:00",
    time_zone="Europe/Berlin",
    reserve_share=0.1,
    fuels=(Fuel("Gas", 3, "MMBtu"), Fuel("Oil", 9, "MMBtu"), Fuel("Spare", 1)),
    outages=(Outage("B", "2027-07-22", "2027-07-23"),),
    held=Held((150,), (0,), (29,), (0,), (HeldUnit("A", (150,), (True,)), HeldUnit("B", (0,), (True,)))),
)


def flat(value):
    if isinstance(value, tuple):
        return [leaf for part in value for leaf in flat(part)]
    return [f"{value:.10g}" if isinstance(value, float) else value]


@pytest.fixture
def into(tmp_path):
    def read_into(case, content, *, add=False, **options):
        path = tmp_path / "file.dat"
        save_case(content, path) if isinstance(content, Case) else path.write_text(content)
        outcome = interpret(survey_files([path]), ImportOptions(**options), into=case, add_units=add)
        return outcome.settled_case(), " ".join(outcome.notes)

    return read_into


@pytest.mark.parametrize("form", TABLES)
def test_in_effect_it_is_the_case_that_is_read_without_the_option(read, form):
    plain = read(*TABLES[form], LOAD, commitment=True)
    assert not plain.fuels
    assert "--fuels changes that" in read.notes
    case = read(*TABLES[form], LOAD, commitment=True, fuels=True)
    assert case.units[0].heat
    assert not [finding for finding in check_case(case) if finding.is_error]
    assert flat(astuple(in_effect(case))) == flat(astuple(plain))


def test_heat_is_kept_as_typed_in_the_measure_of_its_price(read):
    case = read(*TABLES["rates"], fuels=True)
    assert case.fuels == (Fuel("Gas", 3.1, "MMBtu"),)
    assert [(unit.b, unit.fuel, unit.heat) for unit in case.units] == [
        (2.3, "Gas", Heat(b=9.5)),
        (0, "Gas", Heat(b=8)),
        (0, "", None),
    ]
    assert "costs nothing" not in read.notes
    assert read(*TABLES["joined"], fuels=True).fuels == (Fuel("Coal", 2.4, "GJ"), Fuel("Gas", 6, "GJ"))
    assert read(*TABLES["efficiency"], fuels=True).fuels == (Fuel("Fuel", 30.5, "MWh"),)
    units = read(*TABLES["starts"], fuels=True, commitment=True).units
    starts = [(unit.commitment.start_cost, unit.heat.start) for unit in units]
    assert starts == [(40, ((0, 100), (8, 250))), (None, 70), (None, None)]


def test_heat_rates_with_points_for_thousands_are_per_kwh(read):
    units = read("Name;Pmax;Heat rate;Fuel price\nA;100;10.250;2,5\nB;100;7.400;4,0\n").units
    assert [unit.b for unit in units] == [25.625, 29.6]


def test_one_name_at_two_prices_makes_two_fuels_and_money_makes_none(read):
    case = read(RATES + "A,Coal,100,9500,2,0\nB,Coal,100,9000,2.5,0\nC,Coal,100,9000,2,0\n", fuels=True)
    assert [unit.fuel for unit in case.units] == ["Coal", "Coal (2)", "Coal"]
    assert "Coal (2) at 2.5" in read.notes
    assert not read("Name,Pmax,Cost\nA,100,20\n", fuels=True).fuels
    assert "the case has no fuels" in read.notes


def test_added_units_share_a_fuel_only_at_its_price(into):
    case, _ = into(RULED, RATES + "C,Gas,50,8000,3,0\nD,Oil,50,8000,7,0\n", add=True, fuels=True)
    assert case.fuels == (*RULED.fuels, Fuel("Oil (2)", 7, "MMBtu"))
    assert [unit.fuel for unit in case.units] == ["Gas", "Oil", "Gas", "Oil (2)"]
    assert replace(case, units=RULED.units, fuels=RULED.fuels) == RULED


def test_replaced_units_take_their_fuels_along_and_leave_their_outages_marked(into):
    case, notes = into(RULED, RATES + "C,Gas,300,8000,4,0\n", fuels=True)
    assert (case.fuels, case.held) == ((Fuel("Spare", 1), Fuel("Gas", 4, "MMBtu")), None)
    assert (case.outages, case.time_zone, case.reserve_share) == (RULED.outages, "Europe/Berlin", 0.1)
    assert all(text in notes for text in ("No unit burns Oil", "outages names B", "held as past"))


def test_a_cost_in_money_replaces_the_heat_that_it_includes(into):
    case, notes = into(RULED, "Name,Cost ($/MWh)\nA,31\nB,99\n")
    assert [(unit.b, unit.fuel, unit.heat) for unit in case.units] == [(31, "Gas", Heat(start=50)), (99, "", None)]
    assert "read for A and B include the fuel" in notes
    case, notes = into(RULED, "Time,B price ($/MWh)\n2027-07-20 00:00,70\n2027-07-20 01:00,80\n")
    assert (in_effect(case).units[1].b_by_period, case.held) == ((70, 80), RULED.held)
    assert "take the place of the heat rate" in notes


@pytest.mark.parametrize(
    ("load", "is_kept"),
    [
        (LOAD, True),
        (LOAD.replace("-20", "-21"), False),
        (LOAD + "2027-07-20 02:00,9\n", False),
        ("Load\n5\n6\n", False),
    ],
)
def test_the_past_goes_with_its_periods(into, load, is_kept):
    case, notes = into(RULED, load)
    assert (case.held is not None, "held as past" not in notes) == (is_kept, is_kept)
    assert ("outages needs" in notes) == (not case.start)


def test_a_whole_case_brings_its_fuels_and_outages_or_names_what_went(into):
    other = replace(RULED, fuels=(Fuel("Gas", 5, "MMBtu"), RULED.fuels[1]), reserve_share=0.2, held=None)
    case, notes = into(RULED, other, add=True)
    assert [unit.fuel for unit in case.units] == ["Gas", "Oil", "Gas (2)", "Oil"]
    assert ([outage.unit for outage in case.outages], case.reserve_share) == (["B", "B (2)"], 0.1)
    assert "reserve rule was not taken over" in notes
    _, notes = into(RULED, Case((Unit("X", 0, 9, b=1),), (5,)))
    went = ("fuel Gas", "outages of B", "reserve rule", "time zone", "held as past")
    assert all(text in notes for text in went)
    case, _ = into(RULED, Case(fuels=(Fuel("Gas", 5, "MMBtu"),), outages=(Outage("A", "2027-08-01"),)))
    assert ({fuel.name: fuel.price for fuel in case.fuels}, len(case.outages)) == ({"Gas": 5, "Oil": 9, "Spare": 1}, 2)
