"""One invented network in the layouts that people have: every one must give the same lines."""

import math

import pytest
from pytest import approx

from dispatchdesk import CaseError, ImportOptions, check_case, load_case, solve

FLEET = "Name,Bus,Pmax,Cost\nCheap,1,300,10\nDear,3,300,30\n"
BUSES = "Bus,Load (MW)\n1,0\n2,50\n3,150\n"
LINES = "From,To,X (p.u.),Limit (MW)\n1,2,0.1,200\n1,3,0.2,60\n2,3,0.1,200\n"
EXPECTED = [("1", "2", 0.1, 200), ("1", "3", 0.2, 60), ("2", "3", 0.1, 200)]


def rows(header, pattern, x=1.0, limit=1.0):
    cells = (pattern.format(f=f, t=t, x=f"{own * x:.12g}", m=f"{most * limit:.12g}") for f, t, own, most in EXPECTED)
    return "\n".join([header, *cells]) + "\n"


def figures(case):
    return [(line.from_bus, line.to_bus, approx(line.reactance), approx(line.limit)) for line in case.network.lines]


def shares(case):
    return {bus.name: bus.load_share for bus in case.network.buses}


@pytest.fixture
def read_named(tmp_path):
    def read_files(files, **options):
        for name, text in files.items():
            (tmp_path / name).write_text(text, "utf-8")
        notes = []
        given = ImportOptions(**{"lines": True} | options)
        case = load_case(*(tmp_path / name for name in files), options=given, on_note=notes.append)
        read_files.notes = " ".join(notes)
        return case

    return read_files


def test_three_plain_tables_make_a_congested_case(read):
    case = read(FLEET, BUSES, LINES, lines=True)
    assert (case.load, shares(case)) == ((200,), {"1": 0, "2": 50, "3": 150})
    assert [line.name for line in case.network.lines] == ["1-2", "1-3", "2-3"]
    schedule = solve(case).schedule
    # Half of what goes from 1 to 3 takes the direct line, and a quarter of what goes to 2.
    assert schedule.dispatch[0] == approx([145, 55])
    assert schedule.bus_prices[0] == approx([10, 20, 30])


