"""One invented network, with its units and states written wherever people write them."""

import math

import pytest
from pytest import approx

from dispatchdesk import CaseError

FLEET = "Name,Bus,Pmax,Cost\nCheap,1,300,10\nDear,3,300,30\n"
# One per unit is 400 ohms here.
BUSES = "Bus,kV,Load (MW)\n1,200,0\n2,200,50\n3,200,150\n"
EXPECTED = [("1", "2", 0.1, 200), ("1", "3", 0.2, 60), ("2", "3", 0.1, 200)]
AMPERES = 1000 / math.sqrt(3) / 200
PLAIN = "From,To,X (pu),Limit"


def table(header, rest="", x=1.0, limit=1.0):
    rows = (f"{start},{end},{own * x:.12g},{most * limit:.12g}{rest}\n" for start, end, own, most in EXPECTED)
    return f"{header}\n{''.join(rows)}"


def figures(case):
    """On 100 MVA."""
    to_100 = 100 / case.network.base_mva
    return [(own.from_bus, own.to_bus, approx(own.reactance * to_100), approx(own.limit)) for own in case.network.lines]


def assumed(case):
    return " ".join(assumption.text for assumption in case.assumptions)


@pytest.mark.parametrize(
    "lines",
    [
        table(f"{PLAIN} (W)", limit=1e6),
        table(f"{PLAIN} (kV·A)", limit=1e3),
        table(f"{PLAIN}kVA", limit=1e3),
        table(f"{PLAIN} (x100 MVA)", limit=0.01),
        table(f"{PLAIN} (A at 75 C)", limit=AMPERES),
        table(f"{PLAIN} (kiloamperes)", limit=AMPERES / 1000),
        table("From,To,X,Rating\n,,pu,A", limit=AMPERES),
        table("From,To,X,Rating,Rating\n,,pu,A,B", ",999"),
        table(f"{PLAIN},Unit", ",kVA", limit=1e3),
        table(f"{PLAIN} (MVA)", " kW", limit=1e3),
        table("X in ohms and ratings in A\nFrom,To,X,Rating", x=400, limit=AMPERES),
        table(PLAIN, limit=1e3) + "Note: ratings are in kVA\n",
        table("Impedances in %\nFrom,To,X,Limit", x=100),
        table("From,To,X (kΩ),Limit", x=0.4),
        table("From,To,X (10^-3 pu),Limit", x=1e3),
        table("From,To,X (ohm),Limit,Voltage (V)", ",400", x=0.0016),
        table("From,To,X (ohm),Limit,Voltage (kV L-N)", f",{100 / math.sqrt(3)}", x=100),
        table("From,To,X (ohm),Limit,Voltage (pu)", ",1.02", x=400),
        table("From,To,x_ohm_km,Limit,Length", ",100", x=4),
        table("Lengths in metres\nFrom,To,X (ohm/km),Limit,Length", ",100000", x=4),
        table("From,To,X (ohm),Limit,X (ohm/km),Length", ",0.7,3", x=400),
        table(f"{PLAIN},X (zero sequence)", ",0.7"),
        table(f"{PLAIN},Base (kVA)", ",50000", x=0.5),
        table(f"{PLAIN},Base (kV)", ",230"),
        table(f"{PLAIN} (pu),Base MVA", ",50", x=0.5, limit=0.02),
        table(f"{PLAIN} (pu)", x=0.1, limit=0.1) + "Note: per unit on a 10 MVA base\n",
        table(f"System base (kVA),10000\n\n{PLAIN} (pu)", x=0.1, limit=0.1),
        table(f"Base 10 000 kVA\n{PLAIN}", x=0.1),
        table(f"{PLAIN},Tap (%)", ",125", x=0.8),
        table(f"{PLAIN} (MW total),Circuits", ",2", x=2),
        table(f"{PLAIN},Circuits", ",1") + "3,1,0.5,10,0\n",
        "From,To,Susceptance (%),Limit\n1,2,1000,200\n1,3,500,60\n2,3,1000,200\n",
    ],
)
def test_a_unit_counts_wherever_it_is_written(read, lines):
    assert figures(read(FLEET, BUSES, lines, lines=True)) == EXPECTED


@pytest.mark.parametrize(
    "title",
    [
        "Lines rated above 50 MVA",
        "Loading limit 80 percent",
        "Percent loading study",
        "Source: Ohm Engineering",
        "Case (a)",
        "Costs in $/kW",
        "Base case: 250 MW load",
        "Scenario base 3",
        "Zbase = 400 ohms",
        "Base current (A),289\n",
    ],
)
def test_other_words_in_a_title_change_nothing(read, title):
    case = read(FLEET, BUSES, table(f"{title}\nFrom,To,X,Limit"), lines=True)
    assert (figures(case), case.network.base_mva) == (EXPECTED, 100)


def test_a_role_that_is_given_goes_over_a_title(read):
    lines = table("X converted from ohms to per unit\nFrom,To,X,Limit")
    assert figures(read(FLEET, BUSES, lines, lines=True, roles=("X=reactance",))) == EXPECTED


