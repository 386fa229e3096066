"""What a fleet table holds is read, asked about, or known not to matter."""

import pytest

from dispatchdesk import CaseError, Unit
from dispatchdesk.case.model import MISSING


def terms(unit):
    return unit.a, unit.b, unit.c


@pytest.mark.parametrize(
    ("headers", "values"),
    [
        ("No-load cost ($/h),Running cost coefficient a ($/MWh),Running cost coefficient b ($/MW^2h)", "300,20,0.01"),
        ("a （$/MW2h）,b （$/MWh）,c （$/h）", "0.01,20,300"),
        ("a ($/h),b ($/MW²h),c ($/MWh)", "300,0.01,20"),
        ("Cost (zł/MWh),Cost (zł/h),Anything (zł/MW^2h)", "20,300,0.01"),
        ("A_usd_per_MW2h,B_usd_per_MWh,C_usd_per_h", "0.01,20,300"),
        ("Kvadr (€/MW²h),Muuttuva (€/MWh),Tyhjäkäynti (€/h)", "0.01,20,300"),
        ("Quadratic,Fuel ($/MWh),VOM ($/MWh),All in ($/MWh),Constant", "0.01,17,3,20,300"),
        ("Quadratic ($/MW²h),Variable cost (mills/kWh),No-load cost ($/day),LCOE ($/MWh)", "0.01,20,7200,70"),
        ("MC slope ($/MW2h),MC intercept ($/MWh),Constant (k$/h)", "0.02,20,0.3"),
        ("a,b,k", "0.01,20,300"),
        ("c_var,c_fix,quadratic cost", "20,300,0.01"),
        ("a,b,c,Investment cost ($/kW),Fixed O&M ($/kW-yr),Start cost ($),Reserve price ($/MW)", "0.01,20,300,9,8,7,6"),
        ("a,b,c,Mystery,Tax ($/MWh)", "0.01,20,300,4,0"),
    ],
)
def test_a_curve_is_read_by_its_units_of_measure(read, headers, values):
    assert terms(read(f"Unit,Pmin,Pmax,{headers}\nA,50,200,{values}\n").units[0]) == (0.01, 20, 300)


@pytest.mark.parametrize(
    ("headers", "values", "column", "role", "expected"),
    [
        ("Pmin,Pmax,a,b,Rest", "50,200,0.01,20,300", "Rest", "c", {"c": 300}),
        ("Pmin,Pmax,Zeta,b,c", "50,200,0.01,20,300", "Zeta", "a", {"a": 0.01, "b": 20, "c": 300}),
        ("Pmin,Pmax,No-load cost,Kx", "50,200,300,20", "Kx", "b", {"b": 20, "c": 300}),
        ("Pmin,Pmax,Marginal cost,Levy (€/MWh)", "50,200,20,3", "Levy (€/MWh)", "extra_cost", {"b": 23}),
        ("Pmin,Pmax,Variable cost,Fuel cost ($/MWh)", "50,200,3,20", "Fuel cost ($/MWh)", "extra_cost", {"b": 23}),
        ("Pmin,Pmax,b,Fixed cost ($/MWh)", "50,200,20,3", "Fixed cost ($/MWh)", "extra_cost", {"b": 23, "c": 0}),
        ("Pmin,Pmax,Cost ($/MWh),Beta", "50,200,20,1", "Beta", "ignore", {"b": 20}),
        ("Pmin,Pmax,Marginal cost,Cost at Pmax ($/h)", "50,200,20,4000", "Cost at Pmax ($/h)", "ignore", {"c": 0}),
        ("Floor,Pmax,a,b,c", "50,200,0.01,20,300", "Floor", "p_min", {"p_min": 50}),
        ("Pmin,Ceiling,a,b,c", "50,200,0.01,20,300", "Ceiling", "p_max", {"p_max": 200}),
        ("Pmin,Capacity (MWh),a,b,c", "50,200,0.01,20,300", "Capacity (MWh)", "p_max", {"p_max": 200}),
        ("Pmin,Pmax,Cost,Slew (MW/min)", "50,200,20,2", "Slew (MW/min)", "ramp", {"ramp_down": 120}),
        ("Pmin,Pmax,Cost,Ramp up,Fall", "50,200,20,60,70", "Fall", "ramp_down", {"ramp_down": 70}),
        ("Pmin,Pmax,Maximum,Cost", "50,200,210,20", "Maximum", "p_max", {"p_max": 210}),
    ],
)
def test_a_column_that_might_matter_is_asked_about(read, headers, values, column, role, expected):
    text = f"Unit,{headers}\nA,{values}\n"
    with pytest.raises(CaseError, match="--role") as refusal:
        read(text)
    assert f"'{column}={role}'" in str(refusal.value)
    unit = read(text, roles=(f"{column}={role}",)).units[0]
    assert {key: getattr(unit, key) for key in expected} == expected