AMPERES = 1000 / math.sqrt(3) / 200
LAYOUTS = {
    "RTS-GMLC": rows(
        "UID,From Bus,To Bus,R,X,B,Cont Rating,LTE Rating,STE Rating,Perm OutRate,Duration,Tr Ratio,Length",
        "A{f}{t},{f}.0,{t}.0,0.01,{x},0.02,{m},900,950,0.2,16,0,3",
    ),
    "MATPOWER": rows(
        "fbus,tbus,r,x,b,rateA,rateB,rateC,ratio,angle,status,angmin,angmax", "{f},{t},0,{x},0,{m},1,1,0,0,1,-360,360"
    ),
    "MATPOWER's constants": rows(
        "F_BUS,T_BUS,BR_R,BR_X,BR_B,RATE_A,RATE_B,TAP,SHIFT,BR_STATUS", "{f},{t},0,{x},0,{m},1,0,0,1"
    ),
    "MATPOWER's text": rows("%% branch data", "{f} {t} 0 {x} 0 {m} 0 0 0 0 1 -360 360;".replace(" ", "\t")),
    "PowerWorld": rows(
        "Branch\nFrom Number,From Name,To Number,To Name,Circuit,Status,Xfrmr,R,X,B,Lim MVA A,Lim MVA B",
        "{f},Town {f},{t},Town {t},1,Closed,NO,0.01,{x},0.02,{m},999",
    ),
    "PowerWorld's fields": rows(
        "BusNum,BusNum:1,LineCircuit,LineStatus,LineR,LineX,LineC,LineAMVA,LineAMVA:1", "{f},{t},1,Closed,0,{x},0,{m},9"
    ),
    "a textbook's": rows(
        "Line no.,Bus code p-q,Impedance,Line charging y/2,MW limit", "7,{f}-{t},0.02 + j{x},j0.03,{m}"
    ),
    "two rows": rows("Bus,Bus,Impedance (pu),Impedance (pu),Rating\nFrom,To,R,X,MVA", "{f},{t},0.05,{x},{m}"),
    "nl and nr": rows("nl,nr,R pu,X pu,1/2 B,Capacity", "{f},{t},0.01,{x},0.01,{m}"),
    "percent": rows("From bus,To bus,X (%),Rating (MVA)", "{f},{t},{x},{m}", x=100),
    "shown as percent": rows("From bus,To bus,X,Rating (kVA)", "{f},{t},{x}%,{m}", x=100, limit=1000),
    "ohms and amperes": rows("From,To,kV,X (Ω),Rating (A)", "{f},{t},200,{x},{m}", x=400, limit=AMPERES),
    "per km": rows(
        "from_bus,to_bus,length_km,vn_kv,x_ohm_per_km,max_i_ka", "{f},{t},50,200,{x},{m}", x=8, limit=AMPERES / 1000
    ),
    "susceptance": "Sending bus,Receiving bus,Susceptance,Fmax\n1,2,-10,200\n1,3,-5,60\n2,3,-10,200\n",
    "two circuits": rows("From,To,Reactance,Capacity,No. of circuits", "{f},{t},{x},{m},2", x=2, limit=0.5),
    "a tap": rows("From,To,X,Limit (pu),Tap ratio", "{f},{t},{x},{m},1.25", x=0.8, limit=0.01),
    "German": rows("Von;Nach;Reaktanz (p.u.);Kapazität (MW)", "{f};{t};{x};{m}").replace("0.", "0,"),
    "turned": "From bus,1,1,2\nTo bus,2,3,3\nX (pu),0.1,0.2,0.1\nLimit (MW),200,60,200\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_lines_and_needs_the_option(read, layout):
    case = read(FLEET, BUSES, LAYOUTS[layout], lines=True)
    assert figures(case) == EXPECTED
    assert not check_case(case)
    without = read(FLEET, BUSES, LAYOUTS[layout])
    assert (without.network, without.load, [unit.bus for unit in without.units]) == (None, (200,), ["", ""])
    assert "--lines" in read.notes


@pytest.mark.parametrize(
    "buses",
    [
        "Bus ID,Bus Name,BaseKV,Bus Type,MW Load,MVAR Load,V Mag,V Angle,MW Shunt G,MVAR Shunt B,Area,lat,lng\n"
        "1.0,Ash,138,Ref,0,0,1.02,0,0,0,1,33,-113\n2.0,Birch,138,PQ,50,9,1,0,0,0,1,33,-113\n"
        "3.0,Cedar,138,PV,150,30,1.01,0,0,0,1,34,-114\n",
        "bus_i,type,Pd,Qd,Gs,Bs,area,Vm,Va,baseKV,zone,Vmax,Vmin\n1,3,0,0,0,0,1,1.02,0,138,1,1.1,0.9\n"
        "2,1,48,9,2,0,1,1,0,138,1,1.1,0.9\n3,2,150,30,0,0,1,1.01,0,138,1,1.1,0.9\n",
        "Bus data\n1,3,0,0,0,0,1,1.02,0,138,1,1.1,0.9\n2,1,50,9,0,0,1,1,0,138,1,1.1,0.9\n"
        "3,2,150,30,0,0,1,1.01,0,138,1,1.1,0.9\n",
        "Bus No,Bus code,Voltage Mag.,Angle,Load MW,Load Mvar,Gen MW\n1,1,1.02,0,0,0,0\n2,0,1,0,50,9,0\n"
        "3,2,1.01,0,150,30,40\nTotal,,,,200,39,40\n",
    ],
    ids=["RTS-GMLC", "MATPOWER", "MATPOWER without headers", "a textbook's"],
)
def test_tables_of_buses_give_the_load_and_what_a_power_flow_needs(read, buses):
    case = read(FLEET, buses, LINES, lines=True)
    assert (case.load, shares(case)) == ((200,), {"1": 0, "2": 50, "3": 150})
    assert [(bus.reactive_share, bus.voltage, bus.reference) for bus in case.network.buses] == [
        (None, 1.02, True),
        (9, None, False),
        (30, 1.01, False),
    ]
    assert read(FLEET, buses, LINES, "Hour,Load\n1,90\n2,80\n").load == (90, 80)


@pytest.mark.parametrize(
    "loads",
    [
        "Number,Name,Area Name,Nom kV,PU Volt,Volt (kV),Angle (Deg),Load MW,Load Mvar,Gen MW\n1,A,X,138,1,138,0,,,90\n"
        "2,B,X,138,1,138,0,50,9,\n3,C,X,138,1,138,0,150,9,110\n",
        "Number of Bus,Name of Bus,ID,Status,Load MW\n"
        "2,B,1,Closed,50\n3,C,1,Closed,100\n3,C,2,Closed,50\n3,C,3,Open,7\n",
        "Node,Demand (kW)\nBus 02,50000\nBus 03,150000\n",
        "Nœud,Charge,\n,MW,Mvar\n2,50,5\n3,150,7\n",
        "Bus,1,2,3\nLoad (MW),0,50,150\n",
    ],
)
def test_loads_are_found_at_their_buses(read, loads):
    case = read(FLEET, loads, LINES, lines=True)
    assert (case.load, [*shares(case).values()]) == ((200,), [0, 50, 150])
    assert not check_case(case)


PYPSA = {
    "buses.csv": "name,v_nom,x,y\nnorth,380,1,2\nsouth,380,1,1\ntown,110,1,0\n",
    "lines.csv": "name,bus0,bus1,x,r,b,s_nom,s_max_pu,num_parallel\nspine,north,south,14.44,1.444,0.0001,1000,0.7,2\n",
    "transformers.csv": "name,bus0,bus1,x,s_nom,tap_ratio,phase_shift\nT1,south,town,0.1,200,1.05,3\n",
    "links.csv": "name,bus0,bus1,p_nom\ncable,north,town,50\n",
    "generators.csv": "name,bus,p_nom,marginal_cost\nhydro,north,500,5\ngas,town,500,50\n",
    "storage_units.csv": "name,bus,p_nom,max_hours\nbattery,south,20,4\n",
    "loads.csv": "name,bus\nhomes,town\nworks,town\nmill,south\n",
    "loads-p_set.csv": "snapshot,homes,works,mill\n2027-01-01 00:00,100,20,120\n2027-01-01 01:00,150,30,180\n",
}


def test_a_folder_from_pypsa(read_named):
    case = read_named(PYPSA, storage=True)
    spine, transformer = case.network.lines
    assert (spine.name, spine.reactance, spine.resistance, spine.charging, spine.limit) == approx(
        ("spine", 0.01, 0.001, 0.1444, 700)
    )
    assert (transformer.reactance, transformer.tap, transformer.shift) == approx((0.05 * 1.05, 1.05, 3))
    assert (case.load, shares(case)) == ((240, 360), {"north": 0, "south": (120, 180), "town": (120, 180)})
    assert [own.bus for own in (*case.units, *case.storage)] == ["north", "town", "south"]
    assert "links were left out" in read_named.notes
    assert not check_case(case)


@pytest.mark.parametrize(
    "load",
    [
        "Hour,Bus 2,Bus 3\n1,50,150\n2,60,40\n",
        "Hour,2,3\n1,50,150\n2,60,40\n",
        "Hour,Load at bus 2 (kW),Load at bus 3 (MW),Total\n1,50000,150,200\n2,60000,40,100\n",
        "Hour,Bus,Load\n1,2,50\n1,3,150\n2,2,60\n2,3,40\n",
    ],
)
@pytest.mark.parametrize("buses", [(), (BUSES,)])
def test_a_load_for_each_bus_and_period_gives_shares_by_period(read, load, buses):
    case = read(FLEET, LINES, load, *buses, lines=True)
    assert (case.load, shares(case)) == ((200, 100), {"1": 0, "2": (50, 60), "3": (150, 40)})


def test_a_row_of_hours_for_each_bus(read):
    load = "Bus,1,2,3,4,5,6\n2,50,50,50,50,50,60\n3,10,20,30,40,50,60\n"
    assert shares(read(FLEET, LINES, load, lines=True))["3"] == (10, 20, 30, 40, 50, 60)


@pytest.mark.parametrize("first", ["Hour,{}", "Stamp,2027-01-01 0{}:00"])
def test_buses_that_count_from_1_are_not_the_hours_of_a_day(read, first):
    lines = "From,To,X\n" + "".join(f"{bus},{bus + 1},0.1\n" for bus in range(1, 7))
    header, stamp = first.split(",")
    load = f"{header},1,2,3,4,5,6,7\n" + "".join(f"{stamp.format(n)},9,8,{n},7,7,5,30\n" for n in (1, 2, 3))
    case = read(FLEET, lines, load, lines=True)
    assert (case.load, shares(case)["3"]) == ((67, 68, 69), (1, 2, 3))


@pytest.mark.parametrize("second", ["2,,,50\n", ""])
def test_a_load_on_the_row_of_each_unit_is_that_of_its_bus(read, second):
    case = read(f"Bus,Pmax,Cost,Load\n1,100,5,20\n{second}3,50,7,30\n", LINES, lines=True)
    assert (len(case.load), shares(case)) == (1, {"1": 20, "2": 50 if second else 0, "3": 30})
    assert [unit.bus for unit in case.units] == ["1", "3"]
    assert "not used" not in read.notes


def test_a_load_is_no_forecast_of_the_unit_that_is_named_after_its_bus(read):
    fleet, lines = "Bus,Pmax,Cost\nNorth,300,5\n", "From,To,X\nNorth,South,0.1\n"
    case = read(fleet, lines, "Hour,North,South\n1,10,50\n2,20,60\n", lines=True)
    assert (case.load, case.units[0].bus, case.units[0].p_max_by_period) == ((60, 80), "North", None)


def test_ties_with_a_price_are_still_units(read):
    assert read("Name,From bus,To bus,Pmax,Cost\nImport,1,2,500,40\n").units[0].p_max == 500


def test_areas_are_not_taken_for_the_buses_with_their_numbers(read):
    buses = "Bus,kV,Area,Load\n1,138,1,10\n2,138,1,30\n3,138,2,150\n"
    load = "Year,Month,Day,Period,1,2\n2027,1,1,1,80,100\n2027,1,1,2,40,110\n"
    assert shares(read(FLEET, buses, LINES, load, lines=True)) == {"1": (20, 10), "2": (60, 30), "3": (100, 110)}
    case = read(FLEET, buses.replace("Area", "Owner"), LINES, load, lines=True, columns=("1", "2"))
    assert (case.load, shares(case)) == ((180, 150), {"1": 10, "2": 30, "3": 150})
    assert "are not the buses of the network" in read.notes


def test_buses_go_by_the_names_that_the_lines_use(read):
    buses = "Bus,Name,kV,Load\n1,Ash,138,0\n2,Birch,138,50\n3,Cedar,138,150\n"
    lines = "From,To,X,Ckt,Status\nAsh,Birch,0.1,1,1\nAsh,BIRCH,0.1,B,1\nBirch,Cedar,0.1,1,1\nAsh,Cedar,0.1,1,0\n"
    case = read("Unit,Pmax,Cost\nA,300,1\nB,300,2\n", "Unit,Bus\nB,cedar\nA,Ash\n", buses, lines, lines=True)
    assert [unit.bus for unit in case.units] == ["Ash", "Cedar"]
    assert [line.to_bus for line in case.network.lines] == ["Birch", "Birch", "Cedar"]
    assert "out of service: Ash-Cedar" in read.notes


def test_tables_side_by_side_and_one_below_the_other(read):
    beside = [f"{bus},,{line}" for bus, line in zip(BUSES.splitlines(), LINES.splitlines(), strict=True)]
    case = read("\n".join([*beside, "", FLEET]), lines=True)
    assert (figures(case), case.load, len(case.units)) == (EXPECTED, (200,), 2)


def test_ohms_at_one_unknown_voltage_still_give_the_flows(read):
    case = read(FLEET, BUSES, rows("From,To,R (ohm),X (ohm),Limit", "{f},{t},1,{x},{m}", x=70), lines=True)
    assert solve(case).schedule.dispatch[0] == approx([145, 55])
    assert [line.resistance for line in case.network.lines] == [None] * 3
    assert any("no voltage is given" in assumption.text for assumption in case.assumptions)


def test_what_the_headers_do_not_say_can_be_given(read):
    roles = ("A=from_bus", "B=to_bus", "C=reactance", "D=limit")
    case = read(FLEET, BUSES, LINES.partition("\n")[2], lines=True, roles=tuple(f"file3.dat: {own}" for own in roles))
    assert figures(case) == EXPECTED
    weights = read(FLEET, "Ort,Anteil\n2,1\n3,3\n", LINES, roles=("Ort=bus", "Anteil=load_share"))
    assert (weights.load, shares(weights)) == ((), {"1": 0, "2": 1, "3": 3})


MIXED = "Bus,kV,Load\n1,400,0\n2,400,50\n3,110,150\n"


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([MIXED, LINES.replace("p.u.", "ohm")], r"cell C3 .* joins 400 kV to 110 kV"),
        ([BUSES, LINES.replace("MW", "A")], "cell D2 .* needs the voltage"),
        ([BUSES, LINES, "From,To,X (ohm)\n1,2,30\n"], "Some reactances are in ohms and others in per unit"),
        ([BUSES, "From,To,X (ohm),Tap\n1,2,30,0\n2,3,9,1.05\n"], "ohms and transformers, but no voltages"),
        ([MIXED, LINES.replace("2,3,", "2,4,")], "bus '4', which the table of buses does not have"),
        ([MIXED.replace(",Load", ",Owner"), "Bus,Load\n2,5\n9,5\n", LINES], "load is given for bus '9'"),
        ([MIXED, BUSES, LINES], "Two tables give the load"),
        ([BUSES, LINES.replace("0.2", "0")], "cell C3 .* other than 0"),
        ([BUSES, LINES.replace("0.2", "")], "cell C3 .* other than 0"),
        ([BUSES, LINES.replace("60", "sixty")], "cell D3 .* not a number"),
        ([BUSES, LINES.replace("60", "-60")], "cell D3 .* above 0"),
        ([BUSES, LINES.replace("1,3,", "1,,")], "cell B3 .* names no bus"),
        ([BUSES, "From,To,X,Tap\n1,2,0.1,7\n"], "cell D2 .* a ratio near 1"),
        ([BUSES, "From,To,X,Status\n1,2,0.1,maybe\n"], "cell D2 .* closed or open"),
        ([BUSES, "From bus,To bus,Limit\n1,2,100\n"], "gives no reactance"),
        ([BUSES, "From,To,X\n1,2,35\n"], "large for a reactance"),
        ([BUSES, "From,To,X,Summer rating,Winter rating\n1,2,0.1,80,90\n"], "which of its ratings"),
        ([], "no file holds buses or lines"),
    ],
)
def test_what_would_make_the_flows_wrong_is_refused_or_asked(read, files, words):
    with pytest.raises(CaseError, match=words):
        read(FLEET, *files, lines=True)


