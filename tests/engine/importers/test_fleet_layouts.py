import openpyxl
import pytest

from dispatchdesk import CaseError, Losses, Unit, write_template
from tests.support.networks import FIVE_BUSES
from tests.support.workbooks import saved, xlsx

FLEET = (Unit("G1", 100, 500, a=0.007, b=7, c=240), Unit("G2", 50, 200, a=0.0095, b=10, c=200))
HEADER = "Unit,Pmin,Pmax,a,b,c\n"
ROWS = "G1,100,500,0.007,7,240\nG2,50,200,0.0095,10,200\n"
CELLS = [line.split(",") for line in (HEADER + ROWS).split()]
B = ((0.00014, 0.00002), (0.00002, 0.00006))


@pytest.mark.parametrize(
    "content",
    [
        "Unit,$P_{min}$,$P_{max}$,$a_i$,$b_i$,$c_i$\n" + ROWS,
        "Unit,Min cap,Max cap,Quadratic cost,Linear cost,No load cost\n" + ROWS,
        "unit,lower_bound,upper_bound,cp2_eur_per_mw2,cp1_eur_per_mw,cp0_eur\n" + ROWS,
        HEADER + ",MW,MW,,,\n" + ROWS,
        HEADER + ROWS + "Average,75,350,0.008,8.5,220\n",
        HEADER + ROWS.replace("G2", "Total coal,100,500,,,\nG2") + "Total gas,50,200,,,\n",
        "Unit,Pmin,Pmax,a (x10^-3),b,c (k$/h)\nG1,100,500,7,7,0.24\nG2,50,200,9.5,10,0.2\n",
        "# " + (HEADER + ROWS).replace(",", " "),
        "\n".join(f"| {' | '.join(row)} |" for row in [CELLS[0], ["---"] * 6, *CELLS[1:]]),
        "Pmin = [100 50];\nPmax = [500 200];\na = [0.007 0.0095];\nb = [7 10];\nc = [240 200];",
        xlsx(Fleet=[["Plant", "Figures"], *CELLS], merge=["B1:F1"]),
    ],
    ids=range(11),
)
def test_layouts_of_one_fleet(read, content):
    assert read(content).units == FLEET


@pytest.mark.parametrize(
    ("header", "row", "values"),
    [
        ("p_nom,p_min_pu,p_max_pu,ramp_limit_up,marginal_cost", "250,0.2,0.8,1,20", {"p_min": 50, "ramp_up": 250}),
        ("Capacity,Min power,Ramp up percentage,Cost", "200,0.4,0.5,20", {"p_min": 80, "ramp_up": 100}),
        ("Max,Min (%),Ramp up (%/min),Cost", "200,0.4,1,20", {"p_min": 80, "ramp_up": 120}),
        ("Max,Min (MW),Ramp down,Cost", "200,0.4,-30,20", {"p_min": 0.4, "ramp_down": 30}),
        ("Max,Marginal cost (ct/kWh)", "200,2", {}),
        ("Max,Cost,Active (MW),Quantity (MW)", "200,20,150,150", {}),
        ("Max,Ci,Initial (h)", "200,20,8", {}),
        ("Max,Variable cost,Fixed cost ($/kW-yr)", "200,20,40", {}),
        ("Max,Efficiency,Fuel price (EUR/MWh_th)", "200,0.4,8", {}),
        ("Max,Efficiency (%),Fuel price (EUR/GJ)", "200,36,2", {}),
        ("Max,Heat rate,Fuel price,Variable cost", "200,9,2,2", {}),
        ("Max,Heat rate,Fuel price,Variable cost", "200,9,2,20", {}),
        ("Max,Heat rate,Fuel price,No load cost ($/h)", "200,10,2,300", {"c": 300}),
    ],
)
def test_shares_and_costs_in_other_measures(read, header, row, values):
    expected = Unit(**{"name": "Pumpkin Hill", "p_min": 0, "p_max": 200, "b": 20} | values)
    assert read(f"Name,{header}\nPumpkin Hill,{row}\n").units == (expected,)


def test_a_factor_that_could_go_either_way_is_refused(read):
    with pytest.raises(CaseError, match="multiplied by 1000, or was it"):
        read("Name,Max,Quadratic (x10^3),Linear\nA,100,7,8\n")


def test_a_row_may_stand_for_several_units(read):
    units = read("Name,Number of units,Max,Cost\nOil,2,12,30\nCoal,1,80,20\n").units
    assert [(unit.name, unit.p_max) for unit in units] == [("Oil-1", 12), ("Oil-2", 12), ("Coal", 80)]


def test_an_empty_coefficient_is_pointed_out(read):
    read(HEADER + ROWS.replace("0.007", ""))
    assert "no cost is given in cell D2" in read.notes


def test_a_demand_right_below_the_fleet(read):
    case = read(HEADER + ROWS + "Demand,450\n")
    assert (case.units, case.load) == (FLEET, (450,))


@pytest.mark.parametrize(
    "content",
    [
        "B = 1e-4 * [1.4 0.2;\n 0.2 0.6];  % per MW\n",
        "[[0.00014, 0.00002],\n [0.00002, 0.00006]]",
        ",0,1\n0,0.00014,0.00002\n1,0.00002,0.00006\n",
        "1,2\n0.00014,0.00002\n0.00002,0.00006\n",
        "1,0.00014,0.00002\n2,0.00002,0.00006\n",
        "i,j,B\n1,1,0.00014\n1,2,0.00002\n2,2,0.00006\n",
        ",G1,G2\nG1,0.00014,0.00002\nG2,0.00002,0.00006\nTotal,0.00016,0.00008\n",
    ],
    ids=range(7),
)
def test_layouts_of_one_matrix(read, content):
    assert read(HEADER + ROWS, content).losses == Losses(B)


def test_a_template_with_no_load_takes_it_from_another_file(read, tmp_path):
    write_template(tmp_path / "template.xlsx")
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    for row in book["Load"].iter_rows(min_row=2):
        row[1].value = None
    case = read(saved(book), "Hour,Load\n1,90\n2,95\n")
    assert (len(case.units), case.load) == (2, (90, 95))


def test_a_network_with_old_line_ends(read):
    assert read(FIVE_BUSES.replace("\n", "\r")) == read(FIVE_BUSES)