def test_each_column_may_have_its_own_base_and_unit(read):
    lines = table("From,To,X (pu on 100 MVA),Limit,R (pu on 10 MVA),ShiftRad", ",0.001,0.1")
    line = read(FLEET, BUSES, lines, lines=True).network.lines[0]
    assert (line.reactance, line.resistance, line.shift) == approx((0.1, 0.01, math.degrees(0.1)))


def test_a_number_of_phases_is_no_shift(read):
    assert read(FLEET, BUSES, table(f"{PLAIN},Phase", ",3"), lines=True).network.lines[0].shift is None


def test_a_complex_figure_has_the_decimal_mark_of_its_file(read):
    lines = 'From,To,Z (ohm)\n1,2,"j1,000"\n2,3,0.5+j400\n'
    assert [line.reactance for line in read(FLEET, BUSES, lines, lines=True).network.lines] == approx([2.5, 1])


def test_the_base_may_stand_above_the_buses(read):
    case = read(FLEET, f"Base 10 MVA\n{BUSES}", table(f"{PLAIN} (pu)", x=0.1, limit=0.1), lines=True)
    assert figures(case) == EXPECTED
    assert "another table's 10 MVA" in assumed(case)


@pytest.mark.parametrize(
    ("transformer", "roles"),
    [
        ("From,To,uk (pu),Sn (MVA)\n1,3,0.12,60\n", ()),
        ("From,To,X (% on own rating),Rating (MVA)\n1,3,12,60\n", ()),
        ("From,To,Short circuit impedance (ohm),Sn (MVA)\n1,3,80,60\n", ()),
        ("From,To,uk (%),Sn (MVA),Max (MW)\n1,3,10,50,60\n", ("Max (MW)=limit",)),
        ("From,To,uk (%),Rating (MVA total),Circuits\n1,3,12,60,2\n", ()),
    ],
)
def test_a_transformer_is_brought_to_the_base_of_the_lines(read, transformer, roles):
    case = read(FLEET, BUSES, f"{PLAIN}\n1,2,0.1,200\n", transformer, lines=True, roles=roles)
    assert figures(case) == EXPECTED[:2]


@pytest.mark.parametrize(
    ("header", "live", "dead"),
    [
        ("Out of service", "In service", "Out of service"),
        ("Open", "closed", "open"),
        ("Normally open", "no", "yes"),
        ("Enabled", "TRUE", "FALSE"),
        ("Operating status", "Existing", "Retired"),
        ("Status (1 = out)", "0", "1"),
    ],
)
def test_a_status_is_read_the_right_way_round(read, header, live, dead):
    lines = table(f"{PLAIN},{header}", f",{live}") + f"3,1,0.5,10,{dead}\n"
    assert figures(read(FLEET, BUSES, lines, lines=True)) == EXPECTED


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (table(f"{PLAIN},Type", ",Planned"), "'Planned' in E2"),
        (table(f"{PLAIN},Circuit", ",Double"), "'Double' in E2"),
        (table(PLAIN) + "Future lines\n3,1,0.5,10\n", "'Future lines' in A5"),
        (table(f"{PLAIN},In service", ",x") + "3,1,0.5,10,\n", "taken as in service: row 5"),
        (table(f"{PLAIN},Outage", ",no") + "3,1,0.5,10,yes\n", "not used: 'Outage'"),
        (table(PLAIN) + "2,1,0.1,100\n", "parallel lines: 1-2"),
        (table(PLAIN).replace("60", ""), "no limit: 1-3"),
        (table("From,To,Z (pu),Limit,Angle", ",80"), "taken as all reactance"),
        (table(f"{PLAIN},Base MVA", ","), "without a base"),
    ],
)
def test_what_may_have_been_meant_otherwise_stays_with_the_case(read, lines, words):
    assert words in assumed(read(FLEET, BUSES, lines, lines=True))


def test_the_same_lines_in_two_tables_are_pointed_out(read):
    case = read(FLEET, BUSES, table(PLAIN), table(PLAIN, limit=1.2), lines=True)
    assert "In more than one table" in assumed(case)