@pytest.mark.parametrize(
    "table", ["Name,From,To,X,Capacity,Cost\nA,1,2,0.1,100,5\n", "Bus,kV,V (pu)\n1,138,1.0\n2,138,1.01\n"]
)
def test_buses_and_lines_are_never_a_fleet_or_a_load(read, table):
    with pytest.raises(CaseError, match="neither units nor a load"):
        read(table)


@pytest.mark.parametrize(
    ("title", "base"),
    [
        ("Line data: base 12.66 kV and 10 MVA", 10),
        ("Line data: base 62.5 MVA", 62.5),
        ('"Lignes, base 62,5 MVA"', 62.5),
        ('"Line data on a 1,000 MVA base"', 1000),
        ("Line data: base 0.125 MVA", 0.125),
        ("Line data: base 11 kV and 5000 kVA", 5),
        ("baseMVA = 12.5", 12.5),
        ("Sbase: 50", 50),
        ("Line data: base 12.66 kV", 100),
        ("Line data: base 2027", 100),
        ("Lines above 250 MVA\nPer unit on a base of 50 MVA", 50),
    ],
)
def test_the_base_is_read_whole_from_a_title(read, title, base):
    table = rows(f"{title}\nFrom,To,X (p.u.),Limit (p.u.)", "{f},{t},{x},{m}", limit=1 / base)
    case = read(FLEET, BUSES, table, lines=True)
    assert (case.network.base_mva, figures(case)) == (base, EXPECTED)


