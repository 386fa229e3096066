import numpy as np
import pytest
from pytest import approx

from dispatchdesk import CaseError, Emission, Losses, Unit, Valve, check_case
from dispatchdesk.importers.fleet.equations import parse_equation
from tests.support.workbooks import xlsx

FLEET = (Unit("G1", 100, 500, a=0.007, b=7, c=240), Unit("G2", 50, 200, a=0.0095, b=10, c=200))
ROWS = "G1,100,500,0.007,7,240\nG2,50,200,0.0095,10,200\n"
UNITS = "Name,Pmin,Pmax,a,b,c\n" + ROWS
CELLS = [[unit.name, unit.p_min, unit.p_max, unit.a, unit.b, unit.c] for unit in FLEET]


@pytest.mark.parametrize(
    "content",
    [
        UNITS,
        " UNIT NAME , P_MIN [MW] , p max (MW) , C , B , A \n" + ROWS,
        "Groupe,Puissance minimale,Puissance maximale,γ,β,α\n" + ROWS,
        "Unidad,Potencia mínima,Potencia máxima,Coste cuadrático,Coste lineal,Coste fijo\n" + ROWS,
        ("Usina,Geração mínima,Geração máxima,c2,c1,c0\n" + ROWS).encode("cp1252"),
        ("Kraftwerk,Mindestleistung,Höchstleistung,a (€/MW²h),b (€/MWh),c (€/h)\n" + ROWS)
        .replace(",", ";")
        .replace(".", ","),
        "Fleet 2027\n\nName,Min,Max,a,b,c\n,MW,MW,$/MW2h,$/MWh,$/h\n" + ROWS + "Total,150,700,,,\nChecked in May\n",
        "Min (kW),Max (kW),a,b,c\n100000,500000,7e-9,0.007,240\n50000,200000,9.5e-9,0.01,200\n",
        "Min (GW),Max (GW),a,b,c\n0.1,0.5,0.007,7,240\n0.05,0.2,0.0095,10,200\n",
        "Unit,G1,G2\nPmin,100,50\nPmax,500,200\na,0.007,0.0095\nb,7,10\nc,240,200\n",
        "Min,Max,Cost function\n100,500,F1 = 0.007 P1² + 7 P1 + 240\n50,200,200+10*P+9.5e-3*P**2\n",
        "Min,Max,a,b,c,Fuel cost\n100,500,0.0035,3.5,120,2\n50,200,0.019,20,400,0.5\n",
        "Name  Min  Max  a  b  c\n" + ROWS.replace(",", "  "),
        xlsx(
            Costs=[["Unit", "a", "b", "c"], *([r[0], *r[3:]] for r in CELLS[::-1])],
            Limits=[["Unit", "Min", "Max"], *(r[:3] for r in CELLS)],
        ),
        xlsx(
            S=[
                ["Our fleet"],
                ["Unit", "Limits", None, "Cost coefficients"],
                [None, "Min", "Max", "a", "b", "c"],
                *CELLS,
            ],
            merge=["A1:F1", "A2:A3", "B2:C2", "D2:F2"],
        ),
    ],
    ids=lambda content: "workbook" if content[:2] == b"PK" else repr(content[:24]),
)
def test_spellings_of_one_fleet(read, content):
    assert read(content).units == FLEET


def test_what_was_assumed_is_said_and_can_be_overruled(read):
    read("Name,Pmin,Pmax,c,b,a\n" + ROWS)
    assert "'c'·P² + 'b'·P + 'a'" in read.notes
    tiny = "Min,Max,a,b,c\n0,1,2,10,3\n"
    with pytest.raises(CaseError, match="--quadratic: 'a', 'c'"):
        read(tiny)
    assert read(tiny, quadratic="c").units[0].a == 3


def test_ramps_zones_valves_and_emissions(read):
    (unit,) = read(
        "Min,Max,a,b,c,e,f,alpha,beta,gamma,Ramp up (MW/min),Ramp down (%/h),P0,Prohibited zones\n"
        '100,500,240,7,0.007,300,0.035,80,-0.8,0.018,2,10,440,"[210, 240] [350,380]"\n'
    ).units
    assert (unit.a, unit.ramp_up, unit.ramp_down, unit.p_initial) == (0.007, 120, 50, 440)
    assert (unit.valve, unit.emission, unit.zones) == (
        Valve(300, 0.035),
        Emission(0.018, -0.8, 80),
        ((210, 240), (350, 380)),
    )


def test_heat_rates_and_what_cannot_be_modelled(read):
    gas, sun = read(
        "Name,Type,PMin MW,PMax MW,Fuel Price "
        "$/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1,HR_incr_2,VOM\n"
        "Gas,CT,10,20,2,0.5,1,NA,12000,8000,NA,1\nSun,PV,0,9,0,0,0,0,0,0,0,0\nCells,Battery,0,5,0,0,0,0,0,0,0,0\n"
    ).units
    assert (gas.cost_points, sun) == (((10, 250), (20, 420)), Unit("Sun", 0, 9, group="PV"))
    assert "it is storage: 'Cells'" in read.notes
    assert read("Name,Capacity,Heat rate (Btu/kWh),Fuel price\nA,50,9000,3\n").units[0].b == 27