def test_names_that_are_nearly_alike_are_pointed_out(read):
    case = read(FLEET, "Bus,Load\n3,50\n", table(PLAIN) + "1,St John,0.1,9\nSt. John,3,0.1,9\n", lines=True)
    assert "'St John' and 'St. John'" in assumed(case)
    assert "rows of bus 3 were added up" in assumed(read(FLEET, f"{BUSES}Bus 3,200,9\n", table(PLAIN), lines=True))


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (table("From,To,X,Max (°C)"), "no column is known to be the limit"),
        (table("From,To,X,Imax", limit=AMPERES / 1000), "D2 .* small for amperes"),
        (table("All values in per unit\nFrom,To,X,Limit", limit=0.1), "what is 'Limit' in"),
        (table(PLAIN).replace("60", "60000 kW"), "D2 .* names no unit"),
        (table(f"{PLAIN},Unit", ",MVA") + "3,1,0.5,9000,kVA\n", "'Limit' in MVA and kVA"),
        (table("From,To,X (ohm),Limit,Voltage", ",11000"), "E2 .* too high for kV"),
        (table("From,To,X (mH),Limit"), "a unit that cannot be read"),
        (table("From,To,X (pu x 10^3),Limit"), "either way"),
        (table("From,To,X (old),Limit,X (new)", ",0.7"), "Which is to be used"),
        (table("From,To,Z (pu),Limit,R (pu)", ",0.5"), "C2 .* above its resistance"),
        (table("Impedances per km\nFrom,To,X (ohm),Limit,Length", ",9"), "or by its length"),
        (table("From,To,uk,Sn (MVA)"), "small for a percentage"),
        (table("HV bus,LV bus,Z (%),MVA", x=100), "on each one's rating"),
        (table("60 MVA transformers\nFrom,To,X (%),Limit", x=100), "on each one's rating"),
        (table(f"{PLAIN},Tap (%)", ",1.25"), "E2 .* a ratio near 1"),
    ],
)
def test_what_has_two_readings_is_asked_or_refused(read, lines, words):
    with pytest.raises(CaseError, match=words):
        read(FLEET, BUSES, lines, lines=True)


@pytest.mark.parametrize(
    "loads",
    [
        "Loads in kW\nBus,Load\n2,50000\n3,150000\n",
        "Bus,Load\n2,50000\n3,150000\nNote: all loads in kW\n",
        "Bus,Load,UoM\n2,50000,kW\n3,150000,kW\n",
        "Bus,Load (kVA)\n2,50000\n3,150000\n",
        "Bus,Pd (kW),Gs (kW)\n2,48000,2000\n3,150000,0\n",
        "Bus,Pd (MW),Gs (pu)\n2,48,0.02\n3,150,0\n",
        "Bus,kV,Load,Load status\n1,200,70,off\n2,200,50,on\n3,200,150,on\n",
        "Bus,kV,Load,Status\n2,200,50,1\n3,200,150,1\n3,200,9,0\n",
        "Hour,Bus 2 (kVA),Bus 3 (kVA)\n1,50000,150000\n2,50000,150000\n",
        "Hour,Bus 2 (MW),Bus 2 (MVAr),Bus 2 (kV),Bus 3 (MW)\n1,50,5,138,150\n2,50,6,139,150\n",
        "Hour,Bus 2 (load),Bus 3 (load),Bus 3 (generation)\n1,50,150,7\n2,50,150,8\n",
    ],
)
def test_loads_at_buses_come_to_mw(read, loads):
    case = read(FLEET, loads, table(PLAIN), lines=True)
    assert (case.load[0], [bus.load_share for bus in case.network.buses]) == (200, [0, 50, 150])


def test_buses_may_be_in_volts_and_kvar(read):
    buses = "Loads in kW and kvar\nBus,Vnom (V),Pd,Qd,Bs (kvar)\n1,2e5,0,0,0\n2,2e5,50000,9000,2000\n3,2e5,0,0,0\n"
    case = read(FLEET, buses, table(f"{PLAIN} (A)", limit=AMPERES), lines=True)
    bus = case.network.buses[1]
    assert (figures(case), bus.load_share, bus.reactive_share, bus.shunt_mvar) == (EXPECTED, 50, 9, 2)


@pytest.mark.parametrize("header", ["Bus,Demand (MWh)", "Loads in per unit\nBus,Pd"])
def test_what_is_no_power_gives_only_shares(read, header):
    case = read(FLEET, f"{header}\n2,1\n3,3\n", table(PLAIN), lines=True)
    assert (case.load, [bus.load_share for bus in case.network.buses]) == ((), [0, 1, 3])


MATRICES = (
    "bus_i,type,Pd,Qd,Gs,Bs,area,Vm,Va\n1,3,0,0,0,0,1,1,0\n2,1,50,0,0,0,1,1,0\n\n"
    "bus,Pg,Qg,Qmax,Qmin,Vg,mBase,status,Pmax,Pmin\n1,0,0,9,-9,1,100,1,300,0\n\n"
    "fbus,tbus,r,x,b,rateA,rateB,rateC,ratio,angle,status\n1,2,0,0.1,0,200,0,0,0,0,1\n\n"
    "model,startup,shutdown,n,c1,c0\n2,0,0,2,10,0\n"
)


@pytest.mark.parametrize("heading", ["Base 12500 kVA", 'baseMVA,"12,5"', "mpc.baseMVA = 12.5;"])
def test_matpowers_matrices_in_cells_keep_their_base(read, heading):
    assert read(f"{heading}\n{MATRICES}", lines=True).network.base_mva == 12.5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"% Pd and Qd are in kW here\n{MATRICES}", "row 1 .* other units"),
        (f'{MATRICES}\n"mpc.branch(:, BR_X) = mpc.branch(:, BR_X) / 400;"\n', "row 14 .* changes a matrix"),
    ],
)
def test_matpowers_matrices_in_cells_are_refused_if_they_await_converting(read, text, words):
    with pytest.raises(CaseError, match=words):
        read(text, lines=True)