def by_length(header, ohms_per_length):
    """At 100 kV and 100 MVA, where one per unit is 100 ohms. Only the lengths tell the lines apart."""
    return rows(f"{header},kV,Limit (MW)", f"{{f}},{{t}},{ohms_per_length},{{x}},100,{{m}}", x=100)


@pytest.mark.parametrize(
    ("header", "ohms_per_length"),
    [
        ("From,To,X (ohm/m),Length (m)", 1),
        ("From,To,X (Ω/ft),Length (feet)", 1),
        ("From,To,X (ohm/1000 ft),Length (kft)", 1),
        ("From,To,X (ohms per 1000 ft),Length (ft)", 1000),
        ("From,To,X (ohm/100 km),Length", 100),
        ("From,To,X (ohm/m),Length (km)", 0.001),
        ("From,To,X (mΩ/m),Length (km)", 1),
        ("From,To,X (Ω·km⁻¹),Length (km)", 1),
        ("From,To,X (ohm/phase/mile),Length (km)", 1.609344),
        ("Reactances in ohms per mile\nFrom,To,X,Length (km)", 1.609344),
    ],
)
def test_ohms_go_by_any_measure_of_length(read, header, ohms_per_length):
    assert figures(read(FLEET, BUSES, by_length(header, ohms_per_length), lines=True)) == EXPECTED


def test_ohms_by_an_unknown_measure_are_asked_about(read):
    with pytest.raises(CaseError, match="that of the whole line, or by its length"):
        read(FLEET, BUSES, by_length("From,To,X (ohm/span),Length", 1), lines=True)


def derated(header, cell):
    return rows(f"From,To,X (p.u.),Limit (MW),{header}", f"{{f}},{{t}},{{x}},{{m}},{cell}", limit=1.25)


@pytest.mark.parametrize(("header", "cell"), [("Derating (percent)", "80"), ("Derating (%)", "80%"), ("df", "0.8")])
def test_a_derating_multiplies_the_rating(read, header, cell):
    assert figures(read(FLEET, BUSES, derated(header, cell), lines=True)) == EXPECTED


@pytest.mark.parametrize(
    ("header", "cell", "problem"),
    [("Derating factor", "80", "such as 0.9"), ("df", "-1", "such as 0.9"), ("Derating (%)", "20", "that is lost")],
)
def test_a_derating_that_is_no_plain_share_is_refused(read, header, cell, problem):
    with pytest.raises(CaseError, match=f"E2.*{problem}"):
        read(FLEET, BUSES, derated(header, cell), lines=True)