def test_a_fleet_without_costs_is_not_free(read):
    assert [finding.place.key for finding in check_case(read("Name,Min,Max\nA,1,5\n", "Load\n2\n3\n"))] == ["b"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (UNITS.replace("200,0.0095", ",0.0095"), "C3.*has no value"),
        (UNITS.replace(",7,", ",seven,"), "E2.*'seven'"),
        ("Min,Max,Equation\n1,5,2P^3+1\n", "C2.*not a curve"),
        ("Min,Max,Heat rate equation\n1,5,2P+1\n", "fuel price"),
        ("Name,Max (summer),Max (winter),b\nA,5,6,1\n", "all mean 'Maximum'"),
        ("7,300,2.3,0.003,100,440\n9,250,2.5,0.004,98,437\n", "not clear whether"),
    ],
)
def test_bad_fleets(read, content, words):
    with pytest.raises(CaseError, match=words):
        read(content)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("5 - 2x + x^2", (1, -2, 5)),
        ("0,5P² + 3P", (0.5, 3, 0)),
        ("0.4P2+5P+1", (0.4, 5, 1)),
        ("2 P*P", (2, 0, 0)),
        ("2P1+3P3", None),
        ("1 2P", None),
        ("sin(P)", None),
    ],
)
def test_equations(text, terms):
    assert parse_equation(text) == terms


B = ((2e-4, 1e-5, -3e-5), (1e-5, 3e-4, 2e-5), (-3e-5, 2e-5, 1e-4))
THREE = UNITS + "G3,0,90,0.01,9,1\n"
BARE = "2e-4,1e-5,-3e-5\n1e-5,3e-4,2e-5\n-3e-5,2e-5,1e-4\n"


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        "3\n\n" + BARE.replace(",", " "),
        "2e-4\n1e-5,3e-4\n-3e-5,2e-5,1e-4\n",
        "2e-4,1e-5,-3e-5\n,3e-4,2e-5\n,,1e-4\n",
        "B (×10⁻⁴)\n2;0,1;-0,3\n0,1;3;0,2\n-0,3;0,2;1\n",
        "Scale,1e-5\n20,1,-3\n1,30,2\n-3,2,10\n",
        "B in p.u. on a 100 MVA base\n0.02,0.001,-0.003\n0.001,0.03,0.002\n-0.003,0.002,0.01\n",
        ",G3,G1,G2\ng 2,2e-5,1e-5,3e-4\nG1,-3e-5,2e-4,1e-5\nG3,1e-4,-3e-5,2e-5\n".replace("g 2", "G2"),
        "Unit,1,2,3\n" + "".join(f"{n},{line}\n" for n, line in enumerate(BARE.split(), 1)),
        "g3,g2,g1\n1e-4,2e-5,-3e-5\n2e-5,3e-4,1e-5\n-3e-5,1e-5,2e-4\n",
    ],
    ids=lambda content: "workbook" if content[:2] == b"PK" else repr(content[:24]),
)
def test_spellings_of_one_matrix(read, content):
    assert read(content, THREE).losses == Losses(B)


@pytest.mark.parametrize(
    "content",
    [
        BARE + "\n0.001,0.002,0.003\n\n0.5\n",
        BARE + "\nB0\n0.001,0.002,0.003\nB00\n0.5\n",
        BARE + "B0 (x 10^-3),1,2,3\nB00 = 0.5\n",
        "G1,G2,G3,,B0,B00\n2e-4,1e-5,-3e-5,,0.001,0.5\n1e-5,3e-4,2e-5,,0.002\n-3e-5,2e-5,1e-4,,0.003\n",
        "Per unit\nBase MVA,100\n0.02,0.001,-0.003\n0.001,0.03,0.002\n-0.003,0.002,0.01\n"
        "B0,0.001,0.002,0.003\nB00,0.005\n",
    ],
    ids=range(5),
)
def test_b0_and_b00_beside_or_below(read, content):
    assert read(content).losses == Losses(B, (0.001, 0.002, 0.003), 0.5)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("X,Y,Z\n" + BARE, "labels of B do not match.*'X'"),
        ("1e-4,0\n0,1e-4\n", "for 2 units, but the case has 3"),
        ("Loss coefficients in p.u.\n" + BARE, "--base-mva"),
        ("Losses\n" + BARE.replace("3e-4", "#DIV/0!"), "B3.*#DIV/0!"),
    ],
)
def test_bad_matrices(read, content, words):
    with pytest.raises(CaseError, match=words):
        read(THREE, content)


@pytest.mark.parametrize("beside", [False, True])
def test_several_tables_on_one_sheet(read, beside):
    tables = [
        [["Name", "Min", "Max", "a", "b", "c"], *CELLS],
        [["Demand"], ["Hour", "MW"], [1, 300], [2, 350], [3, 320], [4, 310]],
        [["B", "G1", "G2"], ["G1", 1e-4, 0], ["G2", 0, 2e-4]],
    ]
    rows = [row for table in tables for row in [*table, []]]
    if beside:
        padded = [[(table[r] if r < len(table) else []) + [None] * 7 for table in tables] for r in range(6)]
        rows = [[cell for part in row for cell in part[:7]] for row in padded]
    case = read(xlsx(Everything=rows))
    assert (case.units, case.load) == (FLEET, (300, 350, 320, 310))
    assert np.array(case.losses.B) == approx(np.diag([1e-4, 2e-4]))


def test_a_bad_equation_beside_a_heat_rate_without_a_price_is_refused(read):
    with pytest.raises(CaseError, match="not a curve"):
        read("Name,Pmax,Equation,Heat rate (Btu/kWh)\nA,100,oops,9000\nB,100,2+8P,9000\n")