@pytest.mark.parametrize(
    "text",
    [
        "name,min_level,max_level,max_generation,cost\nA,412,438,75,2",
        "name,Min (m),Max (m),Capacity (MW),cost\nA,412,438,75,2",
        "name,Max energy (MWh),Capacity (MWh),Power (MW),cost\nA,900,900,75,2",
        "name,carrier,p_nom,p_nom_min,marginal_cost,capital_cost,efficiency,build_year\nA,,75,9,2,1e5,0.4,1999",
        "Gen_name,Gen_Pmax,Gen_cost,Gen_bus\nA,75,2,7",
        "name,Existing_Cap_MW,Max_Cap_MW,num_units,Cap_size,Cost_per_MWh\nA,75,-1,3,25,2",
        "name,Number of units,Installed capacity (MW),cost\nA,3,75,2",
        "name,Pmax (кВт),Cost (руб/кВт·ч)\nA,75000,0.002",
        "name,Pmax (MWh),Operation cost,heat_rate\nA,75,2,7.4",
    ],
)
def test_columns_that_only_look_like_limits_are_passed_over(read, text):
    assert read(text).units == (Unit("A", 0, 75, b=2),)


def test_a_lone_constant_leaves_the_cost_missing(read):
    unit = read("Unit,Pmax,No-load cost\nA,100,40\n").units[0]
    assert (unit.b, unit.c) == (MISSING, 40)


def test_a_table_of_plants_is_no_load(read):
    case = read(",PowerCapacity,Unit,Fuel,MinUpTime,StartUpCost,PartLoadMin,RampUpRate\n1,120,V,OIL,4,5200,0.4,0.01\n")
    assert (case.load, case.units[0].p_min, case.units[0].ramp_up) == ((), 48, 72)


STORES = "name,max_charge,max_discharge,max_capacity,cost\nQuarry,25,25,100,3\n"


def test_stores_are_not_generators_and_reservoirs_are(read):
    with pytest.raises(CaseError, match="read with --storage"):
        read(STORES)
    fleet = "name,type,Pmax,cost,Charging power (MW)\nLake,Storage Hydro,150,4,\nBank,X1,20,0,20\nSoma,Coal,99,30,\n"
    case = read(fleet, STORES)
    assert [unit.name for unit in case.units] == ["Lake", "Soma"]
    assert sum("left out" in assumption.text for assumption in case.assumptions) == 2


def test_a_fleet_without_headers_is_mapped_by_letters(read):
    roles = ("A=name", "B=p_min", "column C=p_max", "D=b")
    assert read("X,10,100,7\nY,20,200,8\n", roles=roles).units[1] == Unit("Y", 20, 200, b=8)
    across = read("10,20,5\n100,200,50\n7,8,9\n1,2,7\n", roles=("row 1=p_min", "row 2=p_max", "row 3=b", "*=ignore"))
    assert across.units[1] == Unit("G2", 20, 200, b=8)
    with pytest.raises(CaseError, match=r"as in 'file1\.dat: B=p_min'"):
        read("X,10,100,7\nY,20,200,8\n", "Z,1,9,3\nW,4,5,6\n", roles=roles)


@pytest.mark.parametrize(
    ("given", "cause"),
    [("Pmax=biggest", "one of the roles name, p_min"), ("Size=p_max", "The columns are 'Unit'"), ("*=b", "only be ig")],
)
def test_a_role_that_cannot_be_given_says_why(read, given, cause):
    with pytest.raises(CaseError, match=cause):
        read("Unit,Pmax,Cost\nA,100,7\n", roles=(given,))


def test_percentages_are_read_as_they_are_shown(read):
    unit = read("Unit;Pmin;Pmax;Cost;Ramp (%/min)\nA;0,5%;200;7;0,1 %\n").units[0]
    assert (unit.p_min, unit.ramp_up) == (1, 12)
    with pytest.raises(CaseError, match=r"cell B3 .* is no percentage"):
        read("Unit,Pmin,Pmax,Cost\nA,40%,200,7\nB,40,200,7\n")
    with pytest.raises(CaseError, match="'Cost' shows percentages"):
        read("Unit,Pmax,Cost\nA,200,7%\n")


def test_twenty_errors_of_one_kind_are_one_message(read):
    with pytest.raises(CaseError) as refusal:
        read("Unit,Pmax,Cost\n" + "".join(f"G{row},100,tbd{row}\n" for row in range(20)) + "Z,,3\n")
    folded, other = map(str, refusal.value.findings)
    assert "cell C2 (row 2, 'Cost') holds 'tbd0'" in folded
    assert "The same goes for 19 more: C3, C4" in folded
    assert "cell B22 (row 22, 'Pmax') has no value" in other
